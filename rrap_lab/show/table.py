"""A DataFrame that shows the digits that a paper prints."""

from collections.abc import Callable, Hashable, Sequence
from functools import partial
from itertools import pairwise
from pathlib import Path
from typing import Any

import pandas as pd

_MOST_ROWS, _MOST_COLUMNS = 200, 10


def _text(form: str, value: Any) -> str:
    return format(value, form) if isinstance(value, float) else str(value)


class Table(pd.DataFrame):
    """A DataFrame that is shown by its `attrs["formats"]`, and otherwise to twelve digits."""

    @property
    def _constructor(self) -> type:
        return Table

    def _formatters(self) -> dict[Hashable, Callable[[Any], str]]:
        return {
            name: partial(_text, self.attrs.get("formats", {}).get(name, ".12g")) for name in self.columns
        }

    def _shown(self) -> dict[str, Any]:
        return {"formatters": self._formatters(), "float_format": "{:.12g}".format, "max_rows": _MOST_ROWS}

    def __repr__(self) -> str:
        return self.to_string(line_width=110, max_colwidth=105, **self._shown())

    def _repr_html_(self) -> str:
        table = self.to_html(border=0, classes="tex2jax_ignore mathjax_ignore", **self._shown())
        return f'<div style="overflow-x:auto;white-space:nowrap">{table}</div>'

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

        Parameters
        ----------
        buf : path or file, optional
            Where to write it.
        caption : str, optional
            Plain text.
        **options
            Any other of pandas' options has pandas set the table, which then needs the package booktabs.

        Returns
        -------
        str or None
            The text, unless it was written.
        """
        from rrap_lab.show.rendering import latex

        if options:
            usual = {"escape": True, "formatters": self._formatters(), "na_rep": ""}
            return super().to_latex(buf, caption=caption, **usual | options)
        has_labels = self.index.names == [None] and not pd.api.types.is_integer_dtype(self.index)
        pieces = (self.rename_axis("") if has_labels else self)._pieces()
        captions = [caption] + [caption and f"{caption} (continued)"] * (len(pieces) - 1)
        text = "\n".join(map(latex, pieces, [self._formatters()] * len(pieces), captions))
        if buf is None:
            return text
        if hasattr(buf, "write"):
            buf.write(text)
        else:
            Path(buf).write_text(text, encoding="utf-8")
        return None


def as_table(frame: pd.DataFrame, formats: dict[str, str], cuts: Sequence[str] = ()) -> Table:
    table = Table(frame)
    table.attrs = {"formats": formats, "cuts": list(cuts)}
    return table
