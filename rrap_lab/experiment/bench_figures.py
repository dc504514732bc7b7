"""The figures of a paper with one objective."""

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import LogFormatterSciNotation, LogLocator, NullFormatter

from rrap_lab.exact.proved import FINEST_GAP, proved_optimum
from rrap_lab.experiment.results import Results
from rrap_lab.show.style import INK, colour, legend_below, panels, plain_label, title

__all__ = ["convergence_figure", "runs_figure"]


def convergence_figure(results: Results) -> Figure:
    """The best feasible design so far against evaluations, with the proved optimum as the floor.

    Parameters
    ----------
    results : Results
        Of an experiment with `goal="reliability"`.

    Returns
    -------
    Figure
        A panel for each problem. A line is the median run, from when that has a feasible design, and a band
        holds the middle half of the runs.
    """
    traces = results.convergence(per_run=True)
    figure, axes = panels(len(results.problems), 2, (4.2, 3.0))
    for ax, (name, problem) in zip(axes, results.problems.items(), strict=True):
        for algorithm, rows in traces[traces["problem"] == name].groupby("algorithm", sort=False):
            runs = rows.pivot(index="run", columns="evaluations", values="unreliability")
            low, high = np.quantile(runs, [0.25, 0.75], axis=0, method="nearest")
            median, low, high = (np.where(q < np.inf, q, np.nan) for q in (runs.median(), low, high))
            ax.plot(runs.columns, median, color=colour(algorithm), label=plain_label(algorithm))
            ax.fill_between(runs.columns, low, high, color=colour(algorithm), alpha=0.15, linewidth=0)
        if optimum := proved_optimum(problem):
            ax.axhline(optimum.unreliability, color=INK, linestyle="--", linewidth=1, label="proved optimum")
        ax.set(xlim=(results.population, results.population * (results.generations + 1)), xscale="log")
        ax.set(xlabel="evaluations", ylabel=f"un{problem.measure}", yscale="log" if optimum else "linear")
        ax.autoscale(axis="y")
        if ax.get_yscale() == "log":
            ax.yaxis.set_minor_formatter(LogFormatterSciNotation(minor_thresholds=(1.5, 0.4)))
        title(ax, name)
    legend_below(figure)
    return figure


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
    runs, names = results.best(per_run=True), results.algorithms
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
