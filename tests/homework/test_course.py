"""The blanks are current and hold no solution, and a class with its accidents gets the right marks."""

import copy
import os
import re
import runpy
import shlex
import shutil
import subprocess
import sys
import sysconfig
import tomllib
from pathlib import Path

import nbformat
import pandas as pd
import pytest

from rrap_core._plumbing.shipped import NOTEBOOKS
from rrap_lab.cli import main

ROOT = NOTEBOOKS.parent
SOURCES = sorted(ROOT.glob("teaching/source/*/*.ipynb"))
FILE = "model_a_system.ipynb"
SUBMISSIONS = Path(__file__).parent / "submissions"
MEMO = "Buy the design above."

pytest.importorskip("nbgrader")


def test_the_blanks_are_what_nbgrader_makes_of_the_solutions(tmp_path):
    runpy.run_path(str(ROOT / "scripts" / "release_homework.py"))["release"](tmp_path)
    for source in SOURCES:
        place = source.relative_to(source.parents[1])
        current = nbformat.read(tmp_path / place, 4)
        assert nbformat.read(NOTEBOOKS / "homework" / place, 4) == current, "run scripts/release_homework.py"


def text_of(path):
    if path.suffix == ".ipynb":
        return "\n".join(cell.source for cell in nbformat.read(path, 4).cells)
    return path.read_text(encoding="utf-8", errors="replace")


def test_no_solution_is_in_the_wheel_the_lessons_or_what_init_writes(tmp_path):
    telling = []  # the longest line of each solution and marking scheme
    for source in SOURCES:
        for cell in nbformat.read(source, 4).cells:
            if cell.metadata.get("nbgrader", {}).get("solution") and cell.id != "name":
                parts = re.findall(r"(?s)BEGIN SOLUTION(.*?)### END", cell.source) or [cell.source]
                telling += [max(map(str.strip, part.splitlines()), key=len) for part in parts]
    assert len(telling) == 23
    wheel = tomllib.loads((ROOT / "pyproject.toml").read_text())["tool"]["hatch"]["build"]["targets"]["wheel"]
    assert main(["init", str(tmp_path)]) == 0
    places = [tmp_path, NOTEBOOKS, *(ROOT / name for name in (*wheel["packages"], *wheel["force-include"]))]
    files = {path for place in places for path in (place, *place.rglob("*.*")) if path.is_file()}
    for path in (path for path in files if path.suffix in (".py", ".pyi", ".ipynb", ".md", ".toml")):
        text = text_of(path)
        assert not [line for line in telling if line in text], path


def right_work():
    """Homework 1 as it was handed out, and filled in."""
    notebook = nbformat.read(NOTEBOOKS / "homework" / "1_model" / FILE, 4)
    answers = {cell.id: cell.source for cell in nbformat.read(SOURCES[0], 4).cells}
    answers |= {"name": "name = 'Ada'", "memo": MEMO}
    for cell in notebook.cells:
        cell.source = re.sub(r".*### (BEGIN|END) SOLUTION\n?", "", answers[cell.id])
    return notebook


def place_of(notebook, key):
    return [cell.id for cell in notebook.cells].index(key)


def edited(**sources):
    notebook = right_work()
    for cell in notebook.cells:
        cell.source = sources.get(cell.id.replace("-", "_"), cell.source)
    notebook.cells = [cell for cell in notebook.cells if cell.source]
    return notebook


def without_metadata():
    notebook = right_work()
    notebook.metadata = {}
    for number, cell in enumerate(notebook.cells):
        cell.update(id=f"new-{number}", metadata={})
    return notebook


def pasted_and_split():
    notebook = right_work()
    cells = notebook.cells
    for key in "numbers", "test-unit", "subsystem", "memo":
        place = place_of(notebook, key)
        cells.insert(place + 1, copy.deepcopy(cells[place]) | {"id": f"{key}-again"})
        cells[place + 1] = nbformat.from_dict(cells[place + 1])
    place = place_of(notebook, "reliability")
    cells.insert(place + 1, nbformat.from_dict(copy.deepcopy(cells[place]) | {"id": "second-half"}))
    top, line, bottom = cells[place].source.partition("    solar =")
    cells[place].source = top
    cells[place + 1].source = line + bottom
    return notebook


def answered_below_the_tests():
    """The stubs are left as they were, and each answer is in a new cell under its test."""
    notebook = nbformat.read(NOTEBOOKS / "homework" / "1_model" / FILE, 4)
    for cell in right_work().cells:
        if cell.metadata.get("nbgrader", {}).get("solution"):
            new = nbformat.v4.new_code_cell if cell.cell_type == "code" else nbformat.v4.new_markdown_cell
            notebook.cells.insert(place_of(notebook, cell.id) + 2, new(cell.source))
    return notebook


def only_answers():
    cells = [cell for cell in right_work().cells if cell.metadata.get("nbgrader", {}).get("solution")]
    for cell in cells:
        cell.metadata = {}
    return nbformat.v4.new_notebook(cells=cells)


@pytest.fixture
def mend(monkeypatch):
    monkeypatch.syspath_prepend(ROOT / "teaching")
    from course_hooks.assignment import Assignment
    from course_hooks.mending import mended
    from nbgrader.coursedir import CourseDirectory

    course = CourseDirectory(root=str(ROOT / "teaching"), release_directory=str(NOTEBOOKS / "homework"))
    return lambda work, source=SOURCES[0]: mended(work, Assignment(course, source.parent.name, source.stem))


@pytest.mark.parametrize(
    "work", [right_work, without_metadata, pasted_and_split, answered_below_the_tests, only_answers]
)
def test_each_test_is_put_back_once_below_its_answer(mend, work):
    mended = mend(work())
    nbformat.validate(mended)
    labelled = {}
    for cell in mended.cells:
        if label := cell.metadata.get("nbgrader", {}).get("grade_id"):
            assert label not in labelled
            labelled[label] = cell.source
    right = {cell.id: cell.source for cell in right_work().cells if "nbgrader" in cell.metadata}
    assert list(labelled) == list(right)
    assert labelled.pop("memo").startswith(MEMO)
    assert all(source.split() == right[label].split() for label, source in labelled.items())


@pytest.mark.parametrize("source", SOURCES, ids=lambda path: path.parent.name)
def test_a_sound_notebook_needs_no_mending(mend, source):
    work = nbformat.read(source, 4)
    mended = mend(work, source)
    assert [cell.source for cell in mended.cells] == [cell.source for cell in work.cells]


def test_a_name_that_is_used_again_later_does_not_move_a_test(mend):
    notebook = right_work()
    notebook.cells.insert(place_of(notebook, "test-feasible") + 1, nbformat.v4.new_code_cell("cost = 5"))
    sources = [cell.source for cell in mend(notebook).cells]
    assert "test_feasible" in sources[sources.index("cost = 5") - 1]


def handed_out():
    return nbformat.read(NOTEBOOKS / "homework" / "1_model" / FILE, 4)


def a_class():
    """For each student: their files, their points, and the note."""
    to_read = "written answer is still to be marked"
    noisy = "def unit_reliability(mtbf, days):\n    np.log(0)\n    return np.exp(-24 * days / mtbf)"
    careless = edited(
        unit=noisy,  # a warning costs nothing
        structure="structure = 'series(radio, fan, generator, panel, battery)'",
        test_structure="pass",
        front="pareto_front = sorted",
        test_front="",
    )
    other_homework = nbformat.read(NOTEBOOKS / "homework/3_claim/replicate_a_claim.ipynb", 4)
    return {
        "split": ({FILE: SUBMISSIONS / "split_cell.ipynb"}, 16, ""),
        "retyped": ({FILE: SUBMISSIONS / "retyped_cells.ipynb"}, 16, ""),
        "shadowed": ({FILE: SUBMISSIONS / "shadowed_name.ipynb"}, 16, ""),
        "renamed": ({"model_a_system (1).ipynb": pasted_and_split(), FILE: handed_out()}, 16, to_read),
        "stripped": ({"hw1.ipynb": without_metadata()}, 16, to_read),
        "careless": ({FILE: careless}, 11, to_read),
        "nameless": ({FILE: edited(name="name = ''")}, None, "name in its first cell is blank"),
        "crashing": ({FILE: edited(name="import os; os._exit(1)")}, None, "crashes Python"),
        "torn": ({FILE: '{"cells": ['}, None, "is damaged"),
        "undecided": ({"a.ipynb": right_work(), "b.ipynb": careless}, None, "a.ipynb and b.ipynb differ"),
        "muddled": ({FILE: other_homework}, None, "is not this assignment"),
        "printed": ({"model_a_system.pdf": "%PDF"}, None, "no .ipynb file"),
    }


# The commands run in one process, since each would spend seconds on its imports.
NBGRADER = """
from nbgrader.apps import NbGraderApp

for command, *arguments in {commands}:
    app = NbGraderApp.subcommands[command][0]
    app.launch_instance(arguments)
    app.clear_instance()
"""


def test_a_class_goes_through_the_commands_of_the_manual(tmp_path):
    course = shutil.copytree(ROOT / "teaching", tmp_path / "my course")
    students = a_class()
    for student, (files, _, _) in students.items():
        folder = course / "submitted" / student / "1_model"
        folder.mkdir(parents=True)
        for name, work in files.items():
            text = work.read_text(encoding="utf-8") if isinstance(work, Path) else work
            (folder / name).write_text(text if isinstance(text, str) else nbformat.writes(text), "utf-8")
    handed_in = {path: path.read_bytes() for path in course.glob("submitted/*/*/*")}

    manual = (ROOT / "docs" / "teaching.md").read_text(encoding="utf-8")
    commands = [shlex.split(line, comments=True) for line in re.findall(r"(?m)^nbgrader (.*)", manual)]
    assert [command[0] for command in commands] == [
        "generate_assignment",
        "autograde",
        "generate_feedback",
        "export",
    ]
    private = {name: str(tmp_path / name) for name in ("JUPYTER_CONFIG_DIR", "JUPYTER_DATA_DIR")}
    private["PATH"] = sysconfig.get_path("scripts") + os.pathsep + os.environ["PATH"]  # nbgrader runs alembic
    script = [sys.executable, "-c", NBGRADER.format(commands=commands)]
    done = subprocess.run(script, cwd=course, env=os.environ | private, capture_output=True, text=True)
    assert done.returncode == 0 and "Traceback" not in done.stderr, done.stderr

    grades = pd.read_csv(course / "grades.csv", keep_default_na=False).set_index(["assignment", "student_id"])
    assert set(grades["max_score"]) == {20}
    assert set(grades.loc["2_operator", "score"]) == {""}
    assert set(grades.loc["1_model"].index) == set(students)
    for student, (_, points, note) in students.items():
        row = grades.loc["1_model", student]
        assert row["score"] == ("" if points is None else f"{points:.1f}"), student
        assert note in row["note"] and row["note"].startswith("Not marked") == (points is None), student
    assert "No submitted file" not in done.stderr
    assert "nameless, 1_model. Not marked: the name" in done.stderr
    assert "Not marked: the name" in next(course.glob("feedback/nameless/*/*.html")).read_text("utf-8")
    assert {path: path.read_bytes() for path in course.glob("submitted/*/*/*")} == handed_in
