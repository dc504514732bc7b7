"""Files written whole or not at all."""

import os
import uuid
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path

from rrap_core.errors import InputError


def write_whole(contents: Mapping[Path, bytes], sync: bool = False) -> None:
    """Write every file beside its place, and only then move them in, so that nobody meets half of one.

    An OSError names the file that could not be written, not its draft.
    """
    places = {path: Path(os.path.realpath(path)) if path.is_symlink() else path for path in contents}
    drafts = {path: place.with_name(f".{uuid.uuid4().hex[:12]}.part") for path, place in places.items()}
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
            os.replace(draft, places[path])
    except BaseException as error:
        for draft in drafts.values():
            with suppress(OSError):
                draft.unlink()
        if isinstance(error, OSError):
            error.filename, error.filename2 = str(path), None
        raise


def as_folder(name: str, value: object) -> Path:
    """A path that is a folder, or can become one."""
    if not isinstance(value, str | os.PathLike) or not str(value).strip() or "\0" in str(value):
        raise InputError(f"{name} must be the path of a folder, not {value!r}")
    folder = Path(value).expanduser()
    for path in (folder, *folder.parents):
        if os.path.isfile(path):
            raise InputError(f"{name} must be a folder, but {path} is a file")
    return folder
