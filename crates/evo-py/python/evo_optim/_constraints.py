"""SciPy's constraint objects, known by their attributes, as rows g <= 0 and h = 0."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from ._inputs import Array, Variable, numbers, spread

_PROBES = 5


class Constraints:
    """Each part is a function with lower and upper limits on what it returns."""

    def __init__(self, given: Any, variables: list[Variable], vectorized: bool) -> None:
        listed = given if isinstance(given, list | tuple) else [] if given is None else [given]
        self.parts: list[tuple[str, Callable[[Array], Any], int]] = []
        lowers, uppers = [np.empty(0)], [np.empty(0)]
        for index, constraint in enumerate(listed):
            name = f"constraint {index}"
            function, lower, upper = _read(name, constraint)
            count = max(np.size(lower), np.size(upper))
            if count == 1:
                count = _count(name, function, variables, vectorized)
            lowers.append(spread(f"the lower limit of {name}", lower, count))
            uppers.append(spread(f"the upper limit of {name}", upper, count))
            if not np.all(
                (lowers[-1] <= uppers[-1]) & (lowers[-1] < np.inf) & (uppers[-1] > -np.inf)
            ):
                raise ValueError(f"{name} has the limits {lower} and {upper}, which nothing meets")
            self.parts.append((name, function, count))

        low, high = np.concatenate(lowers), np.concatenate(uppers)
        equal = np.flatnonzero(low == high)
        below = np.flatnonzero((low < high) & np.isfinite(high))
        above = np.flatnonzero((low < high) & np.isfinite(low))
        self.inequalities, self.equalities = len(below) + len(above), len(equal)
        self.count = len(low)
        self._sources = np.concatenate([below, above, equal])
        self._limits = np.concatenate([high[below], low[above], high[equal]])
        self._signs = np.repeat([1.0, -1.0, 1.0], [len(below), len(above), len(equal)])

    def rows(self, x: Array) -> Array:
        """The rows at a point, or a line of them for each column of x."""
        points = x.shape[1] if x.ndim == 2 else 1
        values = [
            numbers(name, function(x.copy()), count * points).reshape(count, points)
            for name, function, count in self.parts
        ]
        stacked = np.concatenate([np.empty((0, points)), *values])
        rows: Array = self._signs * (stacked[self._sources].T - self._limits)
        return rows


def _read(name: str, constraint: Any) -> tuple[Callable[[Array], Any], Any, Any]:
    if isinstance(constraint, dict) and constraint.get("type") in ("eq", "ineq"):
        function = partial(_with_arguments, constraint["fun"], tuple(constraint.get("args", ())))
        return function, 0.0, 0.0 if constraint["type"] == "eq" else np.inf
    if not (hasattr(constraint, "lb") and hasattr(constraint, "ub")):
        raise TypeError(
            f"{name} is {constraint!r}, but must be a NonlinearConstraint, a LinearConstraint, "
            "a Bounds, or a dict with 'type' ('eq' or 'ineq') and 'fun'"
        )
    if hasattr(constraint, "fun"):
        return constraint.fun, constraint.lb, constraint.ub
    if hasattr(constraint, "A"):
        return constraint.A.dot, constraint.lb, constraint.ub
    return np.asarray, constraint.lb, constraint.ub


def _with_arguments(function: Callable[..., Any], arguments: tuple[Any, ...], x: Array) -> Any:
    return function(x, *arguments)


def _count(
    name: str, function: Callable[[Array], Any], variables: list[Variable], vectorized: bool
) -> int:
    """Scalar limits do not say how many values there are, so the function is called to see."""
    for attempt in range(1, _PROBES + 1):
        x = np.array([_inside(variable, attempt) for variable in variables])
        try:
            returned = function(x[:, np.newaxis] if vectorized else x)
        except Exception:
            if attempt == _PROBES:
                raise
        else:
            break
    return numbers(name, returned, None).size


def _inside(variable: Variable, attempt: int) -> float:
    lower, upper, integer, start = variable
    if start is not None and attempt == 1:
        return start
    x = lower + (upper - lower) * (0.618 * attempt % 1)
    return float(np.clip(np.round(x), np.ceil(lower), np.floor(upper))) if integer else x
