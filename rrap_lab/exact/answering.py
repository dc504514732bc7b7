"""What holds for an answer, whichever method finds it.

A cap that the user never set does not decide it. With no proof, it is no worse than the answer of a narrower
problem. And the evaluator has the last word on a refusal, which names what is in the way.
"""

import math
from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from typing import NamedTuple

import numpy as np

from rrap_core._plumbing.arrays import Floats
from rrap_core.errors import InfeasibleError, InputError
from rrap_core.model.algorithm import Effort, Outcome
from rrap_core.model.arrays import Arrays, reliable_enough
from rrap_core.model.design import Design
from rrap_core.model.designs import Designs
from rrap_core.model.laws import TOLERANCE, UNRELIABILITY
from rrap_core.model.points import ALL
from rrap_core.model.problem import Problem
from rrap_core.model.question import Question, has_free_r
from rrap_lab.exact import lists
from rrap_lab.exact.narrower import narrower, unmixed
from rrap_lab.exact.refusals import (
    Nearest,
    NoDesign,
    limit_too_low,
    limits_conflict,
    out_of_reach,
    too_many_units,
)
from rrap_lab.exact.targets import GAP, LEEWAY, NEGLIGIBLE, SMALLEST, TIE, WORTH_SAVING
from rrap_lab.exact.uncapped import (
    all_capped,
    enough_units,
    in_doubt,
    needs_more,
    rival_limits,
    saved_past_the_limit,
)

FIRST_GUESS = 1e-6  # at the unreliability that a budget buys


# It solves a problem over these tables of options, or lists its own. It raises NoDesign if it finds none.
Method = Callable[[Problem, Question, Arrays | None], Outcome]
MOST_RELIABILITY = 1 - 1e-15  # the last nine that a float can hold
OVERSHOOT = 10  # how much less often than it may, the cheapest design for a target is guessed to fail
NEXT_GUESS = 1.5  # the power of an unreliability that fell under the guess


class Attempt(NamedTuple):
    """A design; or None, with whether it is `certain` that there is none, and `NoDesign.needs_more`."""

    design: Design | None
    certain: bool
    needs_more: str | None = None


@dataclass(frozen=True)
class Answerer:
    """Answers a question about one problem, by putting it and others like it to a `method`."""

    problem: Problem
    effort: Effort
    method: Method

    def answer(self, question: Question) -> Outcome:
        problem = self.problem
        try:
            if question.is_front:
                return self._front(question)
            outcome = self._no_worse(problem, question, set())
        except NoDesign as miss:
            if miss.needs_more:
                raise too_many_units(miss.needs_more) from None
            outcome = self._second_look(question, miss.proved)
        if name := needs_more(problem, question, _design(problem, outcome)):
            raise too_many_units(name)
        return outcome

    def _front(self, question: Question) -> Outcome:
        if all_capped(self.problem):
            return self._solved(self.problem, question)
        problem = self._ended(question.minimise)
        caps, top = self._enough_units(problem, Question(budget=math.inf))
        outcome = self._solved(problem.with_caps(caps), question)
        last = _design(problem, top)
        if needs_more(problem, Question(budget=math.inf), last):  # then the front ends sooner
            return _short_of_the_limit(problem, question, outcome)
        return _less(
            outcome,
            NEGLIGIBLE * last.unreliability
            + sum(saved_past_the_limit(problem, problem.limit_vector()).values()),
        )

    def _ended(self, minimise: tuple[str, ...]) -> Problem:
        """The problem with limits that end its front, which would otherwise go on for ever.

        They allow the most reliability that the searches' range of units gives, up to MOST_RELIABILITY. If
        even the cheapest design may be past that, they allow twice what it takes.
        """
        problem = self.problem
        rich = problem.vary(max_cost=None)
        top = self._found(rich.with_caps(), Question(budget=math.inf)).design
        ends = []
        for name in minimise:
            if top:
                target = min(top.reliability, MOST_RELIABILITY)
                last = self._found(rich, Question((name,), target=target)).design
                is_sooner = last and last.use[name] < top.use[name] * WORTH_SAVING
                ends.append(last.use if last and is_sooner else top.use)
            if not top or top.reliability > MOST_RELIABILITY:
                first = _design(problem, self._uncapped(problem, Question((name,), target=0.0)))
                ends.append({resource: 2 * amount for resource, amount in first.use.items()})
        limits = {}
        for name in minimise:
            end = max(*(use[name] for use in ends), math.ulp(0))  # a limit cannot be 0
            limits[name] = min(end, problem.upper_limits.get(name, math.inf))
        return problem.vary(limits=limits)

    def _no_worse(self, problem: Problem, question: Question, tried: set[Problem]) -> Outcome:
        """The method's answer. If that has no proof, the best of it and those of the narrower problems."""
        badness = partial(_badness, question)
        try:
            outcome = self._uncapped(problem, question)
        except NoDesign as miss:
            rivals = [] if miss.proved else self._of_narrower(problem, question, tried)
            if not rivals:
                raise
            return _outcome(min(rivals, key=badness), None)
        if not (problem.has_choice or has_free_r(problem)):
            return outcome
        design = _design(problem, outcome)
        still_open = design.unreliability - (design.lower_bound or 0.0)
        if still_open <= GAP * min(design.unreliability, design.reliability):
            return outcome
        rival = min(self._of_narrower(problem, question, tried), key=badness, default=design)
        if badness(rival) >= badness(design) * (1 - TIE):
            return outcome
        return replace(_outcome(rival, design.lower_bound), method=outcome.method)

    def _of_narrower(self, problem: Problem, question: Question, tried: set[Problem]) -> list[Design]:
        """The answers of the narrower problems that were not yet `tried`, as designs of this one."""
        found = []
        for other in narrower(problem):
            if other in tried:
                continue
            tried.add(other)
            with suppress(InfeasibleError):
                found.append(_design(other, self._no_worse(other, question, tried)))
        return [design for rival in found if (design := _accepted(problem, question, rival))]

    def _uncapped(self, problem: Problem, question: Question) -> Outcome:
        """The method's answer to a budget or a target, with a bound that holds for any number of units."""
        if all_capped(problem):
            return self._solved(problem, question)
        _, outcome = self._enough_units(problem, question)
        design = _design(problem, outcome)
        past_the_limit = saved_past_the_limit(problem, rival_limits(problem, question, design))
        return _less(outcome, NEGLIGIBLE * design.unreliability + sum(past_the_limit.values()))

    def _enough_units(self, problem: Problem, question: Question) -> tuple[dict[str, int], Outcome]:
        """Caps that are high enough for a budget or a target, and the answer under them.

        How high that is depends on the answer's unreliability, so it is guessed, and lowered if need be.
        """
        known = None
        if question.target is not None and any(s.strategy == "mixed" for s in problem.subsystems):
            known = self._found(problem.with_caps(), question).design  # its law is slow on many units
        limits = rival_limits(problem, question, known)
        allowed = 1 - question.goal(problem)
        guess = min(FIRST_GUESS, allowed) if question.target is None else allowed / OVERSHOOT
        while True:
            caps = enough_units(problem, limits, guess)
            try:
                outcome = self._solved(problem.with_caps(caps), question)
            except NoDesign as miss:
                name = in_doubt(problem, limits, allowed) if allowed < 1 else None
                raise NoDesign(miss.proved and not name, name) from None
            design = _design(problem, outcome)
            if design.unreliability >= guess:
                return caps, outcome
            needed = enough_units(problem, rival_limits(problem, question, design), design.unreliability)
            if all(needed[name] <= cap for name, cap in caps.items()):
                return caps, outcome
            guess = design.unreliability**NEXT_GUESS

    def _solved(self, problem: Problem, question: Question) -> Outcome:
        """The method's answer on a problem whose caps are all set."""
        arrays, negligible = self._options(problem, question)
        return _less(self.method(problem, question, arrays), negligible)

    def _options(self, problem: Problem, question: Question) -> tuple[Arrays | None, float]:
        """The tables to solve, or None for a shortlist; and how much unreliability they may leave unsaved."""
        minimise = question.minimise
        priced = lists.can_be_priced(problem) and self.effort.points != ALL and len(minimise) == 1
        most = lists.FEW_MIXES if priced and not question.is_front else lists.MANY_MIXES
        if lists.count_mixes(problem) <= most and (arrays := problem.arrays_for(minimise)).complete:
            return arrays, 0.0
        if priced:
            return None, 0.0
        negligible = NEGLIGIBLE * (1 - question.target) if question.target else 0.0
        hardest = Question(budget=math.inf) if question.is_front else question
        plainer = unmixed(problem)
        known = self._found(plainer, hardest).design if plainer else None
        if known:
            negligible = NEGLIGIBLE * known.unreliability
        limits = rival_limits(problem, hardest, known)
        spared = ("cost", *minimise) if question.budget is None or np.isfinite(limits).any() else ()
        return lists.within_reach(problem, limits, spared, negligible, self.effort.checkpoint), negligible

    def _found(self, problem: Problem, question: Question) -> Attempt:
        try:
            return Attempt(_design(problem, self._uncapped(problem, question)), certain=True)
        except NoDesign as miss:
            return Attempt(None, miss.proved, miss.needs_more)

    def _second_look(self, question: Question, proved: bool) -> Outcome:
        """Raise the error that names what is in the way, unless one of the nearest designs will do."""
        aimless = self.problem.vary(min_reliability=None)
        rich = aimless.vary(max_cost=None)
        needed, certain, crowded = self._found(rich, Question(target=question.goal(self.problem)))
        if crowded:
            raise too_many_units(crowded)
        top = self._found(aimless, Question(budget=question.money)).design
        candidates = (top, needed) if question.target is None else (needed, top)
        for found in filter(None, candidates):
            if design := _accepted(self.problem, question, found):
                return _outcome(design, top.lower_bound if top else None)
        best = top or needed or self._found(rich, Question(budget=math.inf)).design
        if best is None:
            raise self._conflict(rich, proved and certain)
        nearest = Nearest(best, top is not None, needed)
        raise out_of_reach(self.problem, question, nearest, proved and certain)

    def _conflict(self, problem: Problem, proved: bool) -> InfeasibleError:
        """Why no design is within the limits, whatever it costs."""
        problem = problem.vary(structure=None, paths=None, edges=None)  # these take no resources
        limits = problem.upper_limits

        def least_of(name: str, lifted: Iterable[str]) -> Design | None:
            roomier = problem.vary(limits=dict.fromkeys(lifted))
            return self._found(roomier.with_caps(), Question((name,), target=0.0)).design

        for name, limit in limits.items():
            least = least_of(name, limits)
            if least and least.use[name] > limit * LEEWAY:
                return limit_too_low(name, limit, least.use[name])
        needs = {name: least.use[name] for name in limits if (least := least_of(name, [name]))}
        return limits_conflict(limits, needs, proved)


def _less(outcome: Outcome, unsaved: float | Floats) -> Outcome:
    """With bounds that allow for designs which were left out, and may fail less often by so much."""
    if outcome.lower_bound is None:
        return outcome
    return replace(outcome, lower_bound=np.maximum(outcome.lower_bound - unsaved, 0.0))


def _short_of_the_limit(problem: Problem, question: Question, front: Outcome) -> Outcome:
    """The designs of a front that more units than we take could not better."""
    designs = Designs(problem, front.n, front.r, front.arrays)
    names = [needs_more(problem, question, designs[row]) for row in range(len(designs))]
    if all(names):
        raise too_many_units(str(names[0]))
    rows = [row for row, name in enumerate(names) if not name]
    bounds = _less(front, GAP / 2 * designs.values[:, UNRELIABILITY]).lower_bound
    return replace(
        front, n=front.n[rows], r=front.r[rows], lower_bound=None if bounds is None else bounds[rows]
    )


def _design(problem: Problem, outcome: Outcome) -> Design:
    bound = None if outcome.lower_bound is None else float(outcome.lower_bound[0])
    return Designs(problem, outcome.n, outcome.r, outcome.arrays).design(0, outcome.method, bound)


def _badness(question: Question, design: Design) -> float:
    """What the answer to a budget or a target has the least of."""
    if question.target is not None:
        return design.use[question.minimise[0]]
    return design.unreliability / max(design.reliability, SMALLEST)  # keeps its digits at both ends


def _outcome(design: Design, bound: float | None) -> Outcome:
    designs = Designs.of([design])
    bounds = None if bound is None else np.array([bound])
    a = designs.arrays
    r = np.where(a.free, designs.r, a.r_min)
    return Outcome(designs.rows - a.first, r, design.algorithm, bounds, arrays=a)


def _accepted(problem: Problem, question: Question, found: Design) -> Design | None:
    """A relative's design as one of this problem, if the evaluator says that it will do."""
    pairs = zip(problem.subsystems, found.strategy, strict=True)
    strategy = [way if subsystem.strategy == "choose" else subsystem.strategy for subsystem, way in pairs]
    try:
        design = problem.evaluate(found.n, found.r, parts=found.parts, strategy=strategy)
    except InputError:  # a first quote can lie outside r_min and r_max
        return None
    reliable = reliable_enough(question.target or 0.0, design.reliability, design.unreliability)
    affordable = design.cost <= question.money * (1 + TOLERANCE)
    return replace(design, algorithm=found.algorithm) if design.feasible and reliable and affordable else None
