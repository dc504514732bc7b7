"""Figures by the paper's own measures, which today's notebooks draw in their cells."""

from textwrap import fill
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import PercentFormatter

from rrap_core.registry import PAPER_ALGORITHMS
from rrap_lab.experiment.results import Results
from rrap_lab.paper.figures import fronts_figure, label_log_axis
from rrap_lab.paper.shares import on_pooled_front
from rrap_lab.paper.tables import HEADINGS
from rrap_lab.show.style import (
    BLUE,
    GREY,
    INK,
    ORANGE,
    PALE,
    colour,
    front_axes,
    height,
    legend_below,
    panels,
    title,
)

__all__ = ["effects_figure", "fronts_figure", "shares_figure", "table5_figure"]


def table5_figure(both: pd.DataFrame) -> Figure:
    """Our Table 5 against the printed one: agreement is the diagonal."""
    figure, axes = panels(3, size=(3.3, 3.5))
    for ax, measure in zip(axes, ("n_inf", "gd_table5", "sp"), strict=True):
        for name, rows in both.groupby("algorithm", sort=False):
            marker = {"MOPSO": "s", "NSGA-II": "^"}.get(name, "o")
            ax.plot(
                rows[f"{measure}_paper"], rows[measure], marker, markersize=5, color=colour(name), label=name
            )
        values = both[[measure, f"{measure}_paper"]].to_numpy(float)
        values = values[values > 0] if (values > 0).any() else np.ones(1)
        ends = (-0.4 if measure == "n_inf" else values.min() / 1.3), values.max() * 1.4
        ax.plot(ends, ends, color=GREY, linewidth=0.8, zorder=1)
        ax.set(xlim=ends, ylim=ends, xlabel="printed", ylabel="ours", title=HEADINGS[measure])
        for axis, scale in ((ax.xaxis, ax.set_xscale), (ax.yaxis, ax.set_yscale)):
            if measure == "n_inf":
                scale("symlog", linthresh=1)
                axis.set_major_formatter("{x:g}")
            else:
                scale("log")
                label_log_axis(axis)
    legend_below(figure)
    return figure


def shares_figure(results: Results, problem: str, heading: str | None = None) -> Figure:
    """One of Figs. 1-4: a panel per algorithm, with its share of the pooled front over the whole of it."""
    front, designs = results.front(problem), on_pooled_front(results, problem)
    figure, axes = panels(len(results.algorithms), 5, (2.1, 2.2), sharex=True, sharey=True)
    for place, (ax, name) in enumerate(zip(axes, results.algorithms, strict=True)):
        share = designs[designs["algorithm"] == name]
        front_axes(ax, front.cost, front.unreliability, front.problem.measure)
        ax.plot(front.cost, height(ax, front.reliability, front.unreliability), color=PALE, linewidth=4)
        y = height(ax, share["reliability"], share["unreliability"])
        ax.plot(share["cost"], y, "o", markersize=2, color=colour(name))
        label = f"{PAPER_ALGORITHMS.index(name)}: " if name in PAPER_ALGORITHMS else ""
        title(ax, f"{fill(label + name, 20)}\nN_gns = {len(share)}")
        ax.xaxis.label.set_visible(place + 5 >= len(axes))
        ax.yaxis.label.set_visible(place % 5 == 0)
        ax.tick_params(labelbottom=place + 5 >= len(axes))
        ax.grid(False)
    title(figure, heading or problem)
    return figure


def effects_figure(ours: pd.DataFrame, paper: pd.DataFrame, measure: str) -> Figure:
    """Effects on one measure with their intervals, and the paper's where it has them."""
    blocks = list(ours[ours["measure"] == measure].groupby("problem", sort=False))
    figure, axes = panels(len(blocks), 5, (2.1, 3.0), sharey=True)
    for ax, (problem, rows) in zip(axes, blocks, strict=True):
        ax.axvline(0, color=INK, linewidth=0.8)
        ax.hlines(rows["term"], rows["low"], rows["high"], color=np.where(rows["real"], BLUE, GREY))
        for real, shade, label in (
            (True, BLUE, "ours: more than noise"),
            (False, GREY, "ours: within noise"),
        ):
            chosen = rows[rows["real"] == real]
            ax.plot(chosen["effect"], chosen["term"], "o", color=shade, label=label)
        theirs = paper[(paper["problem"] == problem) & (paper["measure"] == measure)]
        if len(theirs):
            style: dict[str, Any] = {"color": ORANGE, "markeredgewidth": 2, "label": "printed Table 5"}
            ax.plot(theirs["effect"], theirs["term"], "x", **style)
        title(ax, problem)
        ax.xaxis.set_major_formatter(PercentFormatter(1, decimals=0))
        ax.locator_params(axis="x", nbins=3)
    axes[0].set_ylim(len(rows) - 0.5, -0.5)
    axes[0].set_ylabel("factor or interaction")
    figure.suptitle(f"Effect on {HEADINGS[measure]}: level 1 minus level 0, as a share of the mean")
    legend_below(figure)
    return figure
