"""The r that a sum of money buys, where the cost is a user's function and cannot be solved for r."""

import math
from typing import NamedTuple

from rrap_core._plumbing.callbacks import Callbacks, call_back
from rrap_core._plumbing.compiled import inline, lean

UNSPENT = 2e-11  # the share of the money that may be left over, and yet count as spent
NARROW = 1e-9  # a bracket of this width, as a share of 1 - r, is closed
SECANT_STEPS = 8  # after these, only bisection: the cost may have a jump or a flat stretch
MOST_STEPS = 64


class CostCurve(NamedTuple):
    """The cost of n units of one subsystem, over r. To hand over all of `Arrays` would slow every search."""

    callbacks: Callbacks
    place: int  # of the function among them
    n: int
    r_min: float
    r_max: float
    least_cost: float  # at r_min


@inline
def _stretched(r: float) -> float:
    """A scale for r on which the logarithm of a usual cost law is nearly a straight line."""
    return math.log(-math.log(r))


@inline
def _secant(one_r: float, one_cost: float, other_r: float, other_cost: float, aim: float) -> float:
    """Where that line through two points reaches the cost `aim`: NaN or out of range if it never does."""
    share = math.log(aim / other_cost) / math.log(one_cost / other_cost)
    return math.exp(-math.exp(_stretched(other_r) + share * (_stretched(one_r) - _stretched(other_r))))


@lean
def affordable_r(curve: CostCurve, money: float, guess: float) -> tuple[float, float]:
    """The greatest r that costs at most `money`, and its cost. The money must cover r_min."""
    low = curve.r_min  # affordable
    low_cost = curve.least_cost
    high = math.inf  # too dear
    last = low
    last_cost = low_cost
    r = guess if guess > low else curve.r_max
    for step in range(MOST_STEPS):
        cost = call_back(curve.callbacks, curve.place, curve.n, r)
        if cost > money:
            high = r
        elif cost >= money * (1 - UNSPENT) and cost > low_cost:
            return r, money
        else:
            low = r
            low_cost = cost
        closed = low + NARROW * (1 - low)
        if low == curve.r_max or high <= closed:
            break
        estimate = _secant(last, last_cost, r, cost, money * (1 - UNSPENT / 2))
        last = r
        last_cost = cost
        if step == 0 and money == low_cost:  # nothing more is affordable, unless the cost is flat here
            r = closed
        elif step < SECANT_STEPS and low < estimate < high:
            r = estimate
        else:
            r = (low + high) / 2
        r = min(r, curve.r_max)
    return low, low_cost
