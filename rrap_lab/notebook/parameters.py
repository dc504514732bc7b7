"""A notebook's parameters, from any of the forms in which papermill and `rrap reproduce` hand them over.

Each function takes the parameter's name, for its messages, and the value. It may be given its own result.
"""

import ast
import math
import os
import re
from collections.abc import Callable, Mapping
from contextlib import suppress
from itertools import pairwise
from pathlib import Path
from typing import Any

from rrap_core._plumbing.checks import as_float, flag, shown, whole_number, within
from rrap_core._plumbing.messages import notebook_shell
from rrap_core.errors import InputError, unknown
from rrap_core.names import listed
from rrap_lab.parts_lists.numerals import SETTINGS, typed_number

__all__ = ["changes", "factors", "names", "number", "path", "refuse_undeclared", "text", "whole", "yes_or_no"]

_INJECTED = "# Parameters\n"  # how papermill's cell starts
_BOOLEANS = {"true": True, "false": False}
_FACTOR = re.compile(r"""["']?(\w+)["']?\s*[=:]""")  # what stands before its levels


def refuse_undeclared() -> None:
    """Stop a papermill run that sets a name which the notebook's parameters cell does not.

    Papermill itself only warns, and runs on with the defaults. In JupyterLab or a script this does nothing.
    """
    shell = notebook_shell()
    if shell is None or shell.kernel.get_parent()["content"].get("allow_stdin", True):
        return  # someone is at the keyboard, and may name variables freely
    for before, cell in pairwise(shell.user_ns["In"]):
        if cell.startswith(_INJECTED) and (declared := assignments(before)):
            for name in assignments(cell):
                if name not in declared and not name.startswith("PAPERMILL_"):
                    raise InputError(unknown("parameter", name, declared))
            return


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


def is_none(value: Any) -> bool:
    return value is None or (isinstance(value, str) and value.strip().lower() in ("none", "null", ""))


def whole(name: str, value: Any, least: int = 1) -> int:
    """A whole number of at least `least`.

    >>> whole("runs", "1e3")
    1000
    """
    return whole_number(name, _as_number(value), least)


def number(name: str, value: Any) -> Any:
    """A number, or None if it is not given.

    >>> number("target", "99.9%"), number("budget", "None")
    (0.999, None)
    """
    if is_none(value):
        return None
    if math.isnan(as_float(_as_number(value))):
        raise InputError(f"{name} must be a number, not {shown(value)}")
    return _as_number(value)


def yes_or_no(name: str, value: Any) -> bool:
    """True or False, in any letter case."""
    return flag(name, _BOOLEANS.get(str(value).strip().lower(), value))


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
    if type(value) is int:  # -p makes a number of "2025"
        return Path(str(value))
    if not isinstance(value, str | os.PathLike) or "\0" in str(value):
        raise InputError(f"{name} must be a path, not {shown(value)}")
    return Path(value).expanduser()


def factors(name: str, value: Any) -> dict[str, list[Any]]:
    """The levels of each factor, from a dict or from text.

    >>> factors("factors", "cw=0.8,0.9; version=001,011")
    {'cw': [0.8, 0.9], 'version': ['001', '011']}
    """
    value = _as_literal(value)
    if isinstance(value, str):
        before, *parts = _FACTOR.split(value.strip(" {}"))
        named = parts[::2]
        levels = [part.strip(" ,;") for part in parts[1::2]]
        if not before and len(set(named)) == len(named):
            value = dict(zip(named, levels, strict=True))
    if not isinstance(value, Mapping) or not value:
        raise InputError(
            f"{name} must give each factor's levels once, as a dict or like 'cw=0.8,0.9; population=20,100', "
            f"not {shown(value)}"
        )
    return {factor: [_level(factor, level) for level in listed(levels)] for factor, levels in value.items()}


def changes(**given: Any) -> dict[str, Any]:
    """Keywords for `load_problem`, which checks them in full, less those that are not given.

    >>> changes(max_cost="1e2", mix="false", limits="power=6", n_max=None)
    {'max_cost': 100.0, 'mix': False, 'limits': {'power': 6}}
    """
    return {name: _change(name, value) for name, value in given.items() if not is_none(value)}


def _change(name: str, value: Any) -> Any:
    match SETTINGS.get(name, name):
        case "number" | "time":
            return _as_number(value)
        case "share":
            return within(name, _as_number(value), 1)
        case "count":
            return whole(name, value)
        case "flag":
            return yes_or_no(name, value)
        case "limits":
            return _pairs(name, value, _as_number)
        case "columns":
            return _pairs(name, value, str)
        case "ignore":
            return names(value)
    return value


def _as_number(value: Any) -> Any:
    """The number that a text spells. Anything else stays as it is, for a check to refuse."""
    typed = typed_number(value) if isinstance(value, str) else None
    if typed is None:
        return value
    return int(typed) if typed.as_tuple().exponent == 0 else float(typed)


def _as_literal(value: Any) -> Any:
    if isinstance(value, str):
        with suppress(ValueError, SyntaxError, TypeError):
            return ast.literal_eval(value.strip())
    return value


def _pairs(name: str, value: Any, convert: Callable[[Any], Any]) -> dict[str, Any]:
    """A dict, which -p gives as text: "{'power': 6}" or "power=6, heat=2"."""
    value = _as_literal(value)
    if isinstance(value, str | list) and all("=" in str(item) for item in listed(value)):
        items = [item.split("=", 1) for item in listed(value)]
        value = {key.strip(): item.strip() for key, item in items}
        if len(value) < len(items):
            raise InputError(f"{name} gives a name twice: keep one")
    if not isinstance(value, Mapping):
        raise InputError(f"{name} must be a dict, or pairs like NAME=VALUE, not {shown(value)}")
    return {key: convert(item) for key, item in value.items()}


def _level(factor: str, level: Any) -> Any:
    if factor == "version" or not isinstance(level, str):  # "001" is no number
        return level
    if is_none(level):
        return None
    return _BOOLEANS.get(level.lower(), _as_number(level))
