"""The three questions on a problem in which every r is fixed, and why one has no answer."""

import math
import time
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from rrap_core.errors import InfeasibleError
from rrap_core.model.algorithm import Effort, Outcome
from rrap_core.model.laws import TOLERANCE
from rrap_core.model.limits import LIMITS
from rrap_core.model.problem import Problem
from rrap_lab.exact.fixed_r.answers import STEPS, Point, Prover
from rrap_lab.exact.fixed_r.fronts import front
from rrap_lab.exact.fixed_r.system import WITHIN, System
from rrap_lab.exact.fixed_r.tables import PERFECT
from rrap_lab.exact.fixed_r.work import Work
from rrap_lab.exact.refusals import limit_too_low, limits_conflict, out_of_reach

MARGIN = 1e-9  # for rounding, on every bound


@dataclass
class Run:
    """One call of an optimiser. What cannot be met raises InfeasibleError."""

    problem: Problem
    effort: Effort
    method: str
    gap: float = 1e-6
    nodes: int | None = None
    seconds: float | None = None

    def __post_init__(self) -> None:
        self.arrays = self.problem.arrays_for(self.effort.minimise)
        self.deadline = math.inf if self.seconds is None else time.monotonic() + self.seconds

    def front(self) -> Outcome:
        prover = self._prover(self.effort.minimise)
        points = front(prover, self._target(), self.effort.points)
        return self._outcome(points or [self._diagnosed(prover.proved)])

    def best_design(self, budget: float) -> Outcome:
        prover, target = self._prover(["cost"], budget), self._target()
        point = prover.best()
        if (
            point and point.bound <= target < point.loss
        ):  # the cheaper of two that tie may just miss the limit
            point = prover.cheapest(target)
        return self._outcome(
            [point if point and point.loss <= target else self._diagnosed(prover.proved, budget)]
        )

    def cheapest_design(self, reliability: float) -> Outcome:
        prover = self._prover(self.effort.minimise)
        point = prover.cheapest(self._target(reliability))
        return self._outcome([point or self._diagnosed(prover.proved, reliability=reliability)])

    def _prover(self, minimise: Sequence[str], budget: float = math.inf) -> Prover:
        system = System(self.arrays, [self.problem.resources.index(name) for name in minimise], budget)
        steps = STEPS if self.nodes is None and self.seconds is None else math.inf
        steps = STEPS / 10 if self.method == "hybrid" else steps
        work = partial(Work, checkpoint=self.effort.checkpoint, deadline=self.deadline)
        return Prover(system, self.gap - 2 * MARGIN, self.nodes, steps, work)

    def _target(self, reliability: float = 0.0) -> float:
        """The most loss that a design may have, as the evaluator holds a limit on reliability."""
        goal = max(reliability, self.arrays.min_reliability)
        if not goal:
            return math.inf
        loss = max(-math.log(goal), PERFECT)
        return loss + 0.9 * TOLERANCE * min(loss, 1.0) + 1e-16 * (loss > 1e-16)

    def _outcome(self, points: list[Point]) -> Outcome:
        a, n = self.arrays, np.array([point.n for point in points])
        loss = np.array([point.bound for point in points])
        bound = -np.expm1(-np.where(loss > PERFECT, loss, 0.0)) * (1 - MARGIN) if a.complete else None
        return Outcome(n, np.tile(a.r_min, (len(n), 1)), self.method, bound, arrays=a)

    def _without(self, resource: str, minimise: str) -> "Run":
        """The same run with one limit lifted. Lists of options stop at the limits, so they are made anew."""
        change = {LIMITS[resource]: None} if resource in LIMITS else {"limits": {resource: None}}
        run = replace(
            self, problem=self.problem.vary(**change), effort=replace(self.effort, minimise=(minimise,))
        )
        run.deadline = self.deadline
        return run

    def _diagnosed(self, proved: bool, budget: float = math.inf, reliability: float = 0.0) -> Point:
        """Raise the error that names what is in the way, unless a second attempt finds a design after all."""
        a, names = self.arrays, self.problem.resources
        least = np.minimum.reduceat(a.use, a.first + a.n_min).sum(axis=0)
        limited = [i for i in range(1, len(names)) if a.limits[i] < math.inf]
        for i in limited:
            if least[i] > a.limits[i] * WITHIN:
                raise limit_too_low(names[i], a.limits[i], least[i])
        within = self._prover(["cost"], budget)
        top, target = within.best(), self._target(reliability)
        if top and top.loss <= target:
            return top
        rich = self._without("cost", "cost")
        prover = rich._prover(["cost"])
        best = top if top and min(budget, a.max_cost) == math.inf else prover.best()
        needed = prover.cheapest(target) if best and best.bound <= target else None
        proved &= within.proved and prover.proved and a.complete and rich.arrays.complete
        if best := top or best:
            raise out_of_reach(
                self.problem,
                budget,
                reliability,
                best=(math.exp(-best.loss), -math.expm1(-best.loss)),
                affordable=top is not None,
                needed=needed.cost if needed else None,
                proved=proved,
            )
        raise rich._conflict(limited, proved)

    def _conflict(self, limited: list[int], proved: bool) -> InfeasibleError:
        """For limits that can each be met, but not all together."""
        names, needs = self.problem.resources, {}
        for name in (names[i] for i in limited):
            if point := self._without(name, name)._prover([name]).cheapest(math.inf):
                needs[name] = point.cost
        return limits_conflict({names[i]: self.arrays.limits[i] for i in limited}, needs, proved)
