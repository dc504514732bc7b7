"""A search over redundancy vectors that gives each one its best split of the budget."""

import random
from itertools import islice

import numpy as np

from rrap_core._plumbing.arrays import Ints
from rrap_core.optimum.free_r.incumbent import Incumbent
from rrap_core.optimum.free_r.instance import CLOSE, PERFECT, Instance, Solution
from rrap_core.optimum.free_r.knapsack import Knapsack
from rrap_core.structure.evaluation import WORKING

TRIES = 6  # proposals per step
NEIGHBOURHOOD = 8  # subsystems that one kick can touch


def _step(incumbent: Incumbent, point: Solution, fewest: Ints, most: Ints, seen: set[bytes]) -> Solution:
    """A better design, or the same. Near it the network acts as a series system with weighted losses."""
    worst = float(point.importance @ point.losses)
    knapsack = Knapsack(incumbent.instance, point.importance, fewest, most, incumbent.limits, worst)
    for n, t in islice(knapsack.proposals(lambda: worst, 50, 20_000), TRIES):
        if n.tobytes() not in seen and incumbent.fits(n):
            seen.add(n.tobytes())
            if (other := incumbent.offer(n, t)).loss < point.loss * (1 - CLOSE):
                return other
    return point


def descend(incumbent: Incumbent, point: Solution, generator: random.Random, seen: set[bytes]) -> None:
    """Change n by one unit at a time, in fewer subsystems whenever changing all of them overshoots."""
    s, share = incumbent.instance, 1.0
    while point.loss > PERFECT:
        seen.add(point.n.tobytes())
        free = np.array([generator.random() < share for _ in point.n])
        fewest, most = np.maximum(point.n - free, s.n_min), np.minimum(point.n + free, s.n_max)
        before, point = point, _step(incumbent, point, fewest, most, seen)
        if point.loss > before.loss * (1 - 1e-4):
            if share * len(free) <= NEIGHBOURHOOD * 3:
                break
            share /= 3


def _random_path(s: Instance, generator: random.Random) -> set[int]:
    """Subsystems that keep the system working by themselves."""
    path, row = set(), len(s.nodes) - 1
    while row > WORKING:
        j, low, high = s.nodes[row].tolist()
        row = low if low >= WORKING and generator.random() < 0.5 else high
        path |= {j} if row == high else set()
    return path


def kick(incumbent: Incumbent, generator: random.Random, seen: set[bytes]) -> None:
    """Take units from a few neighbours, often all that lie off one path, spend them elsewhere and descend."""
    s, n, t = incumbent.instance, incumbent.best.n.copy(), incumbent.best.t.copy()
    order = list(dict.fromkeys(s.nodes[2:, 0].tolist()))
    start = int(generator.random() * len(order))
    near = (order + order)[start : start + min(len(order), 1 + int(generator.random() * NEIGHBOURHOOD))]
    if generator.random() < 0.5:
        cut = sorted(set(near) - _random_path(s, generator))
        n[cut], t[cut] = s.n_min[cut], 0.0
    else:
        cut = near[:1]
        n[cut] = np.maximum(n[cut] - 1, s.n_min[cut])
    point = incumbent.offer(n, t)
    fewest, most = np.maximum(n - 1, s.n_min), np.minimum(n + 1, s.n_max)
    most[near] = np.minimum(n[near] + 3, s.n_max[near])
    most[cut] = n[cut]
    descend(incumbent, _step(incumbent, point, fewest, most, seen), generator, seen)


def explore(incumbent: Incumbent, generator: random.Random, kicks: int) -> None:
    seen: set[bytes] = set()
    descend(incumbent, incumbent.best, generator, seen)
    for _ in range(kicks):
        kick(incumbent, generator, seen)
