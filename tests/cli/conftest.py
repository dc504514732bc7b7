import nbformat
import pytest

PARAMETERS = (
    'problems = ["series"]\nalgorithms = "MOSSO-001"\nruns = 2\ngenerations = 5\nseed = None'
    '\nresults_dir = "auto"\nstudy_file = "rrap_study.py"'
)
SETTINGS = "import rrap_lab as lab\nstudy = lab.settings(globals())"


@pytest.fixture
def write_notebook(tmp_path):
    """Makes a notebook in tmp_path/shipped that starts as ours do, and goes on with the given cells.

    With `settings=False` it spares its kernel the seconds that it takes to load the lab.
    """

    def write(name, *code, prose="# A lesson", settings=True):
        cells = [nbformat.v4.new_markdown_cell(prose)]
        sources = PARAMETERS, SETTINGS if settings else "pass", *code
        cells += [nbformat.v4.new_code_cell(source) for source in sources]
        cells[1].metadata.tags = ["parameters"]
        kernel = {"name": "python3", "language": "python", "display_name": "Python 3"}
        path = tmp_path / "shipped" / f"{name}.ipynb"
        path.parent.mkdir(exist_ok=True)
        nbformat.write(nbformat.v4.new_notebook(cells=cells, metadata={"kernelspec": kernel}), path)
        return path

    return write
