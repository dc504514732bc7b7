"""Files written whole or not at all, and never at the cost of a file of the user's."""

import itertools
import os
import shutil
import uuid
from collections.abc import Collection, Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from rrap_core.errors import InputError


@dataclass(frozen=True)
class Written:
    """What was written. As text, it is the message for the user."""

    paths: tuple[Path, ...]
    kept: Mapping[Path, Path]  # for each path that held something else, where that is now

    def __str__(self) -> str:
        sentences = [f"Wrote {' and '.join(path.as_posix() for path in self.paths)}."]
        for path, kept in self.kept.items():
            sentences.append(f"The earlier {path.name} is kept as {kept.as_posix()}.")
        return " ".join(sentences)


def write_files(contents: Mapping[Path, bytes], inputs: Collection[Path] = ()) -> Written:
    """Write all the files, or none. One that holds something else is first kept, as `design.1.html`.

    `inputs` are the files that the work was read from: to write one of them is refused.
    """
    for path in contents:
        check_output(path, inputs)
    try:
        changed = {path: content for path, content in contents.items() if not _holds(path, content)}
        kept = _write(changed, keep=True)
    except OSError as error:
        raise InputError(f"cannot write {error.filename}: {error.strerror}") from None
    return Written(tuple(contents), kept)


def replace_files(contents: Mapping[Path, bytes]) -> None:
    """Write files that are ours alone, the report's and the stored runs, and keep no copy.

    An OSError names the file that could not be written.
    """
    _write(contents, keep=False)


def write_folder(folder: Path, contents: Mapping[str, bytes], earlier: Collection[str]) -> Written:
    """Write files that belong together into a folder, in their order: put last the one that lists the rest.

    `earlier` names the files of the set that is there now. Unless it is equal, that set is first kept whole,
    as the folder `saved.1`. The folder's other files stay where they are.
    """
    files = {folder / name: content for name, content in contents.items()}
    kept = {}
    try:
        folder.mkdir(parents=True, exist_ok=True)
        old = {folder / name for name in {*earlier, *contents} if (folder / name).is_file()}
        if any(path not in files or not _holds(path, files[path]) for path in old):
            kept[folder] = _copy_to_numbered_folder(folder, old)
        _write(files, keep=False, sync=True)
    except OSError as error:
        for copy in kept.values():
            if all(_holds(path, (copy / path.name).read_bytes()) for path in old):
                shutil.rmtree(copy)
        raise InputError(f"cannot write in {folder}: {error.strerror or error}") from None
    _remove(old - set(files))
    return Written((folder,), kept)


def check_output(path: Path, inputs: Collection[Path] = ()) -> None:
    """Refuse a file that cannot or must not be written. Call it before long work, to fail early."""
    try:
        if not path.parent.is_dir():
            raise InputError(f"cannot write {path}: there is no folder {path.parent}")
        if path.exists():
            _check_existing(path, inputs)
        # Not tempfile, which on Windows can retry for hours in a folder that it may not write to.
        probe = _draft_beside(_place_of(path))
        probe.touch(exist_ok=False)
        probe.unlink()
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror}") from None


def as_folder(name: str, value: object) -> Path:
    """A path that is a folder, or can become one."""
    if not isinstance(value, str | os.PathLike) or not str(value).strip() or "\0" in str(value):
        raise InputError(f"{name} must be the path of a folder, not {value!r}")
    folder = Path(value).expanduser()
    for path in (folder, *folder.parents):
        if os.path.isfile(path):
            raise InputError(f"{name} must be a folder, but {path} is a file")
    return folder


def _check_existing(path: Path, inputs: Collection[Path]) -> None:
    if any(source.exists() and path.samefile(source) for source in inputs):
        raise InputError(f"cannot write {path}: it is one of the inputs; choose another name")
    if not path.is_file():
        raise InputError(f"cannot write {path}: it is not a file")
    if not os.access(path, os.W_OK):
        raise InputError(f"cannot write {path}: it is read-only")


def _holds(path: Path, content: bytes) -> bool:
    return path.is_file() and path.stat().st_size == len(content) and path.read_bytes() == content


def _place_of(path: Path) -> Path:
    return Path(os.path.realpath(path)) if path.is_symlink() else path


def _draft_beside(place: Path) -> Path:
    return place.with_name(f".{uuid.uuid4().hex[:12]}.part")


def _write(contents: Mapping[Path, bytes], keep: bool, sync: bool = False) -> dict[Path, Path]:
    """Write every file beside its place, and only then move them in, so that nobody meets half of one."""
    places = {path: _place_of(path) for path in contents}
    drafts = {path: _draft_beside(place) for path, place in places.items()}
    kept = {}
    try:
        for path, draft in drafts.items():
            with open(draft, "xb") as file:
                file.write(contents[path])
                if sync:
                    file.flush()
                    os.fsync(file.fileno())
            with suppress(FileNotFoundError):
                path.open("r+b").close()  # fails now if a spreadsheet holds the file open
                draft.chmod(path.stat().st_mode)
        for path, draft in drafts.items():
            if keep and path.exists():
                kept[path] = _move_to_numbered_file(places[path])
            os.replace(draft, places[path])
    except BaseException as error:
        _remove(drafts.values())
        if isinstance(error, OSError):
            error.filename = str(path)
            error.filename2 = None
        raise
    return kept


def _move_to_numbered_file(path: Path) -> Path:
    for number in itertools.count(1):
        numbered = path.with_name(f"{path.stem}.{number}{path.suffix}")
        with suppress(FileExistsError):
            numbered.touch(exist_ok=False)  # claims the name, even against a run in parallel
            break
    os.replace(path, numbered)
    return numbered


def _copy_to_numbered_folder(folder: Path, files: Iterable[Path]) -> Path:
    if folder.name in ("", ".."):
        folder = folder.resolve()
    for number in itertools.count(1):
        numbered = folder.with_name(f"{folder.name}.{number}")
        with suppress(FileExistsError):
            numbered.mkdir(mode=folder.stat().st_mode)
            break
    try:
        for file in files:
            shutil.copy2(file, numbered)
    except BaseException:
        shutil.rmtree(numbered)
        raise
    return numbered


def _remove(paths: Iterable[Path]) -> None:
    for path in paths:
        with suppress(OSError):
            path.unlink()
