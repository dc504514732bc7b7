"""What nbval does not check: the committed files themselves, the exercises, and other parameters."""

import re

import nbformat
import pytest

from rrap_core._plumbing.shipped import DATA, NOTEBOOKS
from rrap_core.cli.execute import execute

PATHS = sorted(NOTEBOOKS.glob("*.ipynb"))
every_notebook = pytest.mark.parametrize("path", PATHS, ids=lambda path: path.stem)


def prose(notebook):
    return "\n".join(cell.source for cell in notebook.cells if cell.cell_type == "markdown")


def solutions(notebook):
    return re.findall(r"<details>.*?```python\n(.*?)```.*?</details>", prose(notebook), re.DOTALL)


def run(notebook, folder, **parameters):
    nbformat.write(notebook, folder / "source.ipynb")
    return execute(folder / "source.ipynb", folder / "executed.ipynb", parameters, folder)


def outputs(notebook):
    return [output for cell in notebook.cells for output in cell.get("outputs", [])]


def test_there_are_eight_and_the_wheel_carries_them():
    project = (NOTEBOOKS.parent / "pyproject.toml").read_text(encoding="utf-8")
    assert [path.name[:2] for path in PATHS] == [f"0{number}" for number in range(1, 9)]
    assert all(f'"notebooks/{path.name}"' in project for path in PATHS)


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
def test_a_small_run_and_the_solutions_work(path, tmp_path):
    notebook = nbformat.read(path, 4)
    added = [nbformat.v4.new_code_cell(code) for code in solutions(notebook)]
    notebook.cells += added
    small = {"problems": "1,overspeed_table5", "runs": 2, "population": "8", "generations": "3e1"}
    executed = run(notebook, tmp_path, **({} if path.name.startswith("08") else small))
    assert all(cell.outputs for cell in executed.cells[-len(added) :])
    assert not [o.text for o in outputs(executed) if o.get("name") == "stderr" and "Compiling" not in o.text]


@every_notebook
def test_one_users_problem_and_one_algorithm_are_enough(path, tmp_path):
    problem = str(DATA / "examples" / "parts.csv")
    subset = {"problems": problem, "algorithms": "mopso", "runs": 1, "population": 5, "generations": 5}
    executed = run(nbformat.read(path, 4), tmp_path, **subset)
    assert executed.cells[-1].metadata.papermill.status == "completed"
    assert not [o.text for o in outputs(executed) if o.get("name") == "stderr" and "Compiling" not in o.text]
