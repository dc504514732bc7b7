"""Where the parts list is in a sheet: its header, and the rows below it."""

import re
from collections.abc import Collection, Mapping
from itertools import takewhile
from typing import Any

from rrap_core.errors import InputError, unknown
from rrap_lab.parts_lists.columns import Column, choose_columns, columns_headed, is_number
from rrap_lab.parts_lists.doubts import Doubts
from rrap_lab.parts_lists.headings import LIVES, read_heading, sought_parts_list
from rrap_lab.parts_lists.parts_list import PartsList, Row
from rrap_lab.parts_lists.sheet import Grid, Sheet, Sought, count_filled, is_error, listed
from rrap_lab.parts_lists.units import currencies, fits_in, hours_in

_COLLATED = "Collated Components:"  # KiCad lists every part twice: alone, and then below this in its group
_ONE_TABLE = "put all parts under one header, or delete the table that is not wanted"


def find_parts_list(
    sheet: Sheet, choices: Mapping[str, str], ignored: Collection[str], resources: Collection[str]
) -> PartsList:
    """Titles, comments, footers, repeats of the header and the `ignored` columns are passed over."""
    if not sheet.grid:
        needs = "a header such as name, price, mtbf and a row per subsystem"
        raise InputError(f"{sheet.source} is empty; it needs {needs}")
    doubts = Doubts(sheet.source)
    titles = [cells[0] for _, cells in sheet.grid[:-1]]
    if _COLLATED in titles:
        sheet.grid = sheet.grid[titles.index(_COLLATED) + 1 :]
    number, written_header, body = _header_and_body(sheet, sought_parts_list(choices), doubts)
    width = max(len(cells) for _, cells in [(number, written_header), *body])
    header = _padded(written_header, width)
    rows = [Row(label, _padded(cells, width)) for label, cells in body]
    if rows and _holds_units(rows[0].cells, header):
        header = list(map(_with_unit, header, rows.pop(0).cells))
    while len(rows) > 1 and _is_labelled_value(rows[-1]):
        rows.pop()
    try:
        _erase_columns(ignored, header, rows)
        filled = [[row.cells[i] for row in rows if row.cells[i] is not None] for i in range(width)]
        columns = choose_columns(header, filled, choices, resources)
    except InputError as error:
        doubts.add(str(error), number)
        raise doubts.refusal() from None
    _check_rows_above(sheet.grid, number, columns, doubts)
    if sheet.delimiter:
        _check_widths(written_header, body, sheet.delimiter, doubts)
    rows = [row for row in rows if count_filled(row.cells)]
    designators = columns.pop("designator", None)
    return PartsList(sheet, header, columns, rows, designators, choices, doubts)


def _header_and_body(sheet: Sheet, sought: Sought, doubts: Doubts) -> tuple[Any, list[Any], Grid]:
    """The header's number and cells, and its rows. Any other table is a doubt."""
    grid = sheet.grid
    likeness, start = sought.header_in(grid)
    number, header = grid[start]
    if likeness.complete and start == len(grid) - 1:
        raise InputError(f"{sheet.source} has no subsystems below its header in row {number}")
    if sheet.other_tables:
        found = f"there are parts in this table, and in the sheet {listed(sheet.other_tables)} too"
        doubts.add(f"{found}; put all parts in one sheet, or hide the sheets that are not wanted", number)
    above = grid[: max(start - 1, 0)]  # the row just above may be the upper half of the header
    likeness_above, first = sought.header_in(above)
    if likeness_above.complete:
        doubts.add(f"each starts a table; {_ONE_TABLE}", above[first][0], number)
    body = []
    for label, cells in grid[start + 1 :]:
        if cells == header or _is_comment(cells):
            continue
        if not any(map(_starts_with_number, cells)) and sought.likeness(cells).complete:
            doubts.add(f"each starts a table; {_ONE_TABLE}", number, label)
            break
        body.append((label, cells))
    return number, header, body


def _padded(cells: list[Any], width: int) -> list[Any]:
    return cells + [None] * (width - len(cells))


def _erase_columns(ignored: Collection[str], header: list[Any], rows: list[Row]) -> None:
    erased = []
    for typed in ignored:
        if not (found := columns_headed(typed, header)):
            raise InputError(unknown("column to ignore", typed, map(str, filter(None, header))))
        erased += found
    for cells in (header, *(row.cells for row in rows)):
        for i in erased:
            cells[i] = None


def _is_labelled_value(row: Row) -> bool:
    """Such as the footer `Component Count:, 8`."""
    return count_filled(row.cells) <= 2 and any(str(cell).endswith(":") for cell in row.cells)


def _starts_with_number(cell: Any) -> bool:
    return bool(re.match(r"\W?\d", str(cell)))


def _is_comment(cells: list[Any]) -> bool:
    if not str(cells[0]).startswith(("#", "```")) or any(map(is_error, cells)):
        return False
    is_numbered_part = re.match(r"#\d", cells[0]) and len(cells) > 2 and all(cells[1:3])
    return not is_numbered_part and not any(map(_starts_with_number, cells[1:]))


def _holds_units(cells: list[Any], header: list[Any]) -> bool:
    """Whether this is a second row of the header, such as `, USD, years`."""
    keys = [read_heading(heading).key for heading in header]
    texts = [str(cells[i]).strip("()[]") for i, key in enumerate(keys) if key not in (None, "name")]
    has_unit = any(hours_in(text) or fits_in(text) or currencies(text) for text in texts)
    return has_unit and not any(map(is_number, cells))


def _with_unit(heading: Any, unit: Any) -> Any:
    unit = str(unit or "").strip("()[]-– ")
    return f"{heading} ({unit})" if heading and unit else heading


def _check_rows_above(grid: Grid, header_number: Any, columns: Mapping[str, Column], doubts: Doubts) -> None:
    """Sorting a sheet may move its header down among the parts."""
    lives = [columns[key].index for key in LIVES if key in columns]
    for number, cells in takewhile(lambda row: row[0] != header_number, grid):
        numbers = {i for i, cell in enumerate(cells) if is_number(cell)}
        if "price" in columns and columns["price"].index in numbers and numbers.intersection(lives):
            doubts.add("it looks like a part, but is above the header; move it below, or delete it", number)


def _check_widths(header: list[Any], body: Grid, delimiter: str, doubts: Doubts) -> None:
    """An unquoted 1,200 moves the rest of its row one column to the right."""
    named = max(i for i, heading in enumerate(header) if heading is not None) + 1
    usual = max(len(header), min((len(cells) for _, cells in body), default=0))
    may_spill = usual > len(header) or delimiter == ","
    advice = f"put quotes round any value that holds {delimiter!r}, and give every column a heading"
    for number, cells in body:
        if len(cells) > usual or (may_spill and any(cells[named:])):
            doubts.add(f"{len(cells)} values for {named} columns; {advice}", number)
