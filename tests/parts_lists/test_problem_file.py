import io
import warnings
import zipfile

import openpyxl
import pandas as pd
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

import rrap_core as rr
from rrap_core._plumbing.shipped import DATA

seeded = settings(
    derandomize=True,
    deadline=None,
    max_examples=100,
    database=None,
    suppress_health_check=[HealthCheck.function_scoped_fixture],
)

CLEAN = "name,price,reliability,weight\nPompe à eau,1200,0.995,2.5\nvalve,80.5,0.9,1\n"
GERMAN = CLEAN.replace(",", ";").replace(".", ",")
CELLS = [
    ["name", "price", "reliability", "weight"],
    ["Pompe à eau", 1200, 0.995, 2.5],
    ["valve", 80.5, 0.9, 1],
]
EXPECTED = rr.Problem("parts", [dict(zip(CELLS[0], row, strict=True)) for row in CELLS[1:]])


@pytest.fixture
def load(tmp_path):
    def load(content, name="parts.csv", **changes):
        (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return rr.load_problem(tmp_path / name, **changes)

    return load


def workbook(rows, edit=lambda sheet: None):
    book, file = openpyxl.Workbook(), io.BytesIO()
    for row in rows:
        book.active.append(row)
    edit(book.active)
    book.save(file)
    return file.getvalue()


SAVED = {
    "clean": CLEAN,
    "semicolons": GERMAN,
    "tabs": CLEAN.replace(",", "\t"),
    "sep line": "sep=;\n" + GERMAN,
    "crlf": CLEAN.replace("\n", "\r\n"),
    "cr": CLEAN.replace("\n", "\r"),
    **{encoding: CLEAN.encode(encoding) for encoding in ("utf-8-sig", "utf-16", "utf-32", "cp1252")},
    "decomposed accent": CLEAN.replace("à", "a\u0300"),
    "headers": CLEAN.replace("name,price,reliability", " NAME , Price\xa0,Reliability"),
    "title": "Parts; price list, 2024\n\n" + GERMAN,
    "at B3": ",,,,\n,,,,\n" + "".join(f",{line}\n" for line in CLEAN.splitlines()),
    "empty rows": CLEAN.replace("\n", "\n\n,,,\n"),
    "comment": CLEAN + "# checked, twice\n",
    "notes": CLEAN.replace("weight", "Weight [kg],Notes").replace("2.5", '2.5,"a, b"'),
    "total": CLEAN + "Total,1280.5,0.8955,3.5\n",
    "percent": CLEAN.replace("0.995", "99.5%").replace("0.9", "90 %"),
    "percent heading": CLEAN.replace("reliability", "Reliability (%)").replace("0.995", "99.5"),
    "dollars": CLEAN.replace("1200", '"$1,200"').replace("80.5", "$80.50"),
    "euros": GERMAN.replace("1200", "1.200 €").replace("80,5", "80,50€").encode("cp1252"),
    "francs": CLEAN.replace("1200", "CHF 1’200.00"),
    "spaced thousands": GERMAN.replace("1200", "1\u202f200"),
    "xlsx": workbook(CELLS),
    "xlsx at B3": workbook([["Parts"], [], *([None, *row] for row in CELLS)]),
    "xlsx as text": workbook([line.split(";") for line in GERMAN.splitlines()]),
    "xlsx behind a cover": workbook(
        CELLS, lambda sheet: sheet.parent.create_sheet("Cover", 0).append(["Name"])
    ),
}


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("kind", SAVED)
def test_files_as_people_save_them(load, kind):
    assert load(SAVED[kind], "parts.xlsx" if "xlsx" in kind else "parts.csv") == EXPECTED


def test_a_merged_cell_counts_for_each_of_its_rows(load):
    problem = load(workbook(CELLS, lambda sheet: sheet.merge_cells("D2:D3")))
    assert [subsystem.weight for subsystem in problem.subsystems] == [2.5, 2.5]


@pytest.mark.parametrize(
    ("row", "price"),
    [("a;1,200;0,9", 1.2), ("a;1,200;0.9", 1200), ("a;1.200;0,9", 1200), ("a;1.200;99.995%", 1.2)],
)
def test_the_rest_of_the_file_settles_an_ambiguous_number(load, row, price):
    assert load(f"name;price;reliability\n{row}").subsystems[0].price == price


MISTAKES = [
    (CLEAN.replace("weight", "wieght"), "column 'wieght'.*did you mean 'weight'"),
    (CLEAN.replace("weight", "Price"), "both give price"),
    (CLEAN.replace("name", "Benennung"), "must have the columns name"),
    (CLEAN.replace("80.5", "cheap"), "row 3, column 'price': 'cheap' is not a number"),
    (CLEAN.replace("80.5", "NaN"), "row 3, column 'price': 'NaN'"),
    (CLEAN.replace("80.5", "80%"), "row 3, column 'price': '80%'"),
    (CLEAN.replace("80.5", "$8k"), "row 3, column 'price'"),
    (
        "Title\n\n" + CLEAN.replace("80.5", "-3"),
        "row 5, column 'price': price .* more, not -3",
    ),
    (CLEAN + "valve,1,0.5,1\n", "row 4, column 'name'.*repeated"),
    (CLEAN.replace("1200", "1,200"), "row 2: 5 values for 4 columns"),
    (CLEAN.replace("1200", "$1200").replace("80.5", "€80"), "one currency"),
    (CLEAN.replace("Pompe", '"Pompe'), "row 2: a quote"),
    ('name,price,mtbf\na,"1,200",5000', "row 2, column 'price': '1,200' is ambiguous, 1200 or 1.2"),
    ("name;price;mtbf\na;1.200;5000", "ambiguous"),
    ("name;price;mtbf\na;1,200;5000.5\nb;1,5;4000", "ambiguous"),
    ("", "is empty"),
    ("name,price,mtbf\n", "no subsystems"),
    (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR\0", "not text"),
    (CLEAN.encode("utf-16-be"), "UTF-16 with no byte-order mark"),
    (b"\xd0\xcf\x11\xe0", "old .xls"),
    (workbook(CELLS)[:900], "not a sound xlsx"),
    (workbook([*CELLS, ["fan", 1, 0.9, "=1+1"]]), "row 4, column 'weight': '=1\\+1' is not a number"),
    (workbook(CELLS, lambda sheet: sheet.cell(9, 16000, "x")), "200 columns"),
    (CLEAN + "a,1,0.5,1\n" * 20_000, "10,000 rows"),
    (" " * 5_000_001, "limit is 5 MB"),
]


@pytest.mark.parametrize(("content", "message"), MISTAKES, ids=range(len(MISTAKES)))
def test_mistakes_name_the_file_and_the_place(load, content, message):
    with pytest.raises(rr.InputError, match=f"(?s)parts.csv.*{message}"):
        load(content)


@pytest.mark.parametrize(("filler", "times"), [(b" ", 21_000_000), (b"<c/>", 1_000_000)])
def test_a_small_workbook_that_unpacks_to_a_huge_one(load, filler, times):
    file = io.BytesIO(workbook(CELLS))
    with zipfile.ZipFile(file, "a", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/worksheets/sheet2.xml", filler * times)
    with pytest.raises(rr.InputError, match="too large unpacked"):
        load(file.getvalue(), "parts.xlsx")


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_toml_as_people_save_it(load, encoding):
    text = (DATA / "problems" / "bridge.toml").read_text(encoding="utf-8")
    saved = f"# Brücke\n{text}".replace("\n", "\r\n").replace(" =", "\xa0=").encode(encoding)
    assert load(saved, "plant.toml") == rr.benchmark("bridge")


def test_a_problem_file_finds_its_table_and_takes_overrides(load):
    load(CLEAN)
    text = 'subsystems = "parts.csv"\npaths = [["valve"]]\n[limits]\ncost = 9\nweight = 7'
    problem = load(text, "plant.toml", structure="parallel(Pompe à eau, valve)", max_cost=2000)
    assert (problem.name, problem.max_cost, problem.max_weight) == ("plant", 2000, 7)
    assert problem.evaluate([1, 1]).unreliability == pytest.approx(0.005 * 0.1)
    with pytest.raises(rr.InputError, match="parts.csv, row 2, column 'name'.*not in the paths"):
        load(text, "plant.toml")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("name = 'x'\nmission_time = 1,000", "plant.toml is not valid TOML.*line 2.*1,000"),
        ("paths = " + "[" * 5000, "plant.toml is not valid TOML"),
        ("subsystems = 'part.csv'", "part.csv: no such file; did you mean 'parts.csv'"),
        ("[[subsystems]]\nname = 'a'\nalpha = nan", "plant.toml: subsystem 'a': alpha must be"),
    ],
    ids=range(4),
)
def test_mistakes_in_toml(load, text, message):
    load(CLEAN)
    with pytest.raises(rr.InputError, match=message):
        load(text, "plant.toml")


def test_frames():
    frame = pd.DataFrame(CELLS[1:], columns=CELLS[0])
    for variant in (
        frame,
        frame.set_index("name"),
        frame.astype(str),
        frame.convert_dtypes(),
        frame.assign(mtbf=None),
    ):
        assert rr.Problem.from_frame(variant, name="parts") == EXPECTED
    assert rr.Problem.from_frame(frame, max_cost=1500).max_cost == 1500
    with pytest.raises(rr.InputError, match="row 1, column 'price'"):
        rr.Problem.from_frame(frame.assign(price=[1, -1]))


@seeded
@given(st.sampled_from(sorted(SAVED)), st.integers(0, 6000), st.integers(0, 5), st.binary(max_size=4))
def test_a_damaged_file_is_read_or_refused(load, kind, start, length, patch):
    data = SAVED[kind].encode() if isinstance(SAVED[kind], str) else SAVED[kind]
    start %= len(data)
    try:
        with warnings.catch_warnings(action="ignore"):
            problem = load(data[:start] + patch + data[start + length :])
    except rr.InputError as error:
        assert "parts.csv" in str(error)
    else:
        assert rr.Problem.from_dict(problem.to_dict()) == problem


@seeded
@given(
    st.integers(1, 10**11),
    st.sampled_from([",.", ".,", " ,", "'."]),
    st.sampled_from(["{}", "${}", "{} €", "EUR {}", "{} kr", "R$ {}", "Rs. {}"]),
    st.sampled_from(",;\t"),
    st.text("aé泵=<$,;1", min_size=1, max_size=6),
)
def test_any_price_in_any_locale(load, cents, marks, currency, delimiter, name):
    price = currency.format(f"{cents / 100:,.2f}".translate(str.maketrans(",.", marks)))
    problem = load(
        "\n".join(map(delimiter.join, [["name", "price", "mtbf"], [f'"{name}"', f'"{price}"', "900"]]))
    )
    assert (problem.names, problem.subsystems[0].price) == ((name,), cents / 100)
