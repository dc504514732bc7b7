"""Multi-objective simplified swarm optimization (section 3). Three factors give its eight versions.

Start at `generations`, which is the procedure of section 3.8. A solution is a row of the pool, and its two
objectives are the `risk` 1 - F_R and the `cost` F_C. `a` is the problem, as arrays. The paper's symbols are:

    X_i    the row `own`           N_sol, N_rep   `population`
    P_i    the row `pbest`         N_var          `len(a.n_min)`
    G      the row `gbest`         C_g, C_p, C_w  `steps`

Notebook 02 has the same algorithm in plain Python, and the tests hold the two to the same results.
"""

from collections.abc import Callable
from dataclasses import KW_ONLY, dataclass
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from rrap_core import _lab
from rrap_core._plumbing.arrays import Ints
from rrap_core._plumbing.compiled import inline, lean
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
from rrap_core.algorithms.sso import Steps, check_steps, step_function
from rrap_core.errors import InputError
from rrap_core.model.algorithm import Effort
from rrap_core.model.arrays import Arrays
from rrap_core.model.problem import Problem

VERSIONS = tuple(f"{number:03b}" for number in range(8))  # Table 4
FULL_CG = 0.8  # Eq. 16's C_g when the repository is full
CG_WITH_PBEST = 0.5  # section 4's constants
CG_WITHOUT_PBEST = 0.7


class Rules(NamedTuple):
    population: int
    keep_fittest: bool
    one_variable: bool
    with_pbest: bool
    adaptive_cg: bool
    admit_copies: bool
    strict_neighbours: bool
    cp: float
    cw: float


@inline
def _steps(rules: Rules, members: int) -> Steps:
    """Eq. 16's C_g, or else section 4's constant; then C_p and C_w.

    We read Eq. 16's ratio as how full the repository is: see docs/readings.md. Once it is nearly full, C_g
    passes C_p, and pBest is never copied.
    """
    if rules.adaptive_cg:
        cg = FULL_CG * (members / rules.population) ** (1 / 3)
    else:
        cg = CG_WITH_PBEST if rules.with_pbest else CG_WITHOUT_PBEST
    return cg, rules.cp, rules.cw


@inline
def _update(
    a: Arrays, pool: Pool, generator: Generator, rules: Rules, steps: Steps, rows: tuple[int, int, int, int]
) -> bool:
    """The update of Eq. 16: build and score the row `new`. True if it is a mere copy of gBest."""
    new, own, pbest, gbest = rows
    variables = len(a.n_min)
    from_gbest = 0
    only = below(generator, variables) if rules.one_variable else -1  # factor 2
    for j in range(variables):
        source = own
        if not rules.one_variable or j == only:
            source = step_function(uniform(generator), steps, gbest, pbest, own)
        take_variable(a, pool, generator, new, j, source)
        from_gbest += source == gbest
    if from_gbest == variables and gbest != FRESH:  # such copies are common, and need no evaluating
        pool.risk[new] = pool.risk[gbest]
        pool.cost[new] = pool.cost[gbest]
        return True
    score(a, pool, new)
    return False


@lean
def generations(
    a: Arrays,
    pool: Pool,
    repository: Repository,
    members: int,
    generator: Generator,
    rules: Rules,
    first: int,
    last: int,
    users_update: Any,
    users_state: Any,
) -> int:
    """Run generations `first` to `last`, and give the number of members in the repository.

    `users_update` is None, or a compiled function to call in place of Eq. 16, which is handed `users_state`.
    """
    population = rules.population  # the pool holds the solutions, then their pBests, then a candidate
    most_risk = 1.0 - a.admit_reliability if a.admit_reliability > 0 else np.inf
    for generation in range(first, last + 1):  # STEP 7
        steps = _steps(rules, members)
        fullness = members / population
        for own in range(population):  # STEP 5
            pbest = population + own if rules.with_pbest else own  # factor 3
            # Factor 1: the new solution is built over the old one, unless it must first compete with it.
            new = 2 * population if rules.keep_fittest and generation > 0 else own
            is_copy = False
            if generation == 0:  # STEP 0
                draw_solution(a, pool, generator, new)
            else:  # STEP 1. With no member to be gBest, its share of the variables is drawn afresh.
                gbest = repository.rows[below(generator, members)] if members else FRESH
                rows = (new, own, pbest, gbest)
                if users_update is None:
                    is_copy = _update(a, pool, generator, rules, steps, rows)
                else:
                    users_update(a, pool, generator, rules, rows, fullness, generation, users_state)
            if new != own and not dominates(pool, own, new):  # survival of the fittest
                copy_solution(pool, own, new)
            if rules.with_pbest:  # STEP 2
                if generation > 0 and dominates(pool, pbest, new):
                    continue
                copy_solution(pool, pbest, new)
            if is_copy and not rules.admit_copies:
                continue
            if pool.risk[new] <= most_risk and pool.cost[new] <= a.admit_cost:  # STEP 3, Eq. 17
                members = offer(repository, members, pool, new, rules.admit_copies)  # STEP 4
        members = truncate(repository, members, population, rules.strict_neighbours)  # STEP 6, Eq. 13
    return members


@dataclass(frozen=True)
class MOSSO(Heuristic):
    """Multi-objective simplified swarm optimization, the algorithm that the paper proposes.

    Parameters
    ----------
    version : str
        A digit for each factor of Table 3. 1 means, in turn: survival of the fittest in place of compulsory
        replacement, the one-variable update in place of the all-variable, and no pBest.
    cp, cw : float
        C_p and C_w of Eq. 16.
    adaptive_cg : bool
        False takes section 4's constants for C_g, in place of Eq. 16's cube root.
    admit_copies : bool
        True lets a candidate with a member's objectives join the repository.
    strict_neighbours : bool
        True makes Eq. 13's neighbours differ in value.
    update : function, optional
        A rule of your own in place of Eq. 16, and so of `cp`, `cw` and `adaptive_cg`. `update(v, rng)` gives
        one variable's new (n, r), from the pairs `v.own`, `v.pbest` and `v.gbest`, the bounds `v.n_min`,
        `v.n_max`, `v.r_min` and `v.r_max`, and `v.fullness` and `v.progress`, which run from 0 to 1. `rng` is
        a NumPy generator. Further arguments take their defaults, or values from `functools.partial`. Numba
        compiles the rule, and its runs are never stored.
    capped_penalty, floor_on_units : bool
        Readings that the paper's algorithms share: see docs/readings.md.

    Examples
    --------
    >>> rr.MOSSO("101", cw=0.95).name
    'MOSSO-101(cw=0.95)'
    """

    version: str = "001"
    _: KW_ONLY
    adaptive_cg: bool = True
    admit_copies: bool = False
    strict_neighbours: bool = False
    cp: float = 0.75
    cw: float = 0.9
    update: Callable[..., tuple[float, float]] | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.version not in VERSIONS:
            raise InputError(
                f"MOSSO's version is three binary digits as text, like '001', not {self.version!r}"
            )
        check_steps(cp=self.cp, cw=self.cw)
        if self.update is not None:
            _lab.check_update(self.update, self.version)

    @property
    def name(self) -> str:
        return self._name_with_options(f"MOSSO-{self.version}")

    def parameters(self) -> dict[str, Any]:
        return super().parameters() | {"update": None if self.update is None else _rule_name(self.update)}

    def code_key(self) -> str | None:
        return None if self.update else super().code_key()

    def check(self, problem: Problem, effort: Effort) -> None:
        super().check(problem, effort)
        if self.update:
            _lab.compiled_update(self.update)

    def _prepare(self, a: Arrays, pool: Pool, generator: Generator, effort: Effort) -> Advance:
        rules = Rules(
            population=effort.population,
            keep_fittest=self.version[0] == "1",
            one_variable=self.version[1] == "1",
            with_pbest=self.version[2] == "0",
            adaptive_cg=self.adaptive_cg,
            admit_copies=self.admit_copies,
            strict_neighbours=self.strict_neighbours,
            cp=self.cp,
            cw=self.cw,
        )
        repository = new_repository(2 * effort.population + 1, 2 * effort.population)
        members = 0
        loop: Callable[..., int]
        if self.update is None:
            loop = partial(generations, users_update=None, users_state=None)
        else:
            loop = _lab.loop_with_update(self.update, generator, effort)

        def advance(first: int, last: int) -> Ints:
            nonlocal members
            members = loop(a, pool, repository, members, generator, rules, first, last)
            return repository.rows[:members]

        return advance


def _rule_name(update: Any) -> str:
    """The function's name, with the keywords that `partial` gave it."""
    if not isinstance(update, partial):
        return update.__name__
    keywords = ", ".join(f"{key}={value}" for key, value in sorted(update.keywords.items()))
    return f"{update.func.__name__}({keywords})" if keywords else update.func.__name__
