"""A front of designs."""

from __future__ import annotations

import copy
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any, overload

import numpy as np

from rrap_core import _lab
from rrap_core._plumbing.arrays import Floats, Ints
from rrap_core.model.columns import frame_of
from rrap_core.model.design import Design
from rrap_core.model.designs import Designs
from rrap_core.model.laws import COST, RELIABILITY, TOLERANCE, UNRELIABILITY
from rrap_core.model.proposals import checked_numbers

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes
    from plotly.graph_objects import Figure

    from rrap_core.model.problem import Problem

LOG_COST_SPAN = (
    100  # a figure has a log axis of cost if the dearest design costs this many times the cheapest
)
LOG_UNRELIABILITY = 0.01  # and one of unreliability if some design fails less often than this


def nondominated(cost: Floats, reliability: Floats, unreliability: Floats) -> Ints:
    """The rows on the front, by rising cost. Of rows that tie to within TOLERANCE, the first stays."""
    with np.errstate(divide="ignore", over="ignore"):
        odds = unreliability / reliability  # keeps its digits at both ends, where R or 1 - R would not
    order = np.argsort(cost, kind="stable").tolist()
    costs = cost.tolist()  # a loop reads lists several times as fast
    odds = odds.tolist()
    below = 1 - TOLERANCE
    above = 1 + TOLERANCE
    kept = order[:1]
    for row in order[1:]:
        last = kept[-1]
        is_better = odds[row] < odds[last] * below
        if costs[row] > costs[last] * above:
            if is_better:
                kept.append(row)
        elif is_better or (odds[row] <= odds[last] * above and row < last):
            kept[-1] = row
    return np.array(kept, dtype=np.int64)


def log_axes(cost: Floats, unreliability: Floats) -> tuple[bool, bool]:
    """Whether cost goes on a log axis, and whether unreliability does in place of reliability."""
    if not len(cost):
        return False, False
    log_cost = cost.max() > LOG_COST_SPAN * cost.min() > 0
    return bool(log_cost), bool(unreliability.min() < LOG_UNRELIABILITY)


def _front_rows(designs: Designs, minimise: tuple[str, ...]) -> Ints:
    rows = np.flatnonzero(designs.feasible)
    reliability, unreliability, *use = designs.values[rows].T
    spent = [use[designs.problem.resources.index(name)] for name in minimise]
    if len(spent) > 1:
        return rows[np.lexsort(spent[::-1])]
    return rows[nondominated(spent[0], reliability, unreliability)]


class Front:
    """The feasible, nondominated, distinct designs among those given, by rising cost.

    Index it or loop over it for designs. To make one, give a row of n and of r for each design, as an
    algorithm does: where a subsystem has a choice of parts or of strategy, n is the number of an option.
    A value outside its bounds is an error. `algorithm` names what found them.

    Attributes
    ----------
    n, r, reliability, unreliability, cost, lower_bound : ndarray
        Over its designs, as in `Design`. `use` maps each resource to such an array.
    minimise : tuple of str
        The resources that it trades against reliability. Its designs rise in the first.
    history : dict
        The front at each generation that a search was asked to record.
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
        designs = Designs(problem, *checked_numbers(problem, n, r, "Front"))
        self._fill(designs, algorithm, lower_bound, history, ("cost",))

    @staticmethod
    def of(
        designs: Designs,
        algorithm: str,
        lower_bound: Floats | None = None,
        history: dict[int, Front] | None = None,
        minimise: tuple[str, ...] = ("cost",),
    ) -> Front:
        """The front of measured designs. With several resources to minimise, they must be nondominated."""
        front = Front.__new__(Front)
        front._fill(designs, algorithm, lower_bound, history, minimise)
        return front

    def _fill(
        self,
        designs: Designs,
        algorithm: str,
        lower_bound: Floats | None,
        history: dict[int, Front] | None,
        minimise: tuple[str, ...],
    ) -> None:
        self.problem = designs.problem
        self.designs = designs
        self.algorithm = algorithm
        self.lower_bound = lower_bound
        self.history = history or {}
        self.minimise = minimise
        self._keep(_front_rows(designs, minimise))

    def only(self, rows: Any) -> Front:
        """Some of its designs."""
        front = copy.copy(self)
        front._keep(rows)
        return front

    def _keep(self, rows: Any) -> None:
        self.designs = self.designs.only(rows)
        values = self.designs.values.T
        self.n = self.designs.n
        self.r = self.designs.r
        self.reliability = values[RELIABILITY]
        self.unreliability = values[UNRELIABILITY]
        self.cost = values[COST]
        self.use = dict(zip(self.problem.resources, values[COST:], strict=True))
        if self.lower_bound is not None:
            self.lower_bound = np.minimum(self.lower_bound[rows], self.unreliability)

    def __len__(self) -> int:
        return len(self.n)

    @overload
    def __getitem__(self, row: int) -> Design: ...

    @overload
    def __getitem__(self, row: slice) -> Front: ...

    def __getitem__(self, row: int | slice) -> Design | Front:
        if isinstance(row, slice):
            return self.only(np.sort(np.arange(len(self))[row]))  # a front always rises in cost
        bound = None if self.lower_bound is None else float(self.lower_bound[row])
        return self.designs.design(row, self.algorithm, bound)

    def __iter__(self) -> Iterator[Design]:
        return (self[row] for row in range(len(self)))

    @property
    def gap(self) -> float | None:
        """The widest gap of any of its designs. None without bounds."""
        if self.lower_bound is None:
            return None
        failing = self.unreliability > 0
        return float((1.0 - self.lower_bound[failing] / self.unreliability[failing]).max(initial=0.0))

    def to_frame(self) -> pd.DataFrame:
        """A row per design: its measures, each subsystem's n and r, and any choice of parts and strategy."""
        return frame_of(self.designs)

    def plot(self, ax: Axes | None = None) -> Axes:
        """Draw the front, on a log axis of unreliability if it passes R = 0.99."""
        return _lab.plot_front(self, ax)

    def explore(self) -> Figure:
        """A Plotly figure in which each point tells its design. With a history, it plays the search."""
        return _lab.explore_front(self)

    def __repr__(self) -> str:
        return f"<Front of {self.problem.name!r}: {len(self)} designs by {self.algorithm}>"

    def _repr_html_(self) -> str:
        return _lab.front_html(self)
