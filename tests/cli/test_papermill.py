"""Notebooks under plain papermill, and by hand."""

import os
import subprocess
import sys

import nbformat
from jupyter_client.manager import run_kernel

SHOW = "print([x.name for x in study.problems + study.algorithms], study.runs, study.generations)"


def papermill(notebook, *options):
    command = [sys.executable, "-m", "papermill", notebook, "out.ipynb", *options]
    alone = os.environ | {"JUPYTER_DATA_DIR": str(notebook.parent)}  # without the user's own kernels
    return subprocess.run(command, cwd=notebook.parent, env=alone, capture_output=True, encoding="utf-8")


def test_parameters_by_p_y_and_f(write_notebook):
    notebook = write_notebook("lesson", SHOW)
    (notebook.parent / "all.yaml").write_text("algorithms: [mopso, NSGA-II]\nbudget: 150\n", encoding="utf-8")
    options = ["-p", "problems", "[1,3]", "-y", "generations: 1e3", "-f", "all.yaml", "--inject-paths"]
    done = papermill(notebook, *options)
    assert done.returncode == 0, done.stderr
    shown = nbformat.read(notebook.parent / "out.ipynb", 4).cells[-1].outputs[0].text
    assert shown == "['series', 'bridge', 'MOPSO', 'NSGA-II'] 2 1000\n"


def test_a_misspelt_parameter_stops_the_notebook(write_notebook):
    done = papermill(write_notebook("lesson", SHOW), "-p", "generatoins", "7")
    assert done.returncode != 0
    assert "unknown parameter 'generatoins'; did you mean 'generations'?" in done.stderr


def test_a_students_own_variables_do_not_trip_it(write_notebook, monkeypatch, tmp_path):
    monkeypatch.setenv("JUPYTER_DATA_DIR", str(tmp_path))
    parameters, settings = (cell.source for cell in nbformat.read(write_notebook("lesson"), 4).cells[1:])
    own = "# Parameters\nrun = 3\nproblem = 'mine'\ntarget = 'the bridge'"
    with run_kernel() as kernel:

        def status(cell):  # as JupyterLab sends it
            return kernel.execute_interactive(cell, allow_stdin=True, timeout=120)["content"]["status"]

        for cell in (parameters, settings, parameters, own, settings, "workers = 1", settings):
            assert status(cell) == "ok"
        assert status("assert (study.workers, study.target) == (1, None)") == "ok"
        assert (status("runs = 'many'"), status(settings)) == ("ok", "error")
