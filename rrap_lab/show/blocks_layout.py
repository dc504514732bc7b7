"""Where a block diagram's blocks and wires go. Lengths are in inches, and a point is a complex number."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import pairwise, permutations
from typing import Any

import numpy as np

from rrap_core.model.problem import Problem
from rrap_core.structure.edges import SINK, SOURCE, Arrow, simplified
from rrap_core.structure.expression import Gate, Tree, leaves, parse
from rrap_core.structure.paths import tree_of_paths

# Past these, a screen shows only a smear.
MOST_BLOCKS = 100
MOST_ARROWS = 100
MOST_INCHES = 18.0

ROW = 9.5  # where a series wraps
GAP = 0.16  # between blocks
COLUMN_GAP = 3 * GAP  # between the columns of a network
LOOP_BULGE = 5 * GAP  # of an arrow that points backwards
CURVE_POINTS = 16


@dataclass
class Piece:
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

    def add(self, piece: "Piece", at: complex) -> complex:
        """Put in another piece, and give the point where that one is left."""
        self.wires += [wire + at for wire in piece.wires]
        self.marks += [(place + at, kind, text) for place, kind, text in piece.marks]
        self.top = max(self.top, at.imag + piece.top)
        self.bottom = min(self.bottom, at.imag + piece.bottom)
        return at + piece.end


def _block(name: str, size: complex) -> Piece:
    end = complex(size.real + 2 * GAP)
    piece = Piece(end, size.imag / 2, -size.imag / 2, marks=[(end / 2, "block", name)])
    piece.wire(piece.wire(0, end / 2), end)
    return piece


def _series(parts: list[Piece], width: float) -> Piece:
    """The parts in a row, or in several rows of about equal length."""
    length = sum(part.end.real for part in parts)
    longest = min(width, length / np.ceil(length / width) + max(part.end.real for part in parts))
    rows = [Piece()]
    for part in parts:
        if rows[-1].marks and rows[-1].end.real + part.end.real > longest:
            rows.append(Piece())
        rows[-1].end = rows[-1].add(part, rows[-1].end)
    if len(rows) == 1:
        return rows[0]
    whole = Piece()
    end = whole.add(rows[0], whole.wire(0, GAP))
    for row in rows[1:]:
        back = 1j * (whole.bottom - GAP)
        start = GAP + back - 1j * (GAP + row.top)
        whole.marks.append((end.real / 2 + back, "<", ""))
        end = whole.add(row, whole.wire(end, end.real + back, GAP + back, start))
    whole.end = whole.wire(end, complex(max(row.end.real for row in rows) + 2 * GAP, end.imag))
    return whole


def _stack(parts: list[Piece], gap: float = GAP) -> list[float]:
    """The heights at which to enter parts that lie one under another, centred on 0."""
    levels = np.cumsum([0, *(a.bottom - gap - b.top for a, b in pairwise(parts))])
    return list(levels - levels[-1] / 2)


def _parallel(parts: list[Piece], k: int) -> Piece:
    width = max(part.end.real for part in parts)
    margin = 2 * GAP if k > 1 else GAP  # a vote's circle needs room
    join = complex(width + margin)
    whole = Piece(join + margin)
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


def _bridge(a: Piece, b: Piece, c: Piece, d: Piece, e: Piece) -> Piece:
    middle = GAP + a.end
    whole = Piece(2 * middle, marks=[(middle, *e.marks[0][1:])])
    join = whole.end - GAP
    for left, right, level in ((a, b, 1j * (e.height + GAP)), (c, d, -1j * (e.height + GAP))):
        junction = whole.add(left, whole.wire(GAP, GAP + level))
        whole.wire(whole.add(right, junction), join)
        whole.wire(junction, middle)
    whole.wire(0, GAP)
    whole.wire(join, whole.end)
    return whole


def _joins_alike(outer: Gate, inner: Gate) -> bool:
    if outer.k == len(outer.parts):
        return inner.k == len(inner.parts)
    return outer.k == inner.k == 1


def _tree(tree: Tree, size: complex, width: float) -> Piece:
    while isinstance(tree, Gate) and len(tree.parts) == 1:
        tree = tree.parts[0]
    if isinstance(tree, str):
        return _block(tree, size)
    if names := _as_bridge(tree):
        return _bridge(*(_block(name, size) for name in names))
    in_series = tree.k == len(tree.parts)
    parts = []
    waiting = list(tree.parts)
    while waiting:  # a series within a series shares its rows, and likewise a parallel group its rails
        part = waiting.pop(0)
        if isinstance(part, Gate) and _joins_alike(tree, part) and not _as_bridge(part):
            waiting[:0] = part.parts
        else:
            parts.append(_tree(part, size, width))
    return _series(parts, width) if in_series else _parallel(parts, tree.k)


def _columns(arrows: list[Arrow]) -> dict[str, int]:
    """Each block's column, such that only an arrow that closes a loop points backwards."""
    column = {SINK: 0}
    order = [SINK]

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


def _curve(start: complex, end: complex, bulge: float) -> np.ndarray:
    """A wire that leaves and arrives level."""
    t = np.linspace(0, 1, CURVE_POINTS)
    smooth_step = t * t * (3 - 2 * t)
    way = end - start
    return start + way.real * t + 1j * way.imag * smooth_step + bulge * t * (1 - t)


def _network(blocks: dict[str, Piece], arrows: list[Arrow], lane: float) -> Piece:
    """Blocks in columns, joined by arrows. An arrow has a lane of its own in each column that it passes."""
    column = _columns(arrows)
    columns: dict[int, list[Any]] = defaultdict(list)
    for name, i in column.items():
        columns[i].append(name)
    routes = []
    before = defaultdict(list)
    for a, b in arrows:
        if column[a] < column[b]:
            lanes = [(a, b, i) for i in range(column[a] + 1, column[b])]
            forward = [a, *lanes, b]
        else:
            lanes = [(a, b, i) for i in range(column[b], column[a] + 1)]
            forward = [*lanes]
        for key in lanes:
            columns[key[2]].append(key)
        for left, right in pairwise(forward):
            before[right].append(left)
        routes.append((a, lanes, b))
    pieces: dict[Any, Piece] = defaultdict(lambda: Piece(0j, lane / 2, -lane / 2), blocks)
    tallest = max(sum(pieces[key].height + GAP for key in keys) for keys in columns.values())
    whole = Piece()
    x = 0.0
    entry: dict[Any, complex] = {}
    exit: dict[Any, complex] = {}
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
        x += width + COLUMN_GAP
    for a, lanes, b in routes:
        stops = [point for key in lanes for point in (entry[key], exit[key])]
        backward = column[a] > column[b]
        stops = [exit[a], *(stops[::-1] if backward else stops), entry[b]]
        turns = [0.0] * len(stops)
        if backward:
            turns[0] = LOOP_BULGE
            turns[-2] = -LOOP_BULGE
            whole.marks.append(((stops[1] + stops[2]) / 2, "<", ""))
        curves = [_curve(p, q, turn) for (p, q), turn in zip(pairwise(stops), turns, strict=False)]
        whole.wire(*np.concatenate(curves))
    whole.end = entry[SINK]
    return whole


def _sorted(tree: Tree, names: Sequence[str]) -> Tree:
    """The same tree, with its parts as nearly in the order of `names` as can be."""
    if isinstance(tree, str):
        return tree
    parts = sorted(tree.parts, key=lambda part: sorted(map(names.index, leaves(part))))
    return Gate(tree.k, tuple(_sorted(part, names) for part in parts))


def layout(problem: Problem, size: complex, width: float) -> Piece | None:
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
