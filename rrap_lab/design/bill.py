"""What to buy for a design."""

import math
from collections.abc import Iterator
from typing import Any

import pandas as pd

from rrap_core._plumbing.checks import chance
from rrap_core.model.design import Design
from rrap_core.model.functions import CURVES
from rrap_core.model.laws import growth_table, unit_cost
from rrap_core.model.problem import Problem
from rrap_core.model.subsystem import Subsystem
from rrap_core.model.times import HOURS
from rrap_core.model.unit import FIT_HOURS
from rrap_lab.design.importance import birnbaum, failure_shares, rate_margins
from rrap_lab.show.table import as_table

LARGEST_GAMMA = 170  # the gamma function overflows past it
SAME_PRICE = 1e-6  # as a share of a quote
FORMATS = {
    **dict.fromkeys(("reliability", "volume", "weight"), ".6g"),
    **dict.fromkeys(("mtbf", "mttr"), ",.6g"),
    **dict.fromkeys(("unit_price", "cost"), ",.2f"),
    **dict.fromkeys(("importance", "rate_margin"), ".3g"),
    "failure_share": ".1%",
}


def bill_of_materials(design: Design, *, target: float | None = None) -> pd.DataFrame:
    """The parts of a design: a row for each subsystem, or for each of its parts where they are mixed.

    `reliability`, `mtbf` and `unit_price` are one unit's, as quoted. The resources are for all the row's
    `units`, of which only those `bought` cost. Three columns describe the whole subsystem:

    - `importance` is Birnbaum's, the chance that the subsystem decides whether the system works.
    - `failure_share` is its share of the system's failures, on its first row. The shares add up to 1.
    - `rate_margin`, likewise, is the factor by which its failure rates alone may grow before the `target`,
      or the problem's limit on reliability, is missed.

    >>> problem = rr.Problem("plant", [{"name": "pump", "price": 400, "reliability": 0.9}])
    >>> bill_of_materials(problem.evaluate([3]))["cost"].to_dict()
    {'pump': 1200.0}
    """
    problem = design.problem
    importance = birnbaum(design)
    on_first_row = {"failure_share": failure_shares(design)}
    goal = max(chance("target", target or 0, zero=True), problem.min_reliability or 0)
    if goal:
        on_first_row["rate_margin"] = rate_margins(design, goal, importance)
    rows = []
    for j in range(len(problem.names)):
        for place, row in enumerate(_purchases(design, j)):
            row["importance"] = importance[j]
            for key, values in on_first_row.items():
                row[key] = math.nan if place else values[j]
            rows.append(row)
    bill = pd.DataFrame(rows).set_index("subsystem").drop(columns=list(_idle_columns(problem)))
    return as_table(bill, FORMATS)


def _idle_columns(problem: Problem) -> Iterator[str]:
    parts = problem.all_parts
    for key in "part", "part_number":
        if not any(getattr(part, key) for part in parts):
            yield key
    if all(part.strategy == "active" for part in parts):
        yield from ("strategy", "running", "waiting")
    if problem.measure != "availability":
        yield "mttr"
    if not any(part.owned for part in parts):
        yield from ("kept", "bought")
    if not any(part.price_2 for part in parts):
        yield "interpolated"


def _purchases(design: Design, j: int) -> Iterator[dict[str, Any]]:
    """A row for each part that subsystem j has. If it is left out, a row of no units."""
    problem = design.problem
    subsystem = problem.subsystems[j]
    for k, part in enumerate(subsystem.parts):
        if count := design.parts[j].get(part.label):
            yield _counts(design, j, part, count) | _figures(design, j, k, count)
    if not design.n[j]:
        unknown = dict.fromkeys(("reliability", "mtbf", "mttr", "unit_price"), math.nan)
        nothing = dict.fromkeys(problem.resources, 0.0)
        yield _counts(design, j, Subsystem(subsystem.name), 0) | unknown | {"interpolated": False} | nothing


def _counts(design: Design, j: int, part: Subsystem, count: int) -> dict[str, Any]:
    kept = min(count, part.owned)
    waiting = design.n[j] - design.running[j]  # where any wait, all are of one part
    return {
        "subsystem": part.name,
        "part": part.part,
        "part_number": part.part_number,
        "units": count,
        "kept": kept,
        "bought": count - kept,
        "required": design.problem.subsystems[j].required,
        "strategy": design.strategy[j],
        "running": count - waiting,
        "waiting": waiting,
    }


def _figures(design: Design, j: int, k: int, count: int) -> dict[str, Any]:
    """What one unit of subsystem j's part k is, and what `count` of them take."""
    problem = design.problem
    offer = problem.offers[j]
    part = offer.subsystem.parts[k]
    unit = offer.kinds[k]
    r = design.r[j] if offer.free else unit.r_min
    price = unit_cost(r, unit.alpha, unit.beta, unit.life)
    growth = growth_table(problem.growth, count, len(problem.resources))[count]
    use = dict(zip(problem.resources, growth * [price, *offer.unit_use[k, 1:]], strict=True))
    if part.owned:
        use["cost"] = max(count - part.owned, 0) * price
    for key, function in part.functions.items():
        if key in use:
            use[key] = function(count, r) if key in CURVES else function(count)
    if "cost" in part.functions:  # it prices the units only together
        price = math.nan
    return {
        "reliability": r,
        "mtbf": _mean_life(problem, part, r),
        "mttr": part.mttr,
        "unit_price": price,
        "interpolated": _is_between_quotes(part, price),
        **use,
    }


def _is_between_quotes(part: Subsystem, price: float) -> bool:
    if not part.price_2:
        return False
    quotes = part.price or 0, part.price_2
    return not any(math.isclose(price, quote, rel_tol=SAME_PRICE) for quote in quotes)


def _mean_life(problem: Problem, part: Subsystem, r: float) -> float:
    """As the data sheet gives it, or else at the constant rate that gives r over the mission."""
    if part.weibull_scale and part.weibull_shape:
        return part.weibull_scale * math.gamma(min(1 + 1 / part.weibull_shape, LARGEST_GAMMA))
    if part.mtbf and not part.price_2:
        return part.mtbf
    if part.fit and not part.price_2:
        return FIT_HOURS / part.fit / HOURS[problem.time_unit]
    if problem.mission_time is None or (part.erlang_stages or 1) > 1 or "unreliability" in part.functions:
        return math.nan
    return problem.mission_time / -math.log(r)
