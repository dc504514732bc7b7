"""The file that carries one study to notebooks 03-07. It is Python, so that it can hold an algorithm."""

import ast
import difflib
import os
import runpy
import symtable
import sys
import traceback
from collections.abc import Callable, Collection, Sequence
from contextlib import chdir, suppress
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, NamedTuple

from rrap_core.errors import InputError, unknown
from rrap_lab.show.writing import write_whole

STUDY_FILE = "rrap_study.py"
_HEADING = '"""The study that notebooks 03 to 07 show. Edit it freely, or delete it to have the paper\'s."""'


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
    used = set().union(*(statement.uses for statement in _statements([path.read_text("utf-8", "replace")])))
    for name, value in content.items():
        is_idle = name not in {*names, *used} and isinstance(value, int | float | str | list | tuple)
        if is_idle and difflib.get_close_matches(name.lower(), names, cutoff=0.75):
            raise InputError(f"{path}: {unknown('parameter', name, names)}")
    return {name: content[name] for name in names if name in content}


class _Statement(NamedTuple):
    source: str
    sets: set[str]  # whatever they held before
    alters: set[str]  # as in `x.append(y)`, `x[0] = y`, `x += y`, or anything within a loop or an `if`
    uses: set[str]
    is_deferred: bool  # it holds a function, which looks its names up only when it is called


def _root(node: ast.AST) -> set[str]:
    while isinstance(node, ast.Attribute | ast.Subscript):
        node = node.value
    return {node.id} if isinstance(node, ast.Name) else set()


def _written(node: ast.AST) -> set[str]:
    """The names that a statement gives a value to, or calls a method of for its effect."""
    if isinstance(node, ast.FunctionDef | ast.ClassDef):
        return {node.name}
    if isinstance(node, ast.alias):
        return {(node.asname or node.name).partition(".")[0]}
    if isinstance(node, ast.Expr):
        called = getattr(node.value, "func", None)
        changes_it = getattr(called, "attr", "") in ("append", "extend", "insert", "remove", "pop", "update")
        return _root(called) if called and changes_it else set()
    if isinstance(getattr(node, "ctx", None), ast.Store | ast.Del):
        return _root(node)
    children = [child for child in ast.iter_child_nodes(node) if not isinstance(child, ast.comprehension)]
    return set().union(*map(_written, children))


def _global_names(source: str) -> set[str]:
    """The names that code looks up outside its own functions."""
    names, scopes = set(), [symtable.symtable(source, "<cell>", "exec")]
    for scope in scopes:
        scopes += scope.get_children()
        names |= {s.get_name() for s in scope.get_symbols() if s.is_referenced() and s.is_global()}
    return names


def _statements(cells: Sequence[str]) -> list[_Statement]:
    found = []
    for cell in cells:
        with suppress(SyntaxError):
            for node in ast.parse(cell).body:
                marks = [f"@{ast.unparse(mark)}\n" for mark in getattr(node, "decorator_list", [])]
                source = "".join(marks) + (ast.get_source_segment(cell, node) or "")
                names, uses = _written(node), _global_names(source)
                is_definition = isinstance(node, ast.FunctionDef | ast.ClassDef | ast.ImportFrom | ast.Import)
                replaces = is_definition or (
                    isinstance(node, ast.Assign | ast.AnnAssign) and not names & uses
                )
                deferred = any(isinstance(part, ast.FunctionDef | ast.Lambda) for part in ast.walk(node))
                sets, alters = (names, set()) if replaces else (set(), names)
                found.append(_Statement(source, sets, alters, uses, deferred))
    return found


def code_behind(names: Collection[str], cells: Sequence[str]) -> list[str]:
    """The statements among these cells that gave `names` their values, in the order in which they ran."""
    statements, kept = _statements(cells), set()
    wanted = [(name, len(statements)) for name in names]
    for name, end in wanted:
        for place in reversed(range(end)):
            statement = statements[place]
            if name in statement.sets | statement.alters and place not in kept:
                kept.add(place)
                wanted += [(used, place) for used in statement.uses]
                wanted += [(used, len(statements)) for used in statement.uses if statement.is_deferred]
            if name in statement.sets:
                break
    return [statements[place].source for place in sorted(kept)]


def _literal(value: Any, folder: Path) -> Any:
    """A value as the file can hold it, with paths as seen from its folder. TypeError if it is an object."""
    if isinstance(value, list):
        return [_literal(item, folder) for item in value]
    if isinstance(value, Path) or (isinstance(value, str) and os.path.isfile(value)):
        path = Path(value).absolute()
        return (path.relative_to(folder) if path.is_relative_to(folder) else path).as_posix()
    if not isinstance(value, str | int | None):
        raise TypeError
    return value


def write_study(
    path: Path,
    values: dict[str, Any],
    unchanged: Collection[str],
    cells: Sequence[str],
    is_right: Callable[[dict[str, Any]], bool],
) -> None:
    """Write plain values as they are, and others as the code behind them, from the notebook's `cells`.

    The `unchanged` ones keep their code from the file that is there. That file is replaced only if the new
    one runs and `is_right` accepts what it gives.
    """
    old = path.read_bytes() if path.is_file() else None
    lines, objects = [], []
    for name in [name for name in values if name not in unchanged]:
        try:
            lines.append(f"{name} = {_literal(values[name], path.parent.absolute())!r}")
        except TypeError:
            objects.append(name)
    code = code_behind(unchanged, [(old or b"").decode("utf-8-sig")]) + code_behind(objects, cells)
    spaced = [f"\n{source}\n" if "\n" in source else source for source in code + lines]
    text = "\n\n".join([_HEADING, "\n".join(spaced).strip() + "\n"]).encode()
    advice = f"Write {path.name} by hand, with the code that makes your problems and algorithms"
    with TemporaryDirectory() as folder:
        draft = Path(folder, path.name)
        draft.write_bytes(text)
        try:
            if not is_right(read_study(draft, values, path.parent)):
                raise InputError("they give other problems or algorithms")
        except (InputError, KeyError) as error:
            cause = str(error).replace(str(draft), path.name)
            raise InputError(
                f"cannot rebuild this study from the cells that ran: {cause}. {advice}"
            ) from None
    backup = {path.with_name(f"{path.name}.bak"): old} if old and old != text else {}
    try:
        write_whole(backup | {path: text})
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror or error}") from None
