"""The options worth having where there is a choice: those within the limits that no other dominates."""

import math
from collections.abc import Sequence
from functools import lru_cache
from itertools import combinations

import numpy as np

from rrap_core._plumbing.arrays import Bools, Floats, Ints
from rrap_core.model.laws import growth_table, mixed
from rrap_core.model.options import Offer, Options

MOST_MIXES = 3_000_000  # that are looked at in one step, shared among the subsystems that mix
FEW_MIXES = 2000  # fewer partial mixes than this are not worth filtering


def undominated(points: Floats) -> Bools:
    """The rows that no other row matches or betters in every column. Of equal rows, the first stays."""
    import moocore

    varying = points.compress((points != points[0]).any(axis=0), axis=1)
    return moocore.is_nondominated(varying if varying.shape[1] > 1 else np.c_[varying, points[:, [0, 0]]])


def list_options(offers: Sequence[Offer], limits: Floats, minimised: Bools) -> tuple[list[Options], bool]:
    """Every subsystem's options, and whether they are all that a best design could need."""
    if not any(offer.subsystem.has_choice for offer in offers):
        return [offer.by_count() for offer in offers], True
    matters = minimised | np.isfinite(limits)
    allowance = max(10_000, MOST_MIXES // max(1, sum(offer.subsystem.mixes for offer in offers)))
    lists, complete = [], True
    for offer, room in zip(offers, rooms(offers, limits), strict=True):
        mixes, whole = _mixes(offer, room, matters, allowance) if offer.subsystem.mixes else (None, True)
        lists.append(worth_having(offer, room, matters, mixes))
        complete &= whole
    return lists, complete


def rooms(offers: Sequence[Offer], limits: Floats) -> Floats:
    """For each subsystem, the most that the others leave of each resource."""
    least = np.array([offer.least_use() for offer in offers])
    return limits * (1 + 1e-9) - (least.sum(axis=0) - least)


def _of_one_part(offer: Offer, room: Floats) -> Ints:
    """The counts that fit and take a single part, or none."""
    n, one_each = np.arange(offer.least, offer.subsystem.n_max + 1), np.eye(len(offer.kinds), dtype=np.int64)
    use = growth_table(offer.growth, n[-1], len(room))[n, None] * offer.unit_use
    use[:, :, 0] -= np.minimum(n[:, None], offer.owned) * offer.unit_use[:, 0]
    fits = (use <= room).all(axis=2)
    fits[0] = True  # so that there is always an option, to say what is in the way
    size, part = (fits & (n[:, None] <= offer.most)).nonzero()
    counts = n[size, None] * one_each[part]
    return counts if offer.subsystem.n_min else np.concatenate([0 * one_each[:1], counts])


def worth_having(offer: Offer, room: Floats, matters: Bools, mixes: Ints | None = None) -> Options:
    """The undominated options, of one part or among these mixes. Of equals: the fewest units, running."""
    if not offer.subsystem.has_choice:
        return offer.by_count()
    waiting = _of_one_part(offer, room)
    running = waiting if mixes is None else np.concatenate([waiting, mixes])
    if not len(running):  # no one part has enough units, so take the fewest from the first part on
        running = np.diff(np.minimum(offer.most.cumsum(), offer.least), prepend=0)[None]
    running = running[:0] if offer.subsystem.strategy == "standby" else running
    counts = running if offer.subsystem.strategy == "active" else np.concatenate([running, waiting])
    order = counts.sum(axis=1).argsort(kind="stable")
    found = offer.options(counts.take(order, axis=0), standby=order >= len(running))
    odds = found.fails / np.maximum(found.works, 1e-308)  # keeps its digits at both ends
    rows = np.arange(len(odds))
    if not offer.free:  # a curve that is the worse at one r may be the better at another
        rows = rows[undominated(np.column_stack([odds, found.use.compress(matters, axis=1)]))]
    rows = rows[np.lexsort((odds[rows], found.use[rows, 0]))]
    return Options._make(column.take(rows, axis=0) for column in found)


def most_units(offer: Offer, room: Floats) -> int:
    """No mix that fits has more."""
    fit = [left / use for left, use in zip(room.tolist(), offer.unit_use.min(axis=0), strict=True) if use]
    return int(min(max(min(fit, default=math.inf), 0) + offer.owned.sum(), offer.subsystem.n_max))


@lru_cache(maxsize=256)
def _every_mix(kinds: int, least: int, most: int) -> Ints:
    counts = np.diff(list(combinations(range(most + kinds), kinds)), prepend=-1) - 1  # by stars and bars
    return counts[(counts.max(axis=1) < counts.sum(axis=1)) & (counts.sum(axis=1) >= least)]


def _mixes(offer: Offer, room: Floats, matters: Bools, allowance: int) -> tuple[Ints, bool]:
    """The counts of several parts that fit, built up one part at a time, and whether none was skipped.

    A partial mix is dropped if another does as well whatever is added: one that is no likelier to have few
    units working, uses no more, leaves as much room under n_max, and is as near to n_min.
    """
    required, kinds, complete = offer.subsystem.required, len(offer.kinds), True
    if math.comb((longest := most_units(offer, room)) + kinds, kinds) <= FEW_MIXES and not offer.owned.any():
        counts = _every_mix(kinds, offer.least, longest)
        return counts[(counts @ offer.unit_use <= room).all(axis=1)], True
    allowance = max(1000, allowance * 10 // max(10, kinds + 2 * required))  # wide rows take more memory
    counts, units, use = np.zeros((1, kinds), np.int64), np.zeros(1, np.int64), np.zeros((len(room), 1))
    for part, unit_use in enumerate(offer.unit_use[:, :, None]):
        rows, used = np.arange(len(counts)), unit_use[:, 0] > 0
        if len(counts) > FEW_MIXES and required <= 20:
            few_work = mixed(offer.works[:part], offer.fails[:part], counts, required)[:, :-1].cumsum(axis=1)
            rows = rows[undominated(np.c_[few_work, use[matters].T, units, -np.minimum(units, offer.least)])]
        left, owned = room[:, None] - use, offer.owned[part]
        left[0] += owned * unit_use[0]
        affordable = (left[used] / unit_use[used]).min(axis=0, initial=offer.most[part])
        most = np.minimum(affordable, offer.subsystem.n_max - units)
        ways = np.maximum(most[rows], 0).astype(np.int64) + 1  # to add 0, 1, ... or the most of this part
        if ways.sum() > allowance:
            step = ways.sum() // allowance + 1
            rows, ways, complete = rows[::step], ways[::step], False
        rows = rows.repeat(ways)
        added = np.arange(len(rows)) - (ways.cumsum() - ways).repeat(ways)
        counts, units = counts.take(rows, axis=0), units[rows] + added
        counts[:, part], use = added, use.take(rows, axis=1) + unit_use * added
        if owned:
            use[0] -= unit_use[0] * np.minimum(added, owned)
    is_mixed = counts.T.copy().max(axis=0) < units  # NumPy is far quicker down columns than along short rows
    return counts[is_mixed & (units >= offer.least)], complete
