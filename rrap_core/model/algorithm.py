"""What every algorithm takes and gives."""

import dataclasses
import hashlib
import json
import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from rrap_core._plumbing.arrays import Floats, Ints
from rrap_core._plumbing.checks import whole_number
from rrap_core._plumbing.digests import source_digest
from rrap_core._plumbing.shipped import is_ours
from rrap_core.errors import InfeasibleError
from rrap_core.model.arrays import Arrays
from rrap_core.model.problem import Problem
from rrap_core.model.question import Question


def _carry_on() -> None:
    pass


@dataclass(frozen=True)
class Effort:
    """How much work a search may do, and what it reports."""

    population: int = 100
    generations: int = 1000
    points: int = 100  # the size of the front, for the solvers that choose it
    record: frozenset[int] = frozenset()  # the generations whose repository goes into the history
    checkpoint: Callable[[], None] = _carry_on  # called between short batches of work; raises to stop the run
    goal: str = "front"  # or "reliability": only the most reliable design counts

    def __post_init__(self) -> None:
        for name in ("population", "generations", "points"):
            object.__setattr__(self, name, whole_number(name, getattr(self, name), 1))


@dataclass(frozen=True)
class Outcome:
    """The designs that a run ends with, feasible or not: a row of option numbers and of r for each."""

    n: Ints
    r: Floats
    method: str | None = None  # where it differs from the algorithm's name
    lower_bound: Floats | None = None
    history: dict[int, tuple[Ints, Floats]] = field(default_factory=dict)
    arrays: Arrays | None = None  # the tables that n numbers, if not the problem's own


@dataclass(frozen=True)
class Algorithm(ABC):
    """An algorithm with its parameters and readings, which are the fields of a subclass."""

    @property
    @abstractmethod
    def name(self) -> str:
        """What results call it. Two algorithms that differ in a parameter differ in name."""

    @abstractmethod
    def search(self, problem: Problem, effort: Effort, stream: int) -> Outcome:
        """One run, which draws only on the 64-bit seed `stream`. Finding nothing feasible is no error."""

    def check(self, problem: Problem, effort: Effort) -> None:  # noqa: B027 (most have nothing to refuse)
        """Refuse, before any work, a run that cannot be done."""

    def parameters(self) -> dict[str, Any]:
        """Its parameters and readings, as JSON values."""
        return {item.name: getattr(self, item.name) for item in dataclasses.fields(self)}

    def code_key(self) -> str | None:
        """What identifies its code to the store of runs. None: never reuse a run."""
        module = type(self).__module__
        return source_digest(module) if is_ours(module) else None

    def _name_with_options(self, stem: str) -> str:
        options = [item for item in dataclasses.fields(self) if item.kw_only]
        values = self.parameters()
        changed = [f"{o.name}={values[o.name]}" for o in options if getattr(self, o.name) != o.default]
        return f"{stem}({', '.join(changed)})" if changed else stem


@dataclass(frozen=True, kw_only=True)
class Optimiser(Algorithm):
    """An algorithm that answers each question directly. It ignores `population` and `generations`."""

    @abstractmethod
    def answer(self, problem: Problem, question: Question, effort: Effort, stream: int) -> Outcome:
        """The designs that answer it. With none, an InfeasibleError says what is in the way."""

    def search(self, problem: Problem, effort: Effort, stream: int) -> Outcome:
        """As one of the searches: within their range of units, and with no error if it finds nothing."""
        question = Question(budget=math.inf) if effort.goal == "reliability" else Question()
        try:
            return self.answer(problem.with_caps(), question, effort, stream)
        except InfeasibleError:
            shape = 0, len(problem.names)
            return Outcome(np.zeros(shape, np.int64), np.zeros(shape))


def random_stream(seed: int, problem: str, algorithm: str, run: int) -> int:
    """The seed of one run. It depends on these four and on nothing else."""
    text = json.dumps([whole_number("seed", seed, 0), problem, algorithm, run])
    return int.from_bytes(hashlib.sha256(text.encode()).digest()[:8], "little")
