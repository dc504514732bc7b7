"""The three questions give one answer: no false refusal, no disagreement, and no loss from more freedom."""

import itertools
import math
import random
from pathlib import Path

import pytest

import rrap_core as rr

INPUTS = Path(__file__).parent / "inputs"
BRIDGE = [["s0", "s1"], ["s2", "s3"], ["s0", "s4", "s3"], ["s2", "s4", "s1"]]
KINDS = list(itertools.product(["fixed", "free", "catalogue", "both"], ["series", "network"]))


def rows_of(name, kind, draw, parts=3):
    price, mtbf = 10 * draw.randint(1, 30), 1000 * draw.randint(3, 40)
    row = {"name": name, "price": price, "mtbf": mtbf, "weight": draw.randint(1, 5)}
    if kind == "free":
        return [row | {"price_2": price * draw.randint(2, 5), "mtbf_2": mtbf * draw.randint(2, 6)}]
    if kind == "fixed":
        return [row]
    grades = [draw.uniform(1, 4) for _ in range(parts)]
    return [
        row
        | {
            "part": f"p{i}",
            "price": round(price * grade**0.6 * draw.uniform(0.9, 1.1), 2),
            "mtbf": mtbf * grade,
        }
        for i, grade in enumerate(grades)
    ]


def system(seed, kind, shape, size=5, parts=3, required=1, **keys):
    """Subsystems of one kind, or for "both" a free one among catalogues."""
    draw = random.Random(f"{seed} {kind}")
    kinds = ["free"] + ["catalogue"] * (size - 1) if kind == "both" else [kind] * size
    rows = [
        row | {"required": required} for j in range(size) for row in rows_of(f"s{j}", kinds[j], draw, parts)
    ]
    content = {
        "subsystems": rows,
        "mission_time": 1000,
        "mix": "catalogue" in kinds,
        "paths": BRIDGE if shape == "network" else None,
    }
    return rr.Problem.from_dict(content, **keys)


def any_design(problem, draw):
    """With every r at one of its quotes."""
    parts = [{draw.choice(s.parts).label: draw.randint(1, s.n_max)} for s in problem.subsystems]
    r = [draw.choice([offer.kinds[0].r_min, offer.kinds[0].r_max]) for offer in problem.offers]
    return problem.evaluate(r=r, parts=parts)


def test_a_target_and_a_cost_limit_that_are_just_a_quote():
    problem = rr.load_problem(INPUTS / "exact_target.csv", max_cost=100, n_max=1)
    for design in rr.cheapest_design(problem, 0.9999), rr.best_design(problem):
        assert (design.n, design.r, design.cost) == ((1,), (0.9999,), pytest.approx(100, rel=1e-12))


@pytest.mark.parametrize("name", ["series", "series_parallel", "bridge", "overspeed", "fyffe"])
def test_the_best_design_is_the_cheapest_for_its_reliability(name):
    best = rr.best_design(name)
    cheapest = rr.cheapest_design(name, best.reliability)
    assert cheapest.n == best.n and cheapest.cost == pytest.approx(best.cost, rel=1e-8)


def test_a_long_catalogue_is_proved():
    problem = rr.load_problem(INPUTS / "long_catalogue.csv", mission_time=3000, mix=True, n_max=4)
    design = rr.cheapest_design(problem, 0.999)
    assert design.cost == pytest.approx(60_652.12, abs=0.001) and design.gap <= 1e-6


def test_a_short_catalogue_is_proved_with_a_generous_cap():
    problem = rr.load_problem(INPUTS / "short_catalogue.csv", mission_time=3000, mix=True, n_max=100)
    design = rr.cheapest_design(problem, 0.999)
    assert design.cost == pytest.approx(6901.49, abs=0.001) and design.gap <= 1e-6
    assert rr.solve(problem, points=4).gap <= 1e-6


def test_a_mesh_with_no_proof_is_no_dearer_than_with_its_first_quotes():
    design = rr.cheapest_design(INPUTS / "mesh20.toml", 0.999999)
    assert design.cost <= 11_186.301 and design.reliability >= 0.999999


@pytest.mark.parametrize("algorithm", ["auto", "hybrid"])
def test_no_quote_in_round_numbers_is_refused(algorithm):
    quotes = itertools.combinations([0.3, 0.9, 0.95, 0.99, 0.999, 0.9999, 0.999999], 2)
    for (poor, good), (cheap, dear) in zip(quotes, itertools.cycle([(50, 100), (10, 30), (0.1, 25)])):
        row = {"name": "pump", "price": cheap, "reliability": poor, "price_2": dear, "reliability_2": good}
        for price, r, wider in (dear, good, {}), (cheap, poor, {}), (dear, good, {"r_max": 1 - 1e-8}):
            problem = rr.Problem.from_dict({"subsystems": [row | wider]}, n_max=1, max_cost=price)
            assert problem.evaluate([1], [r]).feasible
            assert rr.cheapest_design(problem, r, algorithm).cost == pytest.approx(price, rel=1e-8)
            assert len(rr.solve(problem.vary(min_reliability=r), algorithm, points=2))


@pytest.mark.parametrize(("kind", "shape"), KINDS)
@pytest.mark.parametrize("seed", range(3))
def test_what_the_evaluator_accepts_is_not_refused(seed, kind, shape):
    problem = system(seed, kind, shape, n_max=1 + seed % 3)
    for known in any_design(problem, random.Random(seed)), rr.best_design(problem):
        tight = problem.vary(max_cost=known.cost, max_weight=known.weight, min_reliability=known.reliability)
        assert tight.evaluate(r=known.r, parts=known.parts).feasible
        for design in rr.best_design(tight), rr.cheapest_design(tight), *rr.solve(tight, points=2):
            assert tight.evaluate(r=design.r, parts=design.parts).feasible


@pytest.mark.parametrize(("kind", "shape"), KINDS)
@pytest.mark.parametrize("seed", range(2))
def test_the_questions_agree(seed, kind, shape):
    problem = system(seed, kind, shape, n_max=3)
    best = rr.best_design(problem, any_design(problem, random.Random(seed)).cost)
    assert best.gap <= 1e-6 and rr.cheapest_design(problem, best.reliability).cost <= best.cost * (1 + 2e-9)
    target = 1 - 1.02 * best.unreliability
    cheapest = rr.cheapest_design(problem, target)
    assert cheapest.gap <= 1e-6 and cheapest.reliability >= target
    assert rr.best_design(problem, cheapest.cost * (1 - 1e-6)).reliability < target
    for design in rr.solve(problem, points=3):
        assert rr.best_design(problem, design.cost).unreliability == pytest.approx(
            design.unreliability, rel=2e-6
        )


@pytest.mark.parametrize("seed", range(2))
def test_the_questions_agree_on_a_long_catalogue(seed):
    problem = system(seed, "catalogue", "series", size=80, parts=5, n_max=4)
    best = rr.best_design(problem, 1.01 * rr.cheapest_design(problem, 0.99).cost)
    cheapest = rr.cheapest_design(problem, best.reliability)
    assert cheapest.gap <= 1e-6 and cheapest.cost <= best.cost * (1 + 1e-12)


@pytest.mark.parametrize("seed", range(3))
def test_with_no_proof_a_free_r_still_stops_at_the_target(seed):
    design = rr.cheapest_design(
        system(seed, "free", "network", mission_time=5000), 0.99999, rr.Hybrid(kicks=5)
    )
    assert design.gap is None and 1e-5 / 3 < design.unreliability <= 1e-5 * (1 + 1e-9)


def with_first_quotes(problem):
    rows = problem.to_dict()["subsystems"]
    return problem.vary(subsystems=[{k: v for k, v in row.items() if not k.endswith("_2")} for row in rows])


@pytest.mark.parametrize("algorithm", [rr.Exact(nodes=1), rr.Hybrid(kicks=0)], ids=["exact", "hybrid"])
@pytest.mark.parametrize(("kind", "shape"), KINDS)
def test_more_freedom_never_costs_more(kind, shape, algorithm, monkeypatch):
    monkeypatch.setattr("rrap_lab.exact.fixed_r.search.NARROW", 1)
    problem = system(0, kind, shape, n_max=4, strategy="choose", switch=0.97, mission_time=3000)
    cheapest = rr.cheapest_design(problem, 0.95, algorithm)
    best = rr.best_design(problem, 1.2 * cheapest.cost, algorithm)
    for other in problem.vary(mix=False), problem.vary(strategy="active"), with_first_quotes(problem):
        assert best.unreliability <= rr.best_design(other, 1.2 * cheapest.cost, algorithm).unreliability * (
            1 + 1e-6
        )
        try:
            assert cheapest.cost <= rr.cheapest_design(other, 0.95, algorithm).cost * (1 + 1e-6)
        except rr.InfeasibleError:
            assert other != problem


@pytest.mark.parametrize(("kind", "shape"), KINDS)
def test_a_generous_cap_keeps_the_proof(kind, shape):
    modest, generous = (system(0, kind, shape, parts=8, n_max=n_max) for n_max in (6, 100))
    known, cheapest = rr.cheapest_design(modest, 0.9999), rr.cheapest_design(generous, 0.9999)
    assert cheapest.gap <= 1e-6 and cheapest.cost <= known.cost * (1 + 2e-9)
    best = rr.best_design(generous, known.cost)
    assert best.gap <= 1e-6 and best.lower_bound <= known.unreliability


@pytest.mark.parametrize("seed", range(3))
def test_cheap_parts_beside_dear_ones_keep_the_proof(seed):
    """The gap that the dear parts leave would pay for hundreds of the cheap ones."""
    rows = system(seed, "catalogue", "series", size=8, parts=8, n_max=100).to_dict()["subsystems"]
    rows = [row | {"price": row["price"] / 1000} if row["name"] > "s2" else row for row in rows]
    assert (
        rr.cheapest_design(rr.Problem.from_dict({"subsystems": rows}, mix=True, mission_time=1000), 0.999).gap
        <= 1e-6
    )


def test_many_required_units_keep_the_proof():
    problem = system(0, "catalogue", "series", size=20, parts=8, required=12, mission_time=300)
    design = rr.cheapest_design(problem, 0.999)
    assert design.gap <= 1e-6 and design.cost < rr.cheapest_design(problem.vary(mix=False), 0.999).cost


def test_the_mixed_strategy_with_no_proof_is_no_worse_than_either_plain_one():
    problem = system(0, "free", "network", n_max=3, strategy="mixed", switch=0.97, mission_time=3000)
    quick = rr.Hybrid(kicks=0)
    design = rr.best_design(problem, 1500, quick)
    for strategy in "active", "standby":
        assert (
            design.unreliability <= rr.best_design(problem.vary(strategy=strategy), 1500, quick).unreliability
        )


def test_a_search_with_no_proof_does_not_say_cannot():
    problem = system(0, "free", "network", n_max=4, max_cost=1500)
    best = rr.best_design(problem)
    for algorithm in rr.Exact(nodes=1), "hybrid":
        with pytest.raises(rr.InfeasibleError, match="was not met"):
            rr.cheapest_design(problem, math.exp(-0.999 * best.unreliability), algorithm)
