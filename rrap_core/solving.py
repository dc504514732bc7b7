"""One call for a front, for the best design within a budget, or for the cheapest that reaches a target."""

import math
from collections.abc import Iterable
from dataclasses import replace
from os import PathLike

import numpy as np

from rrap_core._plumbing.checks import amount, chance, whole_number
from rrap_core._plumbing.progress import shown_after_a_while
from rrap_core.algorithms.sso import SSO
from rrap_core.errors import InfeasibleError, InputError
from rrap_core.model.algorithm import Algorithm, Effort, Optimiser, Outcome, random_stream
from rrap_core.model.design import Design
from rrap_core.model.designs import Designs
from rrap_core.model.front import Front
from rrap_core.model.points import ALL, read_points, thinned
from rrap_core.model.problem import Problem
from rrap_core.model.question import (
    COST_ALONE,
    Question,
    need_fixed_r,
    read_minimise,
    unbounded,
    with_resources,
)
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
    question = Question(read_minimise(minimise))
    problem = _ready_for(question, problem, algorithm)
    count = Effort.points if points is None else read_points(points)
    if count == ALL and isinstance(algorithm, Optimiser):
        need_fixed_r(problem, "points='all'")
    record = _generations(history, whole_number("generations", generations, 1))
    front = _answer(problem, question, algorithm, Effort(population, generations, count, record), seed)
    if points is None or isinstance(algorithm, Optimiser):
        return front
    return thinned(front, count)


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
    Something must bound each subsystem: the budget, a limit or an `n_max`.
    Its `gap` says how near the optimum it is proved to be. Other arguments, and errors, are as for `solve`.

    Examples
    --------
    >>> best_design("bridge", budget=150).cost <= 150
    True
    """
    algorithm = as_algorithm(algorithm)
    question = Question(budget=math.inf if budget is None else amount("budget", budget, zero=True))
    problem = _ready_for(question, problem, algorithm)
    return _answer(problem, question, algorithm, Effort(population, generations, goal="reliability"), seed)[
        -1
    ]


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
    if isinstance(algorithm, SSO):
        raise InputError(
            "SSO only maximises reliability, so it cannot look for the cheapest design for a target; "
            "give it a budget, or use auto or MOSSO-001"
        )
    target = 0.0 if reliability is None else chance("reliability", reliability, zero=True)
    question = Question(read_minimise(minimise), target=target)
    problem = _ready_for(question, problem, algorithm)
    return _answer(problem, question, algorithm, Effort(population, generations), seed)[0]


def _generations(history: object, last: int) -> frozenset[int]:
    if isinstance(history, bool | np.bool_):
        return frozenset(range(last + 1) if history else ())
    if not isinstance(history, Iterable) or isinstance(history, str):
        raise InputError(f"history must be True, False or a list of generations, not {history!r}")
    record = frozenset(whole_number("a generation in history", generation, 0) for generation in history)
    if record and max(record) > last:
        raise InputError(f"history asks for generation {max(record)}, but the run ends at {last}")
    return record


def _ready_for(question: Question, named: Named, algorithm: Algorithm) -> Problem:
    """The problem, once it is seen that this algorithm can be asked this about it."""
    problem = as_problem(named)
    problem.prepare()
    if question.budget is not None and (endless := unbounded(problem, question.budget)):
        raise InputError(
            f"no design is the most reliable, since nothing limits the units of {endless[0]!r}; "
            "give a budget, or an n_max",
            "budget",
        )
    if question.minimise == COST_ALONE:
        return problem
    need_fixed_r(problem, "minimise")
    if not isinstance(algorithm, Optimiser):
        raise InputError(f"{algorithm.name} minimises only cost; for minimise, use auto")
    return with_resources(problem, question.minimise)


def _answer(problem: Problem, question: Question, algorithm: Algorithm, effort: Effort, seed: int) -> Front:
    """An optimiser is asked the question. A search runs with the budget or the target as its limit."""
    stream = random_stream(seed, problem.name, algorithm.name, 0)
    with shown_after_a_while(f"Solving {problem.name}") as checkpoint:
        effort = replace(effort, checkpoint=checkpoint)
        if isinstance(algorithm, Optimiser):
            outcome = algorithm.answer(problem, question, effort, stream)
        else:
            limited = _limited(problem, question)
            algorithm.check(limited, effort)
            outcome = algorithm.search(limited, effort, stream)
            outcome = replace(outcome, arrays=outcome.arrays or limited.arrays)
    front = _front(problem, outcome, outcome.method or algorithm.name, question.minimise)
    if len(front) or isinstance(algorithm, Optimiser):
        return front
    _answer(problem, question, as_algorithm("auto"), replace(effort, points=1), seed)  # it names any limit
    raise InfeasibleError(
        f"{algorithm.name} found no feasible design of {problem.name!r}, though there are some; "
        "try more generations, another seed, or auto"
    )


def _limited(problem: Problem, question: Question) -> Problem:
    """The problem with the budget or the target as a limit, where that is tighter than its own."""
    if question.money < (problem.max_cost or math.inf):
        return problem.vary(max_cost=max(question.money, math.ulp(0)))  # a limit cannot be 0
    if question.goal(problem) > (problem.min_reliability or 0):
        return problem.vary(min_reliability=question.target)
    return problem


def _front(problem: Problem, outcome: Outcome, name: str, minimise: tuple[str, ...]) -> Front:
    """The front of `problem`, among the designs that meet the limits of the outcome's own tables."""
    history = {
        generation: Front.of(Designs(problem, n, r, outcome.arrays), name)
        for generation, (n, r) in outcome.history.items()
    }
    designs = Designs(problem, outcome.n, outcome.r, outcome.arrays)
    return Front.of(designs, name, outcome.lower_bound, history, minimise)
