"""Tables that today's notebooks lay out in their cells."""

import pandas as pd

from rrap_core.algorithms.mosso import VERSIONS
from rrap_core.registry import PAPER_ALGORITHMS
from rrap_lab.experiment.paper_study import FACTORS
from rrap_lab.paper.printed_tables import printed
from rrap_lab.paper.tables import side_by_side

__all__ = ["groups_table", "versions_table"]


def versions_table() -> pd.DataFrame:
    """Table 4."""
    rows = {f"MOSSO-{v}": {f"factor {f}": FACTORS[f][int(v[f - 1])] for f in FACTORS} for v in VERSIONS}
    return pd.DataFrame(rows).T.rename_axis("version")


def groups_table(groups: pd.DataFrame, paper: pd.DataFrame | None = None) -> pd.DataFrame:
    """Table 7 in the labels of Table 6, ours beside the paper's, or beside those of its rows in `paper`."""
    label = {name: str(number) for number, name in enumerate(PAPER_ALGORITHMS)}

    def labels(block: pd.DataFrame, group: int) -> str:
        return " ".join(label.get(name, f"“{name}”") for name in block["algorithm"][block["group"] == group])

    rows = [
        (name, labels(block, 1), labels(block, 2)) for name, block in groups.groupby("problem", sort=False)
    ]
    ours = pd.DataFrame(rows, columns=["problem", "group_1", "group_2"])
    both = ours.merge(printed(7) if paper is None else paper, "left", "problem", suffixes=("", "_paper"))
    return side_by_side(both[["problem", "group_1", "group_1_paper", "group_2", "group_2_paper"]])
