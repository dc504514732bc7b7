"""The budgets and targets at which the sliders of `choose_design` stop, and the answer to each."""

import math
from contextlib import suppress
from decimal import ROUND_CEILING, Context, Decimal
from itertools import pairwise

import numpy as np

from rrap_core.errors import InfeasibleError
from rrap_core.model.design import Design
from rrap_core.model.front import Front
from rrap_core.model.laws import TOLERANCE
from rrap_core.solving import best_design
from rrap_lab.design.answer import Answer

NEARLY_ONE = math.nextafter(1, 0)  # the highest target
BUDGET_DIGITS = 5  # at least
TARGET_DIGITS = 2  # of its unreliability, at least
MOST_DIGITS = 13
CLEARANCE = 1e-9  # between a stop and the next design, so that rounding cannot reach that one


def _rounded_up(value: float, below: float, fewest: int) -> Decimal:
    """To the fewest digits that keep it below the next design's value, as a person would ask for it."""
    for digits in range(fewest, MOST_DIGITS + 1):
        rounded = Context(digits, ROUND_CEILING).create_decimal(f"{value:.{MOST_DIGITS}g}")
        if rounded < below * (1 - CLEARANCE):
            break
    return rounded


def budget_stops(front: Front) -> list[float]:
    spent = [*front.use[front.minimise[0]].tolist(), math.inf]
    return [float(_rounded_up(value, dearer, BUDGET_DIGITS)) for value, dearer in pairwise(spent)]


def _target_for(design: Design, worse: float, fewest: int = TARGET_DIGITS) -> float:
    """A round target that this design meets, and one with the unreliability `worse` does not."""
    if design.reliability < 0.5:
        return -float(_rounded_up(-design.reliability, worse - 1, fewest)) or math.ulp(0)
    return min(float(1 - _rounded_up(design.unreliability, worse, fewest)), NEARLY_ONE)


def target_stops(front: Front) -> list[float]:
    return sorted(set(map(_target_for, front, [1.0, *front.unreliability])))


def _within(front: Front, most: float) -> Design | None:
    """The best of a front's designs that spends no more."""
    count = int(np.searchsorted(front.use[front.minimise[0]], most * (1 + TOLERANCE), "right"))
    return front[count - 1] if count else None


def for_budget(answer: Answer, most: float) -> Answer:
    """Between two of a sample's designs there may be a better one, so a budget there is solved anew."""
    design = _within(answer.front, most)
    resource = answer.minimise[0]
    between = answer.optimises and not answer.front_is_whole
    if resource != "cost":  # with another resource, the question has to be put as a target
        if between or not design:
            design = best_design(answer.front.problem.vary(limits={resource: most}), None, answer.algorithm)
        for digits in range(TARGET_DIGITS, MOST_DIGITS + 1):
            asked = for_target(answer, _target_for(design, 1.0, digits))
            if asked.design.use[resource] >= design.use[resource]:
                break
        return asked
    if not design:
        design = answer.asking(budget=most).design  # it says why, if there is none
    elif between and design.cost != most:
        with suppress(InfeasibleError):  # a search without a proof may miss what the front holds
            design = min(answer.asking(budget=most).design, design, key=lambda d: d.unreliability)
    return answer.asking(budget=most, design=design)


def for_target(answer: Answer, target: float, confidence: float | None = None) -> Answer:
    asked = answer.asking(target=target, confidence=confidence)
    asked.design = asked.design if confidence else answer.cheapest_for(target)
    return asked
