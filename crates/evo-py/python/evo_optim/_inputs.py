"""Bounds and returned values, read as SciPy reads them."""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

Array: TypeAlias = NDArray[np.float64]
Variable: TypeAlias = tuple[float, float, bool, float | None]
"""The bounds, whether it is an integer, and its start."""


def read_variables(
    bounds: Any, integrality: ArrayLike | None, x0: ArrayLike | None
) -> list[Variable]:
    if hasattr(bounds, "lb") and hasattr(bounds, "ub"):
        bounds = np.column_stack(np.broadcast_arrays(bounds.lb, bounds.ub))
    try:
        pairs = np.array(list(bounds), dtype=float)
    except (TypeError, ValueError):
        pairs = np.empty(0)
    if pairs.ndim != 2 or pairs.shape[1] != 2:
        raise ValueError("bounds must be a (lower, upper) pair for each variable, or a Bounds")
    count = len(pairs)
    integers = spread("integrality", False if integrality is None else integrality, count) != 0
    starts: list[float | None] = [None] * count
    if x0 is not None:
        start = np.asarray(x0, dtype=float).ravel()
        if start.size != count:
            raise ValueError(f"x0 has {start.size} values, but there are {count} variables")
        starts = np.where(integers, np.round(start), start).tolist()
    return list(zip(*pairs.T.tolist(), integers.tolist(), starts, strict=True))


def spread(name: str, values: ArrayLike, count: int) -> Array:
    """One value for all, or one each."""
    array = np.asarray(values, dtype=float).ravel()
    if array.size not in (1, count):
        raise ValueError(f"{name} has {array.size} values, but must have 1 or {count}")
    return np.broadcast_to(array, count)


def numbers(name: str, returned: Any, count: int | None) -> Array:
    """What a user's function returned, flat. NumPy alone would turn None into NaN."""
    array = np.asarray(returned)
    try:
        if returned is None or array.dtype.kind not in "biufO":
            raise TypeError
        array = array.astype(float).ravel()
    except (TypeError, ValueError):
        raise TypeError(f"{name} must return real numbers, but returned {returned!r}") from None
    if count is not None and array.size != count:
        raise ValueError(f"{name} must return {count} value(s), but returned {array.size}")
    return array
