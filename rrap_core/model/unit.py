"""One unit of a part: the cost law and the chances that follow from its keys."""

import math
from typing import Any, NamedTuple

from rrap_core._plumbing.checks import amount, shown
from rrap_core._plumbing.messages import notice
from rrap_core.errors import ClashingKeys, InputError, MissingKey
from rrap_core.model.laws import Chances, Law, erlang, unit_cost
from rrap_core.model.subsystem import LARGEST, Subsystem, own_keys

HOURS = {"h": 1.0, "d": 24.0, "y": 8760.0, "min": 1 / 60, "wk": 168.0, "mo": 730.0, "kh": 1e3, "Mh": 1e6}
_TIME_WORDS = {
    "hr": "h",
    "hour": "h",
    "day": "d",
    "week": "wk",
    "month": "mo",
    "yr": "y",
    "year": "y",
    "mh": "Mh",
}
_QUOTES = ("price", "reliability", "mtbf", "fit", "weibull_scale", "weibull_shape")
_SECOND_QUOTES = ("price_2", "reliability_2", "mtbf_2")
_LIVES = ("reliability", "mtbf", "fit", "weibull_scale", "weibull_shape", "reliability_2", "mtbf_2")


class Mission(NamedTuple):
    """The problem's keys that bear on every unit."""

    time: float
    time_unit: str
    measure: str
    rate_factor: float


class Unit(NamedTuple):
    """It costs alpha * (life / -ln r) ** beta, for r from r_min to r_max. r is the data sheet's."""

    alpha: float
    beta: float
    life: float
    r_min: float
    r_max: float
    fails: float  # this and the next: at r_min, after the rate factor
    works: float
    law: Law

    @property
    def price(self) -> float:
        """At r_min."""
        return unit_cost(self.r_min, self.alpha, self.beta, self.life)


def read_time(value: Any, time_unit: str) -> float:
    """A mission time in the MTBFs' unit. As text it may have a unit of its own, as in "5y"."""
    if isinstance(value, str):
        number = value.lower().rstrip("abcdefghijklmnopqrstuvwxyz ")
        word = value[len(number) :].strip().lower().removesuffix("s")
        unit = _TIME_WORDS.get(word, word) if value[len(number) :].strip() else time_unit
        try:
            value = float(number) * HOURS[unit] / HOURS[time_unit]
        except (ValueError, KeyError):
            wanted = "a number, or one with the unit h, d or y, such as 5y"
            raise InputError(f"mission_time must be {wanted}, not {shown(value)}", "mission_time") from None
    return amount("mission_time", 1000 / HOURS[time_unit] if value is None else value)


def unit_of(part: Subsystem, mission: Mission) -> Unit:
    """The one cost law, whether the part gives its constants, one quote or two."""
    keys = own_keys(part)
    life_key = _life_key(keys)
    if "fit" in keys:
        keys["mtbf"] = _mtbf(keys, mission)
    alpha, beta, life, r_min, r_max = _cost_law(keys, life_key, mission)
    if r_min > r_max:
        message = f"r_min = {shown(r_min)} is above r_max = {shown(r_max)}"
        raise InputError(f"{message}; r_min must be the lower", "r_min")
    for r in (r_min, r_max) if alpha else ():
        digits = beta * (math.log10(life) - math.log10(-math.log(r)))
        if not (abs(digits) < 200 and 1 / LARGEST <= alpha * 10**digits <= LARGEST):
            message = f"a unit's price at r = {shown(r)} is outside {1 / LARGEST:g} to {LARGEST:g}"
            cause = "alpha and beta" if "alpha" in keys else "the quotes"
            raise InputError(f"{message}; check {cause}, or narrow r_min and r_max")
    given, key = (keys, life_key) if beta == 0 else ({"reliability": r_min}, "reliability")
    fails, works = _chances(given, key, mission, mission.rate_factor)
    if part.erlang_stages and min(works, r_min**mission.rate_factor) < 1e-100:
        raise InputError("with erlang_stages, a unit's reliability must be above 1e-100", "erlang_stages")
    switching = part.dormant, part.switch, part.switch_model == "once", part.erlang_stages or 1
    factor = mission.rate_factor if r_min < r_max else 1.0  # a fixed unit's chances hold it already
    law = Law(part.required, *switching, part.common_cause, factor, mission.measure == "availability")
    return Unit(alpha, beta, life, r_min, r_max, fails, works, law)


def _life_key(keys: dict[str, Any]) -> str:
    """The key that says how good a quoted part is, once the keys are seen to go together."""
    quoted = [key for key in (*_QUOTES, *_SECOND_QUOTES) if key in keys]
    if not quoted and "alpha" not in keys:
        raise MissingKey("its cost is missing; give price with reliability or mtbf, or give alpha", "price")
    if not quoted:
        return "alpha"
    given = next((key for key in _LIVES if key in keys), "mtbf").removesuffix("_2")
    life = {"fit": "mtbf", "weibull_shape": "weibull_scale"}.get(given, given)
    second = ["price_2", f"{life}_2"] if quoted[-1].endswith("_2") else []
    needed = ["price", life, "weibull_shape"] if life == "weibull_scale" else ["price", life, *second]
    allowed = {*needed, "fit"} if life == "mtbf" else {*needed}
    if life != "weibull_scale":
        allowed.add("erlang_stages")
    for key in ("alpha", "beta", *quoted, "erlang_stages"):
        if key in keys and key not in allowed:
            rival = quoted[0] if key in ("alpha", "beta") else given
            raise ClashingKeys(f"{key} = {shown(keys[key])} cannot go with {rival}; give only one", key)
    for key in needed:
        if key not in keys and not (key == "mtbf" and "fit" in keys):
            wanted = "reliability or mtbf" if key == "mtbf" and not second else key
            raise MissingKey(f"it gives {' and '.join(quoted)}, so it needs {wanted} too", key)
    return life


def _mtbf(keys: dict[str, Any], mission: Mission) -> float:
    from_fit = 1e9 / keys["fit"] / HOURS[mission.time_unit]
    if abs(keys.get("mtbf", from_fit) / from_fit - 1) > 0.01:
        clash = (
            f"mtbf = {shown(keys['mtbf'])} is used, though fit = {shown(keys['fit'])} gives {from_fit:.6g}"
        )
        notice(f"subsystem {keys['name']!r}: {clash}")
    return keys.get("mtbf", from_fit)


def _cost_law(keys: dict[str, Any], key: str, mission: Mission) -> tuple[float, float, float, float, float]:
    if key == "alpha":
        return keys["alpha"], keys["beta"], mission.time, keys["r_min"], keys["r_max"]
    r = _quoted_reliability(keys, key, mission)
    life = -math.log(r)  # measured from the first quote, the law keeps in range however steep it is
    if "price_2" not in keys:
        if not keys.get("r_min", 0) <= r <= keys.get("r_max", 1):
            message = f"its one quote fixes r at {shown(r)}, outside r_min and r_max; leave them out"
            raise InputError(message, "r_min" if r < keys.get("r_min", 0) else "r_max")
        return keys["price"], 0.0, life, r, r
    if keys["price"] == 0:
        raise InputError("price = 0 cannot go with price_2; list the two as alternatives, by part", "price")
    r_2 = _quoted_reliability(keys, f"{key}_2", mission)
    better = math.log(life / -math.log(r_2))
    dearer = math.log(keys["price_2"]) - math.log(keys["price"])
    if better * dearer <= 0:
        first, second = (
            f"price{s} = {shown(keys['price' + s])} for {key}{s} = {shown(keys[key + s])}" for s in ("", "_2")
        )
        rule = "the better part must cost more" if better else "two quotes must differ in reliability"
        raise InputError(f"{first}, but {second}; {rule}, or give only the better buy", "price_2")
    r_min, r_max = keys.get("r_min", min(r, r_2)), keys.get("r_max", max(r, r_2))
    return keys["price"], dearer / better, life, r_min, r_max


def _quoted_reliability(keys: dict[str, Any], key: str, mission: Mission) -> float:
    fails, r = _chances(keys, key, mission, 1.0)
    wears = key == "weibull_scale" or "erlang_stages" in keys  # then a short mission is rightly near certain
    if not (r > 1e-300 and (fails > 1e-300 if wears else r < 1)):
        message = f"{key} = {shown(keys[key])} gives a reliability of {r:.0f}"
        raise InputError(f"{message} over mission_time = {shown(mission.time)}; use one unit for both", key)
    return min(r, math.nextafter(1, 0))


def _chances(keys: dict[str, Any], key: str, mission: Mission, factor: float) -> Chances:
    """A unit's own chances. The factor divides an MTBF, and raises any other r to its power."""
    value, stages = keys[key], keys.get("erlang_stages", 1)
    if key.startswith("reliability"):
        if factor == 1:
            return 1 - value, value
        x = -math.log(value) * factor
    elif key == "weibull_scale":
        x = math.exp(min(keys["weibull_shape"] * math.log(mission.time / value), 700)) * factor
    elif mission.measure == "availability":
        up, down = value / factor, keys["mttr"]
        return down / (up + down), up / (up + down)
    elif stages > 1:
        return erlang(min(stages * mission.time * factor / value, 1e4), stages)
    else:
        x = mission.time * factor / value
    return 1 - math.exp(-x) if x > 1e-5 else -math.expm1(-x), math.exp(-x)


def refuse_lawless(part: Subsystem, subsystem: Subsystem, measure: str, growth: str) -> None:
    """Refuse, by name, a combination of keys that no law covers."""
    waits, repaired = part.strategy != "active", measure == "availability"
    staged, two_quotes = (part.erlang_stages or 1) > 1, part.price_2 is not None
    standby, available = f"strategy = {part.strategy!r}", "measure = 'availability'"
    may_mix = part.mix and (subsystem.catalogue or "mix" not in part.inherited)
    for clash, key, other in (
        (subsystem.catalogue and two_quotes, "price_2", "a catalogue, whose parts each have a fixed r"),
        (subsystem.catalogue and part.alpha, "alpha", "a catalogue, whose parts each have a fixed r"),
        (part.mix and growth != "linear", "mix", f"growth = {growth!r}; it needs linear growth"),
        (
            part.owned and (two_quotes or part.alpha),
            "owned",
            "a free r; give the owned part a row of its own",
        ),
        (part.owned and growth != "linear", "owned", f"growth = {growth!r}; it needs linear growth"),
        (may_mix and part.common_cause, "mix", "common_cause"),
        (waits and part.weibull_scale, "weibull_scale", f"{standby}; a part that wears out is active only"),
        (waits and staged and part.required > 1, "erlang_stages", f"{standby} and required above 1"),
        (waits and staged and part.dormant, "erlang_stages", f"{standby} and dormant"),
        (waits and staged and part.common_cause, "erlang_stages", f"{standby} and common_cause"),
        (repaired and waits and part.switch < 1, "switch", f"{standby} and {available}, unless it is 1"),
        (repaired and staged, "erlang_stages", f"{available}, which needs a constant failure rate"),
        *(
            (repaired and getattr(part, key), key, f"{available}, which needs one mtbf or fit, and an mttr")
            for key in ("alpha", "price_2", "reliability", "weibull_scale")
        ),
    ):
        if clash:
            raise InputError(f"{key} cannot go with {other}", key)
    if repaired and not part.mttr:
        raise InputError(f"mttr is missing; {available} needs one for every part", "mttr")
