"""How a search improves as it runs."""

from collections.abc import Callable, Iterable, Mapping, Sequence

import numpy as np
import pandas as pd

from rrap_core._plumbing.arrays import Floats
from rrap_core.model.algorithm import Algorithm, Effort
from rrap_core.model.designs import Designs
from rrap_core.model.front import Front
from rrap_core.model.problem import Problem
from rrap_lab.experiment.best import decimals_for
from rrap_lab.experiment.contents import Optimum
from rrap_lab.experiment.copies import COPY_OF, without_copies
from rrap_lab.experiment.jobs import HELD_COST, HELD_UNRELIABILITY, MOMENT, Job, Run
from rrap_lab.experiment.scores import WORST, hypervolume, score_front
from rrap_lab.show.table import as_table

_RUN = ["problem", "algorithm", "run"]
_MOMENT = ["problem", "algorithm", "evaluations"]
_MOMENTS = {"reliability": 50, "front": 12}  # a front takes more room
_REPLAYED_MOMENTS = 16


def recorded_generations(goal: str, generations: int) -> frozenset[int]:
    """Spread to suit a log axis of evaluations. A front's last is its final members, and needs no record."""
    counts = np.geomspace(1, generations + 1, _MOMENTS[goal]).tolist()
    recorded = frozenset(round(count) - 1 for count in counts)
    return recorded - {generations} if goal == "front" else recorded


def traces_frame(finished: Mapping[Job, Sequence[Run]]) -> pd.DataFrame:
    """What the runs held along the way.

    Under the goal of reliability, it has a row for each run and count of `evaluations`, with the least
    `unreliability` so far. For fronts it has a row for each run: `evaluations` lists those counts, and
    `moment`, `cost` and `unreliability` list the designs, each with the place of its count.
    """
    effort = next(iter(finished)).effort
    generations = np.array(sorted(effort.record), np.int64)
    evaluations = effort.population * (generations + 1)
    keys = []
    traces: list[Floats] = []
    for job, runs in finished.items():
        known = [run.trace for run in runs if run.trace is not None]
        if len(known) == len(runs):  # some runs alone would give a false median
            keys += [(job.problem.name, job.algorithm.name, number) for number in range(len(runs))]
            traces += known
    frame = pd.DataFrame(keys, columns=_RUN).astype({"problem": str, "algorithm": str, "run": np.int64})
    moments = [trace[:, MOMENT].astype(np.int8) for trace in traces]
    if effort.goal == "front":
        lists = {
            "evaluations": [evaluations] * len(traces),
            "moment": moments,
            "cost": [trace[:, HELD_COST] for trace in traces],
            "unreliability": [trace[:, HELD_UNRELIABILITY] for trace in traces],
        }
        return frame.assign(**{name: pd.Series(cells, dtype=object) for name, cells in lists.items()})
    least = np.full((len(traces), len(generations)), np.inf)
    for row, trace in enumerate(traces):
        least[row, moments[row]] = trace[:, HELD_UNRELIABILITY]
    frame = frame.loc[frame.index.repeat(len(generations))].reset_index(drop=True)
    frame["evaluations"] = np.tile(evaluations, len(traces))
    frame["unreliability"] = np.minimum.accumulate(least, axis=1).ravel()
    return frame


def hypervolumes(
    traces: pd.DataFrame, scores: pd.DataFrame, budget: int, truth: Callable[[str], Front]
) -> pd.DataFrame:
    """A row for each run and count of evaluations. The last is the run's score."""
    final = scores.set_index(_RUN)["hypervolume"].to_dict()
    rows = []
    for trace in traces.to_dict("records"):
        run = tuple(trace[key] for key in _RUN)
        for moment, evaluations in enumerate(trace["evaluations"]):
            held = trace["moment"] == moment
            area = 0.0
            if held.any():
                area = hypervolume(truth(trace["problem"]), trace["cost"][held], trace["unreliability"][held])
            rows.append((*run, evaluations, area))
        rows.append((*run, budget, final[run]))
    return pd.DataFrame(rows, columns=[*_RUN, "evaluations", "hypervolume"])


def with_copies_marked(curves: pd.DataFrame, runs: pd.DataFrame) -> pd.DataFrame:
    return curves.merge(runs[[*_RUN, COPY_OF]], how="left", on=_RUN) if COPY_OF in runs else curves.copy()


def hypervolume_table(curves: pd.DataFrame) -> pd.DataFrame:
    """The table of `Results.convergence`, for fronts."""
    moments = without_copies(curves).groupby(_MOMENT, sort=False)["hypervolume"]
    frame = moments.agg(best="max", median="median", worst="min").reset_index()
    return as_table(frame, dict.fromkeys(["best", "median", "worst"], ".4f"))


def reliability_table(curves: pd.DataFrame, optima: Mapping[str, Optimum]) -> pd.DataFrame:
    """The table of `Results.convergence`, for one objective."""
    moments = without_copies(curves).groupby(_MOMENT, sort=False)["unreliability"]
    unreliability = moments.agg(best="min", median="median", worst="max").replace(np.inf, np.nan)
    frame = (1 - unreliability).reset_index()
    frame["optimum"] = frame["problem"].map({name: optimum.reliability for name, optimum in optima.items()})
    decimals = decimals_for(unreliability["best"])
    return as_table(frame, dict.fromkeys(["best", "median", "worst", "optimum"], decimals))


def progress(
    problem: Problem, algorithms: Iterable[Algorithm], runs: int, seed: int, population: int, generations: int
) -> pd.DataFrame:
    """Replay an experiment's first runs, and score their fronts along the way.

    Parameters
    ----------
    problem : Problem
    algorithms : iterable of algorithm objects
    runs, seed, population, generations : int
        As for `run_experiment`.

    Returns
    -------
    DataFrame
        The measures of `Results.scores` for each run, at about 16 values of `generation` and `evaluations`.
        One of ours is scored by what it holds then, and a user's by all that it has evaluated.
    """
    moments = frozenset(np.geomspace(1, generations, _REPLAYED_MOMENTS).round().astype(int).tolist())
    effort = Effort(population, generations, record=moments)
    rows = []
    for algorithm in algorithms:
        for run in range(runs):
            outcome, _ = Job(problem, algorithm, effort, seed).search(run)
            for generation, (n, r) in outcome.history.items():
                front = Front.of(Designs(problem, n, r, outcome.arrays), algorithm.name)
                keys = {
                    "problem": problem.name,
                    "algorithm": algorithm.name,
                    "run": run,
                    "generation": generation,
                    "evaluations": population * (generation + 1),
                }
                rows.append(keys | score_front(problem, front.cost, front.unreliability))
    return pd.DataFrame(rows, columns=["problem", "algorithm", "run", "generation", "evaluations", *WORST])
