import nbformat
import pytest

PARAMETERS = (
    'problems = ["series"]\nalgorithms = "MOSSO-001"\nruns = 2\ngenerations = 5\nresults_dir = "results"'
    '\nstudy_file = "rrap_study.py"'
)
SETTINGS = "from rrap_lab.notebook.parameters import settings\nstudy = settings(globals())"


@pytest.fixture
def write_notebook(tmp_path):
    """Makes a notebook in tmp_path/shipped that starts as ours do, and goes on with the given cells."""

    def write(name, *code, prose="# A lesson"):
        cells = [nbformat.v4.new_markdown_cell(prose)]
        cells += [nbformat.v4.new_code_cell(source) for source in (PARAMETERS, SETTINGS, *code)]
        cells[1].metadata.tags = ["parameters"]
        kernel = {"name": "python3", "language": "python", "display_name": "Python 3"}
        path = tmp_path / "shipped" / f"{name}.ipynb"
        path.parent.mkdir(exist_ok=True)
        nbformat.write(nbformat.v4.new_notebook(cells=cells, metadata={"kernelspec": kernel}), path)
        return path

    return write
