import json
import math
from pathlib import Path

import numpy as np
import pytest
from scipy.linalg import expm

import rrap_core as rr
from rrap_core.model.columns import designs_in
from rrap_core.model.laws import Law, best_running, running_law

CASES = (Path(__file__).parents[1] / "reference" / "mixed.jsonl").read_text(encoding="utf-8").splitlines()


def pumps(**keys):
    row = {"name": "pump", "price": 1, "mtbf": 2000, "strategy": "mixed", "switch": 0.95} | keys
    return rr.Problem.from_dict({"mission_time": 1000, "subsystems": [row]})


def at_hazard(law, x, n, running):
    return running_law(law, math.exp(-x), -math.expm1(-x), n, running)


@pytest.mark.parametrize("case", [json.loads(line) for line in CASES])
def test_each_number_running_gives_its_reference_value_and_the_best_is_taken(case):
    problem = rr.Problem.from_dict(case["problem"])
    unit = problem.offers[0].kinds[0]
    expected = {int(running): value for running, value in case["unreliability_by_running"].items()}
    for running, value in expected.items():
        fails, works, slope = running_law(unit.law, unit.works, unit.fails, case["n"], running)
        assert (fails, works) == pytest.approx((value, 1 - value), rel=1e-10)
        x = -math.log(unit.works)
        above, below = (at_hazard(unit.law, x * math.exp(h), case["n"], running)[0] for h in (1e-5, -1e-5))
        assert slope == pytest.approx((above - below) / 2e-5, rel=1e-7)
    design = problem.evaluate([case["n"]])
    assert design.unreliability == pytest.approx(min(expected.values()), rel=1e-10)
    assert design.running == (min(expected, key=expected.get),)
    assert design.strategy == ("mixed",)


def markov_failure(law, x, n, running):
    """A state is (running, waiting, whether the switch has worked). A common cause ends any of them."""
    states = [
        (a, s, w) for a in range(law.required, running + 1) for s in range(n - running + 1) for w in (0, 1)
    ]
    rates = np.zeros((len(states), len(states)))
    own = x * (1 - law.common_cause)
    for i, (a, s, worked) in enumerate(states):
        rates[i, i] = -(a + law.dormant * s) * own - x * law.common_cause
        if s:
            rates[i, states.index((a, s - 1, worked))] += law.dormant * s * own
        if a > law.required:
            rates[i, states.index((a - 1, s, worked))] += a * own
        elif s:
            rates[i, states.index((a, s - 1, 1))] += a * own * (1 if worked and law.once else law.switch)
    return 1 - expm(rates)[states.index((running, n - running, 0))].sum()


@pytest.mark.parametrize("seed", range(40))
def test_random_laws_agree_with_a_matrix_exponential(seed):
    rng = np.random.default_rng(seed)
    law = Law(
        required=int(rng.integers(1, 4)),
        dormant=float(rng.choice([0, 0.3, 1])),
        switch=float(rng.choice([0, 0.6, 0.99])),
        once=bool(seed % 2),
        common_cause=float(rng.choice([0, 0.1])),
        mixed=True,
    )
    n = law.required + int(rng.integers(1, 6))
    x = float(rng.choice([0.3, 1, 6]))
    expected = {m: markov_failure(law, x, n, m) for m in range(law.required, n + 1)}
    assert {m: at_hazard(law, x, n, m)[0] for m in expected} == pytest.approx(expected, rel=1e-9)
    best = best_running(law, math.exp(-x), -math.expm1(-x), n)
    assert expected[best] == pytest.approx(min(expected.values()), rel=1e-9)


def test_a_tiny_chance_keeps_its_digits():
    """Two run and one waits. Both fail and then the switch does, or all three fail in turn."""
    x = 1e-9
    assert at_hazard(Law(switch=0.9), x, 3, 2)[0] == pytest.approx(0.1 * x**2, rel=1e-7, abs=0)
    assert at_hazard(Law(), x, 3, 2)[0] == pytest.approx(2 * x**3 / 6, rel=1e-7, abs=0)


@pytest.mark.parametrize(
    ("keys", "running", "same_as"),
    [
        ({"switch": 1}, 1, "standby"),
        ({"switch": 1, "dormant": 1}, 1, "active"),  # every number is as good, so the least is taken
        ({"switch": 0}, 4, "active"),
    ],
)
def test_the_ends_are_the_other_strategies(keys, running, same_as):
    design = pumps(**keys).evaluate([4])
    assert design.running == (running,)
    assert design.unreliability == pytest.approx(pumps(**keys, strategy=same_as).evaluate([4]).unreliability)


def test_running_is_given_under_every_strategy():
    assert pumps(strategy="active", required=2).evaluate([5]).running == (5,)
    assert pumps(strategy="standby", required=2).evaluate([5]).running == (2,)
    assert pumps(strategy="choose").evaluate([5], strategy="standby").running == (1,)
    assert pumps(n_min=0).evaluate([0]).running == (0,)


def test_a_free_r_follows_the_law_of_a_fixed_one_in_a_search_and_its_table():
    problem = rr.benchmark("bridge", strategy="mixed", switch=0.99, rate_factor=1.5)
    front = rr.solve(problem, "MOSSO-001", population=20, generations=30)
    design = front[-1]
    rows = [
        {"name": name, "price": 1, "reliability": r} for name, r in zip(problem.names, design.r, strict=True)
    ]
    fixed = problem.vary(subsystems=rows, max_volume=None, max_weight=None).evaluate(design.n)
    assert design.unreliability == pytest.approx(fixed.unreliability, rel=1e-10)
    frame = front.to_frame()
    assert tuple(frame.filter(like="running_").iloc[-1]) == design.running == fixed.running != design.n
    assert designs_in(problem, frame)[-1] == design


def test_it_is_refused_under_availability():
    with pytest.raises(rr.InputError, match="strategy = 'mixed' cannot go with measure = 'availability'"):
        pumps(mttr=10, switch=1).vary(measure="availability")
