"""One line of progress that leaves nothing behind, in a terminal or a notebook. TQDM_DISABLE silences it."""

import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, TextIO

from tqdm import tqdm

from rrap_core import _lab
from rrap_core._plumbing.messages import is_quiet, notebook_shell

PATIENCE = 2.0  # seconds before a solve shows progress
_in_use = threading.Lock()  # the outermost piece of work has the line


def _watched_stream() -> TextIO | None:
    """Where a line can be redrawn in place. A file or a pipe would keep every version of it."""
    if notebook_shell():
        return sys.stdout  # a notebook's stderr is pink
    if sys.stderr and sys.stderr.isatty():
        return sys.stderr
    return None


@contextmanager
def bar(total: int | None, done: int = 0, unit: str = "run", **looks: Any) -> Iterator[Callable[[], Any]]:
    """A progress bar that starts at `done`. It yields a function that counts one more."""
    stream = _watched_stream()
    shown = stream is not None and not is_quiet() and _in_use.acquire(blocking=False)
    try:
        with tqdm(
            total=total, initial=done, unit=unit, file=stream, leave=False, disable=not shown, **looks
        ) as line:
            yield line.update
    except KeyboardInterrupt as interrupt:
        if notebook_shell():
            _lab.shown_briefly(interrupt)
        raise
    finally:
        if shown:
            _in_use.release()


def shown_after_a_while(label: str) -> Any:
    """The label, the time and the number of checkpoints passed, once the work has taken a while."""
    return bar(None, desc=label, delay=PATIENCE, miniters=1, bar_format="{desc}: {elapsed}, step {n:,}")
