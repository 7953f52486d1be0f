"""The kinds of variable, and the conversion of a point to the argument of the user's function."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ._choices import fingerprint, index_of_start, labels
from ._native import check_variables
from ._numbers import Array, as_floats, broadcast, plural, read_array, read_flag, read_number


@dataclass(frozen=True)
class Real:
    """A real variable.

    With ``log``, it is searched on a logarithmic scale. With ``step``, it takes only the values
    ``lower``, ``lower + step``, ``lower + 2 * step`` and so on.
    """

    lower: float
    upper: float
    log: bool = False
    step: float | None = None


@dataclass(frozen=True)
class Integer:
    """An integer variable, from ``lower`` to ``upper`` inclusive.

    With ``log``, it is searched on a logarithmic scale.
    """

    lower: float
    upper: float
    log: bool = False


@dataclass(frozen=True)
class Values:
    """A variable that takes one of these numbers, such as a standard size."""

    values: Iterable[float]


@dataclass(frozen=True)
class Choice:
    """A categorical variable: it takes one of these objects, which have no order.

    If ``choices`` is a dict, the variable takes one of its values, and a journal identifies them by
    their keys.
    """

    choices: Iterable[Any] | Mapping[str, Any]


Kind = Real | Integer | Values | Choice


@dataclass(frozen=True)
class Variable:
    """A variable of any kind, in the form that Rust reads."""

    name: str | None
    lower: float = 0.0
    upper: float = 0.0
    integer: bool = False
    log: bool = False
    step: float | None = None
    start: float | None = None
    numbers: list[float] | None = None
    labels: list[str] | None = None
    items: Mapping[float, Any] | None = None
    """For `Values` and `Choice`: maps each coordinate value to the user's object."""
    keys: list[Any] | None = None
    """For a `Choice` that was given a dict: the keys."""

    def value(self, x: float) -> Any:
        return self.items[x] if self.items is not None else int(x) if self.integer else x


class Space:
    """The variables of a problem. If they are `named`, functions get a dict of their values."""

    def __init__(
        self, variables: list[Variable], named: bool, first_points: Iterable[list[float]] = ()
    ) -> None:
        self.variables, self.named, self.first_points = variables, named, list(first_points)

    def by_name(self, x: Array) -> dict[str, Any]:
        pairs = enumerate(zip(self.variables, x.tolist(), strict=False))
        return {v.name or f"x{j}": v.value(value) for j, (v, value) in pairs}

    def argument(self, x: Array) -> Any:
        """Converts a point, or an array with one column per point, to the function's argument."""
        if not self.named:
            return x
        if x.ndim == 1:
            return self.by_name(x)
        return {v.name: _column(v, row) for v, row in zip(self.variables, x, strict=True)}

    def fingerprints(self) -> list[list[str | None]]:
        """For each variable, the fingerprints by which a journal recognizes its choices."""
        return [_fingerprints(variable) for variable in self.variables]

    def shown(self, x: Array) -> dict[str, Any]:
        """The values of `x` by name, or an empty dict if there are neither names nor choices."""
        has_choices = any(variable.labels is not None for variable in self.variables)
        return self.by_name(x) if self.named or has_choices else {}


def _fingerprints(variable: Variable) -> list[str | None]:
    if variable.keys is not None:
        return [None if isinstance(key, str) else fingerprint(key) for key in variable.keys]
    if variable.labels is None or variable.items is None:
        return []
    return [fingerprint(item) for item in variable.items.values()]


def _column(variable: Variable, row: Array) -> Any:
    values = [variable.value(x) for x in row.tolist()]
    return values if variable.labels is not None else np.array(values)


def read_space(bounds: Any, integrality: Any, x0: Any) -> Space:
    named = isinstance(bounds, Mapping)
    if hasattr(bounds, "lb") and hasattr(bounds, "ub"):
        bounds = np.column_stack(
            np.broadcast_arrays(read_array("bounds", bounds.lb), read_array("bounds", bounds.ub))
        )
    if isinstance(bounds, set | frozenset | str) or not np.iterable(bounds):
        raise ValueError("bounds must be a (lower, upper) pair for each variable, or a Bounds")
    if named and not all(isinstance(name, str) for name in bounds):
        raise ValueError("the keys of bounds must be the names of the variables")
    items = bounds.items() if isinstance(bounds, Mapping) else [(None, item) for item in bounds]
    variables = [_read(name, name or f"x[{j}]", item) for j, (name, item) in enumerate(items)]
    if integrality is not None:
        flags = broadcast("integrality", integrality, len(variables), truth=True)
        if not np.isin(flags, (0, 1)).all():
            raise ValueError(
                f"integrality is {integrality!r}, but must be True or False for each variable"
            )
        variables = [
            replace(v, integer=v.integer or (bool(f) and v.items is None))
            for v, f in zip(variables, flags, strict=True)
        ]
    if rows := _several_rows(x0, len(variables)):
        starts = [_with_start(variables, row) for row in rows]
        return Space(starts[0], named, [_first_point(k, it) for k, it in enumerate(starts)])
    return Space(variables if x0 is None else _with_start(variables, x0), named)


def _read(name: str | None, shown: str, item: Any) -> Variable:
    if isinstance(item, Real | Integer):
        lower, upper = (read_number(f"a bound of {shown}", end) for end in (item.lower, item.upper))
        step = (
            None
            if isinstance(item, Integer) or item.step is None
            else read_number(f"the step of {shown}", item.step)
        )
        return Variable(
            name, lower, upper, isinstance(item, Integer), read_flag("log", item.log), step
        )
    if isinstance(item, Values):
        values = _listed(shown, item.values, is_ordered=False)
        numbers = [read_number(f"each value of {shown}", value) for value in values]
        ends = min(numbers, default=0.0), max(numbers, default=0.0)
        return Variable(name, *ends, numbers=numbers, items=dict(zip(numbers, values, strict=True)))
    if isinstance(item, Choice):
        keys = _listed(shown, item.choices, is_ordered=True)
        values = list(item.choices.values()) if isinstance(item.choices, Mapping) else keys
        return Variable(
            name,
            0,
            len(keys) - 1,
            labels=labels(keys),
            keys=keys if isinstance(item.choices, Mapping) else None,
            items={float(j): v for j, v in enumerate(values)},
        )
    # In SciPy, None means unbounded. Read it as infinity, so that it gets the same error.
    is_listed = isinstance(item, list | tuple)
    pair = as_floats([np.inf if end is None else end for end in item] if is_listed else item)
    if pair is None or pair.shape != (2,):
        hint = (
            "; use Values([...]) for a list of numbers, or Choice([...]) for other objects"
            * is_listed
        )
        raise ValueError(
            f"the bounds of {shown} are {item!r}, but must be a (lower, upper) pair{hint}"
        )
    return Variable(name, *pair.tolist())


def _listed(name: str, items: Any, is_ordered: bool) -> list[Any]:
    """`items` as a list. A string is refused because it would be split into letters. If the order
    matters, a set is refused too, because its order changes from run to run."""
    if (
        isinstance(items, str | bytes)
        or not isinstance(items, Iterable)
        or (is_ordered and isinstance(items, set | frozenset))
    ):
        raise ValueError(f"{name} needs a list, but has {items!r}")
    return list(items)


def _several_rows(x0: Any, count: int) -> list[Any]:
    """The points in `x0`, or an empty list if `x0` is a single point (which may be a column)."""
    if isinstance(x0, list | tuple) and x0 and all(isinstance(row, Mapping) for row in x0):
        return list(x0)
    rows = None if x0 is None or isinstance(x0, Mapping) else read_array("x0", x0)
    if rows is None or rows.ndim != 2 or rows.size in (0, count):
        return []
    if rows.shape[1] != count:
        raise ValueError(
            f"each row of x0 has {plural(rows.shape[1], 'value')}, but bounds has {plural(count, 'variable')}"
        )
    return list(rows)


def _first_point(row: int, variables: list[Variable]) -> list[float]:
    if missing := [v.name for v in variables if v.start is None]:
        raise ValueError(f"row {row} of x0 has no value for {missing}")
    try:
        check_variables(variables)
    except ValueError as error:
        raise ValueError(f"in row {row} of x0, {error}") from None
    return [v.start for v in variables if v.start is not None]


def _with_start(variables: list[Variable], x0: Any) -> list[Variable]:
    if isinstance(x0, Mapping):
        if unknown := set(x0) - {variable.name for variable in variables}:
            raise ValueError(f"x0 has names that are not in bounds: {sorted(map(str, unknown))}")
        return [replace(v, start=_start(v, x0[v.name])) if v.name in x0 else v for v in variables]
    start = read_array("x0", x0).ravel()
    if start.size != len(variables):
        raise ValueError(
            f"x0 has {plural(start.size, 'value')}, but bounds has {plural(len(variables), 'variable')}"
        )
    pairs = zip(variables, start.tolist(), strict=True)
    return [replace(v, start=float(np.round(x)) if v.integer else x) for v, x in pairs]


def _start(variable: Variable, value: Any) -> float:
    if variable.labels is None or variable.items is None:
        return read_number(f"the start of {variable.name}", value)
    is_keyed = variable.keys is not None
    return index_of_start(variable.name, value, variable.items, variable.labels, is_keyed)
