"""Holding a user's function to its budget: the evaluations that pass the task by, and the notices."""

import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from functools import wraps
from typing import Any

from rrap_core.model.algorithm import Effort
from rrap_core.model.design import Design
from rrap_core.model.problem import Problem
from rrap_lab.experiment.adapters.seeding import replaced
from rrap_lab.experiment.cell import Spent

FAR_SHORT = 0.5  # of the budget


def budget_of(effort: Effort) -> int:
    return effort.population * (effort.generations + 1)


@contextmanager
def watching_evaluate(seen: Callable[[Design], None]) -> Iterator[None]:
    """Report each call of `Problem.evaluate` in this thread, on `task.problem` or on any other."""
    evaluate, runner = Problem.evaluate, threading.get_ident()

    @wraps(evaluate)
    def watched(*arguments: Any, **keywords: Any) -> Design:
        design = evaluate(*arguments, **keywords)
        if threading.get_ident() == runner:
            seen(design)
        return design

    with replaced(Problem, "evaluate", watched):
        yield


def budget_notices(algorithm: str, spent: dict[str, Sequence[Spent]], effort: Effort) -> list[str]:
    """What a reader of the results must know of the budget. `spent` has each problem's runs."""
    budget, notices = budget_of(effort), []
    totals = {problem: [sum(run) for run in runs] for problem, runs in spent.items()}
    if over := {problem: max(runs) for problem, runs in totals.items() if max(runs) > budget}:
        notices.append(
            f"{algorithm} went over its budget of {budget:,} evaluations on {', '.join(over)}, with up to "
            f"{max(over.values()):,} in a run, so it cannot be compared fairly. It calls problem.evaluate, "
            "which no budget stops: call task.evaluate, until task.remaining runs out"
        )
    if short := {problem: min(runs) for problem, runs in totals.items() if min(runs) < FAR_SHORT * budget}:
        notices.append(
            f"{algorithm} stopped far short of its budget of {budget:,} evaluations on {', '.join(short)}, "
            f"with as few as {min(short.values()):,} in a run. Either it gave up early, or it evaluates "
            "designs in a way that is not counted"
        )
    return notices
