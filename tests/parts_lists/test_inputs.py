"""Small files of the kinds that engineers hold. The right answers come from enumeration."""

import re
from pathlib import Path

import pytest

import rrap_core as rr

INPUTS = Path(__file__).parent / "inputs"
DATA_CENTRE = {"measure": "availability", "limits": {"rack_units": 42}}


@pytest.mark.parametrize(
    ("file", "changes", "target", "cost", "unreliability", "notice"),
    [
        ("subtotal_row.csv", {}, 0.99, 195, None, "totals in row 4 .'Subtotal'"),
        ("quantity.csv", {}, 0.99, 785, None, "'Qty' as required"),
        ("not_fitted.csv", {}, 0.99, 195, None, "left out row 4 .'debug probe'"),
        ("reliability_in_fit.csv", {}, 0.99, 0.27, 1.6e-6, "'Reliability .FIT.' as fit"),
        ("superscript.csv", {}, 0.99, 195, None, ""),
        ("hidden_row.xlsx", {}, 0.99, 270, None, "hidden row 3 .'old fan'"),
        ("excel_us.csv", {}, 0.99, 5560, None, ""),
        ("value_column.csv", {}, 0.99, 2.5, None, "ignored columns 'Value', 'Footprint'"),
        ("shop_cart.csv", {}, 0.99, 195, None, "'Description' as name"),
        ("satellite_bom.csv", {"mission_time": "5y"}, 0.95, 101_200, 0.0413970, "'Mass .kg.' as weight"),
        ("data_centre.csv", DATA_CENTRE, 0.99999, 119_000, 8.78811e-9, "ignored column 'power'"),
    ],
)
def test_the_cheapest_design(read, file, changes, target, cost, unreliability, notice):
    problem, notices = read((INPUTS / file).read_bytes(), **changes)
    assert re.search(notice or "^$", notices)
    design = rr.cheapest_design(problem, reliability=target)
    assert design.cost == pytest.approx(cost)
    if unreliability:
        assert design.unreliability == pytest.approx(unreliability, rel=2e-6)


@pytest.mark.parametrize(
    ("file", "message"),
    [
        ("failed_lookup.csv", "row 3, column 'name': '#N/A'"),
        ("whole_euros.csv", "row 3, column 'Price': '1.265 €' is ambiguous"),
        ("two_currencies.xlsx", "row 3, column 'Price'.*one currency"),
    ],
)
def test_what_is_refused(file, message):
    with pytest.raises(rr.InputError, match=message):
        rr.load_problem(INPUTS / file)


@pytest.mark.parametrize(
    ("file", "notice"),
    [
        ("reliability_for_a_year.csv", "'Reliability .1 year.' are taken to hold for the whole mission"),
        ("weibull_alpha_beta.csv", "cost law.*weibull_scale"),
    ],
)
def test_what_is_doubted(file, notice):
    with pytest.warns(UserWarning, match=notice):
        rr.load_problem(INPUTS / file)


def test_a_cart_keeps_its_part_numbers(read):
    problem, _ = read((INPUTS / "shop_cart.csv").read_bytes())
    assert [subsystem.part_number for subsystem in problem.subsystems] == ["AAA-1-ND", "BBB-2-ND"]


def test_common_causes_put_the_safety_loops_target_out_of_reach(read):
    problem, notices = read((INPUTS / "safety_loop.csv").read_bytes(), mission_time=8760)
    assert "'ccf_beta' as common_cause" in notices
    assert rr.best_design(problem).unreliability == pytest.approx(0.00235363, rel=2e-6)
    with pytest.raises(rr.InputError, match="0.999"):
        rr.cheapest_design(problem, reliability=0.999)
