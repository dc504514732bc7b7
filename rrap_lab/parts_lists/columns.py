"""Which column gives which key."""

import difflib
import math
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from typing import Any

from rrap_core._plumbing.checks import as_float, shown
from rrap_core.errors import InputError, unknown
from rrap_lab.parts_lists.designators import holds_designators
from rrap_lab.parts_lists.doubts import choosing
from rrap_lab.parts_lists.headings import BASIC_KEYS, KEYS, LIVES, Heading, is_heading, letters, read_heading
from rrap_lab.parts_lists.numerals import read_measure
from rrap_lab.parts_lists.sheet import listed
from rrap_lab.parts_lists.units import fits_in

_OTHER_WORDS = ("height", "eight", "repairability", "readability", "liability", "owner")  # and so no slips
_SHORT_KEY = 5  # letters, of which a slip keeps the first
_ALIKE = 0.85  # the share of its letters that a key keeps through two slips


@dataclass
class Column:
    index: int
    heading: str
    unit: str
    is_alias: bool = False  # its heading is not its key's own
    is_chosen: bool = False  # by the user, so it is never ignored
    is_basic: bool = False  # its heading is a basic key's own, so it must be that key


def check_choices(columns: object, resources: Collection[str]) -> dict[str, str]:
    """The `columns` argument: the heading that the user names for each key."""
    if columns is None:
        return {}
    if not isinstance(columns, Mapping) or not all(isinstance(heading, str) for heading in columns.values()):
        raise InputError(
            f"columns must give a heading for each key, as in {{'name': 'Item'}}, not {shown(columns)}"
        )
    known = {letters(key): key for key in (*resources, *KEYS, "designator")}
    for key in columns:
        if letters(key) not in known:
            raise InputError(unknown("key in columns", key, known.values()))
    return {known[letters(key)]: heading.strip() for key, heading in columns.items()}


def choose_columns(
    header: list[Any], cells: list[list[Any]], choices: Mapping[str, str], resources: Collection[str]
) -> dict[str, Column]:
    """The column for each key: the user's choice, or else its own heading, or else an alias.

    `cells` holds each column's filled cells.
    """
    columns = _chosen(header, choices)
    taken = {column.index for column in columns.values()}
    free = {i: read_heading(cell) for i, cell in enumerate(header) if cell is not None and i not in taken}
    for name in resources:
        named = [i for i in free if letters(name) in (letters(free[i].spelling), letters(header[i]))]
        if named and name not in choices:
            _refuse_twins(name, [header[i] for i in named])
            columns[name] = Column(named[0], str(header[named[0]]), free.pop(named[0]).unit)
    for key in KEYS:
        rivals = sorted((free[i].rank, i) for i in free if free[i].key == key and key not in choices)
        if key in BASIC_KEYS:
            _refuse_twins(key, [header[i] for rank, i in rivals if rank == 0])
        usable = [i for rank, i in rivals if cells[i] or (rank == 0 and key in BASIC_KEYS)]
        if usable:
            i = usable[0] if key != "name" else _likeliest_names(usable, free, cells, header)
            is_alias = free[i].rank > 0
            is_basic = key in BASIC_KEYS and not is_alias
            columns[key] = Column(i, header[i], free[i].unit, is_alias, is_basic=is_basic)
    if "designator" not in choices:
        _find_designators(columns, header, cells)
    if choices.get("alpha") == "" and "beta" not in choices:  # it is the other half of the cost law
        columns.pop("beta", None)
    _settle_names(columns, cells)
    _settle_weibull(columns, header, free)
    _refuse_incomplete(columns, header)
    return dict(sorted(columns.items(), key=lambda item: item[1].index))


def is_number(cell: Any) -> bool:
    return bool(read_measure(cell).values) if isinstance(cell, str) else not math.isnan(as_float(cell))


def columns_headed(typed: str, header: list[Any]) -> list[int]:
    """The columns that a user means by a heading: those spelt just so, or else those spelt alike."""
    exact = [i for i, cell in enumerate(header) if cell is not None and str(cell) == typed]
    return exact or [i for i, cell in enumerate(header) if is_heading(cell, typed)]


def _chosen(header: list[Any], choices: Mapping[str, str]) -> dict[str, Column]:
    columns = {}
    for key, typed in choices.items():
        found = columns_headed(typed, header) if typed else []
        if typed and not found:
            raise InputError(unknown(f"column for {key}", typed, map(str, filter(None, header))))
        _refuse_twins(key, [header[i] for i in found])
        for i in found:
            heading = read_heading(header[i])
            is_rate = heading.key == "fit" or fits_in(heading.unit)
            key = "fit" if key == "mtbf" and is_rate else key
            columns[key] = Column(i, str(header[i]), heading.unit, is_alias=True, is_chosen=True)
    return columns


def _find_designators(columns: dict[str, Column], header: list[Any], cells: list[list[Any]]) -> None:
    spellings = [letters(read_heading(cell).spelling) for cell in header]
    for i, spelling in enumerate(spellings):
        if holds_designators(spelling, cells[i]):
            columns.setdefault("designator", Column(i, header[i], ""))
    is_eagle = {"value", "device", "package"} <= set(spellings)  # which calls a designator a part
    if is_eagle and "designator" not in columns and "part" in columns and not columns["part"].is_chosen:
        columns["designator"] = columns.pop("part")


def _refuse_twins(key: str, headings: list[Any]) -> None:
    if len(headings) > 1:
        raise InputError(f"the columns {headings[0]!r} and {headings[1]!r} both give {key}; keep one")


def _likeliest_names(
    places: list[int], free: dict[int, Heading], cells: list[list[Any]], header: list[Any]
) -> int:
    """`Item` is often a count of lines, and `Subsystem` a group of them, unless they are its alternatives."""
    if free[places[0]].rank == 0:
        return places[0]
    has_parts = any(heading.key == "part" for heading in free.values())
    groups = [i for i in places if has_parts and letters(header[i]) == "subsystem"]
    return min(groups or places, key=lambda i: all(map(is_number, cells[i])))


def _settle_names(columns: dict[str, Column], cells: list[list[Any]]) -> None:
    """With nothing better, a part's label, number or designators are its name."""
    name = columns.get("name")
    if name:
        names = cells[name.index]
        counts_lines = all(map(is_number, names)) and len(set(map(str, names))) == len(names)
        if name.is_chosen or not name.is_alias or not counts_lines:
            return
    if "part" in columns and not columns["part"].is_chosen:
        other: Column | None = columns.pop("part")
    else:
        other = columns.get("part_number") or (None if name else columns.get("designator"))
    if other:
        columns["name"] = Column(other.index, other.heading, "", is_alias=True)


def _settle_weibull(columns: dict[str, Column], header: list[Any], free: dict[int, Heading]) -> None:
    """Beside a Weibull scale, `Beta` is the shape. `Eta` is a scale only where there is no other life."""
    if "alpha" in columns or "weibull_shape" in columns:
        return
    scales = [i for i in free if free[i].spelling in ("eta", "η", "scale")]
    shapes = [i for i in free if free[i].spelling in ("beta", "β", "shape")]
    if scales and shapes and columns.keys().isdisjoint(LIVES):
        columns["weibull_scale"] = Column(scales[0], header[scales[0]], free[scales[0]].unit, is_alias=True)
    if shapes and "weibull_scale" in columns:
        columns.pop("beta", None)
        columns["weibull_shape"] = Column(shapes[0], header[shapes[0]], "", is_alias=True)


def is_slip(spelling: str, key: str) -> bool:
    """Whether it is the key mistyped, and not another word, as `value` is beside `volume`."""
    matcher = difflib.SequenceMatcher(None, spelling, key)
    edits = sum(max(j - i, n - m) for change, i, j, m, n in matcher.get_opcodes() if change != "equal")
    if edits > 2 or spelling in _OTHER_WORDS:
        return False
    if edits == 1:
        return len(key) > _SHORT_KEY or spelling[:1] == key[:1]
    return sorted(spelling) == sorted(key) or matcher.ratio() > _ALIKE


def _refuse_incomplete(columns: dict[str, Column], header: list[Any]) -> None:
    givers = {"name": ["name"], "price": ["price", "alpha", "owned"], "mtbf": LIVES}
    lacking = [key for key, keys in givers.items() if columns.keys().isdisjoint(keys)]
    if lacking:
        headings = [cell for cell in header if cell is not None]
        slips = [cell for cell in headings if is_slip(read_heading(cell).spelling, lacking[0])]
        wanted = "the columns name, price, and mtbf, fit or reliability (or name and alpha)"
        advice = f"say which column gives {' and '.join(lacking)}"
        example = choosing(lacking[0], slips[0] if slips else "HEADING")
        guess = f" (for {slips[0]!r}, did you mean {lacking[0]!r}?)" if slips else ""
        raise InputError(
            f"the header must have {wanted}, but it has {listed(headings, 20)}{guess}; "
            f"{advice}, as with {example}"
        )
