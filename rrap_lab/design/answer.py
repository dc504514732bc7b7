"""A question put to a problem, and all that is worked out to answer it."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import dataclass, replace
from decimal import ROUND_CEILING, Context
from functools import cached_property
from typing import Any, NamedTuple, Self

import pandas as pd

from rrap_core._plumbing.checks import chance
from rrap_core.errors import InfeasibleError, InputError
from rrap_core.model.algorithm import Optimiser
from rrap_core.model.design import Design
from rrap_core.model.front import Front
from rrap_core.model.problem import Problem
from rrap_core.model.question import has_free_r, unbounded
from rrap_core.registry import as_algorithm
from rrap_core.solving import best_design, cheapest_design, solve
from rrap_lab.design import decision
from rrap_lab.design.bill import bill_of_materials
from rrap_lab.design.confident import MOST_CONFIDENCE, confident_design
from rrap_lab.design.doubt import Doubt, doubt_of, has_doubt, need_doubt
from rrap_lab.design.typed import typed_money
from rrap_lab.exact.refusals import ProvedInfeasibleError
from rrap_lab.exact.targets import WIDEST_GAP
from rrap_lab.show.numbers import named

# The least saving that is ruled out, as a share of the cost. Where r is free, a gap leaves room for less.
SAVING_WITH_FIXED_R = 1e-9
SAVING_WITH_FREE_R = 1e-4

BUDGET_DIGITS = 6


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

    `confidence` is the chance with which the target must be met, where failure rates are in doubt.
    """

    problem: Problem
    budget: float | None = None
    target: float | None = None
    minimise: tuple[str, ...] = ("cost",)
    algorithm: Any = "auto"
    seed: int = 0
    points: int | str | None = None
    confidence: float | None = None

    def __post_init__(self) -> None:
        self.algorithm = as_algorithm(self.algorithm)
        if self.budget is not None:
            self.budget = typed_money(self.budget, self.problem.currency)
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
        return isinstance(self.algorithm, Optimiser)

    @classmethod
    def about(cls, front: Front) -> Self:
        """With a front that is already found. Whatever found it, `auto` solves the rest."""
        answer = cls(front.problem, minimise=front.minimise)
        answer.front = front
        return answer

    def asking(
        self,
        *,
        budget: Any = None,
        target: float | None = None,
        design: Design | None = None,
        confidence: float | None = None,
    ) -> Self:
        """Another question about the same problem, with the design that answers it if that is known."""
        other = replace(self, budget=budget, target=target, confidence=confidence)
        if "front" in vars(self):  # it has been solved
            other.front = self.front
        if design:
            other.design = design
        return other

    def at_knee(self) -> Self:
        """The question whose answer is the design where the front bends most."""
        design = decision.knee(self.front)
        if self.minimise != ("cost",):
            return self.asking(target=min(design.reliability, decision.NINES[-1]))
        budget = design.cost
        if not self.has_fixed_r:  # its cost then has more digits than anyone would ask with
            budget = float(Context(BUDGET_DIGITS, ROUND_CEILING).create_decimal(f"{budget:.12g}"))
        return self.asking(budget=budget, design=design)

    def _solved(self, problem: Problem, target: float | None, budget: float | None = None) -> Design:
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
        return solve(self.problem, self.algorithm, seed=self.seed, points=self.points, minimise=self.minimise)

    @property
    def front_is_whole(self) -> bool:
        """Whether no design is missing between the front's ends."""
        gap = self.front.gap
        return self.points == "all" and gap is not None and gap <= WIDEST_GAP

    def cheapest_for(self, target: float) -> Design:
        """The front's first design to reach a target. A sample may skip a cheaper one, so that is solved."""
        design = decision.first_to_reach(self.front, target)
        if not design:
            return self._solved(self.problem, target)  # it says why, if there is none
        if self.optimises and not self.front_is_whole:
            with suppress(InfeasibleError):  # a search without a proof may miss what the front holds
                solved = self._solved(self.problem, target)
                return min(solved, design, key=lambda found: found.use[self.minimise[0]])
        return design

    @cached_property
    def most_reliable(self) -> Design | None:
        """None if units could be added without end. A search gives the best that it found."""
        if unbounded(self.problem):
            return None
        last = self.front[int(self.front.unreliability.argmin())]
        if not self._front_may_stop_short:
            return last
        try:
            best = self._solved(self.problem, None)
        except InfeasibleError:  # it has more units than we allow
            return None
        return min(last, best, key=lambda design: design.unreliability)

    @property
    def _front_may_stop_short(self) -> bool:
        return self.optimises and not all(subsystem.capped for subsystem in self.problem.subsystems)

    @cached_property
    def by_nines(self) -> dict[float, Design]:
        """The cheapest design for each of 0.9, 0.99, ... that the very cheapest misses."""
        designs = {target: self.cheapest_for(target) for target in decision.nines(self.front)}
        if not self._front_may_stop_short:
            return designs
        for target in decision.NINES:
            if decision.first_to_reach(self.front, target):
                continue
            if self.most_reliable and not decision.reaches(self.most_reliable, target):
                break
            try:
                designs[target] = self._solved(self.problem, target)
            except InfeasibleError:
                break
        return designs

    @cached_property
    def milestones(self) -> dict[str, Design]:
        """By label: the cheapest design, one for each further nine, and the most reliable if there is one."""
        designs = decision.milestones(self.front, self.by_nines)
        if self.most_reliable and self.most_reliable != self.front[0]:
            designs[decision.SUPERLATIVE[self.problem.measure]] = self.most_reliable
        return designs

    @cached_property
    def bill(self) -> pd.DataFrame:
        return bill_of_materials(self.design, target=self.target)

    @cached_property
    def doubt(self) -> Doubt | None:
        return doubt_of(self.design) if has_doubt(self.problem) else None

    @cached_property
    def slack(self) -> pd.DataFrame:
        return decision.slack(self.design, budget=self.budget, target=self.target)

    @cached_property
    def relaxations(self) -> pd.DataFrame:
        return decision.relaxations(
            self.design,
            budget=self.budget,
            target=self.target,
            algorithm=self.algorithm,
            seed=self.seed,
            minimise=self.minimise[0],
        )

    @cached_property
    def doubled_rates(self) -> WhatIf:
        problem = self.design.problem
        rateless = [part.name for part in problem.all_parts if "unreliability" in part.functions]
        if rateless:
            names = named(list(dict.fromkeys(rateless)))
            return WhatIf(
                None, None, f"a function gives the unreliability of {names}, with no rate to double"
            )
        try:
            worse = problem.vary(rate_factor=2 * problem.rate_factor)
        except InputError as error:  # a unit's chance has become too small to compute
            return WhatIf(None, None, str(error))
        same = _measured(self.design, worse)
        try:
            return WhatIf(same, self.for_problem(worse))
        except InfeasibleError as error:
            obstacle = str(error)
        if self.target and worse.upper_limits:
            with suppress(InputError):
                unlimited = self.for_problem(worse.vary(limits=dict.fromkeys(worse.upper_limits)))
                return WhatIf(same, _measured(unlimited, worse), obstacle)
        return WhatIf(same, None, obstacle)

    @property
    def doubled_cases(self) -> dict[str, Design]:
        """By label: the design as quoted and with doubled rates, and the one that would then replace it."""
        same, new, obstacle = self.doubled_rates
        cases = {"this design, as quoted": self.design}
        if same:
            cases["this design, rates doubled"] = same
        if new and new != same:
            label = "one that meets the target" if self.budget is None else "the best for the budget"
            cases[f"{label}, past the limits" if obstacle else label] = new
        return cases

    @cached_property
    def saving_ruled_out(self) -> float | None:
        """If proved: no design that spends this share less reaches the target.

        A design's own bound speaks only of its cost, so this takes one more solve, for a little less.
        """
        design = self.design
        if not self.target or design.gap is None or design.gap > WIDEST_GAP:
            return None
        resource = self.minimise[0]
        share = SAVING_WITH_FIXED_R if self.has_fixed_r else SAVING_WITH_FREE_R
        if not design.use[resource]:
            return share
        poorer = design.problem.vary(
            limits={resource: design.use[resource] * (1 - share), "reliability": None}
        )
        try:
            if unbounded(poorer):  # some subsystem takes none of this resource
                self._solved(poorer, self.goal)
                return None
            rival = self._solved(poorer, None)
        except ProvedInfeasibleError:
            return share
        except InfeasibleError:
            return None
        return share if (rival.lower_bound or 0) > 1 - self.goal else None


def _measured(design: Design, problem: Problem) -> Design:
    """The same units in another problem."""
    return problem.evaluate(design.n, design.r, parts=design.parts, strategy=design.strategy)
