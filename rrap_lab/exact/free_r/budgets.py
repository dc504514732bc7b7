"""From the best design for a budget to the least budget for a target."""

import math
from collections.abc import Callable

import numpy as np

from rrap_core._plumbing.arrays import Floats, Ints
from rrap_core.model.laws import TOLERANCE
from rrap_lab.exact.even_front import JUST_UNDER
from rrap_lab.exact.free_r.allocation import allocate
from rrap_lab.exact.free_r.curves import losses_and_costs
from rrap_lab.exact.free_r.incumbent import Incumbent, beats
from rrap_lab.exact.free_r.instance import Instance, Solution, most_cost, usage
from rrap_lab.exact.targets import HYBRID_GAP, LEEWAY, MARGIN, MOST_RETRIES, PERFECT, TIE, WORTH_SAVING

Improve = Callable[[Incumbent], float | None]  # improves the incumbent, and gives a lower bound on the loss
SLACK = 0.9 * TOLERANCE  # the evaluator's, less room for rounding
NEARLY_A_BIT = 1e-16  # of a reliability near 1
IDLE_MONEY = 1e-6  # where the loss has a lower elasticity to money, a cheaper design may tie
POOR_RETURN = 1e-3  # and under this one, a cheaper option for some subsystem may
SUM_ROUNDING = 1 + 1e-13
A_LITTLE_LESS = 1 - 1e-6  # money
LONGEST_STEP = 50.0  # in the log of the budget
INSIDE = MARGIN / 8  # a budget keeps this far from the ends of its bracket


def _tie_with(point: Solution, target: float) -> float:
    """The most loss that ties with a design's, and still meets the target."""
    return max(point.loss, min(target, max(point.loss * (1 + TIE), PERFECT)))


class Budgets:
    """Solves an instance for one budget after another. `cheapest` is the vector of least cost that fits."""

    def __init__(
        self, inst: Instance, limits: Floats, cheapest: Ints, improve: Improve, checkpoint: Callable[[], None]
    ) -> None:
        self.instance = inst
        self.limits = limits
        self.improve = improve
        self.checkpoint = checkpoint
        self.least = usage(inst, cheapest)[0]
        self.most = most_cost(inst) * (1 + MARGIN)
        self.bottom = allocate(inst, cheapest, np.zeros(len(cheapest)), self.least)
        self.highest = math.inf  # the most loss that the evaluator allows

    def meets(self, point: Solution, target: float) -> bool:
        """Whether a design's loss is within a target, but for rounding."""
        slack = SLACK * min(target, 1.0)
        if target > NEARLY_A_BIT and not point.multiplier:  # no more money would help, so that counts too
            slack += NEARLY_A_BIT
        return point.loss <= min(target + slack, self.highest)

    def best(self, budget: float, starts: list[Solution]) -> Solution:
        limits = self.limits.copy()
        limits[0] = min(budget, self.most)
        incumbent = Incumbent(self.instance, limits, starts, self.bottom, self.checkpoint)
        bound = self.improve(incumbent)
        return incumbent.best._replace(bound=bound)

    def without_waste(self, point: Solution, target: float) -> Solution:
        """The best design for a budget, or a cheaper one that ties with it, whatever its vector."""
        same = _tie_with(point, target)
        if point.multiplier * point.cost < IDLE_MONEY * same and WORTH_SAVING * point.cost > self.least:
            cheaper = self.best(WORTH_SAVING * point.cost, [point])
            if cheaper.loss <= same:
                point = self.cheapest(same, cheaper)._replace(bound=point.bound)
        return self.pruned(point, target)

    def pruned(self, point: Solution, target: float) -> Solution:
        """A design less what it spends, subsystem by subsystem, on gains too small to count.

        A search tells vectors apart only to CLOSE, so it can leave waste where money buys almost nothing.
        """
        if point.multiplier * point.cost >= POOR_RETURN * max(point.loss, PERFECT):
            return point
        bound = point.bound
        trimmed = self._trim(point, _tie_with(point, target))
        point = trimmed if trimmed.cost < WORTH_SAVING * point.cost else point
        target = min(target, max(point.loss * (1 + MARGIN / 2), PERFECT))  # ties must not add up to a gap
        point = self._cheaper_options(point, np.zeros_like(point.t), target)
        return self._cheaper_options(point, point.t, target)._replace(bound=bound)

    def _cheaper_options(self, point: Solution, upgrades: Floats, target: float) -> Solution:
        """Give each subsystem its cheapest option that, at these upgrades, leaves a tie."""
        inst = self.instance
        subsystem = self.instance.subsystem
        losses, costs = losses_and_costs(inst, upgrades[subsystem])
        harm = point.importance[subsystem] * -np.expm1(np.minimum(point.losses[subsystem] - losses, 0.0))
        spends = inst.use[point.n, 0] * np.exp(inst.beta[point.n] * point.t)
        cheaper = costs < spends[subsystem] * (1 - TIE)
        for row in np.flatnonzero(cheaper & (harm <= 2 * TIE * point.loss + PERFECT)):
            j = subsystem[row]
            n = point.n.copy()
            t = point.t.copy()
            n[j] = row
            t[j] = min(upgrades[j], inst.span[row])
            cost = (inst.use[n, 0] * np.exp(inst.beta[n] * t)).sum() * SUM_ROUNDING
            if cost < point.cost and (usage(inst, n) <= self.limits * LEEWAY).all():
                other = allocate(inst, n, t, cost)
                point = other if other.loss <= _tie_with(point, target) else point
        return point

    def cheapest(self, target: float, enough: Solution) -> Solution:
        """The cheapest design whose loss is at most `target`, given one whose loss is."""
        low = self.least
        below = self.bottom
        if low == 0:  # halving on a log scale must start from the least that anything costs
            costs = self.instance.use[:, 0]
            low = costs[costs > 0].min(initial=self.most)
            below = self.best(0.0, [])
        enough = below if self.meets(below, target) else self._trim(enough, target)
        while enough.cost * JUST_UNDER > low:
            budget = math.sqrt(low) * math.sqrt(enough.cost)
            point = self.best(budget, [below, enough])
            if self.meets(point, target):
                enough = self._trim(point, target)
            else:
                low = budget
                below = point
            if enough.cost * JUST_UNDER <= low:
                break
            point = self.best(enough.cost * JUST_UNDER, [below, enough])
            same = (point.n == enough.n).all() and point.loss > target * (1 - MARGIN)
            if same or not self.meets(point, target):
                break
            enough = self._trim(point, target)
        point = self.best(enough.cost, [enough])
        preferred = beats(self.instance, point, enough) and point.loss <= target * (1 - TOLERANCE)
        return point if preferred or point.loss <= enough.loss else enough._replace(bound=point.bound)

    def cheapened(self, point: Solution, target: float) -> Solution:
        """Where `cheapest` has no proof: ask afresh for a little less, until that misses the target.

        Its searches start from known designs, and so look less far than one that starts from nothing.
        """
        for _ in range(MOST_RETRIES):
            if (point.bound or 0.0) >= point.loss * (1 - HYBRID_GAP) or point.cost * JUST_UNDER <= self.least:
                break
            cheaper = self._trim(point, target)
            if cheaper.cost > point.cost * A_LITTLE_LESS:
                cheaper = self.best(point.cost * A_LITTLE_LESS, [])
            if not self.meets(cheaper, target):
                break
            point = self.cheapest(target, cheaper)
        return point

    def _trim(self, enough: Solution, target: float) -> Solution:
        """Lower the spend on one vector until it just meets the target, by Newton's method in a bracket."""
        low = usage(self.instance, enough.n)[0]
        aim = target * (1 - TOLERANCE)
        point = allocate(self.instance, enough.n, enough.t, low)
        if self.meets(point, target):
            return point
        point = enough
        while enough.loss <= aim and enough.cost > low * (1 + MARGIN):
            elasticity = point.multiplier * point.cost / point.loss if point.loss > 0 else 0.0
            step = math.log(point.loss / aim) / elasticity if elasticity > 0 else -math.inf
            if point is enough and step > -MARGIN:
                break
            budget = point.cost * math.exp(min(step, LONGEST_STEP) + 2 * INSIDE)
            if not low * (1 + INSIDE) < budget < enough.cost * (1 - INSIDE):
                budget = math.sqrt(low) * math.sqrt(enough.cost)
            point = allocate(self.instance, enough.n, enough.t, budget)
            if point.loss <= aim:
                enough = point
            else:
                low = budget
        return enough
