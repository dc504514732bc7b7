"""SplitMix64 (Steele, Lea and Flood, 2014), small enough to compile into the kernels that draw from it."""

import numpy as np
from numpy.typing import NDArray

from rrap_core._plumbing.compiled import inline

Generator = NDArray[np.uint64]
PADDED = 16  # numbers, of which the first is the state: so two threads never share a cache line


def new_generator(stream: int) -> Generator:
    return np.full(PADDED, stream, dtype=np.uint64)


@inline
def uniform(generator: Generator) -> float:
    """A number in [0, 1). The constants are those of the published generator."""
    z = generator[0] + np.uint64(0x9E3779B97F4A7C15)
    generator[0] = z
    z = (z ^ (z >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    z = (z ^ (z >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return np.int64((z ^ (z >> np.uint64(31))) >> np.uint64(11)) * 2.0**-53


@inline
def below(generator: Generator, count: int) -> int:
    """A whole number in [0, count)."""
    return int(uniform(generator) * count)
