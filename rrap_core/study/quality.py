"""How close a run comes to the true front.

Hypervolume and IGD+ see cost and unreliability scaled so that the true front spans 0 to 1 in each.
"""

from collections.abc import Iterable, Iterator
from functools import lru_cache

import numpy as np
import pandas as pd

from rrap_core.model.design import Front, nondominated
from rrap_core.model.laws import TOLERANCE, Floats
from rrap_core.model.problem import Problem
from rrap_core.solvers.api import solve
from rrap_core.solvers.base import Algorithm, Effort, random_stream
from rrap_core.study.results import Results
from rrap_core.study.statistics import LEVEL, corrected, superiority

REFERENCE_POINT = 1.1  # of the hypervolume, in both scaled objectives
STRETCHES = 50  # equal parts of a front, for coverage
# Each measure of a run, and what a run with no feasible design gets: the worst there is.
WORST = {
    "hypervolume": 0.0,
    "igd_plus": np.inf,
    "excess": np.inf,
    "shortfall": np.inf,
    "coverage": 0.0,
    "start": np.nan,
}


@lru_cache(maxsize=16)
def true_front(problem: Problem) -> Front:
    """A dense front by "auto". Its `algorithm` and `gap` say how far "true" is proved."""
    return solve(problem, points=2000 if len(problem.names) <= 6 else 200)


def least_unreliability(problem: Problem, costs: Floats) -> Floats:
    """The true front's unreliability at these costs, NaN below its cheapest design.

    Between two designs with the same n it is interpolated. Where n changes the front may jump, so the
    cheaper design stands until the next, which can understate an excess there but not invent one.
    """
    truth, costs = true_front(problem), np.asarray(costs, float)
    left = np.searchsorted(truth.cost, costs * (1 + TOLERANCE), side="right") - 1
    smooth = np.append((truth.n[1:] == truth.n[:-1]).all(axis=1), False)
    log_q = np.log(np.maximum(truth.unreliability, np.finfo(float).tiny))
    between = np.exp(np.interp(np.log(costs), np.log(truth.cost), log_q))
    return np.where(left < 0, np.nan, np.where(smooth[left], between, truth.unreliability[left]))


def excess(problem: Problem, cost: Floats, unreliability: Floats) -> Floats:
    """How much more often a design fails than the best one of the same cost: 0.1 is 10% more often."""
    return unreliability / least_unreliability(problem, np.maximum(cost, true_front(problem).cost[0])) - 1


def _scaled(cost: Floats, unreliability: Floats, front: Front) -> Floats:
    ends = np.array([front.cost[[0, -1]], front.unreliability[[-1, 0]]])
    span = np.where(ends[:, 1] > ends[:, 0], ends[:, 1] - ends[:, 0], ends[:, 1])
    return (np.column_stack([cost, unreliability]) - ends[:, 0]) / span


def position(cost: Floats, unreliability: Floats, front: Front) -> Floats:
    """How far along a front designs lie, from 0 at its cheap end to 1: the mean of scaled cost and R."""
    across, down = _scaled(cost, unreliability, front).T
    return np.clip((across + 1 - down) / 2, 0, 1)


def coverage(cost: Floats, unreliability: Floats, front: Front) -> float:
    """The share of a front's stretches in which these designs have one. Stretches in a jump do not count."""
    mine, possible = (
        set(np.minimum(position(c, q, front) * STRETCHES, STRETCHES - 1).astype(int).tolist())
        for c, q in ((cost, unreliability), (front.cost, front.unreliability))
    )
    return len(mine & possible) / len(possible)


def score_front(problem: Problem, cost: Floats, q: Floats) -> dict[str, float]:
    """The measures of `Results.scores` for one run's nondominated designs."""
    import moocore

    if not len(cost):
        return WORST
    truth = true_front(problem)
    points, ideal = _scaled(cost, q, truth), _scaled(truth.cost, truth.unreliability, truth)
    volume, most = (moocore.hypervolume(p, ref=[REFERENCE_POINT] * 2) for p in (points, ideal))
    return {
        "hypervolume": volume / most,
        "igd_plus": moocore.igd_plus(points, ideal),
        "excess": float(np.median(excess(problem, cost, q))),
        "shortfall": q.min() / truth.unreliability[-1] - 1,
        "coverage": coverage(cost, q, truth),
        "start": position(cost, q, truth).min(),
    }


def _run_fronts(
    results: Results, problem: str, algorithms: Iterable[str]
) -> Iterator[tuple[str, int, Floats, Floats]]:
    members = results.members(problem)
    members = members[members["feasible"]]
    values = members[["cost", "reliability", "unreliability"]].to_numpy()
    places = members.groupby(["algorithm", "run"]).indices
    for algorithm in algorithms:
        for run in range(results.runs):
            designs = values[places.get((algorithm, run), [])]
            cost, _, q = designs[nondominated(*designs.T)].T
            yield algorithm, run, cost, q


def score_runs(results: Results) -> pd.DataFrame:
    return pd.DataFrame(
        {"problem": name, "algorithm": algorithm, "run": run, **score_front(problem, cost, q)}
        for name, problem in results.problems.items()
        for algorithm, run, cost, q in _run_fronts(results, name, results.algorithms)
    )


def merit(scores: pd.DataFrame, measure: str) -> pd.Series:
    """A measure, turned so that more is better, and rounded so that last-bit differences are ties."""
    return scores[measure].round(12) * (1 if WORST[measure] == 0 else -1)


def compare(scores: pd.DataFrame, algorithm: str, measure: str = "hypervolume") -> pd.DataFrame:
    """One algorithm against each other one: the `chance` that its run is the better, with a 95% interval.

    `p` is corrected for the number of rows, and `real` says whether it is below 0.05.
    """
    rows = []
    for problem, block in scores.groupby("problem", sort=False):
        runs = dict(list(merit(block, measure).groupby(block["algorithm"], sort=False)))
        rows += [
            (problem, rival, *superiority(runs[algorithm], runs[rival]))
            for rival in runs
            if rival != algorithm
        ]
    frame = pd.DataFrame(rows, columns=["problem", "rival", "chance", "low", "high", "p"])
    p = corrected(frame["p"])
    return frame.assign(p=p, real=p < LEVEL)


def attainment(results: Results, problem: str, algorithm: str, percent: float = 50) -> Floats:
    """Rows of (cost, unreliability): the staircase that `percent` of an algorithm's runs reach or better."""
    import moocore

    runs = [np.column_stack([c, q]) for _, _, c, q in _run_fronts(results, problem, [algorithm])]
    found = [points for points in runs if len(points)]
    needed = int(np.ceil(percent / 100 * len(runs)))  # runs that found nothing count, and reach nothing
    if needed > len(found):
        return np.zeros((0, 2))
    sets = np.repeat(np.arange(len(found)), [len(points) for points in found])
    return moocore.eaf(np.concatenate(found), sets=sets, percentiles=[100 * needed / len(found)])[:, :2]


def progress(
    problem: Problem, algorithms: Iterable[Algorithm], runs: int, seed: int, population: int, generations: int
) -> pd.DataFrame:
    """The measures of `Results.scores` at about 16 generations of an experiment's first runs."""
    moments = frozenset(np.geomspace(1, generations, 16).round().astype(int).tolist())
    effort, rows = Effort(population, generations, record=moments), []
    for algorithm in algorithms:
        for run in range(runs):
            outcome = algorithm.search(
                problem, effort, random_stream(seed, problem.name, algorithm.name, run)
            )
            for generation, (n, r) in outcome.history.items():
                front = Front(problem, n, r, algorithm.name)
                keys = {
                    "problem": problem.name,
                    "algorithm": algorithm.name,
                    "run": run,
                    "generation": generation,
                }
                rows.append(keys | score_front(problem, front.cost, front.unreliability))
    return pd.DataFrame(rows, columns=["problem", "algorithm", "run", "generation", *WORST])
