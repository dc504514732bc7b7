"""A problem as flat tables of options, and the evaluator that measures every design that is reported."""

import sys
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from rrap_core._plumbing.arrays import Bools, Floats, Ints
from rrap_core._plumbing.compiled import kernel, portable_inline
from rrap_core.model.laws import (
    COST,
    RELIABILITY,
    TOLERANCE,
    UNRELIABILITY,
    Chances,
    Law,
    active,
    subsystem_chances,
    unit_cost,
)
from rrap_core.model.options import Offer, Options
from rrap_core.structure.evaluation import FAILED, WORKING, chance_of


class Arrays(NamedTuple):
    """A problem as the kernels see it.

    A design is a number n and an r for each subsystem. Subsystem j's option n is the row first[j] + n of the
    tables. n counts units, except where options are `listed`: there it is a place in the list, from 1.
    """

    n_min: Ints  # from here, over subsystems
    n_max: Ints
    first: Ints
    listed: Bools
    free: Bools  # whether r is to be chosen; if not, it is ignored
    r_min: Floats
    r_max: Floats
    alpha: Floats  # one unit costs alpha * (life / -ln r) ** beta
    beta: Floats
    life: Floats
    required: Ints
    laws: Floats  # the fields of `Law`
    only_active: Bools  # whether `active` is the whole law
    units: Ints  # from here, over rows: the fields of `Options`
    counts: Ints
    standby: Bools
    r: Floats
    fails: Floats
    works: Floats
    use: Floats
    nodes: Ints  # the decision diagram
    limits: Floats  # over resources; an absent upper limit is infinite, an absent lower limit is 0
    max_cost: float
    max_volume: float
    max_weight: float
    min_reliability: float
    admit_reliability: float  # Eq. 17
    admit_cost: float
    complete: bool  # False if a list of options was too long, and was thinned

    def measure(self, n: Ints, r: Floats) -> tuple[Floats, Bools]:
        """`evaluate_designs`, for n and r within their bounds. A small job is not worth loading Numba for."""
        evaluate: Any = evaluate_designs
        if "numba" not in sys.modules:
            steps = 3 * len(self.free) + 20 * self.required[self.free].sum() + len(self.nodes)
            evaluate = evaluate_designs.suited_to(len(n) * steps)
        return evaluate(self, np.ascontiguousarray(n, np.int64), np.ascontiguousarray(r, float))


def tabulate(
    offers: Sequence[Offer],
    lists: Sequence[Options],
    nodes: Ints,
    limits: Floats,
    bars: tuple[float, float, float],
    complete: bool,
) -> Arrays:
    """Join the lists. `bars` are the lower limit on reliability, and Eq. 17's two."""
    listed = np.array([offer.subsystem.has_choice for offer in offers])
    n_min = np.where(listed, 1, [offer.subsystem.n_min for offer in offers]).astype(np.int64)
    sizes = np.array([len(options.r) for options in lists], np.int64)
    starts = sizes.cumsum() - sizes
    counts = np.zeros((sizes.sum(), max(len(offer.kinds) for offer in offers)), np.int64)
    for start, options in zip(starts, lists, strict=True):
        counts[start : start + len(options.r), : options.counts.shape[1]] = options.counts
    alpha, beta, life, r_min, r_max = np.array([offer.kinds[0][:5] for offer in offers]).T.copy()
    laws = [offer.kinds[0].law for offer in offers]
    only_active = [
        offer.subsystem.strategy == "active" and (law.common_cause, law.rate_factor) == (0, 1)
        for offer, law in zip(offers, laws, strict=True)
    ]
    standby, r, fails, works, use = map(np.concatenate, zip(*(options[1:] for options in lists), strict=True))
    max_cost, max_volume, max_weight = limits[:3].tolist()
    return Arrays(
        n_min, n_min + sizes - 1, starts - n_min, listed, r_min < r_max, r_min, r_max, alpha, beta, life,
        required=np.array([law.required for law in laws], np.int64), laws=np.array(laws, float),
        only_active=np.array(only_active), units=counts.sum(axis=1), counts=counts, standby=standby, r=r,
        fails=fails, works=works, use=use, nodes=nodes, limits=limits, max_cost=max_cost,
        max_volume=max_volume, max_weight=max_weight, min_reliability=bars[0], admit_reliability=bars[1],
        admit_cost=bars[2], complete=bool(complete),
    )  # fmt: skip


@portable_inline
def law_of(laws: Floats, j: int) -> Law:
    v = laws
    return Law(int(v[j, 0]), v[j, 1], v[j, 2], v[j, 3] > 0, int(v[j, 4]), v[j, 5], v[j, 6], v[j, 7] > 0)


@portable_inline
def option_chances(a: Arrays, j: int, row: int, r: float) -> Chances:
    if not a.free[j]:
        return a.fails[row], a.works[row]
    if a.only_active[j]:  # the paper's case, for speed
        return active(r, 1.0 - r, a.units[row], a.required[j])
    return subsystem_chances(law_of(a.laws, j), r, 1.0 - r, a.units[row], a.standby[row])


@portable_inline
def option_cost(a: Arrays, j: int, row: int, r: float) -> float:
    return a.use[row, 0] * (unit_cost(r, a.alpha[j], a.beta[j], a.life[j]) if a.free[j] else 1.0)


@portable_inline
def reliable_enough(least: float, reliability: float, unreliability: float) -> bool:
    """Near 1 the limit is held on the unreliability, to the last bit that the limit itself can carry."""
    slack = 1.0 + TOLERANCE
    return reliability * slack >= least and unreliability <= (1.0 - least) * slack + 1.2e-16


@kernel
def evaluate_designs(a: Arrays, n: Ints, r: Floats) -> tuple[Floats, Bools]:
    """For each row of n and r: the MEASURES, and whether it meets the limits (Eqs. 2-4)."""
    count, size = n.shape
    values, feasible = np.zeros((count, COST + len(a.limits))), np.empty(count, np.bool_)
    fails, works, scratch = np.empty(size), np.empty(size), np.empty(len(a.nodes))
    for i in range(count):
        for j in range(size):
            row = a.first[j] + n[i, j]
            fails[j], works[j] = option_chances(a, j, row, r[i, j])
            values[i, COST] += option_cost(a, j, row, r[i, j])
            for resource in range(1, len(a.limits)):
                values[i, COST + resource] += a.use[row, resource]
        q = min(chance_of(FAILED, a.nodes, fails, works, scratch), 1.0)
        reliability = 1.0 - q if q < 0.5 else chance_of(WORKING, a.nodes, fails, works, scratch)
        values[i, RELIABILITY], values[i, UNRELIABILITY] = reliability, q
        feasible[i] = reliable_enough(a.min_reliability, reliability, q)
        for resource in range(len(a.limits)):
            feasible[i] &= values[i, COST + resource] <= a.limits[resource] * (1.0 + TOLERANCE)
    return values, feasible
