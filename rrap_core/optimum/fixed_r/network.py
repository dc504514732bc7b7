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
from collections.abc import Mapping

import numpy as np

from rrap_core._plumbing.arrays import Floats, Ints
from rrap_core.optimum.fixed_r.tables import HOPELESS, ROUNDING, Table, loss_of
from rrap_core.optimum.fixed_r.work import BATCH, MOST_NUMBERS
from rrap_core.structure.evaluation import FAILED, WORKING, flows
from rrap_core.structure.modules import Rows, layers, members, reordered

MOST_REORDERED = 30  # subsystems
UNLIKELY = 3.0  # past this loss the bounds are on the chance of working, which then has the digits


class Network:
    """The tables of a structure that does not split, with the most important first where that can be done."""

    def __init__(self, rows: Rows, tables: Mapping[int, Table]) -> None:
        if len(tables) <= MOST_REORDERED and len(rows) < 2000:
            rows = reordered(rows, _by_importance(rows, tables), 10 * len(rows))
        self.layers = [(j, np.array(low), np.array(high), size) for j, low, high, size in layers(rows)]
        self.tables = [tables[j] for j in members(rows)]
        least = [table.use.min(axis=0) for table in self.tables]
        self.extra = [table.use - use for table, use in zip(self.tables, least, strict=True)]
        self.least = np.sum(least, axis=0)
        self._known: dict[tuple, WaitAndSee] = {}

    def relaxed(self, limits: Floats, cutoff: float, width: int) -> "WaitAndSee":
        """The bounds for a search of this width. A wide one is worth a look for better weights."""
        slack = limits - self.least
        most = np.sum([extra.max(axis=0) for extra in self.extra], axis=0)
        binding = np.flatnonzero((0 < slack) & (slack < most))
        outcome, thorough = (
            WORKING if UNLIKELY < cutoff < math.inf else FAILED,
            width > 1000 and len(binding) > 1,
        )
        key = limits.tobytes(), outcome, thorough
        if key not in self._known:
            weights = np.zeros(len(slack))
            weights[binding] = 1 / slack[binding]
            best = WaitAndSee(self, slack, weights, outcome)
            for factor in (8.0, 3.0) if thorough else ():
                trials = [best.weights * np.where(np.arange(len(slack)) == i, factor, 1.0) for i in binding]
                for trial in trials:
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
    slopes, nodes = np.zeros((len(names), 2)), np.array([(place.get(j, 0), *rest) for j, *rest in rows])
    flows(FAILED, nodes, np.column_stack([fails, 1 - fails]), slopes, np.zeros((len(rows), 2)))
    return [names[i] for i in np.argsort(fails * (slopes[:, 1] - slopes[:, 0]), kind="stable")]


class WaitAndSee:
    """The `Relaxation` of a `Network`. A state is the chance of reaching each row of the cut."""

    def __init__(self, network: Network, slack: Floats, weights: Floats, outcome: int) -> None:
        self.layers, self.tables, self.outcome = network.layers, network.tables, outcome
        self.sizes = [2 * size for *_, size in self.layers]
        self.start, self.excluded = np.array([[0.0, 0.0, 1.0]]), math.inf
        cells = max(1, min(8 * len(self.layers) + 32, MOST_NUMBERS // 2 // sum(self.sizes)))
        self.weights = weights * cells / (weights @ slack or 1.0)
        # The chance of working is counted as negative, so that less is always better.
        values = np.tile([1.0, 0.0] if outcome == FAILED else [0.0, -1.0], (cells + 1, 1))
        self.values = [values]
        for (_, low, high, _), table, extra in zip(
            self.layers[::-1], self.tables[::-1], network.extra[::-1], strict=True
        ):
            spent = np.minimum(extra @ self.weights, cells + 1).astype(np.int64)
            order = np.lexsort((-table.works, table.fails, spent))
            order = order[spent[order] <= cells]
            loss = table.fails[order] if outcome == FAILED else -table.works[order]
            order = order[loss < np.minimum.accumulate(np.concatenate([[math.inf], loss[:-1]]))]
            onward, values = (values[:, low], values[:, high]), np.full((cells + 1, len(low)), 2.0)
            step = max(1, BATCH // values.size)
            for start in range(0, len(order), step):
                rows = order[start : start + step]
                left = np.arange(cells + 1) - spent[rows, None]
                value = table.fails[rows, None, None] * onward[0].take(left, axis=0, mode="clip")
                value += table.works[rows, None, None] * onward[1].take(left, axis=0, mode="clip")
                value[left < 0] = 2.0  # worse than any chance: the option does not fit
                values = np.minimum(values, value.min(axis=0))
            self.values.insert(0, values)
        self.root = values[-1, 2]

    def extend(
        self, stage: int, states: Floats, old: Ints, new: Ints, spare: Floats
    ) -> tuple[Floats, Floats]:
        (_, low, high, size), table, values = self.layers[stage], self.tables[stage], self.values[stage + 1]
        places, weights = np.arange(0, len(states) * size, size)[:, None], states.ravel()
        down = np.bincount((places + low).ravel(), weights, len(states) * size).reshape(-1, size)
        up = np.bincount((places + high).ravel(), weights, len(states) * size).reshape(-1, size)
        reach = down.take(old, axis=0) * table.fails.take(new)[:, None]
        reach += up.take(old, axis=0) * table.works.take(new)[:, None]
        cells = (spare @ self.weights + 1e-6).astype(np.int64)
        value = np.einsum("ij,ij->i", reach, values.take(cells, axis=0, mode="clip"))
        if self.outcome == WORKING:
            return reach, np.minimum(-np.log(np.maximum(-value * (1 + ROUNDING), 5e-324)), HOPELESS)
        return reach, -np.log1p(-np.minimum(value, 1.0) * (1 - ROUNDING))

    def loss(self, states: Floats) -> Floats:
        return loss_of(states[:, FAILED], states[:, WORKING])
