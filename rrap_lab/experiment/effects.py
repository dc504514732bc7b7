"""Which factors of a sweep matter: permutation tests on the ranks of its runs.

The runs of a problem form a grid, with an axis for each factor and the last for the run's number.
"""

import math
from itertools import combinations
from typing import Any

import numpy as np
import pandas as pd

from rrap_core._plumbing.arrays import Floats
from rrap_core._plumbing.checks import one_of
from rrap_core.errors import InputError
from rrap_lab.experiment import permutation
from rrap_lab.experiment.comparison import merit
from rrap_lab.experiment.copies import COPY_OF
from rrap_lab.experiment.factors import SHARING_A_STREAM
from rrap_lab.experiment.scores import WORST
from rrap_lab.experiment.statistics import LEVEL, corrected
from rrap_lab.experiment.sweeping import ONE_DESIGN

_TIED = 10  # decimals: a difference past these comes from the subtraction that aligned the values
_CORRELATED = 0.02  # the p-value below which a factor's levels are taken to share their random numbers


def _grid(runs: pd.DataFrame, factors: list[str], measure: str) -> tuple[Floats, list[list[Any]]]:
    """One problem's runs, turned so that more is better, and each factor's levels."""
    merits = merit(runs, measure).fillna(-np.inf)
    if "excess" in runs:  # a feasible run too can have a hypervolume of 0
        merits = merits.mask(runs["excess"] == np.inf, -np.inf)
    finite = merits[np.isfinite(merits)]
    if len(finite):  # an infinite value could not be aligned
        span = finite.max() - finite.min() or 1.0
        merits = merits.clip(finite.min() - span, finite.max() + span)
    else:
        merits = np.sign(merits)

    places, levels = [], []
    for name in [*factors, "run"]:
        codes, found = runs[name].factorize(use_na_sentinel=False)
        places.append(codes)
        levels.append([None if pd.isna(level) else level for level in found.tolist()])
    shape = tuple(map(len, levels))
    if len(runs) != math.prod(shape) or runs.duplicated([*factors, "run"]).any():
        raise InputError(
            f"effects needs each run once at every combination of {', '.join(map(str, factors))}, or "
            f"{math.prod(shape):,} different rows for {runs['problem'].iloc[0]}. Every column but problem, "
            "run and the measures counts as a factor"
        )
    grid = np.empty(shape)
    grid[tuple(places)] = merits
    return grid, levels


def _ranks(values: Floats, axes: tuple[int, ...]) -> Floats:
    """The ranks among the values that differ only along these axes."""
    from scipy.stats import rankdata

    last = range(-len(axes), 0)
    moved = np.moveaxis(values, axes, last)
    ranks = rankdata(moved.reshape(*moved.shape[: -len(axes)], -1), axis=-1)
    return np.moveaxis(ranks.reshape(moved.shape), last, axes)


def _centred(values: Floats, axis: int) -> Floats:
    return values - values.mean(axis=axis, keepdims=True)


def _means_by(values: Floats, axes: tuple[int, ...]) -> Floats:
    return values.mean(axis=tuple(set(range(values.ndim)) - set(axes)), keepdims=True)


def _effect(grid: Floats, term: tuple[int, ...]) -> float:
    """The share of the variance of the ranks that a term explains. A pair's are ranked less its two parts."""
    if len(term) > 1:
        grid = (grid - sum(_means_by(grid, (axis,)) for axis in term)).round(_TIED)
    ranks = _ranks(grid, tuple(range(grid.ndim)))
    means = _means_by(ranks, term)
    for axis in term:
        means = _centred(means, axis)
    return float((means**2).mean() / ranks.var()) if ranks.var() else 0.0


def _runs_go_together(grid: Floats, axis: int) -> bool:
    """Whether a run that does well at one level of this factor tends to do well at the others."""
    from scipy.stats import beta

    levels = grid.shape[axis]
    runs = grid.shape[-1]
    combinations_of_others = grid.size // (levels * runs)
    orders = math.factorial(runs) ** (combinations_of_others * (levels - 1))
    ranks = _centred(_ranks(grid, (grid.ndim - 1,)), -1)
    if orders < 1 / _CORRELATED or not ranks.any():  # even full agreement could be chance
        return False
    concordance = (ranks.sum(axis=axis) ** 2).sum() / (levels * (ranks**2).sum())  # Kendall's W
    freedom = combinations_of_others * (runs - 1)
    return bool(beta.sf(concordance, freedom / 2, freedom * (levels - 1) / 2) < _CORRELATED)


def _p_value(grid: Floats, term: tuple[int, ...], shared: list[bool]) -> float:
    """Test a term by dealing the runs afresh among the levels of one of its factors.

    Runs that share a random stream are dealt together, or only among themselves. For a pair, the runs are
    first aligned along the other factor, so that neither factor's own effect is left.
    """
    run = grid.ndim - 1
    if grid.shape[run] == 1 or any(grid.shape[axis] == 1 for axis in term):
        return np.nan
    dealt, *partner = sorted(term, key=lambda axis: (shared[axis], -grid.shape[axis]))
    aligned = [*partner, dealt] if shared[dealt] else partner
    for axis in aligned:
        grid = _centred(grid, axis)
    ranks = _ranks(grid.round(_TIED) if aligned else grid, (dealt, run))
    for axis in partner:
        ranks = _centred(ranks, axis)

    together = tuple(axis for axis in range(run) if shared[axis] and axis not in term)
    ranks = ranks.sum(axis=together, keepdims=True)
    each = [] if shared[dealt] else [run]
    inner = [dealt, *each, *partner]  # every other axis makes strata
    ranks = np.moveaxis(ranks, inner, range(-len(inner), 0))
    sizes = [math.prod(grid.shape[axis] for axis in axes) for axes in ([dealt], each, partner)]
    return permutation.p_value(ranks.reshape(-1, *sizes))


def _terms(runs: pd.DataFrame, factors: list[str], measure: str) -> list[dict[str, Any]]:
    """The rows of one problem."""
    problem, note = runs["problem"].iloc[0], ""
    if COPY_OF in runs and runs[COPY_OF].notna().any():
        repeated = runs.loc[runs[COPY_OF].notna(), "run"]
        count = runs["run"].nunique()
        runs = runs[~runs["run"].isin(repeated)]
        note = f"some runs are copies of others, so {runs['run'].nunique()} of the {count} can be used"
    runs = runs.sort_values([*factors, "run"], key=lambda column: column.map(str))  # so no order matters
    grid, levels = _grid(runs, factors, measure)
    ranks = _ranks(grid, tuple(range(grid.ndim)))
    axes = range(len(factors))
    shared = [factors[axis] in SHARING_A_STREAM or _runs_go_together(grid, axis) for axis in axes]
    rows = []
    for term in [*combinations(axes, 1), *combinations(axes, 2)]:
        best = None
        if len(term) == 1:
            means = [level.mean() for level in np.moveaxis(ranks, term[0], 0)]
            best = levels[term[0]][np.argmax(means)]
        row = {
            "problem": problem,
            "term": "×".join(str(factors[axis]) for axis in term),
            "effect": _effect(grid, term),
            "best": best,
            "p_value": _p_value(grid, term, shared),
            "note": note,
        }
        rows.append(row)
    return rows


def _checked_measure(runs: pd.DataFrame, measure: str | None) -> str:
    if not isinstance(runs, pd.DataFrame) or runs.empty:
        raise InputError("effects needs a table of runs, as sweep gives it")
    if measure is None and runs.attrs.get(ONE_DESIGN):
        raise InputError(
            "these runs count by one design each, which hypervolume would reward for being cheap: "
            'use effects(runs, "shortfall")'
        )
    measure = one_of("measure", "hypervolume" if measure is None else measure, WORST)
    for name in ("problem", "run", measure):
        if name not in runs:
            raise InputError(f"the runs have no column {name!r}")
    if not pd.api.types.is_numeric_dtype(runs[measure]):
        raise InputError(f"the column {measure!r} must hold only numbers")
    blank = runs[measure].isna()
    if blank.any() and measure != "start":  # only there does a blank mean that nothing was feasible
        raise InputError(
            f"{measure} is blank in {blank.sum():,} of the runs, first in row {blank.idxmax()}. Fill it in: "
            f"a run that found nothing feasible has {WORST[measure]:g}"
        )
    return measure


def effects(runs: pd.DataFrame, measure: str | None = None) -> pd.DataFrame:
    """How much each factor of a sweep matters, alone and with each other one, and whether that is noise.

    Parameters
    ----------
    runs : DataFrame
        As `sweep` gives it. Every column but `problem`, `run`, `copy_of` and the measures is a factor.
    measure : str, optional
        What ranks the runs of a problem, by default "hypervolume". Those with nothing feasible come last.

    Returns
    -------
    DataFrame
        For each `problem`, a row for each `term`: a factor or a pair. `effect` is the share of the variance
        of the ranks that it explains, and `best` is a factor's level with the best mean rank. `p_value` is
        corrected for the number of tests, and `real` says whether it is below 0.05. A term that is not
        `real` is not shown to matter, and may yet do so.

    Examples
    --------
    >>> runs = lab.sweep("series", "MOSSO-001", {"generations": [2, 50]}, runs=8)
    >>> lab.effects(runs, "excess")[["term", "best", "real"]]
              term best  real
    0  generations   50  True
    """
    measure = _checked_measure(runs, measure)
    factors = [name for name in runs if name not in ("problem", "run", COPY_OF, *WORST)]
    if not factors:
        raise InputError("the runs have no column for a factor")
    rows = []
    for _, block in runs.groupby("problem", sort=False, dropna=False):
        rows += _terms(block, factors, measure)
    frame = pd.DataFrame(rows)
    frame["best"] = pd.Series([row["best"] for row in rows], dtype=object)  # or 20 beside 0.9 would be 20.0
    tested = frame["p_value"].notna()
    frame.loc[tested, "p_value"] = corrected(frame.loc[tested, "p_value"])
    frame["p_value"] = frame["p_value"].fillna(1.0)
    frame["real"] = frame["p_value"] < LEVEL
    notes = frame.pop("note")
    return frame.assign(note=notes) if notes.ne("").any() else frame
