"""Presents a run the way SciPy's differential evolution does: as generations of a population."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from ._constraints import Constraints
from ._numbers import Array
from ._objective import Outcome

_STALL_PER_VARIABLE = 750
"""A run needs at least this many evaluations per variable without an improvement to end early."""
_STALL_GENERATIONS = 40
"""It also needs this many generations, because a large batch advances a descent by only one
step."""


class _FallbackResult(dict[str, Any]):
    """Replaces `OptimizeResult` if SciPy is not installed."""

    def __getattr__(self, name: str) -> Any:
        try:
            return self[name]
        except KeyError:
            raise AttributeError(name) from None

    def __setattr__(self, name: str, value: Any) -> None:
        self[name] = value


def result_type() -> Callable[..., Any]:
    try:
        from scipy.optimize import OptimizeResult
    except ImportError:
        return _FallbackResult
    made: Callable[..., Any] = OptimizeResult
    return made


class Generations:
    """Keeps the best `size` points so far, and detects when the run has stopped improving."""

    def __init__(
        self, size: int, dimension: int, constraints: Constraints, tolerances: tuple[float, float]
    ) -> None:
        self.size, self.constraints, self.tolerances = size, constraints, tolerances
        self.patience = max(_STALL_PER_VARIABLE * dimension, _STALL_GENERATIONS * size)
        self.members: list[tuple[float, float, int, Array, Array]] = []
        """Each is (violation, value, evaluation number, point, constraint rows)."""
        self.count, self.last_gain, self.reference = 0, 0, (math.inf, math.inf)

    def add(self, x: Array, outcome: Outcome) -> None:
        values, rows = ((outcome,), ()) if isinstance(outcome, float) else outcome[:2]
        value = float(values[0]) if len(values) and math.isfinite(values[0]) else math.inf
        line, violation = np.array(rows), 0.0
        if self.constraints.parts:
            excesses = self.constraints.excesses(line) if len(line) else np.array([np.inf])
            excesses[self.constraints.inequalities :] -= np.minimum(
                excesses[self.constraints.inequalities :], 1e-6
            )
            violation = float(np.nan_to_num(excesses.sum(), nan=np.inf))
        self.count += 1
        self.members.append(
            (violation if value < math.inf else math.inf, value, self.count, x, line)
        )
        if len(self.members) >= 2 * self.size:
            self.sort()

    def sort(self) -> None:
        self.members = sorted(self.members)[: self.size]

    def convergence(self) -> float:
        """The evaluations since the last improvement, as a fraction of the number that ends the
        run."""
        self.sort()
        (violation, value), (relative, absolute) = self.members[0][:2], self.tolerances
        was_violated, was = self.reference
        has_gained = (
            violation < (1 - relative) * was_violated
            if was_violated
            else was - value > absolute + relative * abs(value)
        )
        if has_gained or (was_violated > 0 and violation == 0):
            self.last_gain, self.reference = self.count, (violation, value)
        return (self.count - self.last_gain) / max(self.patience, self.last_gain)

    def result(self, **fields: Any) -> Any:
        self.sort()
        members = self.members + [self.members[-1]] * (self.size - len(self.members))
        violation, value, _, x, line = members[0]
        result = result_type()(x=x.copy(), fun=np.float64(value), **fields)
        result.population = np.array([member[3] for member in members])
        result.population_energies = np.array(
            [np.inf if member[0] else member[1] for member in members]
        )
        if self.constraints.parts and len(line):
            result.constr = self.constraints.violations(line)
            result.constr_violation = result.maxcv = np.max(np.concatenate(result.constr))
        result.success = result.success and violation == 0
        return result
