"""Numbers as a person reads them, to the digits that repeat on any machine."""

import math
from decimal import ROUND_FLOOR, Context


def figure(value: float | str, digits: int = 5) -> str:
    """A number to so many significant digits, or to the unit if it is large. Text stays as it is."""
    if isinstance(value, str):
        return value
    value = float(f"{value:.11g}")  # so that a last bit cannot tip the rounding
    return f"{value:.0f}" if 10**digits - 1 <= abs(value) < 1e11 else f"{value:.{digits}g}"


def counted(count: float, thing: str) -> str:
    return f"1 {thing}" if count == 1 else f"{figure(count)} {thing}s"


def probability(reliability: float, unreliability: float | None = None) -> str:
    """A reliability, with enough digits to tell it from 1."""
    q = 1 - reliability if unreliability is None else unreliability
    if q < 1e-9:
        return f"1 - {figure(q, 3)}" if q else "1"
    digits = max(5, 2 - math.floor(math.log10(float(figure(q, 2)))))
    if reliability <= 0.5:
        return figure(reliability)
    while True:
        text = f"{round(reliability, 14):.{digits}g}"
        if text.rstrip("9") != "0." or float(text) <= reliability + 1e-13:
            return text
        digits += 1  # or it would seem to reach a nine that it just misses


def money(value: float) -> str:
    """To the cent. A price that is quoted more finely, or is too small for cents, keeps its digits."""
    value = float(f"{value:.14g}")
    if value == round(value, 2) and abs(value) < 1e15:
        return f"{value:.2f}"
    if not 0.1 <= abs(value) < 1e15:
        return figure(value, 4)
    return repr(value) if abs(value) < 1e4 and value == round(value, 5) else f"{value:.2f}"


def total(resource: str, value: float) -> str:
    """An amount of a resource, within a sentence or beside others."""
    return money(value).removesuffix(".00") if resource == "cost" else figure(value)


def downtime(unavailability: float) -> str:
    """In a year of 8,760 hours."""
    seconds = unavailability * 8760 * 3600
    for unit, length in ("days", 86400), ("hours", 3600), ("minutes", 60):
        if seconds >= 2 * length:
            return f"{figure(seconds / length, 3)} {unit}"
    return f"{figure(seconds, 3)} seconds"


def duration(hours: float) -> str:
    """In years or days if that is a round number of them, and otherwise in hours."""
    years, days = hours / 8760, hours / 24
    if years >= 1 and math.isclose(years, round(years, 1)):
        return counted(round(years, 1), "year")
    text = counted(round(days), "day") if math.isclose(days, round(days)) else counted(hours, "hour")
    return f"{text} (about {figure(years, 3)} years)" if years > 1 else text


def likelihood(chance: float) -> str:
    """A chance that was counted in draws, which cannot show certainty."""
    if chance > 0.999:
        return "over 0.999"
    return "under 0.001" if chance < 0.001 else f"{chance:.3f}"


def percent(share: float) -> str:
    return "" if math.isnan(share) else "<0.1%" if 0 < share < 0.0005 else f"{round(100 * share, 9):.1f}%"


def rise(factor: float) -> str:
    """A factor of at least 1 as a rise, rounded down so that it can be relied on."""
    if not math.isfinite(factor):
        return "" if math.isnan(factor) else "any"
    shown = float(Context(2, ROUND_FLOOR).create_decimal(figure(factor if factor >= 10 else factor - 1, 6)))
    return f"{shown:.6g}-fold" if factor >= 10 else f"{100 * shown:.6g}%" if shown >= 0.001 else "0%"
