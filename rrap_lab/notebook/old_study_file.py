"""The file that carries one study to notebooks 03-07. It is Python, so that it can name an algorithm."""

import ast
import dataclasses
import difflib
import os
import runpy
import sys
import traceback
from collections.abc import Callable, Collection, Mapping
from contextlib import chdir, suppress
from functools import partial
from pathlib import Path
from pprint import pformat
from tempfile import TemporaryDirectory
from typing import Any

from rrap_core.algorithms.mosso import MOSSO
from rrap_core.errors import InputError, unknown
from rrap_core.model.algorithm import Algorithm
from rrap_core.model.problem import Problem
from rrap_core.registry import as_algorithm
from rrap_lab.experiment.adapters.custom import Custom
from rrap_lab.show.writing import write_files

STUDY_FILE = "rrap_study.py"
HEADING = '"""The study that notebooks 03 to 07 show. Edit it freely, or delete it to have the paper\'s."""'


def read_study(path: Path, names: Collection[str], folder: Path | None = None) -> dict[str, Any]:
    """Run a study file in its own folder, or in `folder`, and give the values that it sets for `names`."""
    if not path.is_file():
        raise InputError(f"there is no study file {path}")
    file, folder = str(path.absolute()), (folder or path.parent).absolute()
    if str(folder) not in sys.path:
        sys.path.append(str(folder))  # it may import an algorithm from a file beside it
    try:
        with chdir(folder):
            content = runpy.run_path(file, run_name=path.stem)
    except Exception as error:
        lines = [
            frame.lineno for frame in traceback.extract_tb(error.__traceback__) if frame.filename == file
        ]
        place = f"{path}, line {lines[-1]}" if lines else path
        raise InputError(f"{place}: {type(error).__name__}: {error}") from None
    used = _names_read(ast.parse(path.read_bytes()))
    for name, value in content.items():
        is_idle = name not in {*names, *used} and isinstance(value, int | float | str | list | tuple)
        if is_idle and difflib.get_close_matches(name.lower(), names, cutoff=0.75):
            raise InputError(f"{path}: {unknown('parameter', name, names)}")
    return {name: content[name] for name in names if name in content}


def _names_read(code: ast.AST) -> set[str]:
    return {
        node.id for node in ast.walk(code) if isinstance(node, ast.Name) and isinstance(node.ctx, ast.Load)
    }


def as_seen_from(folder: Path, value: Any) -> Any:
    """A path as the study file in this folder would write it. Any other value stays as it is."""
    if isinstance(value, Path) or (isinstance(value, str) and os.path.isfile(value)):
        path = Path(value).absolute()
        return (path.relative_to(folder) if path.is_relative_to(folder) else path).as_posix()
    return value


def _home(value: Any, folder: Path) -> tuple[str, str] | None:
    """Where another process finds this object: its name in its own module, or in a module in the folder."""
    for name, module in list(sys.modules.items()):
        file = getattr(module, "__dict__", {}).get("__file__")
        if not isinstance(file, str) or name.startswith("__"):  # such as __main__
            continue
        if name == getattr(value, "__module__", None) or os.path.dirname(file) == str(folder):
            for attribute, found in vars(module).items():
                if found is value:
                    return name, attribute
    return None


def _code(value: Any, folder: Path, imports: dict[str, None]) -> str:
    """An expression that makes `value` again. The lines that it needs are added to `imports`."""
    code = partial(_code, folder=folder, imports=imports)

    def call(function: str, arguments: Collection[Any], keywords: Mapping[str, Any]) -> str:
        parts = [*map(code, arguments), *(f"{name}={code(item)}" for name, item in keywords.items())]
        return f"{function}({', '.join(parts)})"

    if isinstance(value, list):
        return f"[{', '.join(map(code, value))}]"
    with suppress(ValueError, SyntaxError):
        if ast.literal_eval(repr(value)) == value:
            return repr(value)
    if home := _home(value, folder):
        imports[f"import {home[0]}"] = None
        return ".".join(home)
    if isinstance(value, partial):
        imports["import functools"] = None
        return call("functools.partial", [value.func, *value.args], value.keywords)
    if isinstance(value, Custom):
        imports["import rrap_lab as lab"] = None
        return call("lab.Custom", [value.method, value.name, value.key], {})
    if isinstance(value, Problem):
        imports["import rrap_core as rr"] = None
        return f"rr.Problem.from_dict(\n{pformat(value.to_dict(), width=110, sort_dicts=False)}\n)"
    with suppress(InputError):
        if isinstance(value, Algorithm) and as_algorithm(value.name) == value:
            return repr(value.name)
    if type(value) is MOSSO:  # with a rule of one's own, which its name cannot carry
        imports["import rrap_core as rr"] = None
        fields = {item.name: getattr(value, item.name) for item in dataclasses.fields(value) if item.init}
        return call("rr.MOSSO", [], fields)
    name = getattr(value, "__name__", type(value).__name__)
    raise InputError(
        f"cannot save {name}, since it is in no file that the other notebooks can import. Start a cell with "
        "`%%writefile mine.py`, define it there under a name, with the imports that it needs, and run the "
        "cell. Then take it with `from mine import ...`, put it in the study, and save again"
    )


def _without(names: Collection[str], source: str) -> str:
    """A study file's code, less its heading and the assignments to these names that nothing reads."""
    tree, lines = ast.parse(source), source.split("\n")
    idle = set(names) - _names_read(tree)
    for node in reversed(tree.body):
        if isinstance(node, ast.Assign) and {ast.unparse(target) for target in node.targets} <= idle:
            del lines[node.lineno - 1 : node.end_lineno]
    return "\n".join(lines).removeprefix(HEADING).strip()


def write_study(
    path: Path, values: dict[str, Any], unchanged: Collection[str], is_right: Callable[[dict[str, Any]], bool]
) -> None:
    """Write the values as Python. The `unchanged` ones keep their code from the file that is there."""
    folder, imports, lines = path.parent.absolute(), dict[str, None](), {}
    for name, value in values.items():
        if name not in unchanged:
            seen = [as_seen_from(folder, item) for item in value] if isinstance(value, list) else value
            lines[name] = f"{name} = {_code(as_seen_from(folder, seen), folder, imports)}"
    kept = _without(lines, path.read_text("utf-8-sig")) if unchanged else ""
    new_imports = [line for line in imports if line not in kept.splitlines()]
    parts = [HEADING, "\n".join(new_imports), kept, "\n".join(lines.values())]
    replace_study(path, "\n\n".join(filter(None, parts)) + "\n", values, is_right)


def replace_study(
    path: Path, source: str, names: Collection[str], is_right: Callable[[dict[str, Any]], bool]
) -> None:
    """Put the source in the file, if it runs and `is_right` accepts what it gives. The old file is kept."""
    text = source.encode()
    with TemporaryDirectory() as folder:
        draft = Path(folder, path.name)
        draft.write_bytes(text)
        try:
            content = read_study(draft, names, path.parent)
            with chdir(path.parent):
                if not is_right(content):
                    raise InputError("it would give another study")
        except (InputError, KeyError) as error:
            cause = str(error).replace(str(draft), path.name)
            raise InputError(f"cannot save this study: {cause}. Write {path.name} by hand") from None
    old = path.read_bytes() if path.is_file() else None
    backup = {path.with_name(f"{path.name}.bak"): old} if old and old != text else {}
    write_files(backup | {path: text})
