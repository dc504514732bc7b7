"""The file from which `rrap reproduce` takes a study. It is Python, so that it can hold an algorithm."""

import ast
import difflib
import inspect
import sys
import traceback
from collections.abc import Collection
from contextlib import chdir
from pathlib import Path
from types import ModuleType
from typing import Any

from rrap_core.errors import InputError, unknown
from rrap_lab.experiment.request import as_algorithms, as_problems
from rrap_lab.notebook.parameters import is_none
from rrap_lab.notebook.study import Study
from rrap_lab.notebook.study_migration import migrated
from rrap_lab.parts_lists.numerals import SETTINGS

STUDY_FILE = "rrap_study.py"
_NAMES = tuple(inspect.signature(Study).parameters)
_LOADERS = {"problems": as_problems, "algorithms": as_algorithms}
_LIKENESS = 0.75  # of a misspelt name to the right one


def read_study(file: str | Path, but: Collection[str] = ()) -> dict[str, Any]:
    """Run a study file in its own folder, and give the parameters that it sets, less those in `but`.

    A report stores its runs in its own folder, so `results_dir` is left out too.
    """
    path = Path(file)
    if not path.is_file():
        raise InputError(f"there is no study file {path}")
    folder = path.parent.absolute()
    if str(folder) not in sys.path:
        sys.path.append(str(folder))  # it may import an algorithm from a file beside it
    try:
        with chdir(folder):
            content = _run(folder / path.name)
            names = [name for name in _NAMES if name not in (*but, "results_dir")]
            values = {name: content[name] for name in names if _is_set(content.get(name))}
            for name in _LOADERS.keys() & values:  # while the paths in them hold
                values[name] = list(_LOADERS[name](values[name]))
    except Exception as error:
        frames = traceback.extract_tb(error.__traceback__)
        lines = [frame.lineno for frame in frames if frame.filename == str(folder / path.name)]
        place = f"{path}, line {lines[-1]}" if lines else path
        reason = error if isinstance(error, InputError) else f"{type(error).__name__}: {error}"
        raise InputError(f"{place}: {reason}") from None
    return values


def _is_set(value: Any) -> bool:
    """In the files of release 0.3, None and "auto" stand for the default."""
    return not is_none(value) and not (isinstance(value, str) and value == "auto")


def _run(path: Path) -> dict[str, Any]:
    code = migrated(ast.parse(path.read_bytes(), str(path)))
    module = ModuleType("_rrap_study")
    module.__file__ = str(path)
    sys.modules[module.__name__] = module  # a dataclass looks for it there
    try:
        exec(compile(code, str(path), "exec"), vars(module))
    finally:
        del sys.modules[module.__name__]  # so that its functions go to a worker whole, and not by name
    _refuse_misspelt(vars(module), code)
    return vars(module)


def _refuse_misspelt(content: dict[str, Any], code: ast.AST) -> None:
    """A plain value that nothing reads, under a name like a parameter's, was meant to change the study."""
    read = {
        node.id for node in ast.walk(code) if isinstance(node, ast.Name) and isinstance(node.ctx, ast.Load)
    }
    for name, value in content.items():
        is_idle = name not in {*_NAMES, *read} and isinstance(value, int | float | str | list | tuple)
        if is_idle and name in SETTINGS:
            raise InputError(
                f'{name} is not part of a study: put it in a problem, as in "bridge({name}={value})"'
            )
        if is_idle and name == "evaluations":
            raise InputError("evaluations is not part of a study: set population and generations")
        if is_idle and difflib.get_close_matches(name.lower(), _NAMES, cutoff=_LIKENESS):
            raise InputError(unknown("parameter", name, _NAMES))
