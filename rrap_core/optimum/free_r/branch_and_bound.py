"""The optimum over every redundancy vector, with a lower bound to show for it."""

import heapq
import itertools
import math
from collections.abc import Callable

import numpy as np

from rrap_core._plumbing.arrays import Floats
from rrap_core.optimum.free_r.incumbent import Search
from rrap_core.optimum.free_r.relaxation import relax
from rrap_core.optimum.free_r.upgrades import CLOSE, MARGIN, PERFECT


def _halves(box: Floats, j: int, n: float) -> list[Floats]:
    """Divide subsystem j's choices of n at the given one, or if it has only one, its range of t."""
    left, right = box.copy(), box.copy()
    units = np.flatnonzero(box[j, :, 0] <= box[j, :, 1])
    if len(units) > 1:
        first = min(max(math.floor(n), units[0]), units[-1] - 1) + 1
        left[j, first:] = right[j, :first] = math.inf, -math.inf
    else:
        left[j, units[0], 1] = right[j, units[0], 0] = box[j, units[0]].mean()
    return [left, right]


def _order_twins(box: Floats, twins: list[tuple[int, int]]) -> None:
    """Of two subsystems that can swap places, the first need never have more units than the second."""
    units = np.arange(box.shape[1])
    for j, k in twins + twins[::-1]:
        first, second = (units[box[i, :, 0] <= box[i, :, 1]] for i in (j, k))
        box[j, second.max(initial=0) + 1 :] = box[k, : first.min(initial=len(units))] = math.inf, -math.inf


def branch_and_bound(
    search: Search, gap: float, nodes: float, late: Callable[[], bool]
) -> tuple[float, bool]:
    """Search a network's boxes, lowest floor first. Gives a floor under the loss, and whether it finished.

    A box with one vector closes within `gap`, after a local search from it. One with several must be within
    CLOSE.
    """
    s, best = search.space, search.best
    units = np.arange(s.use.shape[1])
    box = np.full((*s.use.shape[:2], 2), (math.inf, -math.inf))
    j, n = np.nonzero((s.n_min[:, None] <= units) & (units <= s.n_max[:, None]))
    box[j, n, 0], box[j, n, 1] = s.span[j] * search.ample, s.span[j]
    prices = np.array([best.price / max(math.expm1(min(best.loss, 700)), PERFECT), 0.0, 0.0])
    heap = [(-math.inf, 0, False, box, np.column_stack([best.n, best.t]), prices)]
    places = np.argsort(s.family, kind="stable").tolist()
    twins = [(j, k) for j, k in itertools.pairwise(places) if s.family[j] == s.family[k]]
    order, closed, work, tried = itertools.count(1), math.inf, 0, {best.n.tobytes(): best.t}
    while heap and search.best.loss > PERFECT and (work == 0 or (work < nodes and not late())):
        search.checkpoint()
        floor, _, single, box, centre, prices = heapq.heappop(heap)
        level = math.log(-math.expm1(-search.best.loss))
        scale = max(math.exp(-search.best.loss), 1e-3)  # near Q = 1, the tolerance is a share of R instead
        if floor >= level - scale * (gap if single else min(gap, CLOSE)):
            closed = min(closed, floor)
            continue
        work, cutoff = work + 1, level + scale * MARGIN
        _order_twins(box, twins)
        raised, share, j = relax(s, box, search.limits, centre, prices, cutoff)
        if raised >= cutoff:
            continue
        vector, t = np.rint(centre[:, 0]).astype(np.int64), centre[:, 1].copy()
        single = np.count_nonzero(box[:, :, 0] <= box[:, :, 1]) == len(box)
        known, (low, high) = tried.get(key := vector.tobytes()), box[range(len(t)), vector].T
        if known is None or (single and ((known < low) | (known > high)).any()):
            tried[key] = search.offer(vector, t).t if search.fits(vector) else t
        floor = max(floor, raised)
        for part in [box] if share < 0.7 else _halves(box, j, centre[j, 0]):
            heapq.heappush(heap, (floor, next(order), single, part, centre.copy(), prices.copy()))
    floor = min(closed, heap[0][0] if heap else math.inf) - 1e-12
    return min(search.best.loss, -math.log1p(-math.exp(floor)) if floor < 0 else math.inf), not heap
