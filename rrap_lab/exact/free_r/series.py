"""The optimum of a series system: solve the vectors that the Lagrangian bound leaves, or else branch."""

import heapq
import itertools
import math
from collections.abc import Callable

import numpy as np

from rrap_lab.exact.free_r.convexity import Pieces
from rrap_lab.exact.free_r.incumbent import Incumbent
from rrap_lab.exact.free_r.knapsack import Knapsack
from rrap_lab.exact.free_r.multipliers import new_choices, vector_bound
from rrap_lab.exact.targets import CLOSE, PERFECT

VECTORS = 150  # solved under one set of multipliers
STEPS = 50_000  # to list them
TIES = 30  # vectors solved that can at best draw


def solve_series(incumbent: Incumbent, gap: float, branchings: int, late: Callable[[], bool]) -> float:
    """Gives a lower bound on the loss, which holds if each subsystem's loss is convex in its cost.

    Where too many vectors are left, as when a few parts take most of the money, one subsystem's options are
    divided, and each branch gets multipliers of its own.
    """
    inst = incumbent.instance
    bound = math.inf
    work = 0
    order = itertools.count(1)
    needed = (inst.units[inst.first[:-1]] == 0) & (inst.matters > 0)  # to leave one of these out is hopeless
    lowest = inst.first[:-1] + needed
    highest = inst.first[1:] - 1
    heap = [(-math.inf, 0, lowest, highest)] if (lowest <= highest).all() else []
    while heap and heap[0][0] < incumbent.best.loss * (1 - gap) and incumbent.best.loss > PERFECT:
        if work > branchings or (work and late()):
            break
        inherited, _, lowest, highest = heapq.heappop(heap)
        if (choices := new_choices(inst, lowest, highest, incumbent.limits)) is None:
            continue
        work = work + 1
        knapsack = Knapsack(inst, choices, inst.matters, incumbent.best.loss)
        bound = min(bound, _solve_vectors(incumbent, knapsack))
        incumbent.checkpoint()
        if knapsack.lower_bound < incumbent.best.loss:
            for branch in knapsack.branches():
                heapq.heappush(heap, (max(inherited, knapsack.lower_bound), next(order), *branch))
    return min(bound, incumbent.best.loss, heap[0][0] if heap else math.inf)


def solve_in_pieces(
    incumbent: Incumbent, pieces: Pieces, gap: float, branchings: int, late: Callable[[], bool]
) -> float:
    """`solve_series` on the pieces of the options, whose bound holds though the losses are not convex."""
    best = incumbent.best
    (inst, parent, start) = pieces
    rows = np.array(
        [np.flatnonzero((parent == row) & (start <= t))[-1] for row, t in zip(best.n, best.t, strict=True)]
    )
    first = best._replace(n=rows, t=best.t - start[rows])
    inner = Incumbent(inst, incumbent.exact_limits, [], first, incumbent.checkpoint)
    bound = solve_series(inner, gap, branchings, late)
    incumbent.offer(parent[inner.best.n], start[inner.best.n] + inner.best.t)
    return min(bound, incumbent.best.loss)


def _solve_vectors(incumbent: Incumbent, knapsack: Knapsack) -> float:
    """Offer the knapsack's best vectors, and give a lower bound on the loss of those that were offered."""
    bound = math.inf
    ties = 0
    proposals = knapsack.proposals(lambda: incumbent.best.loss, VECTORS, STEPS)
    for n, t in itertools.islice(proposals, 2 * VECTORS):
        ties += knapsack.lower_bound >= incumbent.best.loss * (1 - CLOSE)
        if ties > TIES:
            break
        if incumbent.fits(n):
            found = incumbent.offer(n, t)
            proved = found.loss
            if found.multiplier:
                proved = vector_bound(incumbent.instance, n, found.t, found.multiplier, incumbent.budget)
            bound = min(bound, max(knapsack.lower_bound, proved))
    return bound
