"""The unit of a table's times, and the mission time that a table may state."""

import math
import re
from collections.abc import Mapping
from fractions import Fraction
from typing import Any

from rrap_core._plumbing.checks import as_float
from rrap_core.model.times import HOURS, read_time
from rrap_lab.parts_lists.doubts import ignoring
from rrap_lab.parts_lists.headings import TIMES
from rrap_lab.parts_lists.numerals import typed_number
from rrap_lab.parts_lists.parts_list import PartsList
from rrap_lab.parts_lists.sheet import count_filled
from rrap_lab.parts_lists.units import format_sign, hours_in

# What a heading may have in brackets that is no unit: where a figure is from, or what it holds for.
_REMARK = re.compile(
    r"[-–]?|0 ?(-|–|to|\.\.) ?1|(per |over )?mission|predicted|calculated|estimated|data ?sheet|field|vendor"
    r"|(@|at)? ?\d+ ?°[cf]|(mil[- ]|telcordia|bellcore|sr-?332|sn ?29500|iec |fides).*"
)
_PERCENT = re.compile(r"(in )?(%|percent|pct),?")
_UNIT_NOTE = re.compile(r"(?i)\b(?:mt[bt]fs?|lives|times)(?: \w+){0,3} in ((?:\w+ (?:of )?(?=h))?\w+)")
_PERIOD = re.compile(r"(?:(?:at|for|over|after|per)\b|[@/]|t ?=)? ?([\d.,]*)[ -]?(.+)")


def find_time_unit(parts: PartsList, settings: Mapping[str, Any]) -> tuple[Any, Fraction]:
    """The problem's unit of time, and the hours in it: the user's, or else that of the MTBFs' heading."""
    if stated := settings.get("time_unit"):
        return stated, hours_in(str(stated)) or Fraction(1)
    for key in filter(parts.columns.get, ("mtbf", "weibull_scale")):
        column = parts.columns[key]
        rows = [row for row in parts.rows if row.cells[column.index] is not None]
        if not rows:
            continue
        formats = {format_sign(parts.number_format(row, key)) for row in rows}
        if not column.unit and len(formats) == 1 and hours_in(min(formats)):
            column.unit = min(formats)
        hours = hours_in(column.unit) or Fraction(1)
        for name in HOURS:
            if HOURS[name] == float(hours):
                return name, hours
        if typed_number(settings.get("mission_time")) is not None:  # which is in the unit of the MTBFs
            parts.doubt_column(key, "with lives in this unit, give the mission time a unit too, as in 2000h")
        break
    return "h", Fraction(1)


def check_time_units(parts: PartsList, settings: Mapping[str, Any], hours: Fraction) -> None:
    """A time with no unit is in that of the MTBFs, but nobody gives a repair time in years without a word."""
    for key in filter(parts.columns.get, TIMES):
        unit = parts.columns[key].unit
        if hours_in(unit):
            continue
        if not _REMARK.fullmatch(unit):
            advice = f"head it {key} (h), or just {key} if the mission time is a bare number in the same unit"
            fault = f"{unit!r} is no unit of time; {advice}"
        elif key in ("mttr", "mission_time") and hours != 1 and not settings.get("time_unit"):
            fault = f"this may be in hours or in the unit of the lives; give the unit, as in {key} (h)"
        else:
            continue
        for row in parts.rows:
            if key in row.values and not row.signs[key]:
                row.faults[key] = fault


def check_unit_notes(parts: PartsList, hours: Fraction) -> None:
    """A title or a note such as `MTBF in years` is not applied."""
    if "mtbf" not in parts.columns or parts.columns["mtbf"].unit:
        return
    for number, cells in parts.sheet.grid:
        note = count_filled(cells) == 1 and _UNIT_NOTE.search(str(next(filter(None, cells), "")))
        if note and hours_in(note[1]) not in (None, hours):
            advice = f"put it in the heading, as in MTBF ({note[1]})"
            parts.doubts.add(f"this note gives the lives a unit; {advice}", number)


def stated_mission(parts: PartsList, given: Any, time_unit: str, hours: Fraction) -> float | None:
    """The mission time of a column for it, or the period of the reliabilities. It must be the `given` one."""
    mission = None if given is None else read_time(given, time_unit)
    for key in filter(parts.columns.get, ("mission_time", "reliability", "reliability_2")):
        if key == "mission_time":
            time = _mission_in_column(parts)
            advice = f"or dismiss it with {ignoring(parts.columns[key].heading)}"
        else:
            time = _period(parts, key, hours)
            advice = "or give each part an mtbf, which holds for any mission"
        if time is None:
            continue
        if mission is None:
            mission = time
        elif not math.isclose(time, mission):
            found = f"it is for {time:g} {time_unit}, but the mission is {mission:g} {time_unit}"
            parts.doubt_column(key, f"{found}; use --mission-time {time:.12g}{time_unit}, {advice}")
    return mission


def _mission_in_column(parts: PartsList) -> float | None:
    times = {row.values.pop("mission_time", None) for row in parts.rows}
    if len(times) == 1:
        return times.pop()
    dismissal = ignoring(parts.columns["mission_time"].heading)
    parts.doubt_column("mission_time", f"one mission holds for all; give it on every row, or use {dismissal}")
    return None


def _period(parts: PartsList, key: str, hours: Fraction) -> float | None:
    """That of a heading such as `Reliability (1 year)`."""
    unit = _PERCENT.sub("", parts.columns[key].unit).replace("_", " ").strip()
    if _REMARK.fullmatch(unit) or not any(row.has(key) for row in parts.rows):
        return None
    if found := _PERIOD.fullmatch(unit):
        count = as_float(typed_number(found[1] or 1))
        if count > 0 and (hours_each := hours_in(found[2])):
            return count * float(hours_each / hours)
    parts.doubt_column(key, f"{unit!r} is no period; head it just {key} if it holds for the whole mission")
    return None
