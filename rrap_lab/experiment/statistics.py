"""Telling a difference from noise."""

import numpy as np
from numpy.typing import ArrayLike

from rrap_core._plumbing.arrays import Floats

LEVEL = 0.05
Z = 1.959964  # of a 95% interval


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
        is Newcombe's score interval, which stays open when the samples do not overlap.

    Examples
    --------
    >>> superiority([3, 4], [1, 3])[0]
    0.875
    """
    from scipy.stats import mannwhitneyu

    m, n = np.size(one), np.size(other)
    test = mannwhitneyu(one, other, method="asymptotic")
    chance = float(test.statistic) / (m * n)
    a = np.linspace(0, 1, 2001)
    variance = a * (1 - a) * (1 + ((m + n) / 2 - 1) * ((1 - a) / (2 - a) + a / (1 + a))) / (m * n)
    inside = a[np.abs(a - chance) <= Z * np.sqrt(variance)]
    return chance, float(inside.min(initial=chance)), float(inside.max(initial=chance)), float(test.pvalue)


def friedman(ranks: Floats) -> tuple[float, float]:
    """Friedman's statistic, corrected for ties, and its p-value, from a row of ranks for each problem.

    SciPy's own refuses two algorithms. As there, the p-value is the chi-square approximation.
    """
    from scipy.stats import chi2

    problems, algorithms = ranks.shape
    if min(problems, algorithms) < 2:
        return np.nan, np.nan
    centred = ranks - (algorithms + 1) / 2
    spread = (centred**2).sum()
    statistic = float((algorithms - 1) * (centred.sum(axis=0) ** 2).sum() / spread) if spread else 0.0
    return statistic, float(chi2.sf(statistic, algorithms - 1))
