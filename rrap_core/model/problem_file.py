"""Problem files, and the benchmarks among them."""

import tomllib
from os import PathLike
from pathlib import Path

from rrap_core.model.errors import InputError, unknown
from rrap_core.model.problem import Problem
from rrap_core.model.shipped import DATA

PAPER_IDS = {"1": "series", "2": "series_parallel", "3": "bridge", "4": "overspeed"}


def load_problem(path: str | PathLike[str]) -> Problem:
    return Problem.from_dict(tomllib.loads(Path(path).read_text(encoding="utf-8")))


def benchmark(name: str | int) -> Problem:
    """A benchmark, by its name or by the paper's ID 1-4."""
    files = {path.stem: path for path in sorted((DATA / "problems").glob("*.toml"))}
    key = PAPER_IDS.get(str(name).strip(), str(name).strip().lower())
    if key not in files:
        raise InputError(unknown("benchmark", name, [*files, *PAPER_IDS]))
    return load_problem(files[key])


def as_problem(problem: Problem | str | int | PathLike[str]) -> Problem:
    """A problem from whatever names one: itself, a benchmark's name or ID, or a file."""
    if isinstance(problem, Problem):
        return problem
    if isinstance(problem, PathLike) or Path(str(problem)).suffix:
        return load_problem(Path(str(problem)))
    return benchmark(problem)
