"""Notebooks 03 to 07 under several studies: each finding is held to its table and to the other pages."""

import re
from functools import cache
from unittest.mock import patch

import matplotlib
import matplotlib.pyplot as plt
import nbformat
import numpy as np
import pandas as pd
import pytest

import rrap_core as rr
import rrap_lab as lab
from rrap_core._plumbing.shipped import DATA, NOTEBOOKS
from rrap_core.registry import PAPER_ALGORITHMS
from rrap_lab import paper, settings, style
from rrap_lab._released.experiment.scores import attainment
from rrap_lab.experiment.paper_study import PAPER_PROBLEMS
from rrap_lab.paper import claims, factorial, findings, readings
from rrap_lab.paper.findings import wording

matplotlib.use("agg")
pytestmark = pytest.mark.filterwarnings("ignore:.*pumps.csv", "ignore:.*short of its budget")


def guesses(task):
    n = task.rng.integers(
        task.n_min, np.minimum(task.n_max, task.n_min + 2) + 1, (task.population, len(task.n_min))
    )
    r = task.rng.uniform(task.r_min, task.r_max, n.shape)
    task.evaluate(n, r)
    return n, r


MINE = "NSGA-II-tuned"
ROWS = [
    {"name": name, "price": price, "mtbf": 900 * price, "mttr": 50} for name, price in (("a", 2), ("b", 3))
]
REPAIRED = rr.Problem.from_dict({"name": "bridge", "subsystems": ROWS}, measure="availability", n_max=4)
SMALL = {"runs": 6, "population": 12, "generations": 30}
STUDIES = {
    "one problem": SMALL | {"problems": "overspeed_table5", "generations": 100, "population": 40},
    "no MOPSO": SMALL | {"problems": "overspeed", "algorithms": "MOSSO-001,NSGA-II"},
    "own": SMALL
    | {
        "problems": [DATA / "examples" / "pumps.csv", REPAIRED],
        "algorithms": ["MOSSO-001", "NSGA-II", lab.Custom(guesses, MINE)],
    },
    "two problems": {
        "problems": "overspeed,overspeed_table5", "algorithms": "MOSSO-001,MOPSO", "runs": 5,
        "population": 30, "generations": 50,
    },
    "another factor": SMALL
    | {"problems": "overspeed", "algorithms": "MOSSO-001,MOSSO-011,MOSSO-001(cw=0.8),MOSSO-011(cw=0.8)"},
    "nothing feasible": {
        "problems": "overspeed_table5", "algorithms": "MOPSO", "runs": 1, "population": 2, "generations": 1,
    },
}  # fmt: skip
every_study = pytest.mark.parametrize("study", STUDIES)


class Page:
    """What a notebook says, tabulates and draws, perhaps after an `edit` of its code: (old, new)."""

    def __init__(self, number, parameters, edit=("", "")):
        self.said, self.tables, self.figures, self.names = [], {}, {}, {}
        cells = nbformat.read(next(NOTEBOOKS.glob(f"{number}_*.ipynb")), 4).cells
        first, *rest = [cell.source for cell in cells if cell.cell_type == "code"]
        assert any(edit[0] in cell for cell in rest)
        exec(first, self.names)
        self.names |= parameters | {"results_dir": None, "study_file": None, "workers": 1}
        with patch.multiple("rrap_lab", say=self.say, table=self.table, figure=self.figure):
            for cell in rest:
                exec(cell.replace(*edit), self.names)
        self.text = "\n".join(self.said)

    def say(self, text, name=None):
        self.said += filter(None, text.split("\n\n"))

    def table(self, frame, name, formats=None, caption=None):
        self.tables[name] = frame

    def figure(self, figure, name, caption=None, alt=None):
        assert caption or alt
        self.figures[name] = figure
        plt.close(figure)


@cache
def page(number, study):
    return Page(number, STUDIES[study])


def count(word):
    return next(n for n in range(10_000) if wording.number(n) == word.lower())


@every_study
@pytest.mark.parametrize("number", ["03", "04", "05", "06", "07"])
def test_every_sentence_is_whole_and_no_table_is_empty(number, study):
    shown = page(number, study)
    assert shown.said[0].startswith("This is not the paper's study.")
    for text in shown.said:
        assert text.endswith(".") and not re.search(
            r"\bnan\b|\binf\b|  | [.,:;]|[,:;]\.|\bno 0|of (0|the no)\b", text
        )
    assert all(len(frame) for frame in shown.tables.values())
    assert "now differs" not in shown.text


@pytest.mark.parametrize(
    ("number", "edit", "changed"),
    [
        ("03", ("np.sqrt(np.sum(d**2)) / len(d)", "np.mean(d)"), "table_05"),
        ("04", ("0.90, 0.75", "0.2, 0.1"), "table_07"),
        ("05", ("/ max(a, b)", "/ (a + b)"), "table_08"),
        ("06", ('front["run"]]).median()', 'front["run"]]).max()'), "true_front_measures"),
        ("07", ("level=0.05", "level=1e-9"), "one_claim"),
    ],
)
def test_an_edit_changes_the_page_and_its_check_says_so(number, edit, changed):
    study = "another factor" if number == "05" else "two problems"
    before, after = page(number, study), Page(number, STUDIES[study], edit)
    assert not after.tables[changed].equals(before.tables[changed])
    assert "agrees with the library's" in before.text and "now differs from the library's" in after.text


@pytest.mark.parametrize("study", ["one problem", "two problems", "own"])
def test_a_comparison_has_one_finding_on_every_page(study):
    duels = page("06", study).tables["comparisons"].loc["MOSSO-001"]
    evidence = page("07", study).tables["evidence"]
    sides = np.select([~duels["real"], duels["wins"] > 0.5], [claims.UNDECIDED, claims.HOLDS], claims.FAILS)
    judged = 0
    for ((problem, rival), row), side in zip(duels.iterrows(), sides, strict=True):
        if rival in ("MOPSO", "NSGA-II"):
            verdict, figures = evidence.loc[(f"MOSSO beats {rival}", problem)]
            assert verdict == side and figures.startswith(f"A = {row['wins']:.2f} ({row['low']:.2f} to")
            judged += 1
    assert judged == 2


def test_mosso_plus_is_called_ours_and_changes_no_verdict():
    parameters = STUDIES["two problems"] | {"algorithms": "MOSSO+,MOSSO-001,MOPSO"}
    pages = {number: Page(number, parameters) for number in ("03", "04", "05", "06", "07")}
    assert all("MOSSO+ is ours and not the paper's" in shown.said[0] for shown in pages.values())
    n_gns = [shown.tables["table_05"]["n_gns"] for shown in (pages["03"], page("03", "two problems"))]
    assert n_gns[0]["overspeed", "MOPSO"] < n_gns[1]["overspeed", "MOPSO"]
    for name in "verdicts", "evidence", "readings", "one_claim":
        assert pages["07"].tables[name].equals(page("07", "two problems").tables[name])
    duels = page("06", "two problems").tables["comparisons"]
    assert pages["06"].tables["comparisons"].loc[duels.index].equals(duels)


def test_a_claim_shows_its_scope():
    tables, claim = page("07", "two problems").tables, "MOPSO adds nothing to the pooled front"
    assert page("03", "two problems").tables["table_05"].loc[("overspeed", "MOPSO"), "n_gns"] > 0
    assert list(tables["verdicts"].loc[claim]) == [
        "holds",
        "holds on overspeed_table5; not tested on overspeed",
    ]
    assert tables["readings"].loc[claim, "scope"] == "on overspeed_table5"
    assert tables["readings"].loc["MOSSO beats NSGA-II", "scope"] == ""


def test_any_option_can_be_a_factor():
    shown = page("05", "another factor")
    assert "not the paper's. It has four algorithms" in shown.text and "cw=0.9 or cw=0.8" in shown.text
    n_gns = page("03", "another factor").tables["table_05"].loc["overspeed", "n_gns"]
    means = shown.tables["table_08"].loc[("overspeed", "n_gns"), "factor cw"]
    assert [means["level_0"], means["level_1"]] == [n_gns[:2].mean(), n_gns[2:].mean()]


def test_with_the_papers_eight_the_printed_tables_come_out():
    tables = page("05", "one problem").tables
    assert len(tables["table_08_errata"]) == 8
    tally = tables["table_10_from_printed"][1:]
    assert (tally["larger wins"] == tally["printed"]).all(axis=None)


def test_the_cells_bootstrap_and_test_as_the_released_library_did():
    names = page("05", "one problem").names
    released = rr.study.factorial.effects_with_intervals(names["results"])
    pd.testing.assert_frame_equal(names["effects"], released, atol=1e-6)


def test_each_panel_shows_a_share_in_the_palettes_colour():
    shown = Page("04", STUDIES["two problems"], ("style.colour(name) for", '"black" for'))
    dots = [ax.collections[0] for ax in shown.figures["figure_4b_overspeed"].axes]
    n_gns = page("03", "two problems").tables["table_05"].loc["overspeed", "n_gns"]
    assert [len(panel.get_offsets()) for panel in dots] == list(n_gns)
    assert [panel.get_facecolor().tolist() for panel in dots] == [[[0, 0, 0, 1]]] * 2


def test_effects_are_drawn_on_their_own_rows():
    shown = page("05", "one problem")
    ax = shown.figures["effects_sp"].axes[0]
    terms = [label.get_text() for label in ax.get_yticklabels()]
    for lines, name in (ax.lines[1:3], "effects"), (ax.lines[3:], "printed"):
        drawn = {terms[row]: x for line in lines for x, row in zip(*line.get_data(), strict=True)}
        assert drawn == shown.names[name].query("measure == 'sp'").set_index("term")["effect"].to_dict()


def test_the_cells_attainment_and_arcs_are_the_librarys():
    shown = page("06", "no MOPSO")
    cost, q = shown.figures["attainment"].axes[0].lines[0].get_data()
    expected = attainment(shown.names["results"], "overspeed", "MOSSO-001")
    is_a_step = np.diff(q, prepend=np.inf) < 0
    assert np.array_equal(np.column_stack([cost, q])[is_a_step], expected)
    assert shown.names["arcs"](shown.names["fronts"][0])[-1] == len({d.n for d in shown.names["fronts"][0]})


@pytest.mark.parametrize("study", ["no MOPSO", "own"])
def test_every_log_axis_has_labels(study):
    figures = [*page("04", study).figures.values(), *page("06", study).figures.values()]
    axes = [axis for figure in figures for axis in (figure.axes[0].xaxis, figure.axes[0].yaxis)]
    logarithmic = [axis for axis in axes if axis.get_scale() == "log"]
    assert logarithmic
    for axis in logarithmic:
        low, high = sorted(axis.get_view_interval())
        assert sum(low <= tick <= high for tick in axis.get_majorticklocs()) >= 2


def test_a_falling_curve_is_said_to_fall():
    shown = page("06", "two problems")
    curves = [line.get_ydata() for ax in shown.figures["excess_by_generation"].axes for line in ax.lines]
    drawn = [y[np.isfinite(y)] for y in curves if np.isfinite(y).sum() > 1]
    falling = sum(y[-1] < 0.9 * y[0] for y in drawn)
    assert (
        falling and f"by more than a tenth on {wording.some_of(falling, len(drawn), 'curve')}" in shown.text
    )


def test_the_page_says_what_a_users_curve_scores():
    assert f"For {MINE}, a curve scores the front of all the designs evaluated" in page("06", "own").text


def test_an_algorithm_that_never_ran_has_no_findings():
    assert not any("MOPSO" in page(number, "no MOPSO").text for number in ("03", "04", "05", "06"))
    for sentence in re.split(r"(?<=\.)\s", page("07", "no MOPSO").text):
        assert "MOPSO" not in sentence or "lacks the algorithms" in sentence
    assert "is a partial replication" not in page("07", "no MOPSO").text


def test_the_comparison_with_table_5_follows_its_table():
    shown = page("03", "one problem")
    rows = shown.tables["table_05_beside_paper"].filter(like="MOSSO", axis="index")
    ours, theirs = rows["n_inf"].sum()
    assert (
        f"MOSSO ends with {ours:,} infeasible designs in all, where the paper has {theirs:,}." in shown.text
    )
    assert "do not expect the numbers to match" in shown.text and "close to the paper" not in shown.text


def test_a_users_problem_with_a_benchmarks_name_is_not_compared_with_the_paper():
    assert "table_05_beside_paper" not in page("03", "own").tables
    assert list(page("04", "own").figures) == ["shares_pumps", "shares_bridge"]
    assert page("04", "own").tables["table_07"].xs("paper", axis=1, level=1).isna().all(axis=None)
    assert "availab" in page("04", "own").figures["shares_bridge"].axes[0].get_ylabel()


@pytest.mark.parametrize("study", ["one problem", "no MOPSO"])
def test_group_1_is_named_as_tabulated(study):
    shown = page("04", study)
    covered = shown.tables["coverage"].iloc[:, 0]
    first = covered.index[covered > 0.9 * covered.max() - 1e-9]
    assert re.findall(r"MOSSO-\d+|MOPSO|NSGA-II", shown.said[-1]) == list(first)
    labels = shown.tables["table_07"].iloc[0]["group_1", "ours"].split()
    assert [PAPER_ALGORITHMS[int(label)] for label in labels] == list(first)


def test_the_effects_that_pass_are_counted_as_tabulated():
    shown = page("05", "one problem")
    passed = re.search(r"more than noise: (\d+) of 35", shown.text)[1]
    assert int(passed) == len(shown.tables.get("effects_above_noise", []))
    assert "cannot tell which factor" in page("05", "no MOPSO").said[-1]


@pytest.mark.parametrize("study", ["one problem", "no MOPSO"])
def test_the_median_run_and_the_duels_are_described_as_tabulated(study):
    shown = page("06", study)
    row = shown.tables["true_front_measures"].xs("MOSSO-001", level="algorithm").iloc[0]
    assert f"median run has {row['hypervolume']:.1%} of the hypervolume" in shown.text
    ways = (
        f"{row['shortfall']:.0%} more",
        f"{1 + row['shortfall']:.3g} times",
        f"{1 + row['shortfall']:,.0f} times",
    )
    assert any(f"most reliable design {way}" in shown.text for way in ways)
    duels = shown.tables["comparisons"].droplevel(["algorithm", "problem"])
    beaten = " ".join(re.findall(r" beats ([^.]*?) on overspeed", shown.text))
    assert [rival in beaten for rival in duels.index] == list(duels["real"] & (duels["wins"] > 0.5))


@every_study
def test_the_conclusion_follows_the_verdicts(study):
    shown = page("07", study)
    verdicts = shown.tables["verdicts"]["verdict"]
    held = re.search(r"Of the eleven claims, (\w+) holds?\b", shown.text)
    assert (count(held[1]) if held else 0) == (verdicts == claims.HOLDS).sum()
    supported = " ".join(re.findall(r"the runs support [^.]*", shown.text))
    for claim in ("MOSSO beats MOPSO", "MOSSO beats NSGA-II", "MOSSO-001 is the best version"):
        assert (claim in supported) == (verdicts[claim] == claims.HOLDS)


def test_a_users_algorithm_is_in_every_figure_in_its_own_colour():
    mine = style.colour(MINE)
    assert mine not in [style.colour(name) for name in (*PAPER_ALGORITHMS, "SSO", "exact", "another")]
    for name in "attainment", "excess_by_generation":
        assert mine in [line.get_color() for ax in page("06", "own").figures[name].axes for line in ax.lines]
    assert page("04", "own").names["palette"][MINE] == mine
    assert f"no claim about {MINE}" in page("07", "own").text


def test_a_name_that_starts_like_nsga2_is_not_merged_into_it():
    def drawn(*others):
        results = lab.run_experiment(REPAIRED, ["NSGA-II", *others], 2, population=3, generations=1)
        return list(page("07", "own").names["places"](results, "bridge"))

    assert drawn() and drawn(lab.Custom(guesses, MINE), rr.NSGA2(random_cut=True)) == drawn()


def test_the_sweep_judges_as_a_fresh_experiment_would():
    study = settings(SMALL | {"problems": REPAIRED, "algorithms": "MOSSO-001,NSGA-II,MOPSO", "runs": 7})
    reused = readings.sweep(study, study.run(), 5)["random cut"]
    fresh = study.run(algorithms=readings.under("random cut", study.algorithms), runs=5)
    assert claims.findings(reused, reused.scores()).equals(claims.findings(fresh, fresh.scores()))


@pytest.fixture
def papers_results():
    """Stands in for the paper's study, with its printed table as the outcome."""
    study = settings({"problems": list(paper.printed(5)["problem"].unique())})
    results = type("Printed", (), vars(study) | {"summary": lambda _: paper.printed(5).assign(gd=1.0)})()
    results.problems, results.algorithms = {p.name: p for p in study.problems}, PAPER_ALGORITHMS
    results.plain_names = {name: name for name in PAPER_ALGORITHMS}
    return results


def test_agreement_is_claimed_only_where_there_is_some(papers_results):
    summary = papers_results.summary()
    summary.loc[summary["algorithm"].isin(["NSGA-II", "MOSSO-000"]), "gd_table5"] *= 1.3
    summary.loc[(summary["algorithm"] == "MOPSO") & (summary["problem"] == "bridge"), "gd_table5"] *= 0.5
    text = findings.pooled.agreement(paper.beside_table5(summary), papers_results)
    assert "MOSSO is close to the paper in 28 of the 32 rows" in text
    assert "MOPSO is close to the paper in three of the four rows" in text
    assert "NSGA-II is close to the paper in none of the four rows" in text


@pytest.mark.parametrize(("sign", "better"), [(1, "one-variable"), (-1, "all-variable")])
def test_an_effect_is_read_in_the_direction_of_its_measure(papers_results, sign, better):
    effects = factorial.effects(paper.printed(5)).assign(effect=0.5 * sign)
    effects["real"] = (effects["term"] == "2") & effects["measure"].isin(["n_gns", "sp"])
    text = findings.factors.meaning(effects, papers_results)
    assert f"“{better} update” does better in N_gns on every problem." in text
    assert f"“{better} update” does better in SP" not in text
    assert text.startswith("The factor that shows most often is factor 2.")


@pytest.mark.parametrize(
    ("verdict", "opening"), [(claims.HOLDS, "This is a full"), (claims.FAILS, "None of the paper's main")]
)
def test_the_papers_study_concludes_either_way(papers_results, verdict, opening):
    verdicts = pd.Series(verdict, [claim.text for claim in claims.CLAIMS])
    swept = pd.DataFrame({"default": verdicts, "random cut": verdicts})
    with patch.object(findings.verdicts, "judged", lambda results: results):
        text = findings.verdicts.conclusion(verdicts, swept, papers_results)
    assert text.startswith(opening) and "Other readings" not in text


def test_fig_4_is_the_fourth(papers_results):
    papers_results.problems = {name: rr.benchmark(name) for name in ("large", *PAPER_PROBLEMS[::-1])}
    headings = [heading for _, heading, _, _ in findings.pooled.captions(papers_results)]
    assert headings[2:] == ["Fig. 3. bridge", "Fig. 4. overspeed_table5", "Fig. 4b. overspeed", "large"]
