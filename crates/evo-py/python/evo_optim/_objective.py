"""The user's function with its constraints: what travels to a worker as one task."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, TypeAlias

from ._constraints import Constraints
from ._inputs import Array, numbers

Outcome: TypeAlias = tuple[float, Sequence[float]] | str
"""The value and the constraint rows, or why there are none."""


@dataclass(frozen=True)
class Objective:
    fun: Callable[..., Any]
    args: tuple[Any, ...]
    constraints: Constraints
    skip_errors: bool

    def __call__(self, x: Array) -> Outcome:
        try:
            # The constraints get copies, and go first, because fun may alter x.
            rows = self.constraints.rows(x)[0].tolist() if self.constraints.parts else ()
            value = self.fun(x, *self.args)
        except Exception as error:
            if not self.skip_errors:
                raise
            return _describe(error)
        return (value if isinstance(value, float) else numbers("fun", value, 1).item()), rows

    def at_once(self, points: Array) -> list[Outcome]:
        """A vectorized call, with a column for each point."""
        try:
            rows = self.constraints.rows(points.T).tolist()
            values = self.fun(points.T, *self.args)
        except Exception as error:
            if not self.skip_errors:
                raise
            return [_describe(error)] * len(points)
        return list(zip(numbers("fun", values, len(points)).tolist(), rows, strict=True))


def _describe(error: Exception) -> str:
    text = f"{type(error).__name__}: {error}"[:1000]
    return text.encode(errors="replace").decode()
