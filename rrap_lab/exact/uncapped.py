"""How many units are enough where the user set no n_max, and the proof that more would not help.

Take away all but n units of a subsystem. The design then uses no more of anything. It fails where it did not
before only if too few of those n units last, and none lasts less than a running unit of the worst part at its
lowest r. So the chance that n such units fail as an active group bounds all that further units can save:
under every law, for any mix, and on any structure. A cap is high enough once that chance is negligible, or
once the limits leave no room for another unit.
"""

from bisect import bisect_left

import numpy as np

from rrap_core._plumbing.arrays import Floats
from rrap_core.model.design import Design
from rrap_core.model.laws import active, growth_table
from rrap_core.model.listing import rooms
from rrap_core.model.options import Offer
from rrap_core.model.problem import Problem
from rrap_core.model.question import Question, use_of_more
from rrap_core.model.subsystem import MAX_UNITS
from rrap_lab.exact.targets import GAP, NEGLIGIBLE, PERFECT


def all_capped(problem: Problem) -> bool:
    return all(subsystem.capped for subsystem in problem.subsystems)


def rival_limits(problem: Problem, question: Question, known: Design | None = None) -> Floats:
    """The most of each resource that a design may take, if it is to be a better answer than one `known`."""
    limits = problem.limit_vector()
    limits[0] = min(limits[0], question.money)
    if known and question.budget is None:
        for name in question.minimise if question.is_front else question.minimise[:1]:
            limits[problem.resources.index(name)] = known.use[name]
    return limits


def enough_units(problem: Problem, limits: Floats, unreliability: float) -> dict[str, int]:
    """Caps past which more units do not fit, or gain nothing beside this unreliability. At most MAX_UNITS."""
    negligible = NEGLIGIBLE * max(unreliability, PERFECT) / len(problem.offers)
    return {
        offer.subsystem.name: _enough(offer, room, negligible) for offer, room in _uncapped(problem, limits)
    }


def _enough(offer: Offer, room: Floats, negligible: float) -> int:
    worst = int(offer.fails.argmax())
    counts = range(offer.least, min(_most_units(offer, room), MAX_UNITS))
    return offer.least + bisect_left(counts, True, key=lambda n: _run_out(offer, worst, n) <= negligible)


def saved_past_the_limit(problem: Problem, limits: Floats) -> dict[str, float]:
    """For each subsystem with room for over MAX_UNITS: the most unreliability that this could save."""
    return {
        offer.subsystem.name: _saved_past_the_limit(offer)
        for offer, room in _uncapped(problem, limits)
        if _most_units(offer, room) > MAX_UNITS
    }


def in_doubt(problem: Problem, limits: Floats, unreliability: float) -> str | None:
    """The subsystem in which more than MAX_UNITS could do most, if that could show in this unreliability."""
    saved = saved_past_the_limit(problem, limits)
    if unreliability <= PERFECT or sum(saved.values()) <= GAP / 2 * unreliability:
        return None
    return max(saved, key=saved.__getitem__)


def needs_more(problem: Problem, question: Question, design: Design) -> str | None:
    """A subsystem in which more than MAX_UNITS might give a better answer than this design."""
    if all_capped(problem):
        return None
    return in_doubt(problem, rival_limits(problem, question, design), design.unreliability)


def _uncapped(problem: Problem, limits: Floats) -> list[tuple[Offer, Floats]]:
    """The subsystems with no n_max, each with the most that the others leave it of each resource."""
    places = zip(problem.offers, rooms(problem.offers, limits), strict=True)
    return [(offer, room) for offer, room in places if not offer.subsystem.capped]


def _run_out(offer: Offer, part: int, n: int) -> float:
    """The chance that too few of n running units of a part last."""
    return active(float(offer.works[part]), float(offer.fails[part]), n, offer.subsystem.required)[0]


def _owned(offer: Offer) -> int:
    return sum(part.owned for part in offer.subsystem.parts)


def _most_units(offer: Offer, room: Floats) -> int:
    """No option that fits has more. Past MAX_UNITS, it says only that there is room for more than those."""
    for_sale = use_of_more(offer)
    if not len(for_sale):
        return _owned(offer)
    return _owned(offer) + _fitting(offer, for_sale.min(axis=0), room)


def _fitting(offer: Offer, unit_use: Floats, room: Floats) -> int:
    """How many units fit in the room, up to one more than MAX_UNITS."""
    use = growth_table(offer.growth, MAX_UNITS + 1, len(room))[1:] * unit_use
    return int((use <= room).all(axis=1).sum())


def _saved_past_the_limit(offer: Offer) -> float:
    """So many units can be cut down to MAX_UNITS, or swapped for what they would buy of a better part."""
    saved = [_run_out(offer, part, MAX_UNITS) for part in range(len(offer.kinds))]
    for_sale = use_of_more(offer)
    if max(saved) <= PERFECT or not len(for_sale):
        return max(saved)
    bought = max(MAX_UNITS + 1 - _owned(offer), 0)
    freed = growth_table(offer.growth, bought, for_sale.shape[1])[bought] * for_sale.min(axis=0)
    stages = np.array([unit.law.stages for unit in offer.kinds])
    for better, unit in enumerate(offer.kinds):
        n = min(_fitting(offer, offer.unit_use[better], freed), MAX_UNITS)
        if unit.price and n >= offer.least:
            is_worse = (offer.fails >= unit.fails) & (stages == unit.law.stages)
            saved = np.where(is_worse, np.minimum(saved, _run_out(offer, better, n)), saved).tolist()
    return max(saved)
