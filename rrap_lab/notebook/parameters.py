"""A notebook's parameters, checked before any work, with what they leave open filled in."""

import ast
import math
from collections.abc import Collection, Mapping
from contextlib import chdir, suppress
from dataclasses import dataclass, field
from functools import partial
from itertools import pairwise
from pathlib import Path
from typing import Any

from rrap_core._plumbing.checks import amount, as_float, chance, shown, whole_number, within
from rrap_core._plumbing.messages import remark
from rrap_core.errors import InputError, unknown
from rrap_core.model.algorithm import Algorithm, Effort
from rrap_core.model.front import Front
from rrap_core.model.problem import Problem
from rrap_core.names import listed
from rrap_core.problem_file import load_problem, problem_path
from rrap_core.registry import PAPER_ALGORITHMS, as_algorithm
from rrap_lab.experiment.front_store import stored_front
from rrap_lab.experiment.paper_study import PAPER_PROBLEMS, PAPER_SCALE, departures
from rrap_lab.experiment.request import as_algorithms, as_problems, check_experiment
from rrap_lab.experiment.results import Results
from rrap_lab.experiment.running import run_experiment
from rrap_lab.experiment.workers import as_scheduler
from rrap_lab.notebook import converters
from rrap_lab.notebook.converters import Converter, is_none, numeric, pairs
from rrap_lab.notebook.old_study_file import STUDY_FILE, read_study, write_study
from rrap_lab.parts_lists.numerals import SETTINGS

__all__ = ["changes", "factors", "names", "number", "path", "refuse_undeclared", "text", "whole", "yes_or_no"]

INJECTED = "# Parameters\n"  # how papermill's cell starts
FIRST_SEEN = "_rrap_parameters"  # in a notebook's namespace: the names that it had at the first call

# What None stands for, if the study file is silent.
PAPERS = {"problems": PAPER_PROBLEMS, "algorithms": PAPER_ALGORITHMS, **PAPER_SCALE, "seed": 0}
# None is a value of these three, so AUTO asks for the study file's, or else for this.
WHERE = {"results_dir": "results", "workers": None, "scheduler": None}
AUTO = "auto"
CARRIED = (*PAPERS, *WHERE)  # by the study file

SHARED: dict[str, Converter] = {
    "problems": lambda _, value: as_problems(value),
    "algorithms": lambda _, value: as_algorithms(value),
    **dict.fromkeys(PAPER_SCALE, converters.whole(1)),
    "seed": converters.whole(0),
    "results_dir": converters.folder,
    "workers": converters.whole(1),
    "scheduler": lambda _, value: as_scheduler(value),
    "study_file": converters.file,
}
_BY_KIND: dict[str, Converter] = {
    "text": lambda _, value: value,
    "share": numeric(partial(within, most=1)),
    "count": converters.whole(1),
    "flag": converters.yes_or_no,
}
CHANGES: dict[str, Converter] = {  # keywords of `load_problem`, which checks them in full
    **{key: _BY_KIND.get(kind, numeric(_BY_KIND["text"])) for key, kind in SETTINGS.items()},
    "limits": pairs(converters.number),
    "columns": pairs(str),
}
PARAMETERS: dict[str, Converter] = {
    **SHARED,
    "budget": numeric(amount),
    "target": numeric(chance),
    "confidence": numeric(chance),
    "algorithm": converters.algorithm,
    "minimise": lambda _, value: listed(value),
    "out": converters.file,
    "missions": converters.whole(1),
    "swept": lambda _, value: as_algorithm(value),
    "evaluations": converters.whole(1),
    "factors": converters.factors,
    "runs_file": converters.file,
    "factorial_runs": converters.whole(1),
    "pymoo_runs": converters.whole(0),
    **CHANGES,
}


@dataclass(frozen=True)
class Settings:
    """The parameters that the notebooks share. `from_file` and `from_paper` name those that were left open.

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
    confidence: float | None = None
    swept: Algorithm | None = None
    evaluations: int | None = None
    factors: dict[str, list[Any]] | None = field(default=None, hash=False)
    runs_file: Path | None = None
    factorial_runs: int | None = None
    pymoo_runs: int | None = None
    changes: dict[str, Any] = field(default_factory=dict, hash=False)
    from_file: tuple[str, ...] = ()
    from_paper: tuple[str, ...] = field(default=(), compare=False)
    _namespace: dict[str, Any] | None = field(default=None, compare=False, repr=False)
    _example: Any = field(default=None, compare=False, repr=False)

    @property
    def paper_scale(self) -> bool:
        """Whether this is the paper's study: its problems, its algorithms and its scale, with any seed."""
        return not departures(self)

    def run(self, problems: Any = None, algorithms: Any = None, runs: int | None = None) -> Results:
        """The experiment as the parameters now stand, or with other problems, algorithms or runs."""
        study = self._as_it_stands()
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
        study = self._as_it_stands()
        return [stored_front(problem, study.results_dir) for problem in study.problems]

    def choices(self) -> str:
        """What was chosen for the parameters that were left open.

        >>> print(lab.settings({"problems": "bridge", "runs": None, "seed": None}).choices())
        By default: runs = 50; seed = 0.
        """
        origins = {f"From {(self.study_file or Path()).name}": self.from_file, "By default": self.from_paper}
        lines = []
        for origin, names in origins.items():
            if names:
                lines.append(f"{origin}: {'; '.join(f'{name} = {self._shown(name)}' for name in names)}.")
        return "\n\n".join(lines)

    def save(self) -> None:
        """Write the study as it now stands to the study file, from which notebooks 03 to 07 then start.

        A function of your own must come from a file. An earlier study file is kept, as `rrap_study.py.bak`.
        """
        if self._namespace is None:
            raise InputError(f"only a notebook can save its study: write {STUDY_FILE} by hand")
        study = self._as_it_stands()
        path = study.study_file or Path(STUDY_FILE)
        values = {name: getattr(study, name) for name in CARRIED}
        for name in ("problems", "algorithms"):  # as they were given, since a Problem has forgotten its file
            given = self._namespace.get(name)
            values[name] = listed(PAPERS[name] if is_none(given) else given)
        write_study(path, values, study.from_file, study._is_rebuilt_by)
        print(f"Wrote {path.name}. Notebooks 3 to 7 now start from it; delete it to have the paper's study.")

    def _as_it_stands(self) -> "Settings":
        return self if self._namespace is None else settings(self._namespace, self._example)

    def _shown(self, name: str) -> str:
        value = getattr(self, name)
        if isinstance(value, tuple):
            return ", ".join(item.name for item in value)
        return value.name if isinstance(value, Path) else str(value)

    def _is_rebuilt_by(self, content: dict[str, Any]) -> bool:
        study = settings(content)
        return study.problems == self.problems and all(study._shown(n) == self._shown(n) for n in PAPERS)


def assigned_names(cell: str) -> list[str]:
    """The names that a cell's top-level statements assign."""
    try:
        statements = [node for node in ast.parse(cell).body if isinstance(node, ast.Assign | ast.AnnAssign)]
    except SyntaxError:
        return []
    nodes = [node for statement in statements for node in ast.walk(statement)]
    return [node.id for node in nodes if isinstance(node, ast.Name) and isinstance(node.ctx, ast.Store)]


def assignments(cell: str) -> dict[str, Any]:
    """What a cell's top-level statements assign to each name. A value that is not a literal is `...`."""
    values = {}
    for statement in ast.parse(cell).body:
        if isinstance(statement, ast.Assign | ast.AnnAssign) and statement.value:
            value = ...
            with suppress(ValueError, TypeError):
                value = ast.literal_eval(statement.value)
            for node in ast.walk(statement):
                if isinstance(node, ast.Name) and isinstance(node.ctx, ast.Store):
                    values[node.id] = value
    return values


def refuse_misspelt(namespace: Mapping[str, Any]) -> None:
    """Papermill only warns of a name that it does not know, so look at the cell it injected."""
    kernel = getattr(namespace["get_ipython"](), "kernel", None) if "get_ipython" in namespace else None
    if kernel is None or kernel.get_parent().get("content", {}).get("allow_stdin", True):
        return  # someone is at the keyboard, and may name variables freely
    cells = namespace.get("In", [])
    for before, cell in zip(cells, cells[1:], strict=False):
        declared = assigned_names(before)
        if cell.startswith(INJECTED) and PARAMETERS.keys() & declared:
            for name in assigned_names(cell):
                if name not in (*PARAMETERS, *declared) and not name.startswith("PAPERMILL_"):
                    raise InputError(unknown("parameter", name, [*PARAMETERS, *declared]))


def converted(name: str, value: Any) -> Any:
    """A parameter's value, checked and in its plain form."""
    return None if is_none(value) else PARAMETERS[name](name, value)


def is_open(name: str, given: Mapping[str, Any]) -> bool:
    """Whether the notebook leaves this parameter to the study file."""
    if name in WHERE:
        value = given.get(name, AUTO)
        return isinstance(value, str) and value == AUTO
    return is_none(given.get(name))


def _from_file(path: Path | None, given: Mapping[str, Any]) -> dict[str, Any]:
    """The study file's values, converted, for the parameters that are left open."""
    if path is None or (path == Path(STUDY_FILE) and not path.exists()):
        return {}
    content, folder = read_study(path, CARRIED), path.parent.absolute()
    names = [name for name in content if is_open(name, given) and not is_open(name, content)]
    try:
        with chdir(folder):  # the files that it names lie beside it
            values = {name: converted(name, content[name]) for name in names}
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    if values.get("results_dir"):
        values["results_dir"] = folder / values["results_dir"]
    return values


def _changed(problem: Any, changes: dict[str, Any]) -> Problem:
    if isinstance(problem, Problem):
        return problem.vary(**{key: value for key, value in changes.items() if key != "columns"})
    return load_problem(problem_path(problem), **changes)


def resolved(given: dict[str, Any], declared: Collection[str], example: Any) -> dict[str, Any]:
    """The fields of `Settings`. A bad value is an error if its name is among the `declared`."""
    changes = {name: converted(name, given[name]) for name in CHANGES if not is_none(given.get(name))}
    if example is not None and is_none(given.get("problems")):
        given = given | {"problems": example}
    if changes:
        problems = PAPER_PROBLEMS if is_none(given.get("problems")) else given["problems"]
        given = given | {"problems": [_changed(item, changes) for item in listed(problems)]}

    values: dict[str, Any] = dict.fromkeys(name for name in PARAMETERS if name not in CHANGES)
    for name in values:
        try:
            if not is_open(name, given):
                values[name] = converted(name, given[name])
        except InputError as error:
            if name in declared:
                raise
            if name in SHARED:  # a reader's own variable, which happens to have the name
                remark(f"Not taking {name} as a parameter: {error}")
    from_file = _from_file(values["study_file"], given)
    values.update(from_file)
    defaults = {name: value for name, value in PAPERS.items() if values[name] is None}
    for name in WHERE:
        if name in given and is_open(name, given) and name not in from_file:
            defaults[name] = WHERE[name]
    values.update({name: converted(name, value) for name, value in defaults.items()})

    if {*declared, *from_file} & {"algorithms", "runs", "population"}:
        effort = Effort(values["population"], values["generations"])
        check_experiment(values["problems"], values["algorithms"], values["runs"], effort)
    from_paper = tuple(name for name in PAPERS if name in defaults and name in given)
    return values | {"changes": changes, "from_file": tuple(from_file), "from_paper": from_paper}


def settings(namespace: dict[str, Any], example: Any = None) -> Settings:
    """Convert and check a notebook's parameters, as they stand now.

    Parameters
    ----------
    namespace : dict
        The notebook's `globals()`. None takes a value from its `study_file`, or else the paper's. For
        `results_dir`, `workers` and `scheduler`, None is a value, and "auto" does that. Any other value is
        used as it stands.
    example : optional
        The problem that `problems = None` stands for. Only a notebook that has one reads the parameters
        that change a problem, such as `max_cost` and `columns`: elsewhere they are everyday words.

    Returns
    -------
    Settings
        With the parameters as attributes. `choices()` says what was filled in, and `run()` runs it.

    Examples
    --------
    >>> study = lab.settings({"problems": "1,bridge", "generations": "1e2", "runs": None})
    >>> study.generations, study.runs
    (100, 50)
    """
    refuse_misspelt(namespace)
    given = {name: namespace[name] for name in PARAMETERS if name in namespace}
    if "__builtins__" not in namespace:  # a plain dict of parameters
        return Settings(**resolved(given, given, example))
    if example is None:
        given = {name: value for name, value in given.items() if name not in CHANGES}
    values = resolved(given, namespace.get(FIRST_SEEN, given), example)
    namespace.setdefault(FIRST_SEEN, set(given))
    return Settings(**values, _namespace=namespace, _example=example)


def refuse_undeclared() -> None:
    """Stop a papermill run that sets a name which the notebook's parameters cell does not.

    Papermill itself only warns, and runs on with the defaults. In JupyterLab or a script this does nothing.
    """
    from IPython import get_ipython

    shell = get_ipython()
    kernel = getattr(shell, "kernel", None)
    if shell is None or kernel is None or kernel.get_parent()["content"].get("allow_stdin", True):
        return  # someone is at the keyboard, and may name variables freely
    for before, cell in pairwise(shell.user_ns["In"]):
        declared = assigned_names(before)
        if declared and cell.startswith(INJECTED):
            for name in assigned_names(cell):
                if name not in declared and not name.startswith("PAPERMILL_"):
                    raise InputError(unknown("parameter", name, declared))
            return


def whole(name: str, value: Any, least: int = 1) -> int:
    """A whole number of at least `least`.

    >>> whole("runs", "1e3")
    1000
    """
    return whole_number(name, converters.number(value), least)


def number(name: str, value: Any) -> int | float | None:
    """A number, or None if it is not given.

    >>> number("target", "99.9%"), number("budget", "None")
    (0.999, None)
    """
    if is_none(value):
        return None
    spelt = converters.number(value)
    if math.isnan(as_float(spelt)):
        raise InputError(f"{name} must be a number, not {shown(value)}")
    return spelt  # type: ignore[no-any-return]


def yes_or_no(name: str, value: Any) -> bool:
    """True or False, in any letter case."""
    return converters.yes_or_no(name, value)


def text(value: Any) -> Any:
    """The value as it is, or None if it spells None."""
    return None if is_none(value) else value


def names(value: Any) -> list[Any]:
    """A list, from a list, one item or text with commas between. None is the empty list."""
    return [] if is_none(value) else listed(value)


def path(name: str, value: Any) -> Path | None:
    """The path of a file or a folder, or None if it is not given."""
    if is_none(value):
        return None
    return converters.file(name, str(value) if type(value) is int else value)  # -p makes a number of "2025"


def factors(name: str, value: Any) -> dict[str, list[Any]]:
    """The levels of each factor, from a dict or from text."""
    return converters.factors(name, value)


def changes(**given: Any) -> dict[str, Any]:
    """Keywords for `load_problem`, less those that are not given."""
    kinds = CHANGES | {"ignore": lambda _, value: listed(value)}
    return {name: kinds[name](name, value) for name, value in given.items() if not is_none(value)}
