"""Every finding is held to the table that it stands beside, under several studies."""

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
from rrap_core._plumbing.shipped import DATA, NOTEBOOKS
from rrap_core.registry import PAPER_ALGORITHMS
from rrap_lab.notebook.parameters import settings
from rrap_lab.paper import claims, factorial, readings, score_figures
from rrap_lab.paper import findings as sentences
from rrap_lab.paper import printed_tables as paper
from rrap_lab.paper.findings import wording
from rrap_lab.show import style

matplotlib.use("agg")
pytestmark = pytest.mark.filterwarnings("ignore:.*pumps.csv")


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
        "algorithms": ["MOSSO-001", "NSGA-II", rr.Custom(guesses, MINE)],
    },
    "nothing feasible": {
        "problems": "overspeed_table5", "algorithms": "MOPSO", "runs": 1, "population": 2, "generations": 1,
    },
}  # fmt: skip
every_study = pytest.mark.parametrize("study", STUDIES)


class Page:
    """What a notebook says, tabulates and draws."""

    def __init__(self, number, parameters):
        self.said, self.tables, self.figures = [], {}, {}
        cells = nbformat.read(next(NOTEBOOKS.glob(f"{number}_*.ipynb")), 4).cells
        first, *rest = [cell.source for cell in cells if cell.cell_type == "code"]
        exec(first, namespace := {})
        namespace |= parameters | {"results_dir": None, "study_file": None, "workers": 1}
        with patch.multiple("rrap_core.views", say=self.say, table=self.table, figure=self.figure):
            for cell in rest:
                exec(cell, namespace)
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


def test_an_algorithm_that_never_ran_has_no_findings():
    assert not any("MOPSO" in page(number, "no MOPSO").text for number in ("03", "04", "05", "06"))
    for sentence in re.split(r"(?<=\.)\s", page("07", "no MOPSO").text):
        assert "MOPSO" not in sentence or re.search("sweep skips|lacks the algorithms", sentence)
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
    named = re.findall(r"MOSSO-\d+|MOPSO|NSGA-II", shown.said[-1])
    assert named == list(covered.index[covered > 0.9 * covered.max() - 1e-9])


def test_the_effects_that_pass_are_counted_as_tabulated():
    shown = page("05", "one problem")
    passed = re.search(r"Over all measures, (\w+) of the 35 effects", shown.text)[1]
    assert count(passed) == len(shown.tables.get("effects_above_noise", []))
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
    duels = shown.tables["comparisons"].droplevel("problem")
    beaten = " ".join(re.findall(r" beats ([^.]*?) on overspeed", shown.text))
    assert [rival in beaten for rival in duels.index] == list(duels["real"] & (duels["wins"] > 0.5))


@every_study
def test_the_conclusion_follows_the_verdicts(study):
    shown = page("07", study)
    verdicts = shown.tables["verdicts"]["verdict"]
    held = re.search(r"Of the eleven claims, (\w+) holds?\b", shown.text)
    assert (count(held[1]) if held else 0) == (verdicts == claims.HOLDS).sum()
    supported = " ".join(re.findall(r"The runs support [^.]*", shown.text))
    for claim in ("MOSSO beats MOPSO", "MOSSO beats NSGA-II", "MOSSO-001 is the best version"):
        assert (claim in supported) == (verdicts[claim] == claims.HOLDS)


def test_a_users_algorithm_is_in_every_figure_in_its_own_colour():
    mine = style.colour(MINE)
    assert mine not in [style.colour(name) for name in (*PAPER_ALGORITHMS, "SSO", "exact", "another")]
    for number, name in (("04", "shares_pumps"), ("06", "attainment"), ("06", "excess_by_generation")):
        shown = page(number, "own")
        drawn = any(line.get_color() == mine for ax in shown.figures[name].axes for line in ax.lines)
        assert drawn or f"no curve for {MINE}" in shown.text
    assert f"no claim about {MINE}" in page("07", "own").text


def test_a_name_that_starts_like_nsga2_is_not_merged_into_it():
    def drawn(*others):
        results = rr.run_experiment(REPAIRED, ["NSGA-II", *others], 2, population=3, generations=1)
        figure = score_figures.spread_figure({"default": results}, "NSGA-II")
        plt.close(figure)
        return [line.get_xdata().tolist() for line in figure.axes[0].lines]

    assert drawn(rr.Custom(guesses, MINE), rr.NSGA2(random_cut=True)) == drawn()


def test_the_sweep_judges_as_a_fresh_experiment_would():
    study = settings(SMALL | {"problems": REPAIRED, "algorithms": "MOSSO-001,NSGA-II,MOPSO", "runs": 7})
    reused = readings.sweep(study, study.run(), 5)["random cut"]
    fresh = study.run(algorithms=readings.under("random cut", study.algorithms), runs=5)
    assert claims.findings(reused, reused.scores()).equals(claims.findings(fresh, fresh.scores()))


@pytest.fixture
def papers_results():
    """Stands in for the paper's study, with its printed table as the outcome."""
    study = settings({"problems": list(paper.TABLE5_PROBLEMS.values())})
    results = type("Printed", (), vars(study) | {"summary": lambda _: paper.printed(5).assign(gd=1.0)})()
    results.problems, results.algorithms = {p.name: p for p in study.problems}, PAPER_ALGORITHMS
    return results


def test_agreement_is_claimed_only_where_there_is_some(papers_results):
    summary = papers_results.summary()
    summary.loc[summary["algorithm"].isin(["NSGA-II", "MOSSO-000"]), "gd_table5"] *= 1.3
    summary.loc[(summary["algorithm"] == "MOPSO") & (summary["problem"] == "bridge"), "gd_table5"] *= 0.5
    text = sentences.pooled.agreement(paper.beside_table5(summary), papers_results)
    assert "MOSSO is close to the paper in 28 of the 32 rows" in text
    assert "but not on bridge" in text and "NSGA-II is not close to the paper on any problem" in text


@pytest.mark.parametrize(("sign", "better"), [(1, "one-variable"), (-1, "all-variable")])
def test_an_effect_is_read_in_the_direction_of_its_measure(papers_results, sign, better):
    effects = factorial.effects(paper.printed(5)).assign(effect=0.5 * sign)
    effects["real"] = (effects["term"] == "2") & effects["measure"].isin(["n_gns", "sp"])
    text = sentences.factors.meaning(effects, papers_results)
    assert f"The {better} update does better in N_gns on every problem." in text
    assert f"The {better} update does better in SP" not in text
    assert ("measures disagree" in text) == (sign < 0)


@pytest.mark.parametrize(
    ("verdict", "opening"), [(claims.HOLDS, "This is a full"), (claims.FAILS, "None of the paper's main")]
)
def test_the_papers_study_concludes_either_way(papers_results, verdict, opening):
    verdicts = pd.Series(verdict, [claim.text for claim in claims.CLAIMS])
    swept = pd.DataFrame({"default": verdicts, "random cut": verdicts})
    text = sentences.verdicts.conclusion(verdicts, swept, papers_results)
    assert text.startswith(opening) and "Other readings" not in text


def test_fig_4_is_the_fourth(papers_results):
    papers_results.problems = {name: rr.benchmark(name) for name in ("large", *paper.PAPER_PROBLEMS[::-1])}
    headings = [heading for _, heading, _, _ in sentences.pooled.captions(papers_results)]
    assert headings[2:] == ["Fig. 3. bridge", "Fig. 4. overspeed_table5", "Fig. 4b. overspeed", "large"]
