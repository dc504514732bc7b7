"""A design thought of in money, and the small steps that MOSSO+ takes with it.

A plan gives each subsystem its option n and its `spare` money: what it spends over that option's price at
r_min. The cost law turns that money into r. Moving money between subsystems keeps the cost, so the new design
is plainly better or plainly worse than the old.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from rrap_core._plumbing.arrays import Floats, Ints
from rrap_core._plumbing.compiled import inline
from rrap_core.algorithms.generator import Generator, below, uniform
from rrap_core.algorithms.inverse_cost import CostCurve, affordable_r
from rrap_core.algorithms.pool import FRESH, Pool, take_variable
from rrap_core.model.arrays import Arrays, option_chances, option_cost
from rrap_core.model.laws import TOLERANCE, unit_cost

ROUNDING = 1e-10  # relative: a smaller difference decides nothing
ON_BUDGET = 0.1 * TOLERANCE  # relative: a plan so near its budget is left alone
COARSE_R = 0.99  # above this, the rounding of r shows in its cost

# A step's size is a range times so many random numbers, so that most steps are small, and a few are large.
COUNT_DRAWS = 5
LIST_DRAWS = 3  # in a list of options, the next is less often the best
TRADE_DRAWS = 4


class Plan(NamedTuple):
    """The candidate that is being built, and what it needs of the cost law, for each subsystem."""

    n: Ints
    spare: Floats
    free: Ints  # the subsystems whose r is to be chosen
    unit_price: Floats  # at r_min, or 1 where the options carry their prices, as with a cost function
    log_r_min: Floats


def new_plan(a: Arrays) -> Plan:
    free = np.flatnonzero(a.free)
    unit_price = np.ones(len(a.free))
    for j in free:
        unit_price[j] = unit_cost(a.r_min[j], a.alpha[j], a.beta[j], a.life[j])
    log_r_min = np.log(np.where(a.free, a.r_min, 1.0))
    return Plan(a.n_min.copy(), np.zeros(len(a.free)), free, unit_price, log_r_min)


@inline
def _option(a: Arrays, j: int, n: int) -> Any:
    """The row of the tables. It is unsigned, which spares Numba its test for a negative index."""
    return np.uint64(a.first[j] + n)


@inline
def _price(a: Arrays, plan: Plan, j: int, n: int) -> float:
    """What option n of subsystem j costs at r_min."""
    return a.use[_option(a, j, n), 0] * plan.unit_price[np.uint64(j)]


@inline
def _n_and_spare(a: Arrays, pool: Pool, plan: Plan, row: int, j: int) -> tuple[int, float]:
    variable = pool.variables[np.uint64(row), j]
    n = int(variable.n)
    return n, variable.cost - _price(a, plan, j, n)


@inline
def _within_bounds(a: Arrays, j: int, n: int) -> int:
    return min(max(n, a.n_min[j]), a.n_max[j])


@inline
def _another(generator: Generator, count: int, one: int) -> int:
    """A whole number in [0, count) other than `one`."""
    other = one + 1 + below(generator, count - 1)
    return other - count if other >= count else other  # a remainder would take a slow division


@inline
def _two_free(generator: Generator, plan: Plan) -> tuple[int, int]:
    one = below(generator, len(plan.free))
    other = _another(generator, len(plan.free), one)
    return plan.free[one], plan.free[other]


@inline
def start_from(a: Arrays, pool: Pool, plan: Plan, parent: int) -> None:
    """Make the plan that of the row `parent`."""
    for j in range(len(plan.n)):
        plan.n[j], plan.spare[j] = _n_and_spare(a, pool, plan, parent, j)


@inline
def borrow(a: Arrays, pool: Pool, generator: Generator, plan: Plan, lender: int) -> bool:
    """Copy about half of the variables from the row `lender`. False if that changes nothing."""
    changed = False
    for j in range(len(plan.n)):
        if uniform(generator) < 0.5:
            n, spare = _n_and_spare(a, pool, plan, lender, j)
            changed |= n != plan.n[j] or abs(spare - plan.spare[j]) > ROUNDING * _price(a, plan, j, n)
            plan.n[j] = n
            plan.spare[j] = spare
    return changed


@inline
def recount(a: Arrays, generator: Generator, plan: Plan, way: int) -> None:
    """Step n one way in one subsystem, perhaps the other way in a second, and so on. Most steps are of 1."""
    j = below(generator, len(plan.n))
    while True:
        reach = float(a.n_max[j] - a.n_min[j])
        for _ in range(LIST_DRAWS if a.listed[j] else COUNT_DRAWS):
            reach *= uniform(generator)
        step = way * (1 + int(reach))
        bound = a.n_max[j] if way > 0 else a.n_min[j]
        if plan.n[j] == bound:
            step = -step
        plan.n[j] = _within_bounds(a, j, plan.n[j] + step)
        if uniform(generator) < 0.5:
            return
        j = _another(generator, len(plan.n), j)
        way = -way


@inline
def swap(a: Arrays, generator: Generator, plan: Plan) -> None:
    """Let two subsystems exchange their n and their spare money."""
    j, k = _two_free(generator, plan)
    plan.n[j], plan.n[k] = _within_bounds(a, j, plan.n[k]), _within_bounds(a, k, plan.n[j])
    plan.spare[j], plan.spare[k] = plan.spare[k], plan.spare[j]


@inline
def trade(a: Arrays, generator: Generator, plan: Plan) -> None:
    """Move money from one subsystem to another. The amount is spread over many decades."""
    giver, taker = _two_free(generator, plan)
    giver_spends = _price(a, plan, giver, plan.n[giver]) + plan.spare[giver]
    taker_spends = _price(a, plan, taker, plan.n[taker]) + plan.spare[taker]
    amount = min(giver_spends, taker_spends) * uniform(generator) ** TRADE_DRAWS
    amount = min(amount, plan.spare[giver])
    plan.spare[giver] -= amount
    plan.spare[taker] += amount


@inline
def redraw(a: Arrays, pool: Pool, generator: Generator, plan: Plan, new: int) -> None:
    """Draw one variable afresh, as Eq. 16 does. The row `new` is room to draw it in."""
    j = below(generator, len(plan.n))
    take_variable(a, pool, generator, new, j, FRESH)
    plan.n[j], plan.spare[j] = _n_and_spare(a, pool, plan, new, j)


@inline
def fit_to(a: Arrays, plan: Plan, budget: float) -> None:
    """Scale the spare money so that the plan costs `budget`, if it can."""
    left = budget
    spare = 0.0
    for j in range(len(plan.n)):
        left -= _price(a, plan, j, plan.n[j])
        spare += plan.spare[j]
    if abs(left - spare) > ON_BUDGET * budget:
        for j in plan.free:
            share = plan.spare[j] / spare if spare > 0 else 1 / len(plan.free)
            plan.spare[j] = max(left, 0.0) * share


@inline
def _bought(a: Arrays, plan: Plan, j: int, parents_r: float) -> tuple[float, float]:
    """The r that the plan's money buys in subsystem j, and what that costs."""
    option = _option(a, j, plan.n[j])
    price = _price(a, plan, j, plan.n[j])
    if a.custom_cost[j] and a.units[option] > 0:
        curve = CostCurve(a.callbacks, 2 * j + 1, a.units[option], a.r_min[j], a.r_max[j], price)
        return affordable_r(curve, price + max(plan.spare[j], 0.0), parents_r)
    if not (plan.spare[j] > 0 and price > 0):
        return a.r_min[j], price
    cost = price + plan.spare[j]
    r = math.exp(plan.log_r_min[j] * (price / cost) ** (1 / a.beta[j]))  # the cost law, solved for r
    if r > min(a.r_max[j], COARSE_R):
        r = min(r, a.r_max[j])
        cost = option_cost(a, j, option, r)
    return r, cost


@inline
def buy(a: Arrays, pool: Pool, plan: Plan, new: int, parent: int) -> None:
    """Fill the row `new` with what the plan buys. What it shares with the row `parent` is simply copied."""
    for j in range(len(plan.n)):
        if (plan.n[j], plan.spare[j]) == _n_and_spare(a, pool, plan, parent, j):
            pool.variables[np.uint64(new), j] = pool.variables[np.uint64(parent), j]
            continue
        r, cost = _bought(a, plan, j, pool.variables[np.uint64(parent), j].r)
        option = _option(a, j, plan.n[j])
        variable = pool.variables[np.uint64(new), j]
        variable.n = plan.n[j]
        variable.r = max(r, a.r_min[j])
        variable.q = option_chances(a, j, option, r)[0]
        variable.cost = cost
        variable.volume = a.use[option, 1]
        variable.weight = a.use[option, 2]
