"""A problem's limits, checked."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

from rrap_core._plumbing.checks import amount, as_float, chance, clean_name, shown
from rrap_core.errors import InputError, closest
from rrap_core.model.subsystem import KEYS, Subsystem

LIMITS = {
    "cost": "max_cost",
    "volume": "max_volume",
    "weight": "max_weight",
    "reliability": "min_reliability",
}
ADMISSION = {"reliability": "admit_reliability", "cost": "admit_cost"}  # Eq. 17
# Not for resources: a row or a table of results has them already.
_ROW_FIELDS = (*KEYS, "resources", "catalogue", "inherited", "unused")
_TAKEN = (*_ROW_FIELDS, "unreliability", "algorithm", "run", "feasible")


def with_limits(values: dict[str, Any], limits: object) -> dict[str, Any]:
    """A problem's fields, with the limits of a [limits] table or of the keyword put in their places."""
    if not isinstance(limits, Mapping):
        raise InputError(f"expected keys with values in [limits], not {shown(limits)}")
    named = {name: value for name, value in limits.items() if name not in LIMITS}
    usual = {LIMITS[name]: value for name, value in limits.items() if name in LIMITS}
    return {**values, **usual, "limits": {**values.get("limits", {}), **named}}


def read_limit(label: str, key: str, value: object) -> float | None:
    if value is None:
        return None
    if key == "reliability":
        return chance(label, value, zero=True)
    if as_float(value) == math.inf:
        return None
    return amount(label, value)


def read_named_limits(limits: Mapping[str, Any]) -> dict[str, float]:
    """The limits on named resources. An infinite one only names its resource."""
    for name in limits:
        for key, field in LIMITS.items():
            if name in (key, field):
                raise InputError(f"unknown key in [limits] {name!r}; write it as {key!r} under [limits]")
        if name in _TAKEN or clean_name(name) != name:
            raise InputError(f"{shown(name)} in [limits] cannot name a resource; choose another name")
    return {name: read_limit(f"the {name} limit", name, value) or math.inf for name, value in limits.items()}


def _uses(part: Subsystem, resource: str) -> bool:
    amount = getattr(part, resource) if resource in LIMITS else part.resources.get(resource)
    return bool(amount) or resource in part.functions


def refuse_idle_limits(limits: Mapping[str, float], subsystems: Sequence[Subsystem]) -> None:
    """A limit on what nothing uses is a slip: a misspelling, or a forgotten column."""
    parts = [part for subsystem in subsystems for part in subsystem.parts]
    for name, limit in limits.items():
        if name == "cost" or any(_uses(part, name) for part in parts):
            continue
        meant = closest(name, [*LIMITS, *(column for part in parts for column in part.unused)])
        likely = f" (did you mean {meant!r}?)" if meant and name not in LIMITS else ""
        asked = f"the {name} limit is {shown(limit)}" if limit < math.inf else f"{name} is to be counted"
        raise InputError(f"{asked}, but no subsystem gives a {name}{likely}; add them or drop the limit")
