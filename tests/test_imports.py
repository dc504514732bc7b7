"""Imports run one way, the core stands alone, and a job loads only what it needs."""

import ast
import os
import shutil
import subprocess
import sys
from importlib import import_module
from importlib.util import resolve_name
from types import ModuleType

import pytest

import rrap_core as rr
import rrap_lab as lab
from rrap_core import _lab
from rrap_core._plumbing.digests import dependencies
from rrap_core._plumbing.shipped import PACKAGE

ROOT = PACKAGE.parent
TIERS = [
    ["rrap_core._lab", "rrap_core._plumbing", "rrap_core.errors"],
    ["rrap_core.structure", "rrap_core.names"],
    ["rrap_core.model"],
    ["rrap_core.algorithms", "rrap_core.problem_file", "rrap_core.minimise"],
    ["rrap_core.registry"],
    ["rrap_core.solving"],
    ["rrap_lab.show", "rrap_lab.exact", "rrap_lab.parts_lists"],
    ["rrap_lab.experiment"],
    ["rrap_lab.design", "rrap_lab.homework"],
    ["rrap_lab.notebook"],
    ["rrap_lab.paper"],
    ["rrap_lab.cli"],
]
TIER = {layer: number for number, layers in enumerate(TIERS) for layer in layers}
HEAVY = {"IPython", "ipykernel", "ipywidgets", "jupyter_client", "jupyter_core", "nbclient", "nbconvert"}
HEAVY |= {"nbformat", "papermill", "matplotlib", "seaborn", "pymoo", "distributed", "numba", "numpy"}


def upward_imports(source, layer):
    """The modules of ours that code in `layer` imports and may not."""
    allowed = {layer, "rrap_core.__version__", *(other for other in TIER if TIER[other] < TIER[layer])}
    if TIER[layer] == 0:
        allowed |= set(TIERS[0])
    if layer == "rrap_core.registry":
        allowed.add("rrap_core")  # for the algorithms, each of which is loaded when it is named
    for node in ast.walk(ast.parse(source)):
        names = []
        if isinstance(node, ast.Import):
            names = [alias.name for alias in node.names]
        elif isinstance(node, ast.ImportFrom):
            module = resolve_name("." * node.level + (node.module or ""), layer)
            names = [f"{module}.{alias.name}" for alias in node.names]
        for name in names:
            if name.startswith("rrap_") and ".".join(name.split(".")[:2]) not in allowed:
                yield name


def loaded_by(*arguments):
    listing = "import atexit, sys; atexit.register(lambda: print(*sys.modules, file=sys.stderr)); "
    command = [sys.executable, "-c", listing + arguments[0], *arguments[1:]]
    return set(subprocess.run(command, capture_output=True, encoding="utf-8", check=True).stderr.split())


def test_imports_run_one_way():
    wrong = []
    for path in ROOT.glob("rrap_*/**/*.py"):
        package, part, *_ = path.relative_to(ROOT).with_suffix("").parts
        if not part.startswith("__") and part != "_lab":  # it names the lab's types, for mypy alone
            wrong += [(path.name, name) for name in upward_imports(path.read_bytes(), f"{package}.{part}")]
    assert wrong == []


@pytest.mark.parametrize(
    ("source", "caught"),
    [
        ("from rrap_lab.experiment.results import Results", True),
        ("from rrap_lab.show.fronts import plot_front", True),
        ("from rrap_lab.paper.claims import verdicts", True),
        ("from rrap_lab import paper", True),
        ("from ..paper import claims", True),
        ("import rrap_core", True),
        ("def draw():\n import rrap_lab.design.page", True),
        ("from rrap_core.model.laws import hazard", False),
    ],
)
def test_the_check_catches_what_it_should(source, caught):
    assert bool(list(upward_imports(source, "rrap_lab.exact"))) == caught


def test_the_core_runs_with_the_lab_deleted():
    program = """
import sys
sys.modules["rrap_lab"] = None  # so that importing it fails
import rrap_core as rr
front = rr.solve("bridge", "MOSSO-001", generations=50, points=10)
print(front.to_frame()["reliability"].max())
"""
    done = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True)
    expected = rr.solve("bridge", "MOSSO-001", generations=50)[-1].reliability
    assert done.stdout.strip() == str(expected), done.stderr


@pytest.mark.parametrize(
    "start", [["import rrap_core, rrap_lab"], ["from rrap_lab.cli import main; main()", "--help"]]
)
def test_starting_loads_nothing_heavy(start):
    loaded = loaded_by(*start)
    assert "rrap_core" in loaded and not loaded & HEAVY


def test_everything_can_be_imported_at_once():
    """As tools that inspect a package ask of lazy-loader."""
    program = [sys.executable, "-c", "import rrap_core, rrap_lab; rrap_core.Exact, rrap_lab.paper"]
    done = subprocess.run(program, env=os.environ | {"EAGER_IMPORT": "1"}, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr


def test_mosso_on_a_benchmark_loads_none_of_the_lab():
    loaded = loaded_by("import rrap_core as rr; rr.solve(rr.benchmark('bridge'), 'MOSSO-001')")
    assert "rrap_core.algorithms.mosso" in loaded and "rrap_lab" not in loaded


def test_the_key_of_a_run_covers_what_decides_it():
    mosso, exact = dependencies("rrap_core.algorithms.mosso"), dependencies("rrap_lab.exact.solvers")
    assert "rrap_core.model.laws" in mosso and "rrap_core._plumbing.messages" not in mosso
    assert not [module for module in mosso if module.startswith("rrap_lab") or "file" in module]
    assert {"rrap_core.model.laws", "rrap_lab.exact.free_r.branch_and_bound"} <= set(exact)
    assert rr.Exact().code_key() not in (None, rr.MOSSO().code_key())


def test_a_key_changes_with_the_code_and_not_with_its_comments(tmp_path):
    shutil.copytree(PACKAGE, tmp_path / "rrap_core")

    def key_after(addition):
        with (tmp_path / "rrap_core" / "model" / "laws.py").open("a") as file:
            print(addition, file=file)
        program = [sys.executable, "-c", "import rrap_core as rr; print(rr.MOSSO().code_key())"]
        return subprocess.check_output(program, cwd=tmp_path, text=True).strip()

    assert key_after("# a comment") == rr.MOSSO().code_key() != key_after("TOLERANCE = 0.1")


def test_each_namespace_is_whole():
    exposed = [getattr(lab, name) for name in lab.__all__]
    for namespace in rr, lab, *(member for member in exposed if isinstance(member, ModuleType)):
        assert all(hasattr(namespace, name) for name in namespace.__all__)
        assert not hasattr(namespace, "misspelt")
    assert all(callable(getattr(_lab, name)) for names in _lab.HOMES.values() for name in names)


def test_the_version_is_one_number(capsys):
    with pytest.raises(SystemExit):
        import_module("rrap_lab.cli").main(["--version"])
    assert capsys.readouterr().out == f"rrap {rr.__version__}\n"
