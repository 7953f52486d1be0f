"""Sends a task once to each worker, so that a point can travel alone."""

import uuid
from collections.abc import Callable
from functools import cached_property
from typing import TypeAlias

import numpy as np

from ._inputs import Array
from ._objective import Outcome

Task: TypeAlias = Callable[[Array], Outcome]

_KEPT_TASKS = 8
_tasks: dict[str, Task] = {}
"""In each worker: the tasks that it has been sent."""


class Parcel:
    """A task, with the name and the bytes by which workers get it."""

    def __init__(self, task: Task) -> None:
        self.task, self.token, self.calls = task, uuid.uuid4().hex, 0

    @cached_property
    def pickled(self) -> bytes:
        import cloudpickle

        return bytes(cloudpickle.dumps(self.task))

    def call(self, x: Array, with_task: bool) -> tuple[str, bytes, bytes | None, int]:
        """The arguments of `run` for a point. The last stops an executor from merging equal ones."""
        self.calls += 1
        pickled = self.pickled if with_task else None
        return self.token, x.astype("<f8").tobytes(), pickled, self.calls


def install(token: str, pickled: bytes) -> None:
    import cloudpickle

    task: Task = cloudpickle.loads(pickled)
    for stale in list(_tasks)[: -_KEPT_TASKS + 1]:
        _tasks.pop(stale, None)
    _tasks[token] = task


def run(token: str, x: bytes, pickled: bytes | None, _number: int) -> Outcome | None:
    """None asks for the task."""
    if token not in _tasks and pickled is not None:
        install(token, pickled)
    task = _tasks.get(token)
    return None if task is None else task(np.frombuffer(x, "<f8").astype(float))
