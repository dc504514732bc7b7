"""A table that notebook 03 now makes in a cell."""

import pandas as pd

from rrap_lab.experiment.paper_study import PAPER_PROBLEMS
from rrap_lab.paper.printed_tables import printed

__all__ = ["infeasible_on_benchmark_4"]


def infeasible_on_benchmark_4(summary: pd.DataFrame) -> pd.DataFrame:
    """N_inf of the paper's algorithms on each form of benchmark 4 in a summary, and then the printed one."""
    paper = printed(5).query("problem == 'overspeed_table5'").set_index("algorithm")["n_inf"]
    rows = summary[summary["problem"].isin(PAPER_PROBLEMS[3:]) & summary["algorithm"].isin(paper.index)]
    counts = rows.pivot(index="algorithm", columns="problem", values="n_inf").rename_axis(columns=None)
    return counts.join(paper.rename("paper"), how="inner")
