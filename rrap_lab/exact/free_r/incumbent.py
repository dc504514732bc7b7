"""The best design found so far within one budget."""

from collections.abc import Callable

import numpy as np

from rrap_core._plumbing.arrays import Floats, Ints
from rrap_lab.exact.free_r.allocation import allocate
from rrap_lab.exact.free_r.instance import Instance, Solution, usage
from rrap_lab.exact.targets import LEEWAY, TIE

UPGRADE_DIGITS = 4  # that decide the order of two subsystems


def beats(inst: Instance, one: Solution, other: Solution) -> bool:
    """Ties go to the cheaper design, and then to the one whose n sorts first, on every machine."""
    for mine, theirs in (one.loss, other.loss), (one.cost, other.cost):
        if abs(mine - theirs) > TIE * theirs:
            return mine < theirs
    return [*inst.units[one.n], *one.n] < [*inst.units[other.n], *other.n]


class Incumbent:
    """It begins with the best of the `starts` that fit, or else with `cheapest`, which must."""

    def __init__(
        self,
        inst: Instance,
        limits: Floats,
        starts: list[Solution],
        cheapest: Solution,
        checkpoint: Callable[[], None],
    ) -> None:
        self.instance = inst
        self.checkpoint = checkpoint
        self.warm = bool(starts)
        self.budget = float(limits[0])
        self.exact_limits = limits
        self.limits = limits * LEEWAY
        *others, last = [start for start in starts if self.fits(start.n)] or [cheapest]
        self.best = allocate(inst, last.n, last.t, self.budget)
        for start in others:
            self.offer(start.n, start.t)

    def fits(self, n: Ints) -> bool:
        return bool((usage(self.instance, n) <= self.limits).all())

    def offer(self, n: Ints, t: Floats) -> Solution:
        """Allocate the budget to a vector that fits, and keep the design if it is the best."""
        self.checkpoint()
        found = allocate(self.instance, n, t, self.budget)
        if found.loss <= self.best.loss * (1 + TIE):
            tidy = self._in_order(found)
            self.best = tidy if beats(self.instance, tidy, self.best) else self.best
        return found

    def _in_order(self, found: Solution) -> Solution:
        """Its equal in which subsystems that can swap places have rising n, and then rising r."""
        inst = self.instance
        source = np.empty_like(found.n)
        option = found.n - inst.first[:-1]
        places = np.argsort(inst.family, kind="stable")
        source[places] = np.lexsort((found.t.round(UPGRADE_DIGITS), option, inst.units[found.n], inst.family))
        return found._replace(
            n=inst.first[:-1] + option[source],
            t=found.t[source],
            r=found.r[source],
            losses=found.losses[source],
            importance=found.importance[source],
        )
