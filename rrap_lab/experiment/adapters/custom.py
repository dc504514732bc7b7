"""A researcher's own algorithm, a plain function or one of pymoo's, on the same budget as ours."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from importlib.util import find_spec
from os import PathLike
from typing import Any

from rrap_core._plumbing.arrays import Floats, Ints
from rrap_core._plumbing.checks import one_of
from rrap_core._plumbing.digests import source_digest
from rrap_core._plumbing.fingerprint import fingerprint
from rrap_core._plumbing.messages import notice
from rrap_core.errors import InputError, is_interrupt
from rrap_core.model.algorithm import Effort, Outcome
from rrap_core.model.problem import Problem
from rrap_core.problem_file import as_problem
from rrap_lab.experiment.adapters.budget import budget_notices, charging
from rrap_lab.experiment.adapters.ledger import BudgetStillSpent, Ledger
from rrap_lab.experiment.adapters.seeding import own_global_generators
from rrap_lab.experiment.adapters.task import Task, checked_designs
from rrap_lab.experiment.jobs import BudgetUse, ExternalAlgorithm, naming


def _kind(method: Any) -> type:
    """The class of an object, or the class that a partial would call."""
    method = method.func if isinstance(method, partial) else method
    return method if isinstance(method, type) else type(method)


def is_pymoo(method: object) -> bool:
    """Whether it is one of pymoo's algorithms, its class, or a partial of that."""
    return any(base.__module__ == "pymoo.core.algorithm" for base in _kind(method).__mro__)


def is_custom(method: object) -> bool:
    """Whether `Custom` can wrap it."""
    return is_pymoo(method) or (callable(method) and not isinstance(method, type))


def _usual_name(method: Any) -> str:
    if is_pymoo(method):
        return f"pymoo-{_kind(method).__name__}"
    return getattr(getattr(method, "func", method), "__name__", type(method).__name__)


@dataclass(frozen=True, init=False)
class Custom(ExternalAlgorithm):
    """An algorithm of your own, with a name and perhaps a key.

    Parameters
    ----------
    method : callable or pymoo algorithm
        A function takes a `Task` and returns its final designs as `n, r`.
    name : str, optional
        What results call it. By default it is the function's name, or "pymoo-" and the class's.
    key : str or number, optional
        Its runs are stored only if it has one. They are reused while the key, its code, its settings and all
        that it reads stay the same.

    Examples
    --------
    >>> def fewest(task):
    ...     return task.n_min, task.r_max
    >>> lab.Custom(fewest, "one of each", key="v1").name
    'one of each'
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
            name = _usual_name(method)
        if not isinstance(name, str) or not name.strip():
            raise InputError(f"an algorithm's name must be text, not {name!r}")
        if not isinstance(key, str | int | float | None):  # other objects may print alike and yet differ
            raise InputError(f"key must be text or a number, not {key!r}")
        object.__setattr__(self, "method", method)
        object.__setattr__(self, "label", name)
        object.__setattr__(self, "key", None if key is None else str(key))

    @property
    def name(self) -> str:
        return self.label

    def parameters(self) -> dict[str, Any]:
        return {"key": self.key}

    def code_key(self) -> str | None:
        theirs = None if self.key is None else fingerprint(self.method)
        if theirs is None:
            return None
        ours = [__name__, "rrap_lab.experiment.adapters.pymoo_bridge"]
        return " ".join([theirs, *map(source_digest, ours)])

    def notices(self, problem: Problem, effort: Effort, uses: Sequence[BudgetUse]) -> list[str]:
        return budget_notices(self.name, problem.name, effort, uses)

    def search(self, problem: Problem, effort: Effort, stream: int) -> Outcome:
        with naming(0, self, problem):
            outcome, use = self.attempt(problem, effort, stream, 0)
        for text in self.notices(problem, effort, [use]):
            notice(text)
        if not outcome.history:  # no search was seen, so its answer stands for every generation
            return replace(outcome, history=dict.fromkeys(sorted(effort.record), (outcome.n, outcome.r)))
        return outcome

    def attempt(self, problem: Problem, effort: Effort, stream: int, run: int) -> tuple[Outcome, BudgetUse]:
        ledger = Ledger(problem, effort)
        task = Task(problem, effort, stream, run, ledger)
        method = self.method
        if is_pymoo(method):
            from rrap_lab.experiment.adapters.pymoo_bridge import run_pymoo

            method = partial(run_pymoo, method)
        try:
            with own_global_generators(stream), charging(ledger, problem.arrays):
                answer = method(task)
        except (Exception, BudgetStillSpent) as error:
            if isinstance(error, SystemError) and is_interrupt(error):  # out of the user's compiled code
                raise KeyboardInterrupt from None
            if not ledger.cut_short:  # or else a library may have turned our error into one of its own
                raise
        return ledger.close(None if ledger.cut_short else self._checked(answer, task))

    def _checked(self, answer: Any, task: Task) -> tuple[Ints, Floats]:
        if not isinstance(answer, tuple | list) or len(answer) != 2:
            raise InputError(
                f"{self.name} must return its final designs as a pair (n, r), not {answer!r:.80}"
            )
        n, r = checked_designs(task.problem, answer[0], answer[1], f"what {self.name} returned")
        if len(n) > task.budget:
            raise InputError(f"{self.name} returned {len(n)} designs, more than its budget of {task.budget}")
        return n, r


def pymoo_problem(
    problem: Problem | str | int | PathLike[str], constrained: bool = True, *, goal: str = "front"
) -> Any:
    """The problem as a pymoo `Problem`. It needs the `pymoo` extra.

    Parameters
    ----------
    problem : Problem, name or path
    constrained : bool
        True gives a constraint for each limit. With False there are none, and a design that breaks a limit
        scores worse than any that meets them.
    goal : {"front", "reliability"}
        Minimise (unreliability, cost), or unreliability alone.

    Returns
    -------
    pymoo.core.problem.Problem
        Its variables are every n, as a real that is rounded, and then every r. `decode(x)` gives n and r.

    Examples
    --------
    >>> lab.pymoo_problem("series", goal="reliability").n_obj
    1
    """
    goal = one_of("goal", goal, ("front", "reliability"))
    if find_spec("pymoo") is None:
        raise InputError("pymoo_problem needs pymoo: pip install pymoo")
    from rrap_lab.experiment.adapters.pymoo_bridge import PymooProblem

    problem = as_problem(problem)
    return PymooProblem(problem, constrained, goal)
