"""Numbers, encodings, and what a workbook hides in its cells."""

import datetime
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


@pytest.mark.parametrize(
    "rows",
    ["a,1.265,9000\nb,740,900", "a,1.400,9000\nb,2.500,900", "a,12.5,90.000", 'a,"1,265",9000\nb,7,"0,5"'],
)
def test_three_decimals_where_whole_numbers_are_usual(refusal, rows):
    assert "ambiguous" in refusal(f"name,price,mtbf\n{rows}")


def test_three_decimals_among_others(read):
    first = read("name,price,fit,weight\na,1.265,1.250,1.125\nb,0.02,20,3")[0].subsystems[0]
    assert (first.price, first.fit, first.weight) == (1.265, 1.25, 1.125)


@pytest.mark.parametrize(("name", "encoding"), [("насос", "cp1251"), ("řídicí", "cp1250"), ("水泵", "gbk")])
def test_another_code_page_leaves_the_figures_right(read, name, encoding):
    (part,) = read(f"name,price,mtbf\n{name},1,9000".encode(encoding))[0].subsystems
    assert (part.price, part.mtbf) == (1, 9000)


@pytest.mark.parametrize(
    "name", ["Kühlgebläse groß", "pompe à l’été", "válvula ½ 90°", "Ölpumpe 5 m³", "10 µF ±5%"]
)
def test_western_text_is_read(read, name):
    problem, notices = read(f"name,price,mtbf\n{name},1,9000".encode("cp1252"))
    assert problem.names == (name,) and not notices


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
    with pytest.raises(rr.InputError, match=f"row 3, column '{CELLS[0][column]}'.*recalculate"):
        read(placeholder)


def test_a_result_of_0_that_a_spreadsheet_worked_out(read, workbook):
    swaps = [("<f>A9</f><v />", "<f>A9</f><v>0</v>"), ('fullCalcOnLoad="1"', "")]
    problem, notices = read(workbook([*CELLS, ["spare", 7, 9000, "=A9", 1]], swaps=swaps))
    assert problem.subsystems[2].weight == 0 and not notices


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


def test_a_format_that_shows_thousands_changes_no_number(read, workbook):
    assert read(workbook(CELLS, formatted(C2='0,"kh"', C3='0,"kh"'))) == read(workbook(CELLS))


@pytest.mark.parametrize(
    ("cell", "hours"), [(datetime.timedelta(hours=36), 36), (datetime.time(8, 30), 8.5), ("36:00:00", 36)]
)
def test_a_duration(read, workbook, cell, hours):
    book = workbook([["name", "price", "MTBF (days)", "mttr"], ["pump", 1, 900, cell]])
    assert read(book, measure="availability")[0].subsystems[0].mttr == pytest.approx(hours / 24)


def test_what_is_hidden_or_struck_out_is_refused(refusal, workbook):
    def edit(sheet):
        sheet.row_dimensions[2].hidden = True
        sheet["B3"].font = Font(strike=True)
        sheet["C4"] = CellRichText(TextBlock(InlineFont(strike=True), "9000"), " ")

    message = refusal(workbook([*CELLS, ["cpu", 7, 0, 1, 1]], edit))
    assert "row 2 ('fan'): it is hidden" in message
    assert "rows 3 ('psu'), 4 ('cpu'): it is struck out" in message


def test_a_struck_figure_gives_way_to_the_one_beside_it(read, workbook):
    def edit(sheet):
        sheet["B2"] = CellRichText(TextBlock(InlineFont(strike=True), "12"), "25")
        sheet["B3"] = CellRichText("99 ", TextBlock(InlineFont(b=True), "120"))
        sheet["B3"].font = Font(strike=True)
        sheet.merge_cells("A4:C4")

    assert read(workbook([*CELLS, ["Illustrative figures"]], edit)) == read(workbook(CELLS))


def test_a_second_sheet_of_parts_is_refused_until_it_is_hidden(read, refusal, workbook):
    def add_order(sheet, state="visible"):
        order = sheet.parent.create_sheet("Order")
        order.sheet_state = state
        order.append(["Description", "Qty", "MPN", "Mass", "Unit price", "MTTF"])
        order.append(["cable", 1, "C-1", 2, 3, 9000])

    assert "the sheet 'Order' too" in refusal(workbook(CELLS, add_order))
    assert read(workbook(CELLS, lambda sheet: add_order(sheet, "hidden"))) == read(workbook(CELLS))


def test_a_csv_file_needs_neither_pandas_nor_openpyxl():
    code = "import sys, rrap_core; rrap_core.load_problem(sys.argv[1]); print(*sys.modules)"
    done = subprocess.run(
        [sys.executable, "-c", code, DATA / "examples" / "parts.csv"], capture_output=True, text=True
    )
    assert "rrap_lab.parts_lists.csv_file" in done.stdout.split()
    assert not {"pandas", "openpyxl"} & set(done.stdout.split())
