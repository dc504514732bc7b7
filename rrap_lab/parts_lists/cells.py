"""Each cell's value for its column's key, in the problem's units."""

import math
import re
import unicodedata
from dataclasses import dataclass, field
from fractions import Fraction
from itertools import product
from typing import Any

from rrap_core._plumbing.checks import as_float, shown
from rrap_core.errors import InputError
from rrap_lab.parts_lists.columns import Column, choosing
from rrap_lab.parts_lists.headings import AMOUNT_UNITS, CHANCES, KEYS, PRICES, SHARES, TIMES, letters
from rrap_lab.parts_lists.layout import Row, Table
from rrap_lab.parts_lists.numerals import Numeral, decimal_marks, read_measure
from rrap_lab.parts_lists.sheet import Formula, has_failed
from rrap_lab.parts_lists.units import currencies, fits_in, hours_in

TEXTS = ("name", "part", "part_number")
WORDS = ("mix", "strategy", "switch_model")
YES = ("yes", "y", "true", "1", "x", "✓", "✔", "ja", "wahr", "oui", "vrai", "sí", "si", "verdadero")
NO = ("no", "n", "false", "0", "nein", "falsch", "non", "faux", "falso")
BLANKS = ("-", "--", "–", "—", "~", "n/a", "n.a.")

_POINT_CURRENCIES = ("$", "us$", "usd", "£", "gbp", "¥", "₹")  # written with a decimal point
_LOCALES = {"409": "usd", "1009": "cad", "C0C": "cad", "C09": "aud", "1409": "nzd", "80A": "mxn"}
_LOCALES |= {"411": "jpy", "804": "cny", "406": "dkk", "414": "nok", "41D": "sek"}
_COUNTS = ("required", "n_min", "n_max", "owned", "error_factor")
_EXAMPLES = {**dict.fromkeys(CHANCES, "0.995 or 99.5%"), **dict.fromkeys(SHARES, "0.05 or 5%")}
_EXAMPLES |= dict.fromkeys(_COUNTS, "2")


def word(cell: Any) -> str:
    """A cell as a keyword, such as one of YES and NO."""
    return unicodedata.normalize("NFKC", str(cell)).casefold().removesuffix(".0")


def is_blank(cell: Any) -> bool:
    return cell is None or word(cell) in BLANKS


def read_texts(table: Table) -> None:
    """Read the columns that hold no numbers."""
    columns = {key: column.index for key, column in table.columns.items() if key in TEXTS + WORDS}
    for (key, index), row in product(columns.items(), table.rows):
        cell = row.cells[index]
        if cell is None or (key != "name" and word(cell) in BLANKS):
            continue
        if has_failed(cell):
            row.faults[key] = _failed(cell, "text", key)
        elif key == "mix" and word(cell) in YES + NO:
            row.values[key] = word(cell) in YES
        elif key in WORDS:
            row.values[key] = word(cell)
        else:
            row.values[key] = _as_text(cell, table.sheet.formats.get((row.number, index), ""), key)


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


def _failed(cell: str, kind: str, key: str) -> str:
    if isinstance(cell, Formula):
        cause = "the formula has no saved result, so open the workbook in a spreadsheet and save it"
    else:
        cause = "it is a spreadsheet's error value, so mend the formula or lookup that gave it"
    return f"{shown(str(cell))} is not {kind} for {key}; {cause}"


def format_sign(table: Table, row: Row, column: Column) -> str:
    """The text that a cell's format puts beside its number, such as `€` or `years`."""
    section = table.sheet.formats.get((row.number, column.index), "").split(";")[0]
    pieces = re.findall(r'[_*].|\[\$([^\]-]*)[^\]]*\]|\[[^\]]*\]|"([^"]*)"|\\(.)|([%$]|[^ -~])', section)
    sign = "".join(map("".join, pieces)).strip(" \xa0()")
    locale = re.search(r"\[\$[^\]-]+-0*(\w+)\]", section)  # tells one country's dollar from another's
    code = _LOCALES.get(locale[1].upper()) if locale else None
    return code if code and code in currencies(sign) else sign


@dataclass
class Notation:
    """What the table's other numbers say of one such as `1,200`."""

    marks: set[str]  # the decimal marks that it shows beyond doubt
    price_marks: set[str]
    has_whole_prices: bool
    comma_delimited: bool
    doubted: set[str] = field(default_factory=set)  # the keys whose point has had its notice


def read_numbers(table: Table, hours: Fraction) -> Notation:
    """Read the columns of numbers. Times are converted to a unit of so many hours."""
    columns = {key: column.index for key, column in table.columns.items() if key not in TEXTS + WORDS}
    cells = {(row, key): row.cells[i] for key, i in columns.items() for row in table.rows}
    numerals = {
        (row, key): read_measure(cell, grouped=key not in CHANCES + SHARES)
        for (row, key), cell in cells.items()
        if isinstance(cell, str)
    }
    notation = _notation(table, numerals)
    for row, key in (place for place, cell in cells.items() if not is_blank(cell)):
        try:
            number, sign = _number(table, row, key, numerals.get((row, key)), notation)
            row.values[key] = _converted(number, sign, key, table.columns[key], hours)
            row.written[key], row.signs[key] = number, sign
        except InputError as error:
            row.faults[key] = str(error)
    return notation


def _notation(table: Table, numerals: dict[tuple[Row, str], Numeral]) -> Notation:
    sure = [key for key, column in table.columns.items() if column.is_basic]
    marks = decimal_marks(numeral for (_, key), numeral in numerals.items() if key in sure)
    marks = marks or decimal_marks(
        numeral for (_, key), numeral in numerals.items() if _suits(numeral.sign, key)
    )
    prices = [numeral for (_, key), numeral in numerals.items() if key in PRICES]
    comma_delimited = table.sheet.delimiter == ","
    for (row, key), numeral in numerals.items():
        if marks:
            break
        cell = row.cells[table.columns[key].index].strip()
        leads = bool(currencies(numeral.sign)) and not cell[0].isdigit()
        is_money = leads and (comma_delimited or numeral.sign.casefold() in _POINT_CURRENCIES)
        is_hours = key.startswith("mtbf") and (hours_in(numeral.sign or table.columns[key].unit) or 1) == 1
        is_life = comma_delimited and is_hours and re.match(r"\d\d+,|\d,000", cell)
        if "," in cell and (is_money or is_life):  # $1,400 and "18,500" hours are not in thousandths
            marks = {"."}
    whole = any(len(numeral.values) == 2 and not _is_ambiguous(numeral) for numeral in prices)
    return Notation(marks, decimal_marks(prices), whole, comma_delimited)


def _is_ambiguous(numeral: Numeral) -> bool:
    return len(set(numeral.values.values())) > 1


def _number(table: Table, row: Row, key: str, numeral: Numeral | None, notation: Notation) -> tuple[Any, str]:
    """A cell's number, and the currency or unit that comes with it."""
    column = table.columns[key]
    cell = row.cells[column.index]
    if numeral is None:
        sign = format_sign(table, row, column)
        number_format = table.sheet.formats.get((row.number, column.index), "")
        is_currency = re.search(r'\[\$[^\]-]|"[A-Z]{3} ?"', number_format)
        return cell, sign if _suits(sign, key) or (key in PRICES and is_currency) else ""
    if has_failed(cell):
        raise InputError(_failed(cell, "a number", key))
    if not numeral.values or not _suits(numeral.sign, key):
        example = _EXAMPLES.get(key, "2 or 1200.50")
        raise InputError(f"{shown(cell)} is not a number for {key}; write one such as {example}")
    number = settled(cell, numeral, notation)
    if _is_ambiguous(numeral) and not (notation.marks or numeral.sign or key in notation.doubted):
        is_hours = key.startswith("mtbf") and (hours_in(column.unit) or 1) == 1
        if is_hours or (key == "price" and notation.has_whole_prices):
            notation.doubted.add(key)
            advice = "if the points in its column separate thousands, leave them out"
            table.notice(f"read {shown(cell)} in row {row.number} as {shown(number)}; {advice}")
    return number, numeral.sign


def settled(cell: str, numeral: Numeral, notation: Notation) -> float:
    """The value of a numeral under the table's decimal mark."""
    if not _is_ambiguous(numeral):
        return next(iter(numeral.values.values()))
    marks = notation.marks or ({"."} if notation.comma_delimited and "." in cell else set())
    groups_by_points = currencies(numeral.sign) and numeral.sign.casefold() not in _POINT_CURRENCIES
    unlike_other_prices = not notation.price_marks and (notation.has_whole_prices or not notation.marks)
    if len(marks) != 1 or (marks == {"."} and "." in cell and groups_by_points and unlike_other_prices):
        small, large = map(shown, sorted(numeral.values.values()))
        padded = re.sub(r"([.,]\d{3})", r"\g<1>0", cell)
        found = f"{shown(cell)} is ambiguous, {large} or {small}, and the file does not settle it"
        raise InputError(f"{found}; write {large}, or {padded} for the smaller")
    return numeral.values[min(marks)]


def _suits(sign: str, key: str) -> bool:
    """Whether a number for this key can have this sign or unit."""
    if not sign or key in CHANCES + SHARES:
        return sign in ("", "%")
    if key in PRICES:
        return bool(currencies(sign))
    if key in TIMES or key == "fit":
        return bool(hours_in(sign) if key in TIMES else fits_in(sign))
    if key in _COUNTS:
        return letters(sign) in ("x", "pc", "pcs", "ea", "off", "dnc")  # KiBoM's "do not change"
    if key in ("volume", "weight"):
        return bool(AMOUNT_UNITS.fullmatch(sign.casefold()))
    return key not in KEYS and sign.isalpha()


def _converted(number: Any, sign: str, key: str, column: Column, hours: Fraction) -> Any:
    factor = Fraction(1)
    if key in TIMES:
        factor = (hours_in(sign or column.unit) or hours) / hours
    elif key == "fit":
        is_fit = column.is_chosen or re.search(r"\bfits?\b", column.heading.casefold().replace("_", " "))
        unit = fits_in(sign) or fits_in(column.unit) or (Fraction(1) if is_fit else None)
        if not unit:
            units = "Failure rate (FIT), (per hour), (per million hours) or (per year)"
            advice = f"head it {units}; {choosing('fit', column.heading)} reads it in FIT"
            raise InputError(f"the unit of this failure rate is not known; {advice}")
        factor = unit
    elif sign != "%" and (key in SHARES or (key in CHANCES and as_float(number) > 1)):
        in_percent = "%" in column.heading or column.unit in ("percent", "pct", "in percent")
        factor = Fraction(1, 100 if in_percent else 1)
    if factor == 1 or not abs(as_float(number)) < 1e200:
        return number
    return float(Fraction(repr(as_float(number))) * factor)  # in decimal, so that 99.5% is exactly 0.995


def unused_numbers(table: Table, index: int, notation: Notation) -> dict[Row, float]:
    """The amounts in a column that is not read. There are none unless every filled cell is one."""
    numbers, signs = {}, set()
    for row in table.rows:
        cell = row.cells[index]
        if (row.number, index) in table.sheet.zero_formulas and not table.sheet.calculated:
            return {}
        if not is_blank(cell):
            numeral = read_measure(cell if isinstance(cell, str) else f"{as_float(cell):.17e}")
            try:
                numbers[row] = settled(cell, numeral, notation) if numeral.values else math.nan
            except InputError:
                return {}
            signs.add(numeral.sign)
    return numbers if len(signs) == 1 and all(0 <= number < 1e100 for number in numbers.values()) else {}
