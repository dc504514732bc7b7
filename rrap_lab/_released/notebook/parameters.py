"""Released notebooks spell out their defaults, so only the kernel's history tells which a reader chose."""

import ast
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from rrap_core.errors import InputError
from rrap_lab._released.notebook.study_file import write_study
from rrap_lab.experiment.running import listed
from rrap_lab.notebook import parameters as today
from rrap_lab.notebook.parameters import AUTO, CARRIED, CHANGES, INJECTED, PAPERS, PARAMETERS, SHARED, WHERE
from rrap_lab.notebook.study_file import STUDY_FILE


@dataclass(frozen=True)
class Settings(today.Settings):
    def __getattr__(self, name: str) -> Any:
        if name not in CHANGES:
            raise AttributeError(f"there is no parameter {name!r}")
        return self.changes.get(name)

    def _as_it_stands(self) -> today.Settings:
        return self if self._namespace is None else settings(self._namespace, self._example)

    def save(self) -> None:
        """Write the study file, with the code of your own algorithms and problems from the cells that ran."""
        if self._namespace is None:
            raise InputError(f"only a notebook can save its study: write {STUDY_FILE} by hand")
        study = self._as_it_stands()
        path = study.study_file or Path(STUDY_FILE)
        values = {name: getattr(study, name) for name in CARRIED}
        for name in ("problems", "algorithms"):
            values[name] = listed(self._namespace.get(name, PAPERS[name]))
        write_study(path, values, study.from_file, self._namespace["In"], study._is_rebuilt_by)
        print(
            f"Wrote {path.name}. Notebooks 3 to 7 now start from this study; delete it to have the paper's."
        )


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


def _cells_that_set(name: str, namespace: Mapping[str, Any]) -> list[tuple[str, dict[str, str]]]:
    """The cells run so far that assign a name, each with all its assignments."""
    cells = [(cell, _assignments(cell)) for cell in namespace.get("In", []) if name in cell]
    return [(cell, assignments) for cell, assignments in cells if name in assignments]


def _parameter_names(namespace: Mapping[str, Any]) -> set[str]:
    """The names to take as parameters. Most are everyday words, which a reader may use for other things."""
    names = namespace.get(today.FIRST_SEEN, PARAMETERS.keys() & namespace)
    if "In" not in namespace:
        return names
    names = names - CHANGES.keys()
    for cell, assignments in _cells_that_set("problems", namespace):
        if not cell.startswith(INJECTED):
            names |= CHANGES.keys() & assignments
    return names


def _is_untouched(name: str, namespace: Mapping[str, Any]) -> bool:
    """Whether a parameter holds its default, and neither the reader nor papermill has chosen that."""
    default = "results" if name == "results_dir" else PAPERS.get(name)
    value = namespace.get(name, default)
    if (tuple(value) if isinstance(value, list) else value) != default:
        return False
    cells = _cells_that_set(name, namespace)
    in_parameter_cell = all("study_file" in found and not cell.startswith(INJECTED) for cell, found in cells)
    return in_parameter_cell and len({found[name] for _, found in cells}) <= 1


def settings(namespace: dict[str, Any], example: Any = None) -> Settings:
    """As `lab.settings`, but the study file also replaces each default that nobody has set."""
    today.refuse_misspelt(namespace)
    declared = _parameter_names(namespace)
    given = {name: namespace[name] for name in (*declared, *SHARED, "budget", "target") if name in namespace}
    if given.get("study_file"):
        for name in CARRIED:
            if name in given and _is_untouched(name, namespace):
                given[name] = AUTO if name in WHERE else None
    values = today.resolved(given, declared, example)
    if "__builtins__" in namespace:
        namespace[today.FIRST_SEEN] = declared
    return Settings(**values, _namespace=namespace if "get_ipython" in namespace else None, _example=example)
