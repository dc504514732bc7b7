"""Lagrange multipliers on the limits, which leave each subsystem of a series system a choice of its own.

For multipliers m >= 0 and a design within the limits, loss >= loss + m . (use - limits). The right side is a
sum over subsystems, so its least value, the dual, is found one subsystem at a time, and is a lower bound.
Any multipliers give a valid one. Those found here nearly give the highest.
"""

import math
from typing import NamedTuple

import numpy as np

from rrap_core._plumbing.arrays import Floats, Ints
from rrap_core._plumbing.compiled import inline, kernel, lean
from rrap_lab.exact.free_r.curves import cost_at, loss_of, terms, upgrade_for
from rrap_lab.exact.free_r.instance import LEAST_ROOM, Instance

# An option's response to the multipliers. HIGHEST is the most t that it can afford. BASE and DEAREST are its
# shares of the money at t = 0 and at that t.
LOSS, CURVATURE, UPGRADE, HIGHEST, BASE, DEAREST, VALUE = range(7)
COLUMNS = 7  # of a response
WIDENING = 1e-9  # of the bracket for t
MOST_ATTEMPTS = 100  # of Newton's method on t
PRECISION = 1e-11  # in t
FAINT = 40  # an option this many smoothings above the best takes no part
MOST_STEPS = 3000  # of Newton's method on the multipliers
ENOUGH_RISE = 0.1  # the share of what a step promises that it must gain
SHORTEST_STRIDE = 1e-6
MOST_FALL = -0.9  # these two keep a multiplier from changing more than tenfold
MOST_RISE = 9.0
SMOOTHING_CUT = 5
LOSS_SMOOTHING = 1e-3  # the last smoothing, as a share of a subsystem's loss
WORTH_SMOOTHING = 0.02  # or of the limits' worth
FINEST_SMOOTHING = 1e-5  # but at least this share of the first
LEAST_SMOOTHING = 1e-290


class Choices(NamedTuple):
    """The options that fit by themselves. Subsystem j's start at first[j]."""

    lowest: Ints  # the ranges of rows that they were taken from
    highest: Ints
    first: Ints
    subsystem: Ints
    row: Ints  # in the instance
    shares: Floats  # of the room, in each resource
    response: Floats
    room: Floats  # what each limit leaves above every subsystem's least use


def new_choices(inst: Instance, lowest: Ints, highest: Ints, limits: Floats) -> Choices | None:
    """Each subsystem's rows from `lowest` to `highest`, or None if plainly no vector of them fits."""
    sizes = highest - lowest + 1
    starts = sizes.cumsum() - sizes
    j = np.repeat(np.arange(len(sizes)), sizes)
    rows = np.arange(len(j)) + (lowest - starts)[j]
    use = inst.use[rows]
    least = np.minimum.reduceat(use, starts)
    room = limits - least.sum(axis=0)
    extra = use - least[j]
    fit = np.flatnonzero((extra <= room).all(axis=1))
    first = np.searchsorted(j[fit], np.arange(len(sizes) + 1))
    if (first[1:] == first[:-1]).any():
        return None
    room = np.maximum(room, LEAST_ROOM)
    return Choices(
        lowest, highest, first, j[fit], rows[fit], extra[fit] / room, np.zeros((len(fit), COLUMNS)), room
    )


@lean
def _respond(
    inst: Instance, row: int, importance: float, multiplier: float, t: float, highest: float
) -> tuple[float, float, float, float]:
    """Minimise importance * loss + multiplier * cost, from t, by Newton's method in a bracket.

    Gives t, the cost, the weighted loss, and the fall of the cost with the log of the multiplier. If the loss
    is convex in the cost, the sum lies above its tangent, so the most that this can fall is taken off.
    """
    low = -WIDENING
    high = highest + WIDENING
    beta = inst.beta[row]
    for attempt in range(MOST_ATTEMPTS):
        q, p, cost, fall, decay = terms(inst, row, t)
        gain = importance * fall
        outlay = multiplier * beta * cost
        pinned = t >= highest if gain >= outlay else t <= 0
        if pinned:
            break
        step = math.log(gain / outlay) / decay
        if abs(step) < PRECISION or attempt == MOST_ATTEMPTS - 1:
            break
        if step > 0:
            low = t
        else:
            high = t
        aim = min(max(t + step, 0.0), highest)
        t = aim if low < aim < high else (low + high) / 2
    loss = importance * loss_of(q, p)
    error = 0.0
    if not pinned and gain > outlay:  # spending more than the weighted loss cannot pay
        more = min(math.expm1(beta * (highest - t)) * cost, loss / multiplier)
        error = (gain - outlay) / (beta * cost) * more
    elif not pinned:
        error = (gain - outlay) * math.expm1(-beta * t) / beta
    # What the sum can fall under the tangent, once the return has passed the multiplier.
    if inst.doubt[row] > 0:
        passed = inst.doubt[row] - (abs(math.log(gain / outlay)) if pinned else 0.0)
        if passed > 0:
            error += max(gain, outlay) * math.exp(beta * highest) * math.expm1(passed) * highest / 2
            q, p, _, _, _ = terms(inst, row, highest)  # nor can it beat the least loss at the least cost
            error = min(error, loss - importance * loss_of(q, p) + multiplier * (cost - inst.use[row, 0]))
    return t, cost, loss - error, 0.0 if pinned else beta * cost / decay


@kernel
def vector_bound(inst: Instance, n: Ints, t: Floats, multiplier: float, budget: float) -> float:
    """A lower bound on the loss of one vector of a series system."""
    total = -multiplier * budget
    for j in range(len(n)):
        _, cost, loss, _ = _respond(inst, n[j], inst.matters[j], multiplier, t[j], inst.span[n[j]])
        total += loss + multiplier * cost
    return total


@inline
def _respond_all(inst: Instance, c: Choices, j: int, importance: float, multipliers: Floats) -> float:
    """Bring subsystem j's responses up to date, and give their least value."""
    response = c.response
    shares = c.shares
    best = math.inf
    for i in range(c.first[j], c.first[j + 1]):
        if response[i, HIGHEST] > 0 or response[i, LOSS] == 0:  # a fixed part's loss is found once
            row = c.row[i]
            per_unit = multipliers[0] / c.room[0]
            t, cost, loss, curvature = _respond(
                inst, row, importance, per_unit, response[i, UPGRADE], response[i, HIGHEST]
            )
            response[i, UPGRADE] = t
            response[i, LOSS] = loss
            response[i, CURVATURE] = curvature / c.room[0]
            shares[i, 0] = response[i, BASE] + (cost - inst.use[row, 0]) / c.room[0]
        response[i, VALUE] = response[i, LOSS]
        for k in range(len(multipliers)):
            response[i, VALUE] += multipliers[k] * shares[i, k]
        best = min(best, response[i, VALUE])
    return best


@lean
def _smooth_dual(
    inst: Instance, c: Choices, importance: Floats, multipliers: Floats, smoothing: float, newton: Floats
) -> tuple[float, float]:
    """The dual with each minimum softened into a log-sum-exp, and the loss that goes with it.

    Each option takes a part of its subsystem, which falls exponentially with its value. The gradient is then
    the mean use less the room, and minus the Hessian is the covariance of the use. `newton` receives that,
    and the gradient as its last column, by the logs of the multipliers and in units of `smoothing`, with a
    logarithmic barrier that keeps the multipliers positive. Its last row is scratch.
    """
    response = c.response
    size = len(multipliers)
    dual = 0.0
    loss = 0.0
    for k in range(size):
        dual -= multipliers[k]
        for m in range(size):
            newton[k, m] = k == m
        newton[k, size] = 1 - multipliers[k] / smoothing
    for j in range(len(importance)):
        best = _respond_all(inst, c, j, importance[j], multipliers)
        mass = 0.0
        for i in range(c.first[j], c.first[j + 1]):
            if response[i, VALUE] - best < FAINT * smoothing:
                mass += math.exp((best - response[i, VALUE]) / smoothing)
        dual += best - smoothing * math.log(mass)
        for k in range(size):
            newton[size, k] = 0.0  # the subsystem's mean outlay on each resource
        for i in range(c.first[j], c.first[j + 1]):
            if response[i, VALUE] - best < FAINT * smoothing:
                part = math.exp((best - response[i, VALUE]) / smoothing) / mass
                loss += part * response[i, LOSS]
                newton[0, 0] += part * response[i, CURVATURE] * multipliers[0] / smoothing
                for k in range(size):
                    outlay = part * c.shares[i, k] * multipliers[k] / smoothing
                    newton[size, k] += outlay
                    for m in range(size):
                        newton[k, m] += outlay * c.shares[i, m] * multipliers[m] / smoothing
        for k in range(size):
            newton[k, size] += newton[size, k]
            for m in range(size):
                newton[k, m] -= newton[size, k] * newton[size, m]
    return dual, loss


@inline
def _newton_step(newton: Floats, step: Floats) -> float:
    """Solve for the step by Gauss-Jordan elimination, and give the rise that the gradient promises for it."""
    size = len(step)
    promise = 0.0
    for k in range(size):
        newton[size, k] = newton[k, size]
    for k in range(size):
        for m in range(size):
            factor = newton[m, k] / newton[k, k] * (m != k)
            for column in range(size + 1):
                newton[m, column] -= factor * newton[k, column]
    for k in range(size):
        step[k] = newton[k, size] / newton[k, k]
        promise += step[k] * newton[size, k]
    return promise


@kernel
def best_multipliers(inst: Instance, c: Choices, importance: Floats, scale: float) -> tuple[Floats, float]:
    """Multipliers on the shares, by Newton's method as the smoothing falls, and the last smoothing.

    `scale` is the loss to beat. The dual has no maximum if nothing fits, so the search ends well past that.
    """
    response = c.response
    size = len(c.room)
    for i in range(len(response)):
        row = c.row[i]
        base = c.shares[i, 0]
        if inst.span[row] > 0:
            affordable = upgrade_for(inst, row, inst.use[row, 0] + (1 - base) * c.room[0])
            response[i, HIGHEST] = min(max(affordable, 0.0), inst.span[row])
        response[i, BASE] = base
        response[i, DEAREST] = (
            base + (cost_at(inst, row, response[i, HIGHEST]) - inst.use[row, 0]) / c.room[0]
        )
    multipliers = np.full(size, scale)
    trial = np.full(size, scale)
    step = np.zeros(size)
    newton = np.zeros((size + 1, size + 1))
    smoothing = scale / len(importance)
    value = -math.inf
    stride = 0.0
    promise = 0.0
    for _ in range(MOST_STEPS):
        barrier = worth = 0.0
        for k in range(size):
            trial[k] = multipliers[k] * (1 + stride * step[k])
            barrier = barrier + smoothing * math.log(trial[k])
            worth = worth + trial[k]
        dual, loss = _smooth_dual(inst, c, importance, trial, smoothing, newton)
        if dual > 2 * scale:
            break
        if dual + barrier < value + ENOUGH_RISE * stride * promise * smoothing and stride > SHORTEST_STRIDE:
            stride /= 3
            continue
        stuck = 0 < stride <= SHORTEST_STRIDE
        value = dual + barrier
        promise = _newton_step(newton, step)
        stride = 1.0
        for k in range(size):
            multipliers[k] = trial[k]
            if step[k]:
                stride = min(stride, (MOST_FALL if step[k] < 0 else MOST_RISE) / step[k])
        if stuck or not promise > 0.5:
            enough = LOSS_SMOOTHING * loss / len(importance)
            if inst.series:  # where the limits are worth little beside the loss, finer choices must be seen
                enough = max(min(enough, WORTH_SMOOTHING * worth), FINEST_SMOOTHING * enough)
            if smoothing <= max(enough, LEAST_SMOOTHING):
                break
            smoothing /= SMOOTHING_CUT
            value = -math.inf
            stride = 0.0
            for k in range(size):
                step[k] = 0.0
    return trial, smoothing
