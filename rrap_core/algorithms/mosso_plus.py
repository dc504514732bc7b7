"""MOSSO+: our own repairs to MOSSO. It is not in the paper.

Start at `_generations`. Each candidate begins as a copy of a parent's plan, takes one of the small steps of
`plan.py`, and is evaluated once. Besides the cost law, the search knows only the bounds and the limits.

The pool holds the swarm, then the candidate `new`, then the repository. One solution of the swarm at a time
is the scout, which follows up counts that lose at first.

Notebook 13 has the same algorithm in plain Python, and the tests hold the two to the same designs.
"""

import math
from dataclasses import dataclass
from typing import ClassVar, NamedTuple

import numpy as np

from rrap_core._plumbing.arrays import Ints
from rrap_core._plumbing.compiled import inline, lean
from rrap_core.algorithms.generator import Generator, below, uniform
from rrap_core.algorithms.heuristic import Advance, Heuristic
from rrap_core.algorithms.plan import (
    ROUNDING,
    Plan,
    borrow,
    buy,
    fit_to,
    new_plan,
    recount,
    redraw,
    start_from,
    swap,
    trade,
)
from rrap_core.algorithms.pool import FRESH, Pool, copy_solution, evaluate, penalise, take_variable
from rrap_core.algorithms.repository import Repository, new_repository, offer, remove, truncate
from rrap_core.model.algorithm import Effort
from rrap_core.model.arrays import Arrays, reliable_enough
from rrap_core.model.laws import TOLERANCE

# The step function. Above the last, the step is a trade.
C_BORROW = 0.2
C_RECOUNT = 0.48
C_SWAP = 0.53

RELIABLE_END = 0.25  # how often that end of the front is gBest
CHEAP_END = 0.1
NEAR = 8  # places on the front, within which a member is a neighbour
SLIDING = 0.2  # how often a candidate aims at another cost than gBest's
SLIDE_DRAWS = 3  # the power of a random number that says how far

# With one goal and some fixed r, the members just below the best stay too. Through them a unit can be dropped
# in one subsystem and later added in another. Both at once would be a rare chance in a long system.
RUNNERS_UP = 29

PATIENCE = 8  # a scout's tries for each subsystem, since its last gain
GAIN = 0.001  # the least fall in a scout's lag that counts as one
OVER_PRICE = 1.5  # the weight, in a scout's lag, of passing a limit

INFEASIBLE = 2.0  # added to a violation, it gives a risk above that of any feasible design
HOPELESS = 1e-9  # below this reliability, every design's unreliability rounds to 1
DEAD = 750.0  # the weakness that a subsystem adds if it cannot work: more than -ln of any number
NO_LIMIT = 1e300  # for a cost limit that is absent: finite, so that it can be shared out
SPLITTER = 2.0**23 + 1  # rounds to 30 bits, by Veltkamp's method

# `target` is the logarithm of the unreliability to catch up with, and `lag` how far the scout is behind it.
SCOUT = np.dtype([("row", int), ("tries", int), ("budget", float), ("target", float), ("lag", float)])


class _Rules(NamedTuple):
    population: int
    one_goal: bool  # only the most reliable design counts
    all_free: bool  # every r is to be chosen
    most_cost: float
    small_steps: bool
    hold_cost: bool
    neighbours: bool
    scouts: bool
    feasible_first: bool
    least_area: bool
    ends_lead: bool


class _Scouting(NamedTuple):
    scout: np.ndarray  # one SCOUT, in an array so that it can be changed
    home: Ints  # the counts that it set out from, and may not go back to


@inline
def _leader(generator: Generator, rules: _Rules, members: int) -> int:
    """The place of gBest in the repository."""
    if rules.ends_lead:
        rho = uniform(generator)
        if rho < RELIABLE_END:
            return members - 1
        if rho < RELIABLE_END + CHEAP_END:
            return 0
    return below(generator, members)


@inline
def _lender(generator: Generator, rules: _Rules, members: int, leader: int, way: int) -> int:
    """The place of the member to borrow from."""
    if not rules.neighbours:
        return below(generator, members)
    near = leader + way * (1 + below(generator, NEAR))
    return min(max(near, 0), members - 1)


@inline
def _set_out(a: Arrays, pool: Pool, rules: _Rules, scouting: _Scouting, gbest: int, budget: float) -> None:
    """Make the swarm's next solution the scout, with gBest to catch up with."""
    scout = scouting.scout[0]
    scout.row = (scout.row + 1) % rules.population
    scout.budget = budget
    scout.target = math.log(min(pool.risk[gbest], 1 - a.min_reliability))
    scout.lag = math.inf
    for j in range(len(scouting.home)):
        scouting.home[j] = pool.variables[gbest, j].n


@inline
def _step(
    a: Arrays, pool: Pool, generator: Generator, rules: _Rules, plan: Plan, rho: float, way: int, lender: int
) -> None:
    """Change the plan by the step function, which takes the place of Eq. 16. `way` is +1 or -1."""
    if rho < C_BORROW and borrow(a, pool, generator, plan, lender):
        return
    if not rules.small_steps:
        redraw(a, pool, generator, plan, rules.population)
    elif rho < C_RECOUNT or len(plan.free) < 2:
        recount(a, generator, plan, way)
    elif rho < C_SWAP:
        swap(a, generator, plan)
    else:
        trade(a, generator, plan)


@inline
def _update(
    a: Arrays,
    pool: Pool,
    repository: Repository,
    members: int,
    generator: Generator,
    rules: _Rules,
    plan: Plan,
    scouting: _Scouting,
    is_scouts_turn: bool,
) -> float:
    """Build the candidate, from the scout or from gBest. Gives its budget: the cost that it aims at."""
    scout = scouting.scout[0]
    rho = uniform(generator)
    way = 1 if uniform(generator) < 0.5 else -1
    holds_cost = rules.hold_cost
    if is_scouts_turn and scout.tries > 0:
        parent = scout.row
        lender = below(generator, rules.population)
        budget = scout.budget
    else:
        place = _leader(generator, rules, members)
        parent = repository.rows[place]
        lender = repository.rows[_lender(generator, rules, members, place, way)]
        budget = repository.cost[place] if place < members - 1 else rules.most_cost
        if is_scouts_turn:
            _set_out(a, pool, rules, scouting, parent, budget)
            rho = C_BORROW + rho * (C_SWAP - C_BORROW)  # its first step changes the counts
        elif not rules.one_goal and uniform(generator) < SLIDING:
            slide = way * uniform(generator) ** SLIDE_DRAWS
            budget = min(repository.cost[place] * (1 + slide), rules.most_cost)
        elif rules.one_goal and not rules.all_free and uniform(generator) < SLIDING:
            holds_cost = False  # so that dropping a unit makes a runner-up
    start_from(a, pool, plan, parent)
    _step(a, pool, generator, rules, plan, rho, way, lender)
    if holds_cost:
        fit_to(a, plan, budget)
    buy(a, pool, plan, rules.population, parent)
    return budget


@inline
def _over(use: float, limit: float) -> float:
    """The share by which a limit is passed."""
    return use / limit - 1 if use > limit * (1 + TOLERANCE) else 0.0


@inline
def _rounded(q: float) -> float:
    """To about nine digits, so that designs which mirror each other tie."""
    big = q * SPLITTER
    return big - (big - q)


@inline
def _weakness(pool: Pool, row: int, reliability: float) -> float:
    """-ln R. Where R is 0, it falls with each subsystem that comes to work, and so still shows the way."""
    if reliability > 0:
        return -math.log(reliability)
    weakness = DEAD
    for j in range(pool.variables.shape[1]):
        weakness += DEAD * (pool.variables[row, j].q >= 1)
    return weakness


@inline
def _judge(a: Arrays, pool: Pool, rules: _Rules, new: int, budget: float) -> tuple[float, float]:
    """Evaluate a row. Gives its unreliability, and how far it is over the budget and the other limits."""
    cap, reliability, q, cost, volume, weight = evaluate(a, pool, new)
    over = _over(volume, a.max_volume) + _over(weight, a.max_weight) + _over(1.0, cap)
    violation = over + _over(cost, a.max_cost)
    is_reliable = reliable_enough(a.min_reliability, reliability, q)
    if abs(cost - budget) < ROUNDING * cost:  # so that it either dominates its parent, or is dominated
        cost = budget
    if not rules.feasible_first:
        pool.risk[new], pool.cost[new] = penalise(a, cap, reliability, q, cost, volume, weight)
    elif (
        violation > 0 or not is_reliable
    ):  # any feasible design dominates it, and so does a smaller violation
        too_weak = 0.0 if is_reliable else math.log(a.min_reliability) + _weakness(pool, new, reliability)
        pool.risk[new] = INFEASIBLE + violation + too_weak
        pool.cost[new] = math.inf
    elif reliability < HOPELESS:  # it only leads until a design that may work is found
        pool.risk[new] = INFEASIBLE - 1 / _weakness(pool, new, reliability)
        pool.cost[new] = math.inf
    else:
        pool.risk[new] = q if rules.one_goal else _rounded(q)
        pool.cost[new] = cost
    if rules.one_goal and rules.all_free:  # hold_cost spends the whole limit, so only the risk decides
        pool.cost[new] = rules.most_cost
    return q, over + _over(cost, budget)


@inline
def _follow(pool: Pool, plan: Plan, scouting: _Scouting, new: int, q: float, over: float) -> None:
    """Move the scout if the candidate lags less behind its target. It may pass over a limit, at a price."""
    scout = scouting.scout[0]
    is_away = False
    for j in range(len(plan.n)):
        is_away |= plan.n[j] != scouting.home[j]
    lag = math.inf
    if is_away:
        lag = math.log(q) - scout.target + OVER_PRICE * (1 - scout.target) * over
    if lag < scout.lag - GAIN:
        scout.tries = PATIENCE * len(plan.n)
    else:
        scout.tries -= 1
    if lag < scout.lag - ROUNDING:
        copy_solution(pool, scout.row, new)
        scout.lag = lag
    if lag < ROUNDING and over == 0:  # it has caught up, and the repository takes over
        scout.tries = 0


@inline
def _least_area(repository: Repository, members: int) -> int:
    """The place of the member that alone dominates the least area. The ends stay, if two members may."""
    place = 0
    least = math.inf
    for i in range(1, members - 1):
        width = repository.cost[np.uint64(i + 1)] - repository.cost[np.uint64(i)]
        height = repository.risk[np.uint64(i - 1)] - repository.risk[np.uint64(i)]
        if width * height < least:
            place = i
            least = width * height
    return place


@lean
def _generations(
    a: Arrays,
    pool: Pool,
    repository: Repository,
    members: int,
    generator: Generator,
    rules: _Rules,
    plan: Plan,
    scouting: _Scouting,
    first: int,
    last: int,
) -> int:
    """Run generations `first` to `last`, and give the number of members in the repository."""
    population = rules.population
    new = population
    for generation in range(first, last + 1):
        for turn in range(population):
            is_scouts_turn = rules.scouts and generation > 0 and turn < population // 2
            if generation == 0:
                for j in range(len(plan.n)):
                    take_variable(a, pool, generator, new, j, FRESH)
                copy_solution(pool, turn, new)
                budget = rules.most_cost
            else:
                budget = _update(
                    a, pool, repository, members, generator, rules, plan, scouting, is_scouts_turn
                )
            q, over = _judge(a, pool, rules, new, budget)
            if is_scouts_turn:
                _follow(pool, plan, scouting, new, q, over)
            members = offer(repository, members, pool, new, False)
            if rules.one_goal and members > RUNNERS_UP + 1:
                members = remove(repository, members, 0)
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
        rules = _Rules(
            population=effort.population,
            one_goal=effort.goal == "reliability",
            all_free=bool(a.free.all()),
            most_cost=min(a.max_cost, NO_LIMIT),
            **self.parameters(),
        )
        plan = new_plan(a)
        scouting = _Scouting(np.zeros(1, SCOUT), a.n_min.copy())
        repository = new_repository(effort.population + 1, 2 * effort.population)
        members = 0

        def advance(first: int, last: int) -> Ints:
            nonlocal members
            members = _generations(
                a, pool, repository, members, generator, rules, plan, scouting, first, last
            )
            shown = 1 if rules.one_goal else members
            return repository.rows[members - shown : members]

        return advance
