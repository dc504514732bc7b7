"""The columns that give no key. One that looks as if it changes the answer is a doubt."""

import math
import re
from collections.abc import Collection
from typing import Any, NamedTuple

from rrap_core._plumbing.checks import as_float
from rrap_core.model.limits import LIMITS
from rrap_lab.parts_lists.cells import NO, TEXTS, WORDS, YES, amounts_in, is_blank, word
from rrap_lab.parts_lists.columns import is_number, is_slip
from rrap_lab.parts_lists.designators import lists_designators
from rrap_lab.parts_lists.doubts import choosing, ignoring
from rrap_lab.parts_lists.headings import AMOUNT_UNITS, BASIC_KEYS, KEYS, LIVES, read_heading
from rrap_lab.parts_lists.notation import Notation
from rrap_lab.parts_lists.parts_list import PartsList
from rrap_lab.parts_lists.sheet import has_failed
from rrap_lab.parts_lists.units import fits_in, hours_in


class _Sign(NamedTuple):
    """A pattern found in the heading, and one that some cell matches, and what to do then."""

    heading: str
    cell: str
    advice: str


_ANY = r".*"
_NUMBER = r"[^\w]{0,2}\d.*"
_FACTOR = rf"(?!(1|100 ?%)$){_NUMBER}"  # one that changes something
_SHARE = rf"(?!0 ?%?$){_NUMBER}"
_NOT_NO = rf"(?!({'|'.join(NO)}|none)$).*"

_VOTING = "give the units that must work as required, and bound the units with n_min and n_max"
_STRUCTURE = "subsystems are in series unless --structure joins them otherwise"
_STANDBY = "spares run all the time unless a column headed strategy, or --strategy, says standby"
_WEAR = "failure rates are constant unless a row gives weibull_scale and weibull_shape in place of mtbf"
_SAFETY = "proof-tested safety functions (PFDavg, SIL) are outside the model, so use no answer for one"
_COMMON = "units fail independently unless a column headed common_cause gives their share"
_DUTY = "every unit is taken to run for the whole mission at its stated rate, so scale its life yourself"
_PRICE = "each price is taken as it stands, and for one unit, so work it out yourself"
_LIFE = "a part's life is read only from mtbf, fit or reliability"
_SETTING = "what holds for the whole problem is set by a flag, or in a problem file"
_SIGNS = (
    _Sign(
        r"proof|test interval|pfd|pfh|\bsil ?\d?\b|\bsff\b|coverage|(λ|lambda) ?d[ud]|^t[1i]\b", _ANY, _SAFETY
    ),
    _Sign(r"vot(e|ing|er)|\b[mk] ?(oo|of|out of) ?n\b|redundan|\bhft\b|fault toleran|^k$", _NOT_NO, _VOTING),
    _Sign("", r".*\b(\d+ ?(oo|out of) ?\d+d?|\d?n ?\+ ?\d)\b.*|\d+ ?of ?\d+|\d ?[x×] ?\d+ ?%", _VOTING),
    _Sign("", r"(\w+ )?redundant( \w+)?|duplex|triplex|tmr", _VOTING),
    _Sign(r"architecture|config|arrangement", r"\d ?[/:+] ?\d|dual|triple", _VOTING),
    _Sign(r"structure|parallel|topolog|\brbd\b|depends|back ?up", rf"(?!seri(es|al)$){_NOT_NO}", _STRUCTURE),
    _Sign("", r"(in )?parallel( (to|with) .*|\(.*)?|(back ?up|alternative) (for|to) .*", _STRUCTURE),
    _Sign(
        r"stand ?by|\b(cold|warm)\b|dorman|switch ?over|change ?over|switch\w* (rel|prob)", _NOT_NO, _STANDBY
    ),
    _Sign(r"\bspares?$", _SHARE, _STANDBY),
    _Sign("", r"(\w+[ /]+)?(stand-?by|back-?up|spare)( (unit|only|spare))?|cold|warm", _STANDBY),
    _Sign(r"weibull|wear|shape|^eta\b|η|\b[bl]10d?\b|\blife( ?(time|span))?\b|endurance", _NUMBER, _WEAR),
    _Sign("", r"weibull.*|log-?normal|wear-?out", _WEAR),
    _Sign(r"\bccf\b|\bcmf\b|common (cause|mode)|beta|β|dependent fail", _NOT_NO, _COMMON),
    _Sign(r"duty|utili[sz]ation|usage|derat|factor|multiplier|\bpi ?[eqt]\b|π|\bon time", _FACTOR, _DUTY),
    _Sign(r"(operating|running|run) ?(hours|time)|(hours|h|cycles|starts|demands)( per |/)", _NUMBER, _DUTY),
    _Sign(r"(price|cost) (unit|per|basis)|^per$|pack (size|qty|quantity)|per pack", _FACTOR, _PRICE),
    _Sign(r"discount|rebate|surcharge", _SHARE, _PRICE),
    _Sign(r"^(?!.*(total|\bext|sum)).*(fail|\bfits?\b|lambda|λ|\bafr\b|mt[bt]f|reliab)", _NUMBER, _LIFE),
    _Sign(r"\bmission|^(budget|target|growth|measure)\b|^max\w* (cost|weight|volume)", _NUMBER, _SETTING),
    _Sign(
        "",
        r"obsolete|withdrawn|discontinued|deleted|removed|cancell?ed|rejected|do not (use|buy)|optional|omit",
        "every row is taken to be a part that can be had and is wanted, so delete any that is not",
    ),
)
_MAY_BE = {  # headings that may stand for a key, but mean other things too
    "n_max": r"^max\w*( (units|qty|quantity|count|number|n))?$|slots",
    "n_min": r"^min\w* (units|count|number|n)$",
    "owned": r"owned|installed|existing|already|\bhave\b",
    "error_factor": r"^ef$|uncertainty",
    "required": r"qty|quantit|^(count|pcs|pieces|units|n|nos|amount|multiplicity|instances)$|needed|\breq"
    r"|(unit|part) count"
    r"|^(number|no|#) of (units|parts|items|pieces)|menge|anzahl|stück|^stk|qté|nombre d"
    r"|cantidad|quantid"
    r"|^q ?tà|^qtde?$|aantal|antal|ilość|počet|määrä|^kpl|adet|miktar|^кол|数量|個数|员数|수량",
}
_HARMLESS = re.compile(  # these say nothing of the design, whatever their cells
    r"stock|on hand|inventory|available|\bmoq\b|min\w* order|lead ?(time|free)|rohs|reach|\bsm[dt]\b|\btht\b"
    r"|simulation|(form|power) factor|^(sheet|page)\b|colou?r|interface"
)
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
        is_meant = key == "required" or any(key in row.values for row in parts.rows)
        is_meant |= any(
            has_failed(cell) or is_number(cell) or is_slip(word(cell), "standby") for cell in cells
        )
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
    if _HARMLESS.search(words):
        return None
    if key := _likely_key(parts, heading, words, cells):
        return f"did you mean {key!r}? {choosing(key, heading)} reads it so"
    for sign in _SIGNS:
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
    for key in (*_MAY_BE, *KEYS):
        if key in parts.columns or key in parts.choices or not (has_numbers or key in WORDS):
            continue
        if key == "required" and (parts.designators or all(word(cell) == "1" for cell in cells)):
            continue
        if key in _MAY_BE and re.search(_MAY_BE[key], words):
            return key
        can_slip = len(key) >= _SHORTEST_MISTYPED or (key in BASIC_KEYS and key not in ("name", "beta"))
        if can_slip and read_heading(heading).key is None and is_slip(read_heading(heading).spelling, key):
            return key
    return None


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
