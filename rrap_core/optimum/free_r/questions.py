"""From the best design for one budget to the cheapest for a target, and to a whole front."""

import math
from collections.abc import Callable

import numpy as np

from rrap_core.model.algorithm import Effort, Outcome
from rrap_core.model.laws import TOLERANCE
from rrap_core.model.problem import Problem
from rrap_core.optimum.free_r.front_budgets import JUST_UNDER, even_front
from rrap_core.optimum.free_r.incumbent import Incumbent, allocate
from rrap_core.optimum.free_r.instance import MARGIN, PERFECT, TIE, Solution, new_instance, usage
from rrap_core.optimum.refusals import limit_too_low, out_of_reach

Improve = Callable[
    [Incumbent], float | None
]  # improves a search's best design; gives a lower bound under the loss


class FreeRSolver:
    """One call of an optimiser. What cannot be met raises InfeasibleError."""

    def __init__(self, problem: Problem, effort: Effort, method: str, improve: Improve) -> None:
        self.problem, self.arrays, self.effort = problem, problem._arrays, effort
        self.instance = s = new_instance(self.arrays)
        self.method, self.improve = method, improve
        self.least = usage(s, s.n_min)[0]
        self.most = allocate(s, s.n_max, s.span, math.inf).cost * (1 + MARGIN)

    def best(self, budget: float, starts: list[Solution]) -> Solution:
        incumbent = Incumbent(
            self.arrays, self.instance, min(budget, self.most), starts, self.effort.checkpoint
        )
        bound = self.improve(incumbent)
        return incumbent.best._replace(bound=bound)

    def _without_waste(self, point: Solution, target: float) -> Solution:
        """The best design for a budget, less any money spent on gains too small to count."""
        same = max(point.loss, min(target, max(point.loss * (1 + TIE), PERFECT)))
        if point.multiplier * point.cost < 1e-6 * same and 0.999 * point.cost > self.least:
            cheaper = self.best(0.999 * point.cost, [point])
            if cheaper.loss <= same:
                return self.cheapest(same, cheaper)._replace(bound=point.bound)
        return point

    def cheapest(self, target: float, enough: Solution) -> Solution:
        """The cheapest design whose loss is at most `target`, given one whose loss is."""
        low = self.least
        enough, below = (
            self._trim(enough, target),
            allocate(self.instance, self.instance.n_min, 0 * enough.t, low),
        )
        if _meets(below, target):
            enough = below
        while enough.cost * JUST_UNDER > low:
            budget = math.sqrt(low) * math.sqrt(enough.cost)
            point = self.best(budget, [below, enough])
            if _meets(point, target):
                enough = self._trim(point, target)
            else:
                low, below = budget, point
            if enough.cost * JUST_UNDER <= low:
                break
            point = self.best(enough.cost * JUST_UNDER, [below, enough])
            same = (point.n == enough.n).all() and point.loss > target * (1 - MARGIN)
            if same or not _meets(point, target):
                break
            enough = self._trim(point, target)
        point = self.best(enough.cost, [enough])
        better = point.loss <= enough.loss or (point.beats(enough) and point.loss <= target * (1 - TOLERANCE))
        return point if better else enough._replace(bound=point.bound)

    def _trim(self, enough: Solution, target: float) -> Solution:
        """Lower the spend on one vector until it just meets the target, by Newton's method in a bracket."""
        low, aim = usage(self.instance, enough.n)[0], target * (1 - TOLERANCE)
        point = allocate(self.instance, enough.n, enough.t, low)
        if _meets(point, target):
            return point
        point = enough
        while enough.loss <= aim and enough.cost > low * (1 + MARGIN):
            elasticity = point.multiplier * point.cost / point.loss if point.loss > 0 else 0.0
            step = math.log(point.loss / aim) / elasticity if elasticity > 0 else -math.inf
            if point is enough and step > -MARGIN:
                break
            budget = point.cost * math.exp(min(step, 50.0) + MARGIN / 4)
            if not low * (1 + MARGIN / 8) < budget < enough.cost * (1 - MARGIN / 8):
                budget = math.sqrt(low) * math.sqrt(enough.cost)
            point = allocate(self.instance, enough.n, enough.t, budget)
            low, enough = (low, point) if point.loss <= aim else (budget, enough)
        return enough

    def reachable(self, budget: float = math.inf, reliability: float = 0.0) -> tuple[Solution, float]:
        """The best design within the budget and the limits, and the most loss that a design may have."""
        a = self.arrays
        _, volume, weight = usage(self.instance, self.instance.n_min)
        for name, need, limit in ("volume", volume, a.max_volume), ("weight", weight, a.max_weight):
            if need > limit * (1 + TOLERANCE):
                raise limit_too_low(name, limit, need)
        money, goal = min(budget, a.max_cost), max(reliability, a.min_reliability)
        target = max(-math.log(goal), PERFECT) if goal else math.inf
        top = self.best(money, []) if self.least <= money * (1 + 0.9 * TOLERANCE) else None
        if top and _meets(top, target):
            return top, target
        richest = top if top and money >= self.most else self.best(math.inf, [])
        enough = self.cheapest(target, richest) if _meets(richest, target) else None
        if enough and enough.cost <= money:  # a search with no proof can do better at the second attempt
            return enough, target
        loss = (top or richest).loss
        raise out_of_reach(
            self.problem,
            budget,
            reliability,
            best=(math.exp(-loss), -math.expm1(-loss)),
            affordable=top is not None,
            needed=enough.cost if enough else None,
            proved=self.method == "exact",
        )

    def best_design(self, budget: float) -> Outcome:
        return self.outcome([self._without_waste(*self.reachable(budget))])

    def cheapest_design(self, reliability: float) -> Outcome:
        top, target = self.reachable(reliability=reliability)
        return self.outcome([self.cheapest(target, top)])

    def front(self) -> Outcome:
        top, target = self.reachable()
        top = self._without_waste(top, target)
        if self.effort.points == 1:
            return self.outcome([top])
        return self.outcome(even_front(self.best, self.cheapest(target, top), top, self.effort.points))

    def outcome(self, points: list[Solution]) -> Outcome:
        shape = len(points), len(self.instance.span)
        n = np.array([point.n for point in points], np.int64).reshape(shape)
        r = np.array([point.r for point in points], float).reshape(shape)
        if any(point.bound is None for point in points):
            return Outcome(n, r, self.method)
        loss = np.array([point.bound for point in points], float)
        return Outcome(n, r, self.method, -np.expm1(-np.where(loss > PERFECT, loss, 0.0)) * (1 - MARGIN))


def _meets(point: Solution, target: float) -> bool:
    """As the evaluator holds a limit on reliability."""
    return point.loss <= target + 0.9 * TOLERANCE * min(target, 1.0) + 1e-16 * (
        target > 1e-16 and not point.multiplier
    )
