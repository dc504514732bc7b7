"""One front, and a design chosen on it."""

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.colors import to_hex
from matplotlib.figure import Figure

from rrap_core.errors import InputError
from rrap_core.model.design import Design
from rrap_core.model.front import Front
from rrap_lab.show.numbers import figure
from rrap_lab.show.style import (
    FRONT,
    RED,
    colour,
    front_axes,
    height,
    panels,
    plain_label,
    resource_label,
    title,
)

BANDS = 5  # of colour, for a second resource
PALEST = 0.9  # of the colour map: its end is too pale to see


def plot_front(front: Front, ax: Axes | None = None) -> Axes:
    """Draw a front against the first resource that it minimises. Colour shows a second."""
    ax = ax or panels(size=(6.4, 4.0))[1][0]
    resource = plain_label(front.minimise[0])
    measure = front.problem.measure
    if any(line.get_gid() == FRONT for line in ax.lines):
        _refuse_other_axes(ax, resource, measure)
    x = front.use[front.minimise[0]]
    front_axes(ax, x, front.unreliability, measure)
    ax.set_xlabel(resource)
    y = np.asarray(height(ax, front.reliability, front.unreliability))
    for rows, shade, label in bands(front):
        ax.plot(x[rows], y[rows], "o", markersize=3, color=shade, label=plain_label(label), gid=FRONT)
    if ax.get_xscale() == "log" and any(0 in np.asarray(line.get_xdata()) for line in ax.lines):
        ax.set_xscale("linear")  # a design that costs nothing has no place on a log axis
    if len(front.minimise) > 1 and len(front):
        ax.legend(frameon=False)
    title(ax, front.problem.name)
    return ax


def _refuse_other_axes(ax: Axes, resource: str, measure: str) -> None:
    """Two fronts can share axes only if one label is true of both. A user's own labels are left to them."""
    other_measure = "reliability" if measure == "availability" else "availability"
    has_our_label = ax.get_ylabel().removeprefix("un").startswith(("reliability, ", "availability, "))
    if has_our_label and (other_measure in ax.get_ylabel() or ax.get_xlabel() != resource):
        raise InputError(f"this front is of {measure} against {resource}, but those axes show something else")


def bands(front: Front) -> list[tuple[np.ndarray, str, str]]:
    """The rows to draw in each colour, with the colour and a label."""
    if len(front.minimise) == 1 or not len(front):
        return [(np.arange(len(front)), colour(front.algorithm), front.algorithm)]
    name = front.minimise[1]
    amounts = front.use[name]
    tops = np.unique(np.quantile(amounts, np.arange(1, BANDS + 1) / BANDS, method="higher"))
    band_of_row = np.searchsorted(tops, amounts)
    found = []
    for band, top in enumerate(tops):
        shade = to_hex(colormaps["viridis"](PALEST * band / BANDS))
        found.append((np.flatnonzero(band_of_row == band), shade, f"{name} up to {figure(top, 4)}"))
    return found


def plot_choice(front: Front, design: Design, ax: Axes | None = None) -> Axes:
    """Draw a front, with a star on one design.

    Parameters
    ----------
    front : Front
    design : Design
        It need not be one of the front's.
    ax : Axes, optional
        Where to draw. By default, a new figure.

    Returns
    -------
    Axes

    Examples
    --------
    >>> ax = lab.plot_choice(rr.solve("taboada"), rr.best_design("taboada"))  # doctest: +SKIP
    """
    ax = plot_front(front, ax)
    x = design.use[front.minimise[0]]
    y = height(ax, design.reliability, design.unreliability)
    ax.plot(x, y, "*", markersize=14, color=RED, label="chosen design", gid=FRONT)
    ax.legend(frameon=False)
    return ax


def front_figure(front: Front, design: Design | None, size: tuple[float, float]) -> Figure:
    """The same for a file: it needs no display, and gives money in full, with its currency."""
    picture = Figure(figsize=size, layout="constrained")
    ax = picture.subplots()
    ax.grid(alpha=0.3)
    if design:
        plot_choice(front, design, ax)
    else:
        plot_front(front, ax)
    ax.set_xlabel(plain_label(resource_label(front.problem, front.minimise[0])))
    ax.xaxis.set_major_formatter("{x:,.12g}")
    return picture
