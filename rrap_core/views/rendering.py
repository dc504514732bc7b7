"""Lines and tables of text, set for a terminal or as HTML."""

import html
import unicodedata

Rows = list[list[str]]  # a table, headings first
Report = list[str | Rows]


def as_text(report: Report) -> str:
    """For a terminal: lines, and tables in aligned columns between empty lines."""
    text = "\n".join(item if isinstance(item, str) else f"\n{_aligned(item)}\n" for item in report)
    return text.replace("\n\n\n", "\n\n").rstrip()


def _width(text: str) -> int:
    return sum(2 if unicodedata.east_asian_width(c) in "WF" else not unicodedata.combining(c) for c in text)


def _aligned(rows: Rows) -> str:
    widths = [max(map(_width, column)) for column in zip(*rows, strict=True)]
    lines = []
    for row in rows:
        gaps = [" " * (width - _width(cell)) for cell, width in zip(row, widths, strict=True)]
        lines.append("  ".join(["", row[0] + gaps[0], *map(str.__add__, gaps[1:], row[1:])]))
    return "\n".join(lines)


def _escaped(text: str) -> str:
    # MathJax looks for a pair of delimiters within one element, and not every viewer heeds the classes below.
    return html.escape(text).replace("$", "<span>$</span>").replace("\\", "<span>\\</span>")


def as_html(report: Report) -> str:
    """A report's lines and tables, with every name kept as text."""
    parts = []
    for item in report:
        if isinstance(item, str):
            parts.append(f"<p>{_escaped(item)}</p>")
        else:
            head = "".join(f"<th>{_escaped(cell)}</th>" for cell in item[0])
            rows = ("".join(f"<td>{_escaped(cell)}</td>" for cell in row) for row in item[1:])
            body = "".join(f"<tr>{row}</tr>\n" for row in rows)
            parts.append(f"<table>\n<thead><tr>{head}</tr></thead>\n<tbody>\n{body}</tbody>\n</table>")
    return "\n".join(['<div class="tex2jax_ignore mathjax_ignore">', *parts, "</div>"])
