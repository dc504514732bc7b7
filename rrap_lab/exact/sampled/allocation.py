"""The best r for each subsystem of one vector in series, with a bound that needs no convexity.

For any multiplier m >= 0, a design within the limit has

    lowered >= sum over subsystems of (lowered_j + m * held_j)  -  m * limit,

and no term is under the least floor of its curve's stretches. The multiplier is the best one for the samples
so far, and stretches are cut only where their floor lies too far under the best sample. If a curve is not
convex, its best sample jumps at that multiplier and leaves a gap. Its range of r is then divided.
"""

import heapq
import itertools
import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from rrap_core._plumbing.arrays import Floats, Ints
from rrap_lab.exact.fixed_r.tables import ROUNDING
from rrap_lab.exact.sampled.curves import COST, LOSS, Curve, Point, Task, between, farthest
from rrap_lab.exact.targets import PERFECT

MOST_BOXES = 300  # for one vector
MOST_ROUNDS = 60  # of refinement in one box; half as many take a stretch down to the last bit of r
MOST_CHORDS = 200  # in the search for a multiplier


class Balance(NamedTuple):
    """A multiplier, and two designs that are both best under it: as each subsystem's sample."""

    multiplier: float
    within: Ints  # this one meets the limit
    beyond: Ints  # and this one does not, unless they are the same


class Relaxed(NamedTuple):
    """What is known of a box, which is a range of r for each subsystem."""

    bound: float
    within: Floats  # the r of the two designs of its `Balance`
    beyond: Floats
    jumps: Floats  # how far each subsystem's held total differs between them


def allocate(
    vector: Sequence[Curve], task: Task, known: Point | None, gap: float, checkpoint: Callable[[], None]
) -> tuple[Point | None, float]:
    """The better of `known` and this vector's best design; and a lower bound for the vector."""
    order = itertools.count()
    heap = [(0.0, next(order), np.array([curve.r[[0, -1]] for curve in vector]))]
    closed = math.inf
    for turn in range(MOST_BOXES):
        if not heap or (turn and heap[0][0] >= task.value(known) * (1 - gap)):
            break
        checkpoint()
        inherited, _, box = heapq.heappop(heap)
        relaxed = _relax(vector, box, task, task.value(known), gap)
        if relaxed is None:
            continue
        bound = max(inherited, relaxed.bound)
        if bound < task.value(known):
            known = task.better(known, _filled(vector, task, relaxed))
        if bound >= task.value(known) * (1 - gap) or task.value(known) <= PERFECT or relaxed.jumps.max() <= 0:
            closed = min(closed, bound)
            continue
        for half in _halves(vector, box, task, relaxed):
            heapq.heappush(heap, (bound, next(order), half))
    return known, min(closed, heap[0][0] if heap else math.inf)


def weights_for(task: Task, multipliers: Floats | float) -> Floats:
    """Those of LOSS and COST in the sum that a multiplier gives, or a row of them for each of several."""
    weights = np.ones((*np.shape(multipliers), 2))
    weights[..., task.held] = multipliers
    return weights


def _relax(vector: Sequence[Curve], box: Floats, task: Task, cutoff: float, gap: float) -> Relaxed | None:
    """Refine a box until its bound is tight, or reaches the cutoff. None if nothing in it meets the limit."""
    each = np.arange(len(vector))
    rounds = 0
    while True:
        pairs = [(curve, _span(curve, *box[curve.j])) for curve in vector]
        lowered = side_by_side([curve.totals[task.lowered, span] for curve, span in pairs])
        held = side_by_side([curve.totals[task.held, span] for curve, span in pairs])
        balance = balanced(lowered, held, task.most)
        if balance is None:
            return None
        multiplier, within, beyond = balance
        weights = weights_for(task, multiplier)
        worth = multiplier * task.most * (1 + ROUNDING)
        bound = sum(curve.floors(weights, span).min() for curve, span in pairs) - worth
        r = side_by_side([curve.r[span] for curve, span in pairs])
        relaxed = Relaxed(bound, r[each, within], r[each, beyond], held[each, beyond] - held[each, within])
        rounds += 1
        if bound >= cutoff or rounds > MOST_ROUNDS:
            return relaxed
        lowest = lowered[each, within] + multiplier * held[each, within]
        depth = gap / 2 * max(lowest.sum() - worth, PERFECT)
        levels = lowest - depth * _shares(lowest)
        refined = [curve.refine(weights, levels[curve.j], span) for curve, span in pairs]
        if not any(refined):
            return relaxed


def _shares(sizes: Floats) -> Floats:
    """Each subsystem's part of the gap: half is shared evenly, and half by size."""
    return (1 / len(sizes) + sizes / (sizes.sum() or 1.0)) / 2


def _span(curve: Curve, low: float, high: float) -> slice:
    return slice(curve.r.searchsorted(low), curve.r.searchsorted(high) + 1)


def side_by_side(samples: Sequence[Floats]) -> Floats:
    """Each subsystem's samples as a row. A short row repeats its last."""
    places = np.arange(max(map(len, samples)))
    return np.array([row.take(places, mode="clip") for row in samples])


def balanced(lowered: Floats, held: Floats, most: float) -> Balance | None:
    """The best multiplier for these samples. It is the slope of a chord, whose ends close in on the limit."""
    each = np.arange(len(held))

    def totals(picks: Ints) -> tuple[float, float]:
        return lowered[each, picks].sum(), held[each, picks].sum()

    within = _least(held, lowered)
    beyond = _least(lowered, held)
    if totals(within)[1] > most:
        return None
    if totals(beyond)[1] <= most:
        return Balance(0.0, beyond, beyond)
    for _ in range(MOST_CHORDS):
        high, little = totals(within)
        low, much = totals(beyond)
        multiplier = max(high - low, 0.0) / (much - little)
        picks = (lowered + multiplier * held).argmin(axis=1)
        value, amount = totals(picks)
        if value + multiplier * amount >= (high + multiplier * little) * (1 - ROUNDING):
            break
        if amount <= most:
            within = picks
        else:
            beyond = picks
    return Balance(multiplier, within, beyond)


def _least(first: Floats, second: Floats) -> Ints:
    """Each row's place with the least of `first`, and of those the least of `second`."""
    return np.where(first == first.min(axis=1, keepdims=True), second, np.inf).argmin(axis=1)


def _filled(vector: Sequence[Curve], task: Task, relaxed: Relaxed) -> Point:
    """The design within the limit, moved toward the one beyond it until nothing of the limit is left."""
    r = relaxed.within.copy()
    totals = np.array([curve.totals[:, curve.r.searchsorted(r[curve.j])] for curve in vector])
    for j in np.flatnonzero(relaxed.jumps > 0).tolist():
        room = task.limit - (totals[:, task.held].sum() - totals[j, task.held])
        r[j] = _farthest_r(vector[j], task.held, room, r[j], relaxed.beyond[j])
        totals[j] = vector[j].at(r[j : j + 1])[1][:, 0]
    return Point(totals[:, LOSS].sum(), totals[:, COST].sum(), np.array([c.number for c in vector]), r)


def _farthest_r(curve: Curve, total: int, room: float, start: float, end: float) -> float:
    return farthest(lambda r: curve.at(np.array([r]))[1][total, 0] - room, start, end)


def _halves(vector: Sequence[Curve], box: Floats, task: Task, relaxed: Relaxed) -> list[Floats]:
    """Two boxes, which part the two samples of the subsystem that jumps the most."""
    j = int(relaxed.jumps.argmax())
    lower = box.copy()
    upper = box.copy()
    lower[j, 1], upper[j, 0] = _cut(vector[j], task, *sorted([relaxed.within[j], relaxed.beyond[j]]))
    return [lower, upper]


def _cut(curve: Curve, task: Task, low: float, high: float) -> tuple[float, float]:
    """The r at which one part of a range ends, and the other begins: halfway through the held total."""
    span = _span(curve, low, high)
    r = curve.r[span]
    rise = abs(curve.totals[task.held, span] - curve.totals[task.held, span.start])
    i = (rise > rise[-1] / 2).argmax()
    middle = between(r[i - 1 : i], r[i : i + 1], 2)
    if not len(middle):  # the curve jumps just there
        return r[i - 1], r[i]
    curve.sample(middle)
    return middle[0], middle[0]
