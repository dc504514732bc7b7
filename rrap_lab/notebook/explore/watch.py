"""A search, generation by generation, over the true front."""

import numpy as np
import pandas as pd
import plotly.graph_objects as go
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from rrap_core.errors import InputError
from rrap_core.model.algorithm import Algorithm, Effort, random_stream
from rrap_core.model.columns import frame_of
from rrap_core.model.designs import Designs
from rrap_core.model.problem import Problem
from rrap_core.problem_file import as_problem
from rrap_core.registry import as_algorithm
from rrap_lab.experiment.reference_front import excess, true_front
from rrap_lab.notebook.explore.screen import backdrop, in_frame
from rrap_lab.show import numbers
from rrap_lab.show.chart import Chart
from rrap_lab.show.interactive import play
from rrap_lab.show.style import INK, colour, height, legend_below, panels, plain_label

FRAMES = 20  # generations that can be played. Each takes about 25 kB of a saved notebook
STILLS = 4


def _history(
    problem: Problem, algorithm: Algorithm, seed: int, population: int, generations: int, moments: int
) -> dict[int, pd.DataFrame]:
    """The members at so many generations of run 0 of an experiment, feasible or not, with their excess."""
    last = Effort(population, generations).generations  # which checks both
    recorded = np.geomspace(1, last, moments).round().astype(int).tolist()
    effort = Effort(population, last, record=frozenset(recorded))
    algorithm.check(problem, effort)
    outcome = algorithm.search(problem, effort, random_stream(seed, problem.name, algorithm.name, 0))
    if not outcome.history:
        raise InputError(f"{algorithm.name} has no generations to show; choose a search, such as MOSSO-001")
    history = {}
    for generation, (n, r) in outcome.history.items():
        designs = Designs(problem, n, r)
        members = frame_of(designs)
        members["feasible"] = designs.feasible
        members["excess"] = excess(problem, members["cost"].to_numpy(), members["unreliability"].to_numpy())
        history[generation] = members
    return history


def _progress(members: pd.DataFrame) -> str:
    """How many members are feasible, and how good they are."""
    feasible = members[members["feasible"]]
    counts = f"{len(feasible)} of {len(members)} feasible"
    if feasible.empty:
        return counts
    return f"{counts}, median excess {numbers.percent(max(feasible['excess'].median(), 0.0))}"


def _draw_members(ax: Axes, members: pd.DataFrame, algorithm: str) -> int:
    """Draw them, and count those that lie off the chart."""
    cost = members["cost"].to_numpy()
    y = np.asarray(height(ax, members["reliability"].to_numpy(), members["unreliability"].to_numpy()))
    feasible = members["feasible"].to_numpy()
    ax.plot(cost[~feasible], y[~feasible], "x", ms=4, mew=0.7, color=INK, label="breaks a limit")
    ax.plot(
        cost[feasible], y[feasible], "o", ms=4, mfc="none", color=colour(algorithm), label="meets the limits"
    )
    return int(np.not_equal(in_frame(ax, cost, y), (cost, y)).any(axis=0).sum())


def search_figure(
    problem: Problem | str,
    algorithm: Algorithm | str = "MOSSO-001",
    seed: int = 0,
    population: int = 100,
    generations: int = 1000,
) -> Figure:
    """Four generations of the search that `watch_search` plays, as a still figure.

    Parameters
    ----------
    problem, algorithm, seed, population, generations
        As for `solve`, whose run this is.

    Returns
    -------
    Figure

    Examples
    --------
    >>> figure = lab.explore.search_figure("series", "NSGA-II", generations=20)
    """
    problem = as_problem(problem)
    algorithm = as_algorithm(algorithm)
    history = _history(problem, algorithm, seed, population, generations, STILLS)
    figure, axes = panels(len(history), 2, size=(4.4, 2.8))
    for ax, (generation, members) in zip(axes, history.items(), strict=True):
        backdrop(ax, problem)
        words = f"{algorithm.name}, generation {generation}\n{_progress(members)}"
        if outside := _draw_members(ax, members, algorithm.name):
            words += f"; {outside} off the chart"
        ax.set_title(plain_label(words), fontsize=9)
    legend_below(figure)
    return figure


def watch_search(
    problem: Problem | str,
    seed: int = 0,
    population: int = 100,
    generations: int = 1000,
    *,
    algorithm: Algorithm | str = "MOSSO-001",
) -> go.Figure:
    """Play a search over the true front. Point at a design to see it. Those that break a limit are crosses.

    Parameters
    ----------
    problem, seed, population, generations, algorithm
        As for `solve`, whose run this is. Any algorithm that has a history will do, your own included.

    Returns
    -------
    plotly.graph_objects.Figure
        It opens on the last generation, since a random start mostly lies off the chart.

    Examples
    --------
    >>> figure = lab.explore.watch_search("series", generations=20, algorithm="NSGA-II")
    """
    problem = as_problem(problem)
    algorithm = as_algorithm(algorithm)
    history = _history(problem, algorithm, seed, population, generations, FRAMES)
    truth = true_front(problem)
    every = pd.concat(history.values())
    chart = Chart(problem, truth.to_frame(), count=population)
    chart.make_room_for(every[every["feasible"]])
    notes = {generation: _progress(members) for generation, members in history.items()}
    return play(chart, algorithm.name, history, notes, chart.backdrop(truth))
