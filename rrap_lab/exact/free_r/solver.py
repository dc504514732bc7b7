"""The answer to a question where some r is free, from the best designs for one budget after another."""

import math

import numpy as np

from rrap_core.model.algorithm import Effort, Outcome
from rrap_core.model.arrays import Arrays
from rrap_core.model.problem import Problem
from rrap_core.model.question import Question
from rrap_lab.exact.even_front import even_front
from rrap_lab.exact.free_r.allocation import allocate
from rrap_lab.exact.free_r.budgets import Budgets, Improve
from rrap_lab.exact.free_r.feasibility import cheapest_vector
from rrap_lab.exact.free_r.instance import Instance, Solution
from rrap_lab.exact.refusals import NoDesign
from rrap_lab.exact.targets import LAST_BIT, LEEWAY, MARGIN, as_bounds, most_loss

ROUNDS_COARSELY = 0.9999  # past this goal, half a bit of the reliability shows in the cost
HALF_A_BIT = 0.49 * LAST_BIT  # a reliability this far under the goal still rounds to it


class FreeRSolver:
    """The method on one problem. `improve` does the work for one budget."""

    def __init__(
        self, name: str, problem: Problem, a: Arrays, inst: Instance, effort: Effort, improve: Improve
    ) -> None:
        self.name = name
        self.problem = problem
        self.arrays = a
        self.instance = inst
        self.count = effort.points
        cheapest, self.cheapest_is_proved = cheapest_vector(problem.resources, a, inst)
        self.budgets = Budgets(inst, a.limits, cheapest, improve, effort.checkpoint)

    def answer(self, question: Question) -> Outcome:
        points = self._points(question)
        n = np.array([self.instance.number[point.n] for point in points])
        r = np.array([point.r for point in points])
        bounds = None
        if self.arrays.complete and all(point.bound is not None for point in points):
            bounds = as_bounds(np.array([point.bound for point in points], float))
        return Outcome(n, r, self.name, bounds, arrays=self.arrays)

    def _points(self, question: Question) -> list[Solution]:
        budgets = self.budgets
        top, target = self._reachable(question)
        if question.target is not None:
            return [budgets.cheapened(budgets.cheapest(target, top), target)]
        top = budgets.without_waste(top, target)
        if not question.is_front or self.count == 1:
            return [top]

        def best(budget: float, starts: list[Solution]) -> Solution:
            return budgets.pruned(budgets.best(budget, starts), target)

        return even_front(best, budgets.cheapest(target, top), top, self.count)

    def _reachable(self, question: Question) -> tuple[Solution, float]:
        """The best design within the budget and the limits, and the loss to aim at."""
        a = self.arrays
        budgets = self.budgets
        money = min(question.money, a.max_cost)
        if budgets.least > money * LEEWAY:
            raise NoDesign(self.cheapest_is_proved and a.complete)
        goal = question.goal(self.problem)
        budgets.highest = most_loss(goal)
        target = -math.log(goal) if goal else math.inf
        if goal > ROUNDS_COARSELY:
            target += HALF_A_BIT
        top = budgets.best(money, [])
        if top.multiplier:  # rounding may have left an r one bit short of a quote that the money pays for
            stretched = allocate(self.instance, top.n, top.t, money * LEEWAY)
            if stretched.loss < top.loss and (top.loss > target or not stretched.multiplier):
                top = stretched._replace(bound=top.bound)
        if top.loss > budgets.highest:
            raise NoDesign(a.complete and (top.bound or 0.0) * (1 - MARGIN) > budgets.highest)
        return top, max(target, top.loss)
