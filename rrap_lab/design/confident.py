"""The cheapest design found that meets a target with a given chance.

The solvers know nothing of doubt, so they are given cautious copies of the problem, in which each doubtful
rate is raised, and a target that is moved until their design has just that chance.
"""

import math
from collections.abc import Callable, Iterator
from statistics import NormalDist
from typing import Any

from rrap_core.errors import InfeasibleError, InputError
from rrap_core.model.design import Design
from rrap_core.model.functions import CURVES
from rrap_core.model.laws import unit_cost
from rrap_core.model.problem import Problem
from rrap_core.model.question import unbounded
from rrap_core.model.subsystem import Subsystem, own_keys
from rrap_core.model.unit import Unit
from rrap_lab.design.doubt import doubt_of, rate_factor
from rrap_lab.design.importance import TINY
from rrap_lab.show.numbers import likelihood

Solve = Callable[[Problem, float | None], Design]  # the cheapest for a target; with none, the most reliable
MOST_CONFIDENCE = 0.999  # beyond it, too few draws miss the target to be counted
MOST_SOLVES = 8  # for one cautious copy
CAUTIONS = (1.0, 0.5, 0.0, 1.5)  # how far the rates are raised, as multiples of the wanted chance's score
LEAST_UNRELIABILITY = 1e-15  # that a target can ask for
JUST_ENOUGH = 0.02  # of the chance of missing: with no more to spare, the search stops
NARROW = 1.002  # so it does when the ratio of its bracket is less
AIM_BELOW = 0.999  # so that the next target is not met by the same design
_QUOTES = ("alpha", "beta", "mtbf", "fit", "weibull_scale", "weibull_shape", "mtbf_2", "price_2")


def confident_design(problem: Problem, target: float, wanted: float, resource: str, solve: Solve) -> Design:
    """Of the designs tried that meet the limits and have the `wanted` chance, the least in `resource`."""
    best = None
    most = 0.0
    for caution in CAUTIONS:
        score = caution * NormalDist().inv_cdf(wanted)
        for design, chance in _tried(problem, score, target, wanted, solve):
            most = max(most, chance)
            is_cheaper = best is None or design.use[resource] < best.use[resource]
            if is_cheaper and chance >= wanted:
                best = design
            elif not is_cheaper and chance < wanted:  # it would have to grow dearer still
                break
    if best is None:
        raise InfeasibleError(
            f"no design was found that meets the target of {target!r} with a confidence of {wanted!r}: "
            f"within the limits, the best chance found is {likelihood(most)}"
        )
    return best


def _tried(
    problem: Problem, score: float, target: float, wanted: float, solve: Solve
) -> Iterator[tuple[Design, float]]:
    """Designs with their chances, closing in on the cheapest of one cautious copy that has enough."""
    try:
        cautious = _cautious(problem, score)
    except InputError:  # a raised rate leaves a unit no chance worth computing
        return
    # These three are unreliabilities in the copy.
    enough = 0.0
    too_much = 1.0
    allowed = 1 - target
    for _ in range(MOST_SOLVES):
        is_last = False
        try:
            found = solve(cautious, 1 - max(allowed, LEAST_UNRELIABILITY))
        except InfeasibleError:
            is_last = True
            found = solve(cautious.with_caps() if unbounded(cautious) else cautious, None)
        design = _as_stated(found, problem, score)
        doubt = doubt_of(design)
        chance = doubt.chance_of_meeting(target) if design.feasible else 0.0
        yield design, chance
        if chance >= wanted:
            enough = max(allowed, found.unreliability)
        else:
            too_much = found.unreliability
        is_just_enough = 0 <= chance - wanted < JUST_ENOUGH * (1 - wanted)
        if is_just_enough or too_much < NARROW * enough or (is_last and chance < wanted):
            return
        allowed = AIM_BELOW * found.unreliability * (1 - target) / max(doubt.quantile(wanted), TINY)
        if not enough < allowed < too_much:
            allowed = math.sqrt(enough * too_much) if enough else too_much / 2


def _cautious(problem: Problem, score: float) -> Problem:
    rows = [
        _raised(part, unit, rate_factor(part, score))
        for offer in problem.offers
        for part, unit in zip(offer.subsystem.parts, offer.kinds, strict=True)
    ]
    return problem.vary(subsystems=rows, growth=problem.growth, min_reliability=None)


def _raised(part: Subsystem, unit: Unit, factor: float) -> dict[str, Any]:
    """A part's keys, with its failure rate multiplied and its price as it was."""
    if part.functions.keys() & CURVES:  # its rate cannot be in doubt
        return own_keys(part)
    keys = {
        key: value for key, value in own_keys(part).items() if key not in ("r_min", "r_max", "reliability_2")
    }
    if part.mtbf and not part.price_2:
        return keys | {"mtbf": part.mtbf / factor, "fit": None}
    if part.fit and not part.price_2:
        return keys | {"fit": part.fit * factor}
    keys = {key: value for key, value in keys.items() if key not in _QUOTES}
    keys.update(price=unit.price, reliability=unit.r_min**factor)
    if unit.r_min < unit.r_max:
        dearest = unit_cost(unit.r_max, unit.alpha, unit.beta, unit.life)
        keys.update(price_2=dearest, reliability_2=unit.r_max**factor)
    return keys


def _as_stated(found: Design, problem: Problem, score: float) -> Design:
    """The same units in the problem itself."""
    r: list[Any] = []
    for offer, value in zip(problem.offers, found.r, strict=True):
        unit = offer.kinds[0]
        stated = value ** (1 / rate_factor(offer.subsystem.parts[0], score))
        r.append(min(max(stated, unit.r_min), unit.r_max) if offer.free else None)
    return problem.evaluate(r=r, parts=found.parts, strategy=found.strategy)
