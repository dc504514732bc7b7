"""The other ways to read the paper, as changes to the algorithms' options."""

import dataclasses
from collections.abc import Iterable, Sequence
from typing import Any

import pandas as pd

from rrap_core.algorithms.heuristic import Heuristic
from rrap_core.algorithms.nsga2 import NSGA2
from rrap_core.errors import InputError
from rrap_core.model.algorithm import Algorithm
from rrap_lab.experiment.measures import paper_measures
from rrap_lab.experiment.results import Results
from rrap_lab.notebook.parameters import Settings
from rrap_lab.paper.printed_tables import comparable, printed, rows_of_benchmarks
from rrap_lab.paper.selection import Selection, judged, stand_ins

__all__ = ["BY_EXCESS", "PRINTED", "READINGS", "nsga2_rows", "of_nsga2", "sweep", "under"]

READINGS: dict[str, dict[str, Any]] = {
    "uncapped penalty": {"capped_penalty": False},
    "floor on units": {"floor_on_units": True},
    "constant Cg": {"adaptive_cg": False},
    "copies admitted": {"admit_copies": True},
    "strict neighbours": {"strict_neighbours": True},
    "random cut": {"random_cut": True},
    "reliable end only": {"protected_ends": "reliable"},
    "no end protected": {"protected_ends": "neither"},
    "MOPSO mutation": {"mutation": True},
}

DEFAULT, BY_EXCESS = "default", "judged by excess"  # the sweep's first two columns
PRINTED = "THE PAPER"  # in place of a reading, for its rows of Table 5


def under(reading: str, algorithms: Iterable[Algorithm]) -> list[Algorithm]:
    """The algorithms under another reading. Those that it does not concern stay as they are."""
    return list({changed.name: changed for changed in (_changed(a, reading) for a in algorithms)}.values())


def _changed(algorithm: Algorithm, reading: str) -> Algorithm:
    changes = READINGS[reading]
    is_concerned = isinstance(algorithm, Heuristic) and changes.keys() <= algorithm.parameters().keys()
    return dataclasses.replace(algorithm, **changes) if is_concerned else algorithm


def _judged_algorithms(study: Settings, results: Results) -> list[Algorithm]:
    names = stand_ins(results)
    return [algorithm for algorithm in study.algorithms if algorithm.name in names]


def _rerun(
    study: Settings, results: Results, algorithms: Sequence[Algorithm], runs: int, problems: Iterable[str]
) -> Selection:
    """The experiment with these algorithms, running only those that `results` lacks."""
    new = [algorithm for algorithm in algorithms if algorithm.name not in results.algorithms]
    if any(getattr(study, key) != getattr(results, key) for key in ("seed", "population", "generations")):
        raise InputError("the study has changed since these results were made: run the experiment again")
    extra = [study.run([results.problems[name] for name in problems], new, runs)] if new else []
    return Selection([results, *extra], [algorithm.name for algorithm in algorithms], runs)


def sweep(study: Settings, results: Results, runs: int) -> dict[str, Selection]:
    """The first `runs` runs of the paper's algorithms: as they stand, then under each other reading."""
    algorithms = _judged_algorithms(study, results)
    swept = {DEFAULT: _rerun(study, results, algorithms, runs, results.problems)}
    for reading in READINGS:
        if (changed := under(reading, algorithms)) != algorithms:
            swept[reading] = _rerun(study, results, changed, runs, results.problems)
    return swept


def of_nsga2() -> list[str]:
    """The readings that change NSGA-II."""
    return [reading for reading in READINGS if _changed(NSGA2(), reading) != NSGA2()]


def nsga2_rows(study: Settings, results: Results) -> pd.DataFrame:
    """NSGA-II's printed rows of Table 5, each followed by ours under each reading of NSGA-II alone.

    A study that does not compare with Table 5 gets no rows.
    """
    paper = rows_of_benchmarks(printed(5).query("algorithm == 'NSGA-II'"), results)
    if paper.empty or not comparable(judged(results)):
        return paper.assign(reading="")[:0]
    rows = [paper.assign(reading=PRINTED)]
    for reading in [DEFAULT, *of_nsga2()]:
        variant = NSGA2(**READINGS.get(reading, {}))
        others = [algorithm for algorithm in _judged_algorithms(study, results) if algorithm != NSGA2()]
        pool = _rerun(study, results, [*others, variant], results.runs, paper["problem"])
        for problem in paper["problem"]:
            measures = paper_measures(pool.members(problem), pool.algorithms)
            rows.append(measures.tail(1).assign(problem=problem, reading=reading))
    both = pd.concat(rows, ignore_index=True)
    return both.iloc[pd.factorize(both["problem"])[0].argsort(kind="stable")]
