"""A file's bytes, read within limits, and its text in any usual encoding."""

import re
from itertools import islice
from pathlib import Path

from rrap_core._plumbing.messages import notice
from rrap_core.errors import InputError, closest

MAX_BYTES = 5_000_000
_ENCODINGS = ["utf_8", "utf_32", "utf_16", "cp1252", "utf_16_le", "utf_16_be"]  # the likelier first


def read_bytes(path: Path) -> bytes:
    """A file's content, unless it is missing or too large."""
    try:
        if path.is_file() and path.stat().st_size <= MAX_BYTES:
            return path.read_bytes()
        if path.is_file():
            fault = f" is too large: the limit is {MAX_BYTES // 10**6} MB"
        elif path.is_dir():
            fault = " is a folder; name a file in it"
        else:
            beside = sorted(other.name for other in islice(path.parent.glob(f"*{path.suffix[-5:]}"), 1000))
            meant = closest(path.name, beside)
            fault = f": no such file; did you mean {meant!r}?" if meant else ": no such file"
    except (OSError, ValueError) as error:
        fault = f" cannot be read: {getattr(error, 'strerror', None) or error}"
    raise InputError(f"{path}{fault}")


def decode(data: bytes, source: object) -> str:
    """The text in UTF-8, UTF-16, UTF-32 or Windows-1252, with every line ending as a line feed."""
    from charset_normalizer import from_bytes

    matches = from_bytes(data, cp_isolation=_ENCODINGS, threshold=1, preemptive_behaviour=False)
    texts = [match for match in matches if "\0" not in str(match)]
    if not texts:
        raise InputError(f"{source} is not text in UTF-8, UTF-16 or Windows-1252; save it as UTF-8")
    # Its own ranking garbles a short table with a euro sign. A wrong byte order leaves no lines.
    text = min(
        texts, key=lambda match: (not re.search("[\r\n]", str(match)), _ENCODINGS.index(match.encoding))
    )
    if text.encoding == "cp1252":
        advice = "if its text looks garbled, save the file as UTF-8 (in Excel, as CSV UTF-8)"
        notice(f"{source} is not Unicode, and was read as Windows-1252 (cp1252); {advice}")
    return re.sub(r"\r+\n|\r", "\n", str(text).lstrip("\ufeff").rstrip("\x1a"))
