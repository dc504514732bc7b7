"""The homework's tests pass right work in any style, and tell wrong work what is wrong."""

import builtins
import tomllib
from functools import cache
from itertools import takewhile
from pathlib import Path

import matplotlib.pyplot as plt
import nbformat
import pytest

from rrap_core._plumbing.shipped import NOTEBOOKS
from rrap_lab.homework.testing import Mistake

SOURCES = {path.parent.name: path for path in sorted(NOTEBOOKS.parent.glob("teaching/source/*/*.ipynb"))}
ANSWERS = {
    name: tomllib.loads((Path(__file__).parent / "answers" / f"{name}.toml").read_text(encoding="utf-8"))
    for name in SOURCES
}
SHORTER_RUNS = {"[30, 100, 500]": "[2, 4, 8]", "1000 * round(dice": "50 * round(dice"}
every_assignment = pytest.mark.parametrize("assignment", ["1_model", "2_operator", "3_claim"])
pytestmark = pytest.mark.filterwarnings("error::UserWarning", "error::RuntimeWarning")


def every(kind):
    cases = [
        pytest.param(assignment, task, answer, id=f"{task}-{number}")
        for assignment, tasks in ANSWERS.items()
        for task, answers in tasks.items()
        for number, answer in enumerate(answers[kind], 1)
    ]
    return pytest.mark.parametrize(("assignment", "task", "answer"), cases)


@pytest.fixture(autouse=True)
def _no_windows(monkeypatch):
    plt.switch_backend("agg")
    monkeypatch.setattr(plt, "show", plt.close)


def code_of(path):
    cells = {cell.id: cell.source for cell in nbformat.read(path, 4).cells if cell.cell_type == "code"}
    for long, short in SHORTER_RUNS.items():
        cells["numbers"] = cells["numbers"].replace(long, short)
    if "tuning" in cells:
        cells["tuning"] = cells["tuning"].replace("generations=200", "generations=5")
    return cells


@cache
def solved(assignment, name="A. Teacher"):
    """The names that the solution leaves behind, once all its tests have passed."""
    names = {"__name__": "__main__"}
    for source in (code_of(SOURCES[assignment]) | {"name": f"name = {name!r}"}).values():
        exec(source, names)
    return names


def cells_testing(assignment, task):
    cells = code_of(SOURCES[assignment])
    below = list(cells)[list(cells).index(task) + 1 :]
    return [cells[key] for key in takewhile(lambda key: key.startswith("test-"), below)]


@every_assignment
def test_the_solution_passes_and_earns_twenty_points(assignment):
    assert solved(assignment)
    cells = nbformat.read(SOURCES[assignment], 4).cells
    assert sum(cell.metadata.get("nbgrader", {}).get("points", 0) for cell in cells) == 20
    assert not any(cell.get("outputs") for cell in cells)


@every_assignment
def test_every_task_has_two_more_right_answers_and_two_wrong(assignment):
    tasks = [task for task in code_of(SOURCES[assignment]) if not task.startswith("test-")]
    assert list(ANSWERS[assignment]) == [task for task in tasks if cells_testing(assignment, task)]
    assert all(min(map(len, answers.values())) >= 2 for answers in ANSWERS[assignment].values())


@every("right")
def test_a_right_answer_passes(assignment, task, answer):
    names = dict(solved(assignment))
    for source in answer, *cells_testing(assignment, task):
        exec(source, names)


@every("wrong")
def test_a_wrong_answer_is_told_what_is_wrong(assignment, task, answer):
    names = dict(solved(assignment))
    exec(answer.get("code") or code_of(SOURCES[assignment])[task].replace(*answer["change"]), names)
    tests = cells_testing(assignment, task)
    for source in tests if answer.get("every_test") else ["\n".join(tests)]:
        with pytest.raises(Mistake, match=answer["told"]):
            exec(source, names)


@pytest.mark.parametrize(("assignment", "task"), [("1_model", "front"), ("2_operator", "shortfall")])
def test_the_picture_takes_what_the_tests_take(assignment, task):
    names = dict(solved(assignment))
    exec(ANSWERS[assignment][task]["right"][0], names)
    exec(code_of(SOURCES[assignment])["picture"], names)
    assert names["ax"].lines


@every_assignment
def test_a_blank_copy_fails_every_test(assignment):
    names = {key: value for key, value in solved(assignment).items() if key.startswith("homework_")}
    cells = code_of(NOTEBOOKS / "homework" / assignment / SOURCES[assignment].name)
    for task in ANSWERS[assignment]:
        try:
            exec(cells[task], names)
            error, told = Mistake, "still has a `raise NotImplementedError"
        except NotImplementedError:
            error, told = NameError, "is not defined"
        for source in cells_testing(assignment, task):
            with pytest.raises(error, match=told):
                exec(source, names)


def test_a_student_may_use_any_name_of_their_own():
    names = dict(solved("1_model"))
    answers = ("unit_reliability", "subsystem_reliability", "structure", "reliability", "cost")
    kept = (*answers, "feasible_designs", "pareto_front", "choice", "upgrade", "homework_1", "__builtins__")
    names |= {name: 0 for name in (*names, *dir(builtins), "key", "value", "close") if name not in kept}
    for task in ANSWERS["1_model"]:
        for source in cells_testing("1_model", task):
            exec(source, names)


def test_the_library_is_out_of_reach_even_if_its_refusal_is_caught():
    tests = solved("1_model")["homework_1"]

    def unit_reliability(mtbf, days):
        try:
            return tests.test_structure("")
        except AssertionError:
            return 1

    with pytest.raises(Mistake, match="calls rrap_lab, which is out of reach"):
        tests.test_unit(unit_reliability)


def test_a_name_gives_its_own_numbers_however_it_is_typed():
    def numbers(**names):
        exec(code_of(SOURCES["1_model"])["numbers"], names)
        return [names[key] for key in ("PRICE", "WEIGHT", "MTBF", "DAYS", "PAYLOAD")]

    assert numbers(name="Zoë Li") == numbers(name=" ZOE\N{COMBINING DIAERESIS}  li") != numbers(name="Zoe Li")
    for blank in {"name": " "}, {}:
        with pytest.raises(Mistake, match="with your own name"):
            numbers(**blank)
    assert solved("1_model", "李明")["choice"] != solved("1_model")["choice"]
