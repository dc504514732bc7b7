"""Fronts and designs in words and tables."""

from collections.abc import Mapping
from decimal import ROUND_CEILING, ROUND_FLOOR, Context, Decimal

import pandas as pd

from rrap_core.model.design import Design
from rrap_core.model.front import Front
from rrap_core.model.problem import Problem
from rrap_lab.design.bill import bill_of_materials
from rrap_lab.design.bill_text import bill_table, interpolated, unused_owned
from rrap_lab.design.decision import NEGLIGIBLE, SUPERLATIVE, milestones, nines, resources_in_use
from rrap_lab.exact.proved import assumption
from rrap_lab.show.numbers import counted, downtime, figure, probability, spent
from rrap_lab.show.rendering import Report, Rows

MOST_UNITS_LISTED = 12  # with more subsystems, a table leaves out the units in each
ROUNDING = 1e-12  # a share of a limit that is left only by the arithmetic


def rows_of(corner: str, records: Mapping[str, Mapping[str, str]]) -> Rows:
    headings = list(next(iter(records.values())))
    return [[corner, *headings], *([name, *record.values()] for name, record in records.items())]


def capitalised(text: str) -> str:
    return text[:1].upper() + text[1:]


def proved_gap(gap: float) -> str:
    """A gap in per cent, rounded up so as to claim no more than is proved."""
    per_cent = Context(2, ROUND_CEILING).create_decimal(figure(100 * max(gap, NEGLIGIBLE), 6))
    return f"{per_cent.normalize() + Decimal(0):f}%"


def proof(result: Design | Front, minimise: str = "cost") -> str:
    """Which algorithm found a result, and how near the optimum it is proved to be."""
    return f"Found by {result.algorithm}. {bound_proved(result, minimise)}"


def bound_proved(result: Design | Front, minimise: str = "cost") -> str:
    if result.gap is None or result.gap == 1:
        return "No bound is proved, so better designs may exist."
    gap = proved_gap(result.gap)
    failing = f"un{result.problem.measure}"
    if isinstance(result, Front):
        claim = f"at each {' and '.join(result.minimise)}, {failing} cannot be cut by more than {gap}"
    else:
        bound = Context(4, ROUND_FLOOR).create_decimal(figure(result.lower_bound or 0, 9))
        claim = f"at this {minimise}, {failing} is at least {figure(float(bound))} (a gap of at most {gap})"
    return " ".join(filter(None, [f"Proved: {claim}.", assumption(result.problem)]))


def measures(design: Design) -> dict[str, str]:
    """How good a design is, and what it takes of each resource that the problem has."""
    problem = design.problem
    shown = {
        problem.measure: probability(design.reliability, design.unreliability),
        f"un{problem.measure}": figure(design.unreliability, 4),
    }
    if problem.measure == "availability":
        shown["downtime a year"] = downtime(design.unreliability)
    for resource in resources_in_use(problem):
        shown[resource] = spent(resource, design.use[resource], problem.currency)
    return shown


def headline(design: Design) -> str:
    return capitalised(", ".join(f"{key} {value}" for key, value in measures(design).items())) + "."


def front_report(front: Front) -> Report:
    """A front's proof, its ends, and the first of its designs to reach each further nine."""
    heading = f"{front_size(front)} {proof(front)}"
    if not len(front):
        return [heading]
    designs = milestones(front, nines(front))
    if len(front) > 1:
        designs[f"{SUPERLATIVE[front.problem.measure]} of these"] = front[int(front.unreliability.argmin())]
    return [heading, "The price of each further nine, among these:", price_table(designs, front.minimise[0])]


def front_size(front: Front, whole: bool = False) -> str:
    """`whole` says that the front is known to be complete, and not a sample."""
    count = counted(len(front), "design")
    if whole:
        return f"The whole front has {count}."
    return "1 design was found." if len(front) == 1 else f"Here are {count} along the front."


def price_table(designs: Mapping[str, Design], resource: str) -> Rows:
    """Designs in rising order, each with what it takes beyond the one before."""
    records: dict[str, dict[str, str]] = {}
    before = None
    for label, design in designs.items():
        record = records[label] = {}
        for key, text in measures(design).items():
            record[key] = text
            if key == resource:
                record[f"extra {resource}"] = _extra(before, design, resource)
        if len(design.n) <= MOST_UNITS_LISTED:
            record["units in each"] = " ".join(map(str, design.n))
        before = design
    return rows_of("design", records)


def _extra(before: Design | None, design: Design, resource: str) -> str:
    if before is None:
        return ""
    return spent(resource, design.use[resource] - before.use[resource], design.problem.currency)


def design_report(design: Design) -> Report:
    """A design's measures, what is proved or which limits it breaks, and its bill of materials."""
    if not design.feasible:
        verdict = f"It does not meet the limits: {'; '.join(design.broken_limits())}."
    elif design.algorithm:
        verdict = proof(design)
    else:
        verdict = "It meets the limits."
    if design.problem.functions_absent:  # saved results hold no code to price the parts with
        return [headline(design), verdict]
    bill = bill_of_materials(design)
    return [headline(design), verdict, *unused_owned(design), bill_table(design, bill), *interpolated(bill)]


def _amount(problem: Problem, limit: str, value: float) -> str:
    return probability(value) if limit == "reliability" else spent(limit, value, problem.currency)


def _limit_name(problem: Problem, limit: str) -> str:
    return problem.measure if limit == "reliability" else limit


def slack_report(problem: Problem, slack: pd.DataFrame) -> Report:
    """The table of `decision.slack`."""
    records = {}
    for limit, (bound, value, spare) in zip(slack.index, slack.to_numpy().tolist(), strict=True):
        records[_limit_name(problem, limit)] = {
            "bound": _amount(problem, limit, bound),
            "this design": _amount(problem, limit, value),
            "slack": _left(problem, limit, bound, spare),
        }
    return [rows_of("limit", records)] if records else []


def _left(problem: Problem, limit: str, bound: float, spare: float) -> str:
    room = 1 - bound if limit == "reliability" else bound
    if 0 <= spare < NEGLIGIBLE * room or abs(spare) < ROUNDING * bound:
        spare = 0.0
    return spent(limit, spare, problem.currency) if limit == "cost" else figure(spare, 4)


def relaxation_report(problem: Problem, relaxations: pd.DataFrame, resource: str) -> Report:
    """The table of `decision.relaxations`, where `resource` was minimised."""
    records = {}
    for limit, row in zip(relaxations.index, relaxations.to_dict("records"), strict=True):
        relaxed = row["relaxed"]
        if limit == "cost" and relaxed > 1:
            relaxed = round(relaxed, 2)
        label = "budget" if limit == "cost" == resource else _limit_name(problem, limit)
        records[label] = {
            "from": _amount(problem, limit, row["bound"]),
            "to": _amount(problem, limit, relaxed),
            problem.measure: probability(row["reliability"], row["unreliability"]),
            resource: spent(resource, row[resource], problem.currency),
            "gain": _gain(problem, row, resource),
        }
    return [rows_of("relax", records)] if records else []


def _gain(problem: Problem, row: Mapping, resource: str) -> str:
    saved = row[f"{resource}_saved"]
    if saved > NEGLIGIBLE * row[resource]:
        return f"saves {spent(resource, saved, problem.currency)}"
    if row["failures_avoided"] > NEGLIGIBLE:
        fewer = "less downtime" if problem.measure == "availability" else "fewer failures"
        return f"{figure(100 * row['failures_avoided'], 3)}% {fewer}"
    return "nothing"
