"""NSGA-II as section 2.5 describes it: random parents, one-cut crossover, one-variable mutation, Eq. 13."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from rrap_core._plumbing.arrays import Floats, Ints
from rrap_core._plumbing.compiled import inline, lean
from rrap_core.algorithms.crowding import DISCARD, crowding_squared, mark_smallest
from rrap_core.algorithms.generator import Generator, below, uniform
from rrap_core.algorithms.heuristic import Advance, Heuristic
from rrap_core.algorithms.pool import FRESH, Pool, draw_solution, score, take_variable
from rrap_core.algorithms.repository import count_at_most
from rrap_core.errors import InputError, unknown
from rrap_core.model.algorithm import Effort
from rrap_core.model.arrays import Arrays

PROTECTED_ENDS = ("both", "reliable", "neither")


class _Rules(NamedTuple):
    crossed: int  # children per generation that come from crossover
    random_cut: bool
    strict_neighbours: bool
    keep_cheap_end: bool
    keep_reliable_end: bool


class _Ranking(NamedTuple):
    """Parents and children, 2 N_sol in all."""

    rows: Ints  # between generations: the parents by rising cost, then the rows that are free
    rank: Ints  # of each place in `rows`
    spare: Ints  # the rest is room to work in
    risk: Floats
    cost: Floats
    merit: Floats
    work: Floats


@inline
def _merge(pool: Pool, source: Ints, target: Ints, start: int, middle: int, stop: int) -> None:
    left, right = start, middle
    while left < middle and right < stop:
        one, other = np.uint64(source[np.uint64(left)]), np.uint64(source[np.uint64(right)])
        tie = (pool.cost[other] == pool.cost[one]) & (pool.risk[other] < pool.risk[one])
        swap = (pool.cost[other] < pool.cost[one]) | tie
        target[np.uint64(left + right - middle)] = other if swap else one
        left, right = left + 1 - swap, right + swap
    for i in range(left, middle):
        target[i + right - middle] = source[i]
    for i in range(right, stop):
        target[i] = source[i]


@lean
def _sort(pool: Pool, rows: Ints, spare: Ints, done: int, size: int) -> None:
    """Merge sort by cost, then risk, of which the first `done` rows are in order already."""
    width = 1
    while width < size - done:
        for start in range(done, size, 2 * width):
            _merge(pool, rows, spare, start, min(start + width, size), min(start + 2 * width, size))
        for i in range(done, size):
            rows[i] = spare[i]
        width *= 2
    _merge(pool, rows, spare, 0, done, size)
    for i in range(size):
        rows[i] = spare[i]


@lean
def _rank(pool: Pool, ranking: _Ranking, size: int) -> None:
    """STEP G2. In order of cost, a solution joins the first rank whose least risk is above its own."""
    rows, rank, least_risk, ranks = ranking.rows, ranking.rank, ranking.work, 0
    for i in range(size):
        risk = pool.risk[rows[i]]
        copy = (i > 0) & (risk == pool.risk[rows[i - 1]]) & (pool.cost[rows[i]] == pool.cost[rows[i - 1]])
        joins = count_at_most(least_risk, ranks, risk) - copy
        rank[i], least_risk[joins], ranks = joins, risk, max(ranks, joins + 1)


@lean
def _select(pool: Pool, ranking: _Ranking, generator: Generator, count: int, rules: _Rules) -> None:
    """STEP G3: move the `count` survivors to the start of the rows, still in order."""
    rows, rank, tally, risk, cost, merit, work = ranking
    tally[:] = 0
    for i in range(2 * count):
        tally[rank[i]] += 1
    cut, total = 0, tally[0]
    while total < count:
        cut += 1
        total += tally[cut]

    size, places = 0, tally  # of the rank that is cut; the tally's room is free again
    for i in range(2 * count):
        places[size], risk[size], cost[size] = i, pool.risk[rows[i]], pool.cost[rows[i]]
        size += rank[i] == cut
    if total > count:
        if rules.random_cut:
            for i in range(size):
                merit[i] = uniform(generator)
        else:
            crowding_squared(risk, cost, size, rules.strict_neighbours, merit)  # Eq. 13
            merit[0] = merit[0] if rules.keep_cheap_end else 0.0
            merit[size - 1] = merit[size - 1] if rules.keep_reliable_end else 0.0
        mark_smallest(merit, size, total - count, work)
        for i in range(size):
            rank[places[i]] += merit[i] == DISCARD

    kept = 0
    for i in range(2 * count):
        survives = rank[i] <= cut
        rows[kept], rows[i], rank[kept] = rows[i], rows[kept], rank[i]
        kept += survives


@lean
def _generations(
    a: Arrays,
    pool: Pool,
    ranking: _Ranking,
    generator: Generator,
    rules: _Rules,
    first: int,
    last: int,
) -> None:
    rows, count, length = ranking.rows, len(ranking.rows) // 2, len(a.n_min)
    for generation in range(first, last + 1):
        if generation == 0:  # STEP G0
            for i in range(count):
                draw_solution(a, pool, generator, rows[i])
            _sort(pool, rows, ranking.spare, 0, count)
            _rank(pool, ranking, count)
            continue
        for i in range(count):  # STEP G1
            child, mother = rows[count + i], rows[below(generator, count)]
            if i < rules.crossed:
                father, cut = rows[below(generator, count)], 1 + below(generator, length - 1)
                for j in range(length):
                    take_variable(a, pool, generator, child, j, mother if j < cut else father)
            else:
                for j in range(length):
                    take_variable(a, pool, generator, child, j, mother)
                take_variable(a, pool, generator, child, below(generator, length), FRESH)
            score(a, pool, child)
        _sort(pool, rows, ranking.spare, count, 2 * count)
        _rank(pool, ranking, 2 * count)
        _select(pool, ranking, generator, count, rules)


@dataclass(frozen=True, kw_only=True)
class NSGA2(Heuristic):
    """The paper's NSGA-II, a genetic algorithm.

    Parameters
    ----------
    crossover : float
        The share of each generation's children that comes from crossover. The rest are mutants.
    strict_neighbours : bool
        True makes Eq. 13's neighbours differ in value.
    random_cut : bool
        True cuts the rank that fits only in part at random, and not by crowding.
    protected_ends : {"both", "reliable", "neither"}
        The ends of a rank whose distance counts as infinite. Eq. 13 does not define them.
    capped_penalty, floor_on_units : bool
        Readings that the paper's algorithms share: see docs/readings.md.
    """

    _stem = "NSGA-II"
    crossover: float = 0.6
    strict_neighbours: bool = False
    random_cut: bool = False
    protected_ends: str = "both"

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.protected_ends not in PROTECTED_ENDS:
            raise InputError(unknown("protected_ends", self.protected_ends, PROTECTED_ENDS))

    def _prepare(self, a: Arrays, pool: Pool, generator: Generator, effort: Effort) -> Advance:
        count = effort.population
        rows, rank, spare = (np.arange(2 * count, dtype=np.int64) for _ in range(3))
        ranking = _Ranking(rows, rank, spare, *(np.zeros(2 * count) for _ in range(4)))
        ends = self.protected_ends == "both", self.protected_ends != "neither"
        rules = _Rules(int(self.crossover * count + 1e-9), self.random_cut, self.strict_neighbours, *ends)

        def advance(first: int, last: int) -> np.ndarray:
            _generations(a, pool, ranking, generator, rules, first, last)
            return rows[:count][rank[:count] == 0]  # STEP G4

        return advance
