"""Rows that add up other rows.

A row is left out as a total if it is called one, and adds up or is incomplete; or if both its price and its
rate add up, with too many digits for chance. Any other row stays, with a notice if it might be a total.
"""

import math
import re
from collections.abc import Iterator
from itertools import product
from typing import NamedTuple

from rrap_core._plumbing.checks import as_float
from rrap_lab.parts_lists.layout import Row, Table

DIGITS_BEYOND_CHANCE = 6  # significant ones, of a price and a life together, as in 145 and 33,333
KEEPING = "give it an n_max, and a name that does not say total"

_TOTAL = (
    r"\b(((sub|sous|grand)[- _]?)?(totals?|totale|totaal|totalt|totaux)|sum|(del|väli|vahe)?summa|somme|suma|"
    r"soma|(zwischen|gesamt|end)?summe|gesamt|insgesamt|razem|celkem|spolu|ukupno|yhteensä|kokku|toplam|"
    r"összesen|i alt|jumlah|итого|всего|разом|σύνολο|[合小总総]計|[合小总]计|합계|소계)\b"
)
# "Cooling total" and "Total incl. VAT" are called totals. "Total pressure probe" only may be.
_CALLED = re.compile(rf"{_TOTAL}(\W*$| ?[(\[:]| (cost|price|(in|ex)cl\w*|for|of|per|system|\w)\b)")
_OWN_SETTINGS = ("part", "n_min", "n_max", "price_2", "alpha", "strategy")


class _Run(NamedTuple):
    """Some rows next to a row, and whether its figures are their sums."""

    length: int
    units: float
    price_adds: bool
    rate_adds: bool


def leave_out_totals(table: Table, wanted: set[str], hours: float) -> list[Row]:
    """Leave out the totals, and give the other rows that might be. The names in `wanted` are parts."""
    figures = {row: (_figure(row, "price") or _figure(row, "alpha"), _rate(row, hours)) for row in table.rows}
    parts, totals = list(table.rows), set[Row]()
    suspects = [row for row in parts if row.values.get("name") not in wanted]
    for _ in range(10):  # a total shows once its subtotals are gone
        before = len(parts)
        for row in suspects:
            if row not in totals and _is_total(row, _runs(row, parts, figures), *figures[row]):
                parts.remove(row)
                totals.add(row)
        if len(parts) == before:
            break
    text = f"ignored the totals in {{}}; to keep a row as a part, {KEEPING}"
    if any(_figure(row, "required") > 1 and not _CALLED.search(_label(row)) for row in totals):
        text += "; the quantity of a total is not applied to its parts"
    table.leave_out([row for row in suspects if row in totals], text)
    first_words = {_label(row).partition(" ")[0] for row in totals}

    def may_be_total(row: Row) -> bool:
        is_named_alike = _label(row).partition(" ")[0] in first_words
        return not (row.designators or row.has(*_OWN_SETTINGS)) and any(
            is_named_alike or (run.units > 1 and run.rate_adds) or run.length == len(parts) - 1 > 1
            for run in _runs(row, parts, figures)
            if run.price_adds
        )

    kept = [row for row in suspects if row not in totals]
    return [row for row in kept if _CALLED.search(_label(row)) or may_be_total(row)]


def _label(row: Row) -> str:
    return str(row.values.get("name") or next(filter(None, row.cells), "")).casefold().replace("_", " ")


def _is_total(row: Row, runs: Iterator[_Run], price: float, rate: float) -> bool:
    if _CALLED.search(_label(row)):
        is_complete = "alpha" in row.values or (rate and row.values.keys() & {"price", "owned"})
        adds_up = any(run.units > 1 or (run.price_adds and run.rate_adds) for run in runs)
        return adds_up or not (is_complete and row.has("name", "part", "part_number"))
    if row.has(*_OWN_SETTINGS):
        return False
    if re.search(_TOTAL, _label(row)):  # whatever figures it gives must add up
        return any(run.price_adds == bool(price) and run.rate_adds == bool(rate) for run in runs)
    digits = _digits(row.written.get("price")) + _digits(row.written.get(_life(row)))
    if digits < DIGITS_BEYOND_CHANCE:
        return False
    return any(run.price_adds and run.rate_adds and run.length > 1 for run in runs)


def _runs(row: Row, parts: list[Row], figures: dict[Row, tuple[float, float]]) -> Iterator[_Run]:
    """The runs just above or below a row that add up to a figure of it, with quantities or without."""
    (price, rate), place, is_called = figures[row], parts.index(row), _CALLED.search(_label(row))
    price_slack = min(0.501 if price.is_integer() else 0.011, price / 200)  # a whole unit, or a cent
    rate_slack = rate * _rounding(row) if rate else 0
    for step, counted in product((-1, 1), (False, True)):
        units = prices = rates = 0.0
        for i in range(place + step, len(parts) if step > 0 else -1, step):
            times = as_float(parts[i].values.get("required", 1)) if counted else 1
            units += times
            prices += times * figures[parts[i]][0]
            rates += times * figures[parts[i]][1]
            price_adds, rate_adds = abs(prices - price) < price_slack, abs(rates - rate) < rate_slack
            if price_adds or rate_adds:
                yield _Run(abs(i - place), units, price_adds, rate_adds)
            elif not (prices < price or (is_called and rates < rate)):
                break


def _figure(row: Row, key: str) -> float:
    """It is 0 where the row does not give a sound one."""
    number = as_float(row.values.get(key))
    return number if 1e-100 < number < 1e100 else 0.0


def _life(row: Row) -> str:
    return next((key for key in ("mtbf", "reliability", "fit") if key in row.values), "weibull_scale")


def _rate(row: Row, hours: float) -> float:
    key = _life(row)
    life = _figure(row, key)
    if key == "fit" or not life:
        return life * hours / 1e9
    return max(-math.log(life), 0) if key == "reliability" else 1 / life


def _rounding(row: Row) -> float:
    """By what share the row's rate may be off, given the digits that its life is written with."""
    key = _life(row)
    written = 1 - row.values[key] if key == "reliability" else as_float(row.written[key])
    digits = max(_digits(written), 2)
    share = 10 ** (math.floor(math.log10(written)) + 1 - digits) / written
    return min(share * (0.6 if digits < 4 else 1.2), 0.02)


def _digits(number: object) -> int:
    """How many are significant, up to six. The nines that a reliability begins with count as one."""
    mantissa = f"{as_float(number):.5e}".partition("e")[0].replace(".", "")
    if 0.9 < as_float(number) < 1:
        mantissa = "9" + mantissa.lstrip("9")
    return len(mantissa.rstrip("0")) if as_float(number) > 0 else 0
