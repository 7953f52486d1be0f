"""Robust losses, covariances, and SciPy's curve_fit."""

import numpy as np
import pytest
from evo_optim import curve_fit, least_squares
from scipy import optimize

T = np.linspace(0, 8, 40)
NOISE = np.random.default_rng(1).normal(size=T.size)


def ringing(t, height, decay, frequency):
    return height * np.exp(-decay * t) * np.cos(frequency * t)


TRUTH = [3.0, 0.4, 5.0]
Y = ringing(T, *TRUTH) + 0.02 * NOISE


@pytest.mark.parametrize("loss", ["linear", "soft_l1", "huber", "cauchy"])
def test_each_loss_finds_what_scipy_finds(loss):
    y = Y + 2.0 * (np.arange(T.size) % 13 == 5)

    def misses(p):
        return ringing(T, *p) - y

    same = {"loss": loss, "f_scale": 0.05}
    theirs = optimize.least_squares(misses, TRUTH, xtol=1e-15, ftol=1e-15, gtol=1e-15, **same)
    ours = least_squares(misses, [(1, 5), (0, 1), (4, 6)], 1500, 1, **same)
    assert ours.x == pytest.approx(theirs.x, rel=1e-5)
    assert ours.fun == pytest.approx(2 * theirs.cost)
    assert ours.chi_square == pytest.approx(theirs.fun @ theirs.fun, rel=1e-4)


@pytest.mark.parametrize("absolute", [False, True])
def test_the_covariance_is_that_of_scipy(absolute):
    sigma = 0.01 + 0.01 * T
    popt, pcov = optimize.curve_fit(ringing, T, Y, TRUTH, sigma, absolute)
    ours = curve_fit(ringing, T, Y, TRUTH, sigma, absolute)
    assert ours[0] == pytest.approx(popt, rel=1e-6)
    assert ours[1] == pytest.approx(pcov, rel=5e-3)
    box = [(1, 5), (0, 1), (4, 6)]
    fit = least_squares(
        lambda p: (ringing(T, *p) - Y) / sigma, box, 600, 1, absolute_sigma=absolute
    )
    assert fit.covariance == pytest.approx(pcov, rel=5e-3)
    assert fit.reduced_chi_square == pytest.approx(fit.chi_square / 37)


def test_a_poor_start_does_not_give_a_wrong_fit():
    def bump(t, height, centre):
        return height * np.exp(-4 * (t - centre) ** 2)

    y = bump(T, 2, 6) + 0.02 * NOISE
    assert optimize.curve_fit(bump, T, y, [1, 0.6])[0][1] < 5
    assert curve_fit(bump, T, y, [1, 0.6])[0] == pytest.approx([2, 6], abs=0.05)


@pytest.mark.parametrize("miss", [0.01, 0.15])
def test_a_sharp_peak_far_from_zero_is_not_lost(miss):
    def peak(t, height, centre, width):
        return height * np.exp(-(((t - centre) / width) ** 2))

    t = 1550 + (T - 4) / 20
    y = peak(t, 900, 1550.02, 0.03) + NOISE
    popt, pcov = curve_fit(peak, t, y, [500, 1550.02 - miss, 0.02])
    assert popt[1] == pytest.approx(1550.02, abs=1e-3) and 0 < pcov[1, 1] < 1e-8


def test_an_offset_near_zero_has_its_error():
    y = 2 * T + NOISE - np.polyval(np.polyfit(T, NOISE, 1), T)
    ours = curve_fit(lambda t, a, b: a * t + b, T, y)[1]
    assert ours == pytest.approx(np.polyfit(T, y, 1, cov=True)[1], rel=1e-6)


@pytest.mark.parametrize(
    ("first", "step", "degree"), [(1.7e9, 90, 1), (1e7, 90, 1), (2000, 0.5, 2)]
)
def test_a_polynomial_on_an_axis_far_from_zero(first, step, degree):
    x, y = first + step * np.arange(40), 20 + 0.1 * (T - 2) ** degree + 0.05 * NOISE
    best, cov = np.polyfit(x - first, y, degree, cov=True)
    popt, pcov = curve_fit(lambda x, *p: np.polyval(p, x), x, y, np.ones(degree + 1))
    assert popt[0] == pytest.approx(best[0], rel=1e-4)
    assert pcov[0, 0] == pytest.approx(cov[0, 0], rel=1e-2)


def test_the_errors_do_not_depend_on_the_unit():
    def errors(unit):
        y = unit * (2 * np.exp(-T) - 0.02 + 0.02 * NOISE)
        fit = curve_fit(
            lambda t, a, k, c: a * np.exp(-t / k) + c, T, y, [unit, 2, 0], bounds=(0, np.inf)
        )
        return np.sqrt(np.diag(fit[1])) / [unit, 1, unit]

    assert np.isfinite(errors(1)).all() and errors(1e9) == pytest.approx(errors(1), rel=1e-2)


def test_a_fit_may_end_on_a_bound():
    popt, pcov = curve_fit(lambda t, a, b: a * t + b, T, T - 1, bounds=(0, np.inf))
    assert popt[1] == 0 and np.isfinite(pcov).all()


def test_of_equally_good_fits_the_one_near_the_start_is_kept():
    assert curve_fit(ringing, T, Y, [2.5, 0.3, -4.9])[0][2] == pytest.approx(-5, rel=0.01)


def test_the_errors_are_of_scipys_kinds():
    with pytest.raises(RuntimeError, match="Optimal parameters not found"):
        curve_fit(ringing, T, Y, [1, 1, 4], maxfev=3)
    with pytest.raises(ZeroDivisionError):
        curve_fit(lambda t, a: 1 // 0, T, Y)
    with pytest.warns(optimize.OptimizeWarning, match="Covariance"):
        assert np.isinf(curve_fit(lambda t, a, b: (a + b) * t, T, T + 0.1 * NOISE)[1]).all()


def test_rows_that_never_have_a_number_are_named_early():
    y = np.where(np.arange(T.size) == 7, np.nan, Y)
    with pytest.warns(RuntimeWarning, match=r"\b7\b"):
        result = least_squares(lambda p: ringing(T, *p) - y, [(1, 5)] * 3, seed=1)
    assert result.nfev < 200 and not result.success


def test_a_fixed_variable_costs_no_degree_of_freedom_even_without_standard_errors():
    times = np.arange(6.0)
    result = least_squares(lambda p: p[0] * times + p[1] - times**2, [(0, 9), (1, 1)], budget=3)
    assert np.isnan(result.standard_errors).all()
    assert result.reduced_chi_square == pytest.approx(result.chi_square / 5)
