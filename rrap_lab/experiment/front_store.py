"""True fronts on disk, beside the stored runs, so that each notebook need not prove them again."""

import io
from contextlib import suppress
from pathlib import Path

import pandas as pd

from rrap_core._plumbing.digests import source_digest
from rrap_core.model.front import Front
from rrap_core.model.problem import Problem
from rrap_core.registry import as_algorithm
from rrap_lab.experiment.reference_front import KNOWN_FRONTS, true_front
from rrap_lab.experiment.store import Store
from rrap_lab.show.columns import designs_in


def stored_front(problem: Problem, results_dir: Path | None) -> Front:
    """The true front, read from `results_dir` if it is there, and otherwise computed and stored."""
    if results_dir is None or problem in KNOWN_FRONTS:
        return true_front(problem)
    code = [source_digest(__name__), as_algorithm("auto").code_key()]
    store = Store(results_dir / "fronts", [problem.to_dict(), code])
    if body := store.read("true.front"):
        frame = pd.read_parquet(io.BytesIO(body))
        bound = frame["lower bound"].to_numpy() if "lower bound" in frame else None
        KNOWN_FRONTS[problem] = Front.of(designs_in(problem, frame), frame["found by"][0], bound)
        return KNOWN_FRONTS[problem]
    front = true_front(problem)
    frame = front.to_frame()
    frame["found by"] = front.algorithm
    if front.lower_bound is not None:
        frame["lower bound"] = front.lower_bound
    with suppress(OSError):  # it only saves time
        store.write("true.front", frame.to_parquet())
    return front
