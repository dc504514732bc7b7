"""Lower bounds for any structure, from a buyer who may wait and see.

Let the buyer fill the subsystems in the diagram's order, and learn whether each works before filling the
next. That can only help, since a fixed design is one way to act. The least chance of failing from a row of
the diagram, with b to spend, then follows by dynamic programming:

    Q(row, b) = min over options of  fails * Q(low, b - use)  +  works * Q(high, b - use).

A partial design reaches each row of a cut with some chance, and its bound is the sum of those chances times
Q(row, what it has left). To keep b one number, the limits are replaced by a weighted sum of them (a
surrogate), counted in whole cells with each option's use rounded down. Both steps only let more designs in.
"""

import math
from collections.abc import Mapping, Sequence

import numpy as np

from rrap_core._plumbing.arrays import Floats, Ints
from rrap_core.structure.evaluation import FAILED, WORKING
from rrap_lab.exact.fixed_r.modules import Rows, layers, members, reordered
from rrap_lab.exact.fixed_r.tables import HOPELESS, LEAST_FLOAT, ROUNDING, Table, loss_of, sum_of_later
from rrap_lab.exact.fixed_r.work import BATCH, MOST_NUMBERS
from rrap_lab.exact.flows import flows

CELLS = 12  # of the surrogate, for each stage: each may lose one to rounding
MOST_REORDERED = 30  # subsystems
UNLIKELY = 3.0  # past this loss the bounds are on the chance of working, which then has the digits
MOST_REORDERED_ROWS = 2000
MOST_GROWTH = 10  # of the diagram, by reordering
WIDE = 5000  # a search that is worth a look for better weights
WEIGHT_FACTORS = (8.0, 3.0)  # by which each weight is raised in turn
NUMBERS_PER_STEP = 5
CELL_ROUNDING = 1e-6  # so that a whole number of cells is not rounded down to one fewer


class Network:
    """The tables of a structure that does not split, with the most important first where that can be done."""

    def __init__(self, rows: Rows, tables: Mapping[int, Table]) -> None:
        if len(tables) <= MOST_REORDERED and len(rows) < MOST_REORDERED_ROWS:
            rows = reordered(rows, _by_importance(rows, tables), MOST_GROWTH * len(rows))
        self.layers = [(j, np.array(low), np.array(high), size) for j, low, high, size in layers(rows)]
        self.tables = [tables[j] for j in members(rows)]
        least = [table.use.min(axis=0) for table in self.tables]
        self.extra = [table.use - use for table, use in zip(self.tables, least, strict=True)]
        self.least = np.sum(least, axis=0)
        self.reserved = sum_of_later(least)
        self.most = np.sum([extra.max(axis=0) for extra in self.extra], axis=0)
        self._known: dict[tuple, WaitAndSee] = {}

    def weights(self, slack: Floats) -> Floats:
        """Equal shares for the limits that can bind."""
        return 1 / np.where((slack > 0) & (slack < self.most), slack, math.inf)

    def relaxed(self, limits: Floats, cutoff: float, width: int) -> "WaitAndSee":
        """The bounds for a search of this width. A wide one is worth a look for better weights."""
        slack = limits - self.least
        weights = self.weights(slack)
        outcome = WORKING if UNLIKELY < cutoff < math.inf else FAILED
        thorough = width > WIDE and np.count_nonzero(weights) > 1
        key = limits.tobytes(), outcome, thorough
        if key not in self._known:
            best = WaitAndSee(self, slack, weights, outcome)
            for factor in WEIGHT_FACTORS if thorough else ():
                for trial in best.weights * (1 + (factor - 1) * np.eye(len(slack))[weights > 0]):
                    best = max(best, WaitAndSee(self, slack, trial, outcome), key=lambda bounds: bounds.root)
            self._known = {key: best}
        return self._known[key]


def _by_importance(rows: Rows, tables: Mapping[int, Table]) -> list[int]:
    """By how much each would lower the unreliability of the cheapest design, if it could not fail.

    The buyer gains most by waiting with those, so the bound is tightest once the search has fixed them.
    """
    names = members(rows)
    place = {j: i for i, j in enumerate(names)}
    fails = np.array([min(0.5, tables[j].fails[tables[j].use[:, 0].argmin()]) for j in names])
    slopes = np.zeros((len(names), 2))
    nodes = np.array([(place.get(j, 0), *rest) for j, *rest in rows])
    flows(FAILED, nodes, np.column_stack([fails, 1 - fails]), slopes, np.zeros((len(rows), 2)))
    return [names[i] for i in np.argsort(fails * (slopes[:, 1] - slopes[:, 0]), kind="stable")]


class WaitAndSee:
    """The `Relaxation` of a `Network`. A state is the chance of reaching each row of the cut.

    Given a design as its `guide`, the buyer may not wait, and the values are no bounds: see `local_search`.
    """

    def __init__(
        self, network: Network, slack: Floats, weights: Floats, outcome: int, guide: Sequence[int] = ()
    ) -> None:
        self.layers = network.layers
        self.tables = network.tables
        self.outcome = outcome
        self.sizes = [2 * size for *_, size in self.layers]
        self.start = np.array([[0.0, 0.0, 1.0]])
        self.reserved = network.reserved
        self.excluded = math.inf
        cells = max(1, min(CELLS * len(self.layers), MOST_NUMBERS // 2 // sum(self.sizes)))
        self.weights = weights * cells / (weights @ slack or 1.0)
        self.steps = 0.0
        reach = [self.start]
        for stage, pick in enumerate(guide):
            reach.append(self._onward(stage, reach[-1], np.zeros(1, np.int64), np.array([pick])))
        # The chance of working is counted as negative, so that less is always better.
        self.values = [np.tile([1.0, 0.0] if outcome == FAILED else [0.0, -1.0], (cells + 1, 1))]
        for stage in reversed(range(len(self.layers))):
            spent = network.extra[stage] @ self.weights + (0.5 if guide else 0.0)  # a bound must round down
            spent = np.minimum(spent, cells + 1).astype(np.int64)
            self.values.insert(0, self._earlier(stage, spent, reach[stage][0] if guide else None))
        self.root = self.values[0][-1, 2]

    def _earlier(self, stage: int, spent: Ints, reach: Floats | None) -> Floats:
        """One step of the recursion: Q over (b, row) before this stage, from Q after it."""
        (_, low, high, _) = self.layers[stage]
        table = self.tables[stage]
        later = self.values[0]
        badness = table.fails if self.outcome == FAILED else -table.works
        order = np.lexsort((badness, spent))  # an option counts only if it beats all that take less
        lowest = np.minimum.accumulate(badness[order])
        order = order[np.concatenate([[True], lowest[1:] < lowest[:-1]])]
        self.steps += len(order) * len(later) * len(low) / NUMBERS_PER_STEP
        cells = np.arange(len(later))
        down = later.take(low, axis=1)
        up = later.take(high, axis=1)
        step = max(1, BATCH // down.size)
        best = down
        for start in range(0, len(order), step):
            rows = order[start : start + step, None]
            left = cells - spent[rows]
            value = down.take(left, axis=0, mode="clip") * table.fails[rows, None]
            value += up.take(left, axis=0, mode="clip") * table.works[rows, None]
            value[left < 0] = 2.0  # worse than any chance: the option does not fit
            value = np.concatenate([value, [best]]) if start else value
            if reach is None:
                best = value.min(axis=0)
            else:
                best = value[(value * reach).sum(axis=2).argmin(axis=0), cells]
        return best

    def _onward(self, stage: int, states: Floats, old: Ints, new: Ints) -> Floats:
        (_, low, high, size) = self.layers[stage]
        table = self.tables[stage]
        places = np.arange(0, len(states) * size, size)[:, None]
        weights = states.ravel()
        down = np.bincount((places + low).ravel(), weights, len(states) * size).reshape(-1, size)
        up = np.bincount((places + high).ravel(), weights, len(states) * size).reshape(-1, size)
        reach = down.take(old, axis=0) * table.fails.take(new)[:, None]
        reach += up.take(old, axis=0) * table.works.take(new)[:, None]
        return reach

    def extend(
        self, stage: int, states: Floats, old: Ints, new: Ints, spare: Floats, cutoff: float
    ) -> tuple[Ints, Floats, Floats]:
        reach = self._onward(stage, states, old, new)
        values = self.values[stage + 1]
        cells = (spare @ self.weights + CELL_ROUNDING).astype(np.int64)
        value = np.einsum("ij,ij->i", reach, values.take(cells, axis=0, mode="clip"))
        if self.outcome == WORKING:
            bound = np.minimum(-np.log(np.maximum(-value * (1 + ROUNDING), LEAST_FLOAT)), HOPELESS)
        else:
            bound = -np.log1p(np.minimum(value, 1.0) * (ROUNDING - 1))
        rows = np.flatnonzero(bound <= cutoff)
        return rows, reach.take(rows, axis=0), bound[rows]

    def loss(self, states: Floats) -> Floats:
        return loss_of(states[:, FAILED], states[:, WORKING])
