"""Problems with functions of the user's own: the known optima, and attempts to beat the bounds."""

import csv
import itertools
import math
import random
from functools import partial
from pathlib import Path

import numpy as np
import pytest
from scipy.optimize import minimize

import rrap_core as rr
from rrap_lab.exact.proved import assumption
from rrap_lab.exact.refusals import ProvedInfeasibleError

INPUTS = Path(__file__).parent / "inputs"
OPTIMA = {
    "series": 0.931682387907,
    "series_parallel": 0.999976649066,
    "bridge": 0.999889637550,
    "overspeed": 0.999954674677,
}


def papers_cost(n, r, alpha):
    return alpha * (-1000 / math.log(r)) ** 1.5 * (n + math.exp(n / 4))


def restated(name):
    """One of the paper's benchmarks, with a function for each of its laws."""
    content = rr.benchmark(name).to_dict()
    content["subsystems"] = [
        {
            "name": s.name,
            "n_max": 10,
            "r_min": s.r_min,
            "r_max": s.r_max,
            "unreliability": lambda n, r: (1 - r) ** n,
            "cost": partial(papers_cost, alpha=s.alpha),
            "volume": lambda n, v=s.volume: v * n * n,
            "weight": lambda n, w=s.weight: w * n * math.exp(n / 4),
        }
        for s in rr.benchmark(name).subsystems
    ]
    return rr.Problem.from_dict(content)


@pytest.mark.parametrize("name", OPTIMA)
def test_the_papers_four_reach_their_optima(name):
    problem = restated(name)
    best = rr.best_design(problem)
    assert best.feasible and best.unreliability == pytest.approx(1 - OPTIMA[name], rel=1e-6)
    if name in ("series", "overspeed"):
        assert best.reliability == pytest.approx(OPTIMA[name], abs=6e-13)
        assert best.algorithm == "exact" and best.gap <= 1e-4 and best.lower_bound <= 1 - OPTIMA[name]
    else:
        assert best.algorithm == "hybrid" and best.lower_bound is None
    target = 1 - 3 * best.unreliability
    cheapest = rr.cheapest_design(problem, target)
    assert cheapest.reliability >= target
    assert cheapest.cost == pytest.approx(rr.cheapest_design(name, target).cost, rel=1e-6)


@pytest.mark.parametrize(("name", "within"), [("series", 1e-5), ("bridge", 1e-5)])
def test_their_fronts_are_the_true_ones(name, within):
    front = rr.solve(restated(name), points=4)
    assert len(front) == 4 and front.cost[0] == pytest.approx(rr.cheapest_design(name).cost, rel=1e-6)
    for design in front:
        least = rr.best_design(name, design.cost).unreliability
        assert (design.lower_bound or 0) <= least and design.unreliability <= least * (1 + within)


@pytest.mark.parametrize("budget", [30, 100, 400])
def test_many_units_and_tiny_losses_keep_the_proof(budget):
    rows = [{"name": f"s{j}", "alpha": 1e-5 * (j + 1), "n_max": 30} for j in range(4)]
    ours = rr.Problem.from_dict({"subsystems": rows}, growth="linear")
    theirs = ours.vary(subsystems=[row | {"unreliability": lambda n, r: (1 - r) ** n} for row in rows])
    design = rr.best_design(theirs, budget)
    least = rr.best_design(ours, budget).unreliability
    assert design.gap <= 1e-4 and design.lower_bound <= least
    assert design.unreliability == pytest.approx(least, rel=1e-6, abs=0)


def test_twenty_subsystems_are_proved():
    design = rr.best_design(restated("large"))
    assert design.reliability == pytest.approx(0.8916906889, abs=1e-7) and design.gap <= 1e-4


def test_the_36_subsystems_are_proved():
    growths = {
        "alpha": lambda n: n * n,
        "beta": lambda n: math.exp(n / 2),
        "gamma": float,
        "delta": math.sqrt,
    }
    resources = dict(zip(("volume", "weight", "power", "heat"), growths, strict=True))
    with (INPUTS / "thirty_six_parts.csv").open() as file:
        rows = [
            {"name": f"s{row['subsystem']}", "price": 1, "reliability": 1 - float(row["unreliability"])}
            | {name: lambda n, k=float(row[key]), f=growths[key]: k * f(n) for name, key in resources.items()}
            for row in csv.DictReader(file)
        ]
    limits = dict(zip(resources, (391, 257, 738, 1454), strict=True))
    design = rr.best_design(rr.Problem.from_dict({"subsystems": rows, "limits": limits, "n_max": 10}))
    assert design.reliability == pytest.approx(0.5199759654, abs=1e-10) and design.gap <= 1e-6
    assert [j + 1 for j, n in enumerate(design.n) if n > 1] == [5, 10, 15, 21, 33]
    assert assumption(design.problem) is None


def test_the_cheapest_bridge():
    row = {"r_min": 0.001, "r_max": 0.9999, "n_max": 1, "cost": lambda n, r: math.exp(0.0003 / (1 - r))}
    paths = [list(path) for path in ("ad", "be", "bcd", "ace")]
    problem = rr.Problem.from_dict({"subsystems": [row | {"name": name} for name in "abcde"], "paths": paths})
    design = rr.cheapest_design(problem, 0.99)
    assert design.reliability >= 0.99 and design.cost <= 5.0199185
    assert design.r == pytest.approx([0.934896, 0.934896, 0.792041, 0.934896, 0.934896], abs=1e-4)


# None is convex, and none is monotone in n. Some jump, and some are flat in places.
ODD_FAILURES = [
    lambda n, r: min((1 - r) ** n + 0.004 * n * (n % 2), 1),
    lambda n, r: 0.01 + 0.5 / (1 + math.exp(25 * (r - 0.95 + 0.1 * n))),
    lambda n, r: (1 - math.floor(8 * r) / 8) ** (1 + n % 3),
    lambda n, r: max(1 - r + 0.02 * math.sin(40 * r), 0.02) ** math.sqrt(n),
    lambda n, r: max((1 - r) ** n, 0.03 / n),
]
ODD_COSTS = [
    lambda n, r: n * math.tan(math.pi * r / 2),
    lambda n, r: (5 if n == 2 else n) * (1 + 6 * math.sqrt(max(r - 0.3, 0))),
    lambda n, r: n * math.floor(8 * r),
    lambda n, r: n + 9 * (r > 0.8) + 3 * r,
    lambda n, r: n * (8 * r + 0.25 * math.sin(30 * r)),
]


def odd_problem(seed, size=3, structure=None):
    draw = random.Random(seed)
    rows = []
    for name in "abc"[:size]:
        row = {
            "name": name,
            "n_max": 3,
            "weight": partial(lambda n, k: 1 + (n * k) % 4, k=draw.randint(1, 3)),
        }
        row |= {"unreliability": draw.choice(ODD_FAILURES), "cost": draw.choice(ODD_COSTS)}
        is_fixed = name != "a" and draw.random() < 0.25
        rows.append(row | ({"reliability": 0.85} if is_fixed else {"r_min": 0.3, "r_max": 0.97}))
    limits = {"cost": size * draw.uniform(7, 14), "weight": size * draw.uniform(2.4, 4)}
    return {"subsystems": rows, "limits": limits, "structure": structure}


def on_a_grid(content, steps):
    """The cost and the chances of every design whose r lie on a grid, by the functions alone."""
    tables = []
    for row in content["subsystems"]:
        grid = (
            [row["reliability"]] if "reliability" in row else np.linspace(row["r_min"], row["r_max"], steps)
        )
        options = itertools.product(range(1, row["n_max"] + 1), grid)
        tables.append(
            np.array([[row["unreliability"](*o), row["cost"](*o), row["weight"](o[0])] for o in options])
        )
    fails, cost, weight = (np.ix_(*(table[:, column] for table in tables)) for column in range(3))
    if content["structure"]:
        unreliability = fails[0] + (1 - fails[0]) * fails[1] * fails[2]
    else:
        unreliability = 1 - math.prod(1 - chance for chance in fails)
    fits = (sum(weight) <= content["limits"]["weight"]) & (sum(cost) <= content["limits"]["cost"])
    return sum(cost)[fits], unreliability[fits]


@pytest.mark.parametrize("seed", range(16))
def test_no_design_on_a_fine_grid_beats_a_bound_under_odd_laws(seed):
    content = odd_problem(seed, size=2 + seed % 2)
    problem = rr.Problem.from_dict(content)
    cost, unreliability = on_a_grid(content, 32 if seed % 2 else 300)
    best = rr.best_design(problem)
    assert best.feasible and best.lower_bound <= unreliability.min()
    allowed = np.quantile(unreliability, 0.05) * (1 + 1e-9)
    cheapest = rr.cheapest_design(problem, 1 - allowed)
    assert cheapest.cost <= cost[unreliability <= allowed].min() * (1 + 1e-4)
    for design in best, cheapest, *rr.solve(problem, points=2):
        assert design.gap <= (1e-4 if design is best or design is cheapest else 1e-3)
        assert design.lower_bound <= unreliability[cost <= design.cost].min(initial=1)
    for algorithm in rr.Exact(nodes=1), rr.Exact(seconds=0), "hybrid":
        assert rr.best_design(problem, None, algorithm).lower_bound <= best.unreliability


@pytest.mark.parametrize("seed", range(0, 8, 2))
def test_nor_does_a_search_from_many_starts(seed):
    content = odd_problem(seed, size=2)
    content["subsystems"][1].pop("reliability", None)
    rows = content["subsystems"] = [row | {"r_min": 0.3, "r_max": 0.97} for row in content["subsystems"]]
    design = rr.best_design(rr.Problem.from_dict(content))

    def penalised(r, n):
        cost = sum(row["cost"](*option) for row, *option in zip(rows, n, r, strict=True))
        works = math.prod(1 - row["unreliability"](*option) for row, *option in zip(rows, n, r, strict=True))
        return 1 - works if cost <= content["limits"]["cost"] else 1 + cost

    starts = np.random.default_rng(seed).uniform(0.3, 0.97, (3, 2))
    lowest = min(
        minimize(penalised, start, (n,), "Nelder-Mead", bounds=[(0.3, 0.97)] * 2).fun
        for n in itertools.product((1, 2, 3), repeat=2)
        if sum(row["weight"](units) for row, units in zip(rows, n, strict=True))
        <= content["limits"]["weight"]
        for start in starts
    )
    assert design.lower_bound <= lowest < 1.5 * design.unreliability


@pytest.mark.parametrize("seed", range(4))
def test_a_network_under_odd_laws_gets_a_good_design_and_no_bound(seed):
    content = odd_problem(seed, structure="series(a, parallel(b, c))")
    design = rr.best_design(rr.Problem.from_dict(content), algorithm="exact")
    assert design.feasible and design.lower_bound is None
    assert design.unreliability <= 1.02 * on_a_grid(content, 20)[1].min()


@pytest.mark.parametrize("structure", [None, "series(a, parallel(b, c))"])
@pytest.mark.parametrize("seed", range(4))
def test_with_r_fixed_nothing_is_assumed_of_n(seed, structure):
    content = odd_problem(seed, structure=structure)
    for row in content["subsystems"]:
        row |= {"reliability": 0.7, "r_min": None, "r_max": None}
    cost, unreliability = on_a_grid(content, 1)
    for design in rr.solve(rr.Problem.from_dict(content), points="all"):
        assert design.unreliability == pytest.approx(unreliability[cost <= design.cost * (1 + 1e-12)].min())
        assert design.gap <= 1e-6
    assert design.unreliability == pytest.approx(unreliability.min())


@pytest.mark.parametrize("structure", ["series(a, b)", "parallel(a, b)"])
def test_functions_beside_one_of_our_own_free_curves_keep_its_proof(structure):
    """b is cheapest, and best, with three units."""
    ours = {"name": "a", "price": 1, "reliability": 0.6, "price_2": 9, "reliability_2": 0.9}
    theirs = {"name": "b", "reliability": 0.8, "cost": lambda n, r: [7, 9, 2, 5][n - 1]}
    theirs["unreliability"] = lambda n, r: [0.2, 0.1, 0.01, 0.3][n - 1]
    problem = rr.Problem.from_dict({"subsystems": [ours, theirs], "structure": structure, "n_max": 4})
    front = rr.solve(problem, points=4)
    assert (front.cost[0], front.cost[-1]) == pytest.approx((3, 38)) and front.gap <= 1e-6
    assert (front.n[:, 1] == 3).all()


PUMP = {"name": "pump", "r_min": 0.5, "r_max": 0.99, "n_max": 2, "cost": lambda n, r: 10 * n * r}


def test_money_that_buys_nothing_is_not_spent():
    level = PUMP | {"unreliability": lambda n, r: 0.1 + 1e-13 * (1 - r), "n_max": 1}
    assert rr.best_design(rr.Problem.from_dict({"subsystems": [level]}), 8).cost == 5


def test_the_ends_of_the_range_are_reached_exactly():
    problem = rr.Problem.from_dict({"subsystems": [PUMP]})
    assert (rr.best_design(problem).r, rr.cheapest_design(problem).r) == ((0.99,), (0.5,))
    assert rr.cheapest_design(problem, 0.99).cost == pytest.approx(9.9)
    assert "never rises" in assumption(problem)


@pytest.mark.parametrize("structure", ["series(pump, fan)", "parallel(pump, fan)"])
def test_a_refusal_names_what_is_in_the_way(structure):
    rows = [PUMP | {"weight": 2}, PUMP | {"name": "fan"}]
    problem = rr.Problem.from_dict({"subsystems": rows, "structure": structure})
    with pytest.raises(ProvedInfeasibleError, match="budget of 9 cannot be met: the least cost .* is 10$"):
        rr.best_design(problem, 9)
    with pytest.raises(ProvedInfeasibleError, match="least weight of any design is 2$"):
        rr.best_design(problem.vary(max_weight=1))
    with pytest.raises(rr.InfeasibleError, match="at any cost"):
        rr.cheapest_design(problem, 1 - 1e-9)


def test_a_curve_that_runs_the_wrong_way_only_near_the_optimum_is_refused():
    def dipping(n, r):
        return 10 * n * r - 0.01 * (0.7001 < r < 0.7002)

    with pytest.raises(rr.InputError, match="pump"):
        rr.best_design(rr.Problem.from_dict({"subsystems": [PUMP | {"cost": dipping, "n_max": 1}]}), 7.001)
