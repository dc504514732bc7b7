"""Units that are already there, against a brute force that prices them by itself."""

import itertools
import math
import random

import pytest

import rrap_core as rr


def catalogue(seed):
    draw, rows = random.Random(seed), []
    for name in "ab":
        whole = {"name": name, "required": draw.choice([1, 1, 2]), "n_max": 4}
        for part in range(draw.randint(1, 3)):
            owned = draw.choice([0, 1, 1, 2, 3, 5])
            price = draw.choice([0, draw.randint(1, 9)]) if owned else draw.randint(1, 9)
            own = {"part": f"p{part}", "reliability": draw.uniform(0.5, 0.95), "weight": draw.randint(1, 4)}
            rows.append(whole | own | {"owned": owned, "price": price})
    limits = {"cost": draw.choice([None, draw.randint(1, 30)]), "weight": draw.choice([None, 9, 14])}
    structure = draw.choice(["series(a, b)", "parallel(a, b)"])
    return {"subsystems": rows, "limits": limits, "mix": draw.random() < 0.7, "structure": structure}


def options(content, name):
    """The reliability, cost and weight of each way to fill a subsystem."""
    parts = [row for row in content["subsystems"] if row["name"] == name]
    ranges = [range(5 if part["price"] else part["owned"] + 1) for part in parts]
    for counts in itertools.product(*ranges):
        if parts[0]["required"] <= sum(counts) <= 4 and (content["mix"] or max(counts) == sum(counts)):
            pairs = list(zip(parts, counts, strict=True))
            units = [part["reliability"] for part, count in pairs for _ in range(count)]
            reliability = sum(
                math.prod(r if up else 1 - r for r, up in zip(units, state, strict=True))
                for state in itertools.product((0, 1), repeat=len(units))
                if sum(state) >= parts[0]["required"]
            )
            cost = sum(part["price"] * max(count - part["owned"], 0) for part, count in pairs)
            yield reliability, cost, sum(part["weight"] * count for part, count in pairs)


@pytest.mark.parametrize("seed", range(50))
def test_answers_equal_a_brute_force(seed, monkeypatch):
    monkeypatch.setattr("rrap_core.model.listing.FEW_MIXES", 2)
    content, best = catalogue(seed), {}
    pairs = list(itertools.product(options(content, "a"), options(content, "b")))
    if not pairs:
        with pytest.raises(rr.InputError, match="can be had"):
            rr.Problem.from_dict(content)
        return
    problem, (money, weight) = rr.Problem.from_dict(content), content["limits"].values()
    for a, b in pairs:
        cost = a[1] + b[1]
        if cost <= (money or math.inf) and a[2] + b[2] <= (weight or math.inf):
            works = a[0] * b[0] if content["structure"].startswith("series") else 1 - (1 - a[0]) * (1 - b[0])
            best[cost] = max(best.get(cost, 0), works)
    if not best:
        with pytest.raises(rr.InfeasibleError, match="cannot be met"):
            rr.best_design(problem)
        return
    truth = {c: r for c, r in sorted(best.items()) if all(best[d] < r - 1e-13 for d in best if d < c)}
    front = rr.solve(problem, points="all")
    assert front.cost.tolist() == list(truth) and front.reliability == pytest.approx(list(truth.values()))
    cost = random.Random(seed).choice(list(truth))
    design = rr.best_design(problem, cost)
    assert design.cost == rr.cheapest_design(problem, truth[cost] - 1e-13).cost == cost
    assert problem.evaluate(parts=design.parts) == design


OLD = {"name": "pump", "owned": 2, "reliability": 0.7}
FAN = {"name": "fan", "price": 5, "reliability": 0.8, "price_2": 20, "reliability_2": 0.95, "n_max": 3}


@pytest.mark.parametrize("algorithm", ["auto", "hybrid", "MOSSO-001"])
@pytest.mark.parametrize(("price", "units", "cost"), [(None, 2, 60), (3, 10, 84)])
def test_owned_units_go_with_a_free_r_and_any_algorithm(algorithm, price, units, cost):
    problem = rr.Problem.from_dict({"subsystems": [OLD | {"price": price}, FAN], "n_max": 10})
    design = rr.best_design(problem, None, algorithm, generations=100)
    assert design.n == (units, 3) and design.cost == pytest.approx(cost, rel=0.05)
