"""The history of a user's algorithm, told from the designs that it evaluates."""

import numpy as np

from rrap_core._plumbing.arrays import Floats, Ints
from rrap_core.model.algorithm import Effort
from rrap_core.model.arrays import COST, RELIABILITY, UNRELIABILITY
from rrap_core.model.front import nondominated
from rrap_core.model.problem import Problem


class History:
    """Generation g is the front of the first `population * (g + 1)` designs evaluated, as many as ours make.

    Under the goal of reliability, that front is its most reliable design alone.
    """

    def __init__(self, problem: Problem, effort: Effort) -> None:
        self._problem, self._effort, self._count = problem, effort, 0
        self._due = sorted(effort.record, reverse=True)
        self._batches: list[tuple[Ints, Floats]] = []
        self._fronts: dict[int, tuple[Ints, Floats]] = {}

    def add(self, n: Ints, r: Floats) -> None:
        while self._due and len(n):
            room = self._effort.population * (self._due[-1] + 1) - self._count
            self._batches.append((n[:room], r[:room]))
            self._count += min(room, len(n))
            if len(n) < room or self._due[-1] == self._effort.generations:
                return
            self._fronts[self._due.pop()] = self._front()
            n, r = n[room:], r[room:]

    def ending_with(self, n: Ints, r: Floats) -> dict[int, tuple[Ints, Floats]]:
        """The fronts. What the run returned joins the last generation, and any that it did not reach."""
        if not self._due:
            return self._fronts
        self._batches.append((n, r))
        return self._fronts | dict.fromkeys(reversed(self._due), self._front())

    def _front(self) -> tuple[Ints, Floats]:
        n, r = map(np.concatenate, zip(*self._batches, strict=True))
        values, feasible = self._problem.arrays.measure(n, r)
        rows = np.flatnonzero(feasible)
        rows = rows[nondominated(*values[rows].T[[COST, RELIABILITY, UNRELIABILITY]])]
        rows = rows[-1:] if self._effort.goal == "reliability" else rows
        self._batches = [(n[rows], r[rows])]
        return self._batches[0]
