"""The answer to a question from sampled curves: proved in series, and the best found on a network."""

import math
from dataclasses import dataclass
from functools import partial

import numpy as np

from rrap_core.model.algorithm import Effort, Outcome
from rrap_core.model.arrays import Arrays
from rrap_core.model.problem import Problem
from rrap_core.model.question import Question
from rrap_lab.exact.even_front import even_front
from rrap_lab.exact.fixed_r.prover import tying
from rrap_lab.exact.fixed_r.tables import ROUNDING
from rrap_lab.exact.fixed_r.work import Work
from rrap_lab.exact.flows import in_series
from rrap_lab.exact.refusals import NoDesign
from rrap_lab.exact.sampled.curves import COST, LOSS, Point, Task, curves_of, has_free_function
from rrap_lab.exact.sampled.network import NetworkOfCurves
from rrap_lab.exact.sampled.series import SeriesOfCurves
from rrap_lab.exact.targets import MARGIN, WORTH_SAVING, as_bounds, most_loss


def needs_samples(problem: Problem) -> bool:
    """Whether some free r has a curve of whose shape `free_r` knows too little."""
    return has_free_function(problem) or any(
        s.has_free_r and s.strategy == "mixed" and s.switch < 1 and (s.erlang_stages or 1) > 1
        for s in problem.subsystems
    )


@dataclass(frozen=True)
class SampledSolver:
    """The method, with its `name`, the gap to reach in series and the work allowed for one design."""

    name: str
    gap: float
    steps: float
    nodes: int | None = None
    deadline: float = math.inf

    def answer(self, problem: Problem, question: Question, a: Arrays, effort: Effort) -> Outcome:
        curves = curves_of(problem, a)
        if not all(curves):
            raise NoDesign(a.complete)
        money = min(question.money, a.max_cost)
        work = partial(Work, checkpoint=effort.checkpoint, deadline=self.deadline)
        is_series = in_series(a.nodes)
        system: SeriesOfCurves | NetworkOfCurves
        if is_series:
            system = SeriesOfCurves(a, curves, self.gap - 2 * MARGIN, self.nodes, self.steps, work)
        else:
            system = NetworkOfCurves(a, curves, money, work)

        top, bound = system.solve(Task(LOSS, money), [])
        goal = question.goal(problem)
        if top is None or top.loss > most_loss(goal):
            is_proved = bound == math.inf or bound * (1 - MARGIN) > most_loss(goal)
            raise NoDesign(a.complete and is_proved)
        target = max(-math.log(goal) * (1 - ROUNDING), top.loss) if goal else math.inf
        points = _points(system, question, top._replace(bound=bound), target, effort.points)
        bounds = as_bounds(np.array([point.bound for point in points])) if is_series and a.complete else None
        n = np.array([point.n for point in points])
        return Outcome(n, np.array([point.r for point in points]), self.name, bounds, arrays=a)


def _points(
    system: SeriesOfCurves | NetworkOfCurves,
    question: Question,
    top: Point,
    target: float,
    count: int,
) -> list[Point]:
    """The designs that answer the question, given the most reliable one within the money."""

    def best(budget: float, starts: list[Point]) -> Point:
        point, bound = system.solve(Task(LOSS, budget), starts)
        return (point or starts[-1])._replace(bound=bound)

    def cheapest(most: float) -> Point:
        return system.solve(Task(COST, most), [top])[0] or top

    def bottom() -> Point:
        point = cheapest(target)
        return best(point.cost, [point])  # for its bound, and to settle ties

    if question.target is not None:
        return [bottom()]
    thrifty = cheapest(min(target, tying(top.loss)))
    if thrifty.cost < WORTH_SAVING * top.cost:
        top = thrifty._replace(bound=top.bound)
    if not question.is_front or count == 1:
        return [top]
    return even_front(best, bottom(), top, count)
