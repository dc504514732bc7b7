"""The xlsx reader."""

import io
import warnings
import zipfile
from collections.abc import Iterator, Mapping
from typing import Any
from xml.etree.ElementTree import Element, fromstring

from rrap_core._plumbing.messages import notice
from rrap_core.errors import InputError
from rrap_lab.parts_lists.grid import MAX_COLUMNS, MAX_ROWS, Formula, Sheet, filled_rows, listed
from rrap_lab.parts_lists.headings import find_header
from rrap_lab.parts_lists.xlsx_archive import contents, is_set, unpacked


def read_workbook(data: bytes, source: str, columns: Mapping[str, str]) -> Sheet:
    """The cells of the first visible sheet that holds a table."""
    try:
        with warnings.catch_warnings(action="ignore"):  # openpyxl's, about styles and extensions
            sheets = dict(_visible_sheets(unpacked(data, source), source))
    except InputError:
        raise
    except Exception as error:  # a damaged workbook fails anywhere in zipfile, the XML parser or openpyxl
        raise InputError(f"{source} is not a sound xlsx workbook ({error}); save it again as .xlsx") from None
    if not sheets:
        raise InputError(f"{source} has no visible sheet that can be read; save it again as .xlsx or as CSV")
    scores = {title: find_header(sheet.grid, columns)[0] for title, sheet in sheets.items()}
    tables = [title for title in sheets if scores[title].complete]
    title = (
        min(tables, key=lambda title: not scores[title].own_keys)
        if tables
        else max(scores, key=scores.__getitem__)
    )
    if len(tables) > 1:
        others = listed(other for other in tables if other != title)
        notice(f"{source}: read the sheet {title!r} and ignored {others}; to read another, hide this one")
    if len(sheets) > 1:
        sheets[title].source = f"{source}, sheet {title!r}"
    return sheets[title]


def _visible_sheets(data: bytes, source: str) -> Iterator[tuple[str, Sheet]]:
    import openpyxl

    archive = zipfile.ZipFile(io.BytesIO(data))
    parts, awaits_calculation = contents(archive, source)
    saved, typed = (
        openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=results, keep_links=False)
        for results in (True, False)
    )
    for worksheet in saved.worksheets:
        if worksheet.sheet_state == "visible":
            sheet = Sheet(source, [], calculated=not awaits_calculation)
            sheet.grid = list(filled_rows(_rows(worksheet, typed[worksheet.title], sheet), source))
            xml = fromstring(archive.read(parts[worksheet.title]))
            _note_hidden(xml, sheet)
            _unmerge(xml, sheet)
            yield worksheet.title, sheet


def _rows(saved: Any, typed: Any, sheet: Sheet) -> Iterator[list[Any]]:
    """A worksheet's values. What else it says of them is noted in `sheet`."""
    saved.reset_dimensions()  # some programs write wrong ones
    typed.reset_dimensions()
    cells = 0
    for number, (results, entries) in enumerate(zip(saved.iter_rows(), typed.iter_rows(), strict=True), 1):
        cells += 1 + len(entries)
        if cells > MAX_ROWS * MAX_COLUMNS:
            raise InputError(
                f"{sheet.source} is too large: the limit is {MAX_ROWS * MAX_COLUMNS:,} cells in a sheet"
            )
        pairs = enumerate(zip(results, entries, strict=True))
        yield [_value(result, entry, (number, column), sheet) for column, (result, entry) in pairs]


def _value(result: Any, entry: Any, place: tuple[int, int], sheet: Sheet) -> Any:
    if entry.data_type == "f":
        if result.value is None and result.data_type == "n":
            return Formula(str(getattr(entry.value, "text", entry.value))[:100])
        if result.value in (0, "0"):
            sheet.zero_formulas.add(place)
        elif result.value is not None:
            sheet.calculated = True
    if result.value is not None and result.has_style:
        if result.data_type == "n":
            sheet.formats[place] = result.number_format
        if result.font.strike:
            sheet.struck.add(place)
    return result.value


def _note_hidden(xml: Element, sheet: Sheet) -> None:
    number = 0
    for row in xml.iterfind("{*}sheetData/{*}row"):
        number = int(float(row.get("r", number + 1)))
        if is_set(row, "hidden") or row.get("ht") in ("0", "0.0"):
            sheet.hidden_rows.add(number)
    for span in xml.iterfind("{*}cols/{*}col"):
        if is_set(span, "hidden"):
            first, last = int(span.attrib["min"]), int(span.attrib["max"])
            sheet.hidden_columns.update(range(max(first - 1, 0), min(last, MAX_COLUMNS)))


def _unmerge(xml: Element, sheet: Sheet) -> None:
    """Give each row the value of a cell that is merged down over it."""
    from openpyxl.utils import range_boundaries

    ends = {}
    for merge in xml.iterfind("{*}mergeCells/{*}mergeCell"):
        left, top, right, bottom = range_boundaries(merge.attrib["ref"])
        if left and top:
            ends[top, left - 1] = bottom
            if right > left:
                sheet.merged_across.add(top)
    merged: dict[int, tuple[int, Any]] = {}
    for number, cells in sheet.grid:
        for column, (top, value) in merged.items():
            if number <= ends[top, column]:
                cells.extend([None] * (column + 1 - len(cells)))
                cells[column] = value
                if (top, column) in sheet.formats:
                    sheet.formats[number, column] = sheet.formats[top, column]
        merged |= {i: (number, cell) for i, cell in enumerate(cells) if (number, i) in ends}
