"""Release 0.2's notebooks and their study file: what the file carries, and what wins over it."""

from pathlib import Path

import nbformat
import pytest

import rrap_core as rr
from rrap_core._plumbing.shipped import DATA
from rrap_core.study import settings
from rrap_lab._released.notebook.study_file import code_behind
from rrap_lab.notebook.study_file import STUDY_FILE

PARAMETERS = next(
    cell.source
    for cell in nbformat.read(
        Path(__file__).parents[1] / "released" / "0.2" / "03_factorial_experiment.ipynb", 4
    ).cells
    if "parameters" in cell.metadata.get("tags", [])
)
MINE = """
import functools
import numpy as np
from numpy import full

UNUSED = open

@functools.wraps(lambda task: None)
def guess(task, units):
    n = full((3, len(task.n_min)), units)
    return n, middle(task, n.shape)

def middle(task, shape):
    return np.broadcast_to(task.r_min + SHARE * (task.r_max - task.r_min), shape)

SHARE = 0.5
"""


class Notebook(dict):
    """A kernel's namespace, with its history of cells."""

    def __init__(self, *cells):
        super().__init__(In=[], get_ipython=lambda: None, rr=rr)
        self.run(*cells)

    def run(self, *cells):
        for cell in cells:
            self["In"].append(cell)
            exec(cell, self)
        return settings(self)


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.syspath_prepend(tmp_path / "none")  # so that the path is put back


@pytest.fixture
def small():
    Path(STUDY_FILE).write_text('problems = ["bridge"]\nalgorithms = ["MOPSO"]\nruns = 3\nseed = 5\n')


def names(things):
    return [thing.name for thing in things]


def test_without_a_file_the_study_is_the_papers():
    study = Notebook(PARAMETERS).run()
    assert study.paper_scale and not study.from_file


def test_the_file_replaces_the_defaults(small):
    study = Notebook(PARAMETERS).run()
    assert (names(study.problems), names(study.algorithms), study.runs) == (["bridge"], ["MOPSO"], 3)
    assert (study.population, study.results_dir) == (100, Path("results"))


@pytest.mark.parametrize(
    ("cells", "runs"),
    [
        ([PARAMETERS, "# Parameters\nruns = 7\n"], 7),
        ([PARAMETERS, "# Parameters\nruns = 50\n"], 50),
        ([PARAMETERS, f"# Parameters\nruns = 50\nstudy_file = {STUDY_FILE!r}\n"], 50),
        ([PARAMETERS.replace("runs = 50", "runs = 9")], 9),
        ([PARAMETERS.replace("runs = 50", "runs = 9"), PARAMETERS], 50),
        ([PARAMETERS, "runs = 50"], 50),
        ([PARAMETERS, PARAMETERS], 3),
    ],
)
def test_papermill_and_the_reader_win_even_with_the_default(small, cells, runs):
    study = Notebook(*cells).run()
    assert (study.runs, study.seed) == (runs, 5)


def test_only_a_notebook_that_names_the_file_reads_it(small):
    assert Notebook("problems = 'series'\nruns = 50").run().runs == 50
    assert Notebook(PARAMETERS, "study_file = None").run().runs == 50
    with pytest.raises(rr.InputError, match="no study file other.py"):
        Notebook(PARAMETERS, "study_file = 'other.py'")


def test_an_old_study_object_runs_what_the_screen_shows():
    notebook = Notebook("problems = 'bridge'\nalgorithms = ['MOPSO']\nruns = 1\ngenerations = 2")
    study = notebook.run()
    notebook.run("runs = 2", "algorithms.append('NSGA-II')")
    assert (study.run().runs, study.run().algorithms) == (2, ("MOPSO", "NSGA-II"))


def test_a_saved_study_carries_a_file_and_an_algorithm_to_another_folder(tmp_path, monkeypatch):
    Path("plant.csv").write_bytes((DATA / "examples" / "parts.csv").read_bytes())
    chosen = "import rrap_core as rr\nproblems = ['plant.csv', 3]\nalgorithms = ['MOPSO']\nruns = 2"
    added = "algorithms.append(rr.Custom(functools.partial(guess, units=2), 'mine'))"
    study = Notebook(PARAMETERS, chosen, MINE, added, "generations = 3", "print(algorithms)").run()
    study.save()
    assert "UNUSED" not in Path(STUDY_FILE).read_text() and str(tmp_path) not in Path(STUDY_FILE).read_text()
    expected = study.run()
    (tmp_path / "out").mkdir()
    monkeypatch.chdir(tmp_path / "out")
    elsewhere = Notebook(PARAMETERS, f"# Parameters\nstudy_file = {str(tmp_path / STUDY_FILE)!r}").run()
    assert elsewhere.run() == expected
    assert elsewhere.results_dir == tmp_path / "results"


def test_saving_again_keeps_the_files_algorithm_and_the_old_file():
    before = f"{MINE}\nalgorithms = ['MOPSO', middle]\nruns = 3  # mine\n"
    Path(STUDY_FILE).write_text(before)
    Notebook(PARAMETERS, "runs = 4").run().save()
    study = Notebook(PARAMETERS).run()
    assert (names(study.algorithms), study.runs) == (["MOPSO", "middle"], 4)
    assert Path(f"{STUDY_FILE}.bak").read_text() == before


def test_a_study_that_cannot_be_rebuilt_leaves_the_file_alone(small):
    before, notebook = Path(STUDY_FILE).read_text(), Notebook(PARAMETERS)
    notebook["mine"] = lambda task: None  # as %run would define it, in no cell
    with pytest.raises(rr.InputError, match="'mine' is not defined.*by hand"):
        notebook.run("algorithms = [mine]").save()
    assert Path(STUDY_FILE).read_text() == before


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("runs = 0", "runs must be"),
        ("run = 3", "did you mean 'runs'"),
        ("seed = 1\nalgorithms = [mine]", "line 2: NameError"),
        ("runs = = 3", "SyntaxError.*line 1"),
        ("problems = ['absent.csv']", "absent.csv"),
    ],
)
def test_a_mistake_in_the_file_names_it(content, message):
    Path(STUDY_FILE).write_text(content)
    with pytest.raises(rr.InputError, match=f"{STUDY_FILE}.*{message}"):
        Notebook(PARAMETERS)


def test_only_the_last_definitions_are_copied():
    cells = [
        "k = 1",
        "def f(): return k",
        "a = [0]",
        "a = [f]",
        "k = 2",
        "for i in (1, 2): a.append(i)",
        "b = 3",
    ]
    code = "\n".join(code_behind(["a"], cells))
    exec(code, found := {})
    assert (found["a"][0](), found["a"][1:]) == (2, [1, 2])
    assert "b" not in found and "a = [0]" not in code


def test_a_problem_changes_only_in_a_notebook_that_declares_the_key():
    injected = "# Parameters\nmax_cost = '1e2'\nmix = 'false'\nlimits = None\n"
    declares = "problems = 'bridge'\nmax_cost = None\nmix = None"
    assert Notebook(declares, injected).run().problems[0].max_cost == 100
    assert Notebook("problems = 'bridge'", injected).run("columns = [1]").problems == (rr.benchmark(3),)
