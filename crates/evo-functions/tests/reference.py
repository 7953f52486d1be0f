"""Writes reference.json: each function's values, computed apart from the Rust code.

Run it with mpmath installed. The formulas are the textbook ones, at 50 digits.
"""

import json
from itertools import pairwise
from pathlib import Path

from mpmath import cos, e, exp, floor, fprod, mp, mpf, pi, sin, sqrt

mp.dps = 50


def numbered(x):
    return enumerate(x, start=1)


def ackley(x, decay):
    n = len(x)
    bowl = exp(-decay * sqrt(sum(v * v for v in x) / n))
    return 20 + e - 20 * bowl - exp(sum(cos(2 * pi * v) for v in x) / n)


def zakharov(x):
    s = sum(i * v / 2 for i, v in numbered(x))
    return sum(v * v for v in x) + s**2 + s**4


def fence(x, a):
    return sum(100 * max(abs(v) - a, 0) ** 4 for v in x)


def penalized_1(x):
    y = [1 + (v + 1) / 4 for v in x]
    chain = sum((a - 1) ** 2 * (1 + 10 * sin(pi * b) ** 2) for a, b in pairwise(y))
    ends = 10 * sin(pi * y[0]) ** 2 + (y[-1] - 1) ** 2
    return pi / len(x) * (ends + chain) + fence(x, 10)


def penalized_2(x):
    chain = sum((a - 1) ** 2 * (1 + sin(3 * pi * b) ** 2) for a, b in pairwise(x))
    last = (x[-1] - 1) ** 2 * (1 + sin(2 * pi * x[-1]) ** 2)
    return (sin(3 * pi * x[0]) ** 2 + chain + last) / 10 + fence(x, 5)


def foxholes(x):
    holes = [(a, b) for b in range(-32, 33, 16) for a in range(-32, 33, 16)]
    depths = (j + (x[0] - a) ** 6 + (x[1] - b) ** 6 for j, (a, b) in numbered(holes))
    return 1 / (mpf(1) / 500 + sum(1 / depth for depth in depths))


def kowalik(x):
    rates = [1957, 1947, 1735, 1600, 844, 627, 456, 342, 323, 235, 246]
    doses = [1 / mpf(v) for v in (0.25, 0.5, 1, 2, 4, 6, 8, 10, 12, 14, 16)]
    model = (x[0] * (b * b + b * x[1]) / (b * b + b * x[2] + x[3]) for b in doses)
    return sum((mpf(a) / 10000 - m) ** 2 for a, m in zip(rates, model))


def camel(p):
    x, y = p
    return 4 * x**2 - 2.1 * x**4 + x**6 / 3 + x * y - 4 * y**2 + 4 * y**4


def branin(p):
    x, y = p
    valley = y - 5.1 * x**2 / (4 * pi**2) + 5 * x / pi - 6
    return valley**2 + 10 * (1 - 1 / (8 * pi)) * cos(x) + 10


def goldstein_price(p):
    x, y = p
    a = 19 - 14 * x + 3 * x**2 - 14 * y + 6 * x * y + 3 * y**2
    b = 18 - 32 * x + 12 * x**2 + 48 * y - 36 * x * y + 27 * y**2
    return (1 + (x + y + 1) ** 2 * a) * (30 + (2 * x - 3 * y) ** 2 * b)


HARTMANN = {
    3: (
        [[3, 10, 30], [0.1, 10, 35], [3, 10, 30], [0.1, 10, 35]],
        [[3689, 1170, 2673], [4699, 4387, 7470], [1091, 8732, 5547], [381.5, 5743, 8828]],
    ),
    6: (
        [
            [10, 3, 17, 3.5, 1.7, 8],
            [0.05, 10, 17, 0.1, 8, 14],
            [3, 3.5, 1.7, 10, 17, 8],
            [17, 8, 0.05, 10, 0.1, 14],
        ],
        [
            [1312, 1696, 5569, 124, 8283, 5886],
            [2329, 4135, 8307, 3736, 1004, 9991],
            [2348, 1451, 3522, 2883, 3047, 6650],
            [4047, 8828, 8732, 5743, 1091, 381],
        ],
    ),
}


def hartmann(x):
    return -sum(
        c * exp(-sum(a * (v - mpf(p) / 10000) ** 2 for v, a, p in zip(x, scales, centre)))
        for c, scales, centre in zip([1, 1.2, 3, 3.2], *HARTMANN[len(x)])
    )


def shekel(x, m):
    first = [(4, 4), (1, 1), (8, 8), (6, 6), (3, 7), (2, 9)]
    wells = [p * 2 for p in first] + [(5, 5, 3, 3)] + [p * 2 for p in [(8, 1), (6, 2), (7, 3.6)]]
    widths = [0.1, 0.2, 0.2, 0.4, 0.4, 0.6, 0.3, 0.7, 0.5, 0.5][:m]
    return -sum(
        1 / (c + sum((v - a) ** 2 for v, a in zip(x, well))) for well, c in zip(wells, widths)
    )


def norm2(x):
    return sum(v * v for v in x)


SCALABLE = {
    "sphere": norm2,
    "ellipsoid": lambda x: sum(
        mpf(10) ** (mpf(6 * i) / max(len(x) - 1, 1)) * v * v for i, v in enumerate(x)
    ),
    "sum-of-squares": lambda x: sum(i * v * v for i, v in numbered(x)),
    "schwefel-1.2": lambda x: sum(sum(x[:i]) ** 2 for i, _ in numbered(x)),
    "schwefel-2.21": lambda x: max(abs(v) for v in x),
    "schwefel-2.22": lambda x: sum(abs(v) for v in x) + fprod(abs(v) for v in x),
    "schwefel-2.26": lambda x: -sum(v * sin(sqrt(abs(v))) for v in x),
    "rosenbrock": lambda x: sum(100 * (b - a * a) ** 2 + (a - 1) ** 2 for a, b in pairwise(x)),
    "zakharov": zakharov,
    "step": lambda x: sum(floor(v + 0.5) ** 2 for v in x),
    "noisy-quartic": lambda x: sum(i * v**4 for i, v in numbered(x)),
    "exponential": lambda x: exp(-norm2(x) / 2),
    "rastrigin": lambda x: sum(v * v - 10 * cos(2 * pi * v) + 10 for v in x),
    "ackley": lambda x: ackley(x, mpf("0.2")),
    "flat-ackley": lambda x: ackley(x, mpf("0.02")),
    "griewank": lambda x: 1 + norm2(x) / 4000 - fprod(cos(v / sqrt(i)) for i, v in numbered(x)),
    "cosine-mixture": lambda x: sum(cos(5 * pi * v) for v in x) / 10 - norm2(x),
    "penalized-1": penalized_1,
    "penalized-2": penalized_2,
}

FIXED = {
    "michalewicz": (10, lambda x: -sum(sin(v) * sin(i * v * v / pi) ** 20 for i, v in numbered(x))),
    "foxholes": (2, foxholes),
    "kowalik": (4, kowalik),
    "six-hump-camel": (2, camel),
    "branin": (2, branin),
    "goldstein-price": (2, goldstein_price),
    "hartmann-3": (3, hartmann),
    "hartmann-6": (6, hartmann),
    "shekel-5": (4, lambda x: shekel(x, 5)),
    "shekel-7": (4, lambda x: shekel(x, 7)),
    "shekel-10": (4, lambda x: shekel(x, 10)),
    "needle": (2, lambda x: -((3 / (0.05 + norm2(x))) ** 2) - norm2(x) ** 2),
    "shubert": (
        2,
        lambda x: fprod(sum(i * cos((i + 1) * v + i) for i in range(1, 6)) for v in x),
    ),
    "schaffer": (2, lambda x: 0.5 + (sin(sqrt(norm2(x))) ** 2 - 0.5) / (1 + norm2(x) / 1000) ** 2),
}


def case(name, function, dimension, scale):
    x = [round(scale * ((0.37 + 0.618 * i) % 1 - 0.3), 6) for i in range(dimension)]
    return {"name": name, "x": x, "value": float(function([mpf(v) for v in x]))}


if __name__ == "__main__":
    cases = [
        case(name, function, dimension, scale)
        for name, function in SCALABLE.items()
        for dimension, scale in [(2, 1), (7, 19), (8, 1), (30, 3)]
    ]
    cases += [case(name, f, n, scale) for name, (n, f) in FIXED.items() for scale in (1, 3)]
    lines = ",\n".join(json.dumps(c) for c in cases)
    Path(__file__).with_suffix(".json").write_text(f"[\n{lines}\n]\n")
