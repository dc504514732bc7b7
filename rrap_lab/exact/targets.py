"""Limits and targets in the solvers' terms, which follow the evaluator's."""

import math

import numpy as np

from rrap_core._plumbing.arrays import Floats
from rrap_core.model.laws import TOLERANCE

LEEWAY = 1 + 0.9 * TOLERANCE  # a limit is met up to this factor: the evaluator's, less room for rounding
MARGIN = 1e-9  # for rounding, on every bound and before anything is ruled out
NEGLIGIBLE = 5e-14  # a share of the unreliability that fits between LEEWAY and the evaluator's tolerance
TIE = 1e-10  # designs that differ by less, in proportion, count as equal
CLOSE = 1e-7  # with a free r, options that could gain less than this share are not told apart
PERFECT = 1e-280  # a loss too near underflow to be worth lowering
GAP = 1e-6  # that `exact` stops at, as a rule
HYBRID_GAP = 1e-3
WIDEST_GAP = 1e-4  # that still counts as a proof: the solvers' own default on large problems
SMALLEST = 1e-308  # stands in for a chance of 0 in a division, or under a logarithm
WORTH_SAVING = 0.999  # a design that ties with the best takes its place if it costs at most this share
SHARED_DIGITS = 12  # of a length or a distance: all machines agree on so many
MOST_RETRIES = 10  # of asking again for a little less money
LAST_BIT = 2.0**-53  # of a reliability near 1


def most_loss(reliability: float) -> float:
    """The highest loss, -ln R, of a design that the evaluator holds to reach this reliability."""
    if reliability < 0.5:
        return -math.log(reliability) + (LEEWAY - 1) if reliability else math.inf
    return -math.log1p(-((1 - reliability) * LEEWAY + LAST_BIT))


def as_bounds(losses: Floats) -> Floats:
    """Lower bounds on the unreliability, from those on the loss."""
    return -np.expm1(-np.where(losses > PERFECT, losses, 0.0)) * (1 - MARGIN)
