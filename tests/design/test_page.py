"""The page of a design, as a manager meets it."""

import re

import pytest
from bs4 import BeautifulSoup

import rrap_core as rr
from rrap_lab.design.answer import Answer
from rrap_lab.design.page import Picture, answer_page

STATION = """name,part,part number,price (€),mtbf,mttr,owned,error_factor
main pump,existing,KSB-200,0,30000,72,2,3
main pump,new,KSB-250-ETANORM-SYT-050-032,118500,90000,48,,2
<b>level sensor</b>,float,=SUM(A1),120,20000,4,,
<b>level sensor</b>,radar,{{ 7 * 7 }},14500,300000,8,,
"""
pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


@pytest.fixture
def station(tmp_path):
    (tmp_path / "station.csv").write_text(STATION, encoding="utf-8")
    return rr.load_problem(tmp_path / "station.csv", mission_time="5y", mix=True)


def test_a_phone_shows_the_order_first_and_whole_and_no_jargon(station, page, keep_picture):
    requests = []
    page.on("request", lambda request: requests.append(request.url))
    page.set_viewport_size({"width": 360, "height": 740})
    page.set_content(answer_page(Answer(station, target=0.95)))
    keep_picture(page, "design_on_a_phone")
    text, order = page.inner_text("body"), page.locator("table").first
    assert "5 years" in text and "<b>level sensor</b>" in text and "Parts may be mixed" in text
    assert not re.search("linear growth|n_max|Found by|43800|--|`", text) and page.locator("b").count() == 0
    assert order.locator("th").all_text_contents()[1:3] == ["keep", "buy"] and order.bounding_box()["y"] < 500
    edges = page.locator("td, img").evaluate_all("cells => cells.map(c => c.getBoundingClientRect().right)")
    assert max(edges) <= 360 == page.evaluate("document.documentElement.scrollWidth")
    shrunk = page.locator("img").evaluate_all("images => images.map(i => i.width / i.naturalWidth)")
    assert min(shrunk) > 0.8  # so that the smallest text, of 7.5 points, has 8 pixels
    page.set_content(answer_page(Answer(rr.benchmark("bridge"), budget=60, points=5)))
    keep_picture(page, "bridge_on_a_phone")
    assert page.locator("figure .scrolls").evaluate_all(
        "all => all.every(e => e.scrollWidth <= e.clientWidth)"
    )
    assert all(url.startswith("data:") for url in requests)


def test_under_availability_it_gives_the_repair_times(station, monkeypatch):
    monkeypatch.setattr("rrap_lab.design.page._picture", lambda _: Picture("", 1))
    text = answer_page(Answer(station.vary(measure="availability", n_max=2), target=0.9999))
    assert "repair time</th>" in text and "3 days (main pump existing)" in text


@pytest.mark.parametrize("question", [{}, {"budget": 400000}, {"target": 0.92}], ids=" ".join)
def test_all_money_has_its_currency_and_its_separators(question, station, monkeypatch):
    monkeypatch.setattr("rrap_lab.design.page._picture", lambda _: Picture("", 1))
    page = BeautifulSoup(answer_page(Answer(station.vary(max_cost=500000), **question)), "html.parser")
    for cell in page.select("[data-heading=MTBF]"):
        cell.decompose()
    text = page.body.get_text(" ")
    assert "cost ≤ €500,000" in text
    assert not re.findall(r"(?<![\d.])\d{4,}|(?<![€\d])\d+,\d{3}", text)
