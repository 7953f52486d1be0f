"""Writes scipy_cases.json: made-up readings of a decay, with what SciPy's curve_fit makes of them."""

import json
from pathlib import Path

import numpy as np
from scipy.optimize import curve_fit


def decay(t, size, rate, floor):
    return size * np.exp(-rate * t) + floor


rng, times, cases = np.random.default_rng(1), np.arange(12.0), []
for truth, scatter in [([40, 0.3, 5], 0.5), ([2e-3, 0.8, -1e-3], 1e-6), ([900, 0.1, 300], 20)]:
    readings = decay(times, *truth) + scatter * rng.normal(size=times.size)
    best, covariance = curve_fit(decay, times, readings, truth, xtol=1e-14, ftol=1e-14)
    cases.append([readings.tolist(), best.tolist(), np.sqrt(np.diag(covariance)).tolist()])
Path(__file__).with_suffix(".json").write_text(json.dumps(cases) + "\n")
