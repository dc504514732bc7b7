"""How close a run comes to the true front.

Hypervolume and IGD+ see cost and unreliability scaled so that the true front spans 0 to 1 in each.
"""

from collections.abc import Callable, Iterable
from functools import lru_cache
from typing import NamedTuple

import lazy_loader
import numpy as np
import pandas as pd

from rrap_core._plumbing.arrays import Bools, Floats
from rrap_core.model.front import Front, nondominated
from rrap_core.model.problem import Problem
from rrap_lab.experiment.reference_front import (
    excess_over,
    more_often,
    position,
    scaled,
    stretches,
    true_front,
)

moocore = lazy_loader.load("moocore")

REFERENCE_POINT = (1.1, 1.1)  # of the hypervolume, in the scaled objectives
# Each measure of a run, and what a run with no feasible design gets: the worst there is.
WORST = {
    "hypervolume": 0.0,
    "igd_plus": np.inf,
    "excess": np.inf,
    "shortfall": np.inf,
    "coverage": 0.0,
    "start": np.nan,
}


class _Ideal(NamedTuple):
    """What a true front scores itself."""

    points: Floats
    hypervolume: float
    stretches: Bools


@lru_cache(maxsize=16)
def _ideal(truth: Front) -> _Ideal:
    points = scaled(truth.cost, truth.unreliability, truth)
    area = moocore.hypervolume(points, ref=REFERENCE_POINT)
    return _Ideal(points, area, stretches(truth.cost, truth.unreliability, truth))


def hypervolume(truth: Front, cost: Floats, q: Floats) -> float:
    """The area that these designs dominate, as a share of the true front's."""
    return moocore.hypervolume(scaled(cost, q, truth), ref=REFERENCE_POINT) / _ideal(truth).hypervolume


def _measures(truth: Front, cost: Floats, q: Floats) -> dict[str, float]:
    ideal = _ideal(truth)
    return {
        "hypervolume": hypervolume(truth, cost, q),
        "igd_plus": moocore.igd_plus(scaled(cost, q, truth), ideal.points),
        "excess": float(np.median(excess_over(truth, cost, q))),
        "shortfall": float(more_often(q.min(), truth.unreliability[-1])),
        "coverage": (stretches(cost, q, truth) & ideal.stretches).sum() / ideal.stretches.sum(),
        "start": position(cost, q, truth).min(),
    }


def score_front(problem: Problem, cost: Floats, q: Floats) -> dict[str, float]:
    """The measures of `Results.scores` for one run's nondominated designs."""
    return _measures(true_front(problem), cost, q) if len(cost) else WORST


def score_runs(members: pd.DataFrame, runs: pd.DataFrame, truth: Callable[[], Front]) -> pd.DataFrame:
    """The `runs` of one problem, with their measures. A problem with no feasible design has no `truth`."""
    feasible = members.loc[members["feasible"], ["algorithm", "run", "cost", "reliability", "unreliability"]]
    values = feasible[["cost", "reliability", "unreliability"]].to_numpy()
    places = feasible.groupby(["algorithm", "run"]).indices
    rows = []
    for run in zip(runs["algorithm"], runs["run"], strict=True):
        designs = values[places.get(run, [])]
        cost, _, q = designs[nondominated(*designs.T)].T
        rows.append(_measures(truth(), cost, q) if len(cost) else WORST)
    return runs.drop(columns="cpu_seconds").join(pd.DataFrame(rows, runs.index))


def with_one_design(members: Iterable[pd.DataFrame], algorithms: Iterable[str]) -> list[str]:
    """Those of these algorithms that never ended a run with two different designs."""
    most = dict.fromkeys(algorithms, 0)
    for frame in members:
        distinct = frame[frame["algorithm"].isin(most)].drop_duplicates(
            ["algorithm", "run", "cost", "unreliability"]
        )
        for (algorithm, _), size in distinct.value_counts(["algorithm", "run"]).items():
            most[algorithm] = max(most[algorithm], size)
    return [name for name, size in most.items() if size == 1]
