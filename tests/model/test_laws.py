import json
import math
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest
from scipy.stats import binom

import rrap_core as rr
from rrap_core._plumbing.arithmetic import hazard
from rrap_core.model.front import nondominated
from rrap_core.model.laws import active


def test_our_logarithm_agrees_with_the_c_library():
    values = [*np.random.default_rng(0).random(5000), 1e-300, 0.35, 0.7, 1 - 1e-15]
    assert [hazard(r) for r in values] == pytest.approx([-math.log(r) for r in values], rel=1e-15, abs=0)


@pytest.mark.parametrize("r", [1e-9, 0.3, 0.9, 0.999999])
@pytest.mark.parametrize(("n", "required"), [(1, 1), (10, 1), (17, 1), (3, 2), (12, 12), (30, 7)])
def test_both_tails_keep_their_digits(r, n, required):
    exactly = {"rel": 1e-6 if r < 1e-6 else 1e-9, "abs": 0}
    assert active(r, 1 - r, n, required)[0] == pytest.approx(binom.cdf(required - 1, n, r), **exactly)
    assert active(r, 1 - r, n, required)[1] == pytest.approx(binom.sf(required - 1, n, r), **exactly)


def test_a_front_keeps_the_first_of_tied_designs_and_tells_extremes_apart():
    cost = np.array([3 * 0.1, 0.3, 0.1, 0.2, 0.5, 0.6, 0.7])
    reliability = np.array([0.5, 0.5, 1e-30, 1e-25, 1.0, 1.0, 1.0])
    unreliability = np.array([0.5, 0.5, 1.0, 1.0, 1e-20, 1e-22, 1e-21])
    assert list(nondominated(cost, reliability, unreliability)) == [2, 3, 0, 4, 5]


# One subsystem under each law, with its unreliability from a Markov chain or by enumeration.
CASES = [
    json.loads(line) for line in (Path(__file__).parents[1] / "reference/laws.jsonl").read_text().splitlines()
]
every_case = pytest.mark.parametrize("case", CASES, ids=lambda case: str(case["unreliability"]))
PUMP = {"name": "pump", "price": 1, "mtbf": 5000}


def pump(settings=None, **keys):
    row = {key: value for key, value in (PUMP | keys).items() if value is not None}
    return rr.Problem.from_dict({"subsystems": [row], "mission_time": 1000}, **settings or {})


@every_case
def test_each_law_gives_its_reference_value(case):
    design = rr.Problem.from_dict({"mission_time": 1000} | case["problem"]).evaluate(parts=case["parts"])
    assert design.unreliability == pytest.approx(case["unreliability"], rel=1e-9, abs=0)


def simulated_mission(rows, time, rng, size):
    """The share of missions that fail, from each unit's own lives. `rows` has a row of keys for each unit."""
    keys, everyone = rows[0], np.arange(size)
    k, shared = keys.get("required", 1), keys.get("common_cause", 0)

    def life(row):
        if "weibull_scale" in row:
            return row["weibull_scale"] * rng.weibull(row["weibull_shape"], size)
        stages = row.get("erlang_stages", 1)
        return rng.gamma(stages, row["mtbf"] / stages / (1 - shared), size)

    lives = np.column_stack([life(row) for row in rows])
    if keys.get("strategy") != "standby":
        end = np.sort(lives, axis=1)[:, -k]
    else:
        running, end, stuck = lives[:, :k].copy(), np.full(size, np.inf), rng.random(size)
        for spare in range(k, len(rows)):
            place = running.argmin(axis=1)
            now = running[everyone, place]
            spoilt = life(keys) < keys.get("dormant", 0) * now
            stuck = stuck if keys.get("switch_model") == "once" else rng.random(size)
            end = np.where(~spoilt & (stuck > keys.get("switch", 1)), np.minimum(end, now), end)
            running[everyone, place] += lives[:, spare] * ~spoilt
        end = np.minimum(end, running.min(axis=1))
    struck = rng.exponential(keys["mtbf"], size) < shared * time if shared else False
    return np.mean((end < time) | struck)


def simulated_downtime(keys, n, rng, size):
    """The share of plants that are down, long after they were new, in short steps of time."""
    k, failed, step = keys.get("required", 1), np.zeros(size, int), keys["mttr"] / 40
    for _ in range(300):
        running = n - failed if keys.get("strategy") != "standby" else np.minimum(n - failed, k)
        wear = (running + keys.get("dormant", 0) * (n - failed - running)) * step / keys["mtbf"]
        luck = rng.random(size)
        failed += 1 * (luck < wear) - (1 - luck < failed * step / keys["mttr"])
    return np.mean(n - failed < k)


@every_case
def test_a_simulation_agrees_with_each_law(case):
    """Failures must be common to be counted, so the parts are made worse than the case's."""
    content, rng, size = json.loads(json.dumps(case["problem"])), np.random.default_rng(1), 40_000
    rows = content["subsystems"]
    for row in rows:
        row |= {"mttr": 4000} if "mttr" in row else {}
        row |= {"mtbf": min(row["mtbf"], 12_000)} if "mtbf" in row else {}
    expected = rr.Problem.from_dict(content, mission_time=4000).evaluate(parts=case["parts"]).unreliability
    if content.get("measure") == "availability":
        (keys,) = rows
        shared, up = keys.get("common_cause", 0), keys["mtbf"] / (keys["mtbf"] + keys["mttr"])
        alone = keys | {"mtbf": keys["mttr"] / (up ** (shared - 1) - 1)}  # the beta factor splits r itself
        share = 1 - up**shared * (1 - simulated_downtime(alone, 3, rng, size))
    else:
        units = [rows[0] | row for row in rows for _ in range(case["parts"][0][row.get("part", "pump")])]
        share = simulated_mission(units, 4000 * content.get("rate_factor", 1), rng, size)
    assert expected > 0.003
    assert abs(share - expected) < 4 * math.sqrt(expected * (1 - expected) / size)


@pytest.mark.parametrize(
    ("keys", "n", "leading_term"),
    [
        ({}, 2, Fraction(1, 10**22)),
        ({"required": 2}, 3, Fraction(3, 10**22)),
        ({"strategy": "standby", "dormant": 0.5}, 2, Fraction(3, 4 * 10**22)),
        ({"strategy": "standby", "switch": 1 - 2**-33}, 3, Fraction(1, 2**33 * 10**11)),
        (
            {"strategy": "standby", "switch": 1 - 2**-33, "switch_model": "once"},
            3,
            Fraction(1, 2**33 * 10**11),
        ),
        ({"common_cause": 1e-10}, 3, Fraction(1, 10**21)),
        ({"erlang_stages": 2}, 1, Fraction(2, 10**22)),
        ({"erlang_stages": 2, "strategy": "standby"}, 2, Fraction(16, 24 * 10**44)),
        ({"mtbf": None, "weibull_scale": 1e14, "weibull_shape": 2}, 1, Fraction(1, 10**22)),
        ({"mttr": 1000}, 2, Fraction(1, 10**22)),
        ({"mttr": 1000, "strategy": "standby"}, 2, Fraction(1, 2 * 10**22)),
    ],
)
def test_each_law_keeps_its_digits(keys, n, leading_term):
    problem = pump({"measure": "availability" if "mttr" in keys else None}, **{"mtbf": 1e14} | keys)
    assert problem.evaluate([n]).unreliability == pytest.approx(float(leading_term), rel=1e-9, abs=0)


@pytest.mark.parametrize("stages", [1, 2, 7, 100])
@pytest.mark.parametrize("mtbf", [400, 1000, 3000])
def test_a_free_r_follows_the_law_of_a_fixed_one(stages, mtbf):
    law = {"strategy": "standby", "switch": 0.97, "erlang_stages": stages, "mtbf": mtbf / stages**0.1}
    fixed = pump(**law).evaluate([3])
    free = pump(**law | {"price": None, "mtbf": None}, alpha=1e-5, r_min=1e-90, r_max=math.nextafter(1, 0))
    assert free.evaluate([3], fixed.r).unreliability == pytest.approx(
        fixed.unreliability, rel=1e-4, abs=1e-16
    )


def test_the_rate_factor_divides_an_mtbf_and_raises_any_other_r():
    twice = {"rate_factor": 2}
    for keys in {"erlang_stages": 3}, {"mttr": 48}:
        measure = {"measure": "availability" if "mttr" in keys else None}
        worse, same = (
            pump(twice | measure, **keys).evaluate([2]),
            pump(measure, mtbf=2500, **keys).evaluate([2]),
        )
        assert worse.unreliability == pytest.approx(same.unreliability, rel=1e-12)
    assert pump(twice, mtbf=None, reliability=0.9).evaluate([1]).reliability == pytest.approx(0.81)
    plain, doubted = (rr.benchmark("series", rate_factor=f).evaluate([1] * 5, [0.9] * 5) for f in (1, 2))
    assert (doubted.reliability, doubted.cost) == (pytest.approx(plain.reliability**2), plain.cost)


@pytest.mark.parametrize(
    ("keys", "settings", "named"),
    [
        ({"strategy": "warm"}, {}, "strategy"),
        ({"switch": 1.2}, {}, "switch"),
        ({}, {"dormant": -0.1}, "dormant"),
        ({}, {"switch_model": "twice"}, "switch_model"),
        ({"common_cause": "high"}, {}, "common_cause"),
        ({"erlang_stages": 1.5}, {}, "erlang_stages"),
        ({}, {"rate_factor": 0}, "rate_factor"),
        ({}, {"measure": "safety"}, "measure"),
        ({}, {"mission_time": "5 furlongs"}, "mission_time"),
        ({"weibull_scale": 9, "weibull_shape": 2}, {}, "weibull_scale = 9 cannot go with mtbf"),
        ({"mtbf": None, "weibull_scale": 4000}, {}, "needs weibull_shape"),
        (
            {"mtbf": None, "weibull_scale": 4000, "weibull_shape": 2},
            {"strategy": "choose"},
            "weibull_scale.*strategy",
        ),
        ({"erlang_stages": 2, "required": 2}, {"strategy": "standby"}, "erlang_stages.*required"),
        ({"erlang_stages": 2, "dormant": 0.1}, {"strategy": "standby"}, "erlang_stages.*dormant"),
        ({"erlang_stages": 2, "common_cause": 0.1}, {"strategy": "standby"}, "erlang_stages.*common_cause"),
        ({"mix": True, "common_cause": 0.1}, {}, "mix.*common_cause"),
        ({}, {"mix": True, "growth": "standard"}, "mix.*growth"),
        ({}, {"measure": "availability"}, "mttr is missing"),
        (
            {"mttr": 8, "switch": 0.9},
            {"measure": "availability", "strategy": "standby"},
            "switch.*availability",
        ),
        ({"mttr": 8, "price_2": 2, "mtbf_2": 9000}, {"measure": "availability"}, "price_2.*availability"),
    ],
)
def test_what_has_no_law_is_refused_by_name(keys, settings, named):
    with pytest.raises(rr.InputError, match=named):
        pump(settings, **keys)
