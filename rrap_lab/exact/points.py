"""How many designs a front is to have, and which: those evenly spread in its figure."""

import sys

import numpy as np

from rrap_core._plumbing.arrays import Floats, Ints
from rrap_core._plumbing.checks import whole_number
from rrap_core.errors import InputError
from rrap_core.model.algorithm import Algorithm, Optimiser
from rrap_core.model.front import Front, log_axes
from rrap_core.model.problem import Problem
from rrap_lab.exact.resources import need_fixed_r

ALL = sys.maxsize  # as `Effort.points`: the whole of a finite front
MOST_POINTS = 100_000


def read_points(points: object, problem: Problem, algorithm: Algorithm) -> int:
    if isinstance(points, str) and points.strip().lower() == "all":
        if isinstance(algorithm, Optimiser):
            need_fixed_r(problem, "points='all'")
        return ALL
    count = whole_number("points", points, 1)
    if count > MOST_POINTS:
        raise InputError(f"points must be at most {MOST_POINTS:,}, not {points!r}")
    return count


def thinned(front: Front, count: int) -> Front:
    return front.only(evenly(*plotted(front.cost, front.reliability, front.unreliability), count))


def plotted(cost: Floats, reliability: Floats, unreliability: Floats) -> tuple[Floats, Floats]:
    """A front's two coordinates. Each runs from 0 at the cheapest design to 1 at the most reliable."""
    log_cost, log_unreliability = log_axes(cost, unreliability)
    x = np.log(cost) if log_cost else cost
    y = -np.log(np.maximum(unreliability, np.finfo(float).tiny)) if log_unreliability else reliability
    return (x - x.min()) / (np.ptp(x) or 1.0), (y - y.min()) / (np.ptp(y) or 1.0)


def evenly(x: Floats, y: Floats, count: int, chosen: Ints | None = None) -> Ints:
    """Up to `count` rows of a front: those `chosen` or nearest to even places, then the most isolated."""
    along = np.concatenate([[0.0], np.hypot(np.diff(x), np.diff(y)).cumsum()])
    if chosen is None:
        places = np.linspace(along[-1], 0, min(count, len(x)))
        chosen = np.searchsorted((along[1:] + along[:-1]) / 2, places)
    rows = np.unique(chosen).tolist()
    distance = np.abs(along - along[rows][np.searchsorted(np.convolve(along[rows], [0.5, 0.5])[1:-1], along)])
    distance[rows] = -1.0
    while len(rows) < min(count, len(x)):
        rows.append(int(np.argmax(distance.round(9))))
        distance = np.minimum(distance, np.abs(along - along[rows[-1]]))
        distance[rows[-1]] = -1.0
    return np.sort(rows)
