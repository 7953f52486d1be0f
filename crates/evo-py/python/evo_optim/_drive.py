"""Carries a run's points to its end. What they are, and what a failure means, the run decides."""

import os
import weakref
from collections.abc import Callable
from contextlib import suppress

from ._carrier import PATIENCE, Carrier
from ._native import Run
from ._workers import Here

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


def drive(run: Run, carrier: Carrier, wants_stop: Callable[[], bool], by_rounds: bool) -> None:
    """`wants_stop` is asked every so often, and after each round if it goes `by_rounds`."""
    try:
        if isinstance(carrier, Here):
            while run.evaluate(carrier.task, 2**62, by_rounds, PATIENCE) and not wants_stop():
                pass
        else:
            _carry(run, carrier, wants_stop)
    except Exception:
        raise
    except BaseException:
        run.interrupt()
        raise


def _carry(run: Run, carrier: Carrier, wants_stop: Callable[[], bool]) -> None:
    (width, is_prompt), is_stopping = run.manner(), False
    while True:
        if slots := carrier.slots():
            run.set_workers(slots)
        numbers, points = run.hand_out(0 if is_stopping else carrier.room(width, is_prompt))
        if numbers:
            carrier.send(numbers, points)
        if carrier.is_idle():
            return
        for answer in carrier.collect():
            run.answer(*answer)
        is_stopping = is_stopping or wants_stop()
