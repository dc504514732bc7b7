"""A bill of materials as a person reads it."""

import math
from collections.abc import Mapping
from typing import Any

import pandas as pd

from rrap_core.model.design import Design
from rrap_core.model.problem import Problem
from rrap_lab.design.description import full_name
from rrap_lab.show.numbers import figure, money, named, percent, probability, rise, with_currency
from rrap_lab.show.rendering import Rows

_COUNTS = ("units", "kept", "bought", "running", "waiting")


def bill_records(design: Design, bill: pd.DataFrame) -> list[dict[str, str]]:
    """The rows of `bill_of_materials` and their total, as text under plain headings."""
    problem = design.problem
    counts = [key for key in _COUNTS if key in bill]
    records = []
    for name, is_later_row, row in zip(
        bill.index, bill.index.duplicated(), bill.to_dict("records"), strict=True
    ):
        record = {"subsystem": name}
        for key in "part", "part_number":
            if key in row:
                record[key.replace("_", " ")] = row[key] if isinstance(row[key], str) else ""
        record |= {key: str(row[key]) for key in counts}
        if not row["units"]:
            record["units"] = "left out"
        if bill["required"].max() > 1:  # like the shares, it is the whole subsystem's
            record["required"] = "" if is_later_row else str(row["required"])
        records.append(record | _figures(problem, row))
    sums = {key: str(bill[key].sum()) for key in counts}
    last = {"subsystem": "Total", **sums, "cost": _price(problem, design.cost)}
    records.append(dict.fromkeys(records[0], "") | last)
    headings = [key for key in records[0] if any(record[key] for record in records)]
    return [{key: record[key] for key in headings} for record in records]


def _price(problem: Problem, value: float) -> str:
    return "" if math.isnan(value) else with_currency(money(value), problem.currency)


def _time(value: float | None) -> str:
    return "" if value is None or math.isnan(value) else figure(value, 4)


def _figures(problem: Problem, row: Mapping[Any, Any]) -> dict[str, str]:
    """All are blank for a subsystem that is left out."""
    lost = "downtime" if problem.measure == "availability" else "failures"
    cells = {
        problem.measure: probability(row["reliability"]) if row["units"] else "",
        "MTBF": _time(row["mtbf"]),
        "repair time": _time(row.get("mttr")),
        "unit price": "" if row.get("bought") == 0 else _price(problem, row["unit_price"]),
        "cost": _price(problem, row["cost"]),
        f"share of {lost}": percent(row["failure_share"]),
        "rate may rise by": rise(row.get("rate_margin", math.nan)),
    }
    return cells if row["units"] else dict.fromkeys(cells, "")


def bill_table(design: Design, bill: pd.DataFrame) -> Rows:
    records = bill_records(design, bill)
    return [list(records[0]), *(list(record.values()) for record in records)]


def interpolated(bill: pd.DataFrame) -> list[str]:
    """A warning of parts that nobody has quoted."""
    if "interpolated" not in bill or not bill["interpolated"].any():
        return []
    names = list(bill.index[bill["interpolated"]])
    return [f"Interpolated from two quotes, so perhaps sold by nobody: {named(names)}."]


def unused_owned(design: Design) -> list[str]:
    """The units that are owned, and that the design has no use for."""
    left = []
    for subsystem, counts in zip(design.problem.subsystems, design.parts, strict=True):
        for part in subsystem.parts:
            unused = part.owned - counts.get(part.label, 0)
            if unused > 0:
                left.append(f"{unused} × {full_name(part)}")
    return [f"Owned, and left unused: {named(left, len(left))}."] if left else []
