"""The xlsx reader."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from typing import Any

from openpyxl.cell.read_only import ReadOnlyCell
from openpyxl.cell.rich_text import TextBlock
from openpyxl.reader.excel import ExcelReader
from openpyxl.styles.stylesheet import apply_stylesheet
from openpyxl.utils.escape import unescape
from openpyxl.worksheet._reader import WorkSheetParser

from rrap_core.errors import InputError
from rrap_lab.parts_lists.sheet import Formula, Sheet, Sought, filled_rows
from rrap_lab.parts_lists.units import LEVEL, RAISED

MAX_UNPACKED = 20_000_000
MAX_TAGS = 1_000_000  # openpyxl's time goes by these, about three to a cell
MAX_SHEETS = 100
_FORMULA_SHOWN = 100  # characters

# Strict Open XML is the same format under other namespaces.
_STRICT = re.compile(rb"purl\.oclc\.org/ooxml/(spreadsheetml|officeDocument)/(main|relationships)")
_SHIFTS = {
    "superscript": str.maketrans(LEVEL + "−–", RAISED + "⁻⁻"),
    "subscript": str.maketrans("0123456789", "₀₁₂₃₄₅₆₇₈₉"),
}


def read_workbook(data: bytes, source: str, sought: Sought) -> Sheet:
    """The cells of the visible sheet that holds the table."""
    try:
        with warnings.catch_warnings(action="ignore"):  # openpyxl's, about styles and extensions
            sheets = dict(_visible_sheets(_unpacked(data, source), source, sought))
    except InputError:
        raise
    except Exception as error:  # a damaged workbook fails anywhere in zipfile, the XML parser or openpyxl
        raise InputError(f"{source} is not a sound xlsx workbook ({error}); save it again as .xlsx") from None
    if not sheets:
        raise InputError(f"{source} has no visible sheet that can be read; save it again as .xlsx or as CSV")
    scores = {title: sought.header_in(sheet.grid)[0] for title, sheet in sheets.items()}
    title = max(scores, key=scores.__getitem__)
    sheet = sheets[title]
    sheet.other_tables = [other for other in sheets if other != title and scores[other].complete]
    if len(sheets) > 1:
        sheet.source = f"{source}, sheet {title!r}"
    return sheet


def _unpacked(data: bytes, source: str) -> io.BytesIO:
    """The same archive without compression, so that nothing in it can outgrow the size it declares."""
    plain = io.BytesIO()
    size = tags = 0
    with zipfile.ZipFile(io.BytesIO(data)) as archive, zipfile.ZipFile(plain, "w") as copy:
        for member in archive.infolist():
            if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
                raise zipfile.BadZipFile("unusual compression")
            content = archive.open(member).read(MAX_UNPACKED + 1)
            size += len(content)
            tags += content.count(b"<")
            if size > MAX_UNPACKED or tags > MAX_TAGS:
                limit = f"the limit is {MAX_UNPACKED // 10**6} MB and {MAX_TAGS:,} XML tags"
                raise InputError(f"{source} is too large unpacked: {limit}; save the table's sheet alone")
            copy.writestr(member.filename, _STRICT.sub(rb"schemas.openxmlformats.org/\1/2006/\2", content))
    return plain


def _visible_sheets(archive: io.BytesIO, source: str, sought: Sought) -> Iterator[tuple[str, Sheet]]:
    """In `load_workbook`'s steps. It would make every cell of a merged range, or else skip what is hidden."""
    reader = ExcelReader(archive, keep_links=False, rich_text=True)
    reader.read_manifest()
    reader.read_strings()
    reader.read_workbook()
    apply_stylesheet(reader.archive, reader.wb)
    found = [(tab, link.target) for tab, link in reader.parser.find_sheets()]
    if len(found) > min(len({part for _, part in found}), MAX_SHEETS):  # a shared part escapes MAX_UNPACKED
        raise InputError(f"{source} has too many sheets: the limit is {MAX_SHEETS}, each stored once")
    settings = reader.archive.read(reader.parser.workbook_part_name)  # openpyxl takes an absent one as true
    is_calculated = not re.search(rb'fullCalcOnLoad="(1|true)"', settings)
    for tab, part in found:
        if tab.state == "visible" and part in reader.valid_files:
            sheet = Sheet(source, [])
            _read_cells(reader, part, sheet, sought, is_calculated)
            yield tab.name, sheet


def _read_cells(reader: ExcelReader, part: str, sheet: Sheet, sought: Sought, is_calculated: bool) -> None:
    book = reader.wb
    styled = book.create_sheet()  # a cell finds its style through a sheet
    dates = book.epoch, book._date_formats, book._timedelta_formats
    saved, typed = (
        WorkSheetParser(reader.archive.open(part), reader.shared_strings, results, *dates, rich_text=True)
        for results in (True, False)
    )

    formulas: dict[tuple[int, int], Any] = {}  # by row and column, the saved result

    def rows() -> Iterator[tuple[int, list[Any]]]:
        for (number, results), (_, entries) in zip(saved.parse(), typed.parse(), strict=True):
            values = {
                result["column"]: _value(ReadOnlyCell(styled, **result), entry, sheet, formulas)
                for result, entry in zip(results, entries, strict=True)
                if entry["value"] is not None
            }
            yield number, [values.get(column + 1) for column in range(max(values, default=0))]

    sheet.grid = list(filled_rows(rows(), sheet.source, sought))
    if not is_calculated and all(result in (0, "0") for result in formulas.values()):
        cells = dict(sheet.grid)  # a program that writes formulas cannot work them out, and saves 0 for each
        for number, column in formulas:
            cells[number][column] = Formula("=...")
    for number, row in saved.row_dimensions.items():
        if row.get("hidden") in ("1", "true") or row.get("ht") in ("0", "0.0"):
            sheet.hidden_rows.add(int(number))
    for span in saved.column_dimensions.values():
        if span.get("hidden") in ("1", "true"):
            last = min(int(span["max"]), sought.max_columns)
            sheet.hidden_columns.update(range(int(span["min"]) - 1, last))
    _unmerge(saved.merged_cells.mergeCell if saved.merged_cells else [], sheet)


def _value(
    result: ReadOnlyCell, entry: dict[str, Any], sheet: Sheet, formulas: dict[tuple[int, int], Any]
) -> Any:
    """A cell's value. What else the workbook says of it is noted in `sheet` and `formulas`."""
    value = result.value
    place = (result.row, result.column - 1)
    if entry["data_type"] == "f":
        if value is None and result.data_type == "n":
            return Formula(str(getattr(entry["value"], "text", entry["value"]))[:_FORMULA_SHOWN])
        if value is not None:
            formulas[place] = value
    if result.has_style and result.data_type == "n":
        sheet.formats[place] = result.number_format
    is_struck = result.has_style and result.font.strike
    if isinstance(value, list):  # runs of text, of which those with no font of their own have the cell's
        standing = [
            run for run in value if not (run.font.strike if isinstance(run, TextBlock) else is_struck)
        ]
        is_struck = not _joined(standing).strip()
        value = _joined(value if is_struck else standing)
    if is_struck:
        sheet.struck.add(place)
    return unescape(value) if isinstance(value, str) else value


def _joined(runs: list[str | TextBlock]) -> str:
    """Spell out the digits that are raised or lowered beside others, or 10 with a raised 5 is read as 105."""
    texts = ["", *map(str, runs), ""]
    for i, run in enumerate(runs, 1):
        if isinstance(run, TextBlock) and (texts[i - 1][-1:].isdigit() or texts[i + 1][:1].isdigit()):
            texts[i] = texts[i].translate(_SHIFTS.get(run.font.vertAlign, {}))
    return "".join(texts)


def _unmerge(ranges: list[Any], sheet: Sheet) -> None:
    """Give each row the value of a cell that is merged down over it."""
    ends = {(span.min_row, span.min_col - 1): span.max_row for span in ranges}
    sheet.merged_across = {span.min_row for span in ranges if span.max_col > span.min_col}
    merged: dict[int, tuple[int, Any]] = {}
    for number, cells in sheet.grid:
        for column, (top, value) in merged.items():
            if number <= ends[top, column]:
                cells.extend([None] * (column + 1 - len(cells)))
                cells[column] = value
                if (top, column) in sheet.formats:
                    sheet.formats[number, column] = sheet.formats[top, column]
        merged |= {i: (number, cell) for i, cell in enumerate(cells) if (number, i) in ends}
