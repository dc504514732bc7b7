"""NSGA-II as section 2.5 describes it: random parents, one-cut crossover, one-variable mutation, Eq. 13."""

from dataclasses import dataclass, replace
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
ROUNDING = 1e-9  # 0.29 * 100 falls just short of 29


class _Rules(NamedTuple):
    crossed: int  # children per generation that come from crossover
    copies_last: bool
    reliable_cut: bool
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
    """Merge two sorted stretches of rows, without a branch on their values."""
    left = start
    right = middle
    while left < middle and right < stop:
        one = np.uint64(source[np.uint64(left)])
        other = np.uint64(source[np.uint64(right)])
        wins_tie = (pool.cost[other] == pool.cost[one]) & (pool.risk[other] < pool.risk[one])
        other_first = (pool.cost[other] < pool.cost[one]) | wins_tie
        target[np.uint64(left + right - middle)] = other if other_first else one
        left += 1 - other_first
        right += other_first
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
def _rank(pool: Pool, ranking: _Ranking, size: int, copies_last: bool) -> None:
    """STEP G2. In order of cost, a solution joins the first rank whose least risk is above its own."""
    rows = ranking.rows
    least_risk = ranking.work  # of each rank so far
    ranks = 0
    for i in range(size):
        risk = pool.risk[rows[i]]
        is_copy = (i > 0) & (risk == pool.risk[rows[i - 1]]) & (pool.cost[rows[i]] == pool.cost[rows[i - 1]])
        joins = count_at_most(least_risk, ranks, risk) - is_copy
        least_risk[joins] = risk
        ranks = max(ranks, joins + 1)
        ranking.rank[i] = size - 1 if is_copy & copies_last else joins


@lean
def _rate(ranking: _Ranking, size: int, generator: Generator, rules: _Rules, is_front: bool) -> None:
    """The merit of each member of the rank that is cut. The copies are no front, and have no crowding."""
    merit = ranking.merit
    if rules.random_cut:
        for i in range(size):
            merit[i] = uniform(generator)
    elif rules.reliable_cut or not is_front:
        for i in range(size):
            merit[i] = 1.0 - ranking.risk[i]  # F_R
    else:
        crowding_squared(ranking.risk, ranking.cost, size, rules.strict_neighbours, merit)  # Eq. 13
        if not rules.keep_cheap_end:
            merit[0] = 0.0
        if not rules.keep_reliable_end:
            merit[size - 1] = 0.0


@lean
def _select(pool: Pool, ranking: _Ranking, generator: Generator, count: int, rules: _Rules) -> None:
    """STEP G3: move the `count` survivors to the start of the rows, still in order."""
    rows = ranking.rows
    rank = ranking.rank
    tally = ranking.spare
    tally[:] = 0
    for i in range(2 * count):
        tally[rank[i]] += 1
    cut = 0  # the last rank that has a survivor
    total = tally[0]
    while total < count:
        cut += 1
        total += tally[cut]

    places = ranking.spare  # of that rank's members; the tally's room is free again
    size = 0
    for i in range(2 * count):
        places[size] = i
        ranking.risk[size] = pool.risk[rows[i]]
        ranking.cost[size] = pool.cost[rows[i]]
        size += rank[i] == cut
    if total > count:
        _rate(ranking, size, generator, rules, cut < 2 * count - 1)
        mark_smallest(ranking.merit, size, total - count, ranking.work)
        for i in range(size):
            rank[places[i]] += ranking.merit[i] == DISCARD

    kept = 0
    for i in range(2 * count):
        survives = rank[i] <= cut
        rows[kept], rows[i] = rows[i], rows[kept]
        rank[kept] = rank[i]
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
    rows = ranking.rows
    count = len(rows) // 2
    variables = len(a.n_min)
    for generation in range(first, last + 1):
        if generation == 0:  # STEP G0
            for i in range(count):
                draw_solution(a, pool, generator, rows[i])
            _sort(pool, rows, ranking.spare, 0, count)
            _rank(pool, ranking, count, rules.copies_last)
            continue
        for i in range(count):  # STEP G1
            child = rows[count + i]
            mother = rows[below(generator, count)]
            if i < rules.crossed:
                father = rows[below(generator, count)]
                cut = 1 + below(generator, variables - 1)
                for j in range(variables):
                    take_variable(a, pool, generator, child, j, mother if j < cut else father)
            else:
                for j in range(variables):
                    take_variable(a, pool, generator, child, j, mother)
                take_variable(a, pool, generator, child, below(generator, variables), FRESH)
            score(a, pool, child)
        _sort(pool, rows, ranking.spare, count, 2 * count)
        _rank(pool, ranking, 2 * count, rules.copies_last)
        _select(pool, ranking, generator, count, rules)


@dataclass(frozen=True, kw_only=True)
class NSGA2(Heuristic):
    """The paper's NSGA-II, a genetic algorithm.

    Parameters
    ----------
    crossover : float
        The share of each generation's children that comes from crossover. The rest are mutants.
    copies_last : bool
        True ranks a copy of another solution last, so that the population holds distinct designs.
    reliable_cut : bool
        True keeps the most reliable of the rank that fits only in part, and ignores crowding.
        With `copies_last`, this is NSGA-II as Table 5 seems to have run it: see docs/readings.md.
    strict_neighbours : bool
        True makes Eq. 13's neighbours differ in value.
    random_cut : bool
        True cuts the rank that fits only in part at random, and not by crowding.
    protected_ends : {"both", "reliable", "neither"}
        The ends of a rank whose distance counts as infinite. Eq. 13 does not define them.
    capped_penalty, floor_on_units : bool
        Readings that the paper's algorithms share: see docs/readings.md.

    Examples
    --------
    >>> rr.NSGA2(copies_last=True, reliable_cut=True).name
    'NSGA-II-table5'
    """

    _stem = "NSGA-II"
    crossover: float = 0.6
    copies_last: bool = False
    reliable_cut: bool = False
    strict_neighbours: bool = False
    random_cut: bool = False
    protected_ends: str = "both"

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.protected_ends not in PROTECTED_ENDS:
            raise InputError(unknown("protected_ends", self.protected_ends, PROTECTED_ENDS))
        if self.random_cut and self.reliable_cut:
            raise InputError(
                "NSGA-II cuts its last rank in one way: give random_cut or reliable_cut, not both"
            )

    @property
    def name(self) -> str:
        if self.copies_last and self.reliable_cut:
            others = replace(self, copies_last=False, reliable_cut=False)
            return others._name_with_options("NSGA-II-table5")
        return super().name

    def _prepare(self, a: Arrays, pool: Pool, generator: Generator, effort: Effort) -> Advance:
        count = effort.population
        rows, rank, spare = (np.arange(2 * count, dtype=np.int64) for _ in range(3))
        ranking = _Ranking(rows, rank, spare, *(np.zeros(2 * count) for _ in range(4)))
        rules = _Rules(
            crossed=int(self.crossover * count + ROUNDING),
            copies_last=self.copies_last,
            reliable_cut=self.reliable_cut,
            random_cut=self.random_cut,
            strict_neighbours=self.strict_neighbours,
            keep_cheap_end=self.protected_ends == "both",
            keep_reliable_end=self.protected_ends != "neither",
        )

        def advance(first: int, last: int) -> np.ndarray:
            _generations(a, pool, ranking, generator, rules, first, last)
            return rows[:count][rank[:count] == 0]  # STEP G4

        return advance
