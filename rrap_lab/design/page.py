"""An answer as one page, to read on a screen or to print and sign."""

import base64
import io
from pathlib import Path
from typing import NamedTuple

from jinja2 import Environment, FileSystemLoader, StrictUndefined
from matplotlib import rc_context
from matplotlib.figure import Figure

from rrap_core import __version__
from rrap_lab.design import sections, summaries
from rrap_lab.design.answer import Answer
from rrap_lab.show.blocks import ROW, Blocks
from rrap_lab.show.fronts import front_figure
from rrap_lab.show.style import plain_label

PHONE = 3.7  # inches that a picture may take there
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
    blocks = Blocks(answer.problem, answer.has_question, width=width)
    if answer.has_question:
        blocks.show(answer.design)
    return _picture(blocks.figure)


def _chart(answer: Answer, width: float) -> Picture:
    front = answer.front
    figure = front_figure(front, answer.design if answer.has_question else None, (width, 3.0))
    ax = figure.axes[0]
    ax.set_title("")
    if ax.get_xscale() == "linear":
        ax.locator_params(axis="x", nbins=int(width))  # a price in full takes about an inch
    if front.minimise[0] == "cost" and front.problem.currency:
        ax.set_xlabel(plain_label(f"cost ({front.problem.currency})"))
    if answer.has_question and len(front.minimise) == 1:
        ax.legend(ax.lines[-1:], ["this design"])
        far = front.unreliability < 1e-4 * answer.design.unreliability
        if far.any() and ax.get_yscale() == "log":  # or nines that nobody asked for squeeze it into a corner
            spent_there = front.use[front.minimise[0]][far.argmax()]
            ax.set_ylim(front.unreliability[far.argmax()] / 3 or None, min(1.0, 3 * front.unreliability[0]))
            ax.set_xlim(right=1.05 * spent_there or None)
    return _picture(figure)


def answer_page(answer: Answer) -> str:
    """The page, which needs no other file and holds no code. Each picture is drawn wide, and for a phone."""
    return _TEMPLATES.get_template("page.html").render(
        answer=answer,
        sections=sections,
        bill=summaries.bill_records(answer.design, answer.bill) if answer.has_question else [],
        diagrams=(_diagram(answer, ROW), _diagram(answer, PHONE)),
        charts=(_chart(answer, 6.4), _chart(answer, PHONE)),
        version=__version__,
    )
