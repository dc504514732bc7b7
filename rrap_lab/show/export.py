"""Tables and figures as the bytes of a file. None has a timestamp, so equal content gives equal bytes."""

import io
import math
import re
from collections.abc import Collection, Mapping
from numbers import Real
from pathlib import Path
from typing import TYPE_CHECKING, Any
from zipfile import ZIP_DEFLATED, ZipFile, ZipInfo

import numpy as np
import pandas as pd

from rrap_core.errors import InputError
from rrap_core.model.design import Design
from rrap_core.model.front import Front
from rrap_lab.show.rendering import csv_bytes

if TYPE_CHECKING:
    from matplotlib.figure import Figure

PLOT_FORMATS = (".png", ".pdf", ".svg", ".jpg", ".jpeg")
PLOT_INCHES = (6.4, 4.3)
PLOT_DPI = 150
NO_STAMPS: dict[str, dict[str, Any]] = {
    "png": {"Software": None},
    "pdf": {"CreationDate": None},
    "svg": {"Date": None, "Creator": None},
}
ILLEGAL_CHARACTERS = re.compile(r"[\0-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")  # in XML
DATES = re.compile(rb"<dcterms:(created|modified)\b.*?</dcterms:\1>")
# Letters in a workbook's column. Longer text wraps.
NARROWEST = 14
WIDEST = 110
MARGIN = 2


def check_format(path: Path, formats: Collection[str]) -> None:
    if path.suffix.lower() not in formats:
        raise InputError(f"cannot write {path}: its name must end in {' or '.join(formats)}")


def _fill(cell: Any, value: Any) -> None:
    """Left to itself, openpyxl takes "=1+1" for a formula and drops a number's last digit."""
    if isinstance(value, bool | np.bool_):
        cell.value = bool(value)
    elif not (pd.api.types.is_scalar(value) and pd.isna(value)):
        cell.value = ILLEGAL_CHARACTERS.sub("\ufffd", str(value))
        cell.data_type = "n" if isinstance(value, Real) and math.isfinite(value) else "s"


def table_bytes(sheets: Mapping[str, pd.DataFrame], suffix: str) -> bytes:
    """A ".xlsx" workbook of the sheets, or a ".csv" file of the first, with every digit and no index.

    Text stays text, a missing value is an empty cell, and infinity is the text "inf".
    """
    if suffix.lower() == ".csv":
        first = next(iter(sheets.values()))
        return csv_bytes([first.columns, *first.itertuples(index=False)]).replace(b"\r\n", b"\n")
    from openpyxl import Workbook

    workbook = Workbook()
    workbook.remove(workbook.worksheets[0])
    for title, frame in sheets.items():
        _fill_sheet(workbook.create_sheet(title), frame)
    file = io.BytesIO()
    workbook.save(file)
    return _undated(file)


def _fill_sheet(sheet: Any, frame: pd.DataFrame) -> None:
    from openpyxl.styles import Alignment, Font

    sheet.freeze_panes = "A2"
    for i, row in enumerate([frame.columns, *frame.itertuples(index=False)], 1):
        for j, value in enumerate(row, 1):
            _fill(sheet.cell(i, j), value)
    for column in sheet.iter_cols():
        heading = column[0]
        heading.font = Font(bold=True)
        longest = max((len(cell.value) for cell in column if cell.data_type == "s"), default=0)
        width = max(NARROWEST, longest + MARGIN)
        sheet.column_dimensions[heading.column_letter].width = min(width, WIDEST)
        if longest > WIDEST:
            for cell in column:
                cell.alignment = Alignment(wrap_text=True, vertical="top")


def _undated(workbook: io.BytesIO) -> bytes:
    """openpyxl stamps the time on the workbook's properties, and on each member of its archive."""
    file = io.BytesIO()
    with ZipFile(workbook) as dated, ZipFile(file, "w") as undated:
        for name in dated.namelist():
            content = dated.read(name)
            if name == "docProps/core.xml":
                content = DATES.sub(b"", content)
            undated.writestr(ZipInfo(name), content, ZIP_DEFLATED)
    return file.getvalue()


def figure_bytes(figure: "Figure", suffix: str, **options: Any) -> bytes:
    """A figure in one of the PLOT_FORMATS, with no date and no random ids. `options` go to `savefig`."""
    import matplotlib

    kind = suffix.lower().removeprefix(".")
    file = io.BytesIO()
    with matplotlib.rc_context({"svg.hashsalt": "rrap"}):
        figure.savefig(file, format=kind, metadata=NO_STAMPS.get(kind), **options)
    return file.getvalue()


def plot_bytes(front: Front, design: Design | None, suffix: str) -> bytes:
    """The front as a picture, with the design marked if there is one. It needs no display."""
    from rrap_lab.show.fronts import front_figure

    return figure_bytes(front_figure(front, design, PLOT_INCHES), suffix, dpi=PLOT_DPI)
