"""A parts list while it is being read: its columns, its rows, and the doubts so far."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from typing import Any

from rrap_core._plumbing.checks import shown
from rrap_core._plumbing.messages import notice
from rrap_lab.parts_lists.columns import Column
from rrap_lab.parts_lists.doubts import Doubts
from rrap_lab.parts_lists.sheet import Sheet, listed


@dataclass(eq=False)
class Row:
    """A row's cells, and the keys read from them. A fault counts only if its row and column are kept."""

    number: Any
    cells: list[Any]
    values: dict[str, Any] = field(default_factory=dict)
    written: dict[str, Any] = field(default_factory=dict)  # the numbers, before any conversion
    signs: dict[str, str] = field(default_factory=dict)  # the currency or unit that a cell gives itself
    faults: dict[str, str] = field(default_factory=dict)  # by key, or by a word for a fault of the whole row
    designators: tuple[str, ...] = ()
    place: str = ""  # the designators in one spelling, or their cell if it is no list
    is_in_structure: bool = False  # then it is a subsystem, whatever it looks like

    def has(self, *keys: str) -> bool:
        return any(key in self.values or key in self.faults for key in keys)

    def forget(self, key: str) -> None:
        for entries in (self.values, self.signs, self.faults):
            entries.pop(key, None)

    def __str__(self) -> str:
        label = self.values.get("name") or next(cell for cell in self.cells if cell is not None)
        return f"{self.number} ({shown(label)})"


@dataclass
class PartsList:
    sheet: Sheet
    header: list[Any]
    columns: dict[str, Column]  # by key
    rows: list[Row]
    designators: Column | None
    choices: Mapping[str, str]  # the heading that the user named for a key, or "" for none
    doubts: Doubts
    settled: set[int] = field(default_factory=set)  # columns that give no key, and need no second look

    def doubt_column(self, key: str, text: str) -> None:
        self.doubts.add(text, heading=self.columns[key].heading)

    def doubt_cell(self, row: Row, key: str | None, text: str) -> None:
        """The doubt is about the whole row if no column gives the key."""
        if key in self.columns:
            self.doubts.add(text, row.number, heading=self.columns[key].heading)
        else:
            self.doubts.add(text, row)

    def leave_out(self, rows: Collection[Row], reason: str | None = None) -> None:
        """Drop some rows. With a reason, the user is told."""
        if rows and reason:
            names = listed((f"row {row}" for row in rows), most=20, show=str)
            notice(f"{self.sheet.source}: left out {names}: {reason}")
        gone = set(rows)
        self.rows = [row for row in self.rows if row not in gone]

    def unread(self, key: str) -> None:
        """Take it back that a column gives this key."""
        del self.columns[key]
        for row in self.rows:
            row.forget(key)

    def number_format(self, row: Row, key: str) -> str:
        return self.sheet.formats.get((row.number, self.columns[key].index), "")
