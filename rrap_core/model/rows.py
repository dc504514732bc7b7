"""From rows of keys to subsystems: checked, gathered by name, and with the defaults filled in."""

import math
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any

from rrap_core._plumbing.checks import shown
from rrap_core.errors import InputError, closest, unknown
from rrap_core.model.functions import CURVES, Function
from rrap_core.model.laws import USUAL_BETA
from rrap_core.model.settings import refuse_misplaced
from rrap_core.model.subsystem import (
    CHECKS,
    INHERITED,
    KEYS,
    MAX_UNITS,
    SHARED,
    USUAL_N_MAX,
    WAITING,
    Subsystem,
    own_keys,
    size,
)

Keys = dict[str, Any]

MAX_SUBSYSTEMS = 2000
COST_LAW_DEFAULTS = {"beta": USUAL_BETA, "r_min": 0.5, "r_max": 0.999999}


def _place(row: Mapping[str, Any], index: int) -> str:
    part = f", part {shown(row['part'])}" if row.get("part") else ""
    return f"subsystem {shown(row.get('name', index + 1))}{part}"


@contextmanager
def blaming(row: Mapping[str, Any], index: int) -> Iterator[None]:
    """Say which subsystem and part a mistake is in."""
    try:
        yield
    except InputError as error:
        raise type(error)(f"{_place(row, index)}: {error}", error.key, index) from None


def as_rows(subsystems: Any) -> list[Keys]:
    """A row for each part, from a list of keys or of subsystems."""
    if not isinstance(subsystems, list | tuple) or not subsystems:
        raise InputError("no subsystems: give the keys of each in a list, under subsystems", "subsystems")
    rows: list[Keys] = []
    for row in subsystems:
        if not isinstance(row, Subsystem | Mapping):
            raise InputError(f"subsystem {len(rows) + 1} must be keys with values, not {shown(row)}")
        rows += map(own_keys, row.parts if isinstance(row, Subsystem) else [row])
        with blaming(rows[-1], len(rows) - 1):
            refuse_misplaced(rows[-1].keys() - KEYS)
    count = len({str(row.get("name")) for row in rows})
    if count > MAX_SUBSYSTEMS:
        raise InputError(f"there are {count:,} subsystems and the limit is {MAX_SUBSYSTEMS:,}")
    return rows


def read_subsystems(
    rows: Sequence[Keys], defaults: Mapping[str, Any], resources: Sequence[str]
) -> list[tuple[Subsystem, list[int]]]:
    """Check the rows and gather those of one name. Each subsystem comes with the places of its rows."""
    groups: dict[str, dict[int, Keys]] = {}
    shared: dict[str, Keys] = {}
    for index, row in enumerate(rows):
        with blaming(row, index):
            keys = _checked(row, index, resources)
            group = groups.setdefault(keys["name"], {})
            _refuse_repeats(keys, group)
            _add_shared(keys, shared.setdefault(keys["name"], {}))
            group[index] = keys
    subsystems = []
    for name, group in groups.items():
        with blaming({"name": name}, min(group)):
            whole = _with_defaults(shared[name], defaults, list(group.values()))
        parts = tuple(_part(keys, whole, defaults["error_factor"]) for keys in group.values())
        subsystem = Subsystem(name, **whole, catalogue=parts) if len(parts) > 1 else parts[0]
        subsystems.append((subsystem, list(group)))
    return subsystems


def _part(keys: Keys, whole: Keys, error_factor: float) -> Subsystem:
    inherited = whole["inherited"] | {"owned": 0}
    if "error_factor" not in keys:
        inherited["error_factor"] = error_factor
    return Subsystem(**(inherited | keys | whole | {"inherited": inherited}))


def _checked(row: Keys, index: int, resources: Sequence[str]) -> Keys:
    """The arguments of `Subsystem` that a row gives."""
    row = dict(row)
    unused = dict(row.pop("unused")) if isinstance(row.get("unused"), dict) else {}
    functions = {}
    for key in (*CURVES, "volume", "weight", *resources):
        if callable(row.get(key)):
            functions[key] = Function(key, row.pop(key), _place(row, index))
    keys: Keys = {"resources": {}, "functions": functions, "unused": unused}
    for name in resources:
        column = next((column for column in unused if _letters(column) == _letters(name)), None)
        if column and math.isnan(unused[column]) and name not in row:
            raise InputError(blank_cell(column), name)
        in_column = unused.pop(column) if column else None
        value = row.get(name, in_column)
        if value is not None:
            keys["resources"][name] = size(name, value, zero=True)
    for key, value in row.items():
        if key not in resources:
            keys[key] = _checked_value(key, value, resources)
    if "name" not in keys:
        raise InputError("name is missing", "name")
    if "alpha" in keys:
        return COST_LAW_DEFAULTS | keys
    if keys.get("owned"):
        return {"price": 0.0} | keys
    return keys


def blank_cell(column: str) -> str:
    """A table marks a blank among a column's figures as NaN in `unused`. It must never count as 0."""
    return f"its {column} is blank in the table; fill it in, with 0 if it has none"


def _checked_value(key: str, value: object, resources: Sequence[str]) -> Any:
    if key in CURVES:
        number = "price" if key == "cost" else "reliability"
        message = f"{key} must be a function of n and r, not {shown(value)}"
        raise InputError(f"{message}; for a figure of one unit, give {number}", key)
    if key not in CHECKS:
        known = (*KEYS, *resources, *(CURVES if callable(value) else ()))
        advice = "" if closest(key, known) else "; a resource must be named in [limits]"
        raise InputError(unknown("key", key, known) + advice)
    if callable(value):
        message = f"{key} cannot be a function"
        raise InputError(f"{message}; unreliability, cost, volume, weight and named resources can", key)
    return CHECKS[key](key, value)


def _letters(name: str) -> str:
    return "".join(filter(str.isalnum, name.casefold()))


def _refuse_repeats(keys: Keys, group: dict[int, Keys]) -> None:
    """Check a row against the earlier ones of its subsystem."""
    labels = [row.get("part") for row in group.values()]
    if labels and None in (*labels, keys.get("part")):
        advice = "each subsystem needs its own, and alternatives for one subsystem each need a part"
        raise InputError(f"this name is repeated; {advice}", "name")
    if keys.get("part") in labels:
        raise InputError("this part is repeated; each of a subsystem's parts needs its own label", "part")


def _add_shared(keys: Keys, shared: Keys) -> None:
    """Add what a row says of its whole subsystem."""
    for key in SHARED:
        if key in keys and shared.setdefault(key, keys[key]) != keys[key]:
            clash = f"{key} = {shown(keys[key])} disagrees with {shown(shared[key])} in an earlier row"
            raise InputError(f"{clash}; it is for the whole subsystem, so give it once", key)


def _with_defaults(own: Keys, defaults: Mapping[str, Any], rows: list[Keys]) -> Keys:
    """The keys of the whole subsystem."""
    required = own.get("required", 1)
    keys = {"n_min": required} | {key: defaults[key] for key in INHERITED} | own
    if 0 < keys["n_min"] < required:
        message = f"n_min = {keys['n_min']} is below required = {required}"
        raise InputError(f"{message}, the number of units that must work", "n_min")
    least = max(keys["n_min"], required)
    assumed = []
    if keys["n_max"] is None:
        keys["n_max"] = _search_range(required, least)
        assumed.append("n_max")
    if keys["mix"] is None:
        keys["mix"] = _owned_parts_can_mix(keys, rows)
        if keys["mix"]:
            assumed.append("mix")
    if least > keys["n_max"]:
        key = "n_min" if own.get("n_min") else "required"
        source = "" if "n_max" in own else " (the problem's)"
        message = f"{key} = {least} is above n_max = {keys['n_max']}{source}"
        raise InputError(f"{message}; give an n_max of at least {least}", key)
    inherited = {key: keys[key] for key in INHERITED if key not in own}
    return keys | {"inherited": inherited, "assumed": tuple(assumed)}


def _search_range(required: int, least: int) -> int:
    """The usual range, or as many counts from the least on, where that leaves no room for a spare."""
    if required < USUAL_N_MAX and least <= USUAL_N_MAX:
        return USUAL_N_MAX
    return min(least + USUAL_N_MAX - 1, MAX_UNITS)


def _owned_parts_can_mix(whole: Keys, rows: list[Keys]) -> bool:
    """Whether there is an owned part and another, and a law for running them together."""
    if len(rows) == 1 or not any(row.get("owned") for row in rows):
        return False
    has_functions = any(row["functions"] for row in rows)
    return not (whole["strategy"] in WAITING or whole["common_cause"] or has_functions)
