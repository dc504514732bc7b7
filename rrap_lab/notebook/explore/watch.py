"""The explorer that plays a search, generation by generation."""

from dataclasses import replace
from functools import cache

import ipywidgets as widgets
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from rrap_core.algorithms.nsga2 import NSGA2
from rrap_core.errors import InputError
from rrap_core.model.algorithm import Algorithm, Effort, random_stream
from rrap_core.model.problem import Problem
from rrap_core.problem_file import as_problem
from rrap_core.registry import as_algorithm
from rrap_lab.experiment.paper_study import FACTORS
from rrap_lab.experiment.reference_front import excess, true_front
from rrap_lab.notebook.explore.screen import (
    Explorer,
    Screen,
    TypedSlider,
    backdrop,
    follow,
    in_frame,
    more_often,
)
from rrap_lab.show.style import INK, colour, height, legend_below, panels

FRAMES = 60  # generations of a search that can be played, at most
FAMILIES = {
    "MOSSO": "MOSSO",
    "MOPSO": "MOPSO",
    "NSGA-II": "NSGA-II",
    "MOSSO+ (ours, not the paper's)": "MOSSO+",
}


def _history(problem: Problem, algorithm: Algorithm, seed: int, effort: Effort) -> dict[int, tuple]:
    """The members' measures and feasibility at each recorded generation, in run 0 of an experiment."""
    outcome = algorithm.search(problem, effort, random_stream(seed, problem.name, algorithm.name, 0))
    if not outcome.history:
        raise InputError(f"{algorithm.name} has no generations to show; choose one of the paper's algorithms")
    return {generation: problem.arrays.measure(n, r) for generation, (n, r) in outcome.history.items()}


def _recording(population: int, generations: int, count: int, *also: int) -> Effort:
    last = Effort(population, generations).generations  # which checks both
    moments = np.geomspace(1, last, count).round().astype(int).tolist()
    return Effort(population, last, record=frozenset([*moments, *also]))


class _Members:
    """The members of a search's repository, over the true front."""

    def __init__(self, ax: Axes, problem: Problem) -> None:
        self.ax, self.problem = ax, problem
        backdrop(ax, problem)
        self.marks = [
            *ax.plot([], [], "x", markersize=4, color=INK, markeredgewidth=0.7, label="breaks a limit"),
            *ax.plot([], [], "o", markersize=4, color=INK, fillstyle="none", label="meets the limits"),
        ]

    def show(self, algorithm: Algorithm, values: np.ndarray, feasible: np.ndarray) -> tuple[str, str]:
        """Move to these members, and say in words how many there are and how good."""
        reliability, q, cost = values.T[:3]
        y = np.asarray(height(self.ax, reliability, q))
        for marks, rows in zip(self.marks, (~feasible, feasible), strict=True):
            marks.set_data(cost[rows], y[rows])
        self.marks[1].set_color(colour(algorithm.name))
        outside = np.not_equal(in_frame(self.ax, cost, y), (cost, y)).any(axis=0).sum()
        kept = "first rank" if isinstance(algorithm, NSGA2) else "repository"
        counts = f"{feasible.sum()} of {len(cost)} in the {kept} feasible"
        if outside:
            counts += f", {outside} off the chart"
        if not feasible.any():
            return counts, ""
        share = float(np.median(excess(self.problem, cost[feasible], q[feasible])))
        return counts, f"The median feasible one fails {more_often(share)} the front's design of equal cost."


def search_figure(
    problem: Problem | str,
    algorithm: Algorithm | str = "MOSSO-001",
    seed: int = 0,
    population: int = 100,
    generations: int = 1000,
) -> Figure:
    """Four of the generations that `watch_search` plays.

    Parameters
    ----------
    problem, algorithm, seed, population, generations
        As for `solve`, whose run this is.

    Returns
    -------
    Figure

    Examples
    --------
    >>> figure = lab.explore.search_figure("bridge", "NSGA-II", generations=20)
    """
    problem, algorithm = as_problem(problem), as_algorithm(algorithm)
    history = _history(problem, algorithm, seed, _recording(population, generations, 4))
    true_front(problem)  # if it fails, no figure is left open
    figure, axes = panels(len(history), 2, size=(4.4, 2.8))
    for ax, (generation, members) in zip(axes, history.items(), strict=True):
        counts, _ = _Members(ax, problem).show(algorithm, *members)
        ax.set_title(f"{algorithm.name}, generation {generation}\n{counts}", fontsize=10)
    legend_below(figure)
    return figure


def watch_search(
    problem: Problem | str, seed: int = 0, population: int = 100, generations: int = 1000
) -> widgets.Widget:
    """Choose MOSSO's three factors, a rival or our MOSSO+, and play its generations over the true front.

    Parameters
    ----------
    problem, seed, population, generations
        As for `solve`, whose run this is.

    Returns
    -------
    Widget
        It opens on the last generation, since a random start mostly lies off the chart.

    Examples
    --------
    >>> explorer = lab.explore.watch_search("bridge", generations=20)
    """
    problem, effort = as_problem(problem), _recording(population, generations, FRAMES, 0)

    @cache
    def history(name: str, record: frozenset[int]) -> dict[int, tuple]:
        return _history(problem, as_algorithm(name), seed, replace(effort, record=record))

    family = widgets.ToggleButtons(options=FAMILIES, style={"button_width": "auto"})
    factors = [
        widgets.Dropdown(
            options=list(zip(levels, "01", strict=True)), value=level, description=f"factor {number}"
        )
        for (number, levels), level in zip(FACTORS.items(), "001", strict=True)
    ]
    stops = sorted(effort.record)
    generation = TypedSlider("generation", stops, effort.generations, "{:.0f}".format, between=True)
    last = generation.handle.max
    play = widgets.Play(last, max=last, interval=200, layout={"flex": "none"})
    widgets.jslink((generation.handle, "value"), (play, "value"))
    figure, (ax,) = panels(size=(7.5, 3.7))
    view, status = _Members(ax, problem), widgets.HTML()
    legend_below(figure)
    screen = Screen(figure, view.marks)

    def update() -> None:
        rival = family.value != "MOSSO"
        for factor in factors:
            factor.disabled = rival
        name = family.value if rival else f"MOSSO-{''.join(factor.value for factor in factors)}"
        number = round(generation.value)
        record = effort.record if number in effort.record else frozenset([number])  # a typed one runs anew
        counts, distance = view.show(as_algorithm(name), *history(name, record)[number])
        status.value = f"{name}, generation {number}: {counts}.<br>{distance}&nbsp;"
        screen.refresh()

    follow([family, *factors, generation], update)
    choices = widgets.HBox(factors, layout={"flex_flow": "row wrap"})
    return Explorer([family, choices, widgets.HBox([generation, play]), status, screen.image])
