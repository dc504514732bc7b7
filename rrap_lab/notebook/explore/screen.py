"""What the explorers share: a figure that redraws quickly, sliders, and the true front as a backdrop."""

import html
import io
from collections.abc import Callable, Iterable, Sequence
from typing import Any

import ipywidgets as widgets
import matplotlib.pyplot as plt
import numpy as np
import traitlets
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.image import imsave

from rrap_core.errors import InputError
from rrap_core.model.design import Design
from rrap_core.model.problem import Problem
from rrap_lab.experiment.reference_front import true_front
from rrap_lab.parts_lists.numerals import typed_number
from rrap_lab.show.chart import front_name
from rrap_lab.show.style import GREY, RED, front_axes, height

CROWDED = 150  # designs, past which a front is drawn in smaller dots
_WAKE = "An explorer needs a running kernel. If you see no sliders here, wake it with Run All Cells."
# The note stands in for an explorer whose kernel has gone, and for JupyterLab's "model not found".
_ASLEEP = f"""<div class="rrap-asleep"><p>{_WAKE}</p><style>
.jp-OutputArea:has(.rrap-explorer:not(.jupyter-widgets-disconnected)) .rrap-asleep,
.jp-OutputArea .rrap-explorer.jupyter-widgets-disconnected,
.jp-OutputArea:has(.rrap-asleep) .jp-OutputArea-output.jupyter-widgets:not(:has(*))
{{ display: none }}</style></div>"""


class Screen:
    """A figure as an image widget. Its still parts are drawn only once, so that dragging is quick."""

    def __init__(self, figure: Figure, moving: Iterable[Artist]) -> None:
        plt.close(figure)  # or the notebook would show it a second time
        self.canvas = FigureCanvasAgg(figure)
        self.moving = list(moving)
        layout = {"object_fit": "contain", "align_self": "flex-start", "max_width": "100%", "margin": "0"}
        self.image = widgets.Image(format="png", layout=layout)
        for artist in self.moving:
            artist.set_animated(True)
        self.canvas.draw()
        self.still = self.canvas.copy_from_bbox(figure.bbox)

    def refresh(self) -> None:
        self.canvas.restore_region(self.still)
        for artist in self.moving:
            self.canvas.figure.draw_artist(artist)
        file = io.BytesIO()
        imsave(file, np.asarray(self.canvas.buffer_rgba()), format="png", pil_kwargs={"compress_level": 1})
        self.image.value = file.getvalue()


def alert(text: str) -> str:
    return f'<div role="alert" style="color: {RED}; line-height: 1.4">{html.escape(text)}</div>'


def read_number(text: str) -> float:
    typed = typed_number(text)
    if typed is None or not np.isfinite(float(typed)):
        raise InputError(f"“{text}” is not a number.")
    return float(typed)


class TypedSlider(widgets.HBox):
    """A slider over rising `stops`, and a box that shows its `value` and takes a typed one.

    A typed number goes to the nearest stop or, with `between`, stays as typed. What `read` refuses is
    refused in the words of `note`, and so is a number outside the stops, unless `bounded` is false.
    """

    value = traitlets.Any()

    def __init__(
        self,
        description: str,
        stops: Sequence[float],
        value: float,
        show: Callable[[Any], str] = str,
        between: bool = False,
        bounded: bool = True,
        read: Callable[[str], float] = read_number,
    ) -> None:
        self.stops = list(stops)
        self.show = show
        self.between = between
        self.bounded = bounded
        self.read = read
        fixed = len(self.stops) == 1
        wide = {"flex": "1 1 70px", "width": "auto", "min_width": "70px"}
        self.handle = widgets.IntSlider(
            max=len(self.stops) - 1, readout=False, description=description, disabled=fixed, layout=wide
        )
        self.handle.style.description_width = "initial" if len(description) == 1 else "80px"
        narrow = {"flex": "none", "width": "105px" if between else "50px"}
        self.box = widgets.Text(continuous_update=False, disabled=fixed, tooltip=description, layout=narrow)
        self.note = widgets.HTML(layout={"flex": "1 1 100%", "margin": "0"})
        wrapping = {"flex": "1 1 auto", "flex_flow": "row wrap", "max_width": "620px"}
        super().__init__([self.handle, self.box], layout=wrapping)
        self.value = value
        self.handle.observe(self._dragged, "value")
        self.box.observe(self._typed, "value")

    def place(self, value: float) -> None:
        """Go to a value, and drop any note."""
        self.value = value
        self._follow_value()

    def _nearest(self, number: float) -> int:
        return int(np.abs(np.subtract(self.stops, number)).argmin())

    @traitlets.observe("value")
    def _follow_value(self, _: Any = None) -> None:
        self.handle.value = self._nearest(self.value)
        self.box.value = self.show(self.value)
        self.note.value = ""
        self.children = [self.handle, self.box]

    def _dragged(self, change: Any) -> None:
        if change["new"] != self._nearest(self.value):
            self.value = self.stops[change["new"]]

    def _typed(self, change: Any) -> None:
        if change["new"] == self.show(self.value):  # the echo of `_follow_value`
            return
        try:
            note = self._take(change["new"].strip())
        except InputError as error:
            note = str(error)
        self._follow_value()  # the box never shows a value that is not in use
        if note:
            self.note.value = alert(note)
            self.children = [self.handle, self.box, self.note]

    def _take(self, text: str) -> str:
        """Go to a typed number. If it has to go elsewhere, or stay, the result says so."""
        number = self.read(text)
        low, high = self.stops[0], self.stops[-1]
        if self.bounded and not low <= number <= high:
            note = f"{text} is not between {self.show(low)} and {self.show(high)}."
            if low <= number / 100 <= high <= 1:
                note += f" For a percentage, type {text}%."
            return note
        if self.between:
            self.value = number
            return ""
        self.value = self.stops[self._nearest(number)]
        if self.value != number:
            return f"{text} is not on offer, and {self.show(self.value)} is the nearest."
        return ""


class Explorer(widgets.VBox):
    """Widgets in a column. They die with their kernel, so a saved notebook says how to wake them."""

    def _ipython_display_(self) -> None:
        from IPython.display import display

        display(self.add_class("rrap-explorer")._repr_mimebundle_() | {"text/plain": "<explorer>"}, raw=True)
        display({"text/html": _ASLEEP, "text/plain": _WAKE}, raw=True)


def backdrop(ax: Axes, problem: Problem, *designs: Design) -> None:
    """The true front, in a frame that holds it and these designs with room to spare, and then stays put."""
    front = true_front(problem)
    front_axes(ax, front.cost, front.unreliability, problem.measure)
    y = height(ax, front.reliability, front.unreliability)
    size = 1.5 if len(front) > CROWDED else 3
    ax.plot(front.cost, y, "o", markersize=size, color=GREY, label=front_name(front))
    ax.update_datalim(np.array([(d.cost, height(ax, d.reliability, d.unreliability)) for d in designs]))
    ax.margins(0.15)
    ax.autoscale_view()
    ax.set_ylim(top=min(ax.get_ylim()[1], 1.0))
    ax.set_xlim(left=max(ax.get_xlim()[0], 0.0))


def in_frame(ax: Axes, cost: Any, y: Any) -> tuple[Any, Any]:
    return np.clip(cost, *ax.get_xlim()), np.clip(y, *ax.get_ylim())
