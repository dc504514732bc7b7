"""The options worth having where there is a choice: those within the limits that no other dominates."""

import math
from collections.abc import Sequence
from functools import lru_cache
from itertools import combinations

import numpy as np

from rrap_core._plumbing.arrays import Bools, Floats, Ints
from rrap_core.model.laws import SMALLEST, units_working
from rrap_core.model.options import Offer, Options

MOST_MIXES = 3_000_000  # that are looked at in one step, shared among the subsystems that mix
LEAST_SHARE = 10_000  # of those, for one subsystem
USUAL_WIDTH = 10  # numbers for each partial mix: the share shrinks where there are more
LEAST_WIDE_SHARE = 1000
FEW_MIXES = 2000  # fewer partial mixes than this are not worth filtering
MOST_REQUIRED = 20  # with more units required, partial mixes have too many columns to be worth filtering
LEEWAY = 1e-9  # relative, on a limit: an option that misses only by rounding is kept


def undominated(points: Floats) -> Bools:
    """The rows that no other row matches or betters in every column. Of equal rows, the first stays."""
    import moocore

    varying = points.compress((points != points[0]).any(axis=0), axis=1)
    if varying.shape[1] < 2:  # moocore needs two columns
        varying = np.c_[varying, points[:, [0, 0]]]
    return moocore.is_nondominated(varying)


def list_options(offers: Sequence[Offer], limits: Floats, minimised: Bools) -> tuple[list[Options], bool]:
    """Every subsystem's options, and whether they are all that a best design could need."""
    if not any(offer.subsystem.has_choice for offer in offers):
        return [offer.by_count() for offer in offers], True
    matters = minimised | np.isfinite(limits)
    mixing = sum(offer.subsystem.mixes for offer in offers)
    allowance = max(LEAST_SHARE, MOST_MIXES // max(1, mixing))
    lists = []
    complete = True
    for offer, room in zip(offers, rooms(offers, limits), strict=True):
        mixes = None
        if offer.subsystem.mixes:
            mixes, none_skipped = _mixes(offer, room, matters, allowance)
            complete &= none_skipped
        lists.append(worth_having(offer, room, matters, mixes))
    return lists, complete


def rooms(offers: Sequence[Offer], limits: Floats) -> Floats:
    """For each subsystem, the most that the others leave of each resource."""
    least = np.array([offer.least_use() for offer in offers])
    return limits * (1 + LEEWAY) - (least.sum(axis=0) - least)


def _of_one_part(offer: Offer, room: Floats) -> Ints:
    """The counts that fit and take a single part, or none."""
    n = np.arange(offer.least, offer.subsystem.n_max + 1)
    one_each = np.eye(len(offer.kinds), dtype=np.int64)
    fits = np.asarray((offer.use_of_one_part <= room).all(axis=2))
    fits[0] = True  # so that there is always an option, to say what is in the way
    size, part = (fits & (n[:, None] <= offer.most)).nonzero()
    counts = n[size, None] * one_each[part]
    if offer.subsystem.n_min == 0:
        counts = np.concatenate([np.zeros_like(one_each[:1]), counts])
    return counts


def _candidates(offer: Offer, room: Floats, mixes: Ints | None) -> Options:
    """The options of one part, and these mixes, under each strategy that is allowed. Fewer units go first."""
    waiting = _of_one_part(offer, room)
    running = waiting if mixes is None else np.concatenate([waiting, mixes])
    if not len(running):  # no one part has enough units, so take the fewest from the first part on
        running = np.diff(np.minimum(offer.most.cumsum(), offer.least), prepend=0)[None]
    if offer.subsystem.spares_wait:
        running = running[:0]
    counts = running if offer.subsystem.strategy == "active" else np.concatenate([running, waiting])
    order = counts.sum(axis=1).argsort(kind="stable")
    return offer.options(counts.take(order, axis=0), standby=order >= len(running))


def worth_having(offer: Offer, room: Floats, matters: Bools, mixes: Ints | None = None) -> Options:
    """The undominated options, of one part or among these mixes. Of equals: the fewest units, running."""
    if not offer.subsystem.has_choice:
        return offer.by_count()
    found = _candidates(offer, room, mixes)
    odds = found.fails / np.maximum(found.works, SMALLEST)  # keeps its digits at both ends
    rows = np.arange(len(odds))
    if not offer.free:  # a curve that is the worse at one r may be the better at another
        rows = rows[undominated(np.column_stack([odds, found.use.compress(matters, axis=1)]))]
    rows = rows[np.lexsort((odds[rows], found.use[rows, 0]))]
    return Options._make(column.take(rows, axis=0) for column in found)


def most_units(offer: Offer, room: Floats) -> int:
    """No mix that fits has more."""
    least_use = offer.unit_use.min(axis=0)
    fitting = [left / use for left, use in zip(room.tolist(), least_use, strict=True) if use]
    bought = max(min(fitting, default=math.inf), 0)
    return int(min(bought + offer.owned.sum(), offer.subsystem.n_max))


@lru_cache(maxsize=256)
def _every_mix(kinds: int, least: int, most: int) -> Ints:
    bars = list(combinations(range(most + kinds), kinds))  # by stars and bars
    counts = np.diff(bars, prepend=-1) - 1
    units = counts.sum(axis=1)
    return counts[(counts.max(axis=1) < units) & (units >= least)]


def _mixes(offer: Offer, room: Floats, matters: Bools, allowance: int) -> tuple[Ints, bool]:
    """The counts of several parts that fit, and whether none was skipped."""
    kinds = len(offer.kinds)
    longest = most_units(offer, room)
    if math.comb(longest + kinds, kinds) <= FEW_MIXES and not offer.owned.any():
        counts = _every_mix(kinds, offer.least, longest)
        return counts[(counts @ offer.unit_use <= room).all(axis=1)], True
    width = max(USUAL_WIDTH, kinds + 2 * offer.subsystem.required)
    return _built_up(offer, room, matters, max(LEAST_WIDE_SHARE, allowance * USUAL_WIDTH // width))


def _built_up(offer: Offer, room: Floats, matters: Bools, allowance: int) -> tuple[Ints, bool]:
    """The same, one part at a time, from at most `allowance` partial mixes."""
    counts = np.zeros((1, len(offer.kinds)), np.int64)
    units = np.zeros(1, np.int64)
    use = np.zeros((len(room), 1))  # over (resource, mix)
    complete = True
    for part, unit_use in enumerate(offer.unit_use[:, :, None]):
        rows = _promising(offer, part, counts, units, use[matters])
        ways = _most_to_add(offer, part, room[:, None] - use, units)[rows] + 1  # to add 0, 1, ... or the most
        if ways.sum() > allowance:
            step = ways.sum() // allowance + 1
            rows = rows[::step]
            ways = ways[::step]
            complete = False
        rows = rows.repeat(ways)
        added = np.arange(len(rows)) - (ways.cumsum() - ways).repeat(ways)
        counts = counts.take(rows, axis=0)
        counts[:, part] = added
        units = units[rows] + added
        use = use.take(rows, axis=1) + unit_use * added
        if offer.owned[part]:
            use[0] -= unit_use[0] * np.minimum(added, offer.owned[part])
    is_mixed = counts.T.copy().max(axis=0) < units  # NumPy is far quicker down columns than along short rows
    return counts[is_mixed & (units >= offer.least)], complete


def _promising(offer: Offer, part: int, counts: Ints, units: Ints, use: Floats) -> Ints:
    """The partial mixes, of the parts before this one, that are worth adding to.

    One is dropped if another does as well whatever is added: one that is no likelier to have few units
    working, uses no more, leaves as much room under n_max, and is as near to n_min.
    """
    required = offer.subsystem.required
    if len(counts) <= FEW_MIXES or required > MOST_REQUIRED:
        return np.arange(len(counts))
    few_work = units_working(offer.works[:part], offer.fails[:part], counts, required)[:, :-1].cumsum(axis=1)
    return np.flatnonzero(undominated(np.c_[few_work, use.T, units, -np.minimum(units, offer.least)]))


def _most_to_add(offer: Offer, part: int, left: Floats, units: Ints) -> Ints:
    """How many units of a part each partial mix has room for. `left` is over (resource, mix)."""
    unit_use = offer.unit_use[part, :, None]
    used = unit_use[:, 0] > 0
    left[0] += offer.owned[part] * unit_use[0]
    affordable = (left[used] / unit_use[used]).min(axis=0, initial=offer.most[part])
    most = np.minimum(affordable, offer.subsystem.n_max - units)
    return np.maximum(most, 0).astype(np.int64)
