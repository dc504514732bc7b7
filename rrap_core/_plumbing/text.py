"""A file's bytes, read within a limit, and its text."""

import re
from itertools import islice
from pathlib import Path

from rrap_core.errors import InputError, closest

MAX_BYTES = 5_000_000
_MOST_NEIGHBOURS = 1000  # that are searched for the file that was meant


def read_bytes(path: Path, max_bytes: int = MAX_BYTES) -> bytes:
    """A file's content, unless it is missing or too large."""
    try:
        if path.is_file() and path.stat().st_size <= max_bytes:
            return path.read_bytes()
        if path.is_file():
            fault = f" is too large: the limit is {max_bytes // 10**6} MB"
        elif path.is_dir():
            fault = " is a folder; name a file in it"
        else:
            alike = (other.name for other in path.parent.glob("*") if other.suffix == path.suffix)
            meant = closest(path.name, sorted(islice(alike, _MOST_NEIGHBOURS)))
            fault = f": no such file; did you mean {meant!r}?" if meant else ": no such file"
    except (OSError, ValueError) as error:
        fault = f" cannot be read: {getattr(error, 'strerror', None) or error}"
    raise InputError(f"{path}{fault}")


def decode(data: bytes, source: object) -> str:
    """The text, with every line ending as a line feed."""
    from bs4 import UnicodeDammit

    text = UnicodeDammit(data, user_encodings=["utf-8", "cp1252"]).unicode_markup
    if text is None or "\0" in text:
        raise InputError(f"{source} is not text, or is UTF-16 with no byte-order mark; save it as UTF-8")
    return re.sub(r"\r+\n|\r", "\n", text.lstrip("\ufeff").rstrip("\x1a"))
