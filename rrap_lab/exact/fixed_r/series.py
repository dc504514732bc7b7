"""Lower bounds for modules in series, from Lagrange multipliers.

Losses add up. For any multipliers m >= 0, a design within the limits has

    loss >= loss + m . (use - limits) = sum over modules of (loss_j + m . use_j)  -  m . limits.

Each term is at least its module's minimum, which gives a bound on all designs. What an option adds to that
minimum is its reduced cost: a design that takes it has a loss of at least the bound plus that. So the search
need only try the core, the options of low reduced cost. The same sum over the modules that are still open
bounds a partial design, and it takes the best of many multipliers: all multiples of the optimal ones, and
some around them.
"""

import itertools
import math
from functools import cache

import numpy as np

from rrap_core._plumbing.arrays import Floats, Ints
from rrap_lab.exact.fixed_r.hulls import Blend
from rrap_lab.exact.fixed_r.tables import HOPELESS, OVER, ROUNDING, Table, joined, loss_of, sum_of_later

SMALLEST_SIZE = 1e-9  # of a module, beside the largest
UNDER_ONE = 0.99  # keeps the largest module in the same grade as those near it
REMEMBERED = 2000  # designs, from one set of limits to the next
PIVOTS = 60  # of the simplex method
PIVOTS_PER_LIMIT = 80
NEGATIVE = 1e-12  # a multiplier is, past this share of the largest
IMPROVING = 1e-6  # a remembered design must improve the blend by this share
CONVERGED = 1e-9  # the share of the bound that may be left
SMALLEST_PIVOT = 1e-9  # as a share of the largest
SINGULAR = 1e-200  # a determinant
BOUNDS_AT_ONCE = 500  # partial designs
CHANGE_SIZES = (0.01, 0.04, 0.15, 0.5, 1.0)
LEAST_CHANGED = 1 / 4  # a small multiplier changes as if it were this share of a typical one
MOST_COMBINED = 4  # multipliers: more are changed only one at a time


class Series:
    """The tables of modules in series, end to end. Another sum than the `loss` may take its place."""

    def __init__(self, tables: list[Table], loss: Floats | None = None) -> None:
        self.tables = tables
        self.lengths = np.array([len(table.use) for table in tables])
        self.starts = self.lengths.cumsum() - self.lengths
        self.loss = loss_of(*np.hstack([(t.fails, t.works) for t in tables])) if loss is None else loss
        use = np.concatenate([table.use for table in tables])
        self.floors = least = np.minimum.reduceat(use, self.starts)
        self.least = least.sum(axis=0)
        self.extra = (use - least.repeat(self.lengths, axis=0)).T.copy()
        self._met: list[Floats] = []  # designs, as their loss and their extra use
        self._priced: dict[bytes, tuple[Floats, float, Floats]] = {}

    def priced(self, limits: Floats) -> tuple[Floats, float, Floats]:
        """The best multipliers for these limits, their bound, and each option's reduced cost."""
        if (key := limits.tobytes()) not in self._priced:
            multipliers = self._multipliers(limits - self.least)
            minima, reduced = self._reduced_costs(multipliers)
            self._priced = {key: (multipliers, minima.sum() - multipliers @ (limits - self.least), reduced)}
        return self._priced[key]

    def relaxed(self, limits: Floats, cutoff: float, width: int) -> "Core":
        """The core for a search of this width."""
        slack = limits - self.least
        (multipliers, bound, reduced) = self.priced(limits)
        rows = np.flatnonzero(reduced <= max(0.0, cutoff * OVER - bound))
        sizes = (
            np.minimum.reduceat(self.loss + multipliers @ self.extra, self.starts) + self.floors @ multipliers
        )
        sizes = np.maximum(sizes / (sizes.max() or 1.0), SMALLEST_SIZE)
        excluded = math.inf
        if (count := len(self.tables) + 2 * width) < len(rows):
            # Small modules have many options near a tie, which must not crowd out those of the large ones.
            ranks = reduced[rows], (reduced / sizes.repeat(self.lengths))[rows]
            kept = np.any([rank <= np.partition(rank, count)[count] for rank in ranks], axis=0)
            excluded = bound + reduced[rows[~kept]].min(initial=math.inf)
            rows = rows[kept]
        return Core(self, rows, reduced, multipliers, slack, sizes, excluded)

    def turned(self, target: float, scale: float) -> "Series":
        """The same with the roles changed: the loss is the first resource, and that over `scale` the loss."""
        tables = []
        spent = []
        for table, loss in zip(self.tables, np.split(self.loss, self.starts[1:]), strict=True):
            rows = np.flatnonzero(loss <= max(target, loss.min()))
            tables.append(table.only(rows)._replace(use=np.column_stack([loss, table.use[:, 1:]])[rows]))
            spent.append(table.use[rows, 0] / scale)
        return Series(tables, np.concatenate(spent))

    def _reduced_costs(self, multipliers: Floats) -> tuple[Floats, Floats]:
        priced = self.loss + multipliers @ self.extra
        minima = np.minimum.reduceat(priced, self.starts)
        return minima, priced - minima.repeat(self.lengths)

    def _multipliers(self, slack: Floats) -> Floats:
        """The multipliers with the highest bound, by the simplex method with column generation.

        They are the dual of the best blend of whole designs that meets the limits. A design that improves the
        blend is sought among those met before, and then among all: it is the one with no reduced cost. Any
        multipliers give a true bound, so rounding here does no harm.
        """
        count = len(slack)
        scale = np.where(slack > 0, slack, 1.0)
        basis = np.eye(count + 1)  # each slack, and a design that uses nothing
        costs = np.zeros(count + 1)
        costs[-1] = 2 * HOPELESS * len(self.tables)
        best = np.zeros(count)
        highest = -math.inf
        known = np.reshape(self._met[-REMEMBERED:], (-1, count + 1))
        for _ in range(PIVOTS + PIVOTS_PER_LIMIT * count):
            inverse = np.linalg.inv(basis)
            duals = costs @ inverse
            if duals[:-1].max() > NEGATIVE * np.abs(duals).max():  # a negative multiplier: its slack enters
                column = np.eye(count + 1)[duals[:-1].argmax()]
                cost = 0.0
            else:
                multipliers = np.maximum(-duals[:-1], 0.0) / scale
                priced = known[:, 0] + known[:, 1:] @ multipliers
                if priced.min(initial=math.inf) < duals[-1] * (1 - IMPROVING):
                    design = known[priced.argmin()]
                else:
                    minima, reduced = self._reduced_costs(multipliers)
                    if (bound := minima.sum() - multipliers @ slack) > highest:
                        best = multipliers
                        highest = bound
                    if highest >= duals.sum() * (1 - CONVERGED):
                        break
                    rows = np.flatnonzero(reduced == 0)
                    rows = rows[rows.searchsorted(self.starts)]
                    design = np.append(self.loss[rows].sum(), self.extra[:, rows].sum(axis=1))
                    self._met.append(design)
                column = np.append(design[1:] / scale, 1.0)
                cost = design[0]
            shares = inverse.sum(axis=1)
            change = inverse @ column
            falling = np.flatnonzero(change > SMALLEST_PIVOT * np.abs(change).max())
            if not len(falling):
                break
            leaving = falling[(shares[falling] / change[falling]).argmin()]
            basis[:, leaving] = column
            costs[leaving] = cost
            if not abs(np.linalg.det(basis)) > SINGULAR:
                break
        return best


class Core:
    """The `Relaxation` of some rows of a `Series`. A state is the loss so far."""

    def __init__(
        self,
        series: Series,
        rows: Ints,
        reduced: Floats,
        multipliers: Floats,
        slack: Floats,
        sizes: Floats,
        excluded: float,
    ) -> None:
        groups = np.split(rows, rows.searchsorted(series.starts[1:]))
        # The bounds are loose until the large modules are fixed, so those go first. Of a size, those nearest
        # to a tie do: then the rest cannot cheaply make up for a misfit.
        grades = np.log2(UNDER_ONE * sizes) // 2
        undecided = [i for i, group in enumerate(groups) if len(group) > 1]
        undecided.sort(key=lambda i: (-grades[i], np.partition(reduced[groups[i]], 1)[1]))
        self.tables = [series.tables[i].only(groups[i] - series.starts[i]) for i in undecided]
        self.losses = [series.loss[groups[i]] for i in undecided]
        if settled := [i for i, group in enumerate(groups) if len(group) == 1]:
            tables = [series.tables[i] for i in settled]
            only = np.concatenate([groups[i] for i in settled])
            picks = only - series.starts[settled]
            use = sum(table.use[row : row + 1] for table, row in zip(tables, picks, strict=True))
            members = np.sort(np.concatenate([table.members for table in tables]))
            unused = np.zeros(1)
            self.tables.insert(
                0, Table(unused, unused, np.asarray(use), joined(tables, picks[None]), members)
            )
            self.losses.insert(0, series.loss[only].sum(keepdims=True))
        typical = (multipliers @ slack) / np.where(slack > 0, slack, math.inf) / len(slack)
        changes = _changes(len(slack)) * np.maximum(multipliers, typical * LEAST_CHANGED)
        self.multipliers = np.maximum(multipliers + changes, 0.0)
        least = [table.use.min(axis=0) for table in self.tables]
        minima = [
            (loss[:, None] + (table.use - use) @ self.multipliers.T).min(axis=0)
            for table, loss, use in zip(self.tables, self.losses, least, strict=True)
        ]
        self.rest = sum_of_later(minima)
        self.reserved = sum_of_later(least)
        self.start = np.zeros((1, 1))
        self.sizes = [len(changes)] * len(minima)
        self.excluded = excluded
        priced = [(table.use - use) @ multipliers for table, use in zip(self.tables, least, strict=True)]
        self.blend = Blend(priced, self.losses)
        self.rounding = ROUNDING * multipliers @ (slack + series.least)

    def extend(
        self, stage: int, states: Floats, old: Ints, new: Ints, spare: Floats, cutoff: float
    ) -> tuple[Ints, Floats, Floats]:
        loss = states[:, 0].take(old) + self.losses[stage].take(new)
        rest = self.rest[stage]
        rows = np.flatnonzero(loss + rest[0] - spare @ self.multipliers[0] <= cutoff)  # a first sift
        loss = loss[rows]
        spare = spare.take(rows, axis=0).T
        later = self.blend.least_loss(stage, self.multipliers[0] @ spare + self.rounding)
        for start in range(0, len(rows) if len(spare) > 1 else 0, BOUNDS_AT_ONCE):
            batch = slice(start, start + BOUNDS_AT_ONCE)
            bounds = self.multipliers @ spare[:, batch]
            np.subtract(rest[:, None], bounds, out=bounds)
            later[batch] = np.maximum(later[batch], bounds.max(axis=0))
        bound = loss + later
        within = bound <= cutoff
        return rows[within], loss[within, None], bound[within]

    def loss(self, states: Floats) -> Floats:
        return np.minimum(states[:, 0], HOPELESS)


@cache
def _changes(count: int) -> Floats:
    """Changes to the multipliers, as shares of them: none, and then many directions at several sizes."""
    signs = itertools.product((0.0, -1.0, 1.0), repeat=count)
    directions = np.array(list(signs)[1:] if count <= MOST_COMBINED else [*np.eye(count), *-np.eye(count)])
    return np.vstack([np.zeros(count), *(directions * size for size in CHANGE_SIZES)])
