"""Which rows are parts, and what each is called."""

import re
from collections import Counter

from rrap_core._plumbing.checks import MAX_NAME, as_float
from rrap_lab.parts_lists.cells import BLANKS, NO, TEXTS, word
from rrap_lab.parts_lists.columns import choosing
from rrap_lab.parts_lists.grid import Formula, is_error
from rrap_lab.parts_lists.headings import letters
from rrap_lab.parts_lists.layout import Row, Table
from rrap_lab.parts_lists.roll_ups import LIVES

_PHRASES = r"do not (populate|place|fit|install|mount|stuff)|not (fitted|populated)|no[ -]?(fit|pop)"
_MARK = rf"(DN[PFI]|(?i:{_PHRASES}))"
# A mark alone, or set off at either end of a text: "dnp", "DNP: debug only", "10k (DNP)".
_MARKED = re.compile(rf"(?i:{_MARK})[.!]?|{_MARK} ?[:,;(-].*|DNP (in|on|for|if) .*|.*[ (\[/_,]{_MARK}[)\]]?")
_MARK_COLUMN = re.compile(rf"{_MARK}\??( \(.*\))?|exclude from bom", re.IGNORECASE)
_FITTED_COLUMNS = ("fitted", "populate", "populated")
_DITTOS = ('"', "''", "”", "〃", "ditto")
_FIRMS_OR_PROTOCOLS = re.compile(r"manuf|mf[rg]|maker|vendor|supplier|brand|protocol", re.IGNORECASE)
_CHARGES = re.compile(
    r"(estimated |sales )?(shipping|freight|delivery|handling|tax|vat|gst|discount|tariffs?)\b.*"
)


def fill_names(table: Table) -> None:
    """In a catalogue, a name left blank is the one above it."""
    filled, above = [], None
    for row in table.rows:
        is_blank = not row.has("name") or word(row.values.get("name")) in (*_DITTOS, *BLANKS)
        if row.has("part") and is_blank and above:
            row.values["name"] = above.values["name"]
            filled.append(row)
        is_heading = sum(cell is not None for cell in row.cells) == 1
        above = row if "name" in row.values and (row.has("part") or is_heading) else None
    if filled:
        table.notice(
            f"the name is blank in {table.named(filled)}, so each is one more part for the name above"
        )


def leave_out_unfitted(table: Table) -> bool:
    """Leave out the rows with a quantity of 0, or a mark that says not to fit them. True if any."""
    marks = [i for i, heading in enumerate(table.header) if _MARK_COLUMN.fullmatch(str(heading))]
    fitted = [i for i, heading in enumerate(table.header) if letters(heading) in _FITTED_COLUMNS]
    others = [i for i, heading in enumerate(table.header) if not _FIRMS_OR_PROTOCOLS.search(str(heading))]
    quantity = table.columns.get("required")
    table.explained.update(marks, fitted)

    def is_unfitted(row: Row) -> bool:
        for i in marks + fitted:
            if is_error(row.cells[i]) or isinstance(row.cells[i], Formula):
                raise table.error(
                    row, None, f"{row.cells[i]} under {table.header[i]!r} says neither yes nor no"
                )
        ticks = [word(row.cells[i]) for i in marks if row.cells[i] is not None]
        return (
            any(tick not in (*NO, *BLANKS, "fit", *_FITTED_COLUMNS) for tick in ticks)
            or any(word(row.cells[i]) in NO for i in fitted)
            or any(isinstance(row.cells[i], str) and _MARKED.fullmatch(row.cells[i]) for i in others)
            or bool(quantity and quantity.is_alias and as_float(row.values.get("required")) == 0)
        )

    unfitted = list(filter(is_unfitted, table.rows))
    table.leave_out(
        unfitted, "left out {}: a quantity of 0 or a mark such as DNP means that it is not fitted"
    )
    return bool(unfitted)


def leave_out_remarks(table: Table) -> None:
    """Leave out headings of sections, notes and an order's charges. A part that lacks its figures stays."""
    numbers = {row.number for row in table.rows}
    is_spaced = table.rows[1:] and all(isinstance(n, int) and n + 1 not in numbers for n in numbers)
    remarks = []
    for row, below in zip(table.rows, [*table.rows[1:], None], strict=False):
        name = str(row.values.get("name", ""))
        is_charge = not row.has(*TEXTS) or _CHARGES.fullmatch(name.casefold())
        if not row.has(*table.columns):
            if errors := list(filter(is_error, row.cells)):
                raise table.error(
                    row, None, f"it holds only {errors[0]}; mend the formula, or delete the row"
                )
        elif sum(cell is not None for cell in row.cells) == 1 and name:
            follows_gap = (
                isinstance(row.number, int) and row is not table.rows[0] and row.number - 1 not in numbers
            )
            heads_parts = below and below.has("part") and below.values.get("name") == name
            is_banner = row.number in table.sheet.merged_across or name.endswith(":")
            if heads_parts or is_banner or (follows_gap and not is_spaced):
                remarks.append(row)
        elif is_charge and not row.has(*LIVES) and not any(map(is_error, row.cells)):
            remarks.append(row)
    names_alone = [row for row in table.rows if row.values.keys() == {"name"} and not row.faults]
    if set(names_alone) & set(remarks) and names_alone[0] is table.rows[0] and names_alone[0] not in remarks:
        remarks.insert(0, table.rows[0])  # the first of several sections follows no gap
    table.rows = [row for row in table.rows if row.has(*table.columns)]
    table.leave_out(
        remarks, "left out {} as a heading, a note or a charge; a part needs a name, a price and a life"
    )


def settle_names(table: Table) -> None:
    """Lines of a bill of materials may share a description, or have none, and are still different parts."""
    column = table.columns["name"]
    if not column.is_alias:
        return
    for row in table.rows:
        if not row.has("name") and "part_number" in row.values:
            row.values["name"] = row.values["part_number"]
        if isinstance(row.values.get("name"), str):
            row.values["name"] = " ".join(row.values["name"].split())[: MAX_NAME - 20].strip()
    named = [row for row in table.rows if "name" in row.values]
    counts = Counter(row.values["name"] for row in named)
    labelled = {row.values["name"] for row in named if row.has("part")}
    twins = [row for row in named if counts[row.values["name"]] > 1]
    if alternatives := [row for row in twins if row.values["name"] in labelled]:
        heading = table.columns["part"].heading
        table.notice(
            f"{table.named(alternatives)} share names and differ in {heading!r}, so they are alternatives; "
            f"if each is needed, use {choosing('part', '')} with no heading"
        )
    twins = [row for row in twins if row.values["name"] not in labelled]
    for row in twins:
        row.values["name"] = f"{row.values['name']} row {row.number}"
    if twins:
        table.notice(
            f"{table.named(twins)} shared a name, and each is now a subsystem of its own; "
            "if they are alternatives, label them in a column headed part, or name the column that does, "
            f"with {choosing('part', 'HEADING')}"
        )
