"""Numbers, encodings, and what a workbook hides in its cells."""

import subprocess
import sys

import pytest
from openpyxl.cell.rich_text import CellRichText, TextBlock
from openpyxl.cell.text import InlineFont
from openpyxl.styles import Font

import rrap_core as rr
from rrap_core._plumbing.shipped import DATA
from rrap_lab.parts_lists.numerals import read_numeral, typed_number

CELLS = [["Name", "Price", "MTBF", "Weight", "Qty"], ["fan", 25, 50000, 1, 1], ["psu", 120, 100000, 2, 1]]


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("10⁵", 1e5),
        ("5×10⁴", 5e4),
        ("2,5 x 10^4", 25e3),
        ("10⁻³", 1e-3),
        ("5010²", None),
        ("1200¹", None),
        ("2³", None),
        ("10₅", None),
        ("①", None),
    ],
)
def test_raised_digits(text, value):
    assert set(read_numeral(text).values.values()) == {value} - {None}


def test_a_typed_number_keeps_its_digits():
    typed = {"0.850": "0.850", " 0,85 ": "0.85", "99.990 %": "0.99990", "1,200": "1200", "1.200": "1.200"}
    typed |= {"1 200,5": "1200.5", "1_000": "1000", "5×10⁴": "5E+4", "-inf": "-Infinity", 0.1: "0.1"}
    assert {text: str(typed_number(text)) for text in typed} == typed
    assert {typed_number(text) for text in ("", "nan", "5y", "1.200 €", "1,2,3", "%", None, True)} == {None}


@pytest.mark.parametrize(
    ("rows", "price", "mtbf"),
    [
        ('a,"$1,400",9000', 1400, 9000),
        ('a,"€1,400",9000', 1400, 9000),
        ('a,"1,400","18,500"', 1400, 18500),
        ("a,$1.265,9000\nb,$3,9000", 1.265, 9000),
        ("a,1.265 €,9000\nb,0.5 €,9000", 1.265, 9000),
        ('a,1.265 €,9000\nb,"7,50 €",9000', 1265, 9000),
    ],
)
def test_thousands_that_the_table_settles(read, rows, price, mtbf):
    first = read(f"name,price,mtbf\n{rows}")[0].subsystems[0]
    assert (first.price, first.mtbf) == (price, mtbf)


@pytest.mark.parametrize(
    "rows", ["a,€1.265,0.9\nb,€740,0.9", "a,1.265 kr,0.9\nb,740 kr,0.9", "a,R$ 1.265,90%"]
)
def test_thousands_that_it_does_not(read, rows):
    with pytest.raises(rr.InputError, match="ambiguous"):
        read(f"name,price,reliability\n{rows}")


def test_a_point_that_only_the_delimiter_settles_gets_a_notice(read):
    notices = read("name,price,mtbf\na,1.265,90.000\nb,740,900")[1]
    assert "'1.265' in row 2 as 1.265" in notices and "'90.000' in row 2 as 90;" in notices


@pytest.mark.parametrize(
    ("name", "encoding"),
    [
        *(("насос", "cp1251"), ("насос", "koi8-r"), ("αντλία", "cp1253"), ("čerpadlo", "cp1250")),
        *(("pompa główna", "cp1250"), ("řídicí", "cp1250"), ("soğutucu", "cp1254"), ("泵", "gbk")),
        *(("水泵", "big5"), ("Kühler", "mac-roman"), ("Gebläse", "cp850"), ("펌프", "cp949")),
    ],
)
def test_text_in_another_code_page_gets_a_notice(read, name, encoding):
    assert "save the file as UTF-8" in read(f"name,price,mtbf\n{name},1,9000".encode(encoding))[1]


@pytest.mark.parametrize(
    "name", ["Kühlgebläse groß", "pompe à l’été", "válvula ½ 90°", "Ölpumpe 5 m³", "10 µF ±5%"]
)
def test_western_text_is_read_and_its_encoding_named(read, name):
    problem, notices = read(f"name,price,mtbf\n{name},1,9000".encode("cp1252"))
    assert problem.names == (name,) and "read as Windows-1252" in notices


def test_a_raised_run_in_a_cell(read, workbook):
    def raised(*texts):
        return CellRichText(
            texts[0], TextBlock(InlineFont(b=True, vertAlign="superscript"), texts[1]), *texts[2:]
        )

    problem, _ = read(workbook([CELLS[0], [raised("I", "2", "C bus"), 25, raised("10", "5")]]))
    assert (problem.names, problem.subsystems[0].mtbf) == (("I2C bus",), 1e5)
    with pytest.raises(rr.InputError, match="row 2, column 'Price': '25¹'"):
        read(workbook([CELLS[0], ["fan", raised("25", "1"), 9000]]))
    with pytest.raises(rr.InputError, match="row 2, column 'Price': '¹25'"):
        read(workbook([CELLS[0], ["fan", raised("", "1", "25"), 9000]]))


def test_a_strict_workbook(read, workbook):
    swaps = [
        ("schemas.openxmlformats.org/spreadsheetml/2006/main", "purl.oclc.org/ooxml/spreadsheetml/main"),
        (
            "schemas.openxmlformats.org/officeDocument/2006/relationships",
            "purl.oclc.org/ooxml/officeDocument/relationships",
        ),
    ]
    assert read(workbook(CELLS, swaps=swaps))[0] == read(workbook(CELLS))[0]


@pytest.mark.parametrize("column", range(5))
def test_a_placeholder_for_a_formulas_result_never_passes_in_silence(read, workbook, column):
    cells = [*CELLS[:2], [*CELLS[2][:column], "=A9", *CELLS[2][column + 1 :]]]
    with pytest.raises(rr.InputError, match=f"row 3, column '{CELLS[0][column]}'.*no saved result"):
        read(workbook(cells))
    placeholder = workbook(cells, swaps=[("<f>A9</f><v />", "<f>A9</f><v>0</v>")])
    if CELLS[0][column] == "Weight":
        assert "has the saved result 0" in read(placeholder)[1]
    else:
        with pytest.raises(rr.InputError, match=f"row 3, column '{CELLS[0][column]}'"):
            read(placeholder)


def test_a_result_of_0_that_a_spreadsheet_worked_out(read, workbook):
    swaps = [("<f>A9</f><v />", "<f>A9</f><v>0</v>"), ('fullCalcOnLoad="1"', "")]
    problem, notices = read(workbook([*CELLS, ["spare", "=A9", 9000]], swaps=swaps))
    assert problem.subsystems[2].price == 0 and "has the saved result 0" in notices


def formatted(**formats):
    def edit(sheet):
        for cell, number_format in formats.items():
            sheet[cell].number_format = number_format

    return edit


@pytest.mark.parametrize(
    "other", ["[$€-407]#,##0.00", '#,##0.00\\ "€"', "£#,##0", '"CHF" 0', "0\\ [$lei-418]", "[$$-1009]0"]
)
def test_currencies_in_formats(read, workbook, other):
    dollars = "_([$$-409]* #,##0.00_);_([$$-409]* \\(#,##0.00\\)"
    with pytest.raises(rr.InputError, match="row 3, column 'Price'.*one currency"):
        read(workbook(CELLS, formatted(B2=dollars, B3=other)))
    assert read(workbook(CELLS, formatted(B2=other, B3=other)))[0] == read(workbook(CELLS))[0]
    assert read(workbook(CELLS, formatted(B2=dollars, B3='"$"0')))[0] == read(workbook(CELLS))[0]


def test_units_and_names_in_formats(read, workbook):
    cells = [["name", "price", "mtbf", "CCF (%)"], [1.1, 25, 5, 0.05], [1.1, 120, 10, 2]]
    problem, _ = read(workbook(cells, formatted(A3="0.00", C2='0 "years"', C3='0 "years"', D2="0%")))
    assert (problem.names, problem.time_unit) == (("1.1", "1.10"), "y")
    assert [subsystem.common_cause for subsystem in problem.subsystems] == [0.05, 0.02]


def test_what_a_reader_of_the_sheet_would_pass_over(read, workbook):
    def edit(sheet):
        sheet["A3"].font = Font(strike=True)
        sheet.column_dimensions["E"].hidden = True
        sheet.row_dimensions[2].hidden = True
        sheet.merge_cells("A4:C4")

    problem, notices = read(workbook([*CELLS, ["Illustrative figures"]], edit))
    assert problem.names == ("fan", "psu")
    for text in ("hidden row 2 ('fan')", "struck-out row 3 ('psu')", "hidden column 'Qty'", "left out row 4"):
        assert text in notices


def test_the_sheet_with_the_keys_own_headings_comes_first(read, workbook):
    def add_order(sheet):
        order = sheet.parent.create_sheet("Order", 0)
        order.append(["Description", "Qty", "MPN", "Mass", "Unit price", "MTTF"])
        order.append(["cable", 1, "C-1", 2, 3, 9000])

    problem, notices = read(workbook(CELLS, add_order))
    assert problem.names == ("fan", "psu") and "ignored 'Order'" in notices


def test_a_csv_file_needs_neither_pandas_nor_openpyxl():
    code = "import sys, rrap_core; rrap_core.load_problem(sys.argv[1]); print(*sys.modules)"
    done = subprocess.run(
        [sys.executable, "-c", code, DATA / "examples" / "parts.csv"], capture_output=True, text=True
    )
    assert "rrap_lab.parts_lists.csv_file" in done.stdout.split()
    assert not {"pandas", "openpyxl"} & set(done.stdout.split())
