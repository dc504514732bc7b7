"""The paper's measures (section 4.1), which score each algorithm against the pooled output of all."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from rrap_core._plumbing.arrays import Floats, Ints
from rrap_core._plumbing.compiled import kernel
from rrap_core.model.laws import TOLERANCE

PAPER_MEASURES = ("n_lns", "n_gns", "n_inf", "gd", "gd_table5", "sp")


@kernel
def _distances(cost: Floats, q: Floats) -> Floats:
    """Eq. 22 on unnormalised (R, cost), for designs sorted by cost. 0 on the front, for every copy too."""
    slack = 1.0 + TOLERANCE
    front_cost = np.empty(len(cost))
    front_q = np.empty(len(cost))
    size = 0
    for i in range(len(cost)):
        if size == 0 or q[i] * slack < front_q[size - 1]:
            if size == 0 or cost[i] > front_cost[size - 1] * slack:  # or else it replaces the last
                size += 1
            front_cost[size - 1], front_q[size - 1] = cost[i], q[i]
    distance = np.zeros(len(cost))
    beside = 0
    for i in range(len(cost)):
        while beside + 1 < size and front_cost[beside + 1] <= cost[i] * slack:
            beside += 1
        if cost[i] <= front_cost[beside] * slack and q[i] <= front_q[beside] * slack:
            continue
        nearest = np.inf
        for k, step in ((beside, -1), (beside + 1, 1)):
            while 0 <= k < size and (front_cost[k] - cost[i]) ** 2 < nearest:
                nearest = min(nearest, (front_cost[k] - cost[i]) ** 2 + (front_q[k] - q[i]) ** 2)
                k += step
        distance[i] = np.sqrt(nearest)
    return distance


def _by_cost(members: pd.DataFrame) -> pd.DataFrame:
    return members[members["feasible"]].sort_values(["cost", "unreliability"], kind="stable")


def _infeasible(members: pd.DataFrame) -> pd.DataFrame:
    return members[~members["feasible"] & members["cost"].notna()]  # a blank row is a run with no member


def with_distances(members: pd.DataFrame) -> pd.DataFrame:
    """The feasible members by rising cost, each with its `distance` d_i from the pooled front."""
    designs = _by_cost(members)
    return designs.assign(distance=_distances(*np.array(designs[["cost", "unreliability"]].T, order="C")))


def _measures(distance: Floats, owner: Ints, n_inf: Floats) -> Floats:
    def total(weights: np.ndarray | None) -> Floats:
        return np.bincount(owner, weights, len(n_inf)).astype(float)

    count = total(None)
    summed = total(distance)
    with np.errstate(invalid="ignore", divide="ignore"):  # with nothing feasible, GD and SP are empty
        gd = np.sqrt(total(distance**2)) / count  # Eq. 24 as printed
        gd_table5 = np.sqrt(summed) / count  # the form that Table 5's figures follow
        spread = total((distance - (summed / count)[owner]) ** 2)  # Eq. 23
        sp = np.where(count > 1, np.sqrt(spread / (count - 1)), np.nan)  # Eq. 25
    return np.column_stack([count, total(distance == 0), n_inf, gd, gd_table5, sp])


def _owner(members: pd.DataFrame, algorithms: Sequence[str]) -> Ints:
    return pd.Index(algorithms).get_indexer(members["algorithm"].astype(str))


def paper_measures(members: pd.DataFrame, algorithms: Sequence[str]) -> pd.DataFrame:
    """One problem's block of Table 5, from the members of all its final repositories."""
    designs = with_distances(members[["algorithm", "feasible", "cost", "unreliability"]])
    n_inf = np.bincount(_owner(_infeasible(members), algorithms), minlength=len(algorithms))
    measures = _measures(designs["distance"].to_numpy(), _owner(designs, algorithms), n_inf.astype(float))
    frame = pd.DataFrame(measures, columns=PAPER_MEASURES).astype(dict.fromkeys(PAPER_MEASURES[:3], "int64"))
    frame.insert(0, "algorithm", list(algorithms))
    return frame


def resampled_measures(members: pd.DataFrame, algorithms: Sequence[str], runs: int, draws: int) -> Floats:
    """PAPER_MEASURES over (draw, algorithm, measure), each draw resampling whole runs and pooling them anew.

    The designs of one run are not independent, and every measure depends on what else is in the pool.
    """
    designs = _by_cost(members)
    rejects = _infeasible(members)
    cost = designs["cost"].to_numpy()
    q = designs["unreliability"].to_numpy()
    owner = _owner(designs, algorithms)
    source = owner * runs + designs["run"].to_numpy()
    infeasible = np.zeros((len(algorithms), runs))
    np.add.at(infeasible, (_owner(rejects, algorithms), rejects["run"].to_numpy()), 1)
    random = np.random.default_rng(0)
    samples = []
    for _ in range(draws):
        picks = (random.random(infeasible.shape) * runs).astype(np.int64)
        times = np.array([np.bincount(row, minlength=runs) for row in picks])
        rows = np.repeat(np.arange(len(source)), times.ravel()[source])
        n_inf = (times * infeasible).sum(axis=1)
        samples.append(_measures(_distances(cost[rows], q[rows]), owner[rows], n_inf))
    return np.array(samples)
