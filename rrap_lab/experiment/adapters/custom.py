"""A researcher's own algorithm, a plain function or one of pymoo's, on the same budget as ours."""

from dataclasses import dataclass, replace
from functools import partial
from importlib import metadata
from typing import Any

from rrap_core._plumbing.digests import source_digest
from rrap_core._plumbing.messages import notice
from rrap_core.errors import InputError, is_interrupt
from rrap_core.model.algorithm import Effort, Outcome
from rrap_core.model.problem import Problem
from rrap_lab.experiment.adapters.budget import budget_notices, watching_evaluate
from rrap_lab.experiment.adapters.history import History
from rrap_lab.experiment.adapters.seeding import own_global_generators
from rrap_lab.experiment.adapters.task import Task, checked_designs
from rrap_lab.experiment.cell import Outsider, Spent, naming


def _is_pymoo(method: object) -> bool:
    return any(base.__module__ == "pymoo.core.algorithm" for base in type(method).__mro__)


def is_custom(method: object) -> bool:
    """Whether `Custom` can wrap it."""
    return _is_pymoo(method) or (callable(method) and not isinstance(method, type))


@dataclass(frozen=True, init=False)
class Custom(Outsider):
    """An algorithm of your own, with a name and perhaps a key.

    Parameters
    ----------
    method : callable or pymoo algorithm
        A function takes a `Task` and returns its final designs as `n, r`.
    name : str, optional
        What results call it. By default it is the function's name, or "pymoo-" and the class's.
    key : str or number, optional
        Its runs are stored and reused only if it has one. Change the key with its code or settings.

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
            bridge = source_digest("rrap_lab.experiment.adapters.pymoo_bridge")
            return f"{source_digest(__name__)} {bridge} pymoo {metadata.version('pymoo')}"
        return source_digest(__name__)

    def search(self, problem: Problem, effort: Effort, stream: int) -> Outcome:
        with naming(0, self, problem):
            outcome, spent = self.attempt(problem, effort, stream, 0)
        for text in budget_notices(self.name, {problem.name: [spent]}, effort):
            notice(text)
        if sum(spent) == 0:  # no search was seen, so its answer stands for every generation
            return replace(outcome, history=dict.fromkeys(sorted(effort.record), (outcome.n, outcome.r)))
        return outcome

    def attempt(self, problem: Problem, effort: Effort, stream: int, run: int) -> tuple[Outcome, Spent]:
        history = History(problem, effort)
        task = Task(problem, effort, stream, run, history)
        method = self.method
        if _is_pymoo(method):
            from rrap_lab.experiment.adapters.pymoo_bridge import run_pymoo

            method = partial(run_pymoo, method)
        try:
            with own_global_generators(stream), watching_evaluate(history.add_apart):
                answer = method(task)
        except SystemError as error:  # how Ctrl-C can come out of the user's own compiled code
            if is_interrupt(error):
                raise KeyboardInterrupt from None
            raise
        if not isinstance(answer, tuple | list) or len(answer) != 2:
            raise InputError(
                f"{self.name} must return its final designs as a pair (n, r), not {answer!r:.80}"
            )
        n, r = checked_designs(problem, answer[0], answer[1], f"what {self.name} returned")
        if len(n) > task.budget:
            raise InputError(f"{self.name} returned {len(n)} designs, more than its budget of {task.budget}")
        return Outcome(n, r, history=history.ending_with(n, r)), history.spent
