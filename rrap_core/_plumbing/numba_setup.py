"""Numba as we use it: a cache on disk that is never stale, and a word on why a first call is slow."""

import os
import tempfile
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


@cache
def _cache_folder(module: str) -> Path:
    """Numba's own key ignores a callee in another file, so each version of the source gets a folder."""
    root = Path(os.environ.get("NUMBA_CACHE_DIR") or platformdirs.user_cache_dir("rrap-core"))
    folder = root / source_digest(module)
    folder.mkdir(parents=True, exist_ok=True)
    tempfile.TemporaryFile(dir=folder).close()
    return folder


def _forgiving_cache(function: Callable[..., Any]) -> Any:
    """A damaged entry is compiled again, and a full disk costs only the next process's time."""
    from numba.core.caching import FunctionCache

    class Forgiving(FunctionCache):
        def load_overload(self, signature: Any, context: Any) -> Any:
            try:
                entry = super().load_overload(signature, context)
                # Two cold starts at once can file one signature's code under another's.
                return entry if entry and entry.signature.args == tuple(signature) else None
            except Exception:  # a broken pickle can raise anything
                with suppress(Exception):
                    self.flush()
                return None

        def save_overload(self, *args: Any) -> None:
            with suppress(Exception):
                super().save_overload(*args)

    config: Any = numba.config
    usual, config.CACHE_DIR = config.CACHE_DIR, str(_cache_folder(function.__module__))
    try:
        return Forgiving(function)
    finally:
        config.CACHE_DIR = usual


def dispatcher_for(function: Callable[..., Any], options: dict[str, Any]) -> Any:
    """The compiled function. It does without the cache and `_nrt`, both private to Numba, if it must."""
    target_options = getattr(getattr(numba.core, "cpu", None), "CPUTargetOptions", None)
    known = {name: value for name, value in options.items() if hasattr(target_options, name)}
    dispatcher: Any = numba.njit(nogil=True, error_model="numpy", **known)(function)
    with suppress(Exception):
        dispatcher._cache = _forgiving_cache(function)
    return dispatcher


class _Compiling(event.Listener):
    """Numba tells it of everyone's functions, whatever they are made of."""

    said = False

    def on_start(self, started: event.Event) -> None:
        with suppress(AttributeError, KeyError, TypeError):
            if not self.said and is_ours(started.data["dispatcher"].py_func.__module__):
                self.said = True
                remark("Compiling kernels: each is compiled once per installation.")

    def on_end(self, ended: event.Event) -> None:
        pass


with suppress(ValueError):  # an event that this Numba no longer has
    event.register("numba:compile", _Compiling())
