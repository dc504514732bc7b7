"""A problem and a design in the terms that `exact` and `hybrid` work in.

A subsystem's upgrade t stands for its r: it divides the hazard -ln r of the cheapest unit by exp(t). A
design's loss is -ln R, which keeps its digits at both ends, and in a series system is a sum over subsystems.
"""

import math
import random
from typing import NamedTuple

import numpy as np

from rrap_core._plumbing.arithmetic import hazard, power
from rrap_core._plumbing.arrays import Floats, Ints
from rrap_core._plumbing.compiled import inline, kernel
from rrap_core._plumbing.errors import InputError
from rrap_core.model.arrays import Arrays
from rrap_core.model.laws import active, unit_cost
from rrap_core.structure.evaluation import in_series

TIE = 1e-10  # designs that differ by less, in proportion, count as equal
CLOSE = 1e-7  # redundancy vectors that could gain less than this share are not told apart
MARGIN = 1e-9  # for rounding, on every bound and before anything is ruled out
PERFECT = 1e-280  # a loss too near underflow to be worth lowering
MOST_IN_SERIES, MOST_IN_NETWORK = 100, 20  # subsystems, for `exact`


class Instance(NamedTuple):
    hazard: Floats  # at t = 0
    span: Floats  # the largest t
    r_min: Floats
    r_max: Floats
    n_min: Ints
    n_max: Ints
    beta: Floats
    required: Ints
    use: Floats  # over (subsystem, n, resource): cost at t = 0, volume and weight
    matters: Floats  # 0 for a subsystem that the system never needs, else 1
    family: Ints  # the same number for subsystems that can swap places
    nodes: Ints
    series: bool


class Solution(NamedTuple):
    """A design within the limits on volume and weight."""

    loss: float
    cost: float
    n: Ints
    t: Floats
    r: Floats
    losses: Floats  # each subsystem's own
    importance: Floats  # the system's loss per unit of those
    multiplier: float  # the loss that one more unit of money would save; 0 if there was nothing to split
    bound: float | None = None  # on the loss of any design that costs no more

    def beats(self, other: "Solution") -> bool:
        """Ties go to the cheaper design, and then to the one whose n sorts first, on every machine."""
        for mine, theirs in (self.loss, other.loss), (self.cost, other.cost):
            if abs(mine - theirs) > TIE * theirs:
                return mine < theirs
        return self.n.tolist() < other.n.tolist()


@kernel
def _unit_terms(a: Arrays, r: Floats) -> tuple[Floats, Floats]:
    hazards, multipliers = np.empty(len(r)), np.empty(len(r))
    for j in range(len(r)):
        hazards[j], multipliers[j] = (
            max(hazard(r[j]), 1e-300),
            unit_cost(r[j], a.alpha[j], a.beta[j], a.life[j]),
        )
    return hazards, multipliers


def new_instance(a: Arrays) -> Instance:
    if a.listed.any() or not a.only_active.all() or len(a.limits) > 3 or not a.n_min.all():
        raise InputError("exact and hybrid do not take this problem's keys yet")
    matters = np.isin(np.arange(len(a.alpha)), a.nodes[2:, 0])
    r_min = np.where(a.beta == 0, a.r_max, a.r_min)  # where the best r comes free
    r_max, n_max = np.where(matters, a.r_max, r_min), np.where(matters, a.n_max, a.n_min)
    hazards, multipliers = _unit_terms(a, r_min)
    span = np.log(hazards / _unit_terms(a, r_max)[0])
    use = a.use[a.first[:, None] + np.clip(np.arange(a.n_max.max() + 1), a.n_min[:, None], a.n_max[:, None])]
    use[:, :, 0] *= np.where(a.free, multipliers, 1.0)[:, None]
    traits = np.column_stack(
        [matters, hazards, span, a.beta, a.required, a.n_min, n_max, *np.moveaxis(use, 2, 0)]
    )
    laws = a.beta, a.required, use, matters.astype(float), _families(traits, a.nodes)
    return Instance(hazards, span, r_min, r_max, a.n_min, n_max, *laws, a.nodes, in_series(a.nodes))


def _families(traits: Floats, nodes: Ints) -> Ints:
    """For each subsystem, the first that has the same traits and whose place it could take."""
    family, heads, series = np.arange(len(traits)), dict[bytes, list[int]](), in_series(nodes)
    for j, row in enumerate(traits if series or len(traits) <= MOST_IN_NETWORK else []):
        alike = heads.setdefault(row.tobytes(), [])
        family[j] = next((k for k in alike if series or _swappable(nodes, j, k)), j)
        if family[j] == j:
            alike.append(j)
    return family


def _swappable(nodes: Ints, j: int, k: int) -> bool:
    """Whether the system fares the same with only j of the two working as with only k, whatever the rest do.

    Both chances are polynomials in the rest, so they are compared at one point, in whole numbers too large to
    agree by luck.
    """
    draw, results = random.Random(0), []
    chances = [draw.getrandbits(128) for _ in range(MOST_IN_NETWORK)]
    for chances[j], chances[k] in (0, 1), (1, 0):
        values = [0, 1]
        for i, low, high in nodes[2:].tolist():
            values.append(values[low] + chances[i] * (values[high] - values[low]))
        results.append(values[-1])
    return results[0] == results[1]


def usage(s: Instance, n: Ints) -> Floats:
    """The least cost, the volume and the weight of a redundancy vector."""
    return s.use[np.arange(len(n)), n].sum(axis=0)


@inline
def subsystem_loss(q: float, p: float) -> float:
    return -math.log1p(-q) if q < 0.5 else -math.log(max(p, 1e-300))


@inline
def subsystem_law(x: float, n: int, required: int) -> tuple[float, float, float]:
    """For units of hazard x = -ln r: a subsystem's unreliability q, its reliability, and dq / d ln x."""
    r = math.exp(-x)
    f = 1.0 - r if x > 0.05 else -math.expm1(-x)
    q, p = active(r, f, n, required)
    ways = float(n)
    for k in range(1, required):
        ways *= (n - k) / k
    return q, p, x * ways * power(r, required) * power(f, n - required)


@inline
def upgraded_cost(cost: float, beta: float, upgrade: float) -> float:
    """What `cost` becomes when the units' hazard is divided by exp(upgrade)."""
    return cost * math.exp(beta * upgrade)


@inline
def upgrade_for(cost: float, beta: float, spend: float) -> float:
    """Its inverse: the upgrade that raises `cost` to `spend`."""
    return math.log(spend / cost) / beta
