"""How close a run comes to the true front.

Hypervolume and IGD+ see cost and unreliability scaled so that the true front spans 0 to 1 in each.
"""

from collections.abc import Iterable, Iterator

import numpy as np
import pandas as pd

from rrap_core._plumbing.arrays import Floats
from rrap_core.model.front import nondominated
from rrap_core.model.problem import Problem
from rrap_core.study.reference_front import coverage, excess, position, scaled, true_front
from rrap_core.study.results import Results

REFERENCE_POINT = 1.1  # of the hypervolume, in both scaled objectives
# Each measure of a run, and what a run with no feasible design gets: the worst there is.
WORST = {
    "hypervolume": 0.0,
    "igd_plus": np.inf,
    "excess": np.inf,
    "shortfall": np.inf,
    "coverage": 0.0,
    "start": np.nan,
}


def score_front(problem: Problem, cost: Floats, q: Floats) -> dict[str, float]:
    """The measures of `Results.scores` for one run's nondominated designs."""
    import moocore

    if not len(cost):
        return WORST
    truth = true_front(problem)
    points, ideal = scaled(cost, q, truth), scaled(truth.cost, truth.unreliability, truth)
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
