"""What the command says of parts that are owned, rates in doubt, and caps that nobody set."""

import math
import re
from pathlib import Path

import pandas as pd
import pytest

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
    out, err, bill = solve("owned_pump.csv", "--mission-time 1y --target 0.99")
    assert bill[["part", "kept", "bought", "cost"]].to_numpy().tolist() == [
        ["installed", 1, 0, 0],
        ["new", 0, 3, 54000],
    ]
    assert "cost 54,000" in out and "kept  bought" in out and not err


def test_more_of_an_owned_part_is_paid_for(solve):
    _, _, bill = solve("name,price,reliability,owned\npump,100,0.9,2\nvalve,7,0.99,5\n", "--target 0.998")
    assert bill.loc[0, ["kept", "bought", "cost"]].tolist() == [2, 1, 100] and bill["cost"].sum() == 100


def test_an_owned_part_that_is_left_unused_is_named_and_so_is_the_mixing(solve):
    def assumed():
        return " ".join(pd.read_excel("answer.xlsx", "question")["statement"])

    out, _, _ = solve("owned_pump.csv", "--mission-time 1y --target 0.99")
    assert "unused" not in out and "Mixing was assumed" in assumed()
    out, _, _ = solve("owned_pump.csv", "--mission-time 1y --target 0.99 --no-mix")
    assert "Owned, and left unused: 1 × pump installed." in out and "Parts are not mixed" in assumed()
    out, _, _ = solve("name,price,reliability,owned\nvalve,7,0.99,5\n", "--target 0.9 --n-max 2")
    assert re.search("left unused: [34] × valve", out)


def test_a_budget_of_nothing_buys_what_is_owned(solve):
    _, _, bill = solve("owned_pump.csv", "--mission-time 1y --budget 0")
    assert bill[["part", "kept", "bought"]].to_numpy().tolist() == [["installed", 1, 0]]


def test_a_doubtful_rate(solve):
    out, _, bill = solve("doubtful_rate.csv", "--mission-time 1000 --target 0.99")
    assert bill["units"].tolist() == [2] and "chance of meeting the target is 0.868" in out
    out, _, bill = solve("doubtful_rate.csv", "--mission-time 1000 --target 0.99 --confidence 90%")
    assert bill["units"].tolist() == [3] and "is 0.991" in out and "Proved" not in out


def test_a_quantity_of_ten_may_have_spares(solve):
    out, _, bill = solve("quantity_ten.csv", "--mission-time 10y --target 0.99")
    assert bill["units"].tolist() == [12] and "n_max" not in out


FANS = "name,part,price,reliability,weight\nfan,cheap,1,0.5,1\nfan,dear,100,0.995,9\n"


def prices_of_nines(out):
    return dict(re.findall(r"(for 0\.9+|most reliable) +(?:1 - )?[\d.e-]+ +\S+ +(\S+)", out))


def test_the_nines_have_no_cap_and_no_end(solve):
    out, _, _ = solve(FANS, "")
    expected = {f"for 0.{'9' * count}": str(math.ceil(count * math.log2(10))) for count in range(1, 13)}
    assert prices_of_nines(out) == expected and "nothing limits the units of fan" in out


@pytest.mark.parametrize(("flags", "nines", "most"), [("--max-weight 15", 4, "15"), ("--n-max 2", 4, "200")])
def test_with_a_limit_the_nines_end_at_the_most_reliable_design(flags, nines, most, solve):
    prices = prices_of_nines(solve(FANS, flags)[0])
    assert prices.pop("most reliable") == most and len(prices) == nines


def test_an_answer_its_proof_and_its_what_ifs_have_no_cap(solve):
    out, _, bill = solve(FANS, "--target 0.9999")
    assert bill["units"].tolist() == [14] and "meets the target and the limits." in out
    assert "n_max" not in out
    sheets = pd.read_excel("answer.xlsx", sheet_name=None)
    assert sheets["what if"]["cost"].tolist() == [14, 14, math.ceil(math.log(1e-4) / math.log(0.75))]
    assert sheets["relaxations"]["cost"].tolist() == [15, 14]


def test_a_mixed_subsystems_share_of_failures_is_not_blamed_on_its_first_part(solve):
    flags = "--mission-time 1y --target 0.99"
    assert "the whole subsystem's" in solve("owned_pump.csv", flags)[0]
    assert "the whole subsystem's" not in solve("owned_pump.csv", f"{flags} --no-mix")[0]
