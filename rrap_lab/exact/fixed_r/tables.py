"""Tables of options, and the rule by which one option makes another needless."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from rrap_core._plumbing.arrays import Floats, Ints

ROUNDING = 1e-13  # values that differ by less, in proportion, are equal but for the order of their sums
HOPELESS = 740.0  # the loss of whatever cannot work: exp(-740) is at the end of floating point
LEAST_FLOAT = 5e-324
OVER = 1 + 1e-11  # a cutoff is raised by this factor, for rounding
NOISY_BITS = 24  # of a float: the rest are its first seven digits, which all machines share
FEW_ROWS = 500  # are not worth a first sift
MOST_SIFTED = 4  # resources
FINEST_CELL = 1e-9  # of the sift's grid, as a share of the most use


class Table(NamedTuple):
    """The options of a subsystem or of a module, one in each row."""

    fails: Floats
    works: Floats
    use: Floats  # over (row, resource)
    choices: Ints  # over (row, member): the member's option, counted from the fewest units
    members: Ints  # subsystems, in rising order

    def only(self, rows: Ints | slice) -> "Table":
        return Table(self.fails[rows], self.works[rows], self.use[rows], self.choices[rows], self.members)


def loss_of(fails: Floats, works: Floats) -> Floats:
    """-ln R. It keeps its digits at both ends, and adds up over modules in series."""
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.minimum(np.where(fails < 0.5, -np.log1p(-fails), -np.log(works)), HOPELESS)


def joined(tables: Sequence[Table], picks: Ints) -> Ints:
    """The choices, by rising subsystem, of designs that take the row picks[design, i] of each tables[i]."""
    choices = np.hstack([table.choices[rows] for table, rows in zip(tables, picks.T, strict=True)])
    return choices[:, np.concatenate([table.members for table in tables]).argsort()]


def fitting(room: Floats, use: Floats) -> tuple[Ints, Ints]:
    """The pairs of a row of `room` and a row of `use` that fits in it."""
    fits = use[:, 0] <= room[:, :1]
    for resource in range(1, use.shape[1]):
        fits &= use[:, resource] <= room[:, resource, None]
    return np.divmod(np.flatnonzero(fits), len(use))


def sum_of_later(rows: Sequence[Floats]) -> Floats:
    """For each row, the sum of those after it."""
    return np.cumsum([0 * rows[0], *rows[:0:-1]], axis=0)[::-1]


def snapped(values: Floats, share: float = ROUNDING) -> Floats:
    """The values, none of them negative, with those that differ by less than a share made equal."""
    order = values.argsort()
    rising = values[order]
    first = rising.copy()  # of each run of close values
    first[1:][rising[1:] <= rising[:-1] * (1 + share)] = 0.0
    first = np.maximum.accumulate(first)
    result = np.empty(len(values))
    result[order] = np.where(rising <= first * (1 + share), first, rising)
    return result


def undominated(losses: Floats, use: Floats, choices_of: Callable[[Ints], Ints], deciding: int) -> Ints:
    """The rows that no other row makes needless, by being as good in every column of `losses` and `use`.

    Ties go by the first `deciding` resources, and then to the choices that sort first. So a row does not
    displace one that ties with it and sorts before it, merely by using less of some further resource.
    """
    count = losses.shape[1]
    rows = _sifted(losses[:, 0], use) if count == 1 and len(use) > FEW_ROWS else np.arange(len(use))
    if len(rows) < 2:
        return rows
    columns = np.array([snapped(column) for column in (*losses[rows].T, *use[rows].T)])
    order = np.lexsort(columns[: count + deciding][::-1])
    rows = rows[order]
    columns = columns[:, order]
    differs = (columns[: count + deciding, 1:] != columns[: count + deciding, :-1]).any(axis=0)
    if not differs.all():
        starts = np.concatenate([[True], differs, [True]])
        tied = np.flatnonzero(~(starts[1:] & starts[:-1]))
        order = tied[np.lexsort((*choices_of(rows[tied]).T[::-1], starts.cumsum()[tied]))]
        rows[tied] = rows[order]
        columns[:, tied] = columns[:, order]
    if len(columns) == 2:  # by rising loss, a row must be cheaper than all before it
        return rows[np.concatenate([[True], columns[1, 1:] < np.minimum.accumulate(columns[1, :-1])])]
    import moocore

    columns[0] = np.arange(len(rows))  # only an earlier row may displace a later one
    return rows[moocore.is_nondominated(columns.T)]


def _sifted(loss: Floats, use: Floats) -> Ints:
    """A first sift, with no sorting. On a grid of resources, a row must beat the best of all lower cells."""
    side = max(2, int((len(loss) / 2) ** (1 / use.shape[1])))
    if use.shape[1] > MOST_SIFTED:
        return np.arange(len(loss))
    cell = np.zeros(len(loss), np.int64)
    for column in use.T:
        least = column.min()
        most = column.max()
        width = max((most - least) / (side - 1), FINEST_CELL * most) or 1.0
        cell = cell * (side + 1) + ((column - least) / width).astype(np.int64)
    best = np.full((side + 1,) * use.shape[1], np.inf)
    diagonal = sum((side + 1) ** axis for axis in range(use.shape[1]))  # one cell higher in every resource
    np.minimum.at(best.reshape(-1), cell + diagonal, loss)
    for axis in range(best.ndim):
        best = np.minimum.accumulate(best, axis=axis)
    return np.flatnonzero(loss <= best.reshape(-1)[cell] * (1 + ROUNDING))
