"""The split of a budget between subsystems, for one redundancy vector: equal marginal returns.

In a series system the problem is convex, so this is the optimum. On a network it is a local one.
"""

import math

import numpy as np

from rrap_core._plumbing.arithmetic import hazard
from rrap_core._plumbing.arrays import Floats, Ints
from rrap_core._plumbing.compiled import inline, kernel, lean
from rrap_core.optimum.free_r.instance import Instance, subsystem_law, subsystem_loss, upgraded_cost
from rrap_core.structure.evaluation import FAILED, WORKING, flows

# A state has a row per subsystem. IMPORTANCE is the system's loss per unit of the subsystem's own, RETURN the log
# of the loss saved per unit of money, and DECAY how fast that falls with t if IMPORTANCE is held.
UPGRADE, SPEND, LOSS, IMPORTANCE, RETURN, DECAY = range(6)


@lean
def terms(s: Instance, j: int, n: int, t: float) -> tuple[float, float, float, float, float]:
    """A subsystem's q, its reliability, its cost, the fall of its loss with t, and DECAY."""
    x, k = s.hazard[j] * math.exp(-t), s.required[j]
    q, p, slope = subsystem_law(x, n, k)
    fall = slope / max(p, 1e-300)
    decay = s.beta[j] + max(1.0, 1.0 - k * x + (n - k) * x / math.expm1(x) + fall)
    return q, p, upgraded_cost(s.use[j, n, 0], s.beta[j], t), fall, decay


@lean
def _assess(s: Instance, n: Ints, state: Floats, chances: Floats, slopes: Floats, scratch: Floats) -> float:
    """Fill in a state from its upgrades, and give the system's loss."""
    loss = 0.0
    for j in range(len(n)):
        q, p, state[j, SPEND], state[j, RETURN], state[j, DECAY] = terms(s, j, n[j], state[j, UPGRADE])
        chances[j, 0], chances[j, 1] = q, p
        state[j, LOSS], state[j, IMPORTANCE] = subsystem_loss(q, p), s.matters[j]
        loss += state[j, LOSS] * s.matters[j]
    if not s.series:
        q = flows(FAILED, s.nodes, chances, slopes, scratch)
        p = 1.0 - q if q < 0.5 else max(flows(WORKING, s.nodes, chances, slopes, scratch), 1e-300)
        loss = subsystem_loss(q, p)
        for j in range(len(n)):
            state[j, IMPORTANCE] = abs(slopes[j, 0] - slopes[j, 1]) * chances[j, 1] / p
    for j in range(len(n)):
        gain = (
            state[j, IMPORTANCE] * state[j, RETURN] / (s.beta[j] * state[j, SPEND]) if s.span[j] > 0 else 1.0
        )
        state[j, RETURN] = math.log(max(gain, 1e-320))
    return loss


@inline
def _step(
    s: Instance, n: Ints, state: Floats, trial: Floats, stride: float, budget: float, level: float
) -> float:
    """Move each upgrade toward the common `level` of return that spends the budget. Gives that level."""
    low, high = math.inf, -math.inf
    for j in range(len(n)):
        if s.span[j] > 0:
            pace = stride / state[j, DECAY]
            low = min(low, state[j, RETURN] - (s.span[j] - state[j, UPGRADE]) / pace - 1e-9)
            high = max(high, state[j, RETURN] + state[j, UPGRADE] / pace + 1e-9)
    level = min(max(level, low), high)
    for attempt in range(200):
        total = slope = 0.0
        for j in range(len(n)):
            pace = stride / state[j, DECAY]
            t = min(max(state[j, UPGRADE] + pace * (state[j, RETURN] - level), 0.0), s.span[j])
            trial[j, UPGRADE], spend = t, upgraded_cost(s.use[j, n[j], 0], s.beta[j], t)
            total += spend
            slope += s.beta[j] * spend * pace * (0 < t < s.span[j])
        if budget * (1 - 4e-14) <= total <= budget or (level == high and attempt > 100):
            break
        low, high = (level, high) if total > budget else (low, level)
        level += math.log(total / (budget * (1 - 2e-14))) * total / slope
        if attempt > 100 or not low < level < high:
            level = high if attempt > 100 else (low + high) / 2
    return level


@kernel
def equalise_returns(
    s: Instance, n: Ints, start: Floats, budget: float, precision: float
) -> tuple[float, float, Floats, Floats]:
    """From the upgrades `start`: the loss, the multiplier of money, the state and the unit reliabilities."""
    size = len(n)
    state, trial, r = np.zeros((size, 6)), np.zeros((size, 6)), np.empty(size)
    chances, slopes, scratch = np.empty((size, 2)), np.empty((size, 2)), np.zeros((len(s.nodes), 2))
    least = most = level = 0.0
    for j in range(size):
        least += s.use[j, n[j], 0]
        most += upgraded_cost(s.use[j, n[j], 0], s.beta[j], s.span[j])
        trial[j, UPGRADE], trial[j, DECAY] = start[j], 1.0
    if least >= budget * (1 - 1e-13) or most <= budget:
        for j in range(size):
            state[j, UPGRADE] = s.span[j] * (most <= budget)
        level = -math.inf
    else:
        loss, stride = math.inf, 1.0
        state, trial = trial, state  # with equal returns, the first step only brings the start to the budget
        for iteration in range(500):
            level = _step(s, n, state, trial, stride, budget, level)
            hoped = 0.0
            for j in range(size):
                move = trial[j, UPGRADE] - state[j, UPGRADE]
                if move != 0:
                    hoped += (
                        s.beta[j] * state[j, SPEND] * (math.exp(state[j, RETURN]) - math.exp(level)) * move
                    )
            if iteration and (hoped <= precision * loss * min(stride, 1.0) or stride < 1e-4):
                break
            reached = _assess(s, n, trial, chances, slopes, scratch)
            if reached > loss * (1 + 1e-13):
                stride /= 4
                continue
            if (
                iteration and not s.series
            ):  # Barzilai and Borwein's step learns what the coupling adds to DECAY
                expected = seen = 0.0
                for j in range(size):
                    move = trial[j, UPGRADE] - state[j, UPGRADE]
                    share = s.beta[j] * min(state[j, SPEND], trial[j, SPEND]) * move
                    expected += share * state[j, DECAY] * move
                    seen += share * (state[j, RETURN] - trial[j, RETURN])
                stride = min(max(expected / seen, 0.02) if seen > 0 else math.inf, 8 * stride, 1e3)
            else:
                stride = min(2 * stride, 1.0)
            state, trial, loss = trial, state, reached
    for j in range(size):  # r is rounded down, since near 1 its last bit shows in the cost
        t = state[j, UPGRADE]
        r[j] = s.r_min[j] if t <= 0 else s.r_max[j]
        if 0 < t < s.span[j]:
            x = s.hazard[j] * math.exp(-t)
            r[j] = math.exp(-x)
            r[j] = min(max(r[j] * (1 - 2e-16 * (hazard(r[j]) < x)), s.r_min[j]), s.r_max[j])
            state[j, UPGRADE] = min(max(math.log(s.hazard[j] / hazard(r[j])), 0.0), s.span[j])
    return _assess(s, n, state, chances, slopes, scratch), math.exp(level), state, r
