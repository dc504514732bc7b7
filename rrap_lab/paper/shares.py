"""Each algorithm's share of the pooled front, for Figs. 1-4 and Table 7."""

import pandas as pd

from rrap_core.model.front import Front
from rrap_lab.experiment import reference_front
from rrap_lab.experiment.measures import with_distances
from rrap_lab.experiment.results import Results


def on_pooled_front(results: Results, problem: str) -> pd.DataFrame:
    """The members that N_gns counts."""
    designs = with_distances(results.members(problem))
    return designs[designs["distance"] == 0]


def coverage(designs: pd.DataFrame, front: Front) -> float:
    """The fraction of a front's 50 stretches in which some designs lie, as in `Results.scores`."""
    if designs.empty:
        return 0.0
    return reference_front.coverage(designs["cost"].to_numpy(), designs["unreliability"].to_numpy(), front)
