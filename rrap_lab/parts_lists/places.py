"""Which subsystem each row is for, what it is called, and how many units it asks for."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Mapping
from typing import Any

from rrap_core._plumbing.checks import MAX_NAME
from rrap_lab.parts_lists.cells import BLANKS, word
from rrap_lab.parts_lists.designators import lists_designators, read_designators
from rrap_lab.parts_lists.doubts import choosing, ignoring
from rrap_lab.parts_lists.headings import LIVES, letters
from rrap_lab.parts_lists.parts_list import PartsList, Row
from rrap_lab.parts_lists.sheet import Clipped, count_filled, listed

_DITTOS = ('"', "''", "”", "〃", "ditto")
_MODES = re.compile(r"(fail|failure|fault)(mode|mechanism|type)|modeoffailure|ausfallart|modededéfaillance")
_SEVERAL = re.compile(
    r"\b[2-9]oo\d|^[2-9]\d* ?[x×] [^\W\d]|\([x×] ?\d+\)|\(\d+ ?[x×]\)"
)  # 2oo3, 4x fan, fan (x4)
_BILL_HEADINGS = ("value", "footprint")  # which a bill of materials has, and a catalogue does not
_LONGEST_NAME = MAX_NAME - 20  # leaves room for " row 12"


def mark_structure(parts: PartsList, settings: Mapping[str, Any]) -> None:
    """Mark the rows that the structure names."""
    structure = " ".join(str(settings.get(form) or "") for form in ("structure", "paths", "edges"))
    for row in parts.rows:
        name = str(row.values.get("name", ""))
        if name and name in structure:
            row.is_in_structure = bool(
                re.search(rf"""(^|[(,'"])\s*{re.escape(name)}\s*($|[),'"])""", structure)
            )


def find_places(parts: PartsList) -> None:
    """Read the designators, and give a part with no name that of the row above."""
    above = None
    is_under_heading = False
    for row in parts.rows:
        cell = row.cells[parts.designators.index] if parts.designators else None
        if cell is not None and word(cell) not in (*_DITTOS, *BLANKS):
            row.designators = read_designators(cell.whole if isinstance(cell, Clipped) else str(cell))
            row.place = ", ".join(sorted(row.designators)) or str(cell)
        if word(row.values.get("name", "-")) not in (*_DITTOS, *BLANKS):
            is_under_heading = count_filled(row.cells) == 1
        if above and row.has("part") and "name" not in row.faults:
            _continue_from(above, row, is_under_heading)
        is_continued = "name" in row.values and (row.has("part") or is_under_heading)
        above = row if is_continued else None


def _continue_from(above: Row, row: Row, is_under_heading: bool) -> None:
    name = word(row.values.get("name", "-"))
    is_nameless = name in BLANKS and row.place in ("", above.place)
    if is_nameless and not (row.place or is_under_heading or above.is_in_structure):
        doubt = "it is blank, so this may be an alternative to the part above, or be needed as well"
        row.faults["name"] = f"{doubt}; repeat the name above, or give the row its own"
    if is_nameless or name in _DITTOS:
        row.values["name"] = above.values["name"]
    if row.values.get("name") == above.values["name"]:
        row.place = row.place or above.place
        row.is_in_structure = above.is_in_structure


def count_designators(parts: PartsList) -> None:
    """With no quantity, a list or range of designators gives it."""
    given = {(row.values.get("name"), row.place) for row in parts.rows if row.has("required")}
    for row in parts.rows:
        if row.designators and (row.values.get("name"), row.place) not in given:
            row.values["required"] = len(row.designators)


def check_failure_modes(parts: PartsList) -> None:
    """A rate on a mode's row may be the part's, or the mode's share of it."""
    modes = [
        i
        for i, heading in enumerate(parts.header)
        if _MODES.search(letters(heading)) or {"open", "short"} <= {word(row.cells[i]) for row in parts.rows}
    ]
    parts.settled.update(modes)
    first: dict[tuple[Any, ...], Row] = {}
    part: tuple[Any, ...] = ()
    for row in parts.rows:
        if row.has(*LIVES) and any(row.cells[i] is not None for i in modes):
            labels = (row.place or None, *map(row.values.get, ("name", "part", "part_number")))
            part = labels if any(labels) else part
            other = first.setdefault(part, row)
            if any(row.cells[i] != other.cells[i] for i in modes):
                advice = "keep one row for each part, with a name of its own and its whole failure rate"
                parts.doubts.add(f"this and row {other} are failure modes of one part; {advice}", row.number)
                parts.leave_out([row])


def settle_names(parts: PartsList) -> None:
    """Lines of a bill of materials may share a description, or have none, and are still different parts."""
    is_alias = parts.columns["name"].is_alias
    namesakes: dict[str, list[Row]] = defaultdict(list)
    for row in parts.rows:
        name = row.values.get("name")
        if (is_alias or row.place) and name in (None, "~"):
            name = row.values.get("part_number") or (row.place and row.values.get("part", row.place))
        if not name:
            row.faults.setdefault("name", "the name is missing")
        elif isinstance(name, str) and "name" not in row.faults:
            name = " ".join(unicodedata.normalize("NFC", name).split())
            row.values["name"] = name[:_LONGEST_NAME].strip() if is_alias else name
            namesakes[row.values["name"]].append(row)
    _check_spellings(parts, namesakes)
    for name, rows in namesakes.items():
        if len(rows) > 1:
            _settle_namesakes(parts, name, rows)


def _check_spellings(parts: PartsList, namesakes: Mapping[str, list[Row]]) -> None:
    spellings: dict[str, list[Row]] = defaultdict(list)
    for name, (row, *_) in namesakes.items():
        if row.has("part") and not row.place and not row.is_in_structure:
            spellings["".join(word(name).split()).rstrip(".")].append(row)
    for rows in spellings.values():
        if len(rows) > 1:
            advice = "spell them alike if they are one subsystem, or else less alike"
            parts.doubts.add(f"the names differ only in case or spacing; {advice}", *rows)


def _settle_namesakes(parts: PartsList, name: str, rows: list[Row]) -> None:
    """Rows of one name are alternatives, or are all needed. Then each gets a name of its own."""
    has_labels = any(row.has("part") for row in rows)
    all_are_needed = parts.choices.get("part") == ""
    if len({row.place for row in rows}) > 1:
        if has_labels and _is_catalogue(parts) and parts.designators and not parts.designators.is_chosen:
            heading = parts.designators.heading
            advice = f"if they are alternatives, use {ignoring(heading)}"
            advice += f"; if each is needed, use {choosing('designator', heading)}"
            parts.doubts.add(f"they share a name, but have different designators; {advice}", *rows)
        numbers: dict[object, Any] = {}
        for row in rows:  # only labelled parts for one place stay together
            number = numbers.setdefault(row.place if row.has("part") else row, row.number)
            row.values["name"] = f"{name[:_LONGEST_NAME]} row {number}"
    elif has_labels:
        labels = parts.columns["part"]
        if not (_is_catalogue(parts) or labels.is_chosen or rows[0].place or rows[0].is_in_structure):
            advice = f"if they are alternatives, use {choosing('part', labels.heading)}"
            advice += f"; if each is needed, use {choosing('part', '')}"
            parts.doubts.add(f"they share a name, and differ in {labels.heading!r}; {advice}", *rows)
    elif parts.columns["name"].is_alias or all_are_needed:
        if not (all(row.has("required") for row in rows) or all_are_needed):
            advice = "if they are alternatives, put the name under name, and a label under part"
            advice += f"; if each is needed, use {choosing('part', '')}"
            parts.doubts.add(f"they share a name; {advice}", *rows)
        for row in rows:
            row.values["name"] = f"{name[:_LONGEST_NAME]} row {row.number}"
    else:
        advice = "each subsystem needs its own, and alternatives for one subsystem each need a part"
        for row in rows[1:]:
            row.faults["name"] = f"this name is repeated; {advice}"


def _is_catalogue(parts: PartsList) -> bool:
    """Whether the headings are those of parts on offer, and not those of a bill of materials."""
    names = parts.columns["name"]
    names_subsystems = not names.is_alias or names.is_chosen or "subsystem" in letters(names.heading)
    quantity = parts.columns.get("required")
    has_quantity = quantity and quantity.is_alias and not quantity.is_chosen
    is_bill = has_quantity or any(letters(heading) in _BILL_HEADINGS for heading in parts.header)
    return names_subsystems and not is_bill


def check_quantities(parts: PartsList) -> None:
    """Each subsystem's quantity must be sure."""
    quantity = parts.columns.get("required")
    counted = {row.values.get("name") for row in parts.rows if row.has("required")}
    for row in parts.rows:
        count = len(row.designators)
        disagrees = count > 1 and row.values.get("required", count) != count
        if row.values.get("name") not in counted:
            _check_uncounted(parts, row)
        elif disagrees and quantity and quantity.is_alias and not quantity.is_chosen:
            advice = f"mend one, or use {choosing('required', quantity.heading)} to trust the quantity"
            row.faults["required"] = f"the number of designators is not the quantity; {advice}"


def check_shared_places(parts: PartsList) -> None:
    fillers: dict[str, dict[object, Row]] = defaultdict(dict)
    for row in parts.rows:
        for place in row.designators:
            fillers[place].setdefault(row.values.get("name"), row)
    shared: dict[tuple[Row, ...], list[str]] = defaultdict(list)
    for place, rows in fillers.items():
        if len(rows) > 1 and not place.endswith("?"):
            shared[tuple(rows.values())].append(place)
    for sharers, places in shared.items():
        advice = "delete the row that is not needed, or give each its own"
        parts.doubts.add(f"they share the designator {listed(places)}; {advice}", *sharers)


def _check_uncounted(parts: PartsList, row: Row) -> None:
    """With no quantity a row is for one unit, unless something says that it may be for more or for none."""
    quantity = parts.columns.get("required")
    if quantity and quantity.is_alias:
        row.faults["required"] = "it is blank; give the quantity, with 0 for a part that is not fitted"
    elif re.search(r"\d\W+\w", row.place):
        row.faults["required"] = "its designators cannot be counted; give their number in a column headed Qty"
    for key in ("name", "part"):
        label = str(row.values.get(key))
        is_several = lists_designators(label) or _SEVERAL.search(label)
        if is_several and not (row.place or parts.columns[key].is_chosen):
            heading = parts.columns[key].heading
            advice = (
                f"give a quantity in a column headed Qty, or use {choosing(key, heading)} if it is one part"
            )
            row.faults.setdefault(key, f"it looks as if several units are needed; {advice}")
