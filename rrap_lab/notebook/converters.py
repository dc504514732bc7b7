"""A parameter's value, from any of the forms in which papermill and `rrap reproduce -p` hand it over."""

import ast
import os
import re
from collections.abc import Callable, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

from rrap_core._plumbing.checks import flag, shown, whole_number
from rrap_core.errors import InputError
from rrap_core.names import listed
from rrap_core.registry import as_algorithm
from rrap_lab.parts_lists.numerals import typed_number
from rrap_lab.show.writing import as_folder

Converter = Callable[[str, Any], Any]  # takes the parameter's name, for its messages, and the value
_BOOLEANS = {"true": True, "false": False}


def is_none(value: Any) -> bool:
    return value is None or (isinstance(value, str) and value.strip().lower() in ("none", "null", ""))


def number(value: Any) -> Any:
    """The number that a text spells. Anything else stays as it is, for a check to refuse."""
    typed = typed_number(value) if isinstance(value, str) else None
    if typed is None:
        return value
    return int(typed) if typed.as_tuple().exponent == 0 else float(typed)


def numeric(check: Converter) -> Converter:
    return lambda name, value: check(name, number(value))


def whole(least: int) -> Converter:
    return lambda name, value: whole_number(name, number(value), least)


def folder(name: str, value: Any) -> Path:
    return as_folder(name, str(value) if type(value) is int else value)  # -p makes a number of "2025"


def file(name: str, value: Any) -> Path:
    if not isinstance(value, str | os.PathLike) or "\0" in str(value):
        raise InputError(f"{name} must be the path of a file, not {shown(value)}")
    return Path(value).expanduser()


def algorithm(_: str, value: Any) -> Any:
    as_algorithm(value)
    return value


def yes_or_no(name: str, value: Any) -> bool:
    return flag(name, _BOOLEANS.get(str(value).strip().lower(), value))


def _literal(value: Any) -> Any:
    with suppress(ValueError, SyntaxError, TypeError):
        return ast.literal_eval(value.strip()) if isinstance(value, str) else value
    return value


def pairs(convert: Callable[[Any], Any]) -> Converter:
    """For a dict, which -p gives as text: "{'power': 6}" or "power=6, heat=2"."""

    def converted(name: str, value: Any) -> dict[str, Any]:
        value = _literal(value)
        if isinstance(value, str | list) and all("=" in str(item) for item in listed(value)):
            items = (item.split("=", 1) for item in listed(value))
            value = {key.strip(): text.strip() for key, text in items}
        if not isinstance(value, Mapping):
            raise InputError(f"{name} must be a dict, or pairs like NAME=VALUE, not {shown(value)}")
        return {key: convert(item) for key, item in value.items()}

    return converted


def _level(factor: str, level: Any) -> Any:
    if factor == "version" or not isinstance(level, str):  # "001" is no number
        return level
    return None if is_none(level) else _BOOLEANS.get(level.lower(), number(level))


def factors(name: str, value: Any) -> dict[str, list[Any]]:
    """The levels of each factor, from a dict or from text.

    >>> factors("factors", "cw=0.8,0.9; version=001,011")
    {'cw': [0.8, 0.9], 'version': ['001', '011']}
    """
    value = _literal(value)
    if isinstance(value, str):
        before, *parts = re.split(r"""["']?(\w+)["']?\s*[=:]""", value.strip(" {}"))
        if not before and len(set(parts[::2])) == len(parts[::2]):
            value = {factor: text.strip(" ,;") for factor, text in zip(parts[::2], parts[1::2], strict=True)}
    if not isinstance(value, Mapping) or not value:
        raise InputError(
            f"{name} must give each factor's levels once, as a dict or like 'cw=0.8,0.9; population=20,100', "
            f"not {shown(value)}"
        )
    return {factor: [_level(factor, level) for level in listed(levels)] for factor, levels in value.items()}
