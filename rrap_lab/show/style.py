"""Colours, labels and axes, the same in every figure."""

from colorsys import hsv_to_rgb
from functools import cache
from typing import Any

import numpy as np
from matplotlib import rcParams
from matplotlib.axes import Axes
from matplotlib.colors import to_hex
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties, findfont, get_font, get_font_names
from numpy.typing import NDArray

from rrap_core._plumbing.arrays import Floats
from rrap_core.model.front import log_axes
from rrap_core.model.problem import Problem

__all__ = [
    "BLUE",
    "GREEN",
    "GREY",
    "INK",
    "ORANGE",
    "PALE",
    "RED",
    "colour",
    "front_axes",
    "height",
    "legend_below",
    "panels",
    "plain_label",
    "title",
]

# Where a letter is missing from Matplotlib's own font, it tries these in turn: Linux's, Windows' and macOS's.
_FALLBACKS = (
    *("Noto Sans CJK JP", "Noto Sans CJK SC", "WenQuanYi Zen Hei", "Droid Sans Fallback", "IPAGothic"),
    *("Noto Sans Devanagari", "Noto Sans Thai", "FreeSerif", "Unifont"),
    *("Microsoft YaHei", "Yu Gothic", "Malgun Gothic", "Nirmala UI", "Leelawadee UI", "Arial Unicode MS"),
)
FONTS = ["DejaVu Sans", *(name for name in _FALLBACKS if name in get_font_names())]
rcParams["font.family"] = [*rcParams["font.family"], *FONTS[1:]]
_NO_WIDTH = "\N{ZERO WIDTH SPACE}"

FRONT = "front"  # the `gid` of a line whose height is set by `height`
INK = "#222222"
GREY = "#888888"
PALE = "#DDDDDD"
# Okabe and Ito's, safe for colour blindness.
BLUE = "#0072B2"
ORANGE = "#E69F00"
GREEN = "#009E73"
RED = "#D55E00"

# All-variable versions are cool and one-variable versions warm, since that is the factor that matters.
_COLOURS = {
    "MOSSO-000": "#56B4E9",
    "MOSSO-001": BLUE,
    "MOSSO-100": "#332288",
    "MOSSO-101": "#6699CC",
    "MOSSO-010": ORANGE,
    "MOSSO-011": RED,
    "MOSSO-110": "#997700",
    "MOSSO-111": "#882255",
    "MOPSO": "#CC79A7",
    "NSGA-II": GREEN,
    "NSGA-II-table5": "#B2182B",
    "SSO": "#117733",
    "MOSSO+": "#44BBAA",
    **dict.fromkeys(("exact", "hybrid", "auto", "all algorithms", ""), INK),
}
_SPARE = ("#AA00CC", "#99BB00", "#00CCCC", "#EE2244", "#663311", "#FF99DD", "#335555", "#AA99FF")
_given: dict[str, str] = {}


def colour(algorithm: str) -> str:
    """An algorithm's colour. One that is not the paper's gets a new one, and keeps it in later figures."""
    if algorithm in _COLOURS:
        return _COLOURS[algorithm]
    if algorithm not in _given:
        turn = len(_given)
        hue = turn * 0.618 % 1  # steps of the golden ratio never come back to an earlier hue
        _given[algorithm] = _SPARE[turn] if turn < len(_SPARE) else to_hex(hsv_to_rgb(hue, 0.8, 0.7))
    return _given[algorithm]


@cache
def _is_drawable(letter: str) -> bool:
    fonts = (get_font(findfont(FontProperties(family=[name]))) for name in FONTS)
    return letter == "\n" or any(font.get_char_index(ord(letter)) for font in fonts)


def drawable(text: str) -> str:
    """The text, with a question mark for each letter that those fonts lack. Matplotlib would warn of each."""
    return "".join(letter if _is_drawable(letter) else "?" for letter in text)


def plain_label(text: str) -> str:
    """A user's text, such as an algorithm's name, in the form that Matplotlib draws as it was typed.

    A dollar sign would start mathematics, and a legend would leave out a label that starts with `_`.

    >>> print(lab.style.plain_label("from $5 to $9"))
    from \\$5 to \\$9
    """
    label = drawable(text).replace("$", r"\$")
    return _NO_WIDTH + label if label.startswith("_") else label


def title(target: Axes | Figure, text: str) -> None:
    """Give a panel or a figure a title that may hold a user's text."""
    if isinstance(target, Figure):
        target.suptitle(plain_label(text))
    else:
        target.set_title(plain_label(text), fontsize="medium")


def panels(
    count: int = 1, columns: int = 3, size: tuple[float, float] = (3.4, 2.8), **shared: Any
) -> tuple[Figure, list[Axes]]:
    """A figure of `count` panels of the given size, in rows of at most `columns`."""
    import matplotlib.pyplot as plt

    columns = min(columns, count)
    rows = -(-count // columns)
    figure = plt.figure(figsize=(max(size[0] * columns, 5.5), size[1] * rows + 0.3), layout="constrained")
    grid = figure.add_gridspec(rows, columns).subplots(squeeze=False, **shared)
    axes = list(np.ravel(grid))
    for spare in axes[count:]:
        spare.remove()
    for ax in axes[:count]:
        ax.spines[["top", "right"]].set_visible(False)
        ax.grid(color=PALE, linewidth=0.5)
        ax.set_axisbelow(True)
    return figure, axes[:count]


def legend_below(figure: Figure, columns: int = 5) -> None:
    """One legend under all panels, with each label once."""
    entries: dict[str, Any] = {}
    for ax in figure.axes:
        handles, labels = ax.get_legend_handles_labels()
        entries.update(zip(labels, handles, strict=True))
    legend = figure.legend(
        list(entries.values()), list(entries), loc="outside lower center", ncols=columns, frameon=False
    )
    for text in legend.get_texts():
        text.set_text(text.get_text().removeprefix(_NO_WIDTH))


def front_axes(ax: Axes, cost: Floats, unreliability: Floats, measure: str = "reliability") -> bool:
    """Scale and label axes for these designs. True if the height is unreliability, False if reliability."""
    wide, logarithmic = log_axes(cost, unreliability)
    drawn = [line for line in ax.lines if line.get_gid() == FRONT]
    if drawn and ax.get_yscale() == "log":
        logarithmic = True
    elif logarithmic:  # fronts that were drawn here as R must follow the axis
        for line in drawn:
            line.set_ydata(1 - np.asarray(line.get_ydata()))
        ax.relim()
    if wide:
        ax.set_xscale("log")
    if logarithmic:
        ax.set_yscale("log")
    ax.set(xlabel="cost", ylabel=height_label(measure, logarithmic))
    return logarithmic


def height_label(measure: str, logarithmic: bool) -> str:
    letter = measure[0].upper()
    if logarithmic:
        return f"un{measure}, 1 − {letter}"
    return f"{measure}, {letter}"


def resource_label(problem: Problem, resource: str) -> str:
    if resource == "cost" and problem.currency:
        return f"cost ({problem.currency})"
    return resource


def height(ax: Axes, reliability: NDArray | float, unreliability: NDArray | float) -> NDArray | float:
    """What to plot upwards on axes that `front_axes` has set."""
    return unreliability if ax.get_yscale() == "log" else reliability
