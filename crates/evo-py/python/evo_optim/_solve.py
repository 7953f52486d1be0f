"""The implementation that `minimize`, `least_squares` and `pareto` share."""

import os
import time
from collections.abc import Callable
from concurrent.futures import Executor
from contextlib import closing
from dataclasses import replace
from datetime import timedelta
from functools import partial
from typing import Any

from ._constraints import Constraints
from ._drive import drive, hand_out, registered
from ._evaluator import Evaluator
from ._native import Run, check_variables
from ._numbers import read_flag, read_number
from ._objective import Objective, Outcome
from ._result import Result, result_of
from ._settings import Seed, Settings, read_settings, read_timeout
from ._space import Space, read_space
from ._warnings import warn
from ._watch import Watcher
from ._workers import Workers, count_slots, open_evaluator

_BATCH_PER_VARIABLE = 15
"""A batch for a vectorized function has this many points per variable."""
_MIN_BATCHES = 50
"""Batches are made smaller if the budget would not pay for this many."""

EarlyAnswers = dict[bytes, tuple[Outcome, float | None]]
"""The outcomes and durations of points that were evaluated before the run began, by point."""


def solve(
    fun: Callable[..., Any],
    bounds: Any,
    count: int | None,
    *,
    x0: Any = None,
    args: Any = (),
    constraints: Any = (),
    equality_tolerance: float = 1e-6,
    integrality: Any = None,
    vectorized: bool = False,
    callback: Callable[..., Any] | None = None,
    on_error: str = "raise",
    workers: Workers = 1,
    executor: Executor | None = None,
    progress: bool = False,
    seed: Seed = None,
    rng: Seed = None,
    timeout: float | timedelta | None = None,
    loss_settings: tuple[str, float, bool] = ("linear", 1.0, False),
    **others: Any,
) -> Result:
    """Runs an optimization. `count` is the number of objectives, or None for a least-squares
    fit."""
    if on_error not in ("raise", "skip"):
        raise ValueError(f"on_error is {on_error!r}, but must be 'raise' or 'skip'")
    if seed is not None and rng is not None:
        raise TypeError("seed and rng are the same argument; pass one of them")
    settings = read_settings(seed=rng if seed is None else seed, **others)
    vectorized = read_flag("vectorized", vectorized) and workers == 1 and executor is None
    space = read_space(bounds, integrality, x0)
    check_variables(space.variables)
    has_width = settings.asynchronous or settings.width is not None
    slots = count_slots(workers, executor, has_width)
    settings = replace(settings, slots=_vectorized_width(space, settings) if vectorized else slots)
    constraint_set = Constraints(constraints, space, vectorized)
    is_recorded = settings.journal is not None or bool(settings.earlier)
    settings = replace(
        settings,
        limits=constraint_set.described(),
        fingerprints=space.fingerprints() if is_recorded else (),
    )
    settings = replace(
        settings,
        first_points=space.first_points,
        required=constraint_set.kept.tolist(),
        loss=loss_settings,
    )
    args = tuple(args) if isinstance(args, tuple | list) else () if args is None else (args,)
    objective = Objective(
        fun,
        args,
        space,
        constraint_set if constraint_set.parts else None,
        count,
        on_error == "skip",
    )
    shape = (
        constraint_set.inequalities,
        constraint_set.equalities,
        read_number("equality_tolerance", equality_tolerance),
        count or 1,
    )

    def open_run(residuals: int, settings: Settings) -> Run:
        return registered(Run(space.variables, (*shape, residuals), settings))

    with open_evaluator(
        objective, workers, executor, slots, vectorized, read_timeout(timeout)
    ) as evaluator:
        began = time.monotonic()
        residuals, settings, early = (
            (0, settings, {}) if count else _count_residuals(open_run, settings, evaluator)
        )
        spent = time.monotonic() - began
        with closing(open_run(residuals, settings)) as run:
            if vectorized or callable(workers):
                run.set_workers(1)
            _answer_early(run, early)
            run.backdate(spent)
            return finish(run, space, evaluator, callback, progress)


def _vectorized_width(space: Space, settings: Settings) -> int:
    """The default width for a vectorized function. Algorithms other than `auto` and `relay` get 1,
    because they propose a whole population at a time anyway."""
    most = (settings.budget or 2**32) // _MIN_BATCHES
    is_auto = settings.algorithm in ("auto", "relay")
    return max(8, min(_BATCH_PER_VARIABLE * len(space.variables), most, 1000)) if is_auto else 1


def finish(
    run: Run,
    space: Space,
    evaluator: Evaluator,
    callback: Callable[..., Any] | None,
    progress: bool,
    poll: Callable[[], None] = lambda: None,
) -> Result:
    """Runs `run` to its end and returns the result. `poll` is called periodically."""
    for note in run.take_notes():
        warn(note)
    result = partial(result_of, run, space)

    def wants_stop() -> bool:
        poll()
        return watcher()

    with closing(Watcher(run, result, callback, read_flag("progress", progress))) as watcher:
        drive(run, evaluator, wants_stop, by_rounds=callback is not None)
    best = result()
    if best.stop in ("outage", "error", "unmet"):
        warn(best.message, RuntimeWarning)
    return best


def _count_residuals(
    open_run: Callable[[int, Settings], Run], settings: Settings, evaluator: Evaluator
) -> tuple[int, Settings, EarlyAnswers]:
    """Finds the number of residuals, which a run needs to know before it starts.

    Unless a journal records the number, a trial run goes on until one evaluation succeeds. The real
    run has the same seed and asks for the same points, so the trial's outcomes are returned for
    reuse.
    """
    recorded = [
        path for path in [settings.journal, *settings.earlier] if path and os.path.exists(path)
    ]
    if recorded:
        return max(1, Run.recorded_residuals(recorded[0])), settings, {}
    early: EarlyAnswers = {}
    with closing(open_run(1, replace(settings, journal=None))) as trial:
        settings = replace(settings, seed=trial.state(with_front=False)["seed"])
        while (asked := hand_out(trial, 2**32))[0]:
            numbers, points, deadline = asked
            answers = evaluator.evaluate_all(points, trial.manner()[0], deadline)
            if len(answers) < len(numbers) and time.time() < deadline:
                # A worker's clock is ahead of ours, so it refused points before the deadline.
                rest = [place for place in range(len(numbers)) if place not in answers]
                late = evaluator.evaluate_all(points[rest], trial.manner()[0])
                answers |= {rest[place]: answer for place, answer in late.items()}
            early |= {points[place].tobytes(): answer for place, answer in answers.items()}
            counts = [len(it[0]) for it, _ in answers.values() if not isinstance(it, float)]
            if any(counts):
                return max(counts), settings, early
            for place, answer in answers.items():
                trial.answer(numbers[place], *answer)
            if len(answers) < len(numbers):
                break
    return 1, settings, early


def _answer_early(run: Run, early: EarlyAnswers) -> None:
    """Gives the run the outcomes that the trial run already has."""
    unanswered: list[int] = []
    while early and (asked := run.hand_out(1))[0]:
        ticket, x = asked[0][0], asked[1][0]
        if (answer := early.pop(x.tobytes(), None)) is None:
            unanswered.append(ticket)
        else:
            run.answer(ticket, *answer)
    for ticket in unanswered:
        run.give_back(ticket)
