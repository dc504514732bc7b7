"""The chance that a structure fails or works, read off its decision diagram."""

import numpy as np

from rrap_core._plumbing.arrays import Floats, Ints
from rrap_core._plumbing.compiled import portable_inline

FAILED, WORKING = 0, 1  # the first two rows of a decision diagram


@portable_inline
def chance_of(outcome: int, nodes: Ints, fails: Floats, works: Floats, scratch: Floats) -> float:
    """The chance that the system ends FAILED or WORKING. Every term is positive, so no digit cancels."""
    scratch[FAILED], scratch[WORKING] = outcome == FAILED, outcome == WORKING
    value = 0.0
    for row in range(2, len(nodes)):
        j = np.uint64(nodes[row, 0])  # unsigned indices skip Numba's test for negative ones
        value = fails[j] * scratch[np.uint64(nodes[row, 1])] + works[j] * scratch[np.uint64(nodes[row, 2])]
        scratch[row] = value
    return value
