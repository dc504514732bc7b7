"""Why a question has no answer, with the nearest values that can be met."""

from collections.abc import Mapping
from decimal import ROUND_CEILING, Context, Decimal

from rrap_core.errors import InfeasibleError
from rrap_core.model.problem import Problem


class ProvedInfeasibleError(InfeasibleError):
    """It is proved that no design will do. A plain InfeasibleError only says that none was found."""


def _refusal(message: str, proved: bool) -> InfeasibleError:
    return ProvedInfeasibleError(message) if proved else InfeasibleError(message)


def _up(value: float, digits: int = 6) -> Decimal:
    """Rounded up, so that a user who types it in gets a design."""
    return Context(digits, ROUND_CEILING).create_decimal(f"{value:.12g}")


def _amount(value: float) -> str:
    return f"{float(_up(value)):.12g}"


def _reliability(reliability: float, unreliability: float) -> str:
    return f"{-float(_up(-reliability)):.6g}" if reliability < 0.37 else f"{1 - _up(unreliability, 5)}"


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
    causes += ["common_cause"] * any(s.common_cause for s in subsystems)
    causes += ["the switch"] * any(s.switch < 1 and s.strategy == "standby" for s in subsystems)
    return f" (look to {', '.join(causes)}{' and ' * bool(causes)}n_max, the most units in a subsystem)"


def out_of_reach(
    problem: Problem,
    budget: float,
    target: float,
    *,
    best: tuple[float, float],
    affordable: bool,
    needed: float | None,
    proved: bool,
) -> InfeasibleError:
    """The error for a budget (or infinity) and a target (or 0) that no design meets along with the limits.

    `best` is the reliability and unreliability of the best design within the money, or at any cost if none
    is `affordable`. `needed` is the least cost that reaches the goal, if any does.
    """
    a = problem.arrays
    money, goal = min(budget, a.max_cost), max(target, a.min_reliability)
    unmet, found = ("cannot be met", "") if proved else ("was not met", " found")
    cost = f"the {'budget' if budget < a.max_cost else 'cost limit'} of {money:.12g}"
    aim = f"the {'target' if target > a.min_reliability else f'{problem.measure} limit'} of {goal!r}"
    within = f"within {'the limits' if affordable else 'the other limits'}"
    most = f"the most {problem.measure}{found} {within} is {_reliability(*best)}"
    if needed is None:
        return _refusal(f"{aim} {unmet} at any cost: {most}{_ceilings(problem)}", proved)
    if affordable and target > a.min_reliability:
        return _refusal(f"{aim} {unmet}: {most}. It takes a cost of {_amount(needed)}, past {cost}", proved)
    least = f"the least cost{found} that meets the other limits is {_amount(needed)}"
    if goal > 0:
        least += f", for {aim}"
    if affordable:
        least += f"; {most}"
    return _refusal(f"{cost} {unmet}: {least}", proved)
