"""What the text of notebooks 03 to 07 says of the paper's study, held to the tables that they carry.

nbval holds those tables to a fresh run, so nothing is run here.
"""

import re
from functools import cache

import nbformat
import numpy as np
import pytest

import rrap_lab as lab
from rrap_core._plumbing.shipped import NOTEBOOKS
from rrap_lab.paper.printed_tables import TABLE5_PROBLEMS
from rrap_lab.paper.scope import AS_DESCRIBED, AS_RUN, MOSSO_NAMES

FOUR = list(TABLE5_PROBLEMS.values())
ALL_VARIABLE = ["MOSSO-000", "MOSSO-001", "MOSSO-100", "MOSSO-101"]
ONE_VARIABLE = ["MOSSO-010", "MOSSO-011", "MOSSO-110", "MOSSO-111"]


def path_of(number):
    return next(NOTEBOOKS.glob(f"{number}_*.ipynb"))


def table(number, name, *index):
    return lab.collect(path_of(number), name).drop(columns="notebook").set_index(list(index))


@cache
def findings(number):
    cells = nbformat.read(path_of(number), 4).cells
    paragraphs = [
        text for cell in cells if cell.cell_type == "markdown" for text in cell.source.split("\n\n")
    ]
    return " ".join(text for text in paragraphs if text.startswith("In the paper's study"))


def assert_says(number, *phrases):
    for phrase in phrases:
        assert phrase in findings(number)


def span(values, form):
    return f"{values.min():{form}} to {values.max():{form}}"


@pytest.mark.parametrize("number", ["03", "04", "05", "06", "07"])
def test_the_committed_run_is_the_papers_study(number):
    cells = nbformat.read(path_of(number), 4).cells
    banner = next(cell for cell in cells if cell.get("outputs")).outputs[0].data["text/plain"]
    assert re.fullmatch(r"This is the paper's study\. It runs [^.]* seed\s=\s0\.", banner)


def test_03_on_mosso():
    errors = table("03", "table_05_errors", "error")
    rows = table("03", "table_05_beside_paper", "algorithm").loc[list(MOSSO_NAMES)]
    counts = table("03", "benchmark_4_n_inf", "algorithm").loc[list(MOSSO_NAMES)]
    median, worst = errors["gd_table5"]
    assert_says(
        "03",
        f"printed GD by {median:.1%}, and its worst by {worst:.1%}",
        f"SP is off by {errors.loc['median', 'sp']:.1%}",
        f"in {(rows['sp ours'] < rows['sp paper']).sum()} of the {len(rows)} rows",
        f"by {errors.loc['median', 'gd']:.1%} with `gd`, and by {median:.1%} with `gd_table5`",
        f"{span(counts['overspeed'], ',')} infeasible designs on `overspeed`",
        f"{span(counts['overspeed_table5'], ',')} on `overspeed_table5`",
        f"The paper counts {span(counts['paper'], ',')}",
    )


def test_03_on_the_rivals():
    both = table("03", "table_05_beside_paper", "algorithm", "problem")
    nsga2 = both.loc[AS_RUN]
    furthest = max((nsga2[f"{key} ours"] - nsga2[f"{key} paper"]).abs().max() for key in ("n_lns", "n_inf"))
    assert {name for name, _ in both["gd_table5 ours"].groupby("problem").idxmin()} == {AS_RUN}
    gd = nsga2["gd_table5 ours"] / nsga2["gd_table5 paper"]
    assert gd[["series", "overspeed_table5"]].between(0.75, 1.25).all()
    assert (gd[["series_parallel", "bridge"]] < 0.5).all()
    assert list(nsga2["sp ours"] < nsga2["sp paper"]) == [True, True, True, False]
    assert not both.loc["MOPSO", "n_gns ours"].any()
    ours, printed = both.loc[("MOPSO", "series"), ["n_lns ours", "n_lns paper"]]
    assert_says(
        "03",
        f"to within {furthest} designs",
        f"{ours:,.0f} feasible designs, where the paper has {printed:.0f}",
    )


def test_04():
    pool = table("04", "pool", "problem")
    owners = table("04", "owners", "algorithm")
    covered = table("04", "coverage", "algorithm")
    ratios = owners.loc["MOSSO, all-variable", FOUR] / owners.loc["MOSSO, one-variable", FOUR]
    assert_says(
        "04",
        f"only {span(pool['on the pooled front'] / pool['feasible'], '.0%')} of the feasible",
        f"owns {span(ratios, '.1f')} times",
        f"holds {span(owners.loc[AS_RUN, FOUR], '.0f')} designs",
        f"covers at most {covered.loc[AS_RUN, FOUR].max():.0%}",
        f"covers at least {covered.loc[ALL_VARIABLE].min(axis=None):.0%}",
    )
    assert list(owners.columns[owners.loc["MOPSO"] > 0]) == ["overspeed"]
    n_gns = table("03", "table_05", "problem", "algorithm")["n_gns"].unstack()
    assert (n_gns.idxmax(axis="columns") == AS_RUN).sum() == 4
    groups = table("04", "table_07", "problem")
    assert set(groups["group_1 ours"]) == {"0 1 4 5"}
    assert set(" ".join(groups.loc[FOUR, ["group_1 paper", "group_2 paper"]].stack()).split()) == set("0145")


def test_05_on_the_gaps():
    ours = table("05", "table_08", "problem", "measure")
    printed = table("05", "table_08_from_printed", "problem", "measure")
    widest = ours["factor 2 gap"] > ours[["factor 1 gap", "factor 3 gap"]].max(axis="columns")

    def agreeing(factor):
        changes = [
            gaps[f"factor {factor} level_1"] - gaps[f"factor {factor} level_0"] for gaps in (ours, printed)
        ]
        return (changes[0] * changes[1] > 0).sum()

    assert_says(
        "05",
        f"widest gap in {widest.sum()} of the {len(ours)} rows",
        f"in {agreeing(2)} of the {len(printed)} rows that both have",
        f"in {agreeing(1)} of those rows and factor 3 in {agreeing(3)},",
    )


def test_05_on_the_effects():
    real = table("05", "effects_above_noise", "term", "measure")["effect"].sort_index()
    assert_says("05", f"Of the {len(real)} effects that are more than noise, {len(real['2'])} are factor 2's")
    for measure in "n_gns", "sp":
        assert list(np.sign(real["2", measure])) == [-1] * 5
    assert list(real["1"].index) == ["gd_table5"] * 2 and (real["1"] < 0).all()
    assert not any("3" in term for term, _ in real.index)
    printed = table("05", "effects_in_printed", "term").loc["3"]
    assert list(printed["measure"]) == ["gd_table5"] * 2 and list(printed["effect"].round(2)) == [-0.04] * 2


def test_06_on_the_true_fronts():
    medians = table("06", "true_front_measures", "algorithm", "problem").sort_index()
    mosso = medians.loc["MOSSO-001"]
    sso = table("06", "sso_shortfall", "problem")
    assert_says(
        "06",
        f"more than {table('06', 'optima', 'problem')['gap'].max():.4%} at the same cost",
        f"has {span(mosso['hypervolume'], '.1%')} of the hypervolume",
        f"fails {span(mosso['excess'], '.0%')} more often",
        f"design {span(mosso['shortfall'], '.0%')} more often",
        f"it has {medians.loc[AS_DESCRIBED, 'hypervolume'].min():.0%} or more",
        f"it has at most {medians.loc[AS_RUN, 'hypervolume'].max():.0%}",
        f"short by {span(sso['best'], '.0%')}, and its median run by {span(sso['median'], '.0%')}",
    )


def test_06_on_the_duels():
    duels = table("06", "comparisons", "rival", "problem")
    beats = (duels["real"] & (duels["wins"] > 0.5)).unstack()
    assert beats.loc[[*ONE_VARIABLE, "MOPSO", AS_RUN]].all(axis=None)
    assert not duels["real"].unstack().loc[["MOSSO-000", "MOSSO-100", "MOSSO-101"]].any(axis=None)
    assert set(beats.columns[beats.loc[AS_DESCRIBED]]) == {"series_parallel", "overspeed"}
    assert duels["real"][AS_DESCRIBED].sum() == 2 and duels["wins"][AS_DESCRIBED].idxmax() == "overspeed"
    by_shortfall = table("06", "comparisons_by_shortfall", "rival").drop(columns="algorithm")
    for mark in *by_shortfall.loc[AS_RUN], by_shortfall.loc[AS_DESCRIBED, "overspeed"]:
        assert mark.endswith("*") and float(mark[:-1]) < 0.5


def test_07_on_the_two_changes():
    rows = table("07", "nsga2_readings", "reading", "problem")
    printed = rows.loc["THE PAPER"]
    ratios = rows.loc["as run"] / printed
    assert (rows.loc["reliable cut alone", "gd_table5"] > 1.25 * printed["gd_table5"]).all()
    alone = rows.loc["copies last alone", "gd_table5"] / rows.loc["as described", "gd_table5"]
    assert alone.between(0.9, 1.1).all()
    assert ratios["n_gns"].between(0.5, 1.5).all()
    assert list(ratios.index[ratios["gd_table5"] < 1 / 2]) == ["series_parallel", "bridge"]
    assert (ratios["sp"] < 1 / 3).sum() == 3
    errors = table("07", "mosso_errors", "NSGA-II in the pool").loc[["as described", "as run"]]
    assert_says(
        "07",
        f"to within {(rows.loc['as run'] - printed)[['n_lns', 'n_inf']].abs().max(axis=None):.0f} designs",
        "from {:.1%} to {:.1%} in GD".format(*errors["gd_table5"]),
        "from {:.1%} to {:.1%} in SP".format(*errors["sp"]),
    )


def test_07_on_the_verdicts():
    verdicts = table("07", "verdicts", "claim")["verdict"]
    evidence = table("07", "evidence", "claim")
    assert list(verdicts.filter(like="(as run)")) == ["holds"] * 3
    assert list(verdicts.filter(like="(as described)")) == ["undecided", "does not hold", "does not hold"]
    assert set(evidence.loc["NSGA-II bunches at the reliable end (as described)", "evidence"]) == {
        "0 of 50 runs"
    }
    assert list(evidence.loc["MOSSO beats NSGA-II (as described)", "verdict"]).count("holds") == 2
    assert set(verdicts[["All-variable update matters most", "MOSSO beats MOPSO"]]) == {"holds"}
    assert set(evidence.loc[["MOSSO-001 is the best version", "Dropping pBest helps"], "verdict"]) == {
        "undecided"
    }


def test_07_on_the_readings():
    swept = table("07", "readings", "claim")

    def columns(claim, mark):
        return swept.columns[swept.loc[claim] == mark].tolist()

    every_reading = swept.columns.drop("judged by excess").tolist()
    assert columns("MOSSO beats MOPSO", "yes") == swept.columns.tolist()
    assert columns("All-variable update matters most", "yes") == every_reading
    assert columns("MOSSO beats NSGA-II (as run)", "yes") == every_reading
    described = "MOSSO beats NSGA-II (as described)"
    assert columns(described, "yes") == [
        "strict neighbours",
        "random cut",
        "reliable end only",
        "no end protected",
    ]
    assert_says("07", "under “{}”, “{}” and “{}”".format(*columns(described, "no")))
