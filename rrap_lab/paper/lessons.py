"""Two helpers for the plain algorithms of notebook 02, and its picture of Eq. 16."""

from collections.abc import Callable
from functools import partial

import numpy as np
from matplotlib.figure import Figure

from rrap_core.algorithms.generator import new_generator, uniform
from rrap_core.model.algorithm import random_stream
from rrap_core.model.problem import Problem
from rrap_lab.show.style import BLUE, GREEN, GREY, INK, ORANGE, panels


def r_bounds(problem: Problem, j: int) -> tuple[float, float]:
    """The least and greatest r of subsystem j. They are equal where r is fixed."""
    return float(problem.arrays.r_min[j]), float(problem.arrays.r_max[j])


def random_numbers(problem: Problem, algorithm: str, seed: int) -> Callable[[], float]:
    """A function that gives, call by call, the very numbers that a compiled algorithm draws in run 0."""
    return partial(uniform, new_generator(random_stream(seed, problem.name, algorithm, 0)))


def step_function_figure(fullness: np.ndarray, cg: np.ndarray, cp: float, cw: float) -> Figure:
    """Eq. 16: where a variable comes from, for each random number and each state of the repository."""
    figure, (ax,) = panels(size=(6.4, 3.8))
    edges = np.zeros_like(cg), cg, np.maximum(cg, cp), np.maximum(cg, max(cp, cw)), np.ones_like(cg)
    bands = (
        ("copy gBest", BLUE, 0.6, 0.3),
        ("copy pBest", GREEN, 0.14, cp - 0.13),
        ("keep", GREY, 0.4, (cp + cw) / 2),
        ("draw afresh", ORANGE, 0.4, (cw + 1) / 2),
    )
    for low, high, (label, shade, x, y) in zip(edges, edges[1:], bands, strict=False):
        ax.fill_between(fullness, low, high, color=shade, alpha=0.35, linewidth=0)
        ax.text(x, y, label, ha="center", va="center")
    ax.plot(fullness, cg, color=INK)
    ax.annotate("$C_g$", (fullness[len(cg) // 4], cg[len(cg) // 4]), (6, -14), textcoords="offset points")
    ax.set(xlim=(0, 1), ylim=(0, 1), xlabel="how full the repository is", ylabel="the random number ρ")
    ax.set_yticks([0, 0.25, 0.5, cp, cw, 1], ["0", "0.25", "0.5", f"$C_p$ = {cp}", f"$C_w$ = {cw}", "1"])
    ax.grid(False)
    return figure
