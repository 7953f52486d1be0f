"""A `curve_fit` with SciPy's arguments, results and exception types."""

import inspect
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ._fit_search import Model, search
from ._numbers import Array, plural, read_int
from ._settings import Seed, read_seed
from ._warnings import warn

_TUNING = {
    *("ftol", "xtol", "gtol", "epsfcn", "factor", "diag", "col_deriv", "Dfun", "x_scale"),
    *("diff_step", "tr_solver", "tr_options", "jac_sparsity", "verbose", "workers"),
}
"""Options that only tune SciPy's own solvers. They do not change the optimum, so they are
ignored."""


def curve_fit(
    f: Callable[..., Any],
    xdata: Any,
    ydata: ArrayLike,
    p0: ArrayLike | None = None,
    sigma: ArrayLike | None = None,
    absolute_sigma: bool = False,
    check_finite: bool | None = None,
    bounds: Any = (-np.inf, np.inf),
    method: str | None = None,
    jac: Any = None,
    *,
    full_output: bool = False,
    nan_policy: str | None = None,
    budget: float | None = None,
    seed: Seed = 0,
    **kwargs: Any,
) -> tuple[Any, ...]:
    """Fits ``f(xdata, *parameters)`` to ``ydata``, and returns the parameters and their covariance.

    This replaces ``scipy.optimize.curve_fit``. It first fits locally from ``p0``. It then searches
    for a better optimum within a factor of 100 of ``p0``, or within ``bounds`` if they are finite.
    It prefers another optimum only if chi-square is lower there by more than four times the variance
    of a residual.

    ``budget`` or ``maxfev`` limits how often the search calls ``f``. The covariance takes about 10
    more calls per parameter. ``jac``, ``method`` and SciPy's tolerances do not affect the search.
    An exception from ``f`` at ``p0`` reaches the caller; elsewhere it counts as a failed evaluation.

    >>> t = np.linspace(0, 10, 50)
    >>> wave = lambda t, height, frequency: height * np.sin(frequency * t)
    >>> popt, pcov = curve_fit(wave, t, 2 * np.sin(3 * t), p0=[1, 1])
    >>> popt.round(6).tolist()
    [2.0, 3.0]
    """
    start, lower, upper = _read_start(f, p0, bounds)
    is_bounded = bool(np.isfinite([lower, upper]).any())
    method = method or ("trf" if is_bounded else "lm")
    limit, loss = _read_options(method, is_bounded, len(start), kwargs)
    x, y, sigmas = _read_data(xdata, ydata, sigma, check_finite, nan_policy)
    if method == "lm" and y.size != 1 and len(start) > y.size:
        raise TypeError(
            f"The number of func parameters={len(start)} must not exceed the number of data points={y.size}"
        )
    if not ((lower <= start) & (start <= upper)).all():
        raise ValueError("Initial guess is outside of provided bounds")
    weigh = _whitener(sigmas, y.size)
    size = float(np.linalg.norm(weigh(y)))
    model = Model(
        lambda p: weigh(f(x, *p) - y), start, (lower, upper), size, loss, bool(absolute_sigma)
    )
    if budget is not None:
        limit = read_int("budget", budget, 1)
    popt, precision = search(model, limit, read_seed(seed))

    pcov = np.array(precision["covariance"], dtype=float)
    if pcov.shape != (len(start),) * 2 or np.isnan(pcov).any():
        pcov = np.full((len(start),) * 2, np.inf)
        _warn(
            " ".join(
                ["Covariance of the parameters could not be estimated.", *precision["remarks"]]
            )
        )
    if not full_output:
        return popt, pcov
    return popt, pcov, _details(model, popt, method), "The fit has converged.", 1


def _warn(text: str) -> None:
    try:
        from scipy.optimize import OptimizeWarning as category
    except ImportError:
        category = UserWarning
    warn(text, category)


def _read_start(f: Callable[..., Any], p0: Any, bounds: Any) -> tuple[Array, Array, Array]:
    if p0 is None:
        parameters = inspect.signature(f).parameters.values()
        count = (
            sum(it.kind in (it.POSITIONAL_ONLY, it.POSITIONAL_OR_KEYWORD) for it in parameters) - 1
        )
        if count < 1:
            raise ValueError("Unable to determine number of fit parameters.")
    else:
        count = np.size(p0)
    ends = (bounds.lb, bounds.ub) if hasattr(bounds, "lb") else bounds
    if len(ends) != 2 or any(np.size(end) not in (1, count) for end in ends):
        raise ValueError(
            f"bounds must be (lower ends, upper ends), each a scalar or an array of {plural(count, 'number')}"
        )
    lower, upper = (np.broadcast_to(np.asarray(end, float).ravel(), count) for end in ends)
    if not (lower < upper).all():
        raise ValueError("Each lower bound must be strictly less than each upper bound.")
    if p0 is not None:
        return np.array(p0, dtype=float).ravel(), lower, upper

    def inside(least: float, most: float) -> float:
        if np.isfinite(least):
            return (least + most) / 2 if np.isfinite(most) else least + 1
        return most - 1 if np.isfinite(most) else 1.0

    return np.array(list(map(inside, lower, upper))), lower, upper


def _read_options(
    method: str, is_bounded: bool, count: int, options: dict[str, Any]
) -> tuple[int | None, dict[str, Any]]:
    """Returns the maximum number of calls of the model, and the arguments for a robust loss."""
    if method not in ("lm", "trf", "dogbox"):
        raise ValueError("`method` must be 'trf', 'dogbox' or 'lm'.")
    if method == "lm" and is_bounded:
        raise ValueError(
            "Method 'lm' only works for unconstrained problems. Use 'trf' or 'dogbox' instead."
        )
    if "args" in options:
        raise ValueError("'args' is not a supported keyword argument.")
    if unknown := set(options) - _TUNING - {"maxfev", "max_nfev", "loss", "f_scale"}:
        raise TypeError(f"curve_fit() got an unexpected keyword argument {min(unknown)!r}")
    limit = options.get("maxfev") or options.get("max_nfev")
    # SciPy's bounded methods do not count the calls that estimate the Jacobian.
    calls = (
        None
        if limit is None
        else read_int("maxfev", limit, 1) * (1 if method == "lm" else count + 1)
    )
    return calls, {key: options[key] for key in ("loss", "f_scale") if key in options}


def _read_data(
    xdata: Any, ydata: Any, sigma: Any, check_finite: bool | None, nan_policy: str | None
) -> tuple[Any, Array, Array | None]:
    is_checked = nan_policy is None if check_finite is None else check_finite
    read: Callable[..., Array] = np.asarray_chkfinite if is_checked else np.asarray
    y = read(ydata, float)
    # As in SciPy, `xdata` of any other type is passed to the model unchanged.
    x = read(xdata, float) if isinstance(xdata, list | tuple | np.ndarray) else xdata
    sigmas = None if sigma is None else np.asarray(sigma, float)
    if y.size == 0:
        raise ValueError("`ydata` must not be empty!")
    if is_checked or nan_policy is None:
        return x, y, sigmas
    if nan_policy == "propagate":
        raise ValueError("`nan_policy='propagate'` is not supported by this function.")
    if nan_policy not in ("raise", "omit"):
        raise ValueError("nan_policy must be one of {'raise', 'omit', None}")
    blanks = np.isnan(x)
    if not (blanks.any() or np.isnan(y).any()):
        return x, y, sigmas
    if nan_policy == "raise":
        raise ValueError("The input contains nan values")
    kept = ~(np.isnan(y) | np.any(blanks, axis=tuple(range(blanks.ndim - 1))))
    if sigmas is not None and sigmas.size > 1:
        sigmas = sigmas[kept] if sigmas.ndim == 1 else sigmas[np.ix_(kept, kept)]
    return np.asarray(x)[..., kept], y[..., kept], sigmas


def _whitener(sigmas: Array | None, count: int) -> Callable[[Array], Array]:
    """Returns a function that transforms residuals so that they are independent, with variance
    1."""
    if sigmas is None:
        return lambda misses: misses
    if sigmas.size == 1 or sigmas.shape == (count,):
        if not (np.abs(sigmas) > 0).all():
            raise ValueError("`sigma` must not contain 0 or NaN.")
        return lambda misses: misses / sigmas.ravel()
    if sigmas.shape != (count, count):
        raise ValueError("`sigma` has incorrect shape.")
    try:
        inverse = np.linalg.inv(np.linalg.cholesky(sigmas))
    except np.linalg.LinAlgError as error:
        raise ValueError("`sigma` must be positive definite.") from error
    return lambda misses: inverse @ misses


def _details(model: Model, popt: Array, method: str) -> dict[str, Any]:
    residuals = model(popt)
    details: dict[str, Any] = {"fvec": residuals}
    if method == "lm":
        steps = 1.5e-8 * np.where(popt == 0, 1, np.abs(popt))
        slopes = [(model(popt + move) - residuals) / move.sum() for move in np.diag(steps)]
        q, r = np.linalg.qr(np.column_stack(slopes), mode="reduced")
        fjac = np.zeros((len(popt), len(residuals)))
        fjac[:, : len(r)] = r.T
        details |= {"fjac": fjac, "ipvt": np.arange(len(popt)), "qtf": q.T @ residuals}
    return details | {"nfev": model.calls}
