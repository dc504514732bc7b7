"""The true front, and where designs lie against it."""

from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike

from rrap_core._plumbing.arrays import Bools, Floats
from rrap_core.model.arrays import TOLERANCE
from rrap_core.model.front import Front
from rrap_core.model.problem import Problem
from rrap_core.solving import solve

STRETCHES = 50  # equal parts of a front, for coverage
_TINY = np.finfo(float).tiny  # stands for 0 under a logarithm
KNOWN_FRONTS: dict[Problem, Front] = {}  # the last few that were asked for


def true_front(problem: Problem) -> Front:
    """The front that runs are scored against, by "auto".

    Parameters
    ----------
    problem : Problem

    Returns
    -------
    Front
        Up to 2,000 designs, or 200 past six subsystems. If every r is fixed the front is finite, and with up
        to 30 subsystems it has up to 10,000: as a rule all there are. Its `gap` says how far it is proved.

    Examples
    --------
    >>> lab.true_front(rr.benchmark("series")).gap < 1e-6
    True
    """
    front = KNOWN_FRONTS.get(problem)
    if front is None:
        size = len(problem.names)
        points = 2000 if size <= 6 else 200
        if size <= 30 and not problem.arrays.free.any():
            points = 10_000
        front = KNOWN_FRONTS[problem] = solve(problem, points=points)
        for old in list(KNOWN_FRONTS)[:-16]:
            KNOWN_FRONTS.pop(old, None)
    return front


@lru_cache(maxsize=16)
def _arcs(truth: Front) -> tuple[Floats, Floats, Bools]:
    """The logs of its costs and unreliabilities, and whether each design has the options of the next."""
    options = truth.designs.rows
    log_cost, log_q = np.log(np.maximum([truth.cost, truth.unreliability], _TINY))
    return log_cost, log_q, np.append((options[1:] == options[:-1]).all(axis=1), False)


def least_unreliability(problem: Problem, costs: Floats) -> Floats:
    """The true front's unreliability at these costs, NaN below its cheapest design.

    Between two designs that differ only in r it is interpolated. Elsewhere the front may jump, so the
    cheaper design stands until the next, which can understate an excess there but not invent one.
    """
    truth, costs = true_front(problem), np.asarray(costs, float)
    log_cost, log_q, smooth = _arcs(truth)
    left = np.searchsorted(truth.cost, costs * (1 + TOLERANCE), side="right") - 1
    between = np.exp(np.interp(np.log(np.maximum(costs, _TINY)), log_cost, log_q))
    return np.where(left < 0, np.nan, np.where(smooth[left], between, truth.unreliability[left]))


def more_often(unreliability: ArrayLike, least: ArrayLike) -> Floats:
    """How much more often than `least` something fails. It is finite even if that has rounded to 0."""
    return np.maximum(unreliability, _TINY) / np.maximum(least, _TINY) - 1


def excess(problem: Problem, cost: Floats, unreliability: Floats) -> Floats:
    """How much more often designs fail than the best ones of the same cost.

    Parameters
    ----------
    problem : Problem
    cost, unreliability : array_like
        Of feasible designs.

    Returns
    -------
    ndarray
        0 on the true front, and 0.1 for a design that fails 10% more often.
    """
    least = least_unreliability(problem, np.maximum(cost, true_front(problem).cost[0]))
    return more_often(unreliability, least)


def scaled(cost: Floats, unreliability: Floats, front: Front) -> Floats:
    """Rows of cost and unreliability, in units in which the front spans 0 to 1."""
    low, high = np.array([front.cost[[0, -1]], front.unreliability[[-1, 0]]]).T
    span = np.where(high > low, high - low, np.where(high > 0, high, 1.0))
    return (np.column_stack([cost, unreliability]) - low) / span


def position(cost: Floats, unreliability: Floats, front: Front) -> Floats:
    """How far along a front designs lie, from 0 at its cheap end to 1: the mean of scaled cost and R."""
    across, down = scaled(cost, unreliability, front).T
    return np.clip((across + 1 - down) / 2, 0, 1)


def stretches(cost: Floats, unreliability: Floats, front: Front) -> Bools:
    """For each stretch of a front, whether one of these designs lies in it."""
    numbers = np.minimum(position(cost, unreliability, front) * STRETCHES, STRETCHES - 1).astype(int)
    return np.bincount(numbers, minlength=STRETCHES) > 0


def coverage(cost: Floats, unreliability: Floats, front: Front) -> float:
    """How much of a front some designs spread over.

    Parameters
    ----------
    cost, unreliability : array_like
    front : Front

    Returns
    -------
    float
        The share of its 50 stretches in which they have a design. Stretches in a jump do not count.
    """
    reachable = stretches(front.cost, front.unreliability, front)
    return float((stretches(cost, unreliability, front) & reachable).sum() / reachable.sum())
