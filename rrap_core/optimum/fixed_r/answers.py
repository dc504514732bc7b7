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

WIDTHS = (NARROW, 1000, 15_000, 100_000, 1_000_000)
STEPS = 2e8  # for one design; halved each time that they are not enough, down to a hundredth
MERGING = 8e8  # steps for all the modules
FAIR = 15_000  # a width that proves most designs
FAR_OFF = 1e-4  # if it leaves the bound under this share of the loss, no width will do
SMALL = 20  # subsystems: up to here it is quicker to search than to merge long tables
LIGHT_MERGE = 20_000  # the steps of a merge that is still worth it there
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
        self.thorough = (
            self.widths[:2][-1] if len(system.least) <= 50 else 0
        )  # the gap alone stops no narrower search
        self.easy = False  # whether the last design was soon proved, with all that tie with it
        self.steps, self.fewest_steps, self.proved = steps, steps / 100, True
        self.local_steps = min(steps, STEPS) * 2  # halved before each use: later searches have a warm start
        self.merged = len(system.tables) > SMALL
        system.merge(self.work(MERGING, math.inf if self.merged else LIGHT_MERGE))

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

    def best(self, *budgets: float) -> Point | None:
        """The most reliable design within budgets for the first resources. Of any that tie, the cheapest."""
        best, lowest, bound, cutoff = None, math.inf, 0.0, math.inf
        for width, work in self.widening():
            found = self.system.search(budgets, cutoff, width, work)
            hard = self._is_hard(width, work, found, cutoff)
            for some in found, hard and self.system.search_locally(budgets, self.work(self.local_steps)):
                if some and len(some.loss) and some.loss.min() <= tying(lowest):
                    best, lowest = some, min(lowest, some.loss.min())
                    cutoff = tying(lowest)
            bound, complete = max(bound, min(found.bound, lowest)), found.bound >= cutoff
            if complete or (width >= self.thorough and max(bound, PERFECT) >= lowest * (1 - self.gap)):
                break
        self.easy = complete and width <= self.thorough
        if best is None:
            self.proved &= complete
            return None
        point = self._first(best, cutoff)
        if not complete and len(budgets) < 2:  # a cheaper design that ties may have been dropped
            under = self.system.search([point.cost * JUST_UNDER], cutoff, NARROW, work)
            if len(under.loss):
                point = self._cheapened(self._first(under, cutoff), cutoff)
        return point._replace(bound=min(bound, point.loss))

    def cheapest(self, target: float) -> Point | None:
        """The design that uses the least of the first resource, of those with a loss of at most `target`."""
        found = self.system.search([], target, NARROW, self.work(math.inf))
        if found.bound >= target:
            return self._first(found, target) if len(found.loss) else None
        point = self._first(found, target) if len(found.loss) else self.best()
        if point and point.bound <= target < point.loss <= tying(
            point.bound
        ):  # one that ties with it will do
            found = self.system.search([], target, self.widths[:2][-1], self.work(self.steps))
            point = self._first(found, target) if len(found.loss) else point
        if point is None or point.loss > target:
            self.proved &= point is None or point.bound >= min(target, point.loss * (1 - self.gap))
            return None
        point, bound = self._cheapened(point, target), 0.0
        for width, work in self.widening():
            found = self.system.search([point.cost], target, width, work)
            point = self._first(found, target) if len(found.loss) else point
            bound = max(bound, point.bound if len(found.loss) else min(found.bound, target))
            if found.bound >= target or (width >= self.thorough and found.bound >= target * (1 - self.gap)):
                break
            if self._is_hard(width, work, found, target):
                point = self._cheapened(point, target, locally=True)
        return point._replace(bound=min(bound, point.loss))

    def _is_hard(self, width: int, work: Work, found: Found, cutoff: float) -> bool:
        """Whether it is time for a local search: once, when a fair width has left the proof far off."""
        fair = min(self.widths[-1], FAIR)
        if found.bound >= 0.9 * cutoff or width > fair or (width < fair and not work.spent):
            return False
        self.local_steps = max(self.local_steps / 2, STEPS / 100)
        work.spent |= self.steps < math.inf and found.bound < FAR_OFF * cutoff < math.inf
        return True

    def _cheapened(self, point: Point, target: float, locally: bool = False) -> Point:
        """A design that meets the target and is nearly the cheapest, by halving the range of budgets."""
        budget = low = float(self.system.least[:, 0].sum())
        for _ in range(12 if locally else 40):
            found = self.system.search([budget], target, NARROW, self.work(math.inf))
            if locally and found.bound < target and not len(found.loss):
                found = self.system.search_locally([budget], self.work(self.local_steps / 8)) or found
            if meets := (found.loss <= target).any():
                point = self._first(found, target)
            else:
                low = budget
            if (meets and found.bound >= target) or point.cost <= low * (1 + 1e-6):
                break
            budget = math.sqrt(low) * math.sqrt(point.cost) if low else point.cost / 2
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
