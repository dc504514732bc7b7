"""Where runs are done: on threads of this process, or on a Dask cluster."""

import itertools
import os
import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from contextlib import contextmanager
from typing import Any

from rrap_core.errors import InputError
from rrap_lab.experiment.cell import Cell, Outsider, Run

_IN_FLIGHT = 4096  # tasks that a Dask scheduler holds for us at a time

Task = tuple[Cell, int]
Finish = Callable[[Cell, int, Run], None]


class _Stopped(BaseException):
    """Ends the run in hand, after Ctrl-C or another run's error."""


def usable_cores() -> int:
    """The cores that this process may use, which under a batch system are not all the machine's."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def _finish_all(
    tasks: Sequence[Task], submit: Callable[[Cell, int], Future[Run]], finish: Finish, in_flight: int
) -> None:
    """Keep so many tasks submitted, and call `finish`, in this thread, with each result as it comes."""
    waiting = iter(tasks)
    sent = {submit(*task): task for task in itertools.islice(waiting, in_flight)}
    while sent:
        ended, _ = wait(sent, 0.1, FIRST_COMPLETED)  # on Windows, Ctrl-C cannot end a wait
        for future in ended:
            finish(*sent.pop(future), future.result())
        sent.update((submit(*task), task) for task in itertools.islice(waiting, len(ended)))


def run_locally(tasks: Sequence[Task], finish: Finish, workers: int) -> None:
    """Do the tasks in this process, and call `finish` with each result."""
    # Python code gains nothing from threads, and in this one Ctrl-C and a debugger can reach it.
    for cell, number in tasks:
        if isinstance(cell.algorithm, Outsider):
            finish(cell, number, cell.run(number))
    compiled = [(cell, number) for cell, number in tasks if not isinstance(cell.algorithm, Outsider)]
    pool, stop = ThreadPoolExecutor(workers), threading.Event()

    def checkpoint() -> None:
        if stop.is_set():
            raise _Stopped

    try:
        _finish_all(compiled, lambda cell, n: pool.submit(cell.run, n, checkpoint), finish, 4 * workers)
    finally:
        stop.set()
        pool.shutdown(wait=False, cancel_futures=True)  # a thread that is compiling meets no checkpoint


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
        pool = client.get_executor(pure=False)

        def submit(cell: Cell, number: int) -> Future[Run]:
            return pool.submit(_run_remotely, (cell, number), cell.algorithm.code_key())

        try:
            _finish_all(tasks, submit, finish, _IN_FLIGHT)
        finally:
            if client.status == "running":
                pool.shutdown(wait=False)  # cancels what is left
