import itertools
import math
from functools import partial
from statistics import NormalDist

import numpy as np
import pytest

import rrap_core as rr
import rrap_lab as lab
from rrap_lab.design import doubt, sections
from rrap_lab.design.answer import Answer
from rrap_lab.design.doubt import doubt_of

Z = NormalDist().inv_cdf(0.95)
FAN = {"name": "fan", "price": 25, "mtbf": 20000, "error_factor": 3}
LIFELESS = {"mtbf": None}
made = partial(rr.Problem, "p", mission_time=1000)


@pytest.mark.parametrize("factor", [1.2, 3, 10, 100])
@pytest.mark.parametrize("n", [1, 2, 3, 6])
def test_one_part_meets_the_closed_form(n, factor):
    highest_hazard = -math.log(1 - 0.01 ** (1 / n))
    expected = NormalDist().cdf(Z * math.log(highest_hazard / 0.05) / math.log(factor))
    design = made([FAN | {"error_factor": factor}]).evaluate([n])
    assert lab.confidence(design, target=0.99) == pytest.approx(expected, abs=1e-3)


@pytest.mark.parametrize(
    ("keys", "settings"),
    [
        ({"required": 3}, {"rate_factor": 2}),
        ({}, {"strategy": "standby", "switch": 0.99, "dormant": 0.2}),
        ({}, {"strategy": "standby", "switch": 0.99, "switch_model": "once"}),
        ({"erlang_stages": 3}, {"strategy": "standby"}),
        ({"erlang_stages": 2}, {}),
        ({}, {"common_cause": 0.05}),
        (LIFELESS | {"weibull_scale": 4000, "weibull_shape": 2}, {}),
        (LIFELESS | {"reliability": 0.9}, {}),
        (LIFELESS | {"fit": 5e4}, {}),
        ({"price_2": 50, "mtbf_2": 60000}, {}),
        (LIFELESS | {"price": None, "alpha": 1e-5}, {}),
        ({"mttr": 100}, {"measure": "availability"}),
        ({"mttr": 100}, {"measure": "availability", "strategy": "standby", "dormant": 0.1}),
    ],
    ids=" ".join,
)
def test_under_every_law_the_range_is_that_of_the_rate(keys, settings):
    """With one doubtful part, a quantile of the unreliability is the unreliability at the rate's quantile."""
    problem = made([FAN | keys], **settings)
    r = [0.97] if problem.offers[0].free else None
    design = problem.evaluate([4], r)
    for share in 0.05, 0.3, 0.95:
        factor = problem.rate_factor * 3 ** (NormalDist().inv_cdf(share) / Z)
        expected = problem.vary(rate_factor=factor).evaluate([4], r).unreliability
        assert doubt_of(design).quantile(share) == pytest.approx(expected, rel=0.01)
    assert lab.confidence(design, 1 - expected) == pytest.approx(0.95, abs=1e-3)
    found = Answer(problem, target=1 - 2 * expected, confidence=0.95).design
    assert lab.confidence(found, 1 - 2 * expected) >= 0.95 and found.cost <= design.cost


def test_rows_are_independent_and_the_units_of_one_share_a_draw():
    """Where all units are in parallel and seldom fail, the unreliability is a product, and so lognormal."""
    rows = [
        {"name": "pump", "part": "A", "price": 1, "mtbf": 1e8, "error_factor": 3},
        {"name": "pump", "part": "B", "price": 1, "mtbf": 1e8, "error_factor": 2},
        {"name": "pump", "part": "C", "price": 1, "mtbf": 1e8},
        {"name": "well", "price": 1, "mtbf": 1e8, "error_factor": 5},
    ]
    problem = made(rows, mix=True, structure="parallel(pump, well)")
    found = doubt_of(problem.evaluate(parts=[{"A": 2, "B": 1, "C": 1}, {"well": 1}]))
    variances = np.array([2 * math.log(3), math.log(5), math.log(2)]) ** 2
    assert math.log(found.quantile(0.95) / 1e-25) == pytest.approx(math.sqrt(variances.sum()), rel=0.03)
    assert [part.label for part in found.shares()] == ["A", "well", "B"]
    assert list(found.shares().values()) == pytest.approx(variances / variances.sum(), abs=0.02)


def test_a_large_diagram_gives_the_same(monkeypatch):
    rows = [FAN | {"name": name} for name in "abc"]
    design = made(rows, structure="k_of_n(2, a, b, c)").evaluate([1, 2, 1])
    at_once = doubt_of(design).unreliability
    monkeypatch.setattr(doubt, "MOST_NODES", 0)
    assert doubt_of(design).unreliability == pytest.approx(at_once, rel=1e-12)


def test_a_design_without_the_doubtful_part_is_certain():
    rows = [FAN | {"part": "A"}, FAN | {"part": "B", "error_factor": 1}]
    design = made(rows).evaluate(parts=[{"B": 2}])
    assert (lab.confidence(design, design.reliability), lab.confidence(design, 0.999)) == (1, 0)
    assert doubt_of(design).shares() == {}


@pytest.mark.parametrize("seed", range(4))
def test_the_design_found_is_near_the_cheapest_with_that_chance(seed):
    rng = np.random.default_rng(seed)
    rows = [
        FAN | {"name": name, "part": part, "price": rng.integers(10, 200), "error_factor": factor}
        for name in "ab"
        for part, factor in zip("xy", rng.permutation([1.5, 8]), strict=True)
    ]
    problem = made(rows, n_max=5)
    options = [{part: n} for part in "xy" for n in range(1, 6)]
    designs = sorted(
        (problem.evaluate(parts=p) for p in itertools.product(options, repeat=2)), key=lambda d: d.cost
    )
    cheapest = next(design for design in designs if lab.confidence(design, 0.99) >= 0.9)
    answer = Answer(problem, target=0.99, confidence=0.9)
    assert lab.confidence(answer.design, 0.99) >= 0.9 and answer.design.cost <= 1.02 * cheapest.cost
    assert answer.design.lower_bound is None and "no proof" in sections.proof(answer)[0]


def test_doubt_alone_changes_no_design():
    doubted, sure = (made([FAN | {"error_factor": factor}]) for factor in (10, 1))
    assert Answer(doubted, target=0.99).design == Answer(sure, target=0.99).design
    assert sections.doubt(Answer(sure, target=0.99)) == []
    (words,) = sections.doubt(Answer(doubted, budget=50))
    assert "(5% to 95%)" in words and "fan (100%)" in words and "chance" not in words


def test_what_cannot_be_asked_is_refused_by_name():
    problem, sure = made([FAN]), made([FAN | {"error_factor": 1}])
    for ask, message in (
        (lambda: Answer(problem, budget=50, confidence=0.9), "confidence needs a target"),
        (lambda: lab.confidence(problem.evaluate([2])), "confidence needs a target"),
        (lambda: Answer(sure, target=0.99, confidence=0.9), "give an error_factor"),
        (lambda: lab.confidence(sure.evaluate([2]), 0.99), "give an error_factor"),
        (lambda: Answer(problem, target=0.99, confidence=90), "confidence must be"),
        (lambda: Answer(problem, target=0.99, confidence=0.9999), "confidence must be at most 0.999"),
        (lambda: lab.confidence(problem.evaluate([2]), 99), "target must be"),
        (lambda: problem.vary(error_factor=0.5), "error_factor must be"),
        (lambda: Answer(problem.vary(max_cost=50), target=0.99, confidence=0.9).design, "found is 0.868"),
    ):
        with pytest.raises(rr.InputError, match=message):
            ask()
