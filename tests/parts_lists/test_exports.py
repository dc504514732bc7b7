"""Bills of materials as design tools export them, and the keys `owned` and `error_factor`."""

import re
from pathlib import Path

import pytest

import rrap_core as rr

INPUTS = Path(__file__).parent / "inputs"
TEN_YEARS = {"mission_time": "10y"}


@pytest.mark.parametrize(
    ("file", "changes", "target", "cost", "units", "notice"),
    [
        ("chance_total.csv", {}, 0.99, 1150, None, "row 4 .'controller'.*delete it if it is a total"),
        ("grouped_designators.csv", TEN_YEARS, 0.95, 8.34, (7, 6, 2), "counted the designators"),
        ("blank_description.csv", TEN_YEARS, 0.95, 35.80, (2, 1, 3, 2), "'Quantity' as required"),
        ("not_fitted_marks.csv", TEN_YEARS, 0.95, 7.00, (2,), "left out row 2 .*row 3"),
        ("kibom_default.csv", TEN_YEARS, 0.95, 2.96, (5, 2, 1, 2), "left out the footer"),
        ("altium_default.csv", TEN_YEARS, 0.95, 9.55, (3, 5, 2), "'Supplier Unit Price 1' as price"),
        ("wrapped_headings.xlsx", {}, 0.99, 195, None, ""),
        ("quantity_ten.csv", TEN_YEARS, 0.99, 12, (12,), "'Qty' as required"),
        ("owned_pump.csv", {"mission_time": "1y", "mix": True}, 0.99, 54_000, (4,), "^$"),
        ("doubtful_rate.csv", {}, 0.99, 50, (2,), "^$"),
    ],
)
def test_the_cheapest_design(read, file, changes, target, cost, units, notice):
    problem, notices = read((INPUTS / file).read_bytes(), **changes)
    design = rr.cheapest_design(problem, reliability=target)
    assert design.cost == pytest.approx(cost) and re.search(notice, notices)
    assert units is None or tuple(design.n) == units


def test_what_the_cost_does_not_show(read):
    def subsystems(file):
        return read((INPUTS / file).read_bytes())[0].subsystems

    assert [s.part_number for s in subsystems("altium_default.csv")] == ["RA-47", "TB-22", "LD-9Q"]
    assert subsystems("wrapped_headings.xlsx")[0].name == "fan"
    assert subsystems("doubtful_rate.csv")[0].error_factor == 3
    assert [part.owned for part in subsystems("owned_pump.csv")[0].parts] == [1, 0]


def test_a_row_for_each_failure_mode_is_refused():
    with pytest.raises(rr.InputError, match="row 4.*failure modes of one part"):
        rr.load_problem(INPUTS / "fmeda_modes.csv")
