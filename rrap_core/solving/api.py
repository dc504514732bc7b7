"""One call for a front, for the best design within a budget, or for the cheapest that reaches a target."""

import math
from collections.abc import Iterable
from os import PathLike

import numpy as np

from rrap_core._plumbing.checks import amount, chance, whole_number
from rrap_core._plumbing.errors import InfeasibleError, InputError
from rrap_core._plumbing.messages import notice
from rrap_core._plumbing.spacing import evenly, plotted
from rrap_core.files.problem_file import as_problem
from rrap_core.model.algorithm import Algorithm, Effort, Optimiser, Outcome, Solver, random_stream
from rrap_core.model.design import Design
from rrap_core.model.front import Front
from rrap_core.model.problem import Problem
from rrap_core.solving.registry import as_algorithm

Named = Problem | str | int | PathLike[str]
MOST_POINTS = 100_000


def solve(
    problem: Named,
    algorithm: Algorithm | str = "auto",
    *,
    seed: int = 0,
    population: int = 100,
    generations: int = 1000,
    points: int | None = None,
    history: bool | Iterable[int] = False,
) -> Front:
    """The front of reliability against cost, from the cheapest design within the limits to the most reliable.

    `exact`, `hybrid` and `auto` give `points` designs (100 by default, or all there are), evenly spread as
    plotted. The others give what they end with, thinned to `points` if that is given. `history` keeps their
    front at every generation, or at those listed; 0 is the random start. The result is run 0 of an experiment
    with this seed. Raises InfeasibleError if there is no design to give.
    """
    problem, algorithm = as_problem(problem), as_algorithm(algorithm)
    record = _generations(history, whole_number("generations", generations, 1))
    effort = Effort(population, generations, 100 if points is None else points, record)
    if effort.points > MOST_POINTS:
        raise InputError(f"points must be at most {MOST_POINTS:,}, not {points!r}")
    if isinstance(algorithm, Optimiser):
        return _front(problem, algorithm, _run(problem, algorithm, effort, seed).front())
    front = _searched(problem, algorithm, effort, seed)
    if points is None:
        return front
    rows = evenly(*plotted(front.cost, front.reliability, front.unreliability), effort.points)
    return Front(problem, front.n[rows], front.r[rows], front.algorithm, history=front.history)


def best_design(
    problem: Named,
    budget: float | None = None,
    algorithm: Algorithm | str = "auto",
    *,
    seed: int = 0,
    population: int = 100,
    generations: int = 1000,
) -> Design:
    """The most reliable design that meets the limits and costs at most `budget`.

    The cost limit is the default budget, and still holds under a larger one: to go past it, pass
    `problem.vary(max_cost=...)`. Raises InfeasibleError, with the nearest values that can be met, if there is
    none.
    """
    problem, algorithm = as_problem(problem), as_algorithm(algorithm)
    budget = math.inf if budget is None else amount("budget", budget)
    effort = Effort(population, generations)
    if isinstance(algorithm, Optimiser):
        return _front(problem, algorithm, _run(problem, algorithm, effort, seed).best_design(budget))[0]
    return _searched(problem, algorithm, effort, seed, budget=budget)[-1]


def cheapest_design(
    problem: Named,
    reliability: float | None = None,
    algorithm: Algorithm | str = "auto",
    *,
    seed: int = 0,
    population: int = 100,
    generations: int = 1000,
) -> Design:
    """The cheapest design that meets the limits and reaches `reliability`.

    The reliability limit is the default target, and still holds under a lower one. Raises InfeasibleError,
    with the nearest values that can be met, if there is none.
    """
    problem, algorithm = as_problem(problem), as_algorithm(algorithm)
    target = 0.0 if reliability is None else chance("reliability", reliability, zero=True)
    effort = Effort(population, generations)
    if isinstance(algorithm, Optimiser):
        return _front(problem, algorithm, _run(problem, algorithm, effort, seed).cheapest_design(target))[0]
    design = _searched(problem, algorithm, effort, seed, target=target)[0]
    if algorithm.name.partition("(")[0] == "SSO":
        notice("SSO only maximises reliability: its design reaches the target, but is not cheap")
    return design


def _generations(history: object, last: int) -> frozenset[int]:
    if isinstance(history, bool | np.bool_):
        return frozenset(range(last + 1) if history else ())
    if not isinstance(history, Iterable) or isinstance(history, str):
        raise InputError(f"history must be True, False or a list of generations, not {history!r}")
    record = frozenset(whole_number("a generation in history", generation, 0) for generation in history)
    if record and max(record) > last:
        raise InputError(f"history asks for generation {max(record)}, but the run ends at {last}")
    return record


def _run(problem: Problem, optimiser: Optimiser, effort: Effort, seed: int) -> Solver:
    return optimiser.solver(problem, effort, random_stream(seed, problem.name, optimiser.name, 0))


def _front(problem: Problem, algorithm: Algorithm, outcome: Outcome) -> Front:
    name = outcome.method or algorithm.name
    history = {generation: Front(problem, n, r, name) for generation, (n, r) in outcome.history.items()}
    return Front(problem, outcome.n, outcome.r, name, outcome.lower_bound, history)


def _searched(
    problem: Problem,
    algorithm: Algorithm,
    effort: Effort,
    seed: int,
    budget: float = math.inf,
    target: float = 0.0,
) -> Front:
    """The front of one run that has the budget and the target as its limits."""
    stream, a, limited = random_stream(seed, problem.name, algorithm.name, 0), problem._arrays, problem
    if budget < a.max_cost:
        limited = problem.vary(max_cost=budget)
    if target > a.min_reliability:
        limited = problem.vary(min_reliability=target)
    algorithm.check(limited, effort)
    front = _front(limited, algorithm, algorithm.search(limited, effort, stream))
    if not len(front):
        cheapest_design(problem, target) if target else best_design(
            problem, budget if budget < math.inf else None
        )  # names the limit, if one is to blame
        raise InfeasibleError(
            f"{algorithm.name} found no feasible design of {problem.name!r}, though there are some; "
            "try more generations, another seed, or auto"
        )
    return front if limited is problem else Front(problem, front.n, front.r, front.algorithm)
