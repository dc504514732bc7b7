"""The true front, and where designs lie against it."""

from functools import lru_cache

import numpy as np

from rrap_core._plumbing.arrays import Floats
from rrap_core.model.front import Front
from rrap_core.model.laws import TOLERANCE
from rrap_core.model.problem import Problem
from rrap_core.solving.api import solve

STRETCHES = 50  # equal parts of a front, for coverage


@lru_cache(maxsize=16)
def true_front(problem: Problem) -> Front:
    """A dense front by "auto". Its `algorithm` and `gap` say how far "true" is proved."""
    return solve(problem, points=2000 if len(problem.names) <= 6 else 200)


def least_unreliability(problem: Problem, costs: Floats) -> Floats:
    """The true front's unreliability at these costs, NaN below its cheapest design.

    Between two designs with the same n it is interpolated. Where n changes the front may jump, so the
    cheaper design stands until the next, which can understate an excess there but not invent one.
    """
    truth, costs = true_front(problem), np.asarray(costs, float)
    left = np.searchsorted(truth.cost, costs * (1 + TOLERANCE), side="right") - 1
    smooth = np.append((truth.n[1:] == truth.n[:-1]).all(axis=1), False)
    log_q = np.log(np.maximum(truth.unreliability, np.finfo(float).tiny))
    between = np.exp(np.interp(np.log(costs), np.log(truth.cost), log_q))
    return np.where(left < 0, np.nan, np.where(smooth[left], between, truth.unreliability[left]))


def excess(problem: Problem, cost: Floats, unreliability: Floats) -> Floats:
    """How much more often a design fails than the best one of the same cost: 0.1 is 10% more often."""
    return unreliability / least_unreliability(problem, np.maximum(cost, true_front(problem).cost[0])) - 1


def scaled(cost: Floats, unreliability: Floats, front: Front) -> Floats:
    ends = np.array([front.cost[[0, -1]], front.unreliability[[-1, 0]]])
    span = np.where(ends[:, 1] > ends[:, 0], ends[:, 1] - ends[:, 0], ends[:, 1])
    return (np.column_stack([cost, unreliability]) - ends[:, 0]) / span


def position(cost: Floats, unreliability: Floats, front: Front) -> Floats:
    """How far along a front designs lie, from 0 at its cheap end to 1: the mean of scaled cost and R."""
    across, down = scaled(cost, unreliability, front).T
    return np.clip((across + 1 - down) / 2, 0, 1)


def coverage(cost: Floats, unreliability: Floats, front: Front) -> float:
    """The share of a front's stretches in which these designs have one. Stretches in a jump do not count."""
    mine, possible = (
        set(np.minimum(position(c, q, front) * STRETCHES, STRETCHES - 1).astype(int).tolist())
        for c, q in ((cost, unreliability), (front.cost, front.unreliability))
    )
    return len(mine & possible) / len(possible)
