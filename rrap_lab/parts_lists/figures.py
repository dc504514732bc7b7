"""Whether the figures of the rows that are kept are whole, of one kind, and for one unit of a part."""

import math
import re
from collections.abc import Collection
from fractions import Fraction

from rrap_core._plumbing.checks import as_float
from rrap_lab.parts_lists.doubts import choosing, ignoring
from rrap_lab.parts_lists.headings import KEYS, LIVES, PRICES, letters
from rrap_lab.parts_lists.parts_list import PartsList, Row
from rrap_lab.parts_lists.units import FIT_HOURS, currencies

_CURRENCY_COLUMNS = ("currency", "curr", "ccy", "währung", "devise", "suppliercurrency1")
_PRICE_TERMS = re.compile(r"^in |( ?[,/]| (per|each|net|ex|incl)).*")  # as in (EUR, net) and (USD/unit)
_FOR_SEVERAL = re.compile(r"\b(total|ext|extended|sum|line)\b")
_FOR_A_PACK = re.compile(
    r"(per|/) ?(\d\d|[2-9]|1[k,. ]\d*|k\b|pack|box|reel|lot|set|pair|dozen|hundred|thous)"
)
_LEAST_WEIBULL_ALPHA = 0.01  # the alphas of the literature's cost law are near 1e-5
_LIVES_AGREE = 0.01  # within this share, as the model has it


def amount_keys(parts: PartsList) -> list[str]:
    """Weight, volume and the named resources, which are never converted."""
    return [key for key in parts.columns if key in ("volume", "weight") or key not in KEYS]


def one_currency(parts: PartsList) -> str:
    """The prices' currency, as a heading, a cell, its format or a column gives it. All must agree."""
    named = [i for i, heading in enumerate(parts.header) if letters(heading) in _CURRENCY_COLUMNS]
    possible: set[str] = set()
    label = ""
    for row in parts.rows:
        for key in filter(row.signs.__contains__, PRICES):
            stated = _PRICE_TERMS.sub("", parts.columns[key].unit)
            own = [row.signs[key], *(str(row.cells[i] or "") for i in named)]
            for sign in (stated, *own):
                is_code = sign in own and sign.isalpha() and len(sign) <= len("USD")
                codes = currencies(sign) or ({sign.casefold()} if is_code else set())
                if codes and label and not codes & possible:
                    clash = f"a price in {sign.upper()} follows prices in {label.upper()}"
                    row.faults[key] = f"{clash}; give them all in one currency"
                elif codes and (not label or codes < possible):  # CAD says more than $
                    possible = codes
                    label = sign
    return label.upper() if label.casefold() in possible or "$" in label else label


def check_amount_units(parts: PartsList) -> None:
    for key in amount_keys(parts):
        column = parts.columns[key]
        units = {row: row.signs[key].casefold().removesuffix("s") for row in parts.rows if key in row.signs}
        is_typed = any(unit and isinstance(row.cells[column.index], str) for row, unit in units.items())
        stated = column.unit.removesuffix("s") if is_typed else ""  # a format may abbreviate the heading's
        usual = stated or next(filter(None, units.values()), "")
        for row, unit in units.items():
            if (unit or stated) != usual and (unit or is_typed):
                row.faults[key] = f"the amount is not in {usual}, as others are; give them all in one unit"


def check_figures(parts: PartsList, hours: Fraction) -> None:
    for key in filter(parts.columns.get, (*PRICES, *LIVES, *amount_keys(parts))):
        column = parts.columns[key]
        is_for_a_pack = key in PRICES and _FOR_A_PACK.search(column.unit)
        if (is_for_a_pack or _FOR_SEVERAL.search(column.unit)) and not column.is_chosen:
            parts.doubt_column(key, f"it seems to be for several units; give it for one, and head it {key}")
    for row in parts.rows:
        _check_one_life(parts, row, hours)
        if not row.has(*LIVES) or not row.has("price", "alpha", "owned"):
            lacking = "price" if row.has(*LIVES) else "life"
            advice = "fill in its price and its life, or delete the row if it is a total or cannot fail"
            row.faults["figures"] = f"it has no {lacking}; {advice}; end a section's heading with a colon"
    _check_alpha(parts)


def _check_alpha(parts: PartsList) -> None:
    is_large = any(as_float(row.values.get("alpha")) >= _LEAST_WEIBULL_ALPHA for row in parts.rows)
    if is_large and not parts.columns["alpha"].is_chosen:
        weibull = "if alpha and beta are a Weibull life, head them weibull_scale and weibull_shape"
        cost_law = f"if they are the cost law, use {choosing('alpha', parts.columns['alpha'].heading)}"
        parts.doubt_column("alpha", f"{weibull}, and give a price; {cost_law}")


def _check_one_life(parts: PartsList, row: Row, hours: Fraction) -> None:
    keys = [key for key in LIVES if key in row.values]
    if keys == ["mtbf", "fit"]:
        failures_in_an_mtbf = row.values["mtbf"] * float(hours) * row.values["fit"] / FIT_HOURS
        if abs(failures_in_an_mtbf - 1) <= _LIVES_AGREE:
            return
    if "alpha" in row.values and "price" in row.values:
        advice = f"empty one of the cells, or use {ignoring(parts.columns['price'].heading)}"
        row.faults["cost"] = f"it has both a price and the cost law's alpha; {advice}"
    elif len(keys) > 1:
        first, second = (parts.columns[key].heading for key in keys[:2])
        advice = f"empty one of the cells, or use {ignoring(second)} or {ignoring(first)}"
        row.faults["lives"] = f"{first!r} and {second!r} give different lives; {advice}"


def check_blank_amounts(parts: PartsList, limited: Collection[str]) -> None:
    """A forgotten amount would let a design past its limit. NaN tells the model, in case one is set later."""
    for key in amount_keys(parts):
        blank = [row for row in parts.rows if not row.has(key)]
        for row in blank if len(blank) < len(parts.rows) else []:
            if key in limited:
                row.faults[key] = f"it is blank, and {key} has a limit; fill it in, with 0 if there is none"
            else:
                row.values.setdefault("unused", {})[key] = math.nan
