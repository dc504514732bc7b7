"""The rules that turn one problem's runs into a verdict on a claim."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd

from rrap_lab.experiment.comparison import merit
from rrap_lab.experiment.measures import PAPER_MEASURES, paper_measures, resampled_measures, with_distances
from rrap_lab.experiment.statistics import LEVEL, superiority
from rrap_lab.paper.duels import DRAW, caveat
from rrap_lab.paper.factorial import at_level
from rrap_lab.paper.scope import CHAMPION, MOSSO_NAMES

HOLDS = "holds"
FAILS = "does not hold"
UNDECIDED = "undecided"
UNTESTED = "not tested"

MIDDLE = 0.5  # of the true front, on which places run from 0 to 1
RESAMPLINGS = 200
SP_HOLDS_FROM = 0.9  # the share of pairs of runs that SP must rank as coverage does
SP_FAILS_BELOW = 0.75


class Finding(NamedTuple):
    verdict: str
    evidence: str


class Superiority(NamedTuple):
    """The chance that a run of one kind beats a run of another, with its interval and its test."""

    wins: float
    low: float
    high: float
    p: float

    def __str__(self) -> str:
        text = f"A = {self.wins:.2f} ({self.low:.2f} to {self.high:.2f})"
        if note := caveat(self.low, self.high, self.p):
            return f"{text}, but {note} = {self.p:.2g}"
        return text


@dataclass
class Trial:
    """One problem's runs in one pool. Algorithms go by their plain names, whatever the reading."""

    members: pd.DataFrame
    scores: pd.DataFrame
    measure: str
    runs: int
    problems: int  # a claim is tested once on each, so its p-values are multiplied by their number
    duels: pd.DataFrame  # the champion's rows of `comparisons`, by rival, which are corrected already

    @cached_property
    def algorithms(self) -> list[str]:
        return list(self.scores["algorithm"].unique())

    def corrected(self, p: float) -> float:
        return min(p * self.problems, 1.0)

    def superiority(self, these: tuple[str, ...], those: tuple[str, ...]) -> Superiority:
        merits = merit(self.scores, self.measure)
        names = self.scores["algorithm"]
        wins, low, high, p = superiority(merits[names.isin(these)], merits[names.isin(those)])
        return Superiority(wins, low, high, self.corrected(p))


def _verdict(is_in_favour: bool, p: float) -> str:
    if not p < LEVEL:
        return UNDECIDED
    return HOLDS if is_in_favour else FAILS


def champion_beats(rival: str, trial: Trial) -> Finding:
    duel = Superiority(*trial.duels.loc[rival, ["wins", "low", "high", "p_value"]])
    return Finding(_verdict(duel.wins > DRAW, duel.p), str(duel))


def champion_is_best(trial: Trial) -> Finding:
    sides = [champion_beats(name, trial).verdict for name in MOSSO_NAMES if name != CHAMPION]
    evidence = f"beats {sides.count(HOLDS)}, loses to {sides.count(FAILS)}, of {len(sides)}"
    if FAILS in sides:
        return Finding(FAILS, evidence)
    return Finding(UNDECIDED if UNDECIDED in sides else HOLDS, evidence)


def dropping_pbest_helps(trial: Trial) -> Finding:
    duel = trial.superiority(("MOSSO-001", "MOSSO-101"), ("MOSSO-000", "MOSSO-100"))
    return Finding(_verdict(duel.wins > DRAW, duel.p), str(duel))


def update_matters_most(trial: Trial) -> Finding:
    replacement, update, pbest = (
        trial.superiority(at_level(factor, 0), at_level(factor, 1)) for factor in (1, 2, 3)
    )
    evidence = f"A = {update.wins:.2f}; others {replacement.wins:.2f}, {pbest.wins:.2f}"
    # The other two factors may matter in either direction.
    others_at_least = max(max(other.low, 1 - other.high) for other in (replacement, pbest))
    others_at_most = max(max(other.high, 1 - other.low) for other in (replacement, pbest))
    if others_at_least > update.high:
        return Finding(FAILS, evidence)
    verdict = _verdict(update.wins > DRAW, update.p)
    if verdict == HOLDS and others_at_most >= update.low:
        return Finding(UNDECIDED, evidence)
    return Finding(verdict, evidence)


def bunches(algorithm: str, trial: Trial) -> Finding:
    from scipy.stats import binomtest

    starts = trial.scores.loc[trial.scores["algorithm"] == algorithm, "start"]
    if starts.isna().sum() > trial.runs / 2:
        return Finding(UNDECIDED, "most runs found nothing feasible")
    upper = int((starts > MIDDLE).sum())
    p = trial.corrected(binomtest(upper, trial.runs).pvalue)
    return Finding(_verdict(upper > trial.runs / 2, p), f"{upper} of {trial.runs} runs")


def has_best_gd(algorithm: str, trial: Trial) -> Finding:
    draws = resampled_measures(trial.members, trial.algorithms, trial.runs, RESAMPLINGS)
    gd = np.nan_to_num(draws[:, :, PAPER_MEASURES.index("gd_table5")], nan=np.inf)
    is_lowest = gd == gd.min(axis=1, keepdims=True)
    wins = is_lowest[:, trial.algorithms.index(algorithm)]
    ties = wins & (is_lowest.sum(axis=1) > 1)
    share = float(np.where(ties, DRAW, wins).mean())  # a tie is no evidence either way
    p = trial.corrected(2 * min(share, 1 - share))
    evidence = f"lowest in {wins.mean():.0%} of draws"
    if ties.any():
        evidence += ", with ties"
    return Finding(_verdict(share > DRAW, p), evidence)


def mopso_has_no(measure: str, trial: Trial) -> Finding:
    count = paper_measures(trial.members, trial.algorithms).set_index("algorithm").loc["MOPSO", measure]
    return Finding(FAILS if count else HOLDS, f"{measure.capitalize()} = {count}")


def sp_is_diversity(trial: Trial) -> Finding:
    sp = with_distances(trial.members).groupby(["algorithm", "run"])["distance"].std().rename("sp")
    runs = trial.scores.join(sp, on=["algorithm", "run"]).dropna(subset="sp")
    agreement = _order_of_pairs(runs["sp"]) * _order_of_pairs(runs["coverage"])
    if not agreement.any():
        return Finding(UNDECIDED, "no two runs differ")
    share = (agreement > 0).sum() / (agreement != 0).sum()
    evidence = f"right in {share:.0%} of pairs"
    if share >= SP_HOLDS_FROM:
        return Finding(HOLDS, evidence)
    return Finding(FAILS if share < SP_FAILS_BELOW else UNDECIDED, evidence)


def _order_of_pairs(values: pd.Series) -> np.ndarray:
    """For each two values: 1 if the first is the larger, -1 if the second is, and 0 for a tie."""
    return np.sign(np.subtract.outer(values.to_numpy(), values.to_numpy()))
