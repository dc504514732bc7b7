"""Each option as a curve in r, known by its samples; and a design, as a point on a curve of each subsystem.

All that is assumed of a curve is that, as r rises, its loss does not rise and its cost does not fall. So the
stretch between two samples is no more reliable than its top, and no cheaper than its bottom.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from rrap_core._plumbing.arrays import Floats, Ints
from rrap_core.model.arrays import Arrays
from rrap_core.model.functions import CURVES
from rrap_core.model.problem import Problem
from rrap_core.model.subsystem import Subsystem
from rrap_lab.exact.fixed_r.tables import loss_of
from rrap_lab.exact.targets import LEEWAY, TIE

LOSS, COST = range(2)  # the two totals that r trades against each other
FIRST_SAMPLES = 17
PRECISION = 1e-16  # in r, or in an upgrade
OUTLINE_STEP = 0.01  # in an upgrade
PIECES = 4  # that a stretch is cut into


class Point(NamedTuple):
    """A design, and any lower bound on the loss of all that cost no more."""

    loss: float
    cost: float
    n: Ints  # option numbers
    r: Floats
    bound: float | None = None


class Task(NamedTuple):
    """To lower one of LOSS and COST, while the other is held to a limit."""

    lowered: int
    limit: float

    @property
    def held(self) -> int:
        return COST if self.lowered == LOSS else LOSS

    @property
    def most(self) -> float:
        """The limit, with room for rounding."""
        return self.limit * LEEWAY

    def value(self, point: Point | None) -> float:
        """What a design has of the total to be lowered. Infinite if it breaks the limit."""
        if point is None:
            return np.inf
        totals = point.loss, point.cost
        return totals[self.lowered] if totals[self.held] <= self.most else np.inf

    def better(self, known: Point | None, other: Point | None) -> Point | None:
        """The better of two designs. The known one stays if they tie."""
        return other if self.value(other) < self.value(known) * (1 - TIE) else known


def has_free_function(problem: Problem) -> bool:
    """Whether a user's function gives the unreliability or the cost of a subsystem whose r is free."""
    return any(s.has_free_r and not s.functions.keys().isdisjoint(CURVES) for s in problem.subsystems)


def upgrade_of(r: Floats) -> Floats:
    """The scale on which samples are spaced. Each step of 1 divides a unit's hazard by e."""
    return -np.log(-np.log(r))


def r_of(upgrades: Floats) -> Floats:
    return np.exp(-np.exp(-upgrades))


def between(low: Floats, high: Floats, pieces: int) -> Floats:
    """The values of r that cut each of these ranges into even pieces, as far as floating point allows."""
    shares = np.arange(1, pieces)[:, None] / pieces
    inner = r_of(upgrade_of(low) * (1 - shares) + upgrade_of(high) * shares)
    return inner.clip(np.nextafter(low, 1), np.nextafter(high, 0))[:, np.nextafter(low, 1) < high].ravel()


class Curve:
    """Option `number` of subsystem j. `totals` has its LOSS and COST at each of the rising values `r`."""

    def __init__(self, a: Arrays, subsystem: Subsystem, j: int, number: int) -> None:
        self.arrays = a
        self.subsystem = subsystem
        self.j = j
        self.number = number
        self.row = int(a.first[j] + number)
        self.is_free = bool(a.free[j] and a.units[self.row])
        self.matters = (
            j in a.nodes[2:, 0]
        )  # the system's loss owes nothing to a subsystem that it never needs
        self.r = np.zeros(0)
        self.chances = np.zeros((2, 0))  # of failing and of working
        self.totals = np.zeros((2, 0))
        ends = a.r_min[j : j + 1], a.r_max[j : j + 1]
        self.sample(np.concatenate([*ends, between(*ends, FIRST_SAMPLES - 1)]) if self.is_free else ends[0])

    def at(self, r: Floats) -> tuple[Floats, Floats]:
        """Its chances and its totals at these r, which are not kept as samples."""
        fails, works, cost = self.arrays.curves(self.j, np.full(len(r), self.row), r)
        return np.array([fails, works]), np.array([loss_of(fails, works) * self.matters, cost])

    def sample(self, r: Floats) -> None:
        r = np.setdiff1d(r, self.r)
        chances, totals = self.at(r)
        places = self.r.searchsorted(r)
        self.r = np.insert(self.r, places, r)
        self.chances = np.insert(self.chances, places, chances, axis=1)
        self.totals = np.insert(self.totals, places, totals, axis=1)
        for key, values in ("unreliability", self.chances[0]), ("cost", self.totals[COST]):
            if self.is_free and key in self.subsystem.functions:
                self.subsystem.functions[key].check_curve(int(self.arrays.units[self.row]), self.r, values)

    def outline(self) -> Floats:
        """The totals of its samples, less those that crowd around an optimum."""
        is_kept = np.diff(upgrade_of(self.r) // OUTLINE_STEP, prepend=-np.inf) > 0
        is_kept[-1] = True
        return self.totals[:, is_kept]

    def floors(self, weights: Floats, span: slice = slice(None)) -> Floats:
        """For each stretch of the samples in `span`, the least that a weighted sum of the totals can be.

        `weights` may have a row for each of several sums. Of one sample, it is that sample's sum.
        """
        r = self.r[span]
        totals = self.totals[:, span]
        if len(r) == 1:
            return weights @ totals
        floors = weights @ np.minimum(totals[:, :-1], totals[:, 1:])
        is_empty = np.nextafter(r[:-1], 1) == r[1:]  # as where both totals jump at one r
        if is_empty.any():
            sums = weights @ totals
            floors = np.where(is_empty, np.minimum(sums[..., :-1], sums[..., 1:]), floors)
        return floors

    def refine(self, weights: Floats, level: float, span: slice = slice(None)) -> bool:
        """Cut the stretches that could hide a weighted sum under this level. Says whether there were any."""
        r = self.r[span]
        if len(r) == 1:
            return False
        deep = self.floors(weights, span) < level
        inner = between(r[:-1][deep], r[1:][deep], PIECES) if deep.any() else ()
        if len(inner):
            self.sample(np.asarray(inner))
        return len(inner) > 0


def curves_of(problem: Problem, a: Arrays) -> list[dict[int, Curve]]:
    """Each subsystem's curves by option number, less those that the limits on other resources rule out."""
    starts = a.first + a.n_min
    least = np.minimum.reduceat(a.use[:, 1:], starts)
    slack = a.limits[1:] * LEEWAY - least.sum(axis=0)
    curves = []
    for j, subsystem in enumerate(problem.subsystems):
        numbers = np.arange(a.n_min[j], a.n_max[j] + 1)
        fits = (a.use[a.first[j] + numbers, 1:] - least[j] <= slack).all(axis=1)
        curves.append({number: Curve(a, subsystem, j, number) for number in numbers[fits].tolist()})
    return curves


def farthest(excess: Callable[[float], float], inside: float, outside: float) -> float:
    """The place nearest to `outside` at which a monotone `excess` is not positive, as it is at `inside`."""
    from scipy.optimize import brentq

    allowed = [inside]

    def noted(place: float) -> float:
        value = excess(place)
        if value <= 0:
            allowed.append(place)
        return value

    if noted(outside) > 0 and noted(inside) < 0:
        brentq(noted, inside, outside, xtol=PRECISION, disp=False)
    return min(allowed, key=lambda place: abs(place - outside))
