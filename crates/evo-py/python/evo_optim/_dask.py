"""A batch on Dask. Its executor would submit and fetch point by point, at twice the delay."""

import asyncio
from collections.abc import Iterable, Iterator
from concurrent.futures import Executor
from contextlib import suppress
from typing import Any

from ._inputs import Array
from ._objective import Outcome
from ._parcel import Parcel, install, run

_UNDER_WAY = 0.02
"""Seconds after which a batch has reached the workers, and the scheduler has time to spare."""
_FETCH_PERIOD = 0.1
"""Results that finish within so many seconds are fetched together."""


def client_of(executor: Executor) -> Any:
    """The client behind Dask's executor, and None for any other."""
    is_dask = type(executor).__module__.startswith("distributed.")
    return getattr(executor, "_client", None) if is_dask else None


class OnDask:
    def __init__(self, parcel: Parcel, executor: Executor) -> None:
        self.parcel, self.client = parcel, client_of(executor)
        # What `get_executor` was given, such as `resources`.
        self.placement: dict[str, Any] = getattr(executor, "_kwargs", {})
        self.fetched: list[Any] = []
        self.client.run(install, parcel.token, parcel.pickled, on_error="ignore")

    def submit(self, points: Array, indices: Iterable[int], with_task: bool) -> dict[Any, int]:
        calls = {index: self.parcel.call(points[index], with_task) for index in indices}
        keys = [f"evo-{token}{number:08x}" for token, _, _, number in calls.values()]
        columns = zip(*calls.values(), strict=True)
        futures = self.client.map(run, *columns, key=keys, **self.placement)
        return dict(zip(futures, calls, strict=True))

    def __call__(self, points: Array) -> Iterator[tuple[int, Outcome]]:
        running = self.submit(points, range(len(points)), with_task=False)
        try:
            _wait(running, _UNDER_WAY)
            # Releasing the last batch any sooner would hold this one up.
            self.fetched.clear()
            while running:
                _wait(running, _FETCH_PERIOD)
                failed = [f for f in running if f.status in ("error", "cancelled")]
                finished = [f for f in running if f.status == "finished"]
                self.fetched += finished
                for future, outcome in zip(finished, self.client.gather(finished), strict=True):
                    index = running.pop(future)
                    if outcome is None:
                        running |= self.submit(points, [index], with_task=True)
                    else:
                        yield index, outcome
                # Errors come last, so that what has finished is recorded first.
                self.client.gather(failed)
        finally:
            for future in running:
                future.release()


def _wait(futures: Iterable[Any], seconds: float) -> None:
    from distributed import wait

    with suppress(TimeoutError, asyncio.TimeoutError):
        wait(list(futures), timeout=seconds)
