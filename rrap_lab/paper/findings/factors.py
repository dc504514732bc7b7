"""Findings on MOSSO's three factors, for notebook 5."""

import numpy as np
import pandas as pd

from rrap_lab.experiment.results import Results
from rrap_lab.paper.claims import LEAST_RUNS
from rrap_lab.paper.factorial import MOSSO_NAMES, SMALLER_IS_BETTER
from rrap_lab.paper.findings.scope import own_algorithms
from rrap_lab.paper.findings.wording import (
    agreeing,
    capital,
    clauses,
    counted,
    joined,
    number,
    on,
    paragraph,
    paragraphs,
    some_of,
    when,
)

_MEASURES = {"n_lns": "N_lns", "n_gns": "N_gns", "n_inf": "N_inf", "gd_table5": "GD", "sp": "SP"}
_LEVELS = {
    1: ("compulsory replacement", "survival of the fittest"),
    2: ("the all-variable update", "the one-variable update"),
    3: ("keeping pBest", "dropping pBest"),
}


def versions(results: Results) -> str:
    """Whether the study has the eight versions, and what becomes of its other algorithms."""
    absent, own = [n for n in MOSSO_NAMES if n not in results.algorithms], own_algorithms(results.algorithms)
    if absent:
        lack = f"lacks {joined(absent)}" if len(absent) < 4 else f"has {number(8 - len(absent))}"
        return paragraph(
            f"A factorial analysis needs all eight versions of MOSSO, and this study {lack}.",
            "So it has no gaps or effects, and the rest of this page can only explain the method.",
        )
    return when(
        own,
        f"{joined(own)} {agreeing(own, 'has', 'have')} no place among the eight versions, and so none in the",
        f"tables below. {agreeing(own, 'Its', 'Their')} designs do count in the pool.",
    )


def gaps(ours: pd.DataFrame, printed: pd.DataFrame) -> str:
    """Which factor has the widest gaps in Table 8, and whether they point the paper's way."""
    by_row = ours.pivot(index=["problem", "measure"], columns="factor", values="gap")
    is_widest = by_row.eq(by_row.max(axis="columns"), axis="index")
    wins = is_widest[is_widest.sum(axis="columns") == 1].sum().sort_values(ascending=False, kind="stable")
    if not wins.any():
        return "In no row of this table does one factor have a wider gap than both of the others."
    first, *others = wins.index[wins > 0]
    widest = [f"Factor {first} has the widest gap in {some_of(wins[first], len(by_row), 'row')}"]
    widest += [f"factor {factor} in {number(wins[factor])}" for factor in others]

    both = ours.merge(printed, on=["problem", "measure", "factor"], suffixes=("", "_paper"))
    signs = np.sign((both["level_1"] - both["level_0"]) * (both["level_1_paper"] - both["level_0_paper"]))
    same = (signs[signs.abs() == 1] > 0).groupby(both["factor"])
    ways = [f"in {some_of(rows.sum(), len(rows), 'row')} for factor {factor}" for factor, rows in same]
    return paragraph(
        f"{joined(widest)}.",
        when(
            ways,
            f"Ties aside, our gap favours the same level as the paper's {joined(ways)}.",
            "Noise alone would agree about half the time.",
        ),
    )


def _passing(effects: pd.DataFrame) -> str:
    real = effects[effects["real"]]
    counts = real.groupby("term", sort=False).size().sort_values(ascending=False, kind="stable")
    whose = [
        f"{number(count)} for {'the interaction' if '×' in term else 'factor'} {term}"
        for term, count in counts.items()
    ]
    verb = "pass" if len(real) > 1 else "passes"
    return f"{some_of(len(real), len(effects), 'effect')} {verb} the test{when(whose, ':', joined(whose))}."


def above_noise(effects: pd.DataFrame, results: Results) -> str:
    """How many effects pass the test, and whose they are."""
    if results.runs == 1:
        return (
            "One run, resampled, is always itself. So this study has no error bars, and no effect can pass."
        )
    return paragraph(
        f"Over all measures, {_passing(effects)}",
        when(
            results.runs < LEAST_RUNS,
            f"With only {counted(results.runs, 'run')} to draw from, the bootstrap understates the noise,",
            "so an effect can pass too easily.",
        ),
    )


def in_printed(printed: pd.DataFrame | None) -> str:
    """The same for the paper's effects, with our standard errors."""
    if printed is None:
        return "This study is not such a repeat: that takes the paper's algorithms, scale and problems."
    return f"In the printed Table 5, {_passing(printed)}"


def _favours(real: pd.DataFrame, factor: int, problems: list[str]) -> str:
    rows = real[real["term"] == str(factor)]
    if rows.empty:
        return f"Factor {factor} has no effect that we can tell from noise."
    cases = []
    for level_1_wins, side in rows.groupby((rows["effect"] > 0) ^ rows["measure"].isin(SMALLER_IS_BETTER)):
        places = side.groupby("measure", sort=False)["problem"].agg(lambda some: on(some, problems))
        where = [
            f"in {joined(same.index.map(_MEASURES))} {place}"
            for place, same in places.groupby(places, sort=False)
        ]
        cases.append(f"{capital(_LEVELS[factor][int(level_1_wins)])} does better {clauses(where)}.")
    return paragraph(*cases)


def meaning(effects: pd.DataFrame | None, results: Results) -> str:
    """Which factor matters most, and which way each one points. `effects` is None without the eight."""
    if effects is None:
        return "Without all eight versions of MOSSO, this study cannot tell which factor matters."
    if results.runs < LEAST_RUNS:
        return f"With {counted(results.runs, 'run')} of each version, it cannot tell which factor matters."
    real, problems = effects[effects["real"]], list(results.problems)
    counts = pd.Series({factor: (real["term"] == str(factor)).sum() for factor in _LEVELS})
    if not counts.any():
        return "No factor has an effect that we can tell from noise, so this study cannot say which matters."
    leaders = list(counts.index[counts == counts.max()])
    if leaders == [2]:
        lead = (
            "As in the paper, the factor that shows most often is factor 2: how many variables are updated."
        )
    elif len(leaders) > 1:
        lead = f"Factors {joined(leaders)} show equally often, so this study singles out none."
    else:
        lead = f"Here the factor that shows most often is not factor 2, but factor {leaders[0]}."
    update = real[real["term"] == "2"].pivot(index="problem", columns="measure", values="effect")
    update = update.reindex(index=problems, columns=list(_MEASURES)).astype(float)
    at_odds = update.index[(update["n_gns"] < 0) & ((update["sp"] < 0) | (update["gd_table5"] < 0))]
    return paragraphs(
        lead,
        paragraph(
            _favours(real, 2, problems),
            when(
                len(at_odds),
                f"So {on(at_odds, problems)} the measures disagree: the one-variable versions own less of",
                "the front, and yet have the smaller SP or GD.",
            ),
        ),
        paragraph(_favours(real, 1, problems), _favours(real, 3, problems)),
    )
