"""The study that the paper ran, and how another differs from it."""

from collections.abc import Mapping, Sequence
from functools import cache
from typing import Any

from rrap_core.algorithms.mopso import MOPSO
from rrap_core.algorithms.mosso import MOSSO
from rrap_core.algorithms.nsga2 import NSGA2
from rrap_core.model.algorithm import Algorithm
from rrap_core.model.problem import Problem
from rrap_core.problem_file import PAPER_IDS, benchmark
from rrap_core.registry import PAPER_ALGORITHMS

FACTORS = {  # Table 3: levels 0 and 1
    1: ("compulsory replacement", "survival of the fittest"),
    2: ("all-variable update", "one-variable update"),
    3: ("with pBest", "without pBest"),
}
PAPER_PROBLEMS = ("series", "series_parallel", "bridge", "overspeed", "overspeed_table5")
PAPER_SCALE = {"runs": 50, "population": 100, "generations": 1000}

_benchmark = cache(benchmark)


def is_benchmark(problem: Problem) -> bool:
    """Whether it is one of the paper's problems, unchanged. The name alone could be a user's."""
    return problem.name in PAPER_PROBLEMS and problem == _benchmark(problem.name)


def are_the_benchmarks(problems: Sequence[Problem]) -> bool:
    """Whether these are the paper's four problems and no others. Either form of the fourth will do."""
    benchmarks = {problem.name.removesuffix("_table5") for problem in problems}
    return all(map(is_benchmark, problems)) and len(benchmarks) == len(PAPER_IDS)


def plain_name(algorithm: Algorithm) -> str | None:
    """Which of the paper's algorithms it is, whatever its options, or None. NSGA-II has two forms."""
    if type(algorithm) is MOSSO:
        return MOSSO(algorithm.version).name
    if type(algorithm) is NSGA2:
        is_as_run = algorithm.copies_last and algorithm.reliable_cut
        return NSGA2(copies_last=is_as_run, reliable_cut=is_as_run).name
    if type(algorithm) is MOPSO:
        return MOPSO().name
    return None


def parts_of(study: Any) -> tuple[list[Problem], list[str]]:
    """The problems and the algorithms' names, of a study's settings or of its results."""
    problems = study.problems.values() if isinstance(study.problems, Mapping) else study.problems
    return list(problems), [getattr(algorithm, "name", algorithm) for algorithm in study.algorithms]


def departures(study: Any) -> list[str]:
    """The parameters in which a study differs from the paper's, which names no seed."""
    problems, algorithms = parts_of(study)
    same = {"problems": are_the_benchmarks(problems), "algorithms": set(algorithms) == set(PAPER_ALGORITHMS)}
    same |= {name: getattr(study, name) == value for name, value in PAPER_SCALE.items()}
    return [name for name in same if not same[name]]
