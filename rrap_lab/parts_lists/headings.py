"""What a heading means, and which row of a sheet holds the headings."""

import re
import unicodedata
from collections.abc import Mapping
from functools import lru_cache, partial
from typing import Any, NamedTuple

from rrap_lab.parts_lists.sheet import Likeness, Sought
from rrap_lab.parts_lists.units import currencies, fits_in, hours_in, with_carets

# A column that has one of these for its heading must be that key.
BASIC_KEYS = (
    *("name", "alpha", "beta", "price", "reliability", "mtbf", "price_2", "reliability_2", "mtbf_2"),
    *("volume", "weight", "required", "n_min", "n_max", "r_min", "r_max"),
)
# Tables have columns called `part` or `switch` for other reasons too, so these must also look the part.
FURTHER_KEYS = (
    *("part", "part_number", "mix", "fit", "weibull_scale", "weibull_shape", "erlang_stages"),
    *("strategy", "dormant", "switch", "switch_model", "common_cause", "mttr", "owned", "error_factor"),
    "mission_time",  # of the whole problem
)
KEYS = BASIC_KEYS + FURTHER_KEYS
LIVES = ("mtbf", "reliability", "fit", "weibull_scale", "alpha")
TIMES = ("mtbf", "mtbf_2", "weibull_scale", "mttr", "mission_time")
PRICES = ("price", "price_2", "alpha")
CHANCES = ("reliability", "reliability_2", "r_min", "r_max", "switch")
SHARES = ("dormant", "common_cause")

ALIASES = {  # the likelier first
    "name": "component, component name, part name, item name, subsystem name, description, part description, "
    "item description, component description, desc, subsystem, equipment, device, module, block, product, "
    "item, designation, designator, reference, references, ref des, reference designator",
    "part_number": "part no, part nr, part num, pn, mpn, manufacturer part number, manufacturer part no, "
    "mfr part number, mfr part no, mfg part number, mfg part no, mfr pn, mfg pn, order code, sku, "
    "manufacturer part number 1, manufacturer part, lcsc part no, lcsc part number, lcsc, jlcpcb part no",
    "price": "unit price, unit cost, cost, net price, list price, purchase price, supplier unit price, "
    "supplier unit price 1",
    "required": "qty, quantity, qnty, qty required, quantity required, required qty, required quantity, "
    "qty per, qty per assembly, quantity per assembly, qty per board, qty per system, no off, "
    "qty per pcb, quantity per pcb, quantity per board",
    "mtbf": "mttf, mean time between failures, mean time between failure, mean time to failure",
    "fit": "fits, fit rate, fpmh, failure rate, fail rate, failures, hazard rate, lambda, λ, failure rate λ",
    "weight": "mass",
    "mission_time": "mission, mission duration, mission length",
    "mttr": "mean time to repair, repair time",
    "common_cause": "ccf, ccf beta, ccf β, beta ccf, beta factor, β factor, ccf factor, ccf beta factor, "
    "common cause factor, common cause beta, common cause failure",
    "weibull_scale": "weibull eta, weibull η, weibull alpha, characteristic life",
    "weibull_shape": "weibull beta, weibull β, weibull slope",
}
_OWN = {key.replace("_", ""): key for key in KEYS}
_USUAL: dict[str, tuple[str | None, int]] = {
    alias.replace(" ", ""): (key, rank)
    for key in KEYS
    for rank, alias in enumerate([key.replace("_", ""), *ALIASES.get(key, "").split(", ")], 1)
    if alias
}
_LONGEST_HEADING = 100
_FILLERS = re.compile(r"^unit\b|\b(per (unit|piece|pc|each|ea)|each|ea|predicted|rated|nominal)\b")
_LAST_UNIT = re.compile(r"[(\[]([^()\[\]]*)[)\]]$|%$")
_ANY_UNIT = re.compile(r"[(\[](.*)[)\]]")
_NOT_FOR_ONE_UNIT = re.compile(r"total|\bext|\bsum\b|line|stock|order|spare|\bmax|on hand")
AMOUNT_UNITS = re.compile(r"[km]?g|lbs?|oz|t|l|ml|lit(re|er)s?|[cdm]?m\^?3|pcs")


class Heading(NamedTuple):
    """The key that a heading names, if any. Its rank is 0 for the key's own, and higher for an alias."""

    key: str | None
    rank: int
    unit: str
    spelling: str  # in lower case, with _ for spaces, and without a unit in brackets


def letters(text: object) -> str:
    return "".join(filter(str.isalnum, str(text).casefold()))


def read_heading(cell: object) -> Heading:
    if not isinstance(cell, str):
        return Heading(None, 0, "", str(cell))
    return _read_heading(cell[:_LONGEST_HEADING])


@lru_cache(maxsize=4096)
def _read_heading(cell: str) -> Heading:
    text = " ".join(unicodedata.normalize("NFKC", with_carets(cell)).casefold().split())
    last = _LAST_UNIT.search(text)
    unit = last[0].strip("()[] ") if last else ""
    spelling = re.sub(r"[\s_-]+", "_", _LAST_UNIT.sub("", text).strip(" #*:'"))
    key = _OWN.get(spelling.replace("_", ""))
    rank = 0
    if key is None or (key == "part" and "#" in text):
        key, rank, unit = _alias(text.replace("#", " no "))
    if key in ("reliability", "mtbf") and _is_rate(unit, key):
        return Heading("fit", rank + 1, unit, spelling)
    if key == "reliability" and (life := re.match(r"mt[bt]f[ ,]*(.*)", unit)):
        return Heading("mtbf", rank + 1, life[1], spelling)
    return Heading(key, rank, "fpmh" if not unit and "fpmh" in text else unit, spelling)


def _is_rate(unit: str, key: str) -> bool:
    """`Reliability (FIT)` is a failure rate, but `Reliability (per year)` is a chance."""
    period = re.fullmatch(r"(?:per|/)(.*)", unit)
    is_chance = key == "reliability" and period and (hours_in(period[1]) or 0) < 10**6
    return bool(re.search(r"\bfits?\b", unit) or (fits_in(unit) and not is_chance))


def _alias(text: str) -> tuple[str | None, int, str]:
    """The key, rank and unit of a heading such as `Unit Cost (USD)`, `mtbf_years` or `Failures per hour`."""
    bracket = _ANY_UNIT.search(text)
    unit = bracket[1].strip() if bracket else ""
    bare = re.split(r"@ ?\d+ ?°| at \d+ ?°", _ANY_UNIT.sub(" ", text))[0]
    for end in reversed([word.end() for word in re.finditer(r"[^\W_]+", bare)]):
        words = re.sub(r"[\W_]+", " ", bare[:end].replace("p/n", "pn").replace("/", " per ")).strip()
        key, rank = _USUAL.get(letters(words)) or _USUAL.get(letters(_FILLERS.sub("", words)), (None, 0))
        rest = bare[end:].strip(" _,-:*.")
        if key and not _NOT_FOR_ONE_UNIT.search(unit):
            if not rest:
                return key, rank, unit
            for written in (rest, rest.removeprefix("/").removeprefix("in ").strip()):
                if not unit and _suits(key, written):
                    return key, rank, written
    return None, 0, unit


def _suits(key: str, unit: str) -> bool:
    if key in TIMES:
        return bool(hours_in(unit))
    if key == "reliability":  # for a period, as in `Reliability at 1 year`
        period = re.sub(r"^(at|for|over|@)?[\s_\d.,]*", "", unit)
        return bool(unit == "%" or fits_in(unit) or hours_in(period))
    if key in CHANCES + SHARES:
        return unit in ("%", "percent", "pct")
    if key == "fit":
        return bool(fits_in(unit))
    return bool(currencies(unit) if key in PRICES else key != "name" and AMOUNT_UNITS.fullmatch(unit))


def is_heading(cell: object, heading: str) -> bool:
    """Whether a user who typed `heading` can mean this cell, whatever the letter case, and the unit aside."""
    typed, written = ("".join(str(text).casefold().split()) for text in (heading, cell))
    return cell is not None and typed in (written, _LAST_UNIT.sub("", written))


def sought_parts_list(choices: Mapping[str, str]) -> Sought:
    """What is looked for in a file, given the headings that the user named."""
    return Sought(partial(_likeness, columns=choices))


def _likeness(cells: list[Any], columns: Mapping[str, str]) -> Likeness:
    headings = [read_heading(cell) for cell in cells if isinstance(cell, str) and not cell[0].isdigit()]
    given = {key for key, typed in columns.items() if typed and any(is_heading(c, typed) for c in cells)}
    keys = {heading.key for heading in headings if heading.key} | given
    own = {heading.key for heading in headings if heading.key in BASIC_KEYS and not heading.rank} | given
    is_table = "name" in own and ("alpha" in own or ("price" in own and own & {"mtbf", "reliability"}))
    is_complete = "alpha" in keys or bool(keys & {"price", "owned"} and keys.intersection(LIVES))
    return Likeness(len(own) if is_table else 0, is_complete, len(keys))
