"""The optimum on any structure and under any law, with a lower bound to show for it."""

import heapq
import itertools
import math
from collections.abc import Callable

import numpy as np

from rrap_core._plumbing.arrays import Floats
from rrap_lab.exact.free_r.columns import HIGH, LOW, ROW, UPGRADE, new_columns
from rrap_lab.exact.free_r.incumbent import Incumbent
from rrap_lab.exact.free_r.instance import Instance, most_cost
from rrap_lab.exact.free_r.relaxation import relax
from rrap_lab.exact.targets import CLOSE, MARGIN, PERFECT

LARGEST_EXPONENT = 700
LEAST_SCALE = 1e-3  # of the tolerance
SHRUNK = 0.7  # a box that was narrowed to less than this share is relaxed again before it is divided
LOG_ROUNDING = 1e-12  # in ln Q


def _branches(inst: Instance, box: Floats, j: int, middle: float) -> list[Floats]:
    """Divide subsystem j's options at the row `middle`, or if it has only one, its range of t."""
    start, stop = box[:, ROW].searchsorted(inst.first[j : j + 2])
    if stop - start > 1:
        cut = min(max(box[:, ROW].searchsorted(middle, "right"), start + 1), stop - 1)
        return [np.concatenate([box[:cut], box[stop:]]), np.concatenate([box[:start], box[cut:]])]
    left = box.copy()
    right = box.copy()
    left[start, HIGH] = right[start, LOW] = (box[start, LOW] + box[start, HIGH]) / 2
    return [left, right]


def _order_twins(inst: Instance, box: Floats, twins: list[tuple[int, int]]) -> Floats:
    """Of two subsystems that can swap places, the first need never have a later option than the second."""
    for j, k in twins + twins[::-1]:
        rows = box[:, ROW].astype(np.int64)
        subsystem = inst.subsystem[rows]
        option = rows - inst.first[subsystem]
        in_j = subsystem == j
        in_k = subsystem == k
        too_late = in_j & (option > option[in_k].max(initial=-1))
        too_early = in_k & (option < option[in_j].min(initial=len(inst.units)))
        box = box[~(too_late | too_early)]
    return box


def branch_and_bound(
    incumbent: Incumbent, gap: float, nodes: float, late: Callable[[], bool]
) -> tuple[float, bool]:
    """Search the boxes, lowest bound first. Gives a lower bound on the loss, and whether it finished.

    A box with one vector closes within `gap`, after an allocation from it. One with several must be within
    CLOSE.
    """
    inst = incumbent.instance
    best = incumbent.best
    ample = most_cost(inst) <= incumbent.budget  # then every r is at its best
    box = np.column_stack([np.arange(len(inst.span)), inst.span * ample, inst.span])
    multipliers = np.zeros(len(incumbent.limits))
    multipliers[0] = best.multiplier / max(math.expm1(min(best.loss, LARGEST_EXPONENT)), PERFECT)
    heap = [(-math.inf, 0, box, np.column_stack([best.n, best.t]), multipliers)]
    places = np.argsort(inst.family, kind="stable").tolist()
    twins = [(j, k) for j, k in itertools.pairwise(places) if inst.family[j] == inst.family[k]]
    order = itertools.count(1)
    closed = math.inf
    work = 0
    tried = {best.n.tobytes(): best.t}
    while heap and incumbent.best.loss > PERFECT and (work == 0 or (work < nodes and not late())):
        incumbent.checkpoint()
        bound, _, box, centre, multipliers = heapq.heappop(heap)
        level = math.log(-math.expm1(-incumbent.best.loss))
        # Near Q = 1, the tolerance is a share of R instead.
        scale = max(math.exp(-incumbent.best.loss), LEAST_SCALE)
        if bound >= level - scale * (gap if len(box) == len(centre) else min(gap, CLOSE)):
            closed = min(closed, bound)
            continue
        work = work + 1
        cutoff = level + scale * MARGIN
        columns, first, room = new_columns(inst, _order_twins(inst, box, twins), incumbent.limits)
        if not len(columns):
            continue
        raised, box, share, j = relax(inst.nodes, columns, first, room, centre, multipliers, cutoff)
        if raised >= cutoff:
            continue
        _try_centre(incumbent, box, centre, tried)
        for part in [box.copy()] if share < SHRUNK else _branches(inst, box, j, centre[j, ROW]):
            heapq.heappush(heap, (max(bound, raised), next(order), part, centre.copy(), multipliers.copy()))
    bound = min(closed, heap[0][0] if heap else math.inf) - LOG_ROUNDING
    return min(incumbent.best.loss, -math.log1p(-math.exp(bound)) if bound < 0 else math.inf), not heap


def _try_centre(incumbent: Incumbent, box: Floats, centre: Floats, tried: dict[bytes, Floats]) -> None:
    """Allocate from the relaxed solution, if its vector is new or its known optimum is outside the box."""
    single = len(box) == len(centre)
    vector = np.rint((box if single else centre)[:, ROW]).astype(np.int64)
    t = centre[:, UPGRADE].copy()
    known = tried.get(key := vector.tobytes())
    if known is None or (single and ((known < box[:, LOW]) | (known > box[:, HIGH])).any()):
        tried[key] = incumbent.offer(vector, t).t if incumbent.fits(vector) else t
