"""Pictures that today's notebooks 01 and 02 draw in their cells."""

import numpy as np
from matplotlib.figure import Figure
from matplotlib.patches import Rectangle
from numpy.typing import ArrayLike

from rrap_core.model.design import Design
from rrap_core.model.front import Front
from rrap_lab.paper.encoding import penalised
from rrap_lab.show.style import BLUE, GREEN, GREY, ORANGE, PALE, RED, legend_below, panels

__all__ = [
    "crowding_figure",
    "dominance_figure",
    "penalty_figure",
    "two_objectives_figure",
    "weighted_sum_figure",
]


def dominance_figure(designs: list[Design], front: Front, one: Design) -> Figure:
    """Designs, their front, and the corner that one of them dominates."""
    figure, (ax,) = panels(size=(6.4, 4.0))
    ax.plot([d.cost for d in designs], [d.reliability for d in designs], "o", color=GREY, label="dominated")
    ax.plot(front.cost, front.reliability, "o", color=BLUE, label="Pareto front")
    (_, right), (bottom, _) = ax.get_xlim(), ax.get_ylim()
    corner = Rectangle(
        (one.cost, bottom), right - one.cost, one.reliability - bottom, color=ORANGE, alpha=0.2
    )
    ax.add_patch(corner).set_label(f"dominated by n = {one.n}")
    ax.annotate(f"n = {one.n}", (one.cost, one.reliability), (-8, 4), textcoords="offset points", ha="right")
    ax.set(xlabel="cost", ylabel="reliability, R")
    legend_below(figure)
    return figure


def two_objectives_figure(goals: list[tuple[float, float]], dominated: list[bool]) -> Figure:
    """The example of Eqs. 7-9."""
    (f1, f2), best = np.transpose(goals), ~np.array(dominated)
    figure, (ax,) = panels(size=(5.0, 3.8))
    ax.plot(f1[~best], f2[~best], ".", color=GREY, label="dominated")
    ax.plot(f1[best], f2[best], "o", color=BLUE, label="Pareto front")
    ax.set(xlabel="$f_1 = x_1 + x_2$", ylabel="$f_2 = x_1 - x_2$", aspect="equal")
    legend_below(figure)
    return figure


def weighted_sum_figure(front: Front, winners: ArrayLike) -> Figure:
    """A front, with the designs that some weighted sum prefers joined by lines."""
    figure, (ax,) = panels(size=(6.4, 4.0))
    found = np.isin(np.arange(len(front)), winners)
    ax.plot(front.cost[found], front.reliability[found], "o-", color=BLUE, label="best at some rate")
    ax.plot(
        front.cost[~found], front.reliability[~found], "X", markersize=8, color=RED, label="best for none"
    )
    ax.set(xlabel="cost", ylabel="reliability, R")
    legend_below(figure)
    return figure


def penalty_figure(designs: list[Design]) -> Figure:
    """Reliability and cost beside their penalised forms, along a row of designs."""
    figure, (left, right) = panels(2, size=(3.8, 3.0))
    r, feasible = np.array([d.r[0] for d in designs]), np.array([d.feasible for d in designs])
    risk, cost = np.array([penalised(d) for d in designs]).T
    plain = [d.reliability for d in designs], [d.cost for d in designs]
    for ax, before, after in ((left, plain[0], 1 - risk), (right, plain[1], cost)):
        ax.axvspan(r[feasible].min(), r[feasible].max(), color=GREEN, alpha=0.15, label="feasible")
        ax.plot(r, before, "--", color=GREY, label="true value")
        ax.plot(r, after, color=BLUE, label="penalised")
        ax.set_xlabel("r of every unit")
    left.set_ylabel("reliability: R and $F_R$")
    right.set(ylabel="cost: $g_c$ and $F_C$", ylim=(0, 3 * float(np.array(plain[1])[feasible].max())))
    legend_below(figure)
    return figure


def crowding_figure(cost: list[float], reliability: list[float], distance: list[float]) -> Figure:
    """A small front, each member labelled with its crowding distance."""
    figure, (ax,) = panels(size=(6.4, 3.8))
    first = int(np.argmin(distance))
    around = slice(first - 1, first + 2)
    ax.plot(cost, reliability, "o-", color=PALE, markerfacecolor=BLUE, markeredgecolor=BLUE)
    ax.plot(
        cost[around], reliability[around], color=RED, zorder=2.1, linewidth=3, label="the two steps of Eq. 13"
    )
    ax.plot(
        cost[first], reliability[first], "X", markersize=10, color=RED, label="most crowded: leaves first"
    )
    for x, y, value in zip(cost, reliability, distance, strict=True):
        ax.annotate(f"{value:.2f}".replace("inf", "∞"), (x, y), (7, -12), textcoords="offset points")
    ax.set(xlabel="cost", ylabel="reliability, R")
    ax.margins(0.08)
    legend_below(figure)
    return figure
