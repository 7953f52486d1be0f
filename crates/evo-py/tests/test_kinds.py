"""Stops, kinds of variable, fits and fronts, and the values that must not pass for numbers."""

import json
import time

import numpy as np
import pytest
from evo_optim import (
    Choice,
    Integer,
    Optimizer,
    Real,
    Values,
    differential_evolution,
    least_squares,
    minimize,
    pareto,
)
from scipy import optimize

BOX = [(-1, 1)] * 2


def bowl(x):
    return float(np.sum((x - 0.3) ** 2))


def test_each_stop_is_named(capsys):
    assert minimize(bowl, BOX, seed=1, target=1e-3).stop == "target"
    assert minimize(bowl, BOX, seed=1, stall=50).stop == "stalled"
    slow = minimize(lambda x: time.sleep(0.01) or bowl(x), BOX, time=0.05, progress=True)
    assert slow.stop == "time" and capsys.readouterr().err


def test_named_variables_give_the_values_themselves(tmp_path):
    bounds = {
        "rate": Real(1e-6, 1, log=True),
        "ribs": Integer(1, 9),
        "plate": Values([0.5, 0.8, 2]),
        "wave": Choice([np.sin, np.cos]),
    }

    def cost(x):
        assert type(x["ribs"]) is int
        return np.log10(x["rate"] * 1e3) ** 2 + abs(x["ribs"] * x["plate"] - 5.6) + x["wave"](0)

    result = minimize(cost, bounds, budget=600, seed=1, journal=tmp_path / "j")
    assert result.variables == {
        "rate": pytest.approx(1e-3, 1e-3),
        "ribs": 7,
        "plate": 0.8,
        "wave": np.sin,
    }
    assert json.loads((tmp_path / "j").read_text().splitlines()[-1])["x"][3] in ("sin", "cos")


def test_a_small_space_gives_a_certain_answer():
    result = minimize(lambda x: abs(x[0] - 4) + x[1], [Integer(0, 5), Choice(["a", "b"])])
    assert result.certain and result.stop == "converged" and result.x.tolist() == [4, 0]


@pytest.mark.parametrize(
    ("item", "cause"),
    [
        (Values([]), "empty"),
        (Choice(["a", "a"]), "repeated"),
        (Choice("abc"), "needs a list"),
        (Choice({"a", "b"}), "needs a list"),
        ([1, 2, 5, 10], "Values"),
        (("0", "1"), "pair"),
    ],
)
def test_a_bad_variable_names_its_cause(item, cause):
    with pytest.raises(ValueError, match=cause):
        minimize(bowl, [item])


@pytest.mark.parametrize("value", [None, "3", True, 1j, np.timedelta64(1, "s"), {"loss": 1}])
def test_what_is_no_number_is_an_error(value):
    with pytest.raises(TypeError, match="real numbers"):
        minimize(lambda x: value, BOX)


def test_a_masked_value_is_a_failure():
    result = minimize(lambda x: np.ma.sqrt(x[0] - 0.5) + 1, [(0, 1)], budget=300, seed=1)
    assert result.failures > 0 and result.x[0] >= 0.5 and 1 <= result.fun < 1.01


def test_keep_feasible_is_never_left():
    def inside(x):
        assert x[0] >= x[1]
        return bowl(x - [0, 0.2])

    limit = optimize.LinearConstraint([[1, -1]], 0, keep_feasible=True)
    result = minimize(inside, BOX, constraints=limit, budget=2000, seed=1)
    assert result.fun < 0.0201 and result.skipped > 0 and result.failures == 0


def test_each_row_of_x0_is_evaluated_first():
    seen, rows = [], [[0.5, 0.25], [0.125, 0.75], [0.0, 1.0]]
    minimize(lambda x: seen.append(x.tolist()) or 1.0, [(0, 1)] * 2, x0=rows, budget=10)
    assert seen[:3] == rows and len(seen) == 10
    with pytest.raises(ValueError, match="row 1 of x0"):
        minimize(bowl, [(0, 1)] * 2, x0=[[0, 0], [0, 2]])


def test_the_result_is_a_whole_mapping_and_scipy_can_call_us():
    result = minimize(bowl, BOX, budget=50)
    assert {**result}["nfev"] == 50 and "x" in result and result.get("jac") is None
    options = {"budget": 200, "seed": 1}
    result = optimize.minimize(bowl, [0, 0], bounds=BOX, method=minimize, options=options)
    assert isinstance(result, optimize.OptimizeResult) and result.fun < 1e-12


def test_a_fit_has_the_errors_of_curve_fit(tmp_path):
    t = np.linspace(0, 5, 40)
    readings = 3 * np.exp(-0.7 * t) + np.random.default_rng(1).normal(0, 0.02, 40)
    best, covariance = optimize.curve_fit(lambda t, a, k: a * np.exp(-k * t), t, readings)
    for _ in ("run", "resumed"):
        fit = least_squares(
            lambda p: p[0] * np.exp(-p[1] * t) - readings,
            [(0, 100), (0, 50)],
            budget=150,
            seed=1,
            journal=tmp_path / "j",
        )
        assert fit.x == pytest.approx(best, 1e-5) and fit.nfev <= 150
        assert fit.standard_errors == pytest.approx(np.sqrt(np.diag(covariance)), 1e-2)


def test_parameters_that_the_data_cannot_tell_apart_have_no_error():
    t = np.linspace(0, 1, 9)
    fit = least_squares(
        lambda p: (p["a"] + p["b"]) * t - t**2, {"a": (-5, 5), "b": (-5, 5)}, 200, 1
    )
    assert np.isnan(list(fit.standard_errors.values())).all() and "apart" in fit.message


def test_a_front_keeps_its_constraints_and_refuses_a_target():
    half = {"type": "ineq", "fun": lambda x: x[0] - 0.5}
    front = pareto(lambda x: (x[0], 1 - x[0]), [(0, 1)], constraints=half, budget=500, seed=1)
    assert len(front.x) > 200 and front.x.min() >= 0.5 and (front.fun[:, 0] == front.x[:, 0]).all()
    with pytest.raises(ValueError, match="target"):
        pareto(lambda x: (x[0], 1 - x[0]), [(0, 1)], target=0)


def test_an_outage_is_not_charged(tmp_path):
    calls = []

    def licensed(x):
        calls.append(x)
        if 30 < len(calls) < 200:
            raise OSError("no licence")
        return bowl(x)

    same = {"budget": 100, "seed": 1, "on_error": "skip", "journal": tmp_path / "j"}
    with pytest.warns(RuntimeWarning, match="no licence"):
        stopped = minimize(licensed, BOX, **same)
    assert (stopped.stop, stopped.nfev, stopped.success) == ("outage", 30, False)
    resumed = minimize(bowl, BOX, **same)
    assert (resumed.nfev, resumed.failures) == (100, 0)


@pytest.mark.filterwarnings("ignore:took .*outside the new ranges")
def test_earlier_journals_start_a_changed_problem(tmp_path):
    minimize(bowl, BOX, budget=100, seed=1, journal=tmp_path / "a")
    later = minimize(
        bowl, [(0, 2)] * 2, budget=3, from_journals=tmp_path / "a", journal=tmp_path / "b"
    )
    assert later.fun < 1e-12
    assert json.loads((tmp_path / "b").read_text().splitlines()[0])["version"] == 2


def test_a_changed_limit_is_refused_by_its_journal_and_scored_anew_from_it(tmp_path):
    def run(least, **others):
        limit = optimize.NonlinearConstraint(np.sum, least, np.inf)
        return minimize(lambda x: x @ x, [(0, 5)] * 2, constraints=limit, seed=1, **others)

    run(1, budget=200, journal=tmp_path / "j")
    with pytest.raises(ValueError, match="another limit"):
        run(2, budget=200, journal=tmp_path / "j")
    later = run(2, budget=60, from_journals=tmp_path / "j")
    assert later.uncertainty is None and later.fun == pytest.approx(2, 1e-4)


def test_a_changed_function_is_not_taken_for_noise(tmp_path):
    minimize(bowl, BOX, budget=100, seed=1, journal=tmp_path / "j")
    with pytest.warns(RuntimeWarning, match="the objective has changed"):
        result = minimize(lambda x: bowl(x) + 1, BOX, budget=1000, journal=tmp_path / "j")
    assert not result.success and result.nfev < 200


def test_scipys_form_of_bounds_is_not_misread():
    with pytest.raises(ValueError, match="lower ends"):
        least_squares(lambda p: p, ([0, 0], [10, 15]))


def test_bounds_of_two_variables_that_can_be_read_both_ways_draw_a_warning(recwarn):
    for bounds in [((0, 0.1), (10, 50)), [[0, 0.1], [10, 50]], np.array([[0, 0.1], [10, 50]])]:
        with pytest.warns(UserWarning, match="SciPy would read"):
            least_squares(lambda p: p, bounds, budget=5)
    for bounds in [((0, 0, 0), (1, 1, 1)), ((3, 0), (9, 1))]:
        with pytest.raises(ValueError, match="lower ends"):
            least_squares(lambda p: p, bounds, budget=5)
    for bounds in [[(0, 0.1), (10, 50)], ((0, 10), (0, 50)), (Real(0, 1), Real(2, 3))]:
        least_squares(lambda p: p, bounds, budget=5)
    assert not recwarn.list


def test_messages_claim_nothing_of_points_that_failed(tmp_path):
    for record in [{"journal": tmp_path / "j"}, {"from_journals": tmp_path / "j"}]:
        some = minimize(lambda x: np.nan if x[0] == 2 else x[0], [Integer(0, 5)], seed=1, **record)
        assert "of those that gave a value" in some.message
    assert "certain" not in minimize(lambda x: np.nan, [Integer(0, 5)], seed=1).message
    never = optimize.NonlinearConstraint(lambda x: np.nan, 0, 1)
    for fun, constraints in [(lambda x: np.nan, ()), (lambda x: x[0], never)]:
        result = differential_evolution(fun, [(0, 5)], integrality=True, constraints=constraints)
        assert not result.success and "successfully" not in result.message


def test_errors_survive_a_little_more_budget_and_bounds_are_named(tmp_path):
    def line(p):
        return p[0] * np.arange(4) + p[1] - [1, 3.1, 4.9, 7]

    for budget in (100, 112):
        fit = least_squares(line, [(0, 9)] * 2, budget, 1, journal=tmp_path / "j")
        assert np.isfinite(fit.standard_errors).all()
    assert least_squares(line, [(5, 9)] * 2, 100, 1).message.count("sits on a bound") == 2


def test_a_front_by_ask_and_tell_is_that_of_pareto_and_survives_a_restart(tmp_path):
    def values(x):
        return None if x[1] < 0.1 else (x[0], 1 - x[0] + (x[1] - 0.8) ** 2)

    settings = {"budget": 30, "seed": 1, "width": 3}
    for rounds in (4, 6):
        optimizer = Optimizer(
            [(0, 1)] * 2, objectives=2, inequalities=1, journal=tmp_path / "run.jsonl", **settings
        )
        for _ in range(rounds):
            points = optimizer.ask()
            with pytest.raises(ValueError, match=r"must have \(3, 2\)"):
                optimizer.tell(np.zeros(6), np.zeros(3))
            optimizer.tell([values(x) for x in points], [0.2 - x[0] for x in points])
        is_done, found = optimizer.done, optimizer.result
        optimizer.close()
    at_least = {"type": "ineq", "fun": lambda x: x[0] - 0.2}
    whole = pareto(lambda x: values(x) or np.nan, [(0, 1)] * 2, 2, at_least, **settings)
    assert is_done and len(found.x) > 10 and np.array_equal(found.fun, whole.fun)
