"""Which algorithm is the better, and whether the difference is more than noise."""

import pandas as pd

from rrap_core.study.scores import WORST
from rrap_core.study.statistics import LEVEL, corrected, superiority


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
