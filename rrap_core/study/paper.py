"""The paper's printed figures, and how far ours are from them."""

import pandas as pd

from rrap_core._plumbing.shipped import DATA

# The problem behind each block of Table 5. Block 4 matches only a variant of Table 2's benchmark 4.
TABLE5_PROBLEMS = {1: "series", 2: "series_parallel", 3: "bridge", 4: "overspeed_table5"}
PRINTED_MEASURES = ("n_lns", "n_gns", "n_inf", "gd_table5", "sp")


def printed(table: int) -> pd.DataFrame:
    """Table 5 (with the columns of `Results.summary`), 7, 8, 9 or 10 as the paper prints it."""
    frame = pd.read_csv(DATA / "paper" / f"table{table}.csv", dtype={"group_1": str, "group_2": str})
    if "id" in frame:
        frame.insert(0, "problem", frame.pop("id").map(TABLE5_PROBLEMS))
    return frame.rename(columns={"gd": "gd_table5"})


def _with_table5(summary: pd.DataFrame) -> pd.DataFrame:
    return summary.merge(printed(5), on=["problem", "algorithm"], suffixes=("", "_paper"))


def beside_table5(summary: pd.DataFrame) -> pd.DataFrame:
    """The rows of a summary that Table 5 has, each measure followed by its printed value."""
    both = _with_table5(summary)
    return both[["problem", "algorithm", *(m + end for m in PRINTED_MEASURES for end in ("", "_paper"))]]


def table5_errors(summary: pd.DataFrame) -> pd.DataFrame:
    """|ours / printed - 1| in each MOSSO row of Table 5. `gd` is Eq. 24 against the same printed column."""
    both = _with_table5(summary)
    both = both[both["algorithm"].str.startswith("MOSSO")].assign(gd_paper=both["gd_table5_paper"])
    errors = {m: (both[m] / both[f"{m}_paper"] - 1).abs() for m in (*PRINTED_MEASURES, "gd")}
    return both[["problem", "algorithm"]].assign(**errors)
