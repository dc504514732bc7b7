"""True fronts on disk, beside the stored runs, so that each notebook need not prove them again."""

from contextlib import suppress
from pathlib import Path

from rrap_core._plumbing.digests import source_digest
from rrap_core.model.front import Front
from rrap_core.model.problem import Problem
from rrap_core.registry import built_in
from rrap_lab.experiment.parquet import read_parquet
from rrap_lab.experiment.reference_front import (
    KNOWN_FRONTS,
    front_as_frame,
    front_in,
    known_as,
    remember,
    true_front,
)
from rrap_lab.experiment.store import Store, problem_key


def stored_front(problem: Problem, results_dir: Path | None) -> Front:
    """The true front, read from `results_dir` if it is there, and otherwise computed and stored."""
    key = known_as(problem)
    if results_dir is None or key is None or key in KNOWN_FRONTS:
        return true_front(problem)
    code = [source_digest(__name__), built_in("auto").code_key()]
    store = Store(results_dir / "fronts", [problem_key(problem), code])
    if body := store.read("true.front"):
        front = front_in(problem, read_parquet(body))
        remember(key, front)
        return front
    front = true_front(problem)
    with suppress(OSError):  # it only saves time
        store.write("true.front", front_as_frame(front).to_parquet())
    return front
