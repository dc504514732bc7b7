"""A lower bound under a network's log unreliability on a box of designs, and the part of the box that it leaves.

The log of a sum over the diagram's failing paths is convex in the logs of the subsystems' q and 1 - q, so it
lies above each of its tangent planes. With multipliers on the three limits, a plane leaves each subsystem a choice
of its own. Both logs are concave in t, so a few columns along t, joined by chords, bound that choice from
below. Any plane and any multipliers give a valid lower_bound: the iteration only looks for good ones.
"""

import math

import numpy as np

from rrap_core._plumbing.arrays import Floats, Ints
from rrap_core._plumbing.compiled import kernel, lean
from rrap_core.optimum.free_r.instance import Instance, subsystem_law, upgrade_for, upgraded_cost
from rrap_core.structure.evaluation import FAILED, flows

# A column holds five features (ln q, ln(1 - q) and its shares of the room in the three limits), and then
# these.
UNITS, UPGRADE, MIX, HEIGHT, CHORD_ERROR = range(5, 10)
CELLS = 10  # chords along each range of t
SWEEPS = 60


@kernel
def _columns(s: Instance, box: Floats, limits: Floats) -> tuple[Floats, Ints, Floats]:
    """The columns, where each subsystem's begin, and the room. No columns if nothing in the box fits."""
    size, width = box.shape[:2]
    least, room, first = np.full((size, 3), math.inf), limits.copy(), np.zeros(size + 1, np.int64)
    count = 0
    for j in range(size):
        for n in range(width):
            if box[j, n, 0] <= box[j, n, 1]:
                count += CELLS + 1
                for i in range(3):
                    cost = upgraded_cost(s.use[j, n, i], s.beta[j], box[j, n, 0] * (i == 0))
                    least[j, i] = min(least[j, i], cost)
        for i in range(3):
            room[i] -= least[j, i]
    columns, row = np.zeros((count, 10)), 0
    for j in range(size):
        for n in range(width):
            low, high = box[j, n, 0], box[j, n, 1]
            if low > high:
                continue
            fits = upgraded_cost(s.use[j, n, 0], s.beta[j], low) - least[j, 0] <= room[0]
            if not (
                fits and s.use[j, n, 1] - least[j, 1] <= room[1] and s.use[j, n, 2] - least[j, 2] <= room[2]
            ):
                continue
            cells, shrink = 0, 1.0
            if high > low:
                high = max(low, min(high, upgrade_for(s.use[j, n, 0], s.beta[j], least[j, 0] + room[0])))
                rise = max(s.beta[j] * (high - low) / CELLS, 1e-100)
                ratio = rise / math.expm1(rise)
                cells, shrink = CELLS, ratio * math.exp(1 - ratio)  # this keeps the chords under the cost
            for k in range(cells + 1):
                t = low + (high - low) * k / CELLS
                x, cost = s.hazard[j] * math.exp(-t), upgraded_cost(s.use[j, n, 0], s.beta[j], t)
                q, p, _ = subsystem_law(x, n, s.required[j])
                columns[row, 0] = math.log(q) if q > 1e-300 else n * math.log(-math.expm1(-x))
                columns[row, 1] = math.log(p) if p > 1e-300 else -n * x
                for i in range(3):
                    use = s.use[j, n, i] if i else cost * shrink
                    columns[row, 2 + i] = (use - least[j, i]) / max(room[i], 1e-300)
                columns[row, UNITS], columns[row, UPGRADE] = n, t
                columns[row, CHORD_ERROR] = cost * (1 - shrink) / max(room[0], 1e-300)
                row += 1
        first[j + 1] = row
        if row == first[j]:
            return columns[:0], first, room
    return columns[:row], first, room


@lean
def _cheapest(columns: Floats, start: int, stop: int, plane: Floats) -> tuple[int, int]:
    """Put each column's height on the plane in HEIGHT. Give the lowest, and the highest in the mix."""
    best, worst, lowest, highest = start, start, math.inf, -math.inf
    for row in range(start, stop):
        height = 0.0
        for i in range(5):
            height += plane[i] * columns[row, i]
        columns[row, HEIGHT] = height
        if height < lowest:
            best, lowest = row, height
        if columns[row, MIX] > 0 and height > highest:
            worst, highest = row, height
    return best, worst


@kernel
def relax(
    s: Instance, box: Floats, limits: Floats, centre: Floats, multipliers: Floats, cutoff: float
) -> tuple:
    """The lower bound, the share of the box that could still lie under `cutoff`, and the subsystem to branch on.

    `box` holds a range of t for each (subsystem, n), and is cut down to that share. `centre` (n and t of each
    subsystem) and `multipliers` give a start, and receive the relaxed solution.
    """
    size = len(box)
    columns, first, room = _columns(s, box, limits)
    if not len(columns):
        return math.inf, 0.0, 0
    mean, planes, kept = np.zeros((size, 5)), np.zeros((size, 5)), np.zeros((size, 5))
    chances, slopes, scratch = np.empty((size, 2)), np.empty((size, 2)), np.zeros((len(s.nodes), 2))
    excess, held, stiffness = np.full(3, -1.0), np.zeros(3), 1.0
    for j in range(size):  # no design beats the one that has every subsystem at its best
        lowest = 0.0
        for row in range(first[j], first[j + 1]):
            lowest = min(lowest, columns[row, 0])
        chances[j, 0], chances[j, 1] = math.exp(lowest), -math.expm1(lowest)
    corner = math.log(flows(FAILED, s.nodes, chances, slopes, scratch))
    if corner >= cutoff:
        return corner, 0.0, 0
    for j in range(size):
        nearest, distance = first[j], math.inf
        for row in range(first[j], first[j + 1]):
            apart = abs(columns[row, UPGRADE] - centre[j, 1]) + 100 * abs(columns[row, UNITS] - centre[j, 0])
            if apart < distance:
                nearest, distance = row, apart
        columns[nearest, MIX] = 1.0
        for i in range(5):
            mean[j, i] = columns[nearest, i]
        for i in range(3):
            excess[i] += mean[j, 2 + i]
        chances[j, 0], chances[j, 1] = math.exp(mean[j, 0]), math.exp(mean[j, 1])
    for i in range(3):
        held[i] = multipliers[i] * room[i] if room[i] < math.inf else 0.0

    # Pairwise Frank-Wolfe steps, a subsystem at a time, on an augmented Lagrangian.
    lower_bound = -math.inf
    for sweep in range(SWEEPS):
        stiffness = 0.5 * (held[0] + held[1] + held[2]) + min(1.0, cutoff - lower_bound)
        for j in range(size + 1):
            q = max(flows(FAILED, s.nodes, chances, slopes, scratch), 1e-300)
            for k in range(j % size, min(j + 1, size)):
                for i in range(2):
                    planes[k, i] = slopes[k, i] * chances[k, i] / q
                for i in range(3):
                    planes[k, 2 + i] = max(0.0, held[i] + stiffness * excess[i])
            if j == size:
                break
            best, worst = _cheapest(columns, first[j], first[j + 1], planes[j])
            if best != worst:
                dq, dp = columns[best, 0] - columns[worst, 0], columns[best, 1] - columns[worst, 1]
                a, b = planes[j, 0], planes[j, 1]
                curvature = max(a * dq * dq + b * dp * dp - (a * dq + b * dp) ** 2, 1e-300)
                for i in range(2, 5):
                    change = columns[best, i] - columns[worst, i]
                    curvature += (
                        stiffness * change * change * (planes[j, i] > 0 or excess[i - 2] + change > 0)
                    )
                gain = columns[worst, HEIGHT] - columns[best, HEIGHT]
                step = min(gain / curvature, columns[worst, MIX], 2 / max(dq, 1.0))
                columns[best, MIX] += step
                columns[worst, MIX] -= step
                for i in range(5):
                    change = step * (columns[best, i] - columns[worst, i])
                    mean[j, i] += change
                    if i < 2:
                        chances[j, i] = math.exp(mean[j, i])
                    else:
                        excess[i - 2] += change
        height, doubt = math.log(q) if q > 1e-300 else -math.inf, 0.0
        relaxed = height
        for i in range(3):
            held[i] = planes[0, 2 + i]
            height -= held[i]
            doubt += held[i] * max(excess[i], 0.0)
        for j in range(size):
            best, _ = _cheapest(columns, first[j], first[j + 1], planes[j])
            height += columns[best, HEIGHT] - planes[j, 0] * mean[j, 0] - planes[j, 1] * mean[j, 1]
        if height > lower_bound or sweep == 0:
            lower_bound = height
            for j in range(size):
                for i in range(5):
                    kept[j, i] = planes[j, i]
        if lower_bound >= cutoff:
            return lower_bound, 0.0, 0
        if sweep > 1 and relaxed + 2 * doubt - lower_bound < 0.2 * (cutoff - lower_bound):
            break

    for i in range(3):
        multipliers[i] = kept[0, 2 + i] / max(room[i], 1e-300)
    share, branch = _narrow(box, columns, first, kept, mean, centre, cutoff - lower_bound)
    return max(lower_bound, corner), share, branch


@lean
def _narrow(
    box: Floats, columns: Floats, first: Ints, planes: Floats, mean: Floats, centre: Floats, allowance: float
) -> tuple[float, int]:
    """Keep what lies within `allowance` of each subsystem's lowest column.

    Gives the share kept, and the subsystem whose mix of columns is furthest from being one design.
    """
    before = after = widest = 0.0
    branch = 0
    for j in range(len(box)):
        best, _ = _cheapest(columns, first[j], first[j + 1], planes[j])
        ceiling, looseness = columns[best, HEIGHT] + allowance, 0.0
        idle = 0.03 / (first[j + 1] - first[j])  # so that a wide range outside the mix has its turn
        for n in range(box.shape[1]):
            box[j, n, 0], box[j, n, 1] = math.inf, -math.inf
        centre[j, 0] = centre[j, 1] = 0.0
        row = first[j]
        while row < first[j + 1]:
            n, start = int(columns[row, UNITS]), row
            while row < first[j + 1] and columns[row, UNITS] == n:
                t, over, mix = columns[row, UPGRADE], columns[row, HEIGHT] - ceiling, columns[row, MIX]
                centre[j, 0], centre[j, 1] = centre[j, 0] + mix * n, centre[j, 1] + mix * t
                looseness += mix * planes[j, 2] * columns[row, CHORD_ERROR]
                for i in range(5):
                    looseness += (mix + idle) * (planes[j, i] + 1e-9) * abs(columns[row, i] - mean[j, i])
                if over <= 0:
                    box[j, n, 0], box[j, n, 1] = min(box[j, n, 0], t), t
                if row > start and (over <= 0) != (columns[row - 1, HEIGHT] <= ceiling):
                    rise = columns[row, HEIGHT] - columns[row - 1, HEIGHT]
                    crossing = t - (t - columns[row - 1, UPGRADE]) * over / rise
                    box[j, n, 0], box[j, n, 1] = min(box[j, n, 0], crossing), max(box[j, n, 1], crossing)
                row += 1
            width = columns[row - 1, UPGRADE] - columns[start, UPGRADE]
            before += 1 + CELLS * (width > 0)
            if box[j, n, 0] <= box[j, n, 1]:
                after += 1 + (CELLS * (box[j, n, 1] - box[j, n, 0]) / width if width > 0 else 0.0)
        if looseness >= widest and first[j + 1] - first[j] > 1:
            branch, widest = j, looseness
    return after / before, branch
