"""The search for the best design within one budget: what `exact` and `hybrid` share."""

import math
from collections.abc import Callable, Iterator

import numpy as np

from rrap_core.model.laws import TOLERANCE, Arrays, Floats, Ints
from rrap_core.solvers import knapsack
from rrap_core.solvers.knapsack import candidates, new_options, rank, repaired, series_bound
from rrap_core.solvers.space import CLOSE, PERFECT, Point, Space, usage
from rrap_core.solvers.split import LOSS, SPEND, UPGRADE, WEIGHT, split

MARGIN = 1e-9  # for rounding, on every bound and before anything is ruled out


def settle(s: Space, n: Ints, t: Floats, budget: float) -> Point:
    """The design that a vector reaches from upgrades t, within a budget that pays for it."""
    loss, price, state, r = split(s, n, t, budget, 1e-13)
    columns = state.T.copy()
    return Point(loss, columns[SPEND].sum(), n, columns[UPGRADE], r, columns[LOSS], columns[WEIGHT], price)


class Search:
    """Holds the best design so far. The budget must pay for the cheapest one."""

    def __init__(
        self, a: Arrays, s: Space, budget: float, starts: list[Point], checkpoint: Callable[[], None]
    ) -> None:
        self.space, self.budget, self.checkpoint, self.warm = s, budget, checkpoint, bool(starts)
        self.limits = np.array([budget, a.max_volume, a.max_weight]) * (1 + 0.9 * TOLERANCE)
        fitting = [(start.n, start.t) for start in starts if self.fits(start.n)]
        self.best = settle(s, *(fitting.pop() if fitting else (s.n_min, 0 * s.span)), budget)
        for n, t in fitting:
            self.offer(n, t)

    def fits(self, n: Ints) -> bool:
        return bool((usage(self.space, n) <= self.limits).all())

    def offer(self, n: Ints, t: Floats) -> Point:
        self.checkpoint()
        point = settle(self.space, n, t, self.budget)
        if point.beats(self.best):
            self.best = point
        return point

    def proposals(
        self, weights: Floats, fewest: Ints, most: Ints, worst: Callable[[], float], count: int, steps: int
    ) -> Iterator[tuple[float, Ints | None, Floats]]:
        """Vectors and upgrades, by a rising floor under the weighted sum of losses, up to `worst()`.

        With each comes a floor that holds for it and for all later ones, listed or not. The last has no
        vector.
        """
        s = self.space
        options = new_options(s, fewest, most, self.limits)
        ranking = rank(s, options, weights, max(worst(), PERFECT))
        family, twin = _twins(s) if s.series else (np.arange(len(most)), np.full(len(most), -1))
        places = np.argsort(family, kind="stable")

        def design(rows: Ints) -> tuple[Ints, Floats]:
            rows[places] = rows[np.lexsort((options.n[rows], family))]
            return options.n[rows], options.table[rows, knapsack.UPGRADE]

        if (rows := repaired(options, ranking)) is not None:
            yield ranking.dual, *design(rows)
        low, high = 0.0, ranking.blur
        while low < (reach := worst() * (1 + MARGIN) - ranking.dual):
            self.checkpoint()
            high = min(high, reach)
            excesses, found, complete = candidates(options, ranking, twin, low, high, count, steps)
            for i in np.argsort(excesses, kind="stable"):
                if ranking.dual + excesses[i] > worst() * (1 + MARGIN):
                    break
                yield ranking.dual + (excesses[i] if complete else low), *design(found[i])
            if complete:
                low, high = high, 1.5 * high
            elif worst() * (1 + MARGIN) - ranking.dual >= high:
                break
        yield ranking.dual + low, None, weights

    def solve_series(self, count: int, steps: int, late: Callable[[], bool] = bool) -> float:
        """Try up to `count` vectors of a series system, likeliest first. Gives a floor under the loss."""
        s, bound, ties = self.space, math.inf, 0
        listed = self.proposals(np.ones(len(s.span)), s.n_min, s.n_max, lambda: self.best.loss, count, steps)
        for tried, (floor, n, t) in enumerate(listed):
            ties += floor >= self.best.loss * (1 - CLOSE)
            if n is None or self.best.loss < PERFECT or ties > 30 or (tried and (tried > count or late())):
                break
            if self.fits(n):
                point = self.offer(n, t)
                proved = series_bound(s, n, point.t, point.price, self.budget) if point.price else point.loss
                bound = min(bound, max(floor, proved))
        return min(bound, floor)


def _twins(s: Space) -> tuple[Ints, Ints]:
    """For each subsystem, the first one that is identical to it, and the last such before it or -1."""
    alike: dict[bytes, list[int]] = {}
    family, twin = np.empty(len(s.span), np.int64), np.empty(len(s.span), np.int64)
    columns = [s.hazard, s.span, s.beta, s.required, s.n_min, s.n_max, s.use.reshape(len(s.span), -1)]
    for j, row in enumerate(np.column_stack(columns)):
        members = alike.setdefault(row.tobytes(), [-1])
        members.append(j)
        family[j], twin[j] = members[1], members[-2]
    return family, twin
