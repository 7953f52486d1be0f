"""The loop that runs to the end."""

import inspect
from collections.abc import Callable
from typing import Any

from ._native import Run
from ._result import Result, result_of
from ._workers import Evaluate


def drive(run: Run, evaluate: Evaluate, callback: Callable[..., Any] | None) -> Result:
    wants_stop = None if callback is None else _as_stop_rule(callback)
    tell, batches = run.tell, 0
    while True:
        numbers, points = run.ask()
        if not numbers:
            break
        for index, outcome in evaluate(points):
            if isinstance(outcome, str):
                run.tell_failure(numbers[index], outcome)
            else:
                tell(numbers[index], *outcome)
        batches += 1
        if wants_stop is not None and wants_stop(result_of(run, batches)):
            break
    return result_of(run, batches)


def _as_stop_rule(callback: Callable[..., Any]) -> Callable[[Result], bool]:
    """SciPy's two forms: callback(intermediate_result) and callback(xk, convergence)."""
    try:
        parameters = inspect.signature(callback).parameters
    except (TypeError, ValueError):
        parameters = inspect.signature(lambda result: None).parameters

    def call(result: Result) -> Any:
        if "intermediate_result" in parameters:
            return callback(intermediate_result=result)
        if "convergence" in parameters:
            return callback(result.x, convergence=result.nfev / result.budget)
        if (
            sum(p.kind != p.KEYWORD_ONLY for p in parameters.values()) >= 2
            and callback is not print
        ):
            return callback(result.x, result.nfev / result.budget)
        return callback(result)

    def wants_stop(result: Result) -> bool:
        try:
            return bool(call(result))
        except StopIteration:
            return True

    return wants_stop
