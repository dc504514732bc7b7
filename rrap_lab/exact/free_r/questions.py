"""The three questions: the best design for a budget, the cheapest for a target, and the front."""

import math

import numpy as np

from rrap_core.model.algorithm import Effort, Outcome
from rrap_core.model.problem import Problem
from rrap_lab.exact.free_r.budgets import Budgets, Improve, meets
from rrap_lab.exact.free_r.feasibility import cheapest_vector
from rrap_lab.exact.free_r.front_budgets import even_front
from rrap_lab.exact.free_r.incumbent import LEEWAY
from rrap_lab.exact.free_r.instance import HOPELESS, MARGIN, PERFECT, Instance, Solution
from rrap_lab.exact.refusals import out_of_reach


class FreeRSolver:
    """One call of an optimiser. What cannot be met raises InfeasibleError."""

    def __init__(
        self, problem: Problem, inst: Instance, effort: Effort, method: str, improve: Improve
    ) -> None:
        self.problem, self.instance, self.points, self.method = problem, inst, effort.points, method
        cheapest, proved = cheapest_vector(problem, inst)
        self.proved = proved and method == "exact" and problem.arrays.complete
        self.budgets = Budgets(inst, problem.arrays.limits, cheapest, improve, effort.checkpoint)

    def best_design(self, budget: float) -> Outcome:
        return self._outcome([self.budgets.without_waste(*self._reachable(budget))])

    def cheapest_design(self, reliability: float) -> Outcome:
        top, target = self._reachable(reliability=reliability)
        return self._outcome([self.budgets.cheapest(target, top)])

    def front(self) -> Outcome:
        top, target = self._reachable()
        top = self.budgets.without_waste(top, target)
        if self.points == 1:
            return self._outcome([top])

        def best(budget: float, starts: list[Solution]) -> Solution:
            return self.budgets.pruned(self.budgets.best(budget, starts), target)

        return self._outcome(even_front(best, self.budgets.cheapest(target, top), top, self.points))

    def _reachable(self, budget: float = math.inf, reliability: float = 0.0) -> tuple[Solution, float]:
        """The best design within the budget and the limits, and the most loss that a design may have."""
        a, budgets = self.problem.arrays, self.budgets
        money, goal = min(budget, a.max_cost), max(reliability, a.min_reliability)
        target = max(-math.log(goal), PERFECT) if goal else math.inf
        top = budgets.best(money, []) if budgets.least <= money * LEEWAY else None
        if top and meets(top, target):
            return top, target
        richest = top if top and money >= budgets.most else budgets.best(math.inf, [])
        enough = budgets.cheapest(target, richest) if meets(richest, target) else None
        if enough and enough.cost <= money:  # a search with no proof can do better at the second attempt
            return enough, target
        loss = (top or richest).loss
        raise out_of_reach(
            self.problem,
            budget,
            reliability,
            best=(math.exp(-loss) * (loss != HOPELESS), -math.expm1(-loss)),
            affordable=top is not None,
            needed=enough.cost if enough else None,
            proved=self.proved,
        )

    def _outcome(self, points: list[Solution]) -> Outcome:
        n, r = np.array([self.instance.number[p.n] for p in points]), np.array([p.r for p in points])
        if not self.problem.arrays.complete or any(point.bound is None for point in points):
            return Outcome(n, r, self.method)
        loss = np.array([point.bound for point in points], float)
        return Outcome(n, r, self.method, -np.expm1(-np.where(loss > PERFECT, loss, 0.0)) * (1 - MARGIN))
