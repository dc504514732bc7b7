"""Run a notebook in the tests' own process, which spares a kernel's start and its imports."""

import os
import sys
import threading
from contextlib import chdir, contextmanager
from unittest import mock

import matplotlib.pyplot as plt
import nbformat
from IPython.core.interactiveshell import InteractiveShell
from IPython.utils.capture import capture_output
from nbformat.v4 import new_output
from papermill.parameterize import parameterize_notebook
from traitlets.config import Config

from rrap_lab.cli.notebooks import parameters_cell

_one_at_a_time = threading.Lock()


@contextmanager
def ipython():
    """A shell that leaves nothing behind."""
    plt.switch_backend("agg")
    with mock.patch.object(sys, "path", list(sys.path)), mock.patch("atexit.register"):
        shell = InteractiveShell.instance(config=Config({"HistoryManager": {"enabled": False}}))
    try:
        yield shell
    finally:
        shell.restore_sys_module_state()
        InteractiveShell.clear_instance()


def run_cell(shell, cell):
    with capture_output() as shown:
        done = shell.run_cell(cell.source)
    done.raise_error()
    streams = {"stdout": shown.stdout, "stderr": shown.stderr}
    cell.outputs = [new_output("stream", name=name, text=text) for name, text in streams.items() if text]
    for output in shown.outputs:
        if "text/plain" in output.data or "application/vnd.plotly.v1+json" in output.data:
            parts = {"output_type": "display_data", "data": output.data, "metadata": output.metadata or {}}
            cell.outputs.append(nbformat.from_dict(parts))
    if plt.get_fignums():
        cell.outputs.append(new_output("display_data", {"text/plain": "<Figure>"}))
        plt.close("all")


def run_notebook(notebook, parameters):
    """The notebook with its outputs, as papermill would give it. An error in a cell is raised."""
    notebook.metadata.papermill = {}
    for cell in notebook.cells:
        cell.metadata.setdefault("tags", [])
    notebook = parameterize_notebook(notebook, parameters)
    with ipython() as shell:
        for cell in notebook.cells:
            if cell.cell_type == "code":
                run_cell(shell, cell)
    return notebook


def execute_here(source, target, parameters, folder, stop=None, preamble="", **variables):
    """In place of `rrap_lab.cli.execute.execute`."""
    notebook = nbformat.read(source, 4)
    parameters_cell(notebook).source += f"\n\n{preamble}"
    with _one_at_a_time, chdir(folder), mock.patch.dict(os.environ, variables):
        notebook = run_notebook(notebook, parameters)
    nbformat.write(notebook, target)
    return notebook
