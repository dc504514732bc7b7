"""Algorithms by the names that they print. Each is imported only when it is asked for."""

import dataclasses
import re
from contextlib import suppress
from typing import Any

import rrap_core
from rrap_core import _lab
from rrap_core.errors import InputError, unknown
from rrap_core.model.algorithm import Algorithm

# A name, with where its class is, the class and its arguments. The first ten are in the order of Table 6.
_NAMED: dict[str, tuple[Any, ...]] = {
    **{f"MOSSO-{number:03b}": (rrap_core, "MOSSO", f"{number:03b}") for number in range(8)},
    "MOPSO": (rrap_core, "MOPSO"),
    "NSGA-II": (rrap_core, "NSGA2"),
    "SSO": (rrap_core, "SSO"),
    "MOSSO+": (rrap_core, "MOSSOPlus"),
    "exact": (_lab, "Exact"),
    "hybrid": (_lab, "Hybrid"),
    "auto": (_lab, "Auto"),
}
_WORDS = {"true": True, "false": False, "none": None}
_YOUR_OWN = "In Python, pass your own function or pymoo object itself, and a file as lab.Recorded(path, name)"

PAPER_ALGORITHMS = tuple(_NAMED)[:10]


def as_algorithm(algorithm: object) -> Algorithm:
    """An algorithm from its printed name in any letter case, from a function or a pymoo object, or itself."""
    if isinstance(algorithm, Algorithm):
        return algorithm
    if not isinstance(algorithm, str):
        if _lab.is_custom(algorithm):
            return _lab.Custom(algorithm)
        raise InputError(unknown("algorithm", algorithm, _NAMED))
    stem, bracket, options = algorithm.strip().partition("(")
    for name, (home, kind, *arguments) in _NAMED.items():
        if name.lower() == stem.strip().lower():
            usual = getattr(home, kind)(*arguments)
            return dataclasses.replace(usual, **_read_options(usual, options)) if bracket else usual
    raise InputError(f"{unknown('algorithm', stem, _NAMED)} ({_YOUR_OWN}.)")


def _read_options(usual: Algorithm, text: str) -> dict[str, object]:
    """The options in such text as "cp=0.7, cw=0.95)". Nothing in it is evaluated."""
    known = [option.name for option in dataclasses.fields(usual) if option.kw_only]
    if not known:
        raise InputError(f"{usual.name} has no options")
    if not text.endswith(")"):
        raise InputError(f"the options of {usual.name} must end with a closing bracket")
    options: dict[str, object] = {}
    for item in filter(str.strip, text[:-1].split(",")):
        pair = re.fullmatch(r"\s*(\w+)\s*=(.+)", item)
        if not pair:
            raise InputError(f"write each option of {usual.name} as name=value, not {item.strip()!r}")
        key = pair[1].lower()
        if key not in known:
            raise InputError(unknown(f"option of {usual.name}", key, known))
        if key in options:
            raise InputError(f"{key} is given twice in the options of {usual.name}")
        options[key] = _read_value(pair[2].strip())
    return options


def _read_value(text: str) -> object:
    for number in (int, float):
        with suppress(ValueError):
            return number(text)
    return _WORDS.get(text.lower(), text.strip("'\""))
