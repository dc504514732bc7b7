"""The other ways to read the paper, as changes to the algorithms' options."""

import dataclasses
from collections.abc import Iterable
from typing import Any

import pandas as pd

from rrap_core.algorithms.heuristic import Heuristic
from rrap_core.model.algorithm import Algorithm
from rrap_lab.experiment.results import Results
from rrap_lab.notebook.study import Study
from rrap_lab.paper.claims import CLAIMS, Claim
from rrap_lab.paper.selection import Selection, paper_names, pool, with_both_nsga2
from rrap_lab.paper.verdicts import by_problem, overall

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
_OPTIONS_OF_CROWDING = {"strict_neighbours", "random_cut", "protected_ends"}


def _changed(algorithm: Algorithm, changes: dict[str, Any]) -> Algorithm:
    if not isinstance(algorithm, Heuristic) or not changes.keys() <= algorithm.parameters().keys():
        return algorithm
    if getattr(algorithm, "reliable_cut", False) and changes.keys() & _OPTIONS_OF_CROWDING:
        return algorithm  # it never looks at crowding
    return dataclasses.replace(algorithm, **changes)


def under(reading: str, algorithms: Iterable[Algorithm]) -> list[Algorithm]:
    """The algorithms under another reading. Those that it does not concern stay as they are."""
    changed = [_changed(algorithm, READINGS[reading]) for algorithm in algorithms]
    return list({algorithm.name: algorithm for algorithm in changed}.values())


def _verdicts(runs: Selection, measure: str = "hypervolume", of: Iterable[Claim] = CLAIMS) -> pd.Series:
    of = list(of)
    return overall(by_problem(runs, measure, of=of, until_failure=True), of)


def sweep(study: Study, results: Results, runs: int) -> pd.DataFrame:
    """The verdict on each claim under each reading, by the first `runs` runs.

    `results` are the study's, `with_both_nsga2`. Only what they lack is run. The first column is our own
    reading, and the second is that judged by excess. A reading that changes no algorithm gets no column.
    """
    names = paper_names(results)
    algorithms = [algorithm for algorithm in with_both_nsga2(study.algorithms) if algorithm.name in names]
    ours = Selection([results], names, runs)
    columns = {"our reading": _verdicts(ours), "judged by excess": _verdicts(ours, "excess")}
    for reading in READINGS:
        changed = under(reading, algorithms)
        if changed == algorithms:
            continue
        new = [algorithm for algorithm in changed if algorithm.name not in results.algorithms]
        parts = [results, study.run(algorithms=new, runs=runs)] if new else [results]
        theirs = Selection(parts, [algorithm.name for algorithm in changed], runs)
        affected = [claim for claim in CLAIMS if pool(theirs, claim.nsga2) != pool(ours, claim.nsga2)]
        columns[reading] = columns["our reading"].copy()
        columns[reading].update(_verdicts(theirs, of=affected))
    return pd.DataFrame(columns)
