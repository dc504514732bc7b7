"""nbval cannot see into a picture, so these check what the library plots. test_findings.py has the cells'."""

import matplotlib
import matplotlib.pyplot as plt
import numpy as np
import pytest

import rrap_core as rr
import rrap_lab as lab
from rrap_core.study import factorial
from rrap_core.views import paper_figures, score_figures
from rrap_lab._released.experiment.scores import attainment
from rrap_lab.experiment.convergence import progress
from rrap_lab.paper.figures import label_log_axis
from rrap_lab.paper.printed_tables import beside_table5, printed
from rrap_lab.show import style

matplotlib.use("agg")


@pytest.fixture(autouse=True)
def close_figures():
    yield
    plt.close("all")


@pytest.fixture(scope="module")
def results():
    return lab.run_experiment(["bridge"], runs=5, population=20, generations=200)


@pytest.mark.parametrize(
    ("name", "column", "scale"), [("series", "reliability", "linear"), ("bridge", "unreliability", "log")]
)
def test_a_front_past_two_nines_is_drawn_as_unreliability(name, column, scale):
    front = rr.solve(name, points=10)
    ax = front.plot()
    assert np.array_equal(ax.lines[0].get_xydata(), front.to_frame()[["cost", column]])
    assert (ax.get_yscale(), ax.get_xlabel()) == (scale, "cost") and ax.get_ylabel().startswith(column)


def test_each_panel_of_figs_1_to_4_shows_n_gns_designs_in_its_colour(results):
    dots = [ax.lines[1] for ax in paper_figures.shares_figure(results, "bridge").axes]
    assert [len(line.get_xdata()) for line in dots] == list(results.summary()["n_gns"])
    assert [line.get_color() for line in dots] == [style.colour(name) for name in results.algorithms]
    assert len({line.get_color() for line in dots}) == 10


def test_table_5_is_drawn_printed_across_and_ours_upwards(results):
    both = beside_table5(results.summary())
    first = paper_figures.table5_figure(both).axes[1].lines[0]
    assert first.get_xydata().tolist() == [[0.0030357849, both["gd_table5"][0]]]


def test_effects_are_drawn_on_their_own_rows(results):
    ours, paper = factorial.effects_with_intervals(results, 20), factorial.effects(printed(5))
    ax = paper_figures.effects_figure(ours, paper, "sp").axes[0]
    drawn = {term: x for line in ax.lines[1:3] for x, term in zip(*line.get_data(), strict=True)}
    assert drawn == ours.query("measure == 'sp'").set_index("term")["effect"].to_dict()
    assert list(ax.lines[3].get_xdata()) == list(
        paper.query("measure == 'sp' and problem == 'bridge'")["effect"]
    )


def test_the_marks_on_a_true_front_are_where_n_changes():
    front = rr.solve("bridge", points=60)
    marks = score_figures.true_fronts_figure([front]).axes[0].lines[-1].get_xdata()
    assert list(marks) == [b.cost for a, b in zip(front, list(front)[1:], strict=False) if a.n != b.n]


def test_attainment_is_drawn_as_computed(results):
    line = score_figures.attainment_figure(results, ["NSGA-II"]).axes[0].lines[0]
    assert np.array_equal(line.get_xydata(), attainment(results, "bridge", "NSGA-II"))


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("name", ["overspeed_table5", "泵 $x^$ <b>"])
def test_figures_draw_when_nothing_is_feasible_and_whatever_the_name(name):
    problem = rr.benchmark("overspeed_table5").vary(name=name)
    empty = lab.run_experiment([problem], ["MOPSO"], runs=2, population=2, generations=1)
    assert empty.summary()["n_lns"].sum() == 0
    figures = [
        paper_figures.shares_figure(empty, name),
        score_figures.excess_figure(empty.scores()),
        score_figures.attainment_figure(empty, ["MOPSO"]),
        score_figures.progress_figure(progress(problem, [rr.MOPSO()], 2, 0, 2, 1)),
        score_figures.spread_figure({"default": empty}, "MOPSO"),
        paper_figures.table5_figure(beside_table5(empty.summary().assign(problem="overspeed_table5"))),
    ]
    for figure in figures:
        figure.canvas.draw()


@pytest.mark.parametrize("ends", [(0.031, 0.033), (0.21, 0.9), (0.3, 7), (1e-4, 1e3), (1e-30, 0.2)])
def test_a_log_axis_has_labels_however_narrow_or_wide(ends):
    _, ax = plt.subplots()
    ax.set(xscale="log", xlim=ends)
    label_log_axis(ax.xaxis)
    labels = ax.get_xticklabels()
    assert 2 <= len(labels) <= 5 and ax.get_xlim() == ends
    assert [float(label.get_text().replace(",", "")) for label in labels] == pytest.approx(ax.get_xticks())
