"""Loaded into each kernel that `execute` starts, where errors and warnings still have their types."""

import sys
import warnings
from functools import cache
from typing import Any

from rrap_core.errors import InputError

FAILURE = "application/vnd.rrap.failure+json"


@cache  # so that a page says each once
def _show(category: type[Warning], text: str) -> None:
    print(f"{'Notice' if issubclass(category, UserWarning) else category.__name__}: {text}", file=sys.stderr)


def load_ipython_extension(shell: Any) -> None:
    def describe(result: Any) -> None:
        if error := result.error_in_exec:
            facts = {"users_mistake": isinstance(error, InputError), "notes": getattr(error, "__notes__", [])}
            shell.display_pub.publish({FAILURE: facts})

    shell.events.register("post_run_cell", describe)
    warnings.showwarning = lambda message, category, *_, **__: _show(category, str(message))
