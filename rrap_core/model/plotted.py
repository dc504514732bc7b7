"""Where a front's designs lie in its figure."""

import numpy as np

from rrap_core.model.laws import Floats


def log_axes(cost: Floats, unreliability: Floats) -> tuple[bool, bool]:
    """Whether cost goes on a log axis, and whether unreliability does in place of reliability."""
    if not len(cost):
        return False, False
    return bool(cost.max() > 100 * cost.min() > 0), bool(unreliability.min() < 0.01)


def plotted(cost: Floats, reliability: Floats, unreliability: Floats) -> tuple[Floats, Floats]:
    """A front's two coordinates. Each runs from 0 at the cheapest design to 1 at the most reliable."""
    log_cost, log_unreliability = log_axes(cost, unreliability)
    x = np.log(cost) if log_cost else cost
    y = -np.log(np.maximum(unreliability, np.finfo(float).tiny)) if log_unreliability else reliability
    return (x - x.min()) / (np.ptp(x) or 1.0), (y - y.min()) / (np.ptp(y) or 1.0)
