"""The columns that give no key. One that looks as if it changes the answer is a doubt."""

import math
import re
from collections.abc import Collection
from typing import Any

from rrap_core._plumbing.checks import as_float
from rrap_core.model.limits import LIMITS
from rrap_lab.parts_lists.cells import NO, TEXTS, WORDS, YES, amounts_in, is_blank, word
from rrap_lab.parts_lists.columns import is_number, is_slip
from rrap_lab.parts_lists.designators import lists_designators
from rrap_lab.parts_lists.doubts import choosing, ignoring
from rrap_lab.parts_lists.headings import AMOUNT_UNITS, BASIC_KEYS, KEYS, LIVES, read_heading
from rrap_lab.parts_lists.notation import Notation
from rrap_lab.parts_lists.numerals import typed_number
from rrap_lab.parts_lists.parts_list import PartsList
from rrap_lab.parts_lists.sheet import has_failed
from rrap_lab.parts_lists.signs import HARMLESS, MAY_BE, SIGNS
from rrap_lab.parts_lists.units import fits_in, hours_in

_TICKS = (*YES, *NO, "*", "✗", "✘", "☑", "☒", "☐", "•", "●", "j")
_SHORTEST_MISTYPED = 5  # shorter keys are too like other words
_LINE_ROUNDING = 0.01  # the share by which the figure for a whole row may be rounded


def unread_namesakes(parts: PartsList, idle: Collection[str]) -> None:
    """Take back a column that cannot be the key that heads it, as `switch` holding `rack A`.

    So too one with a fault, if its key is `idle`, and cannot change this answer.
    """
    for key, column in list(parts.columns.items()):
        if column.is_chosen or column.is_basic or key in ("name", "part", "price") or key not in KEYS:
            continue
        faulty = [row for row in parts.rows if key in row.faults]
        if not faulty or parts.columns.keys() & LIVES == {key}:
            continue
        cells = [row.cells[column.index] for row in faulty]
        has_values = any(key in row.values for row in parts.rows)
        is_meant = key == "required" or has_values or any(map(_is_attempt, cells))
        if key == "part_number":
            for row in faulty:
                row.forget(key)
        elif key in idle:
            parts.unread(key)
            parts.settled.add(column.index)
        elif not is_meant:
            parts.unread(key)
        else:
            for row in faulty:
                row.faults[key] += f"; if the column is not {key}, use {ignoring(column.heading)}"


def _is_attempt(cell: Any) -> bool:
    """Whether a faulty cell still shows that its column is meant as a key."""
    return has_failed(cell) or is_number(cell) or is_slip(word(cell), "standby")


def _unread(parts: PartsList) -> list[int]:
    read = {column.index for column in (*parts.columns.values(), parts.designators) if column}
    return [i for i in range(len(parts.header)) if i not in read]


def check_unread(parts: PartsList, notation: Notation) -> None:
    for index in _unread(parts):
        heading = parts.header[index]
        cells = [row.cells[index] for row in parts.rows if not is_blank(row.cells[index])]
        key = read_heading(heading).key
        if not cells or index in parts.settled or (key in parts.choices and key not in TEXTS):
            continue
        if key in parts.columns and key not in ("name", "part_number"):
            _check_rival(parts, key, index, notation)
        elif advice := _advice(parts, index, cells):
            if heading is None:
                dismissal = "or else delete the column"
                heading = index + 1
            else:
                dismissal = f"to go on without it, use {ignoring(heading)}"
            parts.doubts.add(
                f"it may change the answer, but is not read: {advice}; {dismissal}", heading=heading
            )


def _check_rival(parts: PartsList, key: str, index: int, notation: Notation) -> None:
    """A second column for a key must say the same, for one unit or for the row's quantity."""
    column = parts.columns[key]
    if key in TEXTS + WORDS:
        agrees = all(row.cells[index] in (None, row.cells[column.index]) for row in parts.rows)
    elif (key == "required" and not column.is_alias) or not any(
        is_number(row.cells[index]) for row in parts.rows
    ):
        agrees = True
    else:
        amounts = amounts_in(parts, index, notation)
        agrees = bool(amounts)
        for row, amount in amounts.items():
            read = as_float(row.written.get(key))
            for_all = read * as_float(row.values.get("required", 1))
            agrees &= math.isclose(amount, read) or math.isclose(amount, for_all, rel_tol=_LINE_ROUNDING)
    if not agrees:
        heading = parts.header[index]
        advice = f"{choosing(key, heading)} reads this one, and {ignoring(heading)} reads that"
        parts.doubts.add(f"it gives {key}, and so does {column.heading!r}; {advice}", heading=heading)


def _advice(parts: PartsList, index: int, cells: list[Any]) -> str | None:
    """What to do about a column that looks as if it changes the answer, and None for any other."""
    heading = parts.header[index]
    words = re.sub(r"[\s_.-]+", " ", word(heading or "")).strip()
    texts = {" ".join(word(cell).split()) for cell in cells}
    if HARMLESS.search(words):
        return None
    if key := _likely_key(parts, heading, words, cells):
        return f"did you mean {key!r}? {choosing(key, heading)} reads it so"
    for sign in SIGNS:
        if re.search(sign.heading, words) and any(re.fullmatch(sign.cell, text) for text in texts):
            return sign.advice
    if _holds_units(words, texts):
        return "its units are not applied, so put a unit in the figures' heading, or after each number"
    is_counted = "required" in parts.columns or parts.designators or "designator" in parts.choices
    if heading and not is_counted and any(map(lists_designators, cells)):
        return f"{choosing('designator', heading)} counts its designators as the quantity"
    if texts <= set(_TICKS) and (len(texts) > 1 or len(cells) < len(parts.rows)):
        return "it marks some rows, so head it DNP if those are not fitted"
    return None


def _likely_key(parts: PartsList, heading: Any, words: str, cells: list[Any]) -> str | None:
    """The key that no column gives, and that this one may stand for."""
    has_numbers = any(map(is_number, cells))
    for key in (*MAY_BE, *KEYS):
        if key in parts.columns or key in parts.choices or not (has_numbers or key in WORDS):
            continue
        if key == "required" and (parts.designators or _cannot_be_quantities(words, cells)):
            continue
        if key in MAY_BE and re.search(MAY_BE[key], words):
            return key
        can_slip = len(key) >= _SHORTEST_MISTYPED or (key in BASIC_KEYS and key not in ("name", "beta"))
        if can_slip and read_heading(heading).key is None and is_slip(read_heading(heading).spelling, key):
            return key
    return None


def _cannot_be_quantities(words: str, cells: list[Any]) -> bool:
    """Whether they are all 1, or only number the lines."""
    numbers = [typed_number(cell) or 0 for cell in cells]
    is_rising = len(numbers) > 1 and numbers == sorted(set(numbers))
    return set(numbers) == {1} or (words in ("number", "no") and is_rising)


def _holds_units(words: str, texts: set[str]) -> bool:
    says_units = bool(re.search(r"unit|uom|einheit", words))
    if all(fits_in(text) or hours_in(text) for text in texts):
        return any(hours_in(text) != 1 and (says_units or re.fullmatch("[^,]{2,}", text)) for text in texts)
    return says_units and len(texts - {"pcs"}) > 1 and all(map(AMOUNT_UNITS.fullmatch, texts))


def keep_amounts(parts: PartsList, notation: Notation) -> None:
    """Hand on the other columns of numbers, which a limit or `minimise` may name later. A blank is NaN."""
    for index in _unread(parts):
        heading = parts.header[index]
        name = read_heading(heading).spelling
        if not isinstance(heading, str) or name in ("", *KEYS, *LIMITS):
            continue
        if amounts := amounts_in(parts, index, notation):
            for row in parts.rows:
                row.values.setdefault("unused", {}).setdefault(name, amounts.get(row, math.nan))
