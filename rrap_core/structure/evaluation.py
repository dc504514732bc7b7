"""The chance that a structure fails or works, read off its decision diagram."""

import numpy as np

from rrap_core._plumbing.arrays import Floats, Ints
from rrap_core._plumbing.compiled import portable_inline

FAILED, WORKING = 0, 1  # the first two rows of a decision diagram


@portable_inline
def chance_of(outcome: int, nodes: Ints, fails: Floats, works: Floats, scratch: Floats) -> float:
    """The chance that the system ends FAILED or WORKING. Every term is positive, so no digit cancels."""
    scratch[FAILED] = outcome == FAILED
    scratch[WORKING] = outcome == WORKING
    value = 0.0
    for row in range(2, len(nodes)):
        j = np.uint64(nodes[row, 0])  # unsigned indices skip Numba's test for negative ones
        if_failed = scratch[np.uint64(nodes[row, 1])]
        if_working = scratch[np.uint64(nodes[row, 2])]
        value = fails[j] * if_failed + works[j] * if_working
        scratch[row] = value
    return value
