"""An option's chances q and p = 1 - q, and its cost, as curves in t.

x is a unit's hazard and k the number required.
"""

import math

import numpy as np

from rrap_core._plumbing.arrays import Floats
from rrap_core._plumbing.compiled import inline, kernel, lean
from rrap_core.model.arrays import law_of
from rrap_core.model.laws import Sloped, active, active_slope, erlang_events, running_law
from rrap_lab.exact.free_r.instance import TINY, Instance

NUDGE = 1e-4  # in t, for a second derivative that only steers Newton's method
SMALL_HAZARD = 0.05  # under it, 1 - r loses digits
LEAST_DECAY = 0.1  # keeps Newton's method going the right way where the loss is not convex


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
    law = law_of(inst.laws, inst.subsystem[row])
    n = inst.units[row]
    x = inst.hazard[row] * math.exp(-t)
    r = math.exp(-x)
    f = 1.0 - r if x > SMALL_HAZARD else -math.expm1(-x)
    if not inst.plain[row]:
        return running_law(law, r, f, n, inst.running[row])
    q, p = active(r, f, n, law.required)
    return q, p, active_slope(x, r, f, n, law.required)


@lean
def terms(inst: Instance, row: int, t: float) -> tuple[float, float, float, float, float]:
    """q, p, the cost, the fall of the loss with t, and how fast the log of the return on money falls."""
    law = law_of(inst.laws, inst.subsystem[row])
    x = inst.hazard[row] * math.exp(-t)
    q, p, slope = chances_at(inst, row, t)
    k = law.required
    cost = cost_at(inst, row, t)
    fall = slope / max(p, TINY)
    if inst.span[row] == 0:
        return q, p, cost, 0.0, 1.0
    if p < TINY:  # the loss is too large to compute, and nears k x
        return q, p, cost, k * x * law.rate_factor, inst.beta[row] + 1.0
    if inst.plain[row]:
        elasticity = max(1.0, 1.0 - k * x + (inst.units[row] - k) * x / math.expm1(x) + fall)
        return q, p, cost, fall, inst.beta[row] + elasticity
    _, p_next, slope_next = chances_at(inst, row, t + NUDGE)
    elasticity = math.log(fall * p_next / slope_next) / NUDGE if slope_next > TINY else 1.0
    return q, p, cost, fall, max(inst.beta[row] + elasticity, LEAST_DECAY)


@kernel
def losses_and_costs(inst: Instance, t: Floats) -> tuple[Floats, Floats]:
    """Those of every row, each at its own t."""
    losses = np.empty(len(t))
    costs = np.empty(len(t))
    for row in range(len(t)):
        q, p, costs[row], _, _ = terms(inst, row, min(t[row], inst.span[row]))
        losses[row] = loss_of(q, p)
    return losses, costs


@inline
def total_hazard(inst: Instance, row: int, t: float) -> float:
    """The hazard of all a subsystem's units together, while none has failed."""
    law = law_of(inst.laws, inst.subsystem[row])
    exposed = inst.running[row] + law.dormant * (inst.units[row] - inst.running[row])
    return exposed * inst.hazard[row] * math.exp(-t) * law.rate_factor


@lean
def log_chances(inst: Instance, row: int, t: float) -> tuple[float, float, float]:
    """ln q, ln p, and a number z such that z, ln q + z and ln p + z are all convex in t.

    Let every failure fall on a tick of one Poisson clock, which ticks z times in a mission on average. Then
    q exp(z) and p exp(z) are power series in z with no negative term, so their logs are convex and rising in
    ln z, and ln z is convex in t. Adding TINY to q and p keeps that.
    """
    q, p, _ = chances_at(inst, row, t)
    z = total_hazard(inst, row, t)
    stages = law_of(inst.laws, inst.subsystem[row]).stages
    if inst.plain[row] and inst.span[row] > 0:  # these are concave as they are, so any lower value will do
        all_fail = inst.units[row] * math.log(-math.expm1(-z / inst.units[row]))
        return math.log(q) if q > TINY else all_fail, math.log(p) if p > TINY else -z, z
    if inst.running[row] < inst.units[row] and stages > 1:
        z = erlang_events(z, stages)[0]
    return math.log(q + TINY), math.log(p + TINY), z
