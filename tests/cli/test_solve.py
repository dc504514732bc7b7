import io
import json
import re
import subprocess
import sys
from html.parser import HTMLParser
from pathlib import Path

import openpyxl
import pandas as pd
import pytest

import rrap_core as rr
from rrap_core._plumbing.shipped import DATA
from rrap_lab.cli import main

PUMPS = DATA / "examples" / "pumps.csv"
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
    assert f"cost {design.cost:.0f}" in printed and "share of failures" in printed and "slack" in printed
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
    assert all(word in printed for word in ("for 0.99 ", "for 0.999 ", "most reliable", "No bound"))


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
    assert capsys.readouterr().err == "Notice: parts.csv: ignored column 'Notes'\n"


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
        ("series --target high", "target must be a number"),
        ("series --switch often", "switch must be a number"),
        ("series --budget nan", "budget"),
        ("series --seed -1", "seed"),
        ("series --algorithm nsga", "unknown algorithm"),
        ("parts.csv --max-volume 5", "no subsystem gives a volume"),
        ("parts.csv --budget 40 --minimise weight", "a budget cannot go with minimise"),
        ("parts.csv --limit weight=9 --limit weight=8", "two values"),
        ("parts.csv --limit power=9", "no subsystem gives a power"),
        ("parts.csv --mission-time 5parsecs", "such as 5y"),
        ("series --points all", "needs every r fixed"),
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

    monkeypatch.setattr("rrap_lab.show.writing.open", fill_the_disk, raising=False)
    assert solve("parts.csv", "--out", "front.csv", "--plot", "front.png") == 2
    assert "cannot write front.png: No space" in capsys.readouterr().err
    assert sorted(path.name for path in folder.iterdir()) == ["parts.csv", "plant.toml"]


def test_a_folder_that_cannot_be_written_is_refused_before_the_solve(monkeypatch, capsys):
    def refuse(**_):
        raise PermissionError(13, "Permission denied")

    monkeypatch.setattr("tempfile.TemporaryFile", refuse)  # root could write to a read-only folder
    assert solve("series", "--target", 0.95, "--out", "design.html") == 2  # a target that cannot be met
    assert "cannot write design.html: Permission denied" in capsys.readouterr().err


def test_the_releases_abbreviations_still_work(capsys):
    words = ["--min", 0.9, "--mis", 500, "--st", "parallel(=1+1, $x$ 泵)", "--p", "f.svg", "--b", 40]
    assert solve("parts.csv", *words) == 0
    assert "mission time 500 h" in capsys.readouterr().out and Path("f.svg").exists()


def test_each_new_flag_reaches_the_problem_and_shows_in_its_summary(capsys):
    flags = "--strategy choose --dormant 10% --switch 0.99 --switch-model once --common-cause 0.1% --no-mix"
    flags += " --n-max 4 --rate-factor 1.5 --limit power=20 --mission-time 90d --target 0.99 --out one.csv"
    assert solve(PUMPS, *flags.split()) == 0
    keys = {"dormant": 0.1, "switch": 0.99, "switch_model": "once", "common_cause": 0.001, "rate_factor": 1.5}
    with pytest.warns(UserWarning):
        problem = rr.load_problem(
            PUMPS, strategy="choose", n_max=4, limits={"power": 20}, mission_time=2160, **keys
        )
    design, printed = rr.cheapest_design(problem, 0.99), capsys.readouterr().out
    (row,) = pd.read_csv("one.csv").to_dict("records")
    assert (row["unreliability"], row["power"]) == pytest.approx((design.unreliability, design.use["power"]))
    assert all(f"{key} {value}" in printed.splitlines()[0] for key, value in keys.items())
    assert "waiting" in printed and "power at most 20" in printed


def test_with_no_question_each_nine_has_its_true_price(capsys):
    parts = DATA / "examples" / "parts.csv"
    assert solve(parts, "--points", 5) == 0
    printed = capsys.readouterr().out
    prices = dict(re.findall(r"for (0\.9+) +(?:1 - )?\S+ +\S+ +(\S+)", printed))
    assert len(prices) == 12 and "Here are 5 designs along the front" in printed
    assert all(float(cost) == rr.cheapest_design(parts, float(r)).cost for r, cost in prices.items())


def test_minimise_names_the_resource_to_save(capsys):
    assert solve(PUMPS, "--minimise", "power", "--target", 0.99, "--out", "one.xlsx") == 0
    with pytest.warns(UserWarning):
        least = rr.cheapest_design(PUMPS, 0.99, minimise="power").use["power"]
    assert pd.read_excel("one.xlsx")["power"].tolist() == [least]
    assert "No design that takes less power" in capsys.readouterr().out
    assert solve(PUMPS, "--minimise", "cost", "--minimise", "weight", "--n-max", 2, "--plot", "two.svg") == 0
    assert (
        "at each cost and weight" in capsys.readouterr().out and "weight up to" in Path("two.svg").read_text()
    )


class Page(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.text, self.tags = "", []
        self.feed(Path(path).read_text(encoding="utf-8").partition("<body>")[2])

    def handle_data(self, data):
        self.text += data

    def handle_starttag(self, tag, attributes):
        self.tags.append((tag, dict(attributes)))


def test_the_page_stands_alone_and_states_question_answer_and_assumptions(folder):
    rows = "<script>,N-1,1249.50,35000,Acme\nfilter,F-3,89.95,9000,Acme\n"
    Path("bom.csv").write_text(f"Description,Part Number,Unit Price,MTBF,Maker\n{rows}")
    for out in "design.html", "design.xlsx":
        assert solve(folder / "bom.csv", "--target", 0.99, "--mission-time", "90d", "--out", out) == 0
    page, sheets = Page("design.html"), pd.read_excel("design.xlsx", sheet_name=None)
    total = f"{sheets['bill of materials']['cost'].sum():.2f}"
    for text in page.text, " ".join(sheets["question"]["statement"]):
        for words in (
            "a reliability of 0.99?",
            total,
            "mission time of 90 days",
            "'Maker'",
            "Proved",
            "no repair",
        ):
            assert words in text
        assert str(folder) not in text
    assert all(words in page.text for words in ("<script>", "N-1", "1249.50", "twice as high"))
    pictures = [attributes["src"] for tag, attributes in page.tags if tag == "img"]
    assert len(pictures) == 2 and all(source.startswith("data:") for source in pictures)
    assert not {tag for tag, _ in page.tags} & {"script", "link", "a", "code"}
    assert list(sheets)[:4] == ["designs", "bill of materials", "slack", "relaxations"]
    assert sheets["bill of materials"]["part_number"].tolist() == ["N-1", "F-3"]


@pytest.mark.parametrize("question", ["", "--target 0.99999", "--budget 4000"])
def test_with_repair_a_person_reads_of_availability_and_downtime(question, capsys):
    for out in "design.html", "design.xlsx":
        assert solve(PUMPS, "--measure", "availability", "--n-max", 2, "--out", out, *question.split()) == 0
    _, *sheets, words = pd.read_excel("design.xlsx", sheet_name=None).values()
    tables = " ".join(sheet.to_csv() for sheet in sheets)
    for text in capsys.readouterr().out, Page("design.html").text, tables:
        assert "downtime a year" in text and "unavailability" in text and "reliab" not in text.lower()
    assert "mission" not in words.to_csv()


def test_a_csv_has_a_byte_order_mark_only_beyond_ascii():
    assert solve("parts.csv", "--out", "wide.csv") == solve(PUMPS, "--out", "plain.csv") == 0
    assert Path("wide.csv").read_bytes().startswith(b"\xef\xbb\xbfreliability,")
    assert Path("plain.csv").read_bytes().startswith(b"reliability,")


def test_a_small_list_needs_no_compiler_and_no_drawing():
    program = "import sys; from rrap_lab.cli import main; main(); print(*sys.modules)"
    command = [sys.executable, "-c", program, "solve", DATA / "examples" / "parts.csv", "--target", "0.999"]
    printed = subprocess.run(command, capture_output=True, text=True, check=True).stdout
    assert "Total" in printed and not {"numba", "matplotlib", "scipy", "openpyxl"} & set(printed.split())


def test_what_quietly_shapes_an_answer_is_said(folder, capsys):
    Path("lamp.csv").write_text("Description,Qty,Unit Price,FIT\nLED,10,0.1,100\nPSU,1,500,400\n")
    assert (
        solve("lamp.csv", "--mission-time", "1y", "--target", "0.99", "--switch", "0.9", "--n-max", 10) == 0
    )
    out, err = capsys.readouterr()
    assert "as many units as n_max allows, and more might help: LED" in out
    assert "--switch changes nothing" in err


def test_a_workbook_that_cannot_be_drafted_is_named(monkeypatch, capsys):
    def fill_the_disk(*_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr("openpyxl.Workbook.save", fill_the_disk)
    assert solve("parts.csv", "--out", "front.xlsx") == 2
    assert "cannot write front.xlsx: No space" in capsys.readouterr().err


def test_every_flag_reads_numbers_as_people_type_them(capsys):
    assert solve("parts.csv", "--budget", "1,200", "--max-weight", "20,5", "--mission-time", "2 000") == 0
    out = capsys.readouterr().out
    assert "budget of 1200?" in out and "mission time 2000 h" in out and "20.5" in out
