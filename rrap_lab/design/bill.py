"""What to buy for a design."""

import math
from collections.abc import Iterator
from typing import Any

import pandas as pd

from rrap_core._plumbing.checks import chance
from rrap_core.model.design import Design
from rrap_core.model.laws import growth_table, unit_cost
from rrap_core.model.subsystem import Subsystem
from rrap_core.model.unit import HOURS
from rrap_lab.design.importance import birnbaum, failure_shares, rate_margins


def bill_of_materials(design: Design, *, target: float | None = None) -> pd.DataFrame:
    """The parts of a design: a row for each subsystem, or for each of its parts where they are mixed.

    `reliability`, `mtbf` and `unit_price` are one unit's, as quoted. The resources are for all the row's
    `units`, of which only those `bought` cost. Three columns describe the whole subsystem:

    - `importance` is Birnbaum's, the chance that the subsystem decides whether the system works.
    - `failure_share` is its share of the system's failures, on its first row. The shares add up to 1.
    - `rate_margin`, likewise, is the factor by which its failure rates alone may grow before the `target`,
      or the problem's limit on reliability, is missed.

    >>> problem = rr.Problem("plant", [{"name": "pump", "price": 400, "mtbf": 9000}])
    >>> bill_of_materials(problem.evaluate([3]))["cost"].to_dict()
    {'pump': 1200.0}
    """
    problem, importance = design.problem, birnbaum(design)
    once = {"failure_share": failure_shares(design)}
    if goal := max(chance("target", target or 0, zero=True), problem.min_reliability or 0):
        once["rate_margin"] = rate_margins(design, goal, importance)
    names, rows = [], []
    for j, name in enumerate(problem.names):
        for place, (part, row) in enumerate(_purchases(design, j)):
            row["importance"] = importance[j]
            for key, values in once.items():
                row[key] = math.nan if place else values[j]
            kept = min(row["units"], part.owned)
            row.update(part=part.part, part_number=part.part_number, strategy=design.strategy[j])
            row.update(mttr=part.mttr, kept=kept, bought=row["units"] - kept)
            if kept:
                row["cost"] = row["bought"] * row["unit_price"]
            names.append(name)
            rows.append(row)
    offered = [part for subsystem in problem.subsystems for part in subsystem.parts]
    usual = {"part": None, "part_number": None, "strategy": "active"}
    absent = [key for key, value in usual.items() if all(getattr(part, key) == value for part in offered)]
    if problem.measure != "availability":
        absent.append("mttr")
    if not any(part.owned for part in offered):
        absent += ["kept", "bought"]
    return pd.DataFrame(rows, pd.Index(names, name="subsystem")).drop(columns=absent)


def _purchases(design: Design, j: int) -> Iterator[tuple[Subsystem, dict[str, Any]]]:
    """Each part that subsystem j has, with its figures. If it is left out, a row of no units."""
    problem, offer = design.problem, design.problem.offers[j]
    required = offer.subsystem.required
    for part, unit, use in zip(offer.subsystem.parts, offer.kinds, offer.unit_use, strict=True):
        if count := design.parts[j].get(part.label):
            r = design.r[j] if offer.free else unit.r_min
            price = unit_cost(r, unit.alpha, unit.beta, unit.life)
            totals = growth_table(problem.growth, count, len(use))[count] * [price, *use[1:]]
            each = {"reliability": r, "mtbf": _mean_life(design, part, r), "unit_price": price}
            together = dict(zip(problem.resources, totals, strict=True))
            yield part, {"units": count, "required": required, **each, **together}
    if not design.n[j]:
        unknown = dict.fromkeys(("reliability", "mtbf", "unit_price"), math.nan)
        nothing = dict.fromkeys(problem.resources, 0.0)
        yield Subsystem(offer.subsystem.name), {"units": 0, "required": required, **unknown, **nothing}


def _mean_life(design: Design, part: Subsystem, r: float) -> float:
    """As the data sheet gives it, or else at the constant rate that gives r."""
    if part.weibull_scale and part.weibull_shape:
        return part.weibull_scale * math.gamma(min(1 + 1 / part.weibull_shape, 170))
    if part.price_2 is None and (part.mtbf or part.fit):
        return part.mtbf or 1e9 / (part.fit or 0) / HOURS[design.problem.time_unit]
    return math.nan if (part.erlang_stages or 1) > 1 else design.problem.mission_time / -math.log(r)
