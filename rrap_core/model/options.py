"""Options: the ways to fill a subsystem. Solvers choose among them, and never see parts or switches."""

import math
from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from rrap_core._plumbing.arrays import Bools, Floats, Ints
from rrap_core._plumbing.compiled import kernel
from rrap_core.errors import InputError
from rrap_core.model.functions import CURVES, Function
from rrap_core.model.laws import Law, best_running, growth_table, subsystem_chances, units_working
from rrap_core.model.subsystem import Subsystem
from rrap_core.model.unit import Unit

STEPS_PER_LAW = 10  # roughly, in plain Python, for each unit that is required


class Options(NamedTuple):
    """A row for each option.

    Where r is free, its chances are at r_min. Its cost is then in units' prices, or a function's at r_min.
    """

    counts: Ints  # of each part
    standby: Bools  # whether spares wait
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
    """What is on offer for one subsystem: a kind of unit for each of its parts.

    `r`, `fails`, `works`, `owned`, `most` and `unit_use` are over the parts. `unit_use` takes no account of
    a user's functions, as the methods do.
    """

    def __init__(
        self, subsystem: Subsystem, kinds: Sequence[Unit], growth: str, named: Sequence[str]
    ) -> None:
        parts = subsystem.parts
        self.subsystem = subsystem
        self.kinds = kinds
        self.growth = growth
        self.resources = ("cost", "volume", "weight", *named)
        self.free = kinds[0].r_min < kinds[0].r_max
        self.least = max(subsystem.n_min, subsystem.required)  # units, if it is not left out
        self.r = np.array([unit.r_min for unit in kinds])
        self.fails = np.array([unit.fails for unit in kinds])
        self.works = np.array([unit.works for unit in kinds])
        self.owned = np.array([min(part.owned, subsystem.most_units) for part in parts])
        self.most = np.array([min(part.available, subsystem.n_max) for part in parts])
        self.unit_use = np.array(
            [
                [unit.price, part.volume, part.weight, *(part.resources.get(name, 0.0) for name in named)]
                for unit, part in zip(kinds, parts, strict=True)
            ]
        )
        self._refuse_shortage()

    def _refuse_shortage(self) -> None:
        at_hand = self.most.sum() if self.subsystem.mixes else self.most.max()
        if self.subsystem.n_min and at_hand < self.least:
            advice = "give a price for more"
            if self.most.sum() >= self.least:
                advice += ", or let running units mix"
            shortage = f"it needs {self.least} units, but only {at_hand} can be had"
            raise InputError(f"subsystem {self.subsystem.name!r}: {shortage}; {advice}", "owned")

    def use(self, counts: Ints, unit_use: Floats | None = None) -> Floats:
        """What each row of counts takes of each resource, at r_min. Owned units cost nothing."""
        if unit_use is None:
            unit_use = self.unit_use
        each = unit_use.T[:, :, None]  # over (resource, part, row)
        if self.growth == "linear":
            amounts = counts.T.astype(float, order="C")
        else:
            amounts = growth_table(self.growth, counts.max(), len(each)).T[:, counts.T]
        by_part = each * amounts
        if self.owned.any():
            by_part[0] = each[0] * np.maximum(counts - self.owned, 0).T
        for index, part in enumerate(self.subsystem.parts):
            for key, function in part.functions.items():
                if key in self.resources:
                    by_part[self.resources.index(key), index] = self._values(
                        function, index, counts[:, index]
                    )
        return by_part.sum(axis=1).T.copy()

    def _values(self, function: Function, part: int, units: Ints) -> Floats:
        """What a function gives for so many units of its part, at r_min. It is not asked about 0 units."""
        r = [float(self.r[part])] if function.key in CURVES else []
        values = np.zeros(units.max() + 1)
        for n in sorted(set(units.tolist()) - {0}):
            values[n] = math.nan if function.is_unsaved else function(n, *r)
        return values[units]

    def least_use(self) -> Floats:
        """No option takes less of any resource."""
        fewest = self.least if self.subsystem.n_min else 0
        if fewest and self.subsystem.has_functions:
            return self.use_of_one_part.min(axis=(0, 1))
        growth = growth_table(self.growth, fewest, len(self.resources))
        growth[-1, 0] = growth[max(fewest - self.owned.sum(), 0), 0]
        return growth[-1] * self.unit_use.min(axis=0)

    @cached_property
    def use_of_one_part(self) -> Floats:
        """What units of a single part take, over (n, part, resource), for n from `least` to n_max."""
        n = np.arange(self.least, self.subsystem.n_max + 1)
        parts = len(self.kinds)
        if self.subsystem.has_functions:
            counts = n[:, None, None] * np.eye(parts, dtype=np.int64)
            return self.use(counts.reshape(-1, parts)).reshape(len(n), parts, -1)
        use = growth_table(self.growth, n[-1], len(self.resources))[n, None] * self.unit_use
        use[:, :, 0] -= np.minimum(n[:, None], self.owned) * self.unit_use[:, 0]
        return use

    def options(self, counts: Ints, standby: Bools) -> Options:
        """The options with these counts, by the laws."""
        units = np.einsum("ij->i", counts)
        main_part = counts.argmax(axis=1)
        alike = standby | (not self.subsystem.mixes)
        chances = np.empty((len(counts), 2))
        if not alike.all():
            chances[:, 0], chances[:, 1] = self._chances_of_mixes(counts)
        for part in set(main_part[alike].tolist()):
            rows = alike & (main_part == part)
            chances[rows] = self._chances_of_part(part, units[rows], standby[rows])
        of_one_part = (counts[np.arange(len(units)), main_part] == units) & (units > 0)
        unit_use = np.c_[1.0, self.unit_use[:, 1:]] if self.free else self.unit_use
        return Options(
            counts=counts,
            standby=standby,
            r=np.where(of_one_part, self.r[main_part], np.nan),
            fails=chances[:, 0].clip(max=1),
            works=chances[:, 1].clip(max=1),
            use=self.use(counts, unit_use),
        )

    def _chances_of_part(self, part: int, units: Ints, standby: Bools) -> Floats:
        if function := self.subsystem.parts[part].functions.get("unreliability"):
            fails = np.where(units > 0, self._values(function, part, units), 1.0)
            return np.column_stack([fails, 1 - fails])
        unit = self.kinds[part]
        law = unit.law._replace(rate_factor=1.0)  # the unit's own chances hold it already
        steps = (units * standby).sum() * law.stages + STEPS_PER_LAW * law.required * len(units)
        return _chances_of.suited_to(steps)(law, unit.works, unit.fails, units, standby)

    def _chances_of_mixes(self, counts: Ints) -> tuple[Floats, Floats]:
        if self.subsystem.required == 1:
            return self._none_or_some(counts)
        working = units_working(self.works, self.fails, counts, self.subsystem.required)
        return working[:, :-1].sum(axis=1), working[:, -1]

    def _none_or_some(self, counts: Ints) -> tuple[Floats, Floats]:
        """What `units_working` gives where one unit is required, to the last bit, in a third of the time."""
        shape = counts.max() + 1, len(self.kinds)  # so many units of one part
        none_work = np.ones(shape)
        none_work[1:] = self.fails
        none_work = none_work.cumprod(axis=0)
        last_is_first_to_work = np.zeros(shape)
        last_is_first_to_work[1:] = none_work[:-1] * self.works
        some_work = last_is_first_to_work.cumsum(axis=0)

        bought = counts.T, np.arange(len(self.kinds))[:, None]
        none = none_work[bought]
        some = some_work[bought]
        fails = none[0]
        works = some[0]
        for part_fails, part_works in zip(none[1:], some[1:], strict=True):
            works = fails * part_works + works * part_fails + works * part_works
            fails = fails * part_fails
        return fails, works

    def by_count(self) -> Options:
        """Without a choice, option n is n units. Too few to work are as good as none."""
        n = np.arange(self.subsystem.n_min, self.most[0] + 1)
        counts = np.where(n < self.subsystem.required, 0, n)[:, None]
        return self.options(counts, np.full(len(n), self.subsystem.spares_wait))

    def running(self, part: int, n: int, r: float) -> int:
        """How many of n units of a part run from the start, where spares wait. Only a free r counts."""
        unit = self.kinds[part]
        if self.free:
            return best_running(unit.law, r, 1.0 - r, n)
        return best_running(unit.law, unit.works, unit.fails, n)

    def check_curves(self) -> None:
        """Refuse a function of a free r that is seen to run the wrong way."""
        if not self.free:
            return
        for key, function in self.subsystem.functions.items():
            if key in CURVES:
                for n in range(self.least, self.subsystem.n_max + 1):
                    function.sample_curve(n, self.kinds[0].r_min, self.kinds[0].r_max)
