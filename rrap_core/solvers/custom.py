"""A researcher's own algorithm, a plain function or one of pymoo's, on the same budget as ours."""

import random
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from importlib import metadata
from importlib.util import find_spec
from os import PathLike
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from rrap_core.model.compiled import source_digest
from rrap_core.model.errors import InputError
from rrap_core.model.laws import Floats, Ints
from rrap_core.model.problem import Problem
from rrap_core.model.problem_file import as_problem
from rrap_core.solvers.base import Algorithm, Effort, Outcome

_GLOBAL_GENERATORS = threading.RLock()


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
        units, quality = _designs(self.problem, n, r, "evaluate")
        if len(units) > self.remaining:
            raise InputError(
                f"evaluate: the budget of {self.budget} evaluations is exceeded, with {len(units)} asked "
                f"for and {self.remaining} left. Stop when task.remaining runs out"
            )
        self._used += len(units)
        values, feasible = self.problem._measure(units, quality)
        single = np.ndim(n) == 1 and len(units) == 1
        return Scores._make([*values[0], feasible[0]] if single else [*values.T, feasible])


def _designs(problem: Problem, n: Any, r: Any, source: str) -> tuple[Ints, Floats]:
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


@contextmanager
def _own_global_generators(stream: int) -> Iterator[None]:
    """Seed Python's and NumPy's global generators for one run at a time, and put them back after."""
    with _GLOBAL_GENERATORS:
        python_state, numpy_state, default_rng = (
            random.getstate(),
            np.random.get_state(),
            np.random.default_rng,
        )
        seeds, runner = np.random.SeedSequence([stream, 1]), threading.get_ident()

        def seeded_rng(seed: Any = None) -> np.random.Generator:
            # Some of pymoo's operators, in NSGA-III among others, make an unseeded generator of their own.
            return default_rng(
                seeds.spawn(1)[0] if seed is None and threading.get_ident() == runner else seed
            )

        try:
            random.seed(stream)
            np.random.seed(seeds.generate_state(4))
            np.random.default_rng = seeded_rng
            yield
        finally:
            np.random.default_rng = default_rng
            random.setstate(python_state)
            np.random.set_state(numpy_state)


def is_interrupt(error: BaseException | None) -> bool:
    """Whether it is Ctrl-C, which can come out of a kernel wrapped in SystemErrors."""
    return (
        is_interrupt(error.__cause__)
        if isinstance(error, SystemError)
        else isinstance(error, KeyboardInterrupt)
    )


def _is_pymoo(method: object) -> bool:
    return any(base.__module__ == "pymoo.core.algorithm" for base in type(method).__mro__)


def is_custom(method: object) -> bool:
    """Whether `Custom` can wrap it."""
    return _is_pymoo(method) or (callable(method) and not isinstance(method, type))


@dataclass(frozen=True, init=False)
class Custom(Algorithm):
    """A function `method(task) -> (n, r)` or a pymoo algorithm, with a name and perhaps a key.

    Its runs are stored and reused only if it has a `key`. Change the key with its code or settings.
    """

    method: Any
    label: str
    key: str | None

    def __init__(self, method: Any, name: str | None = None, key: str | int | None = None) -> None:
        if not is_custom(method):
            raise InputError(
                f"an algorithm of your own is a function or a pymoo algorithm object, not {method!r}"
            )
        if name is None:
            name = getattr(getattr(method, "func", method), "__name__", type(method).__name__)
            name = f"pymoo-{name}" if _is_pymoo(method) else name
        if not isinstance(name, str) or not name.strip():
            raise InputError(f"an algorithm's name must be text, not {name!r}")
        if not isinstance(key, str | int | float | None):  # other objects may print alike and yet differ
            raise InputError(f"key must be text or a number, not {key!r}")
        for field, value in (("method", method), ("label", name), ("key", None if key is None else str(key))):
            object.__setattr__(self, field, value)

    @property
    def name(self) -> str:
        return self.label

    def parameters(self) -> dict[str, Any]:
        return {"key": self.key}

    def code_key(self) -> str | None:
        if self.key is None:
            return None
        if _is_pymoo(self.method):
            return f"{source_digest('rrap_core.solvers.pymoo_bridge')} pymoo {metadata.version('pymoo')}"
        return source_digest(__name__)

    def search(self, problem: Problem, effort: Effort, stream: int) -> Outcome:
        task = Task(problem, effort, stream)
        with _own_global_generators(stream):
            try:
                if _is_pymoo(self.method):
                    from rrap_core.solvers.pymoo_bridge import run_pymoo

                    answer: Any = run_pymoo(self.method, task)
                else:
                    answer = self.method(task)
            except SystemError as error:
                if is_interrupt(error):
                    raise KeyboardInterrupt from None
                raise
        if not isinstance(answer, tuple | list) or len(answer) != 2:
            raise InputError(
                f"{self.name} must return its final designs as a pair (n, r), not {answer!r:.80}"
            )
        n, r = _designs(problem, answer[0], answer[1], f"what {self.name} returned")
        if len(n) > task.budget:
            raise InputError(f"{self.name} returned {len(n)} designs, more than its budget of {task.budget}")
        return Outcome(n, r)


def pymoo_problem(problem: Problem | str | int | PathLike[str], constrained: bool = True) -> Any:
    """The problem as a pymoo `Problem`, whose `decode(x)` gives n and r. It needs the `pymoo` extra."""
    if find_spec("pymoo") is None:
        raise InputError("pymoo_problem needs pymoo: pip install pymoo")
    from rrap_core.solvers.pymoo_bridge import PymooProblem

    return PymooProblem(as_problem(problem), constrained)
