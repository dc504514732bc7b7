"""Why a question has no answer, with the nearest values that can be met."""

import math
from collections.abc import Mapping
from decimal import ROUND_CEILING, Context, Decimal
from typing import NamedTuple

from rrap_core.errors import InfeasibleError
from rrap_core.model.design import Design
from rrap_core.model.problem import Problem
from rrap_core.model.question import Question, has_free_r
from rrap_core.model.subsystem import MAX_UNITS
from rrap_lab.exact.targets import WIDEST_GAP

UNLIKELY = 0.37  # a lower reliability is rounded by its own digits, and not by the unreliability's
DIGITS = 6  # of an amount; an unreliability has one fewer


class ProvedInfeasibleError(InfeasibleError):
    """It is proved that no design will do. A plain InfeasibleError only says that none was found."""


class NoDesign(InfeasibleError):
    """What a method raises, before the cause is looked for.

    `needs_more` names a subsystem in which more units than we take might give a design.
    """

    def __init__(self, proved: bool, needs_more: str | None = None) -> None:
        super().__init__("no design was found")
        self.proved = proved
        self.needs_more = needs_more


class Nearest(NamedTuple):
    """The designs that come nearest to an answer."""

    best: Design  # the most reliable within the money, or another if none is `affordable`
    affordable: bool
    needed: Design | None  # the cheapest that reaches the goal, past the money


def _refusal(message: str, proved: bool) -> InfeasibleError:
    return ProvedInfeasibleError(message) if proved else InfeasibleError(message)


def _up(value: float, digits: int = DIGITS) -> Decimal:
    """Rounded up, so that a user who types it in gets a design."""
    return Context(digits, ROUND_CEILING).create_decimal(f"{value:.12g}")


def _amount(value: float) -> str:
    return f"{float(_up(value)):.12g}"


def _reliability(design: Design) -> str:
    """Rounded down, for the same reason."""
    if design.reliability < UNLIKELY:
        return f"{-float(_up(-design.reliability)):.6g}"
    return f"{1 - _up(design.unreliability, DIGITS - 1)}"


def limit_too_low(resource: str, limit: float, least: float) -> InfeasibleError:
    need = f"the least {resource} of any design is {_amount(least)}"
    return ProvedInfeasibleError(f"the {resource} limit of {limit:.12g} cannot be met: {need}")


def limits_conflict(limits: Mapping[str, float], needs: Mapping[str, float], proved: bool) -> InfeasibleError:
    """For limits that can each be met alone. `needs` is each resource's least within the other limits."""
    named = _listed([f"the {resource} limit of {limit:.12g}" for resource, limit in limits.items()])
    unmet = "cannot be met" if proved else "were not met"
    found = "" if proved else " found"
    ways = [f"the least {resource}{found} is {_amount(least)}" for resource, least in needs.items()]
    remedy = f"within the other limits, {', or '.join(ways)}" if ways else "more than one of them must rise"
    return _refusal(f"{named} {unmet} together: {remedy}", proved)


def too_many_units(name: str) -> InfeasibleError:
    return InfeasibleError(
        f"the answer may need more than {MAX_UNITS} units of {name!r}, the most that a subsystem can have; "
        f"give an n_max of at most {MAX_UNITS}, or check that part's life and the mission time",
        "n_max",
    )


def _ceilings(problem: Problem) -> str:
    """What can hold a design back when money does not."""
    subsystems = problem.subsystems
    causes = [f"the {name} limit" for name in problem.upper_limits if name != "cost"]
    if any(s.common_cause for s in subsystems):
        causes.append("common_cause")
    if any(s.switch < 1 and s.spares_wait for s in subsystems):
        causes.append("the switch")
    if any(part.owned and not part.price for s in subsystems for part in s.parts):
        causes.append("the owned parts that have no price")
    if has_free_r(problem):
        causes.append("r_max")
    if any(s.capped for s in subsystems):
        causes.append("n_max, the most units in a subsystem")
    return f" (look to {_listed(causes)})" if causes else ""


def _listed(words: list[str]) -> str:
    return " and ".join(filter(None, [", ".join(words[:-1]), words[-1]]))


def _found(design: Design) -> str:
    return "" if design.gap is not None and design.gap <= WIDEST_GAP else " found"


def out_of_reach(problem: Problem, question: Question, nearest: Nearest, proved: bool) -> InfeasibleError:
    """The error for a question that no design answers within the limits."""
    best, affordable, needed = nearest
    max_cost = problem.max_cost or math.inf
    goal = question.goal(problem)
    is_target = goal > (problem.min_reliability or 0.0)
    unmet = "cannot be met" if proved else "was not met"
    money = min(question.money, max_cost)
    cost = f"the {'budget' if money < max_cost else 'cost limit'} of {money:.12g}"
    aim = f"the {'target' if is_target else f'{problem.measure} limit'} of {goal!r}"
    within = "the limits" if affordable else "the other limits"
    most = f"the most {problem.measure}{_found(best)} within {within} is {_reliability(best)}"
    if needed is None:
        return _refusal(f"{aim} {unmet} at any cost: {most}{_ceilings(problem)}", proved)
    if affordable and is_target:
        return _refusal(
            f"{aim} {unmet}: {most}. It takes a cost of {_amount(needed.cost)}, past {cost}", proved
        )
    least = f"the least cost{_found(needed)} that meets the other limits is {_amount(needed.cost)}"
    if goal > 0:
        least += f", for {aim}"
    if affordable:
        least += f"; {most}"
    return _refusal(f"{cost} {unmet}: {least}", proved)
