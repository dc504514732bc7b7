"""Rows that are not parts to fit, or may not be: those marked so, headings, notes and charges."""

import re
from unicodedata import normalize

from rrap_core._plumbing.checks import as_float, shown
from rrap_lab.parts_lists.cells import NO, TEXTS, YES, is_blank, word
from rrap_lab.parts_lists.columns import is_number
from rrap_lab.parts_lists.doubts import choosing, ignoring
from rrap_lab.parts_lists.headings import LIVES, letters
from rrap_lab.parts_lists.parts_list import PartsList, Row
from rrap_lab.parts_lists.sheet import count_filled, has_failed

_PHRASES = (
    r"do[ _]not[ _](populate|place|fit|install|insert|mount|stuff|load|assemble)"
    r"|not (fitted|populated|inserted|assembled)|no[ -]?(fit|pop)"
)
_MARK = rf"(DN[PFIM]|(?i:{_PHRASES}))"
# A mark alone, or set off at either end of a text: "dnp", "DNP: debug only", "10k (DNP)".
_MARKED = re.compile(rf"(?i:{_MARK})[.!]?|{_MARK} ?[:,;(-].*|DNP (in|on|for|if) .*|.*[ (\[/_,]{_MARK}[)\]]?")
# These mean other things too, as NF does a standard, and so count only in a column for remarks.
_WEAK_MARKED = re.compile(
    r"(?i:n[./]?f\.?|dn[ls]|not[ -](placed|loaded|mounted|stuffed)|no[ -]?(stuff|place|mount)|noload|unfitted"
    r"|unpopulated)|.*(\D |[(\[/_,])N/?F[)\]]?"
)
# And NC may be a contact that is normally closed, wherever it stands.
_MAYBE_MARKED = re.compile(r"(.*[(\[/_])?N[./]?[CFMP][.)\]]?|(?i:not (installed|used|needed|required))")
_REMARK_COLUMN = re.compile(r"value|comment|note|remark|config|status|variant|fitted|populat|qty|quantity")
_MARK_COLUMN = re.compile(rf"{_MARK}\??( \(.*\))?|exclude from bom", re.IGNORECASE)
_FITTED = ("fitted", "populate", "populated")  # as a heading, or as a cell
_FIRMS_OR_PROTOCOLS = re.compile(r"manuf|mf[rg]|maker|vendor|supplier|brand|protocol", re.IGNORECASE)
_CHARGE = re.compile(  # but not a delivery pump
    r"(estimated |sales )?(shipping|freight|delivery|handling|tax|vat|gst|discount|tariffs?)"
    r"( ?[^\sa-z].*| (and|to|at|(cost|charge|fee)s?|amount|estimate)\b.*)?"
)
_NOTE = re.compile(  # a heading with its colon, a sentence, or a footer's usual start
    r".*:|(\S+ ){2,}\S+\.|(\*|(notes?|sources?|rev|date):|(page|rev) \d|end of |all (prices|figures) ).*"
    r"|(report )?(generated|exported|printed|created|prepared|checked|approved|(last )?updated)\b.+",
    re.IGNORECASE,
)


def label_of(parts: PartsList, row: Row) -> str:
    """What a row calls itself: its name, or else its first cell."""
    name = row.cells[parts.columns["name"].index]
    return word(name or next(filter(None, row.cells), "")).replace("_", " ")


def leave_out_unfitted(parts: PartsList) -> None:
    """Leave out the rows with a quantity of 0, or a mark that says not to fit them."""
    texts = [i for i, heading in enumerate(parts.header) if not _FIRMS_OR_PROTOCOLS.search(str(heading))]
    remarks = [i for i in texts if _REMARK_COLUMN.search(letters(parts.header[i]))]
    quantity = parts.columns.get("required")
    unfitted = set()
    for i, heading in enumerate(parts.header):
        if _MARK_COLUMN.fullmatch(str(heading)) or letters(heading) in _FITTED:
            unfitted |= _unfitted_by_column(parts, i)
    for row in parts.rows:
        has_none = quantity and quantity.is_alias and as_float(row.values.get("required")) == 0
        if has_none or _marks(row, _MARKED, texts) or _marks(row, _WEAK_MARKED, remarks):
            unfitted.add(row)
        elif not row.is_in_structure and (marks := _marks(row, _MAYBE_MARKED, texts)):
            advice = "if so, write DNP in its place, and otherwise spell it out"
            row.faults["mark"] = f"{shown(marks[0])} may mean that it is not fitted; {advice}"
    reason = "a quantity of 0 or a mark such as DNP says not to fit it"
    parts.leave_out([row for row in parts.rows if row in unfitted], reason)


def _marks(row: Row, mark: re.Pattern[str], columns: list[int]) -> list[str]:
    texts = (normalize("NFKC", row.cells[i]) for i in columns if isinstance(row.cells[i], str))
    return list(filter(mark.fullmatch, texts))


def _unfitted_by_column(parts: PartsList, index: int) -> set[Row]:
    """The rows that say yes under a heading such as DNP, or no under one such as Fitted."""
    parts.settled.add(index)
    heading = parts.header[index]
    yes_means_fit = letters(heading) in _FITTED
    says_fit = (*(YES if yes_means_fit else NO), "fit", *_FITTED)
    says_omit = (*(NO if yes_means_fit else YES), "excluded from bom")
    # Among ticks for the parts that are fitted, a blank may mean no.
    needs_answer = yes_means_fit and any(word(row.cells[index]) in says_fit for row in parts.rows)
    unfitted = set()
    for row in parts.rows:
        cell = row.cells[index]
        if word(cell) in says_omit:
            unfitted.add(row)
        elif word(cell) not in says_fit and (needs_answer or not is_blank(cell)):
            row.faults["mark"] = f"it says neither yes nor no under {heading!r}; write one of them"
    return unfitted


def leave_out_remarks(parts: PartsList) -> None:
    """Leave out headings of sections, notes and an order's charges. A part that lacks its figures stays."""
    remarks = []
    charges = []
    for row, below in zip(parts.rows, [*parts.rows[1:], None], strict=False):
        if row.has(*LIVES) or row.is_in_structure or any(map(has_failed, row.cells)):
            continue
        if _CHARGE.fullmatch(label_of(parts, row)):
            charges.append(row)
        elif _is_remark(parts, row, below):
            remarks.append(row)
    parts.leave_out(remarks)
    parts.leave_out(charges, "it is a charge, and no design's cost includes it")


def _is_remark(parts: PartsList, row: Row, below: Row | None) -> bool:
    if not row.has(*parts.columns) and not row.place:
        return True
    if count_filled(row.cells) > 1:
        return False
    text = next(cell for cell in row.cells if cell is not None)
    if not row.has(*TEXTS) and not row.designators:
        return not is_number(text)
    heads_parts = below and below.has("part") and below.values.get("name") == row.values.get("name")
    return bool(heads_parts or row.number in parts.sheet.merged_across or _NOTE.fullmatch(str(text)))


def check_withdrawn(parts: PartsList) -> None:
    """What is hidden, struck out or commented out may have been withdrawn, or may still be meant."""
    sheet = parts.sheet
    for row in parts.rows:
        if row.number in sheet.hidden_rows:
            row.faults["hidden"] = "it is hidden; show it if it counts, or else delete it"
        elif any((row.number, column.index) in sheet.struck for column in parts.columns.values()):
            row.faults["struck"] = "it is struck out; take the line off if it counts, or else delete it"
        elif re.match(r"(#|//)(?!\d)", str(row.cells[0])) and not (row.is_in_structure or row.faults):
            row.faults["comment"] = "it starts as a comment, but has figures; delete that sign, or the row"
    lives = [key for key in LIVES if key in parts.columns]
    harmless = ("name", "part_number", "price", *(lives if len(lives) == 1 else ()))
    for key, column in parts.columns.items():
        if column.index in sheet.hidden_columns and not column.is_chosen and key not in harmless:
            advice = f"{choosing(key, column.heading)} reads it, and {ignoring(column.heading)} does not"
            parts.doubt_column(key, f"it is hidden; {advice}")
