"""The base class of evaluators, which send points to be evaluated and collect the outcomes."""

import math
from collections.abc import Callable, Iterator, Sequence
from time import perf_counter
from typing import TypeAlias

from ._numbers import Array
from ._objective import Outcome

Answer: TypeAlias = tuple[int, Outcome | None, float | None]
"""A point's number, its outcome, and its duration in seconds. The outcome is None if the evaluation
could not start before its deadline."""

POLL_SECONDS = 0.1
"""The longest that an evaluator waits for results before it returns control to the driver."""
SIGNAL_LAG = 0.25
"""How many seconds to wait after a worker dies, in case the same signal is about to reach us."""


class Evaluator:
    """Evaluates each batch with one call in this process. Subclasses send the points elsewhere."""

    def __init__(self, evaluate: Callable[[Array, float], Sequence[Outcome | None]]) -> None:
        self._evaluate = evaluate
        self._batches: list[tuple[list[int], Array, float]] = []

    def slots(self) -> int | None:
        """How many evaluations can run in parallel now, or None if that number never changes."""
        return None

    def capacity(self, width: int, no_queue: bool) -> int:
        """How many more points can be sent. With `no_queue`, each must find a free worker."""
        return 2**32

    def is_idle(self) -> bool:
        return not self._batches

    def send(self, numbers: list[int], points: Array, deadline: float) -> None:
        """Submits points. None of them may start after `deadline`, a `time.time` value."""
        self._batches.append((numbers, points, deadline))

    def collect(self) -> Iterator[Answer]:
        """Yields the answers that are ready or arrive shortly. Any error is raised after them."""
        (numbers, points, deadline), started = self._batches.pop(), perf_counter()
        outcomes = self._evaluate(points, deadline)
        seconds = (perf_counter() - started) / max(1, sum(it is not None for it in outcomes))
        for number, outcome in zip(numbers, outcomes, strict=True):
            yield number, outcome, seconds

    def close(self) -> None:
        """Cancels pending evaluations and cleans up."""

    def evaluate_all(
        self, points: Array, width: int, deadline: float = math.inf
    ) -> dict[int, tuple[Outcome, float | None]]:
        """Evaluates points outside the run's own loop. Returns the answers by row index, in order,
        without the points that could not start before `deadline`."""
        answers: dict[int, tuple[Outcome, float | None]] = {}
        sent = 0
        while sent < len(points) or not self.is_idle():
            if count := min(self.capacity(width, no_queue=True), len(points) - sent):
                batch = points[sent : sent + count].copy()
                self.send(list(range(sent, sent + count)), batch, deadline)
                sent += count
            for number, outcome, seconds in self.collect():
                if outcome is not None:
                    answers[number] = outcome, seconds
        return dict(sorted(answers.items()))
