"""The laws: what a unit costs, and the chances that a subsystem fails and works.

A unit works with chance r and fails with chance f, and x = -ln r is its hazard. k of a subsystem's n units
are required. Each law sums the chance of failing directly, so that it keeps its digits where 1 - R would not.
"""

import math
from typing import NamedTuple

import numpy as np

from rrap_core._plumbing.arithmetic import hazard, power
from rrap_core._plumbing.arrays import Floats, Ints
from rrap_core._plumbing.compiled import portable, portable_inline
from rrap_core.model.mixed_strategy import NEGLIGIBLE, mixed_chances

TOLERANCE = 1e-12  # relative, for limits and ties: 3 * 0.1 exceeds 0.3
MEASURES = ("reliability", "unreliability", "cost", "volume", "weight")  # then any named resources
RELIABILITY, UNRELIABILITY, COST, VOLUME, WEIGHT = range(5)

USUAL_BETA = 1.5  # of the cost law, in the literature
RARE = 1e-3  # below this chance of failing, f holds more digits of the hazard than r does
SMALLEST = 1e-308  # stands for 0 in a divisor
NEWTON_STEPS = 50
NEWTON_TOLERANCE = 1e-10

Chances = tuple[float, float]  # of failing, and of working
Sloped = tuple[float, float, float]  # the same, and the derivative of the first by ln x


class Law(NamedTuple):
    """What decides a subsystem's chances, besides its units and whether the spares wait."""

    required: int = 1
    dormant: float = 0.0
    switch: float = 1.0
    once: bool = False  # the switch works throughout or never, and not anew at each change-over
    stages: int = 1  # of an Erlang life
    common_cause: float = 0.0
    rate_factor: float = 1.0
    repaired: bool = False  # r is a unit's availability
    mixed: bool = False  # where spares wait, more units than are required may run


_ONE_UNIT = Law()


@portable_inline
def unit_cost(r: float, alpha: float, beta: float, life: float) -> float:
    """The cost law: the price of one unit of reliability r."""
    mtbf = life / hazard(r)
    if beta == USUAL_BETA:  # a square root is faster than a power, and exact
        return alpha * mtbf * math.sqrt(mtbf)
    return alpha * mtbf**beta


def growth_table(growth: str, most: int, resources: int) -> Floats:
    """How many times one unit's cost, volume, weight and other resources n units take, over (n, resource).

    Linear growth is n times. The standard growth of the paper's benchmarks is n + exp(n/4) for cost, n^2 for
    volume and n exp(n/4) for weight.
    """
    n = np.arange(most + 1.0)
    table = np.repeat(n[:, None], resources, axis=1)
    if growth == "standard":
        wiring = np.array([math.exp(units / 4) for units in n])  # NumPy's exp differs between processors
        table[1:, :3] = np.column_stack([n + wiring, n * n, n * wiring])[1:]
    return table


@portable_inline
def subsystem_chances(law: Law, r: float, f: float, n: int, standby: bool) -> Chances:
    return subsystem_law(law, r, f, n, standby)[:2]


@portable_inline
def subsystem_law(law: Law, r: float, f: float, n: int, standby: bool) -> Sloped:
    """The law of n units of one part, whose spares run or wait."""
    running = best_running(law, r, f, n) if standby else n
    return running_law(law, r, f, n, running)


@portable
def best_running(law: Law, r: float, f: float, n: int) -> int:
    """How many units run from the start, where spares wait.

    The mixed strategy takes the number that fails least often, and the least of equals.
    """
    if not law.mixed or law.switch == 1 or n <= law.required:  # with a perfect switch, waiting never hurts
        return min(n, law.required)
    best = n
    least_odds = math.inf
    for running in range(n, law.required - 1, -1):
        lost_to_switch = (1 - law.switch) * running_law(law, r, f, running, running)[0]
        if lost_to_switch > least_odds * (1 + TOLERANCE) or least_odds == 0:
            break  # fewer running units would need the switch still more often
        fails, works, _ = running_law(law, r, f, n, running)
        odds = fails / max(works, SMALLEST)
        if odds <= least_odds * (1 + TOLERANCE):
            best = running
            least_odds = min(odds, least_odds)
    return best


@portable
def running_law(law: Law, r: float, f: float, n: int, running: int) -> Sloped:
    """The law of n units, of which so many run from the start.

    A common cause takes its share of the hazard, and all units at once.
    """
    if n < law.required or r == 0:
        return 1.0, 0.0, 0.0
    x = hazard(r) if f > RARE else -math.log1p(-f)
    shared = 0.0
    if law.rate_factor != 1 or law.common_cause > 0:
        shared = x * law.rate_factor * law.common_cause
        x = x * law.rate_factor * (1 - law.common_cause)
        r = math.exp(-x)
        f = -math.expm1(-x)
    fails, works, slope = _independent(law, x, r, f, n, running)
    spared = math.exp(-shared)
    fails = min(-math.expm1(-shared) + spared * fails, 1.0)
    works = min(spared * works, 1.0)
    return fails, works, shared * works + spared * slope


@portable_inline
def _independent(law: Law, x: float, r: float, f: float, n: int, running: int) -> Sloped:
    """The law of units that have no common cause."""
    if running == n or r == 0:
        fails, works = active(r, f, n, law.required)
        return fails, works, active_slope(x, r, f, n, law.required)
    if law.repaired:
        fails, works = _repaired_standby(law, f / r, n)
        return fails, works, math.nan  # r is never free under repair
    if x == 0:
        return 0.0, 1.0, 0.0
    if law.stages == 1:
        events = x
        elasticity = 1.0
        none_fail = power(r, law.required)
    else:
        events, elasticity = erlang_events(x, law.stages)
        none_fail = math.exp(-events)
    if running == law.required:
        fails, works, slope = _standby(law, events, none_fail, n)
    else:
        outlasted, lasting = active(r, f, running, law.required)
        spares = n - running
        fails, saved, slope = mixed_chances(
            events, outlasted, law.stages, law.required, running, spares, law.dormant, law.switch, law.once
        )
        works = lasting + saved
    return fails, works, slope * elasticity


@portable_inline
def active(r: float, f: float, n: int, required: int) -> Chances:
    """All units run, and fail independently."""
    fails = power(f, n) if required == 1 else _binomial_head(r, f, n, required)
    works = 1.0 - fails if fails < 0.5 else _binomial_head(f, r, n, n - required + 1)
    return fails, works


@portable_inline
def active_slope(x: float, r: float, f: float, n: int, required: int) -> float:
    """Just k units work, and one of them fails."""
    ways = float(n)
    for k in range(1, required):
        ways *= (n - k) / k
    return x * ways * power(r, required) * power(f, n - required)


@portable_inline
def _binomial_head(chance: float, complement: float, n: int, count: int) -> float:
    """The chance of fewer than `count` successes in n trials."""
    total = 0.0
    ways = 1.0
    for k in range(min(count, n + 1)):
        total += ways * power(chance, k) * power(complement, n - k)
        ways *= (n - k) / (k + 1)
    return min(total, 1.0)


def units_working(r: Floats, f: Floats, counts: Ints, required: int) -> Floats:
    """For each row of counts of running parts: the chances that 0, 1, ... k - 1 units work, and k or more."""
    alone = np.zeros((counts.max() + 1, len(r), required + 1))  # the same, for so many units of one part
    alone[0, :, 0] = 1.0
    for before, after in zip(alone, alone[1:], strict=False):
        after[:, :-1] = before[:, :-1] * f[:, None]
        after[:, -1] = before[:, -1]
        after[:, 1:] += before[:, :-1] * r[:, None]
    together = alone[counts[:, 0], 0]
    for part in range(1, len(r)):
        added = alone[counts[:, part], part]
        sums = np.zeros((len(counts), 2 * required + 1))
        for working in range(required + 1):
            sums[:, working : working + required + 1] += together[:, working, None] * added
        sums[:, required] = sums[:, required:].sum(axis=1)
        together = sums[:, : required + 1]
    return together


@portable
def _standby(law: Law, x: float, none_fail: float, n: int) -> Sloped:
    """k units run and the others wait.

    With spares for ever, the number of failures is Poisson if they wait cold, and negative binomial if warm.
    `term` is the chance of i failures, or of i stages of Erlang lives. The subsystem survives them if it has
    the spares, and the switch has `saved` it each time.
    """
    k = law.required
    dormant = law.dormant
    fatal = (n - k + 1) * law.stages  # so many failures or stages leave no spare
    exposure = -math.expm1(-dormant * x) / dormant if dormant > 0 else x
    term = none_fail
    saved = 1.0
    lost = fails = works = slope = 0.0
    for i in range(fatal):
        fails += term * lost
        works += term * saved
        if (i + 1) % law.stages == 0:
            needs_switch = 1.0 * (i < law.stages) if law.once else k / (k + i * dormant)
            risk = (1 - law.switch) * needs_switch
            slope += term * saved * (k + i * dormant) * x * (risk if i + 1 < fatal else 1.0)
            lost += saved * risk
            saved *= 1 - risk
        term *= (k + i * dormant) * exposure / (i + 1)
    if fails + works < 0.5:
        return 1.0 - works, works, slope
    too_many = 0.0
    i = fatal
    while term > NEGLIGIBLE * too_many:
        too_many += term
        term = term * (k + i * dormant) * exposure / (i + 1)
        i += 1
    return fails + too_many, works, slope


@portable
def erlang(events: float, stages: int) -> Chances:
    """One unit whose life is so many exponential stages, of which a mission brings `events` on average."""
    return _standby(_ONE_UNIT, events, math.exp(-events), stages)[:2]


@portable
def erlang_events(x: float, stages: int) -> tuple[float, float]:
    """The `events` that give a unit the hazard x, and d ln events / d ln x, by Newton's method from below."""
    events = max(x, math.exp((math.log(x) + math.lgamma(stages + 1.0)) / stages))
    elasticity = 1.0
    for _ in range(NEWTON_STEPS):
        fails, works = erlang(events, stages)
        reached = -math.log1p(-fails) if fails < 0.5 else -math.log(works)
        rise = math.exp(stages * math.log(events) - events - math.lgamma(1.0 * stages)) / works
        elasticity = reached / rise
        step = math.log(x / reached) * elasticity
        events *= math.exp(step)
        if abs(step) < NEWTON_TOLERANCE:
            break
    return events, elasticity


@portable
def _repaired_standby(law: Law, odds: float, n: int) -> Chances:
    """The long run, with each failed unit under repair: a chain of births and deaths. `odds` is MTTR/MTBF."""
    down = up = 0.0
    state = 1.0
    for failed in range(n + 1):
        running = min(n - failed, law.required)
        if running == law.required:
            up += state
        else:
            down += state
        total = down + up
        down /= total
        up /= total
        state /= total
        state *= odds * (running + law.dormant * (n - failed - running)) / (failed + 1)
    return down, up
