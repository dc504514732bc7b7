"""From a sheet of cells to a problem: the steps of reading a table, in order."""

import re
from collections.abc import Callable, Mapping
from fractions import Fraction
from functools import partial
from pathlib import Path
from typing import Any

from rrap_core.errors import ClashingKeys, InputError, MissingKey
from rrap_core.model.limits import LIMITS
from rrap_core.model.problem import Problem
from rrap_core.model.unit import HOURS
from rrap_lab.parts_lists import assumptions, ignored, places
from rrap_lab.parts_lists.cells import Notation, format_sign, read_numbers, read_texts, unused_numbers
from rrap_lab.parts_lists.columns import check_choices
from rrap_lab.parts_lists.files import read_file
from rrap_lab.parts_lists.headings import KEYS, header_likeness, read_heading
from rrap_lab.parts_lists.layout import Table, find_table
from rrap_lab.parts_lists.rows import leave_out_remarks, leave_out_unfitted
from rrap_lab.parts_lists.sheet import Sheet, Sought
from rrap_lab.parts_lists.totals import KEEPING, leave_out_totals
from rrap_lab.parts_lists.units import hours_in

Keys = Mapping[str, Any]
Placing = Callable[[InputError], InputError]  # says where an error is that is about no row


def file_problem(path: Path, content: Keys, changes: Keys, placed: Placing) -> Problem:
    """The problem whose subsystems are in a CSV or xlsx file."""
    return _table_problem(
        lambda choices: read_file(path, Sought(partial(header_likeness, columns=choices))),
        content,
        changes,
        placed,
    )


def frame_problem(frame: object, settings: Keys) -> Problem:
    """The problem in a DataFrame. `settings` are as for `load_problem`."""
    from rrap_lab.parts_lists.frame import read_frame  # a CSV file need not wait for pandas

    return _table_problem(partial(read_frame, frame), {}, settings, lambda error: error)


def _table_problem(
    read_sheet: Callable[[Keys], Sheet], content: Keys, changes: Keys, placed: Placing
) -> Problem:
    """The problem whose subsystems are in a sheet. `read_sheet` is given the headings that the user named."""
    changes = dict(changes)
    limits: dict[str, Any] = {}
    for given in (content.get("limits"), changes.get("limits")):
        limits |= given if isinstance(given, Mapping) else {}
    named = [name for name, limit in limits.items() if isinstance(name, str) and limit is not None]
    resources = [name for name in named if name not in (*LIMITS, *KEYS)]
    choices = check_choices(changes.pop("columns", None), resources)
    settings = {"max_weight": limits.get("weight"), **content, **changes}
    table = find_table(read_sheet(choices), choices, resources)
    time_unit, hours = _time_unit(table, settings)
    _read_rows(table, settings, hours)
    changes.setdefault("currency", assumptions.one_currency(table))
    keys = {**content, "subsystems": [row.values for row in table.rows], "time_unit": time_unit}
    try:
        return Problem.from_dict(keys, **changes)
    except InputError as error:
        if error.index is None or "subsystems" in changes:
            raise placed(error) from None
        hint = ""
        if isinstance(error, ClashingKeys) and error.key in ("alpha", "beta"):
            hint = f" ({assumptions.WEIBULL_ADVICE})"
        elif isinstance(error, MissingKey) and error.key in ("price", "mtbf"):
            hint = " (fill in its price and its life, or delete the row if it is a total or cannot fail)"
        raise table.error(table.rows[error.index], error.key, f"{error}{hint}") from None


def _read_rows(table: Table, settings: dict[str, Any], hours: Fraction) -> None:
    """Leave the table with only the rows and columns that are the problem's, and their values."""
    read_texts(table)
    notation = read_numbers(table, hours)
    places.find_places(table)
    places.refuse_failure_modes(table)
    places.count_designators(table)
    wanted = _named_in_structure(table, settings)
    doubtful = leave_out_totals(table, wanted, float(hours))
    assumptions.check_placeholders(table)
    if leave_out_unfitted(table):  # a total may count such rows or not
        doubtful += leave_out_totals(table, wanted, float(hours))
    leave_out_remarks(table)
    if not table.rows:
        raise InputError(f"{table.sheet.source} has no subsystems: no row below its header is a part to fit")
    if doubtful := [row for row in table.rows if row in doubtful]:
        found = f"{table.named(doubtful)} costs as much as the rows next to it, or is named like a total"
        table.notice(f"{found}; it is read as a part, so delete it if it is a total, or else {KEEPING}")
    assumptions.find_mixed_units(table)
    ignored.drop_second_lives(table)
    ignored.drop_namesakes(table, settings)
    for row in table.rows:
        for key in table.columns:
            if key in row.faults:
                raise table.error(row, key, row.faults[key])
    assumptions.report_reading(table, hours)
    places.settle_names(table)
    places.report_designators(table)
    assumptions.report_doubts(table)
    ignored.report_ignored(table)
    _keep_unused(table, notation)


def _named_in_structure(table: Table, settings: dict[str, Any]) -> set[str]:
    """The names that the structure uses, which are parts whatever they look like."""
    structure = " ".join(str(settings.get(form) or "") for form in ("structure", "paths", "edges"))
    names = {str(row.values["name"]) for row in table.rows if "name" in row.values}
    found = (name for name in names if name in structure)
    return {name for name in found if re.search(rf"""[(,'"]\s*{re.escape(name)}\s*[),'"]""", structure)}


def _time_unit(table: Table, settings: dict[str, Any]) -> tuple[Any, Fraction]:
    """The problem's unit of time, and the hours in it: the user's, or else that of the MTBFs' heading."""
    if stated := settings.get("time_unit"):
        return stated, hours_in(str(stated)) or Fraction(1)
    for key in ("mtbf", "weibull_scale"):
        column = table.columns.get(key)
        rows = [row for row in table.rows if column and row.cells[column.index] is not None]
        if column and rows:
            formats = {format_sign(table, row, column) for row in rows}
            if not column.unit and len(formats) == 1 and hours_in(min(formats)):
                column.unit = min(formats)
            hours = hours_in(column.unit) or Fraction(1)
            names = [name for name in HOURS if HOURS[name] == float(hours)]
            return (names[0], hours) if names else _without_time_unit(table, settings, hours)
    return "h", Fraction(1)


def _without_time_unit(table: Table, settings: dict[str, Any], hours: Fraction) -> tuple[str, Fraction]:
    """MTBFs in a unit that the model lacks become hours, unless a bare mission time is in that unit too."""
    mission = settings.get("mission_time")
    if mission is None or str(mission).strip()[-1:].isalpha():
        return "h", Fraction(1)
    if "fit" in table.columns:
        raise InputError(f"{table.sheet.source}: give mission_time a unit, such as 5y, or the MTBFs in hours")
    return "h", hours


def _keep_unused(table: Table, notation: Notation) -> None:
    """Hand on the other columns of numbers, which a limit or `minimise` may name later."""
    read = {column.index for column in table.columns.values()}
    for index, heading in enumerate(table.header):
        name = read_heading(heading).spelling
        if isinstance(heading, str) and index not in read and name and name not in (*KEYS, *LIMITS):
            for row, number in unused_numbers(table, index, notation).items():
                row.values.setdefault("unused", {}).setdefault(name, number)
