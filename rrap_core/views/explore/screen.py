"""What the explorers share: a figure that redraws quickly, sliders, and the true front as a backdrop."""

import io
from collections.abc import Callable, Iterable
from typing import Any

import ipywidgets as widgets
import matplotlib.pyplot as plt
import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.image import imsave

from rrap_core.model.design import Design
from rrap_core.model.problem import Problem
from rrap_core.study.reference_front import true_front
from rrap_core.views import summaries
from rrap_core.views.style import GREY, front_axes, height


class Screen:
    """A figure as an image widget. Its still parts are drawn only once, so that dragging is quick."""

    def __init__(self, figure: Figure, moving: Iterable[Artist]) -> None:
        plt.close(figure)  # or the notebook would show it a second time
        self.canvas, self.moving = FigureCanvasAgg(figure), list(moving)
        self.image = widgets.Image(format="png", layout={"object_fit": "contain", "align_self": "flex-start"})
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


def follow(controls: Iterable[widgets.Widget], update: Callable[[], None]) -> None:
    for control in controls:
        control.observe(lambda _: update(), "value")
    update()


def stepped_slider(
    description: str, options: Iterable[tuple[str, Any]], value: Any
) -> widgets.SelectionSlider:
    style = {"description_width": "initial" if len(description) == 1 else "80px"}
    layout = {"width": "380px" if len(description) == 1 else "560px"}
    return widgets.SelectionSlider(
        options=list(options), value=value, description=description, style=style, layout=layout
    )


def backdrop(ax: Axes, problem: Problem, *designs: Design) -> None:
    """The true front, in a frame that holds it and these designs with room to spare, and then stays put."""
    front = true_front(problem)
    front_axes(ax, front.cost, front.unreliability)
    y = height(ax, front.reliability, front.unreliability)
    label = "true front" if front.gap is not None and front.gap < 0.01 else "best front found"
    ax.plot(front.cost, y, "o", markersize=1.5 if len(front) > 150 else 3, color=GREY, label=label)
    ax.update_datalim(np.array([(d.cost, height(ax, d.reliability, d.unreliability)) for d in designs]))
    ax.margins(0.15)
    ax.autoscale_view()
    ax.set_ylim(top=min(ax.get_ylim()[1], 1.0))
    ax.set_xlim(left=max(ax.get_xlim()[0], 0.0))


def in_frame(ax: Axes, cost: Any, y: Any) -> tuple[Any, Any]:
    return np.clip(cost, *ax.get_xlim()), np.clip(y, *ax.get_ylim())


def more_often(share: float) -> str:
    if share < 0.001:
        return "as seldom as"
    return (
        f"{100 * share:.2g}% more often than"
        if share < 0.995
        else f"{summaries.figure(1 + share, 2)} times as often as"
    )
