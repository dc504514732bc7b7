"""The paper's printed figures, and how far ours are from them."""

import pandas as pd

from rrap_core._plumbing.shipped import DATA
from rrap_lab.experiment.results import Results
from rrap_lab.paper.scope import AS_DESCRIBED, AS_RUN, MOSSO_NAMES, is_benchmark

# The problem behind each block of Table 5. Block 4 matches only a variant of Table 2's benchmark 4.
TABLE5_PROBLEMS = {1: "series", 2: "series_parallel", 3: "bridge", 4: "overspeed_table5"}
CLOSE = 0.25  # how far from a printed GD, as a share of it, ours may be and still count as close
PRINTED_MEASURES = ("n_lns", "n_gns", "n_inf", "gd_table5", "sp")


def printed(table: int) -> pd.DataFrame:
    """Table 5 (with the columns of `Results.summary`), 7, 8, 9 or 10 as the paper prints it."""
    frame = pd.read_csv(DATA / "paper" / f"table{table}.csv", dtype={"group_1": str, "group_2": str})
    if "id" in frame:
        frame.insert(0, "problem", frame.pop("id").map(TABLE5_PROBLEMS))
    return frame.rename(columns={"gd": "gd_table5"})


def rows_of_benchmarks(frame: pd.DataFrame, results: Results) -> pd.DataFrame:
    """The rows whose `problem` is among the results' and is the paper's."""
    benchmarks = [name for name, problem in results.problems.items() if is_benchmark(problem)]
    return frame[frame["problem"].isin(benchmarks)]


def _with_table5(summary: pd.DataFrame) -> pd.DataFrame:
    table5 = printed(5)
    as_run = table5[table5["algorithm"] == AS_DESCRIBED].assign(algorithm=AS_RUN)
    return summary.merge(pd.concat([table5, as_run]), on=["problem", "algorithm"], suffixes=("", "_paper"))


def beside_table5(summary: pd.DataFrame) -> pd.DataFrame:
    """The rows of a summary that Table 5 has, each measure followed by its printed value.

    Either NSGA-II stands beside the printed one.
    """
    columns = ["problem", "algorithm"]
    for measure in PRINTED_MEASURES:
        columns += [measure, f"{measure}_paper"]
    return _with_table5(summary)[columns]


def is_close(both: pd.DataFrame) -> pd.Series:
    """For each row of `beside_table5`: whether GD is near the printed one, or is empty as that is."""
    is_near = (both["gd_table5"] / both["gd_table5_paper"] - 1).abs() <= CLOSE
    return is_near | (both["gd_table5"].isna() & both["gd_table5_paper"].isna())


def table5_errors(summary: pd.DataFrame) -> pd.DataFrame:
    """|ours / printed - 1| in each MOSSO row of Table 5. `gd` is Eq. 24 against the same printed column."""
    both = _with_table5(summary[summary["algorithm"].isin(MOSSO_NAMES)])
    both["gd_paper"] = both["gd_table5_paper"]
    errors = both[["problem", "algorithm"]].copy()
    for measure in (*PRINTED_MEASURES, "gd"):
        errors[measure] = (both[measure] / both[f"{measure}_paper"] - 1).abs()
    return errors
