"""Where a batch is evaluated: here, in processes, or on any executor."""

import os
import uuid
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import FIRST_COMPLETED, Executor, Future, ThreadPoolExecutor, wait
from contextlib import contextmanager
from functools import cached_property, partial
from typing import Any, TypeAlias

from ._inputs import Array
from ._objective import Outcome
from ._settings import whole

Task: TypeAlias = Callable[[Array], Outcome]
Evaluate: TypeAlias = Callable[[Array], Iterable[tuple[int, Outcome]]]
"""Gives each row's index and outcome, as they finish."""
Workers: TypeAlias = int | Callable[..., Iterable[Any]]

_KEPT_TASKS = 8
_tasks: dict[str, Task] = {}
"""In each worker: the tasks that it has been sent, so that a point can travel alone."""


def _install(token: str, pickled: bytes) -> Task:
    import cloudpickle

    task: Task = cloudpickle.loads(pickled)
    for stale in list(_tasks)[: -_KEPT_TASKS + 1]:
        _tasks.pop(stale, None)
    _tasks[token] = task
    return task


def _run(token: str, x: list[float], pickled: bytes | None, _unique: int) -> Outcome | None:
    """None asks for the task. `_unique` stops Dask from merging equal points."""
    import numpy as np

    task = _tasks.get(token)
    if task is None and pickled is not None:
        task = _install(token, pickled)
    return None if task is None else task(np.array(x))


def _dask_client(executor: Executor) -> Any:
    is_dask = type(executor).__module__.startswith("distributed.")
    return getattr(executor, "_client", None) if is_dask else None


def count_slots(workers: Workers, executor: Executor | None) -> int:
    """How many evaluations can run at once, as far as can be told."""
    if callable(workers) or workers == -1:
        return os.cpu_count() or 1
    if executor is None or workers != 1:
        return whole("workers", workers, 1)
    if client := _dask_client(executor):
        return max(1, int(sum(client.nthreads().values())))
    return int(getattr(executor, "_max_workers", 1))


class _Parcel:
    """A task, with the name and the bytes by which workers get it."""

    def __init__(self, task: Task) -> None:
        self.task, self.token = task, uuid.uuid4().hex

    @cached_property
    def pickled(self) -> bytes:
        import cloudpickle

        return bytes(cloudpickle.dumps(self.task))


class _Remote:
    """Sends the task once to each worker, and after that only points."""

    def __init__(self, parcel: _Parcel, executor: Executor) -> None:
        self.parcel, self.executor, self.sent = parcel, executor, 0
        if client := _dask_client(executor):
            client.run(_preload, parcel.token, parcel.pickled, on_error="ignore")

    def submit(self, x: Array, with_task: bool) -> Future[Outcome | None]:
        if isinstance(self.executor, ThreadPoolExecutor):
            return self.executor.submit(self.parcel.task, x)
        self.sent += 1
        pickled = self.parcel.pickled if with_task else None
        return self.executor.submit(_run, self.parcel.token, x.tolist(), pickled, self.sent)

    def __call__(self, points: Array) -> Iterator[tuple[int, Outcome]]:
        running: dict[Future[Outcome | None], int] = {}
        try:
            for index, x in enumerate(points):
                running[self.submit(x, with_task=False)] = index
            while running:
                # The timeout lets Ctrl-C through on every system.
                done, _ = wait(running, timeout=0.5, return_when=FIRST_COMPLETED)
                # Errors come last, so that what has finished is recorded first.
                for future in sorted(done, key=lambda future: future.exception() is not None):
                    index, outcome = running.pop(future), future.result()
                    if outcome is None:
                        running[self.submit(points[index], with_task=True)] = index
                    else:
                        yield index, outcome
        finally:
            for future in running:
                future.cancel()


def _preload(token: str, pickled: bytes) -> None:
    _install(token, pickled)


@contextmanager
def evaluation(task: Task, workers: Workers, executor: Executor | None) -> Iterator[Evaluate]:
    if executor is not None:
        yield _Remote(_Parcel(task), executor)
    elif callable(workers) or workers == 1:
        each = partial(workers if callable(workers) else map, task)
        yield lambda points: enumerate(each(points))
    else:
        # Unlike multiprocessing, loky needs no `if __name__ == "__main__"` and no fork.
        import loky

        parcel = _Parcel(task)
        processes = loky.ProcessPoolExecutor(
            count_slots(workers, None),
            initializer=_preload,
            initargs=(parcel.token, parcel.pickled),
        )
        try:
            yield _Remote(parcel, processes)
        finally:
            processes.shutdown(kill_workers=True)
