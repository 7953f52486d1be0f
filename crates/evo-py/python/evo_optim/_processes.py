"""Evaluates points in our own worker processes, which can be killed and replaced individually."""

import math
import os
import signal
import sys
import time
from collections.abc import Iterator
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, Future, wait
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any

from ._evaluator import POLL_SECONDS, SIGNAL_LAG, Answer, Evaluator
from ._native import end_with_parent
from ._numbers import Array
from ._objective import failure
from ._task_cache import PackedTask, Task, install, run


class _AwakeClock:
    """Counts the seconds for which this process was running. It is read several times a second, so
    a long gap between two readings means that the job was suspended."""

    def __init__(self) -> None:
        self.seconds, self.last = 0.0, time.monotonic()

    def read(self) -> float:
        now = time.monotonic()
        self.seconds += min(now - self.last, 2 * POLL_SECONDS)
        self.last = now
        return self.seconds


def _new_executor() -> Any:
    # Unlike multiprocessing, loky needs no `if __name__ == "__main__"` and no fork.
    import loky

    return loky.ProcessPoolExecutor(1, initializer=_init_worker, initargs=(os.getpid(),))


@dataclass(eq=False)
class _Worker:
    """An executor with a single process, so that a crash affects only one point."""

    executor: Any = field(default_factory=_new_executor)
    pid: int | None = None
    """None until the process has loaded the task."""

    def submit(self, *call: Any) -> Future[Any]:
        future: Future[Any] = Future()
        try:
            future = self.executor.submit(*call)
        except BrokenExecutor as error:
            future.set_exception(error)
        return future


@dataclass
class _Job:
    number: int
    x: Array
    deadline: float
    has_lost_a_worker: bool = False
    started: float = math.inf
    """A reading of `_AwakeClock`, taken after the worker has started and loaded the task."""


class ProcessEvaluator(Evaluator):
    """With `skip_errors`, a point fails if it kills two workers in a row; a single death may have
    an external cause. A point also fails if it takes longer than `timeout` seconds."""

    def __init__(self, task: Task, count: int, skip_errors: bool, timeout: float | None) -> None:
        self.packed, self.count, self.skip_errors = PackedTask(task), count, skip_errors
        self.timeout, self.clock = timeout or math.inf, _AwakeClock()
        self.workers: list[_Worker] = []
        self.free: list[_Worker] = []
        self.running: dict[Future[Any], tuple[_Job, _Worker]] = {}

    def capacity(self, width: int, no_queue: bool) -> int:
        return self.count - len(self.running)

    def is_idle(self) -> bool:
        return not self.running

    def send(self, numbers: list[int], points: Array, deadline: float) -> None:
        for number, x in zip(numbers, points, strict=True):
            # The first point has no deadline, so that a slow start-up still gives one result.
            is_first = not (self.workers or self.packed.calls)
            self.submit(_Job(number, x, math.inf if is_first else deadline))

    def submit(self, job: _Job, worker: _Worker | None = None) -> None:
        worker = worker or (self.free.pop() if self.free else self.new_worker())
        if worker.pid is None:
            job.started = math.inf
            future = worker.submit(_load, self.packed.token, self.packed.pickled)
        else:
            job.started = self.clock.read()
            future = worker.submit(run, *self.packed.call(job.x, False, job.deadline))
        self.running[future] = job, worker

    def new_worker(self) -> _Worker:
        self.workers.append(_Worker())
        return self.workers[-1]

    def collect(self) -> Iterator[Answer]:
        done, _ = wait(self.running, timeout=POLL_SECONDS, return_when=FIRST_COMPLETED)
        if any(isinstance(future.exception(), BrokenExecutor) for future in done):
            time.sleep(SIGNAL_LAG)
            done = {future for future in self.running if future.done()}
        yield from self.end_overdue()
        # Errors come last, so that what has finished is recorded first.
        for future in sorted(done, key=lambda future: future.exception() is not None):
            job, worker = self.running.pop(future)
            if worker.pid is None:
                worker.pid = future.result()
                self.submit(job, worker)
            elif isinstance(future.exception(), BrokenExecutor) and self.skip_errors:
                self.end(worker)
                if job.has_lost_a_worker:
                    yield job.number, failure(BrokenExecutor("its worker process died")), None
                else:
                    job.has_lost_a_worker = True
                    self.submit(job, self.new_worker())
            elif (answer := future.result()) is None:
                # The executor has replaced its process, as loky does when memory grows.
                worker.pid = None
                self.submit(job, worker)
            else:
                self.free.append(worker)
                yield job.number, answer[0], answer[1]

    def end_overdue(self) -> Iterator[Answer]:
        now = self.clock.read()
        for future, (job, worker) in list(self.running.items()):
            if now - job.started > self.timeout and not future.done():
                del self.running[future]
                self.end(worker)
                error = TimeoutError(f"it took longer than the timeout of {self.timeout:g} s")
                yield job.number, failure(error), now - job.started

    def end(self, worker: _Worker) -> None:
        """Ends a worker, and the programs that it has started."""
        self.workers.remove(worker)
        worker.executor.shutdown(kill_workers=True)
        if sys.platform != "win32" and worker.pid is not None:
            with suppress(OSError):
                os.killpg(worker.pid, signal.SIGKILL)

    def close(self) -> None:
        for worker in self.workers:
            worker.executor.shutdown(kill_workers=True)


def _init_worker(driver: int) -> None:
    end_with_parent(driver)


def _load(token: str, pickled: bytes) -> int:
    install(token, pickled)
    return os.getpid()
