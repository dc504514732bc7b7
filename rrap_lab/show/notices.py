"""Notices and errors as text, for a terminal, a notebook or a document."""

import sysconfig
import traceback
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from rrap_core._plumbing.shipped import OUR_FOLDERS


@contextmanager
def collected_notices() -> Iterator[list[str]]:
    """A list that gains each different warning's text as it is given. None is shown."""
    texts: list[str] = []

    def keep(message: Warning | str, *_: Any, **__: Any) -> None:
        if str(message) not in texts:
            texts.append(str(message))

    with warnings.catch_warnings():
        warnings.simplefilter("always", UserWarning)
        warnings.showwarning = keep
        yield texts


def brief_traceback(error: Exception) -> list[str]:
    """What IPython shows in place of a traceback: the message, and the user's lines that led to it."""
    lines = [f"{type(error).__name__}: {error}", *getattr(error, "__notes__", [])]
    libraries = (*OUR_FOLDERS, *map(sysconfig.get_path, ("stdlib", "purelib", "platlib")))
    for raised in filter(None, (error, error.__cause__)):
        frames = traceback.extract_tb(raised.__traceback__)
        own = [frame for frame in frames if frame.line and not frame.filename.startswith(libraries)]
        lines += [f"  at line {frame.lineno}: {frame.line}" for frame in own[-1:]]
    return lines


def shown_briefly(interrupt: KeyboardInterrupt) -> KeyboardInterrupt:
    """The interrupt, which a notebook will now show as its message and notes, with no traceback."""
    headline = f"Interrupted: {interrupt}" if str(interrupt) else "Interrupted."
    interrupt._render_traceback_ = lambda: [headline, *getattr(interrupt, "__notes__", [])]  # type: ignore
    return interrupt
