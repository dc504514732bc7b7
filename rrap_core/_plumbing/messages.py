"""What a user is told beside the results."""

import os
import sys
import warnings
from typing import Any

from rrap_core._plumbing.shipped import OUR_FOLDERS


def notebook_shell() -> Any:
    """The IPython shell of the notebook that we run in, or None."""
    get_ipython = getattr(sys.modules.get("IPython"), "get_ipython", None)
    shell = get_ipython() if get_ipython else None
    return shell if hasattr(shell, "kernel") else None


def is_quiet() -> bool:
    """Whether progress is not to be shown."""
    return bool(os.environ.get("TQDM_DISABLE"))


def notice(text: str) -> None:
    """Warn, from the user's own line, of something sure. What could make an answer wrong is refused."""
    frame = sys._getframe()
    level = 1
    while frame.f_back and frame.f_code.co_filename.startswith(OUR_FOLDERS):
        frame = frame.f_back
        level += 1
    warnings.warn(text, UserWarning, stacklevel=level)


def remark(text: str) -> None:
    """Say how the work is going, apart from the results. In a notebook it counts as progress."""
    if not notebook_shell():
        print(text, file=sys.stderr, flush=True)
    elif not is_quiet():
        print(text, flush=True)  # stderr would be pink
