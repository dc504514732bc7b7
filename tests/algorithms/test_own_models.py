"""The searches on a user's own functions, and under the mixed strategy."""

import math
from functools import partial

import numpy as np
import pytest

import rrap_core as rr
from rrap_core.model.algorithm import Effort
from rrap_core.registry import as_algorithm

BRIDGE = rr.benchmark("bridge")
SEARCHES = ["MOSSO-001", "MOSSO-100", "NSGA-II", "NSGA-II-table5", "MOPSO", "SSO", "MOSSO+"]
COSTS = {
    "tangent": lambda n, r, k: k * n * math.tan(math.pi * r / 2),
    "linear from nothing": lambda n, r, k: 30 * k * n * (r - 0.5),
    "tiers": lambda n, r, k: k * n * (1 + 3 * (r > 0.7) + 6 * (r > 0.9)),
    "flat, then rising": lambda n, r, k: k * n * (2 + 200 * max(r - 0.8, 0) ** 2),
    "flat": lambda n, r, k: 8 * k * n,
}
BUDGET = 45


def papers_cost(n, r, alpha):
    return alpha * (-1000 / math.log(r)) ** 1.5 * (n + math.exp(n / 4))


def all_fail(n, r):
    return (1 - r) ** n


def restated(problem, cost=papers_cost):
    content = problem.to_dict()
    for row in content["subsystems"]:
        row.pop("beta", None)
        row.update(cost=partial(cost, alpha=row.pop("alpha")), unreliability=all_fail, n_max=10)
        row.update(r_min=0.5, r_max=1 - 1e-6)
    return rr.Problem.from_dict(content)


@pytest.mark.parametrize("name", SEARCHES)
def test_the_papers_laws_as_functions_give_the_same_run(name):
    algorithm = as_algorithm(name)
    effort = Effort(20, 30)
    usual = algorithm.search(BRIDGE, effort, 5)
    own = algorithm.search(restated(BRIDGE), effort, 5)
    assert len(own.n) and np.array_equal(own.n, usual.n)
    np.testing.assert_allclose(own.r, usual.r, rtol=1e-6)


@pytest.mark.parametrize("name", SEARCHES)
def test_a_search_sees_the_mixed_strategy(name):
    row = {"name": "pump", "alpha": 1e-5, "n_max": 4, "r_max": 0.8}
    problem = rr.Problem.from_dict({"subsystems": [row]}, strategy="mixed", switch=0.9, max_cost=1000)
    others = [problem.vary(strategy=other).evaluate([4], [0.8]) for other in ("active", "standby")]
    best_of_others = max(design.reliability for design in others)
    found = rr.best_design(problem, algorithm=name, population=20, generations=200)
    assert found.reliability > best_of_others and 1 < found.running[0] < 4


@pytest.mark.parametrize("law", COSTS)
def test_mosso_plus_reaches_the_best_of_a_grid_under_any_cost(law):
    costs = [partial(COSTS[law], k=k) for k in (1, 1.7)]
    bounds = {"r_min": 0.5, "r_max": 0.99, "n_max": 3}
    rows = [{"name": f"s{j}", "cost": cost} | bounds for j, cost in enumerate(costs)]
    problem = rr.Problem.from_dict({"subsystems": rows}, max_cost=BUDGET)
    grid = [(n, r) for n in (1, 2, 3) for r in np.linspace(0.5, 0.99, 197).round(4)]
    works = np.array([1 - all_fail(n, r) for n, r in grid])
    affordable = np.add.outer(*([cost(n, r) for n, r in grid] for cost in costs)) <= BUDGET
    least = 1 - np.outer(works, works)[affordable].max()

    size = {"population": 20, "generations": 200}
    for found in rr.best_design(problem, algorithm="MOSSO+", **size), rr.solve(problem, "MOSSO+", **size)[-1]:
        assert found.feasible and found.unreliability <= least * (1 + 1e-4)


def test_mosso_plus_inverts_a_smooth_cost_in_a_few_calls():
    calls = []

    def counted(n, r, alpha):
        calls.append(r)
        return alpha * 1e5 * n * math.tan(math.pi * r / 2)

    problem = restated(BRIDGE, counted)
    problem.evaluate([1] * 5, [0.9] * 5)
    calls.clear()
    rr.MOSSOPlus().search(problem, Effort(20, 49), 1)
    assert 1000 < len(calls) < 1000 * 5 * 4


@pytest.mark.parametrize("error", [KeyboardInterrupt, ZeroDivisionError])
def test_an_error_inside_the_inversion_is_not_lost(error):
    failing = []

    def cost(n, r, alpha):
        if failing and len(failing) > 200:
            raise error
        if failing:
            failing.append(r)
        return papers_cost(n, r, alpha)

    problem = restated(BRIDGE, cost)
    problem.evaluate([1] * 5, [0.9] * 5)
    failing.append(0)
    with pytest.raises(KeyboardInterrupt if error is KeyboardInterrupt else rr.InputError):
        rr.MOSSOPlus().search(problem, Effort(10, 100), 1)
