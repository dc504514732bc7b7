"""Show a notebook's sentences, tables and figures.

Each output has a record in its metadata, from which `collect` and the report take it back.
"""

from __future__ import annotations

import base64
import io
import json
import os
import re
from collections.abc import Collection, Iterator
from pathlib import Path
from textwrap import fill
from typing import TYPE_CHECKING, Any

from rrap_lab.show.rendering import Formats, as_html, caption_html, frame_html, frame_rows, frame_text, latex

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure

RECORD = "rrap"  # its key in an output's metadata
REPORT_VARIABLE = "RRAP_FIGURES_DIR"  # set by `rrap reproduce`: the folder for the figures' files
PLOTLY = "application/vnd.plotly.v1+json"
PLOTLY_CONFIG = {"responsive": True, "displaylogo": False}

_LINE_WIDTH = 100
_LONGEST_STEM = 60
_PRINT_DPI = 200
_PRINT_MARGIN = 0.1  # inches
_TRUE_TYPE = 42  # journals refuse Type 3 fonts


def outputs(notebook: Any) -> list[Any]:
    return [output for cell in notebook["cells"] for output in cell.get("outputs", [])]


def published(notebook: Any) -> Iterator[tuple[Any, Any]]:
    """The record and the data of each named sentence, table and figure of an executed notebook."""
    for output in outputs(notebook):
        if record := output.get("metadata", {}).get(RECORD):
            yield record, output["data"]


def free_stem(name: str, taken: Collection[str]) -> str:
    """A file's name without its suffix, from a name that may hold a user's text or be used twice."""
    plain = re.sub(r"[^\w-]+", "_", name)[:_LONGEST_STEM]
    taken = {stem.casefold() for stem in taken}  # as Windows and macOS compare them
    stem = plain
    copies = 1
    while stem.casefold() in taken:
        copies += 1
        stem = f"{plain}_{copies}"
    return stem


def _show(data: dict[str, Any], metadata: dict[str, Any]) -> None:
    from IPython import get_ipython
    from IPython.display import display

    if get_ipython() is None:
        print(data["text/plain"])
    else:
        display(data, raw=True, metadata=metadata)


def say(text: str, name: str | None = None) -> None:
    """Show sentences that were computed from a run.

    Parameters
    ----------
    text : str
        Plain text, with an empty line between paragraphs. If it is empty, nothing is shown.
    name : str, optional
        Under which `rrap reproduce` takes it into the report, such as "study" or "findings".

    Examples
    --------
    >>> say(f"Half of ten is {10 // 2}.")
    Half of ten is 5.
    """
    paragraphs = [paragraph.strip() for paragraph in text.split("\n\n") if paragraph.strip()]
    if not paragraphs:
        return
    plain = "\n\n".join(fill(paragraph, _LINE_WIDTH, break_on_hyphens=False) for paragraph in paragraphs)
    record = {"kind": "sentences", "name": name, "text": "\n\n".join(paragraphs)}
    _show({"text/html": as_html([*paragraphs]), "text/plain": plain}, {RECORD: record} if name else {})


def table(frame: pd.DataFrame, name: str, formats: Formats | None = None, caption: str | None = None) -> None:
    """Show every row and column of a table, and its index if that is named.

    Parameters
    ----------
    frame
        The table.
    name
        Under which `collect` finds it, with all the columns and digits. `rrap reproduce` writes those to
        `name`.csv, and the table as it is shown to `name`.tex.
    formats
        For a column, ".2f", "{:.2f}" or a function; other floats get six digits. A column mapped to None,
        such as a timing, is not shown.
    caption
        Plain text, shown above it.

    Examples
    --------
    >>> table(results.summary(), "summary", {"gd": ".4f"}, "Means over the runs.")  # doctest: +SKIP
    """
    html = frame_html(frame, formats)
    text = frame_text(frame, formats)
    if caption:
        html = caption_html(caption) + html
        text = f"{caption}\n{text}"
    record = {
        "kind": "tables",
        "name": name,
        "caption": caption,
        # As one text, since a notebook's own JSON has no NaN and no infinity.
        "rows": json.dumps(frame_rows(frame), default=_plain_value, ensure_ascii=False),
    }
    if os.environ.get(REPORT_VARIABLE):
        unnumbered = caption and re.sub(r"^Table \d+[.:] +", "", caption)  # LaTeX gives its own number
        record["latex"] = latex(frame, formats, unnumbered)
    _show({"text/html": html, "text/plain": text}, {RECORD: record})


def _plain_value(value: Any) -> Any:
    import numpy as np
    import pandas as pd

    if value is pd.NA or value is pd.NaT:
        return None
    return value.item() if isinstance(value, np.number | np.bool_) else str(value)


def figure(
    fig: Figure, name: str, caption: str | None = None, alt: str | None = None, live: Any = None
) -> None:
    """Show a figure and close it.

    Parameters
    ----------
    fig
        The Matplotlib figure.
    name
        `rrap reproduce` writes `name`.png and `name`.pdf.
    caption
        Plain text, shown below it.
    alt
        What it shows, for a reader who cannot see it. By default, its caption, or else its titles and axes.
    live
        A Plotly figure of the same, such as `front.explore()`. JupyterLab and the report show it in place
        of `fig`, which remains for GitHub, for print and for a browser without scripts.

    Examples
    --------
    >>> figure(front.plot().figure, "front", "The bridge's front.")  # doctest: +SKIP
    """
    import matplotlib.pyplot as plt

    picture = io.BytesIO()
    fig.savefig(picture, format="png", dpi="figure", bbox_inches="tight", metadata={"Software": None})
    data: dict[str, Any] = {
        "image/png": base64.b64encode(picture.getvalue()).decode(),
        "text/plain": f"<{name}>",
    }
    if live is not None:
        data[PLOTLY] = json.loads(live.to_json()) | {"config": PLOTLY_CONFIG}
    alt = alt or caption or _described(fig, name)
    if folder := os.environ.get(REPORT_VARIABLE):
        name = _save_for_print(fig, name, Path(folder))
    record = {"kind": "figures", "name": name, "caption": caption, "alt": alt}
    _show(data, {"image/png": {"alt": alt}, RECORD: record})
    if caption:
        _show({"text/html": caption_html(caption), "text/plain": caption}, {})
    plt.close(fig)


def _save_for_print(fig: Figure, name: str, folder: Path) -> str:
    """Write it as PNG and as PDF, and give the files' stem."""
    import matplotlib.pyplot as plt

    stem = free_stem(name, [path.stem for path in folder.iterdir()])
    fig.set_layout_engine(None)  # it has been laid out once, which takes longer than to draw it
    frame = fig.get_tightbbox().padded(_PRINT_MARGIN)
    fig.savefig(folder / f"{stem}.png", dpi=_PRINT_DPI, bbox_inches=frame)
    with plt.rc_context({"pdf.fonttype": _TRUE_TYPE}):
        fig.savefig(folder / f"{stem}.pdf", bbox_inches=frame, metadata={"CreationDate": None})
    return stem


def _described(fig: Figure, name: str) -> str:
    parts = [name.replace("_", " ").capitalize(), fig.get_suptitle()]
    for ax in fig.axes:
        parts += [ax.get_title(), " against ".join(filter(None, [ax.get_ylabel(), ax.get_xlabel()]))]
    return "; ".join(" ".join(part.split()) for part in dict.fromkeys(parts) if part)
