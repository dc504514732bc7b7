"""Faults that users have met in similar tools."""

import itertools
import math
import re

import numpy as np
import pytest

import rrap_core as rr
from rrap_core.registry import PAPER_ALGORITHMS

EVERY = [*PAPER_ALGORITHMS, "exact", "hybrid", "auto"]
every_algorithm = pytest.mark.parametrize("algorithm", EVERY)
QUICK = {"seed": 1, "population": 40, "generations": 60}


def system(*rows, **content):
    subsystems = [{"name": f"s{i}"} | row for i, row in enumerate(rows)]
    return rr.Problem.from_dict({"subsystems": subsystems, "mission_time": 1000, **content})


def part(price, reliability, **keys):
    return {"price": price, "reliability": reliability, **keys}


def numbers_in(error):
    return [float(number) for number in re.findall(r"\d+\.?\d*", str(error.value))]


@every_algorithm
def test_an_impossible_cost_limit_is_named_with_the_least_that_would_do(algorithm):
    with pytest.raises(rr.InfeasibleError, match="cost limit") as error:
        rr.solve(rr.benchmark("series").vary(max_cost=10), algorithm, **QUICK)
    (least,) = (number for number in numbers_in(error) if 69 < number <= 69.19)
    assert rr.best_design("series", budget=least).reliability == pytest.approx(0.75, abs=1e-5)


@every_algorithm
def test_an_impossible_target_gives_the_most_within_the_limits(algorithm):
    with pytest.raises(rr.InfeasibleError, match="0.93168"):
        rr.cheapest_design("series", reliability=0.95, algorithm=algorithm, **QUICK)


@every_algorithm
def test_twenty_nines_stay_apart(algorithm):
    problem = system(part(1, 0.99, n_max=10))
    assert problem.evaluate([10]).unreliability == pytest.approx(1e-20, rel=1e-12, abs=0)
    front = rr.solve(problem, algorithm, **QUICK)
    assert front.unreliability == pytest.approx(0.01 ** np.arange(1, 11), rel=1e-12, abs=0)


def test_k_counts_the_units_that_must_work():
    assert system(part(1, 0.9, required=2)).evaluate([3]).reliability == pytest.approx(0.972)
    voting = system(*[part(1, 0.9)] * 3, structure="k_of_n(2, s0, s1, s2)")
    assert voting.evaluate([1, 1, 1]).reliability == pytest.approx(0.972)
    assert system(part(1, 0.9, required=3)).evaluate([4]).reliability == pytest.approx(0.9477)  # not 2 of 4


ONE_DESIGN = {
    "equal bounds": (
        system(*[{"alpha": 1e-5, "n_min": 2, "n_max": 2, "r_min": 0.9, "r_max": 0.9}] * 2),
        0.9801,
    ),
    "one subsystem": (system(part(1, 0.9, n_max=1)), 0.9),
    "one feasible": (system(part(1, 0.9, n_max=3), limits={"cost": 2, "reliability": 0.99}), 0.99),
}


@every_algorithm
@pytest.mark.parametrize("population", [1, 2, 20])
@pytest.mark.parametrize("case", ONE_DESIGN)
def test_a_single_design_is_found(algorithm, population, case):
    problem, reliability = ONE_DESIGN[case]
    front = rr.solve(problem, algorithm, seed=1, population=population, generations=200)
    assert front.reliability.tolist() == pytest.approx([reliability])
    assert np.isfinite(front.to_frame().to_numpy()).all()


@every_algorithm
@pytest.mark.parametrize("population", [1, 2])
def test_a_tiny_population_gives_a_sound_front(algorithm, population):
    problem = system({"alpha": 1e-5}, {"alpha": 2e-5})
    front = rr.solve(problem, algorithm, population=population, generations=50, points=5)
    assert len(front) and np.isfinite(front.to_frame().to_numpy()).all()
    assert all(problem.evaluate(design.n, design.r) == design for design in front)


@every_algorithm
def test_tied_designs_appear_once(algorithm):
    front = rr.solve(system(*[part(0.1, 0.9, n_max=3)] * 3), algorithm, **QUICK)
    expected = [(1, 1, 1), (1, 1, 2), (1, 2, 2), (2, 2, 2), (2, 2, 3), (2, 3, 3), (3, 3, 3)]
    assert [tuple(sorted(design.n)) for design in front] == expected


@pytest.mark.parametrize("algorithm", [*EVERY, "SSO"])
def test_the_optimum_at_n_max_is_found(algorithm):
    problem = system(part(1, 0.6, n_max=4), part(2, 0.7, n_max=3))
    assert rr.best_design(problem, budget=100, algorithm=algorithm, **QUICK).n == (4, 3)


def priced(scale):
    rows = [part(p * scale, 0.8, price_2=3 * p * scale, reliability_2=0.95, n_max=4) for p in (2, 3, 7)]
    return system(*rows, structure="series(s0, parallel(s1, s2))", limits={"cost": 90 * scale})


@every_algorithm
@pytest.mark.parametrize("scale", [1e6, 1e-3])
def test_the_unit_of_money_does_not_matter(algorithm, scale):
    usual, scaled = (rr.solve(priced(s), algorithm, points=40, **QUICK) for s in (1, scale))
    assert len(scaled) >= 0.8 * len(usual) > 10
    assert scaled.cost[-1] / scale == pytest.approx(usual.cost[-1], rel=0.2)
    if algorithm not in PAPER_ALGORITHMS:
        best, same = (rr.best_design(priced(s), 40 * s, algorithm) for s in (1, scale))
        assert (same.n, same.unreliability) == (best.n, pytest.approx(best.unreliability, rel=1e-6))


@every_algorithm
def test_unreliable_designs_still_make_a_front(algorithm):
    problem = system(part(1, 0.05, n_max=3), part(2, 0.1, n_max=3))
    front = rr.solve(problem, algorithm, **QUICK)
    designs = [problem.evaluate(n) for n in itertools.product([1, 2, 3], repeat=2)]
    assert max(design.reliability for design in designs) < 0.1
    assert front.reliability[[0, -1]] == pytest.approx([0.005, (1 - 0.95**3) * (1 - 0.9**3)])


@every_algorithm
def test_every_algorithm_takes_the_whole_format(algorithm):
    rows = [
        {"price": 3, "mtbf": 9000, "required": 2, "n_max": 4, "weight": 1},
        {"price": 2, "mtbf": 4000, "price_2": 3, "mtbf_2": 20000, "n_min": 2, "n_max": 3},
        {"alpha": 1e-4, "beta": 1.2, "r_max": 0.99, "n_max": 12, "weight": 2},
        part(1, 0.9, n_max=10),
    ]
    structure = "parallel(k_of_n(2, s0, s1, s2), series(s0, s1, s3))"  # s3 cannot matter
    problem = system(*rows, structure=structure, growth="linear", limits={"weight": 20})
    front = rr.solve(problem, algorithm, points=10, **QUICK)
    assert len(front) > 3 and math.isfinite(front.cost[-1])
    assert all(problem.evaluate(design.n, design.r) == design for design in front)
