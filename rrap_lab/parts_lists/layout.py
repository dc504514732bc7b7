"""A table found in a sheet, as someone laid it out: its header, its columns and its rows."""

import re
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, field
from itertools import takewhile
from typing import Any

from rrap_core._plumbing.checks import shown
from rrap_core._plumbing.messages import notice
from rrap_core.errors import InputError
from rrap_lab.parts_lists.columns import Column, choose_columns, is_number
from rrap_lab.parts_lists.headings import header_likeness, read_heading
from rrap_lab.parts_lists.sheet import Grid, Sheet, Sought, is_error, listed
from rrap_lab.parts_lists.units import currencies, fits_in, hours_in


@dataclass(eq=False)
class Row:
    """A row's cells, and the keys read from them. A fault is an error only if its row and column are kept."""

    number: Any
    cells: list[Any]
    values: dict[str, Any] = field(default_factory=dict)
    written: dict[str, Any] = field(default_factory=dict)  # the numbers, before any conversion
    signs: dict[str, str] = field(default_factory=dict)  # the currency or unit that a cell gives itself
    faults: dict[str, str] = field(default_factory=dict)
    designators: tuple[str, ...] = ()
    place: str = ""  # the designators in one spelling, or their cell if it is no list

    def has(self, *keys: str) -> bool:
        return any(key in self.values or key in self.faults for key in keys)

    def forget(self, key: str) -> None:
        for entries in (self.values, self.signs, self.faults):
            entries.pop(key, None)


@dataclass
class Table:
    sheet: Sheet
    header: list[Any]
    columns: dict[str, Column]
    rows: list[Row]
    designators: Column | None
    explained: set[int] = field(default_factory=set)  # the unread columns that have had their notice

    def error(self, row: Row, key: str | None, message: object) -> InputError:
        column = f", column {self.columns[key].heading!r}" if key in self.columns else ""
        return InputError(f"{self.sheet.source}, row {row.number}{column}: {message}")

    def notice(self, text: str) -> None:
        notice(f"{self.sheet.source}: {text}")

    def named(self, rows: Iterable[Row]) -> str:
        """Rows for a message, by name and number."""

        def named(row: Row) -> str:
            name = row.values.get("name") or next(cell for cell in row.cells if cell is not None)
            return f"row {row.number} ({shown(name)})"

        return listed(rows, 20, named)

    def leave_out(self, rows: Collection[Row], text: str) -> None:
        """Drop some rows, with a notice that names them in place of `{}`."""
        if rows:
            self.notice(text.replace("{}", self.named(rows), 1))
            gone = set(rows)
            self.rows = [row for row in self.rows if row not in gone]

    def ignore(self, key: str, reason: str) -> None:
        column = self.columns.pop(key)
        self.notice(f"ignored column {column.heading!r}: {reason}")
        self.explained.add(column.index)
        for row in self.rows:
            row.forget(key)


def find_table(sheet: Sheet, choices: Mapping[str, str], resources: Collection[str]) -> Table:
    """The table in a sheet. Titles, comments and repeats of the header are passed over."""
    if not sheet.grid:
        needs = "a header such as name, price, mtbf and a row per subsystem"
        raise InputError(f"{sheet.source} is empty; it needs {needs}")
    if sheet.other_tables:
        raise InputError(f"{sheet.source}: {listed(sheet.other_tables)} has a table too; hide all but one")
    sought = Sought(lambda cells: header_likeness(cells, choices))
    titles = [cells[0] for _, cells in sheet.grid]
    if "Collated Components:" in titles[:-1]:  # KiCad lists every part twice: alone, and then in its group
        notice(f"{sheet.source}: read the collated components, and not the list above them")
        sheet.grid = sheet.grid[titles.index("Collated Components:") + 1 :]
    likeness, start = sought.header_in(sheet.grid)
    number, header = sheet.grid[start]
    likeness_above, first = sought.header_in(sheet.grid[: max(start - 1, 0)])
    if likeness_above.complete:
        found = f"ignored the table at row {sheet.grid[first][0]}, and read that at row {number}"
        notice(f"{sheet.source}: {found}; to read both, put them under one header")
    body = [row for row in sheet.grid[start + 1 :] if row[1] != header and not _is_comment(row[1])]
    width = max(len(cells) for _, cells in [(number, header), *body])
    rows = [Row(number, cells + [None] * (width - len(cells))) for number, cells in body]
    headings = header + [None] * (width - len(header))
    if rows and _holds_units(rows[0].cells, headings):
        units = rows.pop(0).cells
        headings = [_with_unit(*pair) for pair in zip(headings, units, strict=True)]
    footer = list(takewhile(_is_labelled_value, reversed(rows[1:])))[::-1]
    above_footer = rows[: len(rows) - len(footer)]
    cells = [[row.cells[i] for row in above_footer if row.cells[i] is not None] for i in range(width)]
    if not rows and likeness.complete:
        raise InputError(f"{sheet.source} has no subsystems below its header in row {number}")
    try:
        columns = choose_columns(headings, cells, choices, resources)
    except InputError as error:
        raise InputError(f"{sheet.source}, row {number}: {error}") from None
    if sheet.delimiter:
        _check_widths(header, body, sheet.source, sheet.delimiter)
    table = Table(sheet, headings, columns, rows, columns.pop("designator", None))
    table.leave_out(footer, "left out the footer in {}")
    return table


def _is_labelled_value(row: Row) -> bool:
    """Such as `Component Count:, 8`."""
    filled = [str(cell) for cell in row.cells if cell is not None]
    return len(filled) <= 2 and any(cell.endswith(":") for cell in filled)


def _is_comment(cells: list[Any]) -> bool:
    if not str(cells[0]).startswith(("#", "```")) or any(map(is_error, cells)):
        return False
    is_numbered_part = re.match(r"#\d", cells[0]) and len(cells) > 2 and all(cells[1:3])
    return not is_numbered_part and not any(re.match(r"\W?\d", str(cell)) for cell in cells[1:])


def _holds_units(cells: list[Any], header: list[Any]) -> bool:
    """Whether this is a second row of the header, such as `, USD, years`."""
    keys = [read_heading(heading).key for heading in header]
    texts = [str(cells[i]).strip("()[]") for i, key in enumerate(keys) if key not in (None, "name")]
    has_unit = any(hours_in(text) or fits_in(text) or currencies(text) for text in texts)
    return has_unit and not any(map(is_number, cells))


def _with_unit(heading: Any, unit: Any) -> Any:
    unit = str(unit or "").strip("()[]-– ")
    return f"{heading} ({unit})" if heading and unit else heading


def _check_widths(header: list[Any], body: Grid, source: str, delimiter: str) -> None:
    """An unquoted 1,200 moves the rest of its row one column to the right."""
    named = max(i for i, heading in enumerate(header) if heading is not None) + 1
    usual = max(len(header), min((len(cells) for _, cells in body), default=0))
    may_spill = usual > len(header) or delimiter == ","
    for number, cells in body:
        if len(cells) > usual or (may_spill and any(cells[named:])):
            advice = f"put quotes round any value that holds {delimiter!r}, and give every column a heading"
            raise InputError(f"{source}, row {number}: {len(cells)} values for {named} columns; {advice}")
