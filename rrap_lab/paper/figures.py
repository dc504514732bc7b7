"""What the notebooks' own figures share, and notebook 02's figure of single runs."""

import math
from collections.abc import Sequence

from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, MaxNLocator

from rrap_core.model.front import Front
from rrap_lab.paper.factorial import MOSSO_NAMES
from rrap_lab.show.style import INK, colour, front_axes, height, panels, title

__all__ = ["LEAST_EXCESS", "fronts_figure", "label_log_axes", "label_log_axis", "legible"]

LEAST_EXCESS = 1e-4  # a log axis has no 0


def label_log_axis(axis: Axis, per_cent: bool = False, most: int = 5) -> None:
    """Give a log axis from two to `most` plain labels, however narrow or wide it is. Set its limits first."""
    low, high = sorted(axis.get_view_interval())
    for locator in LogLocator(numticks=999), LogLocator(subs=(1, 2, 5)), MaxNLocator(most):
        ticks = [tick for tick in locator.tick_values(low, high) if low <= tick <= high]
        if len(ticks) > 1:
            break
    ticks = ticks[:: math.ceil(len(ticks) / most)]
    axis.set_ticks(ticks, [f"{100 * tick:,g}%" if per_cent else f"{tick:,g}" for tick in ticks])
    axis.set_ticks([], minor=True)


def label_log_axes(ax: Axes) -> None:
    """The same for whichever of a panel's axes are logarithmic."""
    for axis in ax.xaxis, ax.yaxis:
        if axis.get_scale() == "log":
            label_log_axis(axis)


def legible(algorithms: Sequence[str]) -> list[str]:
    """As many as can share a panel: of a long list, all but six of MOSSO's versions."""
    versions = [name for name in algorithms if name in MOSSO_NAMES]
    kept = [name for name in versions if name in ("MOSSO-001", "MOSSO-011")] or versions[:1]
    return [name for name in algorithms if len(algorithms) <= 5 or name in kept or name not in versions]


def fronts_figure(fronts: list[Front], truth: Front) -> Figure:
    """A panel per front, over the true one."""
    figure, axes = panels(len(fronts), sharex=True, sharey=True)
    for ax, front in zip(axes, fronts, strict=True):
        front_axes(ax, truth.cost, truth.unreliability, truth.problem.measure)
        ax.plot(truth.cost, height(ax, truth.reliability, truth.unreliability), color=INK, linewidth=0.8)
        y = height(ax, front.reliability, front.unreliability)
        ax.plot(front.cost, y, "o", markersize=3, color=colour(front.algorithm))
        title(ax, f"{front.algorithm}: {len(front)} designs")
        ax.label_outer()
    return figure
