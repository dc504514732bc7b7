"""Three explorers for JupyterLab, and still figures of them for pages that run no widgets."""

import html
import io
from collections.abc import Callable, Iterable
from functools import cache, partial
from typing import Any

import ipywidgets as widgets
import matplotlib.pyplot as plt
import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.image import imsave

from rrap_core.model.design import Design, Front
from rrap_core.model.errors import InputError
from rrap_core.model.problem import Problem
from rrap_core.solvers.base import Algorithm, Effort, random_stream
from rrap_core.solvers.mosso import FACTORS
from rrap_core.solvers.registry import as_algorithm
from rrap_core.study.quality import excess, least_unreliability, true_front
from rrap_core.study.report import knee, slack
from rrap_core.views import report
from rrap_core.views.blocks import Blocks
from rrap_core.views.display import design_html
from rrap_core.views.fronts import plot_choice
from rrap_core.views.style import BLUE, GREY, INK, RED, colour, front_axes, height, legend_below, panels

PAGE = 10  # subsystems whose sliders show at once
FRAMES = 60  # generations of a search that can be played, at most


class _Screen:
    """A figure as an image widget. Its still parts are drawn only once, so that dragging is quick."""

    def __init__(self, figure: Figure, moving: Iterable[Artist]) -> None:
        plt.close(figure)  # or the notebook would show it a second time
        self.canvas, self.moving = FigureCanvasAgg(figure), list(moving)
        self.image = widgets.Image(format="png", layout={"object_fit": "contain", "align_self": "flex-start"})
        for artist in self.moving:
            artist.set_animated(True)
        self.canvas.draw()
        self.still = self.canvas.copy_from_bbox(figure.bbox)

    def refresh(self) -> None:
        self.canvas.restore_region(self.still)
        for artist in self.moving:
            self.canvas.figure.draw_artist(artist)
        file = io.BytesIO()
        imsave(file, np.asarray(self.canvas.buffer_rgba()), format="png", pil_kwargs={"compress_level": 1})
        self.image.value = file.getvalue()


def _follow(controls: Iterable[widgets.Widget], update: Callable[[], None]) -> None:
    for control in controls:
        control.observe(lambda _: update(), "value")
    update()


def _slider(description: str, options: Iterable[tuple[str, Any]], value: Any) -> widgets.SelectionSlider:
    style = {"description_width": "initial" if len(description) == 1 else "80px"}
    layout = {"width": "380px" if len(description) == 1 else "560px"}
    return widgets.SelectionSlider(
        options=list(options), value=value, description=description, style=style, layout=layout
    )


def _backdrop(ax: Axes, problem: Problem, *designs: Design) -> None:
    """The true front, in a frame that holds it and these designs with room to spare, and then stays put."""
    front = true_front(problem)
    front_axes(ax, front.cost, front.unreliability)
    y = height(ax, front.reliability, front.unreliability)
    label = "true front" if front.gap is not None and front.gap < 0.01 else "best front found"
    ax.plot(front.cost, y, "o", markersize=1.5 if len(front) > 150 else 3, color=GREY, label=label)
    ax.update_datalim(np.array([(d.cost, height(ax, d.reliability, d.unreliability)) for d in designs]))
    ax.margins(0.15)
    ax.autoscale_view()
    ax.set_ylim(top=min(ax.get_ylim()[1], 1.0))
    ax.set_xlim(left=max(ax.get_xlim()[0], 0.0))


def _in_frame(ax: Axes, cost: Any, y: Any) -> tuple[Any, Any]:
    return np.clip(cost, *ax.get_xlim()), np.clip(y, *ax.get_ylim())


def _more_often(share: float) -> str:
    if share < 0.001:
        return "as seldom as"
    return (
        f"{100 * share:.2g}% more often than"
        if share < 0.995
        else f"{report.figure(1 + share, 2)} times as often as"
    )


class _Hand:
    """A design against the true front and against each limit."""

    def __init__(self, design: Design) -> None:
        self.limits = list(slack(design).index)
        self.figure, (self.ax, *others) = panels(2 if self.limits else 1, size=(4.4, 2.9))
        _backdrop(self.ax, design.problem, design)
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
            label.set_text(f"{name} {report.figure(value, 4)} of {report.figure(bound, 4)}")

        cost, y = design.cost, height(self.ax, design.reliability, design.unreliability)
        x_shown, y_shown = _in_frame(self.ax, cost, y)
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
            verdict = f"It meets the limits, and fails {_more_often(share)} the front's design of equal cost."
        reliability = report.probability(design.reliability, design.unreliability)
        where = f"at a cost of {report.figure(cost)}" + ", off the chart" * outside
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
    screen = _Screen(view.figure, [view.gap, view.star, *view.bars, *view.labels, *view.ends])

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
        quality = _slider("r", ((report.probability(r), r) for r in values), start.r[j])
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
    _follow([page], turn)
    update()
    return widgets.VBox([*[page] * (len(pages) > 1), rows, status, screen.image])


def _history(problem: Problem, algorithm: Algorithm, seed: int, effort: Effort) -> dict[int, tuple]:
    """The members' measures and feasibility at each recorded generation, in run 0 of an experiment."""
    outcome = algorithm.search(problem, effort, random_stream(seed, problem.name, algorithm.name, 0))
    if not outcome.history:
        raise InputError(f"{algorithm.name} has no generations to show; choose one of the paper's algorithms")
    return {generation: problem._measure(n, r) for generation, (n, r) in outcome.history.items()}


def _recording(population: int, generations: int, count: int, *also: int) -> Effort:
    last = Effort(population, generations).generations  # which checks both
    moments = np.geomspace(1, last, count).round().astype(int).tolist()
    return Effort(population, last, record=frozenset([*moments, *also]))


class _Members:
    """The members of a search's repository, over the true front."""

    def __init__(self, ax: Axes, problem: Problem) -> None:
        self.ax, self.problem = ax, problem
        _backdrop(ax, problem)
        self.marks = [
            *ax.plot([], [], "x", markersize=4, color=INK, markeredgewidth=0.7, label="breaks a limit"),
            *ax.plot([], [], "o", markersize=4, color=INK, fillstyle="none", label="meets the limits"),
        ]

    def show(self, algorithm: str, values: np.ndarray, feasible: np.ndarray) -> tuple[str, str]:
        """Move to these members, and say in words how many there are and how good."""
        reliability, q, cost = values.T[:3]
        y = np.asarray(height(self.ax, reliability, q))
        for marks, rows in zip(self.marks, (~feasible, feasible), strict=True):
            marks.set_data(cost[rows], y[rows])
        self.marks[1].set_color(colour(algorithm))
        outside = np.not_equal(_in_frame(self.ax, cost, y), (cost, y)).any(axis=0).sum()
        counts = f"{feasible.sum()} of {len(cost)} feasible" + f", {outside} off the chart" * bool(outside)
        if not feasible.any():
            return counts, ""
        share = float(np.median(excess(self.problem, cost[feasible], q[feasible])))
        return counts, f"The median feasible one fails {_more_often(share)} the front's design of equal cost."


def search_figure(
    problem: Problem,
    algorithm: Algorithm | str = "MOSSO-001",
    seed: int = 0,
    population: int = 100,
    generations: int = 1000,
) -> Figure:
    """Four of the generations that `watch_search` plays."""
    algorithm = as_algorithm(algorithm)
    history = _history(problem, algorithm, seed, _recording(population, generations, 4))
    true_front(problem)  # if it fails, no figure is left open
    figure, axes = panels(len(history), 2, size=(4.4, 2.8))
    for ax, (generation, members) in zip(axes, history.items(), strict=True):
        counts, _ = _Members(ax, problem).show(algorithm.name, *members)
        ax.set_title(f"{algorithm.name}, generation {generation}\n{counts}", fontsize=10)
    legend_below(figure)
    return figure


def watch_search(
    problem: Problem, seed: int = 0, population: int = 100, generations: int = 1000
) -> widgets.Widget:
    """Choose MOSSO's three factors or a rival, and play its generations over the true front."""
    effort = _recording(population, generations, FRAMES, 0)
    history = cache(lambda name: _history(problem, as_algorithm(name), seed, effort))
    family = widgets.ToggleButtons(options=["MOSSO", "MOPSO", "NSGA-II"])
    factors = [
        widgets.Dropdown(
            options=list(zip(levels, "01", strict=True)), value=level, description=f"factor {number}"
        )
        for (number, levels), level in zip(FACTORS.items(), "001", strict=True)
    ]
    generation = _slider("generation", ((str(g), g) for g in sorted(effort.record)), 0)
    play = widgets.Play(max=len(effort.record) - 1, interval=200)
    widgets.jslink((play, "value"), (generation, "index"))
    figure, (ax,) = panels(size=(7.5, 3.7))
    view, status = _Members(ax, problem), widgets.HTML()
    legend_below(figure)
    screen = _Screen(figure, view.marks)

    def update() -> None:
        rival = family.value != "MOSSO"
        for factor in factors:
            factor.disabled = rival
        name = family.value if rival else f"MOSSO-{''.join(factor.value for factor in factors)}"
        counts, distance = view.show(name, *history(name)[generation.value])
        status.value = f"{name}, generation {generation.value}: {counts}.<br>{distance}&nbsp;"
        screen.refresh()

    _follow([family, *factors, generation], update)
    return widgets.VBox(
        [family, widgets.HBox(factors), widgets.HBox([generation, play]), status, screen.image]
    )


def choose_design(front: Front) -> widgets.Widget:
    """Move a budget or a target along a front, from its knee, and see the diagram and the bill of materials.

    Each stop is one of the front's designs. `plot_choice` and `draw_blocks` show the same for one of them.
    """
    if not len(front):
        raise InputError("this front has no design to choose")
    designs = list(front)
    first = designs.index(knee(front))
    budget = _slider("budget", ((report.figure(d.cost), i) for i, d in enumerate(designs)), first)
    reliabilities = (report.probability(d.reliability, d.unreliability) for d in designs)
    target = _slider("target", ((text, i) for i, text in enumerate(reliabilities)), first)
    widgets.link((budget, "value"), (target, "value"))
    budget.disabled = target.disabled = len(designs) == 1

    figure, (ax,) = panels(size=(6.4, 2.5))
    star = plot_choice(front, designs[first], ax).lines[-1]
    ax.set_title("")
    blocks, bill = (
        Blocks(front.problem, units=True),
        widgets.HTML(layout={"max_height": "480px", "overflow": "auto"}),
    )
    bill.add_class("jp-RenderedHTMLCommon")  # JupyterLab's look for tables
    chart, diagram = _Screen(figure, [star]), _Screen(blocks.figure, [text for text, _ in blocks.captions])
    shown: tuple[int, ...] = ()

    def update() -> None:
        nonlocal shown
        design = designs[budget.value]
        star.set_data([design.cost], np.array([height(ax, design.reliability, design.unreliability)]))
        chart.refresh()
        bill.value = design_html(design)
        if design.n != shown:
            blocks.show(shown := design.n)
            diagram.refresh()

    _follow([budget], update)
    return widgets.VBox([budget, target, chart.image, diagram.image, bill])
