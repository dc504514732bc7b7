"""The verdicts on the paper's claims: on each problem, overall, and in a few sentences."""

from collections.abc import Sequence

import pandas as pd

from rrap_lab.experiment.reference_front import true_front
from rrap_lab.experiment.results import Results
from rrap_lab.notebook.study import Study
from rrap_lab.paper import claims
from rrap_lab.paper.claims import CLAIMS, Claim
from rrap_lab.paper.duels import comparisons
from rrap_lab.paper.printed_tables import beside_table5, is_close, rows_of_benchmarks
from rrap_lab.paper.rules import FAILS, HOLDS, UNDECIDED, UNTESTED, Finding, Trial
from rrap_lab.paper.scope import AS_RUN, CHAMPION, MOSSO_NAMES, departures
from rrap_lab.paper.selection import Runs, Selection, paper_names, pool
from rrap_lab.paper.wording import joined

LEAST_RUNS = 4  # with fewer, no exact test can tell two algorithms apart
PROVED_GAP = 0.01  # a front with a wider gap is only the best that we know

_VERBS = {HOLDS: HOLDS, FAILS: FAILS, UNDECIDED: f"is {UNDECIDED}", UNTESTED: f"is {UNTESTED}"}


def _in_pool(frame: pd.DataFrame, names: dict[str, str]) -> pd.DataFrame:
    rows = frame[frame["algorithm"].isin(names)]
    return rows.assign(algorithm=rows["algorithm"].map(names))


def _trials(results: Runs, pools: set[str], measure: str) -> dict[tuple[str, str], Trial]:
    """A trial for each of these NSGA-IIs and each problem."""
    names = paper_names(results)
    duels = comparisons(results, [name for name in names if names[name] == CHAMPION], measure)
    duels.index = duels["rival"].map(names)
    scores = results.scores()
    trials = {}
    for problem in results.problems:
        members = results.members(problem)
        for nsga2 in pools:
            trials[nsga2, problem] = Trial(
                members=_in_pool(members, pool(results, nsga2)),
                scores=_in_pool(scores[scores["problem"] == problem], pool(results, nsga2)),
                measure=measure,
                runs=results.runs,
                problems=len(results.problems),
                duels=duels[duels["problem"] == problem],
            )
    return trials


def by_problem(
    results: Runs,
    measure: str = "hypervolume",
    *,
    of: Sequence[Claim] = CLAIMS,
    until_failure: bool = False,
) -> pd.DataFrame:
    """Judge each claim on each problem that it concerns, by the runs of the paper's algorithms alone.

    Parameters
    ----------
    results : Results
    measure : str
        The column of `results.scores()` by which one run beats another.
    of : sequence of Claim
        The claims to judge.
    until_failure : bool
        Drop a claim once it has failed on a problem. That is quicker, and its `overall` verdict is the same.

    Returns
    -------
    DataFrame
        With the columns claim, problem, verdict and evidence. A claim whose algorithms are absent has no row.
    """
    trials = _trials(results, {claim.nsga2 for claim in of}, measure)
    rows = []
    for claim in of:
        for problem in claim.problems(results):
            if results.runs < LEAST_RUNS:
                finding = Finding(UNDECIDED, "too few runs")
            else:
                finding = claim.judge(trials[claim.nsga2, problem])
            rows.append((claim.text, problem, *finding))
            if until_failure and finding.verdict == FAILS:
                break
    return pd.DataFrame(rows, columns=["claim", "problem", "verdict", "evidence"])


def _overall(sides: list[str]) -> str:
    if not sides:
        return UNTESTED
    if FAILS in sides:
        return FAILS
    return HOLDS if sides.count(HOLDS) > len(sides) / 2 else UNDECIDED


def overall(found: pd.DataFrame, of: Sequence[Claim] = CLAIMS) -> pd.Series:
    """From `by_problem`: a claim fails if it fails on any problem, and else holds if it holds on most."""
    sides = {claim.text: list(found.loc[found["claim"] == claim.text, "verdict"]) for claim in of}
    return pd.Series(sides, name="verdict").map(_overall).rename_axis("claim")


def _scope(claim: Claim, found: pd.DataFrame, results: Runs) -> str:
    """Where a claim holds and where it does not, and why it is not tested on the rest."""
    if lacking := claim.lacks(results):
        return f"The study lacks {joined(lacking)}."
    if not paper_names(results):
        return "The study has none of the paper's algorithms."
    rows = found[found["claim"] == claim.text]
    sentences = []
    for side, word in {HOLDS: "Holds", FAILS: "Fails", UNDECIDED: "Undecided"}.items():
        problems = list(rows.loc[rows["verdict"] == side, "problem"])
        if len(problems) == len(results.problems) > 1:
            sentences.append(f"{word} on every problem.")
        elif problems:
            sentences.append(f"{word} on {joined(problems)}.")
    if len(rows) and results.runs < LEAST_RUNS:
        sentences.append(f"A verdict takes at least {LEAST_RUNS} runs.")
    if left_out := [name for name in results.problems if name not in set(rows["problem"])]:
        sentences.append(f"Not tested on {joined(left_out)}. {claim.why_only}")
    return " ".join(sentences)


def with_scopes(found: pd.DataFrame, results: Runs) -> pd.DataFrame:
    """From `by_problem`: each claim's `verdict`, and its `scope` in words."""
    scopes = [_scope(claim, found, results) for claim in CLAIMS]
    return overall(found).to_frame().assign(scope=scopes)


def _agreement(study: Study, results: Results) -> str:
    if departures(study, pool(results)):
        return "This is not the paper's study, so it neither replicates the paper nor fails to."
    summary = Selection([results], pool(results)).summary()
    both = beside_table5(rows_of_benchmarks(summary, results))
    mosso = is_close(both[both["algorithm"].isin(MOSSO_NAMES)])
    nsga2 = is_close(both[both["algorithm"] == AS_RUN])
    return (
        "With readings of the paper chosen to fit its Table 5, our distance from the best designs (GD) is "
        f"within a quarter of the printed one in {mosso.sum()} of {len(mosso)} rows for MOSSO, and in "
        f"{nsga2.sum()} of {len(nsga2)} for its rival NSGA-II."
    )


def _headline(verdicts: pd.Series, is_papers_study: bool) -> str:
    as_run = verdicts[claims.BEATS_AS_RUN.text]
    as_described = verdicts[claims.BEATS_AS_DESCRIBED.text]
    if as_run == as_described == UNTESTED:
        return "It lacks the algorithms to test the claim that MOSSO beats NSGA-II."
    sentence = (
        f"The claim that MOSSO beats NSGA-II {_VERBS[as_run]} with NSGA-II as Table 5 seems to have run it, "
        f"and {_VERBS[as_described]} with NSGA-II as the paper describes it"
    )
    if is_papers_study and as_run == HOLDS != as_described:
        sentence += ": so it may rest on a slip in the rival, though we have not seen the author's code"
    return f"{sentence}."


def conclusion(verdicts: pd.Series, study: Study, results: Results) -> str:
    """What a study found, in three sentences, from the `overall` verdicts."""
    others = {
        "that MOSSO beats MOPSO": claims.BEATS_MOPSO,
        "that updating all variables at once matters most": claims.UPDATE_MATTERS_MOST,
        "that MOSSO-001 is the best version": claims.BEST_VERSION,
    }
    clauses = [f"the claim {words} {_VERBS[verdicts[claim.text]]}" for words, claim in others.items()]
    rest = f"Among the rest, {'; '.join(clauses[:-1])}; and {clauses[-1]}."
    is_papers_study = not departures(study, pool(results))
    return f"{_agreement(study, results)} {_headline(verdicts, is_papers_study)} {rest}"


def cautions(results: Results) -> str:
    """What a reader of the verdicts must know about a study that is not the paper's. It may be nothing."""
    names = paper_names(results)
    sentences = [f"{name} takes the place of {plain}." for name, plain in names.items() if name != plain]
    if others := [name for name in results.algorithms if name not in names]:
        sentences.append(f"The verdicts leave out {joined(others)}, even from the pooled front.")
    gaps = {name: true_front(problem).gap for name, problem in results.problems.items()}
    if unproved := [name for name, gap in gaps.items() if gap is None or gap > PROVED_GAP]:
        sentences.append(f"On {joined(unproved)}, the true front is not proved: it is the best that we know.")
    return " ".join(sentences)
