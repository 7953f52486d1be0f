"""SciPy's ``differential_evolution`` interface on top of the `auto` algorithm."""

from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from dataclasses import replace
from typing import Any

import numpy as np

from ._constraints import Constraints
from ._drive import registered
from ._evaluator import POLL_SECONDS, Evaluator
from ._generations import Generations
from ._native import Run, check_variables
from ._numbers import Array, WrongCount, plural, read_array, read_int, read_number
from ._objective import Objective, Outcome
from ._settings import Seed, Settings, read_settings
from ._space import Space, read_space
from ._warnings import warn
from ._watch import asks_to_stop, parameters_of
from ._workers import SerialEvaluator, Workers, count_slots, open_evaluator

_STRATEGIES = [
    base + end
    for base in ("best1", "best2", "rand1", "rand2", "randtobest1", "currenttobest1")
    for end in ("bin", "exp")
]
_INITS = "latinhypercube", "sobol", "halton", "random"
_POLISH_PER_VARIABLE = 100
"""The maximum number of evaluations per variable for the final descent."""
# Scripts compare the result's message with SciPy's wording.
_CONVERGED = "Optimization terminated successfully."
_SPENT = "Maximum number of iterations has been exceeded."
_STOPPED = "callback function requested stop early"
_NO_VALUE = "No evaluation gave a finite number."
_NO_CONSTRAINT_VALUE = (
    "The solution does not satisfy the constraints: they could not be evaluated there."
)


def differential_evolution(
    func: Callable[..., Any],
    bounds: Any,
    args: Any = (),
    strategy: Any = "best1bin",
    maxiter: int | None = 1000,
    popsize: int = 15,
    tol: float = 0.01,
    mutation: Any = (0.5, 1),
    recombination: float = 0.7,
    rng: Seed = None,
    callback: Callable[..., Any] | None = None,
    disp: bool = False,
    polish: Any = True,
    init: Any = "latinhypercube",
    atol: float = 0,
    updating: str = "immediate",
    workers: Workers = 1,
    constraints: Any = (),
    x0: Any = None,
    *,
    integrality: Any = None,
    vectorized: bool = False,
    seed: Seed = None,
    budget: float | None = None,
) -> Any:
    """Finds the global minimum of ``func``, as a replacement for SciPy's function of this name.

    The arguments and the result are those of ``scipy.optimize.differential_evolution``, but the
    search uses the default algorithm of `minimize`.

    Here a *generation* means ``popsize`` evaluations per variable. The callback is called after each
    generation but the first, and ``population`` holds a generation's worth of the best points so far.

    Parameters
    ----------
    maxiter, popsize
        The budget is ``maxiter + 1`` generations.
    budget
        The maximum number of evaluations, including those of the built-in polish. It overrides
        ``maxiter``.
    tol, atol
        An improvement counts only if it exceeds ``atol + tol * abs(fun)``. The run ends early once
        there has been none for at least 40 generations, 750 evaluations per variable, and half of
        the run so far.
    init
        If it is an array, its points are evaluated first. The name of a sampler has no effect.
    polish
        Whether to finish with a local descent from the best point. It can also be a function like
        SciPy's ``minimize``, which then does the polishing.
    updating, workers, vectorized
        With ``updating="deferred"``, workers or a vectorized function, points are evaluated in
        batches of one generation.
    rng, seed
        By default the seed is drawn from ``np.random``.
    strategy, mutation, recombination
        Accepted for compatibility, and not used.

    Unlike SciPy, this may call ``func`` exactly on a bound, or at a point that violates a constraint
    without ``keep_feasible``. An exception at such a point counts as a failed evaluation, and does
    not end the run.

    >>> result = differential_evolution(lambda x: (x[0] - 0.3) ** 2, [(-1, 1)], rng=1)
    >>> result.success, round(float(result.x[0]), 6)
    (True, 0.3)
    """
    _check_tuning(strategy, mutation, init)
    if seed is not None and rng is not None:
        raise TypeError("seed and rng are the same argument; pass one of them")
    vectorized = _use_vectorized(vectorized, workers, updating)
    space = _space(bounds, integrality, x0)
    if space.first_points:
        raise ValueError("x0 must be one point; pass several as init")
    free = max(1, sum(variable.lower < variable.upper for variable in space.variables))
    points = _first_points(init, space)
    size = len(points) or max(5, read_int("popsize", popsize, 0) * free)
    iterations = 1000 if maxiter is None else read_int("maxiter", maxiter, 0)
    limit = (iterations + 1) * size if budget is None else read_int("budget", budget, 1)
    chosen = next((it for it in (rng, seed) if it is not None), None)
    settings = read_settings(seed=np.random.randint(2**31) if chosen is None else chosen)
    is_wide = vectorized or workers != 1 or updating == "deferred"
    constraint_set = Constraints(constraints, space, vectorized)
    counted = _Counted(func) if vectorized else None
    objective = Objective(
        counted or func,
        () if args is None else tuple(args),
        space,
        constraint_set if constraint_set.parts else None,
        1,
        False,
        excuses_errors=True,
    )
    generations = Generations(
        size, free, constraint_set, (read_number("tol", tol), read_number("atol", atol))
    )
    with (
        _as_scipy_errors(vectorized),
        open_evaluator(
            objective, workers, None, count_slots(workers, None, True), vectorized
        ) as evaluator,
    ):
        search = _Search(space, evaluator, generations, counted)
        message = search.run(
            replace(settings, width=size if is_wide else 1), points[:limit], limit, callback, disp
        )
        if polish and not callable(polish):
            spare = (
                _POLISH_PER_VARIABLE * free
                if budget is None
                else min(_POLISH_PER_VARIABLE * free, limit - generations.count)
            )
            search.polish(settings, spare)
    result = search.result(message, success=message == _CONVERGED)
    if callable(polish) and not all(variable.integer for variable in space.variables):
        _polish_with(polish, lambda x: func(x, *objective.args), result, space, constraints)
    violation, value = generations.members[0][:2]
    if result.get("maxcv", 0) > 0 and violation > 0:
        result.message = f"The solution does not satisfy the constraints, MAXCV = {result.maxcv}"
    elif violation > 0 and message == _CONVERGED:
        result.message = _NO_VALUE if value == np.inf else _NO_CONSTRAINT_VALUE
    return result


def _check_tuning(strategy: Any, mutation: Any, init: Any) -> None:
    if not (callable(strategy) or strategy in _STRATEGIES):
        raise ValueError(
            f"strategy is {strategy!r}, but must be a function or one of {_STRATEGIES}"
        )
    weights = read_array("mutation", mutation)
    if not np.all((weights >= 0) & (weights < 2)):
        raise ValueError(f"mutation is {mutation!r}, but must be at least 0 and less than 2")
    if isinstance(init, str) and init not in _INITS:
        raise ValueError(f"init is {init!r}, but must be an array of points or one of {_INITS}")


def _use_vectorized(vectorized: bool, workers: Workers, updating: str) -> bool:
    """Whether to call the function vectorized. The warnings start with the same words as SciPy's,
    because scripts filter warnings by their start."""
    if vectorized and workers != 1:
        warn("differential_evolution: the 'workers' keyword overrides 'vectorized'")
    elif vectorized and updating == "immediate":
        warn("differential_evolution: the 'vectorized' keyword makes updating 'deferred'")
    return bool(vectorized) and workers == 1


def _space(bounds: Any, integrality: Any, x0: Any) -> Space:
    variables = read_space(
        bounds, None if integrality is None else np.asarray(integrality, bool), x0
    ).variables
    # SciPy takes a pair in either order.
    variables = [
        replace(v, name=None, lower=v.upper, upper=v.lower)
        if v.lower > v.upper
        else replace(v, name=None)
        for v in variables
    ]
    check_variables(variables)
    return Space(variables, named=False)


def _first_points(init: Any, space: Space) -> Array:
    if isinstance(init, str):
        return np.empty((0, len(space.variables)))
    points = read_array("init", init)
    if (
        points.ndim != 2
        or points.shape[1] != len(space.variables)
        or len(points) < 5
        or np.isnan(points).any()
    ):
        raise ValueError(
            f"init has the shape {points.shape}, but needs 5 or more rows of {plural(len(space.variables), 'number')}"
        )
    for j, v in enumerate(space.variables):
        points[0, j] = points[0, j] if v.start is None else v.start
        ends = (np.ceil(v.lower), np.floor(v.upper)) if v.integer else (v.lower, v.upper)
        points[:, j] = np.clip(np.round(points[:, j]) if v.integer else points[:, j], *ends)
    return points


@contextmanager
def _as_scipy_errors(vectorized: bool) -> Iterator[None]:
    try:
        yield
    except WrongCount as error:
        cause = (
            "The vectorized function must return one value for each column"
            if vectorized
            else "func(x, *args) must return a scalar value"
        )
        raise RuntimeError(
            f"{cause}: {error}" if str(error).startswith("fun") else str(error)
        ) from error


class _Counted:
    """Counts calls for `nfev`. As in SciPy, a vectorized call counts once."""

    def __init__(self, func: Callable[..., Any]) -> None:
        self.func, self.calls = func, 0

    def __call__(self, *arguments: Any) -> Any:
        self.calls += 1
        return self.func(*arguments)


class _Search:
    """Runs the search and the polish, and records each evaluation in `generations`."""

    def __init__(
        self, space: Space, evaluator: Evaluator, generations: Generations, counted: _Counted | None
    ) -> None:
        self.space, self.evaluator, self.generations = space, evaluator, generations
        self.counted, self.iterations = counted, 0

    def result(self, message: str, success: bool) -> Any:
        calls = self.counted.calls if self.counted else self.generations.count
        return self.generations.result(
            nfev=calls, nit=self.iterations, message=message, success=success
        )

    def open(self, space: Space, settings: Settings) -> closing[Run]:
        constraint_set = self.generations.constraints
        return closing(
            registered(
                Run(
                    space.variables,
                    (constraint_set.inequalities, constraint_set.equalities, 1e-6, 1, 0),
                    settings,
                )
            )
        )

    def evaluate(self, points: Array) -> list[Outcome]:
        outcomes = [
            outcome for outcome, _ in self.evaluator.evaluate_all(points, len(points)).values()
        ]
        for x, outcome in zip(points, outcomes, strict=True):
            self.generations.add(x, outcome)
        return outcomes

    def advance(self, run: Run, most: int) -> bool:
        """Evaluates up to `most` points, and returns whether there were any."""
        if isinstance(evaluator := self.evaluator, SerialEvaluator):

            def task(x: Array) -> Outcome:
                outcome = evaluator.task(x.copy())
                self.generations.add(x, outcome)
                return outcome

            return run.evaluate(task, most, False, POLL_SECONDS) > 0
        numbers, points = run.hand_out(most)
        for ticket, outcome in zip(numbers, self.evaluate(points) if numbers else [], strict=True):
            run.answer(ticket, outcome, None)
        return bool(numbers)

    def run(
        self,
        settings: Settings,
        points: Array,
        limit: int,
        callback: Callable[..., Any] | None,
        disp: bool,
    ) -> str:
        """Runs the search, and returns the message that says why it ended."""
        generations, size = self.generations, self.generations.size
        known = list(zip(points, self.evaluate(points), strict=True)) if len(points) else []
        if limit == len(known):
            return _SPENT
        with self.open(
            self.space, replace(settings, budget=limit - len(known), known=known)
        ) as run:
            while self.advance(run, size - generations.count % size):
                # SciPy does not count its initial population as an iteration.
                if generations.count < limit and (
                    generations.count % size or generations.count == size
                ):
                    continue
                self.iterations += 1
                convergence = generations.convergence()
                if disp:
                    print(
                        f"differential_evolution step {self.iterations}: f(x)= {generations.members[0][1]}"
                    )
                if callback is not None and self.call_back(callback, convergence):
                    return _STOPPED
                if convergence >= 1:
                    return _CONVERGED
            if fault := run.state(with_front=False)["fault"]:
                return f"The run has stopped: {fault}"
        return _SPENT if generations.count == limit else _CONVERGED

    def call_back(self, callback: Callable[..., Any], convergence: float) -> bool:
        result = self.result("in progress", success=True)
        result.convergence = convergence
        if set(parameters_of(callback)) == {"intermediate_result"}:
            return asks_to_stop(lambda: callback(intermediate_result=result))
        return asks_to_stop(lambda: callback(result.x, convergence))

    def polish(self, settings: Settings, budget: int) -> None:
        self.generations.sort()
        best = self.generations.members[0][3].tolist()
        variables = [replace(v, start=x) for v, x in zip(self.space.variables, best, strict=True)]
        if (
            budget < 2
            or all(v.integer or v.lower == v.upper for v in variables)
            or len(variables) > 1000
        ):
            return
        descent = replace(
            settings,
            algorithm="quasi-newton",
            options='{"restarts": false, "step": 0.01}',
            budget=budget,
        )
        with self.open(Space(variables, named=False), descent) as run:
            while self.advance(run, budget):
                pass


def _polish_with(
    polish: Callable[..., Any],
    func: Callable[[Array], Any],
    result: Any,
    space: Space,
    constraints: Any,
) -> None:
    from scipy.optimize import Bounds

    pairs = zip(space.variables, result.x, strict=True)
    lower, upper = np.array([(x, x) if v.integer else (v.lower, v.upper) for v, x in pairs]).T
    polished = polish(func, result.x.copy(), bounds=Bounds(lower, upper), constraints=constraints)
    if not (isinstance(polished, dict) and "fun" in polished):
        raise ValueError(
            "The result from a user defined polishing function must be an OptimizeResult"
        )
    result.nfev += polished.get("nfev", 0)
    if (
        polished["success"]
        and polished["fun"] < result.fun
        and np.all((lower <= polished["x"]) & (polished["x"] <= upper))
    ):
        result.update(x=polished["x"], fun=polished["fun"], jac=polished.get("jac"))
        result.population[0], result.population_energies[0] = result.x, result.fun
