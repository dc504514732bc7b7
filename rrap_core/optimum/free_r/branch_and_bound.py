"""The optimum over every redundancy vector, with a lower bound to show for it."""

import heapq
import itertools
import math
from collections.abc import Callable

import numpy as np

from rrap_core._plumbing.arrays import Floats
from rrap_core.optimum.free_r.incumbent import Incumbent
from rrap_core.optimum.free_r.instance import CLOSE, MARGIN, PERFECT
from rrap_core.optimum.free_r.relaxation import relax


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
    incumbent: Incumbent, gap: float, nodes: float, late: Callable[[], bool]
) -> tuple[float, bool]:
    """Search a network's boxes, lowest lower bound first. Gives a lower bound under the loss, and whether it finished.

    A box with one vector closes within `gap`, after a local search from it. One with several must be within
    CLOSE.
    """
    s, best = incumbent.instance, incumbent.best
    units = np.arange(s.use.shape[1])
    box = np.full((*s.use.shape[:2], 2), (math.inf, -math.inf))
    j, n = np.nonzero((s.n_min[:, None] <= units) & (units <= s.n_max[:, None]))
    box[j, n, 0], box[j, n, 1] = s.span[j] * incumbent.ample, s.span[j]
    multipliers = np.array([best.multiplier / max(math.expm1(min(best.loss, 700)), PERFECT), 0.0, 0.0])
    heap = [(-math.inf, 0, False, box, np.column_stack([best.n, best.t]), multipliers)]
    places = np.argsort(s.family, kind="stable").tolist()
    twins = [(j, k) for j, k in itertools.pairwise(places) if s.family[j] == s.family[k]]
    order, closed, work, tried = itertools.count(1), math.inf, 0, {best.n.tobytes(): best.t}
    while heap and incumbent.best.loss > PERFECT and (work == 0 or (work < nodes and not late())):
        incumbent.checkpoint()
        lower_bound, _, single, box, centre, multipliers = heapq.heappop(heap)
        level = math.log(-math.expm1(-incumbent.best.loss))
        scale = max(math.exp(-incumbent.best.loss), 1e-3)  # near Q = 1, the tolerance is a share of R instead
        if lower_bound >= level - scale * (gap if single else min(gap, CLOSE)):
            closed = min(closed, lower_bound)
            continue
        work, cutoff = work + 1, level + scale * MARGIN
        _order_twins(box, twins)
        raised, share, j = relax(s, box, incumbent.limits, centre, multipliers, cutoff)
        if raised >= cutoff:
            continue
        vector, t = np.rint(centre[:, 0]).astype(np.int64), centre[:, 1].copy()
        single = np.count_nonzero(box[:, :, 0] <= box[:, :, 1]) == len(box)
        known, (low, high) = tried.get(key := vector.tobytes()), box[range(len(t)), vector].T
        if known is None or (single and ((known < low) | (known > high)).any()):
            tried[key] = incumbent.offer(vector, t).t if incumbent.fits(vector) else t
        lower_bound = max(lower_bound, raised)
        for part in [box] if share < 0.7 else _halves(box, j, centre[j, 0]):
            heapq.heappush(heap, (lower_bound, next(order), single, part, centre.copy(), multipliers.copy()))
    lower_bound = min(closed, heap[0][0] if heap else math.inf) - 1e-12
    return min(
        incumbent.best.loss, -math.log1p(-math.exp(lower_bound)) if lower_bound < 0 else math.inf
    ), not heap
