"""The parameters that `rrap reproduce` was given, checked, and shared out among the notebooks."""

import ast
import inspect
import os
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from rrap_core.errors import InputError, unknown
from rrap_core.names import listed
from rrap_lab.cli.notebooks import OF_THE_STUDY, choose_notebooks, declared, number_of
from rrap_lab.notebook.parameters import path
from rrap_lab.notebook.study import Study
from rrap_lab.notebook.study_file import STUDY_FILE, read_study
from rrap_lab.show.notices import collected_notices

_PLACES = ("out", "runs_file", "results_dir")  # parameters that name where a notebook writes


@dataclass(frozen=True)
class Request:
    """Which notebooks to run, with which values. The study file is for those that show the study."""

    notebooks: list[Path]
    values: dict[str, Any]
    study_file: Path | None

    def values_for(self, notebook: Path) -> dict[str, Any]:
        names = declared(notebook)
        return {name: value for name, value in self.values.items() if name in names}

    def study_file_for(self, notebook: Path) -> Path | None:
        return self.study_file if number_of(notebook) in OF_THE_STUDY else None

    def preamble_for(self, notebook: Path) -> str:
        """The code with which a kernel reads the study file, whose values may be any Python objects."""
        file = self.study_file_for(notebook)
        if file is None:
            return ""
        return (
            "# rrap reproduce takes these from the study file.\n"
            f"from {read_study.__module__} import read_study\n\n"
            f"globals().update(read_study({str(file)!r}, but={list(self.values_for(notebook))}))"
        )

    def studies(self) -> list[Study]:
        """The studies that the notebooks will make, so that a bad value is refused before any work."""
        keywords = inspect.signature(Study).parameters
        has_file = any(map(self.study_file_for, self.notebooks))
        studies = []
        with collected_notices():  # the notebooks will give them
            from_file = read_study(self.study_file, but=self.values) if self.study_file and has_file else {}
            for notebook in self.notebooks:
                defaults = declared(notebook)
                changed = (from_file if self.study_file_for(notebook) else {}) | self.values_for(notebook)
                given = {name: value for name, value in (defaults | changed).items() if name in keywords}
                # A notebook with the parameter `columns` may need it to load its problem.
                is_plain = "problems" in given and "columns" not in defaults and ... not in given.values()
                if is_plain and changed.keys() & given:
                    studies.append(Study(**given))
        return studies

    def paths(self) -> list[str]:
        """The user's files that the values name, as they were typed."""
        found = [str(self.study_file)] if self.study_file else []
        for name, value in self.values.items():
            if not isinstance(value, str):
                continue
            if name in _PLACES:
                found.append(value)
            for item in listed(value):
                without_options = item.rpartition("(")[0].strip()
                found += filter(os.path.isfile, [item, without_options])
        return found

    def takers(self, name: str) -> list[str]:
        """The numbers of the notebooks that take this parameter."""
        return _takers(name, self.notebooks)


def read_request(only: list[str] | None, pairs: list[list[str]]) -> Request:
    """From the command line's `--only`, and its pairs of `-p NAME VALUE`."""
    notebooks = choose_notebooks(only)
    texts: dict[str, str] = {}
    for name, text in pairs:
        if texts.setdefault(name, text) != text:
            raise InputError(f"parameter {name!r} is given twice: as {texts[name]!r} and as {text!r}")
        if not _takers(name, notebooks):
            raise InputError(_why_not_taken(name, notebooks))
    if "study_file" in texts:
        study_file = path("study_file", texts.pop("study_file"))
    elif _takers("study_file", notebooks) and os.path.exists(STUDY_FILE):
        study_file = Path(STUDY_FILE)
    else:
        study_file = None
    return Request(notebooks, {name: _value(text) for name, text in texts.items()}, study_file)


def _takers(name: str, notebooks: list[Path]) -> list[str]:
    if name == "study_file":
        return [number for number in map(number_of, notebooks) if number in OF_THE_STUDY]
    return [number_of(notebook) for notebook in notebooks if name in declared(notebook)]


def _why_not_taken(name: str, notebooks: list[Path]) -> str:
    if others := _takers(name, choose_notebooks()):
        chosen = ", ".join(map(number_of, notebooks))
        return f"{name} would have no effect on {chosen}: it is a parameter only of {', '.join(others)}"
    names = {name: None for notebook in notebooks for name in declared(notebook)}
    return unknown("parameter", name, names)


def _value(text: str) -> Any:
    """A number, True, False or None, as papermill's -p would give it. The notebook converts the rest."""
    with suppress(ValueError, SyntaxError, TypeError):
        value = ast.literal_eval(text)
        if repr(value) == text and isinstance(value, int | float | None):
            return value
    return text
