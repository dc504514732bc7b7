"""A search over redundancy vectors that gives each one its best split of the budget."""

import random
from dataclasses import dataclass
from itertools import islice

import numpy as np

from rrap_core.model.errors import whole_number
from rrap_core.model.laws import WORKING, Ints
from rrap_core.model.problem import Problem
from rrap_core.solvers.knapsack import Knapsack
from rrap_core.solvers.optimiser import Improve, Optimiser
from rrap_core.solvers.search import Search
from rrap_core.solvers.space import CLOSE, PERFECT, Point, Space

TRIES = 6  # proposals per step
NEIGHBOURHOOD = 8  # subsystems that one kick can touch


def _step(search: Search, point: Point, fewest: Ints, most: Ints, seen: set[bytes]) -> Point:
    """A better design, or the same. Near it the network acts as a series system with weighted losses."""
    worst = float(point.weights @ point.losses)
    knapsack = Knapsack(search.space, point.weights, fewest, most, search.limits, worst)
    for n, t in islice(knapsack.proposals(lambda: worst, 50, 20_000), TRIES):
        if n.tobytes() not in seen and search.fits(n):
            seen.add(n.tobytes())
            if (other := search.offer(n, t)).loss < point.loss * (1 - CLOSE):
                return other
    return point


def descend(search: Search, point: Point, generator: random.Random, seen: set[bytes]) -> None:
    """Change n by one unit at a time, in fewer subsystems whenever changing all of them overshoots."""
    s, share = search.space, 1.0
    while point.loss > PERFECT:
        seen.add(point.n.tobytes())
        free = np.array([generator.random() < share for _ in point.n])
        fewest, most = np.maximum(point.n - free, s.n_min), np.minimum(point.n + free, s.n_max)
        before, point = point, _step(search, point, fewest, most, seen)
        if point.loss > before.loss * (1 - 1e-4):
            if share * len(free) <= NEIGHBOURHOOD * 3:
                break
            share /= 3


def _random_path(s: Space, generator: random.Random) -> set[int]:
    """Subsystems that keep the system working by themselves."""
    path, row = set(), len(s.nodes) - 1
    while row > WORKING:
        j, low, high = s.nodes[row].tolist()
        row = low if low >= WORKING and generator.random() < 0.5 else high
        path |= {j} if row == high else set()
    return path


def kick(search: Search, generator: random.Random, seen: set[bytes]) -> None:
    """Take units from a few neighbours, often all that lie off one path, spend them elsewhere and descend."""
    s, n, t = search.space, search.best.n.copy(), search.best.t.copy()
    order = list(dict.fromkeys(s.nodes[2:, 0].tolist()))
    start = int(generator.random() * len(order))
    near = (order + order)[start : start + min(len(order), 1 + int(generator.random() * NEIGHBOURHOOD))]
    if generator.random() < 0.5:
        cut = sorted(set(near) - _random_path(s, generator))
        n[cut], t[cut] = s.n_min[cut], 0.0
    else:
        cut = near[:1]
        n[cut] = np.maximum(n[cut] - 1, s.n_min[cut])
    point = search.offer(n, t)
    fewest, most = np.maximum(n - 1, s.n_min), np.minimum(n + 1, s.n_max)
    most[near] = np.minimum(n[near] + 3, s.n_max[near])
    most[cut] = n[cut]
    descend(search, _step(search, point, fewest, most, seen), generator, seen)


def explore(search: Search, generator: random.Random, kicks: int) -> None:
    seen: set[bytes] = set()
    descend(search, search.best, generator, seen)
    for _ in range(kicks):
        kick(search, generator, seen)


@dataclass(frozen=True, kw_only=True)
class Hybrid(Optimiser):
    """For systems too large for `Exact`. Its designs carry a bound in a series system, and none on a network.

    `kicks` is how often it restarts on a network for one budget. It takes fewer where it starts from a
    neighbour on the front, and on systems of more than 30 subsystems.
    """

    kicks: int = 100

    def __post_init__(self) -> None:
        object.__setattr__(self, "kicks", whole_number("kicks", self.kicks, 0))

    @property
    def name(self) -> str:
        return self._name_with_options("hybrid")

    def _method(self, problem: Problem, generator: random.Random) -> tuple[str, Improve]:
        def improve(search: Search) -> float | None:
            if search.space.series:
                return search.solve_series(gap=1e-3, divisions=20)
            kicks = self.kicks * min(1.0, 30 / len(problem.names)) / (50 if search.warm else 1)
            explore(search, generator, round(kicks))
            return None

        return "hybrid", improve
