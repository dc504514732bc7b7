"""Branch and bound, one stage at a time: all partial designs take each option of the next table together."""

import math
from collections.abc import Callable
from typing import NamedTuple, Protocol

import numpy as np

from rrap_core._plumbing.arrays import Floats, Ints
from rrap_core.optimum.fixed_r.merging import fitting
from rrap_core.optimum.fixed_r.tables import Table, joined, undominated
from rrap_core.optimum.fixed_r.work import BATCH, MOST_NUMBERS, Work

NARROW = 24  # partial designs at a stage, in a search that only looks for a good design


class Relaxation(Protocol):
    """What the search must know of a structure. A state is a row that sums up a partial design."""

    tables: list[Table]  # one for each stage
    start: Floats  # the state before the first stage
    sizes: list[int]  # about how many numbers go into one bound, at each stage
    excluded: float  # a lower bound for the designs that the tables leave out

    def extend(
        self, stage: int, states: Floats, old: Ints, new: Ints, spare: Floats
    ) -> tuple[Floats, Floats]:
        """The states after states[old] take the options `new`, and a lower bound on the loss from each.

        `spare` is what is then left of each resource, beyond the least that later stages need.
        """

    def loss(self, states: Floats) -> Floats:
        """The loss of whole designs."""


class Found(NamedTuple):
    """Designs within the limits and the cutoff. Any other is dominated, or has a loss of at least `bound`."""

    loss: Floats
    use: Floats
    choices_of: Callable[[Ints], Ints]
    bound: float


def search(
    relaxation: Relaxation, limits: Floats, cutoff: float, width: int, deciding: int, work: Work
) -> Found:
    """The designs with a loss of at most `cutoff`.

    Of the partial designs that could lead to one, the `width` with the lowest bounds go on to the next stage,
    or only a few once the work is spent. The lowest bound of those dropped then limits what is proved.
    """
    tables, dropped = relaxation.tables, relaxation.excluded
    least = np.array([table.use.min(axis=0) for table in tables])
    rooms = limits - np.vstack([least[:0:-1].cumsum(axis=0)[::-1], np.zeros(len(limits))])
    states, use, picks = relaxation.start, np.zeros((1, len(limits))), np.zeros((1, 0), np.int32)
    bounds = np.zeros(1)
    for stage, (table, room, size) in enumerate(zip(tables, rooms, relaxation.sizes, strict=True)):

        def best_of(parts: list[tuple], table: Table = table, stage: int = stage) -> tuple:
            nonlocal dropped
            part = parts[0] if len(parts) == 1 else tuple(map(np.concatenate, zip(*parts, strict=True)))
            bound, state, used, old, new = part
            rows = np.arange(len(bound))
            if state.shape[1] == 1 and len(rows) > NARROW:  # in series a state is a loss, and less is better
                if len(rows) > 8 * kept:
                    order = bound.argsort(kind="stable")
                    rows, dropped = order[: 8 * kept], min(dropped, bound[order[8 * kept]])

                def choices_of(tied: Ints) -> Ints:
                    return joined(tables[: stage + 1], np.c_[picks[old[rows[tied]]], new[rows[tied]]])

                rows = rows[undominated(state[rows], used[rows], choices_of, deciding)]
            if len(rows) > NARROW:
                rows = rows[bound[rows].argsort(kind="stable")]
                dropped = min(dropped, bound[rows[kept:]].min(initial=math.inf))
            return tuple(column[rows[:kept]] for column in part) if len(bound) > NARROW else part

        kept = max(NARROW, min(width, MOST_NUMBERS // (4 * states.shape[1] + 4 * len(limits) + stage + 20)))
        parts, step = [], max(1, BATCH // (len(table.use) * min(size, states.shape[1] + 4)))
        for start in range(0, len(states), step):
            old, new = fitting(room - use[start : start + step], table.use)
            if not work.allows(len(old) * (2 + size / 8)):
                kept = width = NARROW
                if start and any(len(part[0]) for part in parts) or start >= NARROW:
                    dropped = min(dropped, bounds[start:].min())
                    break
            used = use.take(old + start, axis=0) + table.use.take(new, axis=0)
            state, bound = relaxation.extend(stage, states[start : start + step], old, new, room - used)
            rows = np.flatnonzero(bound <= min(cutoff * (1 + 1e-11), 1e300))
            parts.append((bound[rows], state[rows], used[rows], old[rows] + start, new[rows]))
            if sum(len(part[0]) for part in parts) > 2 * kept + 5000:
                parts = [best_of(parts)]
        bounds, states, use, old, new = best_of(parts)
        if not len(old):
            return Found(bounds, use, lambda rows: rows, dropped)
        picks = np.concatenate([picks[old], new[:, None]], axis=1, dtype=np.int32)
    loss = relaxation.loss(states)
    rows = np.flatnonzero(loss <= cutoff)
    return Found(loss[rows], use[rows], lambda chosen: joined(tables, picks[rows[chosen]]), dropped)
