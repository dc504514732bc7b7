"""Units as people write them: times, failure rates and currencies."""

import re
import unicodedata
from fractions import Fraction

FIT_HOURS = 10**9  # a FIT is one failure in so many
RAISED = "⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻"
LEVEL = "0123456789+-"

_HOURS = {
    r"s|secs?|seconds?": Fraction(1, 3600),
    r"mins?|minutes?": Fraction(1, 60),
    r"h|hrs?|hours?|std|stunden|heures|horas|ore|ч": Fraction(1),
    r"d|days?|tage|jours|d[ií]as": Fraction(24),
    r"wks?|weeks?": Fraction(168),
    r"mos?|months?|monate|mois|meses": Fraction(730),
    r"y|a|yrs?|years?|annum|jahre?|ans?|années|años|anos|anni|jaar|år|лет": Fraction(8760),
}
_MULTIPLES = {"": 0, "k": 3, "thousand": 3, "000": 3, "m": 6, "mio": 6, "million": 6, "billion": 9}
_POWER = re.compile(r"(?:1?e|10\^|10(?=-))([-+]?\d\d?)|1(0*)")
_CURRENCIES = {  # a sign, and the codes that it may stand for
    "$": "usd cad aud nzd mxn sgd hkd twd brl",
    "us$": "usd",
    "c$": "cad",
    "ca$": "cad",
    "a$": "aud",
    "au$": "aud",
    "nz$": "nzd",
    "s$": "sgd",
    "hk$": "hkd",
    "nt$": "twd",
    "r$": "brl",
    "€": "eur",
    "euro": "eur",
    "euros": "eur",
    "£": "gbp",
    "¥": "jpy cny",
    "円": "jpy",
    "元": "cny",
    "rmb": "cny",
    "₹": "inr",
    "rs": "inr",
    "₩": "krw",
    "kr": "sek nok dkk",
    "fr": "chf",
    "zł": "pln",
    "kč": "czk",
    "ft": "huf",
    "₽": "rub",
    "zar": "zar",
}
_CODES = set(" ".join(_CURRENCIES.values()).split())
_CODES |= {"aed", "bgn", "clp", "idr", "ils", "isk", "myr", "php", "ron", "sar", "thb", "try", "uah", "vnd"}
_LOCALES = {  # Windows' numbers for the countries whose currency shares its sign with another's
    "409": "usd",
    "1009": "cad",
    "C0C": "cad",
    "C09": "aud",
    "1409": "nzd",
    "80A": "mxn",
    "411": "jpy",
    "804": "cny",
    "406": "dkk",
    "414": "nok",
    "41D": "sek",
}


def with_carets(text: str) -> str:
    """The text with 10⁵ as 10^5, which Unicode's own normal form would turn into 105."""
    return re.sub(f"[{RAISED}]+", r"^\g<0>", text).translate(str.maketrans(RAISED, LEVEL))


def currencies(sign: str) -> set[str]:
    """The currencies that a sign or a code may stand for: none if it is not one."""
    sign = unicodedata.normalize("NFKC", sign).casefold().strip(" .")
    if sign in _CURRENCIES:
        return set(_CURRENCIES[sign].split())
    return {sign} if sign in _CODES or [unicodedata.category(c) for c in sign] == ["Sc"] else set()


def format_sign(number_format: str) -> str:
    """The text that a workbook's format puts beside a number, such as `€` or `years`."""
    section = number_format.split(";")[0]
    if re.search(r"[0#],+(?![0#,])", section):  # it shows thousands, so its unit is not the number's
        return ""
    pieces = re.findall(r'[_*].|\[\$([^\]-]*)[^\]]*\]|\[[^\]]*\]|"([^"]*)"|\\(.)|([%$]|[^ -~])', section)
    sign = "".join(map("".join, pieces)).strip(" \xa0()")
    locale = re.search(r"\[\$[^\]-]+-0*(\w+)\]", section)
    code = _LOCALES.get(locale[1].upper()) if locale else None
    return code if code and code in currencies(sign) else sign


def _plain(unit: str) -> str:
    """The unit alone: `hours` for `in Hours, at 25 °C`."""
    unit = re.split(r", |;|@| at ", unit.casefold().replace("−", "-"))[0]
    return re.sub(r"\b(in|of|operating)\b|[\s.,'_()]", "", unit.replace("_", " "))


def _multiple(text: str) -> Fraction | None:
    text = text.lstrip("x×*").removesuffix("s")
    power = _POWER.fullmatch(text)
    if power:
        return Fraction(10) ** (int(power[1]) if power[1] else len(power[2]))
    return Fraction(10) ** _MULTIPLES[text] if text in _MULTIPLES else None


def hours_in(unit: str) -> Fraction | None:
    """The hours in a unit of time such as `years` or `10^6 h`, or None if it is not one."""
    for words, hours in _HOURS.items():
        found = re.fullmatch(f"(.*?)(?:{words})", _plain(unit))
        multiple = _multiple(found[1]) if found and (hours == 1 or not found[1]) else None
        if multiple:
            return multiple * hours
    return None


def fits_in(unit: str) -> Fraction | None:
    """The failures in 1e9 hours that a unit such as `FIT` or `per year` is, or None if it is not a rate."""
    unit = re.sub(r"failures?|fails?|faults?|^f(?=/|per)", "", _plain(unit))
    named = {"fit": 1, "fits": 1, "fpbh": 1, "fpmh": 10**3, "fpm": 10**3, "fph": FIT_HOURS}
    if unit in named:
        return Fraction(named[unit])
    found = re.fullmatch(r"(.*?)(?:/|per)(.+)", unit) or re.fullmatch(r"(.*?)([a-z]+)\^?-1", unit)
    if not found:
        return None
    share = Fraction(1, 100) if found[1] == "%" else _multiple(found[1])
    hours = hours_in(found[2])
    return share * FIT_HOURS / hours if share and share <= 1 and hours else None
