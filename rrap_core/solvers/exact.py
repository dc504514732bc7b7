"""The optimum over every redundancy vector, with a lower bound to show for it."""

import heapq
import itertools
import math
import random
import time
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from rrap_core.model.checks import amount, chance
from rrap_core.model.errors import InputError, whole_number
from rrap_core.model.laws import Floats
from rrap_core.model.problem import Problem
from rrap_core.solvers.base import Effort
from rrap_core.solvers.hybrid import descend, explore
from rrap_core.solvers.optimiser import Improve, Optimiser
from rrap_core.solvers.relaxation import relax
from rrap_core.solvers.search import VECTORS, Search
from rrap_core.solvers.space import CLOSE, MARGIN, MOST_IN_NETWORK, MOST_IN_SERIES, PERFECT, in_series

MOST_ROWS = 2000  # of the decision diagram
NODES = 20_000  # for one design; halved each time that it is not enough, down to a twentieth


def _halves(box: Floats, j: int, n: float) -> list[Floats]:
    """Divide subsystem j's choices of n at the given one, or if it has only one, its range of t."""
    left, right = box.copy(), box.copy()
    units = np.flatnonzero(box[j, :, 0] <= box[j, :, 1])
    if len(units) > 1:
        first = min(max(math.floor(n), units[0]), units[-1] - 1) + 1
        left[j, first:] = right[j, :first] = math.inf, -math.inf
    else:
        left[j, units[0], 1] = right[j, units[0], 0] = box[j, units[0]].mean()
    return [left, right]


def _order_twins(box: Floats, twins: list[tuple[int, int]]) -> None:
    """Of two subsystems that can swap places, the first need never have more units than the second."""
    units = np.arange(box.shape[1])
    for j, k in twins + twins[::-1]:
        first, second = (units[box[i, :, 0] <= box[i, :, 1]] for i in (j, k))
        box[j, second.max(initial=0) + 1 :] = box[k, : first.min(initial=len(units))] = math.inf, -math.inf


def branch_and_bound(
    search: Search, gap: float, nodes: float, late: Callable[[], bool]
) -> tuple[float, bool]:
    """Search a network's boxes, lowest floor first. Gives a floor under the loss, and whether it finished.

    A box with one vector closes within `gap`, after a local search from it. One with several must be within
    CLOSE.
    """
    s, best = search.space, search.best
    units = np.arange(s.use.shape[1])
    box = np.full((*s.use.shape[:2], 2), (math.inf, -math.inf))
    j, n = np.nonzero((s.n_min[:, None] <= units) & (units <= s.n_max[:, None]))
    box[j, n, 0], box[j, n, 1] = s.span[j] * search.ample, s.span[j]
    prices = np.array([best.price / max(math.expm1(min(best.loss, 700)), PERFECT), 0.0, 0.0])
    heap = [(-math.inf, 0, False, box, np.column_stack([best.n, best.t]), prices)]
    places = np.argsort(s.family, kind="stable").tolist()
    twins = [(j, k) for j, k in itertools.pairwise(places) if s.family[j] == s.family[k]]
    order, closed, work, tried = itertools.count(1), math.inf, 0, {best.n.tobytes(): best.t}
    while heap and search.best.loss > PERFECT and (work == 0 or (work < nodes and not late())):
        search.checkpoint()
        floor, _, single, box, centre, prices = heapq.heappop(heap)
        level = math.log(-math.expm1(-search.best.loss))
        scale = max(math.exp(-search.best.loss), 1e-3)  # near Q = 1, the tolerance is a share of R instead
        if floor >= level - scale * (gap if single else min(gap, CLOSE)):
            closed = min(closed, floor)
            continue
        work, cutoff = work + 1, level + scale * MARGIN
        _order_twins(box, twins)
        raised, share, j = relax(s, box, search.limits, centre, prices, cutoff)
        if raised >= cutoff:
            continue
        vector, t = np.rint(centre[:, 0]).astype(np.int64), centre[:, 1].copy()
        single = np.count_nonzero(box[:, :, 0] <= box[:, :, 1]) == len(box)
        known, (low, high) = tried.get(key := vector.tobytes()), box[range(len(t)), vector].T
        if known is None or (single and ((known < low) | (known > high)).any()):
            tried[key] = search.offer(vector, t).t if search.fits(vector) else t
        floor = max(floor, raised)
        for part in [box] if share < 0.7 else _halves(box, j, centre[j, 0]):
            heapq.heappush(heap, (floor, next(order), single, part, centre.copy(), prices.copy()))
    floor = min(closed, heap[0][0] if heap else math.inf) - 1e-12
    return min(search.best.loss, -math.log1p(-math.exp(floor)) if floor < 0 else math.inf), not heap


@dataclass(frozen=True, kw_only=True)
class Exact(Optimiser):
    """Accounts for every redundancy vector. Each design carries the lower bound that was reached.

    It stops once a design is proved within `gap` of the optimum: by default 1e-6, or 1e-4 past 20 subsystems,
    and never under 1e-8. `nodes` limits the work for each design, and `seconds` the proofs of the whole call.
    With neither, the limit starts at 20,000 nodes, so that the result does not depend on the machine.
    """

    gap: float | None = None
    nodes: int | None = None
    seconds: float | None = None

    def __post_init__(self) -> None:
        if self.gap is not None:
            object.__setattr__(self, "gap", max(chance("gap", self.gap, zero=True), 1e-8))
        if self.nodes is not None:
            object.__setattr__(self, "nodes", whole_number("nodes", self.nodes, 1))
        if self.seconds is not None:
            object.__setattr__(self, "seconds", amount("seconds", self.seconds, zero=True))

    @property
    def name(self) -> str:
        return self._name_with_options("exact")

    def code_key(self) -> str | None:
        return super().code_key() if self.seconds is None else None

    def check(self, problem: Problem, effort: Effort) -> None:
        size, nodes = len(problem.names), problem._arrays.nodes
        kind, most = (
            ("a series system", MOST_IN_SERIES) if in_series(nodes) else ("a network", MOST_IN_NETWORK)
        )
        if size > most:
            excess = f"{kind} of at most {most} subsystems, and {problem.name!r} has {size}"
        elif len(nodes) > MOST_ROWS:
            excess = (
                f"a decision diagram of at most {MOST_ROWS:,} rows, and {problem.name!r} has {len(nodes):,}"
            )
        else:
            return
        raise InputError(f"exact takes {excess}; use hybrid, or auto")

    def _method(self, problem: Problem, generator: random.Random) -> tuple[str, Improve]:
        gap = (self.gap or (1e-6 if len(problem.names) <= 20 else 1e-4)) - 2 * MARGIN
        deadline = math.inf if self.seconds is None else time.monotonic() + self.seconds
        nodes = self.nodes or (NODES if self.seconds is None else 10**12)
        generator = random.Random(0)  # exact ignores the seed

        def late() -> bool:
            return time.monotonic() > deadline

        def improve(search: Search) -> float:
            nonlocal nodes
            if search.space.series:
                return search.solve_series(gap, nodes // VECTORS, late)
            if not search.warm or search.best.loss > 5:  # near R = 0 a bound on Q tells designs apart poorly
                descend(search, search.best, generator, set())
            bound, finished = branch_and_bound(search, gap, nodes, late)
            if not finished:
                explore(search, generator, 0 if late() else 20)
                nodes = self.nodes or max(nodes // 2, NODES // 20)
            return bound

        return "exact", improve
