"""Experiments with one objective."""

import re
import warnings
from dataclasses import replace
from functools import partial

import numpy as np
import pytest

import rrap_core as rr
import rrap_lab as lab
from rrap_lab.experiment.statistics import corrected, superiority

pytestmark = pytest.mark.filterwarnings("ignore:.*far short")  # the scripted runs are brief


def coin(name="coin", **changes):
    """n units cost n, and fail with chance 2^-n. The limit allows 6."""
    row = {"name": "a", "price": 1, "reliability": 0.5, "n_max": 20}
    return rr.Problem.from_dict({"name": name, "subsystems": [row], "limits": {"cost": 6}}, **changes)


def scripted(name, *runs):
    """An algorithm whose runs evaluate and return these values of n, in turn."""

    def search(task):
        n = np.reshape(runs[task.run % len(runs)], (-1, 1))
        task.evaluate(n)
        if len(n) < task.budget:  # a design over the limit, so that no run is a copy of another
            task.evaluate([7 + task.run])
        return n, None

    return lab.Custom(search, name)


def experiment(*algorithms, problems=None, runs=3, goal="reliability"):
    return lab.run_experiment(problems or coin(), algorithms, runs, goal=goal, population=1, generations=3)


@pytest.fixture(scope="module")
def results():
    return experiment(
        scripted("a_1 & 5%", [1, 5, 9], [3], [9]), scripted("b", [2]), scripted("c", [7]), "exact"
    )


def test_the_table_by_hand(results):
    table = results.best().set_index("algorithm")
    expected = {"best": 31 / 32, "mean": 59 / 64, "worst": 7 / 8, "sd": 3 / 32 / 2**0.5, "feasible_runs": 2}
    expected |= {"optimum": 63 / 64, "distance": 1 / 64, "mpi": 1 / 2, "slack_cost": 1}
    assert table.iloc[0][list(expected)].to_dict() == pytest.approx(expected, rel=1e-12)
    assert list(table["n"]) == [(5,), (2,), None, (6,)]
    assert table.loc["b", ["sd", "mpi"]].tolist() == [0, 15 / 16]
    assert table.loc["c", "feasible_runs"] == 0 and table.loc["c", ["best", "mpi", "distance"]].isna().all()
    assert table.loc["exact", ["distance", "mpi"]].tolist() == [0, 0]
    assert list(results.best(per_run=True)["shortfall"][:4]) == [1, 7, np.inf, 15]
    assert len(results.members("coin").query("algorithm == 'exact'")) == 3


def test_every_display_has_ten_decimals_and_escapes_names(results, tmp_path):
    table = results.best()
    for shown in (table, table[["algorithm", "best"]], table.set_index("algorithm").T):
        assert "0.96875" in repr(shown) and "a_1 &amp; 5%" in shown._repr_html_()
        assert r"a\_1 \& 5\%" in shown.to_latex()
    for text in (repr(table), results._repr_html_(), table.to_latex(), table.to_latex(index=False)):
        assert "0.968750000000" in text
    assert [t.to_latex().count(r"\begin{table}") for t in (table, table.iloc[:, :10])] == [4, 1]
    table.to_latex(tmp_path / "best.tex")
    assert (tmp_path / "best.tex").read_text(encoding="utf-8") == table.to_latex()
    for other in (results.compare("b"), results.ranks(), results.convergence()):
        assert r"a\_1 \& 5\%" in other.to_latex()


def test_convergence_by_hand(results):
    runs = results.convergence(per_run=True).query("algorithm == 'a_1 & 5%'")
    assert runs["evaluations"].tolist() == [1, 2, 3, 4] * 3
    assert runs["unreliability"].tolist() == [1 / 2, 1 / 32, 1 / 32, 1 / 32] + [1 / 8] * 4 + [np.inf] * 4
    table = results.convergence()
    assert table.loc[1, ["best", "median", "optimum"]].tolist() == [31 / 32, 7 / 8, 63 / 64]
    assert np.isnan(table.loc[1, "worst"]) and "exact" not in set(table["algorithm"])
    assert experiment("exact", goal="front").convergence().empty


def test_the_better_algorithm_wins_where_hypervolume_names_the_other():
    rivals = scripted("thorough", [5], [6]), scripted("frugal", [2], [3])
    results = experiment(*rivals, runs=8)
    with warnings.catch_warnings(action="error"):
        duel = results.compare("thorough").iloc[0]
    assert (duel["wins"], duel["real"], duel["measure"]) == (1, True, "reliability") and duel[
        "p_value"
    ] < 0.01
    assert results.compare(rivals[1]).loc[0, "wins"] == 0
    fronts = experiment(*rivals, runs=8, goal="front")
    for judge in (lambda: fronts.compare("thorough"), fronts.ranks):
        with pytest.raises(rr.InputError, match='thorough, frugal each end with one .*goal="reliability"'):
            judge()
    with pytest.warns(UserWarning, match="thorough, frugal count by one design"):
        assert fronts.compare("thorough", "hypervolume").loc[0, "wins"] == 0
    assert fronts.compare("thorough", "reliability").equals(results.compare("thorough"))
    with pytest.warns(UserWarning, match="hypervolume"):
        results.scores()


def test_fronts_are_compared_by_hypervolume_with_no_warning():
    results = experiment(scripted("wide", [1, 3, 6]), scripted("narrow", [5, 6]), goal="front")
    with warnings.catch_warnings(action="error"):
        assert results.compare("wide").loc[0, ["wins", "measure"]].tolist() == [1, "hypervolume"]
    for arguments, message in ((["wid"], "did you mean 'wide'"), (["wide", "volume"], "unknown measure")):
        with pytest.raises(rr.InputError, match=message):
            results.compare(*arguments)


def test_p_values_are_corrected_and_infeasible_runs_lose(results):
    table = results.compare("b")
    assert table["wins"].tolist() == pytest.approx([1 / 3, 1, 0])
    raw = [superiority([2] * 3, rival)[3] for rival in ([5, 3, 0], [0] * 3, [6] * 3)]
    assert table["p_value"].tolist() == pytest.approx(corrected(raw)) and (table["p_value"] > raw).all()
    assert experiment("exact").compare("exact").empty


def test_ranks_over_problems():
    problems = [coin("six"), coin("four", max_cost=4), coin("two", max_cost=2)]
    rivals = [scripted(f"n={n}", [n]) for n in (1, 3, 5)]
    table = experiment(*rivals, problems=problems, runs=2).ranks().set_index("algorithm")
    assert table["mean_rank"].to_dict() == pytest.approx({"n=3": 5.5 / 3, "n=1": 2, "n=5": 6.5 / 3})
    assert list(table.index) == ["n=3", "n=1", "n=5"] and list(table["firsts"]) == [1, 1, 1]


def test_an_interval_that_seems_to_contradict_its_p_value_is_explained():
    good, bad = scripted("good", [5]), scripted("bad", [2])
    for runs, rivals, note in [
        (3, [], "the interval is only approximate: go by p"),
        (4, [], ""),
        (
            4,
            [scripted("worse", [1]), scripted("same", [5])],
            "the interval is for one test, p for 3: go by p",
        ),
    ]:
        row = experiment(good, bad, *rivals, runs=runs).compare("good").iloc[0]
        assert row["note"] == note and bool(note) == ((row["low"] > 0.5) != row["real"])


def test_it_is_stored_resumed_and_saved(tmp_path):
    floored = rr.benchmark("series").vary(min_reliability=0.7)
    request = {"problems": floored, "algorithms": "SSO", "population": 20, "generations": 60}
    lab.run_experiment(**request, runs=2, goal="reliability", results_dir=tmp_path)
    resumed = lab.run_experiment(**request, runs=3, goal="reliability", results_dir=tmp_path)
    fronts = lab.run_experiment(**request, runs=3)
    assert resumed == lab.run_experiment(**request, runs=3, goal="reliability") != fronts
    assert resumed.members(1).equals(fronts.members(1))
    resumed.save(tmp_path / "saved")
    loaded = lab.load_results(tmp_path / "saved")
    assert loaded == resumed and loaded.convergence().equals(resumed.convergence())
    assert loaded.convergence()["evaluations"].iloc[[0, -1]].tolist() == [20, 1220]


def test_a_problem_with_no_feasible_design_has_no_optimum():
    results = experiment("exact", scripted("a", [1]), problems=coin(min_reliability=0.999))
    with pytest.warns(UserWarning, match="no optimum"):
        table = results.best()
    assert table["optimum"].isna().all() and list(table["feasible_runs"]) == [0, 0]


def test_a_name_is_no_formula_in_the_csv_file():
    assert ",'=SUM(A1)," in experiment(scripted("=SUM(A1)", [1, 2])).best().to_csv()


def guessing(task, seed=None):
    rng = task.rng if seed is None else np.random.default_rng(seed)
    n = rng.integers(2, 4, (task.budget, 5))
    r = rng.uniform(0.5, 0.78, n.shape)
    task.evaluate(n, r)
    return n, r


GUESSES = {"goal": "reliability", "population": 10, "evaluations": 50}


def test_the_benchmarks_have_no_floor_under_one_objective_but_the_users_holds():
    series = rr.benchmark("series")
    results = lab.run_experiment([series, "series(max_cost=170)"], guessing, 6, **GUESSES)
    assert results.generations == 4 and len(results.members(series)) == 300
    assert results.best()["feasible_runs"].tolist() == [6, 6] and (results.best()["worst"] < 0.75).all()
    assert results.convergence()["worst"].iloc[-1] == pytest.approx(results.best()["worst"].iloc[-1])
    floored = lab.run_experiment(series.vary(min_reliability=0.75), guessing, 6, **GUESSES)
    above = results.best(per_run=True).query("problem == 'series'")["reliability"] >= 0.75
    assert floored.best().loc[0, "feasible_runs"] == above.sum() < 6
    assert lab.run_experiment(series, "SSO", 1, generations=1).problems["series"].min_reliability == 0.75


def test_runs_with_a_fixed_seed_count_as_one(tmp_path):
    fixed = [lab.Custom(partial(guessing, seed=seed), f"seed {seed}", key=1) for seed in (1, 2)]
    for _ in ("computed", "stored"):
        with pytest.warns(UserWarning, match="the 5 runs of seed . on series count as 1"):
            results = lab.run_experiment("series", [*fixed, guessing], 5, results_dir=tmp_path, **GUESSES)
        duel = results.compare("seed 1").iloc[0]
        assert (duel["p_value"], duel["real"]) == (1, False) and "runs of seed 2 count as 1" in duel["note"]
    best = results.best()
    assert best["feasible_runs"].tolist() == [1, 1, 5] and best["note"].astype(bool).tolist() == [1, 1, 0]
    assert results.best(per_run=True)["copy_of"].notna().sum() == 8


def test_compare_counts_wins_ties_and_losses_and_latex_sets_the_best_in_bold():
    problems = [coin("six"), coin("five", max_cost=5), coin("four", max_cost=4), coin("one", max_cost=1)]
    results = experiment(scripted("dear", [5]), scripted("cheap", [2]), problems=problems, runs=6)
    duels = results.compare("dear")
    assert duels["outcome"].tolist() == ["win", "win", "loss", "tie"]
    assert set(duels["win_tie_loss"]) == {"2/1/1"}
    text = results.best()[["problem", "algorithm", "best"]].to_latex()
    assert re.findall(r"(\w+) & (\w+) & \\textbf", text) == [
        ("six", "dear"),
        ("five", "dear"),
        ("four", "cheap"),
    ]


@pytest.mark.parametrize(("worse", "optimum"), [(1e-5, 63 / 64), (0.1, np.nan)])
@pytest.mark.filterwarnings("ignore:no optimum")
def test_no_run_is_above_the_optimum(worse, optimum, monkeypatch):
    q = (1 + worse) / 64
    solved = replace(coin().evaluate([6]), reliability=1 - q, unreliability=q)
    monkeypatch.setattr("rrap_lab.experiment.contents.proved_optimum", lambda problem: solved)
    row = experiment(scripted("a", [6]), runs=1).best().iloc[0]
    np.testing.assert_array_equal([row["optimum"], row["distance"]], [optimum, 0 * optimum])


def test_ranks_on_one_problem_say_why_there_is_no_test(results):
    assert "two problems" in results.ranks().loc[0, "note"]
