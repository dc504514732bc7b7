"""The data of the Plotly figures. tests/test_browser.py points at them."""

import re

import numpy as np
import pytest

import rrap_core as rr
import rrap_lab as lab
from rrap_lab.show.interactive import MOST_FRAMES
from rrap_lab.show.style import colour

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")
ROWS = [
    {"name": "pump", "part": "light", "price": 900, "reliability": 0.9, "weight": 1},
    {"name": "pump", "part": "heavy", "price": 200, "reliability": 0.9, "weight": 5},
    {"name": "valve", "price": 450.5, "reliability": 0.95, "weight": 1},
]


def catalogue(rows=ROWS, **changes):
    return rr.Problem.from_dict({"subsystems": rows}, n_max=3, **changes)


def numbers_in(text):
    return [float(number) for number in re.findall(r"(?<![\w.])\d[\d.]*(?:e-\d+)?", text.replace(",", ""))]


def test_each_point_tells_its_row_of_the_frame():
    front = rr.solve("series", "MOSSO-001", generations=100)
    figure = front.explore()
    (points,) = figure.data
    assert (points.name, points.marker.color) == ("MOSSO-001", colour("MOSSO-001"))
    assert (figure.layout.xaxis.title.text, figure.layout.yaxis.title.text) == ("cost", "reliability, R")
    assert list(points.x) == list(front.cost) and list(points.y) == list(front.reliability)
    for text, design in zip(points.hovertext, front, strict=True):
        cost, reliability, _, unreliability, *units = numbers_in(text)
        assert (cost, unreliability) == pytest.approx((design.cost, design.unreliability), rel=1e-3)
        assert reliability == pytest.approx(design.reliability, abs=1e-5)
        assert units == pytest.approx(np.column_stack([design.n, design.r]).ravel(), abs=1e-5)


def test_parts_and_the_currency_are_told_on_the_axes_of_the_still_figure():
    front = rr.solve(catalogue(currency="€"))
    figure = front.explore()
    assert figure.data[0].hovertext[-1].split("<br>") == [
        "cost €1,951.50",
        "reliability 0.99888 (1 − R = 0.001125)",
        "pump: 3 x heavy",
        "valve: 3 units, r = 0.95",
    ]
    assert (figure.layout.yaxis.type, figure.layout.yaxis.title.text) == ("log", front.plot().get_ylabel())
    assert figure.layout.xaxis.title.text == "cost (€)"
    assert list(figure.data[0].y) == list(front.unreliability)


def test_a_second_resource_is_shown_by_colour_and_told():
    front = rr.solve(catalogue(), minimise=["cost", "weight"])
    traces = front.explore().data
    assert sum(len(trace.x) for trace in traces) == len(front) and len(traces) > 1
    assert all("<br>weight " in text for trace in traces for text in trace.hovertext)


def test_a_long_design_is_shortened_and_names_stay_text():
    names = ['<a href="x">$1$ & %{x}', "very " * 30 + "long", *(f"s{j}" for j in range(30))]
    rows = [{"name": name, "price": 1, "reliability": 0.9} for name in names]
    figure = rr.solve(catalogue(rows, name="<i>$"), points=3).explore()
    lines = figure.data[0].hovertext[0].split("<br>")
    assert lines[2].startswith('&lt;a href="x"&gt;&#36;1&#36; &amp; %{x}: 1 unit')
    assert lines[3].startswith("very very very very ver…: ") and lines[-1] == "and 20 more subsystems"
    assert figure.layout.title.text == "&lt;i&gt;&#36;"


def test_a_front_without_designs_is_an_empty_figure():
    empty = rr.Front(catalogue(max_cost=1), np.array([[1, 1]]), np.array([[0.9, 0.95]]), "mine")
    assert len(empty.explore().data[0].x) == 0


def test_a_history_plays():
    front = rr.solve("series", "MOSSO-001", generations=100, history=True)
    figure = front.explore()
    generations = [int(frame.name) for frame in figure.frames]
    assert (generations[0], generations[-1]) == (0, 100) and len(generations) <= MOST_FRAMES
    assert [step.label for step in figure.layout.sliders[0].steps] == list(map(str, generations))
    for generation, frame in zip(generations, figure.frames, strict=True):
        assert list(frame.data[0].x) == list(front.history[generation].cost)
    assert list(figure.data[0].x) == list(front.cost)


def test_an_experiment_has_a_trace_for_each_algorithm_over_the_true_front():
    problem = catalogue(max_cost=2500)
    results = lab.run_experiment(problem, ["MOSSO-001", "NSGA-II"], runs=3, population=6, generations=1)
    members = results.members(problem)
    traces = {trace.name: trace for trace in results.explore(problem).data}
    assert list(traces) == ["true front", "MOSSO-001", "NSGA-II"]
    for name in results.algorithms:
        own = members[members["algorithm"] == name].sort_values("feasible", ascending=False, kind="stable")
        excess = lab.excess(problem, own["cost"].to_numpy(), own["unreliability"].to_numpy())
        assert list(traces[name].x) == list(own["cost"])
        for text, row, share in zip(traces[name].hovertext, own.itertuples(), excess, strict=True):
            heading, _, _, standing, *_ = text.split("<br>")
            assert heading == f"<b>{name}, run {row.run}</b>"
            if row.feasible:
                assert numbers_in(standing) == pytest.approx([100 * share], rel=0.01, abs=1e-4)
            else:
                assert standing == "breaks a limit"
    fewer = results.explore(problem, runs=1)
    assert "1 of 3 runs" in fewer.layout.title.text
    assert len(fewer.data[-1].x) == ((members["algorithm"] == "NSGA-II") & (members["run"] == 0)).sum()
