"""A problem file, on any workers."""

import os
import warnings
from collections.abc import Callable, Iterator, Mapping
from concurrent.futures import Executor, ThreadPoolExecutor
from contextlib import ExitStack, closing
from dataclasses import replace
from typing import Any

from ._drive import drive
from ._inputs import Array
from ._native import ProblemFile
from ._objective import Outcome
from ._result import Result
from ._settings import Path, Seed, read_settings
from ._workers import Evaluate, count_slots, evaluation


def run_file(
    path: Path,
    algorithm: str = "auto",
    options: Mapping[str, Any] | None = None,
    budget: float | None = None,
    seed: Seed = None,
    *,
    callback: Callable[..., Any] | None = None,
    workers: int = 1,
    executor: Executor | None = None,
    width: int | None = None,
    journal: Path | None = None,
) -> Result:
    """Optimizes a problem file, as ``evo run`` does. The arguments are those of `minimize`.

    With an executor, the program runs on its workers: in the file's folder if they have it, and
    else in their own. The journal is one that ``evo resume`` and ``evo export`` read.

    A point at which the program fails ranks last, and the first such failure is a warning.
    If it fails at all of the first 20 points, that is a RuntimeError.
    """
    file = ProblemFile.read(os.fspath(path))
    for warning in file.warnings():
        warnings.warn(warning, stacklevel=2)
    slots = count_slots(workers, executor)
    settings = read_settings(algorithm, options, budget, seed, width, journal, slots)
    with closing(file.start(settings)) as run, ExitStack() as stack:
        if executor is None and slots > 1:
            executor = stack.enter_context(ThreadPoolExecutor(slots))
        # Ends the programs of this process, should the run be broken off.
        stack.callback(file.cancel)
        evaluate = stack.enter_context(evaluation(file, 1, executor))
        has_worked = run.solution()["status"] != "failed"
        result = drive(run, _Guard(evaluate, has_worked), callback)
    return replace(result, variables=dict(zip(file.names(), result.x.tolist(), strict=False)))


class _Guard:
    """Reports the first failure, and gives up on a program that never works."""

    def __init__(self, evaluate: Evaluate, has_worked: bool) -> None:
        self.evaluate, self.has_worked, self.faults = evaluate, has_worked, 0

    def __call__(self, points: Array) -> Iterator[tuple[int, Outcome]]:
        for index, outcome in self.evaluate(points):
            yield index, outcome
            if not isinstance(outcome, str):
                self.has_worked = True
                continue
            self.faults += 1
            if self.faults == 1:
                warnings.warn(outcome, RuntimeWarning, stacklevel=4)
            if not self.has_worked and self.faults >= ProblemFile.FAILURES_TO_GIVE_UP:
                raise RuntimeError(f"the program failed at all {self.faults} points: {outcome}")
