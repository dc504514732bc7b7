"""`choose_design`, driven through its controls."""

import re
from pathlib import Path

import ipywidgets as widgets
import matplotlib
import numpy as np
import pandas as pd
import pytest

import rrap_core as rr
import rrap_lab as lab
from rrap_core._plumbing.shipped import DATA
from rrap_lab.design.decision import first_to_reach, knee
from rrap_lab.notebook.answers import ask
from rrap_lab.notebook.explore import choose
from rrap_lab.notebook.explore.choose import choose_design

matplotlib.use("agg")
PARTS = [
    {"name": "compressor", "price": 12499.99, "mtbf": 22000},
    {"name": "dryer", "price": 1249.50, "mtbf": 35000},
    {"name": "filter", "price": 89.95, "mtbf": 9000},
    {"name": "PLC", "price": 2150.75, "mtbf": 120000},
    {"name": "pressure sensor", "price": 214.49, "mtbf": 45000},
]
PLANT = rr.Problem.from_dict({"subsystems": PARTS}, mission_time=1000, n_max=5, currency="€")


@pytest.fixture(autouse=True)
def _in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def words(widget):
    if isinstance(widget, widgets.HTML):
        return widget.value
    return " ".join(map(words, getattr(widget, "children", ())))


def click(explorer, trace, point):
    """As the browser reports a click."""
    points = {"trace_indexes": [trace], "point_indexes": [point], "xs": [0], "ys": [0]}
    explorer.front.figure._js2py_pointsCallback = {"event_type": "plotly_click", "points": points}


def star(explorer):
    return list(explorer.front.figure.data[1].x)


@pytest.mark.parametrize("points", ["all", 10])
def test_a_typed_budget_or_target_gets_the_true_best_design(points):
    explorer = choose_design(rr.solve(PLANT, points=points))
    explorer.budget.box.value = "€46,800"
    design = explorer.answer.design
    assert design == rr.best_design(PLANT, 46800)
    assert (explorer.budget.value, explorer.target.value) == (46800, design.reliability)
    assert f"€{design.cost:,.2f}" in words(explorer) and star(explorer) == [design.cost]
    explorer.target.box.value = "99.99%"
    assert explorer.answer.design == rr.cheapest_design(PLANT, 0.9999)
    assert explorer.budget.value == explorer.answer.design.cost


@pytest.mark.parametrize("problem", [PLANT, "series"], ids=["fixed r", "free r"])
def test_a_click_picks_that_very_design(problem):
    front = rr.solve(problem, points=8)
    explorer = choose_design(front)
    for row in 0, 5:
        click(explorer, 0, row)
        assert explorer.answer.design == front[row] and star(explorer) == [front.cost[row]]
        assert f"{front.cost[row]:,.2f}" in words(explorer)


def test_a_design_past_the_end_of_the_front_stays_in_the_picture():
    explorer = choose_design(rr.Problem("lamps", [{"name": "lamp", "price": 1, "reliability": 0.3}]))
    assert explorer.front.figure.layout.xaxis.range[1] < 40
    explorer.budget.box.value = "40"
    assert star(explorer) == [40] and explorer.front.figure.layout.xaxis.autorange


def test_it_opens_on_the_answer_or_the_knee_and_reaches_both_ends():
    answer = ask(PLANT, target=0.999)
    explorer = choose_design(answer)
    front = answer.front
    assert explorer.answer.design == answer.design != knee(front) == choose_design(front).answer.design
    explorer.budget.handle.value = 0
    assert explorer.answer.design == front[0]
    explorer.target.handle.value = explorer.target.handle.max
    assert explorer.answer.design.unreliability == pytest.approx(front[-1].unreliability, abs=2e-16)


@pytest.mark.parametrize("minimise", ["weight", ["weight", "cost"]])
def test_the_slider_follows_the_resource_to_minimise(minimise):
    pumps = rr.load_problem(DATA / "examples" / "pumps.csv", mission_time=1000, n_max=3)
    explorer = choose_design(ask(pumps, minimise=minimise, target=0.99))
    explorer.budget.box.value = "100"
    assert explorer.answer.design == rr.best_design(pumps.vary(max_weight=100))
    click(explorer, 0, 2)
    assert explorer.answer.design.weight == explorer.answer.front[2].weight


def test_the_button_saves_the_design_on_show_once_and_keeps_the_last():
    explorer = choose_design(ask(PLANT, target=0.9), out="new/pick.html")
    explorer.budget.box.value = "46800"
    first = explorer.answer.design
    explorer.button.click()
    explorer.button.click()
    assert "Wrote new/pick.html and new/pick.xlsx" in words(explorer)
    assert sorted(path.name for path in Path("new").iterdir()) == ["pick.html", "pick.xlsx"]
    click(explorer, 0, 0)
    assert "Wrote" not in words(explorer)
    explorer.button.click()
    saved = [pd.read_excel(f"new/{name}.xlsx")["cost"].item() for name in ("pick.1", "pick")]
    assert saved == pytest.approx([first.cost, explorer.answer.front.cost[0]])


@pytest.mark.parametrize(
    ("slider", "typed", "reason"),
    [
        ("budget", "100", "No design: .*budget"),
        ("budget", "-5", "budget must be"),
        ("budget", "$20,000", "the prices are in €"),
        ("budget", "plenty", "budget must be"),
        ("target", "0.99999", "No design: .*0.99999"),
        ("target", "99", "No design: target must"),
    ],
)
def test_a_question_with_no_answer_is_refused_and_saves_nothing(slider, typed, reason, monkeypatch):
    saved = []
    monkeypatch.setattr(choose, "save", lambda answer, out: saved.append(answer.design) or "Wrote it.")
    explorer = choose_design(ask(PLANT.vary(n_max=2), target=0.9), out="pick")
    before = explorer.answer
    getattr(explorer, slider).box.value = typed
    explorer.button.click()
    assert re.search(reason, words(explorer)) and "Not saved" in words(explorer) and saved == []
    assert explorer.answer is before and explorer.target.box.value == "0.9"
    click(explorer, 1, 0)  # the star
    explorer.button.click()
    assert saved == [before.design] and not re.search(reason, words(explorer))


def test_each_stop_of_a_slider_asks_for_one_of_the_fronts_designs():
    front = rr.solve(PLANT.vary(n_max=3), points="all")
    explorer = choose_design(front)
    assert [first_to_reach(front, stop) for stop in explorer.target.stops] == list(front)
    affordable = np.searchsorted(front.cost, np.add(explorer.budget.stops, 1e-6))
    assert affordable.tolist() == [*range(1, len(front) + 1)]


def test_a_moved_target_keeps_the_confidence():
    explorer = choose_design(ask(PLANT.vary(error_factor=3), target=0.9, confidence=0.9))
    explorer.target.box.value = "0.95"
    assert lab.confidence(explorer.answer.design, 0.95) >= 0.9 and "at least 0.9?" in words(explorer)
