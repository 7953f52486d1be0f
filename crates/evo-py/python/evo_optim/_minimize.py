"""The public functions `minimize`, `least_squares` and `pareto`."""

from collections.abc import Callable, Iterable, Mapping
from concurrent.futures import Executor
from datetime import timedelta
from functools import wraps
from typing import Any, Literal, ParamSpec

import numpy as np
from numpy.typing import ArrayLike

from ._method import also_as_method
from ._numbers import as_floats, read_flag, read_int, read_number
from ._result import Result
from ._settings import Path, Seed
from ._solve import solve
from ._space import Kind
from ._warnings import warn
from ._workers import Workers

P = ParamSpec("P")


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
        The objective. It takes a 1-D array, which it may keep or modify, and returns a number or
        an array of one number. NaN, infinity or a masked value counts as a failed evaluation.
    bounds
        A finite ``(lower, upper)`` pair for each variable, or SciPy's ``Bounds``. You can give a
        `Real`, `Integer`, `Values` or `Choice` instead of a pair; the array then holds the index of
        each choice. If ``bounds`` is a dict keyed by variable name, ``fun`` and the constraints get
        a dict of values instead of an array, and that dict holds the chosen objects.
    algorithm, options
        The name of the algorithm, and a dict that overrides its default parameters.
    budget
        The maximum number of evaluations. The default is 2,000 per variable, but at least 10,000
        and at most 200,000.
    seed, rng
        Two names for the same argument: an integer or a NumPy generator. By default a random seed
        is drawn, and the result reports it.
    x0
        The first point to evaluate, or several points as the rows of an array.
    args
        Extra arguments for ``fun``. They are sent to each worker once, not with every point.
    constraints
        One constraint or a list of them. Each is SciPy's ``NonlinearConstraint``,
        ``LinearConstraint`` or ``Bounds``, or a dict with ``type`` and ``fun``. A constraint with
        scalar limits is called once before the run, in this process, to see how many values it
        returns. If a point violates a constraint that has ``keep_feasible``, ``fun`` is not called
        there, and the point does not count toward the budget.
    equality_tolerance
        The largest error with which an equality constraint still counts as met.
    integrality
        For each variable, whether it is an integer.
    vectorized
        Whether ``fun`` and the constraints evaluate many points in one call. They then get an array
        with one column per point, and the default algorithm uses large batches. As in SciPy, this
        is ignored if you pass ``workers``; it is also ignored with an ``executor``.
    callback
        Called after each batch of points with the `Result` so far. SciPy's form
        ``callback(xk, convergence)`` works too, where ``convergence`` is the fraction of the budget
        that is spent. Return True or raise StopIteration to end the run.
    on_error
        With ``"raise"``, an exception from ``fun`` reaches the caller. With ``"skip"``, it counts
        as a failed evaluation, and so does the death of a worker. After many failures in a row, a
        point that worked earlier is evaluated again, and the run stops if that point fails too.
    workers
        The number of processes that evaluate points in parallel, -1 for one per core, or a function
        like ``map``.
    executor
        A ``concurrent.futures.Executor`` that runs the evaluations, such as Dask's
        ``client.get_executor()``.
    width
        The batch size: how many points the algorithm proposes at a time. The default is the number
        of evaluations that can run in parallel. The result depends on the width, but not on where
        the points are evaluated.
    journal
        A file that records each evaluation as it finishes. If the file exists, the run that it
        records is resumed.
    target
        Stop once a feasible point has this value or a lower one.
    time
        Start no more evaluations after this many seconds.
    stall
        Stop after this many evaluations without an improvement.
    asynchronous
        Whether a free worker gets a new point immediately, without waiting for the rest of the
        batch. The result then depends on the order in which evaluations finish.
    progress
        Whether to show a progress bar on standard error.
    retries
        With ``on_error="skip"``, how many times to repeat an evaluation before it counts as failed.
    retry_failed
        When a journal is resumed, whether to evaluate its failed points again.
    from_journals
        Journals of earlier runs on the same function. A new run starts from their evaluations,
        which do not count toward its budget.
    timeout
        The time limit for one evaluation, in seconds. A slower evaluation is killed, along with any
        programs that it started, and counts as failed whatever ``on_error`` is. Time during which
        the job is suspended does not count. With a timeout, evaluations run in separate processes
        even if ``workers=1``. It cannot be combined with ``executor``, ``vectorized``, or a
        function as ``workers``.

    Returns
    -------
    Result
        The best point ``x``, its value ``fun``, and how the run ended.

    Examples
    --------
    >>> at_least_one = {"type": "ineq", "fun": lambda x: x[0] + x[1] - 1}
    >>> result = minimize(lambda x: x @ x, [(-1, 1)] * 2, constraints=at_least_one, seed=1)
    >>> round(result.fun, 9), result.success
    (0.5, True)
    """
    if isinstance(algorithm, tuple) and isinstance(args, tuple) and not args:
        # In SciPy, the third positional argument is `args`.
        algorithm, args = "auto", algorithm
    return solve(count=1, **locals())


def _explain_scipy_call(function: Callable[P, Result]) -> Callable[P, Result]:
    """For SciPy's call, Python would only say "got multiple values for argument 'bounds'"."""

    @wraps(function)
    def checked(*args: P.args, **named: P.kwargs) -> Result:
        if len(args) >= 2 and "bounds" in named:
            raise TypeError(
                "the second argument of evo_optim.least_squares is bounds, not x0 as in SciPy."
                " Call least_squares(residuals, [(lower, upper), ...], x0=x0),"
                " with a finite pair for each variable"
            )
        return function(*args, **named)

    return checked


@_explain_scipy_call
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

    Unlike in SciPy's ``least_squares``, the second argument is ``bounds``, with a
    ``(lower, upper)`` pair for each variable. A starting point is optional; pass it as ``x0=``.
    The other arguments of `minimize` can be passed by keyword too.

    In the result, ``fun`` is the sum of squares and ``residuals`` is the vector. The result also has
    ``rms``, ``standard_errors`` and ``covariance``. The last few evaluations of the budget are used
    to estimate the errors and the covariance.

    As in SciPy, a robust ``loss`` gives less weight to residuals larger than ``f_scale``. ``fun`` is
    then twice SciPy's ``cost``. Set ``absolute_sigma`` if the residuals are already divided by their
    true standard deviations; otherwise the standard errors are scaled to the residuals' scatter.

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
    """Refuses or warns about bounds that seem to be in SciPy's form.

    SciPy's `least_squares` takes (lower ends, upper ends), while ours takes a pair per variable.
    With two variables both forms have the same shape, and only a list of tuples is clearly ours.
    """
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
        warn(
            f"bounds is read as the ranges {ends.tolist()}, but SciPy would read it as (lower ends,"
            f" upper ends), which are the ranges {ends.T.tolist()}. {advice}"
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
    """Finds the Pareto front: the best trade-offs between several objectives, all minimized.

    ``fun(x, *args)`` returns one number for each of the ``objectives``. The other arguments of
    `minimize`, except ``target``, can be passed by keyword. The result's ``x`` and ``fun`` have one
    row for each point of the front.

    >>> front = pareto(lambda k: (k[0], 3 - k[0]), [(0, 3)], integrality=True, seed=1)
    >>> front.fun.tolist()
    [[0.0, 3.0], [1.0, 2.0], [2.0, 1.0], [3.0, 0.0]]
    """
    count = read_int("objectives", objectives, 2)
    return solve(fun, bounds, count, constraints=constraints, budget=budget, seed=seed, **others)
