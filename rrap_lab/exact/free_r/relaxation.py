"""A lower bound on ln Q, the log unreliability, over a box of designs, and the part of the box that is left.

Q is a sum over the decision diagram's failing paths, each a product of some subsystems' q and p. So ln Q is a
log-sum-exp: convex and rising in the ln q and ln p, and above each of its tangent planes. With multipliers
on the limits, a plane is a sum over subsystems, and each one's term is least at one of its columns. Any plane
and any multipliers give a valid bound: the iteration only looks for good ones.
"""

import math

import numpy as np

from rrap_core._plumbing.arrays import Floats, Ints
from rrap_core._plumbing.compiled import inline, kernel, lean
from rrap_lab.exact.flows import flows
from rrap_lab.exact.free_r.columns import CELLS, ERRORS, FEATURES, HEIGHT, HIGH, LOW, MIX, ROW, UPGRADE
from rrap_lab.exact.free_r.instance import FAILS, LEAST_ROOM, TINY

SWEEPS = 60
FEWEST_FEATURES = 5  # ln q, ln p, cost, volume and weight
ROW_DISTANCE = 100  # in t: a column of the same option is always the nearer
SETTLED = 0.2  # sweeps stop once they could close no more than this share of the distance to the cutoff
IDLE = 0.03  # the weight of all a subsystem's columns, so that a wide range outside the mix has its turn
LEAST_SLOPE = 1e-9


@lean
def _extremes(columns: Floats, start: int, stop: int, plane: Floats) -> tuple[int, int]:
    """Put each column's height on the plane in HEIGHT. Give the lowest, and the highest in the mix."""
    best = start
    worst = start
    lowest = math.inf
    highest = -math.inf
    for i in range(start, stop):
        height = 0.0
        for k in range(FEWEST_FEATURES):  # a loop of fixed length is much the faster
            height += plane[k] * columns[i, FEATURES + k]
        for k in range(FEWEST_FEATURES, len(plane)):
            height += plane[k] * columns[i, FEATURES + k]
        columns[i, HEIGHT] = height
        if height < lowest:
            best = i
            lowest = height
        if columns[i, MIX] > 0 and height > highest:
            worst = i
            highest = height
    return best, worst


@inline
def _shift_mix(
    columns: Floats, best: int, worst: int, plane: Floats, mean: Floats, excess: Floats, stiffness: float
) -> None:
    """A pairwise Frank-Wolfe step: move some of a subsystem's mix from its worst column to its best."""
    dq = columns[best, FEATURES] - columns[worst, FEATURES]
    dp = columns[best, FEATURES + 1] - columns[worst, FEATURES + 1]
    curvature = max(plane[0] * dq * dq + plane[1] * dp * dp - (plane[0] * dq + plane[1] * dp) ** 2, TINY)
    for k in range(2, len(plane)):
        change = columns[best, FEATURES + k] - columns[worst, FEATURES + k]
        if plane[k] > 0 or excess[k - 2] + change > 0:
            curvature += stiffness * change * change
    gain = columns[worst, HEIGHT] - columns[best, HEIGHT]
    step = min(gain / curvature, columns[worst, MIX], 2 / max(dq, 1.0))
    columns[best, MIX] += step
    columns[worst, MIX] -= step
    for k in range(len(plane)):
        change = step * (columns[best, FEATURES + k] - columns[worst, FEATURES + k])
        mean[k] += change
        if k >= 2:
            excess[k - 2] += change


@kernel
def relax(
    nodes: Ints,
    columns: Floats,
    first: Ints,
    room: Floats,
    centre: Floats,
    multipliers: Floats,
    cutoff: float,
) -> tuple[float, Floats, float, int]:
    """The bound; the box that could still lie under `cutoff`, and its share; and the subsystem to branch on.

    `centre` (each subsystem's row and t) and `multipliers` give a start, and receive the relaxed solution. It
    mixes each subsystem's columns, and is found by steps on an augmented Lagrangian.
    """
    size = len(centre)
    resources = len(room)
    shape = size, 2 + resources
    mean = np.zeros(shape)
    planes = np.zeros(shape)
    kept = np.zeros(shape)
    chances = np.empty((size, 2))
    slopes = np.empty((size, 2))
    scratch = np.zeros((len(nodes), 2))
    excess = np.full(resources, -1.0)
    held = np.zeros(resources)
    box = np.empty((len(columns), 3))
    for j in range(size):  # no design beats the one that has every subsystem at its best
        lowest = 0.0
        for i in range(first[j], first[j + 1]):
            lowest = min(lowest, columns[i, FEATURES])
        chances[j, 0] = math.exp(lowest)
        chances[j, 1] = -math.expm1(lowest)
    corner = math.log(flows(FAILS, nodes, chances, slopes, scratch))
    if corner >= cutoff:
        return corner, box, 0.0, 0
    for j in range(size):
        nearest = first[j]
        distance = math.inf
        for i in range(first[j], first[j + 1]):
            apart = abs(columns[i, UPGRADE] - centre[j, UPGRADE])
            apart += ROW_DISTANCE * abs(columns[i, ROW] - centre[j, ROW])
            if apart < distance:
                nearest = i
                distance = apart
        columns[nearest, MIX] = 1.0
        for k in range(2 + resources):
            mean[j, k] = columns[nearest, FEATURES + k]
        for k in range(resources):
            excess[k] += mean[j, 2 + k]
        chances[j, 0] = math.exp(mean[j, 0])
        chances[j, 1] = math.exp(mean[j, 1])
    for k in range(resources):
        held[k] = multipliers[k] * room[k] if room[k] < math.inf else 0.0

    bound = -math.inf
    for sweep in range(SWEEPS):
        stiffness = min(1.0, cutoff - bound)
        for k in range(resources):
            stiffness += held[k] / 2
        for j in range(size):
            q = flows(FAILS, nodes, chances, slopes, scratch)
            _tangent(planes[j], slopes[j], chances[j], q, held, excess, stiffness)
            best, worst = _extremes(columns, first[j], first[j + 1], planes[j])
            if best != worst:
                _shift_mix(columns, best, worst, planes[j], mean[j], excess, stiffness)
                chances[j, 0] = math.exp(mean[j, 0])
                chances[j, 1] = math.exp(mean[j, 1])
        q = flows(FAILS, nodes, chances, slopes, scratch)
        height = relaxed = math.log(q) if q > TINY else -math.inf
        for j in range(size):  # one plane for all subsystems, at its lowest
            _tangent(planes[j], slopes[j], chances[j], q, held, excess, stiffness)
            best, _ = _extremes(columns, first[j], first[j + 1], planes[j])
            height += columns[best, HEIGHT] - planes[j, 0] * mean[j, 0] - planes[j, 1] * mean[j, 1]
        for k in range(resources):
            held[k] = planes[0, 2 + k]
            height -= held[k]
            relaxed += 2 * held[k] * max(excess[k], 0.0)
        if height > bound or sweep == 0:
            bound = height
            planes, kept = kept, planes
        if bound >= cutoff:
            return bound, box, 0.0, 0
        if sweep > 1 and relaxed - bound < SETTLED * (cutoff - bound):
            break

    for k in range(resources):
        multipliers[k] = kept[0, 2 + k] / max(room[k], LEAST_ROOM)
    lines, share = _narrow(box, columns, first, kept, cutoff - bound)
    return max(bound, corner), box[:lines], share, _loosest(columns, first, kept, mean, centre)


@inline
def _tangent(
    plane: Floats, slopes: Floats, chances: Floats, q: float, held: Floats, excess: Floats, stiffness: float
) -> None:
    """A subsystem's part of the plane: the slopes of ln Q by its ln q and ln p, then the multipliers."""
    for k in range(2):
        plane[k] = slopes[k] * chances[k] / max(q, TINY)
    for k in range(len(held)):
        plane[2 + k] = max(0.0, held[k] + stiffness * excess[k])


@inline
def _narrow(box: Floats, columns: Floats, first: Ints, planes: Floats, allowance: float) -> tuple[int, float]:
    """Box what lies within `allowance` of each subsystem's lowest column. Gives the lines and the share."""
    lines = 0
    before = 0.0
    after = 0.0
    for j in range(len(planes)):
        best, _ = _extremes(columns, first[j], first[j + 1], planes[j])
        most = columns[best, HEIGHT] + allowance
        i = first[j]
        while i < first[j + 1]:
            start = i
            low = math.inf
            high = -math.inf
            while i < first[j + 1] and columns[i, ROW] == columns[start, ROW]:
                t = columns[i, UPGRADE]
                over = columns[i, HEIGHT] - most
                if over <= 0:
                    low = min(low, t)
                    high = t
                if i > start and (over <= 0) != (columns[i - 1, HEIGHT] <= most):
                    rise = columns[i, HEIGHT] - columns[i - 1, HEIGHT]
                    crossing = t - (t - columns[i - 1, UPGRADE]) * over / rise
                    low = min(low, crossing)
                    high = max(high, crossing)
                i += 1
            width = columns[i - 1, UPGRADE] - columns[start, UPGRADE]
            before += 1 + CELLS * (width > 0)
            if low <= high:
                box[lines, ROW] = columns[start, ROW]
                box[lines, LOW] = low
                box[lines, HIGH] = high
                lines = lines + 1
                after = after + 1 + (CELLS * (high - low) / width if width > 0 else 0.0)
    return lines, after / before


@inline
def _loosest(columns: Floats, first: Ints, planes: Floats, mean: Floats, centre: Floats) -> int:
    """Write the mix's centre, and give the subsystem whose mix is furthest from being one design."""
    loosest = 0
    most = 0.0
    for j in range(len(planes)):
        idle = IDLE / (first[j + 1] - first[j])
        centre[j, ROW] = centre[j, UPGRADE] = looseness = 0.0
        for i in range(first[j], first[j + 1]):
            mix = columns[i, MIX]
            centre[j, ROW] += mix * columns[i, ROW]
            centre[j, UPGRADE] += mix * columns[i, UPGRADE]
            for k in range(3):
                looseness += mix * planes[j, k] * columns[i, ERRORS + k]
            for k in range(planes.shape[1]):
                looseness += (
                    (mix + idle) * (planes[j, k] + LEAST_SLOPE) * abs(columns[i, FEATURES + k] - mean[j, k])
                )
        if looseness >= most and first[j + 1] - first[j] > 1:
            loosest = j
            most = looseness
    return loosest
