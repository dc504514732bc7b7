"""A problem and a design in the terms that `exact` and `hybrid` work in.

Each option of each subsystem is a row, and a vector holds one row for each subsystem. An upgrade t stands for
r: it divides the hazard -ln r of the cheapest unit by exp(t), and so multiplies the cost by exp(beta t). A
design's loss is -ln R, which keeps its digits at both ends, and in a series system is a sum over subsystems.
"""

import math
from typing import NamedTuple

import numpy as np

from rrap_core._plumbing.arithmetic import hazard
from rrap_core._plumbing.arrays import Bools, Floats, Ints
from rrap_core.model.arrays import Arrays, law_of
from rrap_core.model.laws import unit_cost
from rrap_core.model.listing import undominated
from rrap_core.structure.evaluation import FAILED, WORKING
from rrap_lab.exact.flows import in_series
from rrap_lab.exact.free_r.symmetry import families

TINY = 1e-300  # stands in for a chance of 0 under a logarithm
HOPELESS = -math.log(TINY)  # the loss of a design that cannot work
FAILS, WORKS = np.array([FAILED, WORKING])  # as plain numbers, Numba would compile `flows` once for each


class Instance(NamedTuple):
    """Subsystem j has the rows from first[j] up to first[j + 1], by rising cost."""

    subsystem: Ints  # from here, over rows
    number: Ints  # the option's, in `Arrays`
    units: Ints  # 0 if the subsystem is left out, which is then its first row
    standby: Bools
    plain: Bools  # whether `laws.active` is the whole law
    hazard: Floats  # at t = 0
    span: Floats  # the largest t, which is 0 if r is not to be chosen
    beta: Floats
    chances: Floats  # of failing and of working, at t = 0
    use: Floats  # of each resource, with the cost at t = 0 first
    doubt: Floats  # 0 but for some of `convexity.Pieces`
    first: Ints  # from here, over subsystems
    laws: Floats
    r_range: Floats
    matters: Floats  # 0 for a subsystem that the system never needs, else 1
    family: Ints  # the same number for subsystems that can swap places
    nodes: Ints
    series: bool


class Solution(NamedTuple):
    """A design within the limits on every resource but cost."""

    loss: float
    cost: float
    n: Ints  # its vector
    t: Floats
    r: Floats
    losses: Floats  # each subsystem's own
    importance: Floats  # the system's loss per unit of those
    multiplier: float  # the loss that one more unit of money would save; 0 if there was nothing to allocate
    bound: float | None = None  # on the loss of any design that costs no more


def new_instance(a: Arrays) -> Instance:
    matters = np.isin(np.arange(len(a.free)), a.nodes[2:, 0])
    numbers = [_worth_trying(a, j, matters[j]) for j in range(len(matters))]
    first = np.cumsum([0, *map(len, numbers)])
    j, number = np.repeat(np.arange(len(numbers)), np.diff(first)), np.concatenate(numbers)
    rows = a.first[j] + number
    units, standby = a.units[rows], a.standby[rows] & (a.units[rows] > a.required[j])

    r_range = np.column_stack([a.r_min, a.r_max])
    hazards = np.array([[hazard(r) for r in ends] for ends in r_range.tolist()])
    span = np.log(hazards[:, 0] / hazards[:, 1])[j] * matters[j] * (units > 0)
    use, chances = a.use[rows], np.column_stack([a.fails[rows], a.works[rows]])
    prices = [*map(unit_cost, *(column.tolist() for column in (a.r_min, a.alpha, a.beta, a.life)))]
    use[:, 0] *= np.where(a.free, prices, 1.0)[j]
    laws = [law_of(a.laws, i) for i in range(len(matters))]
    plain = ~standby & np.array([law.common_cause == 0 and law.rate_factor == 1 for law in laws])[j]

    curves = units, standby, plain, hazards[j, 0], span, a.beta[j], chances, use
    traits = np.split(np.column_stack([*curves, a.laws[j], matters[j]]), first[1:-1])
    family = families([trait.tobytes() for trait in traits], a.nodes)
    subsystems = first, a.laws, r_range, matters.astype(float), family
    return Instance._make([j, number, *curves, np.zeros(len(j)), *subsystems, a.nodes, in_series(a.nodes)])


def _worth_trying(a: Arrays, j: int, matters: bool) -> Ints:
    """The numbers of a subsystem's options, less those that only repeat another or can gain nothing."""
    numbers, law = np.arange(a.n_min[j], a.n_max[j] + 1), law_of(a.laws, j)
    units, standby, use = (table[a.first[j] + numbers] for table in (a.units, a.standby, a.use))
    if not matters:
        return numbers[undominated(use)] if a.listed[j] else numbers[:1]
    working = units > 0
    if a.free[j] and a.listed[j]:  # spares may run or wait, which can come to the same thing
        working &= ~standby | ((units > law.required) & (law.dormant < 1 or law.switch < 1))
    return np.concatenate([numbers[units == 0][:1], numbers[working]])


def usage(inst: Instance, n: Ints) -> Floats:
    """What a vector takes of each resource, with its cost at t = 0."""
    return inst.use[n].sum(axis=0)


def most_cost(inst: Instance) -> float:
    """What the dearest design costs."""
    dearest = inst.first[1:] - 1
    return float((inst.use[dearest, 0] * np.exp(inst.beta[dearest] * inst.span[dearest])).sum())
