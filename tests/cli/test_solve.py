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
from rrap_lab.design.page import Picture

PUMPS = DATA / "examples" / "pumps.csv"
PUMPS_FOR_1000_HOURS = (PUMPS, "--mission-time", 1000)
PARTS = "name,price,mtbf,weight,Notes\n=1+1,10,5000,4,on order\n$x$ 泵,3,9000,1,\n"


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("parts.csv").write_text(PARTS, encoding="utf-8")
    Path("plant.toml").write_text(
        'name = "$\\\\bad$"\nmission_time = 1000\nsubsystems = "parts.csv"', encoding="utf-8"
    )
    return tmp_path


@pytest.fixture
def no_pictures(monkeypatch):
    """They take most of a page's time."""
    monkeypatch.setattr("rrap_lab.design.page._picture", lambda _: Picture("", 1))


def solve(*words):
    if "parts.csv" in words and "--mission-time" not in words:
        words = (*words, "--mission-time", 1000)
    return main(["solve", *map(str, words)])


def test_one_command_gives_the_cheapest_design_and_what_more_budget_buys(capsys):
    file = DATA / "examples" / "cooling_loop.toml"
    assert solve(file, "--target", "99.9%", "--out", "answer.xlsx") == 0
    sheets, printed = pd.read_excel("answer.xlsx", sheet_name=None), capsys.readouterr().out
    design = rr.cheapest_design(file, 0.999)
    richer = rr.best_design(file, 1.1 * design.cost)
    assert sheets["designs"]["cost"].tolist() == [design.cost]
    assert sheets["relaxations"]["unreliability"][0] == pytest.approx(richer.unreliability)
    assert f"cost {design.cost:,.2f}" in printed and "share of failures" in printed and "slack" in printed
    assert f"{100 * (1 - richer.unreliability / design.unreliability):.3g}% fewer failures" in printed


def test_the_front_is_written_at_full_precision(capsys):
    assert (
        solve("bridge", "--algorithm", "mosso-001", "--seed", 3, "--out", "front.csv", "--plot", "front.png")
        == 0
    )
    written = pd.read_csv("front.csv", dtype=str)
    assert written.pop("gap").isna().all()  # a search proves nothing
    written = written.map(json.loads)  # exact, as not every pandas is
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
    problem = rr.load_problem(
        "parts.csv", structure=structure, mission_time=500, growth="standard", max_weight=14
    )
    (row,) = pd.read_csv("one.csv").to_dict("records")
    assert row["unreliability"] == pytest.approx(rr.best_design(problem, 50).unreliability)
    assert 0 <= row["gap"] <= 1e-6


def test_names_stay_text_and_an_ordinary_list_gives_no_notice(capsys):
    assert solve("plant.toml", "--budget", 40, "--out", "one.xlsx", "--plot", "front.svg") == 0
    cell = openpyxl.load_workbook("one.xlsx")["bill of materials"]["A2"]
    assert (cell.value, cell.data_type) == ("=1+1", "s")
    assert not capsys.readouterr().err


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
        ("plant.toml --out parts.csv", "one of the inputs"),
        ("parts.csv --switch 0.9", "--switch is for spares that wait"),
        ("parts.csv --dormant 0.1", "set --strategy to standby"),
        ("parts.csv --switch 0.9 --strategy standby --n-max 1", "raise n_max"),
        ("series --target 0.9 --algorithm SSO", "SSO"),
        ("no_such_module:problem", "no_such_module"),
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
    def refuse(*_, **__):
        raise PermissionError(13, "Permission denied")

    monkeypatch.setattr("pathlib.Path.touch", refuse)  # root could write to a read-only folder
    assert solve("series", "--target", 0.95, "--out", "design.html") == 2  # a target that cannot be met
    assert "cannot write design.html: Permission denied" in capsys.readouterr().err


@pytest.mark.parametrize(("flag", "name"), [("--out", "quotes.xlsx"), ("--plot", "front.pdf")])
def test_a_file_of_the_users_is_kept_and_the_same_answer_makes_no_copy(flag, name, folder, capsys):
    Path(name).write_bytes(b"the user's")
    kept = name.replace(".", ".1.")
    for _ in range(2):
        assert solve("parts.csv", "--budget", 40, flag, name) == 0
    assert capsys.readouterr().out.count(f"is kept as {kept}") == 1
    assert Path(kept).read_bytes() == b"the user's"
    assert {path.name for path in folder.iterdir()} == {"parts.csv", "plant.toml", name, kept}


def test_ignore_dismisses_a_column(capsys):
    Path("duty.csv").write_text("name,price,reliability,Duty cycle\nfan,2,0.9,50%\npump,5,0.8,100%\n")
    assert solve("duty.csv", "--target", 0.9) == 2
    assert '--ignore "Duty cycle"' in capsys.readouterr().err
    assert solve("duty.csv", "--target", 0.9, "--ignore", "Duty cycle") == 0


def test_a_benchmark_with_changes_and_names_from_a_module(capsys):
    assert solve("series(max_cost=100)", "--budget", 150, "--out", "one.csv") == 0
    assert "The cost limit of 100 holds" in capsys.readouterr().out
    assert pd.read_csv("one.csv")["cost"].tolist() == pytest.approx([100])
    Path("solved_plant.py").write_text(
        "import rrap_core as rr\n"
        "problem = rr.Problem('mine', [{'name': 'fan', 'price': 25, 'reliability': 0.9}])\n"
        "search = rr.MOSSO('001')\n"
    )
    assert solve("solved_plant:problem", "--algorithm", "solved_plant:search", "--n-max", 2) == 0
    out = capsys.readouterr().out
    assert "mine: 1 subsystem" in out and "Found by MOSSO-001" in out and "2 designs" in out


def test_each_new_flag_reaches_the_problem_and_shows_in_its_summary(capsys):
    flags = "--strategy choose --dormant 10% --switch 0.99 --switch-model once --common-cause 0.1% --no-mix"
    flags += " --n-max 4 --rate-factor 1.5 --limit power=20 --mission-time 90d --target 0.99 --out one.csv"
    assert solve(PUMPS, *flags.split()) == 0
    keys = {"dormant": 0.1, "switch": 0.99, "switch_model": "once", "common_cause": 0.001, "rate_factor": 1.5}
    problem = rr.load_problem(
        PUMPS, strategy="choose", n_max=4, limits={"power": 20}, mission_time=2160, **keys
    )
    design, printed = rr.cheapest_design(problem, 0.99), capsys.readouterr().out
    (row,) = pd.read_csv("one.csv").to_dict("records")
    assert (row["unreliability"], row["power"]) == pytest.approx((design.unreliability, design.use["power"]))
    assert all(f"{key} {value}" in printed.splitlines()[0] for key, value in keys.items())
    assert "waiting" in printed and "power at most 20" in printed


def test_with_no_question_each_nine_has_its_true_price(capsys):
    parts = rr.load_problem(DATA / "examples" / "parts.csv", mission_time=1000)
    assert solve(*parts.sources[:1], "--points", 5, "--mission-time", 1000) == 0
    printed = capsys.readouterr().out
    prices = dict(re.findall(r"for (0\.9+) +(?:1 - )?\S+ +\S+ +(\S+)", printed))
    assert len(prices) == 12 and "Here are 5 designs along the front" in printed
    assert all(
        float(re.sub(r"[^\d.]", "", cost)) == rr.cheapest_design(parts, float(r)).cost
        for r, cost in prices.items()
    )


def test_minimise_names_the_resource_to_save(capsys):
    assert solve(*PUMPS_FOR_1000_HOURS, "--minimise", "power", "--target", 0.99, "--out", "one.xlsx") == 0
    least = rr.cheapest_design(rr.load_problem(PUMPS, mission_time=1000), 0.99, minimise="power").use["power"]
    assert pd.read_excel("one.xlsx")["power"].tolist() == [least]
    assert "No design that takes less power" in capsys.readouterr().out
    assert (
        solve(
            *PUMPS_FOR_1000_HOURS,
            "--minimise",
            "cost",
            "--minimise",
            "weight",
            "--n-max",
            2,
            "--plot",
            "two.svg",
        )
        == 0
    )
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
    total = f"{sheets['bill of materials']['cost'].sum():,.2f}"
    for text in page.text, " ".join(sheets["question"]["statement"]):
        for words in (
            "a reliability of 0.99?",
            total,
            "mission time of 90 days",
            "Proved",
            "no repair",
        ):
            assert words in text
        assert str(folder) not in text
    assert all(words in page.text for words in ("<script>", "N-1", "1,249.50", "twice as high"))
    pictures = [attributes["src"] for tag, attributes in page.tags if tag == "img"]
    assert len(pictures) == 2 and all(source.startswith("data:") for source in pictures)
    assert not {tag for tag, _ in page.tags} & {"script", "link", "a", "code"}
    assert list(sheets)[:4] == ["designs", "bill of materials", "slack", "relaxations"]
    assert sheets["bill of materials"]["part_number"].tolist() == ["N-1", "F-3"]


@pytest.mark.parametrize("question", ["", "--target 0.99999", "--budget 4000"])
def test_with_repair_a_person_reads_of_availability_and_downtime(question, no_pictures, capsys):
    for out in "design.html", "design.xlsx":
        assert solve(PUMPS, "--measure", "availability", "--n-max", 2, "--out", out, *question.split()) == 0
    _, *sheets, words = pd.read_excel("design.xlsx", sheet_name=None).values()
    tables = " ".join(sheet.to_csv() for sheet in sheets)
    for text in capsys.readouterr().out, Page("design.html").text, tables:
        assert "downtime a year" in text and "unavailability" in text and "reliab" not in text.lower()
    assert "mission" not in words.to_csv()


def test_a_csv_has_a_byte_order_mark_only_beyond_ascii():
    assert solve("parts.csv", "--out", "wide.csv") == solve(*PUMPS_FOR_1000_HOURS, "--out", "plain.csv") == 0
    assert Path("wide.csv").read_bytes().startswith(b"\xef\xbb\xbfreliability,")
    assert Path("plain.csv").read_bytes().startswith(b"reliability,")


def test_a_small_list_needs_no_compiler_and_no_drawing():
    program = "import sys; from rrap_lab.cli import main; main(); print(*sys.modules)"
    command = [sys.executable, "-c", program, "solve", DATA / "examples" / "parts.csv", "--target", "0.999"]
    command += ["--mission-time", "1000"]
    printed = subprocess.run(command, capture_output=True, text=True, check=True).stdout
    assert "Total" in printed and not {"numba", "matplotlib", "scipy", "openpyxl"} & set(printed.split())


def test_a_cap_that_the_user_set_is_named_where_it_binds(folder, capsys):
    Path("lamp.csv").write_text("Description,Qty,Unit Price,FIT\nLED,10,0.1,100\nPSU,1,500,400\n")
    assert solve("lamp.csv", "--mission-time", "1y", "--target", "0.99", "--n-max", 10) == 0
    out = capsys.readouterr().out
    assert "as many units as n_max allows, and more might help: LED" in out


def test_a_workbook_that_cannot_be_drafted_is_named(monkeypatch, capsys):
    def fill_the_disk(*_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr("openpyxl.Workbook.save", fill_the_disk)
    assert solve("parts.csv", "--out", "front.xlsx") == 2
    assert "cannot write front.xlsx: No space" in capsys.readouterr().err


def test_every_flag_reads_numbers_as_people_type_them(capsys):
    assert solve("parts.csv", "--budget", "1,200", "--max-weight", "20,5", "--mission-time", "2 000") == 0
    out = capsys.readouterr().out
    assert "budget of 1,200?" in out and "mission time 2000 h" in out and "20.5" in out
