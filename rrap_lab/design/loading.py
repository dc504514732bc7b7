"""The problem that a command or a notebook names, with its changes."""

from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

from rrap_core.errors import InputError
from rrap_core.model.problem import Problem
from rrap_core.problem_file import as_problem
from rrap_lab.design.description import spares_can_wait
from rrap_lab.show.notices import collected_notices

STANDBY_KEYS = ("switch", "switch_model", "dormant")


def load(name: Any, changes: Mapping[str, Any], spelt: Callable[[str], str] = str) -> Problem:
    """The problem, with what reading it found in its `notices`. `spelt` gives a key as the user types it."""
    with collected_notices() as texts:
        problem = as_problem(name, **changes)
    for key in STANDBY_KEYS:
        if key in changes and not any(map(spares_can_wait, problem.subsystems)):
            raise InputError(
                f"{spelt(key)} is for spares that wait, and none can wait here: leave it out, "
                f"or {_remedy(problem, spelt)}"
            )
    if not texts:
        return problem
    notices = (_without_folders(text, problem.sources) for text in (*problem.notices, *texts))
    return problem.vary(notices=tuple(dict.fromkeys(notices)))


def _remedy(problem: Problem, spelt: Callable[[str], str]) -> str:
    if any(subsystem.strategy != "active" for subsystem in problem.subsystems):
        return "raise n_max above the units that are required"
    if problem.strategy != "active":
        return "change the strategy in the file, where each subsystem is active"
    return f"set {spelt('strategy')} to standby, mixed or choose"


def _without_folders(text: str, sources: tuple[Path, ...]) -> str:
    """Whoever reads a page or a notebook has no use for the writer's folders."""
    for path in sources:
        for start in range(len(path.parts)):  # it may have been named from any folder above it
            text = text.replace(str(Path(*path.parts[start:])), path.name)
    return text
