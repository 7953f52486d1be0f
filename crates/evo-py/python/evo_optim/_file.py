"""`run_file`, which optimizes a TOML problem file locally or on an executor."""

import os
from collections.abc import Callable, Mapping
from concurrent.futures import Executor, ThreadPoolExecutor
from contextlib import ExitStack, closing
from dataclasses import dataclass, replace
from pathlib import Path as Folder
from typing import Any

from ._drive import registered
from ._native import ProblemFile
from ._numbers import Array
from ._objective import Outcome
from ._result import Result
from ._settings import Path, Seed, read_settings
from ._solve import finish
from ._space import Space, Variable
from ._warnings import warn
from ._workers import SerialEvaluator, cleanup_on_sigterm, count_slots, evaluator_for


@dataclass(frozen=True)
class _Task:
    file: ProblemFile
    root: Folder | None

    def __call__(self, x: Array) -> Outcome:
        return self.file.evaluate(x, self.root)

    def cancel(self) -> None:
        self.file.cancel()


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
    progress: bool = False,
    **others: Any,
) -> Result:
    """Optimizes the problem in a TOML problem file, as ``evo run`` does.

    The arguments mean what they do in `minimize`. You can also pass ``target``, ``time``,
    ``stall``, ``asynchronous``, ``retries``, ``retry_failed`` and ``from_journals``. The ``evo``
    command can read the journal.

    With an executor, the file's program runs on the executor's workers, which are sent the
    templates and the data. It runs in the problem file's folder if that exists on the worker, and
    otherwise in the worker's current folder.

    A point at which the program fails ranks last, and the first such failure gives a warning. If
    the first 20 points all fail, a RuntimeError is raised.
    """
    if others.pop("timeout", None) is not None:
        raise ValueError("run_file takes no timeout; set `timeout` under [program] in the file")
    file = ProblemFile.read(os.fspath(path))
    for warning in file.warnings():
        warn(warning)
    settings = read_settings(algorithm, options, budget, seed, width, journal, **others)
    slots = count_slots(workers, executor, settings.asynchronous or width is not None)
    file.check_workers(1 if executor else slots)
    space = Space([_variable(*variable) for variable in file.variables()], named=True)

    def poll() -> None:
        for text in filter(None, [*run.take_doubts(), run.take_warning(), file.take_hint()]):
            warn(text, RuntimeWarning)

    with cleanup_on_sigterm(), ExitStack() as stack:
        run = stack.enter_context(closing(registered(file.start(replace(settings, slots=slots)))))
        stack.callback(run.close_folders)
        task = _Task(file, run.root())
        if executor is None and file.has_program():
            executor = stack.enter_context(ThreadPoolExecutor(slots))
        # If the run is interrupted, end the programs that this process started.
        stack.callback(file.cancel)
        evaluator = (
            SerialEvaluator(task)
            if executor is None
            else evaluator_for(task, executor, slots, skip_errors=False)
        )
        result = finish(
            run, space, stack.enter_context(closing(evaluator)), callback, progress, poll
        )
        if result.stop == "broken":
            raise RuntimeError(result.message)
        fit = run.state(with_front=False).get("fit")
        rms = file.rms(fit[1]) if fit and len(fit[1]) else result.rms
        return replace(result, folder=run.close_folders(), rms=rms)


def _variable(name: str, choices: list[str] | None) -> Variable:
    items = None if choices is None else {float(place): it for place, it in enumerate(choices)}
    return Variable(name, labels=choices, items=items)
