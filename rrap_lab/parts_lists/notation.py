"""Whether `1,200` or `1.200` has thousands or decimals, by what the table's other numbers show."""

import re
from collections.abc import Mapping
from dataclasses import dataclass

from rrap_core._plumbing.checks import shown
from rrap_core.errors import InputError
from rrap_lab.parts_lists.columns import Column
from rrap_lab.parts_lists.headings import PRICES
from rrap_lab.parts_lists.numerals import Numeral, decimal_marks
from rrap_lab.parts_lists.units import currencies, hours_in

_POINT_CURRENCIES = ("$", "us$", "usd", "£", "gbp", "¥", "₹")  # written with a decimal point

Numerals = Mapping[str, Mapping[str, Numeral]]  # for each key, its cells' texts and what they may mean


@dataclass
class Notation:
    marks: set[str]  # the decimal marks that the table shows beyond doubt
    whole_keys: set[str]  # those whose numbers look whole, so that three decimals would be a surprise

    def value(self, cell: str, numeral: Numeral, key: str | None = None) -> float:
        if not _is_ambiguous(numeral):
            return next(iter(numeral.values.values()))
        takes_point = numeral.sign.casefold() in _POINT_CURRENCIES
        marks = self.marks or ({"."} if takes_point else set())
        if len(marks) == 1:
            (mark,) = marks
            if takes_point or mark not in cell or key not in self.whole_keys:
                return numeral.values[mark]
        small, large = map(shown, sorted(numeral.values.values()))
        padded = re.sub(r"([.,]\d{3})", r"\g<1>0", cell)
        found = f"{shown(cell)} is ambiguous, {large} or {small}, and the file does not settle it"
        raise InputError(f"{found}; write {large}, or {padded} for the smaller")


def find_notation(numerals: Numerals, columns: Mapping[str, Column], delimiter: str | None) -> Notation:
    marks_of = {key: decimal_marks(cells.values()) for key, cells in numerals.items()}
    basic_marks = {mark for key in numerals if columns[key].is_basic for mark in marks_of[key]}
    notation = Notation(basic_marks or set().union(*marks_of.values()), set())
    for key, cells in numerals.items():
        is_hours = key.startswith("mtbf") and (hours_in(columns[key].unit) or 1) == 1
        has_whole_price = key in PRICES and not all(map(_is_ambiguous, cells.values()))
        if (is_hours or has_whole_price) and not marks_of[key]:
            notation.whole_keys.add(key)
        if not notation.marks and any(
            _groups_by_commas(*pair, is_hours, delimiter) for pair in cells.items()
        ):
            notation.marks = {"."}
    return notation


def _groups_by_commas(cell: str, numeral: Numeral, is_hours: bool, delimiter: str | None) -> bool:
    """$1,400 and a life of "18,500" hours are not in thousandths."""
    if "," not in cell:
        return False
    if currencies(numeral.sign) and not cell[0].isdigit():
        return delimiter == "," or numeral.sign.casefold() in _POINT_CURRENCIES
    is_hours = is_hours and (hours_in(numeral.sign) or 1) == 1
    return is_hours and delimiter == "," and bool(re.match(r"\d\d+,|\d,000", cell))


def _is_ambiguous(numeral: Numeral) -> bool:
    return len(set(numeral.values.values())) > 1
