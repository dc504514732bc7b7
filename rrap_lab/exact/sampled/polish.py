"""The best r near a design, by sequential quadratic programming on the curves themselves."""

import warnings
from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from rrap_core._plumbing.arrays import Floats, Ints
from rrap_core.structure.evaluation import FAILED, WORKING
from rrap_lab.exact.fixed_r.tables import loss_of
from rrap_lab.exact.flows import flows
from rrap_lab.exact.sampled.curves import COST, LOSS, Curve, Point, Task, farthest, r_of, upgrade_of
from rrap_lab.exact.targets import PERFECT, SMALLEST

NUDGE = 1e-5  # in an upgrade, for a slope
AT_AN_END = 1e-8  # an upgrade this near an end of its range is put there
PRECISION = 1e-14  # in the logarithm of the lowered total
MOST_ITERATIONS = 100
SHIFT = 0.1  # the most that all upgrades are moved at the end, so that the limit is just met


class _Vector:
    """The totals of one vector, as functions of the upgrades of its subsystems with a free r."""

    def __init__(self, curves: Sequence[Curve], nodes: Ints, start: Point) -> None:
        self.nodes = nodes
        self.start = start
        self.free = [curve for curve in curves if curve.is_free and curve.matters]
        self.places = [curve.j for curve in self.free]
        self.r_range = np.array([curve.r[[0, -1]] for curve in self.free]).reshape(-1, 2).T
        self.low, self.high = upgrade_of(self.r_range)
        # Those of the others stay at r_min.
        self.chances = np.array([curve.chances[:, 0] for curve in curves])
        self.costs = np.array([curve.totals[COST, 0] for curve in curves])

    def r(self, upgrades: Floats) -> Floats:
        inner = np.where(upgrades >= self.high, self.r_range[1], r_of(upgrades).clip(*self.r_range))
        return np.where(upgrades <= self.low, self.r_range[0], inner)

    def point(self, upgrades: Floats) -> Point:
        r = self.start.r.copy()
        r[self.places] = self.r(upgrades)
        for curve in self.free:
            chances, totals = curve.at(r[curve.j : curve.j + 1])
            self.chances[curve.j] = chances[:, 0]
            self.costs[curve.j] = totals[COST, 0]
        return Point(loss_and_importance(self.nodes, self.chances)[0], self.costs.sum(), self.start.n, r)

    def logarithms(self, upgrades: Floats) -> tuple[Floats, Floats]:
        """Those of LOSS and COST, and their slopes by each upgrade."""
        around = (upgrades + np.array([[0.0], [-NUDGE], [NUDGE]])).clip(self.low, self.high)
        slopes = np.empty((2, len(self.free)))
        for i, (curve, r) in enumerate(zip(self.free, self.r(around).T, strict=True)):
            chances, totals = curve.at(r)
            self.chances[curve.j] = chances[:, 0]
            self.costs[curve.j] = totals[COST, 0]
            slopes[LOSS, i] = chances[0, 2] - chances[0, 1]
            slopes[COST, i] = totals[COST, 2] - totals[COST, 1]
        loss, importance = loss_and_importance(self.nodes, self.chances)
        slopes[LOSS] *= importance[self.places]
        totals = np.maximum([loss, self.costs.sum()], PERFECT)
        return np.log(totals), slopes / np.maximum(around[2] - around[1], SMALLEST) / totals[:, None]


def loss_and_importance(nodes: Ints, chances: Floats) -> tuple[float, Floats]:
    """The system's loss, and its slope by each subsystem's chance of failing."""
    slopes = np.zeros_like(chances)
    scratch = np.zeros((len(nodes), 2))
    fails = flows(FAILED, nodes, chances, slopes, scratch)
    works = 1 - fails if fails < 0.5 else flows(WORKING, nodes, chances, slopes, scratch)
    loss = float(loss_of(np.array(fails), np.array(works)))
    return loss, abs(slopes[:, 0] - slopes[:, 1]) / max(works, PERFECT)


def polished(curves: Sequence[Curve], nodes: Ints, task: Task, start: Point) -> Point:
    """A local optimum with the same options. It may break the limit, or be no better than the start."""
    from scipy.optimize import Bounds, minimize

    vector = _Vector(curves, nodes, start)
    if not vector.free:
        return vector.point(vector.low)
    extreme = vector.point(vector.high if task.lowered == LOSS else vector.low)
    if task.value(extreme) < np.inf:
        return extreme

    @lru_cache(maxsize=1)
    def logarithms(upgrades: tuple[float, ...]) -> tuple[Floats, Floats]:
        return vector.logarithms(np.array(upgrades))

    limit = np.log(max(task.limit, PERFECT))
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Values in x were outside bounds")  # by a bit, and they are clipped
        found = minimize(
            lambda t: logarithms(tuple(t))[0][task.lowered],
            upgrade_of(start.r[vector.places]),
            jac=lambda t: logarithms(tuple(t))[1][task.lowered].copy(),
            method="SLSQP",
            bounds=Bounds(vector.low, vector.high),
            constraints={
                "type": "ineq",
                "fun": lambda t: limit - logarithms(tuple(t))[0][task.held],
                "jac": lambda t: -logarithms(tuple(t))[1][task.held],
            },
            options={"ftol": PRECISION, "maxiter": MOST_ITERATIONS},
        )
    return _at_the_limit(vector, task, found.x) if np.isfinite(found.x).all() else start


def _at_the_limit(vector: _Vector, task: Task, upgrades: Floats) -> Point:
    """The design with all upgrades that are not at an end moved alike, until it just meets the limit."""
    upgrades = np.where(upgrades < vector.low + AT_AN_END, vector.low, upgrades)
    upgrades = np.where(upgrades > vector.high - AT_AN_END, vector.high, upgrades)
    direction = (vector.low < upgrades) & (upgrades < vector.high)
    outward = SHIFT if task.held == COST else -SHIFT

    def excess(shift: float) -> float:
        point = vector.point(upgrades + shift * direction)
        return (point.loss, point.cost)[task.held] - task.limit

    return vector.point(upgrades + farthest(excess, -outward, outward) * direction)
