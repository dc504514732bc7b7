"""hybrid against exact, and auto's choice between them."""

import random

import numpy as np
import pytest

import rrap_core as rr


def system(size, bridges):
    """A chain of bridges, or a series system, with three limits that bind."""
    draw = random.Random(size)
    names = [f"s{j}" for j in range(size)]
    rows = [
        {
            "name": name,
            "alpha": draw.uniform(1, 8) * 1e-5,
            "volume": draw.randint(1, 5),
            "weight": draw.uniform(5, 10),
        }
        for name in names
    ]
    bridge = "parallel(series({0}, {1}), series({2}, {3}), series({0}, {4}, {3}), series({2}, {4}, {1}))"
    parts = [bridge.format(*names[j : j + 5]) for j in range(0, size, 5)] if bridges else names
    problem = rr.Problem.from_dict({"subsystems": rows, "structure": f"series({', '.join(parts)})"})
    typical = problem.evaluate([3] * size, [0.85] * size)
    return problem.vary(max_cost=typical.cost, max_volume=typical.volume, max_weight=typical.weight)


@pytest.mark.parametrize("problem", ["series_parallel", "bridge", system(15, bridges=True)])
def test_on_a_network_it_nears_the_optimum_and_claims_no_bound(problem):
    design = rr.best_design(problem, algorithm="hybrid")
    assert design.algorithm == "hybrid" and design.lower_bound is None and design.gap is None
    assert design.unreliability <= 1.01 * rr.best_design(problem, algorithm="exact").unreliability


@pytest.mark.parametrize(("size", "used"), [(50, "exact"), (200, "hybrid")])
def test_a_long_series_system_is_proved_to_a_thousandth(size, used):
    front = rr.solve(system(size, bridges=False), points=3)
    assert (front.algorithm, len(front)) == (used, 3) and front.gap <= 1e-3


def test_it_gives_a_network_of_hundreds_a_front():
    problem = system(200, bridges=True)
    front = rr.solve(problem, rr.Hybrid(kicks=10), points=3)
    assert (front.algorithm, len(front)) == ("hybrid", 3)
    assert front.unreliability[-1] < problem.evaluate([3] * 200, [0.85] * 200).unreliability / 2


def test_auto_beats_mosso_on_a_network_of_twenty():
    problem = system(20, bridges=True)
    front, rival = rr.solve(problem, points=3), rr.solve(problem, "MOSSO-001", generations=300)
    assert (front.algorithm, len(front)) == ("hybrid", 3)
    assert front.cost[0] <= rival.cost[0] and front.unreliability[-1] < rival.unreliability[-1]


def test_a_seed_repeats():
    first, second = (
        rr.solve(system(15, bridges=True), rr.Hybrid(kicks=10), seed=3, points=4) for _ in range(2)
    )
    assert np.array_equal(first.n, second.n) and np.array_equal(first.r, second.r)


def test_bad_options_are_named():
    with pytest.raises(rr.InputError, match="kicks"):
        rr.Hybrid(kicks=-1)
