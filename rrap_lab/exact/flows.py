"""What the solvers read off a decision diagram, beyond the chance itself."""

from rrap_core._plumbing.arrays import Floats, Ints
from rrap_core._plumbing.compiled import portable
from rrap_core.structure.evaluation import FAILED, WORKING


def in_series(nodes: Ints) -> bool:
    return bool((nodes[2:, 1] == FAILED).all())


@portable
def flows(outcome: int, nodes: Ints, chances: Floats, slopes: Floats, scratch: Floats) -> float:
    """The chance of an outcome, and in `slopes` its derivatives by `chances`: rows of (fails, works)."""
    scratch[FAILED, 0] = outcome == FAILED
    scratch[WORKING, 0] = outcome == WORKING
    for row in range(2, len(nodes)):
        j = nodes[row, 0]
        low = nodes[row, 1]
        high = nodes[row, 2]
        scratch[row, 0] = chances[j, 0] * scratch[low, 0] + chances[j, 1] * scratch[high, 0]
        scratch[row, 1] = row == len(nodes) - 1  # the chance of reaching the row
    for j in range(len(slopes)):
        slopes[j, 0] = slopes[j, 1] = 0  # not 0.0, so that it also runs on Decimals
    for row in range(len(nodes) - 1, 1, -1):
        for side in range(2):
            j = nodes[row, 0]
            child = nodes[row, 1 + side]
            slopes[j, side] += scratch[row, 1] * scratch[child, 0]
            scratch[child, 1] += scratch[row, 1] * chances[j, side]
    return scratch[len(nodes) - 1, 0]
