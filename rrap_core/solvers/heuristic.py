"""What the paper's algorithms share: two readings, their checks, and the loop over generations."""

import dataclasses
from abc import abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from numbers import Real

import numpy as np

from rrap_core.model.errors import InputError
from rrap_core.model.laws import Arrays, Ints
from rrap_core.model.problem import Problem
from rrap_core.solvers.base import Algorithm, Effort, Outcome
from rrap_core.solvers.generator import Generator, new_generator
from rrap_core.solvers.pool import VARIABLE, Pool, designs_in, new_pool

MOST_BYTES = 4 * 2**30  # for one run
SPELL = 5_000_000  # variables and diagram nodes per call of a kernel: Ctrl-C waits for no more than that
ROWS_PER_SOLUTION = 4  # itself, its pBest or child, and two places in a repository before truncation

# Runs generations first..last, 0 being the random start, and gives the pool's rows that hold the result.
Advance = Callable[[int, int], Ints]


@dataclass(frozen=True, kw_only=True)
class Heuristic(Algorithm):
    capped_penalty: bool = True  # False: Eqs. 14 and 15 as printed, which also reward slack
    floor_on_units: bool = False  # True: the reliability limit bounds every r as well, as section 4 words it

    def __post_init__(self) -> None:
        for option in dataclasses.fields(self):
            value = getattr(self, option.name)
            if option.type is bool:
                if not isinstance(value, bool | np.bool_):
                    raise InputError(f"{option.name} must be True or False, not {value!r}")
                object.__setattr__(self, option.name, bool(value))
            elif option.type is float:
                most = option.metadata.get("most", 1)
                if isinstance(value, bool) or not isinstance(value, Real) or not 0 <= float(value) <= most:
                    raise InputError(f"{option.name} must be a number from 0 to {most}, not {value!r}")
                object.__setattr__(self, option.name, float(value))

    @abstractmethod
    def _prepare(self, a: Arrays, pool: Pool, generator: Generator, effort: Effort) -> Advance:
        """Set up the state of one run."""

    def check(self, problem: Problem, effort: Effort) -> None:
        per_solution = (ROWS_PER_SOLUTION + 1) * (len(problem.names) * VARIABLE.itemsize + 48)
        needed = effort.population * (per_solution + 32 * len(problem.names) * len(effort.record))
        if needed > MOST_BYTES:
            raise InputError(
                f"a population of {effort.population:,} would need about {needed / 2**30:,.0f} GB of memory "
                f"for one run; the limit is {MOST_BYTES // 2**30} GB"
            )

    def search(self, problem: Problem, effort: Effort, stream: int) -> Outcome:
        self.check(problem, effort)
        a = problem._arrays
        if self.floor_on_units:
            a = a._replace(r_min=np.clip(a.min_reliability, a.r_min, a.r_max))
        pool = new_pool(a, ROWS_PER_SOLUTION * effort.population + 1, self.capped_penalty)
        advance = self._prepare(a, pool, new_generator(stream), effort)

        spell = max(1, SPELL // (effort.population * (len(a.alpha) + len(a.nodes))))
        history, first = {}, 0
        for stop in sorted({g for g in effort.record if 0 <= g < effort.generations} | {effort.generations}):
            while first <= stop:
                effort.checkpoint()
                last = min(stop, first + spell - 1)
                rows, first = advance(first, last), last + 1
            if stop in effort.record:
                history[stop] = designs_in(pool, rows)
        return Outcome(*designs_in(pool, rows), history=history)
