"""A question put to a problem, and all that is worked out to answer it."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd

from rrap_core.errors import InfeasibleError, InputError
from rrap_core.model.algorithm import Optimiser
from rrap_core.model.design import Design
from rrap_core.model.front import Front
from rrap_core.model.problem import Problem
from rrap_core.registry import as_algorithm
from rrap_core.solving import best_design, cheapest_design, solve
from rrap_lab.design import decision
from rrap_lab.design.bill import bill_of_materials

PROVED_GAP = 1e-4  # up to this, a bound is worth building on


class WhatIf(NamedTuple):
    """With every failure rate doubled: the same design, and a new answer.

    If there is none, `obstacle` says why, and `new` is what would meet the target with no limits, if any.
    """

    same: Design | None
    new: Design | None
    obstacle: str = ""


@dataclass(frozen=True, eq=False)
class Answer:
    """A problem with a budget, a target or neither. Each part of the answer is solved when it is first read.

    `sources` are the files that the problem came from, and `notices` what reading them gave.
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

    def __post_init__(self) -> None:
        if self.budget is not None and self.target is not None:
            raise InputError("set a budget or a target, not both")
        if self.budget is not None and self.minimise != ("cost",):
            raise InputError("a budget cannot go with minimise; give a target, or a limit on that resource")

    @property
    def has_question(self) -> bool:
        return self.budget is not None or self.target is not None

    @property
    def has_fixed_r(self) -> bool:
        return not any(offer.free for offer in self.problem.offers)

    @property
    def optimises(self) -> bool:
        """Whether the algorithm answers a question directly, and not by a search that luck decides."""
        return isinstance(as_algorithm(self.algorithm), Optimiser)

    @staticmethod
    def about(front: Front) -> Answer:
        """With a front that is already found. Whatever found it, `auto` solves the rest."""
        answer = Answer(front.problem, minimise=front.minimise)
        vars(answer)["front"] = front
        return answer

    def asking(
        self, *, budget: float | None = None, target: float | None = None, design: Design | None = None
    ) -> Answer:
        """Another question about the same problem, with the design that answers it if that is known."""
        other = replace(self, budget=budget, target=target)
        if "front" in vars(self):
            vars(other)["front"] = self.front
        if design:
            vars(other)["design"] = design
        return other

    def _solved(self, problem: Problem, budget: float | None, target: float | None) -> Design:
        if target is None:
            return best_design(problem, budget, self.algorithm, seed=self.seed)
        return cheapest_design(problem, target, self.algorithm, seed=self.seed, minimise=self.minimise)

    def for_problem(self, problem: Problem) -> Design:
        """The design that answers this question on another problem."""
        return self._solved(problem, self.budget, self.target)

    @cached_property
    def design(self) -> Design:
        return self.for_problem(self.problem)

    @cached_property
    def front(self) -> Front:
        return solve(self.problem, self.algorithm, seed=self.seed, points=self.points, minimise=self.minimise)

    @property
    def front_is_whole(self) -> bool:
        gap = self.front.gap
        return self.points == "all" and gap is not None and gap <= PROVED_GAP

    @cached_property
    def nines(self) -> dict[float, Design]:
        """The cheapest design for each further nine. A sample of the front may skip it, so each is solved."""
        found, resource = decision.nines(self.front), self.minimise[0]
        for target in found if self.optimises and not self.front_is_whole else ():
            try:
                solved = self._solved(self.problem, None, target)
            except InfeasibleError:  # a search without a proof may miss what the front holds
                continue
            found[target] = min(solved, found[target], key=lambda design: design.use[resource])
        return found

    @cached_property
    def bill(self) -> pd.DataFrame:
        return bill_of_materials(self.design, target=self.target)

    @cached_property
    def slack(self) -> pd.DataFrame:
        return decision.slack(self.design, budget=self.budget, target=self.target)

    @cached_property
    def relaxations(self) -> pd.DataFrame:
        search = {"algorithm": self.algorithm, "seed": self.seed, "minimise": self.minimise[0]}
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
        if not self.target or design.gap is None or design.gap > PROVED_GAP:
            return None
        if not design.use[resource]:
            return share
        goal = max(self.target, design.problem.min_reliability or 0)
        limits = {resource: design.use[resource] * (1 - share), "reliability": None}
        try:
            rival = self._solved(design.problem.vary(limits=limits), None, None)
        except InfeasibleError as error:
            return share if "cannot be met" in str(error) else None
        return share if (rival.lower_bound or 0) > 1 - goal else None


def _measured(design: Design, problem: Problem) -> Design:
    """The same units in another problem."""
    return problem.evaluate(design.n, design.r, parts=design.parts, strategy=design.strategy)
