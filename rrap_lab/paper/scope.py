"""The study that the paper ran, and how another differs from it."""

from collections.abc import Collection, Iterable
from functools import cache

from rrap_core.algorithms.mosso import VERSIONS
from rrap_core.algorithms.mosso_plus import MOSSOPlus
from rrap_core.model.problem import Problem
from rrap_core.problem_file import PAPER_IDS, benchmark
from rrap_lab.experiment.paper_study import PAPER_PROBLEMS, PAPER_SCALE
from rrap_lab.notebook.study import Study
from rrap_lab.paper.wording import joined

MOSSO_NAMES = tuple(f"MOSSO-{version}" for version in VERSIONS)
CHAMPION = "MOSSO-001"  # the version that the paper recommends
AS_RUN = "NSGA-II-table5"  # as Table 5 seems to have run it
AS_DESCRIBED = "NSGA-II"  # as section 2.5 describes it
TABLE6 = (*MOSSO_NAMES, "MOPSO", AS_RUN)  # the ten algorithms, in the order of their labels
QUOTED_SEED = 0  # of the run whose numbers the notebooks' text quotes

_benchmark = cache(benchmark)


def is_benchmark(problem: Problem) -> bool:
    """Whether it is one of the paper's problems, unchanged. The name alone could be a user's."""
    return problem.name in PAPER_PROBLEMS and problem == _benchmark(problem.name)


def _are_the_benchmarks(problems: Collection[Problem]) -> bool:
    """Whether these are the paper's four problems and no others. Either form of the fourth will do."""
    benchmarks = {problem.name.removesuffix("_table5") for problem in problems}
    return all(map(is_benchmark, problems)) and len(benchmarks) == len(PAPER_IDS)


def departures(study: Study, algorithms: Iterable[str] | None = None) -> list[str]:
    """The parameters in which a study differs from the paper's, which names no seed.

    `algorithms` are the names to go by, if not those of all the study's.
    """
    if algorithms is None:
        algorithms = [algorithm.name for algorithm in study.algorithms]
    found = []
    if not _are_the_benchmarks(study.problems):
        found.append("problems")
    if set(algorithms) != set(TABLE6):
        found.append("algorithms")
    return found + [name for name, value in PAPER_SCALE.items() if getattr(study, name) != value]


def comparable(study: Study, algorithms: Iterable[str] | None = None) -> bool:
    """Whether a study's measures compare with Table 5's, which depend on the size and makeup of the pool."""
    return set(departures(study, algorithms)) <= {"problems"}


def _problems(study: Study) -> str:
    names = []
    for problem in study.problems:
        if problem.name in PAPER_PROBLEMS and not is_benchmark(problem):
            names.append(f"{problem.name} (not the paper's)")
        else:
            names.append(problem.name)
    return joined(names)


def _algorithms(study: Study) -> str:
    names = [algorithm.name for algorithm in study.algorithms]
    if set(TABLE6) <= set(names):
        others = [name for name in names if name not in TABLE6]
        return joined(["the paper's ten algorithms", *others])
    return joined(names)


def banner(study: Study) -> str:
    """For the top of notebooks 3 to 7: which study the page shows, and whether it is the paper's."""
    differences = departures(study)
    if differences:
        sentences = [f"This is not the paper's study: it differs in its {joined(differences)}."]
    else:
        sentences = ["This is the paper's study."]
    sentences.append(
        f"It runs {_algorithms(study)} on {_problems(study)}, with runs = {study.runs}, "
        f"population = {study.population}, generations = {study.generations} and seed = {study.seed}."
    )
    if differences or study.seed != QUOTED_SEED or len(study.problems) != len(PAPER_PROBLEMS):
        sentences.append(
            "The tables and figures show this run. The notebooks' paragraphs that begin “In the paper's "
            "study” describe the run with the default parameters, and need not be true of this one."
        )
    if any(isinstance(algorithm, MOSSOPlus) for algorithm in study.algorithms):
        sentences.append("MOSSO+ is ours and not the paper's: notebook 13 explains it.")
    repaired = [problem.name for problem in study.problems if problem.measure == "availability"]
    if repaired:
        sentences.append(
            f"On {joined(repaired)}, parts are repaired and the goal is availability. There, read "
            "“reliability” as the share of time that the system works, and “fails more often” as "
            "“is down for longer”."
        )
    return " ".join(sentences)
