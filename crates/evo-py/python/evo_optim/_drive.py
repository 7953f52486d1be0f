"""Carries a run's points to its end. What they are, and what a failure means, the run decides."""

import math
import os
import time
import weakref
from collections.abc import Callable
from contextlib import suppress

from ._evaluator import POLL_SECONDS, Evaluator
from ._native import Run
from ._numbers import Array
from ._workers import SerialEvaluator

_open_runs: weakref.WeakSet[Run] = weakref.WeakSet()


def _close_in_child() -> None:
    """A forked worker that outlives us would keep the journals locked."""
    for run in _open_runs:
        with suppress(RuntimeError):
            run.close()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_close_in_child)


def registered(run: Run) -> Run:
    _open_runs.add(run)
    return run


def drive(run: Run, evaluator: Evaluator, wants_stop: Callable[[], bool], by_rounds: bool) -> None:
    """`wants_stop` is asked every so often, and after each round if it goes `by_rounds`."""
    try:
        if isinstance(evaluator, SerialEvaluator):
            while run.evaluate(evaluator.task, 2**62, by_rounds, POLL_SECONDS) and not wants_stop():
                pass
        else:
            _dispatch(run, evaluator, wants_stop)
    except Exception:
        raise
    except BaseException:
        run.interrupt()
        raise


def hand_out(run: Run, most: int) -> tuple[list[int], Array, float]:
    """The next points, and by when they must have started, as a value of `time.time`."""
    was_late = run.time_left() == 0
    numbers, points = run.hand_out(most)
    left = run.time_left()
    # What is handed out despite that is the first point of a new run, which is always evaluated.
    return numbers, points, math.inf if was_late and left == 0 else time.time() + left


def _dispatch(run: Run, evaluator: Evaluator, wants_stop: Callable[[], bool]) -> None:
    (width, no_queue), is_stopping, trusts_clocks = run.manner(), False, True
    deadlines: dict[int, float] = {}
    while True:
        if slots := evaluator.slots():
            run.set_workers(slots)
        numbers, points, deadline = hand_out(
            run, 0 if is_stopping else evaluator.capacity(width, no_queue)
        )
        if numbers:
            deadlines |= dict.fromkeys(numbers, deadline)
            evaluator.send(numbers, points, deadline if trusts_clocks else math.inf)
        if evaluator.is_idle():
            return
        for number, outcome, seconds in evaluator.collect():
            deadline = deadlines.pop(number)
            if outcome is not None:
                run.answer(number, outcome, seconds)
                continue
            run.give_back(number)
            # A worker whose clock is ahead of ours would turn down every point from now on.
            trusts_clocks = trusts_clocks and time.time() >= deadline
        is_stopping = is_stopping or wants_stop()
