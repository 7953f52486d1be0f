"""The arguments that every way of running shares."""

import json
import math
import os
import secrets
from collections.abc import Mapping
from dataclasses import dataclass
from numbers import Real
from typing import Any

import numpy as np

Seed = int | np.random.Generator | np.random.RandomState | None
Path = str | os.PathLike[str]


@dataclass(frozen=True)
class Settings:
    """What the caller left open is None; a journal that exists fills it in."""

    algorithm: str
    options: str
    budget: int | None
    seed: int | None
    width: int | None
    journal: str | None
    drawn_seed: int
    slots: int


def whole(name: str, value: Any, least: int) -> int:
    """Takes 1e4 as well as 10000."""
    is_number = isinstance(value, Real)
    if not (is_number and least <= value < math.inf and value % 1 == 0):
        raise ValueError(f"{name} is {value!r}, but must be a whole number, at least {least}")
    number = int(value)
    if number >= 2**64:
        raise ValueError(f"{name} is {value!r}, but must be less than 2**64")
    return number


def _plain(value: object) -> object:
    if isinstance(value, np.generic | np.ndarray):
        return value.tolist()
    raise TypeError(f"options cannot hold {value!r}")


def read_settings(
    algorithm: str,
    options: Mapping[str, Any] | None,
    budget: float | None,
    seed: Seed,
    width: int | None,
    journal: Path | None,
    slots: int,
) -> Settings:
    if not isinstance(algorithm, str):
        raise TypeError(f"algorithm is {algorithm!r}, but must be a name; pass args by keyword")
    if isinstance(seed, np.random.Generator | np.random.RandomState):
        seed = int.from_bytes(seed.bytes(4), "little")
    try:
        parameters = json.dumps(dict(options or {}), default=_plain, allow_nan=False)
    except ValueError:
        raise ValueError(f"options must be finite, but are {options!r}") from None
    return Settings(
        algorithm=algorithm,
        options=parameters,
        budget=None if budget is None else whole("budget", budget, 1),
        seed=None if seed is None else whole("seed", seed, 0),
        width=None if width is None else whole("width", width, 1),
        journal=None if journal is None else os.fspath(journal),
        drawn_seed=secrets.randbits(32),
        slots=slots,
    )
