"""What a run returns."""

from dataclasses import dataclass, field
from typing import Any

from ._inputs import Array
from ._native import Run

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
    "stalled": "No better point came for too long.",
    "converged": "The algorithm has converged.",
    "interrupted": "The run was stopped before its end.",
}


@dataclass(frozen=True, eq=False)
class Result:
    """The best point of a run. As in SciPy, ``result["x"]`` is ``result.x``."""

    x: Array
    """The best point."""
    fun: float
    """The objective there; NaN if every evaluation failed."""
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
    """``budget``, ``time``, ``target``, ``stalled``, ``converged`` or ``interrupted``."""
    budget: int
    """With ``seed`` and ``width``, what it takes to repeat the run."""
    seed: int
    width: int
    variables: dict[str, float] = field(default_factory=dict)
    """``x`` by name, for a problem file."""
    uncertainty: float | None = None
    """If the results were found to be noisy, the standard error of ``fun``. Then ``x`` is the
    point believed best, and ``fun`` the mean of repeated evaluations there."""

    def __getitem__(self, name: str) -> Any:
        return vars(self)[name]


def result_of(run: Run, batches: int) -> Result:
    fields = run.solution()
    message = _STATUSES[fields["status"]] + _STOPS[fields["stop"]]
    if fields["uncertainty"] is not None:
        message += _NOISY.format_map(fields)
    return Result(success=fields["status"] == "feasible", message=message, nit=batches, **fields)
