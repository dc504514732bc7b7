"""The other ways to read the paper, as changes to the algorithms' options."""

import dataclasses
from collections.abc import Iterable
from typing import Any

from rrap_core.algorithms.heuristic import Heuristic
from rrap_core.model.algorithm import Algorithm

READINGS: dict[str, dict[str, Any]] = {
    "uncapped penalty": {"capped_penalty": False},
    "floor on units": {"floor_on_units": True},
    "constant Cg": {"adaptive_cg": False},
    "copies admitted": {"admit_copies": True},
    "strict neighbours": {"strict_neighbours": True},
    "random cut": {"random_cut": True},
    "reliable end only": {"protected_ends": "reliable"},
    "no end protected": {"protected_ends": "neither"},
    "MOPSO mutation": {"mutation": True},
}


def under(reading: str, algorithms: Iterable[Algorithm]) -> list[Algorithm]:
    """The algorithms under another reading. Those that it does not concern stay as they are."""
    changes = READINGS[reading]
    changed = [
        dataclasses.replace(a, **changes)
        if isinstance(a, Heuristic) and changes.keys() <= a.parameters().keys()
        else a
        for a in algorithms
    ]
    return list({algorithm.name: algorithm for algorithm in changed}.values())
