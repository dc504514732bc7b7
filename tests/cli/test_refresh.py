"""scripts/refresh_notebooks.py, which runs notebooks as the command line does."""

import runpy
from pathlib import Path

import nbformat
import pytest

refresh = runpy.run_path(str(Path(__file__).parents[2] / "scripts" / "refresh_notebooks.py"))["main"]


def test_a_second_refresh_changes_nothing(write_notebook):
    path = write_notebook(
        "lesson",
        "from rrap_core._plumbing.messages import remark\nremark('Compiling kernels: once.')",
        "for step in range(2):\n    print(step, flush=True)",
        "import ipywidgets\nipywidgets.interact(lambda x: x, x=3)",
        "import pylab\nfrom rrap_lab.notebook.publish import figure\nfigure(pylab.figure(), 'a')",
        settings=False,
    )
    refresh([str(path)])
    first = path.read_bytes()
    refresh([str(path)])
    assert path.read_bytes() == first
    assert not [word for word in (b"papermill", b"model_id", b'"stderr"', b"iopub") if word in first]
    progress, loop, widget, picture = nbformat.read(path, 4).cells[3:]
    assert progress.outputs == []
    assert [output.text for output in loop.outputs] == ["0\n1\n"]
    assert widget.metadata.tags == ["nbval-ignore-output"]
    assert [sorted(output.data) for output in picture.outputs] == [["image/png", "text/plain"]]


@pytest.mark.parametrize(
    ("code", "message"),
    [("import warnings; warnings.warn('careful')", "stderr"), ("import os; os.getcwd()", "local path")],
)
def test_stderr_or_a_local_path_leaves_the_notebook_as_it_was(code, message, write_notebook):
    path = write_notebook("lesson", code, settings=False)
    before = path.read_bytes()
    with pytest.raises(SystemExit, match=message):
        refresh([str(path)])
    assert path.read_bytes() == before
