"""Branch and bound, one stage at a time: all partial designs take each option of the next table together."""

import math
from collections.abc import Callable
from typing import Any, NamedTuple, Protocol

import numpy as np

from rrap_core._plumbing.arrays import Floats, Ints
from rrap_lab.exact.fixed_r.tables import NOISY_BITS, OVER, Table, fitting, joined, undominated
from rrap_lab.exact.fixed_r.work import BATCH, MOST_NUMBERS, Work

NARROW = 48  # partial designs at a stage, in a search that only looks for a good design
HIGHEST_CUTOFF = 1e300
COPIES = 4  # of a partial design's numbers that are held at once
NUMBERS_PER_STEP = 8  # in a bound
BACKLOG = 4  # times the width: past so many branches, and FEW_BRANCHES, the least promising are dropped
FEW_BRANCHES = 5000
FILTERED = 8  # times the width: the branches that are searched for dominated ones
POOR_FILTER = 0.8  # a filter that keeps more than this share did not repay its time
FILTER_PAUSE = 5  # stages


class Relaxation(Protocol):
    """What the search must know of a structure. A state is a row of numbers that sums up a partial design."""

    tables: list[Table]  # one for each stage
    reserved: Floats  # over (stage, resource): the least that the later stages need
    start: Floats  # the state before the first stage
    sizes: list[int]  # about how many numbers go into one bound, at each stage
    excluded: float  # a lower bound for the designs that the tables leave out

    def extend(
        self, stage: int, states: Floats, old: Ints, new: Ints, spare: Floats, cutoff: float
    ) -> tuple[Ints, Floats, Floats]:
        """Let states[old] take the options `new`, which leaves `spare` beyond what is reserved.

        Returns the pairs whose lower bound on the loss is within the cutoff, their states and their bounds.
        """

    def loss(self, states: Floats) -> Floats:
        """The loss of whole designs."""


class Found(NamedTuple):
    """Designs within the limits and the cutoff. Any other is dominated, or has a loss of at least `bound`."""

    loss: Floats
    use: Floats
    choices_of: Callable[[Ints], Ints]
    bound: float


class _Branches(NamedTuple):
    """Partial designs, each made of one from the stage before (`old`) and an option (`new`)."""

    bound: Floats
    state: Floats
    use: Floats
    old: Ints
    new: Ints


class Search:
    """Looks for the designs within the limits that have a loss of at most `cutoff`.

    Of the partial designs that could lead to one, the `width` with the lowest bounds go on to the next stage,
    or only a few once the work is spent. The lowest bound of those dropped then limits what is proved.
    """

    def __init__(self, relaxation: Relaxation, width: int, deciding: int, work: Work) -> None:
        self.relaxation = relaxation
        self.width = width
        self.deciding = deciding
        self.work = work
        self.dropped = relaxation.excluded
        self.picks: Ints = np.zeros((1, 0), np.int64)  # over (partial design, stage): the row that it took
        self.filter_from = 0  # the next stage at which to look for dominated designs

    def run(self, limits: Floats, cutoff: float) -> Found:
        relaxation = self.relaxation
        none = np.zeros(1, np.int64)
        branches = _Branches(np.zeros(1), relaxation.start, np.zeros((1, len(limits))), none, none)
        for stage, room in enumerate(limits - relaxation.reserved):
            branches = self._branch(stage, branches, room, min(cutoff * OVER, HIGHEST_CUTOFF))
            if not len(branches.old):
                return Found(branches.bound, branches.use, lambda rows: rows, self.dropped)
            self.picks = self._picks(branches.old, branches.new)
        loss = relaxation.loss(branches.state)
        rows = np.flatnonzero(loss <= cutoff)
        return Found(
            loss[rows],
            branches.use[rows],
            lambda i: joined(relaxation.tables, self.picks[rows[i]]),
            self.dropped,
        )

    def _picks(self, old: Ints, new: Ints) -> Ints:
        small: Any = np.int32
        return np.concatenate([self.picks.take(old, axis=0), new[:, None]], axis=1, dtype=small)

    def _branch(self, stage: int, parents: _Branches, room: Floats, cutoff: float) -> _Branches:
        """Give the partial designs each option that fits, a batch at a time."""
        table = self.relaxation.tables[stage]
        size = self.relaxation.sizes[stage]
        numbers = COPIES * (parents.state.shape[1] + len(room))
        self.width = min(self.width, max(NARROW, MOST_NUMBERS // (numbers + stage)))
        found: list[_Branches] = []
        step = max(1, COPIES * BATCH // (len(table.use) * numbers))
        for start in range(0, len(parents.use), step):
            use = parents.use[start : start + step]
            states = parents.state[start : start + step]
            old, new = fitting(room - use, table.use)
            if not self.work.allows(len(old) * (2 + size / NUMBERS_PER_STEP)):
                self.width = NARROW
                if start >= NARROW:
                    self.dropped = min(self.dropped, parents.bound[start:].min())
                    break
            use = use.take(old, axis=0) + table.use.take(new, axis=0)
            rows, states, bound = self.relaxation.extend(stage, states, old, new, room - use, cutoff)
            found.append(_Branches(bound, states, use.take(rows, axis=0), old[rows] + start, new[rows]))
            if sum(len(part.old) for part in found) > BACKLOG * self.width + FEW_BRANCHES:
                found = [self._most_promising(stage, found)]
        return self._most_promising(stage, found)

    def _most_promising(self, stage: int, found: list[_Branches]) -> _Branches:
        branches = found[0] if len(found) == 1 else _Branches(*map(np.concatenate, zip(*found, strict=True)))
        if len(branches.old) <= NARROW:
            return branches
        rows = np.arange(len(branches.old))
        if branches.state.shape[1] == 1 and stage >= self.filter_from:  # in series a state is the loss so far
            tried = self._lowest(branches.bound, rows, FILTERED * self.width)

            def choices_of(tied: Ints) -> Ints:
                picks = self._picks(branches.old[tried[tied]], branches.new[tried[tied]])
                return joined(self.relaxation.tables[: stage + 1], picks)

            rows = tried[undominated(branches.state[tried], branches.use[tried], choices_of, self.deciding)]
            if len(rows) > POOR_FILTER * len(tried) and branches.use.shape[1] > 1:
                self.filter_from = stage + FILTER_PAUSE
        rows = self._lowest(branches.bound, rows, self.width)
        return _Branches._make(column.take(rows, axis=0) for column in branches)

    def _lowest(self, bound: Floats, rows: Ints, count: int) -> Ints:
        """Keep the rows with the lowest bounds. They are ranked to seven digits, which all machines share."""
        if len(rows) <= count:
            return rows
        bound = bound[rows]
        rank = (np.maximum(bound, 0.0).view(np.int64) >> NOISY_BITS << NOISY_BITS) + np.arange(len(rows))
        kept = rank < np.partition(rank, count)[count]
        self.dropped = min(self.dropped, bound.min(where=~kept, initial=math.inf))
        return rows[kept]
