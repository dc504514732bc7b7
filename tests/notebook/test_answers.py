"""Notebook 08, run a few cells at a time, and the calls that it is made of."""

import shutil
from pathlib import Path

import matplotlib
import nbformat
import pandas as pd
import pytest

import rrap_core as rr
from rrap_core._plumbing.shipped import DATA, NOTEBOOKS
from rrap_lab.design import sections
from rrap_lab.notebook import answers

matplotlib.use("agg")
AIR_PLANT = """name,part number,price,mtbf,weight
compressor,C-1,12499.99,22000,60
dryer,D-2,1249.50,35000,18
filter,F-3,89.95,9000,1.5
"""
CELLS = [
    cell.source
    for cell in nbformat.read(NOTEBOOKS / "08_your_own_system.ipynb", 4).cells
    if cell.cell_type == "code"
]
PARAMETERS = CELLS[0]
IMPORTS = CELLS[1]
LOAD = next(cell for cell in CELLS if "answers.load(" in cell)
QUESTION = next(cell for cell in CELLS if "answers.ask(" in cell)
OWN = {"problems": "air_plant.csv", "mission_time": "1000h"}


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    """In place of the page, whose pictures are slow to draw, the question and its answer are saved."""
    monkeypatch.setattr("rrap_lab.design.page.answer_page", lambda answer: " ".join(sections.verdict(answer)))
    monkeypatch.chdir(tmp_path)
    Path("air_plant.csv").write_text(AIR_PLANT, encoding="utf-8")
    return tmp_path


def run(names, cells, **parameters):
    """Run cells as a reader would, who has set these parameters in their cell."""
    for cell in cells:
        exec(cell, names)
        if cell is PARAMETERS:
            names.update(parameters)
    return names


def asked(**parameters):
    return run({}, [PARAMETERS, IMPORTS, LOAD, QUESTION], **parameters)


def saved(out="results/design"):
    """The page's text, and the workbook's sheets."""
    return Path(f"{out}.html").read_text(encoding="utf-8"), pd.read_excel(f"{out}.xlsx", sheet_name=None)


def test_reading_the_parts_list_again_loses_nothing():
    names = asked(**OWN, target=0.99)
    run(names, [LOAD, QUESTION])
    assert saved()[1]["bill of materials"]["cost"].sum() == pytest.approx(names["answer"].design.cost)
    assert sorted(path.name for path in Path("results").iterdir()) == ["design.html", "design.xlsx"]


def test_a_changed_question_is_shown_and_saved_and_the_earlier_one_is_kept(capsys):
    names = asked(**OWN, target=0.9)
    run(names, [PARAMETERS, QUESTION], **OWN, target=0.99)
    assert "of 0.99?" in str(names["answer"]) and "of 0.99?" in saved()[0] and names["chosen"].target == 0.99
    assert "of 0.9?" in saved("results/design.1")[0] and "design.1.html" in capsys.readouterr().out
    run(names, [PARAMETERS, QUESTION], **OWN, budget="30,000", out="other")
    assert "budget of 30,000?" in saved("other")[0] and "of 0.99?" in saved()[0]


@pytest.mark.parametrize("parameters", [{"max_cost": 12000}, {"min_reliability": 0.99}, OWN], ids=" ".join)
def test_with_a_system_of_ones_own_and_no_question_the_front_is_saved(parameters):
    names = asked(**parameters)
    page, sheets = saved()
    assert page.startswith("How much reliability") and len(sheets["designs"]) == len(names["answer"].front)
    assert names["chosen"].design in list(names["answer"].front)


def test_only_the_example_as_it_is_shipped_has_a_question_of_its_own():
    assert asked(out=None)["answer"].target == 0.999 and not Path("results").exists()
    shutil.copytree(DATA / "examples", "examples")
    assert answers.is_example(answers.load("cooling_loop"))
    table = Path("examples/cooling_loop.csv")
    table.write_text(table.read_text(encoding="utf-8").replace("320", "330"), encoding="utf-8")
    assert not answers.is_example(answers.load("cooling_loop"))


def test_every_cell_runs_with_a_budget_of_nothing_where_parts_are_owned():
    Path("owned.csv").write_text("name,price,reliability,owned\npump,100,0.9,2\n")
    names = run({}, CELLS, problems="owned.csv", budget=0)
    assert names["answer"].design.n == (2,) and saved()[1]["designs"]["cost"].tolist() == [0]


def test_the_tables_are_frames_of_numbers():
    answer = answers.ask(answers.load("air_plant.csv", mission_time=1000, n_max=3), target=0.99)
    designs = [answer.front[0], rr.cheapest_design(answer.problem, 0.9), answer.design, answer.front[-1]]
    assert list(answer.nines.index) == ["cheapest", "for 0.9", "for 0.99", "most reliable"]
    assert answer.nines["cost"].tolist() == [design.cost for design in designs]
    assert answer.nines["extra cost"].sum() == pytest.approx(designs[-1].cost - designs[0].cost)
    worse = answer.problem.vary(rate_factor=2).evaluate(answer.design.n)
    assert answer.what_if.loc["this design, rates doubled", "unreliability"] == worse.unreliability
    assert "The whole front has" in str(answer.asking()) and "Proved" in answer.proof


def test_each_notice_shows_once_and_without_a_path(folder, capsys, recwarn):
    Path("board.csv").write_text("name,price,reliability,DNP\nfan,2,0.9,\nrelay,5,0.9,DNP\n")
    names = asked(problems=str(folder / "board.csv"), target=0.99)
    out = capsys.readouterr().out
    assert out.count("Notice: ") == 1 and str(folder) not in out and not recwarn.list
    assert "Notice: " in names["answer"].assumptions and str(folder) not in names["answer"].assumptions


def test_saving_never_replaces_the_parts_list():
    pd.read_csv("air_plant.csv").to_excel("plant.xlsx", index=False)
    before = Path("plant.xlsx").read_bytes()
    with pytest.raises(rr.InputError, match="one of the inputs"):
        answers.ask(rr.load_problem("plant.xlsx", mission_time=1000).vary(n_max=3), target=0.9, out="plant")
    assert Path("plant.xlsx").read_bytes() == before and not Path("plant.html").exists()


def test_an_edited_example_comes_before_the_shipped_one():
    assert answers.example("pumps.csv") == DATA / "examples" / "pumps.csv"
    shutil.copytree(DATA / "examples", "examples")
    assert answers.example("pumps.csv") == Path("examples", "pumps.csv")
