"""Finished work on disk: a small checksummed file each, under a key of all that decides it."""

import hashlib
import json
import struct
from pathlib import Path

import numpy as np

from rrap_core._plumbing.digests import source_digest
from rrap_core.errors import InputError
from rrap_core.model.problem import Problem
from rrap_core.model.records import to_record
from rrap_lab.experiment.jobs import BudgetUse, Job, Run, trace_type
from rrap_lab.show.writing import replace_files

_LAYOUT = 4  # part of a run's key, so that a file of another layout is never read
# Members, columns of n and of r, CPU seconds, whether it has a trace, and BudgetUse; then n, r and the trace.
_HEAD = struct.Struct("<qqqd?q?64s")
_CHECKSUM_LENGTH = 64
_FOLDER_NAME_LENGTH = 24


def checksum(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


def digest(content: object) -> str:
    """A hash of JSON values."""
    return checksum(json.dumps(content, sort_keys=True).encode())


def problem_key(problem: Problem) -> str | None:
    """A hash of a problem, with its functions as they are now. None if one of them has no fingerprint."""
    record = to_record(problem)
    values = [value for row in record["subsystems"] for value in row.values()]
    if any(isinstance(value, dict) and value["fingerprint"] is None for value in values):
        return None
    return digest(record)


class Store:
    """The files that belong to one question, which is given as JSON values."""

    def __init__(self, folder: Path, question: object) -> None:
        self._key = digest(question)
        self._folder = folder / self._key[:_FOLDER_NAME_LENGTH]

    def _sealed(self, name: str, body: bytes) -> bytes:
        return checksum(f"{self._key} {name} ".encode() + body).encode() + body

    def read(self, name: str) -> bytes | None:
        """What was written, or None if it is missing or damaged."""
        try:
            content = (self._folder / name).read_bytes()
        except OSError:
            return None
        body = content[_CHECKSUM_LENGTH:]
        return body if content == self._sealed(name, body) else None

    def write(self, name: str, body: bytes) -> None:
        try:
            self._folder.mkdir(parents=True, exist_ok=True)
            # No fsync: the checksum catches what a power cut tears.
            replace_files({self._folder / name: self._sealed(name, body)})
        except OSError:
            if self.read(name) is None:  # Windows refuses to replace a file that another process is reading
                raise


class RunStore(Store):
    """The stored runs of one algorithm on one problem, at one effort and seed."""

    def __init__(self, root: Path, question: object, trace: np.dtype) -> None:
        super().__init__(root / "runs", question)
        self._root = root
        self._trace_type = trace

    @staticmethod
    def of(job: Job, root: Path) -> "RunStore | None":
        """None if we could not tell, another time, whether its algorithm and its problem were the same."""
        algorithm = job.algorithm
        effort = job.effort
        code = algorithm.code_key()
        problem = problem_key(job.problem)
        if code is None or problem is None:
            return None
        method = [algorithm.name, algorithm.parameters(), code, source_digest(Job.__module__)]
        scale = [effort.population, effort.generations, effort.points, effort.goal, sorted(effort.record)]
        return RunStore(root, [_LAYOUT, problem, method, scale, job.seed], trace_type(effort))

    def get(self, number: int) -> Run | None:
        body = self.read(f"{number}.run")
        if body is None:
            return None
        count, n_width, r_width, seconds, is_traced, evaluations, cut_short, trail = _HEAD.unpack_from(body)
        n = np.frombuffer(body, "<i8", count * n_width, _HEAD.size).reshape(count, n_width)
        r = np.frombuffer(body, "<f8", count * r_width, _HEAD.size + n.nbytes).reshape(count, r_width)
        trace = np.frombuffer(body[_HEAD.size + n.nbytes + r.nbytes :], self._trace_type).reshape(-1, 3)
        use = BudgetUse(evaluations, cut_short, trail.rstrip(b"\0").decode())
        return Run(n, r, seconds, trace if is_traced else None, use)

    def put(self, number: int, run: Run) -> None:
        use = run.budget_use
        sizes = [*run.n.shape, run.r.shape[1]]
        is_traced = run.trace is not None
        body = _HEAD.pack(
            *sizes, run.cpu_seconds, is_traced, use.evaluations, use.cut_short, use.trail.encode()
        )
        body += np.asarray(run.n, "<i8").tobytes()
        body += np.asarray(run.r, "<f8").tobytes()
        if run.trace is not None:
            body += run.trace.tobytes()
        try:
            self.write(f"{number}.run", body)
        except OSError as error:
            raise InputError(
                f"cannot store runs in {self._root}: {error.strerror or error}. The runs stored so far "
                "are kept; make room, or choose another results_dir"
            ) from error
