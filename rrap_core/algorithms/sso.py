"""Simplified swarm optimization for the single-objective RRAP (section 2.3)."""

from dataclasses import dataclass

import numpy as np

from rrap_core._plumbing.compiled import inline, lean
from rrap_core.algorithms.generator import Generator, uniform
from rrap_core.algorithms.heuristic import Advance, Heuristic
from rrap_core.algorithms.pool import FRESH, Pool, copy_solution, draw_solution, score, take_variable
from rrap_core.errors import InputError
from rrap_core.model.algorithm import Effort
from rrap_core.model.arrays import Arrays

Steps = tuple[float, float, float]  # C_g, C_p, C_w


def check_steps(**steps: float) -> None:
    if sorted(steps.values()) != list(steps.values()):
        given = ", ".join(f"{name} = {value}" for name, value in steps.items())
        raise InputError(f"the steps must satisfy {' <= '.join(steps)}, but {given}")


@inline
def step_function(rho: float, steps: Steps, gbest: int, pbest: int, own: int) -> int:
    """Eqs. 10 and 16: the row that a variable is taken from."""
    cg, cp, cw = steps
    source = own if rho < cw else FRESH  # last case first, which compiles to code without a branch
    source = pbest if rho < cp else source
    return gbest if rho < cg else source


@lean
def _generations(
    a: Arrays, pool: Pool, generator: Generator, steps: Steps, count: int, first: int, last: int
) -> None:
    gbest = 2 * count  # after the solutions and their pBests
    for generation in range(first, last + 1):
        for own in range(count):
            pbest = count + own
            if generation == 0:  # STEP S0
                draw_solution(a, pool, generator, own)
            else:  # STEP S1
                for j in range(len(a.n_min)):
                    source = step_function(uniform(generator), steps, gbest, pbest, own)
                    take_variable(a, pool, generator, own, j, source)
                score(a, pool, own)
            if generation == 0 or pool.risk[own] < pool.risk[pbest]:  # Eq. 11
                copy_solution(pool, pbest, own)
                is_first = generation == 0 and own == 0
                if is_first or pool.risk[own] < pool.risk[gbest]:  # Eq. 12
                    copy_solution(pool, gbest, own)


@dataclass(frozen=True, kw_only=True)
class SSO(Heuristic):
    """Simplified swarm optimization. It maximises the F_R of Eq. 14, and ends with one design: gBest.

    Parameters
    ----------
    cg, cp, cw : float
        The steps of Eq. 10. A variable is copied from gBest with chance cg and from pBest with chance
        cp - cg, is kept with chance cw - cp, and is otherwise drawn afresh.
    capped_penalty, floor_on_units : bool
        Readings that the paper's algorithms share: see docs/readings.md.
    """

    _stem = "SSO"
    cg: float = 0.5
    cp: float = 0.75
    cw: float = 0.9

    def __post_init__(self) -> None:
        super().__post_init__()
        check_steps(cg=self.cg, cp=self.cp, cw=self.cw)

    def _prepare(self, a: Arrays, pool: Pool, generator: Generator, effort: Effort) -> Advance:
        steps = (self.cg, self.cp, self.cw)
        gbest = 2 * effort.population

        def advance(first: int, last: int) -> np.ndarray:
            _generations(a, pool, generator, steps, effort.population, first, last)
            return np.array([gbest])

        return advance
