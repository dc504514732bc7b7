"""Choosing the budgets of a front, so that its designs lie evenly along the plotted curve."""

from collections.abc import Callable
from typing import Any, Generic, Protocol, TypeVar

import numpy as np

from rrap_core._plumbing.arrays import Floats
from rrap_core.model.front import log_axes, nondominated
from rrap_core.model.points import evenly, plotted
from rrap_lab.exact.targets import CLOSE, SHARED_DIGITS, TIE

JUST_UNDER = 1 - 1e-8  # a budget this far under a design's cost asks for the next cheaper design
SKETCH = 24  # designs that outline the curve before the even ones are placed
STEEPEST = 50  # a stretch that is steeper than this is a jump, with no designs on it
GAIN = CLOSE / 100  # the share of the loss by which a design must beat its cheaper neighbour
MOST_ROUNDS = 20  # of halving, for each design that is wanted


class Solved(Protocol):
    """A design that was the best found for some budget."""

    @property
    def cost(self) -> float: ...
    @property
    def loss(self) -> float: ...
    @property
    def n(self) -> Any: ...
    @property
    def bound(self) -> float | None: ...


Point = TypeVar("Point", bound=Solved)


class _Curve(Generic[Point]):
    """The nondominated designs found so far, by rising cost."""

    def __init__(self, best: Callable[[float, list[Point]], Point], ends: list[Point]) -> None:
        self.best = best
        self.points: list[Point] = []
        # For a design's cost, the highest budget that is known to buy no better.
        self.searched_to: dict[float, float] = {}
        self.add(ends)

    def add(self, found: list[Point]) -> None:
        points = self.points + found
        cost, loss = np.array([(point.cost, point.loss) for point in points]).T
        rows: list[int] = []
        for row in nondominated(cost, np.exp(-loss), -np.expm1(-loss)).tolist():
            if not rows or loss[row] * (1 + TIE) < loss[rows[-1]]:  # of two that tie, the cheaper stays
                rows.append(row)
        self.points = [points[row] for row in rows]
        self.cost = cost[rows]
        loss = loss[rows]
        self.x, self.y = plotted(self.cost, np.exp(-loss), -np.expm1(-loss))
        self.logarithmic = log_axes(self.cost, loss)[0]

    def between(self, low: float, high: float, share: float) -> float:
        return low * (high / low) ** share if self.logarithmic else low + (high - low) * share

    def open_lengths(self) -> Floats:
        """The length of each stretch between neighbours, less what is known to hold no design."""
        searched_to = np.array([self.searched_to.get(cost, cost) for cost in self.cost[:-1]])
        lengths = np.minimum(np.hypot(np.diff(self.x), np.diff(self.y)), STEEPEST * np.diff(self.x))
        return lengths * (searched_to < self.cost[1:] * JUST_UNDER)

    def probe(self, stretch: int, budget: float, previous: list[Point]) -> Point | None:
        """The best design for a budget within a stretch, if it is a new one."""
        below, above = self.points[stretch : stretch + 2]
        point = self.best(budget, [above, *(previous or [below])])
        if point.loss < below.loss * (1 - GAIN):
            self.searched_to[point.cost] = max(budget, self.searched_to.get(point.cost, 0.0))
            return point
        self.searched_to[below.cost] = max(budget, self.searched_to.get(below.cost, 0.0))
        return None

    def refine(self, count: int) -> None:
        """Halve the longest stretches until there are `count` designs, or no more to find."""
        for _ in range(MOST_ROUNDS * count):
            lengths = self.open_lengths().round(SHARED_DIGITS)
            if len(self.points) >= count or not lengths.any():
                break
            longest = np.argsort(-lengths, kind="stable")[: count - len(self.points)]
            found = []
            for stretch in longest[lengths[longest] >= lengths.max() / 2]:
                cost = self.cost[stretch]
                under = self.cost[stretch + 1] * JUST_UNDER
                point = self.probe(stretch, self.between(self.searched_to.get(cost, cost), under, 0.5), [])
                found.append(point or self.probe(stretch, under, []))
            self.add([point for point in found if point])


def even_front(
    best: Callable[[float, list[Point]], Point], bottom: Point, top: Point, count: int
) -> list[Point]:
    """`count` designs from `bottom` to `top`, or all there are. `best` takes a budget and starts."""
    curve = _Curve(best, [top, bottom])
    curve.refine(SKETCH if count > 2 else 2)
    along = np.concatenate([[0.0], curve.open_lengths().cumsum()])
    found: list[Point] = []
    for place in np.linspace(0, along[-1], count)[1:-1] if along[-1] else []:
        stretch = int(np.searchsorted(along, place)) - 1
        share = (place - along[stretch]) / (along[stretch + 1] - along[stretch])
        low, high = curve.cost[stretch : stretch + 2]
        nearer = [point for point in found[-1:] if point.cost > low]
        found.append(curve.probe(stretch, curve.between(low, high, share), nearer) or curve.points[stretch])
    for i in reversed(range(len(found) - 1)):  # with no proof, what was found later may help here
        if found[i].bound is None and (found[i].n != found[i + 1].n).any():
            found[i] = best(found[i].cost, found[i : i + 2])
    curve.add(found)
    curve.refine(count)
    chosen = np.isin(curve.cost, [curve.cost[0], curve.cost[-1], *(point.cost for point in found)])
    return [curve.points[row] for row in evenly(curve.x, curve.y, count, np.flatnonzero(chosen))]
