"""Results as files: each is written whole or not at all."""

import io
import os
import uuid
from collections.abc import Collection, Iterable, Mapping
from pathlib import Path

import numpy as np
import pandas as pd

from rrap_core.model.design import Design, Front
from rrap_core.model.errors import InputError

TABLE_FORMATS = (".csv", ".xlsx")
PLOT_FORMATS = (".png", ".pdf", ".svg", ".jpg", ".jpeg")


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
                # Left to itself, openpyxl takes "=1+1" for a formula and drops a number's last digit.
                sheet.cell(i, j, str(value)).data_type = "s" if isinstance(value, str) else "n"
        for cell in sheet[1]:
            sheet.column_dimensions[cell.column_letter].width = max(14, len(cell.value) + 2)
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
    """Write every file beside its place, and only then move them in."""
    drafts = {path: path.resolve().with_name(f".{uuid.uuid4().hex}.part") for path in contents}
    try:
        for path, draft in drafts.items():
            draft.write_bytes(contents[path])
            if path.exists():
                path.open("r+b").close()  # fails now if a spreadsheet holds the file open
                draft.chmod(path.stat().st_mode)
        for path, draft in drafts.items():
            draft.replace(path.resolve())
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror}") from None
    finally:
        for draft in drafts.values():
            draft.unlink(missing_ok=True)
