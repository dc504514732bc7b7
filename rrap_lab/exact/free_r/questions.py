"""The three questions: the best design for a budget, the cheapest for a target, and the front."""

import math

import numpy as np

from rrap_core.model.algorithm import Effort, Outcome
from rrap_core.model.arrays import Arrays
from rrap_core.model.problem import Problem
from rrap_lab.exact.free_r.allocation import allocate
from rrap_lab.exact.free_r.budgets import Budgets, Improve
from rrap_lab.exact.free_r.feasibility import cheapest_vector
from rrap_lab.exact.free_r.front_budgets import even_front
from rrap_lab.exact.free_r.instance import Instance, Solution
from rrap_lab.exact.refusals import NoDesign
from rrap_lab.exact.targets import LAST_BIT, LEEWAY, MARGIN, as_bounds, most_loss


class FreeRSolver:
    """One call of an optimiser."""

    def __init__(
        self, problem: Problem, a: Arrays, inst: Instance, effort: Effort, method: str, improve: Improve
    ) -> None:
        self.arrays, self.instance, self.points, self.method = a, inst, effort.points, method
        cheapest, self.cheapest_is_proved = cheapest_vector(problem.resources, a, inst)
        self.budgets = Budgets(inst, a.limits, cheapest, improve, effort.checkpoint)

    def best_design(self, budget: float) -> Outcome:
        return self._outcome([self.budgets.without_waste(*self._reachable(budget))])

    def cheapest_design(self, reliability: float) -> Outcome:
        top, target = self._reachable(reliability=reliability)
        return self._outcome([self.budgets.cheapened(self.budgets.cheapest(target, top), target)])

    def front(self) -> Outcome:
        top, target = self._reachable()
        top = self.budgets.without_waste(top, target)
        if self.points == 1:
            return self._outcome([top])

        def best(budget: float, starts: list[Solution]) -> Solution:
            return self.budgets.pruned(self.budgets.best(budget, starts), target)

        return self._outcome(even_front(best, self.budgets.cheapest(target, top), top, self.points))

    def _reachable(self, budget: float = math.inf, reliability: float = 0.0) -> tuple[Solution, float]:
        """The best design within the budget and the limits, and the loss to aim at."""
        a, budgets = self.arrays, self.budgets
        money, goal = min(budget, a.max_cost), max(reliability, a.min_reliability)
        if budgets.least > money * LEEWAY:
            raise NoDesign(self.cheapest_is_proved and a.complete)
        budgets.highest = most_loss(goal)
        target = -math.log(goal) if goal else math.inf
        if goal > 0.9999:  # half a bit then shows in the cost, and the reliability still rounds to the goal
            target += 0.49 * LAST_BIT
        top = budgets.best(money, [])
        if top.multiplier:  # rounding may have left an r one bit short of a quote that the money pays for
            stretched = allocate(self.instance, top.n, top.t, money * LEEWAY)
            if stretched.loss < top.loss and (top.loss > target or not stretched.multiplier):
                top = stretched._replace(bound=top.bound)
        if top.loss > budgets.highest:
            raise NoDesign(a.complete and (top.bound or 0.0) * (1 - MARGIN) > budgets.highest)
        return top, max(target, top.loss)

    def _outcome(self, points: list[Solution]) -> Outcome:
        n, r = np.array([self.instance.number[p.n] for p in points]), np.array([p.r for p in points])
        bounded = self.arrays.complete and all(point.bound is not None for point in points)
        bounds = as_bounds(np.array([point.bound for point in points], float)) if bounded else None
        return Outcome(n, r, self.method, bounds, arrays=self.arrays)
