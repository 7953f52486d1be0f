"""Sends a task once to each worker, so that a point can travel alone."""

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
"""An outcome, and the seconds that it took. There is none if the deadline had passed."""

_KEPT_TASKS = 8
_tasks: dict[str, Any] = {}
"""In each worker: the tasks that it has been sent."""


class PackedTask:
    """A task, with the name and the bytes by which workers get it."""

    def __init__(self, task: Task) -> None:
        self.task, self.token, self.calls = task, uuid.uuid4().hex, 0

    @cached_property
    def pickled(self) -> bytes:
        import cloudpickle

        return bytes(cloudpickle.dumps(self.task))

    def call(
        self, x: Array, with_task: bool, deadline: float
    ) -> tuple[str, bytes, bytes | None, float, int]:
        """The arguments of `run` for a point. The last stops an executor from merging equal ones."""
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
    """Lets go of a task, and ends the programs that it is running."""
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
        # It would end some loop of the executor, and not arrive.
        raise RuntimeError("the function raised StopIteration") from error


def run(
    token: str,
    x: bytes,
    pickled: bytes | None,
    deadline: float,
    _number: int,
    scattered: Sequence[Any] = (),
) -> Timed | None:
    """None asks for the task. `scattered` are the arguments that Dask has brought."""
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
