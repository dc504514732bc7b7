"""Headings, units, and the columns that are not read."""

import math
import re

import pytest

import rrap_core as rr


def one_row(**cells):
    cells = {"name": "pump", "price": 100, "mtbf": 50000} | cells
    return "\n".join(";".join(map(str, line)) for line in (cells, cells.values()))


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("Description;Unit Price;MTTF;Qty;Mass;MPN;CCF", "pump;100;5e4;2;3;P-1;5%"),
        ("Component;Unit Cost (USD);MTBF, hrs;Quantity;Mass [kg];Part #;CCF (%)", "pump;100;5e4;2;3;P-1;5"),
        ("Item;Desc.;Price each;mtbf_h;QTY.;weight_kg;P/N;Beta factor", "1;pump;100;5e4;2 pcs;3;P-1;0,05"),
        (
            "Part;Cost/unit;MTBF (h) @ 40 °C;Qty per unit;Unit weight;Part No.;ccf_beta",
            "pump;100;5e4;2;3 kg;P-1;.05",
        ),
        (
            "Cost;Description;name;price;MTTF;mtbf;Qty;required;weight;part_number;common_cause",
            "7;a;pump;100;9;5e4;5;2;3;P-1;0.05",
        ),
    ],
)
def test_usual_headings(read, header, row):
    keys = {"name": "pump", "price": 100, "mtbf": 5e4, "required": 2, "weight": 3, "part_number": "P-1"}
    problem, notices = read(f"{header}\n{row}")
    assert problem == rr.Problem("parts", [keys | {"common_cause": 0.05}])
    assert notices.count(": read ") == (not header.startswith("Cost"))


@pytest.mark.parametrize(
    ("heading", "cell"),
    [
        *(("FIT", 20000), ("FITs", 20000), ("Failure Rate (FIT)", 20000), ("Reliability [FIT]", 20000)),
        *(("λ (1/h)", "2e-5"), ("Failure rate per hour", "2×10⁻⁵"), ("lambda [h⁻¹]", "2·10^-5")),
        *(("FPMH", 20), ("Failures per million hours", 20), ("Failure rate (per 10⁶ h)", 20)),
        *(("Failure rate (10^-6/h)", 20), ("Failure rate (f/Mh)", 20), ("failure_rate_per_1e6_hours", 20)),
        *(("Failure rate (per 1,000,000 hours)", 20), ("Failure rate (failures/10^9 hrs)", 20000)),
        *(("Failure rate (%/1000 h)", 2), ("Failure rate (per year)", 0.1752), ("Failure rate", "20 FPMH")),
        *(("MTBF (years)", 50000 / 8760), ("MTBF in days", 50000 / 24), ("mtbf_yr", 50000 / 8760)),
        *(("MTBF (khrs)", 50), ("MTBF (million hours)", 0.05), ("MTBF (months)", 50000 / 730)),
        *(("MTBF (x1000 h)", 50), ("MTBF (s)", 18e7), ("MTBF", "50 kh"), ("Reliability (MTBF, h)", 5e4)),
    ],
)
@pytest.mark.parametrize(("mission", "hours"), [({}, 1000), ({"mission_time": "2y"}, 17520)])
def test_every_unit_gives_the_same_chance(read, heading, cell, mission, hours):
    problem, notices = read(f"name;price;{heading}\npump;100;{cell}", **mission)
    assert problem.evaluate([1]).reliability == pytest.approx(math.exp(-hours / 50000), rel=1e-12)
    assert (heading in notices) == (heading != "FIT") and "\n" not in notices


@pytest.mark.parametrize("unit", ["years", "months", "kh", "seconds", "cycles"])
def test_a_bare_mission_time_is_in_the_unit_of_the_mtbfs(read, unit):
    problem, _ = read(f"name,price,MTBF ({unit})\npump,100,50", mission_time=5)
    assert (problem.subsystems[0].mtbf, problem.mission_time) == (50, 5)


def test_other_times_are_converted_to_the_unit_of_the_mtbfs(read):
    text = "name,price,MTBF (years),MTTR (h),FIT\na,1,2,876,\nb,1,4380 h,3 d,\nc,1,,30 min,1000"
    problem, notices = read(text, measure="availability")
    a, b, c = problem.subsystems
    assert (problem.time_unit, a.mttr, b.mtbf, b.mttr, c.mttr) == ("y", 0.1, 0.5, 3 / 365, 0.5 / 8760)
    assert "'MTTR (h)' as mttr converted to years" in notices


def test_units_in_a_second_row_of_the_header(read):
    problem, _ = read("Name,Price,MTBF\n,[EUR],[years]\npump,100,5")
    assert (problem.time_unit, problem.names) == ("y", ("pump",))


def test_the_user_names_the_columns(read):
    text = "Stückliste;;\nBenennung;Preis (EUR);Lebensdauer (Jahre);Menge;name;Watt\nPumpe;1.200,50;5;2;x;7"
    columns = {"name": "benennung", "price": "Preis", "mtbf": "Lebensdauer (Jahre)", "required": "Menge"}
    problem, _ = read(text, columns=columns | {"power": "Watt"}, limits={"power": 30})
    (pump,) = problem.subsystems
    assert (pump.name, pump.price, pump.required, pump.resources) == ("Pumpe", 1200.5, 2, {"power": 7})
    assert problem.time_unit == "y"
    assert read(one_row(Qty=3), columns={"required": ""})[0].subsystems[0].required == 1


@pytest.mark.parametrize(
    ("text", "columns", "message"),
    [
        (one_row(), {"price": "Prize"}, "unknown column for price 'Prize'; did you mean 'price'"),
        (one_row(), {"prize": "price"}, "unknown key in columns 'prize'"),
        (one_row(), ["name"], "columns must give a heading for each key"),
        ("Benennung,price,mtbf\na,1,2", None, "--column name=HEADING"),
        ("name,price,Failure rate\na,1,2", None, "row 2, column 'Failure rate': the unit .* is not known"),
        ("name,price,alpha,beta\na,1,9000,2", None, "weibull_scale"),
        ("name,Total cost,mtbf\na,1,2", None, "which column gives price"),
        (one_row(Qty=0.5), None, "row 2, column 'Qty'.*whole number"),
        (one_row(strategy="stanby"), None, "row 2, column 'strategy'.*did you mean 'standby'"),
        (one_row(strategy="standby", switch=99), None, "row 2, column 'switch'"),
        (one_row(CCF=0.1) + "\nvalve;1;9000;high", None, "row 3, column 'CCF'"),
        (one_row(weight="2 kg") + "\nvalve;1;9000;300 g", None, "row 3, column 'weight'.*one unit"),
        (one_row(Currency="USD") + "\nvalve;1;9000;EUR", None, "row 3, column 'price'.*one currency"),
        ("name,Price (USD),mtbf\na,€5,9000", None, "one currency"),
    ],
    ids=range(14),
)
def test_mistakes(read, text, columns, message):
    with pytest.raises(rr.InputError, match=message):
        read(text, columns=columns)


@pytest.mark.parametrize(
    "slip", ["wieght", "weigth", "wight", "volum", "vloume", "requierd", "n_mx", "olume"]
)
def test_a_slip_is_refused(read, slip):
    with pytest.raises(rr.InputError, match=f"unknown column '{slip}'; did you mean"):
        read(one_row(**{slip: 2}))


@pytest.mark.parametrize(
    "heading",
    [
        "Value",
        "Height",
        "tmax",
        "T_max",
        "Vmin",
        "Width",
        "Freight",
        "ID",
        "Unit",
        "Lot",
        "Port",
        "Date",
        "Data",
        "Fix",
        "Min",
        "Repairability",
    ],
)
def test_another_word_is_no_slip(read, heading):
    problem, notices = read(one_row(**{heading: 2}))
    assert problem == read(one_row())[0] and f"ignored column '{heading}'" in notices


@pytest.mark.parametrize(
    ("heading", "cell", "advice"),
    [
        ("MTTR", 8, "--measure availability"),
        ("Voting", "2oo3", "required"),
        ("Config", "1oo2", "required"),
        ("Proof test interval (h)", 8760, "outside the model"),
        ("PFDavg", 0.001, "outside the model"),
        ("SIL", 2, "outside the model"),
        ("Weibull", 1.5, "weibull_scale"),
        ("Standby?", "yes", "strategy"),
        ("Mode", "cold standby", "strategy"),
        ("stratgy", "x", "did you mean 'strategy'"),
        ("Menge", 4, "--column required=Menge"),
        ("Unit Price", 4, '--column "price=Unit Price"'),
        ("MTBF unit", "years", "not applied"),
        ("Failure rate", 20, "--column mtbf="),
    ],
)
def test_a_column_that_may_change_the_answer_has_its_own_notice(read, heading, cell, advice):
    problem, notices = read(one_row(**{heading: cell, "Manufacturer": "Maker"}))
    (own,) = [line for line in notices.splitlines() if heading in line]
    assert advice in own and "Manufacturer" not in own
    assert problem.evaluate([2]).unreliability == read(one_row())[0].evaluate([2]).unreliability


@pytest.mark.parametrize(
    ("heading", "cells"),
    [
        ("switch", ("rack A", "rack B")),
        ("switch", (1, 2)),
        ("fit", ("H7", "press")),
        ("fit", (0, 0)),
        ("mix", ("50:50", "no")),
        ("mix", ("yes", "no")),
        ("strategy", ("buy", "make")),
        ("strategy", ("active", "obsolete")),
        ("dormant", ("no", "yes")),
        ("common_cause", ("flood", "fire")),
        ("mttr", ("next day", 4)),
        ("erlang_stages", ("?", "?")),
        ("weibull_shape", (1.2, 2)),
        ("Qty", ("lots", "few")),
        ("Mass", ("heavy", 3)),
        ("Mass", ("1 kg", "300 g")),
        ("Notes", ("do not fit near heat", "DNP3")),
        ("MTTF", ("long", 3)),
    ],
)
def test_a_namesake_of_a_key_is_ignored_with_a_notice(read, heading, cells):
    plain = "name;price;mtbf\npump;100;50000\nvalve;30;9000"
    problem, notices = read("\n".join(map("{};{}".format, plain.splitlines(), [heading, *cells])))
    assert problem == read(plain)[0] and re.search(f"ignored (column )?'{heading}'", notices)


def test_tables_with_a_part_column_or_two_lives_keep_their_meaning(read):
    quotes = "name,price,mtbf,price_2,mtbf_2{}\npump,100,5000,300,9000{}"
    problem, plain = read(quotes.format(",part", ",P-1"))[0], read(quotes.format("", ""))[0]
    assert problem.evaluate([2], [0.85]).cost == plain.evaluate([2], [0.85]).cost
    problem, notices = read(one_row(FIT=5))
    assert problem.evaluate([1]).reliability == math.exp(-0.02) and "mtbf = 50000 is used" in notices
    problem, notices = read("name,price,reliability,FIT,MTTF\npump,100,0.9,5,7")
    assert problem.evaluate([1]).reliability == 0.9 and "'FIT'" in notices and "'MTTF'" in notices
    problem, _ = read("name,alpha,beta,cost\npump,1e-5,1.5,30")
    assert problem.subsystems[0].price is None


@pytest.mark.parametrize("headings", ["weibull_scale,weibull_shape", "Eta (h),Beta", "Weibull scale,Shape"])
def test_weibull_lives(read, headings):
    problem, _ = read(f"name,price,{headings}\nbearing,10,4000,2")
    assert problem.evaluate([1]).reliability == pytest.approx(math.exp(-1 / 16))


def test_an_ignored_column_can_be_limited_later(read):
    text = 'name,price,mtbf,Power (W),Rack Units,Lot\na,1,9000,"1,200.5",2,7\nb,2,8000,3,1,x'
    problem, _ = read(text)
    limited = problem.vary(limits={"power": 5000, "rack_units": 9})
    assert limited.evaluate([2, 1]).use == {
        "cost": 4,
        "volume": 0,
        "weight": 0,
        "power": 2404,
        "rack_units": 5,
    }
    assert limited == read(text, limits={"power": 5000, "rack_units": 9})[0]
    with pytest.raises(rr.InputError, match="lot"):
        problem.vary(limits={"lot": 9})
    with pytest.raises(rr.InputError, match="row 3, column 'Lot'"):
        read(text, limits={"lot": 9})
