"""Reliability block diagrams. Lengths are in inches, and a point is a complex number."""

import textwrap
from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any

import numpy as np
from matplotlib import font_manager
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.patches import Circle, Rectangle
from matplotlib.text import Text
from matplotlib.textpath import text_to_path

from rrap_core.errors import InputError
from rrap_core.model.design import Design
from rrap_core.model.problem import Problem
from rrap_core.model.subsystem import Subsystem
from rrap_lab.show.blocks_layout import GAP, MOST_BLOCKS, ROW, Piece, layout
from rrap_lab.show.style import BLUE, FONTS, INK, ORANGE, drawable

# In one block.
MOST_SQUARES = 10
MOST_PARTS = 3
MOST_LETTERS = 16
MOST_NAME_LINES = 3

POINTS_IN_AN_INCH = 72
NAME_POINTS = 9
NOTE_POINTS = 8
CAPTION_POINTS = 7.5
VOTE_POINTS = 30  # shared among the letters in a vote's circle

LINE = 0.15  # of text in a block
NOTE_LINE = 0.18
NOTE_LETTER = 0.07
TEXT_STRETCH = 1.05  # a renderer may set text wider than it measures
NARROWEST = 0.6
NARROWEST_WITH_CAPTION = 1.1
END_RADIUS = 0.04
VOTE_RADIUS = 0.19
WIDTH_WITHOUT_BLOCKS = 4

NEEDED = "■"
RUNNING = "□"
WAITING = "◇"
PLAIN_BLOCK: dict[str, Any] = {"facecolor": "#EAF3F9", "edgecolor": BLUE}
REPEATED_BLOCK: dict[str, Any] = {"facecolor": "#FDF3DC", "edgecolor": ORANGE, "linestyle": "--"}
NOTE_COLOUR = "#555555"


def _labels(names: Sequence[str]) -> dict[str, list[str]]:
    """Each name in at most three lines. One that is cut short, or lacks a font, gets its number."""
    labels = {}
    for number, name in enumerate(names, 1):
        lines = textwrap.wrap(drawable(name), MOST_LETTERS)
        whole = len(lines) <= MOST_NAME_LINES and drawable(name) == name
        labels[name] = lines if whole else [*lines[: MOST_NAME_LINES - 1], f"(subsystem {number})"]
    return labels


class _Label(Text):
    """Text that shrinks and grows with the diagram."""

    def __init__(self, ax: Axes, place: complex, text: str, points: float, **style: Any) -> None:
        style = {"ha": "center", "va": "center", "color": INK, "family": FONTS} | style
        super().__init__(place.real, place.imag, text, parse_math=False, usetex=False, zorder=4, **style)
        self._points = points
        self.set_in_layout(False)
        ax.add_artist(self)

    def draw(self, renderer: Any) -> None:
        scale = self.get_transform().get_matrix()[0, 0] / renderer.points_to_pixels(POINTS_IN_AN_INCH)
        self.set_fontsize(self._points * scale)
        super().draw(renderer)


class Blocks:
    """A problem's diagram on `figure`. With `units`, `show` puts a design and its `parts` in `captions`."""

    def __init__(
        self,
        problem: Problem,
        units: bool,
        ax: Axes | None = None,
        parts: bool = True,
        new_figure: Callable[..., Figure] = Figure,
        width: float = ROW,
    ) -> None:
        self.problem = problem
        self.captions: list[tuple[Text, int]] = []
        self._units = units
        self._labels = _labels(problem.names[:MOST_BLOCKS])
        self._name_lines = max(map(len, self._labels.values()))
        with_parts = [s for s in problem.subsystems if s.parts[0].part] if units and parts else []
        self._part_lines = max(map(_part_lines, with_parts), default=0)
        self._count_lines = 3 if any(s.strategy == "mixed" for s in problem.subsystems) else 2
        if units:
            self._caption_lines = self._count_lines + self._part_lines
        else:
            self._caption_lines = int(any(s.required > 1 for s in problem.subsystems))
        self._size = self._block_size(with_parts)

        whole = layout(problem, self._size, width)
        if whole is None:
            whole = Piece(complex(WIDTH_WITHOUT_BLOCKS))
            notes = [f"This system of {len(problem.names):,} subsystems is too large to draw."]
        else:
            notes = self._notes(whole, narrow=width < ROW)
        ax = _framed(whole, notes, ax, new_figure)
        self.figure: Any = ax.figure
        self._draw(ax, whole)

    def _block_size(self, with_parts: list[Subsystem]) -> complex:
        lines = [line for label in self._labels.values() for line in label]
        lines += [_bought(s.n_max, part.label) for s in with_parts for part in s.parts]
        font = font_manager.FontProperties(family=FONTS, size=NAME_POINTS)
        points = max(text_to_path.get_text_width_height_descent(line, font, False)[0] for line in lines)
        narrowest = NARROWEST_WITH_CAPTION if self._caption_lines else NARROWEST
        width = max(TEXT_STRETCH * points / POINTS_IN_AN_INCH + GAP, narrowest)
        return complex(width, (self._name_lines + self._caption_lines) * LINE + GAP)

    def _notes(self, whole: Piece, narrow: bool) -> list[str]:
        notes = []
        if self._units:
            ways = {subsystem.strategy for subsystem in self.problem.subsystems}
            key = [f"{NEEDED} a unit that is needed"]
            if ways != {"standby"}:
                key.append(f"{RUNNING} a spare unit, also running")
            if ways != {"active"}:
                key.append(f"{WAITING} a spare that waits")
            notes += key if narrow else ["     ".join(key)]
        if _repeated(whole):
            notes.append("Dashed blocks of the same name are one subsystem.")
        if any(kind == "vote" for _, kind, _ in whole.marks):
            notes.append("k/n: at least k of the n branches must work.")
        return notes

    def _draw(self, ax: Axes, whole: Piece) -> None:
        wires = [np.column_stack([wire.real, wire.imag]) for wire in whole.wires]
        ax.add_collection(LineCollection(wires, colors=INK, linewidths=1, zorder=1), autolim=False)
        if wires:
            for end in 0j, whole.end:
                ax.add_patch(Circle((end.real, end.imag), END_RADIUS, color=INK))
        repeated = _repeated(whole)
        for place, kind, text in whole.marks:
            if kind == "block":
                self._draw_block(ax, place, text, REPEATED_BLOCK if text in repeated else PLAIN_BLOCK)
            elif kind == "vote":
                ax.add_patch(Circle((place.real, place.imag), VOTE_RADIUS, fc="white", ec=INK, zorder=2))
                _Label(ax, place, text, min(NOTE_POINTS, VOTE_POINTS / len(text)))
            else:
                ax.plot(place.real, place.imag, kind, color=INK, markersize=4)

    def _draw_block(self, ax: Axes, place: complex, name: str, look: dict[str, Any]) -> None:
        corner = place - self._size / 2
        ax.add_patch(
            Rectangle((corner.real, corner.imag), self._size.real, self._size.imag, zorder=2, **look)
        )
        j = self.problem.names.index(name)
        required = self.problem.subsystems[j].required
        caption_lines = self._caption_lines if self._units or required > 1 else 0
        _Label(ax, place + 0.5j * LINE * caption_lines, "\n".join(self._labels[name]), NAME_POINTS)
        if caption_lines:
            below = place - 0.5j * LINE * self._name_lines
            caption = _Label(ax, below, f"{required} units needed", CAPTION_POINTS, color=BLUE)
            self.captions.append((caption, j))

    def show(self, design: Design) -> None:
        running = design.running
        for caption, j in self.captions:
            subsystem = self.problem.subsystems[j]
            counts = _padded(_count_texts(subsystem, design.n[j], running[j]), self._count_lines)
            parts = _padded(_part_texts(subsystem, design.parts[j]), self._part_lines)
            caption.set_text("\n".join(counts + parts))


def _framed(whole: Piece, notes: list[str], ax: Axes | None, new_figure: Callable[..., Figure]) -> Axes:
    """Axes that just hold the diagram, with the notes under it."""
    middle = whole.end.real / 2
    longest_note = max(map(len, notes), default=0)
    width = max(whole.end.real + 2 * GAP, NOTE_LETTER * longest_note)
    top = whole.top + GAP
    bottom = whole.bottom - GAP - NOTE_LINE * len(notes)
    if ax is None:
        ax = new_figure(figsize=(width, top - bottom)).add_axes((0, 0, 1, 1))
    ax.set(xlim=(middle - width / 2, middle + width / 2), ylim=(bottom, top), aspect="equal")
    ax.set_axis_off()
    first_level = whole.bottom - GAP / 2 - 0.7 * NOTE_LINE
    for i, note in enumerate(notes):
        _Label(ax, complex(middle, first_level - i * NOTE_LINE), note, NOTE_POINTS, color=NOTE_COLOUR)
    return ax


def _repeated(whole: Piece) -> set[str]:
    copies = Counter(text for _, kind, text in whole.marks if kind == "block")
    return {name for name, count in copies.items() if count > 1}


def _part_lines(subsystem: Subsystem) -> int:
    return min(len(subsystem.parts), MOST_PARTS) if subsystem.mixes else 1


def _padded(lines: list[str], count: int) -> list[str]:
    return (lines + [" "] * count)[:count]


def _count_texts(subsystem: Subsystem, n: int, running: int) -> list[str]:
    if not n:
        return ["left out"]
    required = subsystem.required
    squares = NEEDED * required + RUNNING * (running - required) + WAITING * (n - running)
    if len(squares) > MOST_SQUARES:
        squares = f"{squares[:3]} … {squares[-3:]}"
    texts = [squares, f"{required} of {n} needed"]
    if subsystem.strategy == "mixed":
        waiting = n - running
        texts.append(f"{running} run{'s' * (running == 1)}, {waiting} wait{'s' * (waiting == 1)}")
    return texts


def _part_texts(subsystem: Subsystem, counts: Mapping[str, int]) -> list[str]:
    if not subsystem.parts[0].part:
        return []
    texts = [_bought(count, label) for label, count in counts.items()]
    if len(texts) <= MOST_PARTS:
        return texts
    shown = MOST_PARTS - 1
    return [*texts[:shown], f"and {len(texts) - shown} more parts"]


def _bought(count: int, label: str) -> str:
    if len(label) > MOST_LETTERS:
        label = f"{label[:9]}…{label[-6:]}"
    return f"{count} × {drawable(label)}"


def _with_units(problem: Problem, n: Iterable[int]) -> Design:
    """Some design with these units, to check them. Which parts it has is not shown."""
    if isinstance(n, Mapping):
        n = [n[name] for name in problem.names if name in n]
    counts = list(n)
    if len(counts) != len(problem.names):
        raise InputError(f"n must have one value for each of the {len(problem.names)} subsystems")
    parts = [{s.parts[0].label: count} for s, count in zip(problem.subsystems, counts, strict=True)]
    for subsystem in problem.subsystems:
        depends_on_part = subsystem.strategy == "mixed" and (subsystem.catalogue or subsystem.has_free_r)
        if subsystem.strategy == "choose" or depends_on_part:
            raise InputError("n does not say which spares wait; pass the design itself")
    return problem.evaluate(r=[offer.kinds[0].r_min for offer in problem.offers], parts=parts)


def draw_blocks(problem: Problem, n: Design | Iterable[int] | None = None, ax: Axes | None = None) -> Figure:
    """The block diagram: the system works while a route of working blocks leads from one end to the other.

    Parameters
    ----------
    problem : Problem
    n : Design or sequence of int, optional
        With a design, each block shows its parts, how many units must work, and whether the spares run or
        wait. The number of units in each subsystem will do in its place, and then no parts are named.
    ax : Axes, optional
        Where to draw. By default, a new figure of the diagram's own size.

    Returns
    -------
    Figure

    Examples
    --------
    >>> type(lab.draw_blocks(rr.benchmark("bridge"), [3, 3, 2, 4, 1])).__name__
    'Figure'
    """
    import matplotlib.pyplot as plt

    design = n if n is None or isinstance(n, Design) else _with_units(problem, n)
    if design and design.problem.names != problem.names:
        raise InputError(f"this design is for {design.problem.name!r}, which has other subsystems")
    blocks = Blocks(problem, design is not None, ax, isinstance(n, Design), plt.figure)
    if design:
        blocks.show(design)
    return blocks.figure
