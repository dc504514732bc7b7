"""Each rule must be able to say yes and no, and NSGA-II is judged twice."""

from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest

import rrap_core as rr
import rrap_lab as lab
from rrap_lab import paper
from rrap_lab.paper import claims, readings, verdicts
from rrap_lab.paper.rules import FAILS, HOLDS, UNDECIDED, UNTESTED, Trial
from rrap_lab.paper.scope import AS_DESCRIBED, AS_RUN, TABLE6, departures
from rrap_lab.paper.selection import paper_names

RUNS = 12
ELEVEN = (*TABLE6, AS_DESCRIBED)
SMALL = {"problems": "overspeed_table5", "runs": 7, "population": 30, "generations": 150, "workers": 1}


def made_up(scores):
    names = tuple(scores["algorithm"].unique())
    return SimpleNamespace(
        problems=["p"],
        algorithms=names,
        plain_names=dict(zip(names, names, strict=True)),
        scores=lambda: scores.assign(problem="p"),
    )


def judge(opening, scores, members=None):
    (claim,) = [claim for claim in claims.CLAIMS if claim.text.startswith(opening)]
    duels = None
    if opening.startswith("MOSSO"):
        duels = paper.comparisons(made_up(scores), ["MOSSO-001"]).set_index("rival")
    return claim.judge(Trial(members, scores, "hypervolume", RUNS, 1, duels)).verdict


def scores_with(bonus):
    """The same noise for every algorithm, plus a bonus for some."""
    noise = np.random.default_rng(0).normal(size=RUNS)
    rows = [(name, run, noise[run] + bonus(name)) for name in ELEVEN for run in range(RUNS)]
    return pd.DataFrame(rows, columns=["algorithm", "run", "hypervolume"])


@pytest.mark.parametrize(
    ("opening", "favoured"),
    [
        ("MOSSO-001 is", lambda name: name == "MOSSO-001"),
        ("All-variable", lambda name: name[-2] == "0"),
        ("Dropping pBest", lambda name: name[-1] == "1"),
        ("MOSSO beats NSGA-II (as run)", lambda name: name != AS_RUN),
        ("MOSSO beats NSGA-II (as described)", lambda name: name != AS_DESCRIBED),
        ("MOSSO beats MOPSO", lambda name: name != "MOPSO"),
    ],
)
@pytest.mark.parametrize(("size", "verdict"), [(3, HOLDS), (0, UNDECIDED), (-3, FAILS)])
def test_claims_of_superiority(opening, favoured, size, verdict):
    assert judge(opening, scores_with(lambda name: size * favoured(name))) == verdict


def test_a_factor_that_matters_more_defeats_the_all_variable_claim():
    scores = scores_with(lambda name: 2 * (name[-2] == "0") + 9 * (name[-1] == "0"))
    assert judge("All-variable", scores) == FAILS


@pytest.mark.parametrize(("starts", "verdict"), [([0.8], HOLDS), ([0.1], FAILS), ([0.1, 0.8], UNDECIDED)])
def test_bunching(starts, verdict):
    scores = pd.DataFrame({"algorithm": AS_RUN, "start": np.resize(starts, RUNS)})
    assert judge("NSGA-II bunches at the reliable end (as run)", scores) == verdict


@pytest.mark.parametrize("winner", [AS_RUN, "MOPSO"])
def test_claims_on_the_pooled_front(winner):
    rows = [
        (name, run, True, cost + (name != winner) * cost / 100, 1 / cost)
        for name in (AS_RUN, "MOPSO")
        for run in range(RUNS)
        for cost in (2.0, 4.0, 8.0)
    ]
    members = pd.DataFrame(rows, columns=["algorithm", "run", "feasible", "cost", "unreliability"])
    scores = members[["algorithm", "run"]].drop_duplicates()
    scores["coverage"] = np.where(scores["algorithm"] == AS_RUN, 0.2, 0.9)
    for opening in ("NSGA-II has the best GD (as run)", "MOPSO adds nothing", "A larger SP"):
        assert judge(opening, scores, members) == (HOLDS if winner == AS_RUN else FAILS)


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
    assert verdicts.overall(found).iloc[0] == overall


def test_a_pair_has_one_finding_and_a_note_where_its_interval_says_otherwise():
    scores = scores_with(lambda name: 0.2 * ELEVEN.index(name))
    names = ["MOSSO-001", "MOSSO-111", "MOPSO"]
    rows = paper.comparisons(made_up(scores), names).set_index(["algorithm", "rival"])
    pairs = rows[rows.index.isin(names, level="rival")]
    mirrored = rows.loc[pairs.index.swaplevel()]
    assert list(pairs["p_value"]) == list(mirrored["p_value"])
    assert list(pairs["wins"]) == pytest.approx(list(1 - mirrored["wins"]))
    is_at_odds = ((rows["low"] > 0.5) | (rows["high"] < 0.5)) != rows["real"]
    assert is_at_odds.any() and list(is_at_odds) == list(rows["note"] != "")


@pytest.fixture(scope="module")
def study():
    return lab.Study(algorithms=["MOSSO-001", "MOPSO", AS_RUN], **SMALL)


@pytest.fixture(scope="module")
def results(study):
    return study.run(algorithms=paper.with_both_nsga2(study.algorithms))


@pytest.fixture(scope="module")
def found(results):
    return verdicts.by_problem(results).set_index("claim")


@pytest.mark.parametrize("nsga2", [AS_RUN, AS_DESCRIBED])
def test_each_nsga2_is_judged_as_if_the_other_had_not_run(study, found, nsga2):
    alone = verdicts.by_problem(study.run(algorithms=["MOSSO-001", "MOPSO", nsga2])).set_index("claim")
    about_it = [claim.text for claim in claims.CLAIMS if nsga2 in claim.needs]
    assert len(about_it) == 3 and alone.loc[about_it].equals(found.loc[about_it])


def test_an_algorithm_that_is_not_the_papers_changes_no_verdict(study, results, found):
    more = study.run(algorithms=["MOSSO+", *results.algorithms])
    assert verdicts.by_problem(more).set_index("claim").equals(found)
    assert verdicts.cautions(results) == "" and "leave out MOSSO+" in verdicts.cautions(more)


def test_a_verdict_says_why_it_leaves_a_problem_out(study):
    results = study.run(["overspeed", "overspeed_table5"], ["MOSSO-001(adaptive_cg=False)", "MOPSO"])
    found = verdicts.by_problem(results)
    table = verdicts.with_scopes(found, results)
    assert list(table.loc["MOSSO beats NSGA-II (as run)"]) == [UNTESTED, "The study lacks NSGA-II-table5."]
    assert list(table.loc["MOSSO beats MOPSO"]) == [HOLDS, "Holds on every problem."]
    assert "Not tested on overspeed. The claim reports Table 5" in table["scope"].filter(like="adds").item()
    assert list(table["verdict"].filter(like="benchmark 4")) == [HOLDS, FAILS]
    assert "(adaptive_cg=False) takes the place of MOSSO-001" in verdicts.cautions(results)


def test_stopping_at_a_failure_leaves_the_verdicts_as_they_are(study):
    results = study.run(["overspeed", "overspeed_table5"], ["MOSSO-001", AS_DESCRIBED], runs=8)
    whole = verdicts.by_problem(results)
    cut = verdicts.by_problem(results, until_failure=True)
    assert len(cut) < len(whole) and verdicts.overall(cut).equals(verdicts.overall(whole))


def test_the_plain_algorithm_is_judged_wherever_it_stands_in_the_list():
    results = lab.run_experiment("bridge", ["MOSSO-001(cw=0.95)", "MOSSO-001"], 1, generations=1)
    assert paper_names(results) == {"MOSSO-001": "MOSSO-001"}


@pytest.mark.parametrize(
    ("given", "added"),
    [
        ("MOPSO", []),
        (AS_RUN, [AS_DESCRIBED]),
        ("NSGA-II(random_cut=True)", [AS_RUN]),
        ("NSGA-II(crossover=0.9),NSGA-II", [AS_RUN]),
        ("NSGA-II-table5(crossover=0.9),NSGA-II-table5", [AS_DESCRIBED]),
        ("NSGA-II-table5(capped_penalty=False)", ["NSGA-II(capped_penalty=False)"]),
        ("NSGA-II,NSGA-II-table5", []),
    ],
)
def test_a_study_with_one_nsga2_gets_the_other(given, added):
    algorithms = lab.Study(problems="bridge", algorithms=given).algorithms
    assert [algorithm.name for algorithm in paper.with_both_nsga2(algorithms)[len(algorithms) :]] == added


def test_the_sweep_judges_as_a_fresh_experiment_would(study, results):
    swept = readings.sweep(study, results, 6)
    assert list(swept) == ["our reading", "judged by excess", *readings.READINGS]
    for reading in "random cut", "uncapped penalty":
        algorithms = readings.under(reading, paper.with_both_nsga2(study.algorithms))
        fresh = verdicts.overall(verdicts.by_problem(study.run(algorithms=algorithms, runs=6)))
        assert list(swept[reading]) == list(fresh)
    assert list(swept["uncapped penalty"]) != list(swept["our reading"])


def test_a_selection_takes_an_algorithm_once(results):
    assert (
        paper.Selection([results, results], results.algorithms)
        .summary()
        .equals(results.summary().drop(columns="cpu_seconds"))
    )


@pytest.mark.parametrize(
    ("as_run", "as_described", "words"),
    [(HOLDS, UNDECIDED, "is undecided"), (HOLDS, HOLDS, "holds"), (FAILS, FAILS, "does not hold")],
)
def test_the_conclusion_follows_the_verdicts(study, results, monkeypatch, as_run, as_described, words):
    overall = pd.Series(as_described, [claim.text for claim in claims.CLAIMS])
    overall[claims.BEATS_AS_RUN.text] = as_run
    text = verdicts.conclusion(overall, study, results)
    assert text.startswith("This is not the paper's study") and "slip" not in text
    assert f"and {words} with NSGA-II as the paper describes it" in text and f"MOPSO {words};" in text

    monkeypatch.setattr(verdicts, "departures", lambda *_: [])
    text = verdicts.conclusion(overall, study, results)
    assert "in 0 of 1 rows for MOSSO" in text  # so small a pool has a far larger GD
    assert ("slip" in text) == (as_run != as_described)


@pytest.mark.parametrize(
    ("changes", "differs_in"),
    [
        ({}, []),
        ({"seed": 3}, []),
        ({"problems": "1,2,3,4"}, []),
        ({"problems": "1,2,3"}, ["problems"]),
        ({"problems": ["1", "2", "4", rr.benchmark("bridge", max_cost=60)]}, ["problems"]),
        ({"algorithms": [*TABLE6[:-1], AS_DESCRIBED], "runs": 5}, ["algorithms", "runs"]),
    ],
)
def test_the_banner_says_whether_it_is_the_papers_study(changes, differs_in):
    study = lab.Study(**{"problems": "1,2,3,4,overspeed_table5", "algorithms": TABLE6} | changes)
    assert departures(study) == differs_in
    assert paper.banner(study).startswith("This is not" if differs_in else "This is the paper's study.")
    assert ("need not be true of this one" in paper.banner(study)) == bool(changes)
