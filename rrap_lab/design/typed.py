"""Money as a person types it."""

from rrap_core._plumbing.checks import amount
from rrap_core.errors import InputError
from rrap_lab.parts_lists.numerals import read_numeral, typed_number
from rrap_lab.parts_lists.units import currencies


def typed_money(typed: object, currency: str, name: str = "budget") -> float:
    """The amount in a number, or in text that may name the problem's `currency`.

    >>> typed_money("€20,000", "EUR"), typed_money("1.250,50 €", "€"), typed_money("2e4", "")
    (20000.0, 1250.5, 20000.0)
    """
    if not isinstance(typed, str):
        return amount(name, typed, zero=True)
    by_mark, sign = read_numeral(typed)
    if not by_mark or not sign:
        number = typed_number(typed)
        return amount(name, typed if number is None else float(number), zero=True)
    if not currencies(sign):
        raise InputError(f"{name} must be an amount of money, not {typed!r}")
    if currency and not currencies(sign) & currencies(currency):
        raise InputError(f"the prices are in {currency}, so give the {name} in that too, not as {typed!r}")
    if len(set(by_mark.values())) > 1 and "." in typed.replace(sign, ""):
        readings = " or ".join(f"{value.normalize():f}" for value in by_mark.values())
        raise InputError(f"{typed!r} could be {readings}; type the one that you mean")
    return amount(name, float(by_mark["."] if "." in by_mark else by_mark[","]), zero=True)
