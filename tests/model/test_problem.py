import csv
import json
import math
import pickle
from pathlib import Path

import numpy as np
import pytest

import rrap_core as rr
from rrap_core._plumbing.shipped import DATA
from rrap_core.problem_file import as_problem

PUMP = {"name": "pump", "price": 100, "mtbf": 5000}
QUOTES = PUMP | {"price_2": 400, "mtbf_2": 20000}
CURVE = {"name": "pump", "alpha": 1e-5}


def one(row, **content):
    return rr.Problem.from_dict({"subsystems": [row], "mission_time": 1000, **content})


@pytest.mark.parametrize("name", ["series", "series_parallel", "bridge", "overspeed"])
def test_reference_designs(name):
    problem = rr.benchmark(name)
    text = (Path(__file__).parents[1] / "reference" / f"{name}.csv").read_text(encoding="utf-8")
    rows = list(csv.DictReader(text.splitlines()))
    assert rows
    for row in rows:
        design = problem.evaluate(*([float(row[f"{key}_{part}"]) for part in problem.names] for key in "nr"))
        assert design.feasible
        assert design.unreliability == pytest.approx(float(row["unreliability"]), rel=1e-7)
        assert float(row["cost"]) * (1 - 1e-7) <= design.cost <= float(row["cost"])  # r is rounded down


def test_one_quote_fixes_r_and_grows_linearly():
    design = one(PUMP | {"volume": 2, "weight": 5}).evaluate([3])
    assert design.r == (math.exp(-0.2),)
    assert (design.cost, design.volume, design.weight) == (300, 6, 15)
    assert design.unreliability == pytest.approx((1 - math.exp(-0.2)) ** 3)
    assert one(PUMP, growth="standard").evaluate([3]).cost == pytest.approx(100 * (3 + math.exp(0.75)))


@pytest.mark.parametrize(
    "row",
    [
        QUOTES,
        {"name": "pump", "price": 400, "mtbf": 20000, "price_2": 100, "mtbf_2": 5000},
        {
            "name": "pump",
            "price": 100,
            "reliability": math.exp(-0.2),
            "price_2": 400,
            "reliability_2": math.exp(-0.05),
        },
    ],
)
def test_two_quotes_give_a_curve_between_them(row):
    for mtbf in (5000, 10000, 20000):
        assert one(row).evaluate([1], [math.exp(-1000 / mtbf)]).cost == pytest.approx(mtbf / 50)
    with pytest.raises(rr.InputError, match="r_max"):
        one(row).evaluate([1], [math.exp(-0.01)])
    assert one(row | {"r_max": 0.999}).evaluate([1], [math.exp(-0.01)]).cost == pytest.approx(2000)


def test_a_steep_curve_does_not_overflow():
    problem = one(PUMP | {"mtbf": 1e6, "price_2": 400, "mtbf_2": 1.001e6})
    assert problem.evaluate([1], problem.arrays.r_max).cost == pytest.approx(400)


def test_vary():
    problem = one(PUMP, limits={"cost": 250})
    assert problem.vary(mission_time=500).evaluate([1]).r == (math.exp(-0.1),)
    assert not problem.evaluate([3]).feasible
    assert problem.vary(max_cost=None).evaluate([3]).feasible
    with pytest.raises(rr.InputError, match="did you mean 'max_cost'"):
        problem.vary(maxcost=3)
    with pytest.raises(rr.InputError, match="is for mission_time = 1000, and does not follow"):
        one({"name": "a", "price": 1, "reliability": 0.9}).vary(mission_time=5)


@pytest.mark.parametrize("source", ["Bridge", 4, "large", DATA / "examples" / "cooling_loop.toml"])
def test_problems_are_their_content(source):
    problem = as_problem(source)
    for copy in (
        rr.Problem.from_dict(json.loads(json.dumps(problem.to_dict()))),
        pickle.loads(pickle.dumps(problem)),
    ):
        assert copy == problem and hash(copy) == hash(problem)
        assert (copy.arrays.nodes == problem.arrays.nodes).all()
    assert problem.vary(max_cost=1e6) != problem


@pytest.mark.parametrize(
    ("row", "message"),
    [
        (PUMP | {"wieght": 3}, "did you mean 'weight'"),
        (PUMP | {"price": "cheap"}, "price must be .* not 'cheap'"),
        (PUMP | {"price": math.nan}, "not nan"),
        (PUMP | {"price": True}, "not True"),
        (PUMP | {"price": 10**400}, "finite"),
        (PUMP | {"volume": -1}, "0 or more, not -1"),
        (PUMP | {"volume": 1e308}, "at most"),
        (PUMP | {"mtbf": 1}, "reliability of 0 over mission_time = 1000"),
        (PUMP | {"mtbf": 1e30}, "reliability of 1"),
        (PUMP | {"reliability": 0.9}, "cannot go with"),
        (PUMP | {"alpha": 1}, "cannot go with"),
        (PUMP | {"price_2": 200}, "needs mtbf_2"),
        (PUMP | {"r_min": 0.9}, "fixes r"),
        (PUMP | {"n_max": 2.5}, "whole number"),
        (PUMP | {"n_max": 10**9}, "from 1 to 500"),
        (PUMP | {"n_min": 4, "n_max": 3}, "n_min = 4 is above n_max = 3"),
        (PUMP | {"required": 2, "n_min": 1}, "below required"),
        (PUMP | {"name": " "}, "a name must be"),
        (PUMP | {"structure": "pump"}, "belongs to the whole problem"),
        (QUOTES | {"price_2": 50}, "the better part must cost more"),
        (QUOTES | {"mtbf_2": 5000}, "must differ"),
        (QUOTES | {"mtbf_2": 5001, "r_max": 0.999}, "narrow r_min and r_max"),
        (CURVE | {"beta": 90}, "check alpha and beta"),
        (CURVE | {"r_min": 0.9, "r_max": 0.8}, "r_min = 0.9 is above r_max = 0.8"),
        (CURVE | {"r_max": 1}, "below 1"),
        ({"name": "pump", "price": 1, "reliability": 99.5}, "write 0.995"),
        ({"name": "pump", "price": 1}, "needs reliability or mtbf"),
        ({"name": "pump"}, "cost is missing"),
    ],
)
def test_mistakes_in_a_subsystem(row, message):
    with pytest.raises(rr.InputError, match=message):
        one(row)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ({"limits": {"weight": 5}}, "no subsystem gives a weight"),
        ({"limits": {"cots": 5}}, "did you mean 'cost'"),
        ({"limits": {"cost": 0}}, "cost limit must be"),
        ({"limits": {"reliability": 1}}, "reliability limit must be"),
        ({"limits": {"growth": "linear"}}, "belongs to the whole problem"),
        ({"limits": 5}, "expected keys"),
        ({"max_cost": 5}, r"'cost' under \[limits\]"),
        ({"mision_time": 5}, "did you mean 'mission_time'"),
        ({"growth": "liner"}, "did you mean 'linear'"),
        ({"subsystems": []}, "no subsystems"),
        ({"subsystems": [PUMP, PUMP]}, "repeated"),
        ({"subsystems": [PUMP | {"name": j} for j in range(2001)]}, "limit is 2,000"),
        ({"subsystems": [PUMP, CURVE | {"name": "fan"}]}, "set growth"),
    ],
)
def test_mistakes_in_a_problem(content, message):
    with pytest.raises(rr.InputError, match=message):
        one(PUMP, **content)


@pytest.mark.parametrize(
    ("n", "r", "message"),
    [
        ([1, 2], [0.9], "each of the 1 subsystems"),
        (1, [0.9], "each of the 1 subsystems"),
        ([1.5], [0.9], "whole number"),
        ([0], [0.9], "from 1 to 500"),
        ([501], [0.9], "from 1 to 500"),
        ([1], [math.nan], "not nan"),
        ([1], [1.0], "r_max = 0.999999"),
        ([1], ["0.9"], "not '0.9'"),
        ([1], None, "r is needed"),
    ],
)
def test_mistakes_in_a_design(n, r, message):
    with pytest.raises(rr.InputError, match=message):
        one(CURVE).evaluate(n, r)


@pytest.mark.parametrize(("n", "r"), [(6, 0.9), (2.5, 0.9), (2, 0.8), (2, float("nan"))])
def test_a_front_refuses_a_design_outside_the_bounds(n, r):
    problem = rr.Problem.from_dict(
        {"subsystems": [{"name": "a", "price": 1, "reliability": 0.9, "n_max": 4}]}
    )
    with pytest.raises(rr.InputError, match="of 'a' must be"):
        rr.Front(problem, [[n]], [[r]], "mine")


def test_only_a_growth_that_was_given_outlives_the_subsystems():
    rows = [{"name": name, "price": 1, "reliability": 0.9} for name in rr.benchmark(1).names]
    series = rr.benchmark(1).vary(max_volume=None, max_weight=None)
    assert series.vary(subsystems=rows).growth == "linear"
    assert series.vary(growth="standard").vary(subsystems=rows).growth == "standard"


def test_plain_lists_evaluate_as_arrays_do():
    problem = rr.benchmark("bridge").vary(strategy="standby")
    n, r = [3, 3, 2, 4, 1], [0.8, 0.85, 0.9, 0.65, 0.7]
    assert vars(problem.evaluate(n, r)) == vars(problem.evaluate(np.array(n), np.array(r)))


@pytest.mark.parametrize(("required", "most"), [(9, 10), (10, 19), (11, 20)])
def test_the_default_cap_always_leaves_room_for_a_spare(required, most):
    assert rr.Problem.from_dict({"subsystems": [PUMP | {"required": required}]}).subsystems[0].n_max == most


def test_owned_and_error_factor_are_stored_only_where_they_are_used():
    plain = rr.Problem.from_dict({"subsystems": [PUMP | {"owned": 0}]})
    assert "owned" not in str(plain.to_dict()) and "error_factor" not in str(plain.to_dict())
    rows = [PUMP | {"part": "old", "owned": 2, "error_factor": 1}, PUMP | {"part": "new"}]
    problem = rr.Problem.from_dict({"subsystems": rows, "error_factor": 3})
    again = rr.Problem.from_dict(problem.to_dict()).vary(error_factor=5)
    assert [(part.owned, part.error_factor) for part in again.subsystems[0].parts] == [(2, 1), (0, 5)]


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        (PUMP | {"error_factor": 0.5}, "error_factor must be a number from 1"),
        (PUMP | {"owned": 1.5}, "owned must be a whole number"),
        (PUMP | {"owned": 1, "price_2": 20, "mtbf_2": 20000}, "owned cannot go with a free r"),
    ],
)
def test_owned_and_error_factor_are_refused_by_name(row, cause):
    with pytest.raises(rr.InputError, match=cause):
        rr.Problem.from_dict({"subsystems": [row]})


def test_no_more_can_be_had_than_are_owned_without_a_price():
    problem = one({"name": "pump", "mtbf": 9000, "owned": 2})
    assert problem.evaluate([2]).cost == 0
    with pytest.raises(rr.InputError, match="only 2 can be had"):
        problem.evaluate([3])
