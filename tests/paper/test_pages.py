"""What the cells of notebooks 03 to 07 compute and draw, under studies that are not the paper's."""

import re
from functools import cache
from unittest.mock import patch

import matplotlib
import matplotlib.pyplot as plt
import nbformat
import numpy as np
import pytest
from paper.own_pumps import ODD_NAME, UNPROVED

import rrap_core as rr
import rrap_lab as lab
from rrap_core._plumbing.shipped import NOTEBOOKS
from rrap_lab import paper, style

matplotlib.use("agg")
pytestmark = pytest.mark.filterwarnings("ignore:.*short of its budget")


def guesses(task):
    shape = task.population, len(task.n_min)
    n = task.rng.integers(task.n_min, np.minimum(task.n_max, task.n_min + 2) + 1, shape)
    r = task.rng.uniform(task.r_min, task.r_max, shape)
    task.evaluate(n, r)
    return n, r


MINE = "NSGA-II-tuned"  # it only sounds like one of the paper's
PARTS = [
    {"name": "a", "price": 2, "mtbf": 1800, "mttr": 50},
    {"name": "b", "price": 3, "mtbf": 2700, "mttr": 50},
]
REPAIRED = rr.Problem.from_dict({"name": "bridge", "subsystems": PARTS}, measure="availability", n_max=4)
STUDIES = {
    "benchmark": {
        "problems": "overspeed_table5",
        "algorithms": "MOSSO-001,MOSSO-011,MOPSO,NSGA-II-table5",
        "runs": 5,
        "population": 30,
        "generations": 100,
    },
    "own": {
        "problems": [REPAIRED],
        "algorithms": ["MOSSO-001", "MOSSO-001(cw=0.8)", lab.Custom(guesses, MINE)],
        "runs": 4,
        "population": 6,
        "generations": 5,
    },
    "nothing feasible": {
        "problems": "paper.own_pumps:UNPROVED",
        "algorithms": "MOPSO",
        "runs": 1,
        "population": 2,
        "generations": 1,
    },
}


class Page:
    """What a notebook says, tabulates and draws, perhaps after an `edit` of its code: (old, new)."""

    def __init__(self, number, parameters, edit=("", "")):
        self.said = []
        self.tables = {}
        self.figures = {}
        self.live = {}
        self.captions = {}
        self.names = {}
        cells = nbformat.read(next(NOTEBOOKS.glob(f"{number}_*.ipynb")), 4).cells
        first, *rest = [cell.source for cell in cells if cell.cell_type == "code"]
        assert any(edit[0] in cell for cell in rest)
        exec(first, self.names)
        self.names |= parameters | {"results_dir": None, "workers": 1}
        with patch.multiple("rrap_lab", say=self.say, table=self.table, figure=self.figure):
            for cell in rest:
                exec(cell.replace(*edit), self.names)
        self.text = "\n".join(self.said)

    def say(self, text, name=None):
        self.said.append(text)

    def table(self, frame, name, formats=None, caption=None):
        self.tables[name] = frame
        self.captions[name] = caption

    def figure(self, figure, name, caption, live=None):
        self.figures[name] = figure
        self.live[name] = live
        plt.close(figure)


@cache
def page(number, study):
    return Page(number, STUDIES[study])


@pytest.mark.parametrize("study", STUDIES)
@pytest.mark.parametrize("number", ["03", "04", "05", "06", "07"])
def test_a_page_has_one_banner_whole_sentences_and_no_empty_table(number, study):
    shown = page(number, study)
    assert shown.said[0].startswith("This is not the paper's study")
    assert shown.said[0] == page("03", study).said[0]
    for text in shown.said:
        assert text.endswith(".") and not re.search(r"\bnan\b|\binf\b|  | [.,:;]|[,:;]\.", text)
    assert all(len(frame) for frame in shown.tables.values())
    assert "now differs" not in shown.text


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("number", ["04", "06"])
def test_figures_draw_when_nothing_is_feasible_and_whatever_the_name(number):
    shown = page(number, "nothing feasible")
    assert shown.names["results"].summary()["n_lns"].sum() == 0
    for figure in shown.figures.values():
        figure.draw_without_rendering()


@pytest.mark.parametrize(
    ("number", "edit", "changed"),
    [
        ("03", ("np.sqrt(np.sum(d**2)) / len(d)", "np.mean(d)"), "table_05"),
        ("05", ("/ max(a, b)", "/ max(a, b) / 2"), "table_08"),
    ],
)
def test_an_edit_to_a_twin_changes_the_page_and_its_check_says_so(number, edit, changed):
    before = page(number, "benchmark")
    after = Page(number, STUDIES["benchmark"], edit)
    assert not after.tables[changed].equals(before.tables[changed])
    assert "agrees with the library's" in before.text and "now differs from the library's" in after.text


def test_table_5_is_drawn_printed_across_and_ours_upwards():
    shown = page("03", "benchmark")
    lines = {line.get_label(): line for line in shown.figures["table_05_beside_paper"].axes[1].lines}
    ours = shown.tables["table_05"].loc[("overspeed_table5", "NSGA-II-table5"), "gd_table5"]
    assert lines["NSGA-II-table5"].get_xydata().tolist() == [[0.0019406326, ours]]


def test_each_panel_shows_its_n_gns_designs_in_its_colour():
    axes = page("04", "benchmark").figures["figure_4_overspeed_table5"].axes
    n_gns = page("03", "benchmark").tables["table_05"].loc["overspeed_table5", "n_gns"]
    assert n_gns.any() and not n_gns.all()
    for ax, (name, count) in zip(axes, n_gns.items(), strict=True):
        assert sum(len(dots.get_offsets()) for dots in ax.collections) == count
        for dots in ax.collections:
            assert matplotlib.colors.same_color(dots.get_facecolor()[0], style.colour(name))
    assert axes[-1].get_title().startswith("9: NSGA-II-table5")


def test_the_reliable_end_of_a_log_axis_is_at_the_top():
    for ax in page("04", "own").figures["shares_bridge"].axes:
        bottom, top = ax.get_ylim()
        assert ax.get_yscale() == "log" and top < bottom


def test_the_groups_of_table_7_follow_the_coverage():
    shown = page("04", "benchmark")
    covered = shown.tables["coverage"]["overspeed_table5"]
    first = list(covered.index[covered > 0.9 * covered.max() - 1e-9])
    labels = shown.tables["table_07"].loc["overspeed_table5", ("group_1", "ours")].split()
    assert [paper.TABLE6[int(label)] for label in labels] == first
    assert shown.said[-1].endswith(f": {', '.join(first)}.")
    nobody = page("04", "nothing feasible").tables["table_07"]
    assert (nobody.xs("ours", axis="columns", level=1) == "").all(axis=None)


@pytest.mark.parametrize(("number", "name"), [("04", "designs"), ("06", "designs_and_truth")])
def test_the_live_figure_has_the_designs_of_its_still(number, name):
    shown = page(number, "benchmark")
    (trace,) = [trace for trace in shown.live[name].data if trace.name == "MOSSO-001"]
    (line,) = [line for line in shown.figures[name].axes[0].lines if line.get_label() == "MOSSO-001"]
    assert len(line.get_xdata()) and set(line.get_xdata()) <= set(trace.x)


def test_a_users_problem_with_a_benchmarks_name_is_not_compared_with_the_paper():
    assert "bridge (not the paper's)" in page("03", "own").text
    assert "table_05_beside_paper" not in page("03", "own").tables
    assert page("04", "own").tables["table_07"].xs("paper", axis=1, level=1).isna().all(axis=None)
    assert "availab" in page("04", "own").figures["shares_bridge"].get_supylabel()


def test_the_papers_tables_8_to_10_follow_from_its_table_5_but_for_eight_errata():
    shown = page("05", "nothing feasible")
    errata = shown.tables["table_08_errata"]
    assert set(zip(errata["measure"], errata["factor"], strict=True)) == {("n_inf", 2)}
    assert list(errata["right"]) == pytest.approx([46, 13.5, 18, 1163, 0.185, 0.574, 0.681, 0.292], abs=5e-4)
    assert shown.names["wrong"].empty
    tally = shown.tables["table_10_from_printed"][1:]
    assert (tally["larger wins"] == tally["printed"]).all(axis=None)
    assert list(tally.loc["total", "sound directions"]) == [6, 12]


def test_any_option_can_be_a_factor():
    tables = page("05", "own").tables
    assert list(tables["levels"]["factor cw"]) == ["0: cw=0.9", "1: cw=0.8"]
    n_gns = page("03", "own").tables["table_05"].loc["bridge", "n_gns"]
    means = tables["table_08"].loc[("bridge", "n_gns"), "factor cw"]
    assert [means["level_0"], means["level_1"]] == list(n_gns[:2])


def test_effects_are_drawn_on_their_own_rows():
    shown = Page(
        "05",
        STUDIES["own"]
        | {
            "problems": "overspeed_table5",
            "algorithms": paper.TABLE6[:8],
            "population": 60,
            "generations": 400,
        },
    )
    ax = shown.figures["effects_sp"].axes[0]
    terms = [label.get_text() for label in ax.get_yticklabels()]
    for lines, name in (ax.lines[1:3], "effects"), (ax.lines[3:], "printed"):
        drawn = {terms[row]: x for line in lines for x, row in zip(*line.get_data(), strict=True)}
        assert drawn == shown.names[name].query("measure == 'sp'").set_index("term")["effect"].to_dict()


def test_half_of_the_runs_reach_the_attainment_surface():
    shown = page("06", "benchmark")
    runs = [shown.names["results"].front("overspeed_table5", "MOSSO-001", run) for run in range(5)]
    surface = shown.figures["attainment"].axes[0].lines[0].get_xydata()
    assert len(surface) > 10
    for cost, reliability in surface:
        reached = [run.reliability[run.cost <= cost].max(initial=0) for run in runs]
        assert np.median(reached) == pytest.approx(reliability)


def test_an_arc_is_a_stretch_with_one_n():
    names = page("06", "benchmark").names
    front = rr.solve("overspeed", points=60)
    changes = [before.n != after.n for before, after in zip(front, list(front)[1:], strict=False)]
    assert any(changes) and list(np.diff(names["arcs"](front))) == changes


def test_a_users_algorithm_is_in_every_figure_in_its_own_colour():
    mine = style.colour(MINE)
    assert mine not in [style.colour(name) for name in (*paper.TABLE6, "NSGA-II", "another")]
    for name in "attainment", "excess_by_generation", "designs_and_truth":
        assert mine in [line.get_color() for ax in page("06", "own").figures[name].axes for line in ax.lines]


def test_a_comparison_has_one_finding_on_every_page():
    duels = page("06", "benchmark").tables["comparisons"].loc["MOSSO-001", "overspeed_table5"]
    evidence = page("07", "benchmark").tables["evidence"].xs("overspeed_table5", level="problem")
    rivals = {"MOPSO": "MOPSO", "NSGA-II-table5": "NSGA-II (as run)", "NSGA-II": "NSGA-II (as described)"}
    for rival, words in rivals.items():
        duel = duels.loc[rival]
        verdict, figures = evidence.loc[f"MOSSO beats {words}"]
        assert (verdict != "undecided") == duel["real"]
        assert figures.startswith(f"A = {duel['wins']:.2f} ({duel['low']:.2f} to")


def test_the_headline_shows_each_algorithms_designs_under_its_title():
    shown = page("07", "benchmark")
    designs = shown.names["results"].members("overspeed_table5").query("feasible")
    titles = {"NSGA-II-table5": "as Table 5", "NSGA-II": "as the paper describes", "MOSSO-001": "MOSSO-001"}
    for ax, (name, words) in zip(shown.figures["headline"].axes, titles.items(), strict=True):
        own = designs.loc[designs["algorithm"] == name, ["cost", "reliability"]]
        assert words in ax.get_title() and np.array_equal(ax.lines[0].get_xydata(), own)


def test_a_front_with_no_bound_is_called_only_the_best_known():
    assert page("06", "nothing feasible").tables["optima"]["gap"].isna().all()
    assert (
        f"On {ODD_NAME}, the true front is not proved" in page("07", "nothing feasible").captions["verdicts"]
    )
    assert "not proved" not in page("07", "benchmark").captions["verdicts"]


def test_table_2_names_a_function():
    assert "lambda" in paper.tables.parameters_table([UNPROVED]).loc[(ODD_NAME, "a"), "cost"]
