"""Writes moocore_cases.json: sets of points, with moocore's hypervolume from 1 and its ranks."""

import json
from pathlib import Path

import moocore
import numpy as np

rng, cases = np.random.default_rng(1), []
for count in (2, 3, 4, 5, 7):
    scattered = rng.uniform(0, 1.1, (30, count))
    on_a_sphere = scattered / np.linalg.norm(scattered, axis=1, keepdims=True)
    # One digit gives ties and copies.
    for points in (scattered.round(3), scattered.round(1), on_a_sphere.round(2)):
        ranks = moocore.pareto_rank(points)
        volume = moocore.hypervolume(points, ref=[1] * count)
        case = [points.tolist(), volume, (ranks - ranks.min()).tolist()]
        cases.append(json.dumps(case, separators=(",", ":")))
Path(__file__).with_suffix(".json").write_text("[\n" + ",\n".join(cases) + "\n]\n")
