"""The callback and the progress bar."""

import inspect
import sys
import time
from collections.abc import Callable
from datetime import timedelta
from typing import Any

from ._native import Run
from ._result import Result

_BAR = 20
_REFRESH = 0.2


class Watcher:
    """Calling a watcher updates the progress bar, and returns whether the callback asks to stop."""

    def __init__(
        self,
        run: Run,
        result: Callable[[], Result],
        callback: Callable[..., Any] | None,
        progress: bool,
    ) -> None:
        self.run, self.result, self.progress = run, result, progress
        self.callback = None if callback is None else _as_stop_rule(callback)
        self.rounds, self.shown, self.length = 0, time.monotonic(), 0

    def __call__(self) -> bool:
        if self.progress and time.monotonic() > self.shown + _REFRESH:
            self.show()
        if self.callback is None or self.rounds == self.run.rounds():
            return False
        self.rounds = self.run.rounds()
        return self.callback(self.result())

    def show(self, end: str = "") -> None:
        """Draws the progress bar. A carriage return redraws the line in terminals and notebooks."""
        state, (share, left) = self.run.state(with_front=False), self.run.progress()
        best = {
            "feasible": f"best {state['fun']:.7g}",
            "infeasible": f"infeasible by {state['violation']:.2g}",
        }
        parts = [
            f"[{'#' * round(_BAR * share):<{_BAR}}] {share:.0%}",
            f"{state['nfev']:,} run, {state['failures']:,} failed",
            best.get(state["status"], "no value yet"),
        ]
        line = " | ".join(
            parts
            if end or left is None or left > 1e9
            else [*parts, f"{timedelta(seconds=left)} left"]
        )
        print("\r" + line.ljust(self.length), end=end, file=sys.stderr, flush=True)
        self.shown, self.length = time.monotonic(), len(line)

    def close(self) -> None:
        if self.progress:
            self.show(end="\n")


def parameters_of(callback: Callable[..., Any]) -> dict[str, inspect.Parameter]:
    try:
        return dict(inspect.signature(callback).parameters)
    except (TypeError, ValueError):
        return {}


def asks_to_stop(call: Callable[[], Any]) -> bool:
    try:
        return bool(call())
    except StopIteration:
        return True


def _as_stop_rule(callback: Callable[..., Any]) -> Callable[[Result], bool]:
    """Adapts callback(result), and SciPy's callback(intermediate_result) and callback(xk,
    convergence)."""
    parameters = parameters_of(callback)
    takes_two = (
        sum(p.kind != p.KEYWORD_ONLY for p in parameters.values()) >= 2 and callback is not print
    )

    def call(result: Result) -> Any:
        if "intermediate_result" in parameters:
            return callback(intermediate_result=result)
        if "convergence" in parameters:
            return callback(result.x, convergence=result.nfev / result.budget)
        return callback(result.x, result.nfev / result.budget) if takes_two else callback(result)

    return lambda result: asks_to_stop(lambda: call(result))
