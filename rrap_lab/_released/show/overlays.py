"""Several curves, or several fronts, in one figure."""

from collections.abc import Mapping, Sequence
from itertools import cycle

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from rrap_core.model.front import Front
from rrap_lab.show.style import (
    BLUE,
    GREEN,
    INK,
    ORANGE,
    RED,
    colour,
    front_axes,
    height,
    legend_below,
    panels,
    plain_label,
    title,
)

__all__ = ["curves", "fronts"]


def curves(frame: pd.DataFrame, ylabel: str, log: bool = False, levels: Sequence[float] = ()) -> Figure:
    """A line for each column of a table, against its index.

    Parameters
    ----------
    frame : DataFrame
        The name of its index labels the horizontal axis.
    ylabel : str
    log : bool
        Whether the vertical axis is logarithmic.
    levels : sequence of float
        A dashed level for each of the first columns, in its colour.
    """
    figure, (ax,) = panels(size=(6.4, 3.8))
    for place, (name, column) in enumerate(frame.items()):
        shade = (BLUE, ORANGE, GREEN, RED, INK)[place % 5]
        marker = "osD^v"[place % 5] if len(frame) <= 40 else None
        ax.plot(column, color=shade, marker=marker, markersize=4, label=plain_label(str(name)))
        for level in levels[place : place + 1]:
            ax.axhline(level, color=shade, linestyle="--", linewidth=1)
    ax.set(xlabel=frame.index.name, ylabel=ylabel, yscale="log" if log else "linear")
    if frame.index.dtype.kind == "i":
        ax.xaxis.set_major_locator(MaxNLocator(integer=True, steps=[1, 2, 5, 10]))
    legend_below(figure, 4)
    return figure


def fronts(lines: Sequence[Mapping[str, Front]], dots: Sequence[Sequence[Front]] = ()) -> Figure:
    """A panel for each problem.

    Parameters
    ----------
    lines : sequence of dict
        For each panel, the fronts to draw as lines, by label. The first is solid.
    dots : sequence of sequence of Front
        For each panel, the fronts to draw as dots in their algorithms' colours.
    """
    figure, axes = panels(len(lines), 2, (4.2, 3.0) if len(lines) > 1 else (6.4, 4.0))
    for place, (ax, labelled) in enumerate(zip(axes, lines, strict=True)):
        drawn = list(labelled.values())
        front_axes(
            ax, np.concatenate([f.cost for f in drawn]), np.concatenate([f.unreliability for f in drawn])
        )
        for (label, front), style in zip(labelled.items(), cycle(("-", "--", ":"))):
            y = height(ax, front.reliability, front.unreliability)
            steps = "default" if any(offer.free for offer in front.problem.offers) else "steps-post"
            ax.plot(front.cost, y, style, color=INK, linewidth=1, drawstyle=steps, label=plain_label(label))
        for layer, front in enumerate(dots[place] if dots else ()):
            y, name = height(ax, front.reliability, front.unreliability), front.algorithm
            size = 5 if layer == 0 and len(dots[place]) > 1 else 3  # so that the next hides only its middle
            ax.plot(
                front.cost, y, "os^"[layer % 3], markersize=size, color=colour(name), label=plain_label(name)
            )
        title(ax, drawn[0].problem.name)
    legend_below(figure, 4)
    return figure
