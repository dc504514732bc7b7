"""Rows that add up other rows: totals, subtotals and assemblies."""

import math
import re
from collections.abc import Iterator
from typing import NamedTuple

from rrap_core._plumbing.checks import as_float
from rrap_lab.parts_lists.layout import Row, Table

LIVES = ("mtbf", "reliability", "fit", "weibull_scale", "alpha")

_TOTAL = (
    r"((sub|sous|grand|net|order)[- _]?)?(totals?|totale|totaal|totalt|totaux)|sum|summa|somme|suma|soma|"
    r"(zwischen|gesamt|end)?summe|gesamt|insgesamt|razem|celkem|yhteensä|toplam|összesen|i alt|итого|всего|"
    r"[合小総总]計|[合小总]计|합계|소계"
)
_LONG = 100  # rows: more have so many runs that some nearly add up by chance
_OWN_SETTINGS = ("part", "n_min", "n_max", "price_2", "alpha", "strategy")  # no total has these


def leave_out_totals(table: Table, wanted: set[str]) -> None:
    """Leave out the rows that are called a total and nothing else. The names in `wanted` are parts."""
    totals = []
    for row in table.rows:
        label = row.values.get("name") or next((cell for cell in row.cells if cell), "")
        spelling = re.sub(r"\s*[(\[].*", "", str(label)).casefold().strip(" #*:")
        may_be_part = label in wanted or (spelling.startswith("sum") and row is not table.rows[-1])
        if re.fullmatch(_TOTAL, spelling) and not may_be_part:
            totals.append(row)
    if len(totals) < len(table.rows):
        table.leave_out(totals, "ignored the totals in {}")


class _Figures(NamedTuple):
    """What adds up over rows. It is NaN where a row does not say."""

    price: float
    rate: float  # of failures, in any unit
    weight: float

    def plus(self, other: "_Figures", times: float) -> "_Figures":
        return _Figures(*(mine + times * theirs for mine, theirs in zip(self, other, strict=True)))


class _Run(NamedTuple):
    """Some rows next to each other, and their sums without and with their quantities."""

    rows: list[Row]
    sums: tuple[_Figures, _Figures]
    is_block: bool  # it ends at a gap, at another total or with the table


def _figures(row: Row, hours: float) -> _Figures:
    price, weight, mtbf, fit, r = (
        as_float(row.values.get(key)) for key in ("price", "weight", "mtbf", "fit", "reliability")
    )
    if 0 < mtbf < math.inf:
        return _Figures(price, 1 / mtbf, weight)
    if 0 < r < 1:
        return _Figures(price, -math.log(r), weight)
    return _Figures(price, fit * hours / 1e9 if fit > 1e-200 else math.nan, weight)


def _suspects(table: Table, wanted: set[str]) -> list[Row]:
    return [
        row
        for row in table.rows
        if not row.has(*_OWN_SETTINGS)
        and row.values.get("name") not in wanted
        and row.values.get("price") != 0
    ]


def leave_out_roll_ups(table: Table, wanted: set[str], hours: float) -> None:
    """Leave out the rows whose figures are the sums of those of the rows just above or below them."""
    figures = {row: _figures(row, hours) for row in table.rows}
    parts, numbers = list(table.rows), {row.number for row in table.rows}
    suspects, first_words = _suspects(table, wanted), set[str]()
    for _ in range(10):  # a total shows once its subtotals are gone
        before = len(parts)
        for row in list(suspects):
            name = str(row.values.get("name", "")).casefold()
            first_word = name.partition(" ")[0]
            is_called_total = bool(re.search(rf"\b({_TOTAL})\b", name)) or first_word in first_words
            runs = _runs(row, parts, figures, numbers) if row.has("price", *LIVES) else ()
            if any(_adds_up(row, run, figures, is_called_total, len(parts) - 1) for run in runs):
                parts.remove(row)
                suspects.remove(row)
                numbers.discard(row.number)
                first_words.add(first_word)
        if len(parts) == before:
            break
    kept = set(parts)
    roll_ups = [row for row in table.rows if row not in kept]
    has_quantity = any(as_float(row.values.get("required")) > 1 for row in roll_ups)
    table.leave_out(
        roll_ups,
        "ignored the totals in {}, whose figures add up those of other rows"
        + "; the quantity of such a row is not applied to its parts" * has_quantity
        + "; to keep a row as a part, give it an n_max",
    )


def _runs(row: Row, parts: list[Row], figures: dict[Row, _Figures], numbers: set[int]) -> Iterator[_Run]:
    """The runs of rows that begin next to a row, and cost no more than it."""
    place, most = parts.index(row), figures[row].price * 1.01
    for step in (-1, 1):
        rows: list[Row] = []
        plain = counted = _Figures(0, 0, 0)
        for i in range(place + step, len(parts) if step > 0 else -1, step):
            other = parts[i]
            plain = plain.plus(figures[other], 1)
            counted = counted.plus(figures[other], as_float(other.values.get("required", 1)))
            if math.isnan(plain.price) or plain.price > most:
                break
            rows.append(other)
            gap_follows = isinstance(other.number, int) and other.number + step not in numbers
            yield _Run(rows, (plain, counted), gap_follows or not 0 <= i + step < len(parts))


def _adds_up(row: Row, run: _Run, figures: dict[Row, _Figures], is_called_total: bool, others: int) -> bool:
    """Whether the row is the run's total. One figure may match by chance, so it takes two signs."""
    own = figures[row]
    prices_add = any(_is_price(own.price, total.price) for total in run.sums)
    if row.has("price") and not prices_add:
        return False
    is_round = float(f"{own.price:.2g}") == own.price  # as in 100, 200 and 300, which often add up by chance
    is_strict = not is_called_total and (is_round or (others > _LONG and not run.is_block))
    rates_add = any(_is_rounded(row, total.rate / own.rate, is_strict) for total in run.sums)
    is_group = len(run.rows) > 1
    if not (row.has("price") and row.has(*LIVES)):  # so it could not be a part
        return (prices_add or rates_add) and (is_called_total or (is_group and run.is_block))
    if is_called_total:
        return rates_add or _lives_are_summed(row, run.rows) or (is_group and run.is_block)
    if own.weight > 0 and all(abs(total.weight - own.weight) > 0.05 * own.weight for total in run.sums):
        return False
    if rates_add and is_group and not _in_proportion(run.rows, figures):
        return True
    return len(run.rows) == others > 1 + is_round and _lives_are_summed(row, run.rows)


def _is_price(written: float, exact: float) -> bool:
    """To the cent, or to the whole unit."""
    return abs(written - exact) <= min(0.5 if written.is_integer() else 0.011, exact / 200)


def _is_rounded(row: Row, ratio: float, is_strict: bool) -> bool:
    """Whether the row's life is a sum's, as far as its digits go."""
    key = next((key for key in ("mtbf", "fit", "reliability") if as_float(row.values.get(key)) > 0), None)
    if key is None or not abs(ratio - 1) < 0.02:
        return False
    written = as_float(row.values[key])
    exact = written / ratio if key == "mtbf" else written * ratio if key == "fit" else written**ratio
    digits = len(f"{written:.5e}".partition("e")[0].replace(".", "").rstrip("0"))
    last_digit = 10 ** (math.floor(math.log10(written)) + 1 - max(digits, 4 if is_strict else 2))
    return abs(exact - written) < last_digit * (0.51 if digits < 4 else 1.01) or abs(ratio - 1) < 1e-5


def _in_proportion(run: list[Row], figures: dict[Row, _Figures]) -> bool:
    """Where rates are in proportion to prices, they add up whenever prices do, and that shows nothing."""
    first = figures[run[0]]
    return all(math.isclose(figures[row].price * first.rate, first.price * figures[row].rate) for row in run)


def _lives_are_summed(row: Row, run: list[Row]) -> bool:
    """As when a sum is dragged across every column."""
    return any(
        math.isclose(as_float(row.values.get(key)), sum(as_float(other.values.get(key)) for other in run))
        for key in ("mtbf", "reliability", "fit")
    )


def report_doubtful_totals(table: Table, wanted: set[str], hours: float) -> None:
    """Where the sums may be chance, the row stays."""
    figures = {row: _figures(row, hours) for row in table.rows}

    def is_doubtful(row: Row, run: _Run) -> bool:
        sums = [total for total in run.sums if _is_price(figures[row].price, total.price)]
        units = sum(as_float(other.values.get("required", 1)) for other in run.rows) if sums else 0
        rates_add = any(
            _is_rounded(row, total.rate / figures[row].rate, len(figures) > _LONG) for total in sums
        )
        is_twin = len(run.rows) == 1 and run.sums[0] in sums
        return units > 1 and not is_twin and (rates_add or len(run.rows) == len(table.rows) - 1 > 1)

    suspects = _suspects(table, wanted)
    if rows := [
        row
        for row in suspects
        if any(is_doubtful(row, run) for run in _runs(row, table.rows, figures, set()))
    ]:
        advice = "it is read as a part, so delete it if it is a total"
        table.notice(f"{table.named(rows)} costs as much as the rows next to it together; {advice}")
