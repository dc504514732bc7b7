"""Sentences that restated the figure or the table beside them."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from rrap_core.model.front import Front
from rrap_lab._released.paper.score_figures import arc_starts
from rrap_lab.experiment.results import Results
from rrap_lab.paper.findings.optimum import _more_often
from rrap_lab.paper.findings.wording import capital, clauses, counted, joined, on, paragraph, some_of, when

__all__ = ["arcs", "challenge", "lines", "single_goal"]


def arcs(fronts: Sequence[Front]) -> str:
    """How many pieces each front has."""
    pieces = {front.problem.name: len(arc_starts(front)) for front in fronts}
    finite = {f.problem.name: len(f) for f in fronts if pieces[f.problem.name] == len(f)}
    whole = [name for name, count in pieces.items() if count == 1 and name not in finite]
    chains = [f"{count} arcs on {name}" for name, count in pieces.items() if name not in (*finite, *whole)]
    return paragraph(
        when(whole, f"{capital(on(whole, pieces))}, one n is best from end to end."),
        when(chains, f"The designs that we computed fall into {joined(chains)}."),
        *(
            f"The front that we computed for {name} is {counted(size, 'point')}."
            for name, size in finite.items()
        ),
    )


def challenge(wins: Mapping[str, Sequence[bool]]) -> str:
    """Whether any of the searches' best designs beats the optimum at its cost."""
    tried, beaten = sum(map(len, wins.values())), [name for name, cases in wins.items() if any(cases)]
    if not tried:
        return "No run ended with a feasible design, so there is nothing to test the fronts with."
    if not beaten:
        return f"The solver matches or beats {some_of(tried, tried, 'design')} that we tried."
    count = sum(map(sum, wins.values()))
    return f"The solver is beaten by {some_of(count, tried, 'design')} that we tried, {on(beaten, wins)}."


def lines(scores: pd.DataFrame, shown: Sequence[str]) -> str:
    """Whose attainment surface gets nearest to the reliable end, and who has none."""
    problems, others = scores["problem"].unique(), scores["algorithm"].nunique() - len(shown)
    runs = scores[scores["algorithm"].isin(shown)].groupby(["problem", "algorithm"], sort=False)["shortfall"]
    reach = runs.agg(lambda values: np.sort(values)[(len(values) - 1) // 2]).round(9)  # by half of the runs
    absent, drawn = reach[np.isinf(reach)].reset_index(), reach[np.isfinite(reach)]
    best = drawn[drawn == drawn.groupby("problem").transform("min")].reset_index()
    leaders = best.groupby("problem", sort=False)["algorithm"].agg(joined)
    nearest = [
        f"that of {name} {on(same.index, problems)}" for name, same in leaders.groupby(leaders, sort=False)
    ]
    return paragraph(
        when(
            others, f"To stay legible, this figure and the next omit {counted(others, 'version')} of MOSSO."
        ),
        when(
            nearest and len(shown) > 1,
            f"The line that ends nearest the most reliable design is {clauses(nearest)}.",
        ),
        *(
            f"{name} has no line {on(rows['problem'], problems)}, where most of its runs found nothing."
            for name, rows in absent.groupby("algorithm", sort=False)
        ),
    )


def single_goal(shortfall: pd.DataFrame, results: Results) -> str:
    """How near SSO's best and median runs come to the optimum."""
    best, median = (shortfall[key][np.isfinite(shortfall[key])] for key in ("best", "median"))
    if best.empty:
        return "SSO found no feasible design in any run."
    return paragraph(
        when(len(best) < len(shortfall), f"{capital(on(best.index))},"),
        f"SSO's {'best' if results.runs > 1 else 'one'} run",
        f"gives a design that fails {_more_often(best)} the optimum.",
        when(
            len(median) and results.runs > 1,
            "Its" if len(median) == len(best) else f"{capital(on(median.index))}, its",
            f"median run gives one that fails {_more_often(median)} the optimum.",
        ),
    )
