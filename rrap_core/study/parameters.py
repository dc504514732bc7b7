"""A notebook's parameters, converted from whatever papermill injected, and checked before any work."""

import ast
import sys
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from rrap_core._plumbing.checks import amount, as_folder, chance, whole_number
from rrap_core._plumbing.errors import InputError, unknown
from rrap_core.model.algorithm import Algorithm, Effort
from rrap_core.model.problem import Problem
from rrap_core.solving.registry import PAPER_ALGORITHMS
from rrap_core.study.experiment import as_algorithms, as_problems, check_experiment, run_experiment
from rrap_core.study.results import Results
from rrap_core.study.workers import as_scheduler

PAPER_PROBLEMS = ("series", "series_parallel", "bridge", "overspeed", "overspeed_table5")
_FIRST_SEEN = "_rrap_parameters"  # in a notebook's namespace: the names it had at the first call


@dataclass(frozen=True)
class Settings:
    """The parameters that the notebooks share."""

    problems: tuple[Problem, ...]
    algorithms: tuple[Algorithm, ...]
    runs: int
    population: int
    generations: int
    seed: int
    results_dir: Path | None
    workers: int | None
    scheduler: Any
    budget: float | None
    target: float | None

    @property
    def paper_scale(self) -> bool:
        """Whether the measures compare with Table 5."""
        return all(
            getattr(self, name) == PARAMETERS[name][0] for name in ("runs", "population", "generations")
        )

    def run(self, problems: Any = None, algorithms: Any = None, runs: int | None = None) -> Results:
        """The experiment, or the same with other problems, algorithms or runs."""
        return run_experiment(
            self.problems if problems is None else problems,
            self.algorithms if algorithms is None else algorithms,
            self.runs if runs is None else runs,
            self.seed,
            population=self.population,
            generations=self.generations,
            workers=self.workers,
            results_dir=self.results_dir,
            scheduler=self.scheduler,
        )


Converter = Callable[[str, Any], Any]


def _number(value: Any) -> Any:
    if isinstance(value, str):
        for kind in (int, float):
            with suppress(ValueError):
                return kind(value)
    return value


def _whole(least: int) -> Converter:
    return lambda name, value: whole_number(name, _number(value), least)


def _folder(name: str, value: Any) -> Path:
    return as_folder(name, str(value) if type(value) is int else value)  # -p makes a number of "2025"


def _is_none(value: Any) -> bool:
    return value is None or (isinstance(value, str) and value.strip().lower() in ("none", "null", ""))


def _optional(convert: Converter) -> Converter:
    return lambda name, value: None if _is_none(value) else convert(name, value)


PARAMETERS: dict[str, tuple[Any, Converter]] = {  # the default, and what converts and checks a value
    "problems": (PAPER_PROBLEMS, lambda _, value: as_problems(value)),
    "algorithms": (PAPER_ALGORITHMS, lambda _, value: as_algorithms(value)),
    "runs": (50, _whole(1)),
    "population": (100, _whole(1)),
    "generations": (1000, _whole(1)),
    "seed": (0, _whole(0)),
    "results_dir": (None, _optional(_folder)),
    "workers": (None, _optional(_whole(1))),
    "scheduler": (None, _optional(lambda _, value: as_scheduler(value))),
    "budget": (None, _optional(lambda name, value: amount(name, _number(value)))),
    "target": (None, _optional(lambda name, value: chance(name, _number(value)))),
}


def assigned_names(cell: str) -> list[str]:
    """The names that a cell's top-level statements assign."""
    try:
        statements = [node for node in ast.parse(cell).body if isinstance(node, ast.Assign | ast.AnnAssign)]
    except SyntaxError:
        return []
    names = [node for statement in statements for node in ast.walk(statement) if isinstance(node, ast.Name)]
    return [name.id for name in names if isinstance(name.ctx, ast.Store)]


def _refuse_misspelt(namespace: Mapping[str, Any]) -> None:
    """Papermill only warns of a name that it does not know, so look at the cell it injected."""
    kernel = getattr(namespace["get_ipython"](), "kernel", None) if "get_ipython" in namespace else None
    if kernel is None or kernel.get_parent().get("content", {}).get("allow_stdin", True):
        return  # someone is at the keyboard, and may name variables freely
    cells = namespace.get("In", [])
    for before, cell in zip(cells, cells[1:], strict=False):
        declared = assigned_names(before)
        if cell.startswith("# Parameters\n") and PARAMETERS.keys() & declared:
            for name in assigned_names(cell):
                if name not in (*PARAMETERS, *declared) and not name.startswith("PAPERMILL_"):
                    raise InputError(unknown("parameter", name, [*PARAMETERS, *declared]))


def settings(namespace: dict[str, Any], example: Any = None) -> Settings:
    """The parameters in a notebook's `globals()`. Those that it lacks take their defaults, the paper's.

    `example` is the problem that `problems = None` stands for, in a notebook that has one.
    """
    _refuse_misspelt(namespace)
    given = PARAMETERS.keys() & namespace
    declared, values = namespace.get(_FIRST_SEEN, given), {}
    for name, (default, convert) in PARAMETERS.items():
        value = namespace.get(name, default)
        if name == "problems" and example is not None and _is_none(value):
            value = example
        try:
            values[name] = convert(name, value)
        except InputError as error:
            if name in declared:
                raise
            # It came after the first call: a reader's own variable, which happens to share the name.
            print(f"Not taking {name} as a parameter: {error}", file=sys.stderr)
            values[name] = convert(name, default)
    study = Settings(**values)
    if declared & {"algorithms", "runs", "population"}:
        check_experiment(
            study.problems, study.algorithms, study.runs, Effort(study.population, study.generations)
        )
    if "get_ipython" in namespace:
        namespace[_FIRST_SEEN] = declared
    return study
