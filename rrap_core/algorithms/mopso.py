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
def _fly(generator: Generator, rules: _Rules, speed: float, to_pbest: float, to_gbest: float) -> float:
    """Eqs. 18 and 20."""
    pull = rules.c1 * uniform(generator) * to_pbest + rules.c2 * uniform(generator) * to_gbest
    return min(max(rules.inertia * speed + pull, -TOP_SPEED), TOP_SPEED)


@inline
def _place(a: Arrays, pool: Pool, row: int, j: int) -> None:
    """Eqs. 19 and 21. n moves as a real number, and is rounded only to be evaluated."""
    x = pool.variables[row, j]
    n, r = min(max(x.n, a.n_min[j]), a.n_max[j]), min(max(x.r, a.r_min[j]), a.r_max[j])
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
    risk, cost, cell = repository.risk, repository.cost, repository.work
    per_risk = DIVISIONS * (1 - 1e-9) / max(risk[0] - risk[size - 1], 1e-300)
    per_cost = DIVISIONS * (1 - 1e-9) / max(cost[size - 1] - cost[0], 1e-300)
    most_risk, least_cost = risk[0], cost[0]
    for i in range(size):  # both coordinates only grow along the front, so their sum names the cell
        cell[i] = np.floor((most_risk - risk[i]) * per_risk) + np.floor((cost[i] - least_cost) * per_cost)
    remembered = repository.distance  # MOPSO has no distances, so this holds the last count, to start from
    most = min(int(remembered[0]), size - 1)
    while _holds_more_than(most, cell, size):
        most += 1
    while not _holds_more_than(most - 1, cell, size):
        most -= 1
    start, remembered[0] = 0, most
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
    count, length = velocity.shape[:2]
    for generation in range(first, last + 1):
        # Coello, Pulido and Lechuga (2004): a mutation's chance and reach both fade as the run goes on.
        reach = (1.0 - generation / rules.generations) ** 10 if rules.mutation else 0.0
        for own in range(count):
            pbest = count + own
            gbest = repository.rows[below(generator, size)]
            mutant = below(generator, length) if reach > 0 and uniform(generator) < reach else -1
            for j in range(length):
                x, speed = pool.variables[own, j], velocity[own, j]
                if generation == 0:  # STEP P0
                    x.n = a.n_min[j] - 0.5 + uniform(generator) * (a.n_max[j] - a.n_min[j] + 1)
                    x.r = a.r_min[j] + uniform(generator) * (a.r_max[j] - a.r_min[j])
                    speed[0], speed[1] = TOP_SPEED * _signed(generator), TOP_SPEED * _signed(generator)
                else:  # STEP P1
                    p, g = pool.variables[pbest, j], pool.variables[gbest, j]
                    speed[0] = _fly(generator, rules, speed[0], p.n - x.n, g.n - x.n)
                    speed[1] = _fly(generator, rules, speed[1], p.r - x.r, g.r - x.r)
                    x.n, x.r = x.n + speed[0], x.r + speed[1]
                    if j == mutant:
                        x.n += reach * (a.n_max[j] - a.n_min[j]) * _signed(generator)
                        x.r += reach * (a.r_max[j] - a.r_min[j]) * _signed(generator)
            for j in range(length):  # a loop of its own, so that the processor overlaps the logarithms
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
        repository, size = new_repository(2 * count, count + 1), 0

        def advance(first: int, last: int) -> np.ndarray:
            nonlocal size
            size = _generations(a, pool, velocity, repository, size, generator, rules, first, last)
            return repository.rows[:size]

        return advance
