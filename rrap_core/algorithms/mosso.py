"""Multi-objective simplified swarm optimization (section 3). Three factors give its eight versions."""

from dataclasses import KW_ONLY, dataclass
from typing import NamedTuple

import numpy as np

from rrap_core._plumbing.compiled import lean
from rrap_core._plumbing.errors import InputError
from rrap_core.algorithms.generator import Generator, below, uniform
from rrap_core.algorithms.heuristic import Advance, Heuristic
from rrap_core.algorithms.pool import (
    FRESH,
    Pool,
    copy_solution,
    dominates,
    draw_solution,
    score,
    take_variable,
)
from rrap_core.algorithms.repository import Repository, new_repository, offer, truncate
from rrap_core.algorithms.sso import check_steps, step_function
from rrap_core.model.algorithm import Effort
from rrap_core.model.arrays import Arrays

VERSIONS = tuple(f"{number:03b}" for number in range(8))  # Table 4
FACTORS = {  # Table 3: levels 0 and 1
    1: ("compulsory replacement", "survival of the fittest"),
    2: ("all-variable update", "one-variable update"),
    3: ("with pBest", "without pBest"),
}


class _Rules(NamedTuple):
    population: int
    keep_fittest: bool
    one_variable: bool
    with_pbest: bool
    adaptive_cg: bool
    admit_copies: bool
    strict_neighbours: bool
    cp: float
    cw: float


@lean
def _generations(
    a: Arrays,
    pool: Pool,
    repository: Repository,
    size: int,
    generator: Generator,
    rules: _Rules,
    first: int,
    last: int,
) -> int:
    count, length = rules.population, len(a.alpha)
    spare = 2 * count  # a row for the candidate, after the solutions and their pBests
    most_risk = 1.0 - a.admit_reliability if a.admit_reliability > 0 else np.inf
    for generation in range(first, last + 1):
        constant_cg = 0.5 if rules.with_pbest else 0.7  # section 4
        steps = 0.8 * (size / count) ** (1 / 3) if rules.adaptive_cg else constant_cg, rules.cp, rules.cw
        for own in range(count):
            pbest = count + own if rules.with_pbest else own
            new = spare if rules.keep_fittest and generation > 0 else own  # factor 1
            from_gbest = 0
            if generation == 0:  # STEP 0
                draw_solution(a, pool, generator, new)
            else:  # STEP 1
                gbest = repository.rows[below(generator, size)] if size else FRESH
                only = below(generator, length) if rules.one_variable else -1
                for j in range(length):
                    source = own
                    if not rules.one_variable or j == only:  # factor 2
                        source = step_function(uniform(generator), steps, gbest, pbest, own)  # Eq. 16
                    take_variable(a, pool, generator, new, j, source)
                    from_gbest += (source == gbest) & (size > 0)
                if from_gbest == length:  # a copy of gBest, as a third of all candidates are
                    pool.risk[new], pool.cost[new] = pool.risk[gbest], pool.cost[gbest]
                else:
                    score(a, pool, new)
            if new != own and not dominates(pool, own, new):
                copy_solution(pool, own, new)
            if rules.with_pbest:  # factor 3, STEP 2
                if generation > 0 and dominates(pool, pbest, new):
                    continue
                copy_solution(pool, pbest, new)
            if from_gbest == length and not rules.admit_copies:
                continue
            if pool.risk[new] <= most_risk and pool.cost[new] <= a.admit_cost:  # STEP 3, Eq. 17
                size = offer(repository, size, pool, new, rules.admit_copies)  # STEP 4
        size = truncate(repository, size, count, rules.strict_neighbours)  # STEP 6, Eq. 13
    return size


@dataclass(frozen=True)
class MOSSO(Heuristic):
    """`version` gives the levels of the three factors, from "000" to "111". The rest are readings."""

    version: str = "001"
    _: KW_ONLY
    adaptive_cg: bool = True  # False: section 4's constants in place of Eq. 16's cube root
    admit_copies: bool = False  # True: a candidate with a member's objectives joins the repository
    strict_neighbours: bool = False  # True: Eq. 13's neighbours must differ in value
    cp: float = 0.75
    cw: float = 0.9

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.version not in VERSIONS:
            raise InputError(
                f"MOSSO's version is three binary digits as text, like '001', not {self.version!r}"
            )
        check_steps(cp=self.cp, cw=self.cw)

    @property
    def name(self) -> str:
        return self._name_with_options(f"MOSSO-{self.version}")

    def _prepare(self, a: Arrays, pool: Pool, generator: Generator, effort: Effort) -> Advance:
        count = effort.population
        keep_fittest, one_variable, no_pbest = (level == "1" for level in self.version)
        readings = self.adaptive_cg, self.admit_copies, self.strict_neighbours
        rules = _Rules(count, keep_fittest, one_variable, not no_pbest, *readings, self.cp, self.cw)
        repository, size = new_repository(2 * count + 1, 2 * count), 0

        def advance(first: int, last: int) -> np.ndarray:
            nonlocal size
            size = _generations(a, pool, repository, size, generator, rules, first, last)
            return repository.rows[:size]

        return advance
