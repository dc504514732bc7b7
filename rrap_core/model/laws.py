"""The reliability law, the cost law and the one evaluator, as kernels over plain arrays."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from rrap_core._plumbing.arrays import Floats, Ints
from rrap_core._plumbing.compiled import kernel, portable_inline
from rrap_core.structure.evaluation import FAILED, WORKING, chance_of

TOLERANCE = 1e-12  # relative, for limits and ties: 3 * 0.1 exceeds 0.3
RELIABILITY, UNRELIABILITY, COST, VOLUME, WEIGHT = range(5)  # the columns of `evaluate_designs`
MEASURES = ("reliability", "unreliability", "cost", "volume", "weight")


class Arrays(NamedTuple):
    """A problem as the kernels see it. Vectors run over subsystems, tables over (subsystem, n)."""

    alpha: Floats  # one unit costs alpha * (life / -ln r) ** beta
    beta: Floats
    life: Floats  # the mission time, over the quoted MTBF where alpha is a quoted price
    r_min: Floats
    r_max: Floats
    required: Ints
    n_min: Ints
    n_max: Ints
    cost_factor: Floats  # n units cost this many times one unit
    volume: Floats
    weight: Floats
    nodes: Ints  # rows of (subsystem, row if it fails, row if it works): children first, the root last
    max_cost: float  # an absent upper limit is infinite, an absent lower limit is 0
    max_volume: float
    max_weight: float
    min_reliability: float
    admit_reliability: float  # Eq. 17
    admit_cost: float


@portable_inline
def hazard(r: float) -> float:
    """-ln r, from basic arithmetic alone.

    A search is chaotic, and C libraries differ in a logarithm's last bit. This one is the same everywhere.
    """
    halvings = 0.0
    while 0.0 < r < 0.35:
        r, halvings = 2.0 * r, halvings + 1.0
    low = 1.0 * (r < 0.7)
    r, halvings = r + low * r, halvings + low
    s = (1.0 - r) / (1.0 + r)  # -ln r = 2 artanh s
    z = s * s
    z2 = z * z
    z4 = z2 * z2
    head = (1 / 3 + z * (1 / 5)) + z2 * (1 / 7 + z * (1 / 9))
    tail = (1 / 11 + z * (1 / 13)) + z2 * (1 / 15 + z * (1 / 17)) + z4 * (1 / 19 + z * (1 / 21))
    return halvings * 0.6931471805599453 + 2.0 * (s + s * z * (head + z4 * tail))


@portable_inline
def power(x: float, n: int) -> float:
    """x ** n by squaring. Up to n = 15 there is no branch for the processor to guess."""
    result = 1.0
    while True:
        for _ in range(4):
            bit = 1.0 * (n & 1)
            result *= bit * x + (1.0 - bit)
            x, n = x * x, n >> 1
        if n == 0:
            return result


@portable_inline
def _binomial_head(chance: float, complement: float, n: int, count: int) -> float:
    """The chance of fewer than `count` successes in n trials."""
    total, ways = 0.0, 1.0
    for k in range(count):
        total += ways * power(chance, k) * power(complement, n - k)
        ways *= (n - k) / (k + 1)
    return min(total, 1.0)


@portable_inline
def subsystem_unreliability(r: float, n: int, required: int) -> float:
    """The chance that fewer than `required` of n active, independent units work."""
    if required == 1:
        return power(1.0 - r, n)
    return _binomial_head(r, 1.0 - r, n, required)


@portable_inline
def subsystem_reliability(r: float, n: int, required: int) -> float:
    """Its complement, summed directly where a subtraction would lose digits."""
    q = subsystem_unreliability(r, n, required)
    return 1.0 - q if q < 0.5 else _binomial_head(1.0 - r, r, n, n - required + 1)


@portable_inline
def unit_cost(r: float, alpha: float, beta: float, life: float) -> float:
    """The price of one unit of reliability r."""
    mtbf = life / hazard(r)
    if beta == 1.5:  # the literature's value; a square root is faster than a power, and exact
        return alpha * mtbf * math.sqrt(mtbf)
    return alpha * mtbf**beta


@portable_inline
def subsystem_law(x: float, n: int, required: int) -> tuple[float, float, float]:
    """For units of hazard x = -ln r: a subsystem's unreliability q, its reliability, and dq / d ln x."""
    r = math.exp(-x)
    f = 1.0 - r if x > 0.05 else -math.expm1(-x)
    q = _binomial_head(r, f, n, required)
    p = 1.0 - q if q < 0.5 else _binomial_head(f, r, n, n - required + 1)
    ways = float(n)
    for k in range(1, required):
        ways *= (n - k) / k
    return q, p, x * ways * power(r, required) * power(f, n - required)


@portable_inline
def upgraded_cost(cost: float, beta: float, upgrade: float) -> float:
    """What `cost` becomes when the units' hazard is divided by exp(upgrade)."""
    return cost * math.exp(beta * upgrade)


@portable_inline
def upgrade_for(cost: float, beta: float, spend: float) -> float:
    """Its inverse: the upgrade that raises `cost` to `spend`."""
    return math.log(spend / cost) / beta


@portable_inline
def within_limits(a: Arrays, reliability: float, q: float, cost: float, volume: float, weight: float) -> bool:
    """Eqs. 2-4 and the lower limit on reliability."""
    slack = 1.0 + TOLERANCE
    # Near 1 the limit is held on the unreliability, to the last bit that the limit itself can carry.
    reliable = reliability * slack >= a.min_reliability and q <= (1.0 - a.min_reliability) * slack + 1.2e-16
    fits = volume <= a.max_volume * slack and weight <= a.max_weight * slack
    return reliable and fits and cost <= a.max_cost * slack


@kernel
def evaluate_designs(a: Arrays, n: Ints, r: Floats) -> tuple[Floats, NDArray[np.bool_]]:
    """For each row of n and r: the five MEASURES, and whether it meets the limits."""
    count, size = n.shape
    values, feasible = np.empty((count, 5)), np.empty(count, np.bool_)
    fails, works, scratch = np.empty(size), np.empty(size), np.empty(len(a.nodes))
    for i in range(count):
        cost = volume = weight = 0.0
        for j in range(size):
            fails[j] = subsystem_unreliability(r[i, j], n[i, j], a.required[j])
            works[j] = subsystem_reliability(r[i, j], n[i, j], a.required[j])
            cost += unit_cost(r[i, j], a.alpha[j], a.beta[j], a.life[j]) * a.cost_factor[j, n[i, j]]
            volume += a.volume[j, n[i, j]]
            weight += a.weight[j, n[i, j]]
        q = min(chance_of(FAILED, a.nodes, fails, works, scratch), 1.0)
        reliability = 1.0 - q if q < 0.5 else chance_of(WORKING, a.nodes, fails, works, scratch)
        values[i, RELIABILITY], values[i, UNRELIABILITY] = reliability, q
        values[i, COST], values[i, VOLUME], values[i, WEIGHT] = cost, volume, weight
        feasible[i] = within_limits(a, reliability, q, cost, volume, weight)
    return values, feasible
