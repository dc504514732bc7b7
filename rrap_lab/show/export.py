"""Results as files: each is written whole or not at all."""

import io
import math
import os
import re
import tempfile
from collections.abc import Collection, Iterable, Mapping
from numbers import Real
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from rrap_core.errors import InputError
from rrap_core.model.design import Design
from rrap_core.model.designs import Designs
from rrap_core.model.front import Front
from rrap_lab.show.columns import frame_of
from rrap_lab.show.rendering import csv_bytes
from rrap_lab.show.writing import write_whole

PLOT_FORMATS = (".png", ".pdf", ".svg", ".jpg", ".jpeg")
ILLEGAL_CHARACTERS = re.compile(r"[\0-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")  # in XML
WIDEST = 110  # letters in a workbook's column; longer text wraps


def check_output(path: Path, formats: Collection[str], inputs: Iterable[Path]) -> None:
    """Refuse, before any work, a file that cannot or must not be written."""
    if path.suffix.lower() not in formats:
        raise InputError(f"cannot write {path}: its name must end in {' or '.join(formats)}")
    if not path.parent.is_dir():
        raise InputError(f"cannot write {path}: there is no folder {path.parent}")
    if path.exists() and any(map(path.samefile, inputs)):
        raise InputError(f"cannot write {path}: the problem is read from it; choose another name")
    if path.exists() and not (path.is_file() and os.access(path, os.W_OK)):
        raise InputError(f"cannot write {path}: it is {'read-only' if path.is_file() else 'not a file'}")
    try:
        tempfile.TemporaryFile(dir=os.path.dirname(os.path.realpath(path))).close()
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror}") from None


def design_frame(design: Design) -> pd.DataFrame:
    """A design as one row of a front's table."""
    return frame_of(Designs.of([design]))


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
    from openpyxl.styles import Alignment, Font

    workbook, file = Workbook(), io.BytesIO()
    workbook.remove(workbook.worksheets[0])
    for title, frame in sheets.items():
        sheet = workbook.create_sheet(title)
        sheet.freeze_panes = "A2"
        for i, row in enumerate([frame.columns, *frame.itertuples(index=False)], 1):
            for j, value in enumerate(row, 1):
                _fill(sheet.cell(i, j), value)
        for column in sheet.iter_cols():
            column[0].font = Font(bold=True)
            longest = max((len(cell.value) for cell in column if cell.data_type == "s"), default=0)
            sheet.column_dimensions[column[0].column_letter].width = min(max(14, longest + 2), WIDEST)
            for cell in column if longest > WIDEST else ():
                cell.alignment = Alignment(wrap_text=True, vertical="top")
    workbook.save(file)
    return file.getvalue()


def plot_bytes(front: Front, design: Design | None, suffix: str) -> bytes:
    """The front as a picture, with the design marked if there is one. It needs no display."""
    from rrap_lab.show.fronts import front_figure

    file = io.BytesIO()
    front_figure(front, design, (6.4, 4.3)).savefig(file, format=suffix[1:].lower(), dpi=150)
    return file.getvalue()


def write_files(contents: Mapping[Path, bytes]) -> None:
    """Write all the files, or none."""
    try:
        write_whole(contents)
    except OSError as error:
        raise InputError(f"cannot write {error.filename}: {error.strerror}") from None
