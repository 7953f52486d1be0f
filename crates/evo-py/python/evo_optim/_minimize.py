"""The one-call forms."""

import warnings
from collections.abc import Callable, Iterable, Mapping
from concurrent.futures import Executor
from datetime import timedelta
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from ._method import also_as_method
from ._numbers import as_floats, read_flag, read_int, read_number
from ._result import Result
from ._settings import Path, Seed
from ._solve import solve
from ._space import Kind
from ._workers import Workers


@also_as_method
def minimize(
    fun: Callable[..., Any],
    bounds: Any,
    algorithm: str = "auto",
    options: Mapping[str, Any] | None = None,
    budget: float | None = None,
    seed: Seed = None,
    x0: ArrayLike | Mapping[str, Any] | None = None,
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
    target: float | None = None,
    time: float | timedelta | None = None,
    stall: int | None = None,
    asynchronous: bool = False,
    progress: bool = False,
    retries: int = 0,
    retry_failed: bool = False,
    from_journals: Path | Iterable[Path] = (),
    timeout: float | timedelta | None = None,
) -> Result:
    """Finds the global minimum of ``fun(x, *args)`` within ``bounds``.

    Parameters
    ----------
    fun
        Takes a 1-D array, which it may keep or alter, and returns a number or an array of one.
        NaN, infinity or a masked value counts as a failed evaluation.
    bounds
        A finite ``(lower, upper)`` pair for each variable, or SciPy's ``Bounds``. In place of a pair
        may stand a `Real`, `Integer`, `Values` or `Choice`, which is its index in the array. With a
        dict of them by name, ``fun`` and the constraints get a dict of the values themselves.
    algorithm, options
        The name of an algorithm, and changes to its parameters.
    budget
        The most evaluations. The default is 2,000 for each variable, from 10,000 to 200,000.
    seed, rng
        A number or a NumPy generator, under either name. Without one, a seed is drawn.
    x0
        The first point to evaluate, or several as rows.
    args
        Further arguments of ``fun``. Each worker gets them once.
    constraints
        One or several of SciPy's ``NonlinearConstraint``, ``LinearConstraint`` and ``Bounds``,
        or of dicts with ``type`` and ``fun``. One with scalar limits is called once beforehand,
        in this process, to count its values. Outside one with ``keep_feasible``, ``fun`` is not
        called, and the point costs no budget.
    equality_tolerance
        How far an equality may be off and still hold.
    integrality
        For each variable, whether it takes whole values only.
    vectorized
        Whether ``fun`` and the constraints take an array with a column for each point.
        As in SciPy, workers override it. The default algorithm then asks for wide batches.
    callback
        Called after each batch with the `Result` so far, or as ``callback(xk, convergence)`` with
        the share of the budget spent. Returning True or raising StopIteration ends the run.
    on_error
        Whether an exception from ``fun`` reaches the caller, or counts as a failed evaluation, as
        does the death of its worker. If a point that has worked then fails too, the run stops.
    workers
        How many processes evaluate at once, -1 for one on each core, or a function like ``map``.
    executor
        Any ``concurrent.futures.Executor``, such as Dask's ``client.get_executor()``.
    width
        How many points to ask at once; by default, as many as can run at once.
        It changes the result. Where the points are evaluated does not.
    journal
        A file that records each evaluation as it finishes. If it exists, its run is resumed.
    target, time, stall
        Stop at a feasible value this good, after this many seconds, or after this many evaluations
        without a better point.
    asynchronous
        Whether a free worker gets a new point at once. The result then depends on the order of
        the answers.
    progress
        Whether to show a progress bar on standard error.
    retries
        How often an evaluation that ``on_error`` skip_errors is tried again first.
    retry_failed
        Whether the points that have failed in a resumed journal are evaluated again.
    from_journals
        Journals of the same function, whose evaluations a new run starts from at no cost.
    timeout
        The most seconds for one evaluation. One that takes longer is ended, with the programs that
        it has started, and counts as failed whatever ``on_error`` is. Time for which the job is
        suspended does not count. Evaluations then run in other processes, even with ``workers=1``.
        It is refused with an executor, a function as ``workers``, or ``vectorized``.

    Examples
    --------
    >>> at_least_one = {"type": "ineq", "fun": lambda x: x[0] + x[1] - 1}
    >>> result = minimize(lambda x: x @ x, [(-1, 1)] * 2, constraints=at_least_one, seed=1)
    >>> round(result.fun, 9), result.success
    (0.5, True)
    """
    if isinstance(algorithm, tuple) and isinstance(args, tuple) and not args:
        # SciPy's third argument.
        algorithm, args = "auto", algorithm
    return solve(count=1, **locals())


def least_squares(
    residuals: Callable[..., Any],
    bounds: Any,
    budget: float | None = None,
    seed: Seed = None,
    *,
    loss: Literal["linear", "soft_l1", "huber", "cauchy"] = "linear",
    f_scale: float = 1.0,
    absolute_sigma: bool = False,
    **others: Any,
) -> Result:
    """Finds the global minimum of the sum of the squares of ``residuals(x, *args)``.

    It takes the other arguments of `minimize` by keyword. The result's ``fun`` is that sum, and it
    has ``rms``, ``standard_errors`` and ``covariance``, which the last few evaluations measure.

    A robust ``loss`` gives less weight to residuals beyond ``f_scale``, as in SciPy, and ``fun`` is
    then twice SciPy's ``cost``. With ``absolute_sigma``, the residuals are taken to be divided by
    their true standard deviations, so the errors are not scaled to their scatter.

    >>> readings = [(0, 1.0), (1, 3.1), (2, 4.9), (3, 7.0)]
    >>> line = lambda p: [p[0] + p[1] * t - y for t, y in readings]
    >>> fit = least_squares(line, [(-100, 100)] * 2, budget=50, seed=1)
    >>> fit.x.round(3).tolist(), fit.standard_errors.round(3).tolist()
    ([1.03, 1.98], [0.079, 0.042])
    """
    _check_form_of_bounds(bounds)
    if not isinstance(loss, str):
        raise TypeError(f"loss is {loss!r}, but must be 'linear', 'soft_l1', 'huber' or 'cauchy'")
    if not 0 < read_number("f_scale", f_scale) < np.inf:
        raise ValueError(f"f_scale is {f_scale!r}, but must be a number above 0")
    loss_settings = loss, float(f_scale), read_flag("absolute_sigma", absolute_sigma)
    return solve(
        residuals, bounds, None, budget=budget, seed=seed, loss_settings=loss_settings, **others
    )


def _check_form_of_bounds(bounds: Any) -> None:
    """SciPy's `least_squares` takes (lower ends, upper ends), and we take a pair for each variable.
    With two variables both have the same shape, and only a list of tuples is plainly ours."""
    is_listed = isinstance(bounds, tuple | list) or (isinstance(bounds, np.ndarray) and bounds.ndim)
    if not is_listed or len(bounds) != 2:
        return
    advice = "Pass Bounds(lower ends, upper ends), or a list with a (lower, upper) tuple for each variable"
    refusal = ValueError(f"bounds looks like SciPy's (lower ends, upper ends). {advice}")
    if isinstance(bounds, tuple) and not isinstance(bounds[0], tuple | Kind):
        raise refusal
    ends = as_floats(bounds)
    if ends is None or ends.ndim != 2 or not (ends[0] < ends[1]).all():
        return
    if ends.shape != (2, 2) or (ends[:, 0] > ends[:, 1]).any():
        raise refusal
    is_ours = isinstance(bounds, list) and all(isinstance(it, tuple) for it in bounds)
    if not is_ours and ends[0, 1] != ends[1, 0]:
        warnings.warn(
            f"bounds is read as the ranges {ends.tolist()}, but SciPy would read it as (lower ends,"
            f" upper ends), which are the ranges {ends.T.tolist()}. {advice}",
            stacklevel=3,
        )


def pareto(
    fun: Callable[..., Any],
    bounds: Any,
    objectives: int = 2,
    constraints: Any = (),
    budget: float | None = None,
    seed: Seed = None,
    **others: Any,
) -> Result:
    """Finds the best trade-offs between the numbers that ``fun(x, *args)`` returns, all minimized.

    It takes the other arguments of `minimize` by keyword, but for ``target``. The result's ``x``
    and ``fun`` have a row for each point of the front.

    >>> front = pareto(lambda k: (k[0], 3 - k[0]), [(0, 3)], integrality=True, seed=1)
    >>> front.fun.tolist()
    [[0.0, 3.0], [1.0, 2.0], [2.0, 1.0], [3.0, 0.0]]
    """
    count = read_int("objectives", objectives, 2)
    return solve(fun, bounds, count, constraints=constraints, budget=budget, seed=seed, **others)
