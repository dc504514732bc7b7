"""Rows that add up other rows. One that says so is left out, and one that only may be a total is a doubt."""

import math
import re
from collections.abc import Iterator
from fractions import Fraction
from itertools import product
from typing import NamedTuple

from rrap_core._plumbing.checks import as_float
from rrap_core.model.subsystem import LARGEST
from rrap_lab.parts_lists.parts_list import PartsList, Row
from rrap_lab.parts_lists.rows import label_of
from rrap_lab.parts_lists.units import FIT_HOURS

_TOTAL = re.compile(
    r"\b(((sub|sous|grand)[- _]?)?(totals?|totale|totaal|totalt|totaux)|sum|(del|väli|vahe)?summa|somme|suma|"
    r"soma|(zwischen|gesamt|end)?summe|gesamt|insgesamt|razem|celkem|spolu|ukupno|yhteensä|kokku|toplam|"
    r"összesen|i alt|jumlah|итого|всего|разом|σύνολο|[合小总総]計|[合小总]计|합계|소계)\b"
)
# "Cooling total" and "Total incl. VAT" are called totals. "Total pressure probe" only may be one.
_CALLED = re.compile(rf"{_TOTAL.pattern}(\W*$| ?[(\[:]| (cost|price|(in|ex)cl\w*|for|of|per|system|\w)\b)")
_WHOLE = re.compile(r"system|assembly|\b(assy|overall|complete|combined|whole|all|kit|plant)\b")
_KEYS_OF_A_PART = ("part", "n_min", "n_max", "price_2", "alpha", "strategy")  # nobody gives these to a total

_MOST_LEVELS = 10  # of subtotals within subtotals
_FEWEST_BEYOND_CHANCE = 3  # other rows, for their prices alone to make the first or last row a suspect
_PRICE_ROUNDING = 0.005  # the most, as a share, by which a total's price is taken to be rounded
_RATE_ROUNDING = 0.02
_EXACT = 1e-4


class _Figures(NamedTuple):
    """A row's. Each is 0 where the row does not give a sound one."""

    price: float
    rate: float
    quantity: float


class _Run(NamedTuple):
    """Some rows next to a row, and whether its figures are their sums."""

    length: int
    units: float
    price_adds: bool
    rate_adds: bool


def settle_totals(parts: PartsList, hours: Fraction) -> None:
    """Leave out the rows that are sure to be totals, and give a fault to those that may be."""
    figures = [_figures(row, float(hours)) for row in parts.rows]
    for _ in range(_MOST_LEVELS):  # a total shows once its subtotals are gone
        count = len(parts.rows)
        place = 0
        while place < len(parts.rows):
            if _is_total(parts, place, figures):
                del parts.rows[place], figures[place]
            else:
                place += 1
        if len(parts.rows) == count:
            break
    for place, row in enumerate(parts.rows):
        if _may_be_total(parts, place, figures):
            found = "it is named like a total, or its figures are the sums of the rows next to it"
            advice = (
                "delete it if it is a total, or else give it an n_max, and a name that does not say total"
            )
            row.faults["total"] = f"{found}; {advice}"


def _is_total(parts: PartsList, place: int, figures: list[_Figures]) -> bool:
    row = parts.rows[place]
    label = label_of(parts, row)
    if row.is_in_structure or not _TOTAL.search(label):
        return False
    price, rate, _ = figures[place]
    has_figures = "alpha" in row.values or (rate and row.values.keys() & {"price", "owned"})
    is_complete = has_figures and row.has("name", "part", "part_number")
    runs = _runs(row, place, figures)
    if _CALLED.search(label):
        return not is_complete or any(run.units > 1 or (run.price_adds and run.rate_adds) for run in runs)
    sums = [run for run in runs if run.price_adds == bool(price) and run.rate_adds == bool(rate)]
    return not row.has(*_KEYS_OF_A_PART) and any(run.units > 1 for run in sums)


def _may_be_total(parts: PartsList, place: int, figures: list[_Figures]) -> bool:
    row = parts.rows[place]
    label = label_of(parts, row)
    if row.is_in_structure:
        return False
    if _CALLED.search(label):
        return True
    if row.designators or row.has(*_KEYS_OF_A_PART):
        return False
    for run in _runs(row, place, figures):
        both_add = run.price_adds and run.rate_adds
        prices_all_others = run.price_adds and run.length == len(figures) - 1 >= _FEWEST_BEYOND_CHANCE
        if (
            _TOTAL.search(label)
            or prices_all_others
            or (run.units > 1 and (both_add or _WHOLE.search(label)))
        ):
            return True
    return False


def _runs(row: Row, place: int, figures: list[_Figures]) -> Iterator[_Run]:
    """The runs just above or below a row that add up to a figure of it, with quantities or without."""
    price, rate, _ = figures[place]
    last_digit = 0.501 if price.is_integer() else 0.011  # half of a whole unit, or a cent
    price_slack = min(last_digit, price * _PRICE_ROUNDING)
    rate_slack = rate * _rounding(row) if rate else 0
    for step, is_counted in product((-1, 1), (False, True)):
        units = prices = rates = 0.0
        for i in range(place + step, len(figures) if step > 0 else -1, step):
            times = figures[i].quantity if is_counted else 1
            units += times
            prices += times * figures[i].price
            rates += times * figures[i].rate
            price_adds = abs(prices - price) < price_slack
            rate_adds = abs(rates - rate) < rate_slack
            if price_adds or rate_adds:
                yield _Run(abs(i - place), units, price_adds, rate_adds)
            elif prices >= price and rates >= rate:
                break


def _figures(row: Row, hours: float) -> _Figures:
    key = _life_key(row)
    life = _sound(row.values.get(key))
    if key == "fit" or not life:
        rate = life * hours / FIT_HOURS
    elif key == "reliability":
        rate = max(-math.log(life), 0)
    else:
        rate = 1 / life
    price = _sound(row.values.get("price")) or _sound(row.values.get("alpha"))
    return _Figures(price, rate, _sound(row.values.get("required", 1)))


def _sound(value: object) -> float:
    return as_float(value) if 1 / LARGEST < as_float(value) < LARGEST else 0.0


def _life_key(row: Row) -> str:
    return next((key for key in ("mtbf", "reliability", "fit") if key in row.values), "weibull_scale")


def _rounding(row: Row) -> float:
    """By what share the row's rate may be off: a unit in the last digit that its life is written with."""
    key = _life_key(row)
    written = 1 - row.values[key] if key == "reliability" else as_float(row.written[key])
    mantissa = f"{written:.5e}".partition("e")[0]
    decimals = len(mantissa.rstrip("0").partition(".")[2])
    if not decimals:  # a total is seldom rounded so far, and many parts' lives are
        return _EXACT
    return min(10**-decimals / float(mantissa), _RATE_ROUNDING)
