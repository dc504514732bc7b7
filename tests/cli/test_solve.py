import io
import json
import sys
from pathlib import Path

import openpyxl
import pandas as pd
import pytest

import rrap_core as rr
from rrap_core._plumbing.shipped import DATA
from rrap_core.cli import main

PARTS = "name,price,mtbf,weight,Notes\n=1+1,10,5000,4,x\n$x$ 泵,3,9000,1,\n"


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("parts.csv").write_text(PARTS, encoding="utf-8")
    Path("plant.toml").write_text('name = "$\\\\bad$"\nsubsystems = "parts.csv"', encoding="utf-8")
    return tmp_path


def solve(*words):
    return main(["solve", *map(str, words)])


def test_one_command_gives_the_cheapest_design_and_what_more_budget_buys(capsys):
    file = DATA / "examples" / "cooling_loop.toml"
    assert solve(file, "--target", "99.9%", "--out", "answer.xlsx") == 0
    sheets, printed = pd.read_excel("answer.xlsx", sheet_name=None), capsys.readouterr().out
    design = rr.cheapest_design(file, 0.999)
    richer = rr.best_design(file, 1.1 * design.cost)
    assert sheets["designs"]["cost"].tolist() == [design.cost]
    assert sheets["relaxations"]["unreliability"][0] == pytest.approx(richer.unreliability)
    assert f"cost {design.cost:.0f}" in printed and "importance" in printed and "slack" in printed
    assert f"{100 * (1 - richer.unreliability / design.unreliability):.3g}% fewer failures" in printed


def test_the_front_is_written_at_full_precision(capsys):
    assert (
        solve("bridge", "--algorithm", "mosso-001", "--seed", 3, "--out", "front.csv", "--plot", "front.png")
        == 0
    )
    written = pd.read_csv("front.csv", dtype=str).map(json.loads)  # exact, as not every pandas is
    pd.testing.assert_frame_equal(
        written, rr.solve("bridge", "MOSSO-001", seed=3).to_frame(), check_exact=True
    )
    assert Path("front.png").read_bytes().startswith(b"\x89PNG")
    printed = capsys.readouterr().out
    assert all(word in printed for word in ("cheapest", "knee", "most reliable", "No bound"))


def test_flags_set_the_problem():
    flags = (
        "--budget 60 --mission-time 500 --growth standard --max-weight 14 --min-reliability 0.5 --max-cost 50"
    )
    structure = "parallel(=1+1, $x$ 泵)"
    assert solve("parts.csv", *flags.split(), "--structure", structure, "--out", "one.csv") == 0
    with pytest.warns(UserWarning):
        problem = rr.load_problem(
            "parts.csv", structure=structure, mission_time=500, growth="standard", max_weight=14
        )
    (row,) = pd.read_csv("one.csv").to_dict("records")
    assert row["unreliability"] == pytest.approx(rr.best_design(problem, 50).unreliability)


def test_names_stay_text_and_notices_are_plain(capsys):
    assert solve("plant.toml", "--budget", 40, "--out", "one.xlsx", "--plot", "front.svg") == 0
    cell = openpyxl.load_workbook("one.xlsx")["bill of materials"]["A2"]
    assert (cell.value, cell.data_type) == ("=1+1", "s")
    assert capsys.readouterr().err == "notice: parts.csv: ignored column 'Notes'\n"


def test_a_console_without_the_letters(monkeypatch):
    monkeypatch.setattr(sys, "stdout", io.TextIOWrapper(io.BytesIO(), encoding="cp1252"))
    assert solve("parts.csv", "--budget", 40) == 0
    assert b"$x$ \\u6cf5" in sys.stdout.buffer.getvalue()


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("brigde", "did you mean 'bridge'"),
        ("missing.csv", "no such file"),
        ("series --max-cost 10", "cost limit"),
        ("series --target 0.95", "0.93168"),
        ("series --target 95", "95"),
        ("series --budget nan", "budget"),
        ("series --seed -1", "seed"),
        ("series --algorithm nsga", "unknown algorithm"),
        ("parts.csv --max-volume 5", "no subsystem gives a volume"),
        ("series --plot front.doc", "must end in .png"),
        ("series --plot nowhere/front.png", "no folder"),
        ("plant.toml --out parts.csv", "the problem is read from it"),
    ],
)
def test_a_mistake_exits_with_2_and_touches_no_file(words, message, folder, capsys):
    Path("old.csv").write_text("kept", encoding="utf-8")
    before = {path: path.read_bytes() for path in folder.iterdir()}
    assert solve("--out", "old.csv", *words.split()) == 2
    assert message in capsys.readouterr().err
    assert {path: path.read_bytes() for path in folder.iterdir()} == before


def test_a_failed_plot_leaves_the_table_unwritten(folder, monkeypatch, capsys):
    room = iter([True, False])

    def fill_the_disk(*arguments):
        if not next(room):
            raise OSError(28, "No space left on device")
        return open(*arguments)

    monkeypatch.setattr("rrap_core._plumbing.writing.open", fill_the_disk, raising=False)
    assert solve("parts.csv", "--out", "front.csv", "--plot", "front.png") == 2
    assert "cannot write front.png: No space" in capsys.readouterr().err
    assert sorted(path.name for path in folder.iterdir()) == ["parts.csv", "plant.toml"]
