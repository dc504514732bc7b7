"""Designs of a network that differ from a given one in the options of one or two subsystems.

Near a design, a network acts as a series system whose subsystems are weighted by their importance. With a
multiplier on money, each option then has a value, and the changes that lower the sum the most come first.
"""

import numpy as np

from rrap_core._plumbing.arrays import Ints
from rrap_core.model.arrays import Arrays
from rrap_lab.exact.sampled.allocation import balanced, side_by_side
from rrap_lab.exact.sampled.curves import COST, Curve, Point
from rrap_lab.exact.sampled.polish import loss_and_importance
from rrap_lab.exact.targets import LEEWAY

MOST_HARM = 0.5  # a change that seems to add more than this share of the loss is not worth a look
MOST_CHANGES = 1000  # that are paired with each other


def neighbours(a: Arrays, curves: list[dict[int, Curve]], point: Point, count: int) -> list[Point]:
    """Up to so many within the limits on other resources. They are only starts, with no totals yet."""
    vector = [options[number] for options, number in zip(curves, point.n, strict=True)]
    chances = np.array([curve.at(point.r[curve.j : curve.j + 1])[0][:, 0] for curve in vector])
    importance = loss_and_importance(a.nodes, chances)[1]
    harms = side_by_side([importance[curve.j] * curve.chances[0] for curve in vector])
    balance = balanced(harms, side_by_side([curve.totals[COST] for curve in vector]), point.cost * LEEWAY)
    multiplier = balance.multiplier if balance else 0.0

    offered = [curve for options in curves for curve in options.values()]
    sums = [importance[curve.j] * curve.chances[0] + multiplier * curve.totals[COST] for curve in offered]
    values = np.array([row.min() for row in sums])
    subsystem = np.array([curve.j for curve in offered])
    own = np.array([offered.index(curve) for curve in vector])
    harm = values - values[own][subsystem]
    use = a.use[[curve.row for curve in offered], 1:]
    more = use - use[own][subsystem]
    room = a.limits[1:] * LEEWAY - use[own].sum(axis=0)

    changes = np.setdiff1d(harm.argsort(kind="stable")[:MOST_CHANGES], own)
    one, other = _pairs(changes, own[:1])
    is_allowed = ((subsystem[one] != subsystem[other]) | (other == own[0])) & (
        more[one] + more[other] <= room
    ).all(axis=1)
    both = np.where(is_allowed, harm[one] + harm[other], np.inf)
    found = []
    for i in both.argsort(kind="stable")[:count]:
        if both[i] <= MOST_HARM * point.loss:
            n = point.n.copy()
            r = point.r.copy()
            for change in {one[i], other[i]} - {own[0]}:
                n[subsystem[change]] = offered[change].number
                r[subsystem[change]] = offered[change].r[sums[change].argmin()]
            found.append(Point(np.inf, np.inf, n, r))
    return found


def _pairs(changes: Ints, no_change: Ints) -> tuple[Ints, Ints]:
    """Each change with each later one, and with none."""
    padded = np.concatenate([changes, no_change])
    first, second = np.triu_indices(len(padded), 1)
    return padded[first], padded[second]
