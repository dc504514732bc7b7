"""Numba compilation, cached on disk under a key that covers all the source a kernel depends on."""

import hashlib
import os
import re
import sys
import tempfile
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any, TypeVar

import numba
import platformdirs
from numba.core import event
from numba.core.caching import FunctionCache

from rrap_core.model.shipped import PACKAGE

Function = TypeVar("Function", bound=Callable[..., Any])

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


@cache
def _cache_folder(module: str) -> Path | None:
    root = Path(os.environ.get("NUMBA_CACHE_DIR") or platformdirs.user_cache_dir("rrap-core"))
    folder = root / source_digest(module)
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError:
        return None
    return folder


class _ForgivingCache(FunctionCache):
    """A damaged entry is compiled again, and a full disk costs only the next process's time."""

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        try:
            return super().load_overload(sig, target_context)
        except Exception:  # a broken pickle can raise anything
            with suppress(OSError):
                self.flush()
            return None

    def save_overload(self, sig: Any, data: Any) -> None:
        with suppress(Exception):
            super().save_overload(sig, data)


def _compile(function: Function, **options: Any) -> Function:
    # Numba's own key ignores a callee in another file, so each version of the source gets its own folder.
    folder = _cache_folder(function.__module__)
    dispatcher: Any = numba.njit(nogil=True, error_model="numpy", **options)(function)
    if folder is not None:
        config: Any = numba.config
        usual, config.CACHE_DIR = config.CACHE_DIR, str(folder)
        try:
            dispatcher._cache = _ForgivingCache(function)
        finally:
            config.CACHE_DIR = usual
    return dispatcher


def kernel(function: Function) -> Function:
    """Compile a function that may allocate arrays."""
    return _compile(function)


def lean(function: Function) -> Function:
    """Compile a function that allocates nothing, and so need not count references to its arrays."""
    return _compile(function, _nrt=False)


def inline(function: Function) -> Function:
    """Compile a small `lean` function into its callers."""
    return _compile(function, _nrt=False, forceinline=True)


class _Notice(event.Listener):
    """Says once why the first call is slow."""

    given = False

    def on_start(self, started: event.Event) -> None:
        if not self.given and started.data["dispatcher"].py_func.__module__.startswith("rrap_core."):
            self.given = True
            print("Compiling kernels: each is compiled once per installation.", file=sys.stderr, flush=True)

    def on_end(self, ended: event.Event) -> None:
        pass


event.register("numba:compile", _Notice())
