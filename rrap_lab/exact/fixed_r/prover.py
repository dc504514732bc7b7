"""The best design for a budget and the cheapest for a target, by searches of growing width."""

import math
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from rrap_core._plumbing.arrays import Floats, Ints
from rrap_lab.exact.fixed_r.search import NARROW, Found
from rrap_lab.exact.fixed_r.system import System
from rrap_lab.exact.fixed_r.tables import HOPELESS, snapped
from rrap_lab.exact.fixed_r.work import Work
from rrap_lab.exact.targets import GAP, MOST_RETRIES, PERFECT, TIE

WIDTHS = (NARROW, 1000, 15_000, 100_000, 1_000_000)
WIDE = 10_000  # a search that is worth more preparation
STEPS = 2e8  # for one design: halved each time that they are not enough
FEWEST_STEPS = 1e6
MERGING = 8e8  # steps for all the modules
LOOSE = 0.1  # a bound under this share of the loss is a poor guide to good designs
FAR_OFF = 1e-4  # if a wide search leaves the bound under this share, no width will do
SMALL = 20  # subsystems: up to here it is quicker to search than to merge long tables
LIGHT_MERGE = 20_000  # the steps of a merge that is still worth it there
JUST_UNDER = 1 - 1e-11  # a budget this far under a design's cost asks for the next cheaper design
ANY_LOSS = 1e299  # a cutoff that is finite, and lets every design in
MOST_THOROUGH = 50  # subsystems
LATE_MERGING = MERGING / 10  # steps for the merges that a small system put off
TIE_STEP = 2e-6  # the share of the cost by which a cheaper design that ties is first sought
HALVINGS = 40  # of the range of budgets
LOCAL_HALVINGS = 12  # the same, where each takes a local search
LOCAL_SHARE = 1 / 30  # of the work, for each of those
NARROWED = 1 + 3e-6  # the range of budgets at which halving stops
STEP_GROWTH = 10.0
MOST_TIES = 10_000  # designs that are sorted to find the first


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
    return max(loss, PERFECT) * (1 + TIE) if loss * (1 + TIE) < HOPELESS else ANY_LOSS


class Prover:
    """Answers questions on one system, with so many `steps` for each design."""

    def __init__(
        self, system: System, gap: float, nodes: int | None, steps: float, work: Callable[..., Work]
    ) -> None:
        self.system = system
        self.gap = gap
        self.work = work
        self.steps = steps
        self.local_steps = min(steps, STEPS)
        self.widths = sorted({min(width, nodes or width) for width in WIDTHS})
        self.second = self.widths[:2][-1]
        # A small system gets a second search even if the gap is met, to settle ties and the last digits.
        self.thorough = self.second if len(system.least) <= MOST_THOROUGH else 0
        self.proved = True  # whether each "there is none" so far is certain
        self.easy = False  # whether the last design was soon proved, along with all that tie with it
        self.merged = len(system.tables) > SMALL
        system.merge(work(MERGING, math.inf if self.merged else LIGHT_MERGE))

    def best(self, *budgets: float) -> Point | None:
        """The most reliable design within budgets for the first resources. Of any that tie, the cheapest."""
        best = None
        lowest = math.inf
        bound = 0.0
        cutoff = math.inf

        def consider(found: Found | None) -> None:
            nonlocal best, lowest, cutoff
            if found and len(found.loss) and found.loss.min() <= cutoff:
                best = found
                lowest = min(lowest, found.loss.min())
                cutoff = tying(lowest)

        for width, work in self._widening():
            found = self.system.search(budgets, cutoff, width, work)
            consider(found)
            bound = max(bound, min(found.bound, lowest), PERFECT)
            if self._enough(found, width, cutoff):
                break
            if width > WIDE or (width == self.second and bound < LOOSE * lowest):
                consider(self.system.search_locally(budgets, self.work(self.local_steps), restarts=False))
        if bound < lowest * (1 - self.gap):
            consider(self.system.search_locally(budgets, self.work(self.local_steps), restarts=True))
            self.local_steps = max(self.local_steps / 2, FEWEST_STEPS)  # the next has a warm start
        complete = found.bound >= cutoff
        self.easy = complete and width <= self.thorough
        if best is None:
            self.proved &= complete
            return None
        point = self._first(best, cutoff)
        if not complete and len(budgets) < 2:  # a cheaper design that ties may have been dropped
            under = self.system.search([point.cost * JUST_UNDER], cutoff, NARROW, work)
            if len(under.loss):
                point = self._cheapened(self._first(under, cutoff), cutoff, step=TIE_STEP)
        return point._replace(bound=min(bound, point.loss))

    def cheapest(self, target: float) -> Point | None:
        """The design that uses the least of the first resource, of those with a loss of at most `target`."""
        found = self.system.search([], target, NARROW, self.work(math.inf))
        if found.bound >= target:
            return self._first(found, target) if len(found.loss) else None
        point = self._first(found, target) if len(found.loss) else self.best()
        if point and point.bound <= target < point.loss:  # the cheaper of two that tie may just miss it
            found = self.system.search([], target, self.second, self.work(self.steps))
            self.proved &= found.bound >= target or len(found.loss) > 0
            point = self._first(found, target) if len(found.loss) else None
        if point is None or point.loss > target:
            return None
        point = self._cheapest_from(point, target)
        # With no proof, it must at least agree with the best design for a little less.
        for _ in range(MOST_RETRIES):
            in_vain = point.bound < LOOSE * point.loss and point.loss > target / 2
            if point.bound >= point.loss * (1 - self.gap) or in_vain or self.widths == [NARROW]:
                break
            cheaper = self.best(point.cost * JUST_UNDER) if point.cost else None
            if cheaper is None or cheaper.loss > target:
                break
            point = self._cheapest_from(cheaper, target)
        return point

    def _cheapest_from(self, point: Point, target: float) -> Point:
        """The cheapest design that is found, given one that meets the target."""
        bound = unseen = 0.0
        for width, work in self._widening():
            cheap = self.system.search_by_cost(point.cost, target, width, work)
            if cheap and (cheap.loss <= target).any():
                point = self._first(cheap, target)
            elif width == self.widths[0]:
                point = self._cheapened(point, target)
            found = self.system.search([point.cost], target, width, work)
            point = self._first(found, target) if len(found.loss) else point
            bound = max(bound, point.bound if len(found.loss) else min(found.bound, target))
            unseen = max(unseen, found.bound)
            # A small gap in the loss can hide a saving, so at the usual gap a wide search is tried as well.
            if self._enough(found, width, target) and (unseen >= target or width > WIDE or self.gap > GAP):
                break
            if width == self.second and found.bound < LOOSE * target < math.inf:
                point = self._cheapened(point, target, locally=True)
        if unseen < target < math.inf:  # a cheaper design may meet the target, so the gap must show it
            bound = min(bound, point.loss * unseen / target)
        return point._replace(bound=min(bound, point.loss))

    def _widening(self) -> Iterator[tuple[int, Work]]:
        """The widths to try for one design, until its work is spent."""
        work = self.work(self.steps)
        for width in self.widths:
            if width > WIDE and not self.merged:
                self.merged = True
                self.system.merge(self.work(LATE_MERGING))
            before = work.steps
            yield width, work
            if work.spent or work.steps < 2 * (before - work.steps):  # a wider search could not finish
                self.steps = max(self.steps / 2, FEWEST_STEPS)
                return

    def _enough(self, found: Found, width: int, cutoff: float) -> bool:
        """Whether the search has left nothing out, has met the gap, or is far from any proof."""
        if found.bound >= cutoff:
            return True
        if width > WIDE and self.steps < math.inf and found.bound < FAR_OFF * cutoff < math.inf:
            self.steps = max(self.steps / 2, FEWEST_STEPS)
            return True
        highest = cutoff if cutoff == math.inf else min(cutoff, HOPELESS)
        return width >= self.thorough and max(found.bound, PERFECT) >= highest * (1 - self.gap)

    def _cheapened(self, point: Point, target: float, step: float = 1.0, locally: bool = False) -> Point:
        """A design that meets the target and is nearly the cheapest, by halving the range of budgets.

        The first budget is at most a share `step` under the design's cost, which then grows tenfold.
        """
        middle = low = float(self.system.least[:, 0].sum())
        for turn in range(LOCAL_HALVINGS if locally else HALVINGS):
            budget = max(middle, point.cost * (1 - step * STEP_GROWTH**turn))
            found = self.system.search([budget], target, NARROW, self.work(math.inf))
            if locally and found.bound < target and not len(found.loss):
                work = self.work(self.local_steps * LOCAL_SHARE)
                found = self.system.search_locally([budget], work, restarts=True) or found
            if meets := (found.loss <= target).any():
                point = self._first(found, target)
            else:
                low = budget
            if (meets and found.bound >= target) or point.cost <= low * NARROWED:
                break
            middle = math.sqrt(low) * math.sqrt(point.cost) if low else point.cost / 2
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
        choices = found.choices_of(rows[:MOST_TIES])
        first = np.lexsort(choices.T[::-1])[0] if len(rows) > 1 else 0
        n = self.system.numbers[choices[first]]
        return Point(float(found.loss[rows[first]]), found.use[rows[first]], n, min(found.bound, lowest))
