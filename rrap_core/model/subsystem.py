"""A subsystem as its owner describes it, and the cost law that follows."""

import dataclasses
import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

from rrap_core._plumbing.checks import amount, chance, clean_name, shown, whole_number
from rrap_core._plumbing.errors import InputError, unknown

MAX_UNITS = 500
LARGEST = 1e100  # leaves room to sum, square and divide costs


class CostLaw(NamedTuple):
    """One unit costs alpha * (life / -ln r) ** beta, for r from r_min to r_max."""

    alpha: float
    beta: float
    life: float
    r_min: float
    r_max: float


@dataclass(frozen=True, repr=False)
class Subsystem:
    """The keys of a problem file's subsystem. Those that do not apply to it are None."""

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

    def __repr__(self) -> str:
        return f"Subsystem({', '.join(f'{key}={value!r}' for key, value in given_keys(self).items())})"


KEYS = tuple(item.name for item in dataclasses.fields(Subsystem))
CHANCES = ("reliability", "reliability_2", "r_min", "r_max")
_COUNTS = ("required", "n_min", "n_max")
_QUOTES = ("price", "reliability", "mtbf", "price_2", "reliability_2", "mtbf_2")


def given_keys(subsystem: Subsystem | Mapping[str, Any]) -> dict[str, Any]:
    """The keys that have a value."""
    row = vars(subsystem) if isinstance(subsystem, Subsystem) else subsystem
    return {key: value for key, value in row.items() if value is not None}


def read_subsystem(row: dict[str, Any]) -> Subsystem:
    """Check a subsystem's keys and fill in the defaults."""
    values = {key: _checked(key, value) for key, value in row.items()}
    if "name" not in values:
        raise InputError("name is missing", "name")
    _check_price_keys(values)
    if "alpha" in values:
        values = {"beta": 1.5, "r_min": 0.5, "r_max": 0.999999} | values
    subsystem = Subsystem(**{"n_min": values.get("required", 1)} | values)
    if subsystem.n_min < subsystem.required:
        message = f"n_min = {subsystem.n_min} is below required = {subsystem.required}"
        raise InputError(f"{message}, the number of units that must work", "n_min")
    if subsystem.n_min > subsystem.n_max:
        key, default = "n_min" if "n_min" in row else "required", "" if "n_max" in row else " (the default)"
        message = f"{key} = {subsystem.n_min} is above n_max = {subsystem.n_max}{default}"
        raise InputError(f"{message}; give an n_max of at least {subsystem.n_min}", key)
    return subsystem


def _checked(key: str, value: object) -> Any:
    if key not in KEYS:
        raise InputError(unknown("key", key, KEYS))
    if key == "name":
        return clean_name(value)
    if key in _COUNTS:
        return whole_number(key, value, 1, MAX_UNITS)
    number = chance(key, value) if key in CHANCES else amount(key, value, zero=key in ("volume", "weight"))
    if number > LARGEST:
        raise InputError(f"{key} must be at most {LARGEST:g}, not {shown(value)}", key)
    return number


def _check_price_keys(values: dict[str, Any]) -> None:
    quoted = [key for key in _QUOTES if key in values]
    if not quoted and "alpha" not in values:
        raise InputError("its cost is missing; give price with reliability or mtbf, or give alpha", "price")
    if not quoted:
        return
    quality, other = ("mtbf", "reliability")
    if "reliability" in values or ("reliability_2" in values and "mtbf" not in values):
        quality, other = other, quality
    for key in ("alpha", "beta", other, f"{other}_2"):
        if key in values:
            rival = quoted[0] if key in ("alpha", "beta") else quality
            raise InputError(f"{key} = {shown(values[key])} cannot go with {rival}; give only one", key)
    second = ["price_2", f"{quality}_2"] if quoted[-1].endswith("_2") else []
    for key in ("price", quality, *second):
        if key not in values:
            wanted = "reliability or mtbf" if key == "mtbf" and not second else key
            raise InputError(f"it gives {' and '.join(quoted)}, so it needs {wanted} too", key)


def cost_law(subsystem: Subsystem, mission_time: float) -> CostLaw:
    """The one cost law, whether the subsystem gives its constants, one quote or two."""
    keys = given_keys(subsystem)
    if "alpha" in keys:
        law = CostLaw(keys["alpha"], keys["beta"], mission_time, keys["r_min"], keys["r_max"])
    else:
        law = _quoted_law(keys, mission_time)
    if law.r_min > law.r_max:
        message = f"r_min = {shown(law.r_min)} is above r_max = {shown(law.r_max)}"
        raise InputError(f"{message}; r_min must be the lower", "r_min")
    for r in (law.r_min, law.r_max):
        digits = law.beta * (math.log10(law.life) - math.log10(-math.log(r)))
        price = law.alpha * 10**digits if abs(digits) < 200 else math.nan
        if not 1 / LARGEST <= price <= LARGEST:
            message = f"a unit's price at r = {shown(r)} is outside {1 / LARGEST:g} to {LARGEST:g}"
            cause = "alpha and beta" if "alpha" in keys else "the quotes"
            raise InputError(f"{message}; check {cause}, or narrow r_min and r_max")
    return law


def _quoted_law(keys: dict[str, Any], mission_time: float) -> CostLaw:
    key = "mtbf" if "mtbf" in keys else "reliability"
    r = _quoted_reliability(keys, key, mission_time)
    life = -math.log(r)  # measured from the first quote, the law keeps in range however steep it is
    if "price_2" not in keys:
        if not keys.get("r_min", 0) <= r <= keys.get("r_max", 1):
            message = f"its one quote fixes r at {shown(r)}, outside r_min and r_max; leave them out"
            raise InputError(message, "r_min" if r < keys.get("r_min", 0) else "r_max")
        return CostLaw(keys["price"], 0.0, life, r, r)
    r_2 = _quoted_reliability(keys, f"{key}_2", mission_time)
    better = math.log(life / -math.log(r_2))
    dearer = math.log(keys["price_2"]) - math.log(keys["price"])
    if better * dearer <= 0:
        first, second = (
            f"price{s} = {shown(keys['price' + s])} for {key}{s} = {shown(keys[key + s])}" for s in ("", "_2")
        )
        rule = "the better part must cost more" if better else "two quotes must differ in reliability"
        raise InputError(f"{first}, but {second}; {rule}, or give only the better buy", "price_2")
    r_min, r_max = keys.get("r_min", min(r, r_2)), keys.get("r_max", max(r, r_2))
    return CostLaw(keys["price"], dearer / better, life, r_min, r_max)


def _quoted_reliability(keys: dict[str, Any], key: str, mission_time: float) -> float:
    r = math.exp(-mission_time / keys[key]) if key.startswith("mtbf") else keys[key]
    if not 1e-300 < r < 1:
        message = f"{key} = {shown(keys[key])} gives a reliability of {r:.0f}"
        raise InputError(f"{message} over mission_time = {shown(mission_time)}; use one unit for both", key)
    return r
