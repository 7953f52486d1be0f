"""The ask-and-tell interface."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ._drive import registered
from ._native import Run
from ._numbers import Array, plural, read_array, read_int, read_number
from ._result import Result, result_of
from ._settings import Path, Seed, read_settings
from ._space import read_space
from ._warnings import warn


class Optimizer:
    """An optimizer for points that you evaluate yourself: `ask` for them, then `tell` the results.

    ``inequalities`` and ``equalities`` are the numbers of constraints ``g <= 0`` and ``h = 0`` whose
    values you pass to `tell` for each point. With several ``objectives``, all minimized, you pass a
    row of values for each point, and the result is a Pareto front, as from `pareto`. The other
    arguments mean what they do in `minimize`.

    >>> optimizer = Optimizer([(-1, 1)] * 2, budget=200, seed=1, width=4)
    >>> while not optimizer.done:
    ...     points = optimizer.ask()
    ...     optimizer.tell([abs(x - 0.3).sum() for x in points])
    >>> optimizer.result.nfev
    200

    >>> optimizer = Optimizer([(0, 3)], integrality=True, objectives=2, seed=1)
    >>> while not optimizer.done:
    ...     optimizer.tell([(k, 3 - k) for (k,) in optimizer.ask()])
    >>> optimizer.result.fun.tolist()
    [[0.0, 3.0], [1.0, 2.0], [2.0, 1.0], [3.0, 0.0]]
    """

    def __init__(
        self,
        bounds: Any,
        algorithm: str = "auto",
        options: Mapping[str, Any] | None = None,
        budget: float | None = None,
        seed: Seed = None,
        x0: ArrayLike | Mapping[str, Any] | None = None,
        *,
        objectives: int = 1,
        inequalities: int = 0,
        equalities: int = 0,
        equality_tolerance: float = 1e-6,
        integrality: ArrayLike | None = None,
        width: int | None = None,
        journal: Path | None = None,
        target: float | None = None,
        time: float | None = None,
        stall: int | None = None,
    ) -> None:
        settings = read_settings(
            algorithm, options, budget, seed, width, journal, target=target, time=time, stall=stall
        )
        counts = read_int("inequalities", inequalities, 0), read_int("equalities", equalities, 0)
        self._objectives = read_int("objectives", objectives, 1)
        shape = *counts, read_number("equality_tolerance", equality_tolerance), self._objectives, 0
        self._space = read_space(bounds, integrality, x0)
        settings = replace(settings, first_points=self._space.first_points)
        if journal is not None:
            settings = replace(settings, fingerprints=self._space.fingerprints())
        self._run = registered(Run(self._space.variables, shape, settings))
        for note in self._run.take_notes():
            warn(note)
        self._constraints = sum(counts)
        self._asked: list[int] = []

    @property
    def done(self) -> bool:
        """Whether the run is over."""
        return not self._run.ask()[0]

    @property
    def result(self) -> Result:
        """The best point so far, or the Pareto front if there are several objectives."""
        return result_of(self._run, self._space)

    def ask(self) -> Any:
        """Returns the points to evaluate next, one per row. There are none once the run is over.

        If the variables have names, the points are a list of dicts. Asking again before `tell`
        returns the same points.
        """
        self._asked, points = self._run.ask()
        return [self._space.by_name(x) for x in points] if self._space.named else points

    def tell(self, values: ArrayLike, constraints: ArrayLike | None = None) -> None:
        """Takes one value for each point of the last `ask`, in the same order.

        NaN, None or a masked value marks a failed evaluation. With several objectives, ``values``
        has one row per point, and a failed row can be None. ``constraints`` has one row per point,
        with the values of the inequalities followed by those of the equalities.
        """
        count = len(self._asked)
        if isinstance(values, list | tuple):
            is_by_rows = self._objectives > 1 and len(values) == count
            missing = [np.nan] * self._objectives if is_by_rows else np.nan
            values = [missing if value is None else value for value in values]
        found = read_array("values", values)
        if self._objectives == 1:
            if found.size != count:
                expected = "1 point was" if count == 1 else f"{count} points were"
                raise ValueError(f"got {plural(found.size, 'value')}, but {expected} asked for")
            found = found.ravel()
        objectives = _rows("values", found, (count, self._objectives))
        limits = read_array("constraints", [] if constraints is None else constraints)
        rows = _rows("constraints", limits, (count, self._constraints))
        asked, self._asked = self._asked, []
        for ticket, own, row in zip(asked, objectives, rows, strict=True):
            self._run.tell(ticket, own, row)

    def close(self) -> None:
        """Releases the journal, so that another run can resume it."""
        self._run.close()


def _rows(name: str, numbers: Array, shape: tuple[int, int]) -> Any:
    """Checks the shape of `numbers`, and returns them as rows. A flat list of objective values is
    accepted only for one point or one objective, because its order would otherwise be ambiguous."""
    is_flat = numbers.ndim <= 1 and (min(shape) <= 1 or name == "constraints")
    if numbers.size != shape[0] * shape[1] or not (is_flat or numbers.shape == shape):
        raise ValueError(f"{name} has the shape {numbers.shape}, but must have {shape}")
    return numbers.reshape(shape).tolist()
