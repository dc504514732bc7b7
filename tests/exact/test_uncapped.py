"""A cap that the user never set never decides."""

import itertools
import math
import random
from pathlib import Path

import numpy as np
import pytest

import rrap_core as rr
from rrap_core.model.algorithm import Effort
from rrap_core.model.laws import active
from rrap_lab.exact.proved import proved_optimum
from rrap_lab.exact.refusals import ProvedInfeasibleError

INPUTS = Path(__file__).parent / "inputs"
GENEROUS = 36
STRUCTURES = {
    "series(a, b)": lambda a, b: a + b - a * b,
    "parallel(a, b)": lambda a, b: a * b,
    "series(a, b, c)": lambda a, b, c: a + (1 - a) * (b + c - b * c),
    "series(a, parallel(b, c))": lambda a, b, c: a + (1 - a) * b * c,
    "k_of_n(2, a, b, c)": lambda a, b, c: a * b + a * c + b * c - 2 * a * b * c,
}
LAMP = {"name": "lamp", "price": 1, "reliability": 0.3}
GOOD = {"name": "lamp", "part": "good", "price": 100, "reliability": 0.995}


def system(*rows, **keys):
    return rr.Problem.from_dict({"subsystems": list(rows)}, **keys)


def poor_parts(seed):
    """Cheap, poor parts beside dear, good ones, so that many of the best designs pass ten units."""
    draw = random.Random(seed)
    structure = list(STRUCTURES)[seed % len(STRUCTURES)]
    names = "abc" if ", c)" in structure else "ab"
    rows = []
    for name in names:
        whole = {"name": name, "required": draw.choice([1, 1, 3]), "mix": name == "a" and len(names) == 2}
        poor = {"price": draw.randint(1, 3), "reliability": draw.uniform(0.15, 0.5)}
        good = {"price": draw.randint(10, 60), "reliability": draw.uniform(0.7, 0.95)}
        for label, part in [("poor", poor), ("good", good)][: draw.randint(1, 2)]:
            rows.append(whole | part | {"part": label, "weight": draw.randint(1, 4)})
    limits = {"weight": draw.choice([None, None, 90])}
    return {"subsystems": rows, "structure": structure, "limits": limits}


def every_design(content):
    """The unreliability and the cost of each design with a GENEROUS cap, by no code of the package's."""
    tables = []
    for _, parts in itertools.groupby(content["subsystems"], lambda row: row["name"]):
        parts = list(parts)
        options = []
        for counts in itertools.product(range(GENEROUS + 1), repeat=len(parts)):
            is_allowed = parts[0]["mix"] or np.count_nonzero(counts) == 1
            if is_allowed and parts[0]["required"] <= sum(counts) <= GENEROUS:
                working = np.ones(1)
                for part, n in zip(parts, counts, strict=True):
                    r = part["reliability"]
                    alone = [math.comb(n, k) * r**k * (1 - r) ** (n - k) for k in range(min(n + 1, 3))]
                    working = np.convolve(working, alone)
                use = np.array(counts) @ [[part["price"], part["weight"]] for part in parts]
                options.append([working[: parts[0]["required"]].sum(), *use])
        tables.append(np.array(options))
    fails, cost, weight = (np.ix_(*(table[:, column] for table in tables)) for column in range(3))
    fits = sum(weight) <= (content["limits"]["weight"] or math.inf)
    return STRUCTURES[content["structure"]](*fails)[fits], sum(cost)[fits]


@pytest.mark.parametrize("seed", range(20))
def test_answers_equal_a_brute_force_under_a_generous_cap(seed):
    content = poor_parts(seed)
    problem = rr.Problem.from_dict(content)
    unreliability, cost = every_design(content)

    def check(design, budget):
        least = unreliability[cost <= budget].min()
        assert design.problem is problem and design.gap <= 1e-6 and design.lower_bound <= least
        assert design.unreliability <= least * (1 + 1e-9)
        assert design.unreliability >= least * (1 - 1e-9) or max(design.n) > GENEROUS
        assert problem.evaluate(parts=design.parts) == design

    for budget in cost.min() + 25, cost.min() + 90:
        best = rr.best_design(problem, budget)
        check(best, budget)
        allowed = 1.01 * unreliability[cost <= budget].min()
        cheapest = rr.cheapest_design(problem, 1 - allowed)
        check(cheapest, cheapest.cost)
        assert cheapest.cost <= cost[unreliability <= allowed].min()
    for points in 5, "all":
        front = rr.solve(problem, points=points)
        assert front.cost[-1] <= rr.solve(problem.vary(n_max=10), points=1).cost[0]
        for row in np.linspace(0, len(front) - 1, 5).astype(int):
            check(front[row], front.cost[row])


def test_those_problems_need_more_than_ten_units():
    problems = [rr.Problem.from_dict(poor_parts(seed)) for seed in range(20)]
    assert sum(max(rr.best_design(p, rr.cheapest_design(p).cost + 90).n) > 10 for p in problems) > 12


LAWS = [
    {},
    {"strategy": "standby", "switch": 0.999, "dormant": 0.5},
    {"strategy": "choose", "switch": 0.9, "switch_model": "once"},
    {"strategy": "standby", "erlang_stages": 2, "switch": 0.999},
    {"common_cause": 0.001, "required": 2},
]


@pytest.mark.parametrize("law", [*LAWS, {"strategy": "mixed", "switch": 0.9}])
def test_no_number_of_units_saves_more_than_the_chance_that_the_first_run_out(law):
    problem = system(LAMP | law, n_max=30)
    fails = problem.arrays.fails
    required = law.get("required", 1)
    for row, n in enumerate(problem.arrays.units):
        same_way = problem.arrays.standby == problem.arrays.standby[row]
        assert fails[row] - fails[same_way].min() <= active(0.3, 0.7, n, required)[0] * (1 + 1e-9)


@pytest.mark.parametrize("structure", ["series(a, b, c)", "k_of_n(2, a, b, c)"])
@pytest.mark.parametrize("law", LAWS)
def test_a_free_r_gives_what_a_generous_cap_does(law, structure):
    quotes = {"price": 1, "reliability": 0.15, "price_2": 40, "reliability_2": 0.6}
    rows = [quotes | {"name": "a"}, quotes | {"name": "b", "price": 2}, LAMP | {"name": "c"}]
    problem = system(*(row | law for row in rows), structure=structure)
    generous = problem.vary(n_max=120)
    best = rr.best_design(problem, 110)
    assert best.unreliability == pytest.approx(rr.best_design(generous, 110).unreliability, rel=1e-6)
    assert best.gap <= 1e-6 and (max(best.n) > 10 or "erlang_stages" in law)
    cheapest = rr.cheapest_design(problem, best.reliability)
    assert cheapest.gap <= 1e-6 and cheapest.cost == pytest.approx(best.cost, rel=1e-4)
    for design in rr.solve(problem.vary(max_cost=110), points=3):
        assert design.unreliability <= rr.best_design(generous, design.cost).unreliability * (1 + 1e-6)


@pytest.mark.parametrize(("name", "units", "cost"), [("cheap_lamps", 13, 13), ("nine_cells", 16, 160)])
def test_lists_that_need_more_than_ten(name, units, cost):
    design = rr.cheapest_design(rr.load_problem(INPUTS / f"{name}.csv", mission_time="1y"), 0.99)
    assert (design.n, design.cost) == ((units,), cost) and design.gap <= 1e-6


def test_a_long_catalogue_is_proved():
    problem = rr.load_problem(INPUTS / "long_catalogue.csv", mission_time=3000, mix=True)
    design = rr.cheapest_design(problem, 0.999)
    assert design.cost <= 60_652.12 and design.gap <= 1e-6


def test_a_large_budget_is_spent_until_nothing_more_can_be_told():
    assert rr.best_design(system(LAMP), 400).n == (400,)
    assert 0 < rr.best_design(system(LAMP | {"reliability": 0.99}), 1e9).unreliability < 1e-279


@pytest.mark.parametrize("algorithm", ["auto", "hybrid", "MOSSO-001"])
def test_with_nothing_to_bound_a_subsystem_there_is_no_most_reliable_design(algorithm):
    fan = {"name": "fan", "price": 1, "reliability": 0.9, "weight": 1}
    problem = system(fan, LAMP, max_weight=3)
    with pytest.raises(rr.InputError, match="nothing limits the units of 'lamp'; give a budget, or an n_max"):
        rr.best_design(problem, None, algorithm)
    assert proved_optimum(problem) is None
    assert rr.best_design(problem, 8, algorithm, generations=20).n == (2, 6)
    assert rr.best_design(problem.vary(n_max=4), None, algorithm, generations=20).n == (3, 4)


def test_a_limit_or_the_stock_is_bound_enough():
    assert rr.best_design(system(LAMP | {"weight": 2}, max_weight=51)).n == (25,)
    assert rr.best_design(system({"name": "lamp", "owned": 14, "reliability": 0.3})).n == (14,)


def test_a_front_starts_past_ten_units_if_the_limits_call_for_it():
    front = rr.solve(system(LAMP, min_reliability=0.99))
    assert front.n[:, 0].tolist() == list(range(13, 27))


def test_a_front_ends_at_the_reliability_of_ten_units_or_at_fifteen_nines():
    assert rr.solve(system(LAMP), points="all").n[-1] == 10
    assert rr.solve(system(LAMP | {"reliability": 0.99}), points="all").n[-1] == 8
    ten_good = system(LAMP | {"part": "poor"}, GOOD | {"reliability": 0.6})
    assert rr.solve(ten_good, points="all")[-1].parts == ({"poor": 26},)


def test_the_searches_and_an_experiment_keep_ten():
    problem = system(LAMP, max_cost=30)
    assert rr.best_design(problem, algorithm="SSO", generations=10).n == (10,)
    assert rr.Exact().search(problem, Effort(goal="reliability"), 0).n.tolist() == [[10]]


DIM = LAMP | {"reliability": 0.005, "price": 0.01}  # 919 of them reach 0.99


@pytest.mark.parametrize(
    ("rows", "question", "argument"),
    [
        ([DIM], rr.cheapest_design, 0.99),
        ([DIM | {"part": "dim"}, GOOD], rr.cheapest_design, 0.99),
        ([LAMP], rr.best_design, 501),
    ],
)
def test_an_answer_past_500_units_is_refused(rows, question, argument):
    with pytest.raises(rr.InfeasibleError, match="more than 500 units of 'lamp'.*give an n_max") as caught:
        question(system(*rows), argument)
    assert not isinstance(caught.value, ProvedInfeasibleError)


def test_an_answer_within_500_units_is_not():
    assert rr.cheapest_design(system(LAMP | {"reliability": 0.02}), 0.99).n == (228,)
    assert rr.best_design(system(LAMP), 500).n == (500,)
    assert rr.cheapest_design(system(DIM | {"part": "dim"}, GOOD, n_max=500), 0.99).cost == 100
    pump = {"name": "pump", "price": 1e4, "reliability": 0.999}
    design = rr.cheapest_design(system(DIM | {"part": "dim", "price": 5}, GOOD, pump), 0.99)
    assert design.cost == 10_100 and design.gap <= 1e-6


def test_a_front_ends_before_it_would_need_more_than_500_units():
    front = rr.solve(system(DIM | {"part": "dim"}, GOOD), points="all")
    assert front.n[:, 0].tolist() == list(range(1, 501)) and front.gap <= 1e-6


@pytest.mark.parametrize(
    ("rows", "keys", "message"),
    [
        (
            [LAMP],
            {"max_cost": 12},
            "cannot be met: .* is 0.986158. It takes a cost of 13, past the cost limit",
        ),
        ([LAMP], {"n_max": 10}, r"cannot be met at any cost: .* is 0.971752 \(look to n_max"),
        ([LAMP], {"common_cause": 0.1}, r"at any cost: .* is 0.88656 \(look to common_cause\)$"),
        ([{"name": "lamp", "owned": 2, "reliability": 0.3}], {}, "at any cost: .*the owned parts"),
    ],
)
def test_a_refusal_holds_for_any_number_of_units(rows, keys, message):
    with pytest.raises(ProvedInfeasibleError, match=message):
        rr.cheapest_design(system(*rows, **keys), 0.99)
