"""Notebook 02's plain NSGA-II and MOPSO. Fed the same random numbers, they end as the compiled ones do."""

from functools import partial

import pytest
from lesson_code import defined_in

import rrap_core as rr
from rrap_core._plumbing.shipped import DATA
from rrap_core.algorithms.generator import new_generator, uniform
from rrap_core.model.algorithm import Effort
from rrap_core.problem_file import as_problem
from rrap_core.registry import as_algorithm


@pytest.fixture
def notebook():
    """The names that the notebook's algorithms define."""
    return defined_in("02_algorithms", "plain-mosso", "plain-rivals", "twin-check")


@pytest.mark.parametrize(
    ("plain", "compiled"), [("nsga2", "NSGA-II"), ("nsga2_table5", "NSGA-II-table5"), ("mopso", "MOPSO")]
)
@pytest.mark.parametrize(
    ("name", "population", "generations"),
    [
        ("bridge", 12, 60),
        ("overspeed", 20, 30),
        ("series", 3, 150),
        (f"{DATA}/examples/parts.csv(mission_time=1000)", 8, 20),
    ],
)
def test_the_plain_twin_ends_with_the_same_designs(notebook, plain, compiled, name, population, generations):
    problem = as_problem(name)
    found = notebook[plain](problem, population, generations, partial(uniform, new_generator(11)))
    outcome = as_algorithm(compiled).search(problem, Effort(population, generations), 11)
    assert found
    assert [member.x for member in found] == [
        list(zip(n, r, strict=True)) for n, r in zip(outcome.n.tolist(), outcome.r.tolist(), strict=True)
    ]


def test_copies_stay_only_when_there_are_too_few_distinct_designs(notebook):
    rows = [{"name": name, "price": 1, "reliability": 0.8, "n_max": 2} for name in "ab"]
    problem = rr.Problem.from_dict({"subsystems": rows})
    found = notebook["nsga2_table5"](problem, 10, 20, partial(uniform, new_generator(11)))
    outcome = as_algorithm("NSGA-II-table5").search(problem, Effort(10, 20), 11)
    assert [sum(n for n, _ in member.x) for member in found] == outcome.n.sum(axis=1).tolist() == [2, 3, 4]
    assert rr.NSGA2(copies_last=True).search(problem, Effort(10, 20), 11).n.sum(axis=1).tolist() == [2, 3, 4]


def test_after_an_edit_the_check_says_so_and_goes_on(notebook, capsys):
    exec("import numpy as np, rrap_lab as lab, rrap_core as rr; bridge = rr.benchmark('bridge')", notebook)
    notebook["CW"] = 0.95
    exec("compare('MOSSO-001', mosso, '001'); compare('MOPSO', mopso)", notebook)
    said = capsys.readouterr().out.splitlines()
    assert ["now differ" in line for line in said] == [True, False]
