"""Compares batched and asynchronous runs in simulated time. Durations are log-normal, sigma 1."""

import heapq
import math
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from itertools import product

import numpy as np
from evo_optim._native import Run
from evo_optim._settings import read_settings
from evo_optim._space import read_space
from scores.solvers import Array
from scores.suites import BBOB_TARGETS

DIMENSION = 10
MEAN = math.exp(0.5)
ASKED = 0.55
"""The asynchronous run gets the budget that fits in this share of the batches' time."""


def simulate(
    function: int, instance: int, workers: int, budget: int, asynchronous: bool
) -> tuple[Array, float]:
    """The time at which each target was hit, and the duration of the whole run."""
    import cocoex

    problem = cocoex.BareProblem("bbob", function, DIMENSION, instance)
    settings = read_settings(
        budget=budget, seed=25 * instance + function, asynchronous=asynchronous
    )
    variables = read_space([(-5, 5)] * DIMENSION, None, None).variables
    run = Run(variables, (0, 0, 0.0, 1, 0), replace(settings, slots=workers))
    durations = iter(np.random.default_rng([function, instance]).lognormal(size=budget).tolist())
    running: list[tuple[float, int, float]] = []
    now, optimum = 0.0, problem.best_value()
    hits: list[float] = []
    while len(hits) < len(BBOB_TARGETS):
        for number, x in zip(*run.hand_out(workers - len(running)), strict=True):
            heapq.heappush(running, (now + next(durations), number, float(problem(x))))
        if not running:
            return np.array(hits + [math.inf] * (len(BBOB_TARGETS) - len(hits))), now
        now, number, value = heapq.heappop(running)
        run.answer(number, value, None)
        while len(hits) < len(BBOB_TARGETS) and value - optimum <= BBOB_TARGETS[len(hits)]:
            hits.append(now)
    return np.array(hits), math.nan


def hits(instances: range, workers: int, budget: int, asynchronous: bool) -> tuple[Array, float]:
    jobs = list(product(range(1, 25), instances, [workers], [budget], [asynchronous]))
    with ProcessPoolExecutor() as pool:
        found, times = zip(*pool.map(simulate, *zip(*jobs, strict=True)), strict=True)
    return np.sort(np.concatenate(found)), float(np.nanmean(times))


def asynchronous(instances: range = range(1, 4)) -> None:
    for workers, budget in [(8, 5_000), (64, 20_000)]:
        batches, time = hits(instances, workers, budget, False)
        streamed, _ = hits(instances, workers, int(ASKED * time * workers / MEAN), True)
        reached = int(np.isfinite(batches).sum())
        print(
            f"{workers} workers: batches of {budget:,} in all are {budget * MEAN / workers / time:.0%} busy,"
            f" and reach {reached / batches.size:.3f} of the targets. In {ASKED:.0%} of their time --async reaches"
            f" {np.isfinite(streamed).mean():.3f}"
        )
