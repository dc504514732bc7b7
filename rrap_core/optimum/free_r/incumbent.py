"""The search for the best design within one budget: what `exact` and `hybrid` share."""

import heapq
import itertools
import math
from collections.abc import Callable

import numpy as np

from rrap_core._plumbing.arrays import Floats, Ints
from rrap_core.model.arrays import Arrays
from rrap_core.model.laws import TOLERANCE
from rrap_core.optimum.free_r.allocation import IMPORTANCE, LOSS, SPEND, UPGRADE, equalise_returns
from rrap_core.optimum.free_r.instance import CLOSE, PERFECT, TIE, Instance, Solution, usage
from rrap_core.optimum.free_r.knapsack import Knapsack
from rrap_core.optimum.free_r.multipliers import series_bound

VECTORS, STEPS = 150, 50_000  # the work on one set of multipliers: vectors solved, and steps to list them
TIES = 30  # vectors solved that can at best draw


def allocate(s: Instance, n: Ints, t: Floats, budget: float) -> Solution:
    """The design that a vector reaches from upgrades t, within a budget that pays for it."""
    loss, multiplier, state, r = equalise_returns(s, n, t, budget, 1e-13)
    columns = state.T.copy()
    return Solution(
        loss, columns[SPEND].sum(), n, columns[UPGRADE], r, columns[LOSS], columns[IMPORTANCE], multiplier
    )


class Incumbent:
    """Holds the best design so far. The budget must pay for the cheapest one."""

    def __init__(
        self, a: Arrays, s: Instance, budget: float, starts: list[Solution], checkpoint: Callable[[], None]
    ) -> None:
        self.instance, self.budget, self.checkpoint, self.warm = s, budget, checkpoint, bool(starts)
        self.limits = np.array([budget, a.max_volume, a.max_weight]) * (1 + 0.9 * TOLERANCE)
        self.ample = allocate(s, s.n_max, s.span, math.inf).cost <= budget  # then every r is at its best
        fitting = [(start.n, start.t) for start in starts if self.fits(start.n)]
        self.best = allocate(s, *(fitting.pop() if fitting else (s.n_min, 0 * s.span)), budget)
        for n, t in fitting:
            self.offer(n, t)

    def fits(self, n: Ints) -> bool:
        return bool((usage(self.instance, n) <= self.limits).all())

    def offer(self, n: Ints, t: Floats) -> Solution:
        self.checkpoint()
        point = allocate(self.instance, n, t, self.budget)
        if point.loss <= self.best.loss * (1 + TIE):
            tidy = self._in_order(point)
            self.best = tidy if tidy.beats(self.best) else self.best
        return point

    def _in_order(self, point: Solution) -> Solution:
        """Its equal in which subsystems that can swap places have rising n, and then rising r."""
        family, order = self.instance.family, np.empty_like(point.n)
        order[np.argsort(family, kind="stable")] = np.lexsort((point.t.round(4), point.n, family))
        columns = {key: getattr(point, key)[order] for key in ("n", "t", "r", "losses", "importance")}
        return point._replace(**columns)

    def solve_series(self, gap: float, divisions: int, late: Callable[[], bool] = bool) -> float:
        """Solve the vectors of a series system that its bounds leave, and give a lower bound under the loss.

        Where they are too many, as when a few parts take most of the money, the range of one n is divided and
        each half gets multipliers of its own.
        """
        s, bound, work, order = self.instance, math.inf, 0, itertools.count(1)
        heap = [(-math.inf, 0, s.n_min, s.n_max)]
        while heap and heap[0][0] < self.best.loss * (1 - gap) and self.best.loss > PERFECT:
            if work > divisions or (work and late()):
                break
            work += 1
            lower_bound, _, fewest, most = heapq.heappop(heap)
            knapsack, ties = Knapsack(s, s.matters, fewest, most, self.limits, self.best.loss), 0
            for n, t in itertools.islice(
                knapsack.proposals(lambda: self.best.loss, VECTORS, STEPS), 2 * VECTORS
            ):
                ties += knapsack.lower_bound >= self.best.loss * (1 - CLOSE)
                if ties > TIES:
                    break
                if self.fits(n):
                    point = self.offer(n, t)
                    proved = (
                        series_bound(s, n, point.t, point.multiplier, self.budget)
                        if point.multiplier
                        else point.loss
                    )
                    bound = min(bound, max(knapsack.lower_bound, proved))
            self.checkpoint()
            for half in knapsack.halves() if knapsack.lower_bound < self.best.loss else []:
                if self.fits(half[0]):
                    heapq.heappush(heap, (max(lower_bound, knapsack.lower_bound), next(order), *half))
        return min(bound, self.best.loss, heap[0][0] if heap else math.inf)
