"""A permutation test of whether the levels of one factor differ, within strata that hold the rest fixed.

SciPy's `permutation_test` knows no strata.
"""

import itertools
import math
from functools import cache

import numpy as np

from rrap_core._plumbing.arrays import Floats, Ints

_MOST_DEALS = 70_000  # up to this many, each is tried
# With few units the beta distribution gives up to 6% of false alarms, so random deals settle a close call.
_FEW_UNITS = 100
_CLOSE_CALL = (0.001, 0.1)
_RANDOM_DEALS = 9_999
_LAST_BITS = 1e-9


@cache
def _deals(levels: int, each: int) -> Ints:
    """Every way to give `each` units to each level: a row of the units, level after level."""
    units = range(levels * each)
    if levels == 1:
        return np.array([units])
    deals = []
    for first in itertools.combinations(units, each):
        rest = np.setdiff1d(units, first)[_deals(levels - 1, each)]
        deals.append(np.hstack([np.tile(first, (len(rest), 1)), rest]))
    return np.vstack(deals)


def _standardised(scores: Floats) -> Floats:
    """Scores over (stratum, unit, column): centred in each stratum, with orthonormal columns."""
    centred = scores - scores.mean(axis=1, keepdims=True)
    columns, sizes, _ = np.linalg.svd(centred.reshape(-1, scores.shape[-1]), full_matrices=False)
    kept = columns[:, sizes > _LAST_BITS]
    return kept.reshape(*scores.shape[:2], kept.shape[1])


def _spread(totals: Floats) -> Floats:
    """The statistic, from totals whose last axes are the level and the column."""
    return (totals**2).sum(axis=(-2, -1))


def _totals(dealt: Floats, levels: int) -> Floats:
    """Over (deal, level, column), from scores over (deal, unit, column)."""
    return dealt.reshape(len(dealt), levels, -1, dealt.shape[-1]).sum(axis=2)


def _by_every_deal(units: Floats, levels: int, seen: float) -> float:
    totals = np.zeros((1, levels, units.shape[-1]))
    for stratum in units:
        own = _totals(stratum[_deals(levels, len(stratum) // levels)], levels)
        totals = (totals[:, None] + own).reshape(-1, *own.shape[1:])
    return float(np.mean(_spread(totals) >= seen - _LAST_BITS))


def _by_random_deals(units: Floats, levels: int, seen: float) -> float:
    rng = np.random.default_rng(0)
    places = np.tile(np.arange(units.shape[1]), (_RANDOM_DEALS, 1))
    totals = np.sum([_totals(stratum[rng.permuted(places, axis=1)], levels) for stratum in units], axis=0)
    return float(1 + np.sum(_spread(totals) >= seen - _LAST_BITS)) / (1 + _RANDOM_DEALS)


def _by_beta_distribution(units: Floats, levels: int, seen: float) -> float:
    from scipy.stats import beta

    strata, size, columns = units.shape
    trace = seen / (strata * size / levels)
    most = min(levels - 1, columns)  # that the trace can be
    freedom = (levels - 1) * columns
    left = most * strata * (size - 1) - freedom
    if left <= 0:  # the columns are so many that every deal has the same trace
        return 1.0
    return float(beta.sf(trace / most, freedom / 2, left / 2))


def p_value(scores: Floats) -> float:
    """The chance that the levels' totals differ so much, if the units of each stratum are dealt at random.

    `scores` lie over (stratum, level, unit, column). The statistic is Pillai's trace, which for one column is
    the share of the variance that the levels explain.
    """
    strata, levels, each, _ = scores.shape
    units = _standardised(scores.reshape(strata, levels * each, -1))
    if units.size == 0:  # all are tied
        return 1.0
    seen = float(_spread(_totals(units, levels).sum(axis=0)))
    deals = (math.factorial(levels * each) // math.factorial(each) ** levels) ** strata
    if deals <= _MOST_DEALS:
        return _by_every_deal(units, levels, seen)
    approximate = _by_beta_distribution(units, levels, seen)
    if strata * levels * each <= _FEW_UNITS and _CLOSE_CALL[0] < approximate < _CLOSE_CALL[1]:
        return _by_random_deals(units, levels, seen)
    return max(approximate, math.factorial(levels) / deals)  # renaming the levels gives the same spread
