"""COCO's mixed-integer suite, and our own problems with 5 real and 5 categorical variables."""

import contextlib
import itertools
from collections.abc import Callable
from typing import Any

import evo_optim
import numpy as np

from .hard import coco_problem
from .solvers import Array, Done, options_of
from .suites import BBOB_TARGETS, Tally

REALS, CHOICES, LEVELS = 5, 5, 6
KINDS = ["sum", "ellipsoid", "chain", "pairs", "moved", "moved by sums", "rotated", "valley"]


def mixint(solver: str, function: int, dimension: int, instance: int) -> list[float]:
    problem, optimum = coco_problem("bbob-mixint", function, dimension, instance)
    tally = Tally(BBOB_TARGETS, 500 * dimension)

    def counted(x: Array) -> float:
        value = float(problem(x))
        tally.count(value - optimum)
        return value

    bounds = np.column_stack([problem.lower_bounds, problem.upper_bounds])
    is_integer = np.arange(dimension) < problem.number_of_integer_variables
    with contextlib.suppress(Done):
        evo_optim.minimize(
            counted,
            bounds,
            *options_of(solver),
            tally.budget,
            25 * instance + function,
            integrality=is_integer,
        )
    return tally.result()


def categorical_problem(kind: str, instance: int) -> Callable[[Array, Any], float]:
    """A problem whose minimum is 0, at level 0 of each choice. The caller shuffles the levels."""
    rng = np.random.default_rng([KINDS.index(kind), instance])
    centre, each = rng.uniform(-3, 3, REALS), np.arange(CHOICES)
    costs = np.column_stack([np.zeros(CHOICES), rng.uniform(0.2, 2, (CHOICES, LEVELS - 1))])
    moves = rng.uniform(-1.5, 1.5, (CHOICES, LEVELS, REALS))
    pairs = rng.uniform(0, 1, (CHOICES, CHOICES, LEVELS, LEVELS))
    pairs[:, :, 0, 0] = 0
    turns = np.linalg.qr(rng.normal(size=(LEVELS, REALS, REALS)))[0]
    scales = 10 ** np.linspace(0, 2, REALS)

    def value(x: Array, c: Any) -> float:
        z, cost = x - centre, costs[each, c].sum()
        match kind:
            case "sum":
                return float(z @ z + cost)
            case "ellipsoid":
                return float(np.sum((scales * (turns[0] @ z)) ** 2) + cost)
            case "chain":
                return float(z @ z + CHOICES - np.cumprod(np.equal(c, 0)).sum())
            case "pairs":
                return float(z @ z + pairs[each, np.roll(each, 1), c, np.roll(c, 1)].sum())
            case "moved":
                return float(np.sum((z - moves[each, c, 0]) ** 2) + cost)
            case "moved by sums":
                return float(np.sum((z - moves[each, c].sum(axis=0) / 3) ** 2) + cost)
            case "rotated":
                return float(
                    np.sum((scales**0.75 * (turns[c[0]] @ (z - moves[0, c[1]] / 3))) ** 2) + cost
                )
        z = z + 1
        return float(np.sum(100 * (z[1:] - z[:-1] ** 2) ** 2 + (1 - z[:-1]) ** 2) + cost)

    return value


def categorical(solver: str, kind: str, instance: int, each: int, labelling: int) -> list[float]:
    problem, seed = categorical_problem(kind, instance), 25 * instance + KINDS.index(kind)
    tally = Tally(BBOB_TARGETS, each * (REALS + CHOICES))
    rng = np.random.default_rng([instance, labelling, 7])
    levels = np.array([rng.permutation(LEVELS) for _ in range(CHOICES)])

    def counted(x: Array, c: Any) -> float:
        value = problem(x, levels[np.arange(CHOICES), c])
        tally.count(value)
        return value

    bounds = [(-5, 5)] * REALS + [evo_optim.Choice(range(LEVELS))] * CHOICES
    with contextlib.suppress(Done):
        if solver == "catcmawm":
            _catcma(counted, seed)
        evo_optim.minimize(
            lambda x: counted(x[:REALS], x[REALS:].astype(int)),
            bounds,
            *options_of(solver),
            tally.budget,
            seed,
        )
    return tally.result()


def _catcma(value: Callable[[Array, Any], float], seed: int) -> None:
    from cmaes import CatCMAwM

    for attempt in itertools.count():
        mean = np.random.default_rng([seed, attempt]).uniform(-5, 5, REALS)
        search = CatCMAwM(
            [[-5, 5]] * REALS, c_space=[LEVELS] * CHOICES, mean=mean, seed=seed + attempt
        )
        while not search.should_stop():
            points = [search.ask() for _ in range(search.population_size)]
            search.tell([(point, value(point.x, point.c.argmax(axis=1))) for point in points])
