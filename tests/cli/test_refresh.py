"""scripts/refresh_notebooks.py, which runs notebooks as the command line does."""

import runpy
from pathlib import Path

import nbformat
import pytest
from cli.in_process import execute_here

refresh = runpy.run_path(str(Path(__file__).parents[2] / "scripts" / "refresh_notebooks.py"))["main"]


def test_a_second_refresh_changes_nothing(write_notebook):
    path = write_notebook(
        "lesson",
        "from rrap_core._plumbing.messages import remark\nremark('Compiling kernels: once.')",
        "for step in range(2):\n    print(step, flush=True)",
        "import ipywidgets\nipywidgets.IntSlider()",
        setup=False,
    )
    refresh([str(path)])
    first = path.read_bytes()
    refresh([str(path)])
    assert path.read_bytes() == first
    assert not [word for word in (b"papermill", b"model_id", b'"stderr"', b"iopub") if word in first]
    progress, loop, widget = nbformat.read(path, 4).cells[3:]
    assert progress.outputs == []
    assert [output.text for output in loop.outputs] == ["0\n1\n"]
    assert widget.metadata.tags == ["nbval-ignore-output"]


@pytest.mark.parametrize(
    ("code", "message"),
    [
        ("import sys; print('careful', file=sys.stderr)", "stderr"),
        ("import os; print(os.getcwd())", "local path"),
        ("print('x' * 1_500_000)", "must stay under 1,500,000"),
    ],
)
def test_what_must_not_be_committed_leaves_the_notebook_as_it_was(code, message, write_notebook, monkeypatch):
    monkeypatch.setitem(refresh.__globals__, "execute", execute_here)
    path = write_notebook("lesson", code, setup=False)
    before = path.read_bytes()
    with pytest.raises(SystemExit, match=message):
        refresh([str(path)])
    assert path.read_bytes() == before
