"""The three questions on a problem in which every r is fixed."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from rrap_core.model.algorithm import Effort, Outcome
from rrap_core.model.arrays import Arrays
from rrap_core.model.problem import Problem
from rrap_lab.exact.fixed_r.answers import Point, Prover
from rrap_lab.exact.fixed_r.fronts import front, searched_front
from rrap_lab.exact.fixed_r.shortlist import Shortlist, designs_of
from rrap_lab.exact.fixed_r.system import System
from rrap_lab.exact.fixed_r.work import Work
from rrap_lab.exact.refusals import NoDesign
from rrap_lab.exact.targets import MARGIN, as_bounds, most_loss


@dataclass(frozen=True)
class FixedRSolver:
    """One call of an optimiser. With no `arrays`, it lists the options that each question needs."""

    problem: Problem
    effort: Effort
    arrays: Arrays | None
    method: str
    gap: float
    steps: float
    nodes: int | None = None
    deadline: float = math.inf

    def front(self) -> Outcome:
        prover = self._prover(self.effort.minimise)
        if isinstance(prover, Shortlist):
            return self._outcome(searched_front(prover, self._target(), self.effort.points), prover)
        return self._outcome(front(prover, self._target(), self.effort.points), prover)

    def best_design(self, budget: float) -> Outcome:
        prover, target = self._prover(["cost"], budget), self._target()
        point = prover.best()
        if point and point.loss > target:  # it may be the cheaper of two that tie, or have no proof
            other = prover.cheapest(target) if point.bound <= target else None
            point = other._replace(bound=point.bound) if other else None
        return self._outcome([point] if point else [], prover)

    def cheapest_design(self, reliability: float) -> Outcome:
        prover = self._prover(self.effort.minimise)
        point = prover.cheapest(self._target(reliability))
        return self._outcome([point] if point else [], prover)

    def _prover(self, minimise: Sequence[str], budget: float = math.inf) -> Prover | Shortlist:
        minimised = [self.problem.resources.index(name) for name in minimise]
        work = partial(Work, checkpoint=self.effort.checkpoint, deadline=self.deadline)

        def prover(arrays: Arrays, nodes: int | None = self.nodes) -> Prover:
            return Prover(System(arrays, minimised, budget), self.gap - 2 * MARGIN, nodes, self.steps, work)

        return prover(self.arrays) if self.arrays else Shortlist(self.problem, budget, minimised[0], prover)

    def _target(self, reliability: float = 0.0) -> float:
        return most_loss(max(reliability, self.problem.min_reliability or 0.0))

    def _outcome(self, points: list[Point], prover: Prover | Shortlist) -> Outcome:
        if not points:
            raise NoDesign(prover.proved and prover.system.arrays.complete)
        n, a = np.array([point.n for point in points]), self.arrays
        if a is None:
            designs = designs_of(self.problem, n)
            n, a = designs.rows - designs.arrays.first, designs.arrays
        bounds = as_bounds(np.array([point.bound for point in points])) if a.complete else None
        return Outcome(n, np.tile(a.r_min, (len(n), 1)), self.method, bounds, arrays=a)
