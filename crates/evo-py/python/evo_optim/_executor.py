"""Evaluates points on an executor that the user supplies."""

import os
import signal
import tempfile
import time
from collections.abc import Iterator
from concurrent.futures import (
    FIRST_COMPLETED,
    BrokenExecutor,
    Executor,
    Future,
    ProcessPoolExecutor,
    ThreadPoolExecutor,
    wait,
)
from contextlib import suppress
from pathlib import Path
from typing import Any

from ._evaluator import POLL_SECONDS, SIGNAL_LAG, Answer, Evaluator
from ._numbers import Array
from ._objective import failure
from ._task_cache import PackedTask, Task, Timed, run, timed, uninstall


class ExecutorEvaluator(Evaluator):
    """A broken executor fails all running points and accepts no more, so its error is always
    raised. With `skip_errors`, the point that killed its worker is first recorded as failed, if it
    is known."""

    def __init__(self, task: Task, executor: Executor, count: int, skip_errors: bool) -> None:
        self.packed, self.executor, self.count = PackedTask(task), executor, count
        self.running: dict[Future[Any], tuple[int, Array, float]] = {}
        can_track = skip_errors and isinstance(executor, ProcessPoolExecutor)
        self.tracker = _CrashTracker(executor) if can_track else None

    def capacity(self, width: int, no_queue: bool) -> int:
        # If the executor does not expose its size, assume that it can run a whole batch.
        is_sized = hasattr(self.executor, "_max_workers")
        return max(0, (self.count if is_sized else max(self.count, width)) - len(self.running))

    def is_idle(self) -> bool:
        return not self.running

    def send(self, numbers: list[int], points: Array, deadline: float) -> None:
        for number, x in zip(numbers, points, strict=True):
            self.submit(number, x, deadline, with_task=False)

    def submit(self, number: int, x: Array, deadline: float, with_task: bool) -> None:
        future: Future[Any] = Future()
        call = self.packed.call
        try:
            if isinstance(self.executor, ThreadPoolExecutor):
                future = self.executor.submit(timed, self.packed.task, x, deadline)
            elif self.tracker:
                where = self.tracker.folder.name, number
                future = self.executor.submit(_run_tracked, *where, *call(x, with_task, deadline))
            else:
                future = self.executor.submit(run, *call(x, with_task, deadline))
        except BrokenExecutor as error:
            # Defer the error, so that finished evaluations are recorded first.
            future.set_exception(error)
        self.running[future] = number, x, deadline

    def collect(self) -> Iterator[Answer]:
        for future, (number, _, deadline) in list(self.running.items()):
            # Cancel queued points: other work may keep the executor busy long after the deadline.
            if time.time() >= deadline and future.cancel():
                del self.running[future]
                yield number, None, None
        done, _ = wait(self.running, timeout=POLL_SECONDS, return_when=FIRST_COMPLETED)
        culprit = None
        if any(isinstance(future.exception(), BrokenExecutor) for future in done):
            time.sleep(SIGNAL_LAG)
            done = {future for future in self.running if future.done()}
            culprit = self.tracker.culprit() if self.tracker else None
        failed = [future for future in done if future.exception() is not None]
        for future in done.difference(failed):
            number, x, deadline = self.running.pop(future)
            if (answer := future.result()) is None:
                self.submit(number, x, deadline, with_task=True)
            else:
                yield number, answer[0], answer[1]
        if any(self.running[future][0] == culprit for future in failed) and culprit is not None:
            yield culprit, failure(BrokenExecutor("its worker process died")), None
        # Errors come last, so that what has finished is recorded first.
        for future in failed:
            future.result()

    def close(self) -> None:
        for future in self.running:
            future.cancel()
        if self.tracker:
            self.tracker.folder.cleanup()
        if self.packed.calls:
            # A call cannot be addressed to one worker, so send enough that each is likely to get one.
            try:
                for _ in range(2 * self.count):
                    self.executor.submit(uninstall, self.packed.token)
            except RuntimeError:
                pass


class _CrashTracker:
    """Finds the point that broke a ProcessPoolExecutor. While a worker evaluates a point, a file
    named after its process holds the point's number."""

    def __init__(self, pool: Executor) -> None:
        self.folder = tempfile.TemporaryDirectory(prefix="evo-", ignore_cleanup_errors=True)
        self.pool = pool

    def culprit(self) -> int | None:
        """The number of the point whose worker died, if that is clear. When one worker dies, the
        pool ends the others with SIGTERM. If several died in another way, the cause may be
        external."""
        processes = dict(getattr(self.pool, "_processes", None) or {})
        dead = [pid for pid, it in processes.items() if it.exitcode not in (None, -signal.SIGTERM)]
        with suppress(OSError, ValueError):
            (pid,) = dead
            return int(Path(self.folder.name, str(pid)).read_text())
        return None


def _run_tracked(folder: str, number: int, *call: Any) -> Timed | None:
    note = Path(folder, str(os.getpid()))
    with suppress(OSError):
        note.write_text(str(number))
    try:
        return run(*call)
    finally:
        with suppress(OSError):
            note.unlink()
