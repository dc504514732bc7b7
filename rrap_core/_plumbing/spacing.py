"""The axes of a front, on which both the solvers' spacing and the figures depend."""

from rrap_core._plumbing.arrays import Floats


def log_axes(cost: Floats, unreliability: Floats) -> tuple[bool, bool]:
    """Whether cost goes on a log axis, and whether unreliability does in place of reliability."""
    if not len(cost):
        return False, False
    return bool(cost.max() > 100 * cost.min() > 0), bool(unreliability.min() < 0.01)
