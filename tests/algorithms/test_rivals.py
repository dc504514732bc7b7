"""NSGA-II and MOPSO in plain Python. Fed the same random numbers, they must end as the compiled ones do."""

from collections import Counter
from functools import partial
from math import floor, hypot, inf
from typing import NamedTuple

import pytest

import rrap_core as rr
from rrap_core.algorithms.generator import new_generator, uniform
from rrap_core.algorithms.pool import penalised
from rrap_core.model.algorithm import Effort


class Solution(NamedTuple):
    cost: float
    risk: float
    x: tuple  # a pair (n, r) for each subsystem


def rounded(x):
    return [(int(n + 0.5), r) for n, r in x]


def solution(problem, x):
    risk, cost = penalised(problem.evaluate(*zip(*rounded(x), strict=True)))
    return Solution(cost, risk, tuple(x))


def dominates(one, other):
    return one.risk <= other.risk and one.cost <= other.cost and one[:2] != other[:2]


def pick(items, random):
    return items[int(random() * len(items))]


def fresh(s, random):
    return pick(range(s.n_min, s.n_max + 1), random), s.r_min + random() * (s.r_max - s.r_min)


def ranks(solutions):
    """STEP G2: the places of the front, of the front of what is left, and so on."""
    left = list(range(len(solutions)))
    while left:
        front = [i for i in left if not any(dominates(solutions[k], solutions[i]) for k in left)]
        yield front
        left = [i for i in left if i not in front]


def crowding(front):
    """Eq. 13."""
    risks, costs = front[0].risk - front[-1].risk or 1, front[-1].cost - front[0].cost or 1
    pairs = zip(front, front[1:], strict=False)
    steps = [inf, *(hypot((a.risk - b.risk) / risks, (b.cost - a.cost) / costs) for a, b in pairs), inf]
    return [hypot(steps[i], steps[i + 1]) for i in range(len(front))]


def child(problem, parents, crossed, random):
    """STEP G1."""
    x = list(pick(parents, random).x)
    if crossed:
        father, cut = pick(parents, random), pick(range(1, len(x)), random)
        x[cut:] = father.x[cut:]
    else:
        j = pick(range(len(x)), random)
        x[j] = fresh(problem.subsystems[j], random)
    return solution(problem, x)


def nsga2(problem, population, generations, random):
    in_order = partial(sorted, key=lambda s: s[:2])
    start = [solution(problem, [fresh(s, random) for s in problem.subsystems]) for _ in range(population)]
    parents = in_order(start)
    for _ in range(generations):
        children = [child(problem, parents, i < int(0.6 * population), random) for i in range(population)]
        everyone, survivors = in_order(parents + children), []
        for rank in ranks(everyone):  # STEP G3
            distance = dict(zip(rank, crowding([everyone[i] for i in rank]), strict=True))
            survivors += sorted(rank, key=distance.get)[::-1][: population - len(survivors)]
        parents = [everyone[i] for i in sorted(survivors)]
    return [parents[i] for i in next(ranks(parents))]  # STEP G4


def evicted(repository, random):
    """A random member of the fullest cell of a grid of 30 by 30."""
    first, last, divisions = repository[0], repository[-1], 30 * (1 - 1e-9)
    cells = [
        (
            floor((member.risk - first.risk) / (last.risk - first.risk) * divisions),
            floor((member.cost - first.cost) / (last.cost - first.cost) * divisions),
        )
        for member in repository
    ]
    ((fullest, _),) = Counter(cells).most_common(1)
    return pick([member for member, cell in zip(repository, cells, strict=True) if cell == fullest], random)


def flown(s, x, velocity, pbest, gbest, random):
    """Eqs. 18-21, for one subsystem's n and r. `velocity` is changed in place."""
    for k in 0, 1:
        pull = 0.5 * random() * (pbest[k] - x[k]) + 0.5 * random() * (gbest[k] - x[k])
        velocity[k] = min(max(0.5 * velocity[k] + pull, -0.5), 0.5)
    return within(s, x[0] + velocity[0], x[1] + velocity[1])


def within(s, n, r):
    return min(max(n, s.n_min), s.n_max), min(max(r, s.r_min), s.r_max)


def mopso(problem, population, generations, random):
    swarm, pbest, velocities, repository = {}, {}, {}, []
    for generation in range(generations + 1):
        for i in range(population):
            gbest, x = pick(repository or [None], random), []
            for j, s in enumerate(problem.subsystems):
                if generation == 0:  # STEP P0
                    n = s.n_min - 0.5 + random() * (s.n_max - s.n_min + 1)
                    x.append(within(s, n, s.r_min + random() * (s.r_max - s.r_min)))
                    velocities[i, j] = [0.5 * (2 * random() - 1) for _ in "nr"]
                else:  # STEP P1
                    x.append(flown(s, swarm[i].x[j], velocities[i, j], pbest[i].x[j], gbest.x[j], random))
            new = swarm[i] = solution(problem, x)
            if generation and not dominates(new, pbest[i]) and (dominates(pbest[i], new) or random() < 0.5):
                continue  # STEPS P2-P5
            pbest[i] = new
            if not any(member[:2] == new[:2] or dominates(member, new) for member in repository):  # STEP P6
                repository = sorted([new, *(member for member in repository if not dominates(new, member))])
            if len(repository) > population:
                repository.remove(evicted(repository, random))
    return repository


@pytest.mark.parametrize(
    ("plain", "compiled"), [(nsga2, rr.NSGA2()), (mopso, rr.MOPSO())], ids=["NSGA-II", "MOPSO"]
)
@pytest.mark.parametrize(
    ("name", "population", "generations"), [("bridge", 12, 60), ("overspeed", 20, 30), ("series", 3, 150)]
)
def test_the_plain_twin_ends_with_the_same_designs(plain, compiled, name, population, generations):
    problem = rr.benchmark(name)
    found = plain(problem, population, generations, partial(uniform, new_generator(11)))
    outcome = compiled.search(problem, Effort(population, generations), 11)
    assert found
    assert [rounded(member.x) for member in found] == [
        list(zip(n, r, strict=True)) for n, r in zip(outcome.n.tolist(), outcome.r.tolist(), strict=True)
    ]
