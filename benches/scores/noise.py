"""BBOB in 5-D under noise. A run is scored by the true error at the point that it returns."""

import math
from collections.abc import Callable

import evo_optim
import numpy as np

from .solvers import Array
from .suites import BBOB_TARGETS

FUNCTIONS = [1, 2, 6, 8, 10, 12, 14, 15, 17, 21]
DIMENSION, BUDGET = 5, 5000
SOLVERS = ["auto", "cmaes-32", "pycma-32"]

# What the solver sees, from the optimum, the true error and a standard normal number.
KINDS: dict[str, Callable[[float, float, float], float]] = {
    "1%": lambda optimum, error, z: optimum + error * math.exp(0.01 * z),
    "30%": lambda optimum, error, z: optimum + error * math.exp(0.3 * z),
    "additive": lambda optimum, error, z: optimum + error + z,
    "4 digits": lambda optimum, error, z: float(f"{optimum + error:.4g}"),
}


def solve(solver: str, seen: Callable[[Array], float], seed: int) -> tuple[Array, float]:
    """The point that the solver returns, and the value that it reports."""
    if solver == "pycma-32":
        import cma

        start = np.random.default_rng(seed).uniform(-5, 5, DIMENSION)
        options = {"bounds": [-5, 5], "popsize": 32, "seed": seed, "verbose": -9}
        strategy = cma.CMAEvolutionStrategy(start, 2, options | {"maxfevals": BUDGET - 32})
        result = strategy.optimize(seen).result
        return result.xfavorite, result.fbest
    name, *without = solver.split("-without-")
    changes = {"population": 32} if name == "cmaes-32" else {"without": without} if without else {}
    bounds = [(-5, 5)] * DIMENSION
    found = evo_optim.minimize(seen, bounds, name.removesuffix("-32"), changes, BUDGET, seed)
    return found.x, found.fun


def run(solver: str, kind: str, function: int, instance: int) -> list[float]:
    """The share of targets that the returned point meets, and the error of its reported value."""
    import cocoex

    problem = cocoex.BareProblem("bbob", function, DIMENSION, instance)
    optimum, rng = problem.best_value(), np.random.default_rng([instance, function])

    def seen(x: Array) -> float:
        return KINDS[kind](optimum, problem(x) - optimum, rng.standard_normal())

    x, reported = solve(solver, seen, 25 * instance + function)
    truth = problem(x)
    return [float(np.mean(truth - optimum <= np.array(BBOB_TARGETS))), reported - truth]
