"""Notebooks 11 and 12, and the manual's search, as a reader would change them."""

import re

import nbformat
import pandas as pd
import pytest
from papermill import inspect_notebook

import rrap_core as rr
import rrap_lab as lab
from rrap_core._plumbing.shipped import DATA, NOTEBOOKS

SMALL = {"runs": 2, "population": 10, "generations": 30, "results_dir": None}
MY_SEARCH = "def my_search(task):\n    return evolution(task, step=0.5)\n"


def run_cells(number, parameters, until, edit=("", "")):
    """The notebook's variables after the first cell that holds the text `until`."""
    (path,) = NOTEBOOKS.glob(f"{number}_*.ipynb")
    first, *rest = [cell.source for cell in nbformat.read(path, 4).cells if cell.cell_type == "code"]
    exec(first, names := {})
    names.update(SMALL | parameters)
    for code in rest:
        exec(code.replace(*edit), names)
        if until in code:
            return names
    raise AssertionError(f"no cell holds {until}")


def test_a_search_that_is_left_off_the_bench_is_named(capsys):
    edit = "mine = evolution", f"{MY_SEARCH}mine = evolution"
    run_cells(11, {"problems": "series"}, "lab.run_experiment", edit)
    assert re.findall(r"(\w+) is not on the bench", capsys.readouterr().out) == ["my_search"]


def test_a_search_under_any_name_gets_its_best_design_with_r(capsys):
    edit = "mine = evolution", f"{MY_SEARCH}mine = my_search"
    names = run_cells(11, {"problems": "bridge"}, '"best_designs"', edit)
    best, shown = names["best"].loc["bridge", "my_search"], capsys.readouterr().out
    assert "not on the bench" not in shown
    assert lab.check("bridge", best["n"], names["rounded_down"](best["r"])).verdict == "feasible"


def test_appending_twice_gives_the_remedy():
    def mine(task):
        raise AssertionError

    with pytest.raises(rr.InputError, match="named 'mine'.*first run the cell that sets algorithms"):
        lab.settings({"problems": "bridge", "algorithms": ["SSO", mine, mine]})


def test_the_sweep_leaves_its_runs_with_no_formula_in_them(tmp_path):
    problem = rr.Problem.from_dict({"name": "=1+1", "subsystems": [{"name": "a", "price": 1, "mtbf": 900}]})
    file = tmp_path / "new" / "runs.csv"
    run_cells(12, {"problems": problem, "factors": "cw=0.8,0.95", "runs_file": file}, "to_csv")
    runs = lab.sweep(problem, "MOSSO-001", {"cw": [0.8, 0.95]}, **SMALL)
    pd.testing.assert_frame_equal(pd.read_csv(file), runs.assign(problem="'=1+1"))


@pytest.mark.parametrize("problem", ["series", "fyffe", DATA / "examples" / "cooling_loop.toml"])
def test_the_manuals_climbers_end_feasible(problem):
    page = (NOTEBOOKS.parent / "docs" / "your-algorithm.md").read_text(encoding="utf-8")
    exec(re.search(r"```python\n(.*?return n, r\n)", page, re.DOTALL)[1], names := {})
    assert len(rr.solve(problem, names["climbers"], population=20, generations=200)) > 0


def test_papermill_knows_the_sweeps_parameters():
    named = {"problems", "swept", "factors", "runs", "generations", "population", "seed", "runs_file"}
    assert named <= inspect_notebook(NOTEBOOKS / "12_sweep_a_parameter.ipynb").keys()
