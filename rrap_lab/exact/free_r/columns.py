"""A box of designs as columns: points whose chords lie under each option's ln q, ln p and cost.

A box has a line for each option that is left in it, with a range of t. Where ln q and ln p are concave in t,
as for active units, their chords lie under them. Under another law each is a convex function less z (see
`log_chances`), and -z is concave. A convex function is nowhere further under a chord than twice as far as at
its middle, and a monotone one no further than it rises. So the columns are lowered by the less of the two,
which shrinks with the square of the range. The cost, an exponential, is scaled down to suit.
"""

import math

import numpy as np

from rrap_core._plumbing.arrays import Floats, Ints
from rrap_core._plumbing.compiled import inline, kernel
from rrap_lab.exact.free_r.curves import cost_at, log_chances, upgrade_for
from rrap_lab.exact.free_r.instance import LEAST_ROOM, Instance

ROW, LOW, HIGH = range(3)  # of a box's line
# A column starts with its ROW too. Its FEATURES are ln q, ln p and its share of the room in each resource,
# and its three ERRORS are how far the first three of those were lowered.
UPGRADE = 1
MIX = 2
HEIGHT = 3
ERRORS = 4
FEATURES = 7
CELLS = 10  # chords along each range of t
PHANTOM = 0.01  # the chance of working that is lent to a subsystem that may yet be left out
LEAST_RISE = 1e-100  # of the cost's log along one chord


@kernel
def new_columns(inst: Instance, box: Floats, limits: Floats) -> tuple[Floats, Ints, Floats]:
    """The columns, where each subsystem's begin, and the room. No columns if nothing in the box fits."""
    size = len(inst.matters)
    resources = len(limits)
    least = np.full((size, resources), math.inf)
    room = limits.copy()
    first = np.zeros(size + 1, np.int64)
    count = 0
    for line in range(len(box)):
        row = int(box[line, ROW])
        j = inst.subsystem[row]
        count = count + 1 + CELLS * (box[line, HIGH] > box[line, LOW])
        for k in range(resources):
            least[j, k] = min(least[j, k], inst.use[row, k] if k else cost_at(inst, row, box[line, LOW]))
    for j in range(size):
        for k in range(resources):
            room[k] -= least[j, k]
    columns = np.zeros((count, FEATURES + 2 + resources))
    end = first[0]
    for line in range(len(box)):
        row = int(box[line, ROW])
        low = box[line, LOW]
        high = box[line, HIGH]
        j = inst.subsystem[row]
        fits = True
        for k in range(resources):
            fits &= (inst.use[row, k] if k else cost_at(inst, row, low)) - least[j, k] <= room[k]
        if not fits:
            continue
        cells = 0
        shrink = 1.0
        if high > low:
            high = max(low, min(high, upgrade_for(inst, row, least[j, 0] + room[0])))
            rise = max(inst.beta[row] * (high - low) / CELLS, LEAST_RISE)
            ratio = rise / math.expm1(rise)
            cells = CELLS
            shrink = ratio * math.exp(1 - ratio)  # the least of exp(u) over its chord
        for i in range(end, end + cells + 1):
            t = low + (high - low) * (i - end) / CELLS
            cost = cost_at(inst, row, t)
            columns[i, ROW] = row
            columns[i, UPGRADE] = t
            columns[i, FEATURES], columns[i, FEATURES + 1], columns[i, HEIGHT] = log_chances(inst, row, t)
            columns[i, ERRORS + 2] = cost * (1 - shrink) / max(room[0], LEAST_ROOM)
            for k in range(resources):
                use = inst.use[row, k] if k else cost * shrink
                columns[i, FEATURES + 2 + k] = (use - least[j, k]) / max(room[k], LEAST_ROOM)
        if not inst.plain[row]:
            _lower(inst, row, columns, end, end + cells)
        first[j + 1] = end = end + cells + 1
    for j in range(size):
        if first[j + 1] == 0:
            return columns[:0], first, room
        i = first[j]
        if inst.units[int(columns[i, ROW])] == 0 and first[j + 1] > i + 1:
            # A better subsystem never harms the system, and ln p = -inf would make the relaxation useless.
            columns[i, FEATURES] = math.log1p(-PHANTOM)
            columns[i, FEATURES + 1] = math.log(PHANTOM)
            columns[i, ERRORS] = PHANTOM
    return columns[:end], first, room


@inline
def _lower(inst: Instance, row: int, columns: Floats, start: int, last: int) -> None:
    """Lower ln q and ln p until their chords lie under them. HEIGHT holds each column's z meanwhile."""
    for i in range(start, last):
        middle = log_chances(inst, row, (columns[i, UPGRADE] + columns[i + 1, UPGRADE]) / 2)
        z_excess = columns[i, HEIGHT] + columns[i + 1, HEIGHT] - 2 * middle[2]
        for k in range(2):
            left = columns[i, FEATURES + k]
            right = columns[i + 1, FEATURES + k]
            error = min(left + right - 2 * middle[k] + z_excess, abs(left - right))
            columns[i, ERRORS + k] = max(columns[i, ERRORS + k], error)
            columns[i + 1, ERRORS + k] = max(error, 0.0)
    for i in range(start, last + 1):
        for k in range(2):
            columns[i, FEATURES + k] -= columns[i, ERRORS + k]
