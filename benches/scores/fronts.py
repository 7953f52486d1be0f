"""Several objectives: COCO's bi-objective suite, and pymoo's classic problems."""

import contextlib
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any

import evo_optim
import numpy as np

from .solvers import Array

TARGETS = 10 ** np.linspace(0, -5, 51)
BUDGET = 10_000
# Each with its arguments for pymoo.
CLASSIC: dict[str, dict[str, Any]] = {
    **{name: {} for name in ["zdt1", "zdt2", "zdt3", "zdt4", "zdt6"]},
    **{name: {"n_obj": 3} for name in ["dtlz1", "dtlz2", "dtlz7"]},
    **{name: {"n_var": 24, "n_obj": 3} for name in ["wfg4", "wfg9"]},
    "dtlz2, five objectives": {"n_obj": 5, "n_var": 14},
    **{name: {} for name in ["osy", "tnk", "welded_beam", "carside", "mw1", "mw3", "mw7", "mw11"]},
}
# pymoo would download the true fronts of these problems, so we approximate them by long runs.
WITHOUT_A_FRONT = ["dtlz7", "osy", "tnk", "welded_beam", "carside"]


def _search(
    solver: str,
    results: Callable[[Array], Array],
    box: Array,
    objectives: int,
    limits: int,
    budget: int,
    seed: int,
) -> Any:
    """Returns the front's values. `results` gives a point's objectives, then its constraints."""
    if solver == "pymoo-nsga2":
        from pymoo.algorithms.moo.nsga2 import NSGA2
        from pymoo.optimize import minimize
        from pymoo.problems.functional import ElementwiseProblem

        def evaluate(_: Any, x: Array, out: dict[str, Array]) -> None:
            out["F"], out["G"] = np.split(results(x), [objectives])

        kind = type("Posed", (ElementwiseProblem,), {"_evaluate": evaluate})
        posed = kind(
            n_var=box.shape[1], n_obj=objectives, n_ieq_constr=limits, xl=box[0], xu=box[1]
        )
        return minimize(posed, NSGA2(), ("n_eval", budget), seed=seed).F
    last: dict[bytes, Array] = {}

    def once(x: Array) -> Array:
        if (key := x.tobytes()) not in last:
            last.clear()
            last[key] = results(x)
        return last[key]

    from scipy.optimize import NonlinearConstraint

    rows = [
        NonlinearConstraint(lambda x: once(x)[objectives:], np.full(limits, -np.inf), 0)
    ] * bool(limits)
    return evo_optim.pareto(
        lambda x: once(x)[:objectives], box.T, objectives, rows, budget, seed, algorithm=solver
    ).fun


def biobj(solver: str, function: int, dimension: int, instance: int, each: int) -> list[float]:
    """The share of the targets that the indicator of COCO's logger reaches."""
    import cocoex

    cocoex.log_level("error")
    suite = cocoex.Suite("bbob-biobj", f"instances: {instance}", f"dimensions: {dimension}")
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        observer = cocoex.Observer("bbob-biobj", "log_nondominated: none")
        problem = suite.get_problem(function - 1, observer)
        _search(
            solver,
            problem,
            np.outer([-5.0, 5.0], np.ones(dimension)),
            2,
            0,
            each * dimension,
            100 * instance + function,
        )
        problem.free()
        indicator = float(next(Path().rglob("*_hyp.dat")).read_text().splitlines()[-1].split()[1])
    return [float((indicator <= TARGETS).mean())]


def _classic(name: str) -> Any:
    from pymoo.problems import get_problem

    return get_problem(name.split(",")[0], **CLASSIC[name])


def _results(problem: Any, x: Array) -> Array:
    """A row for each of the rows of `x`."""
    out: dict[str, Any] = {}
    problem._evaluate(x, out)
    parts = [
        np.column_stack(it) if isinstance(it, list) else it
        for it in (out["F"], out.get("G", np.empty((len(x), 0))))
    ]
    return np.column_stack(parts)


def true_front(name: str) -> Array:
    import moocore
    from pymoo.util.ref_dirs import get_reference_directions
    from scipy.optimize import NonlinearConstraint

    problem = _classic(name)
    count, limits = problem.n_obj, problem.n_ieq_constr
    if name.startswith(("dtlz1", "dtlz2", "wfg")):
        directions = get_reference_directions(
            "das-dennis", count, n_partitions=100 if count == 3 else 14
        )
        sphere = directions / np.linalg.norm(directions, axis=1, keepdims=True)
        return np.asarray(
            directions / 2
            if name == "dtlz1"
            else sphere * ([2, 4, 6] if name.startswith("wfg") else 1)
        )
    if name.startswith("mw"):
        # Their values and constraints depend on the first variable and a distance alone.
        problem.g1 = problem.g3 = lambda x: x[:, 1]
        grid = np.meshgrid(np.linspace(0, problem.xu[0], 2001)[:-1], np.linspace(1, 1.6, 1201))
        with np.errstate(all="ignore"):
            all_rows = _results(problem, np.reshape(grid, (2, -1)).T)
        return np.asarray(
            moocore.filter_dominated(all_rows[(all_rows[:, 2:] <= 0).all(axis=1), :2])
        )
    if name not in WITHOUT_A_FRONT:
        return np.asarray(problem.pareto_front(2000))
    rows = [
        NonlinearConstraint(lambda x: _results(problem, x.T).T[count:], np.full(limits, -np.inf), 0)
    ] * bool(limits)
    runs = [
        evo_optim.pareto(
            lambda x: _results(problem, x.T).T[:count],
            np.column_stack(problem.bounds()),
            count,
            rows,
            10 * BUDGET,
            1000 + seed,
            algorithm=algorithm,
            vectorized=True,
            width=100,
        ).fun
        for seed, algorithm in enumerate(["relay", "nsga2"])
    ]
    return np.asarray(moocore.filter_dominated(np.vstack(runs)))


def classic(solver: str, name: str, seed: int, is_moved: bool, front: Array) -> list[float]:
    """Two hypervolume ratios: all feasible evaluations to the true `front`, and the returned
    points to all feasible evaluations.

    If `is_moved`, the bounds are widened by random amounts, and the problem is mirrored at its old
    bounds. An optimum then lies neither on a bound nor at the centre.
    """
    import moocore

    problem, seen = _classic(name), []
    (lower, upper), count = problem.bounds(), problem.n_obj
    margins = (
        np.random.default_rng(seed).uniform(0.1, 0.5, (2, problem.n_var))
        * (upper - lower)
        * is_moved
    )

    def results(x: Array) -> Array:
        inside = (
            np.clip(upper - np.abs(upper - lower - np.abs(x - lower)), lower, upper)
            if is_moved
            else x
        )
        seen.append(_results(problem, inside[np.newaxis])[0])
        return np.asarray(seen[-1])

    def volume(values: Array) -> float:
        scaled = (values - front.min(axis=0)) / np.ptp(front, axis=0)
        return (
            float(moocore.hypervolume(moocore.filter_dominated(scaled), ref=[1.1] * count))
            if len(values)
            else 0.0
        )

    with np.errstate(all="ignore"):
        returned = _search(
            solver,
            results,
            np.array([lower - margins[0], upper + margins[1]]),
            count,
            problem.n_ieq_constr,
            BUDGET,
            seed,
        )
    rows = np.array(seen)
    reached = volume(
        rows[(rows[:, count:] <= 0).all(axis=1) & np.isfinite(rows).all(axis=1), :count]
    )
    return [reached / volume(front), volume(returned) / reached if reached else 1.0]
