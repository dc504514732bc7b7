"""Checks on single values: numbers, words and names. Each gives the value back in its plain form."""

import math
import reprlib
import unicodedata
from collections.abc import Collection
from decimal import Decimal
from numbers import Real
from typing import Any

import numpy as np

from rrap_core.errors import InputError, unknown

MAX_NAME = 200
MOST_SHOWN = 60  # characters of a text, in a message
LARGEST = 1e100  # of a cost or another amount: it leaves room to sum, square and divide them
_NUMBERS = (float, int, Real, Decimal)  # the first two only because they are quick to test


def shown(value: object) -> str:
    """A value for a message: short, whatever its size."""
    if isinstance(value, Real) and not isinstance(value, bool):
        return repr(as_float(value)).removesuffix(".0")
    if isinstance(value, str):
        return repr(value if len(value) <= MOST_SHOWN else f"{value[:MOST_SHOWN]}...")
    return reprlib.repr(value)


def as_float(value: object) -> float:
    """`value` as a float, or NaN if it is no number."""
    if isinstance(value, bool) or not isinstance(value, _NUMBERS):
        return math.nan
    try:
        return float(value)
    except OverflowError:
        return math.inf


def amount(key: str, value: object, *, zero: bool = False) -> float:
    """A finite number above 0, or from 0 if `zero`."""
    number = as_float(value)
    if not (0 < number < math.inf or (zero and number == 0)):
        least = "of 0 or more" if zero else "above 0"
        raise InputError(f"{key} must be a finite number {least}, not {shown(value)}", key)
    return abs(number)


def chance(key: str, value: object, *, zero: bool = False) -> float:
    """A probability below 1 and above 0, or from 0 if `zero`."""
    number = as_float(value)
    if not (0 < number < 1 or (zero and number == 0)):
        hint = f"; for {number:.12g}% write {number / 100:.12g}" if 1 < number < 100 else ""
        raise InputError(f"{key} must be a number above 0 and below 1, not {shown(value)}{hint}", key)
    return abs(number)


def within(key: str, value: object, most: float) -> float:
    """A number from 0 to `most`, both included."""
    if not 0 <= as_float(value) <= most:
        raise InputError(f"{key} must be a number from 0 to {most}, not {shown(value)}", key)
    return abs(as_float(value))


def whole_number(key: str, value: Any, least: int, most: float = math.inf) -> int:
    """A whole number from `least` to `most`."""
    number = as_float(value)
    if not (least <= number <= most and (number.is_integer() or isinstance(value, int))):
        bounds = f"from {least} to {most}" if most < math.inf else f"of at least {least}"
        raise InputError(f"{key} must be a whole number {bounds}, not {shown(value)}", key)
    return int(value)


def flag(key: str, value: object) -> bool:
    if not isinstance(value, bool | np.bool_):
        raise InputError(f"{key} must be True or False, not {shown(value)}", key)
    return bool(value)


def one_of(key: str, value: object, words: Collection[str]) -> str:
    """One of some words, in any letter case."""
    for word in words:
        if word.lower() == str(value).strip().lower():
            return word
    raise InputError(unknown(key, value, words), key)


def clean_name(value: object, key: str = "name") -> str:
    """A name in one spelling, however its accents and spaces were typed. A part number counts as a name."""
    if isinstance(value, str) and value.isidentifier() and value.isascii() and len(value) <= MAX_NAME:
        return str(value)
    if math.isfinite(number := as_float(value)):
        value = f"{number:.0f}" if isinstance(value, float) and number.is_integer() else str(value)
    name = " ".join(unicodedata.normalize("NFC", value).split()) if isinstance(value, str) else ""
    unprintable = any(unicodedata.category(c) in ("Cc", "Cs") or c in "\ufffe\uffff" for c in name)
    if unprintable or not 0 < len(name) <= MAX_NAME:
        raise InputError(f"a {key} must be 1 to {MAX_NAME} printable characters, not {shown(value)}", key)
    return name
