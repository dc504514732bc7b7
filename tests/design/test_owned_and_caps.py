"""What the command says of parts that are owned, rates in doubt, and caps that nobody set."""

from pathlib import Path

import pandas as pd
import pytest

import rrap_core as rr
from rrap_lab.cli import main

INPUTS = Path(__file__).with_name("inputs")


@pytest.fixture
def solve(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)

    def run(table, flags):
        """The output, the notices and the bill, for a file or a table's text."""
        path = INPUTS / table if table.endswith(".csv") else Path("parts.csv")
        if path.name == "parts.csv":
            path.write_text(table, encoding="utf-8")
        assert main(["solve", str(path), *flags.split(), "--out", "answer.xlsx"]) == 0
        return *capsys.readouterr(), pd.read_excel("answer.xlsx", sheet_name=None).get("bill of materials")

    return run


def test_the_bill_shows_what_is_kept_and_what_is_bought(solve):
    out, err, bill = solve("owned_pump.csv", "--mission-time 1y --target 0.99 --mix")
    assert bill[["part", "kept", "bought", "cost"]].to_numpy().tolist() == [
        ["installed", 1, 0, 0],
        ["new", 0, 3, 54000],
    ]
    assert "cost 54000" in out and "kept  bought" in out and "price of 0" not in err


def test_more_of_an_owned_part_is_paid_for(solve):
    _, _, bill = solve("name,price,reliability,owned\npump,100,0.9,2\nvalve,7,0.99,5\n", "--target 0.998")
    assert bill.loc[0, ["kept", "bought", "cost"]].tolist() == [2, 1, 100] and bill["cost"].sum() == 100


@pytest.mark.parametrize("required", [1, 2])
def test_free_spares_point_to_owned(required, solve):
    _, err, _ = solve(f"name,price,reliability,required\npump,0,0.9,{required}\n", "--budget 5 --n-max 2")
    assert ("takes 2 x pump" in err and "`owned`" in err) == (required == 1)


def test_a_doubtful_rate(solve):
    out, _, bill = solve("doubtful_rate.csv", "--target 0.99")
    assert bill["units"].tolist() == [2] and "chance of meeting the target is 0.868" in out
    out, _, bill = solve("doubtful_rate.csv", "--target 0.99 --confidence 90%")
    assert bill["units"].tolist() == [3] and "is 0.991" in out and "Proved" not in out


def test_a_quantity_of_ten_may_have_spares(solve):
    out, _, bill = solve("quantity_ten.csv", "--mission-time 10y --target 0.99")
    assert bill["units"].tolist() == [12] and "n_max" not in out


@pytest.mark.parametrize(
    ("flags", "gain"),
    [
        ("--budget 12", "the best reliability is 0.999756, at a cost of 12"),  # 1 - 0.5 ** 12
        ("", "at a cost of 30"),
        ("--target 0.9999", "takes a cost of 14, which is 186 less"),  # the answer itself has only two units
    ],
)
def test_the_default_cap_says_its_value_and_what_lifting_it_gives(flags, gain, solve):
    table = "name,part,price,reliability\nfan,cheap,1,0.5\n"
    if "target" in flags:
        table += "fan,dear,100,0.995\n"
    out, _, _ = solve(table, flags)
    assert "The default n_max of 10 limits fan. With n_max = 30, " in out and gain in out
    assert "default n_max" not in solve(table, f"{flags} --n-max 10")[0]


def test_a_cap_that_is_reached_and_costs_nothing_goes_unsaid(solve):
    out, _, bill = solve("name,price,reliability\nfan,1,0.5\n", "--budget 10")
    assert bill["units"].tolist() == [10] and "n_max" not in out


@pytest.mark.parametrize("strategy", ["standby", "choose"])
def test_mix_with_standby_is_not_dropped_in_silence(strategy, solve):
    table = "name,part,price,mtbf\npump,A,1,5000\npump,B,2,9000\n"
    _, err, _ = solve(table, f"--target 0.99 --mix --strategy {strategy}")
    assert ("mix changes nothing in pump" in err) == (strategy == "standby")


def test_a_proof_and_a_design_on_show_own_up_to_the_default_cap(solve):
    table = "name,part,price,reliability\nfan,cheap,1,0.5\nfan,dear,100,0.995\n"
    assert "meets the target and the limits, within the cap on units." in solve(table, "--target 0.9999")[0]
    assert "meets the target and the limits." in solve(table, "--target 0.9")[0]
    assert "The default n_max of 10 limits fan." in rr.best_design("parts.csv", 20)._repr_html_()


def test_a_call_from_python_hears_of_the_cap_and_of_an_idle_mix(recwarn):
    problem = rr.Problem.from_dict({"subsystems": [{"name": "fan", "price": 2, "reliability": 0.5}]})
    assert rr.best_design(problem, budget=20).n == (10,)  # the budget binds, so the cap costs nothing
    assert rr.best_design(problem.vary(n_max=10), budget=24).n == (10,)
    assert not recwarn.list
    with pytest.warns(UserWarning, match="n_max of 10 limits 'fan'.*0.0002441 at a cost of 24"):
        rr.best_design(problem, budget=24)
    with pytest.warns(UserWarning, match="mix changes nothing in pump"):
        rr.solve(rr.load_problem(INPUTS / "owned_pump.csv", mix=True, strategy="standby"))


def test_a_mixed_subsystems_share_of_failures_is_not_blamed_on_its_first_part(solve):
    flags = "--mission-time 1y --target 0.99"
    assert "the whole subsystem's" in solve("owned_pump.csv", f"{flags} --mix")[0]
    assert "the whole subsystem's" not in solve("owned_pump.csv", flags)[0]
