"""Holding a user's function to its budget, when it evaluates designs without going through its task."""

import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import wraps
from typing import Any

from rrap_core._plumbing.arrays import Floats, Ints
from rrap_core.algorithms.heuristic import Heuristic
from rrap_core.model.algorithm import Effort, Outcome
from rrap_core.model.arrays import Arrays
from rrap_core.model.design import Design
from rrap_core.model.designs import Measured
from rrap_core.model.problem import Problem
from rrap_lab.experiment.adapters.ledger import Ledger
from rrap_lab.experiment.adapters.seeding import replaced
from rrap_lab.experiment.jobs import BudgetUse, budget_of

FAR_SHORT = 0.5  # of the budget


@contextmanager
def charging(ledger: Ledger, own: Arrays) -> Iterator[None]:
    """Charge every evaluation by the package to the ledger: in this thread, and in those that it starts.

    `own` are the tables of the run's problem.
    """
    threads = {threading.current_thread()}
    plain_start = threading.Thread.start
    plain_evaluate = Problem.evaluate
    plain_measure = Arrays.measure
    plain_search = Heuristic.search

    def is_free() -> bool:
        return threading.current_thread() not in threads or ledger.is_working

    def start(thread: threading.Thread) -> None:
        if threading.current_thread() in threads:
            threads.add(thread)
        plain_start(thread)

    @wraps(plain_evaluate)
    def evaluate(*arguments: Any, **keywords: Any) -> Design:
        if is_free():
            return plain_evaluate(*arguments, **keywords)
        with ledger.working():
            design = plain_evaluate(*arguments, **keywords)
            ledger.enter_design(design)
        return design

    def measure(arrays: Arrays, n: Ints, r: Floats) -> Measured:
        if is_free():
            return plain_measure(arrays, n, r)
        if arrays is own:
            return ledger.measure(n, r)
        with ledger.working():
            ledger.enter_batch(arrays, n, r)
            return plain_measure(arrays, n, r)

    def search(algorithm: Heuristic, problem: Problem, effort: Effort, stream: int) -> Outcome:
        if is_free():
            return plain_search(algorithm, problem, effort, stream)
        with ledger.working():
            ledger.require(budget_of(effort))
            outcome = plain_search(algorithm, problem, effort, stream)
            # Its caller measures these next, and they are charged then.
            reported = len(outcome.n) + sum(len(n) for n, _ in outcome.history.values())
            ledger.charge(max(budget_of(effort) - reported, 0))
        return outcome

    with (
        replaced(threading.Thread, "start", start),
        replaced(Problem, "evaluate", evaluate),
        replaced(Arrays, "measure", measure),
        replaced(Heuristic, "search", search),
    ):
        yield


def budget_notices(algorithm: str, problem: str, effort: Effort, uses: Sequence[BudgetUse]) -> list[str]:
    """What a reader of the results must know of how these runs kept to their budget."""
    budget = budget_of(effort)
    notices = []
    if cut := sum(use.cut_short for use in uses):
        notices.append(
            f"{algorithm} asked for more than its budget of {budget:,} evaluations on {problem}, in {cut} of "
            f"{len(uses)} runs. Those were ended there, and count by the best that they evaluated"
        )
    least = min((use.evaluations for use in uses if not use.cut_short), default=budget)
    if least < FAR_SHORT * budget:
        notices.append(
            f"{algorithm} stopped far short of its budget of {budget:,} evaluations on {problem}, with as "
            f"few as {least:,} in a run. Either it gave up early, or it evaluates designs out of our sight"
        )
    return notices
