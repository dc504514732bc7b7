"""A hash of the source that a result depends on: the key of cached kernels and of stored runs."""

import hashlib
import re
from functools import cache

from rrap_core._plumbing.shipped import PACKAGE

_IMPORT = re.compile(r"^from (rrap_core[\w.]+) import ", re.MULTILINE)


@cache
def _source(module: str) -> str:
    path = PACKAGE.parent.joinpath(*module.split("."))
    return (path / "__init__.py" if path.is_dir() else path.with_suffix(".py")).read_text(encoding="utf-8")


@cache
def source_digest(module: str) -> str:
    """A hash of one of our modules and of every module of ours that it imports, however indirectly."""
    imported = sorted(set(_IMPORT.findall(_source(module))))
    text = _source(module) + "".join(map(source_digest, imported))
    return hashlib.sha256(text.encode()).hexdigest()[:16]
