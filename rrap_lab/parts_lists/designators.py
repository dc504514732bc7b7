"""Designators such as `C1, C2` or `C1-C4`: the places that a row of a bill of materials fills."""

import re
from functools import lru_cache

from rrap_core.model.subsystem import MAX_UNITS

_ONE = re.compile(r"[-=+]?[^\W\d]+[-$]?(\d[\w.]*|\?)")  # R1, U2A, P-101B, -K1, R1_CH2, U$3, and R?
_DASH = re.compile(r"(?<=\d)(?: ?(?:[–—~:…]|\.{2,3}) ?|-| - | to | thru | through )(?=[^\W\d]*-?\d)")
_RANGE = re.compile(r"(\D+)(\d{1,6})…\1?(\d{1,6})")


@lru_cache(maxsize=256)
def read_designators(text: str) -> tuple[str, ...]:
    """Each place in a list or range, or none if the text is neither.

    >>> read_designators("R1, R4-R6 and R9")
    ('R1', 'R4', 'R5', 'R6', 'R9')
    """
    places: list[str] = []
    for term in re.findall(r"[^\s,;/&|，、；]+", _DASH.sub("…", text).replace(" and ", " ").upper()):
        if places and term[0].isdigit() and "," in text:  # as in C6,7,8
            term = places[-1].rstrip("0123456789") + term
        span = _RANGE.fullmatch(term)
        if span and int(span[2]) < int(span[3]):
            numbers = range(int(span[2]), int(span[3]) + 1)[: MAX_UNITS + 1]
            places += [f"{span[1]}{number:0{len(span[2])}}" for number in numbers]
        elif _ONE.fullmatch(term):
            places.append(term)
        else:
            return ()
        if len(places) > MAX_UNITS:  # the model will refuse so many
            break
    return tuple(places)


def lists_designators(cell: object) -> bool:
    """Whether a text that may be anything is several designators of one kind, as `C1, C2` or `R1-R4`."""
    if not isinstance(cell, str) or not re.match(r"[A-Z]{1,3}-?\d{1,3}[A-Z]?\W+[A-Z]", cell):
        return False
    places = read_designators(cell)
    return len(places) > 1 and len({re.split(r"\d", place)[0] for place in places}) == 1


def holds_designators(heading: str, cells: list[object]) -> bool:
    """Whether a column does. A `Reference` may as well be a source or an order code."""
    if re.fullmatch(r"(part|ref|reference)?(designators?|des)", heading):
        return bool(cells)
    usual = sum(bool(re.match(r"[A-Z]{1,4}(\d{1,4}[A-Z]?\b|\d+_|\?)", str(cell))) for cell in cells)
    return heading in ("reference", "references", "ref", "refs", "parts") and usual > len(cells) / 2
