import csv
from pathlib import Path

import pytest

import rrap_core as rr
import rrap_lab as lab
from rrap_lab.cli import main

REFERENCE = Path(__file__).parents[1] / "reference"
VERDICTS = {"over_within_rounding_of_r": "over a limit by rounding"}
N, R = "3,2,2,3,3", "0.779266,0.872513,0.902634,0.710648,0.788406"


def recalled(name, *flags):
    """Designs recalled from the literature, not read in it. Their slacks come from other code than ours."""
    rows = csv.DictReader((REFERENCE / name).read_text(encoding="utf-8").splitlines())
    return [pytest.param(row, flags, id=f"{row['problem']}-{row['claimed_reliability']}") for row in rows]


def run(capsys, *arguments):
    status = main(["check", *arguments])
    printed = capsys.readouterr()
    return status, printed.out + printed.err


@pytest.mark.parametrize(
    ("row", "flags"),
    recalled("published_designs.csv")
    + recalled("published_cold_standby.csv", "--strategy=standby", "--switch=0.99", "--switch-model=once"),
)
def test_a_published_design_gets_its_status(row, flags, capsys):
    design = ["--n", row["n"].replace(" ", ","), "--r", row["r"].replace(" ", ",")]
    status, text = run(capsys, row["problem"], *design, "--claimed", row["claimed_reliability"], *flags)
    lines = dict(line.split(": ", 1) for line in text.splitlines() if ": " in line)
    assert lines["Verdict"] == VERDICTS.get(row["status"], row["status"])
    assert status == (row["status"] != "feasible") == ("cost is" in lines.get("Reason", ""))
    assert lines["Reliability"].startswith(row["evaluated_reliability"]) and lines["Claim"].endswith("holds")
    for limit in ("cost", "volume", "weight"):
        slack = float(lines[f"Slack in {limit}"].split()[0])
        assert slack == pytest.approx(float(row[f"slack_{limit}"]), abs=1e-6)
    assert ("above the optimum" in lines["Distance"]) <= (row["status"] != "feasible")


@pytest.mark.parametrize(
    ("claimed", "holds"),
    [("0.931678", True), ("0.9316782", True), ("93.17%", True), ("0.9316780", False), ("0.931679", False)],
)
def test_a_claim_holds_to_half_a_unit_of_its_last_digit(claimed, holds, capsys):  # it is 0.931678196
    assert run(capsys, "series", "--n", N, "--r", R, "--claimed", claimed)[0] == (not holds)


def test_from_python_with_numbers():
    found = lab.check(rr.benchmark("series"), [3, 2, 2, 3, 3], map(float, R.split(",")), claimed=0.931678)
    assert (found.verdict, found.claim_holds) == ("feasible", True)
    assert found.distance == pytest.approx(0.931682387907 - 0.931678196416, abs=2e-12)
    assert found.slack == found.design.slack and lab.check("series", N, R).claim_holds is None


def test_trailing_zeros_narrow_what_rounding_explains():
    r = ["0.779", "0.872", "0.903", "0.712", "0.788"]
    assert lab.check("series", N, r).verdict == "over a limit by rounding"
    assert lab.check("series", N, [value + "000" for value in r]).verdict == "infeasible"


def test_rounding_does_not_excuse_too_many_units():
    found = lab.check("series", "5,5,5,5,5", "0.5,0.5,0.5,0.5,0.5")
    assert found.verdict == "infeasible" and "weight is" in str(found)


def test_parts_strategies_and_availability(tmp_path, capsys):
    path = tmp_path / "plant.csv"
    path.write_text('name,part,price,mtbf,mttr\npump,"A, big",5,90,10\npump,B,3,80,20\nfan,,1,50,50\n')
    flags = str(path), "--measure", "availability", "--max-cost", "10"
    status, text = run(
        capsys, *flags, "--mix", "--parts", '1 x "A, big" + 1 x B, 2 x fan', "--claimed", "0.735"
    )
    assert status == 0 and "Availability: 0.735000000000" in text and "Downtime: 2321 hours" in text
    assert "eliability" not in text
    status, text = run(capsys, *flags, "--strategy=choose", "--n=1,2", "--parts=B,fan", "--standby=fan")
    assert status == 0 and "Availability: 0.640000000000" in text  # 0.8 x (1 - 0.5 / 2.5)
    for more, message in (
        (["--n=1,2"], "--parts"),
        (["--parts=B,fan"], "has no count"),
        (["--parts=1 x C,1 x fan"], "unknown part 'C'"),
        (["--strategy=choose", "--parts=1 x B,1 x fan"], "--standby"),
        (["--strategy=choose", "--parts=1 x B,1 x fan", "--standby=fun"], "did you mean 'fan'"),
    ):
        status, text = run(capsys, *flags, *more)
        assert status == 2 and message in text


@pytest.mark.parametrize(
    ("n", "status", "words"),
    [
        ("2", 0, ["Target: 0.99 is met", "Cost: 50", "Distance: 0;", "no design that costs less"]),
        ("3", 0, ["Cheapest: 50", "Distance: 25 (50%) dearer"]),
        ("1", 1, ["0.99 is missed by 0.09", "Verdict: misses the target"]),
        ("5", 1, ["Target: 0.99 is met", "Verdict: infeasible"]),
    ],
)
def test_with_a_target_it_is_judged_by_its_cost(n, status, words, tmp_path, capsys):
    (tmp_path / "fan.csv").write_text("name,price,reliability\nfan,25,0.9\n")
    found, text = run(capsys, str(tmp_path / "fan.csv"), "--n", n, "--target", "99%", "--max-cost", "100")
    assert found == status and all(word in text for word in words) and "ptimum" not in text


def test_a_target_from_python_and_one_that_nothing_meets():
    problem = rr.Problem(
        "p", [{"name": "fan", "price": 25, "mtbf": 20000, "error_factor": 3}], n_max=3, mission_time=1000
    )
    found = lab.check(problem, [3], target=0.99)
    assert (found.meets_target, found.cheapest.n, found.extra_cost) == (True, (2,), 25)
    assert "chance of meeting the target is 0.991" in str(found)
    found = lab.check(problem, [3], target=0.999999)
    assert (found.meets_target, found.cheapest) == (False, None) and "Cheapest: none" in str(found)


def test_a_fixed_r_may_be_printed_rounded():
    problem = rr.Problem.from_dict(
        {"subsystems": [{"name": "a", "price": 1, "mtbf": 20000}]}, mission_time=1000
    )
    assert lab.check(problem, [2], ["0.9512"]).design == problem.evaluate([2])
    with pytest.raises(rr.InputError, match="its fixed value"):
        lab.check(problem, [2], ["0.9513"])


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--r", R], "--n"),
        (["--n", N], "r is needed"),
        (["--n", "3,2", "--r", R], "each of the 5 subsystems"),
        (["--n", "3,2,2,3,11", "--r", R], "n of 's5' must be a whole number from 1 to 10"),
        (["--n", "3,2,2,3,x", "--r", R], "n must be given in numbers, not as 'x'"),
        (["--n", N, "--r", R.replace("0.779", "0.479")], "r of 's1' must be from"),
        (["--n", N, "--r", R, "--claimed", "93"], "from 0 to 1"),
        (["--n", N, "--r", R, "--claimed", "nan"], "claimed must be"),
    ],
)
def test_a_mistake_is_named(arguments, message, capsys):
    status, text = run(capsys, "series", *arguments)
    assert status == 2 and message in text


def test_a_subsystem_with_one_part_takes_a_count_and_the_advice_works(tmp_path, capsys):
    table = tmp_path / "parts.csv"
    rows = "name,part,price (€),reliability\npump,old,1,0.5\npump,new,2,0.9\nfan,,1,0.9\n"
    table.write_text(rows, encoding="utf-8")
    asked = ["check", str(table), "--target", "0.98", "--parts"]
    assert main([*asked, "2, 2"]) == 2
    assert "'2 x old'" in capsys.readouterr().err
    assert main([*asked, "2 x old, 2"]) == 1
    out, err = capsys.readouterr()
    assert "with 2 x new, 2 x fan" in out and not err
    assert main([*asked, "2 x new, 2 x fan"]) == 0


def test_a_cap_that_nobody_set_neither_refuses_a_design_nor_decides_the_optimum():
    lamps = rr.Problem("p", [{"name": "lamp", "price": 1, "reliability": 0.3}])
    found = lab.check(lamps, [15], target=0.99)
    assert (found.verdict, found.cheapest.n, found.extra_cost) == ("feasible", (13,), 2)
    assert lab.check(lamps.vary(max_cost=20), [15]).optimum.n == (20,)
    found = lab.check(lamps, [15])
    assert found.optimum is None and "nothing limits the units of lamp" in str(found)


def test_a_benchmark_with_changes_and_a_problem_from_a_module(tmp_path, monkeypatch, capsys):
    status, text = run(capsys, "series(max_cost=160)", "--n", N, "--r", R)
    assert status == 1 and "(the limit is 160)" in text
    monkeypatch.chdir(tmp_path)
    fan = {"name": "fan", "price": 25, "reliability": 0.9}
    Path("checked_plant.py").write_text(f"import rrap_core as rr\nproblem = rr.Problem('p', [{fan}])")
    status, text = run(capsys, "checked_plant:problem", "--n", "3", "--max-cost", "50")
    assert status == 1 and "cost is 25 over its limit" in text
