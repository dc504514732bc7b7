"""Findings on the factors of a factorial, for notebook 5."""

import numpy as np
import pandas as pd

from rrap_lab.experiment.results import Results
from rrap_lab.paper.claims import LEAST_RUNS
from rrap_lab.paper.factorial import MOSSO_NAMES, PAPERS, SMALLER_IS_BETTER, Factor, Factorial
from rrap_lab.paper.findings.wording import (
    agreeing,
    clauses,
    counted,
    joined,
    on,
    paragraph,
    paragraphs,
    some_of,
    when,
)

__all__ = ["gaps", "meaning", "which"]

_MEASURES = {"n_lns": "N_lns", "n_gns": "N_gns", "n_inf": "N_inf", "gd_table5": "GD", "sp": "SP"}


def which(design: Factorial | None, results: Results) -> str:
    """Which factorial the page analyses, and what becomes of the study's other algorithms."""
    if design is None:
        return paragraph(
            "A factorial takes at least two versions of one built-in search that differ in a single",
            "option, and this study has none. So the rest of this page can only explain the method.",
        )
    if set(design.levels.index) == set(MOSSO_NAMES):
        found = "the paper's eight versions of MOSSO"
    else:
        choices = [f"factor {key} ({joined(design.meanings[key], 'or')})" for key in design.levels]
        found = f"not the paper's. It has {counted(len(design.levels), 'algorithm')}, and {joined(choices)}"
    others = [name for name in results.algorithms if name not in design.levels.index]
    return paragraph(
        f"The largest full factorial in this study is {found}.",
        when(
            others,
            f"{joined(others)} {agreeing(others, 'has', 'have')} no place in it, but",
            f"{agreeing(others, 'its', 'their')} designs count in the pool, and so affect the gaps.",
        ),
    )


def _in_rows(is_so: pd.Series, factors: pd.Series) -> str:
    """As in "in all five rows for factor 1 and in two of the five rows for factor 2"."""
    groups = is_so.groupby(factors, sort=False)
    return joined(f"in {some_of(rows.sum(), len(rows), 'row')} for factor {key}" for key, rows in groups)


def gaps(ours: pd.DataFrame, printed: pd.DataFrame) -> str:
    """Which factor has the widest gaps in Table 8, and whether they point the paper's way."""
    keys = ["problem", "measure", "factor"]
    is_widest = ours.groupby(keys[:2])["gap"].rank(method="max", ascending=False) == 1
    both = ours.astype({"factor": object}).merge(printed, on=keys, suffixes=("", "_paper"))
    signs = np.sign((both["level_1"] - both["level_0"]) * (both["level_1_paper"] - both["level_0_paper"]))
    same = _in_rows(signs[signs.abs() == 1] > 0, both["factor"])
    return paragraph(
        when(
            ours["factor"].nunique() > 1,
            f"A factor's gap is wider than all the others {_in_rows(is_widest, ours['factor'])}.",
        ),
        when(
            same and set(PAPERS.levels) <= set(ours["factor"]),
            f"Ties aside, our gap favours the same level as the paper's {same}.",
            "Noise alone would agree about half the time.",
        ),
    )


def _favours(real: pd.DataFrame, factor: Factor, design: Factorial, problems: list[str]) -> str:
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
        level = design.meanings[factor][int(level_1_wins)]
        cases.append(f"For factor {factor}, “{level}” does better {clauses(where)}.")
    return paragraph(*cases)


def meaning(effects: pd.DataFrame | None, results: Results, design: Factorial | None = PAPERS) -> str:
    """Which factor matters most, and which way each one points. `effects` is None without a factorial."""
    if effects is None or design is None:
        return "With no factorial to analyse, this study cannot tell which factor matters."
    if results.runs < LEAST_RUNS:
        return f"With {counted(results.runs, 'run')} of each version, it cannot tell which factor matters."
    real, problems = effects[effects["real"]], list(results.problems)
    counts = pd.Series({factor: (real["term"] == str(factor)).sum() for factor in design.levels})
    leaders = counts.index[counts == counts.max()]
    return paragraphs(
        when(len(leaders) == 1 < len(counts), f"The factor that shows most often is factor {leaders[0]}."),
        *(_favours(real, factor, design, problems) for factor in design.levels),
        "That is by the paper's five measures. Notebooks 6 and 7 judge by hypervolume, which may differ.",
    )
