"""How much each subsystem of a design matters."""

import decimal
import math
from decimal import Decimal
from typing import Any

import numpy as np

from rrap_core._plumbing.arrays import Floats
from rrap_core.errors import InputError
from rrap_core.model.design import Design
from rrap_core.model.laws import TOLERANCE, Chances, running_law, units_working
from rrap_core.model.problem import Problem
from rrap_core.model.subsystem import Subsystem
from rrap_core.model.unit import Unit, unit_of
from rrap_core.structure.evaluation import FAILED
from rrap_lab.exact.flows import flows

MOST_DOUBLINGS = 60  # of a failure rate, in the search for its margin
HALVINGS = 20  # of the step, once that margin is bracketed
TINY = 1e-300  # stands for a chance of 0 under a logarithm
LAST_BIT = 1.2e-16  # of a reliability near 1
DIGITS = 350  # for a difference of two chances, which may be as small as TINY
QUADRATURE_POINTS = 32


def _unit(problem: Problem, part: Subsystem, factor: float) -> Unit | None:
    """With its failure rate multiplied. None if that leaves it no chance worth computing."""
    mission = problem.mission._replace(rate_factor=problem.rate_factor * factor)
    try:
        return unit_of(part, mission)
    except InputError:
        return None


def unit_chances(problem: Problem, part: Subsystem, factor: float) -> Chances:
    """The chances that one unit of fixed r fails and works, with its failure rate multiplied by `factor`."""
    unit = _unit(problem, part, factor)
    return (unit.fails, unit.works) if unit else (1.0, 0.0)


def hazard_of(fails: float, works: float) -> float:
    """-ln of the chance of working, from whichever chance has the more digits."""
    return -math.log1p(-fails) if fails < 0.5 else -math.log(max(works, TINY))


def chances(design: Design, j: int, factor: float = 1.0) -> Chances:
    """The chances that subsystem j fails and works, with its failure rates multiplied by `factor`.

    The design is as it was built: a higher rate does not change how many of its units run.
    """
    problem = design.problem
    bought = design.parts[j]
    parts = [part for part in problem.subsystems[j].parts if part.label in bought]
    if not parts:
        return 1.0, 0.0
    if len(parts) == 1:
        return _of_one_part(design, j, parts[0], factor)
    each_fails, each_works = np.array([unit_chances(problem, part, factor) for part in parts]).T
    counts = np.array([[bought[part.label] for part in parts]])
    (working,) = units_working(each_works, each_fails, counts, parts[0].required)
    return float(working[:-1].sum()), float(working[-1])


def _of_one_part(design: Design, j: int, part: Subsystem, factor: float) -> Chances:
    if law := part.functions.get("unreliability"):
        fails = law(design.n[j], design.r[j])
        return fails, 1 - fails
    unit = _unit(design.problem, part, factor)
    if unit is None:
        return 1.0, 0.0
    if unit.r_min < unit.r_max:
        works = design.r[j]
        fails = 1 - works
    else:
        works = unit.works
        fails = unit.fails
    return running_law(unit.law, works, fails, design.n[j], design.running[j])[:2]


def _derivatives(design: Design, states: Any) -> Any:
    """Of the unreliability, by each subsystem's. `states` is over (subsystem, fails or works, ...)."""
    nodes = design.problem.diagram
    slopes = np.zeros_like(states)
    flows(FAILED, nodes, states, slopes, np.zeros((len(nodes), *states.shape[1:]), states.dtype))
    return slopes[:, 0] - slopes[:, 1]


def birnbaum(design: Design) -> Floats:
    """For each subsystem, the chance that the system works if it does, and fails if it fails."""
    with decimal.localcontext(decimal.Context(prec=DIGITS)):
        pairs = (chances(design, j) for j in range(len(design.n)))
        fails = [Decimal(q) if q < 0.5 else 1 - Decimal(p) for q, p in pairs]
        return _derivatives(design, np.array([(q, 1 - q) for q in fails])).astype(float)


def failure_shares(design: Design) -> Floats:
    """Each subsystem's share of the system's failures, after Barlow and Proschan. They add up to 1.

    Let every subsystem's hazard grow steadily from 0 to its value, and blame a failure of the system on the
    subsystem that fails last. In series, that is its share of the total hazard. One left out has none.
    """
    hazards = np.array([[hazard_of(*chances(design, j))] for j in range(len(design.n))])
    points, weights = np.polynomial.legendre.leggauss(QUADRATURE_POINTS)
    so_far = np.where(np.array(design.n)[:, None] > 0, hazards * (points + 1) / 2, np.inf)
    works = np.exp(-so_far)
    deciding = _derivatives(design, np.stack([-np.expm1(-so_far), works], axis=1))
    blamed = (hazards * works * deciding.clip(min=0)) @ weights
    return blamed / (blamed.sum() or math.nan)


def rate_margins(design: Design, target: float, importance: Floats) -> Floats:
    """The factor by which one subsystem's failure rates may grow before the design misses the target.

    It is infinite if the target holds without that subsystem. It is NaN if the target is already missed, or
    if a function gives the subsystem's unreliability, since that has no rate.
    """
    spare = (1 - target) - design.unreliability
    if spare < -TOLERANCE * (1 - target) - LAST_BIT:
        return np.full(len(importance), np.nan)
    # The system's unreliability is linear in each subsystem's, and the importance is the slope.
    rooms = [max(spare, 0.0) / slope if slope > 0 else math.inf for slope in importance.tolist()]
    return np.array([_margin(design, j, room) for j, room in enumerate(rooms)])


def _margin(design: Design, j: int, room: float) -> float:
    """The factor that adds `room` to subsystem j's chance of failing, by bisection, from below."""
    bought = [part for part in design.problem.subsystems[j].parts if part.label in design.parts[j]]
    if any("unreliability" in part.functions for part in bought):
        return math.nan
    fails, works = chances(design, j)
    if room >= works:
        return math.inf
    low = 1.0
    for _ in range(MOST_DOUBLINGS):
        if chances(design, j, 2 * low)[0] > fails + room:
            break
        low *= 2
    step = low
    for _ in range(HALVINGS):
        step /= 2
        if chances(design, j, low + step)[0] <= fails + room:
            low += step
    return low
