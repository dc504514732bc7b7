"""Settings that nbval needs to compare the committed notebooks with a new run, and that the doctests need."""

import os
import shutil
import sys

import pytest

import rrap_core
import rrap_lab
from rrap_core._plumbing.shipped import DATA

os.environ["TQDM_DISABLE"] = "1"  # a progress bar is no result, and shows only when runs are missing


def pytest_collectstart(collector):
    # A first run says on stderr that it is compiling. The committed notebooks may have no stderr at all.
    # A Plotly figure holds every bit of its numbers, so tests check its data, as they do a picture's.
    if hasattr(collector, "skip_compare"):
        collector.skip_compare += ("stderr", "application/vnd.plotly.v1+json")


@pytest.fixture(autouse=True)
def _for_doctests(request, doctest_namespace):
    """A docstring's example has `rr` and `lab`, and a folder with the example files to itself."""
    if isinstance(request.node, pytest.DoctestItem):
        doctest_namespace.update(rr=rrap_core, lab=rrap_lab)
        folder = request.getfixturevalue("tmp_path")
        shutil.copytree(DATA / "examples", folder / "examples")
        request.getfixturevalue("monkeypatch").chdir(folder)


@pytest.fixture(autouse=True)
def _no_figure_outlives_its_test():
    yield
    if pyplot := sys.modules.get("matplotlib.pyplot"):
        pyplot.close("all")
