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

    Gives that effect size (Vargha and Delaney's A), its 95% interval and the Mann-Whitney p-value. The
    interval is Newcombe's score interval, which stays open when the samples do not overlap.
    """
    from scipy.stats import mannwhitneyu

    m, n = np.size(one), np.size(other)
    test = mannwhitneyu(one, other, method="asymptotic")
    chance = float(test.statistic) / (m * n)
    a = np.linspace(0, 1, 2001)
    variance = a * (1 - a) * (1 + ((m + n) / 2 - 1) * ((1 - a) / (2 - a) + a / (1 + a))) / (m * n)
    inside = a[np.abs(a - chance) <= Z * np.sqrt(variance)]
    return chance, float(inside.min(initial=chance)), float(inside.max(initial=chance)), float(test.pvalue)
