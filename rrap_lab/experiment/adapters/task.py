"""What a user's own algorithm is given: the bounds, a generator, and an evaluator that counts."""

from contextlib import suppress
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from rrap_core._plumbing.arrays import Bools, Floats, Ints
from rrap_core.errors import InputError
from rrap_core.model.algorithm import Effort
from rrap_core.model.arrays import COST
from rrap_core.model.designs import STRATEGIES, parts_bought
from rrap_core.model.problem import Problem
from rrap_core.model.proposals import checked_numbers
from rrap_lab.experiment.adapters.budget import budget_of
from rrap_lab.experiment.adapters.history import History


class _Fields(NamedTuple):
    reliability: Floats
    unreliability: Floats
    cost: Floats
    volume: Floats
    weight: Floats
    feasible: Bools


class Option(NamedTuple):
    """One way to fill a subsystem. Where r is free, its figures are at the least r."""

    parts: dict[str, int]
    strategy: str
    reliability: float
    unreliability: float
    cost: float
    use: dict[str, float]


def options_of(problem: Problem, j: int) -> list[Option]:
    """Subsystem j's options, in the order of their numbers."""
    a, offer = problem.arrays, problem.offers[j]
    rows = a.first[j] + np.arange(a.n_min[j], a.n_max[j] + 1)
    use = offer.use(a.counts[rows]).tolist()
    return [
        Option(
            parts_bought(offer.subsystem, a.counts[row].tolist()),
            STRATEGIES[int(a.standby[row])],
            float(a.works[row]),
            float(a.fails[row]),
            amounts[0],
            dict(zip(problem.resources, amounts, strict=True)),
        )
        for row, amounts in zip(rows, use, strict=True)
    ]


class Scores(_Fields):
    """The measures of designs: a value for each row evaluated, or plain numbers for a single design.

    Attributes
    ----------
    reliability, unreliability, cost, volume, weight, feasible
        As in `Design`. It unpacks into these six.
    use : dict
        Each resource by its name, the problem's named ones too.
    violation
        The sum of what a design exceeds each limit by, as a share of that limit. It is 0 if it is feasible.
    """

    use: dict[str, Floats]
    _problem: Problem

    @staticmethod
    def _of(problem: Problem, values: Floats, feasible: Any) -> "Scores":
        scores = Scores._make([*values.T[:5], feasible])
        scores._problem, scores.use = problem, dict(zip(problem.resources, values.T[COST:], strict=True))
        return scores

    def _excess(self) -> Floats:
        """A column for each limit, which is above 0 where a design breaks it."""
        limits, least = self._problem.upper_limits, self._problem.min_reliability
        excess = [self.use[name] / limit - 1 for name, limit in limits.items()]
        excess += [(self.unreliability - (1.0 - least)) / least] if least else []
        shares = np.reshape(excess, (len(excess), *np.shape(self.feasible)))
        return np.where(self.feasible, np.minimum(shares, 0.0), shares).T  # our tolerance at a limit holds

    @property
    def violation(self) -> Floats:
        return np.maximum(self._excess(), 0.0).sum(axis=-1)


class Task:
    """What a user's function gets. It returns its final designs as `n, r`, with a row for each.

    Attributes
    ----------
    n_min, n_max, r_min, r_max : ndarray
        The bounds, over subsystems. Where a subsystem has a choice of parts or of strategy, n is the number
        of one of its `options`, from 1. Where r is not free, it is ignored.
    rng : numpy.random.Generator
        Seeded for this run.
    run : int
        The run's number, from 0.
    problem, population, generations, goal
        What was asked. The goal is "front" or "reliability".
    """

    def __init__(self, problem: Problem, effort: Effort, stream: int, run: int, history: History) -> None:
        a = problem.arrays
        self.n_min, self.n_max = a.n_min.copy(), a.n_max.copy()
        self.r_min, self.r_max = a.r_min.copy(), a.r_max.copy()
        self.problem, self.population, self.generations = problem, effort.population, effort.generations
        self.goal, self.rng = effort.goal, np.random.default_rng(stream)
        self.run, self._effort, self._history = run, effort, history

    @property
    def budget(self) -> int:
        """The evaluations that a run may make: as many as ours."""
        return budget_of(self._effort)

    @property
    def remaining(self) -> int:
        """The evaluations that are left."""
        return self.budget - self._history.spent.counted

    @cached_property
    def options(self) -> list[list[Option]]:
        """For each subsystem j, the ways to fill it by rising cost: n picks `options[j][n - n_min[j]]`."""
        return [options_of(self.problem, j) for j in range(len(self.problem.names))]

    def evaluate(self, n: ArrayLike, r: ArrayLike | None = None) -> Scores:
        """Measure designs. Each counts against the budget.

        Parameters
        ----------
        n, r : array_like
            One design, or a row for each of many, within the bounds. Leave r out if none is free.

        Returns
        -------
        Scores
        """
        self._effort.checkpoint()
        numbers, quality = checked_designs(self.problem, n, r, "evaluate")
        if len(numbers) > self.remaining:
            raise InputError(
                f"evaluate: the budget of {self.budget} evaluations is exceeded, with {len(numbers)} asked "
                f"for and {self.remaining} left. Stop when task.remaining runs out"
            )
        self._history.add(numbers, quality)
        values, feasible = self.problem.arrays.measure(numbers, quality)
        if np.ndim(n) == 1 and len(numbers) == 1:
            return Scores._of(self.problem, values[0], feasible[0])
        return Scores._of(self.problem, values, feasible)


def checked_designs(problem: Problem, n: Any, r: Any, source: str) -> tuple[Ints, Floats]:
    """n and r as the kernels take them. An r that is not free may be anything."""
    a = problem.arrays
    if r is None and a.free.any():
        name = problem.names[a.free.argmax()]
        raise InputError(f"{source}: r is needed, because subsystem {name!r} leaves it to be chosen")
    with suppress(TypeError, ValueError, OverflowError):  # the check below says what is wrong
        r = np.zeros(np.shape(n)) if r is None else np.asarray(r, float)
        if r.shape[-1:] == a.free.shape:
            r = np.where(a.free, r, a.r_min)
            numbers = np.asarray(n, float)
            if numbers.shape == r.shape and r.ndim <= 2:  # the usual case, in half the time
                good = (np.rint(numbers) == numbers) & (a.n_min <= numbers) & (numbers <= a.n_max)
                if (good & (a.r_min <= r) & (r <= a.r_max)).all():
                    return np.array(numbers, np.int64, ndmin=2), r.reshape(-1, len(a.free))
    return checked_numbers(problem, n, r, source)
