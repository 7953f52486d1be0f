"""Runs the suites on all cores, and prints a Markdown table for each."""

import argparse
import math
from collections.abc import Callable, Sequence
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import Any

import numpy as np

from . import applied, discrete, expensive, fits, fronts, hard, noise, suites
from .solvers import Array

UNCONSTRAINED = ["auto", "pycma-bipop", "scipy-dual-annealing", "scipy-de", "pygmo-sade"]
CONSTRAINED = ["auto", "scipy-slsqp", "scipy-de"]
SMALL_BUDGET = ["auto", "trust-region", "surrogate-cmaes", "scipy-cobyqa", "pycma-bipop"]
SUITES = ["few", "noise", "bbob", "cec", "applied", "mixint", "choices", "fits", "biobj", "classic"]
SUITES += ["expensive", *hard.SUITES]
MULTI_OBJECTIVE = ["relay", "nsga2", "pymoo-nsga2"]
SETTINGS = ["5x2000", "10x2000", "20x2000", "5x10000", "20x10000"]


def hits(run: Callable[..., list[float]], jobs: Sequence[tuple[Any, ...]]) -> Array:
    with ProcessPoolExecutor() as pool:
        return np.array(list(pool.map(run, *zip(*jobs, strict=True))))


def row(*cells: str) -> None:
    print("| " + " | ".join(cells) + " |", flush=True)


def header(*cells: str) -> None:
    print()
    row(*cells)
    row("---", *["---:"] * (len(cells) - 1))


def successes(found: Array) -> str:
    """How many runs succeeded, and the median evaluations of the successful runs."""
    reached = found[np.isfinite(found)]
    return f"{reached.size} ({np.median(reached):,.0f})" if reached.size else "0"


def bbob(names: list[str], seeds: range, settings: list[str], plot: Path | None) -> None:
    sizes = [(int(d), int(each)) for d, each in (setting.split("x") for setting in settings)]
    header("targets / area", *[f"{d}-D, {each:,} D" for d, each in sizes])
    curves: dict[tuple[int, int], dict[str, Array]] = {size: {} for size in sizes}
    for name in names:
        cells = []
        for dimension, each in sizes:
            budget = dimension * each
            jobs = [(name, f, dimension, i, budget) for f in range(1, 25) for i in seeds]
            found = curves[dimension, each][name] = hits(suites.bbob, jobs)
            area = np.maximum(0, 1 - np.log(found) / math.log(budget)).mean()
            cells.append(f"{np.isfinite(found).mean():.3f} / {area:.3f}")
        row(name, *cells)
    if plot is not None:
        draw(curves, plot)


def few_evaluations(names: list[str], seeds: range) -> None:
    sizes = [(5, 20), (10, 20), (5, 100), (10, 100)]
    header("targets (f15 to f19)", *[f"{d}-D, {each} D" for d, each in sizes])
    for name in names:
        cells = []
        for d, each in sizes:
            jobs = [(name, f, d, i, d * each) for f in range(1, 25) for i in seeds]
            by_function = np.isfinite(hits(suites.bbob, jobs)).reshape(24, -1).mean(axis=1)
            cells.append(f"{by_function.mean():.3f} ({by_function[14:19].mean():.3f})")
        row(name, *cells)


def expensive_evaluations(names: list[str], seeds: range) -> None:
    header("at 25, 50 and 100", *expensive.GROUPS, "ms an evaluation")
    for name in names:
        found = [
            hits(expensive.run, [(name, group, k, i) for k in range(len(problems)) for i in seeds])
            for group, problems in expensive.GROUPS.items()
        ]
        cells = [" ".join(f"{it:.2f}" for it in runs.mean(axis=0)[:-1]) for runs in found]
        row(name, *cells, f"{np.concatenate(found)[:, -1].mean():.2g}")


def other_suite(title: str, names: list[str] | None, seeds: range) -> None:
    suite = hard.SUITES[title]
    header(f"{title}: targets (µs an evaluation)", *[f"{budget:,}" for budget in suite.budgets])
    for name in names or ["auto", suite.peer]:
        cells = []
        for budget in suite.budgets:
            jobs = [(name, f, suite.dimension, budget, i) for f in suite.functions for i in seeds]
            score, time = hits(suite.run, jobs).mean(axis=0)
            cells.append(f"{score:.3f} ({time:.0f})")
        row(name, *cells)


def under_noise(names: list[str], seeds: range) -> None:
    header("targets at the returned point", *noise.KINDS, "bias under additive noise, SD")
    for name in names:
        found = {
            kind: hits(noise.run, [(name, kind, f, i) for f in noise.FUNCTIONS for i in seeds])
            for kind in noise.KINDS
        }
        bias = np.median(found["additive"][:, 1])
        row(name, *[f"{runs[:, 0].mean():.3f}" for runs in found.values()], f"{bias:.2f}")


def draw(curves: dict[tuple[int, int], dict[str, Array]], path: Path) -> None:
    import matplotlib
    from matplotlib.figure import Figure

    matplotlib.rcParams.update({"svg.fonttype": "none", "svg.hashsalt": "evo"})
    shown = list(curves.items())[:3]
    figure = Figure(figsize=(3.4 * len(shown), 3.5), layout="constrained")
    axes = figure.subplots(1, len(shown), sharey=True, squeeze=False)[0]
    for axis, ((dimension, each), by_name) in zip(axes, shown, strict=True):
        at = np.geomspace(1, each, 90)
        for name, found in by_name.items():
            shares = [(found <= dimension * spent).mean() for spent in at]
            axis.semilogx(at, shares, label=name, linewidth=2.6 if name == "auto" else 1.3)
        axis.set(title=f"BBOB, {dimension}-D", xlabel="evaluations / dimension")
        axis.set(xlim=(1, each), ylim=(0, 1))
        axis.grid(alpha=0.3)
    axes[0].set_ylabel("share of targets reached")
    figure.legend(*axes[0].get_legend_handles_labels(), loc="outside lower center", ncols=5)
    figure.savefig(path, metadata={"Date": None, "Creator": None})


def cec2006(names: list[str], seeds: range) -> None:
    header("CEC 2006", f"successes of {24 * len(seeds)} (median evaluations)", "missed")
    for name in names:
        found = hits(suites.cec2006, [(name, g, seed) for g in range(1, 25) for seed in seeds])
        misses = np.isinf(found).reshape(24, -1).sum(axis=1)
        missed = [
            f"g{g:02}" + f" ({n})" * int(n < len(seeds)) for g, n in enumerate(misses, 1) if n
        ]
        row(name, successes(found), ", ".join(missed) if len(missed) < 9 else "many")


def fits_and_energies(names: list[str], seeds: range) -> None:
    header(f"successes of {len(seeds)} (median evaluations)", *names)
    for problem in applied.PROBLEMS:
        jobs = [(name, problem, seed) for name in names for seed in seeds]
        row(problem, *map(successes, hits(suites.fit_or_energy, jobs).reshape(len(names), -1)))


def mixed_integers(names: list[str], seeds: range) -> None:
    header("bbob-mixint, 500 D", "5-D", "10-D")
    for name in names:
        found = [
            hits(discrete.mixint, [(name, f, d, i) for f in range(1, 25) for i in seeds])
            for d in (5, 10)
        ]
        row(name, *[f"{np.isfinite(it).mean():.3f}" for it in found])


def choices(names: list[str], seeds: range) -> None:
    settings = [(50, 0), (500, 0), (50, 1), (500, 1)]
    header("categorical", "50 D", "500 D", "relabelled, 50 D", "500 D")
    for name in names:
        found = [
            hits(
                discrete.categorical,
                [(name, kind, i, *it) for kind in discrete.KINDS for i in seeds],
            )
            for it in settings
        ]
        row(name, *[f"{np.isfinite(it).mean():.3f}" for it in found])


def least_squares(names: list[str], seeds: range) -> None:
    header(
        f"fits solved of {len(fits.NAMES) * len(seeds)} (median evaluations)",
        "30 D",
        "100 D",
        "1,000 D",
    )
    for name in names:
        found = [
            hits(fits.run, [(name, fit, i, each) for fit in fits.NAMES for i in seeds])
            for each in (30, 100, 1000)
        ]
        row(name, *map(successes, found))


def two_objectives(names: list[str], seeds: range) -> None:
    sizes = [(5, 100), (5, 1000), (10, 100), (10, 1000)]
    header("bbob-biobj", *[f"{d}-D, {each:,} D" for d, each in sizes])
    for name in names:
        found = [
            hits(fronts.biobj, [(name, f, d, i, each) for f in range(1, 56) for i in seeds])
            for d, each in sizes
        ]
        row(name, *[f"{it.mean():.3f}" for it in found])


def classic_fronts(names: list[str], seeds: range) -> None:
    true = {problem: fronts.true_front(problem) for problem in fronts.CLASSIC}
    header("classic", "as published", "moved", "least share returned, 2 objectives", "3 objectives")
    for name in names:
        jobs = [
            (name, problem, i, moved, true[problem])
            for moved in (False, True)
            for problem in true
            for i in seeds
        ]
        found, counts = hits(fronts.classic, jobs), np.array([job[-1].shape[1] for job in jobs])
        shares = [f"{it:.3f}" for it in found[:, 0].reshape(2, -1).mean(axis=1)]
        row(name, *shares, *[f"{found[counts == count, 1].min():.4f}" for count in (2, 3)])


def main() -> None:
    parser = argparse.ArgumentParser(prog="cargo xtask bench scores", description=__doc__)
    parser.add_argument("--suites", nargs="+", choices=SUITES, default=SUITES)
    parser.add_argument("--solvers", nargs="+", metavar="NAME")
    parser.add_argument("--bbob", nargs="+", default=SETTINGS, metavar="DxBUDGET")
    parser.add_argument("--first", type=int, default=1, help="the first instance or seed")
    parser.add_argument("--count", type=int, help="how many: 3, 5 or 10, by the suite")
    parser.add_argument("--plot", type=Path, help="where to write the ECDF plot")
    given = parser.parse_args()
    chosen = given.suites
    seeds, more_seeds = (range(given.first, given.first + (given.count or n)) for n in (3, 10))
    if "expensive" in chosen:
        expensive_evaluations(given.solvers or ["auto", "optuna-gp"], more_seeds)
    if "few" in chosen:
        few_evaluations(given.solvers or SMALL_BUDGET, more_seeds)
    if "noise" in chosen:
        under_noise(given.solvers or noise.SOLVERS, more_seeds)
    if "bbob" in chosen:
        bbob(given.solvers or UNCONSTRAINED, seeds, given.bbob, given.plot)
    for title in filter(hard.SUITES.__contains__, chosen):
        other_suite(title, given.solvers, seeds)
    if "cec" in chosen:
        cec2006(given.solvers or CONSTRAINED, seeds)
    if "applied" in chosen:
        fits_and_energies(given.solvers or UNCONSTRAINED, seeds)
    if "mixint" in chosen:
        mixed_integers(
            given.solvers or ["auto"], range(given.first, given.first + (given.count or 5))
        )
    if "choices" in chosen:
        choices(given.solvers or ["auto", "catcmawm"], more_seeds)
    if "fits" in chosen:
        least_squares(given.solvers or ["auto", "scipy-least-squares"], seeds)
    if "biobj" in chosen:
        two_objectives(given.solvers or MULTI_OBJECTIVE, seeds)
    if "classic" in chosen:
        classic_fronts(given.solvers or MULTI_OBJECTIVE, more_seeds)


if __name__ == "__main__":
    main()
