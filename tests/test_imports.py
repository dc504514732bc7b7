"""Imports run one way, and starting up loads nothing heavy."""

import ast
import subprocess
import sys
from importlib.util import resolve_name

import pytest

from rrap_core.model.shipped import PACKAGE

LAYERS = ["model", "solvers", "study", "views", "cli"]
HEAVY = {"IPython", "ipykernel", "ipywidgets", "jupyter_client", "jupyter_core", "nbclient", "nbconvert"}
HEAVY |= {"nbformat", "papermill", "matplotlib", "seaborn", "pymoo", "distributed"}


def upward_imports(node, layer, method=""):
    """The modules of ours that code in `layer` imports and may not."""
    names = []
    if isinstance(node, ast.Import):
        names = [alias.name for alias in node.names]
    elif isinstance(node, ast.ImportFrom):
        module = resolve_name("." * node.level + (node.module or ""), f"rrap_core.{layer}")
        names = [f"{module}.{alias.name}" for alias in node.names]
    allowed = LAYERS[: LAYERS.index(layer) + 1]
    if method == "plot" or method.startswith("_repr_"):  # the one exception
        allowed.append("views")
    for name in names:
        package, _, rest = name.partition(".")
        if package == "rrap_core" and rest.partition(".")[0] not in allowed:
            yield name
    for child in ast.iter_child_nodes(node):
        is_method = isinstance(node, ast.ClassDef) and isinstance(child, ast.FunctionDef)
        yield from upward_imports(child, layer, child.name if is_method else method)


def test_imports_run_one_way():
    assert {path.parent.name for path in PACKAGE.glob("*/__init__.py")} == set(LAYERS)
    for layer in LAYERS:
        for path in (PACKAGE / layer).rglob("*.py"):
            assert not list(upward_imports(ast.parse(path.read_bytes()), layer)), path


@pytest.mark.parametrize(
    ("source", "caught"),
    [
        ("from rrap_core.study.results import Results", True),
        ("from rrap_core import views", True),
        ("from ..views import fronts", True),
        ("import rrap_core", True),
        ("def draw():\n import rrap_core.views.fronts", True),
        ("class A:\n def plot(self):\n  from rrap_core.study.results import Results", True),
        ("class A:\n def plot(self):\n  from rrap_core.views.fronts import plot_front", False),
        ("from rrap_core.model.laws import Floats", False),
    ],
)
def test_the_check_catches_what_it_should(source, caught):
    assert bool(list(upward_imports(ast.parse(source), "solvers"))) == caught


@pytest.mark.parametrize("start", [["-c", "import rrap_core"], ["-m", "rrap_core", "--help"]])
def test_starting_loads_neither_jupyter_nor_plotting(start):
    command = [sys.executable, "-X", "importtime", *start]
    report = subprocess.run(command, capture_output=True, encoding="utf-8", check=True).stderr
    loaded = {line.rpartition("|")[2].strip().partition(".")[0] for line in report.splitlines()}
    assert "rrap_core" in loaded
    assert not loaded & HEAVY
