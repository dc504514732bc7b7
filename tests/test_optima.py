"""The manual's table of proved optima."""

import re
import shlex
from pathlib import Path

import pytest

from rrap_core._plumbing.shipped import DATA
from rrap_lab.cli import main

PAGE = (Path(__file__).parents[1] / "docs" / "optima.md").read_text(encoding="utf-8")
ROWS = re.findall(r"^\| `(.+)` \| ([\d.]+) \| (\S+) \|", PAGE, re.MULTILINE)
COMMANDS = re.findall(r"^rrap (check .* --claimed .*)$", PAGE, re.MULTILINE)


def test_it_has_every_benchmark_and_both_ways_to_wait():
    problems = [problem for problem, _, _ in ROWS]
    assert {path.stem for path in (DATA / "problems").glob("*.toml")} <= set(problems)
    assert sum("--switch-model once" in problem for problem in problems) == 8


@pytest.mark.parametrize(("row", "command"), list(zip(ROWS, COMMANDS, strict=True)), ids=[r[0] for r in ROWS])
def test_a_design_is_feasible_as_printed_and_its_optimum_is_proved(row, command, capsys):
    problem, optimum, margin = row
    assert command.startswith(f"check {problem} --claimed") and main(shlex.split(command)) == 0
    printed = capsys.readouterr().out
    reached = float(re.search(r"Reliability: (\S+)", printed)[1])
    found, proved = map(float, re.search(r"Optimum: (\S+) \(proved to within (\S+)\)", printed).groups())
    assert reached == pytest.approx(float(optimum), abs=1e-11)
    assert found + proved <= float(optimum) + float(margin) + 1e-12
