"""Single runs on each suite's problems. A run returns the evaluation that hit each target."""

import math
from collections.abc import Callable

import numpy as np

from . import applied, solvers
from .solvers import TOLERANCE, Array, Case, Done

BBOB_TARGETS = [10 ** (2 - step / 5) for step in range(51)]
CEC_BUDGET = 50_000


class Tally:
    """Counts evaluations, notes the first hit of each target, and ends the run."""

    def __init__(self, targets: list[float], budget: int) -> None:
        self.targets, self.budget = targets, budget
        self.evaluations = 0
        self.hits: list[float] = []

    def count(self, error: float) -> None:
        if self.evaluations == self.budget or len(self.hits) == len(self.targets):
            raise Done
        self.evaluations += 1
        while len(self.hits) < len(self.targets) and error <= self.targets[len(self.hits)]:
            self.hits.append(self.evaluations)

    def run(
        self, solver: str, value: Callable[[Array], float], optimum: float, box: Array, seed: int
    ) -> list[float]:
        def counted(x: Array) -> float:
            found = value(x)
            self.count(found - optimum)
            return found if math.isfinite(found) else 1e300

        solvers.run(solver, Case(counted, box[0], box[1], self.budget, seed))
        return self.result()

    def result(self) -> list[float]:
        return self.hits + [math.inf] * (len(self.targets) - len(self.hits))


def bbob(solver: str, function: int, dimension: int, instance: int, budget: int) -> list[float]:
    import cocoex

    problem = cocoex.BareProblem("bbob", function, dimension, instance)
    box = np.outer([-5.0, 5.0], np.ones(dimension))
    seed = 25 * instance + function
    return Tally(BBOB_TARGETS, budget).run(solver, problem, problem.best_value(), box, seed)


def fit_or_energy(solver: str, name: str, seed: int) -> list[float]:
    problem = applied.PROBLEMS[name](np.random.default_rng(seed))
    tally = Tally([problem.tolerance], 2000 * problem.box.shape[1])
    return tally.run(solver, problem.value, problem.optimum, problem.box, seed)


def cec2006(solver: str, number: int, seed: int) -> list[float]:
    import pygmo

    problem = pygmo.problem(pygmo.cec2006(number))
    optimum = problem.fitness(pygmo.cec2006(number).best_known())[0]
    equalities, tally = problem.get_nec(), Tally([TOLERANCE], CEC_BUDGET)
    # Other solvers request a point's value and constraints separately. Count the point once.
    seen: dict[bytes, Array] = {}

    def outputs(x: Array) -> Array:
        if (key := x.tobytes()) not in seen:
            found = seen[key] = problem.fitness(x)
            h, g = found[1 : 1 + equalities], found[1 + equalities :]
            feasible = (g <= 0).all() and (abs(h) <= TOLERANCE).all()
            tally.count(found[0] - optimum if feasible else math.inf)
        return seen[key]

    lower, upper = problem.get_bounds()
    case = Case(lambda x: float(outputs(x)[0]), lower, upper, CEC_BUDGET, 25 * seed + number)
    case.constraints = lambda x: np.roll(outputs(x)[1:], -equalities)
    case.inequalities, case.equalities = problem.get_nic(), equalities
    solvers.run(solver, case)
    return tally.result()
