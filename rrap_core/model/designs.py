"""Many designs at once, feasible or not: measured, and as the columns of a table."""

from __future__ import annotations

import copy
import json
import re
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from rrap_core._plumbing.arrays import Bools, Floats, Ints
from rrap_core.errors import InputError
from rrap_core.model.arrays import Arrays
from rrap_core.model.design import Design
from rrap_core.model.laws import MEASURES
from rrap_core.model.subsystem import Subsystem

if TYPE_CHECKING:
    from rrap_core.model.problem import Problem

STRATEGIES = ("active", "standby")
QUOTED = r'"(?:\\.|[^"\\])*"'  # a label in double quotes


class Designs:
    """The designs with these option numbers and r, which must lie within their bounds.

    `n` then counts their units. The numbers are those of the problem's tables, unless `arrays` are given.
    """

    def __init__(self, problem: Problem, n: Ints, r: Floats, arrays: Arrays | None = None) -> None:
        self.problem, self.arrays = problem, arrays or problem.arrays
        a = self.arrays
        self.rows = a.first + np.asarray(n, np.int64)
        self.n = a.units[self.rows]
        self.r = np.where(a.free & (self.n > 0), r, a.r[self.rows])
        self.values, self.feasible = a.measure(n, np.where(self.n > 0, self.r, a.r_min))

    @staticmethod
    def built(problem: Problem, counts: Sequence[Ints], standby: Bools, r: Floats) -> Designs:
        """From each subsystem's counts over (design, part), whether or not its list has those options."""
        if not problem.has_choice:
            return Designs(problem, np.concatenate(counts, axis=1), r)
        lists, places = [], []
        for offer, column, waiting in zip(problem.offers, counts, standby.T, strict=True):
            asked = np.r_[np.c_[column, waiting], np.zeros((1, column.shape[1] + 1), np.int64)]  # never empty
            distinct, place = np.unique(asked, axis=0, return_inverse=True)
            lists.append(offer.options(distinct[:, :-1], distinct[:, -1] > 0))
            places.append(place.ravel()[:-1])
        arrays = problem._joined(lists)
        return Designs(problem, arrays.n_min + np.column_stack(places), r, arrays)

    @staticmethod
    def of(designs: Sequence[Design]) -> Designs:
        """From one or more designs of one problem."""
        problem = designs[0].problem
        counts = [
            np.array([[design.parts[j].get(part.label, 0) for part in subsystem.parts] for design in designs])
            for j, subsystem in enumerate(problem.subsystems)
        ]
        standby = np.array([design.strategy for design in designs]) == "standby"
        return Designs.built(problem, counts, standby, np.array([design.r for design in designs]))

    @staticmethod
    def from_columns(problem: Problem, columns: Any) -> Designs:
        """From a table that has their `columns`."""
        counts, standby = [], []
        for s in problem.subsystems:
            n = np.asarray(columns[f"n_{s.name}"], np.int64)
            counts.append(_read_parts(s, columns[f"parts_{s.name}"]) if s.catalogue else n[:, None])
            way = columns[f"strategy_{s.name}"] if s.strategy == "choose" else np.full(len(n), s.strategy)
            standby.append(np.asarray(way) == "standby")
        r = np.column_stack([np.asarray(columns[f"r_{name}"], float) for name in problem.names])
        return Designs.built(problem, counts, np.column_stack(standby), r)

    def only(self, rows: Any) -> Designs:
        some = copy.copy(self)
        for key in ("rows", "n", "r", "values", "feasible"):
            setattr(some, key, getattr(self, key)[rows])
        return some

    def __len__(self) -> int:
        return len(self.n)

    def __getitem__(self, i: int) -> Design:
        return self.design(i, None, None)

    def design(self, i: int, algorithm: str | None, lower_bound: float | None) -> Design:
        a, problem, rows, values = self.arrays, self.problem, self.rows[i], self.values[i].tolist()
        return Design(
            problem,
            tuple(self.n[i].tolist()),
            tuple(self.r[i].tolist()),
            **dict(zip(MEASURES, values, strict=False)),
            feasible=bool(self.feasible[i]),
            algorithm=algorithm,
            lower_bound=lower_bound,
            parts=tuple(map(parts_bought, problem.subsystems, a.counts[rows].tolist())),
            strategy=tuple(STRATEGIES[waits] for waits in a.standby[rows].tolist()),
            use=dict(zip(problem.resources, values[2:], strict=True)),
        )

    def columns(self) -> dict[str, np.ndarray]:
        """The measures, each subsystem's n and r, and its parts and strategy where there is a choice."""
        a, problem = self.arrays, self.problem
        columns = dict(zip((*MEASURES[:2], *problem.resources), self.values.T, strict=True))
        for prefix, values in ("n", self.n), ("r", self.r):
            columns.update(zip((f"{prefix}_{name}" for name in problem.names), values.T, strict=True))
        for subsystem, rows in zip(problem.subsystems, self.rows.T, strict=True):
            if subsystem.catalogue:
                distinct, places = np.unique(rows, return_inverse=True)
                texts = [
                    parts_text(parts_bought(subsystem, counts)) for counts in a.counts[distinct].tolist()
                ]
                columns[f"parts_{subsystem.name}"] = np.array(texts, object)[places]
            if subsystem.strategy == "choose":
                columns[f"strategy_{subsystem.name}"] = np.array(STRATEGIES, object)[1 * a.standby[rows]]
        return columns


def parts_bought(subsystem: Subsystem, counts: list[int]) -> dict[str, int]:
    return {part.label: count for part, count in zip(subsystem.parts, counts, strict=False) if count}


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
