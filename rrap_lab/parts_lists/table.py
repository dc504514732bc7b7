"""From a sheet of cells to a problem: the steps of reading a table, in order."""

from __future__ import annotations

import re
from collections.abc import Callable, Mapping
from fractions import Fraction
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from rrap_core._plumbing.text import read_bytes
from rrap_core.errors import InputError
from rrap_core.model.limits import LIMITS
from rrap_core.model.problem import Problem
from rrap_core.model.unit import HOURS
from rrap_lab.parts_lists.assumptions import (
    WEIBULL_ADVICE,
    check_one_currency,
    check_placeholders,
    find_mixed_units,
    report_doubts,
    report_reading,
)
from rrap_lab.parts_lists.cells import Notation, format_sign, read_numbers, read_texts, unused_numbers
from rrap_lab.parts_lists.columns import check_choices
from rrap_lab.parts_lists.csv_file import read_csv
from rrap_lab.parts_lists.frame import read_frame
from rrap_lab.parts_lists.grid import Sheet
from rrap_lab.parts_lists.headings import KEYS, read_heading
from rrap_lab.parts_lists.ignored import drop_namesakes, drop_second_lives, report_ignored
from rrap_lab.parts_lists.layout import Table, find_table
from rrap_lab.parts_lists.roll_ups import leave_out_roll_ups, leave_out_totals, report_doubtful_totals
from rrap_lab.parts_lists.rows import fill_names, leave_out_remarks, leave_out_unfitted, settle_names
from rrap_lab.parts_lists.units import hours_in

if TYPE_CHECKING:
    import pandas as pd


def file_problem(path: Path, content: Mapping[str, Any], changes: Mapping[str, Any], prefix: str) -> Problem:
    """The problem whose subsystems are in a CSV or xlsx file."""
    return table_problem(partial(_read_sheet, path), content, changes, prefix)


def _read_sheet(path: Path, choices: Mapping[str, str]) -> Sheet:
    """The cells of a CSV or xlsx file, which its content tells apart."""
    data = read_bytes(path)
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError(
            f"{path} is an old .xls workbook or has a password; save it as plain .xlsx or as CSV"
        )
    if data.startswith(b"PK\3\4"):
        from rrap_lab.parts_lists.xlsx_file import read_workbook

        return read_workbook(data, str(path), choices)
    return read_csv(data, str(path), choices)


def frame_problem(frame: pd.DataFrame, settings: Mapping[str, Any]) -> Problem:
    """The problem in a DataFrame. `settings` are as for `load_problem`."""
    return table_problem(lambda choices: read_frame(frame, choices), {}, settings)


def table_problem(
    read_sheet: Callable[[Mapping[str, str]], Sheet],
    content: Mapping[str, Any],
    changes: Mapping[str, Any],
    prefix: str = "",
) -> Problem:
    """The problem whose subsystems are in a sheet, and whose other keys are in `content` and `changes`.

    `read_sheet` is given the headings that the user named. `prefix` begins an error that is about no row.
    """
    changes = dict(changes)
    limits: dict[str, Any] = {}
    for given in (content.get("limits"), changes.get("limits")):
        limits |= given if isinstance(given, Mapping) else {}
    resources = [
        name
        for name in limits
        if isinstance(name, str) and name not in (*LIMITS, *KEYS) and limits[name] is not None
    ]
    choices = check_choices(changes.pop("columns", None), resources)
    settings = {"max_weight": limits.get("weight"), **content, **changes}
    table = find_table(read_sheet(choices), choices, resources)
    time_unit, hours = _time_unit(table, settings)
    _read_rows(table, settings, hours)
    keys = {**content, "subsystems": [row.values for row in table.rows]}
    try:
        return Problem.from_dict(keys | {"time_unit": time_unit}, **changes)
    except InputError as error:
        if error.index is None or "subsystems" in changes:
            raise InputError(f"{prefix}{error}", error.key) from None
        hint = f" ({WEIBULL_ADVICE})" * (error.key in ("alpha", "beta") and "cannot go with" in str(error))
        if "so it needs reliability or mtbf" in str(error) or "its cost is missing" in str(error):
            hint = " (fill in its price and its life or failure rate, or delete the row if it cannot fail)"
        raise table.error(table.rows[error.index], error.key, f"{error}{hint}") from None


def _read_rows(table: Table, settings: dict[str, Any], hours: Fraction) -> None:
    """Leave the table with only the rows and columns that are the problem's, and their values."""
    read_texts(table)
    wanted = _named_in_structure(table, settings)
    leave_out_totals(table, wanted)
    notation = read_numbers(table, hours)
    check_placeholders(table)
    fill_names(table)
    leave_out_roll_ups(table, wanted, float(hours))
    if leave_out_unfitted(table):  # a total may count such rows or not
        leave_out_roll_ups(table, wanted, float(hours))
    leave_out_remarks(table)
    if not table.rows:
        raise InputError(f"{table.sheet.source} has no subsystems: no row below its header is a part to fit")
    find_mixed_units(table)
    drop_second_lives(table)
    drop_namesakes(table, settings)
    for row in table.rows:
        for key in table.columns:
            if key in row.faults:
                raise table.error(row, key, row.faults[key])
    check_one_currency(table)
    report_reading(table, hours)
    settle_names(table)
    report_doubts(table)
    report_doubtful_totals(table, wanted, float(hours))
    report_ignored(table)
    _keep_unused(table, notation)


def _named_in_structure(table: Table, settings: dict[str, Any]) -> set[str]:
    """The names that the structure uses, which are parts whatever they look like."""
    structure = " ".join(str(settings.get(form) or "") for form in ("structure", "paths", "edges"))
    names = {str(row.values["name"]) for row in table.rows if "name" in row.values}
    return {
        name
        for name in names
        if name in structure and re.search(rf"""[(,'"]\s*{re.escape(name)}\s*[),'"]""", structure)
    }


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
