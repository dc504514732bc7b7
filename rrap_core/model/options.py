"""Options: the ways to fill a subsystem. Solvers choose among them, and never see parts or switches."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from rrap_core._plumbing.arrays import Bools, Floats, Ints
from rrap_core._plumbing.compiled import kernel
from rrap_core.errors import InputError
from rrap_core.model.laws import Law, growth_table, mixed, subsystem_chances
from rrap_core.model.subsystem import Subsystem
from rrap_core.model.unit import Unit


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


class Offer:
    """What is on offer for one subsystem: a kind of unit for each of its parts."""

    def __init__(
        self, subsystem: Subsystem, kinds: Sequence[Unit], growth: str, named: Sequence[str]
    ) -> None:
        self.subsystem, self.kinds, self.growth = subsystem, kinds, growth
        self.free = kinds[0].r_min < kinds[0].r_max
        self.least = max(subsystem.n_min, subsystem.required)  # units, if it is not left out
        self.r, self.fails, self.works = np.array([(u.r_min, u.fails, u.works) for u in kinds]).T
        self.owned = np.array([min(part.owned, subsystem.n_max) for part in subsystem.parts])
        self.most = np.array([min(part.available, subsystem.n_max) for part in subsystem.parts])  # of each
        at_hand = self.most.sum() if subsystem.mixes else self.most.max()
        if subsystem.n_min and at_hand < self.least:
            advice = "give a price for more"
            if self.most.sum() >= self.least:
                advice += ", or let running units mix"
            shortage = f"it needs {self.least} units, but only {at_hand} can be had"
            raise InputError(f"subsystem {subsystem.name!r}: {shortage}; {advice}", "owned")
        self.unit_use = np.array(
            [
                [unit.price, part.volume, part.weight, *(part.resources.get(name, 0.0) for name in named)]
                for unit, part in zip(kinds, subsystem.parts, strict=True)
            ]
        )

    def use(self, counts: Ints, unit_use: Floats | None = None) -> Floats:
        """What each row of counts takes of each resource, at r_min. Owned units cost nothing."""
        each = (self.unit_use if unit_use is None else unit_use).T[:, :, None]
        if self.growth == "linear":
            amounts = counts.T.astype(float, order="C")
        else:
            amounts = growth_table(self.growth, counts.max(), len(each)).T[:, counts.T]
        use = each * amounts
        if self.owned.any():
            use[0] = each[0] * np.maximum(counts - self.owned, 0).T
        return use.sum(axis=1).T.copy()

    def least_use(self) -> Floats:
        """No option takes less of any resource."""
        fewest = self.least if self.subsystem.n_min else 0
        growth = growth_table(self.growth, fewest, self.unit_use.shape[1])
        growth[-1, 0] = growth[max(fewest - self.owned.sum(), 0), 0]
        return growth[-1] * self.unit_use.min(axis=0)

    def options(self, counts: Ints, standby: Bools) -> Options:
        """The options with these counts, by the laws."""
        subsystem, units, first_part = self.subsystem, np.einsum("ij->i", counts), counts.argmax(axis=1)
        chances, alike = np.empty((len(counts), 2)), standby | (not subsystem.mixes)
        if subsystem.mixes and subsystem.required == 1:
            chances[:, 0], chances[:, 1] = self._none_or_some(counts)
        elif subsystem.mixes and not alike.all():
            working = mixed(self.works, self.fails, counts, subsystem.required)
            chances[:, 0], chances[:, 1] = working[:, :-1].sum(axis=1), working[:, -1]
        for part in set(first_part[alike].tolist()):
            unit, rows = self.kinds[part], alike & (first_part == part)
            law = unit.law._replace(rate_factor=1.0)  # the unit's own chances hold it already
            terms = (units[rows] * standby[rows]).sum() * law.stages + 10 * law.required * rows.sum()
            chances_of = _chances_of.suited_to(terms)
            chances[rows] = chances_of(law, unit.works, unit.fails, units[rows], standby[rows])
        of_one_part = (counts[np.arange(len(units)), first_part] == units) & (units > 0)
        r = np.where(of_one_part, self.r[first_part], np.nan)
        use = self.use(counts, np.c_[1.0, self.unit_use[:, 1:]] if self.free else None)
        return Options(counts, standby, r, chances[:, 0].clip(max=1), chances[:, 1].clip(max=1), use)

    def _none_or_some(self, counts: Ints) -> tuple[Floats, Floats]:
        """What `mixed` gives where one unit is required, to the last bit, in a third of the time."""
        table, parts = np.zeros((2, counts.max() + 1, len(self.kinds))), np.arange(len(self.kinds))[:, None]
        table[0, 0], table[0, 1:] = 1.0, self.fails
        table[1, 1:] = table[0].cumprod(axis=0, out=table[0])[:-1] * self.works
        none, some = table[0][counts.T, parts], table[1].cumsum(axis=0)[counts.T, parts]
        fails, works = none[0], some[0]
        for f, w in zip(none[1:], some[1:], strict=True):
            fails, works = fails * f, fails * w + works * f + works * w
        return fails, works

    def by_count(self) -> Options:
        """Without a choice, option n is n units. Too few to work are as good as none."""
        n = np.arange(self.subsystem.n_min, self.most[0] + 1)
        counts = np.where(n < self.subsystem.required, 0, n)[:, None]
        return self.options(counts, np.full(len(n), self.subsystem.strategy == "standby"))
