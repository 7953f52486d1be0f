"""The loop that passes points from a run to an evaluator, and outcomes back. The run, in Rust,
chooses the points and decides what a failure means."""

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
    """Closes the runs in a forked child, which would keep their journals locked if it outlived
    us."""
    for run in _open_runs:
        with suppress(RuntimeError):
            run.close()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_close_in_child)


def registered(run: Run) -> Run:
    """Returns `run`, after arranging for forked children to close it."""
    _open_runs.add(run)
    return run


def drive(run: Run, evaluator: Evaluator, wants_stop: Callable[[], bool], by_rounds: bool) -> None:
    """Evaluates points until the run ends or `wants_stop` returns True. `wants_stop` is called
    periodically, and with `by_rounds` also after each batch."""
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
    """The numbers and coordinates of the next points, and the `time.time` by which they must
    start."""
    was_late = run.time_left() == 0
    numbers, points = run.hand_out(most)
    left = run.time_left()
    # A point handed out after the time limit is the first of a new run, which is always evaluated.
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
            # An early refusal means that a worker's clock is ahead of ours. Stop sending deadlines,
            # or that worker would refuse every remaining point.
            trusts_clocks = trusts_clocks and time.time() >= deadline
        is_stopping = is_stopping or wants_stop()
