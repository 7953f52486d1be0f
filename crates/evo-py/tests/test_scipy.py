"""What scripts for SciPy's `differential_evolution` lean on."""

import inspect
import math

import numpy as np
import pytest
from evo_optim import differential_evolution
from scipy import optimize

BOX = [(-1, 1)] * 2


def bowl(x):
    return np.sum((x - 0.3) ** 2, axis=0) + 1


def test_the_signature_is_scipys():
    ours, theirs = (
        inspect.signature(it).parameters
        for it in (differential_evolution, optimize.differential_evolution)
    )
    assert list(ours) == [*theirs, "budget"]
    assert all(ours[name].default == theirs[name].default for name in theirs)


def test_it_ends_by_itself_with_scipys_result():
    limit = optimize.LinearConstraint([[1, 1]], 1)
    ours, theirs = (
        solve(bowl, BOX, constraints=limit, rng=1, polish=False)
        for solve in (differential_evolution, optimize.differential_evolution)
    )
    assert isinstance(ours, optimize.OptimizeResult) and set(ours) >= set(theirs)
    assert (ours.message, ours.population.shape) == (theirs.message, theirs.population.shape)
    assert ours.fun == pytest.approx(1.08) and ours.nfev < 5000


def test_callbacks_come_once_a_generation():
    seen = []
    result = differential_evolution(
        bowl,
        BOX,
        maxiter=7,
        popsize=5,
        polish=False,
        callback=lambda intermediate_result: seen.append(intermediate_result.nfev),
    )
    assert seen == list(range(20, 81, 10)) and (result.nit, result.success) == (7, False)


def test_numpys_global_seed_repeats_a_run():
    def run(seed):
        np.random.seed(seed)
        return differential_evolution(bowl, BOX, budget=4).x.tobytes()

    assert run(1) == run(1) != run(2)


def test_a_vectorized_function_gets_generations():
    widths = []
    result = differential_evolution(
        lambda x: widths.append(x.shape[1]) or bowl(x),
        BOX,
        maxiter=20,
        vectorized=True,
        updating="deferred",
        polish=False,
        rng=1,
    )
    assert np.median(widths) == 30 and result.nfev == len(widths)


def test_errors_are_excused_only_where_scipy_would_not_call():
    on_a_bound = differential_evolution(lambda x: x[0] * math.log(x[0]) + 9 * x[0], [(0, 1)], rng=1)
    assert on_a_bound.x[0] == pytest.approx(math.exp(-10), 1e-2)
    guard = optimize.NonlinearConstraint(lambda x: x[0], 0.5, np.inf)
    guarded = differential_evolution(lambda x: math.sqrt(x[0] - 0.5), BOX, constraints=guard, rng=1)
    assert guarded.fun < 1e-3
    with pytest.raises(ZeroDivisionError):
        differential_evolution(lambda x: 1 // 0, BOX)
    with pytest.raises(RuntimeError, match="scalar"):
        differential_evolution(lambda x: x, BOX)


def test_the_points_of_init_come_first():
    points, seen = np.random.default_rng(1).uniform(-1, 1, (6, 2)), []
    differential_evolution(lambda x: seen.append(x) or bowl(x), BOX, init=points, maxiter=2)
    assert np.array_equal(seen[:6], points)
