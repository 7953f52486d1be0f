"""Points on an executor, or on processes of our own."""

import os
import time
from collections.abc import Iterator
from concurrent.futures import (
    FIRST_COMPLETED,
    BrokenExecutor,
    Executor,
    Future,
    ThreadPoolExecutor,
    wait,
)
from typing import Any

from ._carrier import PATIENCE, SIGNAL_LAG, Answer, Carrier
from ._native import end_with_parent
from ._numbers import Array
from ._objective import failure
from ._parcel import Parcel, Task, run, timed, uninstall


class OnExecutor(Carrier):
    """If it `skips` errors, a point whose worker dies has failed."""

    def __init__(self, task: Task, executor: Executor, count: int, skips: bool) -> None:
        self.parcel, self.executor, self.count, self.skips = Parcel(task), executor, count, skips
        self.running: dict[Future[Any], tuple[int, Array, Executor]] = {}

    def room(self, width: int, is_prompt: bool) -> int:
        # An executor need not tell its size, and then the width does.
        is_sized = hasattr(self.executor, "_max_workers")
        return max(0, (self.count if is_sized else max(self.count, width)) - len(self.running))

    def is_idle(self) -> bool:
        return not self.running

    def send(self, numbers: list[int], points: Array) -> None:
        for number, x in zip(numbers, points, strict=True):
            self.submit(number, x, self.free_executor(), with_task=False)

    def free_executor(self) -> Executor:
        return self.executor

    def submit(self, number: int, x: Array, executor: Executor, with_task: bool) -> None:
        future: Future[Any]
        if isinstance(executor, ThreadPoolExecutor):
            future = executor.submit(timed, self.parcel.task, x)
        else:
            future = executor.submit(run, *self.parcel.call(x, with_task))
        self.running[future] = number, x, executor

    def collect(self) -> Iterator[Answer]:
        done, _ = wait(self.running, timeout=PATIENCE, return_when=FIRST_COMPLETED)
        if any(isinstance(future.exception(), BrokenExecutor) for future in done):
            time.sleep(SIGNAL_LAG)
            done = {future for future in self.running if future.done()}
        # Errors come last, so that what has finished is recorded first.
        for future in sorted(done, key=lambda future: future.exception() is not None):
            (number, x, executor), error = self.running.pop(future), future.exception()
            if isinstance(error, BrokenExecutor) and self.skips:
                self.release(executor, is_broken=True)
                yield number, failure(BrokenExecutor("its worker process died")), None
            elif (answer := future.result()) is None:
                self.submit(number, x, executor, with_task=True)
            else:
                self.release(executor, is_broken=False)
                yield number, answer[0], answer[1]

    def release(self, executor: Executor, is_broken: bool) -> None:
        """Notes that `executor` is done with a point."""

    def close(self) -> None:
        for future in self.running:
            future.cancel()
        if self.parcel.calls:
            # No executor can be made to reach each worker, but they take turns.
            try:
                for _ in range(2 * self.count):
                    self.executor.submit(uninstall, self.parcel.token)
            except RuntimeError:
                pass


class OnProcesses(OnExecutor):
    """Each worker is an executor of its own, so that one that dies takes no other point with it."""

    def __init__(self, task: Task, count: int, skips: bool) -> None:
        super().__init__(task, Executor(), count, skips)
        self.workers: list[Any] = []
        self.free: list[Executor] = []

    def room(self, width: int, is_prompt: bool) -> int:
        return self.count - len(self.running)

    def free_executor(self) -> Executor:
        if not self.free:
            # Unlike multiprocessing, loky needs no `if __name__ == "__main__"` and no fork.
            import loky

            self.workers.append(
                loky.ProcessPoolExecutor(1, initializer=_begin, initargs=(os.getpid(),))
            )
            self.free.append(self.workers[-1])
        return self.free.pop()

    def release(self, executor: Executor, is_broken: bool) -> None:
        if is_broken:
            self.workers.remove(executor)
            executor.shutdown()
        else:
            self.free.append(executor)

    def close(self) -> None:
        for worker in self.workers:
            worker.shutdown(kill_workers=True)


def _begin(driver: int) -> None:
    end_with_parent(driver)
