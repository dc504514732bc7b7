"""The paper's claims, each with a rule that turns runs into a verdict."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import product
from typing import NamedTuple

import numpy as np
import pandas as pd

from rrap_lab.experiment.comparison import compare, merit
from rrap_lab.experiment.measures import PAPER_MEASURES, paper_measures, resampled_measures, with_distances
from rrap_lab.experiment.paper_study import is_benchmark
from rrap_lab.experiment.statistics import LEVEL, superiority
from rrap_lab.paper.factorial import MOSSO_NAMES, at_level
from rrap_lab.paper.printed_tables import TABLE5_PROBLEMS
from rrap_lab.paper.selection import Runs, stand_ins

__all__ = [
    "CLAIMS", "FAILS", "HOLDS", "UNDECIDED", "UNTESTED", "comparisons", "findings", "stand_ins", "verdicts",
]  # fmt: skip

HOLDS, FAILS, UNDECIDED, UNTESTED = "holds", "does not hold", "undecided", "not tested"
Finding = tuple[str, str]  # a verdict on one problem, and the figure behind it
LEAST_RUNS = 4  # with fewer, no exact test can tell two algorithms apart
CHAMPION = "MOSSO-001"  # the version that the paper recommends


@dataclass
class Trial:
    """One problem's runs. Algorithms go by their plain names, whatever the reading."""

    members: pd.DataFrame
    scores: pd.DataFrame
    measure: str
    runs: int
    tests: int  # a claim is tested once per problem, so its p-values are multiplied by their number
    duels: pd.DataFrame  # the champion's rows of `comparisons`, by rival, which are corrected already

    @cached_property
    def algorithms(self) -> list[str]:
        return list(self.scores["algorithm"].unique())

    @cached_property
    def _merits(self) -> dict[str, np.ndarray]:
        runs = merit(self.scores, self.measure).groupby(self.scores["algorithm"])
        return {name: values.to_numpy() for name, values in runs}

    def merit_of(self, *names: str) -> np.ndarray:
        return np.concatenate([self._merits[name] for name in names])

    def side(self, above: bool, p: float) -> str:
        return (HOLDS if above else FAILS) if p * self.tests < LEVEL else UNDECIDED

    def duel(self, rival: str) -> Finding:
        wins, low, high, p, real = self.duels.loc[rival, ["wins", "low", "high", "p_value", "real"]]
        verdict = (HOLDS if wins > 0.5 else FAILS) if real else UNDECIDED
        return verdict, _chance(wins, low, high, p)


def _note(low: float, high: float, p: float) -> str:
    """Why an interval for A and its test seem to disagree, if they do."""
    is_clear_of_a_draw = low > 0.5 or high < 0.5
    return "" if is_clear_of_a_draw == (p < LEVEL) else "the interval is rough and uncorrected: go by p"


def _chance(wins: float, low: float, high: float, p: float) -> str:
    text, note = f"A = {wins:.2f} ({low:.2f} to {high:.2f})", _note(low, high, p)
    return f"{text}, but {note} = {min(p, 1):.2g}" if note else text


def _best_version(trial: Trial) -> Finding:
    sides = [trial.duel(name)[0] for name in MOSSO_NAMES if name != CHAMPION]
    verdict = FAILS if FAILS in sides else UNDECIDED if UNDECIDED in sides else HOLDS
    return verdict, f"beats {sides.count(HOLDS)}, loses to {sides.count(FAILS)}, of 7"


def _without_pbest(trial: Trial) -> Finding:
    without, with_pbest = trial.merit_of("MOSSO-001", "MOSSO-101"), trial.merit_of("MOSSO-000", "MOSSO-100")
    wins, low, high, p = superiority(without, with_pbest)
    return trial.side(wins > 0.5, p), _chance(wins, low, high, p * trial.tests)


def _all_variable(trial: Trial) -> Finding:
    one, two, three = (
        superiority(*(trial.merit_of(*at_level(f, level)) for level in (0, 1))) for f in (1, 2, 3)
    )
    verdict = trial.side(two[0] > 0.5, two[3])
    if any(max(low, 1 - high) > two[2] for _, low, high, _ in (one, three)):
        verdict = FAILS
    elif verdict == HOLDS and any(max(high, 1 - low) >= two[1] for _, low, high, _ in (one, three)):
        verdict = UNDECIDED
    return verdict, f"A = {two[0]:.2f}; others {one[0]:.2f}, {three[0]:.2f}"


def _bunches(trial: Trial) -> Finding:
    from scipy.stats import binomtest

    starts = trial.scores.loc[trial.scores["algorithm"] == "NSGA-II", "start"]
    if starts.isna().mean() > 0.5:
        return UNDECIDED, "most runs found nothing feasible"
    upper = int((starts > 0.5).sum())
    verdict = trial.side(upper > trial.runs / 2, binomtest(upper, trial.runs).pvalue)
    return verdict, f"{upper} of {trial.runs} runs"


def _best_gd(trial: Trial) -> Finding:
    draws = resampled_measures(trial.members, trial.algorithms, trial.runs, 200)
    gd = np.nan_to_num(draws[:, :, PAPER_MEASURES.index("gd_table5")], nan=np.inf)
    is_lowest = gd == gd.min(axis=1, keepdims=True)
    nsga2, tied = is_lowest[:, trial.algorithms.index("NSGA-II")], is_lowest.sum(axis=1) > 1
    share = float(np.where(nsga2 & tied, 0.5, nsga2).mean())  # a tie is no evidence either way
    evidence = f"lowest in {nsga2.mean():.0%} of draws"
    if (nsga2 & tied).any():
        evidence += ", with ties"
    return trial.side(share > 0.5, 2 * min(share, 1 - share)), evidence


def _mopso_has_no(measure: str, what: str) -> Callable[[Trial], Finding]:
    def rule(trial: Trial) -> Finding:
        found = paper_measures(trial.members, trial.algorithms).set_index("algorithm").loc["MOPSO", measure]
        return FAILS if found else HOLDS, f"{what} = {found}"

    return rule


def _sp_is_diversity(trial: Trial) -> Finding:
    sp = with_distances(trial.members).groupby(["algorithm", "run"])["distance"].std()
    runs = trial.scores.join(sp, on=["algorithm", "run"]).dropna(subset="distance")
    by_sp, by_coverage = (
        np.sign(np.subtract.outer(*[runs[key].to_numpy()] * 2)) for key in ("distance", "coverage")
    )
    agree, clash = ((by_sp * by_coverage == sign).sum() for sign in (1, -1))
    if not agree + clash:
        return UNDECIDED, "no two runs differ"
    share = agree / (agree + clash)
    return HOLDS if share >= 0.9 else FAILS if share < 0.75 else UNDECIDED, f"right in {share:.0%} of pairs"


class Claim(NamedTuple):
    text: str
    section: str
    rule: str
    judge: Callable[[Trial], Finding]
    needs: tuple[str, ...]
    only: tuple[str, ...] = ()  # the problems that it is about, if not all

    def problems(self, results: Runs) -> list[str]:
        """The problems of a study on which it can be tested."""
        if not set(self.needs) <= set(results.plain_names.values()):
            return []
        return [
            name
            for name, problem in results.problems.items()
            if not self.only or (name in self.only and is_benchmark(problem))
        ]


CLAIMS = (
    Claim(
        "MOSSO-001 is the best version", "4.2, 4.3",
        "Its runs beat those of each other version. It fails if any version beats it.",
        _best_version, MOSSO_NAMES,
    ),
    Claim(
        "All-variable update matters most", "4.3",
        "All-variable runs beat one-variable runs, by an A clearly further from 0.5 than the others'.",
        _all_variable, MOSSO_NAMES,
    ),
    Claim(
        "Dropping pBest helps", "4.3",
        "Among the all-variable versions, as in Table 9, runs without pBest beat runs with it.",
        _without_pbest, at_level(2, 0),
    ),
    Claim(
        "MOSSO beats NSGA-II", "4.2, 5",
        "Runs of MOSSO-001, the version that the paper recommends, beat NSGA-II's.",
        lambda trial: trial.duel("NSGA-II"), ("MOSSO-001", "NSGA-II"),
    ),
    Claim(
        "MOSSO beats MOPSO", "4.2, 5",
        "Runs of MOSSO-001 beat MOPSO's.",
        lambda trial: trial.duel("MOPSO"), ("MOSSO-001", "MOPSO"),
    ),
    Claim(
        "NSGA-II bunches at the reliable end", "4.2",
        "Most of its runs lie wholly in the upper half of the true front (binomial test).",
        _bunches, ("NSGA-II",),
    ),
    Claim(
        "NSGA-II has the best GD", "4.1",
        "Its gd_table5 is the lowest in nearly all of 200 resamplings. It fails if in nearly none.",
        _best_gd, ("NSGA-II", "MOSSO-001"),
    ),
    Claim(
        "MOPSO adds nothing to the pooled front", "4.1",
        "Its N_gns is 0 on the four problems of the printed Table 5, of which overspeed is not one.",
        _mopso_has_no("n_gns", "N_gns"), ("MOPSO", "MOSSO-001"), tuple(TABLE5_PROBLEMS.values()),
    ),
    Claim(
        "MOPSO finds nothing feasible on benchmark 4, with the inferred volumes", "4.1",
        "Its N_lns is 0 on overspeed_table5.",
        _mopso_has_no("n_lns", "N_lns"), ("MOPSO",), ("overspeed_table5",),
    ),
    Claim(
        "MOPSO finds nothing feasible on benchmark 4, with Table 2's volumes", "4.1",
        "Its N_lns is 0 on overspeed.",
        _mopso_has_no("n_lns", "N_lns"), ("MOPSO",), ("overspeed",),
    ),
    Claim(
        "A larger SP means more diversity", "4.1",
        "Of two runs, that with the larger SP covers more of the front 90% of the time. It fails below 75%.",
        _sp_is_diversity, (),
    ),
)  # fmt: skip


def _plain(frame: pd.DataFrame, names: dict[str, str]) -> pd.DataFrame:
    rows = frame[frame["algorithm"].isin(names)]
    return rows.assign(algorithm=rows["algorithm"].map(names))


def comparisons(
    results: Runs, scores: pd.DataFrame, algorithms: Sequence[str], measure: str = "hypervolume"
) -> pd.DataFrame:
    """Some algorithms against each of the others, with one finding for each pair on each problem.

    The tests are those of `Results.compare`, whose correction depends on how many rivals there are. So the
    paper's algorithms are compared among themselves, whatever else the study holds, and a pair that comes up
    twice keeps its first finding. The verdicts are drawn from the same rows.

    The columns are those of `Results.compare`, after `algorithm`. The rest is as for `findings`.
    """
    papers = stand_ins(results)
    tests: dict[tuple[str, str, str], tuple[float, float, float, float, bool]] = {}
    for name in sorted(algorithms, key=lambda name: papers.get(name) != CHAMPION):
        field = scores[scores["algorithm"].isin(papers)] if name in papers else scores
        for row in compare(field, name, measure).itertuples():
            tests.setdefault((name, row.problem, row.rival), (row.chance, row.low, row.high, row.p, row.real))
            mirrored = 1 - row.chance, 1 - row.high, 1 - row.low, row.p, row.real
            tests.setdefault((row.rival, row.problem, name), mirrored)
    rows = [
        (*key, *tests[key])
        for key in product(algorithms, results.problems, results.algorithms)
        if key in tests
    ]
    frame = pd.DataFrame(
        rows, columns=["algorithm", "problem", "rival", "wins", "low", "high", "p_value", "real"]
    )
    return frame.assign(note=[_note(row.low, row.high, row.p_value) for row in frame.itertuples()])


def findings(
    results: Runs, scores: pd.DataFrame, measure: str = "hypervolume", *, until_failure: bool = False
) -> pd.DataFrame:
    """Judge each claim on each problem that it concerns, by the runs of the paper's algorithms alone.

    Parameters
    ----------
    results : Results
    scores : DataFrame
        From `results.scores()`.
    measure : str
        The column of `scores` by which one run beats another.
    until_failure : bool
        Drop a claim once it has failed on a problem. That is quicker, and its `verdicts` are the same.

    Returns
    -------
    DataFrame
        With the columns claim, problem, verdict and evidence. A claim whose algorithms are absent has no row.
    """
    names = stand_ins(results)
    duels = comparisons(results, scores, [name for name in names if names[name] == CHAMPION], measure)
    duels.index = duels["rival"].map(names)
    rows, dropped = [], set()
    for problem, block in _plain(scores, names).groupby("problem", sort=False):
        members, tests = _plain(results.members(problem), names), len(results.problems)
        trial = Trial(members, block, measure, results.runs, tests, duels[duels["problem"] == problem])
        for claim in CLAIMS:
            if problem in claim.problems(results) and claim not in dropped:
                finding = claim.judge(trial) if results.runs >= LEAST_RUNS else (UNDECIDED, "too few runs")
                rows.append((claim.text, problem, *finding))
                if until_failure and finding[0] == FAILS:
                    dropped.add(claim)
    rows.sort(key=lambda row: [claim.text for claim in CLAIMS].index(row[0]))
    return pd.DataFrame(rows, columns=["claim", "problem", "verdict", "evidence"])


def verdicts(found: pd.DataFrame) -> pd.Series:
    """A claim fails if it fails on any problem, and otherwise holds if it holds on most."""

    def overall(sides: list[str]) -> str:
        if FAILS in sides:
            return FAILS
        return HOLDS if sides.count(HOLDS) > len(sides) / 2 else UNDECIDED if sides else UNTESTED

    sides = {
        claim.text: overall(list(found.loc[found["claim"] == claim.text, "verdict"])) for claim in CLAIMS
    }
    return pd.Series(sides, name="verdict").rename_axis("claim")
