"""The user's function and its constraints, which are sent to a worker as one task."""

import math
import time
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import takewhile
from typing import Any, TypeAlias, cast

import numpy as np

from ._constraints import Constraints
from ._numbers import Array, WrongCount, by_point, plural, read_returned
from ._space import Space

Numbers: TypeAlias = Array | Sequence[float]
Details: TypeAlias = tuple[dict[str, Any], str | None, list[str]]
"""A program's outputs, its folder, and its warnings."""
Outcome: TypeAlias = float | tuple[Numbers, Sequence[float], str | None, Details | None]
"""The result of an evaluation: a plain value, or a tuple of the objectives or residuals (empty
after a failure), the constraint rows, the error message, and the `Details`."""
Raw: TypeAlias = float | Array | str
"""The function's return value, or its error message."""


@dataclass(frozen=True)
class Scattered:
    """A placeholder for an argument that is a Dask future."""

    place: int


@dataclass(frozen=True)
class Objective:
    fun: Callable[..., Any]
    args: tuple[Any, ...]
    space: Space
    constraints: Constraints | None
    count: int | None
    """How many numbers the function must return, or None for a fit."""
    skip_errors: bool
    excuses_errors: bool = False
    """Whether to excuse exceptions at points where SciPy would not have called the function: on a
    bound, or outside a constraint. An excused exception is a failed evaluation, and is not
    raised."""

    def __call__(self, x: Array) -> Outcome:
        if self.constraints is None:
            raw = self.value(self._is_on_a_bound(x) if self.excuses_errors else False, x)
            return raw if type(raw) is float and self.count == 1 else _outcome(raw, ())
        # The constraints get copies, and go first, because fun may alter x.
        outcomes = self._finish(
            x[np.newaxis], [self._rows(x)], lambda excused, points: [self.value(excused, points[0])]
        )
        return cast(Outcome, outcomes[0])

    def with_scattered(self, values: Sequence[Any]) -> "Objective":
        """A copy in which `values` replace the `Scattered` arguments."""
        args = tuple(values[arg.place] if isinstance(arg, Scattered) else arg for arg in self.args)
        return replace(self, args=args)

    def value(self, is_excused: bool, x: Array, points: int = 1) -> Raw:
        """Calls the function at `x`. If `points` is more than 1, `x` has one column per point."""
        try:
            if not is_excused:
                value = self.fun(self.space.argument(x) if self.space.named else x, *self.args)
            else:
                with np.errstate(all="ignore"):
                    return self._read(self.fun(x, *self.args), points)
        except Exception as error:
            if is_excused and not isinstance(error, WrongCount):
                return math.nan
            if not self.skip_errors:
                raise
            return _describe(error)
        return (
            float(value)
            if isinstance(value, float) and self.count == points == 1
            else self._read(value, points)
        )

    def _read(self, value: Any, points: int) -> Raw:
        array = read_returned("fun", value, None)
        if array.size == 1 and not np.isfinite(array).all():
            return array.item() if self.count == points == 1 else math.nan
        read_returned("fun", array, self.count and self.count * points)
        return array.item() if self.count == points == 1 else array

    def _is_on_a_bound(self, x: Array) -> bool:
        pairs = zip(self.space.variables, x.tolist(), strict=True)
        return any(
            not v.integer and v.lower < v.upper and at in (v.lower, v.upper) for v, at in pairs
        )

    def _rows(self, x: Array) -> Array | str:
        """The constraint rows at `x`, or at each of its columns; or an error message."""
        if self.constraints is None:
            return np.empty((1 if x.ndim == 1 else x.shape[1], 0))
        is_excused = self.excuses_errors and any(map(self._is_on_a_bound, np.atleast_2d(x.T)))
        try:
            with np.errstate(all="ignore" if is_excused else None):
                return self.constraints.rows(x)
        except Exception as error:
            if not (self.skip_errors or is_excused):
                raise
            return _describe(error)

    def _finish(
        self,
        points: Array,
        lines: list[Array | str],
        call: Callable[[bool, Array], Iterable[Raw | None]],
    ) -> list[Outcome | None]:
        """Builds the outcomes from `lines`, which holds each point's constraint rows or error
        message. `call` evaluates the points, except where a constraint failed or `keep_feasible`
        forbids it."""
        outcomes: list[Outcome | None] = []
        groups: dict[bool, dict[int, list[float]]] = {False: {}, True: {}}
        for index, line in enumerate(lines):
            rows = [] if isinstance(line, str) else line[0].tolist()
            outcomes.append(((), rows, line if isinstance(line, str) else None, None))
            if not (
                isinstance(line, str) or (self.constraints and self.constraints.forbid(line)[0])
            ):
                groups[self.excuses_errors and self._is_outside(points[index], line)][index] = rows
        for is_excused, group in groups.items():
            raws = list(call(is_excused, points[list(group)])) if group else []
            if len(raws) != len(group):
                raise RuntimeError(
                    f"workers returned {plural(len(raws), 'result')} for {plural(len(group), 'point')};"
                    f" did the function raise StopIteration?"
                )
            for (index, rows), raw in zip(group.items(), raws, strict=True):
                outcomes[index] = None if raw is None else _outcome(raw, rows)
        return outcomes

    def _is_outside(self, x: Array, line: Array) -> bool:
        holds = self.constraints is None or (self.constraints.excesses(line) == 0).all()
        return not holds or self._is_on_a_bound(x)

    def evaluate_with_map(
        self, workers: Callable[..., Iterable[Any]], points: Array, deadline: float
    ) -> list[Outcome | None]:
        """Evaluates points through a function like `map`. As in SciPy, the constraints run in this
        process, so they need not be picklable. A point that cannot start before `deadline` gets
        None."""
        bare = replace(self, constraints=None)
        lines = [self._rows(x) for x in takewhile(lambda _: time.time() < deadline, points)]
        outcomes = self._finish(
            points,
            lines,
            lambda excused, them: workers(partial(bare.value_before, deadline, excused), them),
        )
        return outcomes + [None] * (len(points) - len(lines))

    def value_before(self, deadline: float, is_excused: bool, x: Array) -> Raw | None:
        return self.value(is_excused, x) if time.time() < deadline else None

    def evaluate_vectorized(self, points: Array, deadline: float) -> list[Outcome | None]:
        """Evaluates points in a vectorized call, with one column per point."""
        rows = self._rows(points.T)
        lines: list[Array | str] = (
            [rows] * len(points) if isinstance(rows, str) else list(rows[:, np.newaxis])
        )
        if isinstance(rows, str) and self.excuses_errors:
            lines = [self._rows(x[:, np.newaxis]) for x in points]
        if time.time() >= deadline:
            return [None] * len(points)
        return self._finish(points, lines, self._columns)

    def _columns(self, is_excused: bool, points: Array) -> list[Raw]:
        raw = self.value(is_excused, points.T.copy(), len(points))
        if not isinstance(raw, np.ndarray):
            return [raw] * len(points)
        return list(by_point("fun", raw, max(1, raw.size // len(points)), len(points)))


def _outcome(raw: Raw, rows: Sequence[float]) -> Outcome:
    if isinstance(raw, str):
        return (), rows, raw, None
    if isinstance(raw, float):
        return (() if math.isnan(raw) else (raw,)), rows, None, None
    return np.ascontiguousarray(raw).ravel(), rows, None, None


def failure(error: BaseException) -> Outcome:
    return (), (), _describe(error), None


def _describe(error: BaseException) -> str:
    text = f"{type(error).__name__}: {error}"[:1000]
    return text.encode(errors="replace").decode()
