"""Checks on the single values of a problem: numbers and names."""

import math
import reprlib
import unicodedata
from decimal import Decimal
from numbers import Real

from rrap_core.model.errors import InputError

MAX_NAME = 200


class FieldError(InputError):
    """A mistake that a table can trace to its cell: under `key`, in the subsystem at `index`."""

    def __init__(self, message: str, key: str | None = None, index: int | None = None) -> None:
        super().__init__(message)
        self.key, self.index = key, index


def shown(value: object) -> str:
    """A value for a message: short, whatever its size."""
    if isinstance(value, Real) and not isinstance(value, bool):
        return repr(as_float(value)).removesuffix(".0")
    return repr(value[:60] + "..." * (len(value) > 60)) if isinstance(value, str) else reprlib.repr(value)


def as_float(value: object) -> float:
    """`value` as a float, or NaN if it is no number."""
    try:
        return float(value) if isinstance(value, Real | Decimal) and not isinstance(value, bool) else math.nan
    except OverflowError:
        return math.inf


def amount(key: str, value: object, *, zero: bool = False) -> float:
    """A finite number above 0, or from 0 if `zero`."""
    number = as_float(value)
    if not (0 < number < math.inf or (zero and number == 0)):
        least = "of 0 or more" if zero else "above 0"
        raise FieldError(f"{key} must be a finite number {least}, not {shown(value)}", key)
    return abs(number)


def chance(key: str, value: object, *, zero: bool = False) -> float:
    """A probability below 1 and above 0, or from 0 if `zero`."""
    number = as_float(value)
    if not (0 < number < 1 or (zero and number == 0)):
        hint = f"; for {number:.12g}% write {number / 100:.12g}" if 1 < number < 100 else ""
        raise FieldError(f"{key} must be a number above 0 and below 1, not {shown(value)}{hint}", key)
    return abs(number)


def count(key: str, value: object, least: int, most: int) -> int:
    """A whole number from `least` to `most`."""
    number = as_float(value)
    if not (least <= number <= most and number.is_integer()):
        raise FieldError(f"{key} must be a whole number from {least} to {most}, not {shown(value)}", key)
    return int(number)


def clean_name(value: object) -> str:
    """A name in one spelling, however its accents and spaces were typed. A part number counts as a name."""
    if isinstance(value, str) and value.isidentifier() and value.isascii() and len(value) <= MAX_NAME:
        return str(value)
    if as_float(value).is_integer():
        value = f"{as_float(value):.0f}" if isinstance(value, float) else str(value)
    name = " ".join(unicodedata.normalize("NFC", value).split()) if isinstance(value, str) else ""
    unprintable = any(unicodedata.category(c) in ("Cc", "Cs") or c in "\ufffe\uffff" for c in name)
    if unprintable or not 0 < len(name) <= MAX_NAME:
        raise FieldError(f"a name must be 1 to {MAX_NAME} printable characters, not {shown(value)}", "name")
    return name
