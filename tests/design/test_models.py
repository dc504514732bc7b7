"""Answers for a problem with functions, and for one under the mixed strategy."""

import math

import pytest

import rrap_core as rr
import rrap_lab as lab
from rrap_lab.cli import main
from rrap_lab.design import sections
from rrap_lab.design.importance import chances
from rrap_lab.design.page import Picture, answer_page
from rrap_lab.show.blocks import Blocks
from rrap_lab.show.rendering import as_text


def bulk_price(n, r):
    return 10 * math.sqrt(n) / (1 - r)


PUMP = {
    "name": "pump",
    "reliability": 0.8,
    "n_max": 5,
    "unreliability": lambda n, r: (1 - r) ** n + 0.001 * n,
    "cost": bulk_price,
    "weight": lambda n: 3 + n,
}
VALVE = {"name": "valve", "price": 3, "reliability": 0.9, "n_max": 5}
PLANT = rr.Problem("plant", [PUMP, VALVE], max_weight=20)


def test_the_bill_takes_its_figures_from_the_functions_and_invents_none():
    answer = lab.answers.ask(PLANT, target=0.98)
    pump = answer.bill.loc["pump"]
    assert answer.design.n == (3, 3)
    assert [pump["cost"], pump["weight"]] == pytest.approx([50 * math.sqrt(3), 6])
    assert pump[["unit_price", "mtbf", "rate_margin"]].isna().all()
    hazards = -math.log(1 - 0.011), -math.log(1 - 0.001)
    assert pump["failure_share"] == pytest.approx(hazards[0] / sum(hazards))
    assert answer.bill.loc["valve", "rate_margin"] > 1


def test_the_page_names_the_functions_and_what_they_rule_out(monkeypatch):
    monkeypatch.setattr("rrap_lab.design.page._picture", lambda _: Picture("", 1))
    page = answer_page(lab.answers.ask(PLANT, target=0.98))
    assert "functions give the unreliability and the cost and the weight (pump)" in page
    assert "unreliability of pump, with no rate to double" in page and "nan" not in page
    assert "Units fail independently. A common cause would make spares help far less (valve)" in page
    assert "bulk_price(n," in PLANT._repr_html_()


def test_doubt_goes_with_a_function_elsewhere():
    doubted = PLANT.vary(subsystems=[PUMP, VALVE | {"error_factor": 3}])
    design = lab.answers.ask(doubted, target=0.98, confidence=0.9).design
    assert lab.confidence(design, 0.98) >= 0.9 and design.n[1] > 3


def test_a_proof_over_a_free_r_says_what_it_assumed():
    free = rr.Problem("p", [PUMP | {"reliability": None, "r_min": 0.5, "r_max": 0.99}], max_cost=100)
    assert "The proof assumes" in lab.answers.ask(free, budget=100).proof
    assert "The proof assumes" in str(lab.check(free, [3], [0.8]))
    assert "assumes" not in lab.answers.ask(PLANT, budget=100).proof


PUMPS = {"name": "pump", "price": 1, "mtbf": 2000}
MIXED = rr.Problem("p", [PUMPS], mission_time=1000, strategy="mixed", switch=0.9)


def test_the_bill_and_the_diagram_show_how_many_run_and_how_many_wait():
    answer = lab.answers.ask(MIXED, budget=5)
    (running,) = answer.design.running
    assert 1 < running < 5
    assert answer.bill[["running", "waiting"]].to_numpy().tolist() == [[running, 5 - running]]
    assert "running  waiting" in as_text(sections.bill(answer))
    blocks = Blocks(MIXED, units=True)
    blocks.show(answer.design)
    caption = blocks.captions[0][0].get_text()
    assert caption.startswith("■" + "□" * (running - 1) + "◇" * (5 - running) + "\n")
    assert f"{running} run, {5 - running} wait" in caption


def test_a_rate_that_turns_out_higher_does_not_change_how_many_run():
    design = MIXED.evaluate([5])
    rebuilt = MIXED.vary(rate_factor=8).evaluate([5])
    assert rebuilt.running != design.running
    assert chances(design, 0)[0] == pytest.approx(design.unreliability)
    assert chances(design, 0, 8)[0] > rebuilt.unreliability


def test_the_commands_take_the_mixed_strategy(tmp_path, capsys):
    (tmp_path / "pumps.csv").write_text("name,price,mtbf\npump,1,2000\n")
    flags = [
        str(tmp_path / "pumps.csv"),
        *["--mission-time", "1000", "--strategy", "mixed", "--switch", "0.9"],
    ]
    assert main(["solve", *flags, "--budget", "5"]) == main(["check", *flags, "--n", "5"]) == 0
    out = capsys.readouterr().out
    assert "strategy mixed, switch 0.9" in out
    assert f"Running from the start: {MIXED.evaluate([5]).running[0]} " in out
