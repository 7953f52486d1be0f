"""Where points are evaluated: here, in processes, or on any executor."""

import os
import signal
import threading
import time
import warnings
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

Workers: TypeAlias = int | Callable[..., Iterable[Any]]

_EMPTY_CLUSTER_WIDTH = 8
"""The width on a cluster that has no workers yet."""


def count_slots(workers: Workers, executor: Executor | None, has_width: bool) -> int:
    """How many evaluations can run at once, as far as can be told. Unless the width `has_width`,
    it follows from that."""
    if callable(workers) or workers == -1:
        return os.cpu_count() or 1
    if read_int("workers", workers, 1) != 1 or executor is None:
        return int(workers)
    if not client_of(executor):
        return int(getattr(executor, "_max_workers", 1))
    threads = count_threads(executor)
    if not (threads or has_width):
        message = f"the cluster has no workers yet, so the run takes a width of {_EMPTY_CLUSTER_WIDTH}; pass width=, or asynchronous=True, which follows the cluster"
        warnings.warn(message, RuntimeWarning, stacklevel=4)
    return threads or _EMPTY_CLUSTER_WIDTH


class SerialEvaluator(Evaluator):
    """One point at a time, in this process. The run's own loop does that fastest."""

    def __init__(self, task: Task) -> None:
        super().__init__(partial(_each, task))
        self.task = task


def _each(task: Task, points: Array, deadline: float) -> list[Outcome | None]:
    return [task(x) if time.time() < deadline else None for x in points]


class _Terminated(BaseException):
    """SIGTERM has come."""


@contextmanager
def cleanup_on_sigterm() -> Iterator[None]:
    """Lets the block clean up before SIGTERM ends the process, unless the caller handles that."""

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
    # A function that runs here could hold the signal up, and leaves nothing behind.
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
