"""A file's bytes, read within limits, and its text in any usual encoding."""

import codecs
import re
from itertools import islice
from pathlib import Path

from rrap_core._plumbing.errors import InputError, unknown

MAX_BYTES = 5_000_000
_MARKS = (  # UTF-32's mark begins like UTF-16's
    ((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE), "utf-32"),
    ((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE), "utf-16"),
    ((codecs.BOM_UTF8,), "utf-8-sig"),
)


def read_bytes(path: Path) -> bytes:
    """A file's content, unless it is missing or too large."""
    try:
        if path.is_dir():
            raise InputError(f"{path} is a folder; name a file in it")
        if not path.is_file():
            beside = [other.name for other in islice(path.parent.glob(f"*{path.suffix[-5:]}"), 1000)]
            hint = unknown("file", path.name, sorted(beside)).partition(";")[2] if beside else ""
            raise InputError(f"{path}: no such file{';' + hint if 'did you mean' in hint else ''}")
        if path.stat().st_size > MAX_BYTES:
            raise InputError(f"{path} is too large: the limit is {MAX_BYTES // 10**6} MB")
        return path.read_bytes()
    except InputError:
        raise
    except (OSError, ValueError) as error:
        raise InputError(f"{path} cannot be read: {getattr(error, 'strerror', None) or error}") from None


def decode(data: bytes, source: object) -> str:
    """The text in UTF-8, UTF-16, UTF-32 or Windows-1252, with every line ending as a line feed."""
    encodings = [encoding for marks, encoding in _MARKS if data.startswith(marks)][:1]
    if not encodings and b"\0" in data:
        encodings = ["utf-16-le" if data[1::2].count(0) > data[::2].count(0) else "utf-16-be"]
    for encoding in encodings or ["utf-8", "cp1252"]:
        try:
            text = data.decode(encoding)
        except UnicodeDecodeError:
            continue
        if "\0" not in text:
            return re.sub(r"\r+\n|\r", "\n", text.lstrip("\ufeff").rstrip("\x1a"))
    raise InputError(f"{source} is not text in UTF-8, UTF-16 or Windows-1252; save it as UTF-8")
