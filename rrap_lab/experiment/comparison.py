"""Which algorithm is the better, and whether the difference is more than noise."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from rrap_lab.experiment.copies import copies_note, without_copies
from rrap_lab.experiment.scores import WORST
from rrap_lab.experiment.statistics import LEVEL, corrected, friedman, superiority
from rrap_lab.show.table import as_table

MEASURES = ("reliability", *(measure for measure in WORST if measure != "start"))
_DECIMALS = 12
_OUTCOMES = ("win", "tie", "loss")


def merit(scores: pd.DataFrame, measure: str) -> pd.Series:
    """A measure, turned so that more is better, and rounded so that last-bit differences are ties."""
    if measure == "reliability":  # as the log of the odds, which keeps its digits near 0 and near 1
        chances = scores[["reliability", "unreliability"]].clip(lower=np.finfo(float).tiny).map(np.log)
        return (chances["reliability"] - chances["unreliability"]).round(_DECIMALS).fillna(-np.inf)
    return scores[measure].round(_DECIMALS) * (1 if WORST[measure] == 0 else -1)


def compare(scores: pd.DataFrame, algorithm: str, measure: str = "hypervolume") -> pd.DataFrame:
    """One algorithm against each other one: the `chance` that its run is the better, with a 95% interval.

    `p` is corrected for the number of rows, and `real` says whether it is below 0.05.
    """
    rows = []
    for problem, block in without_copies(scores).groupby("problem", sort=False):
        runs = dict(list(merit(block, measure).groupby(block["algorithm"], sort=False)))
        rows += [
            (problem, rival, *superiority(runs[algorithm], runs[rival]))
            for rival in runs
            if rival != algorithm
        ]
    frame = pd.DataFrame(rows, columns=["problem", "rival", "chance", "low", "high", "p"])
    p = corrected(frame["p"])
    return frame.assign(p=p, real=p < LEVEL)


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


def duels(runs: pd.DataFrame, algorithm: str, measure: str, names: Mapping[str, str]) -> pd.DataFrame:
    """The table of `Results.compare`. `names` has what each problem calls the measure."""
    frame = compare(runs, algorithm, measure).rename(columns={"chance": "wins", "p": "p_value"})
    frame["outcome"] = np.select([~frame["real"], frame["wins"] > 0.5], ["tie", "win"], "loss")
    tallies = {}
    for rival, outcomes in frame.groupby("rival")["outcome"]:
        tallies[rival] = "/".join(str(outcomes.eq(outcome).sum()) for outcome in _OUTCOMES)
    frame["win_tie_loss"] = frame["rival"].map(tallies)
    frame["measure"] = frame["problem"].map(names)
    copies = {key: copies_note(own) for key, own in runs.groupby(["problem", "algorithm"])}
    notes = []
    for row in frame.to_dict("records"):
        remarks = [copies[row["problem"], name] for name in (algorithm, row["rival"])]
        remarks.append(_reconciled(row["low"], row["high"], row["real"], len(frame)))
        notes.append("; ".join(filter(None, remarks)))
    frame["note"] = notes
    return as_table(frame, dict.fromkeys(["wins", "low", "high"], ".2f") | {"p_value": ".2g"})


def friedman_ranks(runs: pd.DataFrame, measure: str) -> pd.DataFrame:
    """The table of `Results.ranks`."""
    runs = without_copies(runs)
    medians = merit(runs, measure).groupby([runs["problem"], runs["algorithm"]]).median().unstack()
    medians = medians[runs["algorithm"].unique()]
    ranks = medians.rank(axis="columns", ascending=False)
    firsts = medians.eq(medians.max(axis="columns"), axis="index").sum()
    frame = pd.DataFrame({"mean_rank": ranks.mean(), "firsts": firsts})
    frame["statistic"], frame["p_value"] = friedman(ranks.to_numpy())
    if frame["p_value"].isna().all():
        frame["note"] = "the test needs at least two problems and two algorithms"
    frame = frame.sort_values("mean_rank", kind="stable").reset_index()
    table = as_table(frame, {"mean_rank": ".2f", "statistic": ".2f", "p_value": ".2g"})
    table.attrs["bold"] = {"mean_rank": "min"}
    return table
