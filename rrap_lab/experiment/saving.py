"""Results as Parquet files with a JSON manifest."""

import io
import json
import re
from contextlib import suppress
from os import PathLike
from pathlib import Path
from typing import Any

import pandas as pd

from rrap_core.errors import InputError
from rrap_core.model.problem import Problem
from rrap_lab.experiment.store import checksum, digest
from rrap_lab.show.writing import as_folder, write_whole

FORMAT, FORMAT_VERSION, MANIFEST = "rrap-core results", 3, "manifest.json"
_OUR_FILE = r"[\w-]+-[0-9a-f]{16}\.parquet"
# Format 2 adds the goal of reliability, and problems with other keys than these.
_FORMAT_1_KEYS = (
    "name mission_time growth structure paths edges limits admission subsystems cost volume weight "
    "reliability alpha beta price mtbf price_2 reliability_2 mtbf_2 required n_min n_max r_min r_max"
)
_FORMAT_3_KEYS = {"owned", "error_factor"}

# The arguments of `Results`: what was asked, the problems, the members of each, the timings, the convergence.
Contents = tuple[dict[str, Any], list[Problem], list[pd.DataFrame], pd.DataFrame, pd.DataFrame | None]


def _format_for(problem: dict[str, Any]) -> int:
    """The earliest format that can hold a problem, so that earlier releases read all that they can."""
    rows = problem["subsystems"]
    keys = {*problem, *problem.get("limits", ()), *(key for row in rows for key in row)}
    if keys & _FORMAT_3_KEYS:
        return 3
    has_zero = any(row.get("n_min") == 0 or row.get("price") == 0 for row in rows)
    return 1 if keys <= set(_FORMAT_1_KEYS.split()) and not has_zero else 2


def save(contents: Contents, folder: str | PathLike[str]) -> None:
    """Write the earliest format that can hold them. An earlier save stays whole until the new one is."""
    path = as_folder("the folder to save in", folder)
    record, problems, frames, timings, convergence = contents
    written: list[Path] = []

    def write(stem: str, frame: pd.DataFrame) -> str:
        content = frame.to_parquet(index=False)
        file = path / f"{re.sub('[^A-Za-z0-9_]+', '-', stem)[:40]}-{checksum(content)[:16]}.parquet"
        if not file.exists():
            written.append(file)
        write_whole({file: content}, sync=True)
        return file.name

    try:
        path.mkdir(parents=True, exist_ok=True)
        earlier = _earlier_files(path / MANIFEST)
        members = [write(f"members_{p.name}", frame) for p, frame in zip(problems, frames, strict=True)]
        others = {"timings": write("timings", timings)}
        if convergence is not None:
            others["convergence"] = write("convergence", convergence)
        content = [problem.to_dict() for problem in problems]
        version = max(2 if "goal" in record else 1, *map(_format_for, content))
        manifest = {"format": FORMAT, "format_version": version, **record}
        manifest |= {"files": {"members": members, **others}, "problems": content}
        text = json.dumps(manifest | {"checksum": digest(manifest)}, indent=2) + "\n"
        write_whole({path / MANIFEST: text.encode()}, sync=True)  # this one step switches to the new save
    except OSError as error:
        _remove(written)
        raise InputError(f"cannot save results in {path}: {error.strerror or error}") from error
    _remove([path / name for name in earlier - {*members, *others.values()}])


def _remove(paths: list[Path]) -> None:
    for path in paths:
        with suppress(OSError):
            path.unlink()


def _earlier_files(manifest: Path) -> set[str]:
    """The files that an earlier save wrote, even if its manifest is damaged."""
    if not manifest.exists():
        return set()
    text = manifest.read_text(encoding="utf-8", errors="replace")
    if f'"{FORMAT}"' not in text:
        raise InputError(f"{manifest} is not a manifest of saved results: move it, or save in another folder")
    return set(re.findall(f'"({_OUR_FILE})"', text))


def load(folder: str | PathLike[str]) -> Contents:
    """Read any format up to this one, and refuse what is damaged."""
    path = as_folder("the folder to load from", folder)

    def damaged(reason: str) -> InputError:
        return InputError(f"the results saved in {path} are damaged: {reason}")

    def read(name: str) -> pd.DataFrame:
        try:
            content = (path / name).read_bytes()
        except OSError as error:
            raise damaged(f"cannot read {name}: {error.strerror}") from error
        if not name.endswith(f"-{checksum(content)[:16]}.parquet"):
            raise damaged(f"{name} has changed since it was saved")
        return pd.read_parquet(io.BytesIO(content))

    try:
        record = json.loads((path / MANIFEST).read_bytes())
    except OSError as error:
        raise InputError(f"no saved results in {path}: cannot read {MANIFEST}: {error.strerror}") from error
    except ValueError as error:
        raise damaged(f"{MANIFEST} is not valid JSON") from error
    if not isinstance(record, dict) or record.get("format") != FORMAT:
        raise damaged(f"{MANIFEST} is not a manifest of saved results")
    version = record.get("format_version")
    if isinstance(version, int) and version > FORMAT_VERSION:
        raise InputError(
            f"the results in {path} have format version {version}, which is newer than this rrap-core reads "
            f"({FORMAT_VERSION}): upgrade it"
        )
    if record.pop("checksum", None) != digest(record):
        raise damaged(f"{MANIFEST} has changed since it was saved")
    problems, files = [Problem.from_dict(content) for content in record.pop("problems")], record.pop("files")
    del record["format"], record["format_version"]
    convergence = read(files["convergence"]) if "convergence" in files else None
    return record, problems, list(map(read, files["members"])), read(files["timings"]), convergence
