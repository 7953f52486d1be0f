"""Writes scipy_cases.json: SciPy's answers on samples with ties, tiny sizes and failed runs.

A failed run is stored as null. SciPy gets a huge number in its place, which ranks the same.
"""

import json
from pathlib import Path

import numpy as np
from scipy import stats

FAILED = 1e300
rng = np.random.default_rng(1)


def sample(size, kind, shift=0.0):
    values = np.round(rng.normal(shift, 1, size), 6 if kind == "plain" else 0)
    if kind == "failed":
        values[rng.random(size) < 0.25] = FAILED
    return values


def stored(values):
    return [None if value == FAILED else float(value) for value in values]


def p_value(result):
    return 1.0 if np.isnan(result.pvalue) else float(result.pvalue)


def cases():
    for kind in ("plain", "tied", "failed"):
        for m, n in [(1, 1), (1, 5), (2, 2), (3, 4), (8, 8), (8, 40), (9, 9), (30, 30), (31, 31)]:
            a, b = sample(m, kind), sample(n, kind, 0.8)
            if m + n > 60:
                method = "asymptotic"
            elif kind == "plain":
                method = "exact"
            elif m > 1 and m + n <= 18:
                method = stats.PermutationMethod(n_resamples=np.inf)
            else:
                continue  # SciPy cannot list these permutations.
            result = stats.mannwhitneyu(a, b, method=method)
            yield {
                "test": "mann-whitney",
                "rows": [stored(a), stored(b)],
                "expected": [p_value(result), 1 - float(result.statistic) / (m * n)],
            }
        for n in (2, 3, 6, 13, 14, 30, 50, 51):
            d = sample(n, kind, 0.7)
            yield {
                "test": "wilcoxon",
                "rows": [stored(d)],
                "expected": [p_value(stats.wilcoxon(d))],
            }
        for n, k in [(2, 3), (5, 4), (12, 5), (24, 8)]:
            rows = np.column_stack([sample(n, kind, j / 4) for j in range(k)])
            ranks = stats.rankdata(rows, axis=1).mean(axis=0)
            yield {
                "test": "friedman",
                "rows": [stored(row) for row in rows],
                "expected": [p_value(stats.friedmanchisquare(*rows.T)), *ranks],
            }
    for n in (2, 5, 20):
        v = sample(n, "plain")
        figures = [v.min(), np.median(v), v.mean(), v.max(), stats.tstd(v), np.quantile(v, 0.25)]
        yield {"test": "summary", "rows": [stored(v)], "expected": figures}
    for n, power in [(1, 1), (5, 1), (40, 1), (40, 2), (100, 3)]:
        v = np.round(rng.random(n) ** power, 2)
        result = stats.kstest(v, "uniform", method="asymp")
        yield {"test": "uniformity", "rows": [stored(v)], "expected": [p_value(result)]}


if __name__ == "__main__":
    lines = ",\n".join(json.dumps(case) for case in cases())
    Path(__file__).with_suffix(".json").write_text(f"[\n{lines}\n]\n")
