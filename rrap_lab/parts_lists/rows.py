"""Rows that are not parts to fit: those marked so, headings, notes and charges."""

import re

from rrap_core._plumbing.checks import as_float
from rrap_lab.parts_lists.cells import BLANKS, NO, TEXTS, word
from rrap_lab.parts_lists.headings import LIVES, letters
from rrap_lab.parts_lists.layout import Row, Table
from rrap_lab.parts_lists.sheet import has_failed, is_error

_PHRASES = r"do not (populate|place|fit|install|mount|stuff|load)|not (fitted|populated)|no[ -]?(fit|pop)"
_MARK = rf"(DN[PFIM]|(?i:{_PHRASES}))"
# A mark alone, or set off at either end of a text: "dnp", "DNP: debug only", "10k (DNP)".
_MARKED = re.compile(rf"(?i:{_MARK})[.!]?|{_MARK} ?[:,;(-].*|DNP (in|on|for|if) .*|.*[ (\[/_,]{_MARK}[)\]]?")
# These mean other things too, as NF does a standard and NC a contact. Some count in a column for remarks.
_WEAK_MARKED = re.compile(
    r"(?i:n[./]?f\.?|dn[ls]|not[ -](placed|loaded|mounted|stuffed)|no[ -]?(stuff|place|mount)|noload|unfitted"
    r"|unpopulated)|.*(\D |[(\[/_,])N/?F[)\]]?"
)
_MAYBE_MARKED = re.compile(r"(.*[(\[/_])?N[./]?[CFMP][.)\]]?|(?i:not (installed|used))")
_REMARK_COLUMN = re.compile(r"value|comment|note|remark|config|status|variant|fitted|populat|qty|quantity")
_MARK_COLUMN = re.compile(rf"{_MARK}\??( \(.*\))?|exclude from bom", re.IGNORECASE)
_FITTED_COLUMNS = ("fitted", "populate", "populated")
_FIRMS_OR_PROTOCOLS = re.compile(r"manuf|mf[rg]|maker|vendor|supplier|brand|protocol", re.IGNORECASE)
_CHARGE = re.compile(  # but not a delivery pump
    r"(estimated |sales )?(shipping|freight|delivery|handling|tax|vat|gst|discount|tariffs?)"
    r"( ?[^\sa-z].*| (and|to|at|(cost|charge|fee)s?|amount|estimate)\b.*)?"
)


def leave_out_unfitted(table: Table) -> bool:
    """Leave out the rows with a quantity of 0, or a mark that says not to fit them. True if any."""
    marks = [i for i, heading in enumerate(table.header) if _MARK_COLUMN.fullmatch(str(heading))]
    fitted = [i for i, heading in enumerate(table.header) if letters(heading) in _FITTED_COLUMNS]
    others = [i for i, heading in enumerate(table.header) if not _FIRMS_OR_PROTOCOLS.search(str(heading))]
    remarks = [i for i in others if _REMARK_COLUMN.search(letters(table.header[i]))]
    quantity = table.columns.get("required")
    table.explained.update(marks, fitted)

    def says(row: Row, mark: re.Pattern[str], columns: list[int]) -> bool:
        return any(isinstance(row.cells[i], str) and mark.fullmatch(row.cells[i]) for i in columns)

    def is_unfitted(row: Row) -> bool:
        for i in marks + fitted:
            if has_failed(cell := row.cells[i]):
                raise table.error(row, None, f"{cell} under {table.header[i]!r} says neither yes nor no")
        ticks = [word(row.cells[i]) for i in marks if row.cells[i] is not None]
        return (
            any(tick not in (*NO, *BLANKS, "fit", *_FITTED_COLUMNS) for tick in ticks)
            or any(word(row.cells[i]) in NO for i in fitted)
            or says(row, _MARKED, others)
            or says(row, _WEAK_MARKED, remarks)
            or bool(quantity and quantity.is_alias and as_float(row.values.get("required")) == 0)
        )

    unfitted = list(filter(is_unfitted, table.rows))
    table.leave_out(unfitted, "left out {}: a quantity of 0 or a mark such as DNP says not to fit it")
    if rows := [row for row in table.rows if says(row, _MAYBE_MARKED, others)]:
        found = f"read {table.named(rows)}, though a mark such as NC may mean that it is not fitted"
        table.notice(f"{found}; if so, write DNP in its place")
    return bool(unfitted)


def leave_out_remarks(table: Table) -> None:
    """Leave out headings of sections, notes and an order's charges. A part that lacks its figures stays."""
    numbers = {row.number for row in table.rows}
    is_spaced = table.rows[1:] and all(isinstance(n, int) and n + 1 not in numbers for n in numbers)
    remarks = []
    for row, below in zip(table.rows, [*table.rows[1:], None], strict=False):
        name = str(row.values.get("name", ""))
        is_charge = not (row.has(*TEXTS) or row.designators) or _CHARGE.fullmatch(name.casefold())
        if errors := list(filter(is_error, row.cells)):
            if not row.has(*table.columns):
                raise table.error(row, None, f"it holds only {errors[0]}; mend the formula, or delete it")
        elif sum(cell is not None for cell in row.cells) == 1 and name:
            follows_gap = isinstance(row.number, int) and row.number - 1 not in numbers
            heads_parts = below and below.has("part") and below.values.get("name") == name
            is_banner = row.number in table.sheet.merged_across or name.endswith(":")
            if heads_parts or is_banner or (follows_gap and not is_spaced and row is not table.rows[0]):
                remarks.append(row)
        elif is_charge and not row.has(*LIVES):
            remarks.append(row)
    names_alone = [row for row in table.rows if row.values.keys() == {"name"} and not row.faults]
    if set(names_alone) & set(remarks) and names_alone[0] is table.rows[0] and names_alone[0] not in remarks:
        remarks.insert(0, table.rows[0])  # the first of several sections follows no gap
    advice = "a part needs a name, a price and a life"
    table.leave_out(remarks, f"left out {{}} as a heading, a note or a charge; {advice}")
