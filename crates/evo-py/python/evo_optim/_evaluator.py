"""What takes points to where they are evaluated, and brings back the answers."""

import math
from collections.abc import Callable, Iterator, Sequence
from time import perf_counter
from typing import TypeAlias

from ._numbers import Array
from ._objective import Outcome

Answer: TypeAlias = tuple[int, Outcome | None, float | None]
"""A point's number, its outcome, and the seconds that it took. It has no outcome if it could not
start before its deadline."""

POLL_SECONDS = 0.1
"""The most seconds that a evaluator waits before it lets the driver look around."""
SIGNAL_LAG = 0.25
"""A signal that has ended a worker may be on its way to us for this many seconds."""


class Evaluator:
    """The base: it evaluates each batch in one call, in this process."""

    def __init__(self, evaluate: Callable[[Array, float], Sequence[Outcome | None]]) -> None:
        self._evaluate = evaluate
        self._batches: list[tuple[list[int], Array, float]] = []

    def slots(self) -> int | None:
        """How many evaluations can run at once, if that can change."""
        return None

    def capacity(self, width: int, no_queue: bool) -> int:
        """How many more points it can take. If it `no_queue`, none may wait for a worker."""
        return 2**32

    def is_idle(self) -> bool:
        return not self._batches

    def send(self, numbers: list[int], points: Array, deadline: float) -> None:
        """None of the points may start after the `deadline`, which is a value of `time.time`."""
        self._batches.append((numbers, points, deadline))

    def collect(self) -> Iterator[Answer]:
        """The answers that are in, or come soon. An error is raised after them."""
        (numbers, points, deadline), started = self._batches.pop(), perf_counter()
        outcomes = self._evaluate(points, deadline)
        seconds = (perf_counter() - started) / max(1, sum(it is not None for it in outcomes))
        for number, outcome in zip(numbers, outcomes, strict=True):
            yield number, outcome, seconds

    def close(self) -> None:
        """Ends what is under way, and leaves nothing behind."""

    def evaluate_all(
        self, points: Array, width: int, deadline: float = math.inf
    ) -> dict[int, tuple[Outcome, float | None]]:
        """For points that no run has asked for. The answers are by place, in order, and lack the
        points that could not start before the `deadline`."""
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
