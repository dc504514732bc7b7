"""Reliability block diagrams. Lengths are in inches, and a point is a complex number."""

import textwrap
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import pairwise, permutations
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
from rrap_core.structure.edges import SINK, SOURCE, Arrow, simplified
from rrap_core.structure.expression import Gate, Tree, leaves, parse
from rrap_core.structure.paths import tree_of_paths
from rrap_lab.show.style import BLUE, FONTS, INK, ORANGE, drawable

MOST_BLOCKS, MOST_ARROWS, MOST_INCHES = 100, 100, 18.0  # past these a screen shows only a smear
MOST_SQUARES, MOST_PARTS = 10, 3  # in one block
ROW, GAP, LINE, POINTS = 9.5, 0.16, 0.15, 9  # where a series wraps; between blocks; a line of text; its size


@dataclass
class _Piece:
    """Part of a diagram, entered at 0 and left at `end`. Wires join only at their ends."""

    end: complex = 0j
    top: float = 0.0
    bottom: float = 0.0
    wires: list[np.ndarray] = field(default_factory=list)
    marks: list[tuple[complex, str, str]] = field(default_factory=list)  # place, kind, text

    @property
    def height(self) -> float:
        return self.top - self.bottom

    def wire(self, *points: complex) -> complex:
        self.wires.append(np.array(points, complex))
        return points[-1]

    def add(self, piece: "_Piece", at: complex) -> complex:
        """Put in another piece, and give the point where that one is left."""
        self.wires += [wire + at for wire in piece.wires]
        self.marks += [(place + at, kind, text) for place, kind, text in piece.marks]
        self.top, self.bottom = max(self.top, at.imag + piece.top), min(self.bottom, at.imag + piece.bottom)
        return at + piece.end


def _block(name: str, size: complex) -> _Piece:
    end = complex(size.real + 2 * GAP)
    piece = _Piece(end, size.imag / 2, -size.imag / 2, marks=[(end / 2, "block", name)])
    piece.wire(piece.wire(0, end / 2), end)
    return piece


def _series(parts: list[_Piece], width: float) -> _Piece:
    """The parts in a row, or in several rows of about equal length."""
    length = sum(part.end.real for part in parts)
    longest = min(width, length / np.ceil(length / width) + max(part.end.real for part in parts))
    rows = [_Piece()]
    for part in parts:
        if rows[-1].marks and rows[-1].end.real + part.end.real > longest:
            rows.append(_Piece())
        rows[-1].end = rows[-1].add(part, rows[-1].end)
    if len(rows) == 1:
        return rows[0]
    whole = _Piece()
    end = whole.add(rows[0], whole.wire(0, GAP))
    for row in rows[1:]:
        back = 1j * (whole.bottom - GAP)
        start = GAP + back - 1j * (GAP + row.top)
        whole.marks.append((end.real / 2 + back, "<", ""))
        end = whole.add(row, whole.wire(end, end.real + back, GAP + back, start))
    whole.end = whole.wire(end, complex(max(row.end.real for row in rows) + 2 * GAP, end.imag))
    return whole


def _stack(parts: list[_Piece], gap: float = GAP) -> list[float]:
    """The heights at which to enter parts that lie one under another, centred on 0."""
    levels = np.cumsum([0, *(a.bottom - gap - b.top for a, b in pairwise(parts))])
    return list(levels - levels[-1] / 2)


def _parallel(parts: list[_Piece], k: int) -> _Piece:
    width = max(part.end.real for part in parts)
    join = complex(width + (2 if k > 1 else 1) * GAP)
    whole = _Piece(join + (2 if k > 1 else 1) * GAP)
    if k > 1:
        whole.marks.append((join, "vote", f"{k}/{len(parts)}"))
    whole.wire(0, GAP)
    for part, level in zip(parts, _stack(parts), strict=True):
        start = complex(GAP + (width - part.end.real) / 2, level)
        end = whole.add(part, whole.wire(GAP, complex(GAP, level), start))
        whole.wire(end, complex(join.real, end.imag), join)
    whole.wire(join, whole.end)
    return whole


def _as_bridge(gate: Gate) -> tuple[str, ...] | None:
    """The upper two, lower two and middle block of a bridge, if the gate has exactly a bridge's paths."""
    names = list(dict.fromkeys(leaves(gate)))
    routes = [part for part in gate.parts if isinstance(part, Gate) and part.k == len(part.parts)]
    if gate.k == 1 and len(names) == 5 and len(routes) == len(gate.parts):
        paths = {frozenset(route.parts) for route in routes}
        for a, b, c, d, e in permutations(sorted(names)):
            if paths == set(map(frozenset, [(a, b), (c, d), (a, e, d), (c, e, b)])):
                return a, b, c, d, e
    return None


def _bridge(a: _Piece, b: _Piece, c: _Piece, d: _Piece, e: _Piece) -> _Piece:
    middle = GAP + a.end
    whole = _Piece(2 * middle, marks=[(middle, *e.marks[0][1:])])
    join = whole.end - GAP
    for left, right, level in ((a, b, 1j * (e.height + GAP)), (c, d, -1j * (e.height + GAP))):
        junction = whole.add(left, whole.wire(GAP, GAP + level))
        whole.wire(whole.add(right, junction), join)
        whole.wire(junction, middle)
    whole.wire(0, GAP)
    whole.wire(join, whole.end)
    return whole


def _tree(tree: Tree, size: complex, width: float) -> _Piece:
    while isinstance(tree, Gate) and len(tree.parts) == 1:
        tree = tree.parts[0]
    if isinstance(tree, str):
        return _block(tree, size)
    if names := _as_bridge(tree):
        return _bridge(*(_block(name, size) for name in names))
    in_series, parts, waiting = tree.k == len(tree.parts), [], list(tree.parts)
    while waiting:  # a series within a series shares its rows, and likewise a parallel group its rails
        part = waiting.pop(0)
        alike = isinstance(part, Gate) and (part.k == len(part.parts) if in_series else part.k == tree.k == 1)
        if isinstance(part, Gate) and alike and not _as_bridge(part):
            waiting[:0] = part.parts
        else:
            parts.append(_tree(part, size, width))
    return _series(parts, width) if in_series else _parallel(parts, tree.k)


def _columns(arrows: list[Arrow]) -> dict[str, int]:
    """Each block's column, such that only an arrow that closes a loop points backwards."""
    column, order = {SINK: 0}, [SINK]

    def visit(name: str) -> None:
        column[name] = 0
        for a, b in arrows:
            if a == name and b not in column:
                visit(b)
        order.insert(0, name)

    visit(SOURCE)
    for i, name in enumerate(order):
        column[name] = max((column[a] + 1 for a in order[:i] if (a, name) in arrows), default=0)
    column[SINK] = max(column[name] for name in order[:-1]) + 1
    return column


def _network(blocks: dict[str, _Piece], arrows: list[Arrow], lane: float) -> _Piece:
    """Blocks in columns, joined by arrows. An arrow has a lane of its own in each column that it passes."""
    column = _columns(arrows)
    columns: dict[int, list[Any]] = defaultdict(list)
    for name, i in column.items():
        columns[i].append(name)
    routes, before = [], defaultdict(list)
    for a, b in arrows:
        passed = range(column[a] + 1, column[b]) if column[a] < column[b] else range(column[b], column[a] + 1)
        lanes = [(a, b, i) for i in passed]
        for key in lanes:
            columns[key[2]].append(key)
        forward = [a, *lanes, b] if column[a] < column[b] else lanes
        for left, right in pairwise(forward):
            before[right].append(left)
        routes.append((a, lanes, b))
    pieces: dict[Any, _Piece] = defaultdict(lambda: _Piece(0j, lane / 2, -lane / 2), blocks)
    tallest = max(sum(pieces[key].height + GAP for key in keys) for keys in columns.values())
    whole, x, entry, exit = _Piece(), 0.0, dict[Any, complex](), dict[Any, complex]()
    for _, keys in sorted(columns.items()):
        keys.sort(key=lambda key: -np.mean([exit[left].imag for left in before[key]] or [-tallest]))
        parts = [pieces[key] for key in keys]
        width = max(part.end.real for part in parts)
        gap = (tallest - GAP - sum(part.height for part in parts)) / max(1, len(parts) - 1)
        for key, part, level in zip(keys, parts, _stack(parts, gap), strict=True):
            entry[key] = complex(x, level)
            end = whole.add(part, entry[key])
            exit[key] = complex(x + width, end.imag)
            if key in blocks:
                whole.wire(end, exit[key])
                whole.marks.append((entry[key] + GAP / 2, ">", ""))
        x += width + 3 * GAP
    t = np.linspace(0, 1, 16)
    for a, lanes, b in routes:
        stops = [point for key in lanes for point in (entry[key], exit[key])]
        backward = column[a] > column[b]
        stops = [exit[a], *(stops[::-1] if backward else stops), entry[b]]
        turns = [0.0] * len(stops)
        if backward:
            turns[0], turns[-2] = 5 * GAP, -5 * GAP
            whole.marks.append(((stops[1] + stops[2]) / 2, "<", ""))
        curves = [
            p + (q - p).real * t + 1j * (q - p).imag * t * t * (3 - 2 * t) + turn * t * (1 - t)
            for (p, q), turn in zip(pairwise(stops), turns, strict=False)
        ]
        whole.wire(*np.concatenate(curves))
    whole.end = entry[SINK]
    return whole


def _sorted(tree: Tree, names: Sequence[str]) -> Tree:
    """The same tree, with its parts as nearly in the order of `names` as can be."""
    if isinstance(tree, str):
        return tree
    parts = sorted(tree.parts, key=lambda part: sorted(map(names.index, leaves(part))))
    return Gate(tree.k, tuple(_sorted(part, names) for part in parts))


def _layout(problem: Problem, size: complex, width: float) -> _Piece | None:
    """The whole diagram, of blocks of this size, with each series wrapped at `width`. None if too large."""
    tree: Tree = Gate(len(problem.names), problem.names)
    if problem.structure:
        tree = parse(problem.structure)
    elif problem.paths:
        tree = tree_of_paths(problem.paths)
    if len(list(leaves(tree))) > MOST_BLOCKS:
        return None
    if problem.paths:
        tree = _sorted(tree, problem.names)
    if problem.edges:
        blocks, arrows = simplified([(a, b) for a, b in problem.edges])
        if len(arrows) > MOST_ARROWS:
            return None
        pieces = {name: _tree(block, size, width) for name, block in blocks.items()}
        whole = _network(pieces, sorted(arrows), size.imag) if len(pieces) > 1 else pieces.popitem()[1]
    else:
        whole = _tree(tree, size, width)
    tallest = MOST_INCHES * ROW / width  # narrower rows are more
    return whole if whole.end.real <= MOST_INCHES and whole.height <= tallest else None


def _labels(names: Sequence[str]) -> dict[str, list[str]]:
    """Each name in at most three lines. One that is cut short, or lacks a font, gets its number."""
    labels = {}
    for number, name in enumerate(names, 1):
        lines = textwrap.wrap(drawable(name), 16)
        whole = len(lines) <= 3 and drawable(name) == name
        labels[name] = lines if whole else [*lines[:2], f"(subsystem {number})"]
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
        scale = self.get_transform().get_matrix()[0, 0] / renderer.points_to_pixels(72)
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
        self.problem, self.captions = problem, list[tuple[Text, int]]()
        labels = _labels(problem.names[:MOST_BLOCKS])
        lines = [line for label in labels.values() for line in label]
        labelled = [s for s in problem.subsystems if s.parts[0].part] if units and parts else []
        lines += [_bought(s.n_max, part.label) for s in labelled for part in s.parts]
        self.part_lines = max((min(len(s.parts), MOST_PARTS) if s.mixes else 1 for s in labelled), default=0)
        font = font_manager.FontProperties(family=FONTS, size=POINTS)
        widest = max(text_to_path.get_text_width_height_descent(line, font, False)[0] for line in lines) / 72
        required = {subsystem.name: subsystem.required for subsystem in problem.subsystems}
        below = 2 + self.part_lines if units else int(max(required.values()) > 1)  # lines under a name
        above = max(map(len, labels.values()))
        size = complex(max(1.05 * widest + GAP, 1.1 if below else 0.6), (above + below) * LINE + GAP)

        whole, notes = _layout(problem, size, width), []
        if whole is None:
            whole = _Piece(4 + 0j)
            notes.append(f"This system of {len(problem.names):,} subsystems is too large to draw.")
        copies = Counter(text for _, kind, text in whole.marks if kind == "block")
        if units and copies:
            ways = {subsystem.strategy for subsystem in problem.subsystems}
            key = ["■ a unit that is needed"]
            if ways != {"standby"}:
                key.append("□ a spare unit, also running")
            if ways != {"active"}:
                key.append("◇ a spare that waits")
            notes += key if width < ROW else ["     ".join(key)]
        if max(copies.values(), default=0) > 1:
            notes.append("Dashed blocks of the same name are one subsystem.")
        if any(kind == "vote" for _, kind, _ in whole.marks):
            notes.append("k/n: at least k of the n branches must work.")
        middle, half = whole.end.real / 2, max([whole.end.real / 2 + GAP, *(0.035 * len(n) for n in notes)])
        bottom, top = whole.bottom - GAP - 1.2 * LINE * len(notes), whole.top + GAP
        ax = ax or new_figure(figsize=(2 * half, top - bottom)).add_axes((0, 0, 1, 1))
        ax.set(xlim=(middle - half, middle + half), ylim=(bottom, top), aspect="equal")
        ax.set_axis_off()
        self.figure: Any = ax.figure

        wires = [np.column_stack([wire.real, wire.imag]) for wire in whole.wires]
        ax.add_collection(LineCollection(wires, colors=INK, linewidths=1, zorder=1), autolim=False)
        for end in (0j, whole.end) if wires else ():
            ax.add_patch(Circle((end.real, end.imag), 0.04, color=INK))
        for i, note in enumerate(notes, 1):
            level = whole.bottom - GAP / 2 - 1.2 * LINE * (i - 0.3)
            _Label(ax, complex(middle, level), note, 8, color="#555555")
        for place, kind, text in whole.marks:
            if kind == "vote":
                ax.add_patch(Circle((place.real, place.imag), 0.19, fc="white", ec=INK, zorder=2))
                _Label(ax, place, text, min(8, 30 / len(text)))
            elif kind != "block":
                ax.plot(place.real, place.imag, kind, color=INK, markersize=4)
            else:
                corner, shared = place - size / 2, copies[text] > 1
                fill, edge, dashes = ("#FDF3DC", ORANGE, "--") if shared else ("#EAF3F9", BLUE, "-")
                box = Rectangle((corner.real, corner.imag), size.real, size.imag, fc=fill, ec=edge, ls=dashes)
                ax.add_patch(box).set_zorder(2)
                raised = below if units or required[text] > 1 else 0
                _Label(ax, place + 0.5j * LINE * raised, "\n".join(labels[text]), POINTS)
                if raised:
                    needed = f"{required[text]} units needed"
                    caption = _Label(ax, place - 0.5j * LINE * above, needed, 7.5, color=BLUE)
                    self.captions.append((caption, problem.names.index(text)))

    def show(self, design: Design) -> None:
        for caption, j in self.captions:
            subsystem, n = self.problem.subsystems[j], design.n[j]
            spare = "◇" if design.strategy[j] == "standby" else "□"
            squares = "■" * subsystem.required + spare * (n - subsystem.required)
            if len(squares) > MOST_SQUARES:
                squares = f"{squares[:3]} … {squares[-3:]}"
            parts = [_bought(count, label) for label, count in design.parts[j].items()]
            if len(parts) > MOST_PARTS:
                parts[MOST_PARTS - 1 :] = [f"and {len(parts) - MOST_PARTS + 1} more parts"]
            lines = [squares, f"{subsystem.required} of {n} needed"] if n else ["left out"]
            parts = (parts if subsystem.parts[0].part else []) + [" "] * self.part_lines
            caption.set_text("\n".join(lines + parts[: self.part_lines]))


def _bought(count: int, label: str) -> str:
    return f"{count} × {drawable(label if len(label) <= 16 else f'{label[:9]}…{label[-6:]}')}"


def _with_units(problem: Problem, n: Iterable[int]) -> Design:
    """Some design with these units, to check them. Which parts it has is not shown."""
    counts = [n[name] for name in problem.names if name in n] if isinstance(n, Mapping) else list(n)
    if len(counts) != len(problem.names):
        raise InputError(f"n must have one value for each of the {len(problem.names)} subsystems")
    parts = [{s.parts[0].label: count} for s, count in zip(problem.subsystems, counts, strict=True)]
    if any(subsystem.strategy == "choose" for subsystem in problem.subsystems):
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
