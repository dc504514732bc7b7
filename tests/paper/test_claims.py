"""Each rule must be able to say yes and no."""

from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest

import rrap_core as rr
import rrap_lab as lab
from rrap_core.registry import PAPER_ALGORITHMS
from rrap_lab.paper import claims
from rrap_lab.paper.claims import FAILS, HOLDS, UNDECIDED, UNTESTED

RUNS = 30


def judge(opening, scores, members=None):
    (claim,) = [claim for claim in claims.CLAIMS if claim.text.startswith(opening)]
    duels = None
    if "hypervolume" in scores:
        names = dict(zip(PAPER_ALGORITHMS, PAPER_ALGORITHMS, strict=True))
        study = SimpleNamespace(problems=["p"], algorithms=PAPER_ALGORITHMS, plain_names=names)
        duels = claims.comparisons(study, scores.assign(problem="p"), ["MOSSO-001"]).set_index("rival")
    return claim.judge(claims.Trial(members, scores, "hypervolume", RUNS, 1, duels))[0]


def scores_with(bonus):
    """The same noise for every algorithm, plus a bonus for some."""
    noise = np.random.default_rng(0).normal(size=RUNS)
    rows = [(name, run, noise[run] + bonus(name)) for name in PAPER_ALGORITHMS for run in range(RUNS)]
    return pd.DataFrame(rows, columns=["algorithm", "run", "hypervolume"])


@pytest.mark.parametrize(
    ("opening", "favoured"),
    [
        ("MOSSO-001 is", lambda name: name == "MOSSO-001"),
        ("All-variable", lambda name: name[-2] == "0"),
        ("Dropping pBest", lambda name: name[-1] == "1"),
        ("MOSSO beats NSGA", lambda name: name != "NSGA-II"),
        ("MOSSO beats MOPSO", lambda name: name != "MOPSO"),
    ],
)
@pytest.mark.parametrize(("size", "verdict"), [(3, HOLDS), (0, UNDECIDED), (-3, FAILS)])
def test_claims_of_superiority(opening, favoured, size, verdict):
    assert judge(opening, scores_with(lambda name: size * favoured(name))) == verdict


def test_a_factor_that_matters_more_defeats_the_all_variable_claim():
    assert (
        judge("All-variable", scores_with(lambda name: 2 * (name[-2] == "0") + 9 * (name[-1] == "0")))
        == FAILS
    )


@pytest.mark.parametrize(("starts", "verdict"), [([0.8], HOLDS), ([0.1], FAILS), ([0.1, 0.8], UNDECIDED)])
def test_bunching(starts, verdict):
    scores = pd.DataFrame({"algorithm": "NSGA-II", "start": np.resize(starts, RUNS)})
    assert judge("NSGA-II bunches", scores) == verdict


@pytest.mark.parametrize("winner", ["NSGA-II", "MOPSO"])
def test_claims_on_the_pooled_front(winner):
    rows = [
        (name, run, True, cost + (name != winner) * cost / 100, 1 / cost)
        for name in ("NSGA-II", "MOPSO")
        for run in range(RUNS)
        for cost in (2.0, 4.0, 8.0)
    ]
    members = pd.DataFrame(rows, columns=["algorithm", "run", "feasible", "cost", "unreliability"])
    scores = members[["algorithm", "run"]].drop_duplicates()
    scores["coverage"] = np.where(scores["algorithm"] == "NSGA-II", 0.2, 0.9)
    for opening in ("NSGA-II has the best GD", "MOPSO adds nothing", "A larger SP"):
        assert judge(opening, scores, members) == (HOLDS if winner == "NSGA-II" else FAILS)


@pytest.mark.parametrize(
    ("sides", "overall"),
    [
        ([HOLDS, HOLDS, FAILS], FAILS),
        ([HOLDS, HOLDS, UNDECIDED], HOLDS),
        ([HOLDS, UNDECIDED], UNDECIDED),
        ([], UNTESTED),
    ],
)
def test_the_overall_verdict(sides, overall):
    found = pd.DataFrame({"claim": claims.CLAIMS[0].text, "verdict": sides})
    assert claims.verdicts(found).iloc[0] == overall


def test_a_subset_tests_what_it_can_and_a_reading_stands_in():
    algorithms = [rr.MOSSO("001", adaptive_cg=False), "MOPSO"]
    results = lab.run_experiment(["overspeed", "overspeed_table5"], algorithms, 8, generations=300)
    verdicts = claims.verdicts(claims.findings(results, results.scores()))
    assert verdicts["MOSSO beats NSGA-II"] == UNTESTED
    assert verdicts["MOSSO beats MOPSO"] == HOLDS
    assert list(verdicts[verdicts.index.str.contains("benchmark 4")]) == [HOLDS, FAILS]


def test_the_plain_algorithm_is_judged_wherever_it_stands_in_the_list():
    results = lab.run_experiment("bridge", ["MOSSO-001(cw=0.95)", "MOSSO-001"], 1, generations=1)
    assert claims.stand_ins(results) == {"MOSSO-001": "MOSSO-001"}


def test_a_pair_has_one_finding_and_a_note_where_its_interval_says_otherwise():
    scores = scores_with(lambda name: 0.08 * PAPER_ALGORITHMS.index(name)).assign(problem="p")
    names = dict(zip(PAPER_ALGORITHMS, PAPER_ALGORITHMS, strict=True))
    study = SimpleNamespace(problems=["p"], algorithms=PAPER_ALGORITHMS, plain_names=names)
    rows = claims.comparisons(study, scores, PAPER_ALGORITHMS).set_index(["algorithm", "rival"])
    mirrored = rows.loc[rows.index.swaplevel()]
    assert list(rows["p_value"]) == list(mirrored["p_value"])
    assert list(rows["wins"]) == pytest.approx(list(1 - mirrored["wins"]))
    is_at_odds = ((rows["low"] > 0.5) | (rows["high"] < 0.5)) != rows["real"]
    assert is_at_odds.any() and list(is_at_odds) == list(rows["note"] != "")


def test_stopping_at_a_failure_leaves_the_verdicts_as_they_are():
    results = lab.run_experiment(
        ["overspeed", "overspeed_table5"], ["MOSSO-001", "NSGA-II"], 8, generations=100
    )
    whole, cut = (claims.findings(results, results.scores(), until_failure=stop) for stop in (False, True))
    assert len(cut) < len(whole) and claims.verdicts(cut).equals(claims.verdicts(whole))
