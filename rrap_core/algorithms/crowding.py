"""The paper's crowding distance (Eq. 13, which is not Deb's), and the choice of whom to discard."""

import math

from rrap_core._plumbing.arrays import Floats
from rrap_core._plumbing.compiled import inline, lean

DISCARD = -1.0


@lean
def crowding_squared(risk: Floats, cost: Floats, size: int, strict: bool, distance: Floats) -> None:
    """The square of Eq. 13 for a front sorted by cost. Its two ends count as infinite.

    With `strict`, a neighbour must differ in value, so every copy of an end is infinite too.
    """
    risk_span = risk[0] - risk[size - 1]
    cost_span = cost[size - 1] - cost[0]
    per_risk = 1.0 / risk_span if cost_span > 0 else 0.0
    per_cost = 1.0 / cost_span if cost_span > 0 else 0.0
    first = 0  # of the members that still lack their distance
    step_before = math.inf
    for i in range(1, size + 1):
        if strict and i < size and cost[i] == cost[first]:
            continue
        step_after = math.inf
        if i < size:
            down = (risk[first] - risk[i]) * per_risk
            across = (cost[i] - cost[first]) * per_cost
            step_after = down * down + across * across
        while first < i:
            distance[first] = step_before + step_after
            first += 1
        step_before = step_after


@inline
def _kth_smallest(values: Floats, size: int, k: int) -> float:
    """Quickselect, counting k from 0. It reorders `values`, and its loops do not branch on them."""
    low = 0
    high = size
    while True:
        pivot = values[(low + high) // 2]
        smaller = low
        for i in range(low, high):
            value = values[i]
            values[i] = values[smaller]
            values[smaller] = value
            smaller += value < pivot
        if k < smaller:
            high = smaller
            continue
        low = smaller
        for i in range(smaller, high):
            value = values[i]
            values[i] = values[low]
            values[low] = value
            low += not value > pivot
        if k < low:
            return pivot


@lean
def mark_smallest(distance: Floats, size: int, count: int, work: Floats) -> None:
    """Set the `count` smallest distances to DISCARD. Of equals, the earlier goes first."""
    for i in range(size):
        work[i] = distance[i]
    threshold = _kth_smallest(work, size, count - 1)
    for i in range(size):
        count -= distance[i] < threshold
    for i in range(size):
        tie = distance[i] == threshold and count > 0
        count -= tie
        distance[i] = DISCARD if tie | (distance[i] < threshold) else distance[i]
