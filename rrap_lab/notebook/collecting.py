"""One table from many executed notebooks."""

import glob
import json
import os
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import pandas as pd

from rrap_core.errors import InputError, unknown
from rrap_lab.notebook.publish import outputs, published

Place = str | os.PathLike[str]


def collect(paths: Place | Iterable[Place], table: str) -> pd.DataFrame:
    """A table from each of some executed notebooks, with every digit, in one DataFrame.

    Parameters
    ----------
    paths
        A notebook, a pattern such as "runs/*.ipynb", or a list of either.
    table
        The name that the notebooks gave to `lab.table`, such as "table_05".

    Returns
    -------
    DataFrame
        The table's columns, a column for each parameter that papermill set, and `notebook`. A parameter is
        empty where a run kept its default. One that is named as a column of the table, such as `runs`,
        becomes `runs_parameter`. A list becomes text with commas between.

    Examples
    --------
    >>> lab.collect("runs/*.ipynb", "table_05").groupby("seed")["gd"].mean()  # doctest: +SKIP
    """
    frames = []
    settings = []
    for path in _files(paths):
        notebook = _read(path)
        frame = _table(notebook, table, path)
        frames.append(frame)
        settings += [_parameters(notebook) | {"notebook": path.as_posix()}] * len(frame)
    tables = pd.concat(frames, ignore_index=True)
    parameters = pd.DataFrame(settings)
    last = sorted(parameters.columns, key=lambda name: name == "notebook")
    renamed = {name: f"{name}_parameter" for name in last if name in tables}
    return pd.concat([tables, parameters[last].rename(columns=renamed)], axis="columns")


def _files(paths: Place | Iterable[Place]) -> list[Path]:
    patterns = [paths] if isinstance(paths, str | os.PathLike) else list(paths)
    if not patterns:
        raise InputError("paths is empty: give at least one notebook")
    files: dict[str, Path] = {}
    for pattern in map(os.path.expanduser, patterns):
        found = [pattern] if os.path.isfile(pattern) else sorted(glob.glob(pattern, recursive=True))
        if not found:
            raise InputError(f"no notebook matches {pattern}")
        for name in found:
            files.setdefault(os.path.realpath(name), Path(name))  # two patterns may find the same one
    return list(files.values())


def _read(path: Path) -> Any:
    if path.is_dir():
        raise InputError(f"{path} is a folder: for its notebooks, give {(path / '*.ipynb').as_posix()}")
    try:
        notebook = json.loads(path.read_bytes())
        errors = [output for output in outputs(notebook) if output["output_type"] == "error"]
        states = {cell["metadata"].get("papermill", {}).get("status") for cell in notebook["cells"]}
    except (ValueError, KeyError, TypeError):
        raise InputError(f"{path} is not a notebook, or is still being written") from None
    if errors:
        reason = f"{errors[0]['ename']}: {errors[0]['evalue']}"
        raise InputError(f"{path} failed, with {reason}. Run it again, or leave it out")
    if states & {"pending", "running"}:
        raise InputError(f"{path} has not run to its end. Wait for it, run it again, or leave it out")
    return notebook


def _table(notebook: Any, name: str, path: Path) -> pd.DataFrame:
    records = [record for record, _ in published(notebook) if "rows" in record]
    named = [record for record in records if record["name"] == name]
    if not records:
        raise InputError(f"{path} holds no table to collect: run it with this release")
    if not named:
        raise InputError(f"{path}: {unknown('table', name, [record['name'] for record in records])}")
    if len(named) > 1:
        raise InputError(f"{path} has {len(named)} tables named {name!r}: give each a name of its own")
    headings, *rows = json.loads(named[0]["rows"])
    return pd.DataFrame(rows, columns=headings)


def _parameters(notebook: Any) -> dict[str, Any]:
    given = notebook["metadata"].get("papermill", {}).get("parameters", {})
    return {name: _groupable(value) for name, value in given.items() if not name.startswith("PAPERMILL_")}


def _groupable(value: Any) -> Any:
    if isinstance(value, list):
        return ",".join(map(str, value))
    return str(value) if isinstance(value, dict) else value
