"""An independent library's answers, on the cases that both can solve."""

import random

import pytest
from repyability import NonRepairableRBD
from surpyval import FixedEventProbability

import rrap_core as rr
from rrap_lab.design.bill import bill_of_materials

NETWORKS = [
    "source-a a-b b-c c-d d-sink",
    "source-a a-b a-c b-d c-d d-sink",
    "source-a source-c a-b c-d a-e c-e e-b e-d b-sink d-sink",
    "source-a source-b a-c b-c b-d c-sink d-sink",
]


@pytest.fixture(params=[(network, seed) for network in range(len(NETWORKS)) for seed in range(2)], ids=str)
def case(request):
    draw = random.Random(str(request.param))
    edges = [tuple(arrow.split("-")) for arrow in NETWORKS[request.param[0]].split()]
    names = sorted({name for edge in edges for name in edge} - {"source", "sink"})
    rows = [
        {"name": n, "price": draw.randint(2, 9), "reliability": draw.uniform(0.6, 0.95), "n_max": 3}
        for n in names
    ]
    models = {row["name"]: FixedEventProbability.from_params(1 - row["reliability"]) for row in rows}
    problem = rr.Problem.from_dict({"subsystems": rows, "edges": edges})
    return problem, NonRepairableRBD(edges, models), {row["name"]: row["price"] for row in rows}


def test_reliability_and_importance(case):
    problem, theirs, prices = case
    design = problem.evaluate([1] * len(prices))
    assert design.reliability == pytest.approx(theirs.sf(), rel=1e-12)
    importance = theirs.birnbaum_importance()
    assert bill_of_materials(design)["importance"].tolist() == pytest.approx([importance[n] for n in prices])


def test_best_and_cheapest_design(case):
    problem, theirs, prices = case
    budget = 1.8 * sum(prices.values())
    best = theirs.allocate_redundancy(prices, budget=budget, max_units=3)
    assert rr.best_design(problem, budget).reliability == pytest.approx(best.reliability, rel=1e-12)
    target = 0.99 * best.reliability
    cheapest = theirs.allocate_redundancy(prices, target=target, max_units=3)
    assert rr.cheapest_design(problem, target).cost == pytest.approx(cheapest.cost)
