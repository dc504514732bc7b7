"""Many designs at once, feasible or not, measured."""

from __future__ import annotations

import copy
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from rrap_core._plumbing.arrays import Bools, Floats, Ints
from rrap_core.model.arrays import Arrays
from rrap_core.model.design import Design
from rrap_core.model.laws import MEASURES
from rrap_core.model.subsystem import Subsystem

if TYPE_CHECKING:
    from rrap_core.model.problem import Problem

STRATEGIES = ("active", "standby")


class Designs:
    """The designs with these option numbers and r, which must lie within their bounds.

    `n` then counts their units. The numbers are those of the problem's tables, unless `arrays` are given.
    """

    def __init__(self, problem: Problem, n: Ints, r: Floats, arrays: Arrays | None = None) -> None:
        self.problem, self.arrays = problem, arrays or problem.arrays
        a = self.arrays
        self.rows = a.first + np.asarray(n, np.int64)
        self.n = a.units[self.rows]
        self.r = np.where(a.free & (self.n > 0), r, a.r[self.rows])
        self.values, self.feasible = a.measure(n, np.where(self.n > 0, self.r, a.r_min))

    @staticmethod
    def built(problem: Problem, counts: Sequence[Ints], standby: Bools, r: Floats) -> Designs:
        """From each subsystem's counts over (design, part), whether or not its list has those options."""
        if not problem.has_choice:
            return Designs(problem, np.concatenate(counts, axis=1), r)
        lists, places = [], []
        for offer, column, waiting in zip(problem.offers, counts, standby.T, strict=True):
            asked = np.r_[np.c_[column, waiting], np.zeros((1, column.shape[1] + 1), np.int64)]  # never empty
            distinct, place = np.unique(asked, axis=0, return_inverse=True)
            lists.append(offer.options(distinct[:, :-1], distinct[:, -1] > 0))
            places.append(place.ravel()[:-1])
        arrays = problem.arrays_of(lists)
        return Designs(problem, arrays.n_min + np.column_stack(places), r, arrays)

    @staticmethod
    def of(designs: Sequence[Design]) -> Designs:
        """From one or more designs of one problem."""
        problem = designs[0].problem
        counts = [
            np.array([[design.parts[j].get(part.label, 0) for part in subsystem.parts] for design in designs])
            for j, subsystem in enumerate(problem.subsystems)
        ]
        standby = np.array([design.strategy for design in designs]) == "standby"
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
        a, problem, rows, values = self.arrays, self.problem, self.rows[i], self.values[i].tolist()
        return Design(
            problem,
            tuple(self.n[i].tolist()),
            tuple(self.r[i].tolist()),
            **dict(zip(MEASURES, values, strict=False)),
            feasible=bool(self.feasible[i]),
            algorithm=algorithm,
            lower_bound=lower_bound,
            parts=tuple(map(parts_bought, problem.subsystems, a.counts[rows].tolist())),
            strategy=tuple(STRATEGIES[waits] for waits in a.standby[rows].tolist()),
            use=dict(zip(problem.resources, values[2:], strict=True)),
        )


def parts_bought(subsystem: Subsystem, counts: list[int]) -> dict[str, int]:
    return {part.label: count for part, count in zip(subsystem.parts, counts, strict=False) if count}
