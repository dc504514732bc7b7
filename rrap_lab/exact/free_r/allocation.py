"""The allocation of a budget among the subsystems of one vector: equal marginal returns.

In a series system whose losses are convex in cost, this is the optimum. Otherwise it is a local one.
"""

import math

import numpy as np

from rrap_core._plumbing.arithmetic import hazard
from rrap_core._plumbing.arrays import Floats, Ints
from rrap_core._plumbing.compiled import inline, kernel, lean
from rrap_lab.exact.flows import flows
from rrap_lab.exact.free_r.curves import cost_at, loss_of, terms
from rrap_lab.exact.free_r.instance import FAILS, HOPELESS, TINY, WORKS, Instance, Solution

# A state has a row per subsystem. IMPORTANCE is the system's loss per unit of the subsystem's own, RETURN the
# log of the loss saved per unit of money, and DECAY how fast that falls with t if IMPORTANCE is held.
UPGRADE, SPEND, LOSS, IMPORTANCE, RETURN, DECAY = range(6)
PRECISION = 1e-13  # of the loss
COLUMNS = 6  # of a state
MOST_STEPS = 500
LEAST_WORKS = 1e-6  # keeps finite the importance of a subsystem that is left out
LEAST_GAIN = 1e-320
WIDENING = 1e-9  # of the bracket for the level
NEWTON_ATTEMPTS = (
    100  # at the level; after so many, it takes the end of the bracket that is within the budget
)
UNSPENT = 2e-14  # the share of the budget that a step aims to leave, so that rounding cannot overspend it
SHORTEST_STRIDE = 1e-4
SHORTEST_LEARNT = 0.02  # stride
LONGEST_STRIDE = 1e3
STRIDE_GROWTH = 8  # the most in one step
STRIDE_CUT = 4  # after a step that raised the loss
ONE_BIT = 2e-16  # of r


def allocate(inst: Instance, n: Ints, t: Floats, budget: float) -> Solution:
    """The design that a vector reaches from upgrades t, within a budget that pays for it."""
    loss, multiplier, state, r = _equalise_returns(inst, n, t, budget)
    if loss >= HOPELESS and not inst.units[n].all():  # it lacks a subsystem that it needs, so spend nothing
        loss = HOPELESS
        (_, multiplier, state, r) = _equalise_returns(inst, n, t, 0.0)
    upgrades, spends, losses, importance = state.T[:RETURN].copy()
    return Solution(loss, spends.sum(), n, upgrades, r, losses, importance, multiplier)


@lean
def _assess(
    inst: Instance, n: Ints, state: Floats, chances: Floats, slopes: Floats, scratch: Floats
) -> float:
    """Fill in a state from its upgrades, and give the system's loss."""
    loss = 0.0
    for j in range(len(n)):
        q, p, state[j, SPEND], state[j, RETURN], state[j, DECAY] = terms(inst, n[j], state[j, UPGRADE])
        chances[j, 0] = q
        chances[j, 1] = p
        state[j, LOSS] = loss_of(q, p)
        state[j, IMPORTANCE] = inst.matters[j]
        loss += state[j, LOSS] * inst.matters[j]
    if not inst.series:
        q = flows(FAILS, inst.nodes, chances, slopes, scratch)
        p = 1.0 - q if q < 0.5 else max(flows(WORKS, inst.nodes, chances, slopes, scratch), TINY)
        loss = loss_of(q, p)
        for j in range(len(n)):
            birnbaum = abs(slopes[j, 0] - slopes[j, 1])
            absent = inst.units[n[j]] == 0  # then it is the importance that a perfect one would begin with
            state[j, IMPORTANCE] = birnbaum / max(p, LEAST_WORKS) if absent else birnbaum * chances[j, 1] / p
    for j in range(len(n)):
        gain = state[j, IMPORTANCE] * state[j, RETURN] / (inst.beta[n[j]] * state[j, SPEND])
        state[j, RETURN] = math.log(max(gain, LEAST_GAIN)) if inst.span[n[j]] > 0 else 0.0
    return loss


@inline
def _step(
    inst: Instance, n: Ints, state: Floats, trial: Floats, stride: float, budget: float, level: float
) -> float:
    """Move each upgrade toward the common `level` of return that spends the budget. Gives that level."""
    low = math.inf
    high = -math.inf
    for j in range(len(n)):
        if inst.span[n[j]] > 0:
            pace = stride / state[j, DECAY]
            low = min(low, state[j, RETURN] - (inst.span[n[j]] - state[j, UPGRADE]) / pace - WIDENING)
            high = max(high, state[j, RETURN] + state[j, UPGRADE] / pace + WIDENING)
    level = min(max(level, low), high)
    for attempt in range(2 * NEWTON_ATTEMPTS):
        total = slope = 0.0
        for j in range(len(n)):
            pace = stride / state[j, DECAY]
            span = inst.span[n[j]]
            t = min(max(state[j, UPGRADE] + pace * (state[j, RETURN] - level), 0.0), span)
            trial[j, UPGRADE] = t
            spend = cost_at(inst, n[j], t)
            total += spend
            slope += inst.beta[n[j]] * spend * pace * (0 < t < span)
        if budget * (1 - 2 * UNSPENT) <= total <= budget or (level == high and attempt > NEWTON_ATTEMPTS):
            break
        if total > budget:
            low = level
        else:
            high = level
        level += math.log(total / (budget * (1 - UNSPENT))) * total / slope
        if attempt > NEWTON_ATTEMPTS or not low < level < high:
            level = high if attempt > NEWTON_ATTEMPTS else (low + high) / 2
    return level


@kernel
def _equalise_returns(
    inst: Instance, n: Ints, start: Floats, budget: float
) -> tuple[float, float, Floats, Floats]:
    """From the upgrades `start`: the loss, the multiplier on money, the state and the unit reliabilities."""
    size = len(n)
    state = np.zeros((size, COLUMNS))
    trial = np.zeros((size, COLUMNS))
    r = np.empty(size)
    chances = np.empty((size, 2))
    slopes = np.empty((size, 2))
    scratch = np.zeros((len(inst.nodes), 2))
    least = most = level = 0.0
    for j in range(size):
        least += inst.use[n[j], 0]
        most += cost_at(inst, n[j], inst.span[n[j]])
        trial[j, UPGRADE] = start[j]
        trial[j, DECAY] = 1.0
    if least >= budget * (1 - PRECISION) or most <= budget:
        for j in range(size):
            state[j, UPGRADE] = inst.span[n[j]] * (most <= budget)
        level = -math.inf
    else:
        loss = math.inf
        stride = 1.0
        state, trial = trial, state  # with equal returns, the first step only brings the start to the budget
        for iteration in range(MOST_STEPS):
            level = _step(inst, n, state, trial, stride, budget, level)
            hoped = 0.0
            for j in range(size):
                move = trial[j, UPGRADE] - state[j, UPGRADE]
                if move != 0:
                    surplus = math.exp(state[j, RETURN]) - math.exp(level)
                    hoped += inst.beta[n[j]] * state[j, SPEND] * surplus * move
            if iteration and (hoped <= PRECISION * loss * min(stride, 1.0) or stride < SHORTEST_STRIDE):
                break
            reached = _assess(inst, n, trial, chances, slopes, scratch)
            if reached > loss * (1 + PRECISION):
                stride /= STRIDE_CUT
                continue
            if iteration and not inst.series:
                expected = seen = 0.0  # Barzilai and Borwein's step learns what the coupling adds to DECAY
                for j in range(size):
                    move = trial[j, UPGRADE] - state[j, UPGRADE]
                    share = inst.beta[n[j]] * min(state[j, SPEND], trial[j, SPEND]) * move
                    expected += share * state[j, DECAY] * move
                    seen += share * (state[j, RETURN] - trial[j, RETURN])
                learnt = max(expected / seen, SHORTEST_LEARNT) if seen > 0 else math.inf
                stride = min(learnt, STRIDE_GROWTH * stride, LONGEST_STRIDE)
            else:
                stride = min(2 * stride, 1.0)
            state, trial = trial, state
            loss = reached
    for j in range(size):  # r is rounded down, since near 1 its last bit shows in the cost
        t = state[j, UPGRADE]
        span = inst.span[n[j]]
        cheapest = inst.hazard[n[j]]
        r_min = inst.r_range[j, 0]
        r_max = inst.r_range[j, 1]
        r[j] = r_min if t <= 0 else r_max
        if 0 < t < span:
            x = cheapest * math.exp(-t)
            r[j] = math.exp(-x)
            r[j] = min(max(r[j] * (1 - ONE_BIT * (hazard(r[j]) < x)), r_min), r_max)
            state[j, UPGRADE] = min(max(math.log(cheapest / hazard(r[j])), 0.0), span)
    return _assess(inst, n, state, chances, slopes, scratch), math.exp(level), state, r
