"""Fronts: read off the system's own table where it can be merged, and otherwise found design by design."""

import math
from typing import Any

import numpy as np

from rrap_core._plumbing.arrays import Floats, Ints
from rrap_core.errors import InputError
from rrap_core.model.points import ALL, evenly, plotted
from rrap_lab.exact.even_front import even_front
from rrap_lab.exact.fixed_r.prover import JUST_UNDER, MERGING, Point, Prover, tying
from rrap_lab.exact.fixed_r.shortlist import Shortlist
from rrap_lab.exact.fixed_r.tables import loss_of, snapped, undominated
from rrap_lab.exact.targets import MOST_RETRIES, PERFECT, SHARED_DIGITS, TIE

MOST_SEARCHED = 3000  # designs of a whole front that must be found one by one
SEARCH_STEPS = 1e5  # about what the search for one design takes
SUBSYSTEM_STEPS = 2e3  # and what each subsystem adds to that
SUBSYSTEMS_PER_SEARCH = 30  # a search counts once more for every so many
UNPROVED = 0.99  # a search whose bound is under this share of the loss
UNPROVED_SEARCHES = 30  # counts as so many


def front(prover: Prover, target: float, count: int) -> list[Point]:
    """`count` designs with a loss of at most `target`, evenly spread, or all there are."""
    system = prover.system
    searching = count * (
        SEARCH_STEPS + SUBSYSTEM_STEPS * len(system.least)
    )  # about the steps that one search for each would take
    system.merge(prover.work(min(searching if system.minimised == 1 else math.inf, MERGING)), whole=True)
    if len(system.tables) == 1 and system.possible:
        (table,) = system.tables.values()
        loss = loss_of(table.fails, table.works)
        rows = np.flatnonzero(loss <= target)
        ties = np.c_[snapped(table.use[:, system.deciding - 1]), table.choices]
        rows = rows[_chosen(loss[rows], table.use[rows, : system.minimised], ties[rows], count)]
        return [
            Point(loss[row], table.use[row], system.numbers[table.choices[row]], loss[row]) for row in rows
        ]
    return searched_front(prover, target, count)


def searched_front(prover: Prover | Shortlist, target: float, count: int) -> list[Point]:
    """The same, one design at a time."""
    system = prover.system
    top = prover.best()
    bottom = prover.cheapest(target) if top else None
    if top is None or bottom is None:
        return []
    if count == ALL and system.minimised > 1:
        raise _too_many()
    top = top if top.loss <= target else bottom

    def best(budget: float, _: object = None) -> Point:
        point = prover.best(budget)
        point = _untied(prover, point, target) if point and point.loss <= target else bottom
        # Designs that tie get the very same loss, so that `even_front` counts only the cheaper.
        losses.append(next((loss for loss in losses if abs(loss - point.loss) <= TIE * loss), point.loss))
        return point._replace(loss=losses[-1])

    points = [top if count == 1 else _untied(prover, top, target)]
    losses = [points[0].loss]
    if system.minimised > 1:
        points += [bottom, *_sampled(prover, top, target, count)]
    elif count == ALL:
        left = MOST_SEARCHED
        while points[-1].cost * JUST_UNDER > bottom.cost:
            # A search takes longer on a large system, and far longer if it ends with no proof.
            unproved = points[-1].bound < UNPROVED * points[-1].loss
            left -= max(1 + len(system.least) // SUBSYSTEMS_PER_SEARCH, UNPROVED_SEARCHES if unproved else 1)
            if left < 0:
                raise _too_many()
            points.append(best(points[-1].cost * JUST_UNDER))
    elif count > 1:
        points = even_front(best, bottom, points[0], count)
    loss, use, n = (np.array([point[i] for point in points]) for i in range(3))
    return [points[row] for row in _chosen(loss, use[:, : system.minimised], n, count)]


def _too_many() -> InputError:
    return InputError("the whole front is too large to list; ask for a number of points, or tighten a limit")


def _untied(prover: Prover | Shortlist, point: Point, target: float) -> Point:
    """The cheapest design that ties with the best may in turn tie with a cheaper one."""
    for _ in range(MOST_RETRIES):
        if not (prover.easy and point.bound < point.loss and point.cost > 0):
            break
        cheaper = prover.best(point.cost * JUST_UNDER)
        if (
            cheaper is None
            or cheaper.bound > tying(point.loss)
            or cheaper.loss > min(target, point.loss * (1 + 3 * TIE))
        ):
            break
        point = cheaper
    return point


def _sampled(prover: Prover | Shortlist, top: Point, target: float, count: int) -> list[Point]:
    """The best designs under limits on all the minimised resources, which fill their ranges evenly."""
    size = prover.system.minimised
    least = prover.system.least.sum(axis=0)[:size]
    turns = 2 ** (np.arange(1, size + 1) / (size + 1))  # irrational, so that their multiples never repeat
    found: dict[bytes, Point] = {}
    for i in range(1, min(3 * count, MOST_SEARCHED)):
        limits = least + (top.use[:size] - least) * (i * turns % 1)
        point = prover.best(*limits)
        if point and point.loss <= target:
            found[point.n.tobytes()] = point
        if len(found) >= count:
            break
    return list(found.values())


def _chosen(loss: Floats, use: Floats, ties: Any, count: int) -> Ints:
    """Up to `count` rows that no cheaper row beats or ties with."""
    loss = np.maximum(loss, PERFECT)
    if use.shape[1] > 1:
        loss = snapped(loss, TIE)
    rows = undominated(loss[:, None], use, ties.__getitem__, use.shape[1])[::-1]
    if len(rows) < 2:
        return rows
    if use.shape[1] == 1:
        rows = rows[np.concatenate([[True], loss[rows[:-1]] > loss[rows[1:]] * (1 + TIE)])]
    if len(rows) <= count:
        return rows
    reliability = np.exp(-loss[rows])
    unreliability = -np.expm1(-loss[rows])
    axes = [plotted(column, reliability, unreliability) for column in use[rows].T]
    if len(axes) == 1:
        return rows[evenly(*axes[0], count)]
    places = np.array([axes[0][1], *(x for x, _ in axes)]).T
    distance = np.full(len(rows), math.inf)
    chosen = [len(rows) - 1]
    while len(chosen) < count:  # from the most reliable on, always the design farthest from those chosen
        distance = np.minimum(distance, ((places - places[chosen[-1]]) ** 2).sum(axis=1).round(SHARED_DIGITS))
        distance[chosen[-1]] = -1.0
        chosen.append(int(distance.argmax()))
    return rows[chosen]
