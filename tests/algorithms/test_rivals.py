"""Notebook 02's plain NSGA-II and MOPSO. Fed the same random numbers, they end as the compiled ones do."""

from functools import partial

import nbformat
import pytest
from lesson_code import defined_in

import rrap_core as rr
from rrap_core._plumbing.shipped import DATA, NOTEBOOKS
from rrap_core.algorithms.generator import new_generator, uniform
from rrap_core.model.algorithm import Effort
from rrap_core.problem_file import as_problem

CELLS = [
    cell for cell in nbformat.read(NOTEBOOKS / "02_algorithms.ipynb", 4).cells if cell.cell_type == "code"
]


@pytest.fixture
def notebook():
    """The names that the notebook's algorithms define."""
    return defined_in("02_algorithms", "plain-mosso", "plain-rivals")


@pytest.mark.parametrize(("plain", "compiled"), [("nsga2", rr.NSGA2()), ("mopso", rr.MOPSO())])
@pytest.mark.parametrize(
    ("name", "population", "generations"),
    [("bridge", 12, 60), ("overspeed", 20, 30), ("series", 3, 150), (DATA / "examples" / "parts.csv", 8, 20)],
)
def test_the_plain_twin_ends_with_the_same_designs(notebook, plain, compiled, name, population, generations):
    problem = as_problem(name)
    found = notebook[plain](problem, population, generations, partial(uniform, new_generator(11)))
    outcome = compiled.search(problem, Effort(population, generations), 11)
    assert found
    assert [member.x for member in found] == [
        list(zip(n, r, strict=True)) for n, r in zip(outcome.n.tolist(), outcome.r.tolist(), strict=True)
    ]


def test_after_an_edit_the_check_says_so_and_goes_on(notebook, capsys):
    exec("import numpy as np, rrap_lab as lab, rrap_core as rr; bridge = rr.benchmark('bridge')", notebook)
    (check,) = [cell.source for cell in CELLS if "def compare(" in cell.source]
    notebook["CW"] = 0.95
    exec(check + "\ncompare('NSGA-II', nsga2)\ncompare('MOPSO', mopso)", notebook)
    said = capsys.readouterr().out.splitlines()
    assert ["now differ" in line for line in said] == [True] * 8 + [False] * 2
