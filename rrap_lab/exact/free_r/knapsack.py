"""The vectors for a weighted sum of subsystem losses, ranked by their Lagrangian bounds.

A vector's lower bound is the dual, plus the reduced cost of each of its options, plus the multipliers' worth
of the room that it leaves unused. Only the vectors whose bound is under the incumbent's loss need solving.
"""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from rrap_core._plumbing.arrays import Floats, Ints
from rrap_core._plumbing.compiled import kernel
from rrap_lab.exact.free_r.instance import Instance
from rrap_lab.exact.free_r.multipliers import BASE, DEAREST, UPGRADE, VALUE, Choices, best_multipliers
from rrap_lab.exact.targets import MARGIN, PERFECT

REDUCED_COST, MOST_MONEY, SHARES = range(3)  # what a vector sums; the shares start with the least money
BAND_GROWTH = 1.5  # vectors are listed in bands of their bounds, each reaching this much further
LEAST_RELIEF = 1e-9  # as a share of the excess


class Ranking(NamedTuple):
    """Each subsystem's best choice under the multipliers, and the others by rising reduced cost."""

    best: Ints
    others: Ints
    subsystem: Ints
    sums: Floats  # those of `best`
    change: Floats  # in them, for each choice
    multipliers: Floats


@kernel
def _candidates(
    ranking: Ranking, twin: Ints, low: float, high: float, count: int, steps: int
) -> tuple[Floats, Ints, bool]:
    """The vectors that fit and whose bound exceeds the dual by `low` to `high`, depth first.

    Gives that excess, their choices, and whether these are all of them. A subsystem leaves its best choice
    only after its `twin` has.
    """
    best, others, subsystem, _, change, multipliers = ranking
    size = len(twin)
    width = len(ranking.sums)
    excesses = np.empty(count)
    found = np.empty((count, size), np.int64)
    total = 0
    chosen = best.copy()
    path = np.zeros(size + 2, np.int64)
    sums = np.zeros((size + 2, width))
    for k in range(width):
        sums[0, k] = ranking.sums[k]
    depth = 0
    fresh = True
    for _ in range(steps):
        if fresh:
            excess = sums[depth, REDUCED_COST] + multipliers[0] * max(0.0, 1 - sums[depth, MOST_MONEY])
            fits = sums[depth, SHARES] <= 1
            for k in range(1, len(multipliers)):
                excess += multipliers[k] * (1 - sums[depth, SHARES + k])
                fits &= sums[depth, SHARES + k] <= 1
            if fits and low <= excess < high:
                if total == count:
                    break
                for j in range(size):
                    found[total, j] = chosen[j]
                excesses[total] = excess
                total = total + 1
        fresh = False
        place = path[depth]
        if place < len(others) and sums[depth, REDUCED_COST] + change[others[place], REDUCED_COST] < high:
            i = others[place]
            path[depth] = place + 1
            j = subsystem[i]
            if chosen[j] == best[j] and (twin[j] < 0 or chosen[twin[j]] != best[twin[j]]):
                for k in range(width):
                    sums[depth + 1, k] = sums[depth, k] + change[i, k]
                chosen[j] = i
                path[depth + 1] = place + 1
                depth = depth + 1
                fresh = True
        elif depth == 0:
            return excesses[:total], found[:total], True
        else:
            depth -= 1
            j = subsystem[others[path[depth] - 1]]
            chosen[j] = best[j]
    return excesses[:total], found[:total], False


class Knapsack:
    """The vectors that can be made of some choices. `scale` is the loss to beat."""

    def __init__(self, inst: Instance, choices: Choices, importance: Floats, scale: float) -> None:
        self.choices = c = choices
        multipliers, self.smoothing = best_multipliers(inst, c, importance, max(scale, PERFECT))
        value = c.response[:, VALUE]
        j = c.subsystem
        best = np.lexsort((value, j))[c.first[:-1]]
        amounts = np.column_stack([value, c.response[:, [DEAREST, BASE]], c.shares[:, 1:]])
        sums = amounts[best].sum(axis=0)
        change = amounts - amounts[best[j]]
        self.lower_bound = self.dual = float(value[best].sum() - multipliers.sum())
        sums[REDUCED_COST] = 0.0
        order = np.lexsort((inst.units[c.row], change[:, REDUCED_COST]))
        self.ranking = Ranking(best, order[order != best[j[order]]], j, sums, change, multipliers)

        self.twin = np.full(len(best), -1)
        if inst.series:  # identical subsystems with the same choices are listed in one order only
            kinds = np.array([c.highest - inst.first[:-1], c.lowest - inst.first[:-1], inst.family])
            places = np.lexsort(kinds)
            same = ~np.diff(kinds[:, places]).any(axis=0)
            self.twin[places[1:][same]] = places[:-1][same]

    def proposals(self, worst: Callable[[], float], count: int, steps: int) -> Iterator[tuple[Ints, Floats]]:
        """Vectors and their upgrades, by rising bound, until that passes `worst()` or there are too many.

        `lower_bound` holds for the vector just given and for all that have not been.
        """

        def reach() -> float:
            return worst() * (1 + MARGIN) - self.dual

        if reach() > 0 and (chosen := self._repaired()) is not None:
            yield self._design(chosen)
        low = 0.0
        high = self.smoothing
        while low < reach():
            high = min(high, reach())
            excesses, found, whole = _candidates(self.ranking, self.twin, low, high, count, steps)
            for i in np.argsort(excesses, kind="stable"):
                if excesses[i] > reach():
                    break
                self.lower_bound = self.dual + (excesses[i] if whole else low)
                yield self._design(found[i])
            if whole:
                self.lower_bound = self.dual + high
                low = high
                high = BAND_GROWTH * high
            elif reach() >= high:
                break

    def branches(self) -> list[tuple[Ints, Ints]]:
        """Two ranges of rows, divided at the largest choice that the multipliers leave open."""
        c = self.choices
        (best, others, subsystem, _, change, multipliers) = self.ranking
        if not len(others):
            return []
        sizes = np.abs(c.shares[others] - c.shares[best[subsystem[others]]]) @ multipliers
        i = others[np.argmax(sizes / (change[others, REDUCED_COST] + self.smoothing))]
        j = subsystem[i]
        highest = c.highest.copy()
        lowest = c.lowest.copy()
        highest[j] = min(c.row[i], c.row[best[j]])
        lowest[j] = highest[j] + 1
        return [(c.lowest, highest), (lowest, c.highest)]

    def _design(self, chosen: Ints) -> tuple[Ints, Floats]:
        return self.choices.row[chosen], self.choices.response[chosen, UPGRADE]

    def _repaired(self) -> Ints | None:
        """The best choices, changed one at a time until they fit, at the least cost for the relief."""
        best, _, j, sums, changes, _ = self.ranking
        chosen = best.copy()
        shares = sums[SHARES:]
        change = changes[:, SHARES:]
        reduced_cost = changes[:, REDUCED_COST]
        while (excess := np.maximum(shares - 1, 0).sum()) > 0:
            after = shares + change - change[chosen[j]]
            relief = excess - np.maximum(after - 1, 0).sum(axis=1)
            helpful = np.flatnonzero(relief > LEAST_RELIEF * excess)
            if not len(helpful):
                return None
            i = helpful[np.argmin((reduced_cost - reduced_cost[chosen[j]])[helpful] / relief[helpful])]
            chosen[j[i]] = i
            shares = after[i]
        return chosen
