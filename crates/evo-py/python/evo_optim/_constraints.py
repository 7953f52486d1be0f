"""Converts SciPy's constraints to *rows*: scalar constraints g <= 0, followed by h = 0. The
constraint objects are recognized by their attributes, so SciPy need not be installed."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from ._numbers import Array, broadcast, by_point, read_returned
from ._space import Space, Variable

_PROBES = 5


class Constraints:
    """All the constraints of a problem. Each of its `parts` is one constraint that the user gave: a
    function with lower and upper limits on its values."""

    def __init__(self, given: Any, space: Space, vectorized: bool) -> None:
        is_several = isinstance(given, list | tuple | set | frozenset)
        listed = given if is_several else [] if given is None else [given]
        self.parts: list[tuple[str, Callable[[Array], Any], int, bool]] = []
        """Each is (name, function, number of values, whether the values may be booleans)."""
        lowers, uppers, kept = [np.empty(0)], [np.empty(0)], [np.empty(0)]
        for index, constraint in enumerate(listed):
            name = f"constraint {index}"
            function, lower, upper = _read(name, constraint, space)
            count = max(np.size(lower), np.size(upper))
            if count == 1:
                count = _count(name, function, space.variables, vectorized)
            lowers.append(broadcast(f"the lower limit of {name}", lower, count))
            uppers.append(broadcast(f"the upper limit of {name}", upper, count))
            if not np.all(
                (lowers[-1] <= uppers[-1]) & (lowers[-1] < np.inf) & (uppers[-1] > -np.inf)
            ):
                raise ValueError(f"{name} has the limits {lower} and {upper}, which nothing meets")
            # Refuse booleans if True and False would both satisfy the limits, as with "ineq".
            truth = bool(np.all((lowers[-1] > 0) | (uppers[-1] < 1)))
            self.parts.append((name, function, count, truth))
            keep = getattr(constraint, "keep_feasible", False)
            kept.append(broadcast(f"keep_feasible of {name}", keep, count, truth=True))

        low, high = np.concatenate(lowers), np.concatenate(uppers)
        equal = np.flatnonzero(low == high)
        below = np.flatnonzero((low < high) & np.isfinite(high))
        above = np.flatnonzero((low < high) & np.isfinite(low))
        self.inequalities, self.equalities = len(below) + len(above), len(equal)
        self._sources = np.concatenate([below, above, equal])
        self._limits = np.concatenate([high[below], low[above], high[equal]])
        self._signs = np.repeat([1.0, -1.0, 1.0], [len(below), len(above), len(equal)])
        # The rows that have `keep_feasible`. As in SciPy, it has no effect on equalities.
        self.kept = np.flatnonzero(np.concatenate(kept)[np.concatenate([below, above])])

    def described(self) -> list[tuple[int, float, float]]:
        """For each row: the index of the constraint value that it limits, its sign and its
        limit."""
        columns = self._sources.tolist(), self._signs.tolist(), self._limits.tolist()
        return list(zip(*columns, strict=True))

    def rows(self, x: Array) -> Array:
        """The values of the rows, shaped (points, rows). `x` is a point, or has one column per
        point."""
        points = x.shape[1] if x.ndim == 2 else 1
        values = [
            by_point(
                name,
                read_returned(name, function(x.copy()), count * points, truth=truth),
                count,
                points,
            )
            for name, function, count, truth in self.parts
        ]
        stacked = np.concatenate([np.empty((points, 0)), *values], axis=1)
        rows: Array = self._signs * (stacked[:, self._sources] - self._limits)
        return rows

    def forbid(self, rows: Array) -> Any:
        """For each point in `rows`, whether it violates a constraint that has `keep_feasible`."""
        return ~(rows[:, self.kept] <= 0).all(axis=1)

    def excesses(self, rows: Array) -> Array:
        """The violation of each row, which is 0 where the row is satisfied."""
        excesses = np.maximum(rows, 0.0)
        excesses[..., self.inequalities :] = np.abs(rows[..., self.inequalities :])
        return excesses

    def violations(self, rows: Array) -> list[Array]:
        """For one point: how far each value of each of the user's constraints is beyond its
        limits."""
        counts = [count for _, _, count, _ in self.parts]
        each = np.bincount(self._sources, self.excesses(rows), sum(counts)).astype(float)
        return np.split(each, np.cumsum(counts)[:-1])


def _read(name: str, constraint: Any, space: Space) -> tuple[Callable[[Array], Any], Any, Any]:
    if isinstance(constraint, dict) and constraint.get("type") in ("eq", "ineq"):
        function = partial(_call, constraint["fun"], space, tuple(constraint.get("args", ())))
        return function, 0.0, 0.0 if constraint["type"] == "eq" else np.inf
    if not (hasattr(constraint, "lb") and hasattr(constraint, "ub")):
        raise TypeError(
            f"{name} is {constraint!r}, but must be a NonlinearConstraint, a LinearConstraint, "
            "a Bounds, or a dict with 'type' ('eq' or 'ineq') and 'fun'"
        )
    if hasattr(constraint, "fun"):
        return partial(_call, constraint.fun, space, ()), constraint.lb, constraint.ub
    if hasattr(constraint, "A"):
        return constraint.A.dot, constraint.lb, constraint.ub
    return np.asarray, constraint.lb, constraint.ub


def _call(function: Callable[..., Any], space: Space, arguments: tuple[Any, ...], x: Array) -> Any:
    return function(space.argument(x), *arguments)


def _count(
    name: str, function: Callable[[Array], Any], variables: list[Variable], vectorized: bool
) -> int:
    """Scalar limits do not say how many values there are, so the function is called to see."""
    for attempt in range(1, _PROBES + 1):
        x = np.array([_inside(variable, attempt) for variable in variables])
        try:
            values = function(x[:, np.newaxis] if vectorized else x)
        except Exception:
            if attempt == _PROBES:
                raise
        else:
            break
    return read_returned(name, values, None, truth=True).size


def _inside(variable: Variable, attempt: int) -> float:
    lower, upper, share = variable.lower, variable.upper, 0.618 * attempt % 1
    if variable.start is not None and attempt == 1:
        return variable.start
    if variable.items is not None:
        return list(variable.items)[int(share * len(variable.items))]
    x = lower + (upper - lower) * share
    if variable.step is not None:
        return lower + (x - lower) // variable.step * variable.step
    return float(np.clip(np.round(x), np.ceil(lower), np.floor(upper))) if variable.integer else x
