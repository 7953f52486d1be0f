"""Evaluates points on Dask through its client. Dask's executor would submit and fetch them one by
one, which doubles the latency."""

import asyncio
import queue
import time
from collections.abc import Iterator, Sequence
from concurrent.futures import Executor
from contextlib import suppress
from dataclasses import replace
from typing import Any, TypeAlias

from . import _task_cache
from ._evaluator import POLL_SECONDS, Answer, Evaluator
from ._numbers import Array
from ._objective import Objective, Scattered, failure
from ._task_cache import PackedTask, Task, Timed

_Point: TypeAlias = tuple[int, Array, float]
"""A point's number, coordinates and deadline."""

_GATHER_SECONDS = 0.005
"""Results that arrive within this time are fetched together, unless workers are waiting for
points."""
_CHECK_SECONDS = 1.0
"""How often the driver checks the cluster's size, and how often a worker checks the lease."""


def client_of(executor: Executor | None) -> Any:
    """The client behind Dask's executor, and None for any other."""
    is_dask = type(executor).__module__.startswith("distributed.")
    return getattr(executor, "_client", None) if is_dask else None


def count_threads(executor: Executor) -> int:
    """The total number of threads on the workers that the executor may use."""
    threads, named = client_of(executor).nthreads(), getattr(executor, "_kwargs", {}).get("workers")
    own = [
        threads[address]
        for address in ([named] if isinstance(named, str) else named or [])
        if address in threads
    ]
    return int(sum(own or threads.values()))


class DaskEvaluator(Evaluator):
    def __init__(self, task: Task, executor: Executor, skip_errors: bool) -> None:
        from distributed import Future

        self.executor, self.client, self.skip_errors = executor, client_of(executor), skip_errors
        # The options that were passed to `get_executor`, such as `resources`.
        self.placement: dict[str, Any] = dict(getattr(executor, "_kwargs", {}))
        if isinstance(task, Objective) and (
            futures := [a for a in task.args if isinstance(a, Future)]
        ):
            places = iter(range(len(futures)))
            args = tuple(Scattered(next(places)) if isinstance(a, Future) else a for a in task.args)
            task, self.placement["scattered"] = replace(task, args=args), futures
        self.packed = PackedTask(task)
        self.running: dict[Any, _Point] = {}
        # Dask blames every point that was on a worker when it died, so each suspect is rerun alone.
        self.suspects: list[_Point] = []
        self.isolated: _Point | None = None
        self.done: queue.SimpleQueue[Any] = queue.SimpleQueue()
        self.fetched: list[Any] = []
        self.threads, self.counted, self.no_queue = (
            count_threads(executor),
            time.monotonic(),
            False,
        )
        # The lease is a dummy Dask task. The scheduler drops it when this client goes away, even by
        # a crash, which tells the workers to clean up.
        self.lease = self.client.submit(int, key=f"evo-lease-{self.packed.token}")
        self.client.run(_install, self.packed.token, self.packed.pickled, on_error="ignore")

    def slots(self) -> int | None:
        if time.monotonic() > self.counted + _CHECK_SECONDS:
            self.threads, self.counted = count_threads(self.executor), time.monotonic()
        return self.threads or None

    def capacity(self, width: int, no_queue: bool) -> int:
        # Queued points hide the scheduler's latency, and make an adaptive cluster scale up.
        self.no_queue = no_queue
        if self.suspects or self.isolated:
            return 0
        most = self.threads or width if no_queue else 4 * max(self.threads, width)
        return max(0, most - len(self.running))

    def is_idle(self) -> bool:
        return not (self.running or self.suspects)

    def send(
        self,
        numbers: list[int],
        points: Array | list[Array],
        deadline: float,
        with_task: bool = False,
    ) -> None:
        calls = [self.packed.call(x, with_task, deadline) for x in points]
        keys = [f"evo-{token}{number:08x}" for token, *_, number in calls]
        futures = self.client.map(_run, *zip(*calls, strict=True), key=keys, **self.placement)
        for future, number, x in zip(futures, numbers, points, strict=True):
            self.running[future] = number, x, deadline
            future.add_done_callback(self.done.put)

    def wait(self) -> list[Any]:
        done: list[Any] = []
        deadline = time.monotonic() + POLL_SECONDS
        with suppress(queue.Empty):
            while len(done) < len(self.running):
                left = max(0.0, deadline - time.monotonic())
                done.append(
                    self.done.get(
                        timeout=left
                        if not done
                        else 0
                        if self.no_queue
                        else min(left, _GATHER_SECONDS)
                    )
                )
        return done

    def collect(self) -> Iterator[Answer]:
        from distributed import KilledWorker

        if self.suspects and not self.running:
            number, x, deadline = self.isolated = self.suspects.pop(0)
            self.send([number], [x], deadline)
        done = self.wait()
        # Keep the futures until the next call: releasing them sooner would delay the next points.
        self.fetched = finished = [
            future for future in done if future.status not in ("error", "cancelled")
        ]
        for future, answer in zip(finished, self.client.gather(finished), strict=True):
            number, x, deadline = self.running.pop(future)
            if answer is None:
                self.send([number], [x], deadline, with_task=True)
            else:
                self.isolated = None
                yield number, answer[0], answer[1]
        # Errors come last, so that what has finished is recorded first.
        for future in [future for future in done if future in self.running]:
            try:
                future.result()
            except KilledWorker as error:
                if not self.skip_errors:
                    raise
                point = self.running.pop(future)
                if self.isolated is None:
                    self.suspects.append(point)
                else:
                    self.isolated = None
                    yield point[0], failure(error), None

    def close(self) -> None:
        for future in [*self.running, self.lease]:
            future.release()
        # If the cluster is gone, there is nothing left to clean up.
        with suppress(Exception):
            self.client.run(_uninstall, self.packed.token, on_error="ignore")


def _install(token: str, pickled: bytes, dask_worker: Any) -> None:
    if not _task_cache.is_installed(token):
        _task_cache.install(token, pickled)
        dask_worker.loop.add_callback(_watch_lease, dask_worker, token)


async def _uninstall(token: str) -> None:
    # Running programs are given time to exit, which must not block the worker's event loop.
    await asyncio.to_thread(_task_cache.uninstall, token)


async def _watch_lease(worker: Any, token: str) -> None:
    """Uninstalls the task from this worker once the scheduler has dropped its lease."""
    lease = f"evo-lease-{token}"
    while _task_cache.is_installed(token):
        await asyncio.sleep(_CHECK_SECONDS)
        with suppress(OSError, RuntimeError):
            if (await worker.scheduler.get_task_status(keys=[lease]))[lease] is None:
                await _uninstall(token)


def _run(
    token: str,
    x: bytes,
    pickled: bytes | None,
    deadline: float,
    number: int,
    scattered: Sequence[Any] = (),
) -> Timed | None:
    if pickled is not None:
        from distributed import get_worker

        _install(token, pickled, get_worker())
    return _task_cache.run(token, x, None, deadline, number, scattered)
