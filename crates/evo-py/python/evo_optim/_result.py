"""What a run returns."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from ._native import Run
from ._numbers import Array
from ._space import Space

_STATUSES = {
    "feasible": "",
    "infeasible": "No point met every constraint; x is the least violating one. ",
    "failed": "No evaluation gave a finite number. ",
}
_NOISY = (
    " The results are noisy: x is the point believed best, and fun is the mean of repeated"
    " evaluations there, {fun:.6g} ± {uncertainty:.2g}."
)
_STOPS = {
    "budget": "The budget is spent.",
    "time": "The time is up.",
    "target": "The target is reached.",
    "stalled": "No better point was found within the stall limit.",
    "converged": "The algorithm has converged.",
    "unmet": "Too many points in a row broke a constraint that has to be kept.",
    "interrupted": "The run was stopped before its end.",
    "outage": "The run has stopped: {fault}",
    "broken": "The run has stopped: {fault}",
    "error": "The run has stopped: {fault}",
}
_IDLE = " The workers were busy {busy:.0%} of the time; with asynchronous=True they would not wait for each other."


@dataclass(frozen=True, eq=False)
class Result(Mapping[str, Any]):
    """The best point of a run. It is also a mapping: as in SciPy, ``result["x"]`` is ``result.x``.

    With several objectives, ``x`` and ``fun`` have a row for each point of the front, and
    ``variables`` and ``outputs`` are lists.
    """

    x: Array
    """The best point."""
    fun: Any
    """The value of the objective at ``x``; NaN if every evaluation failed."""
    success: bool
    """Whether ``x`` has a value and meets every constraint."""
    message: str
    """How the run ended, in words."""
    violation: float
    """The summed violation of the constraints at ``x``."""
    nfev: int
    """How many evaluations were made, those in a resumed journal included."""
    nit: int
    """How many batches this call evaluated."""
    failures: int
    """How many evaluations gave no finite number."""
    status: str
    """``feasible``, ``infeasible`` or ``failed``."""
    stop: str
    """Why the run ended: ``budget``, ``time``, ``target``, ``stalled``, ``converged``,
    ``interrupted``, ``unmet``, ``outage``, ``broken`` or ``error``."""
    budget: int
    """The number of evaluations allowed. Pass it with ``seed`` and ``width`` to repeat the run."""
    seed: int
    """The seed that was given or drawn."""
    width: int
    """The number of points in a batch."""
    variables: Any = field(default_factory=dict)
    """The best value of each variable by name, if the variables have names or choices."""
    uncertainty: float | None = None
    """If the results were found to be noisy, the standard error of ``fun``. Then ``x`` is the
    point believed best, and ``fun`` the mean of repeated evaluations there."""
    outputs: Any = field(default_factory=dict)
    """For a problem file, the outputs and the definitions at ``x``."""
    folder: Path | None = None
    """For a problem file with templates, the folder that was kept."""
    busy: float = 1.0
    """The share of the workers' time that went into evaluations."""
    certain: bool = False
    """Whether every possible point was evaluated. It says nothing of those that failed."""
    rms: float | None = None
    """For a fit, the root mean square of the residuals."""
    standard_errors: Any = None
    """For a fit, the standard error of each variable, as a dict if the variables have names and
    otherwise as an array. It is NaN where the data do not determine it, and ``message`` says why."""
    covariance: Array | None = None
    """For a fit, the covariance matrix, in the order of the variables. It is NaN where a standard
    error is."""
    correlations: Array | None = None
    """For a fit, the correlation coefficients, laid out as the covariance is."""
    chi_square: float | None = None
    """For a fit, the sum of the squares of the residuals, without any robust loss. It is weighted
    if the residuals are divided by their sigmas."""
    reduced_chi_square: float | None = None
    """``chi_square`` divided by the degrees of freedom."""
    residuals: Array | None = None
    """For a fit, the residuals at ``x``."""
    skipped: int = 0
    """How many points were not evaluated, because they broke a constraint that has to be kept."""

    def __getitem__(self, name: str) -> Any:
        return vars(self)[name]

    def __iter__(self) -> Iterator[str]:
        return iter(vars(self))

    def __len__(self) -> int:
        return len(vars(self))

    # A mapping would compare by its arrays, and could not be hashed.
    __eq__ = object.__eq__
    __hash__ = object.__hash__


def result_of(run: Run, space: Space) -> Result:
    state = run.state(with_front=True)
    parts = [_STATUSES[state["status"]], _STOPS[state["stop"]], _certainty(state)]
    parts += [_NOISY * (state["uncertainty"] is not None), _IDLE * state.pop("is_idle")]
    state["message"] = "".join(parts).format_map(state)
    state["success"] = state["status"] == "feasible" and state["fault"] is None
    state["variables"] = space.shown(state["x"])
    del state["fault"], state["has_failures"]
    if fit := state.pop("fit", None):
        _add_fit(state, space, *fit)
    if front := state.pop("front", None):
        _add_front(state, space, *front)
    return Result(**state)


def _certainty(state: dict[str, Any]) -> str:
    if not state["certain"]:
        return ""
    if state["status"] == "failed":
        return " Every possible point was tried."
    if state["has_failures"]:
        return " Every possible point was tried, so of those that gave a value this one is certain to be the best."
    return " Every possible point was tried, so the answer is certain."


def _add_fit(
    state: dict[str, Any],
    space: Space,
    rows: int,
    free: int,
    residuals: Array,
    precision: dict[str, Any] | None,
) -> None:
    count, measured = len(space.variables), precision or {}
    errors = np.array(measured.get("standard_errors", [None] * count), dtype=float)
    names = [variable.name for variable in space.variables]
    state["standard_errors"] = (
        dict(zip(names, errors.tolist(), strict=True)) if space.named else errors
    )
    for name in ("covariance", "correlations"):
        state[name] = np.array(measured.get(name) or [[None] * count] * count, dtype=float)
    squares = float(residuals @ residuals) if len(residuals) else state["fun"]
    reduced = squares / (rows - free) if rows > free else None
    state["chi_square"], state["reduced_chi_square"] = (
        squares,
        measured.get("reduced_chi_square", reduced),
    )
    state["rms"], state["residuals"] = (
        (squares / rows) ** 0.5,
        residuals if len(residuals) else None,
    )
    remarks = measured.get("remarks", ["The standard errors were not measured."])
    state["message"] = " ".join([state["message"], *remarks])


def _add_front(state: dict[str, Any], space: Space, objectives: int, points: list[Any]) -> None:
    state["x"] = np.array([x for _, x, _ in points]).reshape(len(points), len(space.variables))
    state["fun"] = np.array([values for _, _, values in points]).reshape(len(points), objectives)
    state["variables"] = [space.shown(x) for x in state["x"]]
    state["outputs"] = [outputs for outputs, _, _ in points]
