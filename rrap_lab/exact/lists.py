"""Which options a solver is given. Where mixes are very many, a question needs only some of them."""

import math
from collections.abc import Callable

import numpy as np

from rrap_core._plumbing.arrays import Floats
from rrap_core.model.arrays import Arrays
from rrap_core.model.listing import most_units, rooms, worth_having
from rrap_core.model.problem import Problem
from rrap_core.model.question import has_free_r
from rrap_lab.exact.fixed_r.mixes import FEW, Wanted, list_mixes
from rrap_lab.exact.flows import in_series

FEW_MIXES = 1500  # in a subsystem: these are quicker to list whole than to choose from
MANY_MIXES = 300_000  # and past these it is not worth trying
MOST_KEPT = 60_000  # partial mixes of a subsystem that requires one unit


def can_be_priced(problem: Problem) -> bool:
    """Whether a `Shortlist` serves: every r is fixed, and every subsystem is in series."""
    diagram = problem.diagram
    return in_series(diagram) and len(diagram) == len(problem.names) + 2 and not has_free_r(problem)


def count_mixes(problem: Problem) -> float:
    """At most how many mixes fit in any subsystem. One with several required units counts for more."""
    offers = problem.offers
    counts = [0]
    if any(offer.subsystem.mixes for offer in offers):
        for offer, room in zip(offers, rooms(offers, problem.limit_vector()), strict=True):
            most = most_units(offer, room) if offer.subsystem.mixes else 0
            counts.append(math.comb(most + len(offer.kinds), most) * offer.subsystem.required**2)
    return max(counts)


def within_reach(
    problem: Problem,
    limits: Floats,
    spared: tuple[str, ...],
    negligible: float,
    checkpoint: Callable[[], None],
) -> Arrays:
    """The options within these limits, less the mixes whose last units gain next to nothing.

    For any design within the limits, the lists hold one that uses no more, and whose unreliability is higher
    by at most `negligible`. What a mix uses counts only if it is limited, or is to be `spared`.
    """
    offers = problem.offers
    lists = []
    complete = True
    matters = np.isfinite(limits) | np.isin(problem.resources, spared)
    with_cost = matters | np.isin(problem.resources, "cost")  # which settles ties
    for offer, room in zip(offers, rooms(offers, limits), strict=True):
        mixes = None
        if offer.subsystem.mixes:
            wanted = Wanted(room, matters, np.zeros(len(limits)), enough=negligible / len(offers))
            width = MOST_KEPT // offer.subsystem.required if complete else FEW
            mixes, skipped = list_mixes(offer, wanted, width, checkpoint)
            complete &= skipped == math.inf
        lists.append(worth_having(offer, room, with_cost, mixes))
    return problem.arrays_of(lists, complete)
