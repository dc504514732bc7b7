"""MOSSO+: our own repairs to MOSSO. It is not in the paper.

Start at `_generations`. A candidate begins as a plan, which gives each subsystem its option n and its `spare`
money: what it spends over that option's price at r_min. The cost law turns that money into r. Besides that
law, the search knows the bounds and the limits. All else it learns by evaluating, once for each candidate.

Notebook 13 has the same algorithm in plain Python, and the tests hold the two to the same designs.
"""

import math
from dataclasses import dataclass
from typing import Any, ClassVar, NamedTuple

import numpy as np

from rrap_core._plumbing.arrays import Floats, Ints
from rrap_core._plumbing.compiled import inline, lean
from rrap_core.algorithms.generator import Generator, below, uniform
from rrap_core.algorithms.heuristic import Advance, Heuristic
from rrap_core.algorithms.pool import FRESH, Pool, copy_solution, evaluate, penalise, take_variable
from rrap_core.algorithms.repository import Repository, new_repository, offer, remove, truncate
from rrap_core.model.algorithm import Effort
from rrap_core.model.arrays import Arrays, option_chances, option_cost, reliable_enough
from rrap_core.model.laws import TOLERANCE, unit_cost

C_BORROW, C_RECOUNT, C_SWAP = 0.2, 0.48, 0.53  # the step function; above these is a trade
RELIABLE_END, CHEAP_END = 0.25, 0.1  # how often each is gBest
SLIDING = 0.2  # how often a candidate aims at another cost than gBest's
NEAR = 8  # places on the front
PATIENCE = 8  # a scout's tries for each subsystem, since its last gain of 0.1%
ROUNDING = 1e-10  # relative: a smaller difference decides nothing

SCOUT = np.dtype([("row", int), ("tries", int), ("budget", float), ("target", float), ("lag", float)])


class _Rules(NamedTuple):
    small_steps: bool
    hold_cost: bool
    neighbours: bool
    scouts: bool
    feasible_first: bool
    least_area: bool
    ends_lead: bool
    population: int
    one_goal: bool
    most_cost: float
    free: Ints  # the subsystems whose r is to be chosen
    least_price: Floats  # of a unit at r_min, or 1 where the options carry their prices
    log_r_min: Floats


class _Plan(NamedTuple):
    n: Ints
    spare: Floats
    home: Ints  # the counts that the scout set out from, and may not go back to


@inline
def _price(a: Arrays, rules: _Rules, j: int, n: int) -> float:
    return a.use[np.uint64(a.first[j] + n), 0] * rules.least_price[np.uint64(j)]


@inline
def _variable(a: Arrays, pool: Pool, rules: _Rules, row: int, j: int) -> tuple[int, float]:
    variable = pool.variables[np.uint64(row), j]
    return int(variable.n), variable.cost - _price(a, rules, j, int(variable.n))


@inline
def _another(generator: Generator, count: int, one: int) -> int:
    return (one + 1 + below(generator, count - 1)) % count


@inline
def _borrow(a: Arrays, pool: Pool, generator: Generator, rules: _Rules, plan: _Plan, lender: int) -> bool:
    """Copy about half of the variables from another solution. False if that changes nothing."""
    changed = False
    for j in range(len(plan.n)):
        if uniform(generator) < 0.5:
            n, spare = _variable(a, pool, rules, lender, j)
            changed |= n != plan.n[j] or abs(spare - plan.spare[j]) > ROUNDING * _price(a, rules, j, n)
            plan.n[j], plan.spare[j] = n, spare
    return changed


@inline
def _recount(a: Arrays, generator: Generator, plan: _Plan, way: int) -> None:
    """Step n one way in one subsystem, perhaps the other way in a second, and so on. Most steps are of 1."""
    j = below(generator, len(plan.n))
    while True:
        reach = float(a.n_max[j] - a.n_min[j])
        for _ in range(3 if a.listed[j] else 5):  # in a list of options, the next is less often the best
            reach *= uniform(generator)
        step = way * (1 + int(reach))
        if plan.n[j] == (a.n_max[j] if way > 0 else a.n_min[j]):
            step = -step
        plan.n[j] = min(max(plan.n[j] + step, a.n_min[j]), a.n_max[j])
        if uniform(generator) < 0.5:
            return
        j, way = _another(generator, len(plan.n), j), -way


@inline
def _step(a: Arrays, generator: Generator, rules: _Rules, plan: _Plan, rho: float, way: int) -> None:
    """A small step, in place of Eq. 16's fresh draw."""
    if rho < C_RECOUNT or len(rules.free) < 2:
        _recount(a, generator, plan, way)
        return
    n, spare, one = plan.n, plan.spare, below(generator, len(rules.free))
    j, k = rules.free[one], rules.free[_another(generator, len(rules.free), one)]
    if rho < C_SWAP:
        n[j], n[k] = min(max(n[k], a.n_min[j]), a.n_max[j]), min(max(n[j], a.n_min[k]), a.n_max[k])
        spare[j], spare[k] = spare[k], spare[j]
    else:  # a trade, whose size is spread over many decades
        cheaper = min(_price(a, rules, j, n[j]) + spare[j], _price(a, rules, k, n[k]) + spare[k])
        amount = min(cheaper * uniform(generator) ** 4, spare[j])
        spare[j], spare[k] = spare[j] - amount, spare[k] + amount


@inline
def _fit(a: Arrays, rules: _Rules, plan: _Plan, budget: float) -> None:
    """Scale the spare money so that the plan costs `budget`, if it can."""
    left, spare = budget, 0.0
    for j in range(len(plan.n)):
        left, spare = left - _price(a, rules, j, plan.n[j]), spare + plan.spare[j]
    if abs(left - spare) > 0.1 * TOLERANCE * budget:
        for j in rules.free:
            plan.spare[j] = max(left, 0.0) * (plan.spare[j] / spare if spare > 0 else 1 / len(rules.free))


@inline
def _build(a: Arrays, pool: Pool, rules: _Rules, plan: _Plan, new: int, parent: int) -> None:
    """Buy what the plan says, by the cost law solved for r."""
    for j in range(len(plan.n)):
        n, spare = plan.n[j], plan.spare[j]
        if (n, spare) == _variable(a, pool, rules, parent, j):
            pool.variables[np.uint64(new), j] = pool.variables[np.uint64(parent), j]
            continue
        r, cost, option = a.r_min[j], _price(a, rules, j, n), a.first[j] + n
        if spare > 0 and cost > 0:
            r, cost = math.exp(rules.log_r_min[j] * (cost / (cost + spare)) ** (1 / a.beta[j])), cost + spare
            if r > min(a.r_max[j], 0.99):  # the bound, or the rounding of an r near 1, changes the cost
                r = min(r, a.r_max[j])
                cost = option_cost(a, j, option, r)
        x = pool.variables[np.uint64(new), j]
        x.n, x.r, x.q, x.cost = n, max(r, a.r_min[j]), option_chances(a, j, option, r)[0], cost
        x.volume, x.weight = a.use[option, 1], a.use[option, 2]


@inline
def _over(use: float, limit: float) -> float:
    return use / limit - 1 if use > limit * (1 + TOLERANCE) else 0.0


@inline
def _judge(a: Arrays, pool: Pool, rules: _Rules, new: int, budget: float) -> tuple[float, float]:
    """Evaluate a row. Gives its unreliability, and how far it is over the budget and the other limits."""
    cap, reliability, q, cost, volume, weight = evaluate(a, pool, new)
    over = _over(volume, a.max_volume) + _over(weight, a.max_weight) + _over(1.0, cap)
    violation, reliable = over + _over(cost, a.max_cost), reliable_enough(a.min_reliability, reliability, q)
    if abs(cost - budget) < ROUNDING * cost:  # so that it either dominates its parent, or is dominated
        cost = budget
    if not rules.feasible_first:
        pool.risk[new], pool.cost[new] = penalise(a, cap, reliability, q, cost, volume, weight)
    elif violation == 0 and reliable:
        big = q * (2**23 + 1)  # rounds q to 30 bits (Veltkamp), so that its last bit breaks no tie
        pool.risk[new], pool.cost[new] = q if rules.one_goal else big - (big - q), cost
    else:  # any feasible design dominates it, and so does a smaller violation
        pool.risk[new] = 2 + violation + (0.0 if reliable else math.log(a.min_reliability / reliability))
        pool.cost[new] = math.inf
    if rules.one_goal:
        pool.cost[new] = rules.most_cost
    return q, over + _over(cost, budget)


@inline
def _follow(pool: Pool, plan: _Plan, scout: Any, new: int, q: float, over: float) -> None:
    """Move the scout if the candidate lags less behind its target. It may pass over a limit, at a price."""
    away = False
    for j in range(len(plan.n)):
        away |= plan.n[j] != plan.home[j]
    lag = math.log(q) - scout.target + 1.5 * (1 - scout.target) * over if away else math.inf
    scout.tries = PATIENCE * len(plan.n) if lag < scout.lag - 0.001 else scout.tries - 1
    if lag < scout.lag - ROUNDING:
        copy_solution(pool, scout.row, new)
        scout.lag = lag
    if lag < ROUNDING and over == 0:  # it has caught up, and the repository takes over
        scout.tries = 0


@inline
def _least_area(repository: Repository, members: int) -> int:
    """The place of the member that alone dominates the least area. The ends stay, if two members may."""
    risk, cost, one = repository.risk, repository.cost, np.uint64(1)
    place, least = 0, math.inf
    for i in range(1, members - 1):
        at = np.uint64(i)
        area = (cost[at + one] - cost[at]) * (risk[at - one] - risk[at])
        if area < least:
            place, least = i, area
    return place


@inline
def _gbest(generator: Generator, rules: _Rules, members: int) -> int:
    rho = uniform(generator) if rules.ends_lead else 1.0
    if rho < RELIABLE_END + CHEAP_END:
        return members - 1 if rho < RELIABLE_END else 0
    return below(generator, members)


@inline
def _update(
    a: Arrays, pool: Pool, repository: Repository, members: int, generator: Generator, rules: _Rules,
    plan: _Plan, scout: Any, scouting: bool,
) -> float:  # fmt: skip
    """Build the candidate, from the scout or from gBest. Gives the cost that it aims at."""
    new, rho, way = rules.population, uniform(generator), 1 if uniform(generator) < 0.5 else -1
    if scouting and scout.tries > 0:
        parent, budget, lender = scout.row, scout.budget, below(generator, rules.population)
    else:
        place = _gbest(generator, rules, members)
        near = place + way * (1 + below(generator, NEAR)) if rules.neighbours else below(generator, members)
        parent, lender = repository.rows[place], repository.rows[min(max(near, 0), members - 1)]
        budget = repository.cost[place] if place < members - 1 else rules.most_cost
        if scouting:  # the swarm's next solution sets out from gBest, with other counts
            scout.row, scout.budget, scout.lag = (scout.row + 1) % rules.population, budget, math.inf
            scout.target = math.log(min(repository.risk[place], 1 - a.min_reliability))
            for j in range(len(plan.n)):
                plan.home[j] = pool.variables[parent, j].n
            rho = C_BORROW + rho * (C_SWAP - C_BORROW)
        elif not rules.one_goal and uniform(generator) < SLIDING:
            budget = min(repository.cost[place] * (1 + way * uniform(generator) ** 3), rules.most_cost)
    for j in range(len(plan.n)):
        plan.n[j], plan.spare[j] = _variable(a, pool, rules, parent, j)
    if not (rho < C_BORROW and _borrow(a, pool, generator, rules, plan, lender)):
        if rules.small_steps:
            _step(a, generator, rules, plan, rho, way)
        else:
            j = below(generator, len(plan.n))
            take_variable(a, pool, generator, new, j, FRESH)
            plan.n[j], plan.spare[j] = _variable(a, pool, rules, new, j)
    if rules.hold_cost:
        _fit(a, rules, plan, budget)
    _build(a, pool, rules, plan, new, parent)
    return budget


@lean
def _generations(
    a: Arrays, pool: Pool, repository: Repository, members: int, generator: Generator, rules: _Rules,
    plan: _Plan, scouts: np.ndarray, first: int, last: int,
) -> int:  # fmt: skip
    """Run generations `first` to `last`, and give the number of members in the repository."""
    new = population = rules.population  # the pool holds the swarm, then a candidate, then the repository
    for generation in range(first, last + 1):
        for turn in range(population):
            scouting = rules.scouts and generation > 0 and turn < population // 2
            if generation == 0:
                for j in range(len(plan.n)):
                    take_variable(a, pool, generator, new, j, FRESH)
                copy_solution(pool, turn, new)
                budget = rules.most_cost
            else:
                budget = _update(a, pool, repository, members, generator, rules, plan, scouts[0], scouting)
            q, over = _judge(a, pool, rules, new, budget)
            if scouting:
                _follow(pool, plan, scouts[0], new, q, over)
            members = offer(repository, members, pool, new, False)
            if rules.least_area and members > population:
                members = remove(repository, members, _least_area(repository, members))
        members = truncate(repository, members, population, False)  # Eq. 13, if there are still too many
    return members


@dataclass(frozen=True, kw_only=True)
class MOSSOPlus(Heuristic):
    """MOSSO with our repairs, each of which can be turned off. It is not the paper's: see docs/mosso-plus.md.

    Parameters
    ----------
    small_steps : bool
        Change a count or move a little money, where MOSSO draws a variable afresh.
    hold_cost : bool
        Scale a candidate's spending to the cost that it aims at, as a rule its parent's.
    neighbours : bool
        Borrow variables from a member that lies near on the front, and not from any.
    scouts : bool
        Spend half of the evaluations on following up new counts that lose at first.
    feasible_first : bool
        A feasible design beats any other, in place of Eqs. 14 and 15.
    least_area : bool
        The member that adds the least area leaves the repository, in place of Eq. 13.
    ends_lead : bool
        The two ends of the front are gBest more often.
    """

    _stem = "MOSSO+"
    small_steps: bool = True
    hold_cost: bool = True
    neighbours: bool = True
    scouts: bool = True
    feasible_first: bool = True
    least_area: bool = True
    ends_lead: bool = True
    capped_penalty: ClassVar[bool] = True  # type: ignore[misc]  # readings of the paper are no options here
    floor_on_units: ClassVar[bool] = False  # type: ignore[misc]

    def _prepare(self, a: Arrays, pool: Pool, generator: Generator, effort: Effort) -> Advance:
        count, free, least_price = effort.population, np.flatnonzero(a.free), np.ones(len(a.free))
        least_price[free] = [unit_cost(a.r_min[j], a.alpha[j], a.beta[j], a.life[j]) for j in free]
        most_cost = min(a.max_cost, 1e300)  # finite, so that it can be shared out
        one_goal = effort.goal == "reliability"
        known = count, one_goal, most_cost, free, least_price, np.log(np.where(a.free, a.r_min, 1.0))
        rules = _Rules._make([*self.parameters().values(), *known])
        plan, scouts = _Plan(a.n_min.copy(), np.zeros(len(a.free)), a.n_min.copy()), np.zeros(1, SCOUT)
        repository, size = new_repository(count + 1, 2 * count), 0

        def advance(first: int, last: int) -> np.ndarray:
            nonlocal size
            size = _generations(a, pool, repository, size, generator, rules, plan, scouts, first, last)
            return repository.rows[:size]

        return advance
