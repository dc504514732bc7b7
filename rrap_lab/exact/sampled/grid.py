"""Evenly spaced samples of each curve as a catalogue, whose best designs the method for fixed r finds."""

import math
from collections.abc import Callable, Sequence

import numpy as np

from rrap_core._plumbing.arrays import Bools, Floats, Ints
from rrap_core.model.arrays import Arrays
from rrap_lab.exact.fixed_r.prover import Prover
from rrap_lab.exact.fixed_r.search import Found
from rrap_lab.exact.fixed_r.system import System
from rrap_lab.exact.fixed_r.work import Work
from rrap_lab.exact.sampled.curves import COST, LOSS, Curve, Point, Task, between, upgrade_of

GAP = 0.02  # to which the catalogue is solved
NEARLY = 1.5  # designs are rivals up to this factor of the best one's loss
APART = 1.0  # designs with the same options are rivals if an upgrade differs by this much
WIDTH = 1000  # the most partial designs to keep
QUICK_WIDTH = 300
WORK = 2e7  # steps for one design


class Grid:
    """It takes so many `steps` along the part of each curve that the money could pay for."""

    def __init__(
        self, a: Arrays, curves: list[dict[int, Curve]], money: float, steps: int, work: Callable[..., Work]
    ) -> None:
        least = np.array([min(curve.totals[COST].min() for curve in options.values()) for options in curves])
        rooms = money - (least.sum() - least)
        by_subsystem = [
            [(curve, place) for curve in options.values() for place in _places(curve, room, steps)]
            for options, room in zip(curves, rooms, strict=True)
        ]
        samples = [sample for options in by_subsystem for sample in options]
        self.first = np.cumsum([0, *map(len, by_subsystem[:-1])])
        self.numbers = np.array([curve.number for curve, _ in samples])
        self.r = np.array([curve.r[place] for curve, place in samples])
        self.system = System(_catalogue(a, samples, self.first), [0], math.inf)
        self.prover = Prover(self.system, GAP, WIDTH, WORK, work)
        self.work = work(math.inf)

    def designs(self, task: Task, count: int) -> list[Point]:
        """The best, and up to so many rivals that differ from each other."""
        best = self.prover.best(task.limit) if task.lowered == LOSS else self.prover.cheapest(task.most)
        if best is None:
            return []
        budget = task.limit if task.lowered == LOSS else best.cost
        found = self.system.search([budget], best.loss * NEARLY, WIDTH, self.work)
        return [self._point(best.loss, best.cost, best.n), *self._rivals(found, count)]

    def quick_designs(self, budget: float, count: int) -> list[Point]:
        """The same for a budget, from one narrow search."""
        return self._rivals(self.system.search([budget], math.inf, QUICK_WIDTH, self.work), count)

    def _rivals(self, found: Found, count: int) -> list[Point]:
        rows = found.loss.argsort(kind="stable")
        rows = rows[found.loss[rows] <= NEARLY * found.loss.min(initial=math.inf)]
        if not len(rows):
            return []
        places = self.system.numbers[found.choices_of(rows)]
        is_new = np.ones(len(rows), bool)
        rivals: list[Point] = []
        while is_new.any() and len(rivals) < count:
            i = is_new.argmax()
            rivals.append(self._point(found.loss[rows[i]], found.use[rows[i], 0], places[i]))
            is_new &= differ(self.numbers[self.first + places], self.r[self.first + places], rivals[-1])
        return rivals

    def _point(self, loss: float, cost: float, places: Ints) -> Point:
        return Point(float(loss), float(cost), self.numbers[self.first + places], self.r[self.first + places])


def differ(n: Ints, r: Floats, point: Point) -> Bools:
    """Which rows of n and r are so far from a design that they may be polished into another."""
    return ((n != point.n) | (abs(upgrade_of(r) - upgrade_of(point.r)) > APART)).any(axis=-1)


def _places(curve: Curve, room: float, steps: int) -> Ints:
    """Those of evenly spaced samples, from r_min to the first that costs more than the room."""
    if not curve.is_free or not curve.matters:
        return np.zeros(1, np.int64)
    last = min((curve.totals[COST] <= room).sum(), len(curve.r) - 1)
    ends = curve.r[:1], curve.r[last : last + 1]
    r = np.unique(np.concatenate([*ends, between(*ends, steps)]))
    curve.sample(r)
    return curve.r.searchsorted(r)


def _catalogue(a: Arrays, samples: Sequence[tuple[Curve, int]], first: Ints) -> Arrays:
    """Tables in which each sample is an option. Only the fields that a `System` reads are changed."""
    rows = [curve.row for curve, _ in samples]
    fails, works = np.array([curve.chances[:, place] for curve, place in samples]).T
    use: Floats = a.use[rows]
    use[:, 0] = [curve.totals[COST, place] for curve, place in samples]
    sizes = np.diff(first, append=len(samples))
    return a._replace(
        first=first, n_min=0 * first, n_max=sizes - 1, units=a.units[rows], fails=fails, works=works, use=use
    )
