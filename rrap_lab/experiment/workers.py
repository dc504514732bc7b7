"""Where runs are done: on threads of this process, or on a Dask cluster."""

import itertools
import math
import os
import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Future, wait
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from rrap_core._plumbing.arrays import Floats
from rrap_core._plumbing.compiled import working_seconds
from rrap_core.errors import InfeasibleError, InputError
from rrap_core.model.algorithm import Algorithm, Effort, Optimiser, Outcome, random_stream
from rrap_core.model.arrays import UNRELIABILITY
from rrap_core.model.designs import Designs
from rrap_core.model.problem import Problem
from rrap_lab.experiment.adapters.custom import Custom
from rrap_lab.experiment.store import Run, units_of

_IN_FLIGHT = 4096  # tasks that a Dask scheduler holds for us at a time


@dataclass(frozen=True, eq=False)
class Cell:
    """One algorithm on one problem: with a run number, all that a worker needs."""

    problem: Problem
    algorithm: Algorithm
    effort: Effort
    seed: int

    def run(self, number: int, checkpoint: Callable[[], None] | None = None) -> Run:
        effort = replace(self.effort, checkpoint=checkpoint) if checkpoint else self.effort
        stream = random_stream(self.seed, self.problem.name, self.algorithm.name, number)
        start = working_seconds()
        try:
            outcome = self._search(effort, stream)
        except Exception as error:
            error.add_note(f"in run {number} of {self.algorithm.name} on {self.problem.name}")
            raise
        seconds = max(0.0, working_seconds() - start)
        designs = Designs(self.problem, outcome.n, outcome.r, outcome.arrays)
        return Run(units_of(designs), designs.r, seconds, self._trace(outcome))

    def _search(self, effort: Effort, stream: int) -> Outcome:
        if effort.goal == "reliability" and isinstance(self.algorithm, Optimiser):
            with suppress(InfeasibleError):  # then its search ends with no member
                return self.algorithm.solver(self.problem, effort, stream).best_design(math.inf)
        return self.algorithm.search(self.problem, effort, stream)

    def _trace(self, outcome: Outcome) -> Floats:
        if not self.effort.record or outcome.history.keys() != self.effort.record:
            return np.zeros(0)  # a solver counts no evaluations
        held = (Designs(self.problem, *outcome.history[g], outcome.arrays) for g in sorted(outcome.history))
        return np.minimum.accumulate([d.values[d.feasible, UNRELIABILITY].min(initial=np.inf) for d in held])


Task = tuple[Cell, int]
Finish = Callable[[Cell, int, Run], None]


class _Stopped(BaseException):
    """Ends the run in hand, after Ctrl-C or another run's error."""


def usable_cores() -> int:
    """The cores that this process may use, which under a batch system are not all the machine's."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def run_locally(tasks: Sequence[Task], finish: Finish, workers: int) -> None:
    """Do the tasks in this process, and call `finish` with each result."""
    # Python code gains nothing from threads, and in this one Ctrl-C and a debugger can reach it.
    for cell, number in tasks:
        if isinstance(cell.algorithm, Custom):
            finish(cell, number, cell.run(number))
    compiled = [task for task in tasks if not isinstance(task[0].algorithm, Custom)]
    _run_on_threads(compiled, finish, min(workers, len(compiled)))


def _run_on_threads(tasks: Sequence[Task], finish: Finish, workers: int) -> None:
    waiting, turn, stop = iter(tasks), threading.Lock(), threading.Event()

    def checkpoint() -> None:
        if stop.is_set():
            raise _Stopped

    def take() -> Task | None:
        with turn:
            return None if stop.is_set() else next(waiting, None)

    def work(end: Future[None]) -> None:
        try:
            while task := take():
                finish(*task, task[0].run(task[1], checkpoint))
            end.set_result(None)
        except BaseException as error:
            end.set_exception(error)

    # Daemon threads, not a ThreadPoolExecutor: Python waits for an executor's threads before it exits, and
    # one that is compiling meets no checkpoint, so Ctrl-C would hang for as long as compiling takes.
    ends: list[Future[None]] = [Future() for _ in range(workers)]
    try:
        for end in ends:
            threading.Thread(target=work, args=(end,), daemon=True).start()
        running = set(ends)
        while running:
            ended, running = wait(running, timeout=0.1)  # on Windows, Ctrl-C cannot end a wait
            for end in ended:
                end.result()
    finally:
        stop.set()
        wait(ends, timeout=0.5)


def as_scheduler(scheduler: Any) -> Any:
    """The Dask client or address, checked without connecting."""
    try:
        from distributed import Client
    except ImportError as error:
        raise InputError("scheduler needs Dask: pip install distributed") from error
    if not isinstance(scheduler, Client) and not (isinstance(scheduler, str) and ":" in scheduler):
        raise InputError(
            f"scheduler must be a Dask client or an address like tcp://host:8786, not {scheduler!r}"
        )
    return scheduler


@contextmanager
def connected(scheduler: Any) -> Iterator[Any]:
    """A Dask client: the caller's own, which stays open, or one for the address."""
    if not isinstance(as_scheduler(scheduler), str):
        yield scheduler
        return
    from distributed import Client

    try:
        client = Client(scheduler, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"cannot reach a Dask scheduler at {scheduler!r}: {error}") from error
    with client:
        yield client


def _run_remotely(task: Task, code_key: str | None) -> Run:
    cell, number = task
    if cell.algorithm.code_key() != code_key:
        raise InputError(f"a Dask worker has other code for {cell.algorithm.name}: install the same versions")
    return cell.run(number)


def run_on_dask(tasks: Sequence[Task], finish: Finish, scheduler: Any) -> None:
    """Do the tasks on a cluster. Results come back to this process, so workers need no shared disk."""
    with connected(scheduler) as client:
        from distributed import as_completed

        waiting, arrivals = iter(tasks), as_completed(loop=client.loop)
        sent: dict[Any, Task] = {}

        def send(count: int) -> None:
            for task in itertools.islice(waiting, count):
                future = client.submit(_run_remotely, task, task[0].algorithm.code_key(), pure=False)
                sent[future] = task
                arrivals.add(future)

        try:
            send(_IN_FLIGHT)
            for batch in arrivals.batches():
                for future, result in zip(batch, client.gather(batch), strict=True):
                    finish(*sent.pop(future), result)
                send(len(batch))
        finally:
            if sent and client.status == "running":
                client.cancel(list(sent))
