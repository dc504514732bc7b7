"""The history of a user's algorithm, told from the designs that it evaluates."""

import numpy as np

from rrap_core._plumbing.arrays import Floats, Ints
from rrap_core.model.algorithm import Effort
from rrap_core.model.arrays import COST, RELIABILITY, UNRELIABILITY
from rrap_core.model.design import Design
from rrap_core.model.front import nondominated
from rrap_core.model.problem import Problem
from rrap_lab.experiment.adapters.budget import budget_of
from rrap_lab.experiment.cell import Spent


class History:
    """Generation g is the front of the first `population * (g + 1)` designs evaluated, as many as ours make.

    Under the goal of reliability, that front is its most reliable design alone.
    """

    def __init__(self, problem: Problem, effort: Effort) -> None:
        self.spent = Spent()
        self._problem, self._effort, self._count = problem, effort, 0
        self._due = sorted(effort.record, reverse=True)
        self._batches: list[tuple[Ints, Floats]] = []
        self._fronts: dict[int, tuple[Ints, Floats]] = {}

    def add(self, n: Ints, r: Floats) -> None:
        """Designs that `task.evaluate` measured."""
        self.spent = Spent(self.spent.counted + len(n), self.spent.apart)
        self._follow(n, r)

    def add_apart(self, design: Design) -> None:
        """A design that `Problem.evaluate` measured."""
        self.spent = Spent(self.spent.counted, self.spent.apart + 1)
        if not self._due:
            return
        problem, a = self._problem, self._problem.arrays
        if problem.has_choice or (design.problem is not problem and design.problem != problem):
            self._due, self._fronts = [], {}  # it may have no option number, and no history beats a false one
        else:
            n = np.array([design.n])
            self._follow(n, np.where(a.free & (n > 0), [design.r], a.r_min))

    def _follow(self, n: Ints, r: Floats) -> None:
        while self._due and len(n) and self._count < budget_of(self._effort):
            room = self._effort.population * (self._due[-1] + 1) - self._count
            self._batches.append((n[:room], r[:room]))
            self._count += min(room, len(n))
            if len(n) < room or self._due[-1] == self._effort.generations:
                return
            self._fronts[self._due.pop()] = self._front()
            n, r = n[room:], r[room:]

    def ending_with(self, n: Ints, r: Floats) -> dict[int, tuple[Ints, Floats]]:
        """The fronts. What a run returned within its budget joins only the last: it may be new."""
        if not self._due or self._count == 0:
            return self._fronts
        fronts = self._fronts | dict.fromkeys(reversed(self._due), self._front())
        if self._effort.generations in fronts and sum(self.spent) <= budget_of(self._effort):
            self._batches.append((n, r))
            fronts[self._effort.generations] = self._front()
        return fronts

    def _front(self) -> tuple[Ints, Floats]:
        n, r = map(np.concatenate, zip(*self._batches, strict=True))
        values, feasible = self._problem.arrays.measure(n, r)
        rows = np.flatnonzero(feasible)
        rows = rows[nondominated(*values[rows].T[[COST, RELIABILITY, UNRELIABILITY]])]
        rows = rows[-1:] if self._effort.goal == "reliability" else rows
        self._batches = [(n[rows], r[rows])]
        return self._batches[0]
