"""The assignments: solutions pass, blanks and common mistakes fail, and nbgrader marks them so."""

import os
import subprocess
import sys
import sysconfig
from functools import cache

import matplotlib.pyplot as plt
import nbformat
import pandas as pd
import pytest

from rrap_core._plumbing.shipped import NOTEBOOKS
from rrap_lab.cli import main

PATHS = {path.parent.name: path for path in sorted(NOTEBOOKS.glob("homework/*/*.ipynb"))}
every_assignment = pytest.mark.parametrize("assignment", ["1_model", "2_operator", "3_claim"])
pytestmark = pytest.mark.filterwarnings("error::UserWarning", "error::RuntimeWarning")


@pytest.fixture(autouse=True)
def _no_windows(monkeypatch):
    plt.switch_backend("agg")
    monkeypatch.setattr(plt, "show", plt.close)


@pytest.fixture(scope="module")
def handed_out(tmp_path_factory):
    folder = tmp_path_factory.mktemp("student")
    assert main(["init", str(folder), "--student"]) == 0
    return {name: folder / path.relative_to(NOTEBOOKS) for name, path in PATHS.items()}


def code_of(path):
    return {cell.id: cell.source for cell in nbformat.read(path, 4).cells if cell.cell_type == "code"}


@cache
def solved(assignment, name="A. Teacher"):
    """The names that the solution leaves behind, once all its tests have passed."""
    names = {}
    for source in (code_of(PATHS[assignment]) | {"name": f"name = {name!r}"}).values():
        exec(source, names)
    return names


@every_assignment
def test_the_solution_passes_and_earns_twenty_points(assignment):
    assert solved(assignment)
    cells = nbformat.read(PATHS[assignment], 4).cells
    assert sum(cell.metadata.get("nbgrader", {}).get("points", 0) for cell in cells) == 20
    assert not any(cell.get("outputs") for cell in cells)


@every_assignment
def test_a_blank_copy_fails_every_test(assignment, handed_out):
    names, failed = {}, set()
    cells = code_of(handed_out[assignment]) | {"name": "name = 'A. Teacher'"}
    for key, source in cells.items():
        try:
            exec(source, names)
        except Exception:
            failed.add(key)
    assert {key for key in cells if key.startswith("test-")} <= failed
    assert not failed & {"numbers", "key"}


def test_a_name_gives_its_own_numbers_however_it_is_typed():
    def numbers(name):
        exec(code_of(PATHS["1_model"])["numbers"], names := {"name": name})
        return [names[key] for key in ("PRICE", "WEIGHT", "MTBF", "DAYS", "PAYLOAD")]

    assert numbers("Zoë Li") == numbers("  ZOE\N{COMBINING DIAERESIS}  li") != numbers("Zoe Li")
    with pytest.raises(AssertionError, match="Type your name"):
        numbers(" ")
    assert solved("1_model", "李明")["choice"] != solved("1_model")["choice"]


MISTAKES = [  # the task, a change to its solution, and what the student is told
    ("1_model", "unit", "24 * days", "days", "days with hours"),
    ("1_model", "unit", "return ", "", "`return` missing"),
    ("1_model", "subsystem", "comb(n, k) * ", "", "In how many ways"),
    ("1_model", "structure", "series(panel", "parallel(panel", "your station is on the air"),
    ("1_model", "reliability", "mtbf[kind]", "MTBF[kind]", "not `MTBF`"),
    ("1_model", "reliability", "2 if kind", "1 if kind", "all that can fail is: fan"),
    ("1_model", "feasible", "<= payload", "< payload", "with a payload of"),
    ("1_model", "feasible", "1, 5)", "1, 4)", "some designs are missing"),
    ("1_model", "front", "point[1] > front", "point[1] >= front", "equally reliable"),
    ("1_model", "choice", "choice = min", "choice = max", "A cheaper design"),
    ("2_operator", "life", "(1 / factor)", "factor", "must be more reliable"),
    ("2_operator", "trade", "(1 / 1.5)", "1", "the power 1.5"),
    ("2_operator", "rule", "rng.normal()", "np.random.normal()", "from `rng`"),
    ("2_operator", "rule", "with_life(r, np.exp(0.15 * rng.normal()))", "rng.uniform(0.5, 1)", "blind"),
    ("2_operator", "rule", "max(n - 1, v.n_min)", "n", "fewer units"),
    ("2_operator", "shortfall", " if feasible", "", "breaks a limit"),
    ("2_operator", "chance", " + ties / 2", "", "a tie"),
    ("3_claim", "hypervolume", "sorted(points)", "points", "order"),
    ("3_claim", "hypervolume", "x < right and ", "", "beyond the corner"),
    ("3_claim", "score", "(1.1, 1.1)", "(1, 1)", "the corner"),
    ("3_claim", "luck", "return abs(", "return (", "either direction"),
    ("3_claim", "luck", "(1 + sum(", "(0 + sum(", "at least"),
    ("3_claim", "holm", "np.maximum.accumulate", "np.array", "must not end up smaller"),
    ("3_claim", "verdict", "p >= 0.05", "p > 0.05", "below 0.05"),
]


@pytest.mark.parametrize(("assignment", "task", "right", "wrong", "told"), MISTAKES)
def test_a_mistake_is_named(assignment, task, right, wrong, told):
    cells, names = code_of(PATHS[assignment]), dict(solved(assignment))
    exec(cells[task].replace(right, wrong), names)
    with pytest.raises(AssertionError, match=told):
        exec(cells[f"test-{task}"], names)


def test_an_unsound_experiment_is_named():
    names = solved("2_operator")
    with pytest.raises(AssertionError, match="seen the exam"):
        exec(code_of(PATHS["2_operator"])["test-final"], names | {"TUNING_SEED": names["final"].seed})
    cells, names = code_of(PATHS["3_claim"]), solved("3_claim")
    with pytest.raises(AssertionError, match="another factor"):
        exec(cells["test-experiment"], names | {"control": "MOSSO-100"})
    table = names["findings"]
    for told, wrong in ("Holm", table.assign(p=table["raw_p"])), ("sign", table.assign(gain=-table["gain"])):
        with pytest.raises(AssertionError, match=told):
            exec(cells["test-findings"], names | {"findings": wrong})


# The commands of docs/teaching.md in one process, since each would spend seconds on its imports.
NBGRADER = """
from nbgrader.apps import AutogradeApp, ExportApp, GenerateAssignmentApp

for command, arguments in (GenerateAssignmentApp, ["*"]), (AutogradeApp, ["1_model"]), (ExportApp, []):
    command.launch_instance(arguments)
    command.clear_instance()
"""


def test_nbgrader_releases_the_same_copy_and_marks_it(handed_out, tmp_path):
    pytest.importorskip("nbgrader")
    course = tmp_path / "my course"
    assert main(["init", str(course)]) == 0

    def hand_in(student, **answers):
        notebook = nbformat.read(handed_out["1_model"], 4)
        for cell in notebook.cells:
            cell.source = answers.get(cell.id, cell.source)
        notebook.cells = [cell for cell in notebook.cells if cell.source]
        path = course / "submitted" / student / "1_model" / PATHS["1_model"].name
        path.parent.mkdir(parents=True)
        nbformat.write(notebook, path)

    right = code_of(PATHS["1_model"]) | {"name": "name = 'Ada'"}
    noisy = right["unit"].replace("    return", "    np.log(0)\n    return")  # a warning costs nothing
    hand_in("right", **right | {"unit": noisy})
    wrong = {
        "structure": "structure = 'series(radio, fan, generator, panel, battery)'",
        "test-structure": "pass",
    }
    wrong |= {"front": "pareto_front = sorted", "test-front": ""}  # one test is changed, and one deleted
    hand_in("wrong", **right | wrong)
    private = {name: str(tmp_path / name) for name in ("JUPYTER_CONFIG_DIR", "JUPYTER_DATA_DIR")}
    private["PATH"] = sysconfig.get_path("scripts") + os.pathsep + os.environ["PATH"]  # nbgrader runs alembic
    subprocess.run([sys.executable, "-c", NBGRADER], cwd=course, env=os.environ | private, check=True)

    for assignment, path in handed_out.items():
        released = nbformat.read(course / "release" / assignment / path.name, 4)
        assert [c.source for c in released.cells] == [c.source for c in nbformat.read(path, 4).cells]

    grades = pd.read_csv(course / "grades.csv").query("assignment == '1_model'").set_index("student_id")
    assert grades["score"].to_dict() == {"right": 16, "wrong": 11}
    assert set(grades["max_score"]) == {20}
