"""Units of time, and the mission."""

import string
from typing import Any, NamedTuple

from rrap_core._plumbing.checks import amount, shown
from rrap_core.errors import InputError

HOURS = {"h": 1.0, "d": 24.0, "y": 8760.0, "min": 1 / 60, "wk": 168.0, "mo": 730.0, "kh": 1e3, "Mh": 1e6}
COST_LAW_HOURS = 1000  # the literature's mission, which is part of its cost law
_TIME_WORDS = {
    "hr": "h",
    "hour": "h",
    "day": "d",
    "week": "wk",
    "month": "mo",
    "yr": "y",
    "year": "y",
    "mh": "Mh",
}


class Mission(NamedTuple):
    """The problem's keys that bear on every unit. The time is NaN where none is given, or needed."""

    time: float
    time_unit: str
    measure: str
    rate_factor: float


def read_time(value: Any, time_unit: str) -> float | None:
    """A mission time in the MTBFs' unit. As text it may have a unit of its own, as in "5y"."""
    if value is None:
        return None
    if isinstance(value, str):
        number = value.lower().rstrip(string.ascii_lowercase + " ")
        written = value[len(number) :].strip().lower()
        word = written.removesuffix("s")
        unit = _TIME_WORDS.get(word, word) if written else time_unit
        try:
            value = float(number) * HOURS[unit] / HOURS[time_unit]
        except (ValueError, KeyError):
            wanted = "a number, or one with the unit h, d or y, such as 5y"
            raise InputError(f"mission_time must be {wanted}, not {shown(value)}", "mission_time") from None
    return amount("mission_time", value)
