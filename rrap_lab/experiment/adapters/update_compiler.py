"""Compile a user's rule with the helpers that it calls, or say at which line that fails."""

import inspect
import linecache
import re
from collections.abc import Iterator
from types import CellType, CodeType, FunctionType
from typing import Any

import numba
from numba.extending import is_jitted

from rrap_core.errors import InputError

_njit: Any = numba.njit  # whose stubs lack the options that we pass
_KNOWN_TO_NUMBA = ("numpy", "numba", "random")
_COLOUR = re.compile(r"\x1b\[[\d;]*m")
_PLACE = re.compile(r'(?:File "|Raised from )(?P<file>.+?)(?:", line | \()(?P<line>\d+)')


def compiled_rule(update: Any, example: tuple[Any, ...]) -> Any:
    """Numba's version of the rule, for arguments like those of `example`."""
    made: dict[Any, Any] = {}
    rule = _jitted(update, made)
    try:
        rule.compile(tuple(map(numba.typeof, example)))
    except Exception as error:  # Numba's errors have no common base
        raise InputError(_refusal(error, [function.py_func.__code__ for function in made.values()])) from None
    result = rule.nopython_signatures[0].return_type
    is_pair = isinstance(result, numba.types.BaseTuple) and len(result) == 2
    if not is_pair or not all(isinstance(x, numba.types.Integer | numba.types.Float) for x in result):
        raise InputError(
            f"update={update.__name__}, at line {rule.py_func.__code__.co_firstlineno}, must always return "
            f"two numbers, n and r, but it returns {result}"
        )
    return rule


def _names_in(code: CodeType) -> Iterator[str]:
    yield from code.co_names
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _names_in(constant)


def _users_function(value: Any) -> FunctionType | None:
    """The plain function, if it is one that Numba has no version of its own for."""
    plain: Any = value.py_func if is_jitted(value) else value
    is_users = inspect.isfunction(plain) and str(plain.__module__).partition(".")[0] not in _KNOWN_TO_NUMBA
    return plain if is_users else None


def _jitted(value: Any, made: dict[Any, Any]) -> Any:
    """Numba's version of a user's function, which sees Numba's versions of the helpers that it calls."""
    if not (plain := _users_function(value)):
        return value
    if value not in made:
        names = dict(plain.__globals__)
        cells = tuple(CellType() for _ in plain.__closure__ or ())
        copy = FunctionType(plain.__code__, names, plain.__name__, plain.__defaults__, cells)
        made[value] = _njit(error_model="numpy", boundscheck=True, _nrt=True)(copy)
        for name in names.keys() & _names_in(plain.__code__):
            names[name] = _jitted(names[name], made)
        for cell, original in zip(cells, plain.__closure__ or (), strict=True):
            cell.cell_contents = _jitted(original.cell_contents, made)
    return made[value]


def _refusal(error: Exception, codes: list[CodeType]) -> str:
    """Numba's pages as three lines. `codes` are the rule's and its helpers'."""
    report = _COLOUR.sub("", str(error))
    lines = [line.strip() for line in report.splitlines()]
    reasons = [line for line in lines if line and not line.startswith("Failed in")]
    reason = reasons[0].partition(" Raised from")[0] if reasons else type(error).__name__
    file, number = _place(report, codes)
    return (
        f"update={codes[0].co_name} cannot be compiled, at line {number}: "
        f"{linecache.getline(file, number).strip()}\n{reason:.200}\n"
        "A rule may use numbers, tuples, arrays, math, most of NumPy, and functions that do the same."
    )


def _place(report: str, codes: list[CodeType]) -> tuple[str, int]:
    """The file and line at fault. `error.loc` is the outermost call, so a helper's is only in the report."""
    for place in _PLACE.finditer(report):
        for code in codes:
            if code.co_filename.endswith(place["file"].lstrip("./\\")):
                return code.co_filename, int(place["line"])
    return codes[0].co_filename, codes[0].co_firstlineno
