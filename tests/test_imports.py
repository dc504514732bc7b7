"""Imports run one way, and a job loads only what it needs."""

import ast
import subprocess
import sys
from importlib import import_module
from importlib.util import resolve_name

import pytest

import rrap_core as rr
from rrap_core._plumbing.digests import _IMPORT, _source
from rrap_core._plumbing.shipped import PACKAGE

TIERS = [
    ["_plumbing"], ["structure"], ["model"], ["adapters", "optimum", "algorithms", "files"], ["solving"],
    ["study"], ["views"], ["cli"],
]  # fmt: skip
TIER = {layer: number for number, layers in enumerate(TIERS) for layer in layers}
REACHING_UP = {"plot": "views", "_repr_html_": "views", "to_latex": "views", "from_frame": "files"}
HEAVY = {"IPython", "ipykernel", "ipywidgets", "jupyter_client", "jupyter_core", "nbclient", "nbconvert"}
HEAVY |= {"nbformat", "papermill", "matplotlib", "seaborn", "pymoo", "distributed", "numba", "numpy"}


def upward_imports(node, layer, method=""):
    """The modules of ours that code in `layer` imports and may not."""
    names = []
    if isinstance(node, ast.Import):
        names = [alias.name for alias in node.names]
    elif isinstance(node, ast.ImportFrom):
        module = resolve_name("." * node.level + (node.module or ""), f"rrap_core.{layer}")
        names = [f"{module}.{alias.name}" for alias in node.names]
    allowed = {layer, REACHING_UP.get(method), "__version__", *(n for n in TIER if TIER[n] < TIER[layer])}
    for name in names:
        package, _, rest = name.partition(".")
        if package == "rrap_core" and rest.partition(".")[0] not in allowed:
            yield name
    for child in ast.iter_child_nodes(node):
        is_method = isinstance(node, ast.ClassDef) and isinstance(child, ast.FunctionDef)
        yield from upward_imports(child, layer, child.name if is_method else method)


def loaded_by(*arguments):
    listing = "import atexit, sys; atexit.register(lambda: print(*sys.modules, file=sys.stderr)); "
    command = [sys.executable, "-c", listing + arguments[0], *arguments[1:]]
    return set(subprocess.run(command, capture_output=True, encoding="utf-8", check=True).stderr.split())


def test_imports_run_one_way():
    assert {path.parent.name for path in PACKAGE.glob("*/__init__.py")} == set(TIER)
    for layer in TIER:
        for path in (PACKAGE / layer).rglob("*.py"):
            assert not list(upward_imports(ast.parse(path.read_bytes()), layer)), path


@pytest.mark.parametrize(
    ("source", "caught"),
    [
        ("from rrap_core.study.results import Results", True),
        ("from rrap_core.optimum.solvers import Exact", True),
        ("from rrap_core.solvers.pool import penalised", True),
        ("from rrap_core import _compat", True),
        ("from ..views import fronts", True),
        ("import rrap_core", True),
        ("def draw():\n import rrap_core.views.fronts", True),
        ("class A:\n def plot(self):\n  from rrap_core.study.results import Results", True),
        ("class A:\n def plot(self):\n  from rrap_core.views.fronts import plot_front", False),
        ("from rrap_core.model.laws import hazard", False),
    ],
)
def test_the_check_catches_what_it_should(source, caught):
    assert bool(list(upward_imports(ast.parse(source), "algorithms"))) == caught


@pytest.mark.parametrize(
    "start", [["import rrap_core"], ["from rrap_core.cli import main; main()", "--help"]]
)
def test_starting_loads_nothing_heavy(start):
    loaded = loaded_by(*start)
    assert "rrap_core" in loaded and not loaded & HEAVY


def test_mosso_on_a_benchmark_loads_nothing_above_it():
    loaded = loaded_by("import rrap_core as rr; rr.solve(rr.benchmark('bridge'), 'MOSSO-001')")
    layers = {name.split(".")[1] for name in loaded if name.startswith("rrap_core.")}
    assert "algorithms" in layers and not layers & {"optimum", "adapters", "study", "views", "cli", "_compat"}


def test_mossos_kernels_and_stored_runs_do_not_depend_on_the_readers():
    modules = ["rrap_core.algorithms.mosso"]
    for module in modules:
        modules += set(_IMPORT.findall(_source(module))) - set(modules)
    assert {module.split(".")[1] for module in modules} == {"algorithms", "model", "structure", "_plumbing"}


@pytest.mark.parametrize("name", ["rrap_core", "rrap_core.study", "rrap_core.views"])
def test_each_namespace_is_short_and_whole(name):
    namespace = import_module(name)
    assert len(namespace.__all__) <= 25
    assert all(getattr(namespace, item) is not None for item in namespace.__all__)
    assert not hasattr(namespace, "misspelt")


def test_the_version_is_one_number(capsys):
    with pytest.raises(SystemExit):
        import_module("rrap_core.cli").main(["--version"])
    assert capsys.readouterr().out == f"rrap {rr.__version__}\n"
