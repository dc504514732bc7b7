"""What nbval does not check in the committed notebooks. tests/notebook/test_reruns.py runs them otherwise."""

import ast
import re
from collections import Counter
from importlib import import_module

import nbformat
import pytest
from lesson_code import defined_in
from papermill import inspect_notebook

import rrap_core as rr
import rrap_lab as lab
from rrap_core._plumbing.shipped import DATA, NOTEBOOKS
from rrap_lab.cli.notebooks import declared
from rrap_lab.notebook.publish import outputs, published
from rrap_lab.paper import lessons

PATHS = sorted(NOTEBOOKS.glob("*.ipynb"))
PUBLIC = {"rrap_core", "rrap_lab"}
every_notebook = pytest.mark.parametrize("path", PATHS, ids=lambda path: path.stem)


def prose(notebook):
    return "\n".join(cell.source for cell in notebook.cells if cell.cell_type == "markdown")


def solutions(notebook):
    return re.findall(r"<details>.*?```python\n(.*?)```.*?</details>", prose(notebook), re.DOTALL)


def test_they_are_numbered_and_the_wheel_carries_them():
    project = (NOTEBOOKS.parent / "pyproject.toml").read_text(encoding="utf-8")
    assert [path.name[:2] for path in PATHS] == [f"{number:02}" for number in range(1, len(PATHS) + 1)]
    assert all(f'"notebooks/{path.name}"' in project for path in PATHS)


def test_no_two_tables_or_figures_would_share_a_file_of_the_report():
    records = [record for path in PATHS for record, _ in published(nbformat.read(path, 4))]
    names = Counter((record["kind"], record["name"]) for record in records if record["kind"] != "sentences")
    assert [name for name, count in names.items() if count > 1] == []


@every_notebook
def test_it_is_committed_executed_and_clean(path):
    notebook = nbformat.read(path, 4)
    code = [cell for cell in notebook.cells if cell.cell_type == "code"]
    assert [cell.execution_count for cell in code] == list(range(1, len(code) + 1))
    assert code[0].metadata.tags == ["parameters"]
    assert any("image/png" in output.get("data", {}) for output in outputs(notebook))
    assert path.stat().st_size < 1.5e6
    for output in outputs(notebook):
        assert output.output_type != "error" and output.get("name") != "stderr"
        text = output.get("text") or output.data.get("text/plain", "")
        assert not re.search(r"/(home|tmp|root|Users|usr|var)/|site-packages|[A-Z]:\\", text)


@every_notebook
def test_papermill_explains_each_parameter_and_no_other_is_taken(path):
    explained = inspect_notebook(path)
    assert list(explained) == list(declared(path))
    assert ... not in declared(path).values()  # each default is a literal
    for name, parameter in explained.items():
        assert parameter["help"] and parameter["inferred_type_name"] != "None", name
    code = [cell.source for cell in nbformat.read(path, 4).cells if cell.cell_type == "code"]
    assert "parameters.refuse_undeclared()" in "".join(code[1:3])


@every_notebook
def test_nbval_skips_only_timings_and_widgets(path):
    for cell in nbformat.read(path, 4).cells:
        assert "NBVAL" not in cell.source
        if any(tag.startswith("nbval") for tag in cell.metadata.get("tags", [])):
            assert cell.metadata.tags == ["nbval-ignore-output"]
            assert re.search(r"cpu_seconds|design_by_hand\(|watch_search\(|choose_design\(", cell.source)


@every_notebook
def test_it_is_a_lesson(path):
    notebook = nbformat.read(path, 4)
    for part in ("**The question", "**You will learn", "**Time", "predict, then run"):
        assert part in prose(notebook)
    assert len(solutions(notebook)) >= 2
    links = re.findall(r"\]\((\w+\.ipynb)\)", prose(notebook))
    assert links and all((NOTEBOOKS / link).exists() for link in links)


@every_notebook
def test_it_imports_only_the_public_names(path):
    notebook = nbformat.read(path, 4)
    code = [cell.source for cell in notebook.cells if cell.cell_type == "code"] + solutions(notebook)
    for node in ast.walk(ast.parse("\n".join(code))):
        if isinstance(node, ast.Import):
            assert {a.name for a in node.names if a.name.startswith("rrap_")} <= PUBLIC
        elif isinstance(node, ast.ImportFrom) and node.module.startswith("rrap_"):
            assert node.module in PUBLIC
            assert {alias.name for alias in node.names} <= set(import_module(node.module).__all__)
        elif isinstance(node, ast.Attribute):
            assert not re.match("_[a-z]", node.attr)


@every_notebook
def test_every_figure_has_a_description(path):
    for output in outputs(nbformat.read(path, 4)):
        if "image/png" in output.get("data", {}):
            assert output.metadata["image/png"]["alt"]


@pytest.mark.parametrize("version", ["000", "111"])
@pytest.mark.parametrize("name", ["pump and valve", "parts.csv"])
def test_the_plain_mosso_runs_on_a_parts_list(name, version):
    namespace = defined_in("02_algorithms", "plain-mosso")
    cells = nbformat.read(PATHS[0], 4).cells
    toy = next(cell.source for cell in cells if "toy = " in cell.source)
    given = {"rr": rr, "lab": lab}
    exec(toy.partition("figure(")[0], given)
    parts = DATA / "examples" / "parts.csv"
    problem = given["toy"] if name == "pump and valve" else rr.load_problem(parts, mission_time=1000)
    plain = namespace["mosso"](
        problem, version, 10, 30, lessons.random_numbers(problem, f"MOSSO-{version}", 0)
    )
    compiled = rr.solve(problem, f"MOSSO-{version}", population=10, generations=30)
    assert [tuple(n for n, _ in member.x) for member in plain] == [design.n for design in compiled]
