"""Which rows are parts: totals, unfitted parts, remarks, twins and alternatives."""

import io
import random
import re

import pandas as pd
import pytest

import rrap_core as rr

HEAD, FAN, PSU, CPU = "Name,Price,MTBF", "fan,25,50000", "psu,120,100000", "cpu,300,200000"
BOTH, ALL = "145,33333", "445,28571"


@pytest.mark.parametrize(
    "rows",
    [
        [FAN, PSU, f"Vahesumma A,{BOTH}", CPU, "Vahesumma B,300,200000", f"Kokku,{ALL}"],
        [FAN, "Cooling total,25,50000", PSU, CPU, "Sub-total,420,"],
        [FAN, PSU, CPU, "Kokku,445,"],
        [FAN, PSU, CPU, "Kokku,,28571.43"],
        [FAN, PSU, CPU, "Kokku,445,29000"],
        [FAN, PSU, CPU, "Kokku,445,350000"],
        [FAN, PSU, CPU, "Subtotal,445,", "TOTAL:,484.15,"],
        ["Cooling:,,", FAN, "", "Power:,,", PSU, CPU, "", "Checked in May,,", "Prices are from last year."],
        [FAN, PSU, "Total cooling,145,33333", CPU],
    ],
)
def test_totals_and_notes_are_left_out_in_silence(read, rows):
    problem, notices = read("\n".join([HEAD, *rows]))
    assert sorted(problem.names) == ["cpu", "fan", "psu"]
    assert not notices


@pytest.mark.parametrize(
    "row", ["Shipping,8,", "Tax (7%),31.15,", "probe (DNP),200,10000", "link - do not fit,n/a,#N/A"]
)
def test_charges_and_unfitted_parts_are_left_out_by_name(read, row):
    problem, notices = read("\n".join([HEAD, FAN, row, PSU, f"Total,{BOTH}"]))
    assert problem.names == ("fan", "psu")
    assert f"left out row 3 ('{row.split(',')[0]}')" in notices


@pytest.mark.parametrize(
    "text",
    [
        "Name,Price,MTBF,DNP\nfan,25,5e4,\npsu,120,1e5,no\nTray,9,1e4,x",
        "Name,Price,MTBF,Fitted\nfan,25,5e4,yes\npsu,120,1e5,Y\nTray,9,1e4,No",
        "Name,Price,MTBF,Note,Manufacturer\nfan,25,5e4,DNP3 port,DNP\npsu,120,1e5,,\nTray,9,1e4,dnp,",
        "Name,Price,MTBF,Qty\nfan,25,5e4,1\npsu,120,1e5,1\nTray,9,1e4,DNP",
        "Name,Price,MTBF,Note\nfan,25,5e4,\npsu,120,1e5,\nTray,9,1e4,（ＤＮＰ）",
        "Name,Price,MTBF,Qty\nfan,25,5e4,1\npsu,120,1e5,1\nTray,ask,,0",
    ],
)
def test_other_columns_give_such_a_row_away(read, text):
    problem, notices = read(text)
    assert problem.names == ("fan", "psu") and "('Tray')" in notices


@pytest.mark.parametrize(
    ("rows", "changes"),
    [
        ([FAN, PSU, "disk,145,80000", CPU], {}),
        ([FAN, "fan B,25,50000", PSU], {}),
        ([FAN, "Total organic carbon sensor,900,40000", "sump pump,80,9000"], {}),
        (["a,100,10000", "b,200,20000", "c,300,30000"], {}),
        ([FAN, PSU, f"tray,{BOTH}"], {"structure": "parallel(tray, series(fan, psu))"}),
        (["#1 pump,25,50000", "DNP3 gateway,9,9000", "1.1,4,9000"], {}),
    ],
)
def test_parts_that_only_look_like_such_rows_stay(read, rows, changes):
    assert read("\n".join([HEAD, *rows]), **changes)[0].names == tuple(row.split(",")[0] for row in rows)


@pytest.mark.parametrize(
    ("rows", "number"),
    [
        ([HEAD, FAN, PSU, CPU, f"Rack,{ALL}"], 5),
        ([HEAD, f"Rack,{ALL}", FAN, PSU, CPU], 2),
        ([HEAD, FAN, PSU, f"Tray,{BOTH}", CPU], 4),
        ([HEAD, CPU, "Tray,145,33000", FAN, PSU], 3),
        ([HEAD, FAN, PSU, CPU, "Rack,445,350000"], 5),
        ([HEAD, FAN, PSU, CPU, f",{ALL}"], 5),
        ([HEAD, FAN, PSU, "Whole system,160,33333"], 4),
        ([HEAD, FAN, "Total cooling,25,50000", PSU], 3),
        ([HEAD, FAN, "Soma,75,90000", PSU], 3),
        ([HEAD, FAN, PSU, "probe (DNP),55,50000", "Rack,200,20000"], 5),
        ([HEAD, FAN, PSU, "probe (DNP),55,50000", f"Rack,{BOTH}"], 5),
        (["Name,Qty,Price,FIT", "fan,4,25,200", "psu,2,120,100", "Tray,1,340,1000"], 4),
        (["Name,Qty,Price,FIT", "Tray,6,145,303", "fan,4,25,203", "psu,2,120,100"], 2),
        (["Name,Price,Reliability", "fan,25,0.98", "psu,120,0.99", "Tray,145,0.9702"], 4),
    ],
)
def test_a_row_that_may_be_a_total_is_refused(refusal, rows, number):
    assert re.search(rf"row {number} \(.*delete it if it is a total", refusal("\n".join(rows)))


@pytest.mark.parametrize("row", ["Rack,445,", "Rack,,28571.43"])
def test_one_figure_that_adds_up_does_not_lose_an_incomplete_part(read, row):
    with pytest.raises(rr.InputError, match="(?s)row 5.*delete the row if it is a total"):
        read("\n".join([HEAD, FAN, PSU, CPU, row]))


@pytest.mark.parametrize("cap", [4, 8])
def test_a_row_called_total_goes_though_its_n_max_is_filled_in(read, cap):
    assert read(f"{HEAD},n_max\n{FAN},4\n{PSU},4\nTotal,145,150000,{cap}")[0].names == ("fan", "psu")


def test_chance_makes_no_totals_in_a_long_list(read):
    draw = random.Random(0).randint
    rows = [f"p{i},{draw(1, 100)},{draw(10, 200) * 1000}" for i in range(1000)]
    problem, notices = read("\n".join([HEAD, *rows]))
    assert len(problem.names) == 1000 and not notices


@pytest.mark.parametrize(
    "row",
    [
        "#REF!,#REF!,#REF!",
        "#NV,,",
        "#N/A,5,9000",
        "cpu,#DIV/0!,9000",
        "cpu,5,####",
        "cpu,,",
        "cpu,7,",
        "#2 pump,tbd,tbd",
    ],
)
def test_a_part_without_its_figures_is_refused(read, row):
    with pytest.raises(rr.InputError, match="row 3"):
        read("\n".join([HEAD, FAN, row, PSU]))


def test_two_lines_with_one_description_are_both_needed(read):
    problem, notices = read("Description,MPN,Price,MTBF,Qty\nfan,A,25,5e4,12\nfan,B,30,6e4,1\n,C,7,1e4,1")
    assert problem.names == ("fan row 2", "fan row 3", "C")
    assert [subsystem.required for subsystem in problem.subsystems] == [12, 1, 1]
    assert not notices


CATALOGUE = """name,part,part_number,price,mtbf,mttr,n_min,mix,strategy,switch,dormant,common_cause,power
pump,1,007,0,9000,8,0,yes,,,,,2.5
pump,2,P-2,1400,18000,4,,,,,,,3
UPS,A,U-1,3800,150000,2,,no,standby,99%,10%,5%,1
UPS,B,U-2,3100,90000,2,,,,,,,1.5"""
PUMP = {"name": "pump", "n_min": 0, "mix": True}
UPS = {
    "name": "UPS",
    "mix": False,
    "strategy": "standby",
    "switch": 0.99,
    "dormant": 0.1,
    "common_cause": 0.05,
}
PARTS = [
    whole | dict(zip(("part", "part_number", "price", "mtbf", "mttr", "power"), part, strict=True))
    for whole, part in [
        (PUMP, ("1", "007", 0, 9000, 8, 2.5)),
        (PUMP, ("2", "P-2", 1400, 18000, 4, 3)),
        (UPS, ("A", "U-1", 3800, 150000, 2, 1)),
        (UPS, ("B", "U-2", 3100, 90000, 2, 1.5)),
    ]
]


def test_a_catalogue_in_every_form(read, workbook):
    frame = pd.read_csv(io.StringIO(CATALOGUE))
    cells = [list(frame), *frame.astype(object).where(frame.notna(), None).to_numpy().tolist()]
    cells[1][1:3], cells[1][7], cells[3][9] = [1, 7], True, 0.99

    def merge(sheet):
        sheet["C2"].number_format, sheet["J4"].number_format = "000", "0%"
        for span in ("A2:A3", "A4:A5", "I4:I5"):
            sheet.merge_cells(span)

    forms = [
        CATALOGUE,
        CATALOGUE.replace("yes", "TRUE").replace(",no,standby", ",FALSE,Standby"),
        CATALOGUE.replace(",", ";").replace(".", ",").replace("yes", "WAHR"),
        CATALOGUE.replace("pump,2", '"""",2').replace("standby", "ｓｔａｎｄｂｙ"),
        CATALOGUE.replace("pump,1", "pump\n,1").replace("pump,2", ",2"),
        CATALOGUE.replace("name,", "Subsystem,")
        .replace("%", "")
        .replace("switch,dormant,common_cause", "Switch %,Dormant (%),CCF [%]"),
        workbook(cells, merge),
        frame,
        frame.set_index("name"),
        frame.set_index(["name", "part"]),
    ]
    for form in forms:
        assert read(form, limits={"power": 20})[0] == rr.Problem.from_dict(
            {"name": "parts", "subsystems": PARTS, "limits": {"power": 20}}
        ), form


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("pump,2,", "pump,1,", "row 3, column 'part'.*repeated"),
        ("pump,2,", "pump,,", "row 3, column 'name'.*repeated"),
        ("4,,,", "4,1,,", "row 3, column 'n_min'.*disagrees"),
        (",no,", ",perhaps,", "row 4, column 'mix'"),
        ("99%", "120%", "row 4, column 'switch'"),
        ("UPS,B", "UPS,#N/A", "row 5, column 'part'"),
    ],
)
def test_a_bad_catalogue_is_refused_with_the_row_named(read, old, new, message):
    with pytest.raises(rr.InputError, match=message):
        read(CATALOGUE.replace(old, new))


@pytest.mark.parametrize("name", ["Pump", "pump.", "ｐｕｍｐ"])
def test_a_slip_that_would_split_a_catalogue_is_refused(refusal, name):
    assert "spell them alike" in refusal(CATALOGUE.replace("pump,2", f"{name},2"))


def test_a_structure_settles_what_a_blank_name_is(read, refusal):
    text = CATALOGUE.replace("pump,2", ",2").replace("UPS,B", ",B")
    assert "rows 3, 5, column 'name': it is blank" in refusal(text)
    assert read(text, structure="series(pump, UPS)") == read(CATALOGUE, structure="series(pump, UPS)")


def test_a_second_table_is_refused_above_or_below(refusal):
    assert "rows 1, 4: each starts a table" in refusal(f"{HEAD}\n{FAN}\n\n{HEAD},weight\n{PSU},2")
    assert "rows 1, 4: each starts a table" in refusal(f"{HEAD},weight\n{PSU},2\n\n{HEAD}\n{FAN}")


def test_a_frame_that_may_have_lost_a_row_to_an_error_value_is_refused(read, refusal):
    frame = pd.read_csv(io.StringIO(f"{HEAD}\n1.1,25,50000\n#N/A,#N/A,#N/A\n2,120,100000"))
    assert 'frame.dropna(how="all")' in refusal(frame)
    assert read(frame.dropna(how="all"))[0].names == ("1.1", "2")
