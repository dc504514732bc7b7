"""Finished runs on disk: a small checksummed file each, under a key of all that decides the outcome."""

import hashlib
import json
import struct
from pathlib import Path
from typing import NamedTuple

import numpy as np

from rrap_core._plumbing.arrays import Floats, Ints
from rrap_core._plumbing.errors import InputError
from rrap_core._plumbing.writing import write_whole
from rrap_core.model.algorithm import Algorithm, Effort
from rrap_core.model.problem import Problem

_LAYOUT = 1  # part of the key, so that a file of another layout is never read
_HEAD = struct.Struct("<qqd")  # members, subsystems, CPU seconds; n and r follow
_CHECKSUM = 32


class Run(NamedTuple):
    """The members that one run ended with, and the CPU time it took."""

    n: Ints
    r: Floats
    cpu_seconds: float


def digest(content: object) -> str:
    """A hash of JSON values."""
    return hashlib.sha256(json.dumps(content, sort_keys=True).encode()).hexdigest()


class RunStore:
    """The stored runs of one algorithm on one problem, at one effort and seed."""

    def __init__(self, root: Path, problem: Problem, algorithm: Algorithm, effort: Effort, seed: int) -> None:
        method = [algorithm.name, algorithm.parameters(), algorithm.code_key()]
        scale = [effort.population, effort.generations, effort.points]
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
        count, size, seconds = _HEAD.unpack_from(body)
        n = np.frombuffer(body, "<i8", count * size, _HEAD.size)
        r = np.frombuffer(body, "<f8", count * size, _HEAD.size + n.nbytes)
        return Run(n.reshape(count, size), r.reshape(count, size), seconds)

    def put(self, run: int, result: Run) -> None:
        head = _HEAD.pack(*result.n.shape, result.cpu_seconds)
        body = head + np.asarray(result.n, "<i8").tobytes() + np.asarray(result.r, "<f8").tobytes()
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
