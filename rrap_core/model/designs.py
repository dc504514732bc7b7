"""Many designs at once, feasible or not, measured."""

from __future__ import annotations

import copy
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from rrap_core._plumbing.arrays import Bools, Floats, Ints
from rrap_core.model.arrays import Arrays
from rrap_core.model.design import Design
from rrap_core.model.laws import COST, MEASURES
from rrap_core.model.subsystem import Subsystem

if TYPE_CHECKING:
    from rrap_core.model.problem import Problem

STRATEGIES = ("active", "standby")  # between which "choose" chooses

Measured = tuple[
    Floats, Bools
]  # for each design: the MEASURES and named resources, and whether it is feasible


class Designs:
    """The designs with these option numbers and r, which must lie within their bounds.

    `n` then counts their units. The numbers are those of the problem's tables, unless `arrays` are given.
    They are evaluated, unless they come `measured`, as saved ones do.
    """

    def __init__(
        self,
        problem: Problem,
        n: Ints,
        r: Floats,
        arrays: Arrays | None = None,
        measured: Measured | None = None,
    ) -> None:
        a = arrays or problem.arrays
        self.problem = problem
        self.arrays = a
        self.rows = a.first + np.asarray(n, np.int64)
        self.n = a.units[self.rows]
        self.r = np.where(a.free & (self.n > 0), r, a.r[self.rows])
        if measured is None:
            problem.refuse_absent_functions()
            measured = a.measure(n, np.where(self.n > 0, self.r, a.r_min))
        self.values, self.feasible = measured

    @staticmethod
    def built(
        problem: Problem, counts: Sequence[Ints], standby: Bools, r: Floats, measured: Measured | None = None
    ) -> Designs:
        """From each subsystem's counts over (design, part), whether or not its list has those options."""
        if not (problem.has_choice or problem.has_functions):
            n = np.concatenate(counts, axis=1)
            if (n <= problem.arrays.n_max).all():
                return Designs(problem, n, r, measured=measured)
        lists = []
        places = []
        for offer, column, waiting in zip(problem.offers, counts, standby.T, strict=True):
            asked = np.c_[column, waiting]
            nothing = np.zeros((1, asked.shape[1]), np.int64)  # so that no list is empty
            distinct, place = np.unique(np.r_[asked, nothing], axis=0, return_inverse=True)
            lists.append(offer.options(counts=distinct[:, :-1], standby=distinct[:, -1] > 0))
            places.append(place.ravel()[:-1])
        arrays = problem.arrays_of(lists)
        return Designs(problem, arrays.n_min + np.column_stack(places), r, arrays, measured)

    @staticmethod
    def of(designs: Sequence[Design]) -> Designs:
        """From one or more designs of one problem."""
        problem = designs[0].problem
        counts = []
        for j, subsystem in enumerate(problem.subsystems):
            labels = [part.label for part in subsystem.parts]
            counts.append(
                np.array([[design.parts[j].get(label, 0) for label in labels] for design in designs])
            )
        standby = np.array([design.strategy for design in designs]) != "active"
        return Designs.built(problem, counts, standby, np.array([design.r for design in designs]))

    def only(self, rows: Any) -> Designs:
        some = copy.copy(self)
        for key in ("rows", "n", "r", "values", "feasible"):
            setattr(some, key, getattr(self, key)[rows])
        return some

    def __len__(self) -> int:
        return len(self.n)

    def __getitem__(self, i: int) -> Design:
        return self.design(i, None, None)

    def design(self, i: int, algorithm: str | None, lower_bound: float | None) -> Design:
        problem = self.problem
        rows = self.rows[i]
        values = self.values[i].tolist()
        return Design(
            problem,
            tuple(self.n[i].tolist()),
            tuple(self.r[i].tolist()),
            **dict(zip(MEASURES, values, strict=False)),
            feasible=bool(self.feasible[i]),
            algorithm=algorithm,
            lower_bound=lower_bound,
            parts=tuple(map(parts_bought, problem.subsystems, self.arrays.counts[rows].tolist())),
            strategy=tuple(map(strategy_name, problem.subsystems, self.arrays.standby[rows].tolist())),
            use=dict(zip(problem.resources, values[COST:], strict=True)),
        )


def strategy_name(subsystem: Subsystem, waits: bool) -> str:
    """What a design calls the strategy of an option whose spares run or wait."""
    return STRATEGIES[bool(waits)] if subsystem.strategy == "choose" else subsystem.strategy


def parts_bought(subsystem: Subsystem, counts: list[int]) -> dict[str, int]:
    return {part.label: count for part, count in zip(subsystem.parts, counts, strict=False) if count}
