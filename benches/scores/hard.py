"""Other people's suites: CEC 2017, and COCO's large and constrained ones.

A run returns the share of 51 targets that it reaches, and its CPU microseconds per evaluation.
That time includes the objective's, which is the same for every solver.
"""

import contextlib
import math
import tempfile
import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from . import solvers
from .solvers import Array, Case
from .suites import Tally


def _measure(solver: str, case: Case, tally: Tally) -> list[float]:
    began = time.process_time()
    solvers.run(solver, case)
    return [len(tally.hits) / 51, 1e6 * (time.process_time() - began) / tally.evaluations]


def cec2017(solver: str, function: int, dimension: int, budget: int, seed: int) -> list[float]:
    import minionpy

    problem = minionpy.CEC2017Functions(function, dimension)
    tally = Tally(np.logspace(4, -1, 51).tolist(), budget)

    def value(x: Array) -> float:
        found = float(problem([x.tolist()])[0])
        tally.count(found - 100 * function)
        return found

    side = np.full(dimension, 100.0)
    return _measure(solver, Case(value, -side, side, budget, 31 * seed + function), tally)


def coco_problem(suite: str, function: int, dimension: int, instance: int) -> tuple[Any, float]:
    """The problem and its optimum, which COCO reveals only by writing a file."""
    import cocoex

    chosen = f"dimensions: {dimension} function_indices: {function}"
    problem = cocoex.Suite(suite, f"instances: {instance}", chosen)[0]
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        problem._best_parameter("print")
        return problem, float(problem(np.loadtxt(next(Path().iterdir()))))


def large(solver: str, function: int, dimension: int, budget: int, seed: int) -> list[float]:
    problem, optimum = coco_problem("bbob-largescale", function, dimension, seed)
    tally = Tally(np.logspace(4, -8, 51).tolist(), budget)

    def value(x: Array) -> float:
        found = float(problem(x))
        tally.count(found - optimum)
        return found

    box = problem.lower_bounds, problem.upper_bounds
    return _measure(solver, Case(value, *box, budget, 25 * seed + function), tally)


def constrained(solver: str, function: int, dimension: int, budget: int, seed: int) -> list[float]:
    problem, optimum = coco_problem("bbob-constrained", function, dimension, seed)
    tally = Tally(np.logspace(2, -6, 51).tolist(), budget)
    # The value and the constraints of a point count as one evaluation.
    seen: dict[bytes, tuple[float, Array]] = {}

    def results(x: Array) -> tuple[float, Array]:
        if (key := x.tobytes()) not in seen:
            value, g = seen[key] = float(problem(x)), np.array(problem.constraint(x))
            tally.count(value - optimum if (g <= 0).all() else math.inf)
        return seen[key]

    box = problem.lower_bounds, problem.upper_bounds
    case = Case(lambda x: results(x)[0], *box, budget, 55 * seed + function)
    case.constraints, case.inequalities = lambda x: results(x)[1], problem.number_of_constraints
    return _measure(solver, case, tally)


@dataclass
class Suite:
    run: Callable[[str, int, int, int, int], list[float]]
    functions: list[int]
    dimension: int
    budgets: list[int]
    peer: str


SUITES = {
    "cec2017": Suite(cec2017, [11, 14, 17, 20, 21, 23, 26], 30, [60_000, 300_000], "minion-lsrtde"),
    "largescale": Suite(large, [2, 3, 6, 8, 10, 13, 15, 17], 80, [40_000], "scipy-slsqp"),
    "constrained": Suite(constrained, list(range(4, 53, 6)), 10, [10_000], "scipy-slsqp"),
}
