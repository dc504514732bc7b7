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
from rrap_lab.exact.free_r.instance import Instance

# An option's response to the multipliers. HIGHEST is the most t that it can afford. BASE and DEAREST are its
# shares of the money at t = 0 and at that t.
LOSS, CURVATURE, UPGRADE, HIGHEST, BASE, DEAREST, VALUE = range(7)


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
    starts, j = sizes.cumsum() - sizes, np.repeat(np.arange(len(sizes)), sizes)
    rows = np.arange(len(j)) + (lowest - starts)[j]
    use = inst.use[rows]
    least = np.minimum.reduceat(use, starts)
    room, extra = limits - least.sum(axis=0), use - least[j]
    fit = np.flatnonzero((extra <= room).all(axis=1))
    first = np.searchsorted(j[fit], np.arange(len(sizes) + 1))
    if (first[1:] == first[:-1]).any():
        return None
    room = np.maximum(room, 1e-200)
    return Choices(
        lowest, highest, first, j[fit], rows[fit], extra[fit] / room, np.zeros((len(fit), 7)), room
    )


@lean
def _respond(
    inst: Instance, row: int, importance: float, multiplier: float, t: float, highest: float
) -> tuple[float, float, float, float]:
    """Minimise importance * loss + multiplier * cost, from t, by Newton's method in a bracket.

    Gives t, the cost, the weighted loss, and the fall of the cost with the log of the multiplier. If the loss
    is convex in the cost, the sum lies above its tangent, so the most that this can fall is taken off.
    """
    low, high, beta = -1e-9, highest + 1e-9, inst.beta[row]
    for attempt in range(100):
        q, p, cost, fall, decay = terms(inst, row, t)
        gain, outlay = importance * fall, multiplier * beta * cost
        pinned = t >= highest if gain >= outlay else t <= 0
        if pinned:
            break
        step = math.log(gain / outlay) / decay
        if abs(step) < 1e-11 or attempt == 99:
            break
        low, high = (t, high) if step > 0 else (low, t)
        aim = min(max(t + step, 0.0), highest)
        t = aim if low < aim < high else (low + high) / 2
    loss, error = importance * loss_of(q, p), 0.0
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
    response, shares, best = c.response, c.shares, math.inf
    for i in range(c.first[j], c.first[j + 1]):
        if response[i, HIGHEST] > 0 or response[i, LOSS] == 0:  # a fixed part's loss is found once
            row, per_unit = c.row[i], multipliers[0] / c.room[0]
            t, cost, loss, curvature = _respond(
                inst, row, importance, per_unit, response[i, UPGRADE], response[i, HIGHEST]
            )
            response[i, UPGRADE], response[i, LOSS], response[i, CURVATURE] = t, loss, curvature / c.room[0]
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
    response, size, dual, loss = c.response, len(multipliers), 0.0, 0.0
    for k in range(size):
        dual -= multipliers[k]
        for m in range(size):
            newton[k, m] = k == m
        newton[k, size] = 1 - multipliers[k] / smoothing
    for j in range(len(importance)):
        best, mass = _respond_all(inst, c, j, importance[j], multipliers), 0.0
        for i in range(c.first[j], c.first[j + 1]):
            if response[i, VALUE] - best < 40 * smoothing:
                mass += math.exp((best - response[i, VALUE]) / smoothing)
        dual += best - smoothing * math.log(mass)
        for k in range(size):
            newton[size, k] = 0.0  # the subsystem's mean outlay on each resource
        for i in range(c.first[j], c.first[j + 1]):
            if response[i, VALUE] - best < 40 * smoothing:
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
    size, promise = len(step), 0.0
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
    response, size = c.response, len(c.room)
    for i in range(len(response)):
        row, base = c.row[i], c.shares[i, 0]
        if inst.span[row] > 0:
            affordable = upgrade_for(inst, row, inst.use[row, 0] + (1 - base) * c.room[0])
            response[i, HIGHEST] = min(max(affordable, 0.0), inst.span[row])
        response[i, BASE] = base
        response[i, DEAREST] = (
            base + (cost_at(inst, row, response[i, HIGHEST]) - inst.use[row, 0]) / c.room[0]
        )
    multipliers, trial = np.full(size, scale), np.full(size, scale)
    step, newton = np.zeros(size), np.zeros((size + 1, size + 1))
    smoothing, value, stride, promise = scale / len(importance), -math.inf, 0.0, 0.0
    for _ in range(3000):
        barrier = worth = 0.0
        for k in range(size):
            trial[k] = multipliers[k] * (1 + stride * step[k])
            barrier, worth = barrier + smoothing * math.log(trial[k]), worth + trial[k]
        dual, loss = _smooth_dual(inst, c, importance, trial, smoothing, newton)
        if dual > 2 * scale:
            break
        if dual + barrier < value + 0.1 * stride * promise * smoothing and stride > 1e-6:
            stride /= 3
            continue
        stuck, value = 0 < stride <= 1e-6, dual + barrier
        promise, stride = _newton_step(newton, step), 1.0
        for k in range(size):
            multipliers[k] = trial[k]
            if step[k]:  # no multiplier changes more than tenfold
                stride = min(stride, (-0.9 if step[k] < 0 else 9.0) / step[k])
        if stuck or not promise > 0.5:
            enough = 1e-3 * loss / len(importance)
            if inst.series:  # where the limits are worth little beside the loss, finer choices must be seen
                enough = max(min(enough, 0.02 * worth), 1e-5 * enough)
            if smoothing <= max(enough, 1e-290):
                break
            smoothing, value, stride = smoothing / 5, -math.inf, 0.0
            for k in range(size):
                step[k] = 0.0
    return trial, smoothing
