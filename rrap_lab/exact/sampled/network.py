"""Good designs for a network from its sampled curves. They prove nothing.

Grids give the starts: a coarse one can be searched whole, and a fine one sees more of an odd curve. Each
start has its r polished, and so do the neighbours of the best, until none is better.
"""

import math
from collections.abc import Callable, Sequence

from rrap_core.model.arrays import Arrays
from rrap_lab.exact.fixed_r.work import Work
from rrap_lab.exact.sampled.curves import LOSS, Curve, Point, Task
from rrap_lab.exact.sampled.grid import Grid, differ
from rrap_lab.exact.sampled.neighbours import neighbours
from rrap_lab.exact.sampled.polish import polished

GRID_STEPS = (10, 40)
RIVALS = 8  # that are polished from each grid, and from each look at the neighbours
WARM_RIVALS = 4  # the same, for a design between two others on a front
NEAR = 1.05  # between designs of one vector whose costs are within this factor, no other is looked for


class NetworkOfCurves:
    """Solves one task after another, for at most this much `money`."""

    def __init__(
        self, a: Arrays, curves: list[dict[int, Curve]], money: float, work: Callable[..., Work]
    ) -> None:
        self.arrays = a
        self.curves = curves
        self.work = work(math.inf)
        self.grids = [Grid(a, curves, money, steps, work) for steps in GRID_STEPS]

    def solve(self, task: Task, starts: Sequence[Point]) -> tuple[Point | None, float]:
        """The best design found; and a bound of 0, or of infinity if no design can meet the limit."""
        is_warm = len(starts) > 1
        if is_warm and _are_near(*starts[:2]):
            return self._best_of(task, starts, None), 0.0
        if is_warm:
            starts = [*starts, *self.grids[0].quick_designs(task.limit, WARM_RIVALS)]
        else:
            starts = [*starts, *(design for grid in self.grids for design in grid.designs(task, RIVALS))]
        best = self._best_of(task, starts, None)
        if best is None:  # a grid has every r_min, and so the cheapest design
            return None, math.inf if task.lowered == LOSS and self.grids[0].prover.proved else 0.0
        tried = {start.n.tobytes() for start in starts}
        while self.work.allows(0):
            near = neighbours(self.arrays, self.curves, best, WARM_RIVALS if is_warm else RIVALS)
            better = self._best_of(task, [start for start in near if start.n.tobytes() not in tried], best)
            if better is None or better is best:
                break
            tried.update(start.n.tobytes() for start in near)
            best = better
        return best, 0.0

    def _best_of(self, task: Task, starts: Sequence[Point], best: Point | None) -> Point | None:
        done: list[Point] = []
        for start in starts:
            self.work.checkpoint()
            best = task.better(best, start)
            if all(differ(start.n, start.r, earlier) for earlier in done):
                done.append(start)
                vector = [options[number] for options, number in zip(self.curves, start.n, strict=True)]
                best = task.better(best, polished(vector, self.arrays.nodes, task, start))
        return best


def _are_near(one: Point, other: Point) -> bool:
    cheaper, dearer = sorted([one.cost, other.cost])
    return bool((one.n == other.n).all()) and dearer <= cheaper * NEAR
