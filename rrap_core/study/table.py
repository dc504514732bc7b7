"""A DataFrame that shows the digits that a paper prints."""

from collections.abc import Callable, Hashable
from functools import partial
from pathlib import Path
from typing import Any

import pandas as pd

_MOST_ROWS = 200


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
        return self.to_string(line_width=110, **self._shown())

    def _repr_html_(self) -> str:
        table = self.to_html(border=0, classes="tex2jax_ignore mathjax_ignore", **self._shown())
        return f'<div style="overflow-x:auto;white-space:nowrap">{table}</div>'

    def to_latex(self, buf: Any = None, *, caption: str | None = None, **options: Any) -> str | None:
        """The table as LaTeX, with its digits kept and every name escaped.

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
        from rrap_core.views.rendering import latex

        if options:
            usual = {"escape": True, "formatters": self._formatters(), "na_rep": ""}
            return super().to_latex(buf, caption=caption, **usual | options)
        has_labels = self.index.names == [None] and not pd.api.types.is_integer_dtype(self.index)
        text = latex(self.rename_axis("") if has_labels else self, self._formatters(), caption)
        if buf is None:
            return text
        if hasattr(buf, "write"):
            buf.write(text)
        else:
            Path(buf).write_text(text, encoding="utf-8")
        return None


def as_table(frame: pd.DataFrame, formats: dict[str, str]) -> Table:
    table = Table(frame)
    table.attrs["formats"] = formats
    return table
