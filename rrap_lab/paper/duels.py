"""Tests between two algorithms, made once, so that notebooks 6 and 7 cannot disagree."""

from collections.abc import Collection, Sequence
from itertools import product

import pandas as pd

from rrap_lab.experiment.comparison import compare
from rrap_lab.experiment.statistics import LEVEL
from rrap_lab.paper.scope import AS_DESCRIBED, AS_RUN, CHAMPION
from rrap_lab.paper.selection import Runs, paper_names, pool

DRAW = 0.5  # the chance of winning, between equals


def caveat(low: float, high: float, p: float) -> str:
    """Why an interval for the chance of winning and its test seem to disagree, if they do."""
    is_clear_of_a_draw = low > DRAW or high < DRAW
    if is_clear_of_a_draw == (p < LEVEL):
        return ""
    return "the interval is rough and uncorrected: go by p"


def _families(results: Runs, name: str) -> list[Collection[str]]:
    """The groups of algorithms within which this one's tests are corrected together."""
    pools = [pool(results, nsga2) for nsga2 in (AS_RUN, AS_DESCRIBED)]
    return [names for names in pools if name in names] or [results.algorithms]


def comparisons(results: Runs, algorithms: Sequence[str], measure: str = "hypervolume") -> pd.DataFrame:
    """Some algorithms against each of the others, with one finding for each pair on each problem.

    The tests are those of `Results.compare`, whose correction depends on how many rivals there are. So the
    paper's algorithms are compared within their pool of ten, whatever else the study holds, and a pair that
    comes up twice keeps its first finding.

    Returns
    -------
    DataFrame
        The columns of `Results.compare`, after `algorithm`.
    """
    scores = results.scores()
    plain = paper_names(results)
    tests: dict[tuple[str, str, str], tuple[float, float, float, float, bool]] = {}
    for name in sorted(algorithms, key=lambda name: plain.get(name) != CHAMPION):
        for family in _families(results, name):
            for row in compare(scores[scores["algorithm"].isin(family)], name, measure).itertuples():
                test = row.chance, row.low, row.high, row.p, row.real
                mirrored = 1 - row.chance, 1 - row.high, 1 - row.low, row.p, row.real
                tests.setdefault((name, row.problem, row.rival), test)
                tests.setdefault((row.rival, row.problem, name), mirrored)
    keys = product(algorithms, results.problems, results.algorithms)
    frame = pd.DataFrame(
        [(*key, *tests[key]) for key in keys if key in tests],
        columns=["algorithm", "problem", "rival", "wins", "low", "high", "p_value", "real"],
    )
    return frame.assign(note=[caveat(row.low, row.high, row.p_value) for row in frame.itertuples()])
