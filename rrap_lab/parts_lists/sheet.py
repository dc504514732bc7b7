"""A sheet of cells, as a CSV file, a workbook or a DataFrame gives it."""

import re
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from rrap_core._plumbing.checks import MAX_NAME, shown
from rrap_core._plumbing.text import MAX_BYTES
from rrap_core.errors import InputError

HEADER_ROWS = 100  # the header is among this many rows that are not empty

NumberedRow = tuple[Any, list[Any]]  # its number, or its label in a DataFrame, and its cells
Grid = list[NumberedRow]  # the rows that are not empty

_LONGEST = 2 * MAX_NAME  # a workbook can repeat one long text in every cell at no cost to its size
_INVISIBLE = dict.fromkeys(map(ord, "\ufeff\u200b\u200e\u200f\u2060\x1a"))
_ERROR = re.compile(  # such as #N/A and #REF!, in any language
    r"#(N/[ADBV]|NV|Н/Д|I/T|PUUTTUU|SAKNAS|YOK|HIÁNYZIK|NENÍ_K_DISPOZICI|GETTING_DATA)!?"
    r"|#[¡¿]?[^\W\da-z][^\sa-z]{1,15}[!?]|#{3,}|Err:\d{3}"
)


class Likeness(NamedTuple):
    """How much a row looks like a header. A table that uses the keys' own headings comes before any other."""

    own_keys: int = 0  # 0 unless they make a table
    complete: bool = False
    keys: int = 0


class Sought(NamedTuple):
    """The table that is looked for in a file: how its header is known, and how large it may be."""

    likeness: Callable[[list[Any]], Likeness]
    max_rows: int = 10_000
    max_columns: int = 200
    max_bytes: int = MAX_BYTES

    def header_in(self, grid: Grid) -> tuple[Likeness, int]:
        """The row that is most like a header: how like one it is, and its place in the grid."""
        scores = [self.likeness(cells) for _, cells in grid[:HEADER_ROWS]] or [Likeness()]
        return max(scores), scores.index(max(scores))


@dataclass
class Sheet:
    """The cells, and what only a CSV file or only a workbook says of them. Columns count from 0."""

    source: str
    grid: Grid
    delimiter: str | None = None
    formats: dict[tuple[int, int], str] = field(default_factory=dict)  # of numbers, by row and column
    hidden_rows: set[int] = field(default_factory=set)
    hidden_columns: set[int] = field(default_factory=set)
    struck: set[tuple[int, int]] = field(default_factory=set)
    merged_across: set[int] = field(default_factory=set)
    other_tables: list[str] = field(default_factory=list)  # the titles of the other sheets that hold one


class Formula(str):
    """A formula whose result was never saved."""


class Clipped(str):
    """The start of a long text. Only a list of designators needs the whole."""

    whole: str


def tidy(cell: Any) -> Any:
    """A cell without stray spaces, and None if that leaves nothing."""
    if not isinstance(cell, str) or isinstance(cell, Formula):
        return cell
    text = cell[:_LONGEST].replace("_x000D_", "\r").translate(_INVISIBLE).strip()  # as pandas leaves it
    if text and len(cell) > _LONGEST:
        text = Clipped(text)
        text.whole = cell
    return text or None


def is_error(cell: Any) -> bool:
    """Whether the cell holds a spreadsheet's error value."""
    return isinstance(cell, str) and bool(_ERROR.fullmatch(cell))


def has_failed(cell: Any) -> bool:
    return is_error(cell) or isinstance(cell, Formula)


def listed(items: Iterable[Any], most: int = 8, show: Callable[[Any], str] = shown) -> str:
    """Names or headings for a message."""
    texts = list(map(show, items))
    return ", ".join(texts[:most]) + (f" and {len(texts) - most} more" if len(texts) > most else "")


def filled_rows(rows: Iterable[NumberedRow], source: str, sought: Sought) -> Iterator[NumberedRow]:
    """The rows that are not empty, with their numbers, within the limits of size."""
    filled = 0
    for number, row in rows:
        cells = list(map(tidy, row))
        if count_filled(cells):
            filled += 1
            if filled > sought.max_rows or count_filled(cells[sought.max_columns :]):
                limit = f"{sought.max_rows:,} rows of {sought.max_columns:,} columns"
                raise InputError(f"{source} is too large: the limit is {limit}")
            yield number, cells[: sought.max_columns]


def count_filled(cells: list[Any]) -> int:
    return len(cells) - cells.count(None)
