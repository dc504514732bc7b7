"""What holds for an answer, whichever method finds it.

The evaluator has the last word on a refusal, which names what is in the way. And an answer with no proof is
no worse than that of a narrower problem.
"""

import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from rrap_core.errors import InfeasibleError, InputError
from rrap_core.model.algorithm import Effort, Outcome
from rrap_core.model.arrays import Arrays, reliable_enough
from rrap_core.model.design import Design
from rrap_core.model.designs import Designs
from rrap_core.model.laws import TOLERANCE
from rrap_core.model.points import ALL
from rrap_core.model.problem import Problem
from rrap_core.model.question import Question, has_free_r
from rrap_core.model.subsystem import MAX_UNITS
from rrap_lab.exact import lists
from rrap_lab.exact.caps import default_caps, lifted
from rrap_lab.exact.narrower import narrower, unmixed
from rrap_lab.exact.refusals import Nearest, NoDesign, limit_too_low, limits_conflict, out_of_reach
from rrap_lab.exact.targets import LEEWAY, NEGLIGIBLE, TIE, TINY

PROVED = 1e-6  # the widest gap at which no narrower problem is tried


# It solves a problem over these tables of options, or lists its own. It raises NoDesign if it finds none.
Method = Callable[[Problem, Question, Arrays | None], Outcome]


@dataclass(frozen=True)
class Answerer:
    """Answers a question about one problem, by putting it and others like it to a `method`."""

    problem: Problem
    effort: Effort
    method: Method

    def answer(self, question: Question) -> Outcome:
        try:
            return self._no_worse(self.problem, question, set())
        except NoDesign as miss:
            return self._second_look(question, miss.proved)

    def _no_worse(self, problem: Problem, question: Question, tried: set[Problem]) -> Outcome:
        """The method's answer. If that has no proof, the best of it and those of the narrower problems."""
        try:
            outcome = self._asked(problem, question)
        except NoDesign as miss:
            if (
                miss.proved
                or question.is_front
                or not (rivals := self._of_narrower(problem, question, tried))
            ):
                raise
            return _outcome(min(rivals, key=partial(_badness, question)), None)
        if question.is_front or not (problem.has_choice or has_free_r(problem)):
            return outcome
        design = _design(problem, outcome)
        still_open = design.unreliability - (design.lower_bound or 0.0)
        if still_open <= PROVED * min(design.unreliability, design.reliability):
            return outcome
        rival = min(
            self._of_narrower(problem, question, tried), key=partial(_badness, question), default=design
        )
        if _badness(question, rival) >= _badness(question, design) * (1 - TIE):
            return outcome
        return replace(_outcome(rival, design.lower_bound), method=outcome.method)

    def _of_narrower(self, problem: Problem, question: Question, tried: set[Problem]) -> list[Design]:
        """The answers of the narrower problems that were not yet `tried`, as designs of this one."""
        found = []
        for other in (other for other in narrower(problem) if other not in tried):
            tried.add(other)
            with suppress(InfeasibleError):
                found.append(_design(other, self._no_worse(other, question, tried)))
        return [design for rival in found if (design := _accepted(problem, question, rival))]

    def _asked(self, problem: Problem, question: Question) -> Outcome:
        arrays, negligible = self._options(problem, question)
        outcome = self.method(problem, question, arrays)
        if outcome.lower_bound is None:
            return outcome
        return replace(outcome, lower_bound=np.maximum(outcome.lower_bound - negligible, 0.0))

    def _options(self, problem: Problem, question: Question) -> tuple[Arrays | None, float]:
        """The tables to solve, or None for a shortlist; and how much unreliability they may leave unsaved."""
        minimise, priced = question.minimise, lists.can_be_priced(problem)
        priced &= self.effort.points != ALL and len(minimise) == 1
        most = lists.FEW_MIXES if priced and not question.is_front else lists.MANY_MIXES
        if lists.count_mixes(problem) <= most and (arrays := problem.arrays_for(minimise)).complete:
            return arrays, 0.0
        if priced:
            return None, 0.0
        limits, negligible = problem.limit_vector(), 0.0
        limits[0] = min(limits[0], question.money)
        if question.target:
            negligible = NEGLIGIBLE * (1 - question.target)
        hardest = Question(budget=math.inf) if question.is_front else question
        if (plainer := unmixed(problem)) and (known := self._found(plainer, hardest)[0]):
            negligible = NEGLIGIBLE * known.unreliability
            if question.target is not None:
                limits[problem.resources.index(minimise[0])] = _badness(question, known)
        spared = ("cost", *minimise) if question.budget is None or np.isfinite(limits).any() else ()
        return lists.within_reach(problem, limits, spared, negligible, self.effort.checkpoint), negligible

    def _found(self, problem: Problem, question: Question) -> tuple[Design | None, bool]:
        """The method's design or None, and whether a None is proved."""
        try:
            return _design(problem, self._asked(problem, question)), True
        except NoDesign as miss:
            return None, miss.proved

    def _second_look(self, question: Question, proved: bool) -> Outcome:
        """Raise the error that names what is in the way, unless one of the nearest designs will do."""
        goal = max(question.target or 0.0, self.problem.min_reliability or 0.0)
        aimless = self.problem.vary(min_reliability=None)
        rich = aimless.vary(max_cost=None)
        top, _ = self._found(aimless, Question(budget=question.money))
        needed, certain = self._found(rich, Question(target=goal))
        for found in filter(None, (needed, top) if question.target is not None else (top, needed)):
            if design := _accepted(self.problem, question, found):
                return _outcome(design, top.lower_bound if top else None)
        best = top or self._found(rich, Question(budget=math.inf))[0] or needed
        if best is None:
            raise self._conflict(rich, proved and certain)
        roomier, caps = None, default_caps(rich)
        # Where r is fixed, even a design below the cap may be second best to many units of a cheaper part.
        units = zip(rich.names, needed.n, strict=True) if needed else ()
        capped = not needed or not has_free_r(rich) or any(n == caps.get(name) for name, n in units)
        for times in (3, MAX_UNITS) if goal and capped else ():
            if other := lifted(rich, times):
                roomier, sure = self._found(other, Question(target=goal))
                certain &= sure
            if roomier or needed:
                break
        nearest = Nearest(best, top is not None, needed, roomier)
        raise out_of_reach(self.problem, question.money, question.target or 0.0, nearest, proved, certain)

    def _conflict(self, problem: Problem, proved: bool) -> InfeasibleError:
        """Why no design is within the limits, whatever it costs."""
        problem, needs = problem.vary(structure=None, paths=None, edges=None), {}  # these take no resources
        limits = problem.upper_limits
        for name, limit in limits.items():
            least, _ = self._found(problem.vary(limits=dict.fromkeys(limits)), Question((name,), target=0.0))
            if least and least.use[name] > limit * LEEWAY:
                return limit_too_low(name, limit, least.use[name])
        for name in limits:
            if least := self._found(problem.vary(limits={name: None}), Question((name,), target=0.0))[0]:
                needs[name] = least.use[name]
        return limits_conflict(limits, needs, proved)


def _design(problem: Problem, outcome: Outcome) -> Design:
    bound = None if outcome.lower_bound is None else float(outcome.lower_bound[0])
    return Designs(problem, outcome.n, outcome.r, outcome.arrays).design(0, outcome.method, bound)


def _badness(question: Question, design: Design) -> float:
    """What the answer to a budget or a target has the least of."""
    if question.target is not None:
        return design.use[question.minimise[0]]
    return design.unreliability / max(design.reliability, TINY)  # keeps its digits at both ends


def _outcome(design: Design, bound: float | None) -> Outcome:
    designs, bounds = Designs.of([design]), None if bound is None else np.array([bound])
    a = designs.arrays
    r = np.where(a.free, designs.r, a.r_min)
    return Outcome(designs.rows - a.first, r, design.algorithm, bounds, arrays=a)


def _accepted(problem: Problem, question: Question, found: Design) -> Design | None:
    """A relative's design as one of this problem, if the evaluator says that it will do."""
    try:
        design = problem.evaluate(found.n, found.r, parts=found.parts, strategy=found.strategy)
    except InputError:  # a first quote can lie outside r_min and r_max
        return None
    reliable = reliable_enough(question.target or 0.0, design.reliability, design.unreliability)
    affordable = design.cost <= question.money * (1 + TOLERANCE)
    return replace(design, algorithm=found.algorithm) if design.feasible and reliable and affordable else None
