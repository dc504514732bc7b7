"""The columns that are not read, and what the user should know of them."""

import re

from rrap_core._plumbing.checks import shown
from rrap_core.errors import InputError
from rrap_core.model.subsystem import CHECKS, Subsystem
from rrap_lab.parts_lists.columns import choosing, is_number, is_slip
from rrap_lab.parts_lists.headings import FURTHER_KEYS, KEYS, LIVES, read_heading
from rrap_lab.parts_lists.layout import Row, Table
from rrap_lab.parts_lists.sheet import has_failed, listed
from rrap_lab.parts_lists.units import fits_in, hours_in

_SWITCHING = ("dormant", "switch", "switch_model")
_VOTING = "give the units that must work as required, and bound the units with n_min and n_max"
_STANDBY = "spares run all the time unless a column headed strategy, or --strategy, says standby"
_WEAR = "failure rates are constant unless a row gives weibull_scale and weibull_shape in place of mtbf"
_REPAIR = "a failed unit is down only for its mttr, which counts only with --measure availability"
_ADVICE = {  # for a column whose heading looks as if it changes the answer
    r"mttr|repair|restor|\bmdt\b|down ?time|availability": _REPAIR,
    r"proof|test interval|pfd|pfh|\bsil\b|sil\d|\bsff\b|coverage|(λ|lambda) ?d[ud]|\bt1\b|\bti\b": (
        "proof-tested safety functions (PFDavg, SIL) are outside the model, so do not use this answer for one"
    ),
    r"vot(e|ing)|\b[mk] ?oo ?n\b|\b[mk] (out )?of n\b|architecture|redundan|\bhft\b|fault toleran": _VOTING,
    r"weibull|wear ?out|shape|\beta\b|η|\b[bl]10d?\b|\blife( ?time)?\b": _WEAR,
    r"stand ?by|spare|\b(cold|warm)\b|dorman|switch ?over|change ?over": _STANDBY,
    r"\bccf\b|common (cause|mode)|beta|β": "units fail independently unless a column gives common_cause",
    r"duty|utili[sz]ation": "every unit is taken to run for the whole mission, so scale its MTBF yourself",
    r"\bmission": "one mission time holds for all rows; set it with --mission-time",
    r"(price|cost) (unit|per|basis)|^per$|pack (size|qty)": "each price is taken to be for one unit",
    r"failure|\bfits?\b|lambda|λ|\bafr\b": "a failure rate is read from a heading such as Failure rate (1/h)",
}
_ADVICE_BY_CELLS = {
    r"\d+ ?(oo|of|out of) ?\d+d?|\d?n ?\+ ?\d": _VOTING,
    r"(\w+ )?stand-?by|(cold|warm)( spare)?": _STANDBY,
}
_MAY_BE = {  # headings that may stand for a key, but mean other things too
    "owned": r"owned|installed|existing|in stock|on hand",
    "error_factor": r"^ef$|uncertainty factor",
    "required": r"qty|quantit|\bcount\b|\bpcs\b|\bunits\b|^n$|needed|menge|anzahl|stück|qté|cantidad|aantal",
}


def drop_second_lives(table: Table) -> None:
    """Where a row says twice how good its part is, the basic key under its own heading wins."""
    basic = {key for key, column in table.columns.items() if column.is_basic}
    own = [key for key in ("alpha", "reliability", "mtbf") if key in basic]
    order = [*own, "mtbf", "reliability", "fit"]
    losers: dict[tuple[str, str], list[Row]] = {}
    for row in table.rows:
        winner = next((key for key in order if key in row.values), None)
        rivals = (*LIVES, "weibull_shape", "price") if winner == "alpha" else (*LIVES, "weibull_shape")
        for key in rivals:
            # The model compares a fit with its mtbf, and refuses two basic keys together.
            compared = (key, winner) == ("fit", "mtbf") and not _fault(row, key)
            if winner and key != winner and row.has(key) and not compared and key not in basic:
                losers.setdefault((key, winner), []).append(row)
                row.forget(key)
    for (key, winner), rows in losers.items():
        found = f"ignored {table.columns[key].heading!r} in {table.named(rows)}"
        advice = f"to use it as {key}, empty those cells, or use {choosing(winner, '')}"
        table.notice(f"{found}, where {table.columns[winner].heading!r} is given too; {advice}")


def _fault(row: Row, key: str) -> str | None:
    try:
        if key in row.values:
            CHECKS[key](key, row.values[key])
    except InputError as error:
        return str(error)
    return row.faults.get(key)


def drop_namesakes(table: Table, settings: dict[str, object]) -> None:
    """Ignore a column that cannot be the key that heads it. Among good cells, a bad one is an error."""
    waits = settings.get("strategy") not in (None, "active") or any(
        str(row.values.get("strategy")).lower() in ("standby", "choose") for row in table.rows
    )
    names = [str(row.values.get("name")) for row in table.rows]
    has_alternatives = len(set(names)) < len(names) and "part" in table.columns
    matters = {  # whether a key that often cannot change the answer does so here
        "part": has_alternatives,
        "mttr": str(settings.get("measure")).lower() == "availability",
        "weight": bool(settings.get("max_weight")),
    }
    needed = {"name", "price", "weibull_shape", *LIVES, *filter(matters.get, matters)}
    idle = {"part_number", *matters, *(() if waits else _SWITCHING), *(() if has_alternatives else ["mix"])}
    for key, column in list(table.columns.items()):
        rows = [row for row in table.rows if row.has(key)]
        is_sure = column.is_chosen or column.is_basic or key not in KEYS
        if is_sure or not rows or key in needed:
            continue
        faults = [(row, fault) for row in rows if (fault := _fault(row, key))]
        if key == "part_number" and len(faults) < len(rows):
            for row, fault in faults:
                table.notice(f"ignored {column.heading!r} in row {row.number}: {fault}")
                row.forget(key)
        elif faults and (key in idle or not any(_is_meant(row, key, column.index) for row in rows)):
            table.ignore(key, f"it cannot be {key}, since in row {faults[0][0].number} {faults[0][1]}")
        elif key == "mix" and key in idle and any(row.values[key] for row in rows):
            table.ignore(key, "there is nothing to mix until rows share a name and differ in part")
        elif key in ("mttr", *_SWITCHING) and key in idle:
            advice = _REPAIR if key == "mttr" else _STANDBY
            table.notice(f"{column.heading!r} does not change this answer; {advice}")


def _is_meant(row: Row, key: str, index: int) -> bool:
    """Whether a cell shows that its column is meant as this key."""
    cell = row.cells[index]
    is_numeric = key in ("required", "switch", "dormant", "owned", "error_factor")
    if has_failed(cell) or (is_numeric and is_number(cell)):
        return True
    if key == "strategy" and ("standby" in str(cell).lower() or is_slip(str(cell).lower(), "standby")):
        return True
    default = 1 if key == "erlang_stages" else getattr(Subsystem, key)
    return not _fault(row, key) and row.values[key] != default


def report_ignored(table: Table) -> None:
    """Name the columns that are not read. One that may change the answer gets a notice of its own."""
    read = {column.index for column in table.columns.values()} | table.explained
    if table.designators:
        read.add(table.designators.index)
    plain = []
    for i, heading in enumerate(table.header):
        cells = [row.cells[i] for row in table.rows if row.cells[i] is not None]
        if i in read or (heading is None and not cells):
            continue
        label = f"{i + 1} (no heading)" if heading is None else shown(heading)
        if advice := cells and _advice(table, heading or "", cells):
            table.notice(f"ignored column {label}, which may change the answer: {advice}")
        else:
            plain.append(label)
    if plain:
        table.notice(f"ignored {'columns' if len(plain) > 1 else 'column'} {', '.join(plain)}")


def _advice(table: Table, heading: object, cells: list[object]) -> str | None:
    key, _, _, spelling = read_heading(heading)
    if key in table.columns and key not in ("name", "part_number"):
        return f"{table.columns[key].heading!r} gives {key}; {choosing(key, heading)} reads this one instead"
    words = re.sub(r"[\s_.-]+", " ", str(heading).casefold())
    for pattern, advice in _ADVICE.items():
        if key != "name" and re.search(pattern, words):
            return advice
    for lacking in (key for key in (*_MAY_BE, *FURTHER_KEYS) if key not in table.columns):
        is_like = lacking in _MAY_BE and re.search(_MAY_BE[lacking], words) and any(map(is_number, cells))
        if is_like or (len(lacking) > 4 and is_slip(spelling, lacking)):
            return f"did you mean {lacking!r}? {choosing(lacking, heading)} reads it so"
    texts = {cell.casefold() for cell in cells if isinstance(cell, str)}
    for pattern, advice in _ADVICE_BY_CELLS.items():
        if any(re.fullmatch(pattern, text) for text in texts):
            return advice
    units = sorted(text for text in texts if fits_in(text) or (hours_in(text) or 1) != 1)
    are_units = units and all(fits_in(text) or hours_in(text) for text in texts)
    if are_units and ("unit" in words or len(units[0]) > 1):
        return f"its units ({listed(units)}) are not applied; put a unit in the heading, or after each number"
    return None
