"""The paper's measures (section 4.1), which score each algorithm against the pooled output of all."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from rrap_core.model.design import nondominated
from rrap_core.model.laws import TOLERANCE, Floats

PAPER_MEASURES = ("n_lns", "n_gns", "n_inf", "gd", "gd_table5", "sp")


def distances_to_pooled_front(
    cost: Floats, reliability: Floats, unreliability: Floats
) -> tuple[Floats, np.ndarray]:
    """Eq. 22 on unnormalised (R, cost), and whether each design is on the front. Every copy of one is."""
    from scipy.spatial import cKDTree

    # No design can be on the front if a cheaper one is more reliable: this leaves few for the careful test.
    order = np.argsort(cost, kind="stable")
    rows = order[unreliability[order] <= np.minimum.accumulate(unreliability[order])]
    front = rows[nondominated(cost[rows], reliability[rows], unreliability[rows])]
    points = np.column_stack([unreliability, cost])
    distance = cKDTree(points[front]).query(points)[0]
    tie = front[np.maximum(np.searchsorted(cost[front], cost * (1 + TOLERANCE), side="right") - 1, 0)]
    on_front = np.asarray((points <= points[tie] * (1 + TOLERANCE)).all(axis=1))
    return np.where(on_front, 0.0, distance), on_front


def pooled_measures(values: Floats, feasible: np.ndarray, owner: np.ndarray, owners: int) -> Floats:
    """A row of PAPER_MEASURES per owner. `values` holds cost, reliability and unreliability."""
    kept = owner[feasible]
    distance, on_front = distances_to_pooled_front(*values[feasible].T) if len(kept) else (np.zeros(0),) * 2

    def total(weights: np.ndarray | None) -> Floats:
        return np.bincount(kept, weights, owners).astype(float)

    count = total(None)
    with np.errstate(invalid="ignore", divide="ignore"):  # with nothing feasible, GD and SP are empty
        spread = total((distance - (total(distance) / count)[kept]) ** 2)  # Eq. 23
        gd = np.sqrt(total(distance**2)) / count  # Eq. 24 as printed
        gd_table5 = np.sqrt(total(distance)) / count  # the form that Table 5's figures follow
        sp = np.where(count > 1, np.sqrt(spread / (count - 1)), np.nan)  # Eq. 25
    n_inf = np.bincount(owner[~feasible], minlength=owners)
    return np.column_stack([count, total(on_front), n_inf, gd, gd_table5, sp])


def member_arrays(members: pd.DataFrame, algorithms: Sequence[str]) -> tuple[Floats, np.ndarray, np.ndarray]:
    """The first three arguments of `pooled_measures`."""
    owner = pd.Index(algorithms).get_indexer(members["algorithm"].astype(str))
    values = members[["cost", "reliability", "unreliability"]].to_numpy(float)
    return values, members["feasible"].to_numpy(bool), owner


def paper_measures(members: pd.DataFrame, algorithms: Sequence[str]) -> pd.DataFrame:
    """One problem's block of Table 5, from the members of all its final repositories."""
    measures = pooled_measures(*member_arrays(members, algorithms), len(algorithms))
    frame = pd.DataFrame(measures, columns=PAPER_MEASURES).astype(dict.fromkeys(PAPER_MEASURES[:3], "int64"))
    frame.insert(0, "algorithm", list(algorithms))
    return frame
