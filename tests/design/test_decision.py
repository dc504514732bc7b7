import itertools

import numpy as np
import pytest

import rrap_core as rr
from rrap_lab.design.bill import bill_of_materials
from rrap_lab.design.decision import knee, relaxations, slack

ROWS = [
    {"name": "pump", "price": 10, "mtbf": 5000, "weight": 4, "n_max": 6},
    {"name": "valve", "price": 3, "reliability": 0.9, "weight": 1, "n_max": 6},
]
PLANT = rr.Problem("plant", ROWS, max_cost=45, max_weight=15, mission_time=1000)
DESIGNS = [PLANT.evaluate(n) for n in itertools.product(range(1, 7), repeat=2)]


def test_the_bill_adds_up_to_the_design():
    design = rr.benchmark("bridge").evaluate([3, 3, 2, 4, 1], [0.828, 0.857, 0.914, 0.648, 0.704])
    totals = bill_of_materials(design)[["cost", "volume", "weight"]].sum()
    assert totals.tolist() == pytest.approx([design.cost, design.volume, design.weight])
    pump = bill_of_materials(PLANT.evaluate([2, 1])).loc["pump"]
    assert pump[["units", "mtbf", "unit_price", "cost", "importance"]].tolist() == pytest.approx(
        [2, 5000, 10, 20, 0.9]
    )


def test_a_tiny_importance_keeps_its_digits():
    rows = [{"name": name, "price": 1, "reliability": 0.99} for name in "abcde"]
    problem = rr.Problem("p", rows, structure="series(parallel(a, b), c, d, e)")
    importance = bill_of_materials(problem.evaluate([1, 10, 1, 1, 1]))["importance"]
    assert importance["a"] == pytest.approx(1e-20 * 0.99**3, rel=1e-12, abs=0)


def test_slack_is_against_the_tighter_of_limit_and_question():
    design = PLANT.evaluate([2, 2])
    assert slack(design, budget=100)["slack"].to_dict() == {"cost": 19, "weight": 5}
    expected = {"cost": 4, "weight": 5, "reliability": design.reliability - 0.9}
    assert slack(design, budget=30, target=0.9)["slack"].to_dict() == expected
    assert slack(PLANT.vary(max_cost=None, max_weight=None).evaluate([1, 1])).empty


def test_relaxing_under_a_budget_matches_enumeration():
    gains = relaxations(rr.best_design(PLANT, 43), budget=43)
    for limit, (cost, weight) in {"cost": (47.3, 15), "weight": (43, 16.5)}.items():
        best = min(d.unreliability for d in DESIGNS if d.cost <= cost and d.weight <= weight)
        assert gains.loc[limit, "unreliability"] == pytest.approx(best)
    assert gains.loc["weight", "failures_avoided"] > 0 == gains.loc["cost", "failures_avoided"]


def test_more_budget_goes_past_the_cost_limit():
    gains = relaxations(rr.best_design("series"))
    assert gains.loc["cost", "cost"] == pytest.approx(192.5)


def test_relaxing_a_target_saves_money():
    gains = relaxations(rr.cheapest_design(PLANT, 0.967), target=0.967)
    before, after = (
        min(d.cost for d in DESIGNS if d.feasible and d.reliability >= r) for r in (0.967, 0.9637)
    )
    assert gains.loc["reliability", "cost_saved"] == before - after > 0


def test_the_knee_is_where_the_front_bends():
    rows = [
        {"name": "cheap", "price": 1, "reliability": 0.7},
        {"name": "dear", "price": 50, "reliability": 0.9},
    ]
    problem = rr.Problem("p", rows)
    n = np.array([[1, 1], [2, 1], [4, 1], [4, 2]])
    r = np.tile([0.7, 0.9], (4, 1))
    assert knee(rr.Front(problem, n, r, "given")).n == (4, 1)
    assert knee(rr.Front(problem, n[:1], r[:1], "given")).n == (1, 1)
