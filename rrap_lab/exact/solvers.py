"""The algorithms `exact`, `hybrid` and `auto`: their options, and which method each takes to a problem."""

import math
import time
from abc import abstractmethod
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

from rrap_core._plumbing.checks import amount, chance, whole_number
from rrap_core.model.algorithm import Effort, Optimiser, Outcome
from rrap_core.model.arrays import Arrays
from rrap_core.model.problem import Problem
from rrap_core.model.question import Question, has_free_r
from rrap_lab.exact.answering import Answerer
from rrap_lab.exact.fixed_r.prover import STEPS
from rrap_lab.exact.fixed_r.solver import FixedRSolver
from rrap_lab.exact.flows import in_series
from rrap_lab.exact.free_r import methods
from rrap_lab.exact.sampled.solver import SampledSolver, needs_samples
from rrap_lab.exact.targets import GAP, HYBRID_GAP, WIDEST_GAP

TIGHTEST_GAP = 1e-8
HYBRID_STEPS = STEPS / 10


class Call(NamedTuple):
    """What stays the same over all the problems that are solved for one answer."""

    effort: Effort
    stream: int
    start: float  # by `time.monotonic`


@dataclass(frozen=True, kw_only=True)
class _ByMethod(Optimiser):
    def answer(self, problem: Problem, question: Question, effort: Effort, stream: int) -> Outcome:
        self.check(problem, effort)
        method = partial(self.solve, Call(effort, stream, time.monotonic()))
        return Answerer(problem, effort, method).answer(question)

    @abstractmethod
    def solve(self, call: Call, problem: Problem, question: Question, a: Arrays | None) -> Outcome:
        """A `Method`, once it is given the call."""


@dataclass(frozen=True, kw_only=True)
class Exact(_ByMethod):
    """Accounts for every design. Each one that it gives carries the lower bound that was reached.

    Parameters
    ----------
    gap : float, optional
        Stop once a design is proved within this share of the optimum: by default 1e-6, and never under 1e-8.
        Where some r is free, the default is 1e-4 past 20 subsystems, or with a user's function of that r.
        A front with such a function stops at 1e-3.
    nodes : int, optional
        The most work for one design. If every r is fixed, it is the most partial designs to keep at a time.
        With neither this nor `seconds`, a default count applies, so that the result does not depend on the
        machine.
    seconds : float, optional
        The most time for the proofs of one call.
    """

    gap: float | None = None
    nodes: int | None = None
    seconds: float | None = None

    def __post_init__(self) -> None:
        if self.gap is not None:
            object.__setattr__(self, "gap", max(chance("gap", self.gap, zero=True), TIGHTEST_GAP))
        if self.nodes is not None:
            object.__setattr__(self, "nodes", whole_number("nodes", self.nodes, 1))
        if self.seconds is not None:
            object.__setattr__(self, "seconds", amount("seconds", self.seconds, zero=True))

    @property
    def name(self) -> str:
        return self._name_with_options("exact")

    def code_key(self) -> str | None:
        return super().code_key() if self.seconds is None else None

    def check(self, problem: Problem, effort: Effort) -> None:
        if has_free_r(problem):
            methods.check_size(problem)

    def solve(self, call: Call, problem: Problem, question: Question, a: Arrays | None) -> Outcome:
        deadline = math.inf if self.seconds is None else call.start + self.seconds
        steps = STEPS if self.nodes is None and self.seconds is None else math.inf
        if a and needs_samples(problem):
            usual_gap = HYBRID_GAP if question.is_front else WIDEST_GAP  # a user's function may be slow
            sampled = SampledSolver("exact", self.gap or usual_gap, steps, self.nodes, deadline)
            return sampled.answer(problem, question, a, call.effort)
        if a and a.free.any():
            return methods.exact(problem, call.effort, a, self.gap, self.nodes, deadline).answer(question)
        solver = FixedRSolver("exact", self.gap or GAP, steps, self.nodes, deadline)
        return solver.answer(problem, question, a, call.effort)


@dataclass(frozen=True, kw_only=True)
class Hybrid(_ByMethod):
    """For systems too large for `Exact`. Its designs carry a bound in a series system, and none on a network.

    If every r is fixed, it is `Exact` with a gap of 0.001 and less work.

    Parameters
    ----------
    kicks : int
        How often it restarts on a network for one budget. It takes fewer where it starts from a neighbour on
        the front, and on systems of more than 30 subsystems.
    """

    kicks: int = 100

    def __post_init__(self) -> None:
        object.__setattr__(self, "kicks", whole_number("kicks", self.kicks, 0))

    @property
    def name(self) -> str:
        return self._name_with_options("hybrid")

    def solve(self, call: Call, problem: Problem, question: Question, a: Arrays | None) -> Outcome:
        if a and needs_samples(problem):
            return SampledSolver("hybrid", HYBRID_GAP, HYBRID_STEPS).answer(problem, question, a, call.effort)
        if a and a.free.any():
            return methods.hybrid(problem, call.effort, a, call.stream, self.kicks).answer(question)
        return FixedRSolver("hybrid", HYBRID_GAP, HYBRID_STEPS).answer(problem, question, a, call.effort)


@dataclass(frozen=True)
class Auto(_ByMethod):
    """`exact` if every r is fixed or if it can prove an answer quickly, and otherwise `hybrid`."""

    @property
    def name(self) -> str:
        return "auto"

    def solve(self, call: Call, problem: Problem, question: Question, a: Arrays | None) -> Outcome:
        provable = not has_free_r(problem) or methods.is_quick(problem)
        if needs_samples(problem) and not in_series(problem.diagram):
            provable = False
        return (Exact() if provable else Hybrid()).solve(call, problem, question, a)
