"""Merging the options of a module's members into one table, so that the module acts as one subsystem.

A system gains when a module does, so it never needs a dominated option of one. The members join from the
last to the first. A partial design has a chance of failing from each row of the diagram's cut, and the
module's is a sum of those with positive weights. So it is needless if another is as good in all of them, and
uses no more. In series and in parallel a cut has one row, and this is the usual merge of two Pareto sets.
"""

from collections.abc import Mapping
from functools import partial

import numpy as np

from rrap_core._plumbing.arrays import Floats, Ints
from rrap_lab.exact.fixed_r.modules import Rows, layers
from rrap_lab.exact.fixed_r.tables import Table, fitting, joined, undominated
from rrap_lab.exact.fixed_r.work import BATCH, MOST_NUMBERS, Work

CHOICES_PER_NUMBER = 4  # in memory
COPIES = 4  # of a partial design's chances that are held at once
LEAST_WORKS = 1e-305  # keeps the odds finite


def merged(
    module: Rows,
    tables: Mapping[int, Table],
    slack: Floats,
    least: Floats,
    negligible: float,
    deciding: int,
    work: Work,
) -> Table | None:
    """The module's undominated options, or None if listing them takes more than the work allowed.

    No design uses more than `slack` beyond the `least` of each subsystem. Odds of failing that are below
    `negligible` count as equal.
    """
    nothing = np.zeros((1, 0))
    state = Table(
        nothing, nothing, np.zeros((1, len(slack))), nothing.astype(np.int32), np.zeros(0, np.int64)
    )
    steps = layers(module)
    # Filtering is quick in two columns, and slows with each one more.
    effort = [len(tables[j].use) * (len(low) + len(slack) - 3) ** 3 for j, low, _, _ in steps]
    for j, low, high, _ in reversed(steps):
        table = tables[j]
        size = len(low) - 2
        members = np.sort(np.concatenate([state.members, table.members]))
        room = slack + least[members].sum(axis=0)
        hopeless = len(state.use) * sum(effort) > work.steps  # since partial designs seldom grow fewer
        if hopeless or not work.allows(len(state.use) * effort.pop()):
            return None
        ends = np.tile([1.0, 0.0], (len(state.use), 1))
        fails = np.hstack([ends, state.fails])
        works = np.hstack([1 - ends, state.works])
        onward = np.array([[fails[:, low[2:]], works[:, low[2:]]], [fails[:, high[2:]], works[:, high[2:]]]])
        best_of = partial(_undominated, state, table, onward, negligible, deciding)
        found = []
        step = max(1, BATCH // (len(table.use) * size))
        for start in range(0, len(state.use), step):
            work.checkpoint()
            old, new = fitting(room - state.use[start : start + step], table.use)
            found.append(best_of(old + start, new))
            if (
                sum(len(part[0]) for part in found) * (len(members) // CHOICES_PER_NUMBER + COPIES * size)
                > MOST_NUMBERS
            ):
                return None
        if len(found) > 1:
            found = [best_of(*np.hstack([part[:2] for part in found]))]
        old, new, (fails, works), use = found[0]
        if not len(old):
            return None  # the search will prove that no design meets the limits
        state = Table(fails, works, use, joined([state, table], np.column_stack([old, new])), members)
    return state._replace(fails=state.fails[:, 0], works=state.works[:, 0])


def _undominated(
    state: Table, table: Table, onward: Floats, negligible: float, deciding: int, old: Ints, new: Ints
) -> tuple[Ints, Ints, Floats, Floats]:
    """Of some pairs of a partial design and an option: the undominated, with their chances and their use."""
    chances = table.fails.take(new)[:, None] * onward[0].take(old, axis=1)
    chances += table.works.take(new)[:, None] * onward[1].take(old, axis=1)
    use = state.use.take(old, axis=0) + table.use.take(new, axis=0)
    odds = np.maximum(chances[0] / np.maximum(chances[1], LEAST_WORKS), negligible)  # precise at both ends
    rows = undominated(
        odds, use, lambda tied: joined([state, table], np.column_stack([old[tied], new[tied]])), deciding
    )
    return old[rows], new[rows], chances[:, rows], use[rows]
