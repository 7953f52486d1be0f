"""Prints each measurement beside its baseline, which is measured in the same run."""

import argparse
import os
import random
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from concurrent.futures import wait
from functools import partial
from pathlib import Path
from typing import Any

import evo_optim
import numpy as np
from scipy import optimize
from scores import solvers, suites
from scores.solvers import Array

from .simulated import asynchronous

VALLEY = " + ".join(f"100*(x{i + 1} - x{i}^2)^2 + (1 - x{i})^2" for i in range(4))
VARIABLES = "[variables]\n" + "".join(f"x{i} = [-3, 5]\n" for i in range(5))
PEAK = """
import resource, subprocess, sys
subprocess.run(sys.argv[1:], check=True, capture_output=True)
print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)
"""


def seconds(work: Callable[[], object]) -> float:
    started = time.perf_counter()
    work()
    return time.perf_counter() - started


def evo(folder: str, arguments: str) -> float:
    command = [os.environ["EVO_COMMAND"], *arguments.split()]
    return seconds(partial(subprocess.run, command, cwd=folder, check=True, capture_output=True))


def workers() -> None:
    program = "[program]\ncommand = ['sh', '-c', 'sleep 0.05; echo 0']\n"
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "p.toml").write_text(f"minimize = 'value + {VALLEY}'\n{VARIABLES}{program}")
        one, eight = (
            evo(folder, f"run p.toml --budget 400 --seed 1 --workers {n}") for n in (1, 8)
        )
    print(f"a 50 ms program: {one:.1f} s on 1 worker, {eight:.1f} s on 8: {one / eight:.1f} times")


def sleep_unevenly(x: Array, median: float) -> float:
    time.sleep(median * random.Random(x.tobytes()).lognormvariate(0, 1))
    return float(np.sum(100 * (x[1:] - x[:-1] ** 2) ** 2 + (1 - x[:-1]) ** 2))


def uneven() -> None:
    from distributed import Client, LocalCluster

    def report(where: str, median: float, budget: int, **workers: Any) -> None:
        run = partial(
            evo_optim.minimize, sleep_unevenly, [(-3, 5)] * 10, args=(median,), seed=1, **workers
        )
        batches, streamed = run(budget=budget // 4).busy, run(budget=budget, asynchronous=True).busy
        print(
            f"{where}, log-normal times about {median} s: {batches:.0%} busy, and {streamed:.0%} asynchronously"
        )

    report("8 processes", 0.1, 1600, workers=8)
    with (
        LocalCluster(
            n_workers=2, threads_per_worker=8, host="127.0.0.1", dashboard_address=None
        ) as cluster,
        Client(cluster) as client,
    ):
        report("16 Dask slots", 0.2, 1600, executor=client.get_executor())


def resume() -> None:
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "p.toml").write_text(f"minimize = '{VALLEY}'\n{VARIABLES}")
        written = evo(folder, "run p.toml --budget 100000 --seed 1 --journal j")
        print(
            f"100,000 evaluations: {written:.2f} s to record, {evo(folder, 'resume j'):.2f} s to resume"
        )


def rows() -> None:
    fit = "fit = { data = 'd.csv', observed = 'y', model = 'a * exp(-k * t) + c' }\n"
    variables = "[variables]\na = [0, 100]\nk = [0, 50]\nc = [-50, 50]\n"
    for count in (10_000, 100_000):
        t = np.linspace(0, 5, count)
        y = 3 * np.exp(-0.7 * t) + 1 + np.random.default_rng(1).normal(0, 0.02, count)
        with tempfile.TemporaryDirectory() as folder:
            Path(folder, "p.toml").write_text(fit + variables)
            np.savetxt(Path(folder, "d.csv"), np.c_[t, y], "%.6f", ",", header="t,y", comments="")
            run = "run p.toml --budget 300 --seed 1"
            took = evo(folder, run)
            # A direct child would inherit this process's peak memory, so measure from a fresh one.
            peak = subprocess.check_output(
                [sys.executable, "-c", PEAK, os.environ["EVO_COMMAND"], *run.split()], cwd=folder
            )
            evo(folder, run + " --journal j")
            size = Path(folder, "j").stat().st_size / 2**20
        print(
            f"a fit of {count:,} rows, 300 evaluations: {took:.2f} s, {int(peak) / 1024:.0f} MB; its journal {size:.0f} MB"
        )


def cheap(x: Array) -> float:
    return float(x @ x)


def overhead() -> None:
    bounds, calls, points = [(-5, 5)] * 30, 60 * 500, np.ones((60 * 500, 30))
    rows = list(points)
    runs: dict[str, Callable[[], object]] = {
        "bare": lambda: [cheap(x) for x in rows],
        "evo": partial(evo_optim.minimize, cheap, bounds, "de", {"population": 60}, calls, 1),
        "scipy": partial(
            optimize.differential_evolution,
            cheap,
            bounds,
            popsize=2,
            maxiter=499,
            tol=0,
            polish=False,
            rng=1,
        ),
    }
    bare, ours, theirs = (
        1e6 * min(seconds(run) for _ in range(5)) / calls for run in runs.values()
    )
    ours, theirs = ours - bare, theirs - bare
    print(
        f"own cost in Python, de: {ours:.2f} µs, SciPy {theirs:.1f} µs: {ours / theirs:.3f} of it"
    )


LARGE = """
import evo_optim, numpy as np, resource, time
rng, inside = np.random.default_rng(1), 0.0
centre = rng.uniform(-4, 4, 1000)
def f(x):
    global inside
    started, z = time.perf_counter(), x - centre
    value = np.sum((z[1:] + z[:-1] / 2) ** 2) + 3 * np.sum(1 - np.cos(6 * z))
    inside += time.perf_counter() - started
    return value
started = time.perf_counter()
evo_optim.minimize(f, [(-5, 5)] * 1000, budget=600_000, seed=1)
own = (time.perf_counter() - started - inside) / 0.6
peak = int(open("/proc/self/status").read().split("VmHWM:")[1].split()[0]) / 1024
print(f"auto with 1,000 variables: {own:.0f} µs of its own, {peak:.0f} MB with Python")
"""


def large() -> None:
    subprocess.run([sys.executable, "-c", LARGE], check=True)


def dask() -> None:
    from distributed import Client, LocalCluster

    def slow(x: Array, pause: float) -> float:
        time.sleep(pause)
        return float(np.sum(100 * (x[1:] - x[:-1] ** 2) ** 2 + (1 - x[:-1]) ** 2))

    with (
        LocalCluster(
            n_workers=2, threads_per_worker=8, host="127.0.0.1", dashboard_address=None
        ) as cluster,
        Client(cluster) as client,
    ):
        executor = client.get_executor(pure=False)
        run = partial(evo_optim.minimize, slow, [(-3, 5)] * 10, seed=1, executor=executor)

        def bare(pause: float, width: int, budget: int) -> None:
            for _ in range(budget // width):
                wait([executor.submit(time.sleep, pause) for _ in range(width)])

        run(args=(0,), budget=64)
        for pause, width in [(0.005, 16), (0.05, 16), (0.05, 64), (0.1, 16), (0.5, 16)]:
            budget = 960 if pause < 0.5 else 160
            ideal = pause * budget / 16
            ours = ideal / seconds(partial(run, args=(pause,), budget=budget, width=width))
            theirs = ideal / seconds(partial(bare, pause, width, budget))
            print(
                f"16 Dask slots, {1000 * pause:.0f} ms, width {width}: {ours:.0%} busy;"
                f" a bare loop over its executor {theirs:.0%}"
            )


def cmaes() -> None:
    for name, function in [("rotated ellipsoid", 10), ("Rosenbrock", 8)]:
        for dimension in (10, 20):
            ours, theirs = (
                statistics.median(
                    suites.bbob(solver, function, dimension, i, 10**5)[-1] for i in range(1, 16)
                )
                for solver in ("cmaes", "pycma-bipop")
            )
            print(
                f"{name}, {dimension}-D, to 1e-8: {ours:,.0f} evaluations, pycma {theirs:,.0f}: {ours / theirs:.2f}"
            )


def widths() -> None:
    for width in (1, 4, 16, 64, 256):
        solvers.SOLVERS["wide"] = partial(solvers.evo, "auto", {}, width=width)
        hits = np.array(
            [suites.bbob("wide", f, 10, i, 1000 * width) for f in range(1, 25) for i in (1, 2)]
        )
        shares = [f"{(hits <= rounds * width).mean():.2f}" for rounds in (100, 1000)]
        print(
            f"width {width}: BBOB targets in 10-D after 100 and 1,000 rounds: {', '.join(shares)}"
        )


if __name__ == "__main__":
    parts = {
        part.__name__: part
        for part in (
            workers,
            uneven,
            asynchronous,
            resume,
            rows,
            overhead,
            large,
            dask,
            cmaes,
            widths,
        )
    }
    parser = argparse.ArgumentParser(prog="cargo xtask bench systems", description=__doc__)
    parser.add_argument("--parts", nargs="+", choices=list(parts), default=list(parts))
    for chosen in parser.parse_args().parts:
        parts[chosen]()
