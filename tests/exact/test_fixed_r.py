"""The solver for fixed r, against a brute force that shares no code with it, and against known optima."""

import csv
import itertools
import math
import random
import subprocess
import sys
from functools import partial
from pathlib import Path

import numpy as np
import pytest

import rrap_core as rr
from rrap_lab.exact import lists
from rrap_lab.exact.fixed_r import fronts, mixes, prover, search, shortlist

HERE = Path(__file__).parent
TIE, WITHIN = 1e-10, 1 + 1e-12
RESOURCES = ("cost", "weight", "power")


def random_problem(seed):
    """A few subsystems on random paths. Some are full of ties, some nearly perfect, and some hopeless."""
    draw = random.Random(seed)
    size, kind = draw.randint(1, 6), draw.choice(["plain", "plain", "ties", "perfect", "hopeless"])
    names, rows, most = [f"s{j}" for j in range(size)], [], 40_000 ** (1 / size)
    for name in names:
        kinds, mix = draw.choice([1, 1, 2, 3]), draw.random() < 0.5
        n_max = max(
            n for n in range(1, 9) if n == 1 or (math.comb(n + kinds, n) if mix else n * kinds) <= most
        )
        whole = {"mix": mix, "n_max": n_max, "required": min(n_max, draw.choice([1, 1, 1, 2]))}
        whole["n_min"] = 0 if draw.random() < 0.2 else whole["required"]
        for part in range(kinds):
            r = {
                "plain": draw.uniform(0.5, 0.99),
                "ties": draw.choice([0.7, 0.9]),
                "perfect": 1 - 10 ** -draw.uniform(2, 6),
                "hopeless": 10 ** -draw.uniform(1, 8),
            }[kind]
            price = draw.choice([0.1, 0.2]) if kind == "ties" else draw.randint(0, 12) * 1.37
            row = {"name": name, "reliability": r, "price": price, "weight": draw.randint(1, 9)}
            rows.append(
                row | whole | {"power": draw.uniform(0.1, 3)} | ({"part": f"p{part}"} if kinds > 1 else {})
            )
    paths = [
        draw.sample(names, draw.randint(1 + size // 3, 1 + size // 2)) for _ in range(draw.randint(1, 6))
    ]
    paths = [names] if draw.random() < 0.25 else [*paths, names]  # a subsystem only on the last never matters
    limits = {"power": math.inf}
    for resource, key in zip(RESOURCES, ("price", "weight", "power"), strict=True):
        typical = sum(row[key] * row["n_max"] for row in rows) * size / len(rows)
        if draw.random() < 0.6 and typical:
            limits[resource] = round(typical * draw.uniform(0.35, 0.9), 1) or 0.1
    return {"subsystems": rows, "paths": paths, "limits": limits, "growth": "linear"}


def every_design(content):
    """The loss, the use of the RESOURCES and n of each design within the limits."""
    names, tables = list(dict.fromkeys(row["name"] for row in content["subsystems"])), []
    for name in names:
        parts, options = [row for row in content["subsystems"] if row["name"] == name], []
        k, n_min, n_max, mix = (parts[0][key] for key in ("required", "n_min", "n_max", "mix"))
        for counts in itertools.product(range(n_max + 1), repeat=len(parts)):
            units = [part for part, count in zip(parts, counts, strict=True) for _ in range(count)]
            if (max(k, n_min) <= len(units) <= n_max or len(units) == n_min) and (
                mix or np.count_nonzero(counts) < 2
            ):
                working = np.ones(1)
                for unit in units:
                    working = np.convolve(working, [1 - unit["reliability"], unit["reliability"]])
                use = [sum(unit[key] for unit in units) for key in ("price", "weight", "power")]
                owned = [
                    (part, min(count, part.get("owned", 0)), count)
                    for part, count in zip(parts, counts, strict=True)
                ]
                use[0] = sum(part["price"] * (count - kept) for part, kept, count in owned)
                if all(part["price"] or "owned" not in part or kept == count for part, kept, count in owned):
                    options.append([working[:k].sum(), working[k:].sum(), *use, len(units)])
        tables.append(np.array(options))
    picks = np.indices([len(options) for options in tables]).reshape(len(tables), -1)
    chosen = np.array([options[pick] for options, pick in zip(tables, picks, strict=True)])
    use = chosen[:, :, 2:5].sum(axis=0)
    fits = (use <= np.array([content["limits"].get(name, math.inf) for name in RESOURCES]) * WITHIN).all(
        axis=1
    )
    chosen, chances = chosen[:, fits], np.zeros((2, fits.sum()))
    for state in itertools.product((0, 1), repeat=len(names)):
        works = any(all(state[names.index(name)] for name in path) for path in content["paths"])
        chances[int(works)] += math.prod(chosen[j, :, up] for j, up in enumerate(state))
    return loss_of(*chances), use[fits], chosen[:, :, 5].T.astype(int)


def loss_of(unreliability, reliability):
    with np.errstate(all="ignore"):
        return np.minimum(np.where(unreliability < 0.5, -np.log1p(-unreliability), -np.log(reliability)), 740)


def true_front(loss, spent):
    """The distinct amounts at which the least loss falls by more than a tie, and that loss."""
    amounts, place = np.unique(spent.round(9), return_inverse=True)
    least = np.full(len(amounts), math.inf)
    np.minimum.at(least, place, loss)
    falls = least * (1 + TIE) < np.minimum.accumulate(np.r_[math.inf, least[:-1]])
    return amounts[falls], least[falls]


def check_against_brute_force(seed, make=random_problem):
    content, draw = make(seed), random.Random(seed)
    problem, (loss, use, n) = rr.Problem.from_dict(content), every_design(content)
    cost, weight, _ = use.T
    if not len(loss):
        with pytest.raises(rr.InfeasibleError, match="cannot be met"):
            rr.best_design(problem)
        return

    def same(found, losses):
        assert loss_of(found.unreliability, found.reliability) == pytest.approx(losses, rel=2 * TIE, abs=0)

    for name, spent in ("cost", cost), ("weight", weight):
        amounts, losses = true_front(loss, spent)
        front = rr.solve(problem, points="all", minimise=name)
        assert front.use[name] == pytest.approx(amounts) and front.gap <= 1e-6
        same(front, losses)
        few = rr.solve(problem, points=4, minimise=name)
        assert len(few) == min(4, len(front)) and set(few.use[name].round(9)) <= set(amounts)
        target = math.exp(-draw.choice(losses) * draw.uniform(1.001, 1.5))
        if 1e-300 < target < 1 - 1e-12:
            design = rr.cheapest_design(problem, target, minimise=name)
            row = np.flatnonzero(losses <= -math.log(target))[0]
            assert design.use[name] == pytest.approx(amounts[row]) and design.gap <= 1e-6
            same(design, losses[row])
    for budget in draw.choice(cost), cost.max() + 1:
        design, within = rr.best_design(problem, budget), cost <= budget * WITHIN
        lowest = loss[within].min()
        tied = within & (loss <= lowest * (1 + TIE))
        tied &= cost <= cost[tied].min() * WITHIN
        same(design, lowest)
        assert design.cost == pytest.approx(cost[tied].min()) and design.gap <= 1e-6
        assert design.lower_bound <= -math.expm1(-lowest)
        if not any("part" in row for row in content["subsystems"]) and np.ptp(loss[tied]) <= 1e-14 * lowest:
            assert design.n == min(map(tuple, n[tied]))
    both = rr.solve(problem, points="all", minimise=["cost", "weight"])
    found = loss_of(both.unreliability, both.reliability)
    for row in draw.choices(range(len(loss)), k=30):
        no_more = (both.cost <= cost[row] * WITHIN) & (both.use["weight"] <= weight[row])
        assert found[no_more].min() <= loss[row] * (1 + 3 * TIE)
    for row in draw.choices(range(len(both)), k=30):
        no_more = (cost <= both.cost[row] * WITHIN) & (weight <= both.use["weight"][row])
        less = (cost * WITHIN < both.cost[row]) | (weight < both.use["weight"][row])
        assert not (no_more & less & (loss <= found[row] * (1 + 1e-13))).any()


@pytest.mark.parametrize("seed", range(40))
def test_answers_equal_a_brute_force(seed):
    check_against_brute_force(seed)


@pytest.mark.parametrize("seed", range(100, 124))
def test_the_search_alone_equals_it_too(seed, monkeypatch):
    """With nothing merged and a first width of 2, small problems take the paths that large ones do."""
    real = fronts.front

    def unmerged(prover, target, count):
        if prover.system.minimised == 1:
            prover.system.merge = lambda *_, **__: None
        else:
            prover.system.merge(prover.work(math.inf), whole=True)
        return real(prover, target, count)

    monkeypatch.setattr("rrap_lab.exact.fixed_r.solver.front", unmerged)
    monkeypatch.setattr(prover, "MERGING", 0)
    monkeypatch.setattr(search, "NARROW", 2)
    monkeypatch.setattr(prover, "NARROW", 2)
    monkeypatch.setattr(prover, "WIDTHS", (2, 100_000))
    check_against_brute_force(seed)


def random_mixes(seed):
    """A few subsystems with many mixes, some of owned parts. Two in three are in series."""
    draw, rows = random.Random(seed), []
    names = [f"s{j}" for j in range(draw.choice([1, 2, 2, 3]))]
    for name in names:
        n_max = [8, 5, 3][len(names) - 1]
        whole = {"name": name, "mix": True, "n_max": n_max, "required": draw.randint(1, n_max // 2 + 1)}
        whole["n_min"] = draw.choice([0, whole["required"], whole["required"], whole["required"] + 1])
        for part in range(3 if len(names) == 3 else 4):
            r = draw.choice([draw.uniform(0.3, 0.99), draw.uniform(0.85, 0.95)])
            price = round(-5 * math.log(1 - r) * draw.uniform(0.8, 1.2), 1)
            row = {"part": f"p{part}", "reliability": r, "price": price, "weight": draw.randint(1, 9)}
            if part and draw.random() < 0.2:
                row |= {"owned": draw.randint(1, 2), "price": draw.choice([0, price])}
            rows.append(whole | row | {"power": draw.uniform(0.1, 3)})
    limits = {"power": math.inf}
    for resource, most in zip(RESOURCES, (100, 45, 14), strict=True):
        if draw.random() < 0.4:
            limits[resource] = round(most * draw.uniform(0.4, 1), 1)
    paths = [names] if seed % 3 else [names[:1], names[1:] or names]
    return {"subsystems": rows, "paths": paths, "limits": limits}


@pytest.fixture
def short_lists(monkeypatch):
    """Small problems then list their mixes as large ones do."""
    monkeypatch.setattr(lists, "FEW_MIXES", 0)
    monkeypatch.setattr(lists, "MANY_MIXES", 0)
    monkeypatch.setattr(mixes, "FEW", 2)


@pytest.mark.parametrize("seed", range(12))
def test_short_lists_of_mixes_equal_it_too(seed, short_lists):
    check_against_brute_force(seed, random_mixes)


@pytest.mark.parametrize(
    ("seed", "make"), [(seed, random_problem if seed < 240 else random_mixes) for seed in range(222, 246)]
)
def test_a_bound_holds_when_the_work_runs_out(seed, make, short_lists, monkeypatch):
    monkeypatch.setattr(search, "NARROW", 1)
    monkeypatch.setattr(shortlist, "WIDTHS", (2,))
    content = make(seed)
    problem, (loss, use, _) = rr.Problem.from_dict(content), every_design(content)
    for algorithm in (rr.Exact(nodes=1), rr.Exact(seconds=0), "hybrid") if len(loss) else ():
        try:
            designs = [rr.best_design(problem, None, algorithm), *rr.solve(problem, algorithm, points=4)]
            designs.append(rr.cheapest_design(problem, designs[0].reliability ** 2 * 0.999, algorithm))
        except rr.InfeasibleError as error:
            assert "not met" in str(error)  # and so no claim that it cannot be
            continue
        for design in designs:
            assert design.lower_bound <= -math.expm1(-loss[use[:, 0] <= design.cost * WITHIN].min())


@pytest.mark.parametrize("mix", [True, False])
def test_fyffes_optima(mix):
    """Fyffe, Hines and Lee's (1968) parts at 33 limits on weight. The optima are by dynamic programming."""
    with (HERE.parent / "reference" / "fyffe_optima.csv").open() as file:
        rows = list(csv.DictReader(file))
    assert len(rows) == 33
    for row in rows:
        design = rr.best_design(rr.benchmark("fyffe", max_weight=int(row["weight_limit"]), mix=mix))
        optimum = float(row["optimum_mixing" if mix else "optimum_no_mixing"])
        assert design.reliability == pytest.approx(optimum, abs=1e-12) and design.gap < 1e-8


@pytest.mark.parametrize(("n_max", "count"), [(7, 6112), (8, 8054)])
def test_taboadas_fronts(n_max, count):
    problem = rr.benchmark("taboada", n_max=n_max)
    whole = rr.solve(problem, minimise=["cost", "weight"], points="all")
    few = rr.solve(problem, minimise=["cost", "weight"], points=30)
    assert (len(whole), len(few)) == (count, 30)
    assert set(few.unreliability) <= set(whole.unreliability)
    assert few.unreliability.min() == whole.unreliability.min()


def test_a_mesh_is_proved():
    design = rr.best_design(HERE / "inputs" / "mesh16.toml")
    assert (design.algorithm, design.cost, f"{design.unreliability:.2e}") == ("exact", 9272, "7.34e-07")
    assert design.gap <= 1e-6


def test_no_design_of_a_front_ties_with_a_cheaper_one():
    front = rr.solve(
        rr.load_problem(HERE / "inputs" / "air_plant.csv", mission_time=1000, n_max=10), points="all"
    )
    assert len(front) == 776
    assert (front.unreliability[:-1] > front.unreliability[1:] * (1 + TIE)).all()


def test_a_small_list_needs_no_compiler():
    script = (
        "import sys, rrap_core as rr; problem = rr.load_problem(sys.argv[1], mission_time=1000);"
        "rr.solve(problem);"
        "[rr.cheapest_design(problem, 1 - 0.5**k) for k in range(10)]; rr.best_design(problem, 50_000);"
        "assert not {'numba', 'scipy'} & set(sys.modules)"
    )
    subprocess.run([sys.executable, "-c", script, HERE / "inputs" / "air_plant.csv"], check=True)


PUMPS = {
    "subsystems": [
        {"name": "pump", "part": "light", "reliability": 0.9, "price": 10, "weight": 1, "power": 5},
        {"name": "pump", "part": "frugal", "reliability": 0.8, "price": 4, "weight": 5, "power": 1},
    ],
    "n_max": 3,
}


@pytest.mark.parametrize(
    ("limits", "message"),
    [
        ({"power": 0.5}, "the power limit of 0.5 cannot be met: the least power of any design is 1$"),
        (
            {"weight": 2, "power": 3},
            "the weight limit of 2 and the power limit of 3 cannot be met together: within the other limits, "
            "the least weight is 5, or the least power is 5$",
        ),
        ({"weight": 2, "cost": 5}, "the cost limit of 5 cannot be met: the least cost that .* is 10$"),
        ({"cost": 12, "reliability": 0.995}, "the least cost that meets the other limits is 30, .* is 0.992"),
        (
            {"reliability": 0.9999},
            "cannot be met at any cost: the most reliability within the limits is 0.999",
        ),
    ],
)
def test_a_refusal_names_what_is_in_the_way(limits, message):
    problem = rr.Problem.from_dict(PUMPS | {"limits": {"power": math.inf} | limits})
    whole = partial(rr.solve, points="all", minimise=["cost", "weight"])
    for ask in rr.solve, rr.best_design, rr.cheapest_design, whole:
        with pytest.raises(rr.InfeasibleError, match=message):
            ask(problem)


def test_a_refusal_says_availability_where_that_is_the_measure():
    rows = [{"name": "pump", "mtbf": 900, "mttr": 100, "price": 1, "n_max": 2}]
    problem = rr.Problem.from_dict({"subsystems": rows, "measure": "availability"})
    with pytest.raises(rr.InfeasibleError, match="the most availability within the limits is 0.99"):
        rr.cheapest_design(problem, 0.999)


def alike(count, **content):
    rows = [{"name": f"s{j}", "reliability": 0.9, "price": 0.1} for j in range(count)]
    return rr.Problem.from_dict({"subsystems": rows} | content)


def test_identical_subsystems_take_their_spares_in_order():
    design = rr.best_design(alike(40), budget=9.5)
    assert design.n == (2,) * 25 + (3,) * 15 and design.gap <= 1e-6


def test_a_long_series_of_modules_is_proved_along_its_front():
    structure = f"series({', '.join(f'parallel(s{j}, series(s{j + 1}, s{j + 2}))' for j in range(0, 90, 3))})"
    draw = random.Random(0)
    rows = [
        {"name": f"s{j}", "reliability": draw.uniform(0.7, 0.95), "price": draw.uniform(1, 9), "n_max": 4}
        for j in range(90)
    ]
    problem = rr.Problem.from_dict({"subsystems": rows, "structure": structure})
    searched, whole = rr.solve(problem, points=4), rr.solve(problem, points="all")
    assert len(searched) == 4 and searched.gap <= 1e-6
    best = whole.unreliability[whole.cost.searchsorted(searched.cost * WITHIN, "right") - 1]
    assert (searched.lower_bound <= best).all() and searched.unreliability == pytest.approx(best, rel=1e-6)


def test_a_mesh_with_little_work_gets_a_good_design_and_an_honest_gap():
    design = rr.best_design(HERE / "inputs" / "mesh16.toml", algorithm=rr.Exact(nodes=48))
    assert design.lower_bound < 7.34e-7 < design.unreliability < 9e-7


def test_several_resources_are_sampled_where_the_front_cannot_be_merged(monkeypatch):
    problem = rr.benchmark("taboada", n_max=3)
    whole = rr.solve(problem, minimise=["cost", "weight"], points="all")
    monkeypatch.setattr(fronts, "MERGING", 0)
    few = rr.solve(problem, minimise=["cost", "weight"], points=10)
    assert len(few) == 10 and set(few.unreliability) <= set(whole.unreliability)
    with pytest.raises(rr.InputError, match="too large to list"):
        rr.solve(problem, minimise=["cost", "weight"], points="all")
