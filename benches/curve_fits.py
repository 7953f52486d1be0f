"""How often `curve_fit` finds the best fit from a start that is off by a factor of ten.

Each parameter of each of the 34 fits starts at ten times or a tenth of its best value. A call
succeeds if its sum of squares is within a relative 1e-4 of the minimum. Both evo and SciPy use
their default settings.
"""

import argparse
import contextlib
import statistics
import time
import warnings
from collections.abc import Callable
from typing import Any

import evo_optim
import numpy as np
from scipy import optimize
from scores import fits

PEERS: dict[str, Callable[..., Any]] = {"evo": evo_optim.curve_fit, "scipy": optimize.curve_fit}


def attempt(curve_fit: Callable[..., Any], name: str, instance: int) -> tuple[bool, bool, float]:
    """Whether the fit succeeded, whether it was silently wrong, and its CPU seconds."""
    residuals, _, least = fits.problem(name, instance)
    usual = np.array((fits.CURVES.get(name) or fits.EQUATIONS[name])[1], float)
    start = usual * np.random.default_rng([len(name), instance]).choice([0.1, 10.0], usual.size)
    zeros, found, began = 0 * residuals(usual), None, time.process_time()
    with contextlib.suppress(RuntimeError):
        found = curve_fit(lambda _, *p: residuals(np.array(p)), None, zeros, start)[0]
    seconds = time.process_time() - began
    is_best = found is not None and np.sum(residuals(found) ** 2) <= least * (1 + 1e-4) + 1e-10
    return bool(is_best), found is not None and not is_best, seconds


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--instances", type=int, nargs="+", default=[1, 2, 3, 4, 5])
    cases = [(name, instance) for name in fits.NAMES for instance in parser.parse_args().instances]
    with np.errstate(all="ignore"), warnings.catch_warnings(action="ignore"):
        results = {peer: [attempt(fit, *case) for case in cases] for peer, fit in PEERS.items()}
    for peer, rows in results.items():
        best, wrong = (sum(row[k] for row in rows) for k in (0, 1))
        print(f"{peer}: {best} of {len(cases)} best, {wrong} wrong without an exception")
    ratios = [ours[2] / theirs[2] for ours, theirs in zip(*results.values(), strict=True)]
    print(f"evo takes {statistics.median(ratios):.0f} times as long (the median)")
    print(
        "evo missed:", [case for case, row in zip(cases, results["evo"], strict=True) if not row[0]]
    )


if __name__ == "__main__":
    main()
