"""From finished runs to the contents of results."""

import json
import platform
from collections.abc import Mapping, Sequence
from contextlib import suppress
from functools import cache
from importlib import metadata
from typing import Any

import numpy as np
import pandas as pd

from rrap_core.model.columns import columns_of
from rrap_core.model.problem import Problem
from rrap_core.model.records import to_record
from rrap_lab.experiment.adapters.recorded import Recorded
from rrap_lab.experiment.contents import Contents
from rrap_lab.experiment.convergence import traces_frame
from rrap_lab.experiment.copies import COPY_OF, originals_of
from rrap_lab.experiment.jobs import ExternalAlgorithm, Job, Run, designs_of
from rrap_lab.experiment.paper_study import plain_name

_PACKAGES = ("rrap-core", "numpy", "numba", "scipy", "pandas", "pyarrow", "moocore", "pymoo")

Finished = Mapping[Job, Sequence[Run]]


def describe(jobs: Sequence[Job], runs: int) -> tuple[dict[str, Any], dict[str, dict[str, Any]]]:
    """What is asked, and the problems, as JSON values. Take them first: a run may change a fingerprint."""
    effort = jobs[0].effort
    algorithms = {job.algorithm.name: job.algorithm for job in jobs}
    problems = {job.problem.name: job.problem for job in jobs}
    record = {
        "goal": effort.goal,
        "runs": runs,
        "seed": jobs[0].seed,
        "population": effort.population,
        "generations": effort.generations,
        "algorithms": [
            {"name": name, "parameters": a.parameters(), "code": a.code_key(), "plain_name": plain_name(a)}
            for name, a in algorithms.items()
        ],
        "versions": _versions(),
    }
    record = json.loads(json.dumps(record, default=repr))  # a user's subclass may have any parameters
    return record, {name: to_record(problem) for name, problem in problems.items()}


def collect(
    record: dict[str, Any], problem_records: dict[str, dict[str, Any]], finished: Finished
) -> Contents:
    problems = {job.problem.name: job.problem for job in finished}
    members = {}
    for name, problem in problems.items():
        own = {job.algorithm.name: runs for job, runs in finished.items() if job.problem is problem}
        members[name] = members_frame(problem, own)
    notices = [text for job, runs in finished.items() for text in notices_of(job, runs)]
    record = record | {"notices": notices}
    return Contents(record, problems, problem_records, members, runs_frame(finished), traces_frame(finished))


def members_frame(problem: Problem, runs_by_algorithm: Mapping[str, Sequence[Run]]) -> pd.DataFrame:
    """A row for each design that a run on this problem ended with."""
    runs = [run for own in runs_by_algorithm.values() for run in own]
    designs = designs_of(problem, [run.n for run in runs], [run.r for run in runs])
    source = np.repeat(np.arange(len(runs), dtype=np.int64), [len(run.n) for run in runs])
    algorithm, run = np.divmod(source, len(runs) // len(runs_by_algorithm))
    columns = {"algorithm": pd.Index(runs_by_algorithm)[algorithm], "run": run, "feasible": designs.feasible}
    return pd.DataFrame(columns | columns_of(designs))


def runs_frame(finished: Finished) -> pd.DataFrame:
    """A row for each run. It has the column `copy_of` only if some run is a copy."""
    rows = []
    for job, runs in finished.items():
        originals = originals_of([run.budget_use.trail for run in runs])
        for number, (run, original) in enumerate(zip(runs, originals, strict=True)):
            seconds = np.nan if isinstance(job.algorithm, Recorded) else run.cpu_seconds
            rows.append((job.problem.name, job.algorithm.name, number, seconds, original))
    frame = pd.DataFrame(rows, columns=["problem", "algorithm", "run", "cpu_seconds", COPY_OF])
    frame[COPY_OF] = frame[COPY_OF].astype("Int64")
    return frame if frame[COPY_OF].notna().any() else frame.drop(columns=COPY_OF)


def notices_of(job: Job, runs: Sequence[Run]) -> list[str]:
    if not isinstance(job.algorithm, ExternalAlgorithm):
        return []
    notices = job.algorithm.notices(job.problem, job.effort, [run.budget_use for run in runs])
    distinct = originals_of([run.budget_use.trail for run in runs]).count(None)
    if distinct < len(runs):
        notices.append(
            f"the {len(runs)} runs of {job.algorithm.name} on {job.problem.name} count as {distinct}, since "
            "they went through the same designs. If it has a fixed seed, draw from task.rng instead"
        )
    return notices


@cache
def _versions() -> dict[str, str]:
    versions = {"python": platform.python_version()}
    for package in _PACKAGES:
        with suppress(metadata.PackageNotFoundError):
            versions[package] = metadata.version(package)
    return versions
