"""The filled rows of a sheet, within limits of size."""

from collections.abc import Iterable, Iterator
from typing import Any

from rrap_core._plumbing.errors import InputError
from rrap_core.files.table import tidy

MAX_ROWS = 10_000
MAX_COLUMNS = 200


def filled_rows(rows: Iterable[Iterable[Any]], source: str) -> Iterator[tuple[int, list[Any]]]:
    filled = 0
    for number, row in enumerate(rows, 1):
        cells = list(map(tidy, row)) if any(row) else []
        if cells.count(None) < len(cells):
            filled += 1
            if filled > MAX_ROWS or cells[MAX_COLUMNS:].count(None) < len(cells) - MAX_COLUMNS:
                raise InputError(
                    f"{source} is too large: the limit is {MAX_ROWS:,} rows of {MAX_COLUMNS} columns"
                )
            yield number, cells[:MAX_COLUMNS]
