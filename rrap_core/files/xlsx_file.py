"""The xlsx reader."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from typing import Any

from rrap_core._plumbing.errors import InputError
from rrap_core._plumbing.messages import notice
from rrap_core.files.grid import MAX_COLUMNS, MAX_ROWS, filled_rows
from rrap_core.files.table import Grid, Table, find_header, read_table

MAX_UNPACKED = 20_000_000
MAX_TAGS = 1_000_000  # openpyxl's time goes by these, about three to a cell
MAX_SHEETS = 100


def workbook_table(data: bytes, source: str) -> Table:
    try:
        with warnings.catch_warnings(action="ignore"):  # openpyxl's, about styles and extensions
            sheets = dict(_sheets(_unpacked(data, source), source))
    except InputError:
        raise
    except Exception as error:  # a damaged workbook fails anywhere in zipfile, the XML parser or openpyxl
        raise InputError(f"{source} is not a sound xlsx workbook ({error}); save it again as .xlsx") from None
    scores = {title: find_header(grid)[0] for title, grid in sheets.items()}
    tables = [title for title in sheets if scores[title] >= min(3, max(scores.values()))] or [""]
    if len(tables) > 1 and scores[tables[0]]:
        notice(f"{source}: read the sheet {tables[0]!r} and ignored {tables[1:]}")
    return read_table(
        sheets.get(tables[0], []), f"{source}, sheet {tables[0]!r}" if len(sheets) > 1 else source
    )


def _unpacked(data: bytes, source: str) -> bytes:
    """The same archive without compression, so that nothing in it can outgrow the size it declares."""
    plain, tags = io.BytesIO(), 0
    with zipfile.ZipFile(io.BytesIO(data)) as archive, zipfile.ZipFile(plain, "w") as copy:
        if sum(member.file_size for member in archive.infolist()) > MAX_UNPACKED:
            raise InputError(f"{source} is too large unpacked: the limit is {MAX_UNPACKED // 10**6} MB")
        for member in archive.infolist():
            if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
                raise zipfile.BadZipFile("unusual compression")
            content = archive.open(member).read(member.file_size)
            tags += content.count(b"<")
            copy.writestr(member.filename, content)
    if tags > MAX_TAGS:
        advice = "put the table in a workbook of its own"
        raise InputError(f"{source} is too large unpacked: the limit is {MAX_TAGS:,} XML tags; {advice}")
    return plain.getvalue()


def _sheets(data: bytes, source: str) -> Iterator[tuple[str, Grid]]:
    import openpyxl

    saved, typed = (
        openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=results, keep_links=False)
        for results in (True, False)
    )
    parts = {sheet._worksheet_path for sheet in saved.worksheets}
    if len(saved.worksheets) > min(len(parts), MAX_SHEETS):  # one part under many titles escapes MAX_UNPACKED
        raise InputError(f"{source} has too many sheets: the limit is {MAX_SHEETS}, each stored once")
    for sheet in saved.worksheets:
        if sheet.sheet_state == "visible":
            rows = _sheet_rows(sheet, typed[sheet.title], source)
            yield sheet.title, _unmerged(list(filled_rows(rows, source)), sheet)


def _unmerged(grid: Grid, sheet: Any) -> Grid:
    """Give each row the value of a cell that is merged down over it."""
    from openpyxl.utils import column_index_from_string

    with sheet._get_source() as xml:  # openpyxl reads merges only by building every cell in them
        found = re.findall(r'mergeCell ref="([A-Z]+)(\d+):[A-Z]+(\d+)"', xml.read().decode(errors="replace"))
    ends = {(int(top), column_index_from_string(letters) - 1): int(end) for letters, top, end in found}
    merged: dict[int, tuple[int, Any]] = {}
    for number, cells in grid:
        for column, (end, value) in merged.items():
            if number <= end:
                cells.extend([None] * (column + 1 - len(cells)))
                cells[column] = value
        merged |= {i: (ends[number, i], cell) for i, cell in enumerate(cells) if (number, i) in ends}
    return grid


def _sheet_rows(saved: Any, typed: Any, source: str) -> Iterator[list[Any]]:
    """A sheet's values. A formula whose result was never saved stays a formula, not an empty cell."""
    saved.reset_dimensions()  # some programs write wrong ones
    typed.reset_dimensions()
    cells = 0
    for results, entries in zip(saved.iter_rows(), typed.iter_rows(values_only=True), strict=True):
        cells += 1 + len(entries)
        if cells > MAX_ROWS * MAX_COLUMNS:
            raise InputError(
                f"{source} is too large: the limit is {MAX_ROWS * MAX_COLUMNS:,} cells in a sheet"
            )
        pairs = zip(results, entries, strict=True)
        yield [entry if cell.value is None and cell.data_type == "n" else cell.value for cell, entry in pairs]
