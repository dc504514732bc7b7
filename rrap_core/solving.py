"""One call for a front, for the best design within a budget, or for the cheapest that reaches a target."""

import math
from collections.abc import Callable, Iterable
from dataclasses import replace
from os import PathLike
from typing import Any

import numpy as np

from rrap_core import _lab
from rrap_core._plumbing.checks import amount, chance, whole_number
from rrap_core._plumbing.messages import notice
from rrap_core._plumbing.progress import shown_after_a_while
from rrap_core.algorithms.sso import SSO
from rrap_core.errors import InfeasibleError, InputError
from rrap_core.model.algorithm import Algorithm, Effort, Optimiser, Outcome, random_stream
from rrap_core.model.design import Design
from rrap_core.model.designs import Designs
from rrap_core.model.front import Front
from rrap_core.model.problem import Problem
from rrap_core.problem_file import as_problem
from rrap_core.registry import as_algorithm

Named = Problem | str | int | PathLike[str]


def solve(
    problem: Named,
    algorithm: Algorithm | str = "auto",
    *,
    seed: int = 0,
    population: int = 100,
    generations: int = 1000,
    points: int | str | None = None,
    history: bool | Iterable[int] = False,
    minimise: str | Iterable[str] = "cost",
) -> Front:
    """The front of reliability against cost, from the cheapest design within the limits to the most reliable.

    With no design to give, it raises an InfeasibleError that names the limit in the way.

    Parameters
    ----------
    problem : Problem, str or path
        A problem, a benchmark's name or a file.
    algorithm : str, algorithm object or function
        "auto", "exact", "hybrid", "MOSSO-000" to "MOSSO-111", "MOSSO+", "NSGA-II", "MOPSO", "SSO", or yours.
    seed, population, generations : int
        For the searches. The result is run 0 of an experiment with this seed.
    points : int or "all", optional
        How many designs, evenly spread as plotted. `auto`, `exact` and `hybrid` give 100 by default, and with
        "all" the whole front, if every r is fixed. A search gives what it ends with, thinned to this many.
    history : bool or list of int
        Keep a search's front at every generation, or at those listed. 0 is the random start.
    minimise : str or list of str
        The resources to trade against reliability. Any but cost needs every r fixed.

    Examples
    --------
    >>> solve("bridge", points=20)
    <Front of 'bridge': 20 designs by exact>
    """
    algorithm = as_algorithm(algorithm)
    problem, resources = _minimising(problem, minimise, algorithm)
    record = _generations(history, whole_number("generations", generations, 1))
    count = Effort.points if points is None else _lab.read_points(points, problem, algorithm)
    effort = Effort(population, generations, count, record, minimise=resources)
    front = _answer(problem, algorithm, effort, seed, lambda solver: solver.front())
    return front if points is None or isinstance(algorithm, Optimiser) else _lab.thinned(front, count)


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

    The cost limit holds too, and is the default budget: to go past it, pass `problem.vary(max_cost=...)`.
    Its `gap` says how near the optimum it is proved to be. Other arguments, and errors, are as for `solve`.

    Examples
    --------
    >>> best_design("bridge", budget=150).cost <= 150
    True
    """
    problem, algorithm = as_problem(problem), as_algorithm(algorithm)
    most = math.inf if budget is None else amount("budget", budget, zero=True)
    effort = Effort(population, generations, goal="reliability")
    return _answer(problem, algorithm, effort, seed, lambda solver: solver.best_design(most), budget=most)[-1]


def cheapest_design(
    problem: Named,
    reliability: float | None = None,
    algorithm: Algorithm | str = "auto",
    *,
    seed: int = 0,
    population: int = 100,
    generations: int = 1000,
    minimise: str | Iterable[str] = "cost",
) -> Design:
    """The cheapest design that meets the limits and reaches `reliability`.

    The target is an availability if that is the problem's measure. The reliability limit holds too, and is
    the default target. Other arguments, and errors, are as for `solve`.

    Examples
    --------
    >>> cheapest_design("fyffe", reliability=0.95, minimise="weight").reliability >= 0.95
    True
    """
    algorithm = as_algorithm(algorithm)
    problem, resources = _minimising(problem, minimise, algorithm)
    target = 0.0 if reliability is None else chance("reliability", reliability, zero=True)
    effort = Effort(population, generations, minimise=resources)
    front = _answer(
        problem, algorithm, effort, seed, lambda solver: solver.cheapest_design(target), target=target
    )
    if isinstance(algorithm, SSO):
        notice("SSO only maximises reliability: its design reaches the target, but is not cheap")
    return front[0]


def _generations(history: object, last: int) -> frozenset[int]:
    if isinstance(history, bool | np.bool_):
        return frozenset(range(last + 1) if history else ())
    if not isinstance(history, Iterable) or isinstance(history, str):
        raise InputError(f"history must be True, False or a list of generations, not {history!r}")
    record = frozenset(whole_number("a generation in history", generation, 0) for generation in history)
    if record and max(record) > last:
        raise InputError(f"history asks for generation {max(record)}, but the run ends at {last}")
    return record


def _minimising(problem: Named, minimise: object, algorithm: Algorithm) -> tuple[Problem, tuple[str, ...]]:
    if isinstance(minimise, str) and minimise == "cost":
        return as_problem(problem), ("cost",)
    return _lab.with_resources(as_problem(problem), minimise, algorithm)


def _answer(
    problem: Problem,
    algorithm: Algorithm,
    effort: Effort,
    seed: int,
    ask: Callable[[Any], Outcome],
    budget: float = math.inf,
    target: float = 0.0,
) -> Front:
    """An optimiser is asked the question. A search runs with the budget or the target as its limit."""
    stream = random_stream(seed, problem.name, algorithm.name, 0)
    with shown_after_a_while(f"Solving {problem.name}") as checkpoint:
        effort = replace(effort, checkpoint=checkpoint)
        if isinstance(algorithm, Optimiser):
            return _front(problem, problem, algorithm, effort, ask(algorithm.solver(problem, effort, stream)))
        limited = problem
        if budget < (problem.max_cost or math.inf):
            limited = problem.vary(max_cost=max(budget, math.ulp(0)))
        if target > (problem.min_reliability or 0):
            limited = problem.vary(min_reliability=target)
        algorithm.check(limited, effort)
        front = _front(problem, limited, algorithm, effort, algorithm.search(limited, effort, stream))
    if not len(front):  # `auto` names the limit, if one is to blame
        _answer(problem, as_algorithm("auto"), replace(effort, points=1), seed, ask)
        raise InfeasibleError(
            f"{algorithm.name} found no feasible design of {problem.name!r}, though there are some; "
            "try more generations, another seed, or auto"
        )
    return front


def _front(
    problem: Problem, limited: Problem, algorithm: Algorithm, effort: Effort, outcome: Outcome
) -> Front:
    """The front of `problem`, among designs that must meet the limits of `limited`."""
    name, arrays = outcome.method or algorithm.name, outcome.arrays or limited.arrays
    history = {g: Front.of(Designs(problem, n, r, arrays), name) for g, (n, r) in outcome.history.items()}
    designs = Designs(problem, outcome.n, outcome.r, arrays)
    return Front.of(designs, name, outcome.lower_bound, history, effort.minimise)
