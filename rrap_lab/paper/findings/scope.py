"""Which study a page shows."""

from collections.abc import Iterable, Sequence

from rrap_core.algorithms.mosso_plus import MOSSOPlus
from rrap_core.model.problem import Problem
from rrap_core.registry import PAPER_ALGORITHMS
from rrap_lab.experiment.paper_study import (
    PAPER_PROBLEMS,
    are_the_benchmarks,
    departures,
    is_benchmark,
    parts_of,
)
from rrap_lab.experiment.results import Results
from rrap_lab.notebook.parameters import Settings
from rrap_lab.paper.findings.wording import counted, joined, paragraph, paragraphs, when

__all__ = ["numbered", "of_problems", "of_results", "of_single_runs", "of_study", "own_algorithms"]


def own_algorithms(names: Iterable[str]) -> list[str]:
    """Those that are not among the paper's ten."""
    return [name for name in names if name not in PAPER_ALGORITHMS]


def _problems(problems: Sequence[Problem]) -> str:
    if not are_the_benchmarks(problems):
        namesakes = [p for p in problems if p.name in PAPER_PROBLEMS and not is_benchmark(p)]
        return joined(paragraph(p.name, when(p in namesakes, "(not the paper's)")) for p in problems)
    return paragraph("the paper's four benchmarks", when(len(problems) > 4, "(the fourth in two forms)"))


def _algorithms(names: Sequence[str]) -> str:
    if set(PAPER_ALGORITHMS) <= set(names):
        return joined(["the paper's ten algorithms", *own_algorithms(names)])
    return joined(names)


def _effort(study: Settings | Results) -> str:
    solutions, generations = counted(study.population, "solution"), counted(study.generations, "generation")
    return f"{solutions} for {generations}, from seed {study.seed}"


def _availability(problems: Sequence[Problem]) -> str:
    repaired = [problem.name for problem in problems if problem.measure == "availability"]
    return when(
        repaired,
        f"On {joined(repaired)}, parts are repaired and the goal is availability. There, read “reliability”",
        "as the share of time that the system works, and “fails more often” as “is down for longer”.",
    )


def numbered(table: int, caption: str, study: Settings) -> str:
    """A caption for a table of problems, with the paper's number if they are all the paper's."""
    return f"Table {table}. {caption}" if all(map(is_benchmark, study.problems)) else caption


def of_problems(study: Settings) -> str:
    """For notebook 1, which runs nothing."""
    if are_the_benchmarks(study.problems):
        return f"This page shows {_problems(study.problems)}."
    return paragraph(
        f"This page tabulates and draws {_problems(study.problems)} in place of the paper's four benchmarks.",
        "Its text, formulas and worked examples stay with the paper.",
    )


def of_single_runs(study: Settings) -> str:
    """For notebook 2, which takes the first problem."""
    problem, is_other = study.problems[0], {"population", "generations"} & set(departures(study))
    return paragraph(
        f"This page shows single runs of {_effort(study)},",
        "which is not the paper's scale." if is_other else "which is the paper's scale.",
        f"It compares the algorithms on {problem.name},",
        "one of the paper's benchmarks."
        if is_benchmark(problem)
        else "a problem that the paper does not have.",
        when(len(study.problems) > 1, "Of the problems given, it takes only that first one."),
        when(problem.name != "bridge", "The worked examples use the bridge."),
        _availability([problem]),
    )


def of_study(study: Settings) -> str:
    """For the top of notebooks 3 to 7."""
    problems, algorithms = parts_of(study)
    scale = f"with {counted(study.runs, 'run')} of {_effort(study)}"
    if study.paper_scale:
        text = paragraph(
            "This page shows the paper's study: its ten algorithms on its four benchmarks,",
            when(len(problems) > 4, "the fourth in two forms,"),
            f"{scale}.",
        )
    elif departures(study) == ["algorithms"] and set(PAPER_ALGORITHMS) <= set(algorithms):
        text = paragraph(
            f"This page shows the paper's study with {joined(own_algorithms(algorithms))} added:",
            f"{_problems(problems)}, {scale}.",
            "What is added counts in the pooled front, so notebooks 3 to 5 are about this study alone.",
            "The verdicts of notebook 7 leave it out.",
        )
    else:
        text = paragraph(
            "This is not the paper's study.",
            f"This page shows {_algorithms(algorithms)} on {_problems(problems)},",
            f"{scale}. That differs from the paper in its {joined(departures(study))},",
            "so the findings are about this study alone.",
        )
    if any(isinstance(algorithm, MOSSOPlus) for algorithm in study.algorithms):
        text += " MOSSO+ is ours and not the paper's: notebook 13 explains it."
    taken = [name for name in study.from_file if name not in ("results_dir", "workers", "scheduler")]
    if taken and study.study_file:
        text += f" The file {study.study_file.name} sets the {joined(taken)}."
    return paragraphs(text, _availability(problems))


def of_results(results: Results) -> str:
    """What was in fact run."""
    cells = f"{counted(len(results.algorithms), 'algorithm')} on {counted(len(results.problems), 'problem')}"
    return f"The results are of {cells}, each with {counted(results.runs, 'run')} of {_effort(results)}."
