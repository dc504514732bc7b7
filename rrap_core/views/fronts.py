"""One front, and a design chosen on it."""

from matplotlib.axes import Axes

from rrap_core.model.design import Design
from rrap_core.model.front import Front
from rrap_core.views.style import FRONT, RED, colour, front_axes, height, panels, plain_label, title


def plot_front(front: Front, ax: Axes | None = None) -> Axes:
    ax = ax or panels(size=(6.4, 4.0))[1][0]
    front_axes(ax, front.cost, front.unreliability)
    y = height(ax, front.reliability, front.unreliability)
    ax.plot(
        front.cost,
        y,
        "o",
        markersize=3,
        color=colour(front.algorithm),
        label=plain_label(front.algorithm),
        gid=FRONT,
    )
    title(ax, front.problem.name)
    return ax


def plot_choice(front: Front, design: Design, ax: Axes | None = None) -> Axes:
    ax = plot_front(front, ax)
    y = height(ax, design.reliability, design.unreliability)
    ax.plot(design.cost, y, "*", markersize=14, color=RED, label="chosen design", gid=FRONT)
    ax.legend(frameon=False)
    return ax
