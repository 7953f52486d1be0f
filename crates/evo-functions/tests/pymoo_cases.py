"""Writes pymoo_cases.json: pymoo's values of ZDT and DTLZ at random points."""

import json
from pathlib import Path

import numpy as np
from pymoo.problems import get_problem

rng, cases = np.random.default_rng(1), []
kinds = [(f"zdt{k}", {}) for k in (1, 2, 3, 4, 6)]
kinds += [(f"dtlz{k}", {"n_obj": count}) for k in range(1, 8) for count in (2, 3, 5)]
for name, more in kinds:
    problem = get_problem(name, n_var=7, **more)
    x = rng.uniform(*problem.bounds()).round(3)
    cases.append(json.dumps([name, x.tolist(), problem.evaluate(x).tolist()]))
Path(__file__).with_suffix(".json").write_text("[\n" + ",\n".join(cases) + "\n]\n")
