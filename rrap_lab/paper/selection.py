"""Some of a study's runs: those that the paper's claims are judged on, and those that are replayed."""

from collections.abc import Collection, Iterable, Sequence

import pandas as pd

from rrap_lab.experiment.convergence import progress
from rrap_lab.experiment.measures import paper_measures
from rrap_lab.experiment.results import Results
from rrap_lab.notebook.parameters import Settings


class Selection:
    """The first runs of some algorithms, from several experiments. None is run or scored a second time."""

    def __init__(self, parts: Sequence[Results], algorithms: Iterable[str], runs: int) -> None:
        self._parts, self.algorithms, self.runs = parts, tuple(algorithms), runs
        self.problems = parts[-1].problems
        self.population, self.generations = parts[-1].population, parts[-1].generations
        known = {name: plain for part in parts for name, plain in part.plain_names.items()}
        self.plain_names = {name: known[name] for name in self.algorithms if name in known}

    def _chosen(self, frames: Iterable[pd.DataFrame]) -> pd.DataFrame:
        rows = pd.concat(frames, ignore_index=True)
        place = pd.Index(self.algorithms).get_indexer(rows["algorithm"])
        wanted = (place >= 0) & (rows["run"] < self.runs)
        return rows[wanted].iloc[place[wanted].argsort(kind="stable")].reset_index(drop=True)

    def members(self, problem: str) -> pd.DataFrame:
        columns = ["algorithm", "run", "feasible", "cost", "unreliability"]
        return self._chosen(part.members(problem)[columns] for part in self._parts)

    def scores(self) -> pd.DataFrame:
        return self._chosen(part.scores() for part in self._parts)

    def summary(self) -> pd.DataFrame:
        blocks = {name: paper_measures(self.members(name), self.algorithms) for name in self.problems}
        return pd.concat(blocks, names=["problem"]).reset_index("problem").reset_index(drop=True)


Runs = Results | Selection


def stand_ins(results: Runs) -> dict[str, str]:
    """The algorithms that the claims are judged on, each with the name that it has in them.

    They are the paper's. One with other options stands in for the plain one, if that is not there too.
    """
    chosen = {name: plain for name, plain in results.plain_names.items() if name == plain}
    for name, plain in results.plain_names.items():
        if plain not in chosen.values():
            chosen[name] = plain
    return {name: chosen[name] for name in results.algorithms if name in chosen}


def judged(results: Results) -> Selection:
    """The study as the claims see it, so that adding an algorithm changes no verdict."""
    return Selection([results], stand_ins(results), results.runs)


def replay(study: Settings, algorithms: Collection[str], runs: int) -> pd.DataFrame:
    """The first runs of the algorithms with these names, scored at about 16 generations along the way."""
    chosen = [algorithm for algorithm in study.algorithms if algorithm.name in algorithms]
    scale = runs, study.seed, study.population, study.generations
    return pd.concat([progress(problem, chosen, *scale) for problem in study.problems], ignore_index=True)
