"""A sheet of cells, as a CSV file, a workbook or a DataFrame gives it."""

import re
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from typing import Any

from rrap_core._plumbing.checks import MAX_NAME, shown
from rrap_core.errors import InputError

MAX_ROWS = 10_000
MAX_COLUMNS = 200

Grid = list[tuple[Any, list[Any]]]  # the rows that are not empty: each one's number, and its cells

_LONGEST = 2 * MAX_NAME  # a workbook can repeat one long text in every cell at no cost to its size
_INVISIBLE = dict.fromkeys(map(ord, "\ufeff\u200b\u200e\u200f\u2060\x1a"))
_ERROR = re.compile(  # such as #N/A and #REF!, in any language
    r"#(N/[ADBV]|NV|Н/Д|I/T|PUUTTUU|SAKNAS|YOK|HIÁNYZIK|NENÍ_K_DISPOZICI|GETTING_DATA)!?"
    r"|#[¡¿]?[^\W\da-z][^\sa-z]{1,15}[!?]|#{3,}|Err:\d{3}"
)


@dataclass
class Sheet:
    """The cells, and what only a CSV file or only a workbook says of them. Columns count from 0."""

    source: str
    grid: Grid
    delimiter: str | None = None
    formats: dict[tuple[int, int], str] = field(default_factory=dict)  # of numbers, by row and column
    zero_formulas: set[tuple[int, int]] = field(default_factory=set)
    calculated: bool = True  # False where a program wrote the formulas and left 0 for their results
    hidden_rows: set[int] = field(default_factory=set)
    hidden_columns: set[int] = field(default_factory=set)
    struck: set[tuple[int, int]] = field(default_factory=set)
    merged_across: set[int] = field(default_factory=set)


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


def filled_rows(rows: Iterable[tuple[int, list[Any]]], source: str) -> Iterator[tuple[int, list[Any]]]:
    """The rows that are not empty, with their numbers, within the limits of size."""
    filled = 0
    for number, row in rows:
        cells = list(map(tidy, row)) if any(row) else []
        if cells.count(None) < len(cells):
            filled += 1
            if filled > MAX_ROWS or cells[MAX_COLUMNS:].count(None) < len(cells) - MAX_COLUMNS:
                limit = f"{MAX_ROWS:,} rows of {MAX_COLUMNS} columns"
                raise InputError(f"{source} is too large: the limit is {limit}")
            yield number, cells[:MAX_COLUMNS]
