"""Writes pygmo_cases.json: pygmo's boxes and values for CEC 2006, inequalities first."""

import json
from pathlib import Path

import numpy as np
import pygmo


def cases():
    rng = np.random.default_rng(1)
    for number in range(1, 14):
        problem = pygmo.problem(pygmo.cec2006(number))
        lower, upper = problem.get_bounds()
        for _ in range(2):
            x = np.round(rng.uniform(lower, upper), 4)
            value, *rest = problem.fitness(x)
            yield {
                "name": f"g{number:02}",
                "bounds": np.column_stack([lower, upper]).tolist(),
                "x": x.tolist(),
                "outputs": [value, *np.roll(rest, -problem.get_nec())],
            }


if __name__ == "__main__":
    lines = ",\n".join(json.dumps(case) for case in cases())
    Path(__file__).with_suffix(".json").write_text(f"[\n{lines}\n]\n")
