"""From a table to a problem: the steps of reading a parts list, in order."""

from collections.abc import Callable, Mapping
from fractions import Fraction
from functools import partial
from pathlib import Path
from typing import Any

from rrap_core._plumbing.checks import shown
from rrap_core.errors import ClashingKeys, InputError
from rrap_core.model.limits import LIMITS
from rrap_core.model.problem import Problem
from rrap_lab.parts_lists import cells, figures, places, rows, times, totals, unread
from rrap_lab.parts_lists.columns import check_choices
from rrap_lab.parts_lists.doubts import ignoring
from rrap_lab.parts_lists.files import read_file
from rrap_lab.parts_lists.headings import KEYS, sought_parts_list
from rrap_lab.parts_lists.layout import find_parts_list
from rrap_lab.parts_lists.parts_list import PartsList
from rrap_lab.parts_lists.sheet import Sheet

Keys = Mapping[str, Any]
Placing = Callable[[InputError], InputError]  # says where an error is that is about no row


def file_problem(path: Path, content: Keys, changes: Keys, placed: Placing) -> Problem:
    """The problem whose subsystems are in a CSV or xlsx file."""
    return _table_problem(
        lambda choices: read_file(path, sought_parts_list(choices)), content, changes, placed
    )


def frame_problem(frame: object, settings: Keys) -> Problem:
    """The problem in a DataFrame. `settings` are as for `load_problem`."""
    from rrap_lab.parts_lists.frame import read_frame  # a CSV file need not wait for pandas

    return _table_problem(partial(read_frame, frame), {}, settings, lambda error: error)


def _table_problem(
    read_sheet: Callable[[Keys], Sheet], content: Keys, changes: Keys, placed: Placing
) -> Problem:
    """The problem whose subsystems are in a sheet. `read_sheet` is given the headings that the user named."""
    content = dict(content)
    changes = dict(changes)
    limited = _limited(content, changes)
    resources = [name for name in limited if name not in (*LIMITS, *KEYS)]
    choices = check_choices(changes.pop("columns", None), resources)
    ignored = _headings(content.pop("ignore", None)) + _headings(changes.pop("ignore", None))
    settings = content | changes
    parts = find_parts_list(read_sheet(choices), choices, ignored, resources)

    time_unit, hours = times.find_time_unit(parts, settings)
    _read_rows(parts, settings, limited, hours)
    changes.setdefault("currency", figures.one_currency(parts))
    mission = times.stated_mission(parts, settings.get("mission_time"), time_unit, hours)
    if mission is not None and settings.get("mission_time") is None:
        content["mission_time"] = mission
        changes.pop("mission_time", None)
    for row in parts.rows:
        for key, fault in row.faults.items():
            parts.doubt_cell(row, key, fault)
    parts.doubts.refuse_any()
    if not parts.rows:
        raise InputError(f"{parts.sheet.source} has no subsystems: no row below its header is a part to fit")

    content["subsystems"] = [row.values for row in parts.rows]
    content["time_unit"] = time_unit
    try:
        return Problem.from_dict(content, **changes)
    except InputError as error:
        if error.index is None or "subsystems" in changes:
            raise placed(error) from None
        text = str(error)
        if isinstance(error, ClashingKeys) and error.key in parts.columns:
            text += f", as with {ignoring(parts.columns[error.key].heading)}"
        parts.doubt_cell(parts.rows[error.index], error.key, text)
        raise parts.doubts.refusal() from None


def _read_rows(parts: PartsList, settings: Keys, limited: list[str], hours: Fraction) -> None:
    """Leave the list with only the rows and columns that are the problem's, and their values or faults."""
    cells.read_texts(parts)
    notation = cells.read_numbers(parts, hours)
    places.mark_structure(parts, settings)
    places.find_places(parts)
    places.check_failure_modes(parts)
    places.count_designators(parts)

    totals.settle_totals(parts, hours)
    count = len(parts.rows)
    rows.leave_out_unfitted(parts)
    rows.leave_out_remarks(parts)
    if len(parts.rows) < count:  # a total may count such rows or not
        totals.settle_totals(parts, hours)

    cells.check_values(parts)
    times.check_time_units(parts, settings, hours)
    times.check_unit_notes(parts, hours)
    figures.check_amount_units(parts)
    idle = {"weight"} - set(limited)
    if str(settings.get("measure")).lower() != "availability":
        idle.add("mttr")
    unread.unread_namesakes(parts, idle)
    unread.check_unread(parts, notation)
    unread.keep_amounts(parts, notation)

    rows.check_withdrawn(parts)
    places.settle_names(parts)
    places.check_quantities(parts)
    places.check_shared_places(parts)
    figures.check_figures(parts, hours)
    figures.check_blank_amounts(parts, limited)


def _limited(content: Keys, changes: Keys) -> list[str]:
    """The names of all that has a limit."""
    limits: dict[str, Any] = {}
    for given in (content.get("limits"), changes.get("limits")):
        if isinstance(given, Mapping):
            limits |= given
    limits |= {name: changes[keyword] for name, keyword in LIMITS.items() if keyword in changes}
    return [name for name, limit in limits.items() if isinstance(name, str) and limit is not None]


def _headings(ignore: object) -> list[str]:
    """The `ignore` argument, checked."""
    headings = [ignore] if isinstance(ignore, str) else ignore or []
    if not isinstance(headings, list | tuple | set) or not all(isinstance(item, str) for item in headings):
        raise InputError(f"ignore must be a list of headings, as in ['voting'], not {shown(ignore)}")
    return list(headings)
