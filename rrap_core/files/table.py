"""A table of subsystems, found in a grid of cells as someone laid it out."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from typing import TYPE_CHECKING, Any

from rrap_core._plumbing.checks import MAX_NAME, as_float, shown
from rrap_core._plumbing.errors import InputError
from rrap_core._plumbing.messages import notice
from rrap_core.files.numerals import Numeral, decimal_marks, read_numeral
from rrap_core.model.problem import Problem
from rrap_core.model.subsystem import CHANCES, KEYS

if TYPE_CHECKING:
    import pandas as pd

HEADER_ROWS = 100  # the header is among this many rows that are not empty

Grid = list[tuple[Any, list[Any]]]  # the rows that are not empty: each one's number, and its cells

_LONGEST = 2 * MAX_NAME  # a workbook can repeat one long text in every cell at no cost to its size
_UNIT = re.compile(r"[(\[]([^()\[\]]*)[)\]]$|%$")
_INVISIBLE = dict.fromkeys(map(ord, "\ufeff\u200b\u200e\u200f\u2060\x1a"))
_BY_LETTERS = {key.replace("_", ""): key for key in KEYS}


@dataclass
class Table:
    """Each subsystem's keys, and where they were found."""

    source: str
    headings: dict[str, str]
    row_numbers: list[Any] = field(default_factory=list)
    rows: list[dict[str, Any]] = field(default_factory=list)

    def place(self, index: int, key: str | None) -> str:
        column = f", column {self.headings[key]!r}" if key in self.headings else ""
        return f"{self.source}, row {self.row_numbers[index]}{column}"

    def locate(self, error: InputError) -> InputError | None:
        """The error with its row and column, if it is about one of these subsystems."""
        if error.index is not None:
            return InputError(f"{self.place(error.index, error.key)}: {error}")
        return None


def tidy(cell: Any) -> Any:
    """A cell without stray spaces, and None if that leaves nothing."""
    return (cell[:_LONGEST].translate(_INVISIBLE).strip() or None) if isinstance(cell, str) else cell


def _spelling(heading: object) -> str:
    text = _UNIT.sub("", unicodedata.normalize("NFKC", str(heading)[:100])).casefold()
    return re.sub(r"[\s_-]+", "_", text.strip(" #*:'"))


def _key(heading: object) -> str | None:
    return _BY_LETTERS.get(_spelling(heading).replace("_", "")) if isinstance(heading, str) else None


def find_header(grid: Grid) -> tuple[int, int]:
    """The most keys that any row names, and the first row that names so many."""
    scores = [len({_key(cell) for cell in cells} - {None}) for _, cells in grid[:HEADER_ROWS]] or [0]
    return max(scores), scores.index(max(scores))


def _edits(a: str, b: str) -> int:
    """How many letters must be added, dropped or changed to turn a into b."""
    row = list(range(len(b) + 1))
    for i, x in enumerate(a, 1):
        above, row = row, [i]
        for j, y in enumerate(b):
            row.append(min(above[j] + (x != y), above[j + 1] + 1, row[j] + 1))
    return row[-1]


def _columns(header: list[Any], place: str) -> dict[str, int]:
    columns: dict[str, int] = {}
    for column, heading in enumerate(header):
        key = _key(heading)
        if key and columns.setdefault(key, column) != column:
            twins = f"{header[columns[key]]!r} and {heading!r}"
            raise InputError(f"{place}: the columns {twins} both give {key}; keep one")
    lacking = [key for key in KEYS if key not in columns]
    for heading in header:
        if heading is not None and not _key(heading):
            edits, key = min(((_edits(_spelling(heading), key), key) for key in lacking), default=(3, ""))
            if edits <= 2:
                advice = f"did you mean {key!r}? If not, give it a name less like that"
                raise InputError(f"{place}: unknown column {heading!r}; {advice}")
    if "name" not in columns or not {"price", "alpha"} & set(columns):
        found = ", ".join(shown(heading) for heading in header[:20] if heading is not None)
        wanted = "the columns name, price, and mtbf or reliability (or name and alpha)"
        raise InputError(f"{place}: the header must have {wanted}, but it has {found}")
    return columns


def read_table(grid: Grid, source: str, *, delimiter: str | None = None) -> Table:
    """The subsystems in a grid. `delimiter` is that of the CSV file that it came from, if any."""
    if not grid:
        raise InputError(
            f"{source} is empty; it needs a header such as name, price, mtbf and a row per subsystem"
        )
    start = find_header(grid)[1]
    number, header = grid[start]
    columns = _columns(header, f"{source}, row {number}")
    body = [row for row in grid[start + 1 :] if row[1] != header and not _is_comment(row[1])]
    if len(body) > 1 and _is_total(body[-1][1]):
        notice(f"{source}: ignored the totals in row {body.pop()[0]}")
    if not body:
        raise InputError(f"{source} has no subsystems below its header in row {number}")
    if delimiter:
        _check_widths(header, body, source, delimiter)
    table = Table(source, {key: header[column] for key, column in columns.items()})
    for number, cells in body:
        row = {key: cells[i] for key, i in columns.items() if i < len(cells) and cells[i] is not None}
        if row:
            table.row_numbers.append(number)
            table.rows.append(row)
    _read_numbers(table, "." if delimiter == "," else None)
    _give_notices(table, header, body)
    return table


def _is_comment(cells: list[Any]) -> bool:
    return str(cells[0]).startswith("#") and not any(re.match(r"\W?\d", str(cell)) for cell in cells[1:])


def _is_total(cells: list[Any]) -> bool:
    return _spelling(next(filter(None, cells), "")) in ("total", "totals", "grand_total", "sum")


def _check_widths(header: list[Any], body: Grid, source: str, delimiter: str) -> None:
    """An unquoted 1,200 moves the rest of its row one column to the right."""
    named = max(i for i, heading in enumerate(header) if heading is not None) + 1
    usual = max(len(header), min(len(cells) for _, cells in body))
    for number, cells in body:
        if len(cells) > usual or (usual > len(header) or delimiter == ",") and any(cells[named:]):
            advice = f"put quotes round any value that holds {delimiter!r}, and give every column a heading"
            raise InputError(f"{source}, row {number}: {len(cells)} values for {named} columns; {advice}")


def _read_numbers(table: Table, usual_mark: str | None) -> None:
    numerals = {
        (index, key): read_numeral(cell, grouped=key not in CHANCES)
        for index, row in enumerate(table.rows)
        for key, cell in row.items()
        if key != "name" and isinstance(cell, str)
    }
    marks, currency = decimal_marks(numerals.values()), ""
    for (index, key), numeral in numerals.items():
        cell = table.rows[index][key]
        try:
            table.rows[index][key] = _value(
                cell, key, numeral, marks or ({usual_mark} if usual_mark and "." in cell else set())
            )
            if numeral.sign not in ("", "%"):
                currency = currency or numeral.sign
                if numeral.sign.lower() != currency.lower():
                    raise InputError(
                        f"{shown(cell)} follows prices in {currency}; give them all in one currency"
                    )
        except InputError as error:
            raise InputError(f"{table.place(index, key)}: {error}") from None
    for key in CHANCES:
        for row in table.rows if "%" in table.headings.get(key, "") else ():
            if as_float(row.get(key)) > 1:
                row[key] = float(Decimal(str(row[key])) / 100)


def _value(cell: str, key: str, numeral: Numeral, marks: set[str]) -> float:
    allowed = (
        key in CHANCES if numeral.sign == "%" else not numeral.sign or key in ("price", "price_2", "alpha")
    )
    if not numeral.values or not allowed:
        example = "0.995 or 99.5%" if key in CHANCES else "2 or 1200.50, without a unit"
        raise InputError(f"{shown(cell)} is not a number for {key}; write one such as {example}")
    if len(set(numeral.values.values())) == 1:
        return next(iter(numeral.values.values()))
    if len(marks) != 1:
        small, large = map(shown, sorted(numeral.values.values()))
        advice = f"write {large}, or {cell.strip()}0 for the smaller"
        raise InputError(
            f"{shown(cell)} is ambiguous, {large} or {small}, and the file does not settle it; {advice}"
        )
    return numeral.values[min(marks)]


def _give_notices(table: Table, header: list[Any], body: Grid) -> None:
    filled = {i for _, cells in body for i, cell in enumerate(cells) if cell is not None}
    extra = [shown(heading) for heading in header if heading is not None and not _key(heading)]
    extra += [f"{i + 1} (no heading)" for i in sorted(filled) if i >= len(header) or header[i] is None]
    if extra:
        notice(f"{table.source}: ignored column{'s' * (len(extra) > 1)} {', '.join(extra)}")
    units = [repr(text) for key, text in table.headings.items() if key not in CHANCES and _UNIT.search(text)]
    if units:
        advice = "mission_time and the limits must be in the same units"
        notice(f"{table.source}: nothing is converted in {', '.join(units)}; {advice}")
    for key in ("volume", "weight"):  # a forgotten one would let a design past its limit
        blank = [shown(row.get("name")) for row in table.rows if row.get(key) is None]
        if 0 < len(blank) < len(table.rows):
            names = ", ".join(blank[:5]) + ", ..." * (len(blank) > 5)
            notice(f"{table.source}: no {key} is given for {names}; it counts as 0")


def frame_table(frame: pd.DataFrame) -> Table:
    """The subsystems in a DataFrame. A missing value is an empty cell, and the index may hold the names."""
    import pandas as pd

    if not isinstance(frame, pd.DataFrame):
        raise InputError(f"expected a pandas DataFrame with a row per subsystem, not {shown(frame)}")
    header: Sequence[Any] = list(frame.columns)
    rows = frame.astype(object).where(frame.notna(), None).to_numpy().tolist()
    if "name" not in map(_key, header) and (
        _key(frame.index.name) == "name" or frame.index.inferred_type == "string"
    ):
        header, rows = ["name", *header], [[name, *row] for name, row in zip(frame.index, rows, strict=True)]
    grid = [
        (label, list(map(tidy, row)))
        for label, row in zip(["of headings", *frame.index], [header, *rows], strict=True)
    ]
    return read_table(grid, "the DataFrame")


def frame_problem(frame: pd.DataFrame, settings: dict[str, Any]) -> Problem:
    """The problem in a DataFrame. `settings` are as for `load_problem`."""
    table = frame_table(frame)
    changes = {key: value for key, value in settings.items() if key != "columns"}
    try:
        return Problem.from_dict({"subsystems": table.rows}, **changes)
    except InputError as error:
        raise table.locate(error) or error from None
