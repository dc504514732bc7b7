"""One line of progress, in a terminal or a notebook, that leaves nothing behind. TQDM_DISABLE silences it."""

import shutil
import sys
import threading
import time
import uuid
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from contextvars import copy_context

from rrap_core._plumbing.messages import is_quiet, notebook_shell
from rrap_core.errors import shown_briefly

PATIENCE, REFRESH = 2.0, 0.5  # seconds before a solve shows progress, and between updates
_in_use = threading.Lock()  # the outermost piece of work has the line


class _Line:
    """Text that is written over, and gone after `show("")`. A widget would leave an error behind."""

    def __init__(self) -> None:
        self.width, self.identity = 0, {"display_id": uuid.uuid4().hex}

    def show(self, text: str) -> None:
        if not text and not self.width:
            return
        if shell := notebook_shell():
            data = {"text/plain": text} if text else {}
            shell.display_pub.publish(data, transient=self.identity, update=self.width > 0)
        elif sys.stderr:
            text = text[: shutil.get_terminal_size().columns - 1]
            with suppress(OSError, ValueError):  # a closed stream is no reason to lose an answer
                print(text.ljust(self.width), end="\r", file=sys.stderr, flush=True)
        self.width = len(text)


@contextmanager
def _showing(describe: Callable[[float], str], delay: float) -> Iterator[None]:
    """Show `describe(seconds so far)` from another thread, so that it moves while this one compiles."""
    if is_quiet() or not _in_use.acquire(blocking=False):
        yield
        return
    line, finished, start = _Line(), threading.Event(), time.monotonic()

    def keep_showing() -> None:
        wait = delay
        while not finished.wait(wait):
            line.show(describe(time.monotonic() - start))
            wait = REFRESH

    thread = threading.Thread(target=copy_context().run, args=[keep_showing], daemon=True)  # in this cell
    try:
        thread.start()
        yield
    finally:
        finished.set()
        _in_use.release()
        if thread.is_alive():
            thread.join()
        line.show("")


@contextmanager
def shown_after_a_while(label: str) -> Iterator[Callable[[], None]]:
    """Show the label, the time and the number of checkpoints passed, once the work has taken two seconds."""
    steps = 0

    def checkpoint() -> None:
        nonlocal steps
        steps += 1

    def describe(seconds: float) -> str:
        return f"{label}: {seconds:.0f} s" + (f", step {steps:,}" if steps else "")

    try:
        with _showing(describe, PATIENCE):
            yield checkpoint
    except KeyboardInterrupt as interrupt:
        shown_briefly(interrupt)
        raise


@contextmanager
def bar(total: int, done: int = 0, unit: str = "run") -> Iterator[Callable[[], None]]:
    """A progress bar that starts at `done`. It yields a function that counts one more, from any thread."""
    from tqdm import tqdm

    count, counting = done, threading.Lock()

    def advance() -> None:
        nonlocal count
        with counting:
            count += 1

    def describe(seconds: float) -> str:
        return tqdm.format_meter(count, total, seconds, ncols=79, ascii=True, unit=unit, initial=done)

    with _showing(describe, 0):
        yield advance
