"""Choose a study once: what the file carries, and what wins over it."""

import sys
from pathlib import Path

import pytest

import rrap_core as rr
import rrap_lab as lab
from rrap_core._plumbing.shipped import DATA
from rrap_lab.notebook.study_file import STUDY_FILE

PARAMETERS = """
problems = algorithms = runs = population = generations = seed = None
results_dir = workers = scheduler = "auto"
study_file = "rrap_study.py"
"""
MINE = """
import numpy as np

def guess(task, units=1):
    return np.full(len(task.n_min), units), task.r_min
"""


class Notebook(dict):
    """A kernel's namespace. It has no history."""

    def __init__(self, *cells):
        super().__init__(rr=rr, lab=lab)
        self.run(*cells)

    def run(self, *cells):
        for cell in cells:
            exec(cell, self)
        return lab.settings(self)


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.syspath_prepend(tmp_path)
    yield
    sys.modules.pop("mine", None)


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
    assert study.choices() == (
        "From rrap_study.py: problems = bridge; algorithms = MOPSO; runs = 3; seed = 5.\n\n"
        "By default: population = 100; generations = 1000."
    )
    assert (study.population, study.results_dir) == (100, Path("results"))


@pytest.mark.parametrize(("cell", "runs"), [("runs = 7", 7), ("runs = 50", 50), ("runs = None", 3)])
def test_any_value_but_none_wins_whatever_ran_before(small, cell, runs):
    for before in ("", "runs = 9", "runs = 50"):
        study = Notebook(PARAMETERS, before).run(cell)
        assert (study.runs, study.seed) == (runs, 5)


def test_none_stores_nothing_and_uses_no_cluster_whatever_the_file_says(tmp_path):
    Path(STUDY_FILE).write_text("results_dir = 'kept'\nworkers = 1\nscheduler = 'tcp://127.0.0.1:8786'")
    study = Notebook(PARAMETERS).run()
    assert (study.results_dir, study.workers, study.scheduler) == (
        tmp_path / "kept",
        1,
        "tcp://127.0.0.1:8786",
    )
    study = Notebook(PARAMETERS).run("results_dir = workers = scheduler = None")
    assert (study.results_dir, study.workers, study.scheduler) == (None, None, None)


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


def test_a_saved_study_carries_files_and_objects_to_another_folder(tmp_path, monkeypatch):
    Path("plant.csv").write_bytes((DATA / "examples" / "parts.csv").read_bytes())
    Path("mine.py").write_text(f"{MINE}\nthree = lambda task: guess(task, 3)")
    study = Notebook(PARAMETERS, "import functools\nfrom mine import guess, three").run(
        "problems = ['plant.csv', 1, rr.benchmark(3, max_cost=150)]",
        "two = lab.Custom(functools.partial(guess, units=2), 'two', key=1)",
        "algorithms = ['MOPSO', rr.MOSSO('001', cw=0.95, cp=0.8), guess, two, three]",
        "runs, generations, population = 2, 3, 4",
    )
    study.save()
    assert str(tmp_path) not in Path(STUDY_FILE).read_text()
    expected = study.run()
    del sys.modules["mine"]
    (tmp_path / "out").mkdir()
    monkeypatch.chdir(tmp_path / "out")
    elsewhere = Notebook(PARAMETERS, f"study_file = {str(tmp_path / STUDY_FILE)!r}").run()
    assert elsewhere.results_dir == tmp_path / "results"
    assert (
        Notebook(PARAMETERS, f"study_file = '../{STUDY_FILE}'", "results_dir = None").run().run() == expected
    )


def test_saving_again_keeps_the_files_algorithm_and_the_old_file():
    before = f"{MINE}\nalgorithms = ['MOPSO']  # mine\nalgorithms.append(guess)\nruns = 3\nseed = 2\n"
    Path(STUDY_FILE).write_text(before)
    Notebook(PARAMETERS, "runs = 4").run().save()
    assert Path(f"{STUDY_FILE}.bak").read_text() == before
    Notebook(PARAMETERS, "runs = 5").run().save()
    study, text = Notebook(PARAMETERS).run(), Path(STUDY_FILE).read_text()
    assert (names(study.algorithms), study.runs, study.seed) == (["MOPSO", "guess"], 5, 2)
    assert text.count("runs =") == 1 and "# mine" in text


@pytest.mark.parametrize("algorithm", ["guess", "lab.Custom(guess, 'mine')"])
def test_a_function_from_a_cell_is_refused_with_advice_and_the_file_stays(small, algorithm):
    before = Path(STUDY_FILE).read_text()
    with pytest.raises(rr.InputError, match="cannot save guess.*%%writefile"):
        Notebook(PARAMETERS, MINE).run(f"algorithms = [{algorithm}]").save()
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


def test_a_problem_changes_only_in_a_notebook_with_an_example():
    notebook = Notebook("problems = 'bridge'\nmax_cost = '1e2'\nmix = 'false'\nlimits = None")
    assert lab.settings(notebook, example="series").problems[0].max_cost == 100
    assert notebook.run("columns = [1]").problems == (rr.benchmark(3),)


def test_a_readers_later_variables_do_no_harm(capsys):
    study = Notebook("problems = 'bridge'").run("factors = 3", "target = 'the bridge'", "runs = [1, 2]")
    assert (study.factors, study.target, study.runs) == (None, None, 50)
    assert capsys.readouterr().err.count("Not taking") == 1


def test_a_rule_from_a_file_is_saved_and_printed_names_are_read():
    Path("mine.py").write_text("def keep(v, rng):\n    return v.gbest\n")
    Notebook(PARAMETERS, "from mine import keep").run("algorithms = [rr.MOSSO('011', update=keep)]").save()
    assert names(Notebook(PARAMETERS).run().algorithms) == ["MOSSO-011(update=keep)"]
    Path(STUDY_FILE).write_text("algorithms = 'MOSSO-001(cp=0.8, cw=0.95), MOPSO'")
    assert Notebook(PARAMETERS).run().algorithms == (rr.MOSSO("001", cp=0.8, cw=0.95), rr.MOPSO())
    Path(STUDY_FILE).write_text("algorithms = ['MOSSO-001(update=keep)']")
    with pytest.raises(rr.InputError, match=f"{STUDY_FILE}.*update"):
        Notebook(PARAMETERS)
