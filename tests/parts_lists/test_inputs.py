"""Small files of the kinds that engineers hold. The right answers come from enumeration."""

import re
from pathlib import Path

import pytest

import rrap_core as rr

INPUTS = Path(__file__).parent / "inputs"
A_YEAR = {"mission_time": "1y"}
SHORT = {"mission_time": 1000}
DATA_CENTRE = {"measure": "availability", "limits": {"rack_units": 42}}


@pytest.mark.parametrize(
    ("file", "changes", "target", "cost"),
    [
        ("subtotal_row.csv", SHORT, 0.99, 195),
        ("quantity.csv", SHORT, 0.99, 785),
        ("reliability_in_fit.csv", SHORT, 0.99, 0.27),
        ("superscript.csv", SHORT, 0.99, 195),
        ("excel_us.csv", SHORT, 0.99, 5560),
        ("value_column.csv", SHORT, 0.99, 2.5),
        ("shop_cart.csv", SHORT, 0.99, 195),
        ("satellite_bom.csv", {"mission_time": "5y"}, 0.95, 101_200),
        ("data_centre.csv", DATA_CENTRE, 0.99999, 119_000),
        ("mission_column.csv", {}, 0.99, 900),
        ("cheap_lamps.csv", A_YEAR, 0.99, 13),
        ("nine_cells.csv", A_YEAR, 0.99, 160),
        ("owned_pumps.csv", A_YEAR, 0.99, 5200),
        ("struck_price.xlsx", A_YEAR, 0.99, 2850),
        ("eagle.csv", A_YEAR, 0.99, 36),
        ("reliability_for_a_year.csv", A_YEAR, 0.99, 100),
        # The rest are refused without the keyword or the structure.
        ("quantity_in_german.csv", A_YEAR | {"columns": {"required": "Menge"}}, 0.99, 800),
        ("two_capacitors.csv", A_YEAR | {"columns": {"part": ""}}, 0.99, 27),
        ("two_capacitors.csv", A_YEAR | {"structure": "series(Capacitor)"}, 0.99, 1),
        ("four_designators.csv", A_YEAR | {"ignore": ["Qty"]}, 0.99, 6),
    ],
)
def test_the_cheapest_design(read, file, changes, target, cost):
    problem, notices = read((INPUTS / file).read_bytes(), **changes)
    assert rr.cheapest_design(problem, reliability=target).cost == pytest.approx(cost)
    assert not notices


@pytest.mark.parametrize(
    ("file", "changes", "target", "cost", "left_out"),
    [
        ("not_fitted.csv", SHORT, 0.99, 195, "row 4 ('debug probe')"),
        ("not_fitted_marks.csv", {"mission_time": "10y"}, 0.95, 7, "row 2 ('Snubber'), row 3"),
        ("not_inserted.csv", A_YEAR, 0.99, 15.5, "row 4 ('Optional relay')"),
    ],
)
def test_a_part_that_is_not_fitted_is_left_out_by_name(read, file, changes, target, cost, left_out):
    problem, notices = read((INPUTS / file).read_bytes(), **changes)
    assert rr.cheapest_design(problem, reliability=target).cost == pytest.approx(cost)
    assert f"left out {left_out}" in notices


@pytest.mark.parametrize(
    ("file", "changes", "message"),
    [
        ("failed_lookup.csv", {}, "row 3, column 'name': '#N/A'"),
        ("whole_euros.csv", {}, "row 3, column 'Price': '1.265 €' is ambiguous"),
        ("two_currencies.xlsx", {}, "row 3, column 'Price'.*one currency"),
        ("weibull_alpha_beta.csv", {}, "weibull_scale.*cost law"),
        ("chance_total.csv", {}, "row 4 .'controller'.*if it is a total"),
        ("reliability_for_a_year.csv", {"mission_time": "10y"}, "for 8760 h, but the mission is 87600 h"),
        ("voting.csv", {}, "column 'voting'.*required"),
        ("quantity_in_german.csv", {}, "--column required=Menge"),
        ("unit_column.csv", {}, "column 'mtbf unit'.*units are not applied"),
        ("two_sheets.xlsx", {}, "sheet 'Mechanical'.*sheet 'Electrical'"),
        ("struck_row.xlsx", {}, "row 3.*struck out"),
        ("hidden_row.xlsx", {}, "row 3.*hidden"),
        ("round_total.csv", {}, "row 4 .'System'.*if it is a total"),
        ("two_capacitors.csv", {}, "rows 2.*3.*if they are alternatives"),
        ("four_designators.csv", {}, "row 2, column 'Qty'.*designators"),
        ("common_mode.csv", {}, "column 'common mode'.*common_cause"),
        ("duty_cycle.csv", {}, "column 'duty cycle'.*whole mission"),
        ("structure_column.csv", {}, "column 'structure'.*--structure"),
        ("two_tables.csv", {}, "rows 1, 4: each starts a table"),
        ("no_figures.csv", {}, "row 4 .'controller'.*no life"),
        ("blank_name.csv", {}, "row 3, column 'name': it is blank"),
        ("two_lives.csv", {}, "row 2.*different lives"),
        ("blank_weight.csv", {"max_weight": 10}, "row 2, column 'weight': it is blank"),
        ("thousands.csv", {}, "row 2, column 'price': '1.400' is ambiguous"),
        ("cycles.csv", {}, "'cycles' is no unit of time"),
    ],
)
def test_what_is_refused(refusal, file, changes, message):
    assert re.search(message, refusal((INPUTS / file).read_bytes(), **A_YEAR | changes))


@pytest.mark.parametrize(
    ("file", "changes", "message"),
    [
        ("no_mission.csv", {}, "mission.time"),
        ("unquoted.csv", A_YEAR, "'unquoted'.*price"),
        ("mix_in_standby.csv", A_YEAR | {"mix": True, "strategy": "standby"}, "mix.*standby"),
    ],
)
def test_what_loads_and_is_refused_at_the_question(file, changes, message):
    problem = rr.load_problem(INPUTS / file, **changes)
    with pytest.raises(rr.InputError, match=message):
        rr.cheapest_design(problem, reliability=0.99)


def test_what_no_cost_shows():
    assert rr.load_problem(INPUTS / "duration.xlsx", measure="availability").subsystems[0].mttr == 36
    assert rr.load_problem(INPUTS / "turkish.csv").names[:2] == ("SOĞUTUCU 0", "GÜÇ 1")
    cart = rr.load_problem(INPUTS / "shop_cart.csv")
    assert [subsystem.part_number for subsystem in cart.subsystems] == ["AAA-1-ND", "BBB-2-ND"]


def test_common_causes_put_the_safety_loops_target_out_of_reach():
    problem = rr.load_problem(INPUTS / "safety_loop.csv", mission_time=8760)
    assert rr.best_design(problem).unreliability == pytest.approx(0.00235363, rel=2e-6)
    with pytest.raises(rr.InputError, match="0.999"):
        rr.cheapest_design(problem, reliability=0.999)
