"""Telling a difference from noise."""

import itertools
import math

import numpy as np
from numpy.typing import ArrayLike

from rrap_core._plumbing.arrays import Floats

LEVEL = 0.05
Z = 1.959964  # of a 95% interval
# Up to these, a p-value is counted and not approximated.
_MOST_PAIRS = 900
_MOST_ORDERS = 400_000
_INTERVAL_STEPS = 2001


def corrected(p_values: ArrayLike) -> Floats:
    """Benjamini and Yekutieli's correction, which holds however the tests depend on each other."""
    from scipy.stats import false_discovery_control

    return false_discovery_control(np.nan_to_num(np.asarray(p_values, float), nan=1.0), method="by")


def superiority(one: ArrayLike, other: ArrayLike) -> tuple[float, float, float, float]:
    """The chance that a value of `one` exceeds a value of `other`, ties counting half.

    Parameters
    ----------
    one, other : array_like
        Two independent samples.

    Returns
    -------
    chance, low, high, p : float
        That effect size (Vargha and Delaney's A), its 95% interval and the Mann-Whitney p-value. The interval
        is Newcombe's score interval, which stays open when the samples do not overlap. Up to 900 pairs, as
        for 30 values against 30, the p-value is exact, ties included; beyond, it is the normal approximation.

    Examples
    --------
    >>> chance, low, high, p = lab.superiority([2, 2, 2], [1, 1, 1])
    >>> chance, p
    (1.0, 0.1)
    """
    from scipy.stats import mannwhitneyu

    m = np.size(one)
    n = np.size(other)
    test = mannwhitneyu(one, other, method="asymptotic")
    chance = float(test.statistic) / (m * n)
    a = np.linspace(0, 1, _INTERVAL_STEPS)
    variance = a * (1 - a) * (1 + ((m + n) / 2 - 1) * ((1 - a) / (2 - a) + a / (1 + a))) / (m * n)
    inside = a[np.abs(a - chance) <= Z * np.sqrt(variance)]
    p = _exact_p(one, other) if m * n <= _MOST_PAIRS and not math.isnan(chance) else float(test.pvalue)
    return chance, float(inside.min(initial=chance)), float(inside.max(initial=chance)), p


def _exact_p(one: ArrayLike, other: ArrayLike) -> float:
    """Twice the smaller tail of the rank sum, over every way to deal the values into the two samples.

    SciPy's exact method knows no ties, and its permutations would be too many.
    """
    from scipy.stats import rankdata

    size = min(np.size(one), np.size(other))
    pooled = np.concatenate(sorted(map(np.ravel, (one, other)), key=len))
    ranks = (2 * rankdata(pooled)).astype(int)  # doubled, since a tie can give a half
    ways = np.zeros((size + 1, size * ranks.max() + 1))  # to pick so many values, with such a sum of ranks
    ways[0, 0] = 1
    for rank in ranks:
        ways[1:, rank:] += ways[:-1, :-rank].copy()
    seen = ranks[:size].sum()
    counts = ways[size]
    return min(1.0, float(2 * min(counts[: seen + 1].sum(), counts[seen:].sum()) / counts.sum()))


def friedman(ranks: Floats) -> tuple[float, float]:
    """Friedman's statistic, corrected for ties, and its p-value, from a row of ranks for each problem.

    SciPy's own refuses two algorithms. The p-value is exact where every reordering of the rows can be tried,
    and otherwise the chi-square approximation.
    """
    from scipy.stats import chi2

    problems, algorithms = ranks.shape
    if min(problems, algorithms) < 2:
        return np.nan, np.nan
    centred = ranks - (algorithms + 1) / 2
    spread = (centred**2).sum()
    seen = (centred.sum(axis=0) ** 2).sum()
    statistic = float((algorithms - 1) * seen / spread) if spread else 0.0
    if math.factorial(algorithms) ** (problems - 1) > _MOST_ORDERS:
        return statistic, float(chi2.sf(statistic, algorithms - 1))
    sums = centred[:1]
    for row in centred[1:]:
        sums = (sums[:, None] + list(itertools.permutations(row.tolist()))).reshape(-1, algorithms)
    return statistic, float(((sums**2).sum(axis=1) >= seen).mean())
