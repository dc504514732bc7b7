"""Which subsystem each row is for, what it is called, and how many units its designators ask for."""

import math
import re
import unicodedata
from collections import Counter, defaultdict
from typing import Any

from rrap_core._plumbing.checks import MAX_NAME
from rrap_lab.parts_lists.cells import BLANKS, word
from rrap_lab.parts_lists.columns import choosing
from rrap_lab.parts_lists.designators import read_designators
from rrap_lab.parts_lists.headings import LIVES, letters
from rrap_lab.parts_lists.layout import Row, Table
from rrap_lab.parts_lists.sheet import Clipped, listed

_DITTOS = ('"', "''", "”", "〃", "ditto")
_MODES = re.compile(r"(fail|failure|fault)(mode|mechanism|type)|modeoffailure|ausfallart|modededéfaillance")


def find_places(table: Table) -> None:
    """Read the designators. In a catalogue, a name or a designator left blank is the one above it."""
    column, filled, above = table.designators, [], None
    for row in table.rows:
        cell = row.cells[column.index] if column else None
        if cell is not None and word(cell) not in (*_DITTOS, *BLANKS):
            row.designators = read_designators(cell.whole if isinstance(cell, Clipped) else str(cell))
            row.place = ", ".join(sorted(row.designators)) or str(cell)
        name = word(row.values.get("name", "-"))
        if above and row.has("part") and "name" not in row.faults:
            if name in _DITTOS or (name in BLANKS and row.place in ("", above.place)):
                row.values["name"] = above.values["name"]
                filled.append(row)
            if row.values.get("name") == above.values["name"]:
                row.place = row.place or above.place
        is_heading = sum(cell is not None for cell in row.cells) == 1
        above = row if "name" in row.values and (row.has("part") or is_heading) else None
    _report_filled(table, filled)


def _report_filled(table: Table, filled: list[Row]) -> None:
    names = table.columns["name"]
    is_description = "desc" in letters(names.heading)
    for row in filled:
        if is_description and row.has("required") and not row.place and row.cells[names.index] is None:
            doubt = "it has a quantity but no description, so it may be a part of its own or an alternative"
            raise table.error(row, "name", f"{doubt}; describe it, or repeat the description above")
    if filled:
        found = f"the name is blank in {table.named(filled)}, so each is one more part for the name above"
        table.notice(f"{found}; give a row a name if it is needed as well")


def count_designators(table: Table) -> None:
    """With no quantity, a list or range of designators gives it."""
    given = {(row.values.get("name"), row.place) for row in table.rows if row.has("required")}
    rows = [row for row in table.rows if row.designators and (row.values.get("name"), row.place) not in given]
    for row in rows:
        row.values["required"] = len(row.designators)
    if several := [row for row in rows if len(row.designators) > 1]:
        found = f"counted the designators in {table.named(several)} as required (that many units must work)"
        table.notice(f"{found}; give a quantity where that is wrong")


def refuse_failure_modes(table: Table) -> None:
    """A rate on a mode's row may be the part's, or the mode's share of it."""
    modes = [
        i
        for i, heading in enumerate(table.header)
        if _MODES.search(letters(heading)) or {"open", "short"} <= {word(row.cells[i]) for row in table.rows}
    ]
    first: dict[tuple[Any, ...], Row] = {}
    part: tuple[Any, ...] = ()
    for row in table.rows:
        if row.has(*LIVES) and any(row.cells[i] is not None for i in modes):
            labels = (row.place or None, *map(row.values.get, ("name", "part", "part_number")))
            part = labels if any(labels) else part
            other = first.setdefault(part, row)
            if any(row.cells[i] != other.cells[i] for i in modes):
                found = f"this and {table.named([other])} are failure modes of one part"
                advice = "keep one row for each part, with a name of its own and its whole failure rate"
                raise table.error(row, None, f"{found}; {advice}")


def settle_names(table: Table) -> None:
    """Lines of a bill of materials may share a description, or have none, and are still different parts."""
    is_alias = table.columns["name"].is_alias
    namesakes: dict[str, list[Row]] = defaultdict(list)
    for row in table.rows:
        name = row.values.get("name")
        if (is_alias or row.place) and name in (None, "~"):
            name = row.values.get("part_number") or (row.place and row.values.get("part", row.place))
        if name and isinstance(name, str):
            name = unicodedata.normalize("NFC", name)
            row.values["name"] = " ".join(name.split())[: MAX_NAME - 20].strip() if is_alias else name
            namesakes[row.values["name"]].append(row)
    apart, alternatives, twins = [], [], []
    for name, rows in namesakes.items():
        if len({row.place for row in rows}) > 1:
            apart += rows
            numbers: dict[object, Any] = {}
            for row in rows:  # only labelled parts for one place stay together
                number = numbers.setdefault(row.place if row.has("part") else row, row.number)
                row.values["name"] = f"{name[: MAX_NAME - 20]} row {number}"
        elif is_alias and len(rows) > 1 and any(row.has("part") for row in rows):
            alternatives += rows
        elif is_alias and len(rows) > 1:
            twins += rows
            for row in rows:
                row.values["name"] = f"{name} row {row.number}"
    if apart:
        found = f"{table.named(apart)} shared a name, but different designators are different places"
        advice = f"give the rows one designator and each a part, or use {choosing('designator', '')}"
        table.notice(f"{found}; if they are alternatives, {advice}")
    if alternatives:
        found = f"{table.named(alternatives)} share names and differ in {table.columns['part'].heading!r}"
        table.notice(f"{found}, so they are alternatives; if each is needed, use {choosing('part', '')}")
    if twins:
        found = f"{table.named(twins)} shared a name, and each is now a subsystem of its own"
        advice = f"label them in a column headed part, or name theirs with {choosing('part', 'HEADING')}"
        table.notice(f"{found}; if they are alternatives, {advice}")


def report_designators(table: Table) -> None:
    """Notices of designators that do not agree with the rest of the table."""
    counted = {row.place for row in table.rows if row.has("required")}
    if rows := [row for row in table.rows if row.place not in counted and re.search(r"\d\W+\w", row.place)]:
        table.notice(f"could not count the designators in {table.named(rows)}; give a quantity, or it is 1")
    quantity = table.columns.get("required")
    rows = [row for row in table.rows if row.values.get("required", math.inf) < len(row.designators)]
    if rows and quantity and quantity.is_alias:
        table.notice(f"there are more designators in {table.named(rows)} than the quantity, which is used")
    pairs = {(place, row.values.get("name")) for row in table.rows for place in row.designators}
    counts = Counter(place for place, _ in pairs if not place.endswith("?"))
    if shared := sorted(place for place in counts if counts[place] > 1):
        found = f"several rows have the designator {listed(shared)}, and each row is read as needed"
        table.notice(f"{found}; delete any that is not")
