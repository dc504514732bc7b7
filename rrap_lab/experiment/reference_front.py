"""The true front, and where designs lie against it."""

from collections.abc import Hashable
from functools import lru_cache
from os import PathLike

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from rrap_core._plumbing.arrays import Bools, Floats
from rrap_core.model.columns import designs_in
from rrap_core.model.designs import Designs
from rrap_core.model.front import Front
from rrap_core.model.laws import TOLERANCE
from rrap_core.model.problem import Problem
from rrap_core.problem_file import as_problem
from rrap_core.solving import solve
from rrap_lab.experiment.store import problem_key

STRETCHES = 50  # equal parts of a front, for coverage
_TINY = np.finfo(float).tiny  # stands for 0 under a logarithm
KNOWN_FRONTS: dict[Hashable, Front] = {}  # the last few that were asked for, by `known_as`
_MOST_KNOWN = 16
_FEW_SUBSYSTEMS = 6
_MANY_SUBSYSTEMS = 30


def known_as(problem: Problem) -> Hashable | None:
    """Under what its true front may be remembered. A function can change while the problem stays equal."""
    return problem_key(problem) if problem.has_functions else problem


def _points_for(problem: Problem) -> int:
    size = len(problem.names)
    if not problem.arrays.free.any():
        return 10_000 if size <= _MANY_SUBSYSTEMS else 200
    return 2000 if size <= _FEW_SUBSYSTEMS and not problem.has_functions else 200


def true_front(problem: Problem | str | int | PathLike[str]) -> Front:
    """The front that runs are scored against, by "auto". A subsystem with no n_max has the searches' range.

    Parameters
    ----------
    problem : Problem, name or path

    Returns
    -------
    Front
        Up to 2,000 designs, or 200 past six subsystems or with functions. If every r is fixed the front is
        finite, and with up to 30 subsystems it has up to 10,000: as a rule all there are. Its `gap` says how
        far it is proved.

    Examples
    --------
    >>> lab.true_front("series").gap < 1e-6
    True
    """
    problem = as_problem(problem)
    key = known_as(problem)
    if key in KNOWN_FRONTS:
        return KNOWN_FRONTS[key]
    problem.prepare()
    front = solve(problem.with_caps(), points=_points_for(problem))
    front.problem = front.designs.problem = problem  # as the user gave it, without those caps
    remember(key, front)
    return front


def remember(key: Hashable | None, front: Front) -> None:
    if key is not None:
        KNOWN_FRONTS[key] = front
    for old in list(KNOWN_FRONTS)[:-_MOST_KNOWN]:
        KNOWN_FRONTS.pop(old, None)


def measured_designs(problem: Problem, frame: pd.DataFrame) -> Designs:
    """The designs in a table, with the measures that it gives them. Nothing is evaluated."""
    values = frame[["reliability", "unreliability", *problem.resources]].to_numpy(float)
    feasible = frame["feasible"].to_numpy(bool) if "feasible" in frame else np.ones(len(frame), bool)
    return designs_in(problem, frame, (values, feasible))


def front_as_frame(front: Front) -> pd.DataFrame:
    """With all that `front_in` needs."""
    frame = front.to_frame()
    frame["found by"] = front.algorithm
    if front.lower_bound is not None:
        frame["lower bound"] = front.lower_bound
    return frame


def front_in(problem: Problem, frame: pd.DataFrame) -> Front:
    bound = frame["lower bound"].to_numpy() if "lower bound" in frame else None
    return Front.of(measured_designs(problem, frame), frame["found by"][0], bound)


@lru_cache(maxsize=16)
def _arcs(truth: Front) -> tuple[Floats, Floats, Bools]:
    """The logs of its costs and unreliabilities, and whether each design has the options of the next."""
    options = truth.designs.rows
    log_cost, log_q = np.log(np.maximum([truth.cost, truth.unreliability], _TINY))
    return log_cost, log_q, np.append((options[1:] == options[:-1]).all(axis=1), False)


def least_unreliability(problem: Problem, costs: Floats) -> Floats:
    """The true front's unreliability at these costs, NaN below its cheapest design."""
    return _unreliability_at(true_front(problem), np.asarray(costs, float))


def _unreliability_at(truth: Front, costs: Floats) -> Floats:
    """Between two designs that differ only in r it is interpolated.

    Elsewhere the front may jump, so the cheaper design stands until the next, which can understate an excess
    there but not invent one.
    """
    log_cost, log_q, smooth = _arcs(truth)
    left = np.searchsorted(truth.cost, costs * (1 + TOLERANCE), side="right") - 1
    between = np.exp(np.interp(np.log(np.maximum(costs, _TINY)), log_cost, log_q))
    return np.where(left < 0, np.nan, np.where(smooth[left], between, truth.unreliability[left]))


def more_often(unreliability: ArrayLike, least: ArrayLike) -> Floats:
    """How much more often than `least` something fails. It is finite even if that has rounded to 0."""
    return np.maximum(unreliability, _TINY) / np.maximum(least, _TINY) - 1


def excess(problem: Problem | str | int | PathLike[str], cost: Floats, unreliability: Floats) -> Floats:
    """How much more often designs fail than the best ones of the same cost.

    Parameters
    ----------
    problem : Problem, name or path
    cost, unreliability : array_like
        Of feasible designs.

    Returns
    -------
    ndarray
        0 on the true front, and 0.1 for a design that fails 10% more often.
    """
    return excess_over(true_front(problem), cost, unreliability)


def excess_over(truth: Front, cost: ArrayLike, unreliability: ArrayLike) -> Floats:
    costs = np.maximum(np.asarray(cost, float), truth.cost[0])
    return more_often(unreliability, _unreliability_at(truth, costs))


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
