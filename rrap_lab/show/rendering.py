"""Lines and tables, set as text, HTML, LaTeX or CSV. Whatever a user wrote stays text in each."""

from __future__ import annotations

import csv
import html
import io
import re
from collections.abc import Callable, Hashable, Iterable, Mapping
from textwrap import indent
from typing import TYPE_CHECKING, Any

from rrap_core.errors import InputError

if TYPE_CHECKING:
    import pandas as pd

Rows = list[list[str]]  # a table, headings first
Report = list[str | Rows]
Format = str | Callable[[Any], str] | None
Formats = Mapping[Hashable, Format]

_FORMULA = re.compile(r"[=@\t\r]|[+-](?![\d.,e%+-]*$)")  # how text starts if a spreadsheet would run it
_LONGEST_UNBROKEN = 24  # letters in a word
_NO_MATHS = "tex2jax_ignore mathjax_ignore"  # "$5" is no formula


def as_text(report: Report) -> str:
    """For a terminal: lines, and tables in aligned columns between empty lines."""
    text = "\n".join(item if isinstance(item, str) else f"\n{_aligned(item)}\n" for item in report)
    return text.replace("\n\n\n", "\n\n").rstrip()


def _aligned(rows: Rows) -> str:
    import pandas as pd

    frame = pd.DataFrame([row[1:] or [""] for row in rows], index=[row[0] for row in rows])
    with pd.option_context("display.unicode.east_asian_width", True):
        return indent(frame.to_string(header=False), "  ")


def html_text(text: str) -> str:
    """Text that a page or a notebook shows as it was typed."""
    # MathJax looks for a pair of delimiters within one element, and not every viewer heeds the classes below.
    return html.escape(text).replace("$", "<span>$</span>").replace("\\", "<span>\\</span>")


def _html_word(word: str) -> str:
    """A browser would break 2.33e-05 or MOSSO-001 at the hyphen."""
    if "-" in word and len(word) <= _LONGEST_UNBROKEN:
        return f'<span style="white-space:nowrap">{html_text(word)}</span>'
    return html_text(word)


def _html_cell(value: Any) -> str:
    return " ".join(map(_html_word, re.split(r"\s", str(value))))


def as_html(report: Report) -> str:
    """A report's lines and tables, with every name kept as text."""
    import pandas as pd

    parts = []
    for item in report:
        if isinstance(item, str):
            parts.append(f"<p>{html_text(item)}</p>")
        else:
            parts.append(frame_html(pd.DataFrame(item[1:], columns=item[0])))
    return "\n".join([f'<div class="{_NO_MATHS}">', *parts, "</div>"])


def caption_html(caption: str) -> str:
    return f'<p class="caption {_NO_MATHS}">{html_text(caption)}</p>'


def as_no_formula(value: Any) -> Any:
    """Text that a spreadsheet would run gets a leading apostrophe."""
    return f"'{value}" if isinstance(value, str) and _FORMULA.match(value) else value


def csv_bytes(rows: Iterable[Iterable[Any]]) -> bytes:
    """A CSV file with every digit, in which a spreadsheet finds no formula. None and NaN are empty cells.

    Excel needs a byte-order mark to read UTF-8, and other readers trip on one, so ASCII goes without.
    """

    def cell(value: Any) -> Any:
        if isinstance(value, str):
            return as_no_formula(value)
        return "" if value is None or str(value) in ("nan", "<NA>", "NaT") else str(value)

    file = io.StringIO()
    csv.writer(file).writerows(map(cell, row) for row in rows)
    text = file.getvalue()
    return text.encode("ascii" if text.isascii() else "utf-8-sig", "replace")


def _has_named_index(frame: pd.DataFrame) -> bool:
    return any(name is not None for name in frame.index.names)


def _formatted(frame: pd.DataFrame, formats: Formats | None) -> pd.DataFrame:
    """The columns that are to be shown, as text."""
    import pandas as pd

    def text(value: Any, form: Format) -> str:
        if pd.api.types.is_scalar(value) and pd.isna(value):
            return ""
        if callable(form):
            return form(value)
        if not form or isinstance(value, str):
            return f"{value:.6g}" if pd.api.types.is_float(value) else str(value)
        return form.format(value) if "{" in form else format(value, form)

    if not isinstance(frame, pd.DataFrame):
        raise InputError(f"a table must be a DataFrame, not a {type(frame).__name__}")
    formats = {**frame.attrs.get("formats", {}), **(formats or {})}
    texts = {}
    for place, (label, column) in enumerate(frame.items()):
        keys = [label, *reversed(label)] if isinstance(label, tuple) else [label]
        form = next((formats[key] for key in keys if key in formats), "")
        if form is not None:
            texts[place] = [text(value, form) for value in column.astype(object)]
    return pd.DataFrame(texts, index=frame.index).set_axis(frame.columns[list(texts)], axis="columns")


def frame_text(frame: pd.DataFrame, formats: Formats | None = None) -> str:
    """Every row and column of a frame, and its index if that is named. `formats` is as for `latex`."""
    return _formatted(frame, formats).to_string(index=_has_named_index(frame))


def frame_html(frame: pd.DataFrame, formats: Formats | None = None, max_rows: int | None = None) -> str:
    """The same as HTML."""
    shown = _formatted(frame, formats).map(_html_cell).rename(index=_html_cell, columns=_html_cell)
    for axis in ("index", "columns"):
        names = [None if name is None else _html_cell(name) for name in getattr(shown, axis).names]
        shown = shown.rename_axis(names, axis=axis)
    table = shown.to_html(index=_has_named_index(frame), border=0, escape=False, max_rows=max_rows)
    return f'<div class="rrap-table {_NO_MATHS}" style="overflow-x:auto">\n{table}\n</div>'


def frame_rows(frame: pd.DataFrame) -> list[list[Any]]:
    """The headings, with their levels joined into one, and then each row. A named index comes first."""
    labels = [" ".join(map(str, label)).strip() if isinstance(label, tuple) else label for label in frame]
    flat = frame.set_axis(labels, axis=1)
    flat = flat.reset_index(drop=not _has_named_index(frame), allow_duplicates=True)
    return [list(flat.columns), *flat.astype(object).to_numpy().tolist()]


def latex(frame: pd.DataFrame, formats: Formats | None = None, caption: str | None = None) -> str:
    """A table as LaTeX, to paste or `\\input` into a document. It needs no package.

    Parameters
    ----------
    frame
        The table. Its index is shown if it is named.
    formats
        For a column, ".2f", "{:.2f}" or a function; None leaves it out. Other floats get six digits.
        The frame may carry its own, in `frame.attrs["formats"]`.
    caption
        Plain text, like all that the table holds.

    Returns
    -------
    str
        A `table` environment, or several if it is longer than a page. One that is too wide shrinks to fit
        where the document loads `graphicx`. A letter that pdflatex lacks is set as a code, such as [U+6CF5].

    Examples
    --------
    >>> import pandas as pd
    >>> "0.12" in lab.latex(pd.DataFrame({"gap": [0.123]}), {"gap": ".2f"}, "Gaps")
    True
    """
    from rrap_lab.show.tex import best_rows, tex_table

    texts = _formatted(frame, formats)
    marked = [name for name in frame.attrs.get("bold", ()) if name in texts]
    bold = {name: best_rows(frame, name, texts[name]) for name in marked}
    if _has_named_index(frame):
        names = [name or "" for name in frame.index.names]
        texts = texts.reset_index(names=names, col_level=-1, allow_duplicates=True)
    return tex_table(texts.map(str), caption, bold)
