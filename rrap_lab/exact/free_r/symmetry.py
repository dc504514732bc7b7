"""Identical subsystems that can swap places, which need be searched in one order only."""

import random

import numpy as np

from rrap_core._plumbing.arrays import Ints
from rrap_lab.exact.flows import in_series

MOST_COMPARED = 20  # subsystems of a network
BITS = 128  # of each number in the comparison


def families(traits: list[bytes], nodes: Ints) -> Ints:
    """For each subsystem, the first that has the same traits and whose place it could take."""
    family = np.arange(len(traits))
    series = in_series(nodes)
    if not series and len(traits) > MOST_COMPARED:
        return family
    heads: dict[bytes, list[int]] = {}
    for j, trait in enumerate(traits):
        alike = heads.setdefault(trait, [])
        family[j] = next((k for k in alike if series or _swappable(nodes, j, k)), j)
        if family[j] == j:
            alike.append(j)
    return family


def _swappable(nodes: Ints, j: int, k: int) -> bool:
    """Whether the system fares the same with only j of the two working as with only k, whatever the rest do.

    Both chances are polynomials in the rest, so they are compared at one point, in whole numbers too large to
    agree by luck.
    """
    draw = random.Random(0)
    others = {i: draw.getrandbits(BITS) for i in range(MOST_COMPARED)}
    return _polynomial(nodes, others | {j: 1, k: 0}) == _polynomial(nodes, others | {j: 0, k: 1})


def _polynomial(nodes: Ints, works: dict[int, int]) -> int:
    values = [0, 1]
    for j, low, high in nodes[2:].tolist():
        values.append(values[low] + works[j] * (values[high] - values[low]))
    return values[-1]
