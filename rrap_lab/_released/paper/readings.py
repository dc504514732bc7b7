"""The verdicts of a sweep and the signs of NSGA-II, which notebook 07 now works out in its cells."""

from collections.abc import Mapping

import pandas as pd

from rrap_lab.paper import claims
from rrap_lab.paper.printed_tables import is_close
from rrap_lab.paper.readings import BY_EXCESS, DEFAULT, PRINTED
from rrap_lab.paper.selection import Selection

__all__ = ["signs", "swept_verdicts"]

SIGNS = ["few infeasible", "large share", "close GD", "bunches"]


def swept_verdicts(swept: Mapping[str, Selection]) -> pd.DataFrame:
    """The verdicts of a `sweep`, with a column for each reading, and one that judges by excess."""
    columns = {}
    for reading, runs in swept.items():
        scores = runs.scores()
        columns[reading] = claims.verdicts(claims.findings(runs, scores))
        if reading == DEFAULT:
            columns[BY_EXCESS] = claims.verdicts(claims.findings(runs, scores, "excess"))
    return pd.DataFrame(columns)


def signs(rows: pd.DataFrame, swept: pd.DataFrame) -> pd.DataFrame:
    """Which `SIGNS` each reading shows on most problems, from `nsga2_rows` and the verdicts."""
    if rows.empty:
        return pd.DataFrame(columns=list(SIGNS))
    is_printed = rows["reading"] == PRINTED
    both = rows[~is_printed].merge(rows[is_printed], on="problem", suffixes=("", "_paper"))
    shown = {
        "few infeasible": both["n_inf"] <= 0.01 * (both["n_inf"] + both["n_lns"]),
        "large share": both["n_gns"] >= both["n_gns_paper"] / 2,
        "close GD": is_close(both),
    }
    most = pd.DataFrame(shown).groupby(both["reading"], sort=False).mean() > 0.5
    return most.assign(bunches=swept.loc["NSGA-II bunches at the reliable end"] == claims.HOLDS)
