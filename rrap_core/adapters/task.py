"""What a user's own algorithm is given: the bounds, a generator, and an evaluator that counts."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from rrap_core._plumbing.arrays import Floats, Ints
from rrap_core._plumbing.errors import InputError
from rrap_core.model.algorithm import Effort
from rrap_core.model.problem import Problem


class Scores(NamedTuple):
    """The measures of designs: a value for each row evaluated, or plain numbers for a single design."""

    reliability: Floats
    unreliability: Floats
    cost: Floats
    volume: Floats
    weight: Floats
    feasible: NDArray[np.bool_]


class Task:
    """What a function gets: the bounds, a seeded generator `rng`, and an `evaluate` that counts."""

    def __init__(self, problem: Problem, effort: Effort, stream: int) -> None:
        a = problem._arrays
        self.n_min, self.n_max = a.n_min.copy(), a.n_max.copy()
        self.r_min, self.r_max = a.r_min.copy(), a.r_max.copy()
        self.problem, self.population, self.generations = problem, effort.population, effort.generations
        self.rng = np.random.default_rng(stream)
        self._effort, self._used = effort, 0

    @property
    def budget(self) -> int:
        """The evaluations that a run may make: as many as ours."""
        return self._effort.population * (self._effort.generations + 1)

    @property
    def remaining(self) -> int:
        return self.budget - self._used

    def evaluate(self, n: ArrayLike, r: ArrayLike) -> Scores:
        """Measure one design, or a row of n and of r for each of many. Each counts against the budget."""
        self._effort.checkpoint()
        units, quality = checked_designs(self.problem, n, r, "evaluate")
        if len(units) > self.remaining:
            raise InputError(
                f"evaluate: the budget of {self.budget} evaluations is exceeded, with {len(units)} asked "
                f"for and {self.remaining} left. Stop when task.remaining runs out"
            )
        self._used += len(units)
        values, feasible = self.problem._measure(units, quality)
        single = np.ndim(n) == 1 and len(units) == 1
        return Scores._make([*values[0], feasible[0]] if single else [*values.T, feasible])


def checked_designs(problem: Problem, n: Any, r: Any, source: str) -> tuple[Ints, Floats]:
    """n and r as the kernels take them. Those trust their input, so every value is checked here."""
    a, size = problem._arrays, len(problem.names)
    try:
        units, quality = np.array(n, float, ndmin=2), np.array(r, float, ndmin=2)
    except (TypeError, ValueError, OverflowError) as error:
        raise InputError(f"{source}: n and r must be arrays of numbers ({error})") from error
    if units.size == quality.size == 0:
        units = quality = np.empty((0, size))
    if units.shape != quality.shape or units.shape[1:] != (size,):
        shapes = f"{np.shape(n)} and {np.shape(r)}"
        raise InputError(
            f"{source}: n and r need a row of {size} values for each design, not shapes {shapes}"
        )
    for what, values, low, high, whole in (
        ("n", units, a.n_min, a.n_max, units == np.rint(units)),
        ("r", quality, a.r_min, a.r_max, True),
    ):
        good = (low <= values) & (values <= high) & whole
        if not good.all():
            row, j = np.argwhere(~good)[0]
            raise InputError(
                f"{source}: {what} of {problem.names[j]!r} must be a {'whole ' * (what == 'n')}number from "
                f"{low[j]} to {high[j]}, not {values[row, j]} (row {row})"
            )
    return units.astype(np.int64), quality
