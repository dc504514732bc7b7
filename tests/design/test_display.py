import dataclasses
import math
from xml.etree import ElementTree

import pytest

import rrap_core as rr
from rrap_lab.design.description import problem_report, problem_summary
from rrap_lab.design.summaries import design_report, proof
from rrap_lab.show.numbers import downtime, duration, figure, money, probability, rise
from rrap_lab.show.rendering import as_text


def test_names_stay_text():
    rows = [{"name": name, "price": 1, "reliability": 0.9, "n_max": 2} for name in ("<b>", "$x$")]
    problem = rr.Problem("<b> & $x$", rows, paths=[["<b>", "$x$"]])
    front = rr.solve(problem)
    for shown in (problem, front, front[0], problem.evaluate([1, 1])):
        page = ElementTree.fromstring(shown._repr_html_())
        text = "".join(page.itertext())
        assert "<b>" in text and "$x$" in text and page.find(".//b") is None
        assert all(piece.count("$") < 2 for piece in page.itertext())


def test_the_proof_is_rounded_against_us_or_said_to_be_missing():
    design = rr.Problem("p", [{"name": "a", "price": 1, "reliability": 0.9}]).evaluate([1])
    bounded = dataclasses.replace(design, algorithm="exact", lower_bound=0.098769)
    assert "exact" in proof(bounded) and "at least 0.09876 (a gap of at most 1.3%)" in proof(bounded)
    assert "MOPSO. No bound" in dataclasses.replace(design, algorithm="MOPSO")._repr_html_()


@pytest.mark.parametrize(
    ("q", "text"),
    [(0.25, "0.75"), (1.234e-7, "0.999999877"), (1e-20, "1 - 1e-20"), (0.99, "0.01"), (0.0, "1")],
)
def test_a_reliability_is_never_rounded_to_one(q, text):
    assert probability(1 - q, q) == text


def test_digits_survive_a_last_bit():
    assert len({figure(x, 2) for x in (0.125, math.nextafter(0.125, 0), math.nextafter(0.125, 1))}) == 1
    assert (figure(12345678.9), figure(0.00123456)) == ("12345679", "0.0012346")


def test_wide_letters_keep_columns_aligned():
    assert as_text(["t", [["name", "n"], ["泵", "10"]]]) == "t\n\n  name   n\n  泵    10"


def test_a_nine_that_is_just_missed_is_not_shown_as_reached():
    assert (probability(0.9899999), probability(0.99), probability(1 - 1.0001e-5)) == (
        "0.9899999",
        "0.99",
        "0.999989999",
    )


def test_prices_downtime_and_rises():
    prices = [money(x) for x in (12499.99, 3 * 89.95, 1400, 1700.67891234, 1.265, 0.0035, 0)]
    assert prices == ["12,499.99", "269.85", "1,400.00", "1,700.68", "1.265", "0.0035", "0.00"]
    assert [downtime(q) for q in (1e-2, 1e-3, 1e-5)] == ["3.65 days", "8.76 hours", "5.26 minutes"]
    assert [rise(x) for x in (1, 1.1299, 2.5, 34.9, math.inf)] == ["0%", "12%", "150%", "34-fold", "any"]


def test_an_infeasible_design_says_why():
    rows = [{"name": "a", "price": 87.5002, "reliability": 0.9, "power": 2}]
    design = rr.Problem("p", rows, max_cost=175, limits={"power": 3}).evaluate([2])
    assert "cost is 0.0004 over its limit; power is 1 over its limit" in design._repr_html_()


def test_only_a_part_between_two_quotes_is_called_interpolated():
    quotes = {"price": 10, "reliability": 0.9, "price_2": 20, "reliability_2": 0.99}
    problem = rr.Problem("p", [{"name": name} | quotes for name in ("low", "middle", "high")])
    note = design_report(problem.evaluate([1, 1, 1], [0.9, 0.95, 0.99]))[-1]
    assert note.startswith("Interpolated") and note.endswith(": middle.")


def test_a_catalogue_shows_its_parts_and_what_is_left_out():
    rows = [
        {"name": "pump", "part": "old", "price": 0, "weibull_scale": 9000, "weibull_shape": 2, "n_min": 0},
        {"name": "pump", "part": "new", "price": 5, "mtbf": 9000},
    ]
    problem = rr.Problem("p", rows, mission_time=1000, n_max=3)
    summary, _, (headings, old, new) = problem_report(problem)
    assert "2 parts to choose from, 1 optional (n_min 0), 1 part at price 0, weibull_shape 2" in summary
    assert (headings[:3], old[:3], new[:3]) == (
        ["subsystem", "part", "price"],
        ["pump", "old", "0"],
        ["pump", "new", "5"],
    )
    assert "left out" in problem.evaluate(parts=[{}])._repr_html_()


def test_a_span_of_time_is_given_in_its_roundest_unit():
    assert [duration(hours) for hours in (0.5, 1, 24, 2000, 2160, 8760, 13140, 20000)] == [
        *("0.5 hours", "1 hour", "1 day", "2000 hours", "90 days", "1 year", "1.5 years"),
        "20000 hours (about 2.28 years)",
    ]


@pytest.mark.parametrize(
    ("keys", "listed", "idle"),
    [
        ({"switch": 0.9, "dormant": 0.1}, "mission time 500 h", ["switch", "dormant"]),
        ({"strategy": "standby", "switch": 0.9}, "strategy standby, switch 0.9", []),
        ({"strategy": "standby", "switch_model": "once"}, "strategy standby", ["switch_model"]),
        ({"strategy": "standby", "switch": 0.9, "n_max": 1}, "linear growth", ["strategy", "switch"]),
        ({"common_cause": 0.1, "n_max": 1}, "linear growth", ["common_cause"]),
        ({"mtbf": None, "reliability": 0.9}, "linear growth", ["mission"]),
    ],
)
def test_a_summary_lists_no_setting_that_has_no_effect(keys, listed, idle):
    fan = {"name": "fan", "price": 1, "mtbf": 9000}
    summary = problem_summary(rr.Problem("p", [fan | keys], mission_time=500))
    assert listed in summary and not [word for word in idle if word in summary]


def test_a_problem_shows_before_it_has_a_mission_time():
    shown = rr.Problem("p", [{"name": "fan", "price": 1, "mtbf": 9000}])._repr_html_()
    assert "no mission time yet" in shown and "n_max" not in shown
