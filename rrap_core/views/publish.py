"""Show a notebook's tables and figures, and write them to files when `rrap reproduce` is running."""

from __future__ import annotations

import base64
import io
import os
import re
from collections.abc import Callable, Hashable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd

from rrap_core._plumbing.errors import InputError

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from rrap_core.study.results import Results

OUTPUT_VARIABLE = "RRAP_PUBLISH_DIR"
Format = str | Callable[[Any], str] | None

_FORMULA = re.compile(r"[=@\t\r]|[+-](?![\d.,e%+-]*$)")  # how text starts if a spreadsheet would run it


def _file(kind: str, name: str, suffix: str) -> Path | None:
    if not os.environ.get(OUTPUT_VARIABLE):
        return None
    folder = Path(os.environ[OUTPUT_VARIABLE], kind)
    folder.mkdir(parents=True, exist_ok=True)
    stem = re.sub(r"[^\w-]+", "_", name)[:60]  # a name may hold a user's text
    path, copy = folder / f"{stem}{suffix}", 1
    while path.exists():
        copy += 1
        path = folder / f"{stem}_{copy}{suffix}"
    return path


def _cell_text(value: Any, form: Format) -> str:
    if pd.api.types.is_scalar(value) and pd.isna(value):
        return ""
    if callable(form):
        return form(value)
    if not form or isinstance(value, str):
        return f"{value:.6g}" if pd.api.types.is_float(value) else str(value)
    return form.format(value) if "{" in form else format(value, form)


def _has_named_index(frame: pd.DataFrame) -> bool:
    return any(name is not None for name in frame.index.names)


def _views(frame: pd.DataFrame, formats: Mapping[Hashable, Format]) -> dict[str, str]:
    texts = {}
    for place, (label, column) in enumerate(frame.items()):
        keys = [label, *reversed(label)] if isinstance(label, tuple) else [label]
        form = next((formats[key] for key in keys if key in formats), "")
        if form is not None:
            texts[place] = [_cell_text(value, form) for value in column.astype(object)]
    shown = pd.DataFrame(texts, index=frame.index).set_axis(frame.columns[list(texts)], axis="columns")
    index = _has_named_index(frame)
    html = shown.to_html(index=index, border=0, classes="tex2jax_ignore mathjax_ignore")  # "$5" is no formula
    return {"text/html": html, "text/plain": shown.to_string(index=index)}


def _as_text(value: Any) -> Any:
    return f"'{value}" if isinstance(value, str) and _FORMULA.match(value) else value


def table(frame: pd.DataFrame, name: str, formats: Mapping[Hashable, Format] | None = None) -> None:
    """Show every row and column of a table, and its index if that is named.

    `formats` maps a column to ".2f", "{:.2f}" or a function; other floats get six digits. A column mapped to
    None, such as a timing, is not shown. The file `name`.csv has all the columns and all the digits.
    """
    from IPython.display import display

    if not isinstance(frame, pd.DataFrame):
        raise InputError(f"table takes a DataFrame, not a {type(frame).__name__}")
    display(_views(frame, formats or {}), raw=True)
    if path := _file("tables", name, ".csv"):
        flat = frame.set_axis(
            [" ".join(map(str, label)).strip() if isinstance(label, tuple) else label for label in frame],
            axis=1,
        )
        flat = flat.reset_index(drop=not _has_named_index(frame), allow_duplicates=True)
        cells = [[_as_text(value) for value in row] for row in flat.astype(object).to_numpy()]
        header = [_as_text(label) for label in flat]
        pd.DataFrame(cells, columns=header, dtype=object).to_csv(path, index=False, encoding="utf-8")


def figure(fig: Figure, name: str) -> None:
    """Show a figure and close it. The files are `name`.png and `name`.pdf."""
    import matplotlib.pyplot as plt
    from IPython.display import display

    picture = io.BytesIO()
    fig.savefig(picture, format="png", dpi="figure", bbox_inches="tight", metadata={"Software": None})
    display({"image/png": base64.b64encode(picture.getvalue()).decode(), "text/plain": f"<{name}>"}, raw=True)
    if path := _file("figures", name, ".png"):
        fig.savefig(path, dpi=200, bbox_inches="tight")
        with plt.rc_context({"pdf.fonttype": 42}):  # journals refuse Type 3 fonts
            fig.savefig(path.with_suffix(".pdf"), bbox_inches="tight", metadata={"CreationDate": None})
    plt.close(fig)


def results_html(results: Results) -> str:
    """The summary of an experiment, without its timings, under a line that gives its scale."""
    scale = f"{results.runs} runs of {results.population} solutions and {results.generations} generations"
    formats: dict[Hashable, Format] = {"gd": ".4g", "gd_table5": ".4g", "sp": ".4g", "cpu_seconds": None}
    return f"<p>{scale}, seed {results.seed}</p>\n{_views(results.summary(), formats)['text/html']}"
