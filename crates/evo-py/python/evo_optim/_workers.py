"""Where a batch is evaluated: here, in processes, or on any executor."""

import os
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import FIRST_COMPLETED, Executor, Future, ThreadPoolExecutor, wait
from contextlib import contextmanager
from functools import partial
from typing import Any, TypeAlias

from ._dask import OnDask, client_of
from ._inputs import Array
from ._objective import Outcome
from ._parcel import Parcel, Task, install, run
from ._settings import whole

Evaluate: TypeAlias = Callable[[Array], Iterable[tuple[int, Outcome]]]
"""Gives each row's index and outcome, as they finish."""
Workers: TypeAlias = int | Callable[..., Iterable[Any]]


def count_slots(workers: Workers, executor: Executor | None) -> int:
    """How many evaluations can run at once, as far as can be told."""
    if callable(workers) or workers == -1:
        return os.cpu_count() or 1
    if executor is None or workers != 1:
        return whole("workers", workers, 1)
    if client := client_of(executor):
        return max(1, int(sum(client.nthreads().values())))
    return int(getattr(executor, "_max_workers", 1))


class _OnExecutor:
    def __init__(self, parcel: Parcel, executor: Executor) -> None:
        self.parcel, self.executor = parcel, executor

    def submit(self, x: Array, with_task: bool) -> Future[Outcome | None]:
        if isinstance(self.executor, ThreadPoolExecutor):
            return self.executor.submit(self.parcel.task, x)
        return self.executor.submit(run, *self.parcel.call(x, with_task))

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


@contextmanager
def evaluation(task: Task, workers: Workers, executor: Executor | None) -> Iterator[Evaluate]:
    if executor is not None:
        yield (OnDask if client_of(executor) else _OnExecutor)(Parcel(task), executor)
    elif callable(workers) or workers == 1:
        each = partial(workers if callable(workers) else map, task)
        yield lambda points: enumerate(each(points))
    else:
        # Unlike multiprocessing, loky needs no `if __name__ == "__main__"` and no fork.
        import loky

        parcel = Parcel(task)
        processes = loky.ProcessPoolExecutor(
            count_slots(workers, None),
            initializer=install,
            initargs=(parcel.token, parcel.pickled),
        )
        try:
            yield _OnExecutor(parcel, processes)
        finally:
            processes.shutdown(kill_workers=True)
