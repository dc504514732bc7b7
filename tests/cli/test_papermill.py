"""Notebooks under plain papermill, and by hand."""

from pathlib import Path

import nbformat
import pytest
from jupyter_client.manager import run_kernel
from papermill import PapermillExecutionError
from papermill.cli import papermill as papermill_command

SHOW = "print([x.name for x in study.problems + study.algorithms], study.runs, study.generations)"


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("JUPYTER_DATA_DIR", str(tmp_path))  # without the user's own kernels


def papermill(notebook, *options):
    """Its command line, in this process."""
    papermill_command.main([str(notebook), "out.ipynb", "--no-progress-bar", *options], standalone_mode=False)


def test_parameters_by_p_y_and_f(write_notebook):
    notebook = write_notebook("lesson", SHOW)
    Path("all.yaml").write_text("algorithms: [mopso, NSGA-II]\nbudget: 150\n", encoding="utf-8")
    options = ["-p", "problems", "[1,3]", "-y", "generations: 1e3", "-f", "all.yaml", "--inject-paths"]
    papermill(notebook, *options)
    shown = nbformat.read("out.ipynb", 4).cells[-1].outputs[0].text
    assert shown == "['series', 'bridge', 'MOPSO', 'NSGA-II'] 2 1000\n"


def test_a_misspelt_parameter_stops_the_notebook(write_notebook):
    with pytest.raises(PapermillExecutionError, match="'generatoins'; did you mean 'generations'"):
        papermill(write_notebook("lesson", SHOW), "-p", "generatoins", "7")


def test_a_students_own_variables_do_not_trip_it(write_notebook):
    parameters, settings = (cell.source for cell in nbformat.read(write_notebook("lesson"), 4).cells[1:])
    own = "# Parameters\nrun = 3\nproblem = 'mine'\ntarget = 'the bridge'"
    with run_kernel() as kernel:

        def status(cell):  # as JupyterLab sends it
            return kernel.execute_interactive(cell, allow_stdin=True, timeout=120)["content"]["status"]

        for cell in (parameters, settings, parameters, own, settings, "workers = 1", settings):
            assert status(cell) == "ok"
        assert status("assert (study.workers, study.target) == (1, None)") == "ok"
        assert (status("runs = 'many'"), status(settings)) == ("ok", "error")
