"""A file's bytes, read within limits, and its text in any usual encoding."""

import codecs
import re
from itertools import islice
from pathlib import Path

from rrap_core._plumbing.checks import shown
from rrap_core._plumbing.messages import notice
from rrap_core.errors import InputError, unknown

MAX_BYTES = 5_000_000
_MARKS = (  # UTF-32's mark begins like UTF-16's
    ((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE), "utf-32"),
    ((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE), "utf-16"),
    ((codecs.BOM_UTF8,), "utf-8-sig"),
)
# Any bytes can be read as Windows-1252. These tell whether the words that result are Western European.
_ALPHABETS = ("äöüß", "àâçéèêëîïôùûœ", "áéíóúüñºª", "áàâãçéêíóôõúºª", "åäöé", "æøåé", "àèéìòù")
_WORD = re.compile(r"[A-Za-z\x80-\x9f¡-\uffff]+")
_SIGNS = "€£¥°µ±×§©®™–—‘’“”„«»·²³½¼¾"
_UNLIKELY = re.compile(
    r"[a-z][À-ÖØ-Þ]|[a-z][£¥±§©®“”„«»²³½¼¾][a-zà-ÿ]|^[³£è][a-z]{2}|[^ -~]{3}|^[^ -~]+[À-ÿ]$"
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
            if encoding == "cp1252":
                _check_western(text, source)
            return re.sub(r"\r+\n|\r", "\n", text.lstrip("\ufeff").rstrip("\x1a"))
    raise InputError(f"{source} is not text in UTF-8, UTF-16 or Windows-1252; save it as UTF-8")


def _check_western(text: str, source: object) -> None:
    for word in _WORD.findall(text):
        accents = {c.lower() for c in word if not c.isascii() and c not in _SIGNS}
        if not word.isascii() and (_UNLIKELY.search(word) or not any(map(accents.issubset, _ALPHABETS))):
            notice(
                f"{source} is not UTF-8 and was read as Windows-1252, which gives {shown(word)}; "
                "if that is garbled, save the file as UTF-8 (in Excel, as CSV UTF-8)"
            )
            return
