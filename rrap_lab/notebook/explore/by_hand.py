"""The explorer that builds a design by hand."""

import html
from collections.abc import Callable
from functools import cache

import ipywidgets as widgets
import numpy as np
from matplotlib.artist import Artist
from matplotlib.figure import Figure
from matplotlib.patches import Rectangle
from matplotlib.text import Text

from rrap_core.errors import InputError
from rrap_core.model.design import Design
from rrap_core.model.designs import Designs
from rrap_core.model.problem import Problem
from rrap_core.problem_file import as_problem
from rrap_lab.design.decision import slack
from rrap_lab.experiment.reference_front import excess, least_unreliability
from rrap_lab.notebook.explore.screen import Explorer, Screen, TypedSlider, backdrop, in_frame
from rrap_lab.show import numbers
from rrap_lab.show.style import BLUE, INK, RED, height, legend_below, panels, plain_label

PAGE = 10  # subsystems whose sliders show at once
OFF_THE_SCALE = 2  # as a share of a limit
FIRST_R = 0.8


def _how_often(share: float) -> str:
    """An excess in words."""
    if share < 0.001:
        return "as seldom as"
    if share < 0.995:  # which would round to 100%
        return f"{100 * share:.2g}% more often than"
    return f"{numbers.figure(1 + share, 2)} times as often as"


class _Hand:
    """A design against the true front and against each limit."""

    def __init__(self, design: Design) -> None:
        self.limits = list(slack(design).index)
        self.figure, axes = panels(2 if self.limits else 1, size=(3.7, 2.9))
        self.ax = axes[0]
        backdrop(self.ax, design.problem, design)
        (self.gap,) = self.ax.plot([], [], ":", color=INK, label="distance at equal cost")
        (self.star,) = self.ax.plot(
            [], [], "*", markersize=13, color=BLUE, label="your design", clip_on=False
        )
        self.star.set_in_layout(False)
        legend_below(self.figure)
        self.bars: list[Rectangle] = []
        self.labels: list[Text] = []
        self.moving: list[Artist] = [self.gap, self.star]
        if self.limits:
            ax = axes[1]
            rows = range(len(self.limits))
            self.bars = list(ax.barh(rows, 0, height=0.35))
            self.labels = [ax.text(0.01, row - 0.25, "", fontsize=9) for row in rows]
            self.moving += [*self.bars, *self.labels, ax.axvline(1, color=INK, linewidth=1)]
            ax.set(xlim=(0, 1.3), ylim=(len(rows) - 0.5, -0.7), yticks=[], xlabel="share of the limit used")
            ax.grid(False)

    def show(self, design: Design) -> str:
        """Move to this design, and say in words where it stands."""
        broken = []
        table = slack(design)
        measure = design.problem.measure
        for bar, label, limit, (bound, value, spare) in zip(
            self.bars, self.labels, self.limits, table.to_numpy(), strict=True
        ):
            if limit == "reliability":
                bound = 1 - bound
                value = design.unreliability
            past = spare < 0 and not design.feasible
            if past:
                broken.append(measure if limit == "reliability" else limit)
            if bound:
                bar.set_width(min(value / bound, OFF_THE_SCALE))
            else:
                bar.set_width(OFF_THE_SCALE if past else 0)
            bar.set_color(RED if past else BLUE)
            name = f"un{measure}" if limit == "reliability" else plain_label(limit)
            label.set_text(f"{name} {numbers.figure(value, 4)} of {numbers.figure(bound, 4)}")

        cost = design.cost
        y = height(self.ax, design.reliability, design.unreliability)
        x_shown, y_shown = in_frame(self.ax, cost, y)
        outside = (x_shown, y_shown) != (cost, y)
        self.star.set(
            data=([x_shown], [y_shown]),
            color=RED if broken else BLUE,
            fillstyle="none" if outside else "full",
        )
        least = least_unreliability(design.problem, np.array([cost]))[0] if design.feasible else np.nan
        self.gap.set_data([cost, cost], np.array([y_shown, height(self.ax, 1 - least, least)]))

        verdict = f"It breaks {'these limits' if len(broken) > 1 else 'a limit'}: {', '.join(broken)}."
        if design.feasible:
            share = excess(design.problem, np.array([cost]), np.array([design.unreliability]))[0]
            verdict = f"It meets the limits, and fails {_how_often(share)} the front's design of equal cost."
        reliability = numbers.probability(design.reliability, design.unreliability)
        where = f"at a cost of {numbers.figure(cost)}"
        if outside:
            where += ", off the chart"
        return f"{measure.capitalize()} {reliability} {where}.\n{verdict}"


def design_by_hand_figure(design: Design) -> Figure:
    """What `design_by_hand` shows for one design.

    Parameters
    ----------
    design : Design

    Returns
    -------
    Figure

    Examples
    --------
    >>> figure = lab.explore.design_by_hand_figure(rr.benchmark("bridge").evaluate([2] * 5, [0.75] * 5))
    """
    view = _Hand(design)
    words = view.show(design)
    view.figure.suptitle(plain_label(words), fontsize=10)
    return view.figure


def _round_reliabilities(low: float, high: float, start: float) -> list[float]:
    """Round values from low to high: up to 500 in even steps, and nine in each decade nearer 1."""
    decimals = 2 - int(np.floor(np.log10(2 * (high - low) or 1) - 0.001))
    even = np.linspace(low, high, 1000).round(min(decimals, 15)).tolist()
    nines = [round(1 - digit / 10**decade, 15) for decade in range(1, 16) for digit in range(1, 10)]
    return sorted({low, high, start} | {r for r in even + nines if low < r < high})


def _typeable(r: float) -> str:
    return f"{r:.10g}" if r < 1 - 1e-8 else repr(r)


def _with_a_spare(problem: Problem) -> Design:
    """Each subsystem's first option that has a spare unit, or else its last, with r near 0.8."""
    a = problem.arrays
    options = []
    for j, required in enumerate(a.required):
        offered = np.arange(a.n_min[j], a.n_max[j] + 1)
        spared = offered[a.units[a.first[j] + offered] > required]
        options.append(spared[0] if len(spared) else offered[-1])
    return Designs(problem, np.array([options]), np.clip([[FIRST_R]], a.r_min, a.r_max))[0]


class _Row(widgets.HBox):
    """The controls of one subsystem. `choice` gives its parts, r and strategy, as `evaluate` takes them."""

    def __init__(self, start: Design, j: int, update: Callable[[], None]) -> None:
        subsystem = start.problem.subsystems[j]
        a = start.problem.arrays
        labels = [part.label for part in subsystem.parts]
        bought = start.parts[j]
        most = max(subsystem.n_max, start.n[j])
        narrow = {
            "style": {"description_width": "initial"},
            "layout": {"width": "auto", "max_width": "220px"},
        }
        self.part = widgets.Dropdown(
            options=labels, value=next(iter(bought), labels[0]), description="part", **narrow
        )
        ways = ("active", "standby") if subsystem.strategy == "choose" else [start.strategy[j]]
        self.strategy = widgets.Dropdown(
            options=ways, value=start.strategy[j], description="spares", **narrow
        )
        counts = [n for n in range(subsystem.n_min, most + 1) if not 0 < n < subsystem.required]
        self.units = TypedSlider("n", counts, start.n[j])
        self.mixture = {
            label: TypedSlider(label, range(most + 1), bought.get(label, 0))
            for label in labels
            if subsystem.mixes
        }
        low, high = float(a.r_min[j]), float(a.r_max[j])
        r = float(np.clip(np.nan_to_num(start.r[j], nan=FIRST_R), low, high))
        self.quality = TypedSlider("r", _round_reliabilities(low, high, r), r, _typeable, between=True)

        if subsystem.mixes:
            controls: list[widgets.Widget] = list(self.mixture.values())
        else:
            controls = [self.units, self.part if subsystem.catalogue else self.quality]
        if subsystem.strategy == "choose":
            controls.append(self.strategy)
        for control in controls:
            control.observe(lambda _: update(), "value")
            control.layout.flex = "1 1 200px" if isinstance(control, TypedSlider) else "0 1 auto"
        name = widgets.HTML(html.escape(subsystem.name), layout={"flex": "0 0 80px", "overflow": "hidden"})
        wrapping = {"flex": "1 1 0", "flex_flow": "row wrap"}
        super().__init__([name, widgets.HBox(controls, layout=wrapping)])

    def choice(self) -> tuple[dict[str, int], float, str]:
        mixed = {label: slider.value for label, slider in self.mixture.items()}
        return mixed or {self.part.value: self.units.value}, self.quality.value, self.strategy.value


def design_by_hand(problem: Problem | str, start: Design | None = None) -> widgets.Widget:
    """Drag or type each subsystem's n and r, and see the limits and the distance from the true front.

    Parameters
    ----------
    problem : Problem or str
        As for `solve`. Where it leaves a choice of parts or of strategy, that has a control too.
    start : Design, optional
        By default each subsystem has one spare unit, and r as near 0.8 as it may be.

    Returns
    -------
    Widget

    Examples
    --------
    >>> explorer = lab.explore.design_by_hand("bridge")
    """
    problem = as_problem(problem)
    if start is None:
        first = _with_a_spare(problem)
    elif start.problem.names == problem.names:
        first = problem.evaluate(r=start.r, parts=start.parts, strategy=start.strategy)
    else:
        first = problem.evaluate(start.n, start.r)
    choices = list(zip(first.parts, first.r, first.strategy, strict=True))
    view = _Hand(first)
    status = widgets.HTML()
    rows = widgets.VBox()
    screen = Screen(view.figure, view.moving)

    def update() -> None:
        for j in page.value:
            choices[j] = row(j).choice()
        parts, r, strategy = zip(*choices, strict=True)
        try:
            words = view.show(problem.evaluate(r=r, parts=parts, strategy=strategy))
        except InputError as error:  # such as a mixture of too many units
            words = f"This is no design: {error}. The chart shows the last one."
        status.value = html.escape(words.replace("\n", " "), quote=False)
        screen.refresh()

    @cache
    def row(j: int) -> _Row:
        return _Row(first, j, update)

    def turn() -> None:
        rows.children = [row(j) for j in page.value]

    count = len(problem.names)
    pages = [range(j, min(j + PAGE, count)) for j in range(0, count, PAGE)]
    page = widgets.Dropdown(
        options=[(f"{p[0] + 1} to {p[-1] + 1}", p) for p in pages], description="subsystems"
    )
    page.observe(lambda _: turn(), "value")
    turn()
    update()
    shown = [rows, status, screen.image]
    return Explorer([page, *shown] if len(pages) > 1 else shown)
