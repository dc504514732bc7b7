"""Where runs are done: on threads of this process, or on a Dask cluster."""

import itertools
import os
import pickle
import sys
import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from contextlib import contextmanager
from typing import Any

from rrap_core._plumbing.digests import source_digest
from rrap_core._plumbing.fingerprint import users_modules
from rrap_core.errors import InputError
from rrap_core.model.algorithm import Algorithm, Optimiser
from rrap_lab.experiment.jobs import ExternalAlgorithm, Job, Run

_IN_FLIGHT = 4096  # tasks that a Dask scheduler holds for us at a time
_QUEUED_PER_THREAD = 4
_POLL_SECONDS = 0.1  # on Windows, Ctrl-C cannot end a wait

Assignment = tuple[Job, int]  # a job, and the number of one of its runs
Finish = Callable[[Job, int, Run], None]


class _Stopped(BaseException):
    """Ends the run in hand, after Ctrl-C or another run's error."""


def usable_cores() -> int:
    """The cores that this process may use, which under a batch system are not all the machine's."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def _finish_all(
    tasks: Sequence[Assignment], submit: Callable[[Job, int], Future[Run]], finish: Finish, in_flight: int
) -> None:
    """Keep so many tasks submitted, and call `finish`, in this thread, with each result as it comes."""
    waiting = iter(tasks)
    sent = {submit(*task): task for task in itertools.islice(waiting, in_flight)}
    while sent:
        ended, _ = wait(sent, _POLL_SECONDS, FIRST_COMPLETED)
        for future in ended:
            finish(*sent.pop(future), future.result())
        sent.update((submit(*task), task) for task in itertools.islice(waiting, len(ended)))


def run_locally(tasks: Sequence[Assignment], finish: Finish, workers: int) -> None:
    """Do the tasks in this process, and call `finish` with each result."""
    # Python code gains nothing from threads, and in this one Ctrl-C and a debugger can reach it.
    for job, number in tasks:
        if isinstance(job.algorithm, ExternalAlgorithm):
            finish(job, number, job.run(number))
    compiled = [(job, number) for job, number in tasks if not isinstance(job.algorithm, ExternalAlgorithm)]
    pool = ThreadPoolExecutor(workers)
    stop = threading.Event()

    def checkpoint() -> None:
        if stop.is_set():
            raise _Stopped

    def submit(job: Job, number: int) -> Future[Run]:
        return pool.submit(job.run, number, checkpoint)

    try:
        _finish_all(compiled, submit, finish, _QUEUED_PER_THREAD * workers)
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


def _our_code(algorithm: Algorithm) -> list[str | None]:
    """A digest of this package's part in a run. The user's part is sent with the job."""
    own = algorithm.code_key() if isinstance(algorithm, Optimiser) else Algorithm.code_key(algorithm)
    return [own, source_digest(Job.__module__)]


def _packed(job: Job) -> bytes:
    """The job with the user's own modules inside: a worker may lack them, or hold an older copy."""
    import cloudpickle

    by_value = cloudpickle.list_registry_pickle_by_value()
    modules = [sys.modules[name] for name in users_modules() if name not in by_value]
    for module in modules:
        cloudpickle.register_pickle_by_value(module)
    try:
        return cloudpickle.dumps(job)
    except (TypeError, pickle.PicklingError):
        pass  # a module holds something such as a lock, so the workers must import it
    finally:
        for module in modules:
            cloudpickle.unregister_pickle_by_value(module)
    return cloudpickle.dumps(job)


def _run_remotely(packed: bytes, number: int, our_code: list[str | None]) -> Run:
    job = pickle.loads(packed)
    if _our_code(job.algorithm) != our_code:
        raise InputError(f"a Dask worker has other code for {job.algorithm.name}: install the same versions")
    return job.run(number)


def run_on_dask(tasks: Sequence[Assignment], finish: Finish, scheduler: Any) -> None:
    """Do the tasks on a cluster. Results come back to this process, so workers need no shared disk."""
    packed = {job: _packed(job) for job in dict.fromkeys(job for job, _ in tasks)}
    with connected(scheduler) as client:
        pool = client.get_executor(pure=False)

        def submit(job: Job, number: int) -> Future[Run]:
            return pool.submit(_run_remotely, packed[job], number, _our_code(job.algorithm))

        try:
            _finish_all(tasks, submit, finish, _IN_FLIGHT)
        finally:
            if client.status == "running":
                pool.shutdown(wait=False)  # cancels what is left
