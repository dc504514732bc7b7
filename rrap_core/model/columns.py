"""Designs as the columns of a table, and back again."""

from __future__ import annotations

import json
import re
from collections.abc import Mapping
from functools import cache
from typing import TYPE_CHECKING, Any

import numpy as np

from rrap_core._plumbing.arrays import Ints
from rrap_core.errors import InputError
from rrap_core.model.designs import STRATEGIES, Designs, Measured, parts_bought
from rrap_core.model.laws import COST, MEASURES
from rrap_core.model.subsystem import Subsystem

if TYPE_CHECKING:
    import pandas as pd

    from rrap_core.model.problem import Problem

QUOTED = r'"(?:\\.|[^"\\])*"'  # a label in double quotes


def columns_of(designs: Designs) -> dict[str, np.ndarray]:
    """The measures, each subsystem's n and r, and its parts, strategy or running units where they vary."""
    a = designs.arrays
    problem = designs.problem
    columns = dict(zip((*MEASURES[:COST], *problem.resources), designs.values.T, strict=True))
    for prefix, values in ("n", designs.n), ("r", designs.r):
        for name, column in zip(problem.names, values.T, strict=True):
            columns[f"{prefix}_{name}"] = column
    for j, subsystem in enumerate(problem.subsystems):
        rows = designs.rows[:, j]
        if subsystem.catalogue:
            distinct, places = np.unique(rows, return_inverse=True)
            texts = [parts_text(parts_bought(subsystem, counts)) for counts in a.counts[distinct].tolist()]
            columns[f"parts_{subsystem.name}"] = np.array(texts, object)[places]
        if subsystem.strategy == "choose":
            columns[f"strategy_{subsystem.name}"] = np.array(STRATEGIES, object)[a.standby[rows].astype(int)]
        if subsystem.strategy == "mixed":
            columns[f"running_{subsystem.name}"] = _running(designs, j)
    return columns


def _running(designs: Designs, j: int) -> Ints:
    running = cache(designs.problem.offers[j].running)
    parts = designs.arrays.counts[designs.rows[:, j]].argmax(axis=1)
    return np.array(
        list(map(running, parts.tolist(), designs.n[:, j].tolist(), designs.r[:, j].tolist())), int
    )


def frame_of(designs: Designs) -> pd.DataFrame:
    import pandas as pd  # slow to load, and a search needs none

    return pd.DataFrame(columns_of(designs))


def designs_in(problem: Problem, columns: Any, measured: Measured | None = None) -> Designs:
    """The designs in a table that has the columns of `columns_of`."""
    counts = []
    standby = []
    for subsystem in problem.subsystems:
        n = np.asarray(columns[f"n_{subsystem.name}"], np.int64)
        if subsystem.catalogue:
            counts.append(_read_parts(subsystem, columns[f"parts_{subsystem.name}"]))
        else:
            counts.append(n[:, None])
        if subsystem.strategy == "choose":
            standby.append(np.asarray(columns[f"strategy_{subsystem.name}"]) == "standby")
        else:
            standby.append(np.full(len(n), subsystem.spares_wait))
    r = np.column_stack([np.asarray(columns[f"r_{name}"], float) for name in problem.names])
    return Designs.built(problem, counts, np.column_stack(standby), r, measured)


def parts_text(parts: Mapping[str, int]) -> str:
    """Such as "2 x A + 1 x B". A label that could be taken for more than one is quoted."""
    return " + ".join(f"{count} x {_quoted(label)}" for label, count in parts.items()) or "none"


def _quoted(label: str) -> str:
    return json.dumps(label, ensure_ascii=False) if "+" in label or '"' in label else label


def parts_in(text: str) -> dict[str, int]:
    """The counts in a text such as `parts_text` writes. A label with no count before it is an error."""
    parts: dict[str, int] = {}
    if text.strip() == "none":
        return parts
    for term in re.findall(f"(?:{QUOTED}|[^+])+", text):
        counted = re.fullmatch(r"(\d+) *[x×] +(.+)", term.strip())
        if not counted:
            raise InputError(f"{term.strip()!r} has no count; write '2 x {term.strip()}'")
        label = unquoted(counted[2])
        parts[label] = parts.get(label, 0) + int(counted[1])
    return parts


def unquoted(label: str) -> str:
    try:
        return json.loads(label) if re.fullmatch(QUOTED, label) else label
    except ValueError:  # a backslash that escapes nothing
        return label[1:-1]


def _read_parts(subsystem: Subsystem, texts: Any) -> Ints:
    bought = {text: parts_in(text) for text in set(texts)}
    counts = {text: [parts.get(part.label, 0) for part in subsystem.parts] for text, parts in bought.items()}
    return np.array([counts[text] for text in texts], np.int64).reshape(-1, len(subsystem.parts))
