"""Redundancy vectors for a weighted sum of subsystem losses, ranked by a Lagrangian bound.

The lower bound under a vector's loss is the dual value, plus the regret of each subsystem's n at the multipliers, plus
the multiplier of what it leaves unused. Only the vectors whose lower_bound lies under the best loss so far need solving.
"""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from rrap_core._plumbing.arrays import Floats, Ints
from rrap_core._plumbing.compiled import kernel
from rrap_core.optimum.free_r.instance import MARGIN, PERFECT, Instance
from rrap_core.optimum.free_r.multipliers import (
    DEAREST,
    UPGRADE,
    VALUE,
    Options,
    best_multipliers,
    new_options,
)


class Ranking(NamedTuple):
    """Each subsystem's best option at the multipliers, and the others by rising regret."""

    best: Ints
    others: Ints
    regret: Floats  # by row
    change: Floats  # by row: in the shares of least cost, volume, weight and most cost
    shares: Floats  # those of `best`
    multipliers: Floats


@kernel
def _candidates(
    o: Options, ranking: Ranking, twin: Ints, low: float, high: float, count: int, steps: int
) -> tuple[Floats, Ints, bool]:
    """The vectors that fit and whose lower bound exceeds the dual by `low` to `high`: that excess, their rows, and
    whether these are all of them. A subsystem leaves its best option only after its `twin` has."""
    size, multipliers = len(twin), ranking.multipliers
    excesses, found, total = np.empty(count), np.empty((count, size), np.int64), 0
    rows, path, sums = ranking.best.copy(), np.zeros(size + 2, np.int64), np.zeros((size + 2, 5))
    for i in range(4):
        sums[0, i] = ranking.shares[i]
    depth, fresh = 0, True
    for _ in range(steps):
        if fresh and max(sums[depth, 0], sums[depth, 1], sums[depth, 2]) <= 1:
            excess = sums[depth, 4] + multipliers[0] * max(0.0, 1 - sums[depth, 3])
            excess += multipliers[1] * (1 - sums[depth, 1]) + multipliers[2] * (1 - sums[depth, 2])
            if low <= excess < high:
                if total == count:
                    break
                for j in range(size):
                    found[total, j] = rows[j]
                excesses[total], total = excess, total + 1
        fresh, place = False, path[depth]
        if place < len(ranking.others) and sums[depth, 4] + ranking.regret[ranking.others[place]] < high:
            row, path[depth] = ranking.others[place], place + 1
            j = o.subsystem[row]
            if rows[j] == ranking.best[j] and (twin[j] < 0 or rows[twin[j]] != ranking.best[twin[j]]):
                for i in range(4):
                    sums[depth + 1, i] = sums[depth, i] + ranking.change[row, i]
                sums[depth + 1, 4] = sums[depth, 4] + ranking.regret[row]
                rows[j], path[depth + 1], depth, fresh = row, place + 1, depth + 1, True
        elif depth == 0:
            return excesses[:total], found[:total], True
        else:
            depth -= 1
            j = o.subsystem[ranking.others[path[depth] - 1]]
            rows[j] = ranking.best[j]
    return excesses[:total], found[:total], False


class Knapsack:
    """The vectors from `fewest`, which must fit, to `most`. `scale` is a loss of the right order."""

    def __init__(
        self, s: Instance, importance: Floats, fewest: Ints, most: Ints, limits: Floats, scale: float
    ) -> None:
        self.fewest, self.most = fewest, most
        self.options = o = new_options(s, fewest, most, limits)
        multipliers, self.smoothing = best_multipliers(s, o, importance, max(scale, PERFECT))
        value, j = o.table[:, VALUE], o.subsystem
        best = np.lexsort((value, j))[o.first[:-1]]
        regret = value - value[best[j]]
        order = np.lexsort((o.n, regret))
        costs = np.column_stack([s.use[j, o.n, 0], o.table[:, DEAREST]]) - s.use[j, fewest[j], :1]
        shares = np.column_stack([costs[:, 0] / o.room[0], o.table[:, 1:3], costs[:, 1] / o.room[0]])
        others, change = order[order != best[j[order]]], shares - shares[best[j]]
        self.ranking = Ranking(best, others, regret, change, shares[best].sum(axis=0), multipliers)
        self.lower_bound = self.dual = float(value[best].sum() - multipliers.sum())

        # Identical subsystems in series can swap places, so only one order of them is listed.
        places, self.twin = np.lexsort((most, fewest, s.family)), np.full(len(most), -1)
        same = s.series & ~np.diff(np.array([most, fewest, s.family])[:, places]).any(axis=0)
        self.twin[places[1:][same]] = places[:-1][same]

    def proposals(self, worst: Callable[[], float], count: int, steps: int) -> Iterator[tuple[Ints, Floats]]:
        """Vectors and their upgrades, by rising lower bound, until that passes `worst()` or there are too many.

        `lower_bound` holds for the vector just given and for all that have not been.
        """

        def reach() -> float:
            return worst() * (1 + MARGIN) - self.dual

        if reach() > 0 and (rows := self._repaired()) is not None:
            yield self._design(rows)
        low, high = 0.0, self.smoothing
        while low < reach():
            high = min(high, reach())
            excesses, found, whole = _candidates(
                self.options, self.ranking, self.twin, low, high, count, steps
            )
            for i in np.argsort(excesses, kind="stable"):
                if excesses[i] > reach():
                    break
                self.lower_bound = self.dual + (excesses[i] if whole else low)
                yield self._design(found[i])
            if whole:
                self.lower_bound, low, high = self.dual + high, high, 1.5 * high
            elif reach() >= high:
                break

    def halves(self) -> list[tuple[Ints, Ints]]:
        """Two ranges, divided at the largest choice that the multipliers leave open."""
        o, (best, others, regret, _, _, multipliers) = self.options, self.ranking
        if not len(others):
            return []
        lumps = np.abs(o.table[others, :3] - o.table[best[o.subsystem[others]], :3]) @ multipliers
        row = others[np.argmax(lumps / (regret[others] + self.smoothing))]
        j, most, fewest = o.subsystem[row], self.most.copy(), self.fewest.copy()
        most[j] = min(o.n[row], o.n[best[j]])
        fewest[j] = most[j] + 1
        return [(self.fewest, most), (fewest, self.most)]

    def _design(self, rows: Ints) -> tuple[Ints, Floats]:
        return self.options.n[rows], self.options.table[rows, UPGRADE]

    def _repaired(self) -> Ints | None:
        """The best options, changed one at a time until they fit, at the least regret for the relief."""
        best, _, regret, change, shares, _ = self.ranking
        rows, change, shares, j = best.copy(), change[:, :3], shares[:3], self.options.subsystem
        while (excess := np.maximum(shares - 1, 0).sum()) > 0:
            after = shares + change - change[rows[j]]
            relief = excess - np.maximum(after - 1, 0).sum(axis=1)
            helpful = np.flatnonzero(relief > 1e-9 * excess)
            if not len(helpful):
                return None
            row = helpful[np.argmin((regret - regret[rows[j]])[helpful] / relief[helpful])]
            rows[j[row]], shares = row, after[row]
        return rows
