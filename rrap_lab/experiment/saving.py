"""Results as Parquet files with a JSON manifest. They hold no code, and loading them runs none.

Format 2 added the goal of reliability, and 3 more keys of a problem. In 4 a problem leaves out the caps that
the user did not set, and may have functions; what its runs are measured against is then saved too.
"""

import json
import re
from contextlib import suppress
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from rrap_core._plumbing.messages import notice, remark
from rrap_core.errors import InfeasibleError, InputError
from rrap_core.model.records import from_old_record, from_record, to_record
from rrap_lab.experiment.contents import Contents, Optimum
from rrap_lab.experiment.parquet import read_parquet
from rrap_lab.experiment.reference_front import front_as_frame, front_in
from rrap_lab.experiment.store import checksum, digest
from rrap_lab.show.writing import as_folder, write_folder

FORMAT = "rrap-core results"
FORMAT_VERSION = 4
MANIFEST = "manifest.json"
_FIRST_WITH_RECORDS = 4
_LONGEST_STEM = 40
_CHECKSUM_IN_NAME = 16
_OUR_FILE = rf"[\w-]+-[0-9a-f]{{{_CHECKSUM_IN_NAME}}}\.parquet"


def save(contents: Contents, folder: str | PathLike[str]) -> None:
    """Write the newest format. Other results in the folder are first kept, as `saved.1`."""
    path = as_folder("the folder to save in", folder)
    earlier = _earlier_files(path / MANIFEST)
    if earlier and _holds(path, contents):
        return
    written = write_folder(path, _files(contents), earlier)
    if written.kept:
        remark(str(written))


def _holds(path: Path, contents: Contents) -> bool:
    """Whether saving them there would add nothing."""
    try:
        saved = load(path)
    except InputError:
        return False
    fronts = {name for name in contents.true_fronts if contents.problems[name].has_functions}
    is_newest = _manifest(path)["format_version"] == FORMAT_VERSION
    return is_newest and saved == contents and fronts <= saved.true_fronts.keys()


def _files(contents: Contents) -> dict[str, bytes]:
    """By name, with the manifest last: writing that switches to the new save."""
    files = {}

    def added(stem: str, frame: pd.DataFrame) -> str:
        content = frame.to_parquet(index=False)
        safe_stem = re.sub("[^A-Za-z0-9_]+", "-", stem)[:_LONGEST_STEM]
        name = f"{safe_stem}-{checksum(content)[:_CHECKSUM_IN_NAME]}.parquet"
        files[name] = content
        return name

    listing: dict[str, Any] = {
        "members": [added(f"members_{name}", frame) for name, frame in contents.members.items()],
        "timings": added("timings", contents.runs),
        "true_fronts": {},
    }
    if contents.traces is not None:
        listing["convergence"] = added("convergence", contents.traces)
    optima = {}
    for name, problem in contents.problems.items():
        if not problem.has_functions:  # then they can be found again
            continue
        try:
            optima[name] = [None if np.isnan(value) else value for value in contents.optimum(name)]
            with suppress(InfeasibleError):
                frame = front_as_frame(contents.true_front(name))
                listing["true_fronts"][name] = added(f"true_front_{name}", frame)
        except InputError as error:
            notice(f"the runs on {name!r} are saved without their true front: {error}")
    manifest = {
        "format": FORMAT,
        "format_version": FORMAT_VERSION,
        **contents.record,
        "files": listing,
        "problems": list(contents.problem_records.values()),
        "optima": optima,
    }
    manifest["checksum"] = digest(manifest)
    files[MANIFEST] = (json.dumps(manifest, indent=2) + "\n").encode()
    return files


def _earlier_files(manifest: Path) -> set[str]:
    """The files that an earlier save wrote, even if its manifest is damaged."""
    try:
        text = manifest.read_text(encoding="utf-8", errors="replace")
    except FileNotFoundError:
        return set()
    except OSError as error:
        raise InputError(f"cannot read {manifest}: {error.strerror}") from error
    if f'"{FORMAT}"' not in text:
        raise InputError(f"{manifest} is not a manifest of saved results: move it, or save in another folder")
    return {MANIFEST, *re.findall(f'"({_OUR_FILE})"', text)}


def _damaged(path: Path, reason: str) -> InputError:
    return InputError(f"the results saved in {path} are damaged: {reason}")


def _manifest(path: Path) -> dict[str, Any]:
    try:
        manifest = json.loads((path / MANIFEST).read_bytes())
    except OSError as error:
        raise InputError(f"no saved results in {path}: cannot read {MANIFEST}: {error.strerror}") from error
    except ValueError as error:
        raise _damaged(path, f"{MANIFEST} is not valid JSON") from error
    if not isinstance(manifest, dict) or manifest.get("format") != FORMAT:
        raise _damaged(path, f"{MANIFEST} is not a manifest of saved results")
    version = manifest.get("format_version")
    if isinstance(version, int) and version > FORMAT_VERSION:
        raise InputError(
            f"the results in {path} have format version {version}, which is newer than this rrap-core reads "
            f"({FORMAT_VERSION}): upgrade it"
        )
    if manifest.pop("checksum", None) != digest(manifest):
        raise _damaged(path, f"{MANIFEST} has changed since it was saved")
    return manifest


def _frame(path: Path, name: str) -> pd.DataFrame:
    try:
        content = (path / name).read_bytes()
    except OSError as error:
        raise _damaged(path, f"cannot read {name}: {error.strerror}") from error
    if not name.endswith(f"-{checksum(content)[:_CHECKSUM_IN_NAME]}.parquet"):
        raise _damaged(path, f"{name} has changed since it was saved")
    return read_parquet(content)


def load(folder: str | PathLike[str]) -> Contents:
    """Read any format up to this one, and refuse what is damaged."""
    path = as_folder("the folder to load from", folder)
    record = _manifest(path)
    del record["format"]
    record.setdefault("goal", "front")
    files = record.pop("files")
    optima = record.pop("optima", {})
    restored = from_record if record.pop("format_version") >= _FIRST_WITH_RECORDS else from_old_record
    problems = {problem.name: problem for problem in map(restored, record.pop("problems"))}
    contents = Contents(
        record=record,
        problems=problems,
        problem_records={name: to_record(problem) for name, problem in problems.items()},
        members={name: _frame(path, file) for name, file in zip(problems, files["members"], strict=True)},
        runs=_frame(path, files["timings"]),
        traces=_frame(path, files["convergence"]) if "convergence" in files else None,
    )
    for name, file in files.get("true_fronts", {}).items():
        contents.true_fronts[name] = front_in(problems[name], _frame(path, file))
    for name, values in optima.items():
        contents.optima[name] = Optimum._make(np.nan if value is None else value for value in values)
    return contents
