from functools import partial

import numpy as np
import pytest
from lesson_code import defined_in

import rrap_core as rr
from rrap_core._plumbing.compiled import Kernel
from rrap_core.algorithms import heuristic, mosso_plus, plan, pool, repository
from rrap_core.algorithms.generator import new_generator, uniform
from rrap_core.model.algorithm import Effort
from rrap_core.registry import PAPER_ALGORITHMS, as_algorithm

BRIDGE, PLUS = rr.benchmark("bridge"), rr.MOSSOPlus()
REPAIRS = list(PLUS.parameters())


def system(*rows, **keys):
    """With the cap that the searches take by default, so that `exact` solves the same problem."""
    subsystems = [{"name": f"s{j}", "n_max": 10} | row for j, row in enumerate(rows)]
    return rr.Problem.from_dict({"subsystems": subsystems}, **keys)


@pytest.fixture(scope="module")
def plain():
    """The very code that a student reads in notebook 13."""
    return defined_in("13_mending_mosso", "plain-mosso-plus")["mosso_plus"]


@pytest.mark.parametrize(
    ("name", "population", "generations"),
    [("bridge", 20, 150), ("series_parallel", 10, 200), ("overspeed", 2, 300), ("large", 10, 60)],
)
def test_the_plain_twin_ends_with_the_same_designs(plain, name, population, generations):
    problem = rr.benchmark(name)
    members = plain(problem, population, generations, partial(uniform, new_generator(11)))
    compiled = PLUS.search(problem, Effort(population, generations), 11)
    assert np.array_equal([member.design.n for member in members], compiled.n)
    np.testing.assert_allclose([member.design.r for member in members], compiled.r, rtol=0, atol=1e-7)


@pytest.mark.parametrize("goal", ["front", "reliability"])
@pytest.mark.parametrize("name", ["bridge", "fyffe"])
def test_it_evaluates_as_many_candidates_as_the_others(name, goal, monkeypatch):
    problem, effort, calls = rr.benchmark(name), Effort(7, 30, goal=goal), []
    compiled = PLUS.search(problem, effort, 3)

    def counted(*arguments):
        calls.append(arguments)
        return pool.evaluate(*arguments)

    # The kernels run as plain Python, and `evaluate` is MOSSO+'s only way to a design's measures.
    for module in mosso_plus, plan:
        assert not vars(module).keys() & {"score", "draw_solution", "chance_of", "evaluate_designs"}
    for module in mosso_plus, plan, pool, repository:
        for key, value in vars(module).items():
            if isinstance(value, Kernel) and value is not uniform:
                monkeypatch.setattr(module, key, value.plain)
    monkeypatch.setattr(mosso_plus, "evaluate", counted)
    monkeypatch.setattr(mosso_plus, "SCOUT", np.dtype((np.record, mosso_plus.SCOUT)))
    monkeypatch.setattr(pool, "VARIABLE", np.dtype((np.record, pool.VARIABLE)))
    np.testing.assert_allclose(PLUS.search(problem, effort, 3).r, compiled.r)
    assert len(calls) == 7 * (30 + 1)


@pytest.mark.parametrize("name", ["series", "bridge", "pharmaceutical", "large"])
def test_it_reaches_the_true_front(name):
    truth, front = rr.solve(name, "exact", points=2), rr.solve(name, PLUS, seed=5)
    best = [rr.best_design(name, cost).unreliability for cost in front.cost[5::10]]
    assert len(front) == 100 and np.median(front.unreliability[5::10] / best) < 1.0005
    assert front.unreliability[-1] < 1.0005 * truth.unreliability[-1] and front.cost[0] < 1.01 * truth.cost[0]


@pytest.mark.parametrize(
    "problem",
    [
        BRIDGE,
        BRIDGE.vary(strategy="choose", switch=0.99),
        BRIDGE.vary(max_cost=None),
        rr.benchmark("fyffe"),
        system({"alpha": 1e-5}, max_cost=50),
        system(
            *[{"alpha": 1e-5, "beta": beta, "r_max": 0.9, "required": 2} for beta in (1, 1.4, 2)], max_cost=90
        ),
        system(
            {"alpha": 1e-5}, {"price": 3, "reliability": 0.8}, {"alpha": 4e-5}, growth="linear", max_cost=40
        ),
        system(*[{"alpha": a, "n_min": 0} for a in (1e-5, 9e-5)], structure="parallel(s0, s1)", max_cost=30),
        system(*[{"price": 1, "reliability": r, "power": 3} for r in (0.7, 0.9)], limits={"power": 16}),
    ],
    ids=[
        "bridge",
        "standby",
        "unlimited",
        "catalogue",
        "single",
        "k-out-of-n",
        "some-fixed",
        "optional",
        "named",
    ],
)
def test_either_goal_finds_the_optimum_of_any_kind_of_problem(problem):
    least = rr.best_design(problem).unreliability
    for found in rr.best_design(problem, algorithm=PLUS), rr.solve(problem, PLUS)[-1]:
        assert found.feasible and found.unreliability == pytest.approx(least, rel=1e-3, abs=0)


def test_it_finds_the_cheapest_design_for_a_demanding_target():
    found = rr.cheapest_design(BRIDGE, 0.999, PLUS)
    assert found.reliability >= 0.999
    assert found.cost == pytest.approx(rr.cheapest_design(BRIDGE, 0.999).cost, rel=1e-3)


@pytest.mark.parametrize("population", [1, 2, 9])
def test_history_and_pauses_do_not_change_a_run(population, monkeypatch):
    whole = rr.solve(BRIDGE, PLUS, population=population, generations=300)
    monkeypatch.setattr(heuristic, "BATCH", 1)
    front = rr.solve(BRIDGE, PLUS, population=population, generations=300, history=[100, 200, 300])
    assert np.array_equal(whole.r, front.r) and np.array_equal(front.history[300].r, front.r)
    assert len(front) == population
    least = [found.unreliability[-1] for found in front.history.values()]
    assert least == sorted(least, reverse=True)


@pytest.mark.parametrize("repair", REPAIRS)
def test_each_repair_can_be_turned_off(repair):
    without = as_algorithm(f"mosso+({repair}=false)")
    assert without == rr.MOSSOPlus(**{repair: False}) and without.name == f"MOSSO+({repair}=False)"
    ends = [algorithm.search(BRIDGE, Effort(20, 100), 1).r for algorithm in (PLUS, without)]
    assert len(ends[1]) <= 20 and not np.array_equal(*ends)


def test_it_is_not_among_the_papers():
    assert PLUS.name not in PAPER_ALGORITHMS and not isinstance(PLUS, rr.MOSSO)
    with pytest.raises(rr.InputError, match="unknown option"):
        as_algorithm("MOSSO+(capped_penalty=False)")


def in_series(size, keys):
    """Subsystems whose parts differ, with money for two or three units of each."""
    draw = np.random.default_rng(size)
    rows = [keys(float(draw.integers(1, 10)), draw.uniform(0.7, 0.95)) for _ in range(size)]
    return system(*rows, max_cost=14 * size)


@pytest.mark.parametrize("floor", [None, 0.1])
@pytest.mark.parametrize(
    ("size", "keys"),
    [
        (25, lambda price, r: {"price": price, "reliability": r, "n_min": 0}),
        (25, lambda price, _: {"alpha": price * 1e-6, "n_min": 0}),
        (60, lambda price, r: {"price": price, "reliability": r, "n_min": 0}),
    ],
    ids=["fixed", "free", "longer"],
)
def test_it_fills_a_long_series_whose_subsystems_may_be_empty(size, keys, floor):
    problem = in_series(size, keys).vary(min_reliability=floor)
    least = rr.best_design(problem).unreliability
    for found in rr.best_design(problem, algorithm=PLUS), rr.solve(problem, PLUS)[-1]:
        assert found.unreliability == pytest.approx(least, rel=0.01)


def test_it_gives_the_empty_design_if_no_other_is_affordable():
    problem = system(*[{"price": 5, "reliability": 0.9, "n_min": 0}] * 2, max_cost=4)
    assert rr.best_design(problem, algorithm=PLUS, generations=50).n == (0, 0)


def test_on_a_hundred_subsystems_one_goal_does_no_worse_than_the_front():
    problem = in_series(100, lambda price, r: {"price": price, "reliability": r})
    found = rr.best_design(problem, algorithm=PLUS)
    assert found.unreliability <= rr.solve(problem, PLUS)[-1].unreliability
    assert found.unreliability == pytest.approx(rr.best_design(problem).unreliability, rel=1e-3)
