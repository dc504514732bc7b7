"""Headings, units, and the columns that are not read."""

import math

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
            "200;a;pump;100;5e4;5e4;5;2;3;P-1;0.05",
        ),
    ],
)
def test_usual_headings(read, header, row):
    keys = {"name": "pump", "price": 100, "mtbf": 5e4, "required": 2, "weight": 3, "part_number": "P-1"}
    problem, notices = read(f"{header}\n{row}")
    assert problem == rr.Problem("parts", [keys | {"common_cause": 0.05}])
    assert not notices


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
        *(("MTBF (25 °C)", 5e4), ("MTBF (MIL-HDBK-217F)", 5e4), ("MTBF", "50000:00:00")),
    ],
)
def test_every_unit_gives_the_same_chance(read, heading, cell):
    problem, notices = read(f"name;price;{heading}\npump;100;{cell}", mission_time="2y")
    assert problem.evaluate([1]).reliability == pytest.approx(math.exp(-17520 / 50000), rel=1e-12)
    assert not notices


@pytest.mark.parametrize("unit", ["years", "months", "kh"])
def test_a_bare_mission_time_is_in_the_unit_of_the_mtbfs(read, unit):
    problem, _ = read(f"name,price,MTBF ({unit})\npump,100,50", mission_time=5)
    assert (problem.subsystems[0].mtbf, problem.mission_time) == (50, 5)


def test_other_times_are_converted_to_the_unit_of_the_mtbfs(read):
    text = "name,price,MTBF (years),MTTR (h),FIT\na,1,2,876,\nb,1,4380 h,3 d,\nc,1,,30 min,1000"
    problem, notices = read(text, measure="availability")
    a, b, c = problem.subsystems
    assert (problem.time_unit, a.mttr, b.mtbf, b.mttr, c.mttr) == ("y", 0.1, 0.5, 3 / 365, 0.5 / 8760)
    assert not notices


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
        ("name,Price (per 100),mtbf\na,5,9000", None, "for several units"),
        ("name,Qty,Price,FIT (total)\na,4,5,90", None, "for several units"),
        ("name,price,reliability (per demand)\na,5,0.9", None, "no period"),
        ("name,price,MTBF (km)\na,5,9000", None, "no unit of time"),
    ],
)
def test_mistakes(read, text, columns, message):
    with pytest.raises(rr.InputError, match=message):
        read(text, columns=columns)


@pytest.mark.parametrize(
    "slip", ["wieght", "weigth", "wight", "volum", "vloume", "requierd", "n_mx", "olume"]
)
def test_a_slip_is_refused(read, slip):
    with pytest.raises(rr.InputError, match=f"column '{slip}'.*did you mean"):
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
    assert read(one_row(**{heading: 2})) == read(one_row())


PLAIN = "name;price;mtbf\npump;100;50000\nvalve;30;9000"


def with_column(heading, *cells):
    return "\n".join(map("{};{}".format, PLAIN.splitlines(), [heading, *cells]))


@pytest.mark.parametrize(
    ("heading", "first", "second", "advice"),
    [
        ("Voting", "2oo3", "", "required"),
        ("Config", "1oo2", "1oo1", "required"),
        ("Architecture", "2/3", "single", "required"),
        ("Notes", "voted 2 out of 3 in the PLC", "", "required"),
        ("Logic", "2-out-of-3", "", "required"),
        ("Notes", "4 needed", "", "required"),
        ("Must run", 2, 1, "required"),
        ("Number", 4, 2, "required"),
        ("Alternative", "", "pump", "share a name"),
        ("Notes", "one is a cold standby", "", "strategy"),
        ("Notes", "price per pair", "", "for one unit"),
        ("Comment", "not fitted on rev B", "", "delete any"),
        ("Unit", "cycles", "h", "as a time"),
        ("Period", "2 years", "1 year", "set by a flag"),
        ("Scheme", "N+1", "N", "required"),
        ("Arrangement", "3 x 50%", "", "required"),
        ("Redundant?", "yes", "yes", "required"),
        ("Connection", "parallel", "series", "--structure"),
        ("Backup for", "", "pump", "--structure"),
        ("Proof test interval (h)", 8760, 8760, "outside the model"),
        ("PFDavg", 0.001, "", "outside the model"),
        ("SIL", 2, 2, "outside the model"),
        ("Weibull", 1.5, 2, "weibull_scale"),
        ("Service life (years)", 5, 10, "weibull_scale"),
        ("Standby?", "yes", "no", "strategy"),
        ("Mode", "cold standby", "", "strategy"),
        ("Role", "duty/standby", "duty", "strategy"),
        ("strategy", "cold", "warm", "strategy"),
        ("strategy", "active", "obsolete", "is not strategy"),
        ("stratgy", "x", "", "did you mean 'strategy'"),
        ("switch", 1, 2, "is not switch"),
        ("dormant", "no", "yes", "strategy"),
        ("common_cause", "flood", "fire", "common_cause"),
        ("Utilisation", "40%", "100%", "scale its life"),
        ("Operating hours", 2000, 8760, "scale its life"),
        ("Derating factor", 0.5, 1, "scale its life"),
        ("Price per", 100, 1, "for one unit"),
        ("Discount", "10%", "", "as it stands"),
        ("Anzahl", 4, 1, "--column required=Anzahl"),
        ("Quantité", 4, 1, "required"),
        ("数量", 4, 1, "required"),
        ("No. of units", 4, 1, "required"),
        ("Qty", "lots", "few", "is not required"),
        ("Max units", 4, 3, "n_max"),
        ("Installed", 2, 0, "owned"),
        ("Tag", "P-101A, P-101B", "V-7", "designator"),
        ("Unit Price", 4, 30, '--column "price=Unit Price"'),
        ("MTTF", "long", 3, "--column mtbf=MTTF"),
        ("Field MTBF", 20000, 9000, "life is read only"),
        ("Failure rate", 20, 5, "unit of this failure rate"),
        ("FIT", 5, 7, "different lives"),
        ("Reliability", 0.9, "", "different lives"),
        ("weibull_shape", 1.2, 2, "cannot go with"),
        ("MTBF unit", "h", "years", "not applied"),
        ("Weight unit", "kg", "g", "not applied"),
        ("Mission time", 100, 8760, "one mission"),
        ("Status", "active", "Obsolete", "delete any"),
        ("Nicht bestücken", "", "x", "marks some rows"),
        ("Variant B", "yes", "no", "marks some rows"),
        ("Use", "", "no", "marks some rows"),
        ("Include", 1, 0, "marks some rows"),
    ],
)
def test_a_column_that_may_change_the_answer_is_refused_until_dismissed(
    read, refusal, heading, first, second, advice
):
    text = with_column(heading, first, second)
    message = refusal(text)
    assert advice in message
    assert heading in message and "--ignore" in message
    assert read(text, ignore=[heading]) == read(PLAIN)


@pytest.mark.parametrize(
    ("heading", "first", "second"),
    [
        ("Vendor", "Acme", "Bolt"),
        ("Notes", "do not fit near heat", "DNP3"),
        ("Description", "Redundant power input, 24 V", "Valve"),
        ("No.", 1, 2),
        ("Notes", "needs 24 V", "standby current 2 mA"),
        ("In stock", 12, 0),
        ("In stock", "yes", "no"),
        ("Qty on hand", 3, ""),
        ("MOQ", 10, 1),
        ("Lead time", "2 weeks", "days"),
        ("RoHS", "yes", ""),
        ("Checked", "x", "x"),
        ("Availability", "In Stock", 1200),
        ("Lifecycle", "Active", "Active"),
        ("Series", "CR", "EV"),
        ("Architecture", "ARM", ""),
        ("Rev", "A", "A"),
        ("Sheet", "1 of 2", "2 of 2"),
        ("Power factor", 0.8, 0.9),
        ("Extended price", 100, 30),
        ("Total FIT", 20000, 111111),
        ("Unit Cost", 100, 30),
        ("Duty cycle", "100%", "100%"),
        ("Menge", 1, 1),
        ("structure", "series", "series"),
        ("MTBF unit", "h", "h"),
        ("Owner", 2, 3),
        ("switch", "rack A", "rack B"),
        ("fit", "H7", "press"),
        ("strategy", "buy", "make"),
        ("mttr", "next day", 4),
        ("Mass", "heavy", 3),
        ("Mass", "1 kg", "300 g"),
    ],
)
def test_any_other_column_is_ignored_in_silence(read, heading, first, second):
    assert read(with_column(heading, first, second)) == (read(PLAIN)[0], "")


def test_ignore_takes_headings_as_they_are_typed(read, refusal, tmp_path):
    text = "name,price,mtbf,Duty Cycle (%),Qty,DNP\npump,100,9000,10,3,x"
    (pump,) = read(text, ignore=["duty cycle", "QTY", "DNP"])[0].subsystems
    assert pump.required == 1
    assert "unknown column to ignore 'Qti'; did you mean 'Qty'" in refusal(text, ignore="Qti")
    assert "a list of headings" in refusal(text, ignore={"Qty": 1})
    (tmp_path / "plant.toml").write_text('subsystems = "parts.csv"\nignore = ["Duty Cycle"]')
    assert rr.load_problem(tmp_path / "plant.toml", ignore="DNP").subsystems[0].required == 3


def test_all_doubts_come_in_one_refusal(refusal):
    message = refusal("name,price,mtbf,Voting,Menge\npump,tbd,9000,2oo3,2\nvalve,-3,9000,,1\nfan,5,,,1")
    assert "5 things to settle" in message
    for place in ("'Voting'", "'Menge'", "row 2, column 'price'", "row 3, column 'price'", "row 4 ('fan')"):
        assert place in message


def test_two_lives_that_agree_are_one(read):
    problem, notices = read(one_row(FIT=20_010), mission_time=1000)
    assert problem.evaluate([1]).reliability == math.exp(-0.02) and not notices


@pytest.mark.parametrize(
    "text",
    [
        "name,price,MTBF,Mission\npump,100,9000,2y",
        "name,price,MTBF,Mission time (days)\npump,100,9000,730",
        "name,price,Reliability (2 years)\npump,100,0.9",
        "name,price,reliability_24_months\npump,100,0.9",
        "name,price,Reliability (% at 17520 h)\npump,100,90",
    ],
)
def test_a_table_may_state_its_mission(read, refusal, text):
    assert read(text)[0].mission_time == read(text, mission_time="2y")[0].mission_time == 17520
    assert "--mission-time 17520h" in refusal(text, mission_time="10y")


@pytest.mark.parametrize(("text", "key"), [("weight", "max_weight"), ("power", "limits")])
def test_a_blank_amount_is_refused_once_it_has_a_limit(read, refusal, text, key):
    limit = {key: 10 if key == "max_weight" else {"power": 10}}
    table = with_column(text, "", 5)
    assert f"row 2, column '{text}': it is blank" in refusal(table, **limit)
    problem, notices = read(table)
    assert not notices
    with pytest.raises(rr.InputError, match=f"'pump'.*{text}"):
        problem.vary(**limit)


@pytest.mark.parametrize("headings", ["weibull_scale,weibull_shape", "Eta (h),Beta", "Weibull scale,Shape"])
def test_weibull_lives(read, headings):
    problem, _ = read(f"name,price,{headings}\nbearing,10,4000,2", mission_time=1000)
    assert problem.evaluate([1]).reliability == pytest.approx(math.exp(-1 / 16))


def test_an_ignored_column_can_be_limited_later(read):
    text = 'name,price,mtbf,Power (W),Rack Units,Lot\na,1,9000,"1,200.5",2,7\nb,2,8000,3,1,x'
    problem, _ = read(text, mission_time=1000)
    limited = problem.vary(limits={"power": 5000, "rack_units": 9})
    assert limited.evaluate([2, 1]).use == {
        "cost": 4,
        "volume": 0,
        "weight": 0,
        "power": 2404,
        "rack_units": 5,
    }
    assert limited == read(text, mission_time=1000, limits={"power": 5000, "rack_units": 9})[0]
    with pytest.raises(rr.InputError, match="lot"):
        problem.vary(limits={"lot": 9})
    with pytest.raises(rr.InputError, match="row 3, column 'Lot'"):
        read(text, limits={"lot": 9})
