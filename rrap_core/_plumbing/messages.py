"""What a user is told beside the results."""

import os
import sys
import threading
import warnings
from typing import Any

from rrap_core._plumbing.shipped import OUR_FOLDERS

_noticing = threading.RLock()
_shown_by: dict[str, tuple[str | None, int]] = {}  # a notice, and the cell and the execution that showed it


def notebook_shell() -> Any:
    """The IPython shell of the notebook that we run in, or None."""
    get_ipython = getattr(sys.modules.get("IPython"), "get_ipython", None)
    shell = get_ipython() if get_ipython else None
    return shell if hasattr(shell, "kernel") else None


def is_quiet() -> bool:
    """Whether progress is not to be shown."""
    return bool(os.environ.get("TQDM_DISABLE"))


def notice(text: str) -> None:
    """Warn of something that may change an answer, from the first line of the user's own on the stack."""
    frame, level = sys._getframe(), 1
    while frame.f_back and frame.f_code.co_filename.startswith(OUR_FOLDERS):
        frame, level = frame.f_back, level + 1
    with _noticing:
        usual = warnings.formatwarning
        # Python formats a warning only to show it, so filters and `catch_warnings` work as ever.
        if notebook_shell() and getattr(warnings.showwarning, "__module__", "") in (
            "warnings",
            "_py_warnings",
        ):
            warnings.formatwarning = _print_once
        try:
            warnings.warn(text, stacklevel=level)
        finally:
            warnings.formatwarning = usual


def _print_once(message: Warning | str, *_: Any, **__: Any) -> str:
    """Print a notice as a plain line, and leave nothing for stderr. Only a rerun of its cell repeats it."""
    shell, text = notebook_shell(), str(message)
    request = getattr(shell, "parent_header", None) or {}
    cell, execution = request.get("metadata", {}).get("cellId"), shell.execution_count
    earlier = _shown_by.get(text)
    if earlier is None or (cell and cell == earlier[0] and execution != earlier[1]):
        _shown_by[text] = cell, execution
        print(f"Notice: {text}", flush=True)
    return ""


def remark(text: str) -> None:
    """Say how the work is going, apart from the results. In a notebook it counts as progress."""
    if not notebook_shell():
        print(text, file=sys.stderr, flush=True)
    elif not is_quiet():
        print(text, flush=True)  # stderr would be pink
