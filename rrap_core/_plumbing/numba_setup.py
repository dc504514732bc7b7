"""Numba as we use it: a cache on disk that is never stale, and a word on why a first call is slow."""

import os
import pickle
import uuid
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

import numba
import platformdirs
from numba.core import event

from rrap_core._plumbing.digests import source_digest
from rrap_core._plumbing.messages import remark
from rrap_core._plumbing.shipped import is_ours

_DAMAGED = (OSError, EOFError, pickle.UnpicklingError)


@cache
def _cache_folder(module: str) -> Path | None:
    """A folder named for the source, since Numba's own key ignores a callee in another file.

    It is None if it cannot be written. Numba would then turn to the installed package.
    """
    root = Path(os.environ.get("NUMBA_CACHE_DIR") or platformdirs.user_cache_dir("rrap-core"))
    folder = root / source_digest(module)
    probe = folder / uuid.uuid4().hex  # on Windows, `tempfile` can retry for hours
    try:
        folder.mkdir(parents=True, exist_ok=True)
        probe.open("xb").close()
        probe.unlink()
    except OSError:
        return None
    return folder


class _ForgivingCache:
    """Numba's cache, but a damaged entry is compiled again, and a full disk costs only time."""

    def __init__(self, numbas: Any) -> None:
        self._numbas = numbas
        self.cache_path = numbas.cache_path

    def load_overload(self, signature: Any, context: Any) -> Any:
        try:
            entry = self._numbas.load_overload(signature, context)
        except _DAMAGED:
            with suppress(OSError):
                self._numbas.flush()
            return None
        if entry and entry.signature.args != tuple(signature):
            return None  # two cold starts at once can file one signature's code under another's
        return entry

    def save_overload(self, signature: Any, entry: Any) -> None:
        with suppress(*_DAMAGED):
            self._numbas.save_overload(signature, entry)


def dispatcher_for(function: Callable[..., Any], options: dict[str, Any]) -> Any:
    """The compiled function. Only our own are cached, since only their source is in the folder's name."""
    options = {"nogil": True, "error_model": "numpy", **options}
    folder = _cache_folder(function.__module__) if is_ours(function.__module__ or "") else None
    if folder is None:
        return numba.njit(**options)(function)
    config: Any = numba.config
    usual = config.CACHE_DIR
    config.CACHE_DIR = str(folder)  # Numba reads it as it decorates
    try:
        dispatcher: Any = numba.njit(cache=True, **options)(function)
    finally:
        config.CACHE_DIR = usual
    dispatcher._cache = _ForgivingCache(dispatcher._cache)
    return dispatcher


class _Compiling(event.Listener):
    """Says once that our kernels are being compiled. Numba also tells it of other people's."""

    said = False

    def on_start(self, started: event.Event) -> None:
        dispatcher = started.data["dispatcher"]
        if not self.said and is_ours(dispatcher.py_func.__module__ or "") and dispatcher.stats.cache_path:
            self.said = True
            remark("Compiling kernels: each is compiled once per installation.")

    def on_end(self, ended: event.Event) -> None:
        pass


event.register("numba:compile", _Compiling())
