"""Problem files, and the benchmarks among them."""

import os
import re
import tomllib
from collections.abc import Iterable, Mapping
from functools import partial
from os import PathLike
from pathlib import Path
from typing import Any

from rrap_core import _lab
from rrap_core._plumbing.checks import MAX_NAME, shown
from rrap_core._plumbing.shipped import DATA
from rrap_core._plumbing.text import decode, read_bytes
from rrap_core.errors import InputError, MisplacedKey, unknown
from rrap_core.model.problem import Problem
from rrap_core.names import imported_one, is_import, parse

PAPER_IDS = {"1": "series", "2": "series_parallel", "3": "bridge", "4": "overspeed"}

_TABLES = (".csv", ".tsv", ".txt", ".xlsx", ".xlsm", ".xls")
_ZIP_START = b"PK\3\4"
_BENCHMARKS = DATA / "problems"
LONGEST_STEM = 100  # of a file's name, as a problem's


def load_problem(
    path: str | PathLike[str],
    columns: Mapping[str, str] | None = None,
    ignore: str | Iterable[str] | None = None,
    **changes: Any,
) -> Problem:
    """Read a problem from a TOML file, or from a table of parts in CSV or xlsx.

    A TOML file may name a table, which is then read too. What could be read in two ways is refused: the
    InputError names the row and the column, and what settles it.

    Parameters
    ----------
    columns : dict, optional
        A key's heading, where it is not recognised, as in ``{"name": "Benennung"}``. ``""`` reads none.
    ignore : list of str, optional
        The headings of columns that are to play no part.
    **changes
        Values that set or override the file's, as in `Problem.vary`, such as `mission_time` or `limits`.

    Examples
    --------
    >>> rr.load_problem("examples/parts.csv", mission_time="5y").mission_time
    43800.0
    """
    if not isinstance(path, str | PathLike):
        raise InputError(f"expected the path of a problem file, not {shown(path)}")
    file = Path(path)
    content = {"subsystems": file.name} if file.suffix.lower() in _TABLES else _read_toml(file)
    content.setdefault("name", _name_of(file))
    given = {"columns": columns, "ignore": ignore}
    table_settings = {key: value for key, value in given.items() if value is not None}
    if isinstance(content.get("subsystems"), str):
        table = file.parent / content["subsystems"]
        sources = tuple(dict.fromkeys([file.absolute(), table.absolute()]))
        changes = changes | table_settings | {"sources": sources}
        return _lab.file_problem(table, content, changes, partial(_in_file, file))
    if columns or ignore or "ignore" in content:
        raise InputError(f"{file} names no CSV or xlsx table, so it has no columns to choose or ignore")
    origin = {"sources": (file.absolute(),), "floor_is_the_papers": file.parent == _BENCHMARKS}
    try:
        return Problem.from_dict(content, **origin | changes)
    except InputError as error:
        raise _in_file(file, error) from None


def _name_of(file: Path) -> str:
    printable = "".join(filter(str.isprintable, file.stem))
    return printable.strip()[:LONGEST_STEM] or "system"


def _in_file(file: Path, error: InputError) -> InputError:
    advice = ""
    if isinstance(error, MisplacedKey):
        advice = "; move it above the file's first [heading]"  # TOML gives a key to the last one above it
    elif error.key == "subsystems":
        advice = " (a [[subsystems]] table for each), or there name a CSV or xlsx file of them"
    return type(error)(f"{file}: {error}{advice}", error.key)


def _read_toml(file: Path) -> dict[str, Any]:
    data = read_bytes(file)
    if file.suffix.lower() == ".ods" or data.startswith(_ZIP_START):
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
    if isinstance(problem, PathLike):
        return Path(problem)
    try:
        return _benchmark_path(problem)
    except InputError:
        if isinstance(problem, str) and (Path(problem).suffix or os.path.exists(problem)):
            return Path(problem)
        raise


def _benchmark_path(name: str | int) -> Path:
    files = {path.stem: path for path in sorted(_BENCHMARKS.glob("*.toml"))}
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
    return load_problem(_benchmark_path(name), **changes)


def as_problem(problem: Problem | str | int | PathLike[str], **changes: Any) -> Problem:
    """A problem from whatever names one: itself, a benchmark's name or ID, a file, or `module:name`.

    Text may end with changes in brackets, which then end the problem's name too. `changes` join those.
    It may import a module, so give it only what the user typed.

    >>> as_problem("bridge(max_cost=60)").name
    'bridge(max_cost=60)'
    """
    if isinstance(problem, Problem):
        return _varied(problem, changes)
    if not isinstance(problem, str):
        return load_problem(problem_path(problem), **changes)
    name, typed = parse(problem)
    for key in typed.keys() & changes.keys():
        if typed[key] != changes[key]:
            raise InputError(f"{key} is given twice, as {shown(typed[key])} and {shown(changes[key])}", key)
    if is_import(name):
        found = _varied(_imported_problem(name), typed | changes)
    else:
        found = load_problem(problem_path(name), **typed | changes)
    if not typed or "name" in typed | changes:
        return found
    brackets = problem.strip().removeprefix(name).strip()
    return found.vary(name=f"{found.name}{brackets}"[:MAX_NAME])


def _varied(problem: Problem, changes: dict[str, Any]) -> Problem:
    for key in "columns", "ignore":
        if key in changes:
            raise InputError(f"{key} is for reading a table, and {problem.name!r} is a problem already", key)
    return problem.vary(**changes) if changes else problem


def _imported_problem(name: str) -> Problem:
    found = imported_one(name, "problem")
    if not isinstance(found, Problem):
        advice = "make one with rr.Problem.from_dict, rr.load_problem or rr.benchmark"
        raise InputError(f"{name} is a {type(found).__name__}, not a problem; {advice}")
    return found
