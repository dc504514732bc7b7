"""What a message advises is done here, and must work."""

import re
import shlex

import pytest

import rrap_core as rr


def said(read, text, **changes):
    try:
        return read(text, **changes)[1]
    except rr.InputError as error:
        return str(error)


def figures(problem, key):
    return [getattr(subsystem, key) for subsystem in problem.subsystems]


@pytest.mark.parametrize(
    ("text", "key", "expected"),
    [
        ("name,price,mtbf,In stock\na,1,9000,2", "owned", [2]),
        ("name,price,mtbf,Units owned\na,1,9000,2", "owned", [2]),
        ("name,price,mtbf,EF\na,1,9000,3", "error_factor", [3]),
        ("name,price,mtbf,Menge\na,1,9000,4", "required", [4]),
        ("name,price,mtbf,stratgy\na,1,9000,standby", "strategy", ["standby"]),
        ("name,price,mtbf,Unit Price ($)\na,1,9000,4", "price", [4]),
        ('name,price,mtbf,"Unit\nCost"\na,1,9000,4', "price", [4]),
        ("name,price,Failure rate\na,1,20", "fit", [20]),
        ("name,price,reliability,FIT\na,1,0.9,20", "fit", [20]),
        ("name,price,mtbf,weibull_scale,weibull_shape\na,1,9000,4000,2", "weibull_shape", [2]),
        ("name,alpha,beta,Unit Cost,MTTF\na,1e-5,1.5,30,9000", "price", [30]),
        ("Description,Part,Price,FIT\nResistor,10k,1,2\nResistor,470,3,2", "price", [1, 3]),
        ("name,part,Reference,price,fit\npump,old,A100,1,2\npump,new,A200,3,1", "name", ["pump"]),
    ],
)
def test_the_flag_that_a_message_offers(read, text, key, expected):
    flag = re.search(r"""--column ("[^"]*"|'[^']*'|[^\s,]+)""", said(read, text))
    chosen, _, heading = shlex.split(flag[1])[0].partition("=")
    assert figures(read(text, columns={chosen: heading})[0], key) == expected


@pytest.mark.parametrize(
    ("before", "advice", "after", "key", "expected"),
    [
        (
            "name,price,mtbf\na,120,30000\nb,130,60000\nc,250,20000",
            "or else give it an n_max",
            "name,price,mtbf,n_max\na,120,30000\nb,130,60000\nc,250,20000,5",
            *("price", [120, 130, 250]),
        ),
        (
            "name,price,mtbf\na,25,50000\nb,120,100000\nSoma,145,33333",
            "give it an n_max, and a name that does not say total",
            "name,price,mtbf,n_max\na,25,50000,4\nb,120,100000,4\namplifier,145,33333,8",
            *("price", [25, 120, 145]),
        ),
        (
            "Description,Designator,Price,FIT\nFET,Q1,1,9\nFET,Q2,2,5",
            "give the rows one designator and each a part",
            "Description,Designator,Price,FIT,part\nFET,Q1,1,9,A\nFET,Q1,2,5,B",
            *("name", ["FET"]),
        ),
        (
            "Description,Price,FIT\nFET,1,9\nFET,2,5",
            "label them in a column headed part",
            "Description,Price,FIT,part\nFET,1,9,A\nFET,2,5,B",
            *("name", ["FET"]),
        ),
        (
            "Description,Part,Qty,Price,FIT\nCrystal,X,1,1,9\n,CPU,1,9,5",
            "describe it",
            "Description,Part,Qty,Price,FIT\nCrystal,X,1,1,9\nProcessor,CPU,1,9,5",
            *("price", [1, 9]),
        ),
        (
            "Designator,Price,FIT\nC1-C4,1,9\nR1 R2,2,5",
            "give a quantity where that is wrong",
            "Designator,Price,FIT,Qty\nC1-C4,1,9,3\nR1 R2,2,5,",
            *("required", [3, 2]),
        ),
        (
            "Component,Failure Mode,Price,FIT\nShunt,open,1,210\nShunt,drift,1,90",
            "keep one row for each part",
            "Component,Failure Mode,Price,FIT\nShunt,open,1,300",
            *("fit", [300]),
        ),
        (
            "name,Value,price,fit\na,NC,1,9\nb,1k,2,5",
            "write DNP in its place",
            "name,Value,price,fit\na,DNP,1,9\nb,1k,2,5",
            *("name", ["b"]),
        ),
        (
            "name,Cost,mtbf\na,0,9000",
            "a column headed owned",
            "name,Cost,mtbf,owned\na,0,9000,2",
            *("available", [2]),
        ),
        ("name;price;mtbf\na;1,200;9000", "or 1,2000 for", "name;price;mtbf\na;1,2000;9000", "price", [1.2]),
        (
            "name,price,alpha,beta\na,1,9000,2",
            "head them weibull_scale and weibull_shape",
            "name,price,weibull_scale,weibull_shape\na,1,9000,2",
            *("weibull_scale", [9000]),
        ),
    ],
    ids=range(11),
)
def test_the_change_that_a_message_asks_for(read, before, advice, after, key, expected):
    assert advice in said(read, before)
    problem, notices = read(after)
    assert figures(problem, key) == expected
    assert advice not in notices or key == "required"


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
    problem, _ = read("name,part,price,mtbf,Power (W)\npump,a,1,9000,7\npump,b,5,9000,2")
    assert rr.cheapest_design(problem, 0.5, minimise="power").use["power"] == 2
