"""Catalogues, the keys that come with them, and the lists of options that they give."""

import itertools
import math
import pickle
import random

import numpy as np
import pytest

import rrap_core as rr
from rrap_core.model.columns import columns_of, designs_in
from rrap_core.model.designs import Designs
from rrap_lab.experiment.adapters.task import options_of

A = {"name": "pump", "part": "A", "price": 3, "reliability": 0.9, "power": 2}
B = {"name": "pump", "part": "B + 1 x A", "price": 1, "reliability": 0.7, "power": 3}
FAN = {"name": "fan", "price": 0, "mtbf": 4000, "n_min": 0, "required": 2, "n_max": 4}


def plant(*rows, **changes):
    content = {"subsystems": list(rows or (A, FAN, B)), "limits": {"power": 9}}
    return rr.Problem.from_dict(content, **{"mission_time": 1000} | changes)


def test_a_mixed_design_by_hand():
    problem = plant(mix=True, structure="parallel(pump, fan)")
    design = problem.evaluate(parts=[{"A": 2, B["part"]: 2}, {}])
    assert problem.names == ("pump", "fan") and design.n == (4, 0) and np.isnan(design.r).all()
    assert design.unreliability == pytest.approx(0.1**2 * 0.3**2)
    assert design.use == {"cost": 8, "volume": 0, "weight": 0, "power": 10}
    assert design.slack == {"power": -1} and "power is 1 over its limit" in repr(design)
    assert (
        design
        == pickle.loads(pickle.dumps(design))
        == problem.evaluate(design.n, design.r, parts=design.parts)
    )
    assert design != problem.evaluate(parts=[{"A": 3, B["part"]: 1}, {}])


@pytest.mark.parametrize("seed", range(40))
def test_the_list_holds_every_undominated_option_within_the_limits(seed, monkeypatch):
    monkeypatch.setattr("rrap_core.model.listing.FEW_MIXES", 3)
    draw = random.Random(seed)
    required = draw.choice([1, 1, 2, 3])
    whole = {"required": required, "n_min": draw.choice([0, required, required + 1]), "n_max": 5}
    rows = [
        {"name": "s", "part": part, "price": draw.randint(0, 6), "weight": draw.randint(1, 6), **whole}
        | {"reliability": draw.uniform(0.3, 0.95)}
        for part in "abc"
    ]
    settings = {"mix": draw.random() < 0.8, "strategy": draw.choice(["active", "choose"]), "switch": 0.95}
    problem = rr.Problem.from_dict({"subsystems": rows}, max_weight=draw.randint(10, 25), **settings)
    listed = options_of(problem, 0)
    assert [option.cost for option in listed] == sorted(option.cost for option in listed)
    for *counts, way in itertools.product(*[range(6)] * 3, ["active", "standby"]):
        try:
            design = problem.evaluate(parts=[dict(zip("abc", counts, strict=True))], strategy=[way])
        except rr.InputError:
            continue
        assert not design.feasible or any(
            o.unreliability <= design.unreliability * (1 + 1e-12) and o.cost <= design.cost
            for o in listed
            if o.use["weight"] <= design.weight
        )


def test_too_many_mixes_are_thinned_and_the_tables_say_so(monkeypatch):
    monkeypatch.setattr("rrap_core.model.listing.MOST_MIXES", 1)
    rows = [{"name": "s", "part": i, "price": 1 + i, "weight": 9 - i, "reliability": 0.2} for i in range(8)]
    rows = [row | {"reliability": 0.2 + 0.01 * math.sqrt(1 + row["part"])} for row in rows]
    problem = rr.Problem.from_dict({"subsystems": rows}, mix=True, n_max=60, max_weight=1000)
    assert not problem.arrays.complete and problem.vary(n_max=4).arrays.complete


@pytest.mark.parametrize("algorithm", ["MOSSO-001", "NSGA-II", "MOPSO", "SSO"])
def test_the_papers_algorithms_find_a_small_catalogues_best(algorithm):
    problem = plant(mix=True, strategy="choose", switch=0.9, structure="parallel(pump, fan)")
    a = problem.arrays
    numbers = np.array(list(itertools.product(*map(range, a.n_min, a.n_max + 1))))
    truth = rr.Front(problem, numbers, np.tile(a.r_min, (len(numbers), 1)), "enumeration")
    front = rr.solve(problem, algorithm, generations=100)
    assert front[-1] == truth[-1] and front[-1].use["power"] <= 9
    assert all(problem.evaluate(parts=design.parts, strategy=design.strategy) == design for design in front)


def test_a_table_of_designs_reads_back():
    problem = plant(mix=True, strategy="choose", structure="parallel(pump, fan)")
    designs = [
        problem.evaluate(parts=[{"A": 1, B["part"]: 2}, {}], strategy="active"),
        problem.evaluate(parts=[{B["part"]: 9}, {"fan": 3}], strategy="standby"),
    ]
    columns = columns_of(Designs.of(designs))
    assert list(columns)[4:] == [
        "weight", "power", "n_pump", "n_fan", "r_pump", "r_fan", "parts_pump", "strategy_pump", "strategy_fan"
    ]  # fmt: skip
    assert list(designs_in(problem, columns)) == designs


def test_a_default_gives_way_to_a_subsystems_own_value():
    problem = plant(A, B | {"strategy": "active"}, FAN, strategy="standby", n_max=6)
    for copy in problem, rr.Problem.from_dict(problem.to_dict()):
        assert copy == problem
        changed = copy.vary(strategy="choose", n_max=3).subsystems
        assert [(s.strategy, s.n_max) for s in changed] == [("active", 3), ("choose", 4)]
    assert rr.benchmark("series", n_max=4).subsystems[0].n_max == 4
    assert plant(A | {"required": 12}).subsystems[0].n_max == 21


def test_an_ignored_column_can_be_named_later():
    problem = plant(A | {"unused": {"Rack units": 2}})
    assert "rack_units" not in problem.evaluate([3]).use
    assert problem.vary(limits={"rack_units": 5}).evaluate([3]).slack == {"power": 3, "rack_units": -1}


def test_times_and_failure_rates_are_converted():
    yearly = plant(A | {"reliability": None, "fit": 1e9 / 87600}, time_unit="y", mission_time="1000h")
    assert yearly.mission_time == 1000 / 8760 and plant(A, mission_time="5 years").mission_time == 43800
    assert yearly.vary(mission_time="365d").evaluate([1]).reliability == pytest.approx(math.exp(-0.1))
    with pytest.raises(rr.InputError, match="mtbf = 4000, but fit = 10 gives an mtbf of 1e.08"):
        plant(A, FAN | {"fit": 10})


@pytest.mark.parametrize(
    ("rows", "row", "message"),
    [
        ((A | {"n_max": 3}, FAN, B | {"n_max": 4}), 2, "n_max = 4 disagrees with 3"),
        ((A, FAN, A), 2, "part 'A': this part is repeated"),
        ((A, B | {"part": None}), 1, "name is repeated"),
        ((A, B | {"price_2": 5, "reliability_2": 0.8}), 1, "price_2 cannot go with a catalogue"),
        ((A, FAN | {"n_min": 1}), 1, "n_min = 1 is below required"),
        ((A, B | {"power": -1}), 1, "power must be"),
        ((FAN,), None, "the power limit is 9, but no subsystem gives a power"),
    ],
)
def test_a_bad_catalogue_is_refused_with_its_row(rows, row, message):
    with pytest.raises(rr.InputError, match=message) as error:
        plant(*rows)
    assert error.value.index == row


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"n": [1, 2]}, "parts is needed"),
        ({"parts": [{"C": 1}, {}]}, "unknown part 'C'"),
        ({"parts": [{"A": 1, B["part"]: 1}, {}]}, "needs mix"),
        ({"parts": [{"A": 1}, {"fan": 1}]}, "0, or at least required = 2"),
        ({"parts": [{}, {}]}, "n of 'pump' must be a whole number from 1"),
        ({"parts": [{"A": 1}, {}], "strategy": "standby"}, "strategy of 'pump' is 'active'"),
    ],
)
def test_a_design_outside_the_catalogue_is_refused(arguments, message):
    with pytest.raises(rr.InputError, match=message):
        plant().evaluate(**arguments)
