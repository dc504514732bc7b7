"""No default decides an answer."""

import math

import pytest

import rrap_core as rr
from rrap_core.model.records import from_old_record
from rrap_core.problem_file import as_problem

PUMP = {"name": "pump", "price": 100, "mtbf": 5000}
OLD = {"name": "pump", "part": "old", "mtbf": 5000, "owned": 2}
NEW = PUMP | {"part": "new"}
CURVE = {"name": "valve", "alpha": 1e-5}


def plant(*rows, **changes):
    return rr.Problem.from_dict({"subsystems": list(rows)}, **changes)


@pytest.mark.parametrize(
    "rows",
    [
        [PUMP],
        [PUMP | {"mtbf": 0.5}],  # in years, say: over 1,000 of them it would have no chance
        [PUMP | {"mtbf": None, "fit": 50}],
        [PUMP | {"mtbf": None, "weibull_scale": 9000, "weibull_shape": 2}],
        [PUMP | {"price_2": 400, "mtbf_2": 20000}],
        [PUMP, CURVE],
    ],
)
def test_a_life_without_a_mission_loads_and_is_then_refused(rows):
    problem = plant(*rows, growth="linear")
    assert problem.mission_time is None and "mission_time" not in problem.to_dict()
    for use in (lambda p: p.evaluate([1] * len(rows))), rr.solve, rr.best_design, rr.cheapest_design:
        with pytest.raises(rr.InputError, match="the mission time is missing: 'pump'"):
            use(problem)
    assert problem.vary(mission_time=1).offers


def test_what_needs_no_mission_has_none_and_the_cost_law_keeps_its_own():
    assert plant(PUMP | {"mtbf": None, "reliability": 0.9}).evaluate([1]).reliability == pytest.approx(0.9)
    repaired = plant(PUMP | {"mttr": 5000}, measure="availability")
    assert repaired.evaluate([1]).reliability == 0.5
    assert repaired.vary(measure="reliability").lacks_mission_time
    assert plant(CURVE).mission_time == 1000
    assert plant(CURVE).vary(subsystems=[PUMP]).lacks_mission_time


def test_mistakes_are_found_before_the_mission_is_known():
    with pytest.raises(rr.InputError, match="mtbf = 5000, but fit = 10"):
        plant(PUMP | {"fit": 10})


def test_a_quoted_reliability_takes_one_mission():
    quoted = plant(PUMP | {"mtbf": None, "reliability": 0.9}).vary(mission_time="1y")
    assert quoted.vary(mission_time="365d") == quoted
    with pytest.raises(rr.InputError, match="is for mission_time = 8760"):
        quoted.vary(mission_time="10y")
    assert quoted.vary(mission_time=None).vary(mission_time="10y").mission_time == 87600


def test_an_unset_cap_bounds_only_the_searches():
    problem = plant(PUMP | {"owned": 12}, mission_time=20000)
    assert problem.arrays.n_max.tolist() == [10]
    design = problem.evaluate([500])
    assert design.cost == 48800
    assert design.unreliability == pytest.approx((1 - math.exp(-4)) ** 500)
    assert not rr.Problem.from_dict(problem.to_dict()).subsystems[0].capped
    for capped in problem.vary(n_max=10), problem.with_caps(), problem.with_caps().vary(max_cost=5):
        with pytest.raises(rr.InputError, match="from 1 to 10"):
            capped.evaluate([11])
    assert problem.with_caps({"pump": 30}).arrays.n_max.tolist() == [30]
    assert plant(PUMP | {"n_min": 12}, mission_time=1).arrays.n_max.tolist() == [21]


@pytest.mark.parametrize(
    ("changes", "mixes"),
    [
        ({}, True),
        ({"strategy": "choose"}, True),
        ({"mix": False}, False),
        ({"strategy": "standby"}, False),
        ({"common_cause": 0.1}, False),
    ],
)
def test_owned_parts_mix_unless_the_user_or_the_law_says_not(changes, mixes):
    problem = plant(OLD, NEW, mission_time=1000).vary(**changes)
    for copy in problem, rr.Problem.from_dict(problem.to_dict()):
        assert copy.subsystems[0].mixes == copy.subsystems[0].mix_assumed == mixes
        copy.prepare()


@pytest.mark.parametrize(
    ("rows", "changes", "message", "cures"),
    [
        ([PUMP | {"price": 0}], {}, "price of 0", [{"n_max": 3}, {"subsystems": [OLD]}]),
        (
            [OLD, NEW],
            {"mix": True, "strategy": "standby"},
            "drop mix",
            [{"mix": None}, {"strategy": "choose"}],
        ),
    ],
)
def test_a_question_is_refused_and_its_advice_works(rows, changes, message, cures):
    problem = plant(*rows, mission_time=1000, **changes)
    with pytest.raises(rr.InputError, match=message):
        rr.cheapest_design(problem, 0.9)
    for cure in cures:
        assert rr.cheapest_design(problem.vary(**cure), 0.9).cost == 0


def test_a_blank_cell_never_counts_as_nothing():
    blank = {"name": "fan", "unused": {"weight": math.nan, "Power": math.nan}}
    problem = plant(PUMP | {"weight": 3, "unused": {"Power": 2}}, PUMP | blank, mission_time=1000)
    for limits in {"weight": 9}, {"power": 9}:
        with pytest.raises(rr.InputError, match="'fan': its .* is blank in the table"):
            problem.vary(limits=limits)


def test_an_old_record_keeps_its_meaning():
    rows = [OLD | {"n_max": 10}, NEW | {"n_max": 10, "fit": 10}]
    problem = from_old_record({"name": "plant", "mission_time": 1000, "subsystems": rows})
    (subsystem,) = problem.subsystems
    assert subsystem.capped and not subsystem.mixes
    assert problem.evaluate(parts=[{"new": 1}]).r == (math.exp(-0.2),)


def test_a_problem_is_named_with_its_changes(tmp_path, monkeypatch):
    problem = as_problem("3(max_cost=60)", max_weight=150)
    assert problem == rr.benchmark("bridge", max_cost=60, max_weight=150).vary(name="bridge(max_cost=60)")
    assert problem.floor_is_the_papers and not problem.vary(min_reliability=0.75).floor_is_the_papers
    with pytest.raises(rr.InputError, match="max_cost is given twice"):
        as_problem("bridge(max_cost=60)", max_cost=70)

    monkeypatch.chdir(tmp_path)
    monkeypatch.syspath_prepend(tmp_path)
    (tmp_path / "named_plant.py").write_text("import rrap_core as rr\nproblem = rr.benchmark(1)\nkeys = {}")
    assert as_problem("named_plant:problem(max_cost=60)") == as_problem("series(max_cost=60)")
    with pytest.raises(rr.InputError, match="named_plant:keys is a dict, not a problem"):
        as_problem("named_plant:keys")
    with pytest.raises(rr.InputError, match="named_plant:problem"):
        rr.load_problem("named_plant:problem")
