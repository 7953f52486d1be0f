"""Identifies the objects of a `Choice`, in a journal and in `x0`."""

import copyreg
import hashlib
import weakref
from collections.abc import Mapping, Sequence
from contextlib import suppress
from types import CodeType, FunctionType, ModuleType
from typing import Any

import numpy as np

_MAX_PARTS = 100_000
_MAX_DEPTH = 30

_remembered: dict[int, str] = {}
"""Fingerprints by object id, so that an object that a run modifies remains the same choice."""


def labels(choices: list[Any]) -> list[str]:
    """The names of the choices in a journal. A nameless choice is named by its type and index."""

    def label(place: int, choice: Any, show: Any) -> str:
        text = str(getattr(choice, "__name__", None) or show(choice))
        is_anonymous = " at 0x" in text or text == "<lambda>"
        return f"{type(choice).__name__} {place}" if is_anonymous else text

    plain = [label(place, choice, str) for place, choice in enumerate(choices)]
    if len(set(plain)) == len(plain):
        return plain
    return [label(place, choice, repr) for place, choice in enumerate(choices)]


def fingerprint(choice: Any) -> str:
    """The type and a hash of the contents, which is the same in every process. The fingerprint ends
    with a question mark if part of the object could not be read."""
    if known := _remembered.get(id(choice)):
        return known
    plain = choice.item() if isinstance(choice, np.generic) else choice
    contents = _Contents()
    digest = hashlib.sha256(contents.describe(plain, 0).encode(errors="replace")).hexdigest()
    text = f"{type(plain).__name__}:{digest[:16]}{'' if contents.is_complete else '?'}"
    if not isinstance(choice, np.ndarray | set):
        with suppress(TypeError):
            weakref.finalize(choice, _remembered.pop, id(choice), None)
            _remembered[id(choice)] = text
    return text


class _Contents:
    """Describes an object by its contents. Pickled bytes would not be stable: they depend on the
    order of sets, on which strings are shared, and on the line number of a lambda."""

    def __init__(self) -> None:
        self.is_complete, self.count = True, 0
        self.ancestors: list[int] = []

    def describe(self, value: Any, depth: int) -> str:
        if value is None or type(value) in (bool, int, float, complex, str, bytes):
            return repr(value)
        if id(value) in self.ancestors:
            return f"cycle {self.ancestors.index(id(value))}"
        self.count += 1
        self.ancestors.append(id(value))
        try:
            if depth < _MAX_DEPTH and self.count < _MAX_PARTS:
                # The user's own methods run here, and may raise anything.
                with suppress(Exception):
                    parts = [self.describe(part, depth + 1) for part in _parts(value)]
                    parts = sorted(parts) if isinstance(value, set | frozenset) else parts
                    return f"{type(value).__qualname__}({','.join(parts)})"
            self.is_complete = False
            return "?"
        finally:
            self.ancestors.pop()


def _parts(value: Any) -> Sequence[Any]:
    if type(value) in (list, tuple, set, frozenset):
        return list(value)
    if type(value) is dict:
        return list(value.items())
    if type(value) is np.ndarray and not value.dtype.hasobject:
        return str(value.dtype), value.shape, hashlib.sha256(value.tobytes()).hexdigest()
    if isinstance(value, type | ModuleType):
        return getattr(value, "__module__", None), getattr(value, "__qualname__", value.__name__)
    if isinstance(value, CodeType):
        return value.co_code, value.co_consts, value.co_names
    if isinstance(value, FunctionType):
        # Identify a named function by its name alone: as with the objective, its code may change.
        if "<" not in value.__qualname__ and not value.__closure__:
            return value.__module__, value.__qualname__
        cells = [cell.cell_contents for cell in value.__closure__ or ()]
        return value.__name__, value.__code__, value.__defaults__, value.__kwdefaults__, cells
    reduce = copyreg.dispatch_table.get(type(value))
    reduced = reduce(value) if reduce else value.__reduce_ex__(2)
    if isinstance(reduced, str):
        return getattr(value, "__module__", None), reduced
    # The fourth and fifth elements are iterators over the items of a list or a dict.
    return [*reduced[:3], *(list(items or ()) for items in reduced[3:5])]


def index_of_start(
    variable: str | None, start: Any, items: Mapping[float, Any], names: list[str], is_keyed: bool
) -> float:
    """The index of the choice that `start` means. It looks for the same object, then for a choice
    of that name, then for an equal object. If `is_keyed`, the names are the user's dict keys, and a
    start that is the key of one choice and the value of another is an error."""
    same = [place for place, item in items.items() if item is start]
    equal = [place for place, item in items.items() if _equals(item, start)]
    if not same and equal:
        wanted = fingerprint(start)
        same = [place for place in equal if fingerprint(items[place]) == wanted]
    named = [float(names.index(start))] if isinstance(start, str) and start in names else []
    if is_keyed and named and same and named[0] not in same:
        found = named + same
    else:
        found = (named if is_keyed else []) or same[:1] or named or equal
    if not found:
        raise ValueError(f"the start {start!r} of {variable} is not one of its choices")
    if len(found) > 1:
        raise ValueError(
            f"the start {start!r} of {variable} could be any of its choices"
            f" {[names[int(place)] for place in found]}; pass x0 as a list, with the choice's index"
        )
    return found[0]


def _equals(item: Any, start: Any) -> bool:
    if isinstance(item, np.ndarray) or isinstance(start, np.ndarray):
        return np.array_equal(item, start)
    try:
        return bool(item == start)
    except ValueError:
        # The objects contain arrays, whose comparison has no single truth value.
        return fingerprint(item) == fingerprint(start)
