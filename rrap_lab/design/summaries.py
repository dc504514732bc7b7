"""Problems, fronts and designs in words and tables."""

import math
from collections.abc import Mapping
from decimal import ROUND_CEILING, ROUND_FLOOR, Context, Decimal
from typing import Any

import pandas as pd

from rrap_core.model.design import Design
from rrap_core.model.front import Front
from rrap_core.model.problem import Problem
from rrap_core.model.subsystem import KEYS, SHARED, Subsystem
from rrap_lab.design.bill import bill_of_materials
from rrap_lab.design.decision import nines
from rrap_lab.exact.caps import at_default_cap, default_caps, either_cap
from rrap_lab.show.numbers import counted, downtime, figure, money, percent, probability, rise, total
from rrap_lab.show.rendering import Report, Rows

__all__ = [
    "design_report", "figure", "front_report", "probability", "problem_report", "problem_summary", "proof",
    "relaxation_report", "slack_report",
]  # fmt: skip

SUPERLATIVE = {"reliability": "most reliable", "availability": "most available"}
_BLANK = Subsystem("")
_LIFE_KEYS = ("erlang_stages", "weibull_shape", "error_factor")
_LAW_KEYS = ("strategy", "dormant", "switch", "switch_model", "common_cause", *_LIFE_KEYS)


def named(names: list[str]) -> str:
    """Some names, within a sentence."""
    comma = "; " if any("," in name for name in names[:6]) else ", "
    first = comma.join(names[:6])
    return f"{first} and {len(names) - 6} more" if len(names) > 6 else first


def spent(problem: Problem, resource: str, value: float) -> str:
    """An amount of a resource within a sentence: a cost has its currency."""
    return with_currency(problem, total(resource, value)) if resource == "cost" else total(resource, value)


def with_currency(problem: Problem, amount: str) -> str:
    """Such as €1400 or 1400 USD."""
    return f"{amount} {problem.currency}" if problem.currency[-1:].isalpha() else problem.currency + amount


def parts_of(problem: Problem) -> list[Subsystem]:
    return [part for subsystem in problem.subsystems for part in subsystem.parts]


def rows_of(corner: str, records: Mapping[str, Mapping[str, str]]) -> Rows:
    headings = list(next(iter(records.values())))
    return [[corner, *headings], *([name, *record.values()] for name, record in records.items())]


def proved_gap(gap: float) -> str:
    """A gap in per cent, rounded up so as to claim no more than is proved."""
    per_cent = Context(2, ROUND_CEILING).create_decimal(figure(100 * max(gap, 1e-6), 6))
    return f"{per_cent.normalize() + Decimal(0):f}%"


def proof(result: Design | Front, minimise: str = "cost") -> str:
    """Which algorithm found a result, and how near the optimum it is proved to be."""
    return f"Found by {result.algorithm}. {bound_proved(result, minimise)}"


def bound_proved(result: Design | Front, minimise: str = "cost") -> str:
    if result.gap is None or result.gap == 1:
        return "No bound is proved, so better designs may exist."
    within, failing = proved_gap(result.gap), f"un{result.problem.measure}"
    if isinstance(result, Front):
        return (
            f"Proved: at each {' and '.join(result.minimise)}, {failing} cannot be cut by more than {within}."
        )
    bound = figure(float(Context(4, ROUND_FLOOR).create_decimal(figure(result.lower_bound or 0, 9))))
    return f"Proved: at this {minimise}, {failing} is at least {bound} (a gap of at most {within})."


def measures(design: Design) -> dict[str, str]:
    """How good a design is, and what it takes of each resource that the problem has."""
    problem, parts = design.problem, parts_of(design.problem)
    shown = {
        problem.measure: probability(design.reliability, design.unreliability),
        f"un{problem.measure}": figure(design.unreliability, 4),
    }
    if problem.measure == "availability":
        shown["downtime a year"] = downtime(design.unreliability)
    idle = [key for key in ("volume", "weight") if not any(getattr(part, key) for part in parts)]
    return shown | {key: total(key, value) for key, value in design.use.items() if key not in idle}


def _cell(value: Any) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    return "" if value is None else value if isinstance(value, str) else f"{value:.15g}"


def _keys_in_use(problem: Problem) -> list[str]:
    """Whatever makes the problem more than one kind of unit in each subsystem, all running."""
    parts, subsystems, found = parts_of(problem), problem.subsystems, []
    if len(parts) > len(subsystems):
        found.append(f"{len(parts)} parts to choose from")
    if any(subsystem.mixes for subsystem in subsystems):
        found.append("which may mix")
    if optional := sum(subsystem.n_min == 0 for subsystem in subsystems):
        found.append(f"{optional} optional (n_min 0)")
    if owned := sum(part.owned for part in parts):
        found.append(f"{counted(owned, 'unit')} owned")
    if free := sum(part.price == 0 and not part.owned for part in parts):
        found.append(f"{counted(free, 'part')} at price 0")
    for key in _LAW_KEYS:
        having = [part for part in parts if getattr(part, key) != getattr(_BLANK, key)]
        if values := sorted({getattr(part, key) for part in having}):
            ends, count = dict.fromkeys(map(_cell, (values[0], values[-1]))), len({p.name for p in having})
            link = " or " if isinstance(values[0], str) else " to "
            where = f" in {counted(count, 'subsystem')}" if count < len(subsystems) else ""
            found.append(f"{key} {link.join(ends)}{where}")
    if any(part.fit and not part.mtbf for part in parts):
        found.append("failure rates in FIT")
    if problem.rate_factor != 1:
        found.append(f"rate_factor {_cell(problem.rate_factor)}")
    for name, limit in problem.limits.items():
        found.append(f"{name} at most {_cell(limit)}" if limit < math.inf else f"{name} counted")
    return found


def problem_summary(problem: Problem) -> str:
    """The problem in one line, with the settings that a default may have chosen, and the laws in use."""
    size = len(problem.names)
    shape = "" if size == 1 or problem.structure or problem.paths or problem.edges else " in series"
    span = f"mission time {figure(problem.mission_time)} {problem.time_unit}"
    if problem.measure == "availability":
        span = "long-run availability with repair (mttr)"
    settings = [counted(size, "subsystem") + shape, span, f"{problem.growth} growth", *_keys_in_use(problem)]
    return f"{problem.name}: {', '.join(settings)}"


def structure_and_limits(problem: Problem) -> list[str]:
    lines = [f"Structure: {problem.structure}"] if problem.structure else []
    for title, lists, link in (("Paths", problem.paths, ", "), ("Edges", problem.edges, " → ")):
        if lists:
            more = f"; and {len(lists) - 40} more" if len(lists) > 40 else ""
            lines.append(f"{title}: {'; '.join(map(link.join, lists[:40]))}{more}")
    limits = [f"{name} ≤ {_cell(limit)}" for name, limit in problem.upper_limits.items()]
    if problem.min_reliability:
        limits.append(f"{problem.measure} ≥ {_cell(problem.min_reliability)}")
    return [*lines, f"Limits: {', '.join(limits) or 'none'}"]


def parts_list(problem: Problem) -> Rows:
    """A row for each part on offer, under the keys that any of them uses."""
    parts = parts_of(problem)
    keys = ["part", "part_number", *(key for key in KEYS if key not in ("name", "part", "part_number"))]
    keys = [k for k in keys if k in SHARED[:3] or any(getattr(p, k) != getattr(_BLANK, k) for p in parts)]
    if problem.measure != "availability" and "mttr" in keys:
        keys.remove("mttr")
    rows = [
        [part.name, *(getattr(part, key) for key in keys), *map(part.resources.get, problem.limits)]
        for part in parts
    ]
    return [["subsystem", *keys, *problem.limits], *(list(map(_cell, row)) for row in rows)]


def problem_report(problem: Problem) -> Report:
    """The structure, the limits and the parts as they were given."""
    return [problem_summary(problem), *structure_and_limits(problem), parts_list(problem)]


def front_report(front: Front, by_nines: Mapping[float, Design] | None = None, whole: bool = False) -> Report:
    """A front's ends, its proof, and the price of each further nine.

    `by_nines` has the cheapest design for 0.9, 0.99, ...; by default, of those that the front holds.
    `whole` says that the front is known to be complete, and not a sample.
    """
    heading, *rest = front_lines(front, by_nines, whole)
    return [f"{heading} {proof(front)}", *rest]


def front_lines(front: Front, by_nines: Mapping[float, Design] | None, whole: bool) -> Report:
    """The same, without what is proved."""
    count, resource, measure = counted(len(front), "design"), front.minimise[0], front.problem.measure
    if len(front) < 2:
        table = [rows_of("design", {"the only one": measures(design)}) for design in front]
        return [f"{count} {'was' if len(front) else 'were'} found.", *table]
    picks = {"cheapest" if resource == "cost" else f"least {resource}": front[0]}
    picks |= {f"for {target!r}": design for target, design in (by_nines or nines(front)).items()}
    picks[SUPERLATIVE[measure]] = front[int(front.unreliability.argmin())]
    records, before = {}, None
    for label, design in picks.items():
        cells = list(measures(design).items())
        extra = f"extra {resource}", "" if before is None else total(resource, design.use[resource] - before)
        cells.insert([key for key, _ in cells].index(resource) + 1, extra)
        records[label] = dict(cells)
        if len(front.problem.names) <= 12:
            records[label]["units in each"] = " ".join(map(str, design.n))
        before = design.use[resource]
    source = "" if by_nines is not None or whole else ", among these"
    currency = f" (in {front.problem.currency})" if front.problem.currency else ""
    return [
        f"The whole front has {count}." if whole else f"Here are {count} along the front.",
        f"The price of each further nine{source}{currency}:",
        rows_of("design", records),
    ]


def headline(design: Design) -> str:
    figures = measures(design) | {"cost": spent(design.problem, "cost", design.cost)}
    text = ", ".join(f"{key} {value}" for key, value in figures.items())
    return f"{text[0].upper()}{text[1:]}."


def bill_records(design: Design, bill: pd.DataFrame) -> list[dict[str, str]]:
    """The rows of `bill_of_materials` and their total, as text under the headings that a person reads."""
    problem, records = design.problem, list[dict[str, Any]]()
    repaired, votes = problem.measure == "availability", bill["required"].max() > 1
    counts = [key for key in ("kept", "bought") if key in bill]
    for name, row in zip(bill.index, bill.to_dict("records"), strict=True):
        cells = {key.replace("_", " "): row[key] for key in ("part", "part_number") if key in row}
        cells["units"] = str(row["units"] or "left out")
        cells.update((key, str(row[key])) for key in counts)
        if votes:  # like the shares, it is the whole subsystem's
            cells["required"] = "" if records and records[-1]["subsystem"] == name else str(row["required"])
        if "strategy" in row:
            has_spares = design.n[problem.names.index(name)] > row["required"]
            cells["spares"] = ("waiting" if row["strategy"] == "standby" else "running") if has_spares else ""
        if row["units"]:
            cells[problem.measure] = probability(row["reliability"])
            cells["MTBF"] = "" if math.isnan(row["mtbf"]) else figure(row["mtbf"], 4)
            if repaired:
                cells["repair time"] = figure(row["mttr"], 4)
            cells["unit price"] = "" if row.get("bought") == 0 else money(row["unit_price"])
            cells["cost"] = money(row["cost"])
            cells[f"share of {'downtime' if repaired else 'failures'}"] = percent(row["failure_share"])
            if "rate_margin" in row:
                cells["rate may rise by"] = rise(row["rate_margin"])
        records.append({"subsystem": name} | cells)
    sums = {key: str(bill[key].sum()) for key in ("units", *counts)}
    records.append({"subsystem": "Total", **sums, "cost": money(design.cost)})
    headings = max(records, key=len)
    return [
        {key: cell if isinstance(cell := record.get(key), str) else "" for key in headings}
        for record in records
    ]


def bill_report(design: Design, bill: pd.DataFrame) -> Report:
    """The bill as a table, and a warning of parts that nobody has quoted."""
    records = bill_records(design, bill)
    return [[list(records[0]), *(list(record.values()) for record in records)], *_unquoted(design, bill)]


def free_spares(design: Design) -> list[str]:
    """A price of 0 often stands for units that are on site, and there are only so many of those."""
    taken = [
        f"{count} x {part.name}" if part.part is None else f"{count} x {part.part} for {part.name}"
        for subsystem, counts in zip(design.problem.subsystems, design.parts, strict=True)
        for part in subsystem.parts
        if part.price == 0 and not part.owned and (count := counts.get(part.label, 0)) > part.required
    ]
    if not taken:
        return []
    advice = "If these are units that you have, give their number in a column `owned`"
    return [f"A price of 0 makes any number of units free, and the answer takes {named(taken)}. {advice}."]


def cap_limits(problem: Problem, names: list[str], plain: bool = False) -> str:
    caps = default_caps(problem)
    values = either_cap(caps[name] for name in names)
    cap = f"A default cap of {values} units" if plain else f"The default n_max of {values}"
    return f"{cap} limits {named(names)}."


def _unquoted(design: Design, bill: pd.DataFrame) -> list[str]:
    quotes = {s.name: (s.price, s.price_2) for s in design.problem.subsystems if s.price_2}
    names = [
        str(name)
        for name, price in bill["unit_price"].dropna().items()
        if name in quotes and not any(math.isclose(price, quote or 0, rel_tol=1e-6) for quote in quotes[name])
    ]
    if not names:
        return []
    advice = "To choose only among parts on sale, give each its own row, with a label under `part`."
    return [f"Interpolated from two quotes, so perhaps sold by nobody: {named(names)}. {advice}"]


def design_report(design: Design, *, target: float | None = None, minimise: str = "cost") -> Report:
    """A design's measures, what is proved or which limits it breaks, and its bill of materials."""
    verdict = proof(design, minimise) if design.algorithm else "It meets the limits."
    if not design.feasible:
        verdict = f"It does not meet the limits: {'; '.join(design.broken_limits())}."
    bill = bill_report(design, bill_of_materials(design, target=target))
    caps = []
    if design.algorithm and (held := at_default_cap(design)):
        caps.append(f"{cap_limits(design.problem, held)} More units might help.")
    return [headline(design), verdict, *caps, *free_spares(design), *bill]


def _bound(limit: object, value: float) -> str:
    return probability(value) if limit == "reliability" else total(str(limit), value)


def _limit_name(limit: object, frame: pd.DataFrame) -> str:
    return frame.attrs.get("measure", limit) if limit == "reliability" else str(limit)


def slack_report(slack: pd.DataFrame) -> Report:
    """The table of `decision.slack`."""
    table = {}
    for limit, (bound, value, spare) in slack.iterrows():
        scale = 1 - bound if limit == "reliability" else bound
        used_up = 0 <= spare < 1e-6 * scale or abs(spare) < 1e-12 * bound
        left = "0" if used_up else total("cost", spare) if limit == "cost" else figure(spare, 4)
        cells = _bound(limit, bound), _bound(limit, value), left
        table[_limit_name(limit, slack)] = dict(zip(("bound", "this design", "slack"), cells, strict=True))
    return [rows_of("limit", table)] if table else []


def relaxation_report(relaxations: pd.DataFrame) -> Report:
    """The table of `decision.relaxations`."""
    table, measure = {}, _limit_name("reliability", relaxations)
    resource = str(relaxations.index[0])  # the one that was minimised
    fewer = "less downtime" if measure == "availability" else "fewer failures"
    for limit, row in relaxations.iterrows():
        gain, relaxed, saved = "nothing", row["relaxed"], row[f"{resource}_saved"]
        if row["failures_avoided"] > 1e-6:
            gain = f"{figure(100 * row['failures_avoided'], 3)}% {fewer}"
        if saved > 1e-6 * row[resource]:
            gain = f"saves {total(resource, saved)}"
        table["budget" if limit == "cost" == resource else _limit_name(limit, relaxations)] = {
            "from": _bound(limit, row["bound"]),
            "to": _bound(limit, round(relaxed, 2) if limit == "cost" and relaxed > 1 else relaxed),
            measure: probability(row["reliability"], row["unreliability"]),
            resource: total(resource, row[resource]),
            "gain": gain,
        }
    return [rows_of("relax", table)]
