"""How many designs a front is to have, and which: those evenly spread in its figure."""

import sys

import numpy as np

from rrap_core._plumbing.arrays import Floats, Ints
from rrap_core._plumbing.checks import whole_number
from rrap_core.errors import InputError
from rrap_core.model.front import Front, log_axes

ALL = sys.maxsize  # as `Effort.points`: the whole of a finite front
MOST_POINTS = 100_000
SHARED_DIGITS = 9  # of a distance: all machines agree on so many


def read_points(points: object) -> int:
    if isinstance(points, str) and points.strip().lower() == "all":
        return ALL
    count = whole_number("points", points, 1)
    if count > MOST_POINTS:
        raise InputError(f"points must be at most {MOST_POINTS:,}, not {points!r}")
    return count


def thinned(front: Front, count: int) -> Front:
    x, y = plotted(front.cost, front.reliability, front.unreliability)
    return front.only(evenly(x, y, count))


def plotted(cost: Floats, reliability: Floats, unreliability: Floats) -> tuple[Floats, Floats]:
    """A front's two coordinates. Each runs from 0 at the cheapest design to 1 at the most reliable."""
    log_cost, log_unreliability = log_axes(cost, unreliability)
    x = np.log(cost) if log_cost else cost
    y = -np.log(np.maximum(unreliability, np.finfo(float).tiny)) if log_unreliability else reliability
    return _from_0_to_1(x), _from_0_to_1(y)


def _from_0_to_1(values: Floats) -> Floats:
    return (values - values.min()) / (np.ptp(values) or 1.0)


def evenly(x: Floats, y: Floats, count: int, chosen: Ints | None = None) -> Ints:
    """Up to `count` rows of a front: those `chosen` or nearest to even places, then the most isolated."""
    count = min(count, len(x))
    along = np.concatenate([[0.0], np.hypot(np.diff(x), np.diff(y)).cumsum()])
    if chosen is None:
        chosen = _nearest(along, np.linspace(along[-1], 0, count))
    rows = np.unique(chosen).tolist()
    distance = np.abs(along - along[rows][_nearest(along[rows], along)])
    distance[rows] = -1.0
    while len(rows) < count:
        row = int(np.argmax(distance.round(SHARED_DIGITS)))
        rows.append(row)
        distance = np.minimum(distance, np.abs(along - along[row]))
        distance[row] = -1.0
    return np.sort(rows)


def _nearest(rising: Floats, places: Floats) -> Ints:
    """For each place, the index of the nearest of some rising values."""
    return np.searchsorted((rising[1:] + rising[:-1]) / 2, places)
