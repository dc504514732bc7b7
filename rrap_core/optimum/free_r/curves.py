"""An option's chances q and p = 1 - q, and its cost, as curves in t; and what is proved of their shapes.

x is a unit's hazard and k the number required. docs/true-fronts.md derives each fact at more length.
"""

import math

import numpy as np

from rrap_core._plumbing.compiled import inline, lean
from rrap_core.model.arrays import law_of
from rrap_core.model.laws import Sloped, active, active_slope, erlang_events, subsystem_law
from rrap_core.optimum.free_r.instance import TINY, Instance

NUDGE = 1e-4  # in t, for a second derivative that only steers Newton's method


@inline
def loss_of(q: float, p: float) -> float:
    return -math.log1p(-q) if q < 0.5 else -math.log(max(p, TINY))


@inline
def cost_at(inst: Instance, row: int, t: float) -> float:
    return inst.use[row, 0] * math.exp(inst.beta[row] * t)


@inline
def upgrade_for(inst: Instance, row: int, cost: float) -> float:
    """The inverse of `cost_at`."""
    return math.log(cost / inst.use[row, 0]) / inst.beta[row]


@inline
def chances_at(inst: Instance, row: int, t: float) -> Sloped:
    """q, p and the fall of q with t."""
    if inst.span[row] == 0:
        return inst.chances[row, 0], inst.chances[row, 1], 0.0
    law, n, x = law_of(inst.laws, inst.subsystem[row]), inst.units[row], inst.hazard[row] * math.exp(-t)
    r = math.exp(-x)
    f = 1.0 - r if x > 0.05 else -math.expm1(-x)
    if not inst.plain[row]:
        return subsystem_law(law, r, f, n, inst.standby[row])
    q, p = active(r, f, n, law.required)
    return q, p, active_slope(x, r, f, n, law.required)


@lean
def terms(inst: Instance, row: int, t: float) -> tuple[float, float, float, float, float]:
    """q, p, the cost, the fall of the loss with t, and how fast the log of the return on money falls."""
    law, x = law_of(inst.laws, inst.subsystem[row]), inst.hazard[row] * math.exp(-t)
    q, p, slope = chances_at(inst, row, t)
    k, cost, fall = law.required, cost_at(inst, row, t), slope / max(p, TINY)
    if inst.span[row] == 0:
        return q, p, cost, 0.0, 1.0
    if p < TINY:  # the loss is too large to compute, and nears k x
        return q, p, cost, k * x * law.rate_factor, inst.beta[row] + 1.0
    if inst.plain[row]:
        elasticity = max(1.0, 1.0 - k * x + (inst.units[row] - k) * x / math.expm1(x) + fall)
        return q, p, cost, fall, inst.beta[row] + elasticity
    _, p_next, slope_next = chances_at(inst, row, t + NUDGE)
    elasticity = math.log(fall * p_next / slope_next) / NUDGE if slope_next > TINY else 1.0
    return q, p, cost, fall, max(inst.beta[row] + elasticity, 0.1)


def convex_in_cost(inst: Instance) -> bool:
    """Whether every option's loss L is proved convex in its cost, as the bound for a series system needs.

    The cost is proportional to x^-beta, so that holds where x^(1 + beta) L'(x) rises with x. L' itself rises
    for active units, and in standby with a sure switch or with `each` and a constant failure rate. For the
    other laws exp(k x) q'(x) rises, and L' = q' / p, so it is enough that k x <= 1 + beta. Past that it can
    fail. A common cause adds a multiple of x to L, which is convex, and leaves the law the rest of x.
    """
    for row in np.flatnonzero(inst.standby & (inst.span > 0)):
        law = law_of(inst.laws, inst.subsystem[row])
        x = inst.hazard[row] * law.rate_factor * (1 - law.common_cause)
        if (law.once or law.stages > 1) and 0 < law.switch < 1 and law.required * x > 1 + inst.beta[row]:
            return False
    return True


@lean
def log_chances(inst: Instance, row: int, t: float) -> tuple[float, float, float]:
    """ln q, ln p, and a number z such that z, ln q + z and ln p + z are all convex in t.

    Let every failure fall on a tick of one Poisson clock, which ticks z times in a mission on average. Then
    q exp(z) and p exp(z) are power series in z with no negative term, so their logs are convex and rising in
    ln z, and ln z is convex in t. Adding TINY to q and p keeps that.
    """
    q, p, _ = chances_at(inst, row, t)
    law, n = law_of(inst.laws, inst.subsystem[row]), inst.units[row]
    x = inst.hazard[row] * math.exp(-t) * law.rate_factor
    if not inst.standby[row]:
        ticks = n * x
    elif law.stages == 1:
        ticks = (law.required + law.dormant * (n - law.required)) * x
    else:
        ticks = erlang_events(x, law.stages)[0]
    if inst.plain[row] and inst.span[row] > 0:  # these are concave as they are, so a lower value will do
        log_q = math.log(q) if q > TINY else n * math.log(-math.expm1(-x))
        return log_q, math.log(p) if p > TINY else -ticks, ticks
    return math.log(q + TINY), math.log(p + TINY), ticks
