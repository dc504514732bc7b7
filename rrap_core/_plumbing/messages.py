"""What a user is told beside the results."""

import sys
import warnings

from rrap_core._plumbing.shipped import PACKAGE


def notice(text: str) -> None:
    """Warn of something that may change an answer, from the first line of the user's own on the stack."""
    frame, level = sys._getframe(), 1
    while frame.f_back and frame.f_code.co_filename.startswith(str(PACKAGE)):
        frame, level = frame.f_back, level + 1
    warnings.warn(text, stacklevel=level)


def remark(text: str) -> None:
    """Say how the work is going, apart from the results."""
    print(text, file=sys.stderr, flush=True)
