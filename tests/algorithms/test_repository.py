"""The compiled repository, crowding and ranking against slow, obvious versions."""

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st

import rrap_core as rr
from rrap_core.algorithms import mopso, nsga2
from rrap_core.algorithms.crowding import DISCARD, crowding_squared, mark_smallest
from rrap_core.algorithms.generator import new_generator
from rrap_core.algorithms.pool import dominates, new_pool
from rrap_core.algorithms.repository import new_repository, offer, truncate

seeded = settings(derandomize=True, deadline=None, database=None)
# A coarse grid, so that ties and copies are common.
points = st.lists(st.tuples(st.integers(0, 8), st.integers(0, 8)), min_size=1, max_size=40)
ARRAYS = rr.benchmark("series").arrays


def pool_of(pairs):
    pool = new_pool(ARRAYS, 2 * len(pairs) + 1, True)
    pool.cost[: len(pairs)], pool.risk[: len(pairs)] = np.transpose(pairs)
    pool.variables["r"][: len(pairs), 0] = np.arange(len(pairs))  # a label that travels with the row
    return pool


def beats(one, other):
    return one != other and one[0] <= other[0] and one[1] <= other[1]


def filled(pairs, admit_copies=False):
    pool, repository, size = pool_of(pairs), new_repository(len(pairs), len(pairs) + 1), 0
    for row in range(len(pairs)):
        size = offer(repository, size, pool, row, admit_copies)
    return pool, repository, size


@seeded
@given(points)
def test_dominance(pairs):
    pool = pool_of(pairs)
    for i, one in enumerate(pairs[:10]):
        assert [dominates(pool, i, j) for j in range(len(pairs))] == [beats(one, other) for other in pairs]


@seeded
@given(points, st.booleans())
def test_the_repository_holds_exactly_the_nondominated(pairs, admit_copies):
    pool, repository, size = filled(pairs, admit_copies)
    front = [pair for pair in pairs if not any(beats(other, pair) for other in pairs)]
    expected = sorted(front if admit_copies else set(front))
    assert list(zip(repository.cost[:size], repository.risk[:size], strict=True)) == expected
    assert [pairs[int(pool.variables["r"][row, 0])] for row in repository.rows[:size]] == expected
    assert len(set(repository.rows)) == len(repository.rows)


def test_eq_13_by_hand():
    loss, cost, distance = np.array([4.0, 4, 3, 0]), np.array([0.0, 0, 2, 4]), np.zeros(4)
    crowding_squared(loss, cost, 4, False, distance)
    assert list(distance) == [np.inf, 5 / 16, 5 / 16 + 13 / 16, np.inf]
    crowding_squared(loss, cost, 4, True, distance)
    assert list(distance) == [np.inf, np.inf, 5 / 16 + 13 / 16, np.inf]


@seeded
@given(st.lists(st.sampled_from([0.0, 1.0, 2.0, 2.5, 7.0, np.inf]), min_size=1, max_size=30), st.data())
def test_the_smallest_are_marked_and_the_earlier_of_equals_first(values, data):
    count, distance = data.draw(st.integers(1, len(values))), np.array(values)
    mark_smallest(distance, len(values), count, np.zeros(len(values)))
    assert set(np.flatnonzero(distance == DISCARD)) == set(np.argsort(values, kind="stable")[:count])


CROWDED = [(0, 1000), (500, 502), (501, 501), (502, 500), (1000, 0)]


def test_truncation_drops_the_most_crowded():
    _, repository, size = filled(CROWDED)
    assert list(repository.cost[: truncate(repository, size, 4, False)]) == [0, 500, 502, 1000]


def test_the_grid_evicts_any_member_of_the_fullest_cell():
    evicted = set()
    for stream in range(30):
        _, repository, size = filled([(0, 1000), (510, 512), (511, 511), (512, 510), (1000, 0)])
        size = mopso._evict(repository, size, new_generator(stream))
        evicted |= {0, 510, 511, 512, 1000} - set(repository.cost[:size])
    assert evicted == {510, 511, 512}


@seeded
@given(points, st.booleans())
def test_nondominated_sorting(pairs, copies_last):
    size, pool = len(pairs), pool_of(pairs)
    ranking = nsga2._Ranking(*(np.arange(size) for _ in range(3)), *(np.zeros(size) for _ in range(4)))
    nsga2._sort(pool, ranking.rows, ranking.spare, 0, size)
    nsga2._rank(pool, ranking, size, copies_last)
    expected, left, rank = {}, set(pairs), 0
    while left:
        expected |= {pair: rank for pair in left if not any(beats(other, pair) for other in left)}
        left, rank = left - set(expected), rank + 1
    assert [pairs[row] for row in ranking.rows] == sorted(pairs)
    for i, pair in enumerate(sorted(pairs)):
        is_copy = pair in sorted(pairs)[:i]
        assert ranking.rank[i] == (size - 1 if is_copy and copies_last else expected[pair])
