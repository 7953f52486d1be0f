"""Small problems with 25, 50 and 100 evaluations in all.

A run's gap is its error divided by the median error of a feasible random point. Its score is the
share of 40 targets, ten per decade, that the gap reaches. With two objectives, the error is the
missing hypervolume.
"""

import time
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cache
from typing import Any

import evo_optim
import numpy as np
from scipy.optimize import rosen

from .solvers import Array, options_of

BUDGETS = [25, 50, 100]
TARGETS = 10 ** (-np.arange(1, 41) / 10)
FEASIBLE = 1e-6


@dataclass
class Problem:
    results: Callable[[Array], Any]
    """The objectives, and then the constraints g <= 0."""
    box: list[tuple[float, float]]
    optimum: float = 0
    """With two objectives, minus the largest hypervolume below (1, 1)."""
    constraints: int = 0
    objectives: int = 1
    integers: list[int] = field(default_factory=list)
    choices: list[int] = field(default_factory=list)

    def error(self, rows: Array) -> float:
        """The error of the best feasible point, or of the front, among these evaluations."""
        if self.objectives == 2:
            import moocore

            return -float(moocore.hypervolume(rows, ref=[1, 1])) - self.optimum
        feasible = rows[(rows[:, 1:] <= FEASIBLE).all(axis=1), 0]
        return float(feasible.min(initial=np.inf)) - self.optimum

    def draw(self, rng: np.random.Generator) -> Array:
        x = rng.uniform(*np.transpose(self.box))
        for j in self.integers + self.choices:
            x[j] = rng.integers(int(self.box[j][0]), int(self.box[j][1]) + 1)
        return np.asarray(x)


def _branin(x: Array) -> Any:
    valley = x[1] - 5.1 / (4 * np.pi**2) * x[0] ** 2 + 5 / np.pi * x[0] - 6
    return valley**2 + 10 * (1 - 1 / (8 * np.pi)) * np.cos(x[0]) + 10


def _coco(function: int, dimension: int, seed: int) -> Problem:
    import cocoex

    problem = cocoex.BareProblem("bbob", function, dimension, seed)
    return Problem(problem, [(-5, 5)] * dimension, problem.best_value())


def _moved(function: Callable[[Array], Any], dimension: int, half: float, seed: int) -> Problem:
    """The origin of the function lies in the middle 70% of the box, but not in its middle 30%."""
    rng = np.random.default_rng([seed, dimension])
    origin = half * rng.choice([-1, 1], dimension) * rng.uniform(0.3, 0.7, dimension)
    return Problem(lambda x: function(x - origin), [(-half, half)] * dimension)


def _ackley(z: Array) -> Any:
    funnel, ripple = np.exp(-0.2 * np.sqrt(z @ z / z.size)), np.exp(np.mean(np.cos(2 * np.pi * z)))
    return 20 * (1 - funnel) + np.e - ripple


def _cec2006(number: int) -> Problem:
    import pygmo

    problem = pygmo.problem(pygmo.cec2006(number))
    optimum = problem.fitness(pygmo.cec2006(number).best_known())[0]
    box = list(zip(*problem.get_bounds(), strict=True))
    return Problem(problem.fitness, box, optimum, problem.get_nic())


def _materials(reals: int, seed: int) -> Problem:
    """Reals, an integer and two choices. Wrong choices add a cost and move the best reals."""
    rng = np.random.default_rng([seed, reals])
    centre, costs = rng.uniform(-4, 4, reals), [rng.permutation(4) for _ in range(2)]
    count, offsets = rng.integers(1, 10), rng.normal(0, 0.5, (4, reals))

    def value(x: Array) -> Any:
        first, second = (cost[int(choice)] for cost, choice in zip(costs, x[-2:], strict=True))
        z = np.append(x[:reals] - centre - first * offsets[second], x[reals] - count)
        return np.sum(np.abs(np.cumsum(z)) ** 1.5) + 3 * (first + second)

    box = [(-5.0, 5.0)] * reals + [(1, 9), (0, 3), (0, 3)]
    return Problem(value, box, integers=[reals], choices=[reals + 1, reals + 2])


def _trade_off(dimension: int, power: float, seed: int) -> Problem:
    """A power of the distances to two points that lie 1 apart."""
    rng = np.random.default_rng([seed, dimension])
    first, way = rng.uniform(-1, 1, dimension), rng.normal(size=dimension)
    ends = np.array([first, first + way / np.linalg.norm(way)])
    # On the front, the two distances add up to 1.
    volume = {1: 1 / 2, 2: 5 / 6}[int(power)]
    box: list[tuple[float, float]] = [(-2, 2)] * dimension
    return Problem(lambda x: np.linalg.norm(x - ends, axis=1) ** power, box, -volume, objectives=2)


GROUPS: dict[str, list[Callable[[int], Problem]]] = {
    "smooth": [
        lambda _: Problem(_branin, [(-5, 10), (0, 15)], 5 / (4 * np.pi)),
        lambda seed: _moved(lambda z: rosen(z + 1), 4, 2, seed),
        lambda seed: _coco(14, 10, seed),
    ],
    "rugged": [
        lambda seed: _moved(_ackley, 5, 15, seed),
        lambda seed: _coco(17, 3, seed),
        lambda seed: _coco(21, 4, seed),
    ],
    "constrained": [lambda _: _cec2006(4), lambda _: _cec2006(8), lambda _: _cec2006(24)],
    "mixed": [lambda seed: _materials(1, seed), lambda seed: _materials(3, seed)],
    "two objectives": [lambda seed: _trade_off(2, 1, seed), lambda seed: _trade_off(5, 2, seed)],
}


def _evo(solver: str, problem: Problem, evaluate: Any, budget: int, seed: int) -> None:
    kinds: list[Any] = list(problem.box)
    for j in problem.integers:
        kinds[j] = evo_optim.Integer(int(kinds[j][0]), int(kinds[j][1]))
    for j in problem.choices:
        kinds[j] = evo_optim.Choice(list(range(int(kinds[j][1]) + 1)))
    # The multi-objective `relay` has no `without` parameter.
    name, options = options_of(solver if problem.objectives == 1 else solver.split("-without")[0])
    counts: dict[str, Any] = {"objectives": problem.objectives, "inequalities": problem.constraints}
    optimizer = evo_optim.Optimizer(kinds, name, options, budget, seed, **counts)
    while not optimizer.done:
        rows = np.array([evaluate(x) for x in optimizer.ask()])
        optimizer.tell(*np.split(rows, [problem.objectives], axis=1))


def _optuna(problem: Problem, evaluate: Any, budget: int, seed: int) -> None:
    import optuna

    def objective(trial: Any) -> Any:
        x = [
            trial.suggest_categorical(str(j), range(int(upper) + 1))
            if j in problem.choices
            else (trial.suggest_int if j in problem.integers else trial.suggest_float)(
                str(j), lower, upper
            )
            for j, (lower, upper) in enumerate(problem.box)
        ]
        row = evaluate(np.array(x, dtype=float)).tolist()
        for index, g in enumerate(row[problem.objectives :]):
            trial.set_constraint(str(index), g)
        return row[: problem.objectives]

    optuna.logging.set_verbosity(optuna.logging.ERROR)
    sampler = optuna.samplers.GPSampler(seed=seed, deterministic_objective=True)
    study = optuna.create_study(sampler=sampler, directions=["minimize"] * problem.objectives)
    study.optimize(objective, budget)


@cache
def _posed(group: str, index: int, seed: int) -> tuple[Problem, float]:
    """The problem, and the median error of a feasible random point."""
    problem, rng = GROUPS[group][index](seed), np.random.default_rng(0)
    draws = (problem.draw(rng) for _ in range(5000 if problem.constraints else 300))
    errors = np.array([problem.error(np.array(problem.results(x), ndmin=2)) for x in draws])
    return problem, float(np.median(errors[np.isfinite(errors)]))


def run(solver: str, group: str, index: int, seed: int) -> list[float]:
    """The score at each budget, and the CPU milliseconds per evaluation at the largest budget."""
    problem, typical = _posed(group, index, seed)
    rows: list[Array] = []
    clock: list[float] = []

    def evaluate(x: Array) -> Array:
        rows.append(np.array(problem.results(x), dtype=float, ndmin=1))
        clock.append(time.process_time())
        return rows[-1]

    scores = []
    for budget in reversed(BUDGETS):
        # Optuna ignores the budget, so the start of its longest run serves for the smaller ones.
        if solver == "optuna-gp" and not rows:
            _optuna(problem, evaluate, budget, seed)
        elif solver != "optuna-gp":
            rows.clear()
            _evo(solver, problem, evaluate, budget, seed)
        scores.append(float(np.mean(problem.error(np.array(rows[:budget])) / typical <= TARGETS)))
    return [*reversed(scores), 1000 * float(np.diff(clock[: BUDGETS[-1]]).mean())]
