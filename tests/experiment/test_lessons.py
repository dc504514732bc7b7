"""Notebooks 11 and 12, and the manual's search, as a reader would change them."""

import re

import nbformat
import pandas as pd
import pytest

import rrap_core as rr
import rrap_lab as lab
from rrap_core._plumbing.shipped import DATA, NOTEBOOKS

SMALL = {"runs": 2, "population": 10, "generations": 30, "results_dir": None}
(BENCH,) = NOTEBOOKS.glob("11_*.ipynb")
(SWEEP,) = NOTEBOOKS.glob("12_*.ipynb")
MANUAL = (NOTEBOOKS.parent / "docs" / "your-algorithm.md").read_text(encoding="utf-8")
CLIMBERS = re.search(r"```python\n(.*?return n, r\n)", MANUAL, re.DOTALL)[1]
PLANT = """
import rrap_core as rr
pump = dict(name="pump", n_max=3, r_min=0.5, r_max=0.9, cost=lambda n, r: n * r / (1 - r))
problem = rr.Problem.from_dict(dict(name="plant", subsystems=[pump]), max_cost=9)
"""


def run_cells(path, parameters, until):
    """The notebook's variables after the first cell that holds the text `until`."""
    first, *rest = [cell.source for cell in nbformat.read(path, 4).cells if cell.cell_type == "code"]
    exec(first, names := {})
    names.update(SMALL | parameters)
    for code in rest:
        exec(code, names)
        if until in code:
            return names
    raise AssertionError(f"no cell holds {until}")


def prose(path):
    return " ".join(cell.source for cell in nbformat.read(path, 4).cells if cell.cell_type == "markdown")


def test_the_bench_takes_the_users_search_and_problem_by_name(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "my_ants.py").write_text(CLIMBERS + PLANT)
    given = {"mine": "my_ants:climbers", "problems": "my_ants:problem", "evaluations": "2e2"}
    names = run_cells(BENCH, given, "to_latex")
    assert (names["yours"], names["budget"]) == ("climbers", 200)
    best = names["best"].loc["plant", "climbers"]
    assert lab.check("my_ants:problem", best["n"], names["rounded_down"](best["r"])).verdict == "feasible"


def test_appending_twice_gives_the_remedy():
    def mine(task):
        raise AssertionError

    with pytest.raises(rr.InputError, match="named 'mine'.*first run the cell that sets algorithms"):
        lab.Study(problems="bridge", algorithms=["SSO", mine, mine])


def test_the_sweep_writes_its_runs_and_replaces_nothing(tmp_path):
    parts = tmp_path / "=parts.csv"
    parts.write_text("name,price,reliability\na,1,0.5\n")
    file = tmp_path / "new" / "runs.csv"
    for factors in ("cw=0.85,0.9", "cw=0.8,0.95"):
        run_cells(SWEEP, {"problems": parts, "factors": factors, "runs_file": file}, "lab.sweep")
    runs = lab.sweep(parts, "MOSSO-001", {"cw": [0.8, 0.95]}, **SMALL)
    pd.testing.assert_frame_equal(pd.read_csv(file), runs.assign(problem="'=parts"), check_dtype=False)
    assert set(pd.read_csv(file.with_name("runs.1.csv"))["cw"]) == {0.85, 0.9}
    with pytest.raises(rr.InputError, match="one of the inputs"):
        run_cells(SWEEP, {"problems": parts, "runs_file": parts}, "lab.sweep")
    assert parts.read_text().startswith("name,price")


def test_what_the_bench_says_of_the_budget():
    ranks = lab.collect(BENCH, "ranks_by_budget").set_index("evaluations")
    assert "Up to about 1,000 evaluations SSO leads" in prose(BENCH) and "From 3,200 on" in prose(BENCH)
    assert set(ranks.loc[:1000, "SSO"]) == set(ranks.loc[3200:, "evolution"]) == {1}
    assert ranks["guessing"].iloc[0] - ranks["evolution"].iloc[0] < 0.5


def test_what_the_sweep_says_of_its_constants():
    effects = lab.collect(SWEEP, "sweep_effects")
    assert effects.query("real")[["term", "best"]].values.tolist() == [["cw", 0.9]] * 3
    excess = lab.collect(SWEEP, "sweep_medians").set_index("cw")["excess"]
    assert "under 7% there, and over 20% at 0.99" in prose(SWEEP)
    assert excess[0.9].max() < 0.07 and excess[0.99].min() > 0.2
    assert f"That share, {lab.collect(SWEEP, 'effect_by_library').loc[0, 'p_value']}," in prose(SWEEP)


def test_what_the_sweep_says_of_the_population():
    effects = lab.collect(SWEEP, "budget_effects")
    assert effects["real"].all() and effects["best"].tolist() == [1000, 30, 100]
    assert re.search(r"1,000 solutions come nearest to the front, 30 .* 100 cover", prose(SWEEP))


def test_what_the_sweep_says_of_the_rule():
    medians = lab.collect(SWEEP, "rule_medians").set_index(["update", "factor 2"])
    without, with_rule = medians.loc["Eq. 16"], medians.loc["the rule"]
    assert (with_rule["excess"] < without["excess"] / 2).all()
    assert f"falls from {without.loc[0, 'shortfall']:.0%} to {with_rule.loc[0, 'shortfall']:.0%}" in prose(
        SWEEP
    )
    assert 2 < without.loc[1, "shortfall"] < with_rule.loc[1, "shortfall"]
    effects = lab.collect(SWEEP, "rule_effects").set_index(["measure", "term"])
    assert effects.loc[("shortfall", "factor 2×update"), "real"]


def test_the_manuals_recipe_for_mealpy():
    pytest.importorskip("mealpy")
    names = {"small": {"runs": 2, "population": 10, "generations": 30}}
    exec(CLIMBERS, names)
    with pytest.warns(UserWarning, match="tlbo asked for more than its budget of 310"):
        exec(re.search(r"```text\n(from mealpy.*?)```", MANUAL, re.DOTALL)[1], names)
    assert names["results"].best().set_index("algorithm").loc["tlbo", "feasible_runs"] == 2


@pytest.mark.parametrize("problem", ["series", "fyffe", DATA / "examples" / "cooling_loop.toml"])
def test_the_manuals_climbers_end_feasible(problem):
    exec(CLIMBERS, names := {})
    assert len(rr.solve(problem, names["climbers"], population=20, generations=200)) > 0
