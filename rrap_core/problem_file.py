"""Problem files, and the benchmarks among them."""

import os
import re
import tomllib
from collections.abc import Mapping
from functools import partial
from os import PathLike
from pathlib import Path
from typing import Any

from rrap_core import _lab
from rrap_core._plumbing.checks import shown
from rrap_core._plumbing.shipped import DATA
from rrap_core._plumbing.text import decode, read_bytes
from rrap_core.errors import InputError, MisplacedKey, unknown
from rrap_core.model.problem import Problem

PAPER_IDS = {"1": "series", "2": "series_parallel", "3": "bridge", "4": "overspeed"}

_TABLES = (".csv", ".tsv", ".txt", ".xlsx", ".xlsm", ".xls")


def load_problem(
    path: str | PathLike[str], columns: Mapping[str, str] | None = None, **changes: Any
) -> Problem:
    """Read a problem from a TOML file, or from a table of parts in CSV or xlsx.

    A TOML file may name a table, which is then read too. Whatever is converted or left out on the way is
    reported in a warning, and an InputError names the row and the column of what is wrong.

    Parameters
    ----------
    columns : dict, optional
        A key's heading, where it is not recognised, as in ``{"name": "Benennung"}``. ``""`` reads none.
    **changes
        Values that set or override the file's, as in `Problem.vary`, such as `mission_time` or `limits`.

    Examples
    --------
    >>> rr.load_problem("examples/parts.csv", mission_time="5y").mission_time
    43800.0
    """
    return load_with_sources(path, changes | {"columns": columns})[0]


def load_with_sources(path: str | PathLike[str], changes: dict[str, Any]) -> tuple[Problem, list[Path]]:
    """The problem, and the files that it was read from."""
    if not isinstance(path, str | PathLike):
        raise InputError(f"expected the path of a problem file, not {shown(path)}")
    file = Path(path)
    name = "".join(filter(str.isprintable, file.stem)).strip()[:100] or "system"
    content = {"subsystems": file.name} if file.suffix.lower() in _TABLES else _read_toml(file)
    content.setdefault("name", name)
    if isinstance(content.get("subsystems"), str):
        table = file.parent / content["subsystems"]
        return _lab.file_problem(table, content, changes, partial(_in_file, file)), [file, table]
    if changes.get("columns"):
        raise InputError(f"{file} names no CSV or xlsx table, so it has no columns to choose")
    try:
        return Problem.from_dict(content, **{k: v for k, v in changes.items() if k != "columns"}), [file]
    except InputError as error:
        raise _in_file(file, error) from None


def _in_file(file: Path, error: InputError) -> InputError:
    advice = ""
    if isinstance(error, MisplacedKey):
        advice = "; move it above the file's first [heading]"  # TOML gives a key to the last one above it
    elif error.key == "subsystems":
        advice = " (a [[subsystems]] table for each), or there name a CSV or xlsx file of them"
    return type(error)(f"{file}: {error}{advice}", error.key)


def _read_toml(file: Path) -> dict[str, Any]:
    data = read_bytes(file)
    if file.suffix.lower() == ".ods" or data.startswith(b"PK\3\4"):
        raise InputError(f"{file} is neither TOML, CSV nor .xlsx; save it as one of those")
    text = decode(data, file).replace("\xa0", " ")  # pasted from a web page
    try:
        return tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        cause = "it is nested too deeply" if isinstance(error, RecursionError) else str(error)
        number = re.search(r"at line (\d+)", cause)  # tomllib gives it no other way before Python 3.14
        line = ": " + shown(text.split("\n")[int(number[1]) - 1]) if number else ""
        hint = "text needs straight quotes, and a number a decimal point and no unit"
        raise InputError(f"{file} is not valid TOML ({hint}). {cause}{line}") from None


def problem_path(problem: str | int | PathLike[str]) -> Path:
    """The file that holds a benchmark, given its name or ID; any other file stands for itself."""
    if not isinstance(problem, PathLike):
        try:
            return _benchmark_path(problem)
        except InputError:
            if not isinstance(problem, str) or not (Path(problem).suffix or os.path.exists(problem)):
                raise
    return Path(problem)


def _benchmark_path(name: str | int) -> Path:
    files = {path.stem: path for path in sorted((DATA / "problems").glob("*.toml"))}
    key = PAPER_IDS.get(str(name).strip(), str(name).strip().lower())
    if key not in files:
        raise InputError(unknown("benchmark", name, [*files, *PAPER_IDS]))
    return files[key]


def benchmark(name: str | int, **changes: Any) -> Problem:
    """One of the literature's problems, by name or by the paper's ID. `changes` are as for `Problem.vary`.

    Examples
    --------
    >>> benchmark("bridge", max_cost=150).max_cost
    150.0
    """
    return load_with_sources(_benchmark_path(name), changes)[0]


def as_problem(problem: Problem | str | int | PathLike[str]) -> Problem:
    """A problem from whatever names one: itself, a benchmark's name or ID, or a file."""
    return problem if isinstance(problem, Problem) else load_problem(problem_path(problem))
