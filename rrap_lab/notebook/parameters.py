"""A notebook's parameters, converted from whatever papermill injected, and checked before any work."""

import ast
import os
from collections.abc import Callable, Mapping
from contextlib import chdir, suppress
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import Any

from rrap_core._plumbing.checks import amount, as_folder, chance, flag, shown, whole_number, within
from rrap_core._plumbing.messages import remark
from rrap_core.errors import InputError, unknown
from rrap_core.model.algorithm import Algorithm, Effort
from rrap_core.model.front import Front
from rrap_core.model.problem import Problem
from rrap_core.problem_file import load_problem, problem_path
from rrap_core.registry import PAPER_ALGORITHMS, as_algorithm
from rrap_lab.experiment.front_store import stored_front
from rrap_lab.experiment.paper_study import PAPER_PROBLEMS, PAPER_SCALE, departures
from rrap_lab.experiment.results import Results
from rrap_lab.experiment.running import as_algorithms, as_problems, check_experiment, listed, run_experiment
from rrap_lab.experiment.workers import as_scheduler
from rrap_lab.notebook.study_file import STUDY_FILE, read_study, write_study

_FIRST_SEEN = "_rrap_parameters"  # in a notebook's namespace: the names it had at the first call
_INJECTED = "# Parameters\n"  # how papermill's cell starts


@dataclass(frozen=True)
class Settings:
    """The parameters that the notebooks share. `from_file` names those that the study file set.

    Those that change a problem are in `changes`, and `problems` has them already.
    """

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
    study_file: Path | None = None
    algorithm: Any = None
    minimise: list[str] | None = None
    out: Path | None = None
    missions: int | None = None
    changes: dict[str, Any] = field(default_factory=dict, hash=False)
    from_file: tuple[str, ...] = ()
    _again: "partial[Settings] | None" = field(default=None, compare=False, repr=False)

    def __getattr__(self, name: str) -> Any:
        if name not in CHANGES:
            raise AttributeError(f"there is no parameter {name!r}")
        return self.changes.get(name)

    @property
    def paper_scale(self) -> bool:
        """Whether this is the paper's study: its problems, its algorithms and its scale, with any seed."""
        return not departures(self)

    def run(self, problems: Any = None, algorithms: Any = None, runs: int | None = None) -> Results:
        """The experiment as the parameters now stand, or with other problems, algorithms or runs."""
        study = self._again() if self._again else self
        return run_experiment(
            study.problems if problems is None else problems,
            study.algorithms if algorithms is None else algorithms,
            study.runs if runs is None else runs,
            study.seed,
            population=study.population,
            generations=study.generations,
            workers=study.workers,
            results_dir=study.results_dir,
            scheduler=study.scheduler,
        )

    def true_fronts(self) -> list[Front]:
        """The true front of each problem. They are kept in `results_dir`, as runs are."""
        return [stored_front(problem, self.results_dir) for problem in self.problems]

    def save(self) -> None:
        """Write the study file, from which notebooks 03 to 07 take their defaults.

        The code of your own algorithms and problems is copied from the cells that you ran. A file that was
        there is kept, with `.bak` added to its name.
        """
        if self._again is None:
            raise InputError(f"only a notebook can save its study: write {STUDY_FILE} by hand")
        study, namespace = self._again(), self._again.args[0]
        path = study.study_file or Path(STUDY_FILE)
        values = {name: getattr(study, name) for name in CARRIED}
        values |= {name: listed(namespace.get(name, PARAMETERS[name][0])) for name in _LISTS}

        def is_this_study(content: dict[str, Any]) -> bool:
            with chdir(path.parent):
                problems, algorithms = as_problems(content["problems"]), as_algorithms(content["algorithms"])
            return problems == study.problems and _names(algorithms) == _names(study.algorithms)

        write_study(path, values, study.from_file, namespace["In"], is_this_study)
        print(
            f"Wrote {path.name}. Notebooks 3 to 7 now start from this study; delete it to have the paper's."
        )


def _names(algorithms: tuple[Algorithm, ...]) -> list[str]:
    return [algorithm.name for algorithm in algorithms]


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


def _numeric(check: Converter) -> Converter:
    return _optional(lambda name, value: check(name, _number(value)))


def _file(name: str, value: Any) -> Path:
    if not isinstance(value, str | os.PathLike) or "\0" in str(value):
        raise InputError(f"{name} must be the path of a file, not {shown(value)}")
    return Path(value).expanduser()


def _algorithm(_: str, value: Any) -> Any:
    as_algorithm(value)
    return value


def _yes_or_no(name: str, value: Any) -> bool:
    return flag(name, {"true": True, "false": False}.get(str(value).strip().lower(), value))


def _pairs(convert: Callable[[Any], Any]) -> Converter:
    """For a dict, which -p gives as text: "{'power': 6}" or "power=6, heat=2"."""

    def pairs(name: str, value: Any) -> dict[str, Any]:
        if isinstance(value, str):
            with suppress(ValueError, SyntaxError):
                value = ast.literal_eval(value.strip())
        if isinstance(value, str | list) and all("=" in str(item) for item in listed(value)):
            value = {
                key.strip(): text.strip() for key, text in (item.split("=", 1) for item in listed(value))
            }
        if not isinstance(value, Mapping):
            raise InputError(f"{name} must be a dict, or pairs like NAME=VALUE, not {shown(value)}")
        return {key: convert(item) for key, item in value.items()}

    return pairs


_as_given = _optional(lambda _, value: value)  # the problem checks it, and names it if it is wrong

CHANGES: dict[str, Converter] = {  # keywords of `load_problem`, in a notebook that declares them
    **dict.fromkeys(("structure", "growth", "strategy", "switch_model", "measure"), _as_given),
    **dict.fromkeys(("max_cost", "max_volume", "max_weight", "min_reliability"), _numeric(_as_given)),
    **dict.fromkeys(("dormant", "switch", "common_cause"), _numeric(partial(within, most=1))),
    "mission_time": _numeric(_as_given),
    "rate_factor": _numeric(amount),
    "n_max": _optional(_whole(1)),
    "mix": _optional(_yes_or_no),
    "limits": _optional(_pairs(_number)),
    "columns": _optional(_pairs(str)),
}
_SHARED: dict[str, tuple[Any, Converter]] = {  # the default, and what converts and checks a value
    "problems": (PAPER_PROBLEMS, lambda _, value: as_problems(value)),
    "algorithms": (PAPER_ALGORITHMS, lambda _, value: as_algorithms(value)),
    **{name: (default, _whole(1)) for name, default in PAPER_SCALE.items()},
    "seed": (0, _whole(0)),
    "results_dir": (None, _optional(_folder)),
    "workers": (None, _optional(_whole(1))),
    "scheduler": (None, _optional(lambda _, value: as_scheduler(value))),
    "budget": (None, _numeric(amount)),
    "target": (None, _numeric(chance)),
}
PARAMETERS = _SHARED | {
    "study_file": (None, _optional(_file)),
    "algorithm": (None, _optional(_algorithm)),
    "minimise": (None, _optional(lambda _, value: listed(value))),
    "out": (None, _optional(_file)),
    "missions": (None, _optional(_whole(1))),
    **{name: (None, convert) for name, convert in CHANGES.items()},
}
_LISTS = ("problems", "algorithms")
CARRIED = (*_LISTS, *PAPER_SCALE, "seed", "results_dir", "workers", "scheduler")  # by the study file


def _assignments(cell: str) -> dict[str, str]:
    """The names that a cell's top-level statements assign, each with its statement in a standard form."""
    try:
        statements = [node for node in ast.parse(cell).body if isinstance(node, ast.Assign | ast.AnnAssign)]
    except SyntaxError:
        return {}
    return {
        node.id: ast.unparse(statement)
        for statement in statements
        for node in ast.walk(statement)
        if isinstance(node, ast.Name) and isinstance(node.ctx, ast.Store)
    }


def assigned_names(cell: str) -> list[str]:
    """The names that a cell's top-level statements assign."""
    return list(_assignments(cell))


def _refuse_misspelt(namespace: Mapping[str, Any]) -> None:
    """Papermill only warns of a name that it does not know, so look at the cell it injected."""
    kernel = getattr(namespace["get_ipython"](), "kernel", None) if "get_ipython" in namespace else None
    if kernel is None or kernel.get_parent().get("content", {}).get("allow_stdin", True):
        return  # someone is at the keyboard, and may name variables freely
    cells = namespace.get("In", [])
    for before, cell in zip(cells, cells[1:], strict=False):
        declared = assigned_names(before)
        if cell.startswith(_INJECTED) and PARAMETERS.keys() & declared:
            for name in assigned_names(cell):
                if name not in (*PARAMETERS, *declared) and not name.startswith("PAPERMILL_"):
                    raise InputError(unknown("parameter", name, [*PARAMETERS, *declared]))


def _cells_that_set(name: str, namespace: Mapping[str, Any]) -> list[tuple[str, dict[str, str]]]:
    """The cells run so far that assign a name, each with all its assignments."""
    cells = [(cell, _assignments(cell)) for cell in namespace.get("In", []) if name in cell]
    return [(cell, assignments) for cell, assignments in cells if name in assignments]


def _parameter_names(namespace: Mapping[str, Any]) -> set[str]:
    """The names to take as parameters. Most are everyday words, which a reader may use for other things."""
    names = namespace.get(_FIRST_SEEN, PARAMETERS.keys() & namespace)
    if "In" not in namespace:
        return names
    names = names - CHANGES.keys()
    for cell, assignments in _cells_that_set("problems", namespace):
        if not cell.startswith(_INJECTED):
            names |= CHANGES.keys() & assignments
    return names


def _is_untouched(name: str, namespace: Mapping[str, Any]) -> bool:
    """Whether a parameter holds its default, and neither the reader nor papermill has chosen that."""
    default = "results" if name == "results_dir" else PARAMETERS[name][0]
    value = namespace.get(name, default)
    if (tuple(value) if isinstance(value, list) else value) != default:
        return False
    cells = _cells_that_set(name, namespace)
    in_parameter_cell = all("study_file" in found and not cell.startswith(_INJECTED) for cell, found in cells)
    return in_parameter_cell and len({found[name] for _, found in cells}) <= 1


def _from_file(path: Path | None, namespace: Mapping[str, Any]) -> dict[str, Any]:
    """The study file's values, converted, for the parameters that still hold their defaults."""
    if path is None or (path == Path(STUDY_FILE) and not path.exists()):
        return {}
    content, folder = read_study(path, CARRIED), path.parent.absolute()
    names = [name for name in content if _is_untouched(name, namespace)]
    try:
        with chdir(folder):  # the files that it names lie beside it
            values = {name: PARAMETERS[name][1](name, content[name]) for name in names}
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    if values.get("results_dir"):
        values["results_dir"] = folder / values["results_dir"]
    return values


def _changed(problem: Any, changes: dict[str, Any]) -> Problem:
    if isinstance(problem, Problem):
        return problem.vary(**{key: value for key, value in changes.items() if key != "columns"})
    return load_problem(problem_path(problem), **changes)


def settings(namespace: dict[str, Any], example: Any = None) -> Settings:
    """Convert and check a notebook's parameters, as they stand now.

    Parameters
    ----------
    namespace : dict
        The notebook's `globals()`. A parameter that it lacks takes its default, the paper's. If it has a
        `study_file`, that file replaces each default that neither the reader nor papermill has set.
    example : optional
        The problem that `problems = None` stands for, in a notebook that has one.

    Returns
    -------
    Settings
        With an attribute for each parameter.

    Examples
    --------
    >>> settings({"problems": "1,bridge", "generations": "1e2"}).generations
    100
    """
    _refuse_misspelt(namespace)
    declared = _parameter_names(namespace)
    given = {
        name: namespace[name] for name in PARAMETERS if name in namespace and name in {*declared, *_SHARED}
    }
    changes = {name: CHANGES[name](name, given[name]) for name in CHANGES if name in given}
    changes = {name: value for name, value in changes.items() if value is not None}
    if example is not None and _is_none(given.get("problems", PAPER_PROBLEMS)):
        given["problems"] = example
    if changes:
        given["problems"] = [
            _changed(item, changes) for item in listed(given.get("problems", PAPER_PROBLEMS))
        ]

    values = {}
    for name, (default, convert) in PARAMETERS.items():
        try:
            if name not in CHANGES:
                values[name] = convert(name, given.get(name, default))
        except InputError as error:
            if name in declared:
                raise
            # It came after the first call: a reader's own variable, which happens to share the name.
            remark(f"Not taking {name} as a parameter: {error}")
            values[name] = convert(name, default)
    from_file = _from_file(values["study_file"], namespace)
    again = partial(settings, namespace, example) if "get_ipython" in namespace else None
    study = Settings(**values | from_file, changes=changes, from_file=tuple(from_file), _again=again)
    if {*declared, *from_file} & {"algorithms", "runs", "population"}:
        effort = Effort(study.population, study.generations)
        check_experiment(study.problems, study.algorithms, study.runs, effort)
    if "__builtins__" in namespace:  # the globals of a notebook or a script, which may call again
        namespace[_FIRST_SEEN] = declared
    return study
