"""Good designs for a network from its sampled curves. They prove nothing.

A grid of samples on each curve makes a catalogue, whose best designs the method for fixed r finds. Those that
are nearly as good and differ from each other then have their r polished, since the grid may misjudge them.
"""

import math
from collections.abc import Callable, Sequence
from functools import partial

import numpy as np

from rrap_core._plumbing.arrays import Floats, Ints
from rrap_core.model.arrays import Arrays
from rrap_lab.exact.fixed_r.prover import Prover
from rrap_lab.exact.fixed_r.search import Found
from rrap_lab.exact.fixed_r.system import System
from rrap_lab.exact.fixed_r.work import Work
from rrap_lab.exact.sampled.curves import COST, LOSS, Curve, Point, Task, between, upgrade_of
from rrap_lab.exact.sampled.polish import polished

GRID = 40  # steps along the part of a curve that the money could pay for
GRID_GAP = 0.02  # to which the catalogue is solved
NEARLY = 1.25  # designs of the grid are rivals up to this factor of the best one's loss
APART = 1.0  # designs with the same options are rivals if an upgrade differs by this much
RIVALS = 12  # polished for one design
WARM_RIVALS = 3  # the same, for a design between two others on a front
WIDTH = 5000  # of the search for them
WARM_WIDTH = 300
NEAR = 1.05  # between designs of one vector whose costs are within this factor, no other is looked for


class NetworkOfCurves:
    """Solves one task after another, for at most this much `money`."""

    def __init__(
        self,
        a: Arrays,
        curves: list[dict[int, Curve]],
        money: float,
        nodes: int | None,
        steps: float,
        work: Callable[..., Work],
    ) -> None:
        self.nodes = a.nodes
        self.curves = curves
        self.work = partial(work, steps)
        least = np.array([min(curve.totals[COST].min() for curve in options.values()) for options in curves])
        rooms = money - (least.sum() - least)
        grid = [
            [(curve, place) for curve in options.values() for place in _grid(curve, room)]
            for options, room in zip(curves, rooms, strict=True)
        ]
        self.first = np.cumsum([0, *map(len, grid[:-1])])
        samples = [sample for options in grid for sample in options]
        self.numbers = np.array([curve.number for curve, _ in samples])
        self.r = np.array([curve.r[place] for curve, place in samples])
        self.system = System(_catalogue(a, samples, self.first), [0], math.inf)
        self.width = min(WIDTH, nodes or WIDTH)
        self.prover = Prover(self.system, GRID_GAP, self.width, steps, work)

    def solve(self, task: Task, starts: Sequence[Point]) -> tuple[Point | None, float]:
        """The best design found; and a bound of 0, or of infinity if no design can meet the limit."""
        starts = list(starts)
        is_warm = len(starts) > 1
        if not (is_warm and _are_near(*starts[:2])):
            starts += self._from_grid(task, is_warm)
        best = None
        for start in _distinct(starts):
            self.work().checkpoint()
            vector = [options[number] for options, number in zip(self.curves, start.n, strict=True)]
            best = task.better(best, start)
            best = task.better(best, polished(vector, self.nodes, task, start))
        is_hopeless = best is None and task.lowered == LOSS and self.prover.proved  # the grid has every r_min
        return best, math.inf if is_hopeless else 0.0

    def _from_grid(self, task: Task, is_warm: bool) -> list[Point]:
        """The grid's best design, and its rivals."""
        if is_warm:
            found = self.system.search([task.limit], math.inf, min(WARM_WIDTH, self.width), self.work())
            return self._rivals(found, WARM_RIVALS)
        best = self.prover.best(task.limit) if task.lowered == LOSS else self.prover.cheapest(task.most)
        if best is None:
            return []
        budget = task.limit if task.lowered == LOSS else best.cost
        found = self.system.search([budget], best.loss * NEARLY, self.width, self.work())
        return [self._point(best.loss, best.cost, best.n), *self._rivals(found, RIVALS)]

    def _rivals(self, found: Found, count: int) -> list[Point]:
        rows = found.loss.argsort(kind="stable")
        rows = rows[found.loss[rows] <= NEARLY * found.loss.min(initial=math.inf)]
        if not len(rows):
            return []
        places = self.system.numbers[found.choices_of(rows)]
        numbers = self.numbers[self.first + places]
        upgrades = upgrade_of(self.r[self.first + places])
        is_new = np.ones(len(rows), bool)
        rivals: list[Point] = []
        while is_new.any() and len(rivals) < count:
            i = is_new.argmax()
            rivals.append(self._point(found.loss[rows[i]], found.use[rows[i], 0], places[i]))
            is_new &= ((numbers != numbers[i]) | (abs(upgrades - upgrades[i]) > APART)).any(axis=1)
        return rivals

    def _point(self, loss: float, cost: float, places: Ints) -> Point:
        return Point(float(loss), float(cost), self.numbers[self.first + places], self.r[self.first + places])


def _grid(curve: Curve, room: float) -> Ints:
    """The places of evenly spaced samples, from r_min to the first that costs more than the room."""
    if not curve.is_free or not curve.matters:
        return np.zeros(1, np.int64)
    last = min((curve.totals[COST] <= room).sum(), len(curve.r) - 1)
    ends = curve.r[:1], curve.r[last : last + 1]
    r = np.unique(np.concatenate([*ends, between(*ends, GRID)]))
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


def _are_near(one: Point, other: Point) -> bool:
    cheaper, dearer = sorted([one.cost, other.cost])
    return bool((one.n == other.n).all()) and dearer <= cheaper * NEAR


def _distinct(points: Sequence[Point]) -> list[Point]:
    """Less those that would be polished into the same design as an earlier one."""
    kept: list[Point] = []
    for point in points:
        apart = ((point.n != old.n) | (abs(upgrade_of(point.r) - upgrade_of(old.r)) > APART) for old in kept)
        if all(differs.any() for differs in apart):
            kept.append(point)
    return kept
