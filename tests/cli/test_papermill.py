"""Notebooks under plain papermill, and by hand."""

from pathlib import Path

import nbformat
import pytest
from jupyter_client.manager import run_kernel
from papermill.cli import papermill as papermill_command

import rrap_lab as lab

SHOW = """
import pandas as pd
names = [item.name for item in study.problems + study.algorithms]
lab.table(pd.DataFrame({"name": names, "share": study.generations / 3}), "names")
"""


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("JUPYTER_DATA_DIR", str(tmp_path))  # without the user's own kernels


def test_parameters_by_p_y_and_f_and_a_study_file_by_run(write_notebook):
    notebook = write_notebook("lesson", SHOW, more="%run rrap_study.py")
    Path("rrap_study.py").write_text("algorithms = ['mopso', 'NSGA-II']\nproblems = [2]", encoding="utf-8")
    Path("all.yaml").write_text("seed: 7\n", encoding="utf-8")
    options = ["-p", "problems", "[1,3]", "-y", "generations: 1e3", "-f", "all.yaml", "--inject-paths"]
    papermill_command.main([str(notebook), "out.ipynb", "--no-progress-bar", *options], standalone_mode=False)
    assert lab.collect("out.ipynb", "names").to_dict("list") == {
        "name": ["series", "bridge", "MOPSO", "NSGA-II"],
        "share": [1000 / 3] * 4,
        "generations": ["1e3"] * 4,
        "problems": ["[1,3]"] * 4,
        "seed": [7] * 4,
        "notebook": ["out.ipynb"] * 4,
    }


def test_an_undeclared_name_stops_papermill_and_not_a_reader(write_notebook):
    parameters = nbformat.read(write_notebook("lesson"), 4).cells[1].source
    check = "import rrap_lab as lab\nlab.parameters.refuse_undeclared()"
    with run_kernel() as kernel:

        def error(cell, at_keyboard):  # papermill offers no keyboard, and JupyterLab does
            reply = kernel.execute_interactive(cell, allow_stdin=at_keyboard, timeout=120)
            return reply["content"].get("evalue")

        assert error(parameters, False) is None
        assert error("# Parameters\nseed = 3\ngeneratoins = 7\n", False) is None
        assert "'generatoins'; did you mean 'generations'" in error(check, False)
        assert error(check, True) is None
