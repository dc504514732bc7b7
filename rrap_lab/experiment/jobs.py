"""One run of one algorithm on one problem. This code decides what is stored, so it is part of a run's key."""

from abc import abstractmethod
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from rrap_core._plumbing.arrays import Floats, Ints
from rrap_core.model.algorithm import Algorithm, Effort, Outcome, random_stream
from rrap_core.model.designs import Designs
from rrap_core.model.laws import COST, RELIABILITY, UNRELIABILITY
from rrap_core.model.points import evenly, plotted
from rrap_core.model.problem import Problem

# A run's trace has a row for each feasible design that it held at each recorded generation.
# Its moment is the place of that generation among those.
MOMENT, HELD_COST, HELD_UNRELIABILITY = range(3)


class BudgetUse(NamedTuple):
    """What we saw of the evaluations of a user's algorithm."""

    evaluations: int = 0
    cut_short: bool = False  # it asked for more than its budget
    trail: str = ""  # a digest of the designs that it evaluated and returned


class ExternalAlgorithm(Algorithm):
    """An algorithm from outside the package. It is told the number of its run."""

    @abstractmethod
    def attempt(self, problem: Problem, effort: Effort, stream: int, run: int) -> tuple[Outcome, BudgetUse]:
        """One run, and what it took of its budget."""

    def check_runs(self, problems: Sequence[Problem], runs: int) -> None:
        """Refuse, before any work, an experiment that it cannot take part in."""

    @abstractmethod
    def notices(self, problem: Problem, effort: Effort, uses: Sequence[BudgetUse]) -> list[str]:
        """What a reader of the results must know of these runs."""


class Run(NamedTuple):
    """The members that one run ended with, and what it took."""

    n: Ints  # as `units_of` gives them
    r: Floats
    cpu_seconds: float
    trace: Floats | None  # None where it is unknown, as for a solver, which counts no evaluations
    budget_use: BudgetUse


def budget_of(effort: Effort) -> int:
    return effort.population * (effort.generations + 1)


def trace_type(effort: Effort) -> np.dtype:
    """Whole fronts take much room, and their hypervolume needs few digits."""
    return np.dtype("<f4" if effort.goal == "front" else "<f8")


@contextmanager
def naming(run: int, algorithm: Algorithm, problem: Problem) -> Iterator[None]:
    """Have any error say which run it came from."""
    try:
        yield
    except Exception as error:
        error.add_note(f"in run {run} of {algorithm.name} on {problem.name}")
        raise


@dataclass(frozen=True, eq=False)
class Job:
    """One algorithm on one problem: with a run's number, all that a worker needs."""

    problem: Problem
    algorithm: Algorithm
    effort: Effort
    seed: int

    def run(self, number: int, checkpoint: Callable[[], None] | None = None) -> Run:
        from rrap_lab.experiment.clock import working_seconds  # it loads Numba, which stored runs do not need

        job = replace(self, effort=replace(self.effort, checkpoint=checkpoint)) if checkpoint else self
        start = working_seconds()
        outcome, budget_use = job.search(number)
        seconds = max(0.0, working_seconds() - start)
        with naming(number, self.algorithm, self.problem):
            designs = Designs(self.problem, outcome.n, outcome.r, outcome.arrays)
            trace = self._trace(outcome)
        return Run(units_of(designs), designs.r, seconds, trace, budget_use)

    def search(self, number: int) -> tuple[Outcome, BudgetUse]:
        stream = random_stream(self.seed, self.problem.name, self.algorithm.name, number)
        with naming(number, self.algorithm, self.problem):
            if isinstance(self.algorithm, ExternalAlgorithm):
                return self.algorithm.attempt(self.problem, self.effort, stream, number)
            return self.algorithm.search(self.problem, self.effort, stream), BudgetUse()

    def _trace(self, outcome: Outcome) -> Floats | None:
        if not self.effort.record or outcome.history.keys() != self.effort.record:
            return None
        n, r = zip(*(outcome.history[generation] for generation in sorted(outcome.history)), strict=True)
        held = Designs(self.problem, np.concatenate(n), np.concatenate(r), outcome.arrays)
        moments = np.repeat(np.arange(len(n)), [len(rows) for rows in n])
        kept = []
        for moment in range(len(n)):
            rows = np.flatnonzero(held.feasible & (moments == moment))
            if self.effort.goal == "reliability":
                rows = rows[np.argsort(held.values[rows, UNRELIABILITY])[:1]]
            kept.append(rows[spread_evenly(held.values[rows], self.effort.population)])
        rows = np.concatenate(kept)
        columns = [moments[rows], held.values[rows, COST], held.values[rows, UNRELIABILITY]]
        return np.column_stack(columns).astype(trace_type(self.effort))


def spread_evenly(values: Floats, most: int) -> Ints:
    """At most so many rows of a front's values. Our searches hold no more designs than their population."""
    if len(values) <= most:
        return np.arange(len(values))
    order = np.argsort(values[:, COST], kind="stable")
    cost, reliability, unreliability = values[order].T[[COST, RELIABILITY, UNRELIABILITY]]
    return order[evenly(*plotted(cost, reliability, unreliability), most)]


def units_of(designs: Designs) -> Ints:
    """Each design's units of each part, then which subsystems are in standby; or just n, if that says all.

    Option numbers would not do: a solver may have a list of options of its own.
    """
    if not designs.problem.has_choice:
        return designs.n
    counts = [
        designs.arrays.counts[rows, : len(subsystem.parts)]
        for subsystem, rows in zip(designs.problem.subsystems, designs.rows.T, strict=True)
    ]
    return np.hstack([*counts, designs.arrays.standby[designs.rows]])


def designs_of(problem: Problem, units: Sequence[Ints], r: Sequence[Floats]) -> Designs:
    """Batches of designs, with their units as `units_of` gives them, joined and measured."""
    all_units = np.concatenate(units, dtype=np.int64)
    all_r = np.concatenate(r, dtype=np.float64)
    if not problem.has_choice:
        return Designs(problem, all_units, all_r)
    ends = np.cumsum([len(subsystem.parts) for subsystem in problem.subsystems])
    *counts, standby = np.hsplit(all_units, ends)
    return Designs.built(problem, counts, standby > 0, all_r)
