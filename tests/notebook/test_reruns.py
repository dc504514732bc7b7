"""Each notebook with other parameters: they reach the work, and the exercises' solutions run."""

import ast
import inspect
import os
import re
import warnings
from collections import defaultdict
from pathlib import Path
from unittest import mock

import nbformat
import pytest
from cli.in_process import ipython, run_cell
from matplotlib.figure import Figure
from nbformat.v4 import new_code_cell
from papermill.translators import translate_parameters

import rrap_core as rr
import rrap_lab as lab
from rrap_core._plumbing.shipped import DATA
from rrap_core.model.algorithm import Algorithm
from rrap_lab.cli.notebooks import choose_notebooks, declared, number_of
from rrap_lab.experiment import reference_front
from rrap_lab.notebook import study
from rrap_lab.notebook.publish import published

PATHS = choose_notebooks()
(DESIGN,) = choose_notebooks(["08"])
SOLUTION = re.compile(r"<details>.*?```python\n(.*?)```.*?</details>", re.DOTALL)
SCHEDULER = "tcp://127.0.0.1:8786"  # which is noted, and never called

# For each parameter: what is typed, and the argument and the value in which the work must get it.
SMALL = {
    "problems": ("1,overspeed_table5", "problems", "series"),
    "algorithms": ("MOSSO-001(cw=0.85),NSGA-II", "algorithms", "MOSSO-001(cw=0.85)"),
    "runs": (2, "runs", 2),
    "population": ("8", "population", 8),
    "generations": ("3e1", "generations", 30),
    "seed": (41, "seed", 41),
    "results_dir": ("kept", "results_dir", Path("kept")),
    "workers": (1, "workers", 1),
    "scheduler": (SCHEDULER, "scheduler", SCHEDULER),
}
OF_ONE_NOTEBOOK = {
    "01": {"problems": ("overspeed_table5", "tables", "overspeed_table5")},
    "02": {"watched": ("MOSSO-110", "algorithms", "MOSSO-110")},
    "09": {"problems": ("fyffe(max_cost=60)", "problems", "fyffe(max_cost=60)")},
    "11": {"mine": ("MOPSO", "algorithms", "MOPSO"), "evaluations": ("2e2", "evaluations", 200)},
    "12": {
        "swept": ("MOSSO-011", "algorithms", "MOSSO-011"),
        "factors": ("cw=0.8,0.9; cp=0.6,0.7", "factors", {"cw": [0.8, 0.9], "cp": [0.6, 0.7]}),
        "evaluations": ("2e2", "evaluations", 200),
        "runs_file": ("kept.csv", "files", "kept.csv"),
    },
    "13": {
        "off": ("scouts", "algorithms", "MOSSO+(scouts=False)"),
        "runs": (3, "runs", 3),
        "factorial_runs": (2, "runs", 2),
        "pymoo_runs": (4, "runs", 4),
    },
}
# Notebook 08 changes a problem and asks one question. No answer could suit all these at once.
QUESTION = {
    "problems": ("plant.toml", "plant.toml"),
    "budget": ("9e3", "9e3"),
    "target": ("99%", 0.99),
    "confidence": (0.8, 0.8),
    "minimise": ("cost,weight", ["cost", "weight"]),
    "algorithm": ("MOPSO", "MOPSO"),
    "seed": (41, 41),
    "out": ("kept/mine", Path("kept/mine")),
}
# The notebook's own cells do the work that these set.
FOR_CELLS = {"missions": "2e2", "switch": "80%"}


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture(autouse=True)
def quick_figures(monkeypatch):
    """Each figure is drawn, but not laid out or encoded, which takes most of a small run's time."""

    def draw(figure, *_, **__):
        figure.set_layout_engine("none")
        figure.draw_without_rendering()

    monkeypatch.setattr(Figure, "savefig", draw)


@pytest.fixture(autouse=True, scope="module")
def coarse_true_fronts():
    """With a twentieth of their designs where r is free. The other tests get their own back."""
    points_for = reference_front._points_for

    def fewer(problem):
        return 100 if problem.arrays.free.any() else points_for(problem)

    with (
        mock.patch.object(reference_front, "_points_for", fewer),
        mock.patch.dict(reference_front.KNOWN_FRONTS),
    ):
        yield


@pytest.fixture
def received(monkeypatch):
    """The values that the functions which do the work have been given, by the argument's name."""
    values = defaultdict(list)

    def watch(module, name):
        function = getattr(module, name)

        def watched(*arguments, **keywords):
            for key, value in inspect.signature(function).bind(*arguments, **keywords).arguments.items():
                items = value if isinstance(value, list | tuple) else [value]
                for item in items:
                    is_named = isinstance(item, rr.Problem | Algorithm)
                    key = {"problem": "problems", "algorithm": "algorithms"}.get(key, key)
                    values[key].append(item.name if is_named else item)
            keywords.pop("scheduler", None)
            return function(*arguments, **keywords)

        monkeypatch.setattr(module, name, watched)

    watch(study, "run_experiment")
    watch(lab, "run_experiment")
    watch(lab, "sweep")
    watch(lab.explore, "watch_search")
    watch(rr, "solve")
    return values


def cells_of(path, parameters):
    first, *rest = [cell for cell in nbformat.read(path, 4).cells if cell.cell_type == "code"]
    return [first, new_code_cell(translate_parameters("python3", "python", parameters)), *rest]


def run(shell, cells):
    """Any warning but a notice is a fault."""
    with warnings.catch_warnings(record=True) as caught:
        for cell in cells:
            run_cell(shell, cell)
    assert [str(item.message) for item in caught if not issubclass(item.category, UserWarning)] == []


def names_that_cells_compute_with(cells):
    """Not those that are only checked, or put in a sentence."""
    names = set()

    def visit(node):
        if isinstance(node, ast.Name) and isinstance(node.ctx, ast.Load):
            names.add(node.id)
        if not isinstance(node, ast.JoinedStr):
            for child in ast.iter_child_nodes(node):
                visit(child)

    for cell in cells[3:]:
        visit(ast.parse(cell.source))
    return names


def solutions_of(path):
    prose = [cell.source for cell in nbformat.read(path, 4).cells if cell.cell_type == "markdown"]
    return [new_code_cell(code) for code in SOLUTION.findall("\n".join(prose))]


@pytest.mark.parametrize("path", PATHS, ids=number_of)
def test_each_parameter_reaches_the_work_and_the_solutions_run(path, received):
    cases = SMALL | OF_ONE_NOTEBOOK.get(number_of(path), {})
    names = [] if path == DESIGN else declared(path)  # which has the test below
    cases = {name: cases[name] for name in names if name not in FOR_CELLS}
    for_cells = {name: FOR_CELLS[name] for name in names if name in FOR_CELLS}
    cells = cells_of(path, {name: typed for name, (typed, _, _) in cases.items()} | for_cells)
    solutions = solutions_of(path)
    with ipython() as shell:
        run(shell, cells)
        received["files"] = os.listdir()
        received["tables"] = "".join(record.get("rows", "") for record, _ in published({"cells": cells}))
        assert [name for name, (_, key, value) in cases.items() if value not in received[key]] == []
        assert for_cells.keys() <= names_that_cells_compute_with(cells)
        assert set(os.listdir()) <= {
            "kept",
            "kept.csv",
            "results",
        }  # `rrap reproduce` runs in the user's folder
        run(shell, solutions)
    assert [cell.source for cell in solutions if not cell.outputs] == []


def test_each_parameter_of_notebook_08_reaches_its_problem_or_its_question(monkeypatch):
    class Asked(Exception):
        pass

    def load(problem, **changes):
        received.update(changes, problems=problem)
        return rr.benchmark("series")

    def ask(problem, **question):
        received.update(question)
        raise Asked

    received = {}
    monkeypatch.setattr(lab.answers, "load", load)
    monkeypatch.setattr(lab.answers, "ask", ask)
    typed = {name: f"0.{number + 11}" for number, name in enumerate(declared(DESIGN))}
    typed |= {"limits": "power=6", "columns": "name=Item", "n_max": "7", "mix": "false"}
    typed |= {name: text for name, (text, _) in QUESTION.items()}
    expected = lab.parameters.changes(**{name: typed[name] for name in typed.keys() - QUESTION})
    expected |= {name: value for name, (_, value) in QUESTION.items()}
    with ipython() as shell, pytest.raises(Asked):
        run(shell, cells_of(DESIGN, typed))
    assert received == expected


@pytest.mark.parametrize("path", [path for path in PATHS if "problems" in declared(path)], ids=number_of)
def test_it_runs_on_a_parts_list_with_one_run_of_one_algorithm(path):
    own = {
        "problems": f"{DATA / 'examples' / 'parts.csv'}(mission_time=1000)",
        "algorithms": "mopso",
        "runs": 1,
        "factorial_runs": 1,
        "population": 5,
        "generations": 5,
    }
    with ipython() as shell:
        run(shell, cells_of(path, {name: own[name] for name in declared(path) if name in own}))
