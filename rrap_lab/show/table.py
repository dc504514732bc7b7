"""A DataFrame that shows the digits that a paper prints."""

from collections.abc import Callable, Hashable, Sequence
from functools import partial
from itertools import pairwise
from pathlib import Path
from typing import Any

import pandas as pd

from rrap_core._plumbing.messages import remark
from rrap_lab.show.rendering import as_no_formula, frame_html, latex
from rrap_lab.show.tex import best_rows, tex_text
from rrap_lab.show.writing import write_files

_MOST_ROWS = 200
_MOST_COLUMNS = 10


def _text(form: str, value: Any) -> str:
    return format(value, form) if isinstance(value, float) else str(value)


class _Best(float):
    """A value to set in bold. pandas tells a formatter nothing of a cell but its value."""


class FormattedFrame(pd.DataFrame):
    """A DataFrame that is shown by its `attrs["formats"]`, and otherwise to twelve digits."""

    @property
    def _constructor(self) -> type:
        return FormattedFrame

    def _formatters(self) -> dict[Hashable, Callable[[Any], str]]:
        return {
            name: partial(_text, self.attrs.get("formats", {}).get(name, ".12g")) for name in self.columns
        }

    def _labelled(self) -> "FormattedFrame":
        """With its index named, and so shown, unless that only counts the rows."""
        has_labels = self.index.names == [None] and not pd.api.types.is_integer_dtype(self.index)
        return self.rename_axis("") if has_labels else self

    def __repr__(self) -> str:
        digits = {"formatters": self._formatters(), "float_format": "{:.12g}".format}
        return self.to_string(line_width=110, max_colwidth=105, max_rows=_MOST_ROWS, **digits)

    def _repr_html_(self) -> str:
        table = frame_html(self._labelled(), self._formatters(), _MOST_ROWS)
        return f'<div style="white-space:nowrap">{table}</div>'

    def _pieces(self) -> list[pd.DataFrame]:
        """It whole, or cut before each column of `attrs["cuts"]` if it is too wide for a page."""
        cuts = [place for place, name in enumerate(self.columns) if name in self.attrs.get("cuts", ())]
        if len(self.columns) <= _MOST_COLUMNS or not cuts:
            return [self]
        keys = [name for name in ("problem", "algorithm") if name in self]
        groups = [self.columns[start:stop] for start, stop in pairwise([0, *cuts, None])]
        groups = [[name for name in group if name not in keys] for group in groups]
        return [self[keys + group] for group in groups if group]

    def to_latex(self, buf: Any = None, *, caption: str | None = None, **options: Any) -> str | None:
        """The table as LaTeX, with its digits kept and every name escaped. A wide one is set as several.

        It is written to `buf`, a path or a file, or else returned. `caption` is plain text. With any other
        of pandas' options, pandas sets the table, which then needs the package booktabs. In each column of
        `attrs["bold"]`, a problem's best value is bold.
        """
        if options:
            text = self._latex_by_pandas(caption, options)
        else:
            first, *rest = self._labelled()._pieces()
            continued = f"{caption} (continued)" if caption else None
            texts = [latex(first, self._formatters(), caption)]
            texts += [latex(piece, self._formatters(), continued) for piece in rest]
            text = "\n".join(texts)
        if buf is None:
            return text
        if hasattr(buf, "write"):
            buf.write(text)
        else:
            written = write_files({Path(buf).expanduser(): text.encode(options.get("encoding") or "utf-8")})
            if written.kept:
                remark(str(written))
        return None

    def _latex_by_pandas(self, caption: Any, options: dict[str, Any]) -> str:
        """Its `escape` covers cells of text, but neither the caption nor what a formatter gives."""
        escape = tex_text if options.get("escape", True) else str

        def cell(form: Callable[[Any], str], value: Any) -> str:
            if isinstance(value, str):
                return value
            text = escape(form(value))
            return rf"\textbf{{{text}}}" if isinstance(value, _Best) else text

        formatters = {name: partial(cell, form) for name, form in self._formatters().items()}
        if caption:
            caption = escape(caption) if isinstance(caption, str) else tuple(map(escape, caption))
        usual = {"escape": True, "formatters": formatters, "na_rep": ""}
        marked = pd.DataFrame(self) if "formatters" in options else self._with_best_marked()
        return marked.to_latex(caption=caption, **usual | options)

    def _with_best_marked(self) -> pd.DataFrame:
        marked = pd.DataFrame(self, copy=True)
        for name in self.columns.intersection(list(self.attrs.get("bold", ()))):
            is_best = best_rows(self, name, map(self._formatters()[name], self[name]))
            values = [
                _Best(value) if best else value for value, best in zip(self[name], is_best, strict=True)
            ]
            marked[name] = pd.Series(values, self.index, dtype=object)
        return marked

    def to_csv(self, *arguments: Any, **options: Any) -> str | None:
        """As pandas writes it, but a spreadsheet finds no formula in a name."""
        plain = pd.DataFrame(self).rename(index=as_no_formula, columns=as_no_formula)
        for place, (_, column) in enumerate(self.items()):
            if column.dtype.kind == "O":
                plain.isetitem(place, pd.array([as_no_formula(cell) for cell in column], dtype=object))
        return plain.to_csv(*arguments, **options)


def as_table(frame: pd.DataFrame, formats: dict[str, str], cuts: Sequence[str] = ()) -> FormattedFrame:
    table = FormattedFrame(frame)
    table.attrs = {"formats": formats, "cuts": list(cuts)}
    return table
