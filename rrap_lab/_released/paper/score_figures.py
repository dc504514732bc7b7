"""Figures against the true front, which notebooks 06 and 07 now draw in their cells."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, NullFormatter

from rrap_core.model.front import Front
from rrap_lab._released.experiment.scores import attainment
from rrap_lab.experiment.reference_front import position, true_front
from rrap_lab.experiment.results import Results
from rrap_lab.paper.figures import LEAST_EXCESS, label_log_axis, legible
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
    "attainment_figure", "excess_figure", "legible", "progress_figure", "spread_figure", "true_fronts_figure",
]  # fmt: skip


def _excess_range(values: pd.Series) -> tuple[float, float]:
    """Limits for a log axis, even if no run found anything."""
    finite = values[np.isfinite(values)].clip(lower=LEAST_EXCESS)
    return (finite.min() / 1.5, finite.max() * 1.5) if len(finite) else (0.01, 1.0)


def excess_figure(scores: pd.DataFrame) -> Figure:
    """Each run's median excess unreliability."""
    blocks, names = list(scores.groupby("problem", sort=False)), list(scores["algorithm"].unique())
    figure, axes = panels(len(blocks), 5, (2.1, 1.0 + 0.25 * len(names)), sharex=True, sharey=True)
    for ax, (problem, rows) in zip(axes, blocks, strict=True):
        ax.set(xlim=_excess_range(scores["excess"]), xscale="log", xlabel="excess")
        for name, values in rows[np.isfinite(rows["excess"])].groupby("algorithm")["excess"]:
            least, low, median, high, most = values.clip(lower=LEAST_EXCESS).quantile([0, 0.25, 0.5, 0.75, 1])
            row = names.index(name)
            ax.plot([least, most], [row, row], "|-", color=INK, linewidth=0.8, zorder=1)
            ax.barh(row, high - low, left=low, color=colour(name))
            ax.vlines(median, row - 0.4, row + 0.4, color="white" if high > low else colour(name))
        ax.set_yticks(range(len(names)), [plain_label(name) for name in names])
        ax.set_ylim(len(names) - 0.5, -0.5)
        label_log_axis(ax.xaxis, per_cent=True, most=3)
        title(ax, problem)
    return figure


def progress_figure(history: pd.DataFrame) -> Figure:
    """The median run's excess unreliability, generation by generation."""
    medians = (
        history.groupby(["problem", "algorithm", "generation"], sort=False)["excess"].median().reset_index()
    )
    blocks = list(medians.groupby("problem", sort=False))
    figure, axes = panels(len(blocks), sharex=True, sharey=True)
    for ax, (problem, rows) in zip(axes, blocks, strict=True):
        ax.set(xlim=(0.8, 1.25 * rows["generation"].max()), ylim=_excess_range(medians["excess"]))
        ax.set(xscale="log", yscale="log", xlabel="generation")
        for name, line in rows.groupby("algorithm", sort=False):
            y = line["excess"].clip(lower=LEAST_EXCESS).replace(np.inf, np.nan)
            ax.plot(line["generation"], y, color=colour(name), label=plain_label(name))
        ax.tick_params(labelbottom=True)
        title(ax, problem)
        label_log_axis(ax.yaxis, per_cent=True)
        label_log_axis(ax.xaxis)
    for ax in axes[::3]:
        ax.set_ylabel("excess")
    legend_below(figure)
    return figure


def arc_starts(front: Front) -> np.ndarray:
    """The designs that differ from the one before in more than a free r: in units, parts or strategy."""
    choices = [(design.parts, design.strategy) for design in front]
    return np.flatnonzero([one != other for one, other in zip(choices, [None, *choices], strict=False)])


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
