"""A problem and a design in the terms that `exact` and `hybrid` work in.

Each option of each subsystem is a row, and a vector holds one row for each subsystem. An upgrade t stands for
r: it divides the hazard -ln r of the cheapest unit by exp(t), and so multiplies the cost by exp(beta t). A
design's loss is -ln R, which keeps its digits at both ends, and in a series system is a sum over subsystems.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from rrap_core._plumbing.arithmetic import hazard
from rrap_core._plumbing.arrays import Bools, Floats, Ints
from rrap_core.model.arrays import Arrays, law_of
from rrap_core.model.laws import Law, unit_cost
from rrap_core.model.listing import undominated
from rrap_core.structure.evaluation import FAILED, WORKING
from rrap_lab.exact.flows import in_series
from rrap_lab.exact.free_r.symmetry import families

TINY = 1e-300  # stands in for a chance of 0 under a logarithm
LEAST_ROOM = 1e-200  # stands in for a room of 0 in a division
HOPELESS = -math.log(TINY)  # the loss of a design that cannot work
FAILS, WORKS = np.array([FAILED, WORKING])  # as plain numbers, Numba would compile `flows` once for each


class Instance(NamedTuple):
    """Subsystem j has the rows from first[j] up to first[j + 1], by rising cost."""

    subsystem: Ints  # from here, over rows
    number: Ints  # the option's, in `Arrays`
    units: Ints  # 0 if the subsystem is left out, which is then its first row
    running: Ints  # from the start; the others wait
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
    size = len(a.free)
    matters = np.isin(np.arange(size), a.nodes[2:, 0])
    laws = [law_of(a.laws, j) for j in range(size)]
    options = [_options(a, j, laws[j], matters[j]) for j in range(size)]
    first = np.cumsum([0, *map(len, options)])
    j = np.repeat(np.arange(size), np.diff(first))
    number, running = np.concatenate(options).T.copy()
    rows = a.first[j] + number
    units = a.units[rows]

    r_range = np.column_stack([a.r_min, a.r_max])
    hazards = np.array([[hazard(r) for r in ends] for ends in r_range.tolist()])
    use = a.use[rows]
    prices = [*map(unit_cost, *(column.tolist() for column in (a.r_min, a.alpha, a.beta, a.life)))]
    use[:, 0] *= np.where(a.free, prices, 1.0)[j]
    is_independent = np.array([law.common_cause == 0 and law.rate_factor == 1 for law in laws])
    curves: dict[str, Any] = {
        "units": units,
        "running": running,
        "plain": (running == units) & is_independent[j],
        "hazard": hazards[j, 0],
        "span": np.log(hazards[:, 0] / hazards[:, 1])[j] * matters[j] * (units > 0),
        "beta": a.beta[j],
        "chances": np.column_stack([a.fails[rows], a.works[rows]]),
        "use": use,
    }
    traits = np.split(np.column_stack([*curves.values(), a.laws[j], matters[j]]), first[1:-1])
    return Instance(
        subsystem=j,
        number=number,
        **curves,
        doubt=np.zeros(len(j)),
        first=first,
        laws=a.laws,
        r_range=r_range,
        matters=matters.astype(float),
        family=families([trait.tobytes() for trait in traits], a.nodes),
        nodes=a.nodes,
        series=in_series(a.nodes),
    )


def _options(a: Arrays, j: int, law: Law, matters: bool) -> Ints:
    """A subsystem's rows, each as its option's number and how many units run from the start.

    The mixed strategy takes the least of several smooth curves, so each of those is a row.
    """
    numbers = _worth_trying(a, j, law, matters)
    units = a.units[a.first[j] + numbers]
    running = np.where(a.standby[a.first[j] + numbers], np.minimum(units, law.required), units)
    if not (law.mixed and law.switch < 1 and a.free[j] and matters):
        return np.column_stack([numbers, running])
    ranges = zip(numbers, running, units, strict=True)
    return np.array([(number, m) for number, fewest, n in ranges for m in range(fewest, n + 1)])


def _worth_trying(a: Arrays, j: int, law: Law, matters: bool) -> Ints:
    """The numbers of a subsystem's options by rising cost, less those that repeat one or can gain nothing."""
    numbers = np.arange(a.n_min[j], a.n_max[j] + 1)
    numbers = numbers[a.use[a.first[j] + numbers, 0].argsort(kind="stable")]  # a user's cost may fall with n
    units, standby, use = (table[a.first[j] + numbers] for table in (a.units, a.standby, a.use))
    if not matters:
        rises = not a.listed[j] and (use >= use[0]).all()
        return numbers[:1] if rises else numbers[undominated(use)]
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
