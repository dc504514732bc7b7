"""True fronts on disk, beside the stored runs, so that each notebook need not prove them again."""

import hashlib
import io
from contextlib import suppress
from pathlib import Path

import pandas as pd

from rrap_core._plumbing.digests import source_digest
from rrap_core.model.front import Front
from rrap_core.model.problem import Problem
from rrap_core.registry import as_algorithm
from rrap_lab.experiment.reference_front import KNOWN_FRONTS, true_front
from rrap_lab.experiment.store import digest
from rrap_lab.show.columns import designs_in
from rrap_lab.show.writing import write_whole


def _checksum(key: str, body: bytes) -> bytes:
    return hashlib.sha256(key.encode() + body).digest()


def stored_front(problem: Problem, results_dir: Path | None) -> Front:
    """The true front, read from `results_dir` if it is there, and otherwise computed and stored."""
    if results_dir is None or problem in KNOWN_FRONTS:
        return true_front(problem)
    key = digest([problem.to_dict(), source_digest(__name__), as_algorithm("auto").code_key()])
    path, size = results_dir / "fronts" / f"{key[:24]}.front", hashlib.sha256().digest_size
    with suppress(OSError):
        content = path.read_bytes()
        if content[:size] == _checksum(key, content[size:]):
            frame = pd.read_parquet(io.BytesIO(content[size:]))
            bound = frame["lower bound"].to_numpy() if "lower bound" in frame else None
            KNOWN_FRONTS[problem] = Front.of(designs_in(problem, frame), frame["found by"][0], bound)
            return KNOWN_FRONTS[problem]
    front = true_front(problem)
    proof = {"found by": front.algorithm} | (
        {} if front.lower_bound is None else {"lower bound": front.lower_bound}
    )
    body = front.to_frame().assign(**proof).to_parquet()
    with suppress(OSError):  # it only saves time
        path.parent.mkdir(parents=True, exist_ok=True)
        write_whole({path: _checksum(key, body) + body})
    return front
