"""Options: the ways to fill a subsystem. Solvers choose among them, and never see parts or switches."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from rrap_core._plumbing.arrays import Bools, Floats, Ints
from rrap_core._plumbing.compiled import kernel
from rrap_core.model.laws import Law, growth_table, mixed, subsystem_chances
from rrap_core.model.subsystem import Subsystem
from rrap_core.model.unit import Unit

FEW_MIXES = 2000  # fewer partial mixes than this are not worth filtering


class Options(NamedTuple):
    """A row for each option. Where r is free, its chances are at r_min, and its cost is in units' prices."""

    counts: Ints  # of each part
    standby: Bools
    r: Floats  # NaN where parts are mixed, or none is bought
    fails: Floats
    works: Floats
    use: Floats  # of each resource


@kernel
def _chances_of(law: Law, r: float, f: float, units: Ints, standby: Bools) -> Floats:
    chances = np.empty((len(units), 2))
    for i in range(len(units)):
        chances[i, 0], chances[i, 1] = subsystem_chances(law, r, f, int(units[i]), bool(standby[i]))
    return chances


def undominated(points: Floats) -> Bools:
    """The rows that no other row matches or betters in every column. Of equal rows, the first stays."""
    import moocore

    varying = points.compress((points != points[0]).any(axis=0), axis=1)
    return moocore.is_nondominated(varying if varying.shape[1] > 1 else np.c_[varying, points[:, [0, 0]]])


class Offer:
    """What is on offer for one subsystem."""

    def __init__(
        self, subsystem: Subsystem, units: Sequence[Unit], growth: str, named: Sequence[str]
    ) -> None:
        self.subsystem, self.units, self.growth = subsystem, units, growth
        self.free = units[0].r_min < units[0].r_max
        self.least = max(subsystem.n_min, subsystem.required)  # units, if it is not left out
        self.r, self.fails, self.works = np.array([(u.r_min, u.fails, u.works) for u in units]).T
        self.unit_use = np.array(
            [
                [unit.price, part.volume, part.weight, *(part.resources.get(name, 0.0) for name in named)]
                for unit, part in zip(units, subsystem.parts, strict=True)
            ]
        )

    def use(self, counts: Ints, unit_use: Floats | None = None) -> Floats:
        """What each row of counts takes of each resource, at r_min."""
        each = (self.unit_use if unit_use is None else unit_use).T[:, :, None]
        if self.growth == "linear":
            return (each * counts.T.astype(float, order="C")).sum(axis=1).T.copy()
        return (each * growth_table(self.growth, counts.max(), len(each)).T[:, counts.T]).sum(axis=1).T.copy()

    def least_use(self) -> Floats:
        """No option takes less of any resource."""
        fewest = self.least if self.subsystem.n_min else 0
        return growth_table(self.growth, fewest, self.unit_use.shape[1])[-1] * self.unit_use.min(axis=0)

    def options(self, counts: Ints, standby: Bools) -> Options:
        """The options with these counts, by the laws."""
        subsystem, units, first_part = self.subsystem, np.einsum("ij->i", counts), counts.argmax(axis=1)
        chances, alike = np.empty((len(counts), 2)), standby | (not subsystem.mixes)
        if subsystem.mixes and not alike.all():
            working = mixed(self.works, self.fails, counts, subsystem.required)
            chances[:, 0], chances[:, 1] = working[:, :-1].sum(axis=1), working[:, -1]
        for part in set(first_part[alike].tolist()):
            unit, rows = self.units[part], alike & (first_part == part)
            steps = 10 * (units[rows] * unit.law.stages * standby[rows] // 10 + subsystem.required).sum()
            law = unit.law._replace(rate_factor=1.0)
            chances[rows] = _chances_of.suited_to(steps)(
                law, unit.works, unit.fails, units[rows], standby[rows]
            )
        r = np.where(
            (counts[np.arange(len(units)), first_part] == units) & (units > 0), self.r[first_part], np.nan
        )
        use = self.use(counts, np.c_[1.0, self.unit_use[:, 1:]] if self.free else None)
        return Options(counts, standby, r, chances[:, 0].clip(max=1), chances[:, 1].clip(max=1), use)

    def by_count(self) -> Options:
        """Without a choice, option n is n units. Too few to work are as good as none."""
        n = np.arange(self.subsystem.n_min, self.subsystem.n_max + 1)
        counts = np.where(n < self.subsystem.required, 0, n)[:, None]
        return self.options(counts, np.full(len(n), self.subsystem.strategy == "standby"))

    def listed(self, room: Floats, matters: Bools, allowance: int) -> tuple[Options, bool]:
        """The options within `room` that are undominated in the resources that matter, by rising cost.

        The flag is False if there were more mixes than the allowance, so that some were never looked at.
        """
        subsystem, kinds = self.subsystem, np.eye(len(self.units), dtype=np.int64)
        n = np.arange(self.least, subsystem.n_max + 1)
        fits = (growth_table(self.growth, n[-1], len(room))[n, None] * self.unit_use <= room).all(axis=2)
        fits[0] = True  # so that there is always an option, to say what is in the way
        size, part = fits.nonzero()
        alike = np.concatenate([0 * kinds[: subsystem.n_min == 0], n[size, None] * kinds[part]])
        mixes, complete = self._mixes(room, matters, allowance) if subsystem.mixes else (alike[:0], True)
        running = alike[:0] if subsystem.strategy == "standby" else np.concatenate([alike, mixes])
        counts = running if subsystem.strategy == "active" else np.concatenate([running, alike])
        order = counts.sum(axis=1).argsort(kind="stable")  # of equals, the fewest units, running
        found = self.options(counts.take(order, axis=0), order >= len(running))
        odds = found.fails / np.maximum(found.works, 1e-308)  # keeps its digits at both ends
        rows = np.arange(len(odds))
        if not self.free:  # a curve that is the worse at one r may be the better at another
            rows = rows[undominated(np.column_stack([odds, found.use.compress(matters, axis=1)]))]
        rows = rows[np.lexsort((odds[rows], found.use[rows, 0]))]
        return Options._make(column.take(rows, axis=0) for column in found), complete

    def _mixes(self, room: Floats, matters: Bools, allowance: int) -> tuple[Ints, bool]:
        """Add one part at a time. A partial mix is dropped if another does as well, whatever is added."""
        required, kinds, complete = self.subsystem.required, len(self.units), True
        allowance = max(1000, allowance * 10 // max(10, kinds + 2 * required))  # wide rows take more memory
        counts, units, use = np.zeros((1, kinds), np.int64), np.zeros(1, np.int64), np.zeros((len(room), 1))
        for part, unit_use in enumerate(self.unit_use[:, :, None]):
            rows, used = np.arange(len(counts)), unit_use[:, 0] > 0
            if len(counts) > FEW_MIXES and required <= 20:
                at_most = mixed(self.works[:part], self.fails[:part], counts, required)[:, :-1].cumsum(axis=1)
                rows = rows[
                    undominated(np.c_[at_most, use[matters].T, units, -np.minimum(units, self.least)])
                ]
            affordable = ((room[:, None] - use)[used] / unit_use[used]).min(axis=0, initial=np.inf)
            most = np.minimum(affordable, self.subsystem.n_max - units)
            ways = np.maximum(most[rows], 0).astype(np.int64) + 1
            step = -(-ways.sum() // allowance)
            rows, ways, complete = rows[::step].repeat(ways[::step]), ways[::step], complete and step == 1
            added = np.arange(len(rows)) - (ways.cumsum() - ways).repeat(ways)
            counts, units = counts.take(rows, axis=0), units[rows] + added
            counts[:, part], use = added, use.take(rows, axis=1) + unit_use * added
        return counts[(units >= self.least) & (counts.T.copy().max(axis=0) < units)], complete
