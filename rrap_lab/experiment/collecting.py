"""From finished runs to results."""

import json
import platform
from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import cache
from importlib import metadata
from typing import Any

import numpy as np
import pandas as pd

from rrap_core.model.algorithm import Algorithm, Effort
from rrap_core.model.problem import Problem
from rrap_lab.experiment.adapters.budget import budget_notices
from rrap_lab.experiment.adapters.custom import Custom
from rrap_lab.experiment.cell import Outsider, Run, Spent, designs_of
from rrap_lab.experiment.paper_study import plain_name
from rrap_lab.experiment.results import Results
from rrap_lab.show.columns import columns_of

_PACKAGES = ("rrap-core", "numpy", "numba", "scipy", "pandas", "pyarrow", "moocore", "pymoo")


def collect(
    problems: Sequence[Problem],
    algorithms: Sequence[Algorithm],
    effort: Effort,
    seed: int,
    cells: Iterator[list[Run]],
) -> Results:
    """Results from the runs of each algorithm on the first problem, then on the next, and so on."""
    names, members, seconds, traces = pd.Index([algorithm.name for algorithm in algorithms]), [], [], []
    spent: dict[str, dict[str, Sequence[Spent]]] = {a.name: {} for a in algorithms if isinstance(a, Custom)}
    for problem in problems:
        runs = []
        for algorithm in algorithms:
            own = next(cells)
            if algorithm.name in spent:
                spent[algorithm.name][problem.name] = [run.spent for run in own]
            elif isinstance(algorithm, Outsider):  # another program took the time
                own = [run._replace(cpu_seconds=np.nan) for run in own]
            if not all(len(run.trace) for run in own):  # some runs alone would give a false median
                own = [run._replace(trace=np.zeros(0)) for run in own]
            runs += own
        count, designs = len(runs) // len(algorithms), designs_of(problem, runs)
        source = np.repeat(np.arange(len(runs), dtype=np.int64), [len(run.n) for run in runs])
        columns = {"algorithm": names[source // count], "run": source % count, "feasible": designs.feasible}
        members.append(pd.DataFrame(columns | columns_of(designs)))
        seconds += [run.cpu_seconds for run in runs]
        traces += [run.trace for run in runs]
    levels = {"problem": [problem.name for problem in problems], "algorithm": names, "run": range(count)}
    every_run = pd.MultiIndex.from_product(list(levels.values()), names=list(levels)).to_frame(index=False)
    record: dict[str, Any] = {
        "runs": count,
        "seed": seed,
        "population": effort.population,
        "generations": effort.generations,
        "algorithms": [
            {"name": a.name, "parameters": a.parameters(), "code": a.code_key(), "plain_name": plain_name(a)}
            for a in algorithms
        ],
        "versions": _versions(),
        "notices": [text for name in spent for text in budget_notices(name, spent[name], effort)],
    }
    convergence = None
    if effort.goal == "reliability":
        record["goal"] = effort.goal
        evaluations = effort.population * (np.array(sorted(effort.record), np.int64) + 1)
        convergence = every_run.loc[every_run.index.repeat([len(trace) for trace in traces])]
        convergence = convergence.reset_index(drop=True).assign(
            evaluations=np.resize(evaluations, len(convergence)), unreliability=np.concatenate(traces)
        )
    record = json.loads(json.dumps(record, default=repr))  # a user's subclass may have any parameters
    return Results(record, problems, members, every_run.assign(cpu_seconds=seconds), convergence)


@cache
def _versions() -> dict[str, str]:
    versions = {"python": platform.python_version()}
    for package in _PACKAGES:
        with suppress(metadata.PackageNotFoundError):
            versions[package] = metadata.version(package)
    return versions
