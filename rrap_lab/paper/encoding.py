"""The paper's one-number encoding (section 3.1): n before the decimal point, r after it.

The algorithms copy n and r as one variable but store them apart, since 10.99 - 10 is not 0.99.
"""

from collections.abc import Iterable

from rrap_core.errors import InputError


def encode(n: Iterable[int], r: Iterable[float]) -> list[float]:
    """One number for each subsystem: 3 units of r = 0.8 are 3.8."""
    pairs = list(zip(n, r, strict=True))
    for units, quality in pairs:
        if units != int(units) or not 0 < units < units + quality < units + 1:
            raise InputError(
                f"cannot encode n = {units} with r = {quality}: n must be whole and r within (0, 1)"
            )
    return [units + quality for units, quality in pairs]


def decode(x: Iterable[float]) -> tuple[list[int], list[float]]:
    """The n and r that `encode` joined."""
    pairs = [divmod(number, 1) for number in x]
    return [int(units) for units, _ in pairs], [quality for _, quality in pairs]
