"""A subsystem as its owner describes it: a row of keys, or a row for each part on offer."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import partial
from typing import Any

from rrap_core._plumbing.checks import (
    amount,
    as_float,
    chance,
    clean_name,
    flag,
    one_of,
    shown,
    whole_number,
    within,
)
from rrap_core.errors import InputError, closest, unknown

MAX_UNITS = 500
LARGEST = 1e100  # leaves room to sum, square and divide costs


@dataclass(frozen=True, repr=False)
class Subsystem:
    """The keys of a problem file's subsystem, with the defaults filled in. Those that do not apply are None.

    One with a catalogue keeps the keys of each part in `parts`.
    """

    name: str
    alpha: float | None = None
    beta: float | None = None
    price: float | None = None
    reliability: float | None = None
    mtbf: float | None = None
    price_2: float | None = None
    reliability_2: float | None = None
    mtbf_2: float | None = None
    volume: float = 0.0
    weight: float = 0.0
    required: int = 1
    n_min: int = 1
    n_max: int = 10
    r_min: float | None = None
    r_max: float | None = None
    part: str | None = None
    part_number: str | None = None
    fit: float | None = None
    weibull_scale: float | None = None
    weibull_shape: float | None = None
    erlang_stages: int | None = None
    mttr: float | None = None
    mix: bool = False
    strategy: str = "active"
    dormant: float = 0.0
    switch: float = 1.0
    switch_model: str = "each"
    common_cause: float = 0.0
    owned: int = 0
    error_factor: float = 1.0
    resources: dict[str, float] = field(default_factory=dict, hash=False)  # the named ones, for one unit
    catalogue: tuple[Subsystem, ...] = ()
    inherited: dict[str, Any] = field(default_factory=dict, compare=False)  # defaults that it took
    unused: dict[str, float] = field(default_factory=dict, compare=False)  # columns that no limit names

    @property
    def parts(self) -> tuple[Subsystem, ...]:
        """The parts on offer: itself, if it has no catalogue."""
        return self.catalogue or (self,)

    @property
    def label(self) -> str:
        """What a design calls this part."""
        return self.part or self.name

    @property
    def available(self) -> int:
        """The most units of this part that can be had: those that are owned, if no more are for sale."""
        return self.owned if self.owned and not self.price else MAX_UNITS

    @property
    def mixes(self) -> bool:
        return self.mix and bool(self.catalogue) and self.strategy != "standby"

    @property
    def has_choice(self) -> bool:
        """Whether there is more to choose than n and r."""
        return bool(self.catalogue) or self.strategy == "choose"

    def __repr__(self) -> str:
        keys = {"name": self.name, "parts": self.catalogue} if self.catalogue else own_keys(self)
        return f"Subsystem({', '.join(f'{key}={value!r}' for key, value in keys.items() if key != 'unused')})"


def _size(key: str, value: object, zero: bool = False) -> float:
    if amount(key, value, zero=zero) > LARGEST:
        raise InputError(f"{key} must be at most {LARGEST:g}, not {shown(value)}", key)
    return amount(key, value, zero=zero)


def _error_factor(key: str, value: object) -> float:
    if not 1 <= as_float(value) <= 1000:
        raise InputError(f"{key} must be a number from 1, for no doubt, to 1000, not {shown(value)}", key)
    return as_float(value)


CHANCES = ("reliability", "reliability_2", "r_min", "r_max")
CHECKS: dict[str, Callable[[str, Any], Any]] = {
    **dict.fromkeys(("name", "part", "part_number"), lambda key, value: clean_name(value, key)),
    **dict.fromkeys(("alpha", "beta", "mtbf", "price_2", "mtbf_2", "fit", "mttr"), _size),
    **dict.fromkeys(("weibull_scale", "weibull_shape"), _size),
    **dict.fromkeys(("price", "volume", "weight"), partial(_size, zero=True)),
    **dict.fromkeys(CHANCES, chance),
    **dict.fromkeys(("required", "n_max"), partial(whole_number, least=1, most=MAX_UNITS)),
    **dict.fromkeys(("dormant", "switch", "common_cause"), partial(within, most=1)),
    "n_min": partial(whole_number, least=0, most=MAX_UNITS),
    "owned": partial(whole_number, least=0),
    "error_factor": _error_factor,
    "erlang_stages": partial(whole_number, least=1, most=100),
    "mix": flag,
    "strategy": partial(one_of, words=("active", "standby", "choose")),
    "switch_model": partial(one_of, words=("each", "once")),
}
KEYS = tuple(key for key in Subsystem.__dataclass_fields__ if key in CHECKS)
INHERITED = ("n_max", "mix", "strategy", "dormant", "switch", "switch_model", "common_cause")  # from the top
SHARED = ("required", "n_min", *INHERITED)  # by all the parts of a subsystem


def own_keys(row: Subsystem | Mapping[str, Any]) -> dict[str, Any]:
    """The keys that a row gives itself, and does not take from the problem."""
    keys = dict(vars(row) if isinstance(row, Subsystem) else row)
    inherited = keys.pop("inherited") if isinstance(keys.get("inherited"), dict) else {}
    resources = keys.pop("resources") if isinstance(keys.get("resources"), dict) else {}
    keys["catalogue"] = keys.get("catalogue") or None
    return {k: v for k, v in keys.items() if v is not None and (k, v) not in inherited.items()} | resources


@contextmanager
def blaming(row: Mapping[str, Any], index: int) -> Iterator[None]:
    """Say which subsystem and part a mistake is in."""
    try:
        yield
    except InputError as error:
        part = f", part {shown(row['part'])}" if row.get("part") else ""
        place = f"subsystem {shown(row.get('name', index + 1))}{part}"
        raise type(error)(f"{place}: {error}", error.key, index) from None


def read_subsystems(
    rows: Sequence[dict[str, Any]], defaults: Mapping[str, Any], resources: Sequence[str]
) -> list[tuple[Subsystem, list[int]]]:
    """Check the rows and gather those of one name. Each subsystem comes with the places of its rows."""
    groups: dict[str, dict[int, dict[str, Any]]] = {}
    shared: dict[str, dict[str, Any]] = {}
    for index, row in enumerate(rows):
        with blaming(row, index):
            keys = _checked(row, resources)
            _join(keys, groups.setdefault(keys["name"], {}), shared.setdefault(keys["name"], {}))
            groups[keys["name"]][index] = keys
    subsystems = []
    for name, group in groups.items():
        with blaming({"name": name}, min(group)):
            whole = _with_defaults(shared[name], defaults)
        parts = tuple(_part(keys, whole, defaults["error_factor"]) for keys in group.values())
        subsystems.append((Subsystem(name, **whole, catalogue=parts) if parts[1:] else parts[0], list(group)))
    return subsystems


def _part(keys: dict[str, Any], whole: dict[str, Any], error_factor: float) -> Subsystem:
    inherited = {**whole["inherited"], "owned": 0}
    if "error_factor" not in keys:
        inherited["error_factor"] = error_factor
    return Subsystem(**{**inherited, **keys, **whole, "inherited": inherited})


def _checked(row: dict[str, Any], resources: Sequence[str]) -> dict[str, Any]:
    row = dict(row)
    unused = dict(row.pop("unused")) if isinstance(row.get("unused"), dict) else {}
    keys: dict[str, Any] = {"resources": {}, "unused": unused}
    for name in resources:
        columns = [column for column in unused if _letters(column) == _letters(name)]
        if (value := row.get(name, unused.pop(columns[0]) if columns else None)) is not None:
            keys["resources"][name] = _size(name, value, zero=True)
    for key, value in row.items():
        if key in CHECKS:
            keys[key] = CHECKS[key](key, value)
        elif key not in resources:
            advice = "" if closest(key, (*KEYS, *resources)) else "; a resource must be named in [limits]"
            raise InputError(unknown("key", key, (*KEYS, *resources)) + advice)
    if "name" not in keys:
        raise InputError("name is missing", "name")
    if "alpha" in keys:
        return {"beta": 1.5, "r_min": 0.5, "r_max": 0.999999, **keys}
    return {"price": 0.0, **keys} if keys.get("owned") else keys


def _letters(name: str) -> str:
    return "".join(filter(str.isalnum, name.casefold()))


def _join(keys: dict[str, Any], group: dict[int, dict[str, Any]], shared: dict[str, Any]) -> None:
    """Check a row against the earlier ones of its subsystem, and add what it says of the whole."""
    labels = [row.get("part") for row in group.values()]
    if labels and None in (*labels, keys.get("part")):
        advice = "each subsystem needs its own, and alternatives for one subsystem each need a part"
        raise InputError(f"this name is repeated; {advice}", "name")
    if keys.get("part") in labels:
        raise InputError("this part is repeated; each of a subsystem's parts needs its own label", "part")
    for key in SHARED:
        if key in keys and shared.setdefault(key, keys[key]) != keys[key]:
            clash = f"{key} = {shown(keys[key])} disagrees with {shown(shared[key])} in an earlier row"
            raise InputError(f"{clash}; it is for the whole subsystem, so give it once", key)


def _with_defaults(own: dict[str, Any], defaults: Mapping[str, Any]) -> dict[str, Any]:
    required = own.get("required", 1)
    usual_most = 10 if required < 10 else min(required + 9, MAX_UNITS)
    inherited = {key: defaults[key] or usual_most if key == "n_max" else defaults[key] for key in INHERITED}
    keys = {"n_min": required, **inherited, **own}
    if 0 < keys["n_min"] < required:
        message = f"n_min = {keys['n_min']} is below required = {required}"
        raise InputError(f"{message}, the number of units that must work", "n_min")
    if (least := max(keys["n_min"], required)) > keys["n_max"]:
        key, default = "n_min" if own.get("n_min") else "required", "" if "n_max" in own else " (the default)"
        message = f"{key} = {least} is above n_max = {keys['n_max']}{default}"
        raise InputError(f"{message}; give an n_max of at least {least}", key)
    return keys | {"inherited": {key: value for key, value in inherited.items() if key not in own}}
