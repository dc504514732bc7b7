"""One algorithm at every combination of some factors' levels."""

import itertools
import math
from collections.abc import Iterable, Mapping
from contextlib import suppress
from functools import cache, partial
from os import PathLike
from pathlib import Path
from typing import Any

import pandas as pd

from rrap_core._plumbing.checks import whole_number
from rrap_core._plumbing.messages import notice, remark
from rrap_core.errors import InputError
from rrap_core.model.algorithm import Algorithm
from rrap_core.model.problem import Problem
from rrap_core.registry import as_algorithm
from rrap_lab.experiment.adapters.recorded import Recorded
from rrap_lab.experiment.collecting import Finished, members_frame, notices_of, runs_frame
from rrap_lab.experiment.copies import COPY_OF
from rrap_lab.experiment.factors import PROBLEM_KEYS, labels_of, read_factors, varied
from rrap_lab.experiment.front_store import stored_front
from rrap_lab.experiment.jobs import ExternalAlgorithm, Job
from rrap_lab.experiment.paper_study import plain_name
from rrap_lab.experiment.request import as_problems, check_memory, effort_for, for_goal
from rrap_lab.experiment.running import run_jobs
from rrap_lab.experiment.scores import WORST, score_runs, with_one_design
from rrap_lab.show.export import table_bytes
from rrap_lab.show.writing import as_folder, check_output, write_files

ONE_DESIGN = "one_design"  # among a sweep's attrs, if its runs count by one design each


def sweep(
    problems: Any,
    algorithm: Any,
    factors: Mapping[str, Iterable[Any]],
    runs: int = 50,
    seed: int = 0,
    *,
    evaluations: int | None = None,
    goal: str = "front",
    population: int = 100,
    generations: int = 1000,
    workers: int | None = None,
    results_dir: str | PathLike[str] | None = None,
    scheduler: Any = None,
    runs_file: str | PathLike[str] | None = None,
) -> pd.DataFrame:
    """Run an algorithm at every combination of some factors' levels, and score each run by the true front.

    Parameters
    ----------
    problems, runs, seed, evaluations, goal, population, generations, workers, results_dir, scheduler
        As for `run_experiment`. A combination's runs are those that it would give alone.
    algorithm : name, algorithm object, function or pymoo algorithm
    factors : dict
        Each factor's levels. A factor is `population`, `generations`, a key of the problem such as
        `max_cost`, or a constant of the algorithm: an option of ours, a keyword of your function or update
        rule, or an argument of a pymoo algorithm. It overrides the keyword of its name.
    runs_file : path, optional
        A CSV file to write the runs to. If it holds something else, that is first kept, as `runs.1.csv`.

    Returns
    -------
    DataFrame
        A row per run: `problem`, `run`, a column for each factor, and the measures of `Results.scores`.

    Examples
    --------
    >>> runs = lab.sweep("series", "MOSSO-001", {"cw": [0.8, 0.9]}, runs=2, generations=20)
    >>> runs["cw"].tolist()
    [0.8, 0.8, 0.9, 0.9]
    """
    problems = as_problems(problems)
    algorithm = as_algorithm(algorithm)
    runs = whole_number("runs", runs, 1)
    seed = whole_number("seed", seed, 0)
    root = None if results_dir is None else as_folder("results_dir", results_dir)
    levels = read_factors(factors, algorithm)
    if evaluations is not None and "generations" in levels:
        raise InputError("evaluations sets the generations, so they cannot be a factor too: leave one out")
    count = runs * math.prod(map(len, levels.values()))
    check_memory(problems, count, 1)  # before anything is listed
    sizes = [whole_number("population", size, 1) for size in levels.get("population", [population])]
    check_memory(problems, count, sum(sizes) // len(sizes))
    labels = {name: labels_of(name, levels[name]) for name in levels}

    jobs = []
    labelled = [list(zip(levels[name], labels[name], strict=True)) for name in levels]
    for problem, *combination in itertools.product(problems, *labelled):
        chosen = {name: level for name, (level, _) in zip(levels, combination, strict=True)}
        shown = {name: label for name, (_, label) in zip(levels, combination, strict=True)}
        size = chosen.pop("population", population)
        effort = effort_for(goal, size, chosen.pop("generations", generations), evaluations)
        changes = {name: chosen.pop(name) for name in PROBLEM_KEYS if name in chosen}
        problem = for_goal(problem.vary(**changes) if changes else problem, effort.goal)
        jobs.append(Job(problem, varied(algorithm, chosen, shown), effort, seed))
    if isinstance(algorithm, ExternalAlgorithm):
        algorithm.check_runs(problems, runs)
    for job in jobs:
        job.problem.prepare()
        job.algorithm.check(job.problem, job.effort)
    file = None if runs_file is None else _checked_runs_file(runs_file, problems, algorithm)

    finished = run_jobs(jobs, runs, workers, results_dir, scheduler)
    rows = pd.DataFrame({"problem": [problem.name for problem in problems]})
    for name, column in [*labels.items(), ("run", pd.Series(range(runs)))]:
        rows = rows.merge(column.to_frame(name), how="cross")
    measures = _scored(finished, root)
    frame = rows[["problem", "run", *levels]].join(measures)
    frame.attrs = measures.attrs
    if file:
        written = write_files({file: table_bytes({"runs": frame}, ".csv")})
        if written.kept:
            remark(str(written))
    return frame


def _checked_runs_file(name: str | PathLike[str], problems: Iterable[Problem], algorithm: Algorithm) -> Path:
    file = Path(name).expanduser()
    inputs = [source for problem in problems for source in problem.sources]
    if isinstance(algorithm, Recorded) and algorithm.path:
        inputs.append(algorithm.path)
    if file.suffix.lower() != ".csv":
        raise InputError(f"runs_file must be the name of a CSV file, not {file}")
    with suppress(OSError):  # the check below says what is wrong
        file.parent.mkdir(parents=True, exist_ok=True)
    check_output(file, inputs)
    return file


def _scored(finished: Finished, results_dir: Path | None) -> pd.DataFrame:
    """The measures of every run, in their order."""
    scores = {}
    counts_by_one = []
    jobs_by_problem: dict[Problem, list[Job]] = {}
    for job in finished:
        jobs_by_problem.setdefault(job.problem, []).append(job)
    for problem, jobs in jobs_by_problem.items():
        truth = cache(partial(stored_front, problem, results_dir))
        for job in jobs:
            members = members_frame(job.problem, {job.algorithm.name: finished[job]})
            scores[job] = score_runs(members, runs_frame({job: finished[job]}), truth)
            if members["feasible"].any() and len(truth()) > 1:
                counts_by_one.append(_counts_by_one_design(job, members))
    for text in dict.fromkeys(text for job, runs in finished.items() for text in notices_of(job, runs)):
        notice(text)
    frame = pd.concat([scores[job] for job in finished], ignore_index=True)
    frame = frame[[name for name in (*WORST, COPY_OF) if name in frame]]
    if counts_by_one and all(counts_by_one):
        frame.attrs[ONE_DESIGN] = True
    return frame


def _counts_by_one_design(job: Job, members: pd.DataFrame) -> bool:
    if job.effort.goal == "reliability":
        return True
    return plain_name(job.algorithm) is None and bool(with_one_design([members], [job.algorithm.name]))
