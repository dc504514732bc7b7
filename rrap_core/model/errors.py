"""What a user got wrong, and the checks that say so."""

import difflib
from collections.abc import Iterable
from numbers import Integral


class InputError(ValueError):
    """A mistake in a problem, a file or an argument. The message names the cause."""


class InfeasibleError(InputError):
    """No design meets the limits, or a search found none that does."""


def unknown(kind: str, name: object, known: Iterable[str]) -> str:
    """The message for a name that is not among `known`, with the likely right one."""
    by_lower = {option.lower(): option for option in known}
    close = difflib.get_close_matches(str(name).lower(), by_lower, n=1)
    if close:
        return f"unknown {kind} {name!r}; did you mean {by_lower[close[0]]!r}?"
    options = list(by_lower.values())
    return f"unknown {kind} {name!r}; choose from {', '.join(options[:20])}{', ...' * (len(options) > 20)}"


def whole_number(name: str, value: object, least: int) -> int:
    """`value` as an int, or an error if it is no whole number of at least `least`."""
    if isinstance(value, float) and value.is_integer():
        value = int(value)
    if isinstance(value, bool) or not isinstance(value, Integral) or int(value) < least:
        raise InputError(f"{name} must be a whole number of at least {least}, not {value!r}")
    return int(value)
