"""The optimum of a series system from its sampled curves, and a bound from the stretches between the samples.

Multipliers on all the limits give each option a value, the least floor of its stretches, and so give each
vector a lower bound. The search of `fixed_r` lists the vectors whose bound is under the incumbent, and
`allocation` solves them, lowest first.
"""

import math
from collections.abc import Callable, Sequence
from functools import partial

import numpy as np

from rrap_core._plumbing.arrays import Floats, Ints
from rrap_core.model.arrays import Arrays
from rrap_lab.exact.fixed_r.search import NARROW, Found, Search
from rrap_lab.exact.fixed_r.series import Series
from rrap_lab.exact.fixed_r.tables import ROUNDING, Table, sum_of_later
from rrap_lab.exact.fixed_r.work import Work
from rrap_lab.exact.sampled.allocation import allocate, weights_for
from rrap_lab.exact.sampled.curves import Curve, Point, Task
from rrap_lab.exact.sampled.polish import polished
from rrap_lab.exact.targets import LEEWAY, PERFECT

WIDTHS = (NARROW, 1000, 15_000)  # the most partial vectors to keep, in each search
VECTORS = 300  # solved for one design
ROUGH = 0.01  # the gap to which all promising options are sampled, before any vector is solved
POOR = 0.2  # an option's value may be open by this share of what it exceeds the best by
FAR_PAST = 1000  # times the limit: a sample that takes more would upset the simplex method
MOST_ROUNDS = 12  # of that sampling
# A vector's own best multiplier on the held total is not the system's, so these multiples are tried too.
_STEPS = np.array([0.02, 0.05, 0.1, 0.17, 0.26, 0.4, 0.6, 0.9, 1.4, 2.2, 3.5])
MULTIPLES = np.concatenate([[0.0, 1.0], np.exp(_STEPS), np.exp(-_STEPS)])
OTHER_MULTIPLES = np.array([0.0, 0.5, 1.0, 2.0])  # of the multipliers on the other resources


class SeriesOfCurves:
    """Solves one task after another. The samples that one has taken serve the next."""

    def __init__(
        self,
        a: Arrays,
        curves: list[dict[int, Curve]],
        gap: float,
        nodes: int | None,
        steps: float,
        work: Callable[..., Work],
    ) -> None:
        self.curves = [list(options.values()) for options in curves]
        self.by_number = curves
        self.nodes = a.nodes
        self.gap = gap
        self.work = partial(work, steps)
        self.widths = sorted({min(width, nodes or width) for width in WIDTHS})
        self.vectors = nodes or VECTORS
        others = 1 + np.flatnonzero(np.isfinite(a.limits[1:]))
        self.limits = a.limits[others] * LEEWAY
        self.use = [a.use[[curve.row for curve in options]][:, others] for options in self.curves]

    def solve(self, task: Task, starts: Sequence[Point]) -> tuple[Point | None, float]:
        """The best design found, and a lower bound on the lowered total: infinite if there is no design."""
        best = None
        for start in starts:
            best = task.better(best, start)
        dearest = sum(max(curve.totals[task.held].max() for curve in options) for options in self.curves)
        task = task._replace(limit=min(task.limit, 2 * dearest))  # so that all sums are finite
        limits = np.append(task.most, self.limits)
        multipliers = self._multipliers(task, limits)
        if multipliers is None:
            return None, math.inf
        solved: dict[bytes, float] = {}  # each vector's bound
        work = self.work()
        bound = 0.0
        for width in self.widths:
            bounds = Bounds(self.curves, self.use, task, multipliers)
            found = Search(bounds, width, 1, work).run(limits, task.value(best))
            best, unsolved = self._solve_vectors(found, task, best, solved, work)
            bound = max(bound, min(found.bound, unsolved, *solved.values(), task.value(best)))
            if bound >= task.value(best) * (1 - self.gap) or task.value(best) <= PERFECT:
                break
            if work.spent or len(solved) >= self.vectors:
                break
        if best and not starts:  # for the last digits, which papers compare
            vector = [options[number] for options, number in zip(self.by_number, best.n, strict=True)]
            best = min(best, polished(vector, self.nodes, task, best), key=task.value)
        return best, bound

    def _solve_vectors(
        self, found: Found, task: Task, best: Point | None, solved: dict[bytes, float], work: Work
    ) -> tuple[Point | None, float]:
        """The incumbent once they are solved, and the lowest bound of any that were not."""
        for row in found.loss.argsort(kind="stable"):
            is_spent = len(solved) >= self.vectors or (best is not None and not work.allows(0))
            if found.loss[row] >= task.value(best) or task.value(best) <= PERFECT or is_spent:
                return best, found.loss[row]
            choices = found.choices_of(np.array([row]))[0]
            if choices.tobytes() not in solved:
                vector = [options[choice] for options, choice in zip(self.curves, choices, strict=True)]
                best, bound = allocate(vector, task, best, self.gap, work.checkpoint)
                solved[choices.tobytes()] = max(bound, found.loss[row])
        return best, math.inf

    def _multipliers(self, task: Task, limits: Floats) -> Floats | None:
        """Good ones, with the curves sampled closely where they point. None if no design is in the limits."""
        for _ in range(MOST_ROUNDS):
            self.work().checkpoint()
            tables, values = zip(*(self._samples(j, task) for j in range(len(self.curves))), strict=True)
            scale = sum(float(column.max()) for column in values) or 1.0
            series = Series(list(tables), np.concatenate(values) / scale)
            if (series.least > limits).any():
                return None
            multipliers, bound, _ = series.priced(limits)
            multipliers = multipliers * scale
            if not self._refine(task, multipliers, ROUGH * max(bound * scale, PERFECT)):
                break
        return multipliers

    def _samples(self, j: int, task: Task) -> tuple[Table, Floats]:
        """A subsystem's samples as options that use the held total first; and the lowered total of each."""
        outlines = [curve.outline() for curve in self.curves[j]]
        totals = np.hstack(outlines)
        use = self.use[j].repeat([outline.shape[1] for outline in outlines], axis=0)
        held = np.minimum(totals[task.held], FAR_PAST * task.most or math.inf)
        return _table(j, np.column_stack([held, use])), totals[task.lowered]

    def _refine(self, task: Task, multipliers: Floats, depth: float) -> bool:
        """Find each option's value under these multipliers: to that depth, or less finely if it is poor."""
        weights = weights_for(task, multipliers[0])
        refined = False
        for options, use in zip(self.curves, self.use, strict=True):
            own = np.array([(weights @ curve.totals).min() for curve in options])
            values = own + use @ multipliers[1:]
            levels = own - POOR * (values - values.min()) - depth / len(self.curves)
            for curve, level in zip(options, levels, strict=True):
                refined |= curve.refine(weights, level)
        return refined


class Bounds:
    """The `Relaxation` whose options are curves. A state has a sum for each multiplier on the held total."""

    def __init__(self, curves: list[list[Curve]], use: list[Floats], task: Task, multipliers: Floats) -> None:
        on_held = multipliers[0] * MULTIPLES
        weights = weights_for(task, on_held)
        self.on_others = OTHER_MULTIPLES[:, None] * multipliers[1:]
        self.values = [np.array([c.floors(weights).min(axis=1) for c in options]) for options in curves]
        self.tables = [
            _table(j, np.column_stack([[curve.totals[task.held].min() for curve in options], use[j]]))
            for j, options in enumerate(curves)
        ]
        least = [table.use.min(axis=0) for table in self.tables]
        minima = [
            (values[:, None] + ((table.use - floor)[:, 1:] @ self.on_others.T)[:, :, None]).min(axis=0)
            for values, table, floor in zip(self.values, self.tables, least, strict=True)
        ]
        self.rest = sum_of_later(minima)  # over (stage, multiple on the others, multiplier on the held)
        self.reserved = sum_of_later(least)
        self.start = -on_held[None] * task.most * (1 + ROUNDING)
        self.sizes = [self.rest[0].size] * len(curves)
        self.excluded = math.inf

    def extend(
        self, stage: int, states: Floats, old: Ints, new: Ints, spare: Floats, cutoff: float
    ) -> tuple[Ints, Floats, Floats]:
        states = states[old] + self.values[stage][new]
        bounds = [
            (states + rest).max(axis=1) - spare[:, 1:] @ multipliers
            for rest, multipliers in zip(self.rest[stage], self.on_others, strict=True)
        ]
        bound = np.max(bounds, axis=0)
        rows = np.flatnonzero(bound <= cutoff)
        return rows, states[rows], bound[rows]

    def loss(self, states: Floats) -> Floats:
        return states.max(axis=1)


def _table(j: int, use: Floats) -> Table:
    """Options of which only the use counts."""
    unused = np.zeros(len(use))
    return Table(unused, unused, use, np.arange(len(use))[:, None], np.array([j]))
