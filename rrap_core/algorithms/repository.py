"""The repository of nondominated solutions, kept sorted so that an offer is judged by bisection."""

from typing import NamedTuple

import numpy as np

from rrap_core._plumbing.arrays import Floats, Ints
from rrap_core._plumbing.compiled import inline, lean
from rrap_core.algorithms.crowding import DISCARD, crowding_squared, mark_smallest
from rrap_core.algorithms.pool import Pool, copy_solution


class Repository(NamedTuple):
    """Members by rising cost, and so by falling risk. Functions take its size and return the new one."""

    rows: Ints  # the members' rows in the pool, then the rows that are free
    risk: Floats
    cost: Floats
    distance: Floats  # this and the next: room to truncate in
    work: Floats


def new_repository(first_row: int, capacity: int) -> Repository:
    rows = np.arange(first_row, first_row + capacity, dtype=np.int64)
    return Repository(rows, *(np.zeros(capacity) for _ in range(4)))


@inline
def count_at_most(values: Floats, size: int, value: float) -> int:
    """How many of the first `size` sorted values are at most `value`: bisection without a branch to guess."""
    low = 0
    while size > 1:
        half = size >> 1
        low += half * (values[np.uint64(low + half - 1)] <= value)
        size -= half
    return low + ((size == 1) & (values[np.uint64(low)] <= value))


@inline
def _slide(values: np.ndarray, start: int, stop: int, by: int) -> None:
    """Move values[start:stop] by one place up, or any number down."""
    one = np.uint64(1)
    if by > 0:
        for i in range(stop - start):
            at = np.uint64(stop - i)
            values[at] = values[at - one]
    else:
        for i in range(start, stop):
            values[np.uint64(i + by)] = values[np.uint64(i)]


@inline
def remove(repository: Repository, size: int, place: int) -> int:
    row = repository.rows[place]
    _slide(repository.rows, place + 1, size, -1)
    _slide(repository.risk, place + 1, size, -1)
    _slide(repository.cost, place + 1, size, -1)
    repository.rows[size - 1] = row
    return size - 1


@inline
def offer(repository: Repository, size: int, pool: Pool, row: int, admit_copies: bool) -> int:
    """Add a solution unless a member dominates it, and drop the members that it dominates."""
    risk = pool.risk[row]
    cost = pool.cost[row]
    start = count_at_most(repository.cost, size, cost)
    if start > 0 and repository.risk[start - 1] <= risk:
        if not (admit_copies and repository.risk[start - 1] == risk and repository.cost[start - 1] == cost):
            return size
    else:
        while start > 0 and repository.cost[start - 1] == cost:
            start -= 1
    if start < size and repository.risk[start] >= risk:  # it takes the place of the first that it dominates
        while start + 1 < size and repository.risk[start + 1] >= risk:
            size = remove(repository, size, start + 1)
    else:
        free = repository.rows[size]
        _slide(repository.rows, start, size, 1)
        _slide(repository.risk, start, size, 1)
        _slide(repository.cost, start, size, 1)
        repository.rows[start] = free
        size += 1
    repository.risk[start] = risk
    repository.cost[start] = cost
    copy_solution(pool, repository.rows[start], row)
    return size


@lean
def truncate(repository: Repository, size: int, limit: int, strict_neighbours: bool) -> int:
    """Keep the `limit` members with the largest crowding distance."""
    if size <= limit:
        return size
    rows, risk, cost, distance, work = repository
    crowding_squared(risk, cost, size, strict_neighbours, distance)
    mark_smallest(distance, size, size - limit, work)
    kept = 0
    for i in range(size):
        rows[kept], rows[i] = rows[i], rows[kept]
        risk[kept] = risk[i]
        cost[kept] = cost[i]
        kept += distance[i] != DISCARD
    return kept
