"""Figures of the true fronts, and of where runs lie on them. The notebooks draw the rest in their cells."""

import math
from collections.abc import Mapping, Sequence

import numpy as np
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, MaxNLocator, NullFormatter

from rrap_core.model.front import Front
from rrap_lab.experiment.reference_front import position, true_front
from rrap_lab.experiment.results import Results
from rrap_lab.experiment.scores import attainment
from rrap_lab.paper.factorial import MOSSO_NAMES
from rrap_lab.paper.selection import Runs, stand_ins
from rrap_lab.show.style import (
    BLUE,
    INK,
    ORANGE,
    colour,
    front_axes,
    height,
    legend_below,
    panels,
    plain_label,
    title,
)

__all__ = [
    "LEAST_EXCESS", "attainment_figure", "fronts_figure", "label_log_axis", "legible", "spread_figure",
    "true_fronts_figure",
]  # fmt: skip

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
    axis.set_minor_formatter(NullFormatter())


def arc_starts(front: Front) -> np.ndarray:
    """The designs that differ from the one before in more than a free r: in units, parts or strategy."""
    choices = [(design.parts, design.strategy) for design in front]
    return np.flatnonzero([one != other for one, other in zip(choices, [None, *choices], strict=False)])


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


def true_fronts_figure(fronts: list[Front]) -> Figure:
    """Each front, changing colour wherever the best n changes."""
    figure, axes = panels(len(fronts))
    for ax, front in zip(axes, fronts, strict=True):
        front_axes(ax, front.cost, front.unreliability, front.problem.measure)
        y = np.asarray(height(ax, front.reliability, front.unreliability))
        starts = arc_starts(front)
        is_finite = len(starts) == len(front)
        changes = starts if is_finite else starts[1:]
        for piece, rows in enumerate(np.split(np.arange(len(front)), starts[1:]) if not is_finite else []):
            ax.plot(front.cost[rows], y[rows], color=(BLUE, ORANGE)[piece % 2], linewidth=2)
        if len(changes) and 5 < front.cost[-1] / front.cost[0] < 100:  # they crowd at the cheap end
            ax.set_xscale("log")
            ax.xaxis.set(major_locator=LogLocator(subs=(1, 2, 5)), major_formatter="{x:g}")
            ax.xaxis.set_minor_formatter(NullFormatter())
        ax.plot(front.cost[changes], y[changes], "o", markersize=2.5, color=INK, label="the best n changes")
        title(ax, front.problem.name)
    legend_below(figure)
    return figure


def attainment_figure(results: Results, algorithms: list[str]) -> Figure:
    """What half of each algorithm's runs reach, beside the true front."""
    figure, axes = panels(len(results.problems))
    for ax, (name, problem) in zip(axes, results.problems.items(), strict=True):
        truth = true_front(problem)
        front_axes(ax, truth.cost, truth.unreliability, problem.measure)
        for layer, algorithm in enumerate(algorithms):  # each thinner than the last, so that none is hidden
            cost, q = attainment(results, name, algorithm).T
            ax.step(
                cost,
                height(ax, 1 - q, q),
                where="post",
                linewidth=max(3.5 * 0.7**layer, 0.9),
                color=colour(algorithm),
                label=plain_label(algorithm),
            )
        y = height(ax, truth.reliability, truth.unreliability)
        ax.plot(truth.cost, y, "--", color=INK, linewidth=1, drawstyle="steps-post", label="true front")
        title(ax, name)
    legend_below(figure)
    return figure


def spread_figure(readings: Mapping[str, Runs], algorithm: str) -> Figure:
    """Where on the true front an algorithm's designs lie under each reading: quartiles, and 5% to 95%."""
    problems = next(iter(readings.values())).problems
    figure, axes = panels(len(problems), 5, (2.1, 1.0 + 0.3 * len(readings)), sharex=True, sharey=True)
    for ax, (name, problem) in zip(axes, problems.items(), strict=True):
        for row, results in enumerate(readings.values()):
            designs = results.members(name)
            is_it = designs["algorithm"].map(stand_ins(results)) == algorithm
            designs = designs[designs["feasible"] & is_it]
            if len(designs):
                along = position(designs["cost"], designs["unreliability"], true_front(problem))
                for shares, width in (([0.05, 0.95], 1), ([0.25, 0.75], 6)):
                    ends = np.quantile(along, shares)
                    ax.plot(ends, [row, row], "o-", color=colour(algorithm), lw=width, ms=width - 1)
        ax.set_xticks([0, 0.5, 1], ["0", "0.5", "1"])
        ax.set_yticks(range(len(readings)), list(readings))
        ax.set(xlim=(-0.06, 1.06), ylim=(len(readings) - 0.5, -0.5))
        title(ax, name)
    figure.supxlabel(
        "place on the true front, from its cheap end (0) to its reliable end (1)", fontsize="medium"
    )
    return figure
