"""Multi-objective particle swarm optimization as sections 2.4 and 4 describe it."""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from rrap_core._plumbing.arrays import Floats
from rrap_core._plumbing.compiled import inline, lean
from rrap_core.algorithms.generator import Generator, below, uniform
from rrap_core.algorithms.heuristic import Advance, Heuristic
from rrap_core.algorithms.pool import Pool, copy_solution, dominates, score, set_variable
from rrap_core.algorithms.repository import Repository, new_repository, offer, remove
from rrap_core.model.algorithm import Effort
from rrap_core.model.arrays import Arrays

TOP_SPEED = 0.5  # section 4, for n and r alike
DIVISIONS = 30  # of each objective in the grid; the paper gives none, so this is Coello's choice
GRID_SPAN = DIVISIONS * (1 - 1e-9)  # so that the last member is inside the last cell
LEAST_RANGE = 1e-300  # of an objective, to divide by
FADING = 10  # the power by which a mutation's chance and reach fall (Coello, Pulido and Lechuga, 2004)


class _Rules(NamedTuple):
    inertia: float
    c1: float
    c2: float
    mutation: bool
    admit_copies: bool
    generations: int


@inline
def _signed(generator: Generator) -> float:
    return 2 * uniform(generator) - 1


@inline
def _new_speed(generator: Generator, rules: _Rules, speed: float, to_pbest: float, to_gbest: float) -> float:
    """Eqs. 18 and 20."""
    pull = rules.c1 * uniform(generator) * to_pbest + rules.c2 * uniform(generator) * to_gbest
    return min(max(rules.inertia * speed + pull, -TOP_SPEED), TOP_SPEED)


@inline
def _launch(a: Arrays, pool: Pool, velocity: Floats, generator: Generator, own: int) -> None:
    """STEP P0: a random place and velocity. Each whole n is equally likely."""
    for j in range(len(a.n_min)):
        x = pool.variables[own, j]
        x.n = a.n_min[j] - 0.5 + uniform(generator) * (a.n_max[j] - a.n_min[j] + 1)
        x.r = a.r_min[j] + uniform(generator) * (a.r_max[j] - a.r_min[j])
        velocity[own, j, 0] = TOP_SPEED * _signed(generator)
        velocity[own, j, 1] = TOP_SPEED * _signed(generator)


@inline
def _fly(
    pool: Pool,
    velocity: Floats,
    generator: Generator,
    rules: _Rules,
    own: int,
    pbest: int,
    gbest: int,
    j: int,
) -> None:
    """STEP P1, for one variable."""
    x = pool.variables[own, j]
    p = pool.variables[pbest, j]
    g = pool.variables[gbest, j]
    speed = velocity[own, j]
    speed[0] = _new_speed(generator, rules, speed[0], p.n - x.n, g.n - x.n)
    speed[1] = _new_speed(generator, rules, speed[1], p.r - x.r, g.r - x.r)
    x.n += speed[0]
    x.r += speed[1]


@inline
def _mutate(a: Arrays, pool: Pool, generator: Generator, own: int, j: int, reach: float) -> None:
    x = pool.variables[own, j]
    x.n += reach * (a.n_max[j] - a.n_min[j]) * _signed(generator)
    x.r += reach * (a.r_max[j] - a.r_min[j]) * _signed(generator)


@inline
def _place(a: Arrays, pool: Pool, row: int, j: int) -> None:
    """Eqs. 19 and 21. n moves as a real number, and is rounded only to be evaluated."""
    x = pool.variables[row, j]
    n = min(max(x.n, a.n_min[j]), a.n_max[j])
    r = min(max(x.r, a.r_min[j]), a.r_max[j])
    set_variable(a, pool, row, j, int(n + 0.5), r)
    x.n = n


@inline
def _holds_more_than(count: int, cell: Floats, size: int) -> bool:
    found = 0
    for i in range(size - count):
        found += cell[i] == cell[np.uint64(i + count)]
    return found > 0


@lean
def _evict(repository: Repository, size: int, generator: Generator) -> int:
    """The adaptive grid: a random member of the most crowded cell leaves. A cell's members are adjacent."""
    risk = repository.risk
    cost = repository.cost
    cell = repository.work
    most_risk = risk[0]
    least_cost = cost[0]
    per_risk = GRID_SPAN / max(most_risk - risk[size - 1], LEAST_RANGE)
    per_cost = GRID_SPAN / max(cost[size - 1] - least_cost, LEAST_RANGE)
    for i in range(size):  # both coordinates only grow along the front, so their sum names the cell
        cell[i] = np.floor((most_risk - risk[i]) * per_risk) + np.floor((cost[i] - least_cost) * per_cost)
    remembered = repository.distance  # MOPSO has no distances, so this holds the last count, to start from
    most = min(int(remembered[0]), size - 1)
    while _holds_more_than(most, cell, size):
        most += 1
    while not _holds_more_than(most - 1, cell, size):
        most -= 1
    remembered[0] = most
    start = 0
    while cell[start] != cell[start + most - 1]:
        start += 1
    return remove(repository, size, start + below(generator, most))


@lean
def _generations(
    a: Arrays,
    pool: Pool,
    velocity: Floats,
    repository: Repository,
    size: int,
    generator: Generator,
    rules: _Rules,
    first: int,
    last: int,
) -> int:
    count = len(velocity)
    variables = len(a.n_min)
    for generation in range(first, last + 1):
        reach = (1.0 - generation / rules.generations) ** FADING if rules.mutation else 0.0
        for own in range(count):
            pbest = count + own
            gbest = repository.rows[below(generator, size)]
            mutant = -1
            if reach > 0 and uniform(generator) < reach:
                mutant = below(generator, variables)
            if generation == 0:
                _launch(a, pool, velocity, generator, own)
            else:
                for j in range(variables):
                    _fly(pool, velocity, generator, rules, own, pbest, gbest, j)
                    if j == mutant:
                        _mutate(a, pool, generator, own, j, reach)
            for j in range(variables):  # a loop of its own, so that the processor overlaps the logarithms
                _place(a, pool, own, j)
            score(a, pool, own)
            better = generation == 0 or dominates(pool, own, pbest)  # STEP P3
            if not better and (dominates(pool, pbest, own) or uniform(generator) < 0.5):  # STEPS P2, P4, P5
                continue
            copy_solution(pool, pbest, own)
            size = offer(repository, size, pool, own, rules.admit_copies)  # STEP P6
            if size > count:
                size = _evict(repository, size, generator)
    return size


@dataclass(frozen=True, kw_only=True)
class MOPSO(Heuristic):
    """The paper's multi-objective particle swarm. The defaults are section 4's.

    Parameters
    ----------
    inertia, c1, c2 : float
        The weights in Eqs. 18 and 20 of the old velocity, and of the pulls to pBest and to gBest.
    mutation : bool
        True adds the mutation that section 2.4 names, though its steps and section 4 have none.
    admit_copies : bool
        True lets a candidate with a member's objectives join the repository.
    capped_penalty, floor_on_units : bool
        Readings that the paper's algorithms share: see docs/readings.md.
    """

    _stem = "MOPSO"
    inertia: float = 0.5
    c1: float = field(default=0.5, metadata={"most": 4})
    c2: float = field(default=0.5, metadata={"most": 4})
    mutation: bool = False
    admit_copies: bool = False

    def _prepare(self, a: Arrays, pool: Pool, generator: Generator, effort: Effort) -> Advance:
        count = effort.population
        rules = _Rules(self.inertia, self.c1, self.c2, self.mutation, self.admit_copies, effort.generations)
        velocity = np.zeros((count, len(a.n_min), 2))
        repository = new_repository(2 * count, count + 1)
        size = 0

        def advance(first: int, last: int) -> np.ndarray:
            nonlocal size
            size = _generations(a, pool, velocity, repository, size, generator, rules, first, last)
            return repository.rows[:size]

        return advance
