"""Numbers as people type them: `1.234,5`, `$1,200`, `99.5%`."""

import re
import unicodedata
from collections.abc import Iterable
from typing import NamedTuple

_CODES = "USD EUR GBP CHF JPY CNY RMB INR CAD AUD NZD SEK NOK DKK PLN CZK HUF BRL MXN ZAR KRW TWD SGD HKD"
_WORDS = re.compile(
    rf"{_CODES.replace(' ', '|')}|(?:US|NT|HK|[ACRS])\$|kr\.?|Fr\.|Rs\.?|zł|Kč|円|元", re.IGNORECASE
)
_PARTS = re.compile(
    r"([-+]?)([^\d.,+-]*+\.?(?<=[rs]\.)|[^\d.,+-]*+)([-+]?)([\d.,' ]*+)(?:[eE]([-+]?\d{1,3}))?(\D*)"
)
_FORMS = {
    mark: re.compile(
        rf"(\d*|[1-9]\d{{0,2}}(?P<gap>[{other}' ])(?:\d{{3}}(?P=gap))*\d{{3}}|[1-9]\d?,(?:\d\d,)+\d{{3}})"
        rf"(?:[{mark}](?P<decimals>\d*))?"
    )
    for mark, other in (".,", ",.")
}


class Numeral(NamedTuple):
    """A number's value under each decimal mark that can explain it, and its currency sign or `%`."""

    values: dict[str, float]
    sign: str


def read_numeral(text: str, *, grouped: bool = True) -> Numeral:
    """No values if the text is no number. Unless `grouped`, it cannot have thousands."""
    plain = unicodedata.normalize("NFKC", text).replace("−", "-").replace("’", "'").lstrip("'").strip()
    parts = _PARTS.fullmatch(plain) if len(plain) < 100 else None
    if not parts:
        return Numeral({}, "")
    minus, prefix, late_minus, digits, exponent, suffix = (part.strip() for part in parts.groups(""))
    sign = prefix + suffix
    known = sign in ("", "%") or _WORDS.fullmatch(sign) or [unicodedata.category(c) for c in sign] == ["Sc"]
    values = {}
    for mark, form in _FORMS.items():
        found = form.fullmatch(digits)
        if (
            known
            and found
            and not (minus and late_minus)
            and ((grouped and not exponent) or not found["gap"])
        ):
            whole, decimals = re.sub(r"\D", "", found[1]), found["decimals"] or ""
            if whole or decimals:
                power = int(exponent or 0) - 2 * (sign == "%")  # in the text, so that 99.5% is exactly 0.995
                values[mark] = float(f"{minus}{late_minus}{whole}.{decimals}e{power}")
    return Numeral(values, sign)


def decimal_marks(numerals: Iterable[Numeral]) -> set[str]:
    """The decimal marks that these numbers show beyond doubt."""
    return {mark for numeral in numerals if len(numeral.values) == 1 for mark in numeral.values}
