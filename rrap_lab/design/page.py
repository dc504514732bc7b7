"""An answer as one page, to read on a screen or to print and sign."""

import base64
from pathlib import Path
from typing import NamedTuple

from jinja2 import Environment, FileSystemLoader, StrictUndefined
from matplotlib import rc_context
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from rrap_core import __version__
from rrap_lab.design import assumptions, bill_text, sections
from rrap_lab.design.answer import Answer
from rrap_lab.show.blocks import Blocks
from rrap_lab.show.blocks_layout import ROW
from rrap_lab.show.export import figure_bytes
from rrap_lab.show.fronts import front_figure

# Inches that a picture may take.
PHONE = 3.7
CHART_WIDTH = 6.4
CHART_HEIGHT = 3.0

FAR_BEYOND = 1e-4  # a chart ends at a design that fails this much less often than the answer
ROOM_ABOVE = 3  # the factor by which its axis of unreliability reaches past the designs
ROOM_BESIDE = 1.05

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
    with rc_context({"svg.fonttype": "path"}):
        content = base64.b64encode(figure_bytes(figure, ".svg")).decode()
    return Picture(f"data:image/svg+xml;base64,{content}", round(figure.get_figwidth(), 2))


def _diagram(answer: Answer, width: float) -> Picture:
    blocks = Blocks(answer.problem, answer.has_question, width=width)
    if answer.has_question:
        blocks.show(answer.design)
    return _picture(blocks.figure)


def _chart(answer: Answer, width: float) -> Picture:
    design = answer.design if answer.has_question else None
    figure = front_figure(answer.front, design, (width, CHART_HEIGHT))
    ax = figure.axes[0]
    ax.set_title("")
    ticks = int(width)  # a price in full takes about an inch
    if ax.get_xscale() == "linear":
        ax.locator_params(axis="x", nbins=ticks)
    else:
        ax.locator_params(axis="x", numticks=ticks + 1)
    if design and len(answer.minimise) == 1:
        ax.legend(ax.lines[-1:], ["this design"])
        _zoom(ax, answer)
    return _picture(figure)


def _zoom(ax: Axes, answer: Answer) -> None:
    """Nines that nobody asked for would squeeze the answer into a corner."""
    front = answer.front
    far = front.unreliability < FAR_BEYOND * answer.design.unreliability
    if far.any() and ax.get_yscale() == "log":
        last = front[int(far.argmax())]
        ax.set_ylim(last.unreliability / ROOM_ABOVE or None, min(1.0, ROOM_ABOVE * front.unreliability[0]))
        ax.set_xlim(right=ROOM_BESIDE * last.use[answer.minimise[0]] or None)


def answer_page(answer: Answer) -> str:
    """The page, which needs no other file and holds no code. Each picture is drawn wide, and for a phone."""
    return _TEMPLATES.get_template("page.html").render(
        answer=answer,
        sections=sections,
        mission_time=assumptions.mission_time(answer.problem),
        assumptions=assumptions.assumptions(answer.problem),
        bill=bill_text.bill_records(answer.design, answer.bill) if answer.has_question else [],
        interpolated=bill_text.interpolated(answer.bill) if answer.has_question else [],
        diagrams=(_diagram(answer, ROW), _diagram(answer, PHONE)),
        charts=(_chart(answer, CHART_WIDTH), _chart(answer, PHONE)),
        version=__version__,
    )
