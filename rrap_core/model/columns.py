"""Designs as the columns of a table, and back again."""

from __future__ import annotations

import json
import re
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

from rrap_core._plumbing.arrays import Ints
from rrap_core.errors import InputError
from rrap_core.model.designs import STRATEGIES, Designs, parts_bought
from rrap_core.model.laws import MEASURES
from rrap_core.model.subsystem import Subsystem

if TYPE_CHECKING:
    import pandas as pd

    from rrap_core.model.problem import Problem

QUOTED = r'"(?:\\.|[^"\\])*"'  # a label in double quotes


def columns_of(designs: Designs) -> dict[str, np.ndarray]:
    """The measures, each subsystem's n and r, and its parts and strategy where there is a choice."""
    a, problem = designs.arrays, designs.problem
    columns = dict(zip((*MEASURES[:2], *problem.resources), designs.values.T, strict=True))
    for prefix, values in ("n", designs.n), ("r", designs.r):
        columns.update(zip((f"{prefix}_{name}" for name in problem.names), values.T, strict=True))
    for subsystem, rows in zip(problem.subsystems, designs.rows.T, strict=True):
        if subsystem.catalogue:
            distinct, places = np.unique(rows, return_inverse=True)
            texts = [parts_text(parts_bought(subsystem, counts)) for counts in a.counts[distinct].tolist()]
            columns[f"parts_{subsystem.name}"] = np.array(texts, object)[places]
        if subsystem.strategy == "choose":
            columns[f"strategy_{subsystem.name}"] = np.array(STRATEGIES, object)[1 * a.standby[rows]]
    return columns


def frame_of(designs: Designs) -> pd.DataFrame:
    import pandas as pd  # slow to load, and a search needs none

    return pd.DataFrame(columns_of(designs))


def designs_in(problem: Problem, columns: Any) -> Designs:
    """The designs in a table that has the columns of `columns_of`."""
    counts, standby = [], []
    for s in problem.subsystems:
        n = np.asarray(columns[f"n_{s.name}"], np.int64)
        counts.append(_read_parts(s, columns[f"parts_{s.name}"]) if s.catalogue else n[:, None])
        way = columns[f"strategy_{s.name}"] if s.strategy == "choose" else np.full(len(n), s.strategy)
        standby.append(np.asarray(way) == "standby")
    r = np.column_stack([np.asarray(columns[f"r_{name}"], float) for name in problem.names])
    return Designs.built(problem, counts, np.column_stack(standby), r)


def parts_text(parts: Mapping[str, int]) -> str:
    """Such as "2 x A + 1 x B". A label that could be taken for more than one is quoted."""
    return " + ".join(f"{count} x {_quoted(label)}" for label, count in parts.items()) or "none"


def _quoted(label: str) -> str:
    return json.dumps(label, ensure_ascii=False) if "+" in label or '"' in label else label


def parts_in(text: str) -> dict[str, int]:
    """The counts in a text such as `parts_text` writes. A label with no count before it is an error."""
    parts: dict[str, int] = {}
    for term in [] if text.strip() == "none" else re.findall(f"(?:{QUOTED}|[^+])+", text):
        if not (counted := re.fullmatch(r"(\d+) *[x×] +(.+)", term.strip())):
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
