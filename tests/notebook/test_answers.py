"""Notebook 08's steps and its explorer, driven through their controls."""

import re
import shutil
from pathlib import Path

import ipywidgets as widgets
import matplotlib
import nbformat
import numpy as np
import pandas as pd
import pytest

import rrap_core as rr
import rrap_lab as lab
from rrap_core._plumbing.shipped import DATA, NOTEBOOKS
from rrap_lab.cli.execute import execute
from rrap_lab.design import sections
from rrap_lab.design.decision import first_to_reach, knee
from rrap_lab.notebook import answers
from rrap_lab.notebook.explore.choose import choose_design
from rrap_lab.notebook.parameters import settings

matplotlib.use("agg")
AIR_PLANT = """name,part number,price,mtbf,weight
compressor,C-1,12499.99,22000,60
dryer,D-2,1249.50,35000,18
filter,F-3,89.95,9000,1.5
PLC,P-4,2150.75,120000,2
pressure sensor,S-5,214.49,45000,0.3
"""
pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("air_plant.csv").write_text(AIR_PLANT, encoding="utf-8")
    return tmp_path


def ask(problems="air_plant.csv", **parameters):
    return answers.ask(problems, settings({"problems": problems, **parameters}))


def words(explorer):
    return " ".join(child.value for child in explorer.children if isinstance(child, widgets.HTML))


def test_a_small_list_gets_its_whole_front(capsys):
    answers.show(ask(), "nines")
    assert "The whole front has 776 designs" in capsys.readouterr().out


@pytest.mark.parametrize("start", [ask, lambda: rr.solve("air_plant.csv")], ids=["whole", "sample"])
def test_a_typed_budget_or_target_gets_the_true_best_design(start):
    explorer = choose_design(start())
    budget, target, chart, diagram, _ = explorer.children
    before = chart.value, diagram.value
    budget.box.value = "46,800"
    design = explorer.answer.design
    assert (round(design.cost), f"{design.unreliability:.1e}") == (46733, "1.9e-04")
    assert (budget.value, target.value) == (46800, design.reliability)
    assert f"{design.cost:.2f}" in words(explorer) and not {chart.value, diagram.value} & set(before)
    target.box.value = "99.99%"
    assert explorer.answer.design == rr.cheapest_design("air_plant.csv", 0.9999)
    assert budget.value == explorer.answer.design.cost


def test_it_opens_on_the_answer_or_the_knee_and_reaches_both_ends():
    answer = ask(target=0.999)
    explorer, front = choose_design(answer), answer.front
    assert explorer.answer.design == answer.design != knee(front) == choose_design(front).answer.design
    budget, target, *_ = explorer.children
    budget.handle.value = 0
    assert explorer.answer.design == front[0]
    target.handle.value = target.handle.max
    assert explorer.answer.design.unreliability == pytest.approx(front[-1].unreliability, abs=2e-16)


@pytest.mark.parametrize("minimise", ["weight", ["weight", "cost"]])
def test_the_slider_follows_the_resource_to_minimise(minimise):
    explorer = choose_design(
        ask(str(DATA / "examples" / "pumps.csv"), minimise=minimise, n_max=3, target=0.99)
    )
    explorer.children[0].box.value = "100"
    assert explorer.answer.design == rr.best_design(explorer.answer.problem.vary(max_weight=100))


def test_the_button_saves_the_design_on_show():
    explorer = choose_design(ask(target=0.9), out="new/pick.html")
    explorer.children[0].box.value = "46800"
    explorer.children[-2].click()
    assert "Wrote new/pick.html and new/pick.xlsx" in words(explorer)
    assert pd.read_excel("new/pick.xlsx")["cost"].round().tolist() == [46733]
    assert "for a budget of 46800?" in Path("new/pick.html").read_text(encoding="utf-8")
    explorer.children[1].handle.value = 40
    explorer.children[-2].click()
    question = sections.question(explorer.answer)[0]
    assert re.search(r"of 0\.\d{2,5}\?", question) and question in words(explorer)
    assert question in Path("new/pick-2.html").read_text(encoding="utf-8")
    assert pd.read_excel("new/pick.xlsx")["cost"].round().tolist() == [46733]


@pytest.mark.parametrize(
    ("slider", "typed", "reason"),
    [
        (0, "100", "the budget of 100"),
        (0, "-5", "budget must be"),
        (1, "0.99999", "0.99999"),
        (1, "99", "target must"),
    ],
)
def test_a_question_with_no_answer_is_refused_and_not_changed(slider, typed, reason):
    explorer = choose_design(ask(target=0.9, n_max=2))
    before = explorer.answer
    explorer.children[slider].box.value = typed
    assert re.search(f"No design: .*{reason}", words(explorer))
    assert explorer.answer is before and explorer.children[1].box.value == "0.9"
    assert len(explorer.children[slider].children) == 2  # the slider adds no note of its own
    explorer.children[0].box.value = "1e6"
    assert explorer.answer.budget == 1e6 and "No design:" not in words(explorer)


def test_each_stop_of_a_slider_asks_for_one_of_the_fronts_designs():
    answer = ask(n_max=3)
    budget, target, *_ = choose_design(answer).children
    assert [first_to_reach(answer.front, stop) for stop in target.stops] == list(answer.front)
    assert np.searchsorted(answer.front.cost, np.add(budget.stops, 1e-6)).tolist() == [
        *range(1, len(answer.front) + 1)
    ]


def test_a_moved_target_keeps_the_confidence():
    explorer = choose_design(ask(target=0.9, confidence="90%", error_factor=3, n_max=5))
    explorer.children[1].box.value = "0.95"
    assert lab.confidence(explorer.answer.design, 0.95) >= 0.9 and "at least 0.9?" in words(explorer)


def test_saving_never_replaces_the_parts_list():
    pd.read_csv("air_plant.csv").to_excel("plant.xlsx", index=False)
    before = Path("plant.xlsx").read_bytes()
    with pytest.raises(rr.InputError, match="the problem is read from it"):
        answers.save(ask("plant.xlsx", target=0.9), "plant.html")
    assert Path("plant.xlsx").read_bytes() == before and not Path("plant.html").exists()


def run_notebook(folder, **parameters):
    executed = execute(NOTEBOOKS / "08_your_own_system.ipynb", folder / "executed.ipynb", parameters, folder)
    outputs = [output for cell in executed.cells for output in cell.get("outputs", [])]
    return " ".join(" ".join(o.get("text") or o.data.get("text/plain", "") for o in outputs).split())


def test_the_notebook_takes_the_commands_settings_and_leaves_the_files(folder):
    given = {"problems": "air_plant.csv", "mission_time": "1y", "budget": 46800, "limits": "weight=220"}
    shown = run_notebook(folder, out="mine/plant", **given)
    design = rr.best_design(rr.load_problem("air_plant.csv", mission_time=8760, max_weight=220), 46800)
    assert pd.read_excel("mine/plant.xlsx")["unreliability"].tolist() == pytest.approx([design.unreliability])
    assert "Wrote mine/plant.html and mine/plant.xlsx" in shown and "C-1" in shown and "chiller" not in shown


def test_an_edited_example_comes_before_the_shipped_one():
    assert answers.example("pumps.csv") == DATA / "examples" / "pumps.csv"
    shutil.copytree(DATA / "examples", "examples")
    assert answers.example("pumps.csv") == Path("examples", "pumps.csv")


def test_a_problem_in_hand_is_the_one_that_is_asked_about():
    other = rr.Problem("other", [{"name": "fan", "price": 25, "mtbf": 20000}])
    answer = answers.ask(other, settings({"problems": "air_plant.csv", "target": 0.99, "n_max": 3}))
    assert answer.problem == other.vary(n_max=3)


def test_running_the_notebook_again_keeps_a_pick_and_writes_the_new_answer(monkeypatch):
    monkeypatch.setattr(answers, "document", lambda answer, _: str(answer.design.cost).encode())
    cells = nbformat.read(NOTEBOOKS / "08_your_own_system.ipynb", 4).cells
    save, explore = (cell.source for cell in cells if cell.cell_type == "code" and "study.out" in cell.source)
    names = {"lab": lab, "study": settings({"out": "results/design"}), "answer": ask(target=0.9, n_max=3)}
    exec(explore, names)
    names["explorer"].children[1].box.value = "0.99"
    names["explorer"].children[-2].click()
    pick, names["answer"] = names["explorer"].answer, names["answer"].asking(target=0.95)
    exec(save, names)
    saved = [float(Path("results", f"{name}.html").read_text()) for name in ("design", "pick")]
    assert saved == [names["answer"].design.cost, pick.design.cost] and saved[0] < saved[1]
