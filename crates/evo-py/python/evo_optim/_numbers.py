"""Strict conversion of arguments and of the values that the user's functions return. NumPy alone
would read a masked value as 0, None as NaN, and "3" or True as a number."""

import math
from decimal import Decimal
from numbers import Real
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Array: TypeAlias = NDArray[np.float64]


def _items(value: Any, truth: bool) -> Any:
    """`value` as an array or as nested lists of floats, with NaN for masked values."""
    if isinstance(value, float):
        return value
    if isinstance(value, list | tuple | range):
        return [_items(item, truth) for item in value]
    if isinstance(value, Real | Decimal) and not isinstance(value, bool | np.timedelta64):
        try:
            return float(value)
        except OverflowError:
            return math.inf if value > 0 else -math.inf  # type: ignore[operator]
    # Convert other libraries' tensors and SciPy's sparse matrices to arrays.
    array = np.asanyarray(value.toarray() if hasattr(value, "toarray") else value)
    if array.dtype.kind == "O" and array.ndim > 0:
        return _items(array.tolist(), truth)
    if array.dtype.kind == "O" and type(value).__name__ != "NAType" and hasattr(value, "__float__"):
        return float(value)
    if array.dtype.kind not in ("biuf" if truth else "iuf"):
        raise TypeError
    return np.asarray(np.ma.filled(array.astype(float), np.nan))


def as_floats(value: Any, *, truth: bool = False) -> Array | None:
    """`value` as an array, or None if it holds anything but real numbers. `truth` allows
    booleans."""
    try:
        return np.array(_items(value, truth), dtype=float)
    except (TypeError, ValueError):
        return None


def read_array(name: str, value: Any, *, truth: bool = False) -> Array:
    """Converts the argument `name` to an array of real numbers."""
    array = as_floats(value, truth=truth)
    if array is None:
        raise ValueError(f"{name} must contain only real numbers, but is {_shown(value)}")
    return array


def read_number(name: str, value: Any) -> float:
    array = read_array(name, value)
    if array.size != 1:
        raise ValueError(f"{name} must be one number, but is {_shown(value)}")
    return array.item()


def read_returned(name: str, value: Any, count: int | None, *, truth: bool = False) -> Array:
    """Converts a function's return value to an array of the same shape, with `count` numbers if
    given."""
    array = as_floats(value, truth=truth)
    if array is None:
        is_truth = as_floats(value, truth=True) is not None
        hint = "; to use a boolean as 0 or 1, return float(...)" if is_truth else ""
        raise TypeError(f"{name} must return real numbers, but returned {_shown(value)}{hint}")
    if count is not None and array.size != count:
        raise WrongCount(f"{name} must return {plural(count, 'value')}, but returned {array.size}")
    return array


class WrongCount(ValueError):
    """A function has returned too few numbers, or too many."""


def by_point(name: str, array: Array, count: int, points: int) -> Array:
    """Reshapes the output of a vectorized call to one row of `count` values per point."""
    if min(count, points) > 1 and array.shape != (count, points):
        raise WrongCount(
            f"{name} must return an array of shape {(count, points)}, but returned {array.shape}"
        )
    return np.ascontiguousarray(array.reshape(count, points).T)


def broadcast(name: str, values: Any, count: int, *, truth: bool = False) -> Array:
    """Returns `count` values, given either that many or a single one for all."""
    array = read_array(name, values, truth=truth).ravel()
    if array.size not in (1, count):
        allowed = "1" if count == 1 else f"1 or {count}"
        raise ValueError(f"{name} has {array.size} values, but must have {allowed}")
    return np.broadcast_to(array, count)


def read_int(name: str, value: Any, least: int) -> int:
    """Converts an argument to an integer. It accepts 1e4 as well as 10000."""
    is_number = isinstance(value, Real) and not isinstance(value, bool | np.timedelta64)
    if not (is_number and least <= value < math.inf and value % 1 == 0):
        raise ValueError(f"{name} is {value!r}, but must be a whole number, at least {least}")
    if int(value) >= 2**64:
        raise ValueError(f"{name} is {value!r}, but must be less than 2**64")
    return int(value)


def read_flag(name: str, value: Any) -> bool:
    """Converts an argument to a bool. Strings are refused, because even "no" would be true."""
    if value is not None and not (isinstance(value, Real | np.bool_) and value in (0, 1)):
        raise TypeError(f"{name} is {value!r}, but must be True or False")
    return bool(value)


def plural(count: int, noun: str) -> str:
    return f"{count} {noun}{'' if count == 1 else 's'}"


def _shown(value: Any) -> str:
    text = repr(value)
    return text if len(text) <= 200 else text[:200] + "..."
