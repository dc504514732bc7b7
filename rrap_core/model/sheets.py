"""Files as people save them, opened within limits: text in any usual encoding, CSV and xlsx."""

import codecs
import csv
import io
import re
import warnings
import zipfile
from collections.abc import Iterable, Iterator
from contextlib import suppress
from itertools import islice
from pathlib import Path
from typing import Any

from rrap_core.model.errors import InputError, unknown
from rrap_core.model.table import HEADER_ROWS, Grid, Table, find_header, read_table, tidy

MAX_BYTES = 5_000_000
MAX_UNPACKED = 20_000_000
MAX_TAGS = 1_000_000  # openpyxl's time goes by these, about three to a cell
MAX_ROWS = 10_000
MAX_COLUMNS = 200
MAX_SHEETS = 100

_MARKS = (  # UTF-32's mark begins like UTF-16's
    ((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE), "utf-32"),
    ((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE), "utf-16"),
    ((codecs.BOM_UTF8,), "utf-8-sig"),
)
_END = "\0"  # a last line of our own, which an unclosed quote swallows


def read_bytes(path: Path) -> bytes:
    """A file's content, unless it is missing or too large."""
    try:
        if path.is_dir():
            raise InputError(f"{path} is a folder; name a file in it")
        if not path.is_file():
            beside = [other.name for other in islice(path.parent.glob(f"*{path.suffix[-5:]}"), 1000)]
            hint = unknown("file", path.name, sorted(beside)).partition(";")[2] if beside else ""
            raise InputError(f"{path}: no such file{';' + hint if 'did you mean' in hint else ''}")
        if path.stat().st_size > MAX_BYTES:
            raise InputError(f"{path} is too large: the limit is {MAX_BYTES // 10**6} MB")
        return path.read_bytes()
    except InputError:
        raise
    except (OSError, ValueError) as error:
        raise InputError(f"{path} cannot be read: {getattr(error, 'strerror', None) or error}") from None


def decode(data: bytes, source: object) -> str:
    """The text in UTF-8, UTF-16, UTF-32 or Windows-1252, with every line ending as a line feed."""
    encodings = [encoding for marks, encoding in _MARKS if data.startswith(marks)][:1]
    if not encodings and b"\0" in data:
        encodings = ["utf-16-le" if data[1::2].count(0) > data[::2].count(0) else "utf-16-be"]
    for encoding in encodings or ["utf-8", "cp1252"]:
        try:
            text = data.decode(encoding)
        except UnicodeDecodeError:
            continue
        if "\0" not in text:
            return re.sub(r"\r+\n|\r", "\n", text.lstrip("\ufeff").rstrip("\x1a"))
    raise InputError(f"{source} is not text in UTF-8, UTF-16 or Windows-1252; save it as UTF-8")


def load_table(path: Path) -> Table:
    """The subsystems in a CSV or xlsx file, which its content tells apart."""
    data = read_bytes(path)
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError(
            f"{path} is an old .xls workbook or has a password; save it as plain .xlsx or as CSV"
        )
    return _workbook_table(data, str(path)) if data.startswith(b"PK\3\4") else _csv_table(data, str(path))


def _grid(rows: Iterable[Iterable[Any]], source: str) -> Iterator[tuple[int, list[Any]]]:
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


def _csv_table(data: bytes, source: str) -> Table:
    text = decode(data, source)

    def rows(delimiter: str) -> Iterator[list[str]]:
        reader = csv.reader(io.StringIO(f"{text}\n{_END}"), delimiter=delimiter, skipinitialspace=True)
        try:
            for number, row in enumerate(reader, 1):
                if row and row[-1].endswith(f"\n{_END}"):
                    raise InputError(f'{source}, row {number}: a quote (") is never closed')
                yield [] if row == [_END] else row
        except csv.Error as error:
            raise InputError(f"{source}, line {reader.line_num}: not a CSV table ({error})") from None

    def score(delimiter: str) -> int:
        head: Grid = []
        with suppress(InputError):  # under the right delimiter it is raised again below
            head.extend(islice(_grid(rows(delimiter), source), HEADER_ROWS))
        return find_header(head)[0]

    delimiter = max(",;\t|", key=score)
    return read_table(list(_grid(rows(delimiter), source)), source, delimiter=delimiter)


def _workbook_table(data: bytes, source: str) -> Table:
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
        warnings.warn(f"{source}: read the sheet {tables[0]!r} and ignored {tables[1:]}", stacklevel=4)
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
            yield sheet.title, _unmerged(list(_grid(rows, source)), sheet)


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
