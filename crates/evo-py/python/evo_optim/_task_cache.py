"""Caches a task (the function to evaluate) on each worker, so that it is not sent with every
point."""

import time
import uuid
from collections.abc import Callable, Sequence
from functools import cached_property
from typing import Any, TypeAlias

import numpy as np

from ._numbers import Array
from ._objective import Outcome

Task: TypeAlias = Callable[[Array], Outcome]
Timed: TypeAlias = tuple[Outcome | None, float]
"""An outcome and its duration in seconds. The outcome is None if the deadline had passed."""

_KEPT_TASKS = 8
_tasks: dict[str, Any] = {}
"""The tasks that this worker has received, by token."""


class PackedTask:
    """A task, with its pickled form and the token under which workers cache it."""

    def __init__(self, task: Task) -> None:
        self.task, self.token, self.calls = task, uuid.uuid4().hex, 0

    @cached_property
    def pickled(self) -> bytes:
        import cloudpickle

        return bytes(cloudpickle.dumps(self.task))

    def call(
        self, x: Array, with_task: bool, deadline: float
    ) -> tuple[str, bytes, bytes | None, float, int]:
        """The arguments of `run` for one point. The last is a counter, which keeps an executor from
        merging calls that are otherwise equal."""
        self.calls += 1
        pickled = self.pickled if with_task else None
        return self.token, x.astype("<f8").tobytes(), pickled, deadline, self.calls


def is_installed(token: str) -> bool:
    return token in _tasks


def install(token: str, pickled: bytes) -> None:
    import cloudpickle

    task = cloudpickle.loads(pickled)
    for stale in list(_tasks)[: -_KEPT_TASKS + 1]:
        _tasks.pop(stale, None)
    _tasks.setdefault(token, task)


def uninstall(token: str) -> None:
    """Removes a task from the cache, and ends any programs that it is running."""
    task = _tasks.pop(token, None)
    if hasattr(task, "cancel"):
        task.cancel()


def timed(task: Task, x: Array, deadline: float) -> Timed:
    if time.time() >= deadline:
        return None, 0.0
    started = time.perf_counter()
    try:
        return task(x), time.perf_counter() - started
    except StopIteration as error:
        # StopIteration would silently end a loop inside the executor, and never reach the caller.
        raise RuntimeError("the function raised StopIteration") from error


def run(
    token: str,
    x: bytes,
    pickled: bytes | None,
    deadline: float,
    _number: int,
    scattered: Sequence[Any] = (),
) -> Timed | None:
    """Evaluates a point on a worker. Returns None if the worker lacks the task, which the caller
    must then send. `scattered` holds the values of the arguments that were Dask futures."""
    if token not in _tasks and pickled is not None:
        install(token, pickled)
    task = _tasks.get(token)
    if task is None:
        return None
    return timed(
        task.with_scattered(scattered) if scattered else task,
        np.frombuffer(x, "<f8").astype(float),
        deadline,
    )
