"""A series system whose mixes are too many to list. Only those that could beat an incumbent are.

The first incumbent has no mixes. Its multipliers are prices, which give each option a value: its loss plus
what it uses. A design's loss is at least the sum of its options' values less the worth of the limits, as in
`series`. So each subsystem lists its mixes of low value, and that sum bounds the designs that take any other.
"""

import math
from collections.abc import Callable, Sequence

import numpy as np

from rrap_core._plumbing.arrays import Floats, Ints
from rrap_core.model.designs import Designs
from rrap_core.model.listing import rooms, worth_having
from rrap_core.model.options import Options
from rrap_core.model.problem import Problem
from rrap_lab.exact.fixed_r.mixes import Wanted, list_mixes
from rrap_lab.exact.fixed_r.prover import Point, Prover
from rrap_lab.exact.fixed_r.search import NARROW
from rrap_lab.exact.fixed_r.tables import ROUNDING, loss_of
from rrap_lab.exact.targets import LEEWAY, NEGLIGIBLE, PERFECT, TIE

WIDTHS = (300, 5000, 10_000, 20_000)  # the most partial mixes to keep, in each round
GENEROUS = 1.2  # mixes are listed this much further than is needed, to spare another round


class Shortlist:
    """Answers as a `Prover` does. The lists change, so a point's n is no option numbers: see `designs_of`."""

    def __init__(
        self, problem: Problem, budget: float, minimised: int, prover: Callable[..., Prover]
    ) -> None:
        self.problem = problem
        self.prover = prover
        self.limits = problem.limit_vector()
        self.limits[0] = min(self.limits[0], budget)
        self.matters = np.isfinite(self.limits)
        self.matters[[0, minimised]] = True
        places = zip(problem.offers, rooms(problem.offers, self.limits), strict=True)
        self.unmixed = [worth_having(offer, room, self.matters) for offer, room in places]
        self.first = prover(problem.arrays_of(self.unmixed), NARROW)
        self.system = self.first.system
        self.work = self.first.work(0)
        self.proved = True
        self.easy = False

    def best(self, *budgets: float) -> Point | None:
        return self._answer(budgets, None)

    def cheapest(self, target: float) -> Point | None:
        return self._answer((), target)

    def _answer(self, budgets: Sequence[float], target: float | None) -> Point | None:
        """The best design for the budgets, or the cheapest if there is a target."""
        lists = list(self.unmixed)
        prover = self.first
        point = _improved(prover, None, budgets, target)
        within, cutoff = _to_beat(point, budgets, target)
        for width in WIDTHS:
            prices = prover.system.prices(within)
            loss = min(cutoff, point.loss) if point else cutoff
            negligible = NEGLIGIBLE * min(loss, 1.0) if loss < math.inf else 0.0
            unlisted = self._list(lists, self._limits(within), prices, cutoff, negligible, width)
            prover = self.prover(self.problem.arrays_of(lists))
            point = _improved(prover, point, budgets, target)
            within, cutoff = _to_beat(point, budgets, target)
            rest = unlisted - _worth(prices, self._limits(within))
            if rest >= cutoff * (1 - TIE) or not self.work.allows(0):
                break
        if point is None:
            self.proved &= prover.proved and rest >= cutoff
            return None
        if rest < cutoff < math.inf:  # a cheaper design may meet the target, so the gap must show it
            rest *= point.loss / cutoff
        return point._replace(bound=max(min(point.bound, rest) - negligible, 0.0))

    def _limits(self, budgets: Sequence[float]) -> Floats:
        limits = self.limits.copy()
        first = self.system.resources[: len(budgets)]
        limits[first] = np.minimum(limits[first], budgets)
        return limits

    def _list(
        self,
        lists: list[Options],
        limits: Floats,
        prices: Floats,
        cutoff: float,
        negligible: float,
        width: int,
    ) -> float:
        """Add the mixes that could be in a design within the cutoff.

        It gives a lower bound on the sum of the values in any design that takes a mix which is not listed.
        """

        def lowest(options: Options) -> float:
            return float((loss_of(options.fails, options.works) + options.use @ prices).min())

        offers = self.problem.offers
        minima = np.array([lowest(options) for options in lists])
        allowed = max(cutoff - (minima.sum() - _worth(prices, limits)), 0.0)
        unlisted = np.full(len(lists), math.inf)  # each subsystem's least value of a mix that is not listed
        for j, (offer, room) in enumerate(zip(offers, rooms(offers, limits), strict=True)):
            if offer.subsystem.mixes:
                self.work.checkpoint()
                wanted = Wanted(
                    room, self.matters, prices, minima[j] + GENEROUS * allowed, negligible / len(offers)
                )
                mixes, skipped = list_mixes(offer, wanted, width, self.work.checkpoint)
                if len(mixes):
                    known = lists[j].counts[~lists[j].standby]
                    lists[j] = worth_having(offer, room, self.matters, np.concatenate([known, mixes]))
                unlisted[j] = min(wanted.value, skipped)
                minima[j] = min(lowest(lists[j]), unlisted[j])
        return minima.sum() + (unlisted - minima).min()


def _to_beat(
    point: Point | None, budgets: Sequence[float], target: float | None
) -> tuple[Sequence[float], float]:
    """The budgets and the highest loss of a design that would be a better answer."""
    if target is not None:
        return [point.cost] if point else [], target
    if point is None:
        return budgets, math.inf
    return budgets, point.loss if point.loss > PERFECT else 0.0


def _improved(
    prover: Prover, known: Point | None, budgets: Sequence[float], target: float | None
) -> Point | None:
    """The prover's answer, unless with no proof it falls short of the `known` one."""
    point = prover.best(*budgets) if target is None else prover.cheapest(target)
    a = prover.system.arrays
    if point is None:
        return known._replace(bound=0.0) if known else None
    if known and (
        known.loss < point.loss * (1 - 2 * TIE) if target is None else known.cost * LEEWAY < point.cost
    ):
        return known._replace(bound=min(point.bound, known.loss))
    rows = a.first + point.n
    return point._replace(use=point.use[:1], n=np.column_stack([a.standby[rows], a.counts[rows]]).ravel())


def designs_of(problem: Problem, n: Ints) -> Designs:
    """From a row for each point. It has, for each subsystem, whether its spares wait and then its counts."""
    n = n.reshape(len(n), len(problem.offers), -1)
    counts = [n[:, j, 1 : 1 + len(offer.kinds)] for j, offer in enumerate(problem.offers)]
    return Designs.built(problem, counts, n[:, :, 0] > 0, np.zeros(n.shape[:2]))


def _worth(prices: Floats, limits: Floats) -> float:
    """What the limits are worth at these prices, rounded up."""
    return float(prices[prices > 0] @ limits[prices > 0]) * LEEWAY * (1 + ROUNDING)
