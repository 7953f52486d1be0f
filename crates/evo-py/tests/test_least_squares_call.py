"""`least_squares` explains how its arguments differ from SciPy's."""

import inspect

import pytest
from evo_optim import least_squares, minimize


def residuals(p):
    return p - 0.5


def test_scipys_call_is_told_the_right_one():
    with pytest.raises(TypeError, match=r"is bounds, not x0.*x0=x0"):
        least_squares(residuals, [0.1, 0.2], bounds=([0, 0], [1, 1]))


def test_bounds_may_be_passed_by_place_or_by_name():
    others = {"x0": [0.1, 0.2], "budget": 50, "seed": 1}
    by_place = least_squares(residuals, [(0, 1)] * 2, **others)
    by_name = least_squares(residuals, bounds=[(0, 1)] * 2, **others)
    assert by_place.fun == by_name.fun < 1e-12
    assert list(inspect.signature(least_squares).parameters)[:2] == ["residuals", "bounds"]


def test_warnings_point_at_the_caller(recwarn):
    # The bounds are ambiguous, and the budget is too small for both starting points.
    least_squares(residuals, ((0, 1), (2, 3)), budget=1, x0=[[0, 2], [1, 3]])
    minimize(sum, [(0, 1)], budget=1, x0=[[0], [1]])
    assert [warning.filename for warning in recwarn] == [__file__] * 3
