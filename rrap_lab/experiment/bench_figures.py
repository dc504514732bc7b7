"""The figures of a paper that compares algorithms."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import LogFormatterSciNotation, LogLocator, NullFormatter, StrMethodFormatter

from rrap_lab.exact.proved import FINEST_GAP
from rrap_lab.experiment.copies import without_copies
from rrap_lab.experiment.results import Results
from rrap_lab.show.style import INK, colour, legend_below, panels, plain_label, title

__all__ = ["convergence_figure", "runs_figure"]

_SHORT_AXIS = 50  # a budget of up to so many populations gets ticks between the powers of ten


def convergence_figure(results: Results) -> Figure:
    """How the runs improve with their evaluations: the hypervolume of fronts, or the best design so far.

    Parameters
    ----------
    results : Results

    Returns
    -------
    Figure
        A panel for each problem. A line is the median run, and a band holds the middle half of the runs. A
        dashed line is the best there is. Under `goal="reliability"`, a line starts when the median run has a
        feasible design.
    """
    curves = without_copies(results.convergence(per_run=True))
    measure = "hypervolume" if results.goal == "front" else "unreliability"
    figure, axes = panels(len(results.problems), 2, (4.2, 3.0))
    for ax, (name, problem) in zip(axes, results.problems.items(), strict=True):
        for algorithm, rows in curves[curves["problem"] == name].groupby("algorithm", sort=False):
            _draw_curve(ax, str(algorithm), rows.pivot(index="run", columns="evaluations", values=measure))
        if results.goal == "front":
            _draw_best_there_is(ax, 1.0, "true front")
            ax.set_ylabel("hypervolume")
        else:
            _unreliability_axis(ax, results._contents.optimum(name).unreliability)
            ax.set_ylabel(f"un{problem.measure}")
        _evaluations_axis(ax, results.population, results.population * (results.generations + 1))
        title(ax, name)
    legend_below(figure)
    return figure


def _draw_curve(ax: Axes, algorithm: str, runs: pd.DataFrame) -> None:
    quartiles = np.quantile(runs, [0.25, 0.75], axis=0, method="nearest")
    median, low, high = (np.where(values < np.inf, values, np.nan) for values in (runs.median(), *quartiles))
    ax.plot(runs.columns, median, color=colour(algorithm), label=plain_label(algorithm))
    ax.fill_between(runs.columns, low, high, color=colour(algorithm), alpha=0.15, linewidth=0)


def _draw_best_there_is(ax: Axes, value: float, label: str) -> None:
    ax.axhline(value, color=INK, linestyle="--", linewidth=1, label=label)


def _unreliability_axis(ax: Axes, optimum: float) -> None:
    if np.isnan(optimum):
        return
    _draw_best_there_is(ax, optimum, "proved optimum")
    ax.set_yscale("log")
    ax.autoscale(axis="y")
    ax.yaxis.set_minor_formatter(LogFormatterSciNotation(minor_thresholds=(1.5, 0.4)))


def _evaluations_axis(ax: Axes, first: int, last: int) -> None:
    ax.set(xlabel="evaluations", xscale="log", xlim=(first, last))
    ax.xaxis.set_minor_formatter(NullFormatter())
    if last <= _SHORT_AXIS * first:
        ax.xaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))
        ax.xaxis.set_major_formatter(StrMethodFormatter("{x:,.10g}"))


def runs_figure(results: Results) -> Figure:
    """Where every run ended: how much more often its best design fails than the optimum.

    Parameters
    ----------
    results : Results

    Returns
    -------
    Figure
        A panel for each problem, with a dot for each feasible run and a bar at the median run. The axis ends
        at 1e-8, where the proofs do: a run that is nearer is drawn there.
    """
    runs = without_copies(results.best(per_run=True))
    names = results.algorithms
    size = 4.2, 1.1 + 0.35 * len(names)
    figure, axes = panels(len(results.problems), 2, size, sharex=True, sharey=True)
    for ax, (name, block) in zip(axes, runs.groupby("problem", sort=False), strict=True):
        for row, algorithm in enumerate(names):
            shortfall = block.loc[block["algorithm"] == algorithm, "shortfall"].clip(lower=FINEST_GAP)
            spread = row + np.linspace(-0.25, 0.25, len(shortfall) + 2)[1:-1]
            ax.plot(shortfall, spread, "o", color=colour(algorithm), markersize=3, alpha=0.7)
            ax.plot(shortfall.median(), row, "|", color=INK, markersize=16)
        title(ax, name)
    most = runs["shortfall"].to_numpy()[np.isfinite(runs["shortfall"])].max(initial=1.0)
    axes[0].set(xlim=(FINEST_GAP / 3, 3 * most), ylim=(len(names) - 0.5, -0.5), xscale="log")
    axes[0].xaxis.set(major_locator=LogLocator(100, numticks=9), minor_formatter=NullFormatter())
    for ax in axes:
        ax.set_yticks(range(len(names)), list(map(plain_label, names)))
        ax.tick_params(labelbottom=True)
    figure.supxlabel(
        "shortfall: how much more often than the optimum a run's design fails", fontsize="medium"
    )
    return figure
