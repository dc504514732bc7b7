"""The explorers, driven through their controls. An error in a callback comes straight back to the test."""

import io
import re

import ipywidgets as widgets
import matplotlib.pyplot as plt
import numpy as np
import pytest

import rrap_core as rr
from rrap_lab.experiment.reference_front import true_front
from rrap_lab.notebook.explore.by_hand import design_by_hand, design_by_hand_figure
from rrap_lab.notebook.explore.choose import choose_design
from rrap_lab.notebook.explore.screen import TypedSlider
from rrap_lab.notebook.explore.watch import search_figure, watch_search

pytestmark = pytest.mark.filterwarnings("error::UserWarning", "error::RuntimeWarning")


@pytest.fixture(autouse=True)
def _no_windows():
    plt.switch_backend("agg")
    yield
    plt.close("all")


def parts(*rows, **settings):
    rows = [{"name": f"s{j}", "price": 10, "reliability": 0.9} | row for j, row in enumerate(rows)]
    return rr.Problem.from_dict({"subsystems": rows}, **settings)


def inside(widget):
    yield widget
    for child in getattr(widget, "children", ()):
        yield from inside(child)


def controls(explorer, description):
    labelled = [widget for widget in inside(explorer) if isinstance(widget, TypedSlider | widgets.Dropdown)]
    return [widget for widget in labelled if getattr(widget, "handle", widget).description == description]


def words(explorer):
    return " ".join(widget.value for widget in inside(explorer) if isinstance(widget, widgets.HTML))


def pictures(explorer):
    return [bytes(widget.value) for widget in inside(explorer) if isinstance(widget, widgets.Image)]


def line(ax, label):
    return next(line for line in ax.lines if line.get_label() == label).get_xydata()


def test_a_design_by_hand_follows_its_sliders():
    problem = rr.benchmark("series")
    explorer = design_by_hand(problem)
    first = pictures(explorer)
    controls(explorer, "n")[2].value = 3
    controls(explorer, "r")[4].value = 0.85
    design = problem.evaluate([2, 2, 3, 2, 2], [0.8, 0.8, 0.8, 0.8, 0.85])
    assert f"Reliability {design.reliability:.5g} at a cost of {design.cost:.5g}. It meets" in words(explorer)
    assert pictures(explorer) == pictures(design_by_hand(problem, design)) != first  # no trace of the last
    controls(explorer, "n")[0].value = 10
    assert "off the chart. It breaks these limits: cost, volume, weight." in words(explorer)
    assert plt.get_fignums() == []


def test_the_distance_is_from_the_best_design_of_equal_cost():
    problem = parts({}, {"reliability": 0.5}, max_cost=50)
    figure = design_by_hand_figure(problem.evaluate([2, 1]))  # for 30, [1, 2] is the better buy
    assert "fails 55% more often" in figure.get_suptitle()  # 0.505 against 0.325
    assert line(figure.axes[0], "distance at equal cost") == pytest.approx(
        np.array([[30, 0.495], [30, 0.675]])
    )
    assert [bar.get_width() for bar in figure.axes[1].patches] == pytest.approx([0.6])
    assert "as seldom as" in design_by_hand_figure(problem.evaluate([1, 2])).get_suptitle()


def test_only_the_limit_that_is_broken_is_named():
    problem = parts({}, max_cost=50, min_reliability=0.95)
    assert design_by_hand_figure(problem.evaluate([1])).get_suptitle().endswith("a limit: reliability.")
    assert design_by_hand_figure(problem.evaluate([6])).get_suptitle().endswith("a limit: cost.")


def test_many_subsystems_come_in_pages_that_keep_their_values():
    explorer = design_by_hand(parts(*[{"n_max": 3}] * 23))
    (page,) = controls(explorer, "subsystems")
    controls(explorer, "n")[0].value = 3
    page.index = 2
    assert len(controls(explorer, "n")) == 3
    controls(explorer, "n")[2].value = 3
    page.index = 0
    assert controls(explorer, "n")[0].value == 3
    assert "cost of 480" in words(explorer)


@pytest.mark.parametrize("name", ["MOSSO-110", "MOPSO", "NSGA-II", "MOSSO+"])
def test_the_search_shown_is_the_one_that_solve_runs(name):
    scale = {"seed": 3, "population": 30, "generations": 100}
    problem = rr.benchmark("series").vary(max_volume=None, max_weight=None, max_cost=1000)
    front = rr.solve(problem, name, **scale)
    ax = search_figure(problem, name, **scale).axes[-1]
    shown = line(ax, "meets the limits")
    assert set(zip(front.cost, front.unreliability, strict=True)) <= set(map(tuple, shown))
    count = len(shown) + len(line(ax, "breaks a limit"))

    figure = watch_search(problem, algorithm=name, **scale)
    members = figure.data[-1]
    assert [trace.name for trace in figure.data] == ["true front", "true front", name]
    assert sorted(members.x[: len(shown)]) == sorted(shown[:, 0])
    assert f"{name}, generation 100<br>{len(shown)} of {count} feasible" in figure.layout.title.text
    assert sum("breaks a limit" in text for text in members.hovertext) == count - len(shown)
    assert (figure.frames[0].name, figure.frames[-1].name) == ("1", "100")
    assert list(figure.frames[0].data[0].x) != list(members.x)


def test_a_users_own_search_plays():
    def one_more_each_time(task):
        for n in range(1, 5):
            task.evaluate([[n]], [[0.9]])
        return [[4]], [[0.9]]

    figure = watch_search(parts({}), population=1, generations=3, algorithm=one_more_each_time)
    assert [max(frame.data[0].x) for frame in figure.frames] == [20, 30, 40]


def test_what_cannot_be_shown_is_refused():
    problem = parts({})
    with pytest.raises(rr.InputError, match="no generations"):
        search_figure(problem, "exact")
    with pytest.raises(rr.InputError, match="generations"):
        watch_search(problem, generations=0)
    with pytest.raises(rr.InputError, match="no design"):
        choose_design(rr.Front(parts({}, max_cost=1), np.array([[1]]), np.array([[0.9]]), "exact"))


@pytest.mark.parametrize(
    ("typed", "used", "said"),
    [
        ("0.612345", 0.612345, ""),
        ("0,55", 0.55, ""),
        ("65 %", 0.65, ""),
        ("65", 0.6, "65 is not between 0.5 and 0.7. For a percentage, type 65%."),
        ("2", 0.6, "2 is not between 0.5 and 0.7."),
        ("<b>", 0.6, "“&lt;b&gt;” is not a number."),
        ("inf", 0.6, "“inf” is not a number."),
        ("", 0.6, "“” is not a number."),
    ],
)
def test_a_box_shows_the_value_in_use_and_says_why(typed, used, said):
    slider = TypedSlider("r", [0.5, 0.6, 0.7], 0.6, between=True)
    slider.box.value = typed
    assert (slider.value, slider.box.value) == (used, str(used))
    assert re.sub("<.*?>", "", words(slider)) == said
    slider.handle.value = 2
    assert words(slider) == ""


def test_a_box_rounds_in_words_and_may_be_unbounded():
    units, budget = TypedSlider("n", [0, 2, 3], 3), TypedSlider("b", [1, 2], 1, between=True, bounded=False)
    units.box.value, budget.box.value = "1.5", "1,200"
    assert units.value == 2 and "2 is the nearest" in words(units)
    assert budget.value == 1200 and words(budget) == ""


def test_explorers_take_a_benchmarks_name():
    small, series = {"population": 5, "generations": 3}, rr.benchmark("series")
    assert words(design_by_hand("series")) == words(design_by_hand(series))
    assert watch_search("series", **small).to_json() == watch_search(series, **small).to_json()
    assert search_figure("series", **small).axes
    for explorer in design_by_hand, watch_search, search_figure:
        with pytest.raises(rr.InputError, match="did you mean 'bridge'"):
            explorer("brigde")


def test_a_typed_design_is_the_one_judged():
    problem = rr.benchmark("series")
    explorer, n, r = design_by_hand(problem), [3, 2, 2, 3, 3], [0.7793, 0.8718, 0.9028, 0.7114, 0.7877]
    for slider, value in zip(controls(explorer, "n") + controls(explorer, "r"), n + r, strict=True):
        slider.box.value = str(value)
    assert f"cost of {problem.evaluate(n, r).cost:.5g}. It meets" in words(explorer)


def test_parts_mixtures_and_strategies_by_hand():
    rows = [
        {"name": "pump", "part": part, "price": price, "mtbf": 500 * price}
        for part, price in [("A", 4), ("B", 9)]
    ]
    problem = rr.Problem.from_dict(
        {"subsystems": rows}, n_max=3, strategy="choose", switch=0.9, mission_time=1000
    )
    explorer = design_by_hand(problem)
    controls(explorer, "part")[0].value, controls(explorer, "spares")[0].value = "B", "standby"
    controls(explorer, "n")[0].box.value = "3"
    design = problem.evaluate(parts=[{"B": 3}], strategy="standby")
    assert f"Reliability {design.reliability:.5g} at a cost of 27" in words(explorer)
    assert "pump: " in watch_search(problem, population=5, generations=3).data[-1].hovertext[0]

    repaired = [row | {"mttr": 100} for row in rows]
    problem = rr.Problem.from_dict({"subsystems": repaired}, n_max=3, mix=True, measure="availability")
    explorer = design_by_hand(problem, problem.evaluate(parts=[{"A": 1}]))
    controls(explorer, "B")[0].value = 1
    assert f"Availability {1 - 1 / 21 / 46:.5f} at a cost of 13" in words(explorer)
    controls(explorer, "B")[0].value = 3
    assert "This is no design: n of 'pump'" in words(explorer)


AWKWARD = {
    "one design": parts({"n_max": 1}),
    "may be left out": parts({"n_min": 0, "required": 2, "n_max": 3}, {}, structure="parallel(s0, s1)"),
    "no limits": parts({"reliability": 0.99}),
    "all but perfect": parts({"reliability": 0.999999, "n_max": 100}),
    "hopeless": parts({"reliability": 0.001, "n_max": 3}, {"reliability": 0.002, "required": 2}),
    "close quotes": parts({"price_2": 11, "reliability_2": 0.9001, "n_max": 2}),
    "odd names": parts({"name": "<b>"}, {"name": r"$\x$"}, {"name": "冷却"}, name="$冷$", max_cost=60),
}


@pytest.mark.parametrize("problem", AWKWARD.values(), ids=list(AWKWARD))
def test_every_slider_reaches_both_ends_on_an_awkward_problem(problem):
    front = true_front(problem)
    for trace in watch_search(problem, population=2, generations=2).data:
        assert not re.search(r"\b(nan|inf)\b|<b>", " ".join(trace.hovertext or ()))
    for explorer in design_by_hand(problem), choose_design(front):
        for slider in inside(explorer):
            if isinstance(slider, widgets.IntSlider):
                for end in slider.min, slider.max:
                    slider.value = end
                    assert not re.search(r"\b(nan|inf)\b|<b>", words(explorer))
        assert all(plt.imread(io.BytesIO(picture)).std() > 0 for picture in pictures(explorer))
    for figure in design_by_hand_figure(front[-1]), search_figure(problem, population=2, generations=2):
        figure.savefig(io.BytesIO())


def test_a_value_that_its_owner_puts_back_is_not_called_the_nearest():
    budget = TypedSlider("b", [5, 9], 9, between=True, bounded=False)
    budget.observe(lambda _: setattr(budget, "value", 9), "value")
    budget.box.value = "1"
    assert (budget.box.value, words(budget)) == ("9", "")
