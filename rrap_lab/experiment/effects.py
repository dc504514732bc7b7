"""Which factors of a sweep matter: an analysis of variance on the ranks of its runs."""

import math
from itertools import combinations
from typing import Any

import numpy as np
import pandas as pd

from rrap_core._plumbing.arrays import Floats
from rrap_core._plumbing.checks import one_of
from rrap_core.errors import InputError
from rrap_lab.experiment.comparison import merit
from rrap_lab.experiment.scores import WORST
from rrap_lab.experiment.statistics import LEVEL, corrected


def _ranks(runs: pd.DataFrame, factors: list[str], measure: str) -> tuple[Floats, list[list[Any]]]:
    """One problem's ranks, the best highest, with an axis for each factor and the last for the run."""
    merits = merit(runs, measure).fillna(-np.inf)
    if "excess" in runs:  # a feasible run too can have a hypervolume of 0
        merits = merits.mask(runs["excess"] == np.inf, -np.inf)
    places, levels = zip(*(runs[n].factorize(use_na_sentinel=False) for n in [*factors, "run"]), strict=True)
    shape = tuple(map(len, levels))
    if len(runs) != math.prod(shape) or runs.duplicated([*factors, "run"]).any():
        raise InputError(
            f"effects needs each run once at every combination of {', '.join(map(str, factors))}, or "
            f"{math.prod(shape):,} different rows for {runs['problem'].iloc[0]}. Every column but problem, "
            "run and the measures counts as a factor"
        )
    ranks = np.empty(shape)
    ranks[places] = merits.rank()
    return ranks, [[None if pd.isna(level) else level for level in found.tolist()] for found in levels]


def _sum_of_squares(ranks: Floats, axes: tuple[int, ...]) -> float:
    """What these axes explain together, beyond what fewer of them do."""
    means = ranks.mean(axis=tuple(set(range(ranks.ndim)) - set(axes)), keepdims=True)
    for axis in axes:
        means = means - means.mean(axis=axis, keepdims=True)
    return float((means**2).mean() * ranks.size)


def _p_value(ranks: Floats, term: tuple[int, ...]) -> float:
    """The F test of a term against how it varies between runs, which holds whichever runs share a stream."""
    from scipy.stats import f

    freedom, runs = math.prod(ranks.shape[axis] - 1 for axis in term), ranks.shape[-1]
    steps = np.diff(np.unique(ranks))
    if freedom == 0 or runs == 1 or len(steps) == 0:
        return np.nan
    noise = _sum_of_squares(ranks, (*term, ranks.ndim - 1)) / (freedom * (runs - 1))
    noise = max(noise, steps.min() ** 2 / 12)  # ranks are rounded, so a few runs can agree by chance
    p = f.sf(_sum_of_squares(ranks, term) / freedom / noise, freedom, freedom * (runs - 1))
    # No exact test goes below the chance of the most lopsided split of the runs.
    return max(float(p), 2 / math.comb(ranks.size, ranks.size // 2))


def _terms(runs: pd.DataFrame, factors: list[str], measure: str) -> list[tuple[str, float, Any, float]]:
    ranks, levels = _ranks(runs, factors, measure)
    total, rows = ranks.var() * ranks.size, []
    for term in [*combinations(range(len(factors)), 1), *combinations(range(len(factors)), 2)]:
        best = None
        if len(term) == 1:
            best = levels[term[0]][np.argmax([level.mean() for level in np.moveaxis(ranks, term[0], 0)])]
        effect = _sum_of_squares(ranks, term) / total if total else 0.0
        rows.append(("×".join(str(factors[axis]) for axis in term), effect, best, _p_value(ranks, term)))
    return rows


def effects(runs: pd.DataFrame, measure: str = "hypervolume") -> pd.DataFrame:
    """How much each factor of a sweep matters, alone and with each other one, and whether that is noise.

    Parameters
    ----------
    runs : DataFrame
        As `sweep` gives it. Every column but `problem`, `run` and the measures is a factor.
    measure : str
        What ranks the runs of a problem. Those with nothing feasible come last.

    Returns
    -------
    DataFrame
        For each `problem`, a row for each `term`: a factor or a pair. `effect` is the share of the variance
        of the ranks that it explains, and `best` is a factor's level with the best mean rank. `p_value` is
        corrected for the number of tests, and `real` says whether it is below 0.05.

    Examples
    --------
    >>> runs = lab.sweep("series", "MOSSO-001", {"generations": [2, 50]}, runs=8)
    >>> lab.effects(runs, "excess")[["term", "best", "real"]]
              term best  real
    0  generations   50  True
    """
    if not isinstance(runs, pd.DataFrame) or runs.empty:
        raise InputError("effects needs a table of runs, as sweep gives it")
    measure = one_of("measure", measure, WORST)
    for name in ("problem", "run", measure):
        if name not in runs:
            raise InputError(f"the runs have no column {name!r}")
    if not pd.api.types.is_numeric_dtype(runs[measure]):
        raise InputError(f"the column {measure!r} must hold only numbers")
    factors = [name for name in runs if name not in ("problem", "run", *WORST)]
    if not factors:
        raise InputError("the runs have no column for a factor")
    rows = [
        (problem, *row)
        for problem, block in runs.groupby("problem", sort=False, dropna=False)
        for row in _terms(block, factors, measure)
    ]
    frame = pd.DataFrame(rows, columns=["problem", "term", "effect", "best", "p_value"])
    tested = frame["p_value"].notna()
    frame.loc[tested, "p_value"] = corrected(frame.loc[tested, "p_value"])
    frame["best"] = pd.Series([row[3] for row in rows], dtype=object)  # or 20 beside 0.9 would become 20.0
    return frame.fillna({"p_value": 1.0}).assign(real=frame["p_value"] < LEVEL)
