"""Derivative-free global optimization with nothing to tune.

>>> import evo_optim
>>> result = evo_optim.minimize(lambda x: (x[0] - 0.3) ** 2, [(-1, 1)], budget=100, seed=1)
>>> round(float(result.x[0]), 6)
0.3
"""

from ._file import run_file
from ._minimize import minimize
from ._optimizer import Optimizer
from ._result import Result

__all__ = ["Optimizer", "Result", "minimize", "run_file"]
