"""How problems, fronts and designs show in a notebook."""

import html

from rrap_core.model.design import Design, Front
from rrap_core.model.problem import Problem
from rrap_core.views.report import Report, design_report, front_report, problem_report, problem_summary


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


def problem_html(problem: Problem) -> str:
    return as_html(problem_report(problem))


def front_html(front: Front) -> str:
    return as_html([problem_summary(front.problem), *front_report(front)])


def design_html(design: Design) -> str:
    return as_html(design_report(design))
