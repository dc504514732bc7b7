"""Each cell's value for its column's key, in the problem's units."""

import datetime
import math
import re
import unicodedata
from fractions import Fraction
from itertools import product
from typing import Any

from rrap_core._plumbing.checks import as_float, shown
from rrap_core.errors import InputError
from rrap_core.model.subsystem import CHECKS
from rrap_lab.parts_lists.columns import Column
from rrap_lab.parts_lists.doubts import choosing
from rrap_lab.parts_lists.headings import AMOUNT_UNITS, CHANCES, KEYS, PRICES, SHARES, TIMES, letters
from rrap_lab.parts_lists.notation import Notation, find_notation
from rrap_lab.parts_lists.numerals import read_measure
from rrap_lab.parts_lists.parts_list import PartsList, Row
from rrap_lab.parts_lists.sheet import Formula, has_failed
from rrap_lab.parts_lists.units import currencies, fits_in, format_sign, hours_in

TEXTS = ("name", "part", "part_number")
WORDS = ("mix", "strategy", "switch_model")
YES = ("yes", "y", "true", "1", "x", "✓", "✔", "ja", "wahr", "oui", "vrai", "sí", "si", "verdadero")
NO = ("no", "n", "false", "0", "nein", "falsch", "non", "faux", "falso")
BLANKS = ("-", "--", "–", "—", "~", "n/a", "n.a.")

_COUNTS = ("required", "n_min", "n_max", "owned", "error_factor")
_COUNT_SIGNS = ("x", "pc", "pcs", "ea", "off", "dnc")  # the last is KiBoM's "do not change"
_EXAMPLES = {
    **dict.fromkeys(CHANCES, "0.995 or 99.5%"),
    **dict.fromkeys(SHARES, "0.05 or 5%"),
    **dict.fromkeys(_COUNTS, "2"),
}
_TOO_LARGE_TO_CONVERT = 1e200


def word(cell: Any) -> str:
    """A cell as a keyword, such as one of YES and NO."""
    return unicodedata.normalize("NFKC", str(cell)).casefold().removesuffix(".0")


def is_blank(cell: Any) -> bool:
    return cell is None or word(cell) in BLANKS


def read_texts(parts: PartsList) -> None:
    """Read the columns that hold no numbers."""
    keys = [key for key in parts.columns if key in TEXTS + WORDS]
    for key, row in product(keys, parts.rows):
        cell = row.cells[parts.columns[key].index]
        if cell is None or (key != "name" and is_blank(cell)):
            continue
        if has_failed(cell):
            row.faults[key] = _failure(cell, "text", key)
        elif key == "mix" and word(cell) in YES + NO:
            row.values[key] = word(cell) in YES
        elif key in WORDS:
            row.values[key] = word(cell)
        else:
            row.values[key] = _as_text(cell, parts.number_format(row, key), key)


def _as_text(cell: Any, number_format: str, key: str) -> Any:
    """A number that stands for text, such as the name 1.10 or the code 00417, as the sheet shows it."""
    number = as_float(cell)
    if not math.isfinite(number):
        return cell
    digits = re.fullmatch(r"(0+)(?:\.(0+))?", number_format)
    if digits and (key != "name" or not number.is_integer()):
        text = f"{number:0{len(number_format)}.{len(digits[2] or '')}f}"
        if float(text) == number:
            return text
    return str(int(cell)) if number.is_integer() else f"{number:.15g}"


def _failure(cell: str, kind: str, key: str) -> str:
    if isinstance(cell, Formula):
        cause = "the formula has no saved result, so open the workbook in a spreadsheet, recalculate and save"
    else:
        cause = "it is a spreadsheet's error value, so mend the formula or lookup that gave it"
    return f"{shown(str(cell))} is not {kind} for {key}; {cause}"


def read_numbers(parts: PartsList, hours: Fraction) -> Notation:
    """Read the columns of numbers. Times are converted to a unit of so many hours."""
    columns = {key: column for key, column in parts.columns.items() if key not in TEXTS + WORDS}
    numerals = {}
    for key, column in columns.items():
        texts = {row.cells[column.index] for row in parts.rows if isinstance(row.cells[column.index], str)}
        read = {text: read_measure(text, grouped=key not in CHANCES + SHARES) for text in texts}
        numerals[key] = {
            text: found for text, found in read.items() if found.exact and _suits(found.sign, key)
        }
    notation = find_notation(numerals, columns, parts.sheet.delimiter)
    for key, row in product(columns, parts.rows):
        cell = row.cells[columns[key].index]
        if is_blank(cell):
            continue
        try:
            if isinstance(cell, str) and (numeral := numerals[key].get(cell)):
                number, sign = notation.value(cell, numeral, key), numeral.sign
            else:
                number, sign = _untyped_number(cell, key, parts.number_format(row, key))
            row.values[key] = _converted(number, sign, key, columns[key], hours)
            row.written[key] = number
            row.signs[key] = sign
        except InputError as error:
            row.faults[key] = str(error)
    return notation


def _untyped_number(cell: Any, key: str, number_format: str) -> tuple[Any, str]:
    """The number in a cell that is no numeral, and the currency or unit that comes with it."""
    if key in TIMES and (seconds := _seconds(cell)) is not None:
        return seconds, "s"
    if has_failed(cell):
        raise InputError(_failure(cell, "a number", key))
    if math.isnan(as_float(cell)):
        example = _EXAMPLES.get(key, "2 or 1200.50")
        raise InputError(f"{shown(str(cell))} is not a number for {key}; write one such as {example}")
    sign = format_sign(number_format)
    is_currency = key in PRICES and re.search(r'\[\$[^\]-]|"[A-Z]{3} ?"', number_format)
    return cell, sign if is_currency or _suits(sign, key) else ""


def _seconds(cell: Any) -> float | None:
    """Those of a duration. As text it needs all three fields, since 36:00 may be hours or minutes."""
    if isinstance(cell, datetime.timedelta):
        return cell.total_seconds()
    if clock := re.fullmatch(r"(\d{1,9}):([0-5]\d):([0-5]\d)", str(cell)):  # a datetime.time too
        hours, minutes, seconds = map(int, clock.groups())
        return (hours * 60 + minutes) * 60 + seconds
    return None


def _suits(sign: str, key: str) -> bool:
    """Whether a number for this key can have this sign or unit."""
    if not sign or key in CHANCES + SHARES:
        return sign in ("", "%")
    if key in PRICES:
        return bool(currencies(sign))
    if key in TIMES:
        return bool(hours_in(sign))
    if key == "fit":
        return bool(fits_in(sign))
    if key in _COUNTS:
        return letters(sign) in _COUNT_SIGNS
    if key in ("volume", "weight"):
        return bool(AMOUNT_UNITS.fullmatch(sign.casefold()))
    return key not in KEYS and sign.isalpha()


def _converted(number: Any, sign: str, key: str, column: Column, hours: Fraction) -> Any:
    factor = Fraction(1)
    if key in TIMES:
        factor = (hours_in(sign or column.unit) or hours) / hours
    elif key == "fit":
        factor = fits_in(sign) or fits_in(column.unit) or _fit_by_heading(column)
    elif sign != "%" and (key in SHARES or (key in CHANCES and as_float(number) > 1)):
        in_percent = "%" in column.heading or column.unit in ("percent", "pct", "in percent")
        factor = Fraction(1, 100 if in_percent else 1)
    if factor == 1 or not abs(as_float(number)) < _TOO_LARGE_TO_CONVERT:
        return number
    return float(Fraction(repr(as_float(number))) * factor)  # in decimal, so that 99.5% is exactly 0.995


def _fit_by_heading(column: Column) -> Fraction:
    if column.is_chosen or re.search(r"\bfits?\b", column.heading.casefold().replace("_", " ")):
        return Fraction(1)
    units = "Failure rate (FIT), (per hour), (per million hours) or (per year)"
    advice = f"head it {units}; {choosing('fit', column.heading)} reads it in FIT"
    raise InputError(f"the unit of this failure rate is not known; {advice}")


def check_values(parts: PartsList) -> None:
    """Turn into faults the values that the model would refuse, so that all are told at once."""
    keys = [key for key in parts.columns if key in CHECKS and key != "name"]
    for key, row in product(keys, parts.rows):
        try:
            if key in row.values:
                CHECKS[key](key, row.values[key])
        except InputError as error:
            row.forget(key)
            row.faults[key] = str(error)


def amounts_in(parts: PartsList, index: int, notation: Notation) -> dict[Row, float]:
    """The amounts in a column that is not read. There are none unless every filled cell is one."""
    amounts = {}
    signs = set()
    for row in parts.rows:
        cell = row.cells[index]
        if is_blank(cell):
            continue
        numeral = read_measure(cell if isinstance(cell, str) else f"{as_float(cell):.17e}")
        if not numeral.exact:
            return {}
        try:
            amounts[row] = notation.value(cell, numeral)
        except InputError:
            return {}
        signs.add(numeral.sign)
    return amounts if len(signs) == 1 and all(0 <= amount < math.inf for amount in amounts.values()) else {}
