"""Chooses where points are evaluated: in this process, in worker processes, or on an executor."""

import os
import signal
import threading
import time
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Executor
from contextlib import closing, contextmanager, nullcontext
from functools import partial
from typing import Any, TypeAlias

from ._dask import DaskEvaluator, client_of, count_threads
from ._evaluator import Evaluator
from ._executor import ExecutorEvaluator
from ._numbers import Array, read_int
from ._objective import Objective, Outcome
from ._processes import ProcessEvaluator
from ._task_cache import Task
from ._warnings import warn

Workers: TypeAlias = int | Callable[..., Iterable[Any]]

_EMPTY_CLUSTER_WIDTH = 8
"""The default width if the cluster has no workers yet."""


def count_slots(workers: Workers, executor: Executor | None, has_width: bool) -> int:
    """Estimates how many evaluations can run in parallel. This number becomes the width unless the
    run `has_width` already, so a cluster without workers then gives a warning."""
    if callable(workers) or workers == -1:
        return os.cpu_count() or 1
    if read_int("workers", workers, 1) != 1 or executor is None:
        return int(workers)
    if not client_of(executor):
        return int(getattr(executor, "_max_workers", 1))
    threads = count_threads(executor)
    if not (threads or has_width):
        message = (
            f"the cluster has no workers yet, so the run uses a width of {_EMPTY_CLUSTER_WIDTH};"
            " pass width= to choose another, or asynchronous=True to adapt to the cluster's size"
        )
        warn(message, RuntimeWarning)
    return threads or _EMPTY_CLUSTER_WIDTH


class SerialEvaluator(Evaluator):
    """Evaluates one point at a time in this process. For speed, `drive` passes `task` straight to
    the loop in Rust."""

    def __init__(self, task: Task) -> None:
        super().__init__(partial(_each, task))
        self.task = task


def _each(task: Task, points: Array, deadline: float) -> list[Outcome | None]:
    return [task(x) if time.time() < deadline else None for x in points]


class _Terminated(BaseException):
    """Raised by the SIGTERM handler to unwind the stack."""


@contextmanager
def cleanup_on_sigterm() -> Iterator[None]:
    """Lets the block clean up before SIGTERM ends the process. It does nothing outside the main
    thread, or if the user has changed how SIGTERM is handled."""

    def handle(*_: Any) -> None:
        signal.signal(signal.SIGTERM, signal.SIG_DFL)
        if os.getpid() != driver:
            signal.raise_signal(signal.SIGTERM)
        raise _Terminated

    driver, is_main = os.getpid(), threading.current_thread() is threading.main_thread()
    if not is_main or signal.getsignal(signal.SIGTERM) != signal.SIG_DFL:
        yield
        return
    signal.signal(signal.SIGTERM, handle)
    try:
        yield
    except _Terminated:
        signal.raise_signal(signal.SIGTERM)
        raise
    finally:
        signal.signal(signal.SIGTERM, signal.SIG_DFL)


def evaluator_for(task: Task, executor: Executor, slots: int, skip_errors: bool) -> Evaluator:
    return (
        DaskEvaluator(task, executor, skip_errors)
        if client_of(executor)
        else ExecutorEvaluator(task, executor, slots, skip_errors)
    )


@contextmanager
def open_evaluator(
    objective: Objective,
    workers: Workers,
    executor: Executor | None,
    slots: int,
    vectorized: bool,
    timeout: float | None = None,
) -> Iterator[Evaluator]:
    if timeout is not None and (executor is not None or callable(workers) or vectorized):
        other = (
            "vectorized=True"
            if vectorized
            else "a function as workers"
            if executor is None
            else "an executor"
        )
        raise ValueError(
            f"timeout cannot be enforced with {other}, since an evaluation can be ended only in a"
            " process that evo_optim has started; pass a number as workers instead"
        )
    is_alone = slots == 1 and timeout is None
    # A function that runs in this process could delay a SIGTERM handler, and needs no cleanup.
    is_elsewhere = executor is not None or not (callable(workers) or is_alone or vectorized)
    with cleanup_on_sigterm() if is_elsewhere else nullcontext():
        if executor is not None:
            evaluator = evaluator_for(objective, executor, slots, objective.skip_errors)
        elif is_elsewhere:
            evaluator = ProcessEvaluator(objective, slots, objective.skip_errors, timeout)
        elif callable(workers):
            evaluator = Evaluator(partial(objective.evaluate_with_map, workers))
        else:
            evaluator = (
                Evaluator(objective.evaluate_vectorized)
                if vectorized
                else SerialEvaluator(objective)
            )
        with closing(evaluator):
            yield evaluator
