import nbformat
import pytest
from cli.in_process import execute_here

PARAMETERS = """
problems: list = ["series"]
algorithms: list = ["MOSSO-001"]
runs: int = 2
generations: int = 20
seed: int = 0
results_dir: str = "results"
"""
SETUP = """
import rrap_lab as lab

lab.parameters.refuse_undeclared()
study = lab.Study(
    problems=problems, algorithms=algorithms, runs=runs, generations=generations, seed=seed,
    results_dir=results_dir,
)
"""


@pytest.fixture
def write_notebook(tmp_path):
    """Makes a notebook in tmp_path/shipped that starts as ours do, and goes on with the given cells.

    With `setup=False` it spares its kernel the seconds that it takes to load the lab.
    """

    def write(name, *code, prose="# A lesson", setup=True, more=""):
        cells = [nbformat.v4.new_markdown_cell(prose)]
        sources = PARAMETERS + more, SETUP if setup else "pass", *code
        cells += [nbformat.v4.new_code_cell(source) for source in sources]
        cells[1].metadata.tags = ["parameters"]
        kernel = {"name": "python3", "language": "python", "display_name": "Python 3"}
        path = tmp_path / "shipped" / f"{name}.ipynb"
        path.parent.mkdir(exist_ok=True)
        nbformat.write(nbformat.v4.new_notebook(cells=cells, metadata={"kernelspec": kernel}), path)
        return path

    return write


@pytest.fixture
def shipped(tmp_path, monkeypatch):
    """The command takes the notebooks of `write_notebook` for its own, and runs in tmp_path."""
    monkeypatch.setattr("rrap_lab.cli.notebooks.NOTEBOOKS", tmp_path / "shipped")
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def no_kernel(monkeypatch):
    """The command runs each notebook in this process, which spares a kernel's start and its imports."""
    monkeypatch.setattr("rrap_lab.cli.reproduce.execute", execute_here)
