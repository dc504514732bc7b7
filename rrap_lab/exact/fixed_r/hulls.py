"""Lower convex hulls, which bound whole options by blends of them."""

import itertools

import numpy as np

from rrap_core._plumbing.arrays import Floats
from rrap_lab.exact.fixed_r.tables import sum_of_later


def lower_hull(amounts: Floats, losses: Floats) -> list[tuple[float, float]]:
    """The corners, from the least amount to the least loss."""
    hull: list[tuple[float, float]] = []
    for amount, loss in sorted(zip(amounts.tolist(), losses.tolist(), strict=True)):
        if hull and loss >= hull[-1][1]:
            continue
        while len(hull) > 1:
            (x0, y0), (x1, y1) = hull[-2:]
            if (y0 - y1) / (x1 - x0) > (y1 - loss) / (amount - x1):
                break
            hull.pop()
        hull.append((amount, loss))
    return hull


class Blend:
    """The least loss of the later stages for an amount of one resource: their steps, the steepest first."""

    def __init__(self, amounts: list[Floats], losses: list[Floats]) -> None:
        hulls = [lower_hull(*pair) for pair in zip(amounts, losses, strict=True)]
        self.ends = sum_of_later([np.array([hull[0][0], hull[-1][1]]) for hull in hulls])
        steps = [
            (stage, b[0] - a[0], a[1] - b[1])
            for stage, hull in enumerate(hulls)
            for a, b in itertools.pairwise(hull)
        ]
        steps.sort(key=lambda step: -step[2] / step[1])
        self.stages, self.amounts, self.gains = np.reshape(steps, (-1, 3)).T

    def least_loss(self, stage: int, amount: Floats) -> Floats:
        (least, lowest) = self.ends[stage]
        later = self.stages > stage
        spent = np.concatenate([[least], self.amounts[later]]).cumsum()
        loss = np.concatenate([[lowest], self.gains[later][::-1]]).cumsum()  # from below, to keep its digits
        return np.interp(amount, spent, loss[::-1])
