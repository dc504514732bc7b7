"""What a message advises is done here, and must work."""

import re
import shlex

import pytest

import rrap_core as rr


def figures(problem, key):
    return [getattr(problem if key == "time_unit" else subsystem, key) for subsystem in problem.subsystems]


def offered(message):
    """The keywords for each flag in a message, as a shell would pass it."""
    options = []
    advice = message.partition("\nIn Python")[0]
    for flag, text in re.findall(r"""--(column|ignore|mission-time) ("[^"]*"|'[^']*'|[^\s,;]+)""", advice):
        (value,) = shlex.split(text)
        if flag == "column":
            options.append({"columns": dict([value.split("=", 1)])})
        else:
            options.append({flag.replace("-", "_"): value})
    return options


@pytest.mark.parametrize(
    ("text", "key", "outcomes"),
    [
        ("name,price,mtbf,Units owned\na,1,9000,2", "owned", [[2], [0]]),
        ("name,price,mtbf,EF\na,1,9000,3", "error_factor", [[3], [1]]),
        ("name,price,mtbf,Menge\na,1,9000,4", "required", [[4], [1]]),
        ("name,price,mtbf,wieght\na,1,9000,4", "weight", [[4], [0]]),
        ("name,price,mtbf,stratgy\na,1,9000,standby", "strategy", [["standby"], ["active"]]),
        ("name,price,mtbf,Unit Price ($)\na,1,9000,4", "price", [[4], [1]]),
        ('name,price,mtbf,"Unit\nCost"\na,1,9000,4', "price", [[4], [1]]),
        ("name,Qty,Price,Unit Price,mtbf\na,2,8,4,9000", "price", [[4], [8]]),
        ("name,prize,mtbf\na,4,9000", "price", [[4]]),
        ("name,price,Failure rate\na,1,20", "fit", [[20]]),
        ("name,price,reliability,FIT\na,1,0.9,20", "fit", [[None], [20]]),
        ("name,alpha,beta,Cost\na,1e-5,1.5,30", "alpha", [[1e-5]]),
        ("name,alpha,beta\na,2,1.5", "alpha", [[2]]),
        ("Description,Part,Price,FIT\nFET,A,1,2\nFET,B,3,2", "price", [[None], [1, 3]]),
        ("Name,Part,Qty,Price,FIT\nFET,A,1,1,2\nFET,B,1,3,2", "price", [[None], [1, 3]]),
        ("Name,Part,Value,Price,FIT\nCap,C1,1u,1,2\nCap,C2,2u,3,2", "price", [[None], [1, 3]]),
        ("Description,Price,FIT\nFET,1,2\nFET,3,2", "price", [[1, 3]]),
        ("name,part,Reference,price,fit\npump,old,A100,1,2\npump,new,A200,3,1", "price", [[None], [1, 3]]),
        ("Designator,Qty,Price,FIT\nC1-C4,1,1,2", "required", [[1]]),
        ("name,price,fit\nRS232/RS485,1,2", "required", [[1]]),
        ("name,Tag,price,fit\npump,P1 P2,1,2", "required", [[2], [1]]),
    ],
)
def test_each_flag_that_a_refusal_offers(read, refusal, text, key, outcomes):
    assert [figures(read(text, **option)[0], key) for option in offered(refusal(text))] == outcomes


def test_the_flags_that_settle_a_mission(read, refusal):
    text = "name,price,MTBF (years),Mission (days)\na,1,20,730"
    options = offered(refusal(text, mission_time="5y"))
    assert [read(text, **{"mission_time": "5y"} | option)[0].mission_time for option in options] == [2, 5]


def test_the_flags_that_settle_a_hidden_column(read, refusal, workbook):
    def hide(sheet):
        sheet.column_dimensions["D"].hidden = True

    book = workbook([["name", "price", "mtbf", "Qty"], ["fan", 1, 9000, 4]], hide)
    assert [figures(read(book, **option)[0], "required") for option in offered(refusal(book))] == [[4], [1]]


HEAD = "name,price,mtbf"
BILL = "Description,Designator,Qty,Price,FIT"
# The table, the advice, the edit that follows it, and what some key then is.
EDITS = [
    (
        f"{HEAD},Qty\nfan (x4),1,9000,",
        "a quantity in a column headed Qty",
        ("9000,", "9000,4"),
        "required",
        [4],
    ),
    (
        f"a,1,9000\n{HEAD}\nb,2,7000",
        "move it below",
        (f"a,1,9000\n{HEAD}", f"{HEAD}\na,1,9000"),
        "price",
        [1, 2],
    ),
    (
        f"{HEAD}\na,1,50\n# MTBFs are in thousands of hours",
        "as in MTBF (thousands of hours)",
        ("mtbf", "MTBF (thousands of hours)"),
        "time_unit",
        ["kh"],
    ),
    (
        f"{HEAD},n_max\na,120,30000\nb,130,60000\nc,250,20000",
        "give it an n_max",
        ("20000", "20000,5"),
        "price",
        [120, 130, 250],
    ),
    (
        f"{HEAD}\na,25,50000\nSoma,75,9000",
        "a name that does not say total",
        ("Soma", "amplifier"),
        "price",
        [25, 75],
    ),
    (
        f"{HEAD}\nCooling\na,25,50000",
        "end a section's heading with a colon",
        ("Cooling", "Cooling:"),
        "name",
        ["a"],
    ),
    (f"{HEAD}\na,25,50000\n#b,5,9000", "delete that sign", ("#", ""), "name", ["a", "b"]),
    (
        f"{HEAD}\na,25,50000\n\nName,Cost,MTTF\nb,5,9000",
        "under one header",
        ("Name,Cost,MTTF", ""),
        "name",
        ["a", "b"],
    ),
    (
        "Description,Price,FIT\nFET,1,9\nFET,2,5",
        "the name under name, and a label under part",
        ("Description,Price,FIT\nFET,1,9\nFET,", "name,part,Price,FIT\nFET,A,1,9\nFET,B,"),
        "name",
        ["FET"],
    ),
    (
        "name,part,price,fit\npump,A,1,9\n,B,9,5",
        "repeat the name above",
        ("\n,", "\npump,"),
        "name",
        ["pump"],
    ),
    ("name,part,price,fit\npump,A,1,9\n,B,9,5", "give the row its own", ("\n,", "\nfan,"), "price", [1, 9]),
    ("name,part,price,fit\npump,A,1,9\nPump,B,9,5", "spell them alike", ("Pump", "pump"), "name", ["pump"]),
    (
        "Component,Failure Mode,Price,FIT\nShunt,open,1,210\nShunt,drift,1,90",
        "keep one row for each part",
        ("210\nShunt,drift,1,90", "300"),
        "fit",
        [300],
    ),
    ("name,Value,price,fit\na,NC,1,9\nb,1k,2,5", "write DNP in its place", ("NC", "DNP"), "name", ["b"]),
    ("name,price,fit\nvalve (NC),1,9", "spell it out", ("NC", "normally closed"), "price", [1]),
    ("name,price,fit,Skip\na,1,9,x\nb,2,5,", "head it DNP", ("Skip", "DNP"), "name", ["b"]),
    ("name,price,fit,Fitted\na,1,9,x\nb,2,5,", "write one of them", ("5,", "5,no"), "name", ["a"]),
    (f"{BILL}\nFET,Q1,1,1,9\nCap,,,2,5", "give the quantity, with 0", (",,,", ",,0,"), "name", ["FET"]),
    (f"{BILL}\nFET,Q1,1,1,9\nCap,Q1,1,2,5", "give each its own", ("Cap,Q1", "Cap,C1"), "price", [1, 2]),
    (f"{BILL}\nFET,Q1 etc.,,1,9", "their number in a column headed Qty", (",,", ",3,"), "required", [3]),
    ("name,price,fit,Qty\nC1-C4,1,9,", "a quantity in a column headed Qty", ("9,", "9,4"), "required", [4]),
    ("name;price;mtbf\na;1,200;9000", "or 1,2000 for", ("1,200", "1,2000"), "price", [1.2]),
    (f"{HEAD}\na,1.400,9000\nb,480,7000", "or 1.4000 for", ("1.400", "1.4000"), "price", [1.4, 480]),
    (f"{HEAD}\na,1,200,9000\nb,1.5,7000", "put quotes round", ("1,200", '"1,200"'), "price", [1200, 1.5]),
    (
        "name,price,alpha,beta\na,1,9000,2",
        "head them weibull_scale and weibull_shape",
        ("alpha,beta", "weibull_scale,weibull_shape"),
        "weibull_scale",
        [9000],
    ),
    ("name,price,mtbf (cycles)\na,1,9000", "or just mtbf", (" (cycles)", ""), "mtbf", [9000]),
    (
        "name,price,mtbf (y),mission\na,1,9,8760",
        "as in mission_time (h)",
        ("mission", "mission_time (h)"),
        "mtbf",
        [9],
    ),
    (f"{HEAD},unit\na,1,50,kh", "or after each number", ("50,kh", "50 kh,"), "mtbf", [50_000]),
    (
        "name,price (per 100),mtbf\na,50,9000",
        "head it price",
        (" (per 100),mtbf\na,50", ",mtbf\na,0.5"),
        "price",
        [0.5],
    ),
    (f"{HEAD},CMF\na,1,9000,10%", "headed common_cause", ("CMF", "common_cause"), "common_cause", [0.1]),
    (f"{HEAD},Mode\na,1,9000,standby", "headed strategy", ("Mode", "strategy"), "strategy", ["standby"]),
    (
        f"{HEAD},Vote\na,1,9000,2oo3",
        "must work as required",
        ("Vote\na,1,9000,2oo3", "required\na,1,9000,2"),
        "required",
        [2],
    ),
]


@pytest.mark.parametrize(
    ("text", "advice", "edit", "key", "expected"), EDITS, ids=[case[1] for case in EDITS]
)
def test_the_edit_that_a_refusal_asks_for(read, refusal, text, advice, edit, key, expected):
    assert advice in refusal(text)
    assert figures(read(text.replace(*edit))[0], key) == expected


ROW = "[[subsystems]]\nname = 'a'\nprice = 1\nmtbf = 9000\n"


@pytest.mark.parametrize(
    ("rest", "line"),
    [
        (ROW, "mission_time = 50\n"),
        (f"{ROW}[limits]\ncost = 9\n", "mission_time = 50\n"),
        ("subsystems = 'parts.csv'\n[limits]\ncost = 9\n", "mission_time = 50\n"),
        ("mission_time = 50\n[limits]\ncost = 9\n", "subsystems = 'parts.csv'\n"),
    ],
    ids=range(4),
)
def test_a_key_below_a_heading_in_toml(tmp_path, rest, line):
    (tmp_path / "parts.csv").write_text("name,price,mtbf\na,1,9000")
    file = tmp_path / "plant.toml"
    file.write_text(rest + line)
    with pytest.raises(rr.InputError, match="plant.toml.*move it above the file's first .heading"):
        rr.load_problem(file)
    file.write_text(line + rest)
    assert rr.load_problem(file).mission_time == 50


def test_advice_on_toml_is_only_for_files(tmp_path):
    with pytest.raises(rr.InputError, match="belongs to the whole problem$"):
        rr.Problem.from_dict({"limits": {"mission_time": 50}})
    (tmp_path / "plant.toml").write_text("name = 'plant'")
    with pytest.raises(rr.InputError, match=r"no subsystems.*a \[\[subsystems\]\] table"):
        rr.load_problem(tmp_path / "plant.toml")


def test_minimise_names_a_column_that_was_not_read(read):
    problem, _ = read("name,part,price,mtbf,Power (W)\npump,a,1,9000,7\npump,b,5,9000,2", mission_time=1000)
    assert rr.cheapest_design(problem, 0.5, minimise="power").use["power"] == 2
