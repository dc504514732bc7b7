"""Numbers as a person reads them, to the digits that repeat on any machine."""

import math
from decimal import ROUND_FLOOR, Context

HOURS_IN_A_DAY = 24
HOURS_IN_A_YEAR = 8760
SECONDS = {"days": 86400, "hours": 3600, "minutes": 60}

FLOAT_DIGITS = 15
STEADY_DIGITS = 11  # a last bit cannot tip their rounding
LARGEST_IN_FULL = 1e11
SMALLEST_AS_NINES = 1e-9  # a smaller unreliability is shown as "1 - q"
LAST_BITS = 1e-13
LARGEST_WITH_CENTS = 1e15
SMALLEST_WITH_CENTS = 0.1
FINE_PRICE_BELOW = 1e4
FINE_PRICE_DECIMALS = 5
RAREST_DRAW = 0.001
SMALLEST_PERCENT = 0.0005
SMALLEST_RISE = 0.001
FOLD_FROM = 10


def figure(value: float | str, digits: int = 5) -> str:
    """A number to so many significant digits, or to the unit if it is large. Text stays as it is."""
    if isinstance(value, str):
        return value
    value = float(f"{value:.{STEADY_DIGITS}g}")
    if 10**digits - 1 <= abs(value) < LARGEST_IN_FULL:
        return f"{value:.0f}"
    return f"{value:.{digits}g}"


def counted(count: float, thing: str) -> str:
    return f"1 {thing}" if count == 1 else f"{figure(count)} {thing}s"


def named(names: list[str], most: int = 6) -> str:
    """Some names, within a sentence."""
    comma = "; " if any("," in name for name in names[:most]) else ", "
    first = comma.join(names[:most])
    return f"{first} and {len(names) - most} more" if len(names) > most else first


def probability(reliability: float, unreliability: float | None = None) -> str:
    """A reliability, with enough digits to tell it from 1."""
    q = 1 - reliability if unreliability is None else unreliability
    if q < SMALLEST_AS_NINES:
        return f"1 - {figure(q, 3)}" if q else "1"
    if reliability <= 0.5:
        return figure(reliability)
    digits = max(5, 2 - math.floor(math.log10(float(figure(q, 2)))))
    while True:
        text = f"{round(reliability, 14):.{digits}g}"
        is_all_nines = text.rstrip("9") == "0."
        if not is_all_nines or float(text) <= reliability + LAST_BITS:
            return text
        digits += 1  # or it would seem to reach a nine that it just misses


def telling_digits(unreliability: float) -> int:
    """How many decimals of a reliability show the first two digits of its unreliability."""
    if unreliability <= 0:
        return FLOAT_DIGITS
    return min(1 - math.floor(math.log10(float(figure(unreliability, 2)))), FLOAT_DIGITS)


def money(value: float) -> str:
    """To the cent, with commas between thousands. A finer quote, or a tiny sum, keeps its digits."""
    value = float(f"{value:.14g}")
    size = abs(value)
    if size >= LARGEST_WITH_CENTS:
        return figure(value, 4)
    if value != round(value, 2):
        if size < SMALLEST_WITH_CENTS:
            return figure(value, 4)
        if size < FINE_PRICE_BELOW and value == round(value, FINE_PRICE_DECIMALS):
            return f"{value:,}"
    return f"{value:,.2f}"


def total(resource: str, value: float) -> str:
    """An amount of a resource. A cost drops its cents if they are 0."""
    return money(value).removesuffix(".00") if resource == "cost" else figure(value)


def with_currency(amount: str, currency: str) -> str:
    """Such as €1,400 or 1,400 USD."""
    if currency[-1:].isalpha():
        return f"{amount} {currency}"
    if amount.startswith("-"):
        return f"-{currency}{amount[1:]}"
    return currency + amount


def spent(resource: str, value: float, currency: str) -> str:
    """An amount of a resource, as `total` gives it. A cost has its currency."""
    amount = total(resource, value)
    return with_currency(amount, currency) if resource == "cost" else amount


def downtime(unavailability: float) -> str:
    """In a year."""
    seconds = unavailability * HOURS_IN_A_YEAR * SECONDS["hours"]
    for unit, length in SECONDS.items():
        if seconds >= 2 * length:
            return f"{figure(seconds / length, 3)} {unit}"
    return f"{figure(seconds, 3)} seconds"


def duration(hours: float) -> str:
    """In years or days if that is a round number of them, and otherwise in hours."""
    years = hours / HOURS_IN_A_YEAR
    if years >= 1 and math.isclose(years, round(years, 1)):
        return counted(round(years, 1), "year")
    days = hours / HOURS_IN_A_DAY
    text = counted(round(days), "day") if math.isclose(days, round(days)) else counted(hours, "hour")
    return f"{text} (about {figure(years, 3)} years)" if years > 1 else text


def likelihood(chance: float) -> str:
    """A chance that was counted in draws, which cannot show certainty."""
    if chance > 1 - RAREST_DRAW:
        return f"over {1 - RAREST_DRAW}"
    if chance < RAREST_DRAW:
        return f"under {RAREST_DRAW}"
    return f"{chance:.3f}"


def percent(share: float) -> str:
    if math.isnan(share):
        return ""
    if 0 < share < SMALLEST_PERCENT:
        return "<0.1%"
    return f"{round(100 * share, 9):.1f}%"


def rise(factor: float) -> str:
    """A factor of at least 1 as a rise, rounded down so that it can be relied on."""
    if math.isnan(factor):
        return ""
    if math.isinf(factor):
        return "any"
    if factor >= FOLD_FROM:
        return f"{_rounded_down(factor):.6g}-fold"
    share = _rounded_down(factor - 1)
    return f"{100 * share:.6g}%" if share >= SMALLEST_RISE else "0%"


def _rounded_down(value: float) -> float:
    return float(Context(2, ROUND_FLOOR).create_decimal(figure(value, 6)))
