"""Results as files: each is written whole or not at all."""

import io
import math
import os
import re
from collections.abc import Collection, Iterable, Mapping
from numbers import Real
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from rrap_core._plumbing.errors import InputError
from rrap_core._plumbing.writing import write_whole
from rrap_core.model.design import Design
from rrap_core.model.front import Front

TABLE_FORMATS = (".csv", ".xlsx")
PLOT_FORMATS = (".png", ".pdf", ".svg", ".jpg", ".jpeg")
ILLEGAL_CHARACTERS = re.compile(r"[\0-\x08\x0b\x0c\x0e-\x1f]")  # in XML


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


def design_frame(design: Design) -> pd.DataFrame:
    """A feasible design as one row of a front's table."""
    return Front(design.problem, np.array([design.n]), np.array([design.r]), "").to_frame()


def _fill(cell: Any, value: Any) -> None:
    """Left to itself, openpyxl takes "=1+1" for a formula and drops a number's last digit."""
    if isinstance(value, bool | np.bool_):
        cell.value = bool(value)
    elif not (pd.api.types.is_scalar(value) and pd.isna(value)):
        cell.value = ILLEGAL_CHARACTERS.sub("\ufffd", str(value))
        cell.data_type = "n" if isinstance(value, Real) and math.isfinite(value) else "s"


def table_bytes(sheets: Mapping[str, pd.DataFrame], suffix: str) -> bytes:
    """A workbook of all the sheets, or a CSV file of the first, at full precision."""
    if suffix.lower() == ".csv":
        return next(iter(sheets.values())).to_csv(index=False, lineterminator="\n").encode("utf-8")
    from openpyxl import Workbook

    workbook, file = Workbook(), io.BytesIO()
    workbook.remove(workbook.worksheets[0])
    for title, frame in sheets.items():
        sheet = workbook.create_sheet(title)
        sheet.freeze_panes = "A2"
        for i, row in enumerate([frame.columns, *frame.itertuples(index=False)], 1):
            for j, value in enumerate(row, 1):
                _fill(sheet.cell(i, j), value)
        for cell in sheet[1]:
            sheet.column_dimensions[cell.column_letter].width = max(14, len(str(cell.value)) + 2)
    workbook.save(file)
    return file.getvalue()


def plot_bytes(front: Front, design: Design | None, suffix: str) -> bytes:
    """The front as a picture, with the design marked if there is one. It needs no display."""
    from matplotlib.figure import Figure

    from rrap_core.views.fronts import plot_choice, plot_front

    figure, file = Figure(figsize=(6.4, 4.3), layout="constrained"), io.BytesIO()
    ax = plot_choice(front, design, figure.subplots()) if design else plot_front(front, figure.subplots())
    ax.grid(alpha=0.3)
    figure.savefig(file, format=suffix[1:].lower(), dpi=150)
    return file.getvalue()


def write_files(contents: Mapping[Path, bytes]) -> None:
    """Write all the files, or none."""
    try:
        write_whole(contents)
    except OSError as error:
        raise InputError(f"cannot write {error.filename}: {error.strerror}") from None
