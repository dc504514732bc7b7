"""A problem as flat tables of options, and the evaluator that measures every design that is reported."""

import sys
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from rrap_core._plumbing.arrays import Bools, Floats, Ints
from rrap_core._plumbing.callbacks import Callbacks, call_back
from rrap_core._plumbing.compiled import kernel, portable_inline
from rrap_core.model.laws import (
    COST,
    RELIABILITY,
    TOLERANCE,
    UNRELIABILITY,
    Chances,
    Law,
    active,
    subsystem_law,
    unit_cost,
)
from rrap_core.model.options import Offer, Options
from rrap_core.structure.evaluation import FAILED, WORKING, chance_of

LAST_BIT = 1.2e-16  # of a reliability near 1
STEPS_PER_OPTION = 3  # roughly, in plain Python
STEPS_PER_CURVE = 20  # the same, for each unit that is required where r is free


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
    custom_law: Bools  # whether r is free, and a user's function gives the unreliability
    custom_cost: Bools  # the same, for the cost
    callbacks: Callbacks  # those functions: subsystem j's are at 2j and 2j + 1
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
            curves = self.required[self.free].sum()
            steps = STEPS_PER_OPTION * len(self.free) + STEPS_PER_CURVE * curves + len(self.nodes)
            evaluate = evaluate_designs.suited_to(len(n) * steps)
        return evaluate(self, np.ascontiguousarray(n, np.int64), np.ascontiguousarray(r, float))

    def curves(self, j: int, rows: Ints, r: Floats) -> tuple[Floats, Floats, Floats]:
        """The chances of failing and of working, and the cost, of subsystem j's rows, each at its own r."""
        follow = _follow_curves.suited_to(len(rows) * STEPS_PER_CURVE * self.required[j])
        return follow(self, int(j), np.ascontiguousarray(rows, np.int64), np.ascontiguousarray(r, float))


def tabulate(
    offers: Sequence[Offer],
    lists: Sequence[Options],
    nodes: Ints,
    limits: Floats,
    *,
    min_reliability: float,
    admit_reliability: float,
    admit_cost: float,
    complete: bool,
) -> Arrays:
    """Join the subsystems' lists of options."""
    listed = np.array([offer.subsystem.has_choice for offer in offers])
    n_min = np.where(listed, 1, [offer.subsystem.n_min for offer in offers]).astype(np.int64)
    sizes = np.array([len(options.r) for options in lists], np.int64)
    starts = sizes.cumsum() - sizes
    counts = np.zeros((sizes.sum(), max(len(offer.kinds) for offer in offers)), np.int64)
    for start, options in zip(starts, lists, strict=True):
        counts[start : start + len(options.r), : options.counts.shape[1]] = options.counts
    kinds = [offer.kinds[0] for offer in offers]  # where r is free, there is no other
    functions = [offer.subsystem.functions if offer.free else {} for offer in offers]
    return Arrays(
        n_min=n_min,
        n_max=n_min + sizes - 1,
        first=starts - n_min,
        listed=listed,
        free=np.array([offer.free for offer in offers]),
        r_min=np.array([unit.r_min for unit in kinds]),
        r_max=np.array([unit.r_max for unit in kinds]),
        alpha=np.array([unit.alpha for unit in kinds]),
        beta=np.array([unit.beta for unit in kinds]),
        life=np.array([unit.life for unit in kinds]),
        required=np.array([unit.law.required for unit in kinds], np.int64),
        laws=np.array([unit.law for unit in kinds], float),
        only_active=np.array([_is_only_active(offer) for offer in offers]),
        custom_law=np.array(["unreliability" in given for given in functions]),
        custom_cost=np.array(["cost" in given for given in functions]),
        callbacks=Callbacks([given.get(key) for given in functions for key in ("unreliability", "cost")]),
        units=counts.sum(axis=1),
        counts=counts,
        standby=np.concatenate([options.standby for options in lists]),
        r=np.concatenate([options.r for options in lists]),
        fails=np.concatenate([options.fails for options in lists]),
        works=np.concatenate([options.works for options in lists]),
        use=np.concatenate([options.use for options in lists]),
        nodes=nodes,
        limits=limits,
        max_cost=float(limits[0]),
        max_volume=float(limits[1]),
        max_weight=float(limits[2]),
        min_reliability=min_reliability,
        admit_reliability=admit_reliability,
        admit_cost=admit_cost,
        complete=bool(complete),
    )


def _is_only_active(offer: Offer) -> bool:
    law = offer.kinds[0].law
    if "unreliability" in offer.subsystem.functions:
        return False
    return offer.subsystem.strategy == "active" and law.common_cause == 0 and law.rate_factor == 1


@portable_inline
def law_of(laws: Floats, j: int) -> Law:
    return Law(
        required=int(laws[j, 0]),
        dormant=laws[j, 1],
        switch=laws[j, 2],
        once=laws[j, 3] > 0,
        stages=int(laws[j, 4]),
        common_cause=laws[j, 5],
        rate_factor=laws[j, 6],
        repaired=laws[j, 7] > 0,
        mixed=laws[j, 8] > 0,
    )


@portable_inline
def option_chances(a: Arrays, j: int, row: int, r: float) -> Chances:
    if not a.free[j]:
        return a.fails[row], a.works[row]
    if a.only_active[j]:  # the paper's case, for speed
        return active(r, 1.0 - r, a.units[row], a.required[j])
    if a.custom_law[j] and a.units[row] > 0:
        fails = call_back(a.callbacks, 2 * j, a.units[row], r)
        return fails, 1.0 - fails
    fails, works, _ = subsystem_law(law_of(a.laws, j), r, 1.0 - r, a.units[row], a.standby[row])
    return fails, works


@portable_inline
def option_cost(a: Arrays, j: int, row: int, r: float) -> float:
    if not a.free[j]:
        return a.use[row, 0]
    if a.custom_cost[j] and a.units[row] > 0:
        return call_back(a.callbacks, 2 * j + 1, a.units[row], r)
    return a.use[row, 0] * unit_cost(r, a.alpha[j], a.beta[j], a.life[j])


@kernel
def _follow_curves(a: Arrays, j: int, rows: Ints, r: Floats) -> tuple[Floats, Floats, Floats]:
    fails = np.empty(len(rows))
    works = np.empty(len(rows))
    cost = np.empty(len(rows))
    for i in range(len(rows)):
        fails[i], works[i] = option_chances(a, j, rows[i], r[i])
        cost[i] = option_cost(a, j, rows[i], r[i])
    return fails, works, cost


@portable_inline
def reliable_enough(least: float, reliability: float, unreliability: float) -> bool:
    """Near 1 the limit is held on the unreliability, to the last bit that the limit itself can carry."""
    slack = 1.0 + TOLERANCE
    return reliability * slack >= least and unreliability <= (1.0 - least) * slack + LAST_BIT


@kernel
def evaluate_designs(a: Arrays, n: Ints, r: Floats) -> tuple[Floats, Bools]:
    """For each row of n and r: the MEASURES, and whether it meets the limits (Eqs. 2-4)."""
    count, size = n.shape
    values = np.zeros((count, COST + len(a.limits)))
    feasible = np.empty(count, np.bool_)
    fails = np.empty(size)
    works = np.empty(size)
    scratch = np.empty(len(a.nodes))
    for i in range(count):
        for j in range(size):
            row = a.first[j] + n[i, j]
            fails[j], works[j] = option_chances(a, j, row, r[i, j])
            values[i, COST] += option_cost(a, j, row, r[i, j])
            for resource in range(1, len(a.limits)):
                values[i, COST + resource] += a.use[row, resource]
        q = min(chance_of(FAILED, a.nodes, fails, works, scratch), 1.0)
        reliability = 1.0 - q if q < 0.5 else chance_of(WORKING, a.nodes, fails, works, scratch)
        values[i, RELIABILITY] = reliability
        values[i, UNRELIABILITY] = q
        feasible[i] = reliable_enough(a.min_reliability, reliability, q)
        for resource in range(len(a.limits)):
            feasible[i] &= values[i, COST + resource] <= a.limits[resource] * (1.0 + TOLERANCE)
    return values, feasible
