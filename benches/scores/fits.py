"""Least squares with wide bounds and no start: our own models, and some of Moré and Wild's."""

import contextlib
import warnings
from collections.abc import Callable

import evo_optim
import numpy as np
from numpy import arctan, cos, exp, log, pi, sin, sqrt, tanh
from scipy import optimize

from .solvers import Array, Done, options_of
from .suites import Tally

Model = Callable[[Array, Array], Array]
Residuals = Callable[[Array], Array]


def _steps(
    rates: Callable[[Array, float, float], tuple[float, float]], start: tuple[float, float]
) -> Model:
    """The second state of an ODE, by Heun's method."""

    def model(p: Array, t: Array) -> Array:
        (a, b), step, states = start, float(t[1] - t[0]), []
        for _ in t:
            states.append(b)
            da, db = rates(p, a, b)
            ea, eb = rates(p, a + step * da, b + step * db)
            a, b = a + step * (da + ea) / 2, b + step * (db + eb) / 2
        return np.array(states)

    return model


def _peak(p: Array, t: Array) -> Array:
    return np.asarray(p[0] * exp(-(((t - p[1]) / p[2]) ** 2)))


# Each has a model, its usual parameters, and the span of its readings.
CURVES: dict[str, tuple[Model, list[float], tuple[float, float]]] = {
    "decay": (lambda p, t: p[0] * exp(-p[1] * t) + p[2], [40, 0.03, 5], (0, 120)),
    "two decays": (
        lambda p, t: p[0] * exp(-p[1] * t) + p[2] * exp(-p[3] * t),
        [3, 2, 1, 0.25],
        (0, 8),
    ),
    "three decays": (
        lambda p, t: exp(-np.outer(t, p[3:])) @ p[:3],
        [2, 1.2, 0.6, 9, 1.5, 0.2],
        (0, 6),
    ),
    "absorption": (
        lambda p, t: p[0] * (exp(-p[1] * t) - exp(-p[2] * t)),
        [12, 0.1, 1.3],
        (0.1, 24),
    ),
    "stretched": (lambda p, t: p[0] * exp(-((t / p[1]) ** p[2])), [900, 0.004, 0.6], (1e-4, 0.03)),
    "peak": (lambda p, t: _peak(p, t) + p[3], [7, 30, 6, 1], (0, 60)),
    "two peaks": (lambda p, t: _peak(p, t) + _peak(p[3:], t), [5, 3, 1, 3, 6.5, 1.4], (0, 10)),
    "peak on a slope": (lambda p, t: _peak(p, t) + p[3] + p[4] * t, [4, 5, 1.2, 2, 0.3], (0, 10)),
    "resonance": (
        lambda p, t: p[0] / sqrt((p[1] ** 2 - t**2) ** 2 + (p[2] * t) ** 2),
        [300, 12, 2.5],
        (1, 30),
    ),
    "lorentzian": (
        lambda p, t: p[0] / (1 + ((t - p[1]) / p[2]) ** 2) + p[3],
        [8, 2.4, 0.3, 0.5],
        (0, 5),
    ),
    "saturation": (lambda p, t: p[0] * t / (p[1] + t), [200, 0.06], (0.01, 1)),
    "inhibition": (lambda p, t: p[0] * t / (p[1] + t + t * t / p[2]), [15, 2, 9], (0.2, 40)),
    "rational": (
        lambda p, t: (p[0] + p[1] * t + p[2] * t * t) / (1 + p[3] * t + p[4] * t * t),
        [2, 6, 1, 0.4, 0.9],
        (0, 8),
    ),
    "dose response": (
        lambda p, t: p[0] + p[1] / (1 + (p[2] / t) ** p[3]),
        [3, 90, 4, 1.8],
        (0.2, 30),
    ),
    "logistic": (lambda p, t: p[0] / (1 + exp(-p[1] * (t - p[2]))), [600, 0.4, 14], (0, 35)),
    "gompertz": (lambda p, t: p[0] * exp(-p[1] * exp(-p[2] * t)), [50, 6, 0.25], (0, 25)),
    "weibull": (lambda p, t: p[0] - p[1] * exp(-p[2] * t ** p[3]), [70, 60, 0.02, 1.7], (1, 30)),
    "power": (lambda p, t: p[0] * t ** p[1] + p[2], [0.8, 1.6, 4], (1, 20)),
    "viscosity": (lambda p, t: p[0] * exp(p[1] / (t + p[2])), [0.03, 500, 130], (0, 100)),
    "diode": (lambda p, t: p[0] * log(t / p[1] + 1) + p[2] * t, [0.045, 1e-6, 0.6], (1e-4, 0.2)),
    "hysteresis": (
        lambda p, t: p[0] * tanh((t - p[1]) / p[2]) + p[3] * t,
        [1.4, 20, 9, 0.004],
        (-40, 90),
    ),
    "sine": (lambda p, t: p[0] * sin(p[1] * t + p[2]) + p[3], [2, 1.3, 0.8, 1], (0, 12)),
    "ringing": (
        lambda p, t: p[0] * exp(-p[1] * t) * cos(p[2] * t + p[3]),
        [5, 0.3, 2.2, 0.6],
        (0, 10),
    ),
    "two sines": (
        lambda p, t: p[0] * sin(p[1] * t) + p[2] * sin(p[3] * t),
        [2, 0.7, 1, 1.9],
        (0, 10),
    ),
    "reaction": (
        _steps(lambda p, a, b: (-p[0] * a, p[0] * a - p[1] * b - p[2] * b * b), (1, 0)),
        [0.8, 0.15, 0.5],
        (0, 6),
    ),
    "epidemic": (
        _steps(lambda p, s, i: (-p[0] * s * i, p[0] * s * i - p[1] * i), (0.98, 0.02)),
        [0.6, 0.15],
        (0, 25),
    ),
}


def _helical_valley(p: Array) -> Array:
    turn = arctan(p[1] / p[0]) / (2 * pi) + 0.5 * (p[0] < 0)
    return np.array([10 * (p[2] - 10 * turn), 10 * (np.hypot(p[0], p[1]) - 1), p[2]])


_TEN, _TWENTY = np.arange(1.0, 11), np.arange(1.0, 21) / 5
# Each has its residuals, and a point near its optimum.
EQUATIONS: dict[str, tuple[Residuals, list[float]]] = {
    "rosenbrock": (lambda p: np.array([10 * (p[1] - p[0] ** 2), 1 - p[0]]), [1, 1]),
    "helical valley": (_helical_valley, [1, 0.3, 0.3]),
    "freudenstein-roth": (
        lambda p: (
            p[0]
            + np.array(
                [-13 + ((5 - p[1]) * p[1] - 2) * p[1], -29 + ((1 + p[1]) * p[1] - 14) * p[1]]
            )
        ),
        [5, 4],
    ),
    "box": (
        lambda p: (
            exp(-_TEN / 10 * p[0]) - exp(-_TEN / 10 * p[1]) - p[2] * (exp(-_TEN / 10) - exp(-_TEN))
        ),
        [1, 10, 1],
    ),
    "jennrich-sampson": (
        lambda p: 2 + 2 * _TEN - exp(_TEN * p[0]) - exp(_TEN * p[1]),
        [0.26, 0.25],
    ),
    "brown-dennis": (
        lambda p: (
            (p[0] + _TWENTY * p[1] - exp(_TWENTY)) ** 2
            + (p[2] + p[3] * sin(_TWENTY) - cos(_TWENTY)) ** 2
        ),
        [-11.6, 13.2, -0.4, 0.24],
    ),
    "brown almost linear": (lambda p: np.append((p + p.sum() - 7)[:-1], p.prod() - 1), [1] * 6),
    "cube": (lambda p: np.append(p[0] - 1, 10 * (p[1:] - p[:-1] ** 3)), [1] * 5),
}
NAMES = [*CURVES, *EQUATIONS]


def problem(name: str, instance: int) -> tuple[Residuals, Array, float]:
    """The residuals, a box that reaches 3 to 30 times as far as the optimum, and the least sum."""
    rng = np.random.default_rng([NAMES.index(name), instance])
    if name in CURVES:
        model, usual, span = CURVES[name]
        near, t = np.array(usual) * rng.uniform(0.85, 1.15, len(usual)), np.linspace(*span, 40)
        exact = model(near, t)
        readings = exact + 0.003 * np.ptp(exact) * rng.normal(size=t.size)

        def residuals(p: Array) -> Array:
            return model(p, t) - readings
    else:
        residuals, near = EQUATIONS[name][0], np.array(EQUATIONS[name][1], float)  # type: ignore[assignment]
    far, low = np.abs(near) * 10 ** rng.uniform(0.5, 1.5, (2, near.size))
    # Depending on the instance, the lower bounds are 0, a small share of the value, or negative.
    lower = [0 * near, near * near / low, -low / 3][instance % 3] if name in CURVES else -low
    box = np.array([lower, far])
    least = optimize.least_squares(
        residuals, near, bounds=box, x_scale="jac", xtol=1e-15, ftol=1e-15, gtol=1e-15
    )
    return residuals, box, 2 * least.cost


def run(solver: str, name: str, instance: int, each: int) -> list[float]:
    """The evaluations until the sum of squares is within a relative 1e-4 of its minimum."""
    with np.errstate(all="ignore"), warnings.catch_warnings(action="ignore"):
        residuals, box, least = problem(name, instance)
        tally, rng = (
            Tally([1e-4 * least + 1e-10], each * box.shape[1]),
            np.random.default_rng(instance),
        )

        def counted(p: Array) -> Array:
            found = residuals(p)
            tally.count(float(found @ found) - least)
            return found

        with contextlib.suppress(Done):
            while solver == "scipy-least-squares":
                with contextlib.suppress(ValueError, np.linalg.LinAlgError):
                    optimize.least_squares(counted, rng.uniform(*box), bounds=box, x_scale="jac")
            algorithm, options = options_of(solver)
            evo_optim.least_squares(
                counted, box.T, tally.budget, instance, algorithm=algorithm, options=options
            )
    return tally.result()
