"""The account of one run of a user's algorithm: what it has spent, and the best that it has evaluated."""

import hashlib
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import NamedTuple, NoReturn

import numpy as np
import pandas as pd

from rrap_core._plumbing.arrays import Floats, Ints
from rrap_core.errors import InputError
from rrap_core.model.algorithm import Effort, Outcome
from rrap_core.model.arrays import Arrays
from rrap_core.model.design import Design
from rrap_core.model.designs import Designs, Measured
from rrap_core.model.front import nondominated
from rrap_core.model.laws import COST, RELIABILITY, UNRELIABILITY
from rrap_core.model.problem import Problem
from rrap_lab.experiment.jobs import BudgetUse, budget_of, designs_of, spread_evenly, units_of

_MOST_WAITING = 10_000  # designs that are kept before they are sifted for the front


class BudgetSpent(InputError):
    """Ends a run that asks for more evaluations than it has left."""


class BudgetStillSpent(BaseException):
    """Ends a run that caught `BudgetSpent` and carried on."""


class _Found(NamedTuple):
    """Feasible designs."""

    units: Ints
    r: Floats
    values: Floats

    @staticmethod
    def among(designs: Designs) -> "_Found":
        return _Found(units_of(designs), designs.r, designs.values).only(designs.feasible)

    def joined(self, other: "_Found") -> "_Found":
        units = np.concatenate([self.units, other.units])
        return _Found(units, np.concatenate([self.r, other.r]), np.concatenate([self.values, other.values]))

    def only(self, rows: np.ndarray) -> "_Found":
        return _Found(self.units[rows], self.r[rows], self.values[rows])


def _hashes(designs: Designs) -> np.ndarray:
    table = pd.DataFrame(np.hstack([units_of(designs), np.nan_to_num(designs.r)]))
    return pd.util.hash_pandas_object(table, index=False, categorize=False).to_numpy()


class Ledger:
    """Generation g of its history is the front of the first `population * (g + 1)` designs evaluated.

    That is as many as ours have evaluated by then. Under the goal of reliability, a front is its most
    reliable design alone.
    """

    def __init__(self, problem: Problem, effort: Effort) -> None:
        self.budget = budget_of(effort)
        self.spent = 0
        self.cut_short = False
        self._problem = problem
        self._effort = effort
        self._lock = threading.RLock()
        self._runner = threading.current_thread()
        self._working_thread: int | None = None

        self._numbered: list[tuple[np.ndarray, ...]] = []  # n, r, values and feasible, not yet sifted
        self._described: list[Design] = []  # the same, from `Problem.evaluate`
        self._spent_when_sifted = 0
        self._hashes: list[np.ndarray] = []  # of the designs that are sifted
        nothing = np.zeros((0, len(problem.names)))
        self._front = _Found.among(Designs(problem, nothing.astype(np.int64), nothing))
        self._due = sorted((g for g in effort.record if g < effort.generations), reverse=True)
        self._history: dict[int, _Found] = {}

    @property
    def remaining(self) -> int:
        return self.budget - self.spent

    @property
    def is_working(self) -> bool:
        """Whether this thread is inside the ledger, whose own evaluations are free."""
        return self._working_thread == threading.get_ident()

    @contextmanager
    def working(self) -> Iterator[None]:
        with self._lock:
            before = self._working_thread
            self._working_thread = threading.get_ident()
            try:
                yield
            finally:
                self._working_thread = before

    def measure(self, n: Ints, r: Floats) -> Measured:
        """Evaluate designs by their option numbers. If they pass the budget, those that fit still count."""
        with self.working():
            fitting = min(len(n), self.remaining)
            values, feasible = self._problem.arrays.measure(n[:fitting], r[:fitting])
            start = 0
            while start < fitting:
                stop = min(fitting, start + self._next_mark() - self.spent)
                self._numbered.append(tuple(part[start:stop].copy() for part in (n, r, values, feasible)))
                self.charge(stop - start)
                start = stop
            if fitting < len(n):
                self._stop()
            return values, feasible

    def enter_batch(self, arrays: Arrays, n: Ints, r: Floats) -> None:
        """Designs that are about to be measured with the tables of another problem, such as a copy."""
        own = self._problem.arrays
        if arrays.listed.any() or own.listed.any() or arrays.free.shape != own.free.shape:
            self.require(len(n))
            self.charge(len(n))
        else:
            units = arrays.units[arrays.first + n]
            self.measure(units.clip(own.n_min, own.n_max), np.clip(r, own.r_min, own.r_max))

    def enter_design(self, design: Design) -> None:
        """A design that `Problem.evaluate` measured. It can be the run's best only if it is one of ours."""
        self.require(1)
        subsystems = self._problem.subsystems
        is_ours = design.problem.subsystems == subsystems
        if is_ours and all(n <= subsystem.n_max for n, subsystem in zip(design.n, subsystems, strict=True)):
            self._described.append(design)
        self.charge(1)

    def require(self, evaluations: int) -> None:
        """End the run, unless so many are left."""
        if evaluations > self.remaining:
            self._stop()

    def charge(self, evaluations: int) -> None:
        self.spent += evaluations
        if self.spent - self._spent_when_sifted >= _MOST_WAITING:
            self._sift()
        while self._due and self.spent >= self._next_mark():
            self._sift()
            self._history[self._due.pop()] = self._front

    def _next_mark(self) -> int:
        """The count of evaluations at which the front is next recorded."""
        return self._effort.population * (self._due[-1] + 1) if self._due else self.budget

    def _stop(self) -> NoReturn:
        was_told = self.cut_short
        self.cut_short = True
        # Thread pools hand on an Exception, but may hang on any other error.
        if was_told and threading.current_thread() is self._runner:
            raise BudgetStillSpent
        raise BudgetSpent(f"the budget of {self.budget:,} evaluations is spent")

    def _sift(self) -> None:
        """Bring the front up to date."""
        batches = []
        if self._numbered:
            n, r, values, feasible = map(np.concatenate, zip(*self._numbered, strict=True))
            batches.append(Designs(self._problem, n, r, measured=(values, feasible)))
        if self._described:
            first, *rest = self._described
            batches.append(Designs.of([replace(first, problem=self._problem), *rest]))
        for designs in batches:
            self._hashes.append(_hashes(designs))
            self._front = self._front_with(designs)
        self._numbered.clear()
        self._described.clear()
        self._spent_when_sifted = self.spent

    def _front_with(self, designs: Designs) -> _Found:
        found = self._front.joined(_Found.among(designs))
        rows = nondominated(*found.values.T[[COST, RELIABILITY, UNRELIABILITY]])
        return found.only(rows[-1:] if self._effort.goal == "reliability" else rows)

    def close(self, answer: tuple[Ints, Floats] | None) -> tuple[Outcome, BudgetUse]:
        """The run's members and history. With no answer, its members are the best that it evaluated."""
        self._sift()
        evaluated = np.concatenate([np.zeros(0, np.uint64), *self._hashes])
        history = self._history | dict.fromkeys(reversed(self._due), self._front)
        trail = hashlib.sha256(evaluated.tobytes())
        last = self._front
        best = last.only(spread_evenly(last.values, self._effort.population))
        members = best.units, best.r
        if answer is not None:
            returned = Designs(self._problem, *answer)
            hashes = _hashes(returned)
            if len(np.setdiff1d(hashes, evaluated)) > self.remaining:  # we would evaluate them on its behalf
                self.cut_short = True
            else:
                members = units_of(returned), returned.r
                last = self._front_with(returned)
                trail.update(hashes.tobytes())
        if self._effort.generations in self._effort.record:
            history[self._effort.generations] = last
        outcome = self._outcome(members, history if len(evaluated) else {})
        return outcome, BudgetUse(self.spent, self.cut_short, trail.hexdigest())

    def _outcome(self, members: tuple[Ints, Floats], history: dict[int, _Found]) -> Outcome:
        """All are numbered in one list of options, since `Problem.evaluate` can go beyond the problem's."""
        units = [members[0], *(front.units for front in history.values())]
        r = [members[1], *(front.r for front in history.values())]
        designs = designs_of(self._problem, units, r)
        ends = np.cumsum([len(batch) for batch in units])[:-1]
        numbers = np.split(designs.rows - designs.arrays.first, ends)
        fronts = dict(zip(history, zip(numbers[1:], r[1:], strict=True), strict=True))
        return Outcome(numbers[0], r[0], history=fronts, arrays=designs.arrays)
