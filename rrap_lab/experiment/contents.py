"""All that an experiment leaves: what `Results` holds, and `save` writes."""

from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from rrap_core.errors import InputError
from rrap_core.model.columns import designs_in
from rrap_core.model.front import Front
from rrap_core.model.problem import Problem
from rrap_core.model.records import to_record
from rrap_lab.exact.proved import proved_optimum
from rrap_lab.exact.targets import WIDEST_GAP
from rrap_lab.experiment.reference_front import measured_designs, true_front
from rrap_lab.experiment.store import problem_key

_ASKED = ("goal", "runs", "seed", "population", "generations")
_BEYOND_THE_GAP = 2 * WIDEST_GAP
_SAME_VALUE = 1e-12  # as a share: the same design, evaluated again


class Optimum(NamedTuple):
    """Of the most reliable design in the searches' range. NaN if none is proved."""

    reliability: float = np.nan
    unreliability: float = np.nan
    at_default_cap: bool = False  # it has as many units somewhere as the searches may take


@dataclass(eq=False)
class Contents:
    """Each mapping is by the name of a problem."""

    record: dict[str, Any]  # what was asked, and the notices, as JSON values
    problems: dict[str, Problem]
    problem_records: dict[str, dict[str, Any]]  # each problem as it was when the runs began
    members: dict[str, pd.DataFrame]
    runs: pd.DataFrame  # a row for each: problem, algorithm, run, cpu_seconds, and perhaps copy_of
    traces: pd.DataFrame | None  # see `convergence.traces_frame`
    true_fronts: dict[str, Front] = field(default_factory=dict)  # this and the next: those known so far
    optima: dict[str, Optimum] = field(default_factory=dict)

    @property
    def algorithms(self) -> tuple[str, ...]:
        return tuple(entry["name"] for entry in self.record["algorithms"])

    def true_front(self, name: str) -> Front:
        if name not in self.true_fronts:
            self.true_fronts[name] = true_front(self._as_it_was_run(name))
        return self.true_fronts[name]

    def optimum(self, name: str) -> Optimum:
        if name not in self.optima:
            self.optima[name] = _optimum_of(self._as_it_was_run(name), self.members[name])
        return self.optima[name]

    def _as_it_was_run(self, name: str) -> Problem:
        """The problem, unless a function of it has changed since, as by a global that it reads."""
        problem = self.problems[name]
        if not problem.has_functions:
            return problem
        problem.prepare()
        if problem_key(problem) is not None and to_record(problem) == self.problem_records[name]:
            return problem
        # A function that only counts its calls has another fingerprint too, so ask the designs.
        then = measured_designs(problem, self.members[name])
        now = designs_in(problem, self.members[name])
        if not np.allclose(now.values, then.values, rtol=_SAME_VALUE, atol=0):
            raise InputError(
                f"a function of {name!r} has changed since this experiment, so its runs cannot be set "
                "against the optimum. Undo the change, or run the experiment again"
            )
        return problem

    def has_problem(self, problem: Problem) -> bool:
        """Whether the problem of its name is this one."""
        if problem.has_functions:
            is_own = problem is self.problems[problem.name]
            return is_own or to_record(problem) == self.problem_records[problem.name]
        return problem == self.problems[problem.name]

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Contents):
            return NotImplemented
        if self._asked() != other._asked():
            return False
        if not all(frame.equals(other.members[name]) for name, frame in self.members.items()):
            return False
        if self.record["goal"] == "front" or self.traces is None:  # earlier releases kept no traces of fronts
            return True
        return self.traces.equals(other.traces)

    def _asked(self) -> list[object]:
        problems = {
            name: self.problem_records[name] if problem.has_functions else problem
            for name, problem in self.problems.items()
        }
        return [problems, self.algorithms, *(self.record[key] for key in _ASKED)]


def _optimum_of(problem: Problem, members: pd.DataFrame) -> Optimum:
    """The solver's design, or a run's where that is better: a proof leaves a small gap open."""
    design = proved_optimum(problem.with_caps())
    if design is None:
        return Optimum()
    feasible = members[members["feasible"]]
    reliability = feasible["reliability"].to_numpy().max(initial=design.reliability)
    unreliability = feasible["unreliability"].to_numpy().min(initial=design.unreliability)
    if unreliability < design.unreliability * (1 - _BEYOND_THE_GAP):
        return Optimum()  # the run refutes the proof, as it can where a function runs the wrong way
    subsystems = zip(problem.subsystems, design.n, strict=True)
    at_cap = any(not subsystem.capped and n == subsystem.n_max for subsystem, n in subsystems)
    return Optimum(float(reliability), float(unreliability), at_cap)
