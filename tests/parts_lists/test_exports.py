"""Bills of materials as design tools export them, and the keys `owned` and `error_factor`."""

import re
from pathlib import Path

import pytest

import rrap_core as rr

INPUTS = Path(__file__).parent / "inputs"
TEN_YEARS = {"mission_time": "10y"}


@pytest.mark.parametrize(
    ("file", "changes", "target", "cost", "units"),
    [
        ("grouped_designators.csv", TEN_YEARS, 0.95, 8.34, (7, 6, 2)),
        ("blank_description.csv", TEN_YEARS, 0.95, 35.80, (2, 1, 3, 2)),
        ("kibom_default.csv", TEN_YEARS, 0.95, 2.96, (5, 2, 1, 2)),
        ("altium_default.csv", TEN_YEARS, 0.95, 9.55, (3, 5, 2)),
        ("wrapped_headings.xlsx", {"mission_time": 1000}, 0.99, 195, (3, 1)),
        ("quantity_ten.csv", TEN_YEARS, 0.99, 12, (12,)),
        ("owned_pump.csv", {"mission_time": "1y", "mix": True}, 0.99, 54_000, (4,)),
        ("doubtful_rate.csv", {"mission_time": 1000}, 0.99, 50, (2,)),
    ],
)
def test_the_cheapest_design(read, file, changes, target, cost, units):
    problem, notices = read((INPUTS / file).read_bytes(), **changes)
    design = rr.cheapest_design(problem, reliability=target)
    assert design.cost == pytest.approx(cost) and tuple(design.n) == units
    assert not notices


def test_what_the_cost_does_not_show(read):
    def subsystems(file):
        return read((INPUTS / file).read_bytes())[0].subsystems

    assert [s.part_number for s in subsystems("altium_default.csv")] == ["RA-47", "TB-22", "LD-9Q"]
    assert subsystems("wrapped_headings.xlsx")[0].name == "fan"
    assert subsystems("doubtful_rate.csv")[0].error_factor == 3
    assert [part.owned for part in subsystems("owned_pump.csv")[0].parts] == [1, 0]


def test_a_row_for_each_failure_mode_is_refused():
    with pytest.raises(rr.InputError, match="rows 4, 5.*failure modes of one part"):
        rr.load_problem(INPUTS / "fmeda_modes.csv")


EXPORTS = {
    "KiCad 8": """"Reference","Value","Datasheet","Footprint","Qty","DNP","Price","FIT"
"C1,C2","100n","~","C_0603","2","","0.02","4"
"C3","100n","~","C_0805","1","","0.03","4"
"R4","10k","~","R_0603","1","DNP","0.01","2"
"U1","MCU","~","LQFP","1","","3.2","40"
""",
    "KiCad's board editor": """"Id";"Designator";"Footprint";"Quantity";"Designation";"Price";"FIT";
1;"C1,C2";"C_0603";2;"100n";0.02;4;;
2;"C3";"C_0805";1;"100n";0.03;4;;
3;"U1";"LQFP";1;"MCU";3.2;40;;
""",
    "KiCad, grouped": """"Source:","lamp.kicad_sch"
"Component Count:","4"
"Ref","Qnty","Value","Cmp name","Description","Price","FIT"
"C1, C2, ","2","100n","C","Capacitor","0.02","4"
"C3, ","1","1u","C","Capacitor","0.03","4"
"U1, ","1","MCU","MCU","","3.2","40"
""",
    "KiCad, alone and then collated": """Individual Components:
Item,Qty,Reference(s),Value,Price,FIT
,,C1,100n,0.02,4
,,C2,100n,0.02,4
,,C3,1u,0.03,4
,,U1,MCU,3.2,40

Collated Components:
Item,Qty,Reference(s),Value,Price,FIT
1,2,"C1, C2",100n,0.02,4
2,1,C3,1u,0.03,4
3,1,U1,MCU,3.2,40
""",
    "JLCPCB": """Comment,Designator,Footprint,JLCPCB Part #（optional）,Price($),FIT
100n,C1，C2,0603,C1001,0.02,4
100n,C3,0805,C1002,0.03,4
MCU,U1,LQFP,C1003,3.2,40
""",
    "EasyEDA": """ID\tName\tDesignator\tQuantity\tManufacturer Part\tPrice\tFIT
1\t100nF\tC1,C2\t2\tCC06\t0.02\t4
2\t100nF\tC3\t1\tCC08\t0.03\t4
3\tMCU\tU1\t1\tM-1\t3.2\t40
""".encode("utf-16"),
    "KiBoM": """Row,Description,Part,References,Quantity Per PCB,Build Quantity,Unit Price,FIT
1,Capacitor,C,C1 C2,2,20,0.02,4
2,Capacitor,C_Small,C3,1 (DNC),10,0.03,4
3,Resistor,R,R5,1 (DNF),0,0.01,2
4,,MCU,U1,1,10,3.2,40

Statistics:
Component Count:,5 (5 SMD/ 0 THT)
""",
    "KiBoM, with a column put first": """Price,Component,Description,Part,References,FIT
0.02,1,Condensateur céramique,C,C1 C2,4
0.03,2,Condensateur ce\u0301ramique,C,C3,4
3.2,3,Processeur,MCU,U1,40
,Component Count:,4,,,
""",
    "KiCad 9": """"Reference","Qty","Value","DNP","Exclude from BOM","Exclude from Board","Price","FIT"
"C1,C2","2","100n","","","","0.02","4"
"C3","1","100n","","","","0.03","4"
"U1","1","MCU","","","Excluded from board","3.2","40"
""",
    "Eagle": """"Qty";"Value";"Device";"Package";"Parts";"Description";"POPULARITY";"PRICE";"FIT";
"2";"100n";"C-EUC0603";"C0603";"C1, C2";"CAPACITOR, European symbol";"73";"0.02";"4";
"1";"100n";"C-EUC0805";"C0805";"C3";"CAPACITOR, European symbol";"88";"0.03";"4";
"1";"";"MCU";"LQFP";"U$1";"";"";"3.2";"40";
""",
    "Altium": """Line #,Name,Description,Designator,Quantity,Fitted,Supplier Unit Price 1,Subtotal,FIT
1,100n,Capacitor,"C1_CH1, C1_CH2",2,Fitted,0.02,0.04,4
2,100n,Capacitor,C3,1,Fitted,0.03,0.03,4
3,10k,Resistor,R1,1,Not Fitted,0.01,0.01,2
4,MCU,Processor,U1,1,Fitted,3.2,3.2,40
""",
}


@pytest.mark.parametrize("tool", EXPORTS)
def test_one_board_as_each_tool_exports_it(read, tool):
    problem, notices = read(EXPORTS[tool])
    parts = [(subsystem.required, subsystem.price, subsystem.fit) for subsystem in problem.subsystems]
    assert parts == [(2, 0.02, 4), (1, 0.03, 4), (1, 3.2, 40)]
    is_all_fitted = tool not in ("KiCad 8", "KiBoM", "Altium")
    assert (
        not notices
        if is_all_fitted
        else re.fullmatch(r".*: left out row 4 \(.*\): .* not to fit it", notices)
    )


@pytest.mark.parametrize(
    ("cell", "count"),
    [("C1 C2", 2), ("C1-C4", 4), ("C10-12", 3), ("C1..C3; C7", 4), ("C6,7,9-11", 5), ("P-101A/P-101B", 2)],
)
def test_designators_give_the_quantity(read, cell, count):
    assert read(f'Designator,Price,FIT\n"{cell}",1,5')[0].subsystems[0].required == count


def test_failure_modes_are_known_by_their_cells_too(read):
    with pytest.raises(rr.InputError, match="row 3.*failure modes"):
        read("Component,Mode,Share,FIT,Price\nShunt,Open,70%,300,0.4\nShunt,Short,30%,300,0.4")


def test_eagles_list_of_single_parts(read):
    problem, notices = read(
        '"Part";"Value";"Device";"Package";"Description";"MF";"PRICE";"FIT";\n'
        '"C1";"100n";"C-EUC0603";"C0603";"CAPACITOR";"";"0.02";"4";\n'
        '"C2";"100n";"C-EUC0603";"C0603";"CAPACITOR";"";"0.02";"4";\n'
        '"LED_RED";"";"LED3MM";"LED3MM";"LED";"";"0.1";"9";\n'
        '"LED_GREEN";"";"LED3MM";"LED3MM";"LED";"";"0.1";"9";\n'
        '"U$1";"MCU";"MCU";"LQFP";"";"Maker";"3.2";"40";\n'
    )
    assert [subsystem.price for subsystem in problem.subsystems] == [0.02, 0.02, 0.1, 0.1, 3.2]
    assert not notices


def test_an_owned_part_needs_no_price(read):
    (pump,) = read("Name,MTBF,Owned,Error Factor\npump,9000,2,3")[0].subsystems
    assert (pump.price, pump.available, pump.error_factor) == (0, 2, 3)


@pytest.mark.parametrize(("key", "cell"), [("owned", -1), ("owned", 1.5), ("error_factor", 0.5)])
def test_a_bad_figure_for_either_key_is_refused(read, key, cell):
    with pytest.raises(rr.InputError, match=f"row 2, column '{key}'"):
        read(f"name,price,mtbf,{key}\npump,100,9000,{cell}")


@pytest.mark.parametrize(
    ("headings", "cells", "currency"),
    [
        *(("price", "10", ""), ("price", "$10", "$"), ("price", "10 €", "€"), ("price", "Rs. 10", "Rs.")),
        *(("Price (EUR)", "10", "EUR"), ("price_usd", "10", "USD"), ("Price (net)", "10", "")),
        *(("Price (GBP/unit)", "10", "GBP"), ("Price (€ excl. VAT)", "10", "€"), ("Price (k€)", "10", "")),
        *(("price,Currency", "10,CHF", "CHF"), ("price,Currency", "$10,CAD", "CAD")),
    ],
)
def test_the_currency_reaches_the_problem(read, headings, cells, currency):
    problem, _ = read(f"name,mtbf,{headings}\npump,9000,{cells}")
    assert problem.currency == problem.vary(max_cost=99).currency == currency


def test_the_currency_of_a_cells_format(read, workbook):
    def in_euros(sheet):
        sheet["B2"].number_format = "#,##0.00\\ [$€-407]"

    assert read(workbook([["name", "price", "mtbf"], ["pump", 10, 9000]], in_euros))[0].currency == "€"
