"""Where an option's loss L is convex in its cost, as the bound for a series system needs.

The cost is proportional to x^-beta, so L is convex in it where the return on money, x^(1 + beta) L'(x), rises
with x. L' itself rises for active units, and in standby with a sure switch, or with `each` and a constant
failure rate. For the other laws exp(k x) q'(x) rises, and L' = q' / p, so the slope of the return's log by
ln x is at least 1 + beta - k x. Under the mixed strategy, k counts every unit that can fail at the start. A
common cause only adds a multiple of x to L.

Where k x > 1 + beta, convexity is checked along the curve. A stretch that fails is cut into pieces, each
an option of its own, whose `doubt` is the most that the return's log can move the wrong way within it.
"""

import math
from typing import NamedTuple

import numpy as np

from rrap_core._plumbing.arrays import Floats, Ints
from rrap_core._plumbing.compiled import kernel
from rrap_core.model.arrays import law_of
from rrap_lab.exact.free_r.curves import chances_at, total_hazard
from rrap_lab.exact.free_r.instance import TINY, Instance

PIECE = 0.05  # the length in t of a piece that is not proved convex
ROW_FIELDS = Instance._fields[: Instance._fields.index("first")]
LONGEST_STEP = 0.01  # in t, of the check along a curve
HAZARD_STEP = 0.02  # nor may a step change the total hazard by more
SHORTEST_STEP = 1e-5
LEAST_RISE = 1e-6  # for rounding


class Pieces(NamedTuple):
    """An instance whose rows are pieces of another's."""

    instance: Instance
    parent: Ints  # each piece's row there
    start: Floats  # and its least t


def in_pieces(inst: Instance) -> Pieces | None:
    """None if every loss is proved convex as it is."""
    pieces = [(row, *piece) for row in range(len(inst.span)) for piece in _pieces_of(inst, row)]
    rows, start, end, doubt = map(np.array, zip(*pieces, strict=True))
    if not doubt.any():
        return None
    fields = {name: getattr(inst, name)[rows] for name in ROW_FIELDS}
    fields["use"][:, 0] *= np.exp(fields["beta"] * start)
    fields |= {"hazard": fields["hazard"] * np.exp(-start), "span": end - start, "doubt": doubt}
    return Pieces(inst._replace(first=rows.searchsorted(inst.first), **fields), rows, start)


def _pieces_of(inst: Instance, row: int) -> list[tuple[float, float, float]]:
    """The start, end and doubt of each piece of a row."""
    span = inst.span[row]
    if span == 0 or not (exposed := _exposed_units(inst, row)):
        return [(0.0, span, 0.0)]
    rate_factor = law_of(inst.laws, inst.subsystem[row]).rate_factor
    pieces: list[tuple[float, float, float]] = []
    for start in np.arange(0, span, PIECE).tolist():
        end = min(start + PIECE, span)
        wrong_way = exposed * rate_factor * inst.hazard[row] * math.exp(-start) - 1 - inst.beta[row]
        if wrong_way <= 0:
            end = span
        doubt = 0.0 if wrong_way <= 0 or _return_rises(inst, row, start, end) else wrong_way * PIECE
        if pieces and doubt == pieces[-1][2] == 0:
            start = pieces.pop()[0]
        pieces.append((start, end, doubt))
        if end == span:
            break
    return pieces


def _exposed_units(inst: Instance, row: int) -> float:
    """The k for which exp(k x) q'(x) rises. 0 under a law whose loss is always convex."""
    law = law_of(inst.laws, inst.subsystem[row])
    running = inst.running[row]
    waiting = inst.units[row] - running
    if waiting and running > law.required:
        return running + law.dormant * waiting
    if waiting and (law.once or law.stages > 1) and 0 < law.switch < 1:
        return law.required
    return 0


@kernel
def _return_rises(inst: Instance, row: int, start: float, end: float) -> bool:
    """Whether the return is proved to rise with x between two upgrades, one short step at a time.

    With s = dq / d ln x and z = `total_hazard`, the return's log is beta ln x + (ln s + z) - z + L. ln s + z
    is convex and rising in ln x, so over a step its slope is at least that of its chord over the step before.
    The slope of z is z, and that of L is s / p.
    """
    step = min(LONGEST_STEP, HAZARD_STEP / total_hazard(inst, row, start))
    t = end
    if step < SHORTEST_STEP:
        return False
    before = math.log(chances_at(inst, row, t + step)[2]) + total_hazard(inst, row, t + step)
    while t > start:
        _, p, s = chances_at(inst, row, t)
        z = total_hazard(inst, row, t)
        z_next = total_hazard(inst, row, t - step)
        rise = inst.beta[row] + (math.log(s) + z - before) / step - z_next + s * math.exp(z - z_next) / p
        if not (LEAST_RISE < rise < math.inf and min(p, s) > TINY):
            return False
        before = math.log(s) + z
        t = t - step
    return True
