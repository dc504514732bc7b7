"""Prices on money, volume and weight, which leave each subsystem of a series system a choice of its own.

Any multipliers give a valid lower bound under a weighted sum of subsystem losses. These nearly give the highest.
"""

import math
from typing import NamedTuple

import numpy as np

from rrap_core._plumbing.arrays import Floats, Ints
from rrap_core._plumbing.compiled import kernel, lean
from rrap_core.optimum.free_r.allocation import terms
from rrap_core.optimum.free_r.instance import Instance, subsystem_loss, upgrade_for, upgraded_cost

# The columns of a table of options, after the shares of the room in the three limits.
LOSS, CURVATURE, UPGRADE, CEILING, DEAREST, VALUE = range(3, 9)


@lean
def respond(s: Instance, j: int, n: int, weight: float, multiplier: float, t: float, ceiling: float) -> tuple:
    """Minimise weight * loss + multiplier * cost, which is convex in t.

    Gives t, the cost, the weighted loss less any error, and the fall of cost with the log of the multiplier.
    """
    low, high = -1e-9, ceiling + 1e-9
    for _ in range(100):
        q, p, cost, fall, decay = terms(s, j, n, t)
        gain, outlay = weight * fall, multiplier * s.beta[j] * cost
        pinned = t >= ceiling if gain >= outlay else t <= 0
        if pinned:
            break
        step = math.log(gain / outlay) / decay
        if abs(step) < 1e-11:
            break
        low, high = (t, high) if step > 0 else (low, t)
        aim = min(max(t + step, 0.0), ceiling)
        t = aim if low < aim < high else (low + high) / 2
    error = (gain - outlay) * (ceiling - t if gain > outlay else -t)  # by the tangent at t
    return t, cost, weight * subsystem_loss(q, p) - error, 0.0 if pinned else s.beta[j] * cost / decay


@kernel
def series_bound(s: Instance, n: Ints, t: Floats, multiplier: float, budget: float) -> float:
    """A lower bound under the loss of one vector of a series system."""
    total = -multiplier * budget if multiplier else 0.0
    for j in range(len(n)):
        _, cost, loss, _ = respond(s, j, n[j], s.matters[j], multiplier, t[j], s.span[j])
        total += loss + multiplier * cost
    return total


class Options(NamedTuple):
    """A row for each n of each subsystem that fits by itself. Subsystem j's rows start at first[j]."""

    first: Ints
    subsystem: Ints
    n: Ints
    table: Floats
    room: Floats  # what each limit leaves above the least vector


def new_options(s: Instance, fewest: Ints, most: Ints, limits: Floats) -> Options:
    least = s.use[np.arange(len(most)), fewest]
    room = np.maximum(limits - least.sum(axis=0), 1e-300)
    extra, units = s.use - least[:, None], np.arange(s.use.shape[1])
    j, n = np.nonzero((fewest[:, None] <= units) & (units <= most[:, None]) & (extra <= room).all(axis=2))
    table = np.zeros((len(j), 9))
    table[:, :3] = extra[j, n] / room
    return Options(np.searchsorted(j, np.arange(len(most) + 1)), j.copy(), n.copy(), table, room)


@lean
def _smooth_dual(
    s: Instance, o: Options, importance: Floats, multipliers: Floats, smoothing: float, out: Floats
) -> float:
    """The dual with each minimum over n softened by `smoothing`, plus a barrier that keeps the multipliers positive.

    out[0, :3] gets its gradient and out[0, 3] the loss, out[1:4] minus its Hessian, both by the log of the
    multipliers.
    """
    table, total = o.table, 0.0
    out[:] = 0.0
    for i in range(3):
        total += smoothing * math.log(multipliers[i]) - multipliers[i]
        out[0, i], out[1 + i, i] = 1 - multipliers[i] / smoothing, 1.0
    for j in range(len(importance)):
        best, least = math.inf, s.use[j, o.n[o.first[j]], 0]
        for row in range(o.first[j], o.first[j + 1]):
            if table[row, CEILING] > 0 or table[row, LOSS] == 0:  # a fixed part's loss is found once
                t, ceiling = table[row, UPGRADE], table[row, CEILING]
                t, cost, loss, curvature = respond(
                    s, j, o.n[row], importance[j], multipliers[0] / o.room[0], t, ceiling
                )
                table[row, UPGRADE], table[row, LOSS], table[row, CURVATURE] = t, loss, curvature / o.room[0]
                table[row, 0] = (cost - least) / o.room[0]
            table[row, VALUE] = table[row, LOSS]
            for i in range(3):
                table[row, VALUE] += multipliers[i] * table[row, i]
            best = min(best, table[row, VALUE])
        mass = 0.0
        for row in range(o.first[j], o.first[j + 1]):
            if table[row, VALUE] - best < 40 * smoothing:
                mass += math.exp((best - table[row, VALUE]) / smoothing)
        total += best - smoothing * math.log(mass)
        out[4] = 0.0
        for row in range(o.first[j], o.first[j + 1]):
            if table[row, VALUE] - best < 40 * smoothing:
                share = math.exp((best - table[row, VALUE]) / smoothing) / mass
                out[0, 3] += share * table[row, LOSS]
                out[1, 0] += share * table[row, CURVATURE] * multipliers[0] / smoothing
                for i in range(3):
                    outlay = share * table[row, i] * multipliers[i] / smoothing
                    out[4, i] += outlay
                    for k in range(3):
                        out[1 + i, k] += outlay * table[row, k] * multipliers[k] / smoothing
        for i in range(3):
            out[0, i] += out[4, i]
            for k in range(3):
                out[1 + i, k] -= out[4, i] * out[4, k]
    return total


@kernel
def best_multipliers(s: Instance, o: Options, importance: Floats, scale: float) -> tuple[Floats, float]:
    """Prices that nearly maximise the dual, by Newton's method as the smoothing falls, and the last smoothing."""
    table = o.table
    for row in range(len(table)):
        j, base = o.subsystem[row], s.use[o.subsystem[row], o.n[row], 0]
        spend = s.use[j, o.n[o.first[j]], 0] + o.room[0]
        table[row, CEILING] = (
            min(max(upgrade_for(base, s.beta[j], spend), 0.0), s.span[j]) if s.span[j] else 0.0
        )
        table[row, DEAREST] = upgraded_cost(base, s.beta[j], table[row, CEILING])
    multipliers, trial, step, out = np.full(3, scale), np.full(3, scale), np.zeros(3), np.zeros((5, 4))
    smoothing, value, stride, promise = scale / len(importance), -math.inf, 0.0, 0.0
    for _ in range(3000):
        for i in range(3):
            trial[i] = multipliers[i] * (1 + stride * step[i])
        reached = _smooth_dual(s, o, importance, trial, smoothing, out)
        if reached < value + 0.1 * stride * promise * smoothing and stride > 1e-6:
            stride /= 3
            continue
        stuck, value, promise = 0 < stride <= 1e-6, reached, 0.0
        for i in range(3):  # Gauss-Jordan elimination
            multipliers[i], step[i] = trial[i], out[0, i]
        for i in range(3):
            for k in range(3):
                factor = out[1 + k, i] / out[1 + i, i] * (k != i)
                step[k] -= factor * step[i]
                for column in range(3):
                    out[1 + k, column] -= factor * out[1 + i, column]
        stride = 1.0
        for i in range(3):
            step[i] /= out[1 + i, i]
            promise += step[i] * out[0, i]
            stride = min(stride, (-0.9 if step[i] < 0 else 9.0) / step[i]) if step[i] else stride
        if stuck or not promise > 0.5:
            if smoothing <= max(1e-3 * out[0, 3] / len(importance), 1e-290):
                break
            smoothing, value, stride = smoothing / 5, -math.inf, 0.0
            step[:] = 0.0
    return trial, smoothing
