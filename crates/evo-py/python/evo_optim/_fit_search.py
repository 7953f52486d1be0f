"""The search behind `curve_fit`, which has a starting point but may have no bounds."""

import warnings
from collections.abc import Callable
from typing import Any

import numpy as np

from ._minimize import least_squares
from ._native import measure_fit
from ._numbers import Array, plural
from ._space import Real, Variable

_REACH = 100
"""The global search covers the starting values divided and multiplied by this factor."""
_DESCENT_REACH = 10
"""One descent moves each parameter by at most this many times its scale. The next gets a new
box."""
_MAX_DESCENTS = 40
_SIGNIFICANT_GAIN = 4
"""Another optimum wins if it lowers chi-square by this many times the variance of a residual."""
_LARGEST_ERROR = 1e6
"""A parameter is undetermined if its standard error is this many times its move (see `scales`)."""
_LARGEST_BOUND = 1e140


class Model:
    """The weighted residuals as a function of the parameters. It counts its calls."""

    def __init__(
        self,
        residuals: Callable[[Array], Any],
        start: Array,
        bounds: tuple[Array, Array],
        size: float,
        loss: dict[str, Any],
        is_absolute: bool,
    ) -> None:
        self.start, self.bounds, self.loss, self.is_absolute = start, bounds, loss, is_absolute
        self.rounding = (1e-13 * size) ** 2
        """A sum of squares below this is only rounding error, for data whose norm is `size`."""
        self._residuals, self.calls = residuals, 1
        # An exception at the starting point reaches the user. Later ones become NaN.
        first = np.asarray(residuals(start.copy()))
        if np.iscomplexobj(first):
            raise TypeError("the model returns complex numbers; fit their real and imaginary parts")
        self._last = start.tobytes(), first.astype(float).ravel()
        self.count, self._scale = first.size, size or float(np.linalg.norm(first))

    def __call__(self, x: Array) -> Array:
        if x.tobytes() != self._last[0]:
            self.calls += 1
            try:
                with np.errstate(all="ignore"):
                    values = np.asarray(self._residuals(x.copy()))
                    is_real = not np.iscomplexobj(values)
                    values = (
                        values.astype(float).ravel() if is_real else np.full(self.count, np.nan)
                    )
            except Exception:  # noqa: BLE001
                values = np.full(self.count, np.nan)
            self._last = x.tobytes(), values
        return self._last[1].copy()

    def box(self, least: Array, most: Array) -> list[tuple[float, float]]:
        lower = np.maximum(np.maximum(least, self.bounds[0]), -_LARGEST_BOUND)
        upper = np.minimum(np.minimum(most, self.bounds[1]), _LARGEST_BOUND)
        return list(zip(lower.tolist(), upper.tolist(), strict=True))

    def scales(self, x: Array) -> tuple[Array, Array]:
        """Returns two scales for each parameter: its magnitude, and its *move*, which is the change
        that would alter the residuals by about the norm of the data. The move is far smaller than
        the magnitude for the position of a sharp peak, and far larger for an offset near 0."""
        sizes, centre = np.maximum(np.abs(x), 1e-3 * _sizes(self.start)), self(x)
        scale = max(self._scale, float(np.linalg.norm(centre)))

        def move(j: int) -> float:
            # A value near 0 gives no scale, so increase the step until the residuals change.
            for step in sizes[j] * 10.0 ** np.arange(-7, 22, 4):
                point = x.copy()
                point[j] += step if x[j] + step <= self.bounds[1][j] else -step
                if point[j] < self.bounds[0][j]:
                    break
                if not (change := np.linalg.norm(self(point) - centre)) <= 1e-13 * scale:
                    return float(step * scale / change)
            return np.nan

        moves = np.array([move(j) for j in range(len(x))])
        return sizes, np.where(np.isfinite(moves) & (moves > 1e-9 * sizes), moves, sizes)

    def around(self, x: Array) -> list[tuple[float, float]]:
        reach = _DESCENT_REACH * np.minimum(*self.scales(x))
        return self.box(x - reach, x + reach)

    def fit(self, box: Any, budget: int, **others: Any) -> tuple[Array, float]:
        """Searches `box`, and returns the best point and its sum of squares (infinite if all
        failed)."""
        ranges = [it if isinstance(it, Real) else Real(*it) for it in box]
        result = least_squares(self, ranges, budget, **self.loss, **others)
        return result.x, result.fun if result.status == "feasible" else np.inf


def _sizes(x: Array) -> Array:
    return np.where(x == 0, 1.0, np.abs(x))


def _descend(model: Model, x: Array, last_call: int) -> tuple[Array, float]:
    """Repeats local descents until one gains nothing, or `model.calls` reaches `last_call`."""
    value = np.inf
    for _ in range(_MAX_DESCENTS):
        if (budget := min(last_call - model.calls - len(x) - 1, 300 * (len(x) + 1))) < 1:
            break
        before = value
        x, value = model.fit(
            model.around(x),
            budget,
            seed=0,
            x0=x,
            algorithm="least-squares",
            options={"restarts": False},
        )
        if not value < before * (1 - 1e-9) or value == 0:
            break
    return x, value


def _wide_boxes(model: Model, found: Array) -> list[list[Real]]:
    """The boxes for the global search. The first keeps the signs of the starting values and spans
    several decades. The second allows either sign. If the model is very sensitive to a parameter at
    the start, a third box lies close around the start."""
    start, sizes = model.start, _sizes(model.start)
    ends = np.sort([start / _REACH, start * _REACH], axis=0)
    ends[:, start == 0] = [[-_REACH], [_REACH]]
    by_decades = [Real(least, most, log=least > 0) for least, most in model.box(*ends)]
    reach = _DESCENT_REACH * np.maximum(sizes, np.minimum(np.abs(found), _REACH * sizes))
    is_given = np.isfinite(model.bounds).all(axis=0)
    either_sign = model.box(np.where(is_given, -np.inf, -reach), np.where(is_given, np.inf, reach))
    close = model.around(start)
    is_sharp = any(
        most - least < 0.5 * size for (least, most), size in zip(close, sizes, strict=True)
    )
    return [
        by_decades,
        *([Real(*ends) for ends in box] for box in [either_sign, close][: 1 + is_sharp]),
    ]


def _polish(model: Model, x: Array, last_call: int) -> tuple[Array, dict[str, Any]]:
    """Estimates the covariance, and takes the resulting Gauss-Newton steps while they improve the
    fit. These steps also follow valleys that are too narrow for the descents, as when `xdata` is
    far from 0."""
    loss = model.loss.get("loss", "linear"), model.loss.get("f_scale", 1.0), model.is_absolute
    for _ in range(_MAX_DESCENTS):
        is_last, reach = model.calls + len(x) + 2 >= last_call, _LARGEST_ERROR * model.scales(x)[1]
        box = model.box(x - reach, x + reach)
        variables = [Variable(f"parameter {j}", *ends) for j, ends in enumerate(box)]
        precision, stepped = measure_fit(model, model.count, variables, x.tolist(), loss)
        moved = np.clip(stepped, *model.bounds)
        before, after = (float(np.sum(model(point) ** 2)) for point in (x, moved))
        if loss[0] != "linear" or not after <= before * (1 + 1e-13):
            break
        if is_last and precision["is_unconverged"]:
            break
        x = moved
        if is_last or after >= before * (1 - 1e-7) or before <= model.rounding:
            break
    return x, precision


def search(model: Model, limit: int | None, seed: int | None) -> tuple[Array, dict[str, Any]]:
    """Returns the best parameters and their precision. The search calls the model up to `limit`
    times."""
    count = len(model.start)
    last_call = limit or 10_000 * (count + 1)
    with warnings.catch_warnings():
        # Hide the model's warnings at distant points, which the user never asked to evaluate.
        warnings.simplefilter("ignore")
        x, value = _descend(model, model.start, last_call - (limit is None) * last_call // 2)
        for box in _wide_boxes(model, x):
            budget = min(400 * (count + 1), (last_call - model.calls) // 2)
            if value <= model.rounding or budget < 1:
                break
            other, other_value = model.fit(box, budget, seed=seed)
            if other_value < value * (1 - 1e-6):
                other, other_value = _descend(model, other, last_call)
            scatter = other_value / max(model.count - count, 1)
            variance = min(1.0, scatter) if model.is_absolute else scatter
            if value - other_value > _SIGNIFICANT_GAIN * variance + model.rounding:
                x, value = other, other_value
        is_spent = model.calls >= last_call - count - 2
        if value == np.inf and not (is_spent and np.isfinite(model(x)).all()):
            rows = np.flatnonzero(~np.isfinite(model(model.start)))[:10].tolist()
            raise RuntimeError(
                "Optimal parameters not found: the residuals were not finite at any point tried."
                f" At p0, they are not finite in these rows: {rows}"
            )
        x, precision = _polish(model, x, last_call)
    if precision["is_unconverged"] and value > model.rounding:
        reason = (
            f"the limit of {plural(last_call, 'call')} was reached"
            if is_spent
            else "the search did not converge"
        )
        raise RuntimeError(f"Optimal parameters not found: {reason}.")
    return x, precision
