"""The answer to a question where every r is fixed."""

import math
from dataclasses import dataclass
from functools import partial

import numpy as np

from rrap_core.model.algorithm import Effort, Outcome
from rrap_core.model.arrays import Arrays
from rrap_core.model.problem import Problem
from rrap_core.model.question import Question
from rrap_lab.exact.fixed_r.fronts import front, searched_front
from rrap_lab.exact.fixed_r.prover import Point, Prover
from rrap_lab.exact.fixed_r.shortlist import Shortlist, designs_of
from rrap_lab.exact.fixed_r.system import System
from rrap_lab.exact.fixed_r.work import Work
from rrap_lab.exact.refusals import NoDesign
from rrap_lab.exact.targets import MARGIN, as_bounds, most_loss


@dataclass(frozen=True)
class FixedRSolver:
    """The method, with its `name`, the gap to reach and the work allowed for one design."""

    name: str
    gap: float
    steps: float
    nodes: int | None = None
    deadline: float = math.inf

    def answer(self, problem: Problem, question: Question, a: Arrays | None, effort: Effort) -> Outcome:
        """With no tables `a`, it lists the options that the question needs."""
        prover = self._prover(problem, question, a, effort)
        points = _points(prover, question, most_loss(question.goal(problem)), effort.points)
        if not points:
            raise NoDesign(prover.proved and prover.system.arrays.complete)
        n = np.array([point.n for point in points])
        if a is None:
            designs = designs_of(problem, n)
            a = designs.arrays
            n = designs.rows - a.first
        bounds = as_bounds(np.array([point.bound for point in points])) if a.complete else None
        return Outcome(n, np.tile(a.r_min, (len(n), 1)), self.name, bounds, arrays=a)

    def _prover(
        self, problem: Problem, question: Question, a: Arrays | None, effort: Effort
    ) -> Prover | Shortlist:
        minimised = [problem.resources.index(name) for name in question.minimise]
        work = partial(Work, checkpoint=effort.checkpoint, deadline=self.deadline)

        def prover(arrays: Arrays, nodes: int | None = self.nodes) -> Prover:
            system = System(arrays, minimised, question.money)
            return Prover(system, self.gap - 2 * MARGIN, nodes, self.steps, work)

        return prover(a) if a else Shortlist(problem, question.money, minimised[0], prover)


def _points(prover: Prover | Shortlist, question: Question, target: float, count: int) -> list[Point]:
    """The designs that answer the question, with a loss of at most `target`."""
    if question.is_front:
        if isinstance(prover, Shortlist):
            return searched_front(prover, target, count)
        return front(prover, target, count)
    point = _most_reliable(prover, target) if question.target is None else prover.cheapest(target)
    return [point] if point else []


def _most_reliable(prover: Prover | Shortlist, target: float) -> Point | None:
    point = prover.best()
    if point is None or point.loss <= target:
        return point
    if point.bound > target:
        return None
    other = prover.cheapest(target)  # the first may be the cheaper of two that tie, or have no proof
    return other._replace(bound=point.bound) if other else None
