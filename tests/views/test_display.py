import dataclasses
import math
from xml.etree import ElementTree

import pytest

import rrap_core as rr
from rrap_core.views.rendering import as_text
from rrap_core.views.summaries import figure, probability, proof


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
