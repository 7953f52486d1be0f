"""`minimize` as the ``method`` of ``scipy.optimize.minimize``."""

from collections.abc import Callable
from functools import wraps
from typing import Any, ParamSpec, cast

from ._result import Result
from ._watch import parameters_of

P = ParamSpec("P")

_UNUSED = "jac", "hess", "hessp", "tol", "disp"


def also_as_method(minimize: Callable[P, Result]) -> Callable[P, Result]:
    """Lets SciPy call `minimize` as a custom method. SciPy passes `x0` where we take the bounds.
    Its call is recognizable because it always passes `jac` and `hess` by keyword."""

    @wraps(minimize)
    def either(*args: P.args, **named: P.kwargs) -> Result:
        if len(args) == 2 and {"bounds", "jac", "hess"} <= named.keys():
            return cast(Result, _for_scipy(minimize, *args, **named))
        return minimize(*args, **named)

    return either


def _for_scipy(minimize: Callable[..., Result], fun: Any, x0: Any, **named: Any) -> Any:
    from scipy.optimize import OptimizeResult

    if named["bounds"] is None:
        raise ValueError("evo_optim.minimize is a global search, so it needs bounds")
    named = {name: value for name, value in named.items() if name not in _UNUSED}
    for limit in ("maxfev", "maxfun", "maxiter"):
        if (count := named.pop(limit, None)) is not None:
            # One SciPy iteration costs about as much as a finite-difference gradient.
            named.setdefault("budget", count * (len(x0) + 1 if limit == "maxiter" else 1))
    callback = named.get("callback")
    if callback is not None and "intermediate_result" not in parameters_of(callback):
        # `scipy.optimize.minimize` ignores a callback's return value; only StopIteration ends it.
        named["callback"] = lambda result: (callback(result.x), False)[1]
    return OptimizeResult(minimize(fun, x0=x0, **named))
