"""The explorer that sets each n and r by hand."""

import html
from functools import cache, partial
from typing import Any

import ipywidgets as widgets
import numpy as np
from matplotlib.figure import Figure

from rrap_core.model.design import Design
from rrap_core.model.problem import Problem
from rrap_core.study.decision import slack
from rrap_core.study.reference_front import excess, least_unreliability
from rrap_core.views import summaries
from rrap_core.views.explore.screen import Screen, backdrop, follow, in_frame, more_often, stepped_slider
from rrap_core.views.style import BLUE, INK, RED, height, legend_below, panels

PAGE = 10  # subsystems whose sliders show at once


class _Hand:
    """A design against the true front and against each limit."""

    def __init__(self, design: Design) -> None:
        self.limits = list(slack(design).index)
        self.figure, (self.ax, *others) = panels(2 if self.limits else 1, size=(4.4, 2.9))
        backdrop(self.ax, design.problem, design)
        (self.gap,) = self.ax.plot([], [], ":", color=INK, label="distance at equal cost")
        (self.star,) = self.ax.plot(
            [], [], "*", markersize=13, color=BLUE, label="your design", clip_on=False
        )
        self.star.set_in_layout(False)
        legend_below(self.figure)
        self.bars, self.labels, self.ends = list[Any](), list[Any](), list[Any]()
        for ax in others:
            rows = range(len(self.limits))
            self.bars = list(ax.barh(rows, 0, height=0.35))
            self.labels = [ax.text(0.01, row - 0.25, "", fontsize=9) for row in rows]
            self.ends = [ax.axvline(1, color=INK, linewidth=1)]
            ax.set(xlim=(0, 1.3), ylim=(len(rows) - 0.5, -0.7), yticks=[], xlabel="share of the limit used")
            ax.grid(False)

    def show(self, design: Design) -> str:
        """Move to this design, and say in words where it stands."""
        broken, table = [], slack(design)
        for bar, label, limit, (bound, value, spare) in zip(
            self.bars, self.labels, self.limits, table.to_numpy(), strict=True
        ):
            if limit == "reliability":
                bound, value = 1 - bound, design.unreliability
            past = spare < 0 and not design.feasible
            broken += [limit] * bool(past)
            bar.set(width=min(value / bound, 2), color=RED if past else BLUE)
            name = limit.replace("reliability", "unreliability")
            label.set_text(f"{name} {summaries.figure(value, 4)} of {summaries.figure(bound, 4)}")

        cost, y = design.cost, height(self.ax, design.reliability, design.unreliability)
        x_shown, y_shown = in_frame(self.ax, cost, y)
        outside = (x_shown, y_shown) != (cost, y)
        self.star.set(
            data=([x_shown], [y_shown]),
            color=RED if broken else BLUE,
            fillstyle="none" if outside else "full",
        )
        least = least_unreliability(design.problem, np.array([cost]))[0] if design.feasible else np.nan
        self.gap.set_data([cost, cost], np.array([y_shown, height(self.ax, 1 - least, least)]))

        verdict = f"It breaks {'these limits' if broken[1:] else 'a limit'}: {', '.join(broken)}."
        if design.feasible:
            share = excess(design.problem, np.array([cost]), np.array([design.unreliability]))[0]
            verdict = f"It meets the limits, and fails {more_often(share)} the front's design of equal cost."
        reliability = summaries.probability(design.reliability, design.unreliability)
        where = f"at a cost of {summaries.figure(cost)}" + ", off the chart" * outside
        return f"Reliability {reliability} {where}.\n{verdict}"


def design_by_hand_figure(design: Design) -> Figure:
    """What `design_by_hand` shows for one design."""
    view = _Hand(design)
    view.figure.suptitle(view.show(design), fontsize=10)
    return view.figure


def _round_reliabilities(low: float, high: float, start: float) -> list[float]:
    """Round values from low to high: up to 500 in even steps, and nine in each decade nearer 1."""
    decimals = 2 - int(np.floor(np.log10(2 * (high - low) or 1) - 0.001))
    even = np.linspace(low, high, 1000).round(min(decimals, 15)).tolist()
    nines = [round(1 - digit / 10**decade, 15) for decade in range(1, 16) for digit in range(1, 10)]
    return sorted({low, high, start} | {r for r in even + nines if low < r < high})


def design_by_hand(problem: Problem, start: Design | None = None) -> widgets.Widget:
    """Set each subsystem's n and r, and see the reliability, the limits and the distance from the true front.

    Without a `start`, each subsystem begins with one spare unit, and r as near 0.8 as it may be.
    """
    a = problem._arrays
    n, r = (
        (start.n, start.r)
        if start
        else (np.clip(a.required + 1, a.n_min, a.n_max), np.clip(0.8, a.r_min, a.r_max))
    )
    start = problem.evaluate(n, r)
    chosen: dict[str, list] = {"n": list(start.n), "r": list(start.r)}
    view, status, rows = _Hand(start), widgets.HTML(), widgets.VBox()
    screen = Screen(view.figure, [view.gap, view.star, *view.bars, *view.labels, *view.ends])

    def update() -> None:
        status.value = view.show(problem.evaluate(**chosen)).replace("\n", " ")
        screen.refresh()

    def move(key: str, j: int, change: dict) -> None:
        chosen[key][j] = change["new"]
        update()

    @cache
    def row(j: int) -> widgets.Widget:
        style = {"description_width": "initial"}
        units = widgets.IntSlider(start.n[j], a.n_min[j], a.n_max[j], description="n", style=style)
        values = _round_reliabilities(float(a.r_min[j]), float(a.r_max[j]), start.r[j])
        quality = stepped_slider("r", ((summaries.probability(r), r) for r in values), start.r[j])
        units.disabled, quality.disabled = units.min == units.max, len(values) == 1
        for slider in units, quality:
            slider.observe(partial(move, slider.description, j), "value")
        name = widgets.HTML(html.escape(problem.names[j]), layout={"width": "140px", "overflow": "hidden"})
        return widgets.HBox([name, units, quality])

    def turn() -> None:
        rows.children = [row(j) for j in page.value]

    pages = [range(len(problem.names))[j : j + PAGE] for j in range(0, len(problem.names), PAGE)]
    page = widgets.Dropdown(
        options=[(f"{p[0] + 1} to {p[-1] + 1}", p) for p in pages], description="subsystems"
    )
    follow([page], turn)
    update()
    return widgets.VBox([*[page] * (len(pages) > 1), rows, status, screen.image])
