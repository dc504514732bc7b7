"""What the notebooks' own figures share, and notebook 02's figure of single runs."""

import math
from collections.abc import Sequence

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, MaxNLocator

from rrap_core.model.front import Front
from rrap_lab.experiment.reference_front import true_front
from rrap_lab.experiment.results import Results
from rrap_lab.paper.scope import CHAMPION, MOSSO_NAMES
from rrap_lab.show.style import (
    GREY,
    INK,
    colour,
    front_axes,
    height,
    legend_below,
    panels,
    plain_label,
    title,
)

LEAST_EXCESS = 1e-4  # a log axis has no 0
MOST_LINES = 5  # in a panel that can still be read
MARGIN = 1.35  # around the points on a log axis, as a factor
BELOW_ZERO = -0.4  # where an axis of counts starts
EVERY_DECADE = 999  # as a number of ticks


def label_log_axis(axis: Axis, per_cent: bool = False, most: int = 5) -> None:
    """Give a log axis from two to `most` plain labels, however narrow or wide it is. Set its limits first."""
    low, high = sorted(axis.get_view_interval())
    for locator in LogLocator(numticks=EVERY_DECADE), LogLocator(subs=(1, 2, 5)), MaxNLocator(most):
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


def label_once(figure: Figure) -> None:
    """Give a grid of panels on shared axes one label for each axis, and numbers under each column."""
    axes = figure.axes
    figure.supxlabel(axes[0].get_xlabel(), fontsize="medium")
    figure.supylabel(axes[0].get_ylabel(), fontsize="medium")
    label_log_axes(axes[0])
    columns = len({ax.get_position().x0 for ax in axes})
    for ax in axes:
        ax.set(xlabel="", ylabel="")
    for ax in axes[-columns:]:
        ax.tick_params(labelbottom=True)


def diagonal_axes(ax: Axes, values: pd.DataFrame, counts: bool = False) -> None:
    """Give a panel two equal log axes that hold these values, and draw its diagonal."""
    numbers = values.to_numpy(float)
    positive = numbers[numbers > 0] if (numbers > 0).any() else np.ones(1)
    low = BELOW_ZERO if counts else positive.min() / MARGIN
    ends = low, positive.max() * MARGIN
    ax.plot(ends, ends, color=GREY, linewidth=0.8, zorder=1)
    ax.set(xlim=ends, ylim=ends)
    if counts:  # a count can be 0, which a log axis lacks
        ax.set_xscale("symlog", linthresh=1)
        ax.set_yscale("symlog", linthresh=1)
        ax.xaxis.set_major_formatter("{x:g}")
        ax.yaxis.set_major_formatter("{x:g}")
    else:
        ax.set(xscale="log", yscale="log")
        label_log_axes(ax)


def legible(algorithms: Sequence[str]) -> list[str]:
    """As many as can share a panel: of a long list, at most two of MOSSO's versions, and all the rest."""
    if len(algorithms) <= MOST_LINES:
        return list(algorithms)
    versions = [name for name in algorithms if name in MOSSO_NAMES]
    kept = [name for name in versions if name in (CHAMPION, "MOSSO-011")] or versions[:1]
    return [name for name in algorithms if name in kept or name not in versions]


def fronts_figure(fronts: list[Front], truth: Front) -> Figure:
    """A panel per front, over the true one."""
    figure, axes = panels(len(fronts), 2, sharex=True, sharey=True)
    for ax, front in zip(axes, fronts, strict=True):
        front_axes(ax, truth.cost, truth.unreliability, truth.problem.measure)
        ax.plot(truth.cost, height(ax, truth.reliability, truth.unreliability), color=INK, linewidth=0.8)
        y = height(ax, front.reliability, front.unreliability)
        ax.plot(front.cost, y, "o", markersize=3, color=colour(front.algorithm))
        title(ax, f"{front.algorithm}: {len(front)} designs")
        ax.label_outer()
    return figure


def runs_figure(results: Results, problem: str, runs: int) -> Figure:
    """The still form of `Results.explore`: the feasible designs of the first runs, over the true front."""
    truth = true_front(results.problems[problem])
    members = results.members(problem)
    members = members[members["feasible"] & (members["run"] < runs)]
    figure, (ax,) = panels(size=(6.4, 4.4))
    front_axes(ax, truth.cost, truth.unreliability, truth.problem.measure)
    y = height(ax, truth.reliability, truth.unreliability)
    ax.plot(truth.cost, y, color=INK, linewidth=0.8, zorder=3, label="true front")
    for name, designs in members.groupby("algorithm", sort=False):
        y = height(ax, designs["reliability"], designs["unreliability"])
        ax.plot(designs["cost"], y, "o", markersize=3, color=colour(name), label=plain_label(name))
    title(ax, problem)
    legend_below(figure, columns=4)
    return figure
