"""What the paper's algorithms share: two readings, their checks, and the loop over generations."""

import dataclasses
from abc import abstractmethod
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from rrap_core._plumbing.arrays import Ints
from rrap_core._plumbing.checks import flag, within
from rrap_core.algorithms.generator import Generator, new_generator
from rrap_core.algorithms.pool import VARIABLE, Pool, designs_in, new_pool
from rrap_core.errors import InputError
from rrap_core.model.algorithm import Algorithm, Effort, Outcome
from rrap_core.model.arrays import Arrays
from rrap_core.model.problem import Problem

MOST_BYTES = 4 * 2**30  # for one run
BATCH = 5_000_000  # variables and diagram nodes per call of a kernel: Ctrl-C waits for no more than that
ROWS_PER_SOLUTION = 4  # itself, its pBest or child, and two places in a repository before truncation
ROW_BYTES = 48  # of a row's objectives and its place in a repository
HISTORY_BYTES = 32  # of a variable in a recorded generation

# Runs generations first..last, 0 being the random start, and gives the pool's rows that hold the result.
Advance = Callable[[int, int], Ints]


@dataclass(frozen=True, kw_only=True)
class Heuristic(Algorithm):
    _stem = ""  # its name, before any options
    capped_penalty: bool = True  # False: Eqs. 14 and 15 as printed, which also reward slack
    floor_on_units: bool = False  # True: the reliability limit bounds every r as well, as section 4 words it

    def __post_init__(self) -> None:
        for option in dataclasses.fields(self):
            value = getattr(self, option.name)
            if option.type is bool:
                object.__setattr__(self, option.name, flag(option.name, value))
            elif option.type is float:
                most = option.metadata.get("most", 1)
                object.__setattr__(self, option.name, within(option.name, value, most))

    @property
    def name(self) -> str:
        return self._name_with_options(self._stem)

    @abstractmethod
    def _prepare(self, a: Arrays, pool: Pool, generator: Generator, effort: Effort) -> Advance:
        """Set up the state of one run."""

    def check(self, problem: Problem, effort: Effort) -> None:
        variables = len(problem.names)
        in_pool = (ROWS_PER_SOLUTION + 1) * (variables * VARIABLE.itemsize + ROW_BYTES)
        in_history = len(effort.record) * variables * HISTORY_BYTES
        needed = effort.population * (in_pool + in_history)
        if needed > MOST_BYTES:
            raise InputError(
                f"a population of {effort.population:,} would need about {needed / 2**30:,.0f} GB of memory "
                f"for one run; the limit is {MOST_BYTES // 2**30} GB"
            )

    def search(self, problem: Problem, effort: Effort, stream: int) -> Outcome:
        self.check(problem, effort)
        a = problem.arrays
        if self.floor_on_units:
            a = a._replace(r_min=np.clip(a.min_reliability, a.r_min, a.r_max))
        pool = new_pool(a, ROWS_PER_SOLUTION * effort.population + 1, self.capped_penalty)
        advance = self._prepare(a, pool, new_generator(stream), effort)

        batch = max(1, BATCH // (effort.population * (len(a.n_min) + len(a.nodes))))
        stops = {g for g in effort.record if 0 <= g < effort.generations} | {effort.generations}
        history = {}
        first = 0
        for stop in sorted(stops):
            while first <= stop:
                effort.checkpoint()
                last = min(stop, first + batch - 1)
                rows = advance(first, last)
                first = last + 1
            if stop in effort.record:
                history[stop] = designs_in(pool, rows)
        return Outcome(*designs_in(pool, rows), history=history)
