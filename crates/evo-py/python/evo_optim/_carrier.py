"""What takes points to where they are evaluated, and brings back the answers."""

from collections.abc import Callable, Iterator
from time import perf_counter
from typing import TypeAlias

from ._numbers import Array
from ._objective import Outcome

Answer: TypeAlias = tuple[int, Outcome, float | None]
"""A point's number, its outcome, and the seconds that it took."""

PATIENCE = 0.1
"""The most seconds that a carrier waits before it lets the driver look around."""
SIGNAL_LAG = 0.25
"""A signal that has ended a worker may be on its way to us for so many seconds."""


class Carrier:
    """The base: it evaluates each batch in one call, in this process."""

    def __init__(self, evaluate: Callable[[Array], list[Outcome]]) -> None:
        self._evaluate = evaluate
        self._batches: list[tuple[list[int], Array]] = []

    def slots(self) -> int | None:
        """How many evaluations can run at once, if that can change."""
        return None

    def room(self, width: int, is_prompt: bool) -> int:
        """How many more points it can take. If it `is_prompt`, none may wait for a worker."""
        return 2**32

    def is_idle(self) -> bool:
        return not self._batches

    def send(self, numbers: list[int], points: Array) -> None:
        self._batches.append((numbers, points))

    def collect(self) -> Iterator[Answer]:
        """The answers that are in, or come soon. An error is raised after them."""
        (numbers, points), started = self._batches.pop(), perf_counter()
        outcomes = self._evaluate(points)
        seconds = (perf_counter() - started) / len(numbers)
        for number, outcome in zip(numbers, outcomes, strict=True):
            yield number, outcome, seconds

    def close(self) -> None:
        """Ends what is under way, and leaves nothing behind."""

    def evaluate_all(self, points: Array, width: int) -> list[tuple[Outcome, float | None]]:
        """For points that no run has asked for."""
        answers: dict[int, tuple[Outcome, float | None]] = {}
        sent = 0
        while len(answers) < len(points):
            if count := min(self.room(width, is_prompt=True), len(points) - sent):
                self.send(list(range(sent, sent + count)), points[sent : sent + count].copy())
                sent += count
            answers |= {number: (outcome, seconds) for number, outcome, seconds in self.collect()}
        return [answers[number] for number in range(len(points))]
