"""Figures against the true front. Notebook 06 now draws the two that are defined here in its cells."""

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from rrap_lab.paper.figures import (
    LEAST_EXCESS,
    attainment_figure,
    label_log_axis,
    legible,
    spread_figure,
    true_fronts_figure,
)
from rrap_lab.show.style import INK, colour, legend_below, panels, plain_label, title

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
