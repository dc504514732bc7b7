"""A search over vectors that gives each one its best allocation of the budget. It proves nothing."""

import random
from itertools import islice

import numpy as np

from rrap_core._plumbing.arrays import Bools, Ints
from rrap_core.structure.evaluation import WORKING
from rrap_lab.exact.free_r.incumbent import Incumbent
from rrap_lab.exact.free_r.instance import TINY, Instance, Solution, usage
from rrap_lab.exact.free_r.knapsack import Knapsack
from rrap_lab.exact.free_r.multipliers import LOSS, new_choices
from rrap_lab.exact.targets import CLOSE, PERFECT

TRIES = 6  # proposals per step
NEIGHBOURHOOD = 8  # subsystems that one kick can touch
LISTED = 50  # vectors, for those proposals
LISTING_STEPS = 20_000
GAIN = 1e-4  # the share of the loss that is worth another step


def _nearby(inst: Instance, n: Ints, fewer: Ints | Bools, more: Ints | Bools) -> tuple[Ints, Ints]:
    """For each subsystem, the range of rows that holds those with up to so many units fewer or more."""
    j = inst.subsystem
    rows = np.arange(len(inst.units))
    starts = inst.first[:-1]
    rank = np.maximum(inst.units, inst.laws[j, 0] - 1)  # to leave a subsystem out is one step down
    change = rank - rank[n][j]
    near = (-1 * fewer[j] <= change) & (change <= more[j]) & (fewer + more > 0)[j]
    rows = np.where(near, rows, n[j])
    return np.minimum.reduceat(rows, starts), np.maximum.reduceat(rows, starts)


def _step(incumbent: Incumbent, point: Solution, lowest: Ints, highest: Ints, seen: set[bytes]) -> Solution:
    """A better design, or the same. Near it the network acts as a series system with weighted losses."""
    inst = incumbent.instance
    if (choices := new_choices(inst, lowest, highest, incumbent.limits)) is None:
        return point
    # To first order, leaving a subsystem out costs the system what one more unit of its loss would.
    present = inst.units[point.n] > 0
    out = inst.units[choices.row] == 0
    choices.response[out, LOSS] = (point.importance * (1 + present * point.losses))[choices.subsystem[out]]
    worst = float(point.importance @ np.where(present, point.losses, 1.0))
    knapsack = Knapsack(inst, choices, point.importance, worst)
    for n, t in islice(knapsack.proposals(lambda: worst, LISTED, LISTING_STEPS), TRIES):
        if n.tobytes() not in seen and incumbent.fits(n):
            seen.add(n.tobytes())
            if (other := incumbent.offer(n, t)).loss < point.loss * (1 - CLOSE):
                return other
    return point


def descend(incumbent: Incumbent, point: Solution, generator: random.Random, seen: set[bytes]) -> None:
    """Change by one unit at a time, in fewer subsystems whenever changing all of them overshoots."""
    share = 1.0
    while point.loss > PERFECT:
        seen.add(point.n.tobytes())
        free = np.array([generator.random() < share for _ in point.n])
        before = point
        point = _step(incumbent, point, *_nearby(incumbent.instance, point.n, free, free), seen)
        if point.loss > before.loss * (1 - GAIN):
            if share * len(free) <= NEIGHBOURHOOD * 3:
                break
            share /= 3


def _random_path(inst: Instance, generator: random.Random) -> set[int]:
    """Subsystems that keep the system working by themselves."""
    path = set()
    row = len(inst.nodes) - 1
    while row > WORKING:
        j, low, high = inst.nodes[row].tolist()
        row = low if low >= WORKING and generator.random() < 0.5 else high
        path |= {j} if row == high else set()
    return path


def _kick(incumbent: Incumbent, generator: random.Random, seen: set[bytes]) -> None:
    """Take units from a few neighbours, often all that lie off one path, spend them elsewhere and descend."""
    inst = incumbent.instance
    n = incumbent.best.n.copy()
    t = incumbent.best.t.copy()
    order = list(dict.fromkeys(inst.nodes[2:, 0].tolist()))
    start = int(generator.random() * len(order))
    near = (order + order)[start : start + min(len(order), 1 + int(generator.random() * NEIGHBOURHOOD))]
    if generator.random() < 0.5:
        path = _random_path(inst, generator)
        cut = sorted(set(near) - path)
        absent = [j for j in sorted(path) if inst.units[n[j]] == 0]
        n[cut] = inst.first[cut]
        t[cut] = 0.0
        n[absent] = np.minimum(n[absent] + 1, inst.first[1:][absent] - 1)  # one alone may be of no use
    else:
        cut = near[:1]
        n[cut] = np.maximum(n[cut] - 1, inst.first[cut])
    fewer = np.ones_like(n)
    more = np.ones_like(n)
    more[near] = 3
    more[cut] = 0
    if incumbent.fits(n):  # a cheaper option can be heavier, and a subsystem that is back takes room
        point = _step(incumbent, incumbent.offer(n, t), *_nearby(inst, n, fewer, more), seen)
        descend(incumbent, point, generator, seen)


def _jump(incumbent: Incumbent, generator: random.Random, seen: set[bytes]) -> None:
    """Give a few subsystems any options at all, take what they need from the others, and descend."""
    inst = incumbent.instance
    n = incumbent.best.n.copy()
    t = incumbent.best.t.copy()
    order = sorted(range(len(n)), key=lambda _: generator.random())
    count = 1 + int(3 * generator.random())
    for j in order[:count]:
        n[j] = inst.first[j] + int(generator.random() * (inst.first[j + 1] - inst.first[j]))
    t[order[:count]] = inst.span[n[order[:count]]] / 2
    for j in order[count:]:
        if incumbent.fits(n):
            break
        rows = np.arange(inst.first[j], inst.first[j + 1])[::-1]
        after = usage(inst, n) - inst.use[n[j]] + inst.use[rows]
        excess = np.maximum(after - incumbent.limits, 0) / np.maximum(after, TINY)
        n[j] = rows[np.argmin(excess.sum(axis=1))]  # the dearest of those that help the most
    if incumbent.fits(n):
        descend(incumbent, incumbent.offer(n, t), generator, seen)


def explore(incumbent: Incumbent, generator: random.Random, kicks: int) -> None:
    inst = incumbent.instance
    seen = set[bytes]()
    only_counts = (inst.plain & (inst.units > 0) & (inst.units == inst.number)).all()  # of active units
    descend(incumbent, incumbent.best, generator, seen)
    for _ in range(kicks):
        _kick(incumbent, generator, seen)
        if not only_counts:
            _jump(incumbent, generator, seen)
