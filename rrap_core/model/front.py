"""A front of designs."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np

from rrap_core._plumbing.arrays import Floats, Ints
from rrap_core.model.design import Design
from rrap_core.model.laws import COST, MEASURES, RELIABILITY, TOLERANCE, UNRELIABILITY

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes

    from rrap_core.model.problem import Problem


def nondominated(cost: Floats, reliability: Floats, unreliability: Floats) -> Ints:
    """The rows on the front, by rising cost. Of rows that tie to within TOLERANCE, the first stays."""
    with np.errstate(divide="ignore", over="ignore"):
        odds = unreliability / reliability  # keeps its digits at both ends, where R or 1 - R would not
    kept: list[int] = []
    for row in np.argsort(cost, kind="stable").tolist():
        if kept and cost[row] <= cost[kept[-1]] * (1 + TOLERANCE):
            last = odds[kept[-1]]
            if odds[row] < last * (1 - TOLERANCE) or (odds[row] <= last * (1 + TOLERANCE) and row < kept[-1]):
                kept[-1] = row
        elif not kept or odds[row] < odds[kept[-1]] * (1 - TOLERANCE):
            kept.append(row)
    return np.array(kept, dtype=np.int64)


class Front:
    """The feasible, nondominated, distinct designs among those given, by rising cost.

    Index it or loop over it for designs. `algorithm` names the method that found them. `history` maps a
    generation to the front at that time, if the search was asked to record it.
    """

    def __init__(
        self,
        problem: Problem,
        n: Ints,
        r: Floats,
        algorithm: str,
        lower_bound: Floats | None = None,
        history: dict[int, Front] | None = None,
    ) -> None:
        values, feasible = problem._measure(n, r)
        rows = np.flatnonzero(feasible)
        rows = rows[nondominated(values[rows, COST], values[rows, RELIABILITY], values[rows, UNRELIABILITY])]
        self.problem, self.algorithm, self.history = problem, algorithm, history or {}
        self.n, self.r, self._values = n[rows], r[rows], values[rows]
        self.reliability, self.unreliability, self.cost = self._values.T[:3]
        self.lower_bound = None if lower_bound is None else np.minimum(lower_bound[rows], self.unreliability)

    def __len__(self) -> int:
        return len(self.n)

    def __getitem__(self, row: int) -> Design:
        bound = None if self.lower_bound is None else float(self.lower_bound[row])
        reliability, q, cost, volume, weight = self._values[row].tolist()
        n, r = tuple(self.n[row].tolist()), tuple(self.r[row].tolist())
        return Design(self.problem, n, r, reliability, q, cost, volume, weight, True, self.algorithm, bound)

    def __iter__(self) -> Iterator[Design]:
        return (self[row] for row in range(len(self)))

    @property
    def gap(self) -> float | None:
        """The widest gap of any of its designs. None without bounds."""
        return None if self.lower_bound is None else max((design.gap or 0.0 for design in self), default=0.0)

    def to_frame(self) -> pd.DataFrame:
        """A row per design: the five measures, then n and r of each subsystem."""
        import pandas as pd

        names = self.problem.names
        columns: dict[str, np.ndarray] = dict(zip(MEASURES, self._values.T, strict=True))
        columns |= {f"n_{name}": column for name, column in zip(names, self.n.T, strict=True)}
        columns |= {f"r_{name}": column for name, column in zip(names, self.r.T, strict=True)}
        return pd.DataFrame(columns)

    def plot(self, ax: Axes | None = None) -> Axes:
        """Draw the front, on a log axis of unreliability if it passes R = 0.99."""
        from rrap_core.views.fronts import plot_front

        return plot_front(self, ax)

    def __repr__(self) -> str:
        return f"<Front of {self.problem.name!r}: {len(self)} designs by {self.algorithm}>"

    def _repr_html_(self) -> str:
        from rrap_core.views.display import front_html

        return front_html(self)
