"""Problems of the kinds that users bring: fits with badly scaled parameters, and energies.

A fit's data come from its own model at seeded parameters, so its least value is 0. The energies'
optima are those of the Cambridge Cluster Database and of the Thomson problem.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from .solvers import Array


@dataclass(frozen=True)
class Problem:
    value: Callable[[Array], float]
    box: Array
    optimum: float
    tolerance: float


def fit(
    model: Callable[[Array, Array], Array],
    times: Array,
    parameters: Sequence[tuple[float, float, float]],
    digits: int | None,
    rng: np.random.Generator,
) -> Problem:
    """Each parameter is its lower bound, a typical value, and its upper bound."""
    lower, typical, upper = np.array(parameters).T
    data = model(typical * rng.uniform(0.8, 1.25, len(typical)), times)
    scale = float(np.sum((data - data.mean()) ** 2))

    def misfit(x: Array) -> float:
        value = float(np.sum((model(x, times) - data) ** 2)) / scale
        # Round the value as a simulator's printed output would.
        return value if digits is None else float(f"{value:.{digits}g}")

    return Problem(misfit, np.array([lower, upper]), 0.0, 1e-9)


def robust_fit(rng: np.random.Generator) -> Problem:
    """Absolute deviations have a kink at every reading."""
    times, (lower, typical, upper) = np.linspace(0, 0.02, 100), np.array(RINGING).T
    data = ringing(typical * rng.uniform(0.8, 1.25, len(typical)), times)

    def misfit(x: Array) -> float:
        return float(np.abs(ringing(x, times) - data).sum() / np.abs(data).sum())

    return Problem(misfit, np.array([lower, upper]), 0.0, 1e-9)


def decays(p: Array, t: Array) -> Array:
    return np.asarray(p[0] * np.exp(-p[1] * t) + p[2] * np.exp(-p[3] * t) + p[4])


def thermistor(p: Array, t: Array) -> Array:
    return np.asarray(p[0] * np.exp(p[1] / (t + p[2])))


def peaks(p: Array, t: Array) -> Array:
    height, centre, width = p.reshape(-1, 3).T
    return np.asarray(np.exp(-(((t[:, None] - centre) / width) ** 2)) @ height)


def ringing(p: Array, t: Array) -> Array:
    return np.asarray(p[0] * np.exp(-p[1] * t) * np.sin(p[2] * t + p[3]))


def impedance(p: Array, t: Array) -> Array:
    arcs = p[1] / (1 + 1j * t * p[1] * p[2]) + p[3] / (1 + 1j * t * p[3] * p[4])
    return np.asarray(np.log(abs(p[0] + arcs)))


def dose_response(p: Array, t: Array) -> Array:
    return np.asarray(p[0] + p[1] / (1 + (p[2] / t) ** p[3]))


def pair_distances(points: Array) -> Array:
    first, second = np.triu_indices(len(points), 1)
    return np.asarray(np.linalg.norm(points[first] - points[second], axis=1))


def lennard_jones(atoms: int, optimum: float, _: np.random.Generator) -> Problem:
    def energy(x: Array) -> float:
        sixth = pair_distances(x.reshape(-1, 3)) ** -6.0
        return float(4 * sixth @ (sixth - 1))

    return Problem(energy, np.outer([-2.0, 2.0], np.ones(3 * atoms)), optimum, 1e-5)


def thomson(charges: int, optimum: float, _: np.random.Generator) -> Problem:
    def energy(x: Array) -> float:
        tilt, turn = x[:charges], x[charges:]
        points = [np.sin(tilt) * np.cos(turn), np.sin(tilt) * np.sin(turn), np.cos(tilt)]
        return float(np.sum(1 / pair_distances(np.transpose(points))))

    upper = np.repeat([np.pi, 2 * np.pi], charges)
    return Problem(energy, np.array([0 * upper, upper]), optimum, 1e-6)


DECAYS = [(0, 3e3, 1e6), (0, 2e-2, 100.0), (0, 40, 1e6), (0, 4e-4, 100), (-1e3, 5, 1e3)]
CIRCUIT = [(0, 20, 1e4), (1, 300, 1e7), (1e-12, 2e-8, 1e-2), (1, 5e4, 1e7), (1e-12, 1e-5, 1e-2)]
RINGING = [(0, 3e-3, 1), (0, 90, 1e4), (0, 2200, 1.5e4), (-4, 1.0, 4)]
PEAKS = [row for at in (25, 45, 70) for row in [(0, at * 9, 1e4), (0, at, 100), (0.1, 6.0, 50)]]
PROBLEMS: dict[str, Callable[[np.random.Generator], Problem]] = {
    "two decays": partial(fit, decays, np.geomspace(1, 1e4, 40), DECAYS, None),
    "two decays, 6 digits": partial(fit, decays, np.geomspace(1, 1e4, 40), DECAYS, 6),
    "thermistor": partial(
        fit,
        thermistor,
        np.linspace(50, 125, 16),
        [(0, 0.006, 10), (0, 6000, 1e5), (0, 350, 1e4)],
        None,
    ),
    "three peaks": partial(fit, peaks, np.linspace(0, 100, 80), PEAKS, None),
    "ringing": partial(fit, ringing, np.linspace(0, 0.02, 100), RINGING, None),
    "ringing, absolute deviations": robust_fit,
    "impedance": partial(fit, impedance, np.geomspace(0.1, 1e7, 50), CIRCUIT, None),
    "dose response": partial(
        fit,
        dose_response,
        np.geomspace(1e-10, 1e-4, 20),
        [(-1e4, 120, 1e4), (-1e5, 2400, 1e5), (0, 5e-8, 1e-2), (0.1, 1.3, 10)],
        None,
    ),
    "Lennard-Jones 7": partial(lennard_jones, 7, -16.505384),
    "Lennard-Jones 13": partial(lennard_jones, 13, -44.326801),
    "Thomson 16": partial(thomson, 16, 92.911655302),
}
