"""Where r is free, under every law and beside every key: attempts to beat the designs and their bounds."""

import itertools
import random

import numpy as np
import pytest

import rrap_core as rr
from rrap_lab.exact.free_r.convexity import in_pieces
from rrap_lab.exact.free_r.instance import new_instance

LAWS = {
    "cold": {"strategy": "standby"},
    "each": {"strategy": "standby", "switch": 0.9},
    "once": {"strategy": "standby", "switch": 0.9, "switch_model": "once"},
    "warm each": {"strategy": "standby", "switch": 0.99, "dormant": 0.3},
    "warm once": {"strategy": "standby", "switch": 0.5, "dormant": 0.1, "switch_model": "once"},
    "choose": {"strategy": "choose", "switch": 0.97, "switch_model": "once"},
    "erlang": {"strategy": "standby", "erlang_stages": 3},
    "erlang each": {"strategy": "choose", "erlang_stages": 8, "switch": 0.8},
    "common cause": {"common_cause": 0.02},
    "common cause in standby": {"strategy": "standby", "common_cause": 0.1, "switch": 0.95},
    "active": {},
}


MIXED = {
    "each": {"strategy": "mixed", "switch": 0.9},
    "once": {"strategy": "mixed", "switch": 0.9, "switch_model": "once"},
    "warm": {"strategy": "mixed", "switch": 0.6, "dormant": 0.3},
    "warm once": {"strategy": "mixed", "switch": 0.99, "dormant": 0.1, "switch_model": "once"},
    "common cause": {"strategy": "mixed", "switch": 0.8, "common_cause": 0.02},
    "sure": {"strategy": "mixed"},
}


def random_problem(seed, size=None, n_max=4, laws=LAWS):
    """One law throughout or a mixture, with catalogues, parts that are free or optional, and named limits."""
    draw = random.Random(seed)
    names, usual = [f"s{j}" for j in range(size or draw.randint(1, 4))], list(laws)[seed % len(laws)]
    rows = []
    for name in names:
        law = laws[usual if draw.random() < 0.7 else draw.choice(list(laws))]
        whole = law | {"name": name, "n_max": n_max} | ({"n_min": 0} if draw.random() < 0.2 else {})
        whole["required"] = 1 if "erlang_stages" in law else draw.choice([1, 1, 2])
        if name == "s0" or draw.random() < 0.6:
            beta = draw.choice([0.3, 1, 1.5, 3])
            low, high = draw.choice([(0.5, 0.999999), (0.5, 0.999999), (0.02, 0.9), (0.7, 0.95)])
            parts = [{"alpha": draw.uniform(1, 9) * 2000**-beta, "beta": beta, "r_min": low, "r_max": high}]
        else:
            whole["mix"] = not law
            parts = [
                {"part": part, "price": draw.choice([0, 3, 8, 20]), "reliability": draw.uniform(0.5, 0.99)}
                for part in "AB"[: draw.randint(1, 2)]
            ]
        for part in parts:
            rows.append(whole | part | {key: draw.randint(1, 9) for key in ("weight", "power", "heat")})
    limits = {key: len(names) * draw.uniform(10, 20) for key in ("power", "heat")}
    content = {"subsystems": rows, "growth": "linear", "rate_factor": draw.choice([1, 1, 0.5, 3])}
    if len(names) > 1 and draw.random() < 0.6:
        others = {name: [other for other in names if other != name] for name in names}
        content["paths"] = [[name, *draw.sample(others[name], draw.randint(0, 1))] for name in names]
    most = {"max_weight": len(names) * draw.uniform(10, 25), "max_cost": len(names) * draw.uniform(30, 300)}
    return rr.Problem.from_dict(content | {"limits": limits}).vary(**most)


def rivals(problem, front, seed):
    """The cost and unreliability of feasible designs: every vector at many r, and many near the front's."""
    a, generator = problem.arrays, np.random.default_rng(seed)
    shape = 10_000, len(a.free)
    if np.prod(a.n_max - a.n_min + 1.0) < shape[0]:
        vectors = np.array(list(itertools.product(*map(range, a.n_min, a.n_max + 1))))
    else:
        vectors = generator.integers(a.n_min, a.n_max + 1, shape)
    n = [vectors, vectors, np.resize(vectors, shape)]
    r = [np.broadcast_to(end, vectors.shape) for end in (a.r_min, a.r_max)]
    r.append(np.exp(-np.exp(generator.uniform(*np.log(-np.log([a.r_max, a.r_min])), shape))))
    if front is not None:
        near = generator.integers(len(front), size=shape[0])
        rows = front.designs.rows[near] - a.first
        n.append(rows + generator.integers(-2, 3, shape) * (generator.random(shape) < 0.15))
        noise = generator.normal(size=shape) * 10 ** generator.uniform(-5, 0, (shape[0], 1))
        r.append(np.nan_to_num(front.r[near], nan=0.5) ** np.exp(noise))
    n, r = np.clip(np.vstack(n), a.n_min, a.n_max), np.clip(np.vstack(r), a.r_min, a.r_max)
    values, feasible = problem.arrays.measure(n, r)
    return values[feasible, 2], values[feasible, 1]


def check(problem, seed, algorithm="exact", points=8):
    """The front, once no rival has beaten its bounds, nor its designs by more than their gaps."""
    try:
        front = rr.solve(problem, algorithm, points=points)
    except rr.InfeasibleError:
        assert not len(rivals(problem, None, seed)[0])
        return None
    cost, unreliability = rivals(problem, front, seed)
    assert front.cost[0] <= cost.min() * (1 + 1e-9)
    assert unreliability.min() >= front.lower_bound[-1]
    for design in front:
        assert design.lower_bound <= unreliability[cost <= design.cost * (1 + 1e-13)].min(initial=1)
    return front


@pytest.mark.parametrize("seed", range(33))
def test_no_rival_beats_a_bound(seed):
    front = check(random_problem(seed), seed)
    assert front is None or front.gap <= 1e-6


@pytest.mark.parametrize("seed", range(12))
def test_nor_under_the_mixed_strategy(seed):
    front = check(random_problem(seed, n_max=5, laws=MIXED), seed, points=4)
    assert front is None or front.gap <= 1e-6


def test_nor_under_the_mixed_strategy_with_erlang_lives():
    law = {"strategy": "mixed", "switch": 0.8, "erlang_stages": 3, "n_max": 4}
    rows = [law | {"name": "a", "alpha": 1e-4}, law | {"name": "b", "alpha": 3e-5}]
    assert check(rr.Problem.from_dict({"subsystems": rows}, max_cost=40), 0, points=3).gap <= 1e-3


@pytest.mark.parametrize(
    ("name", "best"),
    [
        ("series", 0.9695792698),
        ("series_parallel", 0.9999951623),
        ("bridge", 0.9999844327),
        ("overspeed", 0.9999858329),
        ("coit", 0.9923378826),
    ],
)
def test_the_benchmarks_under_the_mixed_strategy_reach_the_best_known_and_are_proved(name, best):
    design = rr.best_design(rr.benchmark(name, strategy="mixed", switch=0.99, switch_model="once"))
    assert design.reliability >= best - 6e-11 and design.gap <= 1e-6


@pytest.mark.parametrize("seed", range(100, 111))
def test_a_search_cut_short_leaves_a_bound_that_holds(seed):
    check(random_problem(seed, size=5), seed, rr.Exact(seconds=0), points=4)


@pytest.mark.parametrize("seed", range(200, 211))
def test_hybrid_keeps_to_the_bounds_of_exact_and_exact_to_its(seed):
    problem = random_problem(seed, size=4)
    if (front := check(problem, seed, points=3)) is not None:
        for proved in front:
            found = rr.best_design(problem, proved.cost, "hybrid")
            assert found.feasible and found.unreliability >= proved.lower_bound
            assert (found.lower_bound or 0) <= proved.unreliability


@pytest.mark.parametrize("law", [{"switch_model": "once"}, {"erlang_stages": 20}])
def test_a_series_system_whose_losses_are_not_convex_is_still_proved(law):
    row = law | {"beta": 0.3, "r_min": 1e-4, "r_max": 0.99, "n_min": 12, "n_max": 12}
    rows = [row | {"name": "a", "alpha": 1.0}, row | {"name": "b", "alpha": 1.3}]
    problem = rr.Problem.from_dict({"subsystems": rows, "strategy": "standby", "switch": 0.7})
    assert in_pieces(new_instance(problem.arrays))
    assert check(problem, 0, points=20).gap <= 1e-6
    assert check(problem, 0, "hybrid", points=40).gap <= 0.2


@pytest.mark.parametrize(
    ("name", "best"),
    [
        ("series", 0.9695792698),
        ("series_parallel", 0.9999882761),
        ("bridge", 0.9999753774),
        ("overspeed", 0.9967915409),
    ],
)
def test_the_benchmarks_in_cold_standby_reach_what_a_multi_start_search_found(name, best):
    front = rr.solve(rr.benchmark(name, strategy="standby", switch=0.99, switch_model="once"), points=20)
    assert front.reliability[-1] == pytest.approx(best, abs=6e-11)
    assert len(front) == 20 and front.gap <= 1e-6


def pump_and_valves(**changes):
    """A light valve that is dear and draws power, a heavy one that is cheap, and a pump whose r is free."""
    rows = [
        {"name": "pump", "alpha": 1e-4, "weight": 1},
        {"name": "valve", "part": "light", "price": 9, "reliability": 0.9, "weight": 1, "power": 5},
        {"name": "valve", "part": "heavy", "price": 2, "reliability": 0.9, "weight": 5, "power": 1},
    ]
    return rr.Problem.from_dict({"subsystems": rows, "growth": "linear", "limits": {"power": 99}}).vary(
        **changes
    )


def test_limits_that_can_be_met_alone_but_not_together_are_named():
    with pytest.raises(
        rr.InfeasibleError, match="weight limit of 3 and the power limit of 2.*least weight is 6"
    ):
        rr.solve(pump_and_valves(max_weight=3, limits={"power": 2}))


def test_the_cheapest_design_need_not_have_each_subsystems_cheapest_option():
    rows = [{"name": "pump", "alpha": 1e-4}]
    for name, extra in ("a", 7), ("b", 3), ("c", 5):
        rows.append({"name": name, "part": "heavy", "price": 1, "reliability": 0.9, "weight": 2})
        rows.append({"name": name, "part": "light", "price": 1 + extra, "reliability": 0.9, "weight": 1})
    problem = rr.Problem.from_dict({"subsystems": rows, "growth": "linear"}).vary(max_weight=5)
    assert rr.cheapest_design(problem).parts[1:] == ({"heavy": 1}, {"light": 1}, {"heavy": 1})


def test_a_list_that_was_thinned_proves_nothing(monkeypatch):
    problem = pump_and_valves(max_cost=100)
    assert rr.best_design(problem).gap <= 1e-6
    joined = rr.Problem.arrays_of
    monkeypatch.setattr(rr.Problem, "arrays_of", lambda self, lists, *_: joined(self, lists, complete=False))
    problem = pump_and_valves(max_cost=100)
    assert rr.best_design(problem).lower_bound is None


@pytest.mark.parametrize("algorithm", ["exact", "hybrid"])
@pytest.mark.parametrize(("structure", "reliability"), [("parallel(old, new)", 0.8), ("series(old, new)", 0)])
def test_a_budget_of_nothing_buys_what_is_already_there(algorithm, structure, reliability):
    rows = [
        {"name": "old", "price": 0, "reliability": 0.8, "n_max": 1},
        {"name": "new", "alpha": 1e-4, "n_min": 0},
    ]
    problem = rr.Problem.from_dict({"subsystems": rows, "growth": "linear", "structure": structure})
    for design in rr.best_design(problem, 0, algorithm), rr.best_design(problem, 1, algorithm):
        assert (design.n, design.cost) == ((1, 0), 0) and design.reliability == pytest.approx(reliability)
    front = rr.solve(problem.vary(max_cost=100), algorithm, points=10)
    assert len(front) == 10 and front.cost[0] == 0


@pytest.mark.parametrize("seed", [44, 52, 92, 96, 120])
def test_no_row_of_a_front_keeps_an_option_that_a_cheaper_one_ties(seed):
    problem = random_problem(seed, n_max=12).vary(
        max_cost=None, max_weight=None, limits={"power": None, "heat": None}
    )
    front, a = rr.solve(problem, points=30), problem.arrays
    assert (front.unreliability[1:] < front.unreliability[:-1] * (1 - 1e-11)).all()
    for design, n in zip(front, front.designs.rows - a.first, strict=True):
        others = [[*n[:j], k, *n[j + 1 :]] for j in range(len(n)) for k in range(a.n_min[j], a.n_max[j] + 1)]
        r = np.where(a.free & np.isfinite(design.r), design.r, a.r_min)
        _, q, cost = problem.arrays.measure(np.array(others), np.tile(r, (len(others), 1)))[0].T[:3]
        assert (q[cost < design.cost * (1 - 1e-9)] > design.unreliability * (1 + 1e-12)).all()


def test_hybrid_finds_an_optimum_that_is_many_units_away():
    problem = random_problem(1051, size=7, n_max=8)
    assert (
        rr.best_design(problem, None, "hybrid").unreliability <= 1.01 * rr.best_design(problem).unreliability
    )
