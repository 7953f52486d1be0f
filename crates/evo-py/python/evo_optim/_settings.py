"""Checks the arguments that all entry points share."""

import json
import os
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from datetime import timedelta
from typing import Any

import numpy as np

from ._numbers import Array, read_flag, read_int, read_number

Seed = (
    int
    | np.random.Generator
    | np.random.RandomState
    | np.random.SeedSequence
    | np.random.BitGenerator
    | None
)
Path = str | os.PathLike[str]


@dataclass(frozen=True)
class Settings:
    """The settings that Rust reads. None means that the caller gave no value, in which case a
    resumed journal supplies it."""

    algorithm: str
    options: str
    budget: int | None
    seed: int | None
    width: int | None
    journal: str | None
    target: float | None
    time: float | None
    stall: int | None
    asynchronous: bool
    retries: int | None
    retry_failed: bool
    earlier: list[str]
    """The paths in `from_journals`."""
    slots: int = 1
    """How many evaluations can run in parallel."""
    limits: Sequence[tuple[int, float, float]] = ()
    fingerprints: Sequence[Sequence[str | None]] = ()
    known: Sequence[tuple[Array, Any]] = ()
    """Points that are already evaluated, with their outcomes."""
    first_points: Sequence[Sequence[float]] = ()
    required: Sequence[int] = ()
    """The indices of the constraint rows that have `keep_feasible`."""
    loss: tuple[str, float, bool] = ("linear", 1.0, False)
    """For a fit: `loss`, `f_scale` and `absolute_sigma`."""


def _plain(value: object) -> object:
    if isinstance(value, np.generic | np.ndarray):
        return value.tolist()
    raise TypeError(f"options contains {value!r}, which cannot be written as JSON")


def read_seed(seed: Seed) -> int | None:
    is_long = isinstance(seed, int) and seed >= 2**64
    if is_long or isinstance(seed, np.random.SeedSequence | np.random.BitGenerator):
        seed = np.random.default_rng(seed)
    if isinstance(seed, np.random.Generator | np.random.RandomState):
        return int.from_bytes(seed.bytes(4), "little")
    return None if seed is None else read_int("seed", seed, 0)


def _seconds(time: float | timedelta) -> float:
    seconds = time.total_seconds() if isinstance(time, timedelta) else read_number("time", time)
    if not seconds >= 0:
        raise ValueError(f"time is {time!r}, but must be a number of seconds, at least 0")
    return seconds


def read_timeout(timeout: float | timedelta | None) -> float | None:
    if timeout is None:
        return None
    seconds = (
        timeout.total_seconds()
        if isinstance(timeout, timedelta)
        else read_number("timeout", timeout)
    )
    if not seconds > 0:
        raise ValueError(f"timeout is {timeout!r}, but must be a number of seconds above 0")
    return seconds


def read_settings(
    algorithm: str = "auto",
    options: Mapping[str, Any] | None = None,
    budget: float | None = None,
    seed: Seed = None,
    width: int | None = None,
    journal: Path | None = None,
    *,
    target: float | None = None,
    time: float | timedelta | None = None,
    stall: int | None = None,
    asynchronous: bool = False,
    retries: int | None = None,
    retry_failed: bool = False,
    from_journals: Path | Iterable[Path] = (),
) -> Settings:
    if not isinstance(algorithm, str):
        raise TypeError(
            f"algorithm is {algorithm!r}, but must be a name; if you meant args, pass it by keyword"
        )
    try:
        parameters = json.dumps(dict(options or {}), default=_plain, allow_nan=False)
    except ValueError:
        raise ValueError(f"options must be finite, but are {options!r}") from None
    earlier = [from_journals] if isinstance(from_journals, str | os.PathLike) else from_journals
    return Settings(
        algorithm=algorithm,
        options=parameters,
        budget=None if budget is None else read_int("budget", budget, 1),
        seed=read_seed(seed),
        width=None if width is None else read_int("width", width, 1),
        journal=None if journal is None else os.fspath(journal),
        target=None if target is None else read_number("target", target),
        time=None if time is None else _seconds(time),
        stall=None if stall is None else read_int("stall", stall, 1),
        asynchronous=read_flag("asynchronous", asynchronous),
        retries=None if retries is None else min(read_int("retries", retries, 0), 2**31),
        retry_failed=read_flag("retry_failed", retry_failed),
        earlier=[os.fspath(path) for path in earlier],
    )
