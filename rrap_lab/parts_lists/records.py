"""The cells of a table that is no parts list, such as the designs that another program found."""

from functools import partial
from pathlib import Path
from typing import Any

import pandas as pd

from rrap_core.errors import InputError
from rrap_lab.parts_lists.files import read_file
from rrap_lab.parts_lists.headings import letters
from rrap_lab.parts_lists.sheet import Likeness, Sought, count_filled, is_error, listed, tidy

_SIZE = {"max_rows": 1_000_000, "max_columns": 10_000, "max_bytes": 200_000_000}


def read_records(source: Path | pd.DataFrame, heading: str) -> pd.DataFrame:
    """The rows below the header that has `heading`, in a CSV file, a workbook or a DataFrame.

    That column gets just that name, whatever its case and punctuation were. An empty cell is None, and the
    others are as they were written, for `typed_number`. A file's rows are numbered as a spreadsheet has them.
    """
    if isinstance(source, pd.DataFrame):
        header = list(map(tidy, source.columns))
        table = source.astype(object).where(source.notna(), None).to_numpy().tolist()
        rows = [(label, list(map(tidy, cells))) for label, cells in zip(source.index, table, strict=True)]
    else:
        header, rows = _read(source, heading)
    names = [heading if letters(cell) == letters(heading) else cell for cell in header]
    return pd.DataFrame([cells for _, cells in rows], [number for number, _ in rows], names, dtype=object)


def _likeness(cells: list[Any], heading: str) -> Likeness:
    if letters(heading) not in map(letters, cells):
        return Likeness()
    return Likeness(complete=True, keys=count_filled(cells))


def _read(path: Path, heading: str) -> tuple[list[Any], list[tuple[int, list[Any]]]]:
    sought = Sought(partial(_likeness, heading=heading), **_SIZE)
    sheet = read_file(path, sought)
    likeness, start = sought.header_in(sheet.grid)
    if not likeness.complete:
        raise InputError(f"{sheet.source} has no column {heading!r} in its row of headings")
    if sheet.other_tables:
        found = f"the sheet {listed(sheet.other_tables)} has such a table too"
        raise InputError(f"{sheet.source}: {found}; put them in one sheet, or hide all but one")
    header = sheet.grid[start][1]
    rows = []
    for number, cells in sheet.grid[start + 1 :]:
        is_comment = str(cells[0]).startswith("#") and not is_error(cells[0])
        if cells == header or is_comment:
            continue
        if count_filled(cells[len(header) :]):
            found = f"it has {len(cells)} cells, under {len(header)} headings"
            raise InputError(f"{sheet.source}, row {number}: {found}")
        rows.append((number, (cells + [None] * len(header))[: len(header)]))
    return header, rows
