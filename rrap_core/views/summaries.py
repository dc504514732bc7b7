"""Problems, fronts and designs in words and tables, to the digits that repeat on any machine."""

import math
from collections.abc import Mapping
from decimal import ROUND_CEILING, ROUND_FLOOR, Context, Decimal

import pandas as pd

from rrap_core.model.design import Design
from rrap_core.model.front import Front
from rrap_core.model.problem import LIMITS, Problem
from rrap_core.model.subsystem import KEYS
from rrap_core.study.decision import bill_of_materials, knee
from rrap_core.views.rendering import Report, Rows


def figure(value: float, digits: int = 5) -> str:
    """A number to so many significant digits, or to the unit if it is large."""
    value = float(f"{value:.11g}")  # so that a last bit cannot tip the rounding
    return f"{value:.0f}" if 10**digits - 1 <= abs(value) < 1e11 else f"{value:.{digits}g}"


def probability(reliability: float, unreliability: float | None = None) -> str:
    """A reliability, with enough digits to tell it from 1."""
    q = 1 - reliability if unreliability is None else unreliability
    if q < 1e-9:
        return f"1 - {figure(q, 3)}" if q else "1"
    digits = max(5, 2 - math.floor(math.log10(float(figure(q, 2)))))
    return f"{round(reliability, 14):.{digits}g}" if reliability > 0.5 else figure(reliability)


def proof(result: Design | Front) -> str:
    """Which algorithm found it, and how near the optimum it is proved to be."""
    found = f"Found by {result.algorithm}."
    if result.gap is None or result.gap == 1:
        return f"{found} No bound is proved, so better designs may exist."
    gap = Context(2, ROUND_CEILING).create_decimal(figure(100 * max(result.gap, 1e-6), 6))
    within = f"{gap.normalize() + Decimal(0):f}%"
    if isinstance(result, Front):
        return f"{found} Proved: at each cost, unreliability cannot be cut by more than {within}."
    bound = figure(float(Context(4, ROUND_FLOOR).create_decimal(figure(result.lower_bound or 0, 9))))
    return f"{found} Proved: at this cost, unreliability is at least {bound} (a gap of at most {within})."


def _resources(problem: Problem) -> list[str]:
    return [
        "cost",
        *(
            key
            for key in ("volume", "weight")
            if any(getattr(p, key) for s in problem.subsystems for p in s.parts)
        ),
    ]


def _measures(design: Design) -> dict[str, str]:
    return {
        "reliability": probability(design.reliability, design.unreliability),
        "unreliability": figure(design.unreliability, 4),
    } | {key: figure(getattr(design, key)) for key in _resources(design.problem)}


def _rows(corner: str, records: Mapping[str, Mapping[str, str]]) -> Rows:
    headings = list(next(iter(records.values())))
    return [[corner, *headings], *([name, *record.values()] for name, record in records.items())]


def problem_summary(problem: Problem) -> str:
    """The problem in one line, with the settings that a default may have chosen."""
    size = len(problem.names)
    shape = "" if size == 1 or problem.structure or problem.paths or problem.edges else " in series"
    settings = f"mission time {figure(problem.mission_time)}, {problem.growth} growth"
    return f"{problem.name}: {size} subsystem{'s' * (size > 1)}{shape}, {settings}"


def problem_report(problem: Problem) -> Report:
    """The structure, the limits and the subsystems as they were given."""
    report: Report = [problem_summary(problem)]
    if problem.structure:
        report.append(f"Structure: {problem.structure}")
    for title, lists, link in (("Paths", problem.paths, ", "), ("Edges", problem.edges, " → ")):
        if lists:
            more = f"; and {len(lists) - 40} more" if len(lists) > 40 else ""
            report.append(f"{title}: {'; '.join(map(link.join, lists[:40]))}{more}")
    limits = [
        f"{key} {'≥' if key == 'reliability' else '≤'} {getattr(problem, field):.15g}"
        for key, field in LIMITS.items()
        if getattr(problem, field)
    ]
    keys = [key for key in KEYS[:16] if any(vars(s)[key] for s in problem.subsystems)][1:]
    table = {
        s.name: {key: "" if vars(s)[key] is None else f"{vars(s)[key]:.15g}" for key in keys}
        for s in problem.subsystems
    }
    return [*report, f"Limits: {', '.join(limits) or 'none'}", _rows("subsystem", table)]


def front_report(front: Front) -> Report:
    """The ends and the knee."""
    count = len(front)
    heading = f"The front has {count} design{'s' * (count != 1)}. {proof(front)}"
    if not count:
        return [heading]
    picks = {"cheapest": front[0], "knee": knee(front), "most reliable": front[-1]}
    small = len(front.problem.names) <= 12
    table = {
        label: _measures(design) | ({"units": " ".join(map(str, design.n))} if small else {})
        for label, design in (picks if count > 1 else {"the only one": front[0]}).items()
    }
    return [heading, _rows("design", table)]


def design_report(design: Design) -> Report:
    """The measures and the bill of materials."""
    measures = ", ".join(f"{key} {value}" for key, value in _measures(design).items()).capitalize()
    verdict = f"It {'meets' if design.feasible else 'does not meet'} the limits."
    table = {
        str(name): {
            "units": f"{row['units']:.0f}"
            + (f" (need {row['required']:.0f})" if row["required"] > 1 else ""),
            "reliability": probability(row["reliability"]),
            "MTBF": figure(row["mtbf"], 4),
            "unit price": figure(row["unit_price"], 4),
            "cost": figure(row["cost"], 4),
            "importance": figure(row["importance"], 3),
        }
        for name, row in bill_of_materials(design).iterrows()
    }
    return [f"{measures}.", proof(design) if design.algorithm else verdict, _rows("subsystem", table)]


def _bound(limit: object, value: float) -> str:
    return probability(value) if limit == "reliability" else figure(value)


def slack_report(slack: pd.DataFrame) -> Report:
    """The table of `study.report.slack`."""
    table = {}
    for limit, (bound, value, spare) in slack.iterrows():
        spent = abs(spare) < 1e-6 * (1 - bound if limit == "reliability" else bound)
        cells = _bound(limit, bound), _bound(limit, value), "0" if spent else figure(spare, 4)
        table[str(limit)] = dict(zip(("bound", "this design", "slack"), cells, strict=True))
    return [_rows("limit", table)] if table else []


def relaxation_report(relaxations: pd.DataFrame) -> Report:
    """The table of `study.report.relaxations`."""
    table = {}
    for limit, row in relaxations.iterrows():
        gain = "nothing"
        if row["failures_avoided"] > 1e-6:
            gain = f"{figure(100 * row['failures_avoided'], 3)}% fewer failures"
        if row["cost_saved"] > 1e-6 * row["cost"]:
            gain = f"saves {figure(row['cost_saved'], 4)}"
        table["budget" if limit == "cost" else str(limit)] = {
            "from": _bound(limit, row["bound"]),
            "to": _bound(limit, row["relaxed"]),
            "reliability": probability(row["reliability"], row["unreliability"]),
            "cost": figure(row["cost"]),
            "gain": gain,
        }
    return [_rows("relax", table)]
