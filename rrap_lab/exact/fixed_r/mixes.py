"""The mixes of one subsystem that a question could need, built up one part at a time.

The value of a mix is its loss plus what it uses, at some prices. A partial mix is dropped if it is dominated,
or if its value is too high whatever is added. For that bound the added units are all alike, with the mean of
their prices and of their ln f: two units with the same product of f have the same chance that both fail, and
the least chance that either does if they are alike. Those means lie above the parts' lower convex hull.
"""

import itertools
import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from rrap_core._plumbing.arrays import Bools, Floats, Ints
from rrap_core.model.listing import undominated
from rrap_core.model.options import Offer
from rrap_core.model.subsystem import MAX_UNITS
from rrap_lab.exact.fixed_r.hulls import lower_hull
from rrap_lab.exact.fixed_r.tables import LEAST_FLOAT, NOISY_BITS
from rrap_lab.exact.fixed_r.work import BATCH
from rrap_lab.exact.targets import SMALLEST

FEW = 100  # fewer partial mixes are not worth filtering
GRADES = 24  # of units along the hull, where several are required
UNDER = 1 - 1e-11  # for the rounding of chances that are summed from logarithms
_LOG_FACTORIAL = np.array([math.lgamma(n + 1) for n in range(MAX_UNITS + 1)])


class Wanted(NamedTuple):
    """Mixes within the `room` and under this `value`. None grows once it fails as seldom as `enough`."""

    room: Floats
    matters: Bools
    prices: Floats
    value: float = math.inf
    enough: float = 0.0


class _Partial(NamedTuple):
    counts: Ints
    few_work: Floats  # the chances that 0, 1, ... units work, up to one fewer than are required
    use: Floats
    bound: Floats  # on the value of any mix that it leads to

    def only(self, rows: Ints | Bools | slice) -> "_Partial":
        return _Partial._make(column[rows] for column in self)


def list_mixes(
    offer: Offer, wanted: Wanted, width: int, checkpoint: Callable[[], None]
) -> tuple[Ints, float]:
    """Their counts, and the least value of any that `width` had no room for, or else infinity."""
    required = offer.subsystem.required
    price = offer.unit_use @ wanted.prices
    credit = offer.owned * offer.unit_use[:, 0] * wanted.prices[0]  # what a part's owned units save
    parts = _useful(offer, wanted.matters)
    most = offer.subsystem.n_max
    if cheapest := float(price[parts].min()):
        most = int(min(most, float(wanted.value + credit.sum()) / cheapest / UNDER))
    working = _binomial(offer.works, offer.fails, most, required)
    alone = _loss(working.sum(axis=2)) + price[:, None] * np.arange(most + 1)
    alone = alone[parts, min(offer.least, most) :].min(axis=1)
    parts = parts[np.lexsort((alone, credit[parts] == 0))]  # with the best buys first, least is left open
    nothing = np.zeros((1, len(price)), np.int64)
    mixes = _Partial(nothing, np.eye(1, required), np.zeros((1, len(wanted.room))), np.zeros(1))
    skipped = math.inf
    batch = max(1, BATCH // ((most + 1) * (required + len(price))))
    for step, part in enumerate(parts):
        later = parts[step + 1 :]
        found = []
        rest = _Rest(offer, price[later], offer.fails[later], most)
        for start in range(0, len(mixes.bound), batch):
            checkpoint()
            more = _extended(offer, wanted, mixes.only(slice(start, start + batch)), part, working[part])
            bound = (rest.least_value(more) + more.use @ wanted.prices) * UNDER - credit[later].sum()
            found.append(more._replace(bound=bound).only(bound < wanted.value))
            if sum(len(some.bound) for some in found) > 2 * width or start + batch >= len(mixes.bound):
                kept, dropped = _promising(offer, wanted, found, width)
                found = [kept]
                skipped = min(skipped, dropped)
                if skipped < wanted.value == math.inf:  # the list can prove nothing now
                    width = min(width, FEW)
        mixes = found[0]
        if not len(mixes.bound):
            break
    return mixes.counts[mixes.counts.max(axis=1) < mixes.counts.sum(axis=1)], skipped


def _useful(offer: Offer, matters: Bools) -> Ints:
    """The parts that are owned, or that no other can replace with gain."""
    rows = np.column_stack([offer.fails, -offer.works, offer.unit_use[:, matters]])
    useful = offer.owned > 0
    bought = np.flatnonzero(offer.owned == 0)
    if len(bought):
        useful[bought] = undominated(rows[bought])
    return np.flatnonzero(useful)


def _binomial(works: Floats, fails: Floats, most: int, required: int) -> Floats:
    """Over (part, n, k): the chance that k of n units work."""
    n = np.arange(most + 1)[:, None]
    k = np.arange(required)
    ways = np.where(k <= n, _LOG_FACTORIAL[n] - _LOG_FACTORIAL[k] - _LOG_FACTORIAL[abs(n - k)], -math.inf)
    up, down = np.log(np.maximum([works, fails], SMALLEST))[:, :, None, None]
    return np.exp(ways + k * up + (n - k) * down)


def _loss(fails: Floats) -> Floats:
    return -np.log1p(-np.minimum(fails, 1.0) * UNDER)


def _extended(offer: Offer, wanted: Wanted, mixes: _Partial, part: int, working: Floats) -> _Partial:
    """Each partial mix with 0, 1, ... more units of this part."""
    added = np.arange(min(len(working), offer.most[part] + 1))
    more = added[:, None] * offer.unit_use[part]
    more[:, 0] = np.maximum(added - offer.owned[part], 0) * offer.unit_use[part, 0]
    units = mixes.counts.sum(axis=1)[:, None] + added
    use = mixes.use[:, None] + more
    fits = (units < len(working)) & (use <= wanted.room).all(axis=2)
    if wanted.enough:
        fails = mixes.few_work @ working[added[:-1]].cumsum(axis=1)[:, ::-1].T
        fits[:, 1:] &= (fails > wanted.enough) | (units[:, :-1] < offer.least)
    old, new = fits.nonzero()
    counts = mixes.counts[old]
    before = mixes.few_work[old]
    alone = working[new]
    counts[:, part] = new
    few_work = before[:, :1] * alone
    for k in range(1, before.shape[1]):
        few_work[:, k:] += before[:, k, None] * alone[:, :-k]
    return _Partial(counts, few_work, use[old, new], mixes.bound[old])


def _promising(offer: Offer, wanted: Wanted, found: list[_Partial], width: int) -> tuple[_Partial, float]:
    """Up to `width` undominated mixes, and the lowest bound of any others."""
    mixes = _Partial(*map(np.concatenate, zip(*found, strict=True)))
    if len(mixes.bound) > FEW:
        units = mixes.counts.sum(axis=1)
        columns = np.column_stack([mixes.few_work.cumsum(axis=1), mixes.use[:, wanted.matters]])
        if offer.subsystem.required > 2:
            mixes = mixes.only(_sifted(columns, units, mixes.use[:, 0], offer.subsystem.required))
        else:
            mixes = mixes.only(undominated(np.c_[columns, units, -np.minimum(units, offer.least)]))
    if len(mixes.bound) <= width:
        return mixes, math.inf
    order = (np.maximum(mixes.bound, 0.0).view(np.int64) >> NOISY_BITS).argsort(kind="stable")
    return mixes.only(order[:width]), mixes.bound[order[width:]].min()


def _sifted(columns: Floats, units: Ints, cost: Floats, required: int) -> Ints:
    """A full filter is slow in many columns. So a row meets one rival: the best in one column of those that
    have as many units and cost no more."""
    rows = np.lexsort((cost, -units))
    for column in (required - 1, required // 2, 0):
        rank = np.lexsort((columns[rows, column], units[rows])).argsort()
        best = np.where(rank == np.minimum.accumulate(rank), np.arange(len(rows)), 0)
        rivals = rows[np.maximum.accumulate(best)]
        rows = rows[(rivals == rows) | (columns[rivals] > columns[rows]).any(axis=1)]
    return rows


class _Rest:
    """The parts that are yet to be added, with these prices and chances of failing, up to `most` units."""

    def __init__(self, offer: Offer, prices: Floats, fails: Floats, most: int) -> None:
        self.least = offer.least
        self.most = most
        required = offer.subsystem.required
        self.hull = lower_hull(prices, np.log(np.maximum(fails, SMALLEST)))
        if self.hull and required > 1:  # a grade has the price of one end of its stretch, and f of the other
            corners, logs = np.array(self.hull).T
            grades = np.linspace(corners[0], corners[-1], GRADES + 1 if len(corners) > 1 else 2)
            logs = np.interp(grades[1:], corners, logs)
            working = _binomial(-np.expm1(logs), np.exp(logs), most, required)
            self.too_few = working.cumsum(axis=2)[:, :, ::-1].transpose(1, 2, 0)  # over (units, k, grade)
            self.prices = grades[:-1]

    def least_value(self, mixes: _Partial) -> Floats:
        """A lower bound on each one's final loss plus the price of what is added."""
        units = mixes.counts.sum(axis=1)
        fails = mixes.few_work.sum(axis=1)
        least = np.where(units >= self.least, _loss(fails), math.inf)
        if self.hull and mixes.few_work.shape[1] == 1:
            return np.minimum(least, self._by_fractions(fails, self.most - units))
        for added in range(1, self.most + 1) if self.hull else ():
            fitting = (self.least <= units + added) & (units + added <= self.most)
            rows = np.flatnonzero(fitting & (added * self.prices[0] < least))
            values = _loss(mixes.few_work[rows] @ self.too_few[added]) + added * self.prices
            least[rows] = np.minimum(least[rows], values.min(axis=1))
        return least

    def _by_fractions(self, fails: Floats, places: Ints) -> Floats:
        """Where one unit is required, each adds its ln f to ln q. Let there be fractions of units."""
        least = fails
        log_fails = np.log(np.maximum(fails, LEAST_FLOAT))
        hull = lower_hull(*np.array([(0.0, 0.0), *self.hull]).T)  # a place may stay empty
        for (price, high), (dearer, low) in itertools.pairwise([(0.0, 0.0), *hull]):
            if low < high:
                slope = (dearer - price) / (high - low)
                gain = np.clip(math.log(max(slope, LEAST_FLOAT)) - log_fails, places * low, places * high)
                spent = places * price + slope * (places * high - gain)
                least = np.minimum(least, fails * np.exp(gain) + spent)
        return least
