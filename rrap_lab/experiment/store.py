"""Finished work on disk: a small checksummed file each, under a key of all that decides it."""

import hashlib
import json
import struct
from pathlib import Path

import numpy as np

from rrap_core._plumbing.digests import source_digest
from rrap_core.errors import InputError
from rrap_lab.experiment.cell import Cell, Run, Spent
from rrap_lab.show.writing import write_whole

_LAYOUT = 3  # part of a run's key, so that a file of another layout is never read
_HEAD = struct.Struct("<qqqdqq")  # members, columns of n and of r, CPU seconds, Spent; then n, r, the trace
_CHECKSUM = 64


def checksum(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


def digest(content: object) -> str:
    """A hash of JSON values."""
    return checksum(json.dumps(content, sort_keys=True).encode())


class Store:
    """The files that belong to one question, which is given as JSON values."""

    def __init__(self, folder: Path, question: object) -> None:
        self._key = digest(question)
        self._folder = folder / self._key[:24]

    def _sealed(self, name: str, body: bytes) -> bytes:
        return checksum(f"{self._key} {name} ".encode() + body).encode() + body

    def read(self, name: str) -> bytes | None:
        """What was written, or None if it is missing or damaged."""
        try:
            content = (self._folder / name).read_bytes()
        except OSError:
            return None
        body = content[_CHECKSUM:]
        return body if content == self._sealed(name, body) else None

    def write(self, name: str, body: bytes) -> None:
        try:
            self._folder.mkdir(parents=True, exist_ok=True)
            # No fsync: the checksum catches what a power cut tears.
            write_whole({self._folder / name: self._sealed(name, body)})
        except OSError:
            if self.read(name) is None:  # Windows refuses to replace a file that another process is reading
                raise


class RunStore(Store):
    """The stored runs of one algorithm on one problem, at one effort and seed."""

    def __init__(self, root: Path, cell: Cell) -> None:
        algorithm, effort = cell.algorithm, cell.effort
        code = [algorithm.code_key(), source_digest(Cell.__module__)]
        method = [algorithm.name, algorithm.parameters(), code]
        scale = [effort.population, effort.generations, effort.points, effort.goal, sorted(effort.record)]
        super().__init__(root / "runs", [_LAYOUT, cell.problem.to_dict(), method, scale, cell.seed])
        self._root = root

    def get(self, number: int) -> Run | None:
        body = self.read(f"{number}.run")
        if body is None:
            return None
        count, width, size, seconds, *spent = _HEAD.unpack_from(body)
        n = np.frombuffer(body, "<i8", count * width, _HEAD.size)
        r, trace = np.split(np.frombuffer(body, "<f8", offset=_HEAD.size + n.nbytes), [count * size])
        return Run(n.reshape(count, width), r.reshape(count, size), seconds, trace, Spent(*spent))

    def put(self, number: int, run: Run) -> None:
        body = _HEAD.pack(*run.n.shape, run.r.shape[1], run.cpu_seconds, *run.spent)
        body += np.asarray(run.n, "<i8").tobytes()
        body += np.append(run.r, run.trace).astype("<f8").tobytes()
        try:
            self.write(f"{number}.run", body)
        except OSError as error:
            raise InputError(
                f"cannot store runs in {self._root}: {error.strerror or error}. The runs stored so far "
                "are kept; make room, or choose another results_dir"
            ) from error
