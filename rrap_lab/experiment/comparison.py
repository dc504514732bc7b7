"""Which algorithm is the better, and whether the difference is more than noise."""

import numpy as np
import pandas as pd

from rrap_core._plumbing.checks import one_of
from rrap_lab.experiment.best import best_members
from rrap_lab.experiment.results import Results
from rrap_lab.experiment.scores import WORST, score_runs, warn_of_single_designs
from rrap_lab.experiment.statistics import LEVEL, corrected, friedman, superiority
from rrap_lab.show.table import as_table

_MEASURES = ("reliability", *(measure for measure in WORST if measure != "start"))


def merit(scores: pd.DataFrame, measure: str) -> pd.Series:
    """A measure, turned so that more is better, and rounded so that last-bit differences are ties."""
    if measure == "reliability":  # as the log of the odds, which keeps its digits near 0 and near 1
        chances = scores[["reliability", "unreliability"]].clip(lower=np.finfo(float).tiny).map(np.log)
        return (chances["reliability"] - chances["unreliability"]).round(12).fillna(-np.inf)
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


def _measured_runs(results: Results, measure: str | None) -> tuple[pd.DataFrame, str]:
    """A row for each run, and the name of the measure to judge them by."""
    if measure is None:
        measure = "reliability" if results.goal == "reliability" else "hypervolume"
    measure = one_of("measure", "reliability" if measure == "availability" else measure, _MEASURES)
    if measure == "reliability":
        return best_members(results), measure
    if measure not in ("excess", "shortfall"):  # the others reward a spread of designs
        warn_of_single_designs(results)
    return score_runs(results), measure


def _reconciled(low: float, high: float, real: bool, tests: int) -> str:
    """Why a row's interval and its verdict seem to disagree, if they do."""
    holds_a_draw = low <= 0.5 <= high
    if real != holds_a_draw:
        return ""
    if real:
        return "the interval errs on the wide side: go by p"
    if tests > 1:
        return f"the interval is for one test, p for {tests}: go by p"
    return "the interval is only approximate: go by p"


def duels(results: Results, algorithm: str, measure: str | None) -> pd.DataFrame:
    """The table of `Results.compare`."""
    runs, measure = _measured_runs(results, measure)
    frame = compare(runs, algorithm, measure).rename(columns={"chance": "wins", "p": "p_value"})
    frame["measure"] = [
        results.problems[name].measure if measure == "reliability" else measure for name in frame["problem"]
    ]
    frame["note"] = [_reconciled(row.low, row.high, row.real, len(frame)) for row in frame.itertuples()]
    return as_table(frame, dict.fromkeys(["wins", "low", "high"], ".2f") | {"p_value": ".2g"})


def friedman_ranks(results: Results, measure: str | None) -> pd.DataFrame:
    """The table of `Results.ranks`."""
    runs, measure = _measured_runs(results, measure)
    medians = merit(runs, measure).groupby([runs["problem"], runs["algorithm"]]).median().unstack()
    medians = medians[list(results.algorithms)]
    ranks = medians.rank(axis="columns", ascending=False)
    frame = pd.DataFrame(
        {"mean_rank": ranks.mean(), "firsts": medians.eq(medians.max(axis="columns"), axis="index").sum()}
    )
    frame["statistic"], frame["p_value"] = friedman(ranks.to_numpy())
    frame = frame.sort_values("mean_rank", kind="stable").reset_index()
    return as_table(frame, {"mean_rank": ".2f", "statistic": ".2f", "p_value": ".2g"})
