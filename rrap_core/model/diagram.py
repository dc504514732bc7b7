"""Binary decision diagrams."""

from functools import cache

import numpy as np

from rrap_core.model.laws import FAILED, WORKING, Ints


def from_paths(paths: list[list[int]]) -> Ints:
    rows = [(0, FAILED, FAILED), (0, WORKING, WORKING)]

    @cache
    def build(left: frozenset[frozenset[int]]) -> int:
        if not left or frozenset() in left:
            return WORKING if left else FAILED
        j = min(map(min, left))
        low = build(frozenset(path for path in left if j not in path))
        high = build(frozenset(path - {j} for path in left))
        if low == high:
            return low
        if (j, low, high) not in rows:
            rows.append((j, low, high))
        return rows.index((j, low, high))

    build(frozenset(map(frozenset, paths)))
    return np.array(rows, dtype=np.int64)
