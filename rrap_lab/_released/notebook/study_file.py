"""Release 0.2 saved a study by copying its code from the cells that had run."""

import ast
import symtable
from collections.abc import Callable, Collection, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

from rrap_lab.notebook.study_file import HEADING, as_seen_from, replace_study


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
    """A value as the file can hold it. TypeError if it is an object."""
    if isinstance(value, list):
        return [_literal(item, folder) for item in value]
    value = as_seen_from(folder, value)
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
    replace_study(path, "\n\n".join([HEADING, "\n".join(spaced).strip() + "\n"]), values, is_right)
