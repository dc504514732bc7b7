"""Why a question has no answer, with the nearest values that can be met."""

import math
from collections.abc import Mapping
from decimal import ROUND_CEILING, Context, Decimal
from typing import NamedTuple

from rrap_core.errors import InfeasibleError
from rrap_core.model.design import Design
from rrap_core.model.problem import Problem
from rrap_core.model.question import has_free_r
from rrap_lab.exact.caps import default_caps, either_cap, inheriting
from rrap_lab.exact.targets import MARGIN, WIDEST_GAP


class ProvedInfeasibleError(InfeasibleError):
    """It is proved that no design will do. A plain InfeasibleError only says that none was found."""


class NoDesign(InfeasibleError):
    """What a method raises, before the cause is looked for."""

    def __init__(self, proved: bool) -> None:
        super().__init__("no design was found")
        self.proved = proved


class Nearest(NamedTuple):
    """The designs that come nearest to an answer."""

    best: Design  # the most reliable within the money, or at any cost if none is `affordable`
    affordable: bool
    needed: Design | None  # the cheapest that reaches the goal, past the money
    roomier: Design | None  # the same with the default n_max lifted


def _refusal(message: str, proved: bool) -> InfeasibleError:
    return ProvedInfeasibleError(message) if proved else InfeasibleError(message)


def _up(value: float, digits: int = 6) -> Decimal:
    """Rounded up, so that a user who types it in gets a design."""
    return Context(digits, ROUND_CEILING).create_decimal(f"{value:.12g}")


def _amount(value: float) -> str:
    return f"{float(_up(value)):.12g}"


def _reliability(design: Design) -> str:
    """Rounded down, for the same reason."""
    if design.reliability < 0.37:
        return f"{-float(_up(-design.reliability)):.6g}"
    return f"{1 - _up(design.unreliability, 5)}"


def limit_too_low(resource: str, limit: float, least: float) -> InfeasibleError:
    need = f"the least {resource} of any design is {_amount(least)}"
    return ProvedInfeasibleError(f"the {resource} limit of {limit:.12g} cannot be met: {need}")


def limits_conflict(limits: Mapping[str, float], needs: Mapping[str, float], proved: bool) -> InfeasibleError:
    """For limits that can each be met alone. `needs` is each resource's least within the other limits."""
    *others, last = [f"the {resource} limit of {limit:.12g}" for resource, limit in limits.items()]
    unmet, found = ("cannot be met", "") if proved else ("were not met", " found")
    ways = [f"the least {resource}{found} is {_amount(least)}" for resource, least in needs.items()]
    remedy = f"within the other limits, {', or '.join(ways)}" if ways else "more than one of them must rise"
    return _refusal(f"{', '.join(others)} and {last} {unmet} together: {remedy}", proved)


def _ceilings(problem: Problem) -> str:
    """What can hold a design back when money does not."""
    subsystems = problem.subsystems
    causes = [f"the {name} limit" for name in problem.upper_limits if name != "cost"]
    if any(s.common_cause for s in subsystems):
        causes.append("common_cause")
    if any(s.switch < 1 and s.strategy == "standby" for s in subsystems):
        causes.append("the switch")
    if any(part.owned and not part.price for s in subsystems for part in s.parts):
        causes.append("the owned parts that have no price")
    if has_free_r(problem):
        causes.append("r_max")
    if caps := set(default_caps(problem).values()):
        look = f"look to {', '.join(causes)}: " if causes else ""
        return f" ({look}n_max is {either_cap(caps)} by default, and lifting it gave no design)"
    others = f"{', '.join(causes)} and " if causes else ""
    return f" (look to {others}n_max, the most units in a subsystem)"


def _found(design: Design) -> str:
    return "" if design.gap is not None and design.gap <= WIDEST_GAP else " found"


def _more_units(problem: Problem, nearest: Nearest) -> tuple[str, str]:
    """If a default n_max is in the way: the words that name it, and what lifting it gives."""
    caps, needed, roomier = default_caps(problem), nearest.needed, nearest.roomier
    if roomier is None or (needed and roomier.cost >= needed.cost * (1 - MARGIN)):
        return "", ""
    units = dict(zip(problem.names, roomier.n, strict=True))
    if not (passed := {cap for name, cap in caps.items() if units[name] > cap}):
        return "", ""
    enough = max(max(roomier.n[j], problem.offers[j].least) for j in inheriting(problem))
    remedy = f". With n_max = {enough} it takes a cost of {_amount(roomier.cost)}"
    return f" with the default n_max of {either_cap(passed)}, the most units in a subsystem", remedy


def out_of_reach(
    problem: Problem, budget: float, target: float, nearest: Nearest, proved: bool, certain: bool
) -> InfeasibleError:
    """The error for a budget (or infinity) and a target (or 0) that no design meets along with the limits.

    `proved` says that there is no such design, and `certain` that there is none where `nearest` has None.
    """
    best, affordable, needed, _ = nearest
    max_cost, min_reliability = problem.max_cost or math.inf, problem.min_reliability or 0.0
    money, goal = min(budget, max_cost), max(target, min_reliability)
    proved = proved and (certain or needed is not None)
    unmet = "cannot be met" if proved else "was not met"
    cost = f"the {'budget' if budget < max_cost else 'cost limit'} of {money:.12g}"
    aim = f"the {'target' if target > min_reliability else f'{problem.measure} limit'} of {goal!r}"
    within = f"within {'the limits' if affordable else 'the other limits'}"
    most = f"the most {problem.measure}{_found(best)} {within} is {_reliability(best)}"
    cap, remedy = _more_units(problem, nearest)
    if needed is None:
        return _refusal(f"{aim} {unmet}{cap or ' at any cost'}: {most}{remedy or _ceilings(problem)}", proved)
    if affordable and target > min_reliability:
        takes = f"It takes a cost of {_amount(needed.cost)}, past {cost}"
        return _refusal(f"{aim} {unmet}{cap}: {most}. {takes}{remedy}", proved)
    least = f"the least cost{_found(needed)} that meets the other limits is {_amount(needed.cost)}"
    if goal > 0:
        least += f", for {aim}"
    if affordable:
        least += f"; {most}"
    return _refusal(f"{cost} {unmet}{cap}: {least}{remedy}", proved)
