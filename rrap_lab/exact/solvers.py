"""The algorithms `exact`, `hybrid` and `auto`: their options, and which method each takes to a problem."""

import math
import time
from abc import abstractmethod
from dataclasses import dataclass
from functools import partial

import numpy as np

from rrap_core._plumbing.checks import amount, chance, whole_number
from rrap_core._plumbing.messages import notice
from rrap_core.errors import InfeasibleError
from rrap_core.model.algorithm import Effort, Optimiser, Outcome
from rrap_core.model.arrays import Arrays
from rrap_core.model.problem import Problem
from rrap_lab.exact.caps import CapNotice, idle_mix, solvers_warn
from rrap_lab.exact.fixed_r.answers import STEPS
from rrap_lab.exact.fixed_r.questions import FixedRSolver
from rrap_lab.exact.free_r import methods
from rrap_lab.exact.questions import Questions, Solver
from rrap_lab.exact.resources import has_free_r


@dataclass(frozen=True, kw_only=True)
class _ByMethod(Optimiser):
    def solver(self, problem: Problem, effort: Effort, stream: int) -> Solver:
        self.check(problem, effort)
        if solvers_warn.get():
            for text in idle_mix(problem):
                notice(text, CapNotice)
        return Questions(problem, effort, partial(self.method, stream, time.monotonic()))

    def search(self, problem: Problem, effort: Effort, stream: int) -> Outcome:
        try:
            return self.solver(problem, effort, stream).front()
        except InfeasibleError:
            shape = 0, len(problem.names)
            return Outcome(np.zeros(shape, np.int64), np.zeros(shape))

    @abstractmethod
    def method(self, stream: int, start: float, problem: Problem, effort: Effort, a: Arrays | None) -> Solver:
        """What does the work on a problem, with these options, in a call that began at `start`."""


@dataclass(frozen=True, kw_only=True)
class Exact(_ByMethod):
    """Accounts for every design. Each one that it gives carries the lower bound that was reached.

    Parameters
    ----------
    gap : float, optional
        Stop once a design is proved within this share of the optimum: by default 1e-6, or 1e-4 past 20
        subsystems if some r is free, and never under 1e-8.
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
            object.__setattr__(self, "gap", max(chance("gap", self.gap, zero=True), 1e-8))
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

    def method(self, stream: int, start: float, problem: Problem, effort: Effort, a: Arrays | None) -> Solver:
        deadline = math.inf if self.seconds is None else start + self.seconds
        if a and a.free.any():
            return methods.exact(problem, effort, a, self.gap, self.nodes, deadline)
        steps = STEPS if self.nodes is None and self.seconds is None else math.inf
        return FixedRSolver(problem, effort, a, "exact", self.gap or 1e-6, steps, self.nodes, deadline)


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

    def method(self, stream: int, start: float, problem: Problem, effort: Effort, a: Arrays | None) -> Solver:
        if a and a.free.any():
            return methods.hybrid(problem, effort, a, stream, self.kicks)
        return FixedRSolver(problem, effort, a, "hybrid", gap=1e-3, steps=STEPS / 10)


@dataclass(frozen=True)
class Auto(_ByMethod):
    """`exact` if every r is fixed or if it is quick, and otherwise `hybrid`. A result says which."""

    @property
    def name(self) -> str:
        return "auto"

    def method(self, stream: int, start: float, problem: Problem, effort: Effort, a: Arrays | None) -> Solver:
        provable = not has_free_r(problem) or methods.is_quick(problem)
        return (Exact() if provable else Hybrid()).method(stream, start, problem, effort, a)
