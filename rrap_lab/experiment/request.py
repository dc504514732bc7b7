"""What an experiment is asked to do: its arguments, read and checked before any work."""

import os
from collections import Counter
from collections.abc import Sequence
from typing import Any

from rrap_core._plumbing.checks import one_of, whole_number
from rrap_core.errors import InputError
from rrap_core.model.algorithm import Algorithm, Effort
from rrap_core.model.problem import Problem
from rrap_core.names import expanded
from rrap_core.problem_file import as_problem
from rrap_core.registry import as_algorithm
from rrap_lab.experiment.convergence import recorded_generations
from rrap_lab.experiment.jobs import ExternalAlgorithm

_GB = 2**30
_ASSUMED_MEMORY = 64 * _GB
_BYTES_PER_RUN = 1000
_OTHER_NUMBERS = 20  # that a member has beside n and r, its share of the run's trace included
_BYTES_PER_NUMBER = 16  # each is held about twice while the frames are built


def _distinct(kind: str, items: list[Any]) -> tuple[Any, ...]:
    if not items:
        raise InputError(f"{kind}s is empty: give at least one")
    name, count = Counter(item.name for item in items).most_common(1)[0]
    if count > 1:
        raise InputError(
            f"{count} {kind}s are named {name!r}, and results tell them apart by name: leave one out, or "
            f"rename it. If a cell with {kind}s.append(...) ran twice, first run the cell that sets {kind}s"
        )
    return tuple(items)


def as_problems(problems: Any) -> tuple[Problem, ...]:
    """Problems with distinct names, from one, a list or a comma-separated string."""
    return _distinct("problem", [as_problem(item) for item in expanded(problems)])


def as_algorithms(algorithms: Any) -> tuple[Algorithm, ...]:
    """Algorithms with distinct names, from one, a list or a comma-separated string."""
    return _distinct("algorithm", [as_algorithm(item) for item in expanded(algorithms)])


def _memory() -> int:
    try:
        return os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES")
    except (AttributeError, ValueError, OSError):  # Windows does not say
        return _ASSUMED_MEMORY


def check_memory(problems: Sequence[Problem], runs: int, population: int) -> None:
    """Refuse this many runs on each problem, if their results would not fit."""
    per_run = 0
    for problem in problems:
        numbers = 2 * len(problem.names) + _OTHER_NUMBERS
        per_run += _BYTES_PER_RUN + population * numbers * _BYTES_PER_NUMBER
    needed = per_run * runs
    present = _memory()
    if needed > present:
        raise InputError(
            f"{runs * len(problems):,} runs with population={population} would need about "
            f"{needed // _GB:,} GB of memory for the results, and the limit here is {present // _GB} GB"
        )


def check_experiment(
    problems: tuple[Problem, ...], algorithms: tuple[Algorithm, ...], runs: int, effort: Effort
) -> None:
    """Refuse, before any work, an experiment that cannot be done."""
    for problem in problems:
        problem.prepare()
    for algorithm in algorithms:
        if isinstance(algorithm, ExternalAlgorithm):
            algorithm.check_runs(problems, runs)
        for problem in problems:
            algorithm.check(problem, effort)
    check_memory(problems, runs * len(algorithms), effort.population)


def effort_for(goal: str, population: int, generations: int, evaluations: int | None) -> Effort:
    """A number of `evaluations` sets the generations: as many as fit in it, after the random start."""
    goal = one_of("goal", goal, ("front", "reliability"))
    population = whole_number("population", population, 1)
    if evaluations is not None:
        generations = whole_number("evaluations", evaluations, 2 * population) // population - 1
    generations = whole_number("generations", generations, 1)
    return Effort(population, generations, record=recorded_generations(goal, generations), goal=goal)


def for_goal(problem: Problem, goal: str) -> Problem:
    """With one objective, the literature's benchmarks have no floor on reliability. The user's own stays."""
    if goal == "reliability" and problem.floor_is_the_papers:
        return problem.vary(min_reliability=None)
    return problem
