"""An answer as one page, to read on a screen or to print and sign."""

import base64
import io
from pathlib import Path
from typing import Any, NamedTuple

from jinja2 import Environment, FileSystemLoader, StrictUndefined
from matplotlib import rc_context
from matplotlib.figure import Figure

from rrap_core import __version__
from rrap_core.model.problem import Problem
from rrap_core.model.unit import HOURS
from rrap_lab.design import sections, summaries
from rrap_lab.design.answer import Answer
from rrap_lab.show.blocks import ROW, Blocks, part_lines
from rrap_lab.show.fronts import front_figure
from rrap_lab.show.numbers import duration
from rrap_lab.show.rendering import Rows
from rrap_lab.show.style import plain_label

PHONE = 3.7  # inches that a picture may take there
_NAMES = ("subsystem", "part", "part number")
_ORDER = ("units", "kept", "bought", "unit price", "cost")
_TEMPLATES = Environment(
    loader=FileSystemLoader(Path(__file__).parent),
    autoescape=True,
    undefined=StrictUndefined,
    trim_blocks=True,
)


class Picture(NamedTuple):
    source: str
    inches: float


def _picture(figure: Figure) -> Picture:
    """Letters are drawn as shapes, so the reader needs none of our fonts."""
    file = io.BytesIO()
    with rc_context({"svg.fonttype": "path", "svg.hashsalt": "rrap"}):
        figure.savefig(file, format="svg", metadata={"Date": None, "Creator": None})
    source = f"data:image/svg+xml;base64,{base64.b64encode(file.getvalue()).decode()}"
    return Picture(source, round(figure.get_figwidth(), 2))


def _diagram(answer: Answer, width: float) -> Picture:
    designs = [answer.design] if answer.has_question else []
    blocks = Blocks(answer.problem, answer.has_question, part_lines=part_lines(designs), width=width)
    for design in designs:
        blocks.show(design)
    return _picture(blocks.figure)


def _chart(answer: Answer, width: float) -> Figure:
    front = answer.front
    figure = front_figure(front, answer.design if answer.has_question else None, (width, 3.0))
    ax = figure.axes[0]
    ax.set_title("")
    if front.minimise[0] == "cost" and front.problem.currency:
        ax.set_xlabel(plain_label(f"cost ({front.problem.currency})"))
    if answer.has_question and len(front.minimise) == 1:
        ax.legend(ax.lines[-1:], ["this design"], frameon=False)
        far = front.unreliability < 1e-4 * answer.design.unreliability
        if far.any() and ax.get_yscale() == "log":  # or nines that nobody asked for squeeze it into a corner
            spent_there = front.use[front.minimise[0]][far.argmax()]
            ax.set_ylim(front.unreliability[far.argmax()] / 3 or None, min(1.0, 3 * front.unreliability[0]))
            ax.set_xlim(right=1.05 * spent_there or None)
    return figure


def _trade_off(answer: Answer) -> tuple[Picture, Picture, str]:
    wide, caption = (
        _chart(answer, 6.4),
        f"Each dot is the best design found for its {' and '.join(answer.minimise)}.",
    )
    if wide.axes[0].get_yscale() == "log":
        caption += " Lower is better, and each factor of ten is one more nine."
    return _picture(wide), _picture(_chart(answer, PHONE)), caption


def _summary(problem: Problem) -> str:
    size = summaries.counted(len(problem.names), "subsystem")
    if problem.measure == "availability":
        return f"A system of {size}, whose units are repaired when they fail."
    span = duration(problem.mission_time * HOURS[problem.time_unit])
    return f"A system of {size}, which must run for {span} with no repair."


def _columns(records: list[dict[str, str]], headings: dict[str, str]) -> Rows:
    """Some of the bill's columns under new headings, after one that names the part."""
    names = [", ".join(filter(None, map(record.get, _NAMES))) for record in records]
    rows = [[name, *(record[key] for key in headings)] for name, record in zip(names, records, strict=True)]
    return [["item", *headings.values()], *rows]


def _about_the_design(answer: Answer) -> dict[str, Any]:
    """The bill is split in two, so that the order alone fits a phone."""
    records = summaries.bill_records(answer.design, answer.bill)
    currency = f" ({answer.problem.currency})" if answer.problem.currency else ""
    counts = {"kept": "keep", "bought": "buy"} if "kept" in records[0] else {"units": "buy"}
    prices = {key: key + currency for key in ("unit price", "cost") if key in records[0]}
    return {
        "order": _columns(records, counts | prices),
        "parts": _columns(records[:-1], {key: key for key in records[0] if key not in _NAMES + _ORDER}),
        "notes": sections.bill(answer)[1:],
        "doubled_rates": sections.doubled_rates(answer, plain=True),
        "limits": sections.limits(answer),
    }


def answer_page(answer: Answer) -> str:
    """The page, which needs no other file and holds no code."""
    verdict, consequences = sections.question(answer), sections.result(answer, plain=True)
    if answer.has_question:
        verdict.append(consequences.pop(0))
    route = "The system works while a route of working blocks joins the two ends."
    return _TEMPLATES.get_template("page.html").render(
        _about_the_design(answer) if answer.has_question else {},
        name=answer.problem.name,
        summary=_summary(answer.problem),
        has_question=answer.has_question,
        verdict=verdict,
        cautions=sections.free_spares(answer),
        consequences=consequences,
        diagram=(_diagram(answer, ROW), _diagram(answer, PHONE), route),
        trade_off=_trade_off(answer),
        assumptions=sections.assumptions(answer),
        proof=sections.proof(answer, plain=True),
        version=__version__,
    )
