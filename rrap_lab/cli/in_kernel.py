"""Loaded into each kernel that `execute` starts. Jupyter would pass on only an error's name and message."""

from typing import Any

from rrap_core.errors import InputError

FAILURE = "application/vnd.rrap.failure+json"


def load_ipython_extension(shell: Any) -> None:
    def describe(result: Any) -> None:
        if error := result.error_in_exec:
            facts = {"users_mistake": isinstance(error, InputError), "notes": getattr(error, "__notes__", [])}
            shell.display_pub.publish({FAILURE: facts})

    shell.events.register("post_run_cell", describe)
