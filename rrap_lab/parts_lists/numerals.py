"""Numbers as people type them: `1.234,5`, `$1,200`, `99.5%`, `5×10⁴`."""

import re
import unicodedata
from collections.abc import Iterable
from decimal import Decimal, InvalidOperation
from typing import NamedTuple

from rrap_lab.parts_lists.units import currencies, with_carets

# The keys of a problem that a flag or a parameter can set, each with the kind of value that is typed.
SETTINGS = {
    **dict.fromkeys(("structure", "growth", "measure", "strategy", "switch_model"), "text"),
    **dict.fromkeys(("max_cost", "max_volume", "max_weight", "rate_factor", "error_factor"), "number"),
    **dict.fromkeys(("min_reliability", "dormant", "switch", "common_cause"), "share"),
    "mission_time": "time",
    "n_max": "count",
    "mix": "flag",
}
_LONGEST = 100  # a longer text is no number
_POWER = re.compile(r"(?:(?<=\d) ?[x×*·⋅] ?10|(?<![\d.,' ])10)\^([-+]?\d+)", re.IGNORECASE)
_WITH_UNIT = re.compile(r"([-+]?[\d.,' ]*\d(?:[eE][-+]?\d+)?) *([^\d.,' ^].*)")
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

    exact: dict[str, Decimal]
    sign: str

    @property
    def values(self) -> dict[str, float]:
        return {mark: float(number) for mark, number in self.exact.items()}


def typed_number(typed: object) -> Decimal | None:
    """The number in a flag, a parameter or a box, with the digits that it was typed with. None if it is none.

    A comma is the decimal mark only where it cannot separate thousands.

    >>> [str(typed_number(text)) for text in ("0.850", "0,85", "99,999%", "1,200", "inf", "nan", "5y")]
    ['0.850', '0.85', '0.99999', '1200', 'Infinity', 'None', 'None']
    """
    text = str(typed).strip()
    try:
        number = Decimal(text)
    except InvalidOperation:
        values, sign = read_numeral(text, grouped=not text.endswith("%"))
        return values.get(".", values.get(",")) if sign in ("", "%") else None
    return None if number.is_nan() else number


def _plain(text: str) -> str:
    """The text in ordinary characters, with a power of ten as an exponent."""
    text = with_carets(text)
    if any(unicodedata.category(c) == "No" for c in text):  # ₂ and ① would become ordinary digits
        return ""
    text = unicodedata.normalize("NFKC", text).replace("−", "-").replace("’", "'").lstrip("'").strip()
    return _POWER.sub(lambda power: f"1e{power[1]}" if power[0].startswith("10") else f"e{power[1]}", text)


def read_numeral(text: str, *, grouped: bool = True) -> Numeral:
    """No values if the text is no number. Unless `grouped`, it cannot have thousands."""
    plain = _plain(text)
    parts = _PARTS.fullmatch(plain) if len(plain) < _LONGEST else None
    if not parts:
        return Numeral({}, "")
    minus, prefix, late_minus, digits, exponent, suffix = (part.strip() for part in parts.groups(""))
    sign = prefix + suffix
    if (minus and late_minus) or not (sign in ("", "%") or currencies(sign)):
        return Numeral({}, sign)
    values = {}
    for mark, form in _FORMS.items():
        found = form.fullmatch(digits)
        if found and ((grouped and not exponent) or not found["gap"]):
            whole = re.sub(r"\D", "", found[1])
            decimals = found["decimals"] or ""
            if whole or decimals:
                power = int(exponent or 0) - (2 if sign == "%" else 0)
                values[mark] = Decimal(f"{minus}{late_minus}{whole}.{decimals}e{power}")
    return Numeral(values, sign)


def read_measure(text: str, *, grouped: bool = True) -> Numeral:
    """As `read_numeral`, but any text after the number, such as `kg`, is its sign."""
    numeral = read_numeral(text, grouped=grouped)
    parts = None if numeral.values or len(text) >= _LONGEST else _WITH_UNIT.fullmatch(_plain(text))
    if not parts:
        return numeral
    return Numeral(read_numeral(parts[1], grouped=grouped).exact, parts[2])


def decimal_marks(numerals: Iterable[Numeral]) -> set[str]:
    """The decimal marks that these numbers show beyond doubt."""
    return {mark for numeral in numerals if len(numeral.values) == 1 for mark in numeral.values}
