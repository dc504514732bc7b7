"""Some of a study's runs: the pools in which the paper's claims are judged."""

from collections.abc import Callable, Iterable, Sequence

import pandas as pd

from rrap_core.algorithms.nsga2 import NSGA2
from rrap_core.model.algorithm import Algorithm
from rrap_lab.experiment.measures import paper_measures
from rrap_lab.experiment.paper_study import plain_name
from rrap_lab.experiment.results import Results
from rrap_lab.paper.scope import AS_DESCRIBED, AS_RUN

_POOLED_COLUMNS = ["algorithm", "run", "feasible", "cost", "unreliability"]


class Selection:
    """Some algorithms' runs, from one experiment or several, as if they had been run together.

    Nothing is run or scored a second time.

    Parameters
    ----------
    parts : sequence of Results
        On the same problems. An algorithm's runs come from the first part that has it.
    algorithms : iterable of str
    runs : int, optional
        Take only so many runs of each.
    """

    def __init__(self, parts: Sequence[Results], algorithms: Iterable[str], runs: int | None = None) -> None:
        self.algorithms = tuple(algorithms)
        self.runs = parts[0].runs if runs is None else runs
        self.problems = parts[0].problems
        known = {name: plain for part in parts for name, plain in part.plain_names.items()}
        self.plain_names = {name: known[name] for name in self.algorithms if name in known}
        self._sources: list[tuple[Results, list[str]]] = []
        wanted = set(self.algorithms)
        for part in parts:
            self._sources.append((part, list(wanted.intersection(part.algorithms))))
            wanted.difference_update(part.algorithms)

    def _rows(self, table_of: Callable[[Results], pd.DataFrame]) -> pd.DataFrame:
        blocks = []
        for part, names in self._sources:
            rows = table_of(part)
            blocks.append(rows[rows["algorithm"].isin(names) & (rows["run"] < self.runs)])
        return pd.concat(blocks, ignore_index=True)

    def members(self, problem: str) -> pd.DataFrame:
        """The columns of `Results.members` that the paper's measures need."""
        return self._rows(lambda part: part.members(problem)[_POOLED_COLUMNS])

    def scores(self) -> pd.DataFrame:
        """As `Results.scores`."""
        return self._rows(Results.scores)

    def summary(self) -> pd.DataFrame:
        """As `Results.summary`, against the pooled front of these algorithms alone."""
        blocks = {name: paper_measures(self.members(name), self.algorithms) for name in self.problems}
        return pd.concat(blocks, names=["problem"]).reset_index("problem").reset_index(drop=True)


Runs = Results | Selection


def with_both_nsga2(algorithms: Iterable[Algorithm]) -> list[Algorithm]:
    """The algorithms, and, if they have NSGA-II only as run or only as described, the other one too.

    >>> [algorithm.name for algorithm in with_both_nsga2([rr.NSGA2(crossover=0.9)])]
    ['NSGA-II(crossover=0.9)', 'NSGA-II-table5(crossover=0.9)']
    """
    algorithms = list(algorithms)
    present = [algorithm for algorithm in algorithms if type(algorithm) is NSGA2]
    kinds = {plain_name(algorithm) for algorithm in present}
    if len(kinds) != 1:
        return algorithms
    model = min(present, key=lambda algorithm: algorithm.name != plain_name(algorithm))  # plain, if any
    lacks_as_run = AS_RUN not in kinds
    other = NSGA2(
        copies_last=lacks_as_run,
        reliable_cut=lacks_as_run,
        crossover=model.crossover,
        capped_penalty=model.capped_penalty,
        floor_on_units=model.floor_on_units,
    )
    return [*algorithms, other]


def paper_names(results: Runs) -> dict[str, str]:
    """The algorithms that the claims are judged on, each with the name that it has in them.

    They are the paper's. One with other options takes the place of the plain one, if that is absent.
    """
    chosen = {name: plain for name, plain in results.plain_names.items() if name == plain}
    for name, plain in results.plain_names.items():
        if plain not in chosen.values():
            chosen[name] = plain
    return {name: chosen[name] for name in results.algorithms if name in chosen}


def pool(results: Runs, nsga2: str = AS_RUN) -> dict[str, str]:
    """The `paper_names` of a pool of at most ten: one of the two NSGA-IIs, and the other nine."""
    left_out = AS_DESCRIBED if nsga2 == AS_RUN else AS_RUN
    return {name: plain for name, plain in paper_names(results).items() if plain != left_out}
