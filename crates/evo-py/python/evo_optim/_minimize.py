"""The one-call form."""

from collections.abc import Callable, Mapping
from concurrent.futures import Executor
from contextlib import closing
from typing import Any, Literal

from numpy.typing import ArrayLike

from ._constraints import Constraints
from ._drive import drive
from ._inputs import read_variables
from ._native import Run, check_variables
from ._objective import Objective
from ._result import Result
from ._settings import Path, Seed, read_settings
from ._workers import Workers, count_slots, evaluation


def minimize(
    fun: Callable[..., Any],
    bounds: Any,
    algorithm: str = "auto",
    options: Mapping[str, Any] | None = None,
    budget: float | None = None,
    seed: Seed = None,
    x0: ArrayLike | None = None,
    args: Any = (),
    constraints: Any = (),
    equality_tolerance: float = 1e-6,
    integrality: ArrayLike | None = None,
    vectorized: bool = False,
    callback: Callable[..., Any] | None = None,
    on_error: Literal["raise", "skip"] = "raise",
    workers: Workers = 1,
    executor: Executor | None = None,
    width: int | None = None,
    journal: Path | None = None,
    *,
    rng: Seed = None,
) -> Result:
    """Finds the global minimum of ``fun(x, *args)`` within ``bounds``.

    Parameters
    ----------
    fun
        Takes a 1-D array, which it may keep or alter, and returns a number or an array of one.
        NaN or infinity counts as a failed evaluation.
    bounds
        A finite ``(lower, upper)`` pair for each variable, or SciPy's ``Bounds``.
    algorithm, options
        The name of an algorithm, and changes to its parameters.
    budget
        The most evaluations. The default is 2,000 for each variable, from 10,000 to 200,000.
    seed, rng
        A number or a NumPy generator, under either name. Without one, a seed is drawn.
    x0
        The first point to evaluate.
    args
        Further arguments of ``fun``. Each worker gets them once.
    constraints
        One or several of SciPy's ``NonlinearConstraint``, ``LinearConstraint`` and ``Bounds``,
        or of dicts with ``type`` and ``fun``. One with scalar limits is called once beforehand,
        in this process, to count its values.
    equality_tolerance
        How far an equality may be off and still hold.
    integrality
        For each variable, whether it takes whole values only.
    vectorized
        Whether ``fun`` and the constraints take an array with a column for each point.
        As in SciPy, workers override it.
    callback
        Called after each batch with the `Result` so far, or as ``callback(xk, convergence)`` with
        the share of the budget spent. Returning True or raising StopIteration ends the run.
    on_error
        Whether an exception from ``fun`` reaches the caller, or counts as a failed evaluation.
    workers
        How many processes evaluate at once, -1 for one on each core, or a function like ``map``.
    executor
        Any ``concurrent.futures.Executor``, such as Dask's ``client.get_executor()``.
    width
        How many points to ask at once; by default, as many as can run at once.
        It changes the result. Where the points are evaluated does not.
    journal
        A file that records each evaluation as it finishes. If it exists, its run is resumed.

    Examples
    --------
    >>> at_least_one = {"type": "ineq", "fun": lambda x: x[0] + x[1] - 1}
    >>> result = minimize(lambda x: x @ x, [(-1, 1)] * 2, constraints=at_least_one, seed=1)
    >>> round(result.fun, 9), result.success
    (0.5, True)
    """
    if on_error not in ("raise", "skip"):
        raise ValueError(f"on_error is {on_error!r}, but must be 'raise' or 'skip'")
    if seed is not None and rng is not None:
        raise TypeError("seed and rng are the same argument; pass one of them")
    if isinstance(algorithm, tuple) and isinstance(args, tuple) and not args:
        # SciPy's third argument.
        algorithm, args = "auto", algorithm
    slots = count_slots(workers, executor)
    seed = rng if seed is None else seed
    settings = read_settings(algorithm, options, budget, seed, width, journal, slots)
    vectorized = vectorized and workers == 1 and executor is None
    variables = read_variables(bounds, integrality, x0)
    check_variables(variables)
    rows = Constraints(constraints, variables, vectorized)
    args = tuple(args) if isinstance(args, tuple | list) else () if args is None else (args,)
    objective = Objective(fun, args, rows, skip_errors=on_error == "skip")

    shape = (rows.inequalities, rows.equalities, equality_tolerance)
    with closing(Run(variables, shape, settings)) as run:
        if vectorized:
            return drive(run, lambda points: enumerate(objective.at_once(points)), callback)
        with evaluation(objective, workers, executor) as evaluate:
            return drive(run, evaluate, callback)
