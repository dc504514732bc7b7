"""The paper's printed figures, and how far ours are from them."""

from typing import Any

import pandas as pd

from rrap_core._plumbing.shipped import DATA
from rrap_core.registry import PAPER_ALGORITHMS
from rrap_lab.experiment.paper_study import departures, is_benchmark, parts_of

__all__ = [
    "PAPER_ALGORITHMS", "beside_table5", "comparable", "printed", "rows_of_benchmarks", "table5_errors",
]  # fmt: skip

# The problem behind each block of Table 5. Block 4 matches only a variant of Table 2's benchmark 4.
TABLE5_PROBLEMS = {1: "series", 2: "series_parallel", 3: "bridge", 4: "overspeed_table5"}
FIGURES = {name: str(number) for number, name in TABLE5_PROBLEMS.items()} | {"overspeed": "4b"}
CLOSE = 0.25  # how far from a printed GD, as a share of it, ours may be and still count as close
PRINTED_MEASURES = ("n_lns", "n_gns", "n_inf", "gd_table5", "sp")


def comparable(study: Any) -> bool:
    """Whether a study's measures compare with Table 5's, which depend on the size and makeup of the pool."""
    return set(departures(study)) <= {"problems"}


def rows_of_benchmarks(frame: pd.DataFrame, study: Any) -> pd.DataFrame:
    """The rows whose `problem` is in the study and is the paper's."""
    return frame[frame["problem"].isin([p.name for p in parts_of(study)[0] if is_benchmark(p)])]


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


def is_close(both: pd.DataFrame) -> pd.Series:
    """For each row of `beside_table5`: whether GD is near the printed one, or is empty as that is."""
    ours, theirs = both["gd_table5"], both["gd_table5_paper"]
    return ((ours / theirs - 1).abs() <= CLOSE) | (ours.isna() & theirs.isna())


def table5_errors(summary: pd.DataFrame) -> pd.DataFrame:
    """|ours / printed - 1| in each MOSSO row of Table 5. `gd` is Eq. 24 against the same printed column."""
    both = _with_table5(summary)
    both = both[both["algorithm"].isin(PAPER_ALGORITHMS[:8])].assign(gd_paper=both["gd_table5_paper"])
    errors = {m: (both[m] / both[f"{m}_paper"] - 1).abs() for m in (*PRINTED_MEASURES, "gd")}
    return both[["problem", "algorithm"]].assign(**errors)
