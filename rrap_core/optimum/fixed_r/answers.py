"""The best design for a budget and the cheapest for a target, by searches of growing width."""

import math
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from rrap_core._plumbing.arrays import Floats, Ints
from rrap_core.optimum.fixed_r.search import NARROW, Found
from rrap_core.optimum.fixed_r.system import System
from rrap_core.optimum.fixed_r.tables import HOPELESS, PERFECT, TIE, snapped
from rrap_core.optimum.fixed_r.work import Work

WIDTHS = (NARROW, 400, 6000, 100_000, 1_600_000)
STEPS = 4e8  # for one design; halved each time that they are not enough, down to a hundredth
MERGING = 6e8  # steps for all the modules
SMALL = 20  # subsystems. Up to here it is quicker to search than to merge long tables
JUST_UNDER = 1 - 1e-11  # a budget this far under a design's cost asks for the next cheaper design


class Point(NamedTuple):
    """A design, and a lower bound on the loss of all that use no more of the minimised resources."""

    loss: float
    use: Floats
    n: Ints
    bound: float

    @property
    def cost(self) -> float:
        """Its use of the first resource."""
        return float(self.use[0])


def tying(loss: float) -> float:
    """The highest loss that ties with this one."""
    return max(loss, PERFECT) * (1 + TIE) if loss * (1 + TIE) < HOPELESS else 1e299


class Prover:
    """Answers questions on one system. `proved` stays true while each "there is none" is certain."""

    def __init__(
        self,
        system: System,
        gap: float,
        nodes: int | None,
        steps: float,
        checkpoint: Callable[[], None],
        deadline: float,
    ) -> None:
        self.system, self.gap, self.checkpoint, self.deadline = system, gap, checkpoint, deadline
        self.widths = sorted({min(width, nodes or width) for width in WIDTHS})
        self.steps, self.fewest_steps, self.proved = steps, steps / 100, True
        self.merged = len(system.tables) > SMALL
        system.merge(self.work(MERGING, math.inf if self.merged else 20_000))

    def work(self, steps: float, at_once: float = math.inf) -> Work:
        return Work(steps, self.checkpoint, self.deadline, at_once)

    def widening(self) -> Iterator[tuple[int, Work]]:
        """The widths to try for one design, until its work is spent."""
        work = self.work(self.steps)
        for width in self.widths:
            if width > 10_000 and not self.merged:
                self.merged = True
                self.system.merge(self.work(MERGING / 10))
            yield width, work
            if work.spent:
                self.steps = max(self.steps / 2, self.fewest_steps)
                return

    def best(self, budget: float, others: Floats | None = None) -> Point | None:
        """The most reliable design within the budget. Of those that tie with it, the cheapest."""
        best, lowest, bound, cutoff, complete = None, math.inf, 0.0, math.inf, False
        for width, work in self.widening():
            found = self.system.search(budget, cutoff, width, work, others)
            if len(found.loss) and found.loss.min() <= tying(lowest) and found.loss.min() < math.inf:
                best, lowest = found, min(lowest, found.loss.min())
            cutoff = tying(lowest) if best else math.inf
            bound, complete = max(bound, min(found.bound, lowest)), found.bound >= cutoff
            if complete or (best and width > NARROW and max(bound, PERFECT) >= lowest * (1 - self.gap)):
                break
        if best is None:
            self.proved &= complete
            return None
        point = self._first(best, cutoff)
        if not complete and others is None:  # a cheaper design that ties may have been dropped
            under = self.system.search(point.cost * JUST_UNDER, cutoff, NARROW, work)
            if len(under.loss):
                point = self._cheapened(self._first(under, cutoff), cutoff)
        return point._replace(bound=min(bound, point.loss))

    def cheapest(self, target: float) -> Point | None:
        """The design that uses the least of the first resource, of those with a loss of at most `target`."""
        for width, work in self.widening():
            found = self.system.search(math.inf, target, width, work)
            if len(found.loss) or found.bound >= target:
                break
        if not len(found.loss):
            self.proved &= found.bound >= target
            return None
        point = self._first(found, target)
        if found.bound < target:
            point = self._cheapened(point, target)
        bound = point.bound
        for width, work in self.widening() if found.bound < target else ():
            found = self.system.search(point.cost, target, width, work)
            point = self._first(found, target) if len(found.loss) else point
            bound = max(bound, min(found.bound, point.bound if len(found.loss) else target))
            if found.bound >= target or (width > NARROW and found.bound >= target * (1 - self.gap)):
                break
        return point._replace(bound=min(bound, point.loss))

    def _cheapened(self, point: Point, target: float) -> Point:
        """A design that meets the target and is nearly the cheapest, by halving the budget in narrow searches."""
        budget = low = float(self.system.least[:, 0].sum())
        for _ in range(40):
            found = self.system.search(budget, target, NARROW, self.work(math.inf))
            if len(found.loss):
                point = self._first(found, target)
            else:
                low = budget
            if (len(found.loss) and found.bound >= target) or point.cost <= low * (1 + 1e-6):
                break
            budget = math.sqrt(low * point.cost) if low else point.cost / 2
        return point

    def _first(self, found: Found, cutoff: float) -> Point:
        """Of the designs within the cutoff: the cheapest, then the most reliable, then the first in n."""
        rows = np.flatnonzero(found.loss <= cutoff)
        for resource in range(self.system.deciding):
            if len(rows) > 1:
                use = snapped(found.use[rows, resource])
                rows = rows[use == use.min()]
            if resource == self.system.minimised - 1:
                lowest = float(found.loss[rows].min())
                rows = rows[found.loss[rows] <= tying(lowest)]
        choices = found.choices_of(rows[:10_000])
        first = np.lexsort(choices.T[::-1])[0] if len(rows) > 1 else 0
        n = self.system.numbers[choices[first]]
        return Point(float(found.loss[rows[first]]), found.use[rows[first]], n, min(found.bound, lowest))
