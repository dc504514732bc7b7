"""One call for a front, for the best design within a budget, or for the cheapest that reaches a target."""

import math
from collections.abc import Callable, Iterable
from dataclasses import replace
from os import PathLike
from typing import Any

import numpy as np

from rrap_core._plumbing.checks import amount, chance, shown, whole_number
from rrap_core._plumbing.messages import notice
from rrap_core._plumbing.progress import shown_after_a_while
from rrap_core._plumbing.spacing import evenly, plotted
from rrap_core.algorithms.sso import SSO
from rrap_core.errors import InfeasibleError, InputError, unknown
from rrap_core.model.algorithm import ALL, Algorithm, Effort, Optimiser, Outcome, Solver, random_stream
from rrap_core.model.design import Design
from rrap_core.model.designs import Designs
from rrap_core.model.front import Front
from rrap_core.model.problem import Problem
from rrap_core.problem_file import as_problem
from rrap_core.registry import as_algorithm

Named = Problem | str | int | PathLike[str]
MOST_POINTS = 100_000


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

    Parameters
    ----------
    problem : Problem, str or path
        A problem, a benchmark's name or a file.
    algorithm : str, algorithm object or function
        "auto", "exact", "hybrid", "MOSSO-000" to "MOSSO-111", "NSGA-II", "MOPSO", "SSO", or your own.
    seed, population, generations : int
        For the searches. The result is run 0 of an experiment with this seed.
    points : int or "all", optional
        How many designs, evenly spread as plotted. `auto`, `exact` and `hybrid` give 100 by default, and with
        "all" the whole front, if every r is fixed. A search gives what it ends with, thinned to this many.
    history : bool or list of int
        Keep a search's front at every generation, or at those listed. 0 is the random start.
    minimise : str or list of str
        The resources to trade against reliability. Any but cost needs every r fixed.

    Returns
    -------
    Front

    Raises
    ------
    InfeasibleError
        If there is no design to give. It names the limit that is in the way.

    Examples
    --------
    >>> solve("bridge", points=20)
    <Front of 'bridge': 20 designs by exact>
    """
    algorithm = as_algorithm(algorithm)
    problem, resources = _with_resources(as_problem(problem), minimise, algorithm)
    record = _generations(history, whole_number("generations", generations, 1))
    effort = Effort(population, generations, _points(points, problem, algorithm), record, minimise=resources)
    front = _answer(problem, algorithm, effort, seed, lambda solver: solver.front())
    if points is None or isinstance(algorithm, Optimiser):
        return front
    return front.only(evenly(*plotted(front.cost, front.reliability, front.unreliability), effort.points))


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

    Parameters
    ----------
    problem, algorithm, seed, population, generations
        As for `solve`.
    budget : float, optional
        By default the cost limit, which still holds under a larger budget: to go past it, pass
        `problem.vary(max_cost=...)`.

    Returns
    -------
    Design
        Its `gap` says how near the optimum it is proved to be.

    Raises
    ------
    InfeasibleError
        If there is none. It gives the nearest values that can be met.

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

    Parameters
    ----------
    problem, algorithm, seed, population, generations
        As for `solve`.
    reliability : float, optional
        The target, or the availability if that is the problem's measure. By default it is the reliability
        limit, which still holds under a lower target.
    minimise : str
        A resource to spend the least of, in place of cost. It needs every r fixed.

    Returns
    -------
    Design

    Raises
    ------
    InfeasibleError
        If there is none. It gives the nearest values that can be met.

    Examples
    --------
    >>> cheapest_design("fyffe", reliability=0.95, minimise="weight").reliability >= 0.95
    True
    """
    algorithm = as_algorithm(algorithm)
    problem, resources = _with_resources(as_problem(problem), minimise, algorithm)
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


def _points(points: object, problem: Problem, algorithm: Algorithm) -> int:
    if isinstance(points, str) and points.strip().lower() == "all":
        if isinstance(algorithm, Optimiser):
            _need_fixed_r(problem, "points='all'")
        return ALL
    count = whole_number("points", 100 if points is None else points, 1)
    if count > MOST_POINTS:
        raise InputError(f"points must be at most {MOST_POINTS:,}, not {points!r}")
    return count


def _need_fixed_r(problem: Problem, what: str) -> None:
    for offer in problem.offers:
        if offer.free:
            raise InputError(
                f"{what} needs every r fixed, but {offer.subsystem.name!r} leaves it to be chosen"
            )


def _with_resources(problem: Problem, minimise: Any, algorithm: Algorithm) -> tuple[Problem, tuple[str, ...]]:
    """What is to be minimised, and the problem with any ignored column that it names made a resource."""
    is_list = isinstance(minimise, Iterable) and not isinstance(minimise, str)
    names = tuple(minimise) if is_list else (minimise,)
    if not names or not all(isinstance(name, str) for name in names) or len(set(names)) < len(names):
        raise InputError(
            f"minimise must be a resource's name, or a list of different ones, not {shown(minimise)}"
        )
    if names == ("cost",):
        return problem, names
    _need_fixed_r(problem, "minimise")
    if not isinstance(algorithm, Optimiser):
        raise InputError(f"{algorithm.name} minimises only cost; for minimise, use auto")
    parts = [part for subsystem in problem.subsystems for part in subsystem.parts]
    for name in names:
        if name in ("volume", "weight") and not any(getattr(part, name) for part in parts):
            raise InputError(f"minimise names {name}, but no subsystem gives a {name}")
        if name not in problem.resources:
            try:
                problem = problem.vary(limits={name: None})
            except InputError:
                known = [*problem.resources, *(column for part in parts for column in part.unused)]
                raise InputError(f"minimise: {unknown('resource', name, known)}") from None
    return problem, names


def _answer(
    problem: Problem,
    algorithm: Algorithm,
    effort: Effort,
    seed: int,
    ask: Callable[[Solver], Outcome],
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
