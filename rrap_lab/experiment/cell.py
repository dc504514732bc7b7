"""One run of one algorithm on one problem. This code decides what is stored, so it is part of a run's key."""

from abc import abstractmethod
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from rrap_core._plumbing.arrays import Floats, Ints
from rrap_core.model.algorithm import Algorithm, Effort, Outcome, random_stream
from rrap_core.model.arrays import UNRELIABILITY
from rrap_core.model.designs import Designs
from rrap_core.model.problem import Problem


class Spent(NamedTuple):
    """The evaluations that a user's function made."""

    counted: int = 0  # by task.evaluate
    apart: int = 0  # by Problem.evaluate, which no budget stops


class Outsider(Algorithm):
    """An algorithm from outside the package. It is told the number of its run."""

    @abstractmethod
    def attempt(self, problem: Problem, effort: Effort, stream: int, run: int) -> tuple[Outcome, Spent]:
        """One run, and what it spent."""

    def check_runs(self, problems: Sequence[Problem], runs: int) -> None:
        """Refuse, before any work, an experiment that it cannot take part in."""


class Run(NamedTuple):
    """The members that one run ended with, and what it took."""

    n: Ints  # as `units_of` gives them
    r: Floats
    cpu_seconds: float
    trace: Floats  # its least feasible unreliability by each recorded generation, or empty if that is unknown
    spent: Spent


@contextmanager
def naming(run: int, algorithm: Algorithm, problem: Problem) -> Iterator[None]:
    """Have any error say which run it came from."""
    try:
        yield
    except Exception as error:
        error.add_note(f"in run {run} of {algorithm.name} on {problem.name}")
        raise


@dataclass(frozen=True, eq=False)
class Cell:
    """One algorithm on one problem: with a run number, all that a worker needs."""

    problem: Problem
    algorithm: Algorithm
    effort: Effort
    seed: int

    def run(self, number: int, checkpoint: Callable[[], None] | None = None) -> Run:
        from rrap_lab.experiment.clock import working_seconds  # it loads Numba, which stored runs do not need

        cell = replace(self, effort=replace(self.effort, checkpoint=checkpoint)) if checkpoint else self
        start = working_seconds()
        outcome, spent = cell.search(number)
        seconds = max(0.0, working_seconds() - start)
        designs = Designs(self.problem, outcome.n, outcome.r, outcome.arrays)
        return Run(units_of(designs), designs.r, seconds, self._trace(outcome), spent)

    def search(self, number: int) -> tuple[Outcome, Spent]:
        problem, algorithm, effort = self.problem, self.algorithm, self.effort
        stream = random_stream(self.seed, problem.name, algorithm.name, number)
        with naming(number, algorithm, problem):
            if isinstance(algorithm, Outsider):
                return algorithm.attempt(problem, effort, stream, number)
            return algorithm.search(problem, effort, stream), Spent()

    def _trace(self, outcome: Outcome) -> Floats:
        if not self.effort.record or outcome.history.keys() != self.effort.record:
            return np.zeros(0)  # a solver counts no evaluations
        held = (Designs(self.problem, *outcome.history[g], outcome.arrays) for g in sorted(outcome.history))
        return np.minimum.accumulate([d.values[d.feasible, UNRELIABILITY].min(initial=np.inf) for d in held])


def units_of(designs: Designs) -> Ints:
    """Each design's units of each part, then which subsystems are in standby; or just n, if that says all.

    Option numbers would not do: a solver may have a list of options of its own.
    """
    subsystems, a = designs.problem.subsystems, designs.arrays
    if not a.listed.any():
        return designs.n
    counts = [a.counts[rows, : len(s.parts)] for s, rows in zip(subsystems, designs.rows.T, strict=True)]
    return np.hstack([*counts, a.standby[designs.rows]])


def designs_of(problem: Problem, runs: list[Run]) -> Designs:
    """The members of these runs, measured."""
    n = np.concatenate([run.n for run in runs], dtype=np.int64)
    r = np.concatenate([run.r for run in runs], dtype=np.float64)
    if not problem.arrays.listed.any():
        return Designs(problem, n, r)
    *counts, standby = np.hsplit(n, np.cumsum([len(subsystem.parts) for subsystem in problem.subsystems]))
    return Designs.built(problem, counts, standby > 0, r)
