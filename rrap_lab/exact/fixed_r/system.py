"""A problem as tables of options: merged where that is quick, and searched where it is not."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from rrap_core._plumbing.arrays import Floats
from rrap_core.model.arrays import Arrays
from rrap_core.structure.evaluation import FAILED, chance_of
from rrap_lab.exact.fixed_r.local_search import LocalSearch
from rrap_lab.exact.fixed_r.merging import merged
from rrap_lab.exact.fixed_r.modules import Rows, deciding, members, modules, restricted
from rrap_lab.exact.fixed_r.network import Network
from rrap_lab.exact.fixed_r.search import Found, Search
from rrap_lab.exact.fixed_r.series import Series
from rrap_lab.exact.fixed_r.tables import HOPELESS, ROUNDING, Table
from rrap_lab.exact.fixed_r.work import Work
from rrap_lab.exact.targets import LEEWAY, PERFECT


class System:
    """The designs of a problem that cost at most `budget`.

    Its resources are those that are `minimised`, then cost, which together decide ties, and then any other
    whose limit could be reached.
    """

    def __init__(self, a: Arrays, minimised: Sequence[int], budget: float) -> None:
        size = len(a.first)
        sizes = a.n_max - a.n_min + 1
        starts = a.first + a.n_min
        limits = np.minimum(a.limits, [budget] + [math.inf] * (len(a.limits) - 1))
        most = np.maximum.reduceat(a.use, starts).sum(axis=0)
        resources = list(dict.fromkeys([*minimised, 0, *np.flatnonzero(limits < most).tolist()]))
        self.arrays = a
        self.resources = resources
        self.minimised = len(minimised)
        self.deciding = len({*minimised, 0})
        self.limits = np.minimum(limits, most)[resources] * LEEWAY
        use = a.use[:, resources]
        self.least = np.minimum.reduceat(use, starts)
        self.slack = self.limits - self.least.sum(axis=0)
        subsystem = np.arange(size).repeat(sizes)
        fits = (use - self.least[subsystem] <= self.slack).all(axis=1)
        self.possible = bool(np.logical_or.reduceat(fits, starts).all())

        rows = list(map(tuple, a.nodes.tolist()))
        needless = sorted(set(range(size)) - set(a.nodes[2:, 0].tolist()))
        fails = a.fails.copy()
        works = a.works.copy()
        for j in needless:  # it must still be paid for: put it in series, and let it never fail
            rows.append((j, FAILED, len(rows) - 1))
            fails[subsystem == j] = 0.0
            works[subsystem == j] = 1.0
        self.rows = tuple(rows)
        self.waiting = modules(self.rows)

        order = np.lexsort((a.units, subsystem))
        order = order[fits[order]]
        self.numbers = order - a.first[subsystem[order]]  # the option number of each choice
        choices: Any = np.arange(len(order), dtype=np.int32)[:, None]  # half the memory of the usual kind
        whole = Table(fails[order], works[order], use[order], choices, order)
        ends = subsystem[order].searchsorted(np.arange(size + 1)).tolist()
        self.tables = {
            j: whole.only(slice(ends[j], ends[j + 1]))._replace(members=np.array([j])) for j in range(size)
        }
        # A module changes the system's unreliability by no more than its own changes.
        best = np.minimum.reduceat(a.fails, starts).tolist(), np.maximum.reduceat(a.works, starts).tolist()
        lowest = chance_of(FAILED, a.nodes, *best, np.empty(len(a.nodes)))
        self.negligible = max(lowest * ROUNDING, PERFECT * ROUNDING) / size
        self._top: Series | Network | None = None
        self._local: LocalSearch | None = None

    def merge(self, work: Work, whole: bool = False) -> None:
        """Merge the modules that the work allows, from the inside out: the system itself only if `whole`."""
        left: list[Rows] = []
        unmerged: set[int] = set()
        states: dict[int, int] = {}
        for module in self.waiting if self.possible else ():
            names = members(module)
            table = None
            if unmerged.isdisjoint(names) and (whole or module is not self.waiting[-1]):
                table = merged(
                    module, self.tables, self.slack, self.least, self.negligible, self.deciding, work
                )
            if table is None:
                left.append(module)
                unmerged.add(names[0])
            else:
                states |= deciding(module, names[0])
                for j in names:
                    del self.tables[j]
                self.tables[names[0]] = table
        if states:
            self.waiting = left
            self.rows = restricted(self.rows, states)
            self._top = None

    def search(self, budgets: Sequence[float], cutoff: float, width: int, work: Work) -> Found:
        """The designs with a loss of at most `cutoff`, within `budgets` for the first resources."""
        limits = self._within(budgets)
        if (top := self._structure(limits)) is None:
            return Found(np.zeros(0), np.zeros((0, len(limits))), lambda rows: rows, math.inf)
        return Search(top.relaxed(limits, cutoff, width), width, self.deciding, work).run(limits, cutoff)

    def prices(self, budgets: Sequence[float]) -> Floats:
        """In series: the loss that one more of each of the problem's resources would save."""
        limits = self._within(budgets)
        prices = np.zeros(len(self.arrays.limits))
        if isinstance(top := self._structure(limits), Series):
            prices[self.resources] = top.priced(limits)[0]
        return prices

    def search_by_cost(self, cost: float, target: float, width: int, work: Work) -> Found | None:
        """Cheap designs for a target, if the last search was in series, and one at this cost meets it."""
        if not isinstance(self._top, Series) or not cost or target > HOPELESS:
            return None
        limits = np.append(target, self.limits[1:])
        core = self._top.turned(target, cost).relaxed(limits, 1.0, width)
        found = Search(core, width, self.deciding, work).run(limits, 1.0)
        use = np.column_stack([found.loss * cost, found.use[:, 1:]])
        return Found(found.use[:, 0], use, found.choices_of, 0.0)

    def search_locally(self, budgets: Sequence[float], work: Work, restarts: bool) -> Found | None:
        """Good designs, if the last search was on a network."""
        return self._local.run(self._within(budgets), work, restarts) if self._local else None

    def _structure(self, limits: Floats) -> Series | Network | None:
        """What is left to search. None if plainly no design is within the limits."""
        if self._top is None and self.possible:
            in_series = all(low == FAILED for _, low, _ in self.rows[2:])
            self._top = Series(list(self.tables.values())) if in_series else Network(self.rows, self.tables)
            self._local = LocalSearch(self._top, self.deciding) if isinstance(self._top, Network) else None
        return self._top if self._top and (limits >= self._top.least).all() else None

    def _within(self, budgets: Sequence[float]) -> Floats:
        return np.minimum(
            self.limits,
            [budget * LEEWAY for budget in budgets] + [math.inf] * (len(self.limits) - len(budgets)),
        )
