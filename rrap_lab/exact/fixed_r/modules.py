"""Modules: groups of subsystems that matter to the rest of a system only by working or failing as one.

They are read off the decision diagram, so it does not matter how the structure was written.
"""

import random
from collections import defaultdict
from collections.abc import Mapping, Sequence
from functools import cache, lru_cache

from rrap_core.structure.decision_diagram import Call, run
from rrap_core.structure.evaluation import FAILED, WORKING

Rows = tuple[tuple[int, int, int], ...]  # a decision diagram, row for row as `Diagram.array` gives it
Layer = tuple[int, list[int], list[int], int]

MOST_STEPS = 500_000  # subsystems times rows: a larger network is taken to have no modules inside it
_ENDS = ((0, FAILED, FAILED), (0, WORKING, WORKING))
_PRIME = 2**61 - 1
SCRATCH_ROWS = 20  # that reordering may make, for each row that it may keep


def members(rows: Rows) -> list[int]:
    """The subsystems that a diagram tests, in its order."""
    return list(dict.fromkeys(row[0] for row in rows[:1:-1]))


def layers(rows: Rows) -> list[Layer]:
    """The diagram one subsystem at a time, as steps from cut to cut.

    A cut is FAILED, WORKING and the rows that the subsystems so far can lead to. A layer gives its subsystem,
    the place in the next cut that each place of this one leads to if it fails and if it works, and the size
    of the next cut.
    """
    cut = [FAILED, WORKING, len(rows) - 1]
    found = []
    for j in members(rows):
        place = {FAILED: FAILED, WORKING: WORKING}
        steps = [rows[row][1:] if rows[row][0] == j else (row, row) for row in cut]
        low = [place.setdefault(step[0], len(place)) for step in steps]
        high = [place.setdefault(step[1], len(place)) for step in steps]
        cut = list(place)
        found.append((j, low, high, len(cut)))
    return found


def restricted(rows: Rows, states: Mapping[int, int]) -> Rows:
    """The diagram that is left when some subsystems are known to have FAILED or to be WORKING."""
    reached = {len(rows) - 1}
    for row in range(len(rows) - 1, WORKING, -1):
        if row in reached:
            j, *children = rows[row]
            reached.update([children[states[j]]] if j in states else children)
    kept: dict[tuple[int, int, int], int] = {}
    new = {FAILED: FAILED, WORKING: WORKING}
    for row in sorted(reached - {FAILED, WORKING}):
        j, low, high = rows[row]
        if j in states or new[low] == new[high]:
            new[row] = new[high if states.get(j) else low]
        else:
            new[row] = kept.setdefault((j, new[low], new[high]), len(kept) + 2)
    return (*_ENDS, *kept)


def reordered(rows: Rows, order: Sequence[int], most: int) -> Rows:
    """The diagram that tests its subsystems in another order, unless that takes more than `most` rows."""
    nodes = list(rows)
    number = {node: row for row, node in enumerate(rows)}
    level = {j: i for i, j in enumerate(members(rows))}

    def node(k: int, low: int, high: int) -> int:
        if low != high and number.setdefault((k, low, high), len(nodes)) == len(nodes):
            nodes.append((k, low, high))
        return low if low == high else number[k, low, high]

    @cache
    def split(row: int, j: int) -> tuple[int, int]:
        """What is left of a row if j fails, and if it works."""
        k, low, high = nodes[row]
        if row <= WORKING or level[k] > level[j]:
            return row, row
        if k == j:
            return low, high
        (a, b) = split(low, j)
        (c, d) = split(high, j)
        return node(k, a, c), node(k, b, d)

    cut = [len(rows) - 1]
    steps = []
    for j in order:
        steps.append({row: split(row, j) for row in cut})
        cut = sorted({half for pair in steps[-1].values() for half in pair} - {FAILED, WORKING})
        if sum(map(len, steps)) > most or len(nodes) > SCRATCH_ROWS * most:
            return rows
    result: list[tuple[int, int, int]] = list(_ENDS)
    new = {FAILED: FAILED, WORKING: WORKING}
    for j, step in zip(reversed(order), reversed(steps), strict=True):
        for row, (low, high) in step.items():
            if low != high:
                new[row] = len(result)
                result.append((j, new[low], new[high]))
    return tuple(result)


def deciding(rows: Rows, j: int) -> dict[int, int]:
    """States of all the other subsystems under which the system works exactly if j does."""
    states = dict.fromkeys(members(rows), FAILED)
    row = target = next(row for row in range(len(rows) - 1, WORKING, -1) if rows[row][0] == j)
    for parent in range(target + 1, len(rows)):  # a way up to the root
        if row in rows[parent][1:]:
            states[rows[parent][0]] = int(rows[parent][2] == row)
            row = parent
    pair = rows[target][1:]
    while pair != (FAILED, WORKING):  # a way down, on which j's two outcomes stay apart
        k = rows[max(pair)][0]
        lows, highs = zip(*(rows[row][1:] if rows[row][0] == k else (row, row) for row in pair), strict=True)
        states[k] = FAILED if lows[0] != lows[1] else WORKING
        pair = lows if states[k] == FAILED else highs
    del states[j]
    return states


@lru_cache(maxsize=16)  # varying a limit leaves the structure as it was
def modules(rows: Rows) -> list[Rows]:
    """The diagram of every module, each after those inside it, and the whole system last.

    In the diagrams that follow it, a module goes by the number of its first subsystem.
    """
    found: list[Rows] = []

    def split(rows: Rows) -> Call:
        while len(rows) > 3:
            chain = _chain(rows)
            rows, inner = chain or _scattered(rows) or (rows, [])
            for module in inner:
                yield split(module)
            if chain or not inner:
                found.append(rows)
                break

    run(split(rows))
    return found


def _chain(rows: Rows) -> tuple[Rows, list[Rows]] | None:
    """Modules in series or in parallel. Each ends where all paths that go on pass through a single row."""
    for end in (WORKING, FAILED):  # what only the last module can lead to: WORKING in series
        starts = [len(rows) - 1]
        lowest = len(rows) - 1
        for row in range(len(rows) - 1, WORKING + 1, -1):
            if end in rows[row][1:]:
                break
            lowest = min([lowest, *(child for child in rows[row][1:] if child > WORKING)])
            if lowest == row - 1:
                starts.append(lowest)
        if len(starts) > 1:
            outer = list(_ENDS)
            inner = []
            for start, following in reversed(list(zip(starts, [*starts[1:], WORKING], strict=True))):
                new = {following: end} | {FAILED: FAILED, WORKING: WORKING}
                own = rows[following + 1 : start + 1]
                new |= {following + 1 + i: 2 + i for i in range(len(own))}
                inner.append((*_ENDS, *((j, new[low], new[high]) for j, low, high in own)))
                on = len(outer) - 1 if len(outer) > 2 else end
                outer.append(
                    (rows[start][0], FAILED, on) if end == WORKING else (rows[start][0], on, WORKING)
                )
            return tuple(outer), inner
    return None


def _scattered(rows: Rows) -> tuple[Rows, list[Rows]] | None:
    """Modules anywhere in the diagram.

    If R = F(G(p inside), p outside), then dR/dp_i = dF/dG * dG/dp_i inside, so a change outside scales all
    of these alike. That is tested in whole numbers, modulo a large prime, at one arbitrary point.
    """
    names = members(rows)
    draw = random.Random(0)
    if len(names) * len(rows) > MOST_STEPS:
        return None
    point = {j: draw.randrange(_PRIME) for j in names}
    inverse = {j: pow(slope, -1, _PRIME) for j, slope in _gradient(rows, point).items()}
    scaled = {}
    for k in names:
        slopes = _gradient(rows, point | {k: draw.randrange(_PRIME)})
        scaled[k] = {j: slopes[j] * inverse[j] % _PRIME for j in names}
    for left_out in names:
        groups = []
        waiting = [[j for j in names if j != left_out]]
        for group in waiting:  # divide a group until no change outside it tells its members apart
            inside = set(group)
            alike = defaultdict(list)
            for j in group:
                alike[tuple(scaled[k][j] for k in names if k not in inside)].append(j)
            if len(alike) == 1:
                groups.append(group)
            else:
                waiting.extend(part for part in alike.values() if len(part) > 1)
        if groups:
            inner: list[Rows] = []
            others: dict[int, int] = {}
            for group in groups:
                states = deciding(rows, group[0])
                others |= {j: states.pop(j) for j in group[1:]}
                inner.append(restricted(rows, states))
            return restricted(rows, others), inner
    return None


def _gradient(rows: Rows, works: Mapping[int, int]) -> dict[int, int]:
    value = [0, 1]
    reach = [0] * (len(rows) - 1) + [1]
    for j, low, high in rows[2:]:
        value.append((value[low] + works[j] * (value[high] - value[low])) % _PRIME)
    slopes = dict.fromkeys(works, 0)
    for row in range(len(rows) - 1, WORKING, -1):
        j, low, high = rows[row]
        slopes[j] += reach[row] * (value[high] - value[low])
        onward = reach[row] * works[j] % _PRIME
        reach[low] += reach[row] - onward
        reach[high] += onward
    return slopes
