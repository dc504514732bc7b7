"""A question put to a problem, and all that is worked out to answer it."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd

from rrap_core._plumbing.checks import amount, chance
from rrap_core.errors import InfeasibleError, InputError
from rrap_core.model.algorithm import Optimiser
from rrap_core.model.design import Design
from rrap_core.model.front import Front
from rrap_core.model.problem import Problem
from rrap_core.registry import as_algorithm
from rrap_core.solving import best_design, cheapest_design, solve
from rrap_lab.design import decision
from rrap_lab.design.bill import bill_of_materials
from rrap_lab.design.confident import MOST_CONFIDENCE, confident_design
from rrap_lab.design.doubt import Doubt, doubt_of, has_doubt, need_doubt
from rrap_lab.exact.caps import at_default_cap, lifted, without_cap_notices
from rrap_lab.exact.refusals import ProvedInfeasibleError
from rrap_lab.exact.resources import has_free_r
from rrap_lab.exact.targets import WIDEST_GAP


class WhatIf(NamedTuple):
    """With every failure rate doubled: the same design, and a new answer.

    If there is none, `obstacle` says why, and `new` is what would meet the target with no limits, if any.
    """

    same: Design | None
    new: Design | None
    obstacle: str = ""


@dataclass(eq=False)
class Answer:
    """A problem with a budget, a target or neither. Each part of the answer is solved when it is first read.

    `sources` are the files that the problem came from, and `notices` what reading them gave. `confidence` is
    the chance with which the target must be met, where failure rates are in doubt.
    """

    problem: Problem
    budget: float | None = None
    target: float | None = None
    minimise: tuple[str, ...] = ("cost",)
    algorithm: Any = "auto"
    seed: int = 0
    points: int | str | None = None
    sources: tuple[Path, ...] = ()
    notices: tuple[str, ...] = ()
    confidence: float | None = None

    def __post_init__(self) -> None:
        if self.budget is not None:
            self.budget = amount("budget", self.budget, zero=True)
        if self.target is not None:
            self.target = chance("target", self.target, zero=True)
        if self.budget is not None and self.target is not None:
            raise InputError("set a budget or a target, not both")
        if self.budget is not None and self.minimise != ("cost",):
            raise InputError("a budget cannot go with minimise; give a target, or a limit on that resource")
        if self.confidence is not None:
            if self.target is None:
                raise InputError("confidence needs a target: it is the chance that the target is met")
            if chance("confidence", self.confidence) > MOST_CONFIDENCE:
                raise InputError(f"confidence must be at most {MOST_CONFIDENCE}, not {self.confidence!r}")
            need_doubt(self.problem)

    @property
    def has_question(self) -> bool:
        return self.budget is not None or self.target is not None

    @property
    def goal(self) -> float:
        """The target or the problem's own limit, whichever is higher. 0 with neither."""
        return max(self.target or 0.0, self.problem.min_reliability or 0.0)

    @property
    def has_fixed_r(self) -> bool:
        return not has_free_r(self.problem)

    @property
    def optimises(self) -> bool:
        """Whether the algorithm answers a question directly, and not by a search that luck decides."""
        return isinstance(as_algorithm(self.algorithm), Optimiser)

    @staticmethod
    def about(front: Front) -> Answer:
        """With a front that is already found. Whatever found it, `auto` solves the rest."""
        answer = Answer(front.problem, minimise=front.minimise)
        answer.front = front
        return answer

    def asking(
        self,
        *,
        budget: float | None = None,
        target: float | None = None,
        design: Design | None = None,
        confidence: float | None = None,
    ) -> Answer:
        """Another question about the same problem, with the design that answers it if that is known."""
        other = replace(self, budget=budget, target=target, confidence=confidence)
        if "front" in vars(self):  # it has been solved
            other.front = self.front
        if design:
            other.design = design
        return other

    def _solved(self, problem: Problem, target: float | None, budget: float | None = None) -> Design:
        with without_cap_notices():
            if target is None:
                return best_design(problem, budget, self.algorithm, seed=self.seed)
            return cheapest_design(problem, target, self.algorithm, seed=self.seed, minimise=self.minimise)

    def for_problem(self, problem: Problem) -> Design:
        """The design that answers this question on another problem."""
        if self.confidence is None or self.target is None:
            return self._solved(problem, self.target, self.budget)
        return confident_design(problem, self.target, self.confidence, self.minimise[0], self._solved)

    @cached_property
    def design(self) -> Design:
        return self.for_problem(self.problem)

    @cached_property
    def front(self) -> Front:
        with without_cap_notices():
            return solve(
                self.problem, self.algorithm, seed=self.seed, points=self.points, minimise=self.minimise
            )

    @property
    def front_is_whole(self) -> bool:
        gap = self.front.gap
        return self.points == "all" and gap is not None and gap <= WIDEST_GAP

    def cheapest_for(self, target: float) -> Design:
        """The front's first design to reach a target. A sample may skip a cheaper one, so that is solved."""
        design = decision.first_to_reach(self.front, target)
        if not design:
            return self._solved(self.problem, target)  # it says why, if there is none
        if self.optimises and not self.front_is_whole:
            with suppress(InfeasibleError):  # a search without a proof may miss what the front holds
                return min(self._solved(self.problem, target), design, key=lambda d: d.use[self.minimise[0]])
        return design

    @cached_property
    def nines(self) -> dict[float, Design]:
        return {target: self.cheapest_for(target) for target in decision.nines(self.front)}

    @cached_property
    def bill(self) -> pd.DataFrame:
        return bill_of_materials(self.design, target=self.target)

    @cached_property
    def doubt(self) -> Doubt | None:
        return doubt_of(self.design) if has_doubt(self.problem) else None

    @cached_property
    def uncapped(self) -> Design | None:
        """The answer with the default n_max lifted: this very design if that gains nothing. None if unknown.

        Where r is fixed, even a design below the cap may be second best to many units of a cheaper part.
        """
        design, resource = self.design, self.minimise[0]
        is_proved = self.has_fixed_r and self.optimises and not self.confidence
        if (is_proved or at_default_cap(design)) and (roomier := lifted(design.problem)):
            with suppress(InputError):  # a search may find nothing, or the problem have grown too large
                rival = self.for_problem(roomier)
                if self.target:
                    return rival if rival.use[resource] < design.use[resource] * (1 - 1e-6) else design
                return rival if rival.unreliability < design.unreliability * (1 - 1e-6) else design
        return None

    @cached_property
    def slack(self) -> pd.DataFrame:
        return decision.slack(self.design, budget=self.budget, target=self.target)

    @cached_property
    def relaxations(self) -> pd.DataFrame:
        search = {"algorithm": self.algorithm, "seed": self.seed, "minimise": self.minimise[0]}
        with without_cap_notices():
            return decision.relaxations(self.design, budget=self.budget, target=self.target, **search)

    @cached_property
    def doubled_rates(self) -> WhatIf:
        try:
            worse = self.design.problem.vary(rate_factor=2 * self.design.problem.rate_factor)
        except InputError as error:  # a unit's chance has become too small to compute
            return WhatIf(None, None, str(error))
        same = _measured(self.design, worse)
        try:
            return WhatIf(same, self.for_problem(worse))
        except InfeasibleError as error:
            obstacle = str(error)
        if self.target and worse.upper_limits:
            with suppress(InfeasibleError):
                unlimited = self.for_problem(worse.vary(limits=dict.fromkeys(worse.upper_limits)))
                return WhatIf(same, _measured(unlimited, worse), obstacle)
        return WhatIf(same, None, obstacle)

    @cached_property
    def saving_ruled_out(self) -> float | None:
        """If proved: no design that spends this share less reaches the target.

        A design's own bound speaks only of its cost, so this takes one more solve, for a little less.
        """
        design, resource, share = self.design, self.minimise[0], 1e-9 if self.has_fixed_r else 1e-4
        if not self.target or design.gap is None or design.gap > WIDEST_GAP:
            return None
        if not design.use[resource]:
            return share
        limits = {resource: design.use[resource] * (1 - share), "reliability": None}
        try:
            rival = self._solved(design.problem.vary(limits=limits), None)
        except ProvedInfeasibleError:
            return share
        except InfeasibleError:
            return None
        return share if (rival.lower_bound or 0) > 1 - self.goal else None


def _measured(design: Design, problem: Problem) -> Design:
    """The same units in another problem."""
    return problem.evaluate(design.n, design.r, parts=design.parts, strategy=design.strategy)
