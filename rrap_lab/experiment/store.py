"""Finished runs on disk: a small checksummed file each, under a key of all that decides the outcome."""

import hashlib
import json
import struct
from pathlib import Path
from typing import NamedTuple

import numpy as np

from rrap_core._plumbing.arrays import Floats, Ints
from rrap_core.errors import InputError
from rrap_core.model.algorithm import Algorithm, Effort
from rrap_core.model.designs import Designs
from rrap_core.model.problem import Problem
from rrap_lab.show.writing import write_whole

_LAYOUT = 2  # part of the key, so that a file of another layout is never read
_HEAD = struct.Struct("<qqqd")  # members, columns of n and of r, CPU seconds; n, r and the trace follow
_CHECKSUM = 32


class Run(NamedTuple):
    """The members that one run ended with, and the CPU time it took."""

    n: Ints  # as `units_of` gives them
    r: Floats
    cpu_seconds: float
    trace: Floats  # its least feasible unreliability by each recorded generation


def units_of(designs: Designs) -> Ints:
    """Each design's units of each part, then which subsystems are in standby; or just n, if that says all.

    Option numbers would not do: a solver may have a list of options of its own.
    """
    subsystems, a = designs.problem.subsystems, designs.arrays
    if not a.listed.any():
        return designs.n
    counts = [a.counts[rows, : len(s.parts)] for s, rows in zip(subsystems, designs.rows.T, strict=True)]
    return np.hstack([*counts, a.standby[designs.rows]])


def designs_of(problem: Problem, runs: list[Run]) -> Designs:
    """The members of these runs, measured."""
    n = np.concatenate([run.n for run in runs], dtype=np.int64)
    r = np.concatenate([run.r for run in runs], dtype=np.float64)
    if not problem.arrays.listed.any():
        return Designs(problem, n, r)
    *counts, standby = np.hsplit(n, np.cumsum([len(subsystem.parts) for subsystem in problem.subsystems]))
    return Designs.built(problem, counts, standby > 0, r)


def digest(content: object) -> str:
    """A hash of JSON values."""
    return hashlib.sha256(json.dumps(content, sort_keys=True).encode()).hexdigest()


class RunStore:
    """The stored runs of one algorithm on one problem, at one effort and seed."""

    def __init__(self, root: Path, problem: Problem, algorithm: Algorithm, effort: Effort, seed: int) -> None:
        method = [algorithm.name, algorithm.parameters(), algorithm.code_key()]
        scale = [effort.population, effort.generations, effort.points, effort.goal, sorted(effort.record)]
        self._key = digest([_LAYOUT, problem.to_dict(), method, scale, seed])
        self._root, self._folder = root, root / "runs" / self._key[:24]

    def _checksum(self, run: int, body: bytes) -> bytes:
        return hashlib.sha256(f"{self._key} {run} ".encode() + body).digest()

    def get(self, run: int) -> Run | None:
        """The run, or None if it is missing or damaged."""
        try:
            content = (self._folder / f"{run}.run").read_bytes()
        except OSError:
            return None
        body = content[_CHECKSUM:]
        if content[:_CHECKSUM] != self._checksum(run, body):
            return None
        count, width, size, seconds = _HEAD.unpack_from(body)
        n = np.frombuffer(body, "<i8", count * width, _HEAD.size)
        r, trace = np.split(np.frombuffer(body, "<f8", offset=_HEAD.size + n.nbytes), [count * size])
        return Run(n.reshape(count, width), r.reshape(count, size), seconds, trace)

    def put(self, run: int, result: Run) -> None:
        body = _HEAD.pack(*result.n.shape, result.r.shape[1], result.cpu_seconds)
        body += np.asarray(result.n, "<i8").tobytes()
        body += np.append(result.r, result.trace).astype("<f8").tobytes()
        path, content = self._folder / f"{run}.run", self._checksum(run, body) + body
        try:
            try:
                write_whole({path: content})  # no fsync: the checksum catches what a power cut tears
            except FileNotFoundError:
                self._folder.mkdir(parents=True, exist_ok=True)
                write_whole({path: content})
        except OSError as error:
            if self.get(run) is None:  # Windows refuses to replace a file that another process is reading
                raise InputError(
                    f"cannot store runs in {self._root}: {error.strerror or error}. The runs stored so far "
                    "are kept; make room, or choose another results_dir"
                ) from error
