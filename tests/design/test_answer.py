import itertools
from dataclasses import replace

import pytest

import rrap_core as rr
from rrap_lab.design import sections
from rrap_lab.design.answer import Answer

ROWS = [
    {"name": "pump", "price": 10, "mtbf": 5000, "weight": 4, "power": 1, "n_max": 6},
    {"name": "valve", "price": 3, "mtbf": 9000, "weight": 9, "power": 2, "n_max": 6},
]
PLANT = rr.Problem("plant", ROWS, limits={"power": 15}, mission_time=1000)


def designs(problem):
    every = (problem.evaluate(n) for n in itertools.product(range(1, 7), repeat=2))
    return [design for design in every if design.feasible]


def test_doubled_rates_match_halved_mtbfs():
    worse = PLANT.vary(subsystems=[row | {"mtbf": row["mtbf"] / 2} for row in ROWS])
    answer = Answer(PLANT, target=0.99)
    same, new, _ = answer.doubled_rates
    assert same.unreliability == pytest.approx(worse.evaluate(answer.design.n).unreliability)
    assert new.cost == min(d.cost for d in designs(worse) if d.reliability >= 0.99) > same.cost
    _, new, obstacle = Answer(PLANT, target=0.9985).doubled_rates
    free = designs(worse.vary(limits={"power": None}))
    assert "cannot be met" in obstacle and not new.feasible
    assert new.cost == min(d.cost for d in free if d.reliability >= 0.9985)
    assert Answer(PLANT, target=0.9995).doubled_rates.new is None


def test_a_saving_is_ruled_out_only_where_there_is_none():
    answer = Answer(PLANT, target=0.99)
    assert answer.saving_ruled_out == answer.asking(target=0.1).saving_ruled_out == 1e-9
    assert answer.asking(target=0.99, design=rr.cheapest_design(PLANT, 0.999)).saving_ruled_out is None
    assert answer.asking(target=0.99, design=PLANT.evaluate(answer.design.n)).saving_ruled_out is None


def test_relaxing_with_another_resource_to_save_matches_enumeration():
    answer = Answer(PLANT, target=0.967, minimise=("weight",))
    gains, weight = answer.relaxations, answer.design.weight
    assert list(gains.index) == ["weight", "power", "reliability"]
    best = min(d.unreliability for d in designs(PLANT) if d.weight <= 1.1 * weight)
    least = min(d.weight for d in designs(PLANT) if d.reliability >= 0.9637)
    assert gains.loc["weight", "unreliability"] == best
    assert gains.loc["reliability", "weight_saved"] == weight - least


def test_a_budget_of_nothing_buys_what_is_free():
    problem = rr.Problem("p", [ROWS[0] | {"price": 0, "power": None}], mission_time=1000)
    answer = Answer(problem, budget=0)
    assert answer.design.n == (6,) and answer.slack["slack"].to_dict() == {"cost": 0}
    assert answer.relaxations["failures_avoided"].tolist() == [0]


def test_a_resource_that_one_subsystem_does_not_use_can_be_saved():
    rows = [
        {"name": "pump", "price": 10, "reliability": 0.9, "weight": 4},
        {"name": "code", "price": 1, "reliability": 0.9},
    ]
    answer = Answer(rr.Problem("p", rows), target=0.98, minimise=("weight", "cost"))
    assert answer.design.n == (2, 2) and answer.saving_ruled_out
    assert list(answer.relaxations.index) == ["reliability"]  # with more weight, no design is the best


@pytest.mark.parametrize(
    ("typed", "currency", "value"),
    [
        ("€20,000", "€", 20000),
        ("20 000 EUR", "€", 20000),
        ("1.250,50 €", "EUR", 1250.5),
        ("$1,250.50", "USD", 1250.5),
        ("£90", "", 90),
        ("1,200", "€", 1200),
        ("2e4", "€", 20000),
        (0, "€", 0),
    ],
)
def test_money_is_read_as_people_type_it(typed, currency, value):
    assert Answer(PLANT.vary(currency=currency), budget=typed).budget == value


@pytest.mark.parametrize(
    ("typed", "message"),
    [
        ("$20,000", "the prices are in €"),
        ("20.000 €", "could be 20 or 20000"),
        ("10%", "an amount of money"),
        ("-€5", "budget must be"),
        ("plenty", "budget must be"),
    ],
)
def test_money_with_no_sure_reading_is_refused(typed, message):
    with pytest.raises(rr.InputError, match=message):
        Answer(PLANT.vary(currency="€"), budget=typed)


def test_a_row_of_the_nines_that_is_not_proved_says_so():
    answer = Answer(PLANT)
    assert not sections.notes_on_nines(answer)
    answer.milestones["for 0.99"] = replace(answer.milestones["for 0.99"], lower_bound=None)
    assert sections.notes_on_nines(answer) == ["These rows are the best found, and are not proved: for 0.99."]
