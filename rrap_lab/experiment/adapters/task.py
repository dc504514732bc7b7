"""What a user's own algorithm is given: the bounds, a generator, and an evaluator that counts."""

from contextlib import suppress
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from rrap_core._plumbing.arrays import Bools, Floats, Ints
from rrap_core.errors import InputError
from rrap_core.model.algorithm import Effort
from rrap_core.model.arrays import option_chances, option_cost
from rrap_core.model.designs import parts_bought, strategy_name
from rrap_core.model.laws import COST, MEASURES
from rrap_core.model.problem import Problem
from rrap_core.model.proposals import checked_numbers
from rrap_lab.experiment.adapters.ledger import Ledger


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
    a = problem.arrays
    offer = problem.offers[j]
    rows = a.first[j] + np.arange(a.n_min[j], a.n_max[j] + 1)
    options = []
    for row, amounts in zip(rows, a.use[rows].tolist(), strict=True):
        amounts[0] = float(option_cost(a, j, row, a.r_min[j]))
        fails, works = option_chances(a, j, row, a.r_min[j])
        option = Option(
            parts=parts_bought(offer.subsystem, a.counts[row].tolist()),
            strategy=strategy_name(offer.subsystem, a.standby[row]),
            reliability=float(works),
            unreliability=float(fails),
            cost=amounts[0],
            use=dict(zip(problem.resources, amounts, strict=True)),
        )
        options.append(option)
    return options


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
        scores = Scores._make([*values.T[: len(MEASURES)], feasible])
        scores._problem = problem
        scores.use = dict(zip(problem.resources, values.T[COST:], strict=True))
        return scores

    def _excess(self) -> Floats:
        """A column for each limit, which is above 0 where a design breaks it."""
        excess = [self.use[name] / limit - 1 for name, limit in self._problem.upper_limits.items()]
        if least := self._problem.min_reliability:
            excess.append((self.unreliability - (1.0 - least)) / least)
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

    def __init__(self, problem: Problem, effort: Effort, stream: int, run: int, ledger: Ledger) -> None:
        self.problem = problem
        self.n_min = problem.arrays.n_min.copy()
        self.n_max = problem.arrays.n_max.copy()
        self.r_min = problem.arrays.r_min.copy()
        self.r_max = problem.arrays.r_max.copy()
        self.population = effort.population
        self.generations = effort.generations
        self.goal = effort.goal
        self.rng = np.random.default_rng(stream)
        self.run = run
        self._checkpoint = effort.checkpoint
        self._ledger = ledger

    @property
    def budget(self) -> int:
        """The evaluations that a run may make: as many as ours."""
        return self._ledger.budget

    @property
    def remaining(self) -> int:
        """The evaluations that are left."""
        return self._ledger.remaining

    @cached_property
    def options(self) -> list[list[Option]]:
        """For each subsystem j, the ways to fill it by rising cost: n picks `options[j][n - n_min[j]]`."""
        return [options_of(self.problem, j) for j in range(len(self.problem.names))]

    def evaluate(self, n: ArrayLike, r: ArrayLike | None = None) -> Scores:
        """Measure designs. Each takes from the budget, and to ask for more than is left ends the run.

        Parameters
        ----------
        n, r : array_like
            One design, or a row for each of many, within the bounds. Leave r out if none is free.

        Returns
        -------
        Scores
        """
        self._checkpoint()
        numbers, quality = checked_designs(self.problem, n, r, "evaluate")
        values, feasible = self._ledger.measure(numbers, quality)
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
