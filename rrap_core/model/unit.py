"""One unit of a part: the cost law and the chances that follow from its keys."""

import math
from typing import Any, NamedTuple

from rrap_core._plumbing.checks import LARGEST, shown
from rrap_core.errors import ClashingKeys, InputError, MissingKey
from rrap_core.model.laws import Chances, Law, erlang, unit_cost
from rrap_core.model.subsystem import Subsystem, own_keys
from rrap_core.model.times import HOURS, Mission

Keys = dict[str, Any]

FIT_HOURS = 1e9  # a FIT is one failure in so many hours
LIVES_AGREE = 0.01  # an mtbf and a fit may differ by this share, as rounding makes them
LEAST_CHANCE = 1e-300
LEAST_ERLANG_R = 1e-100
MOST_DIGITS = 200  # in the cost law's power, before alpha scales it
MOST_LOG_HAZARD = 700  # exp overflows soon after
MOST_EVENTS = 1e4  # stages in a mission: no Erlang life survives so many
SMALL_HAZARD = 1e-5  # below this, 1 - exp(-x) loses too many digits

_QUOTES = ("price", "reliability", "mtbf", "fit", "weibull_scale", "weibull_shape")
_SECOND_QUOTES = ("price_2", "reliability_2", "mtbf_2")
_LIVES = ("reliability", "mtbf", "fit", "weibull_scale", "weibull_shape", "reliability_2", "mtbf_2")
_MAIN_LIFE_KEY = {"fit": "mtbf", "weibull_shape": "weibull_scale"}


class CostLaw(NamedTuple):
    """A unit costs alpha * (life / -ln r) ** beta, for r from r_min to r_max."""

    alpha: float
    beta: float
    life: float
    r_min: float
    r_max: float


class Unit(NamedTuple):
    """Its `CostLaw`, and its chances. r is the data sheet's. Under a function for cost, the price is 1."""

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


def unit_of(part: Subsystem, mission: Mission) -> Unit:
    """The one cost law, whether the part gives its constants, one quote or two."""
    keys, life_key = checked_keys(part, mission.time_unit)
    cost_law = _cost_law(keys, life_key, mission)
    _check_range(cost_law, keys)
    r_min = cost_law.r_min
    if life_key and "price_2" not in keys:
        fails, works = _chances(keys, life_key, mission, mission.rate_factor)
    else:
        fails, works = _chances({"reliability": r_min}, "reliability", mission, mission.rate_factor)
    if part.erlang_stages and min(works, r_min**mission.rate_factor) < LEAST_ERLANG_R:
        message = f"with erlang_stages, a unit's reliability must be above {LEAST_ERLANG_R:g}"
        raise InputError(message, "erlang_stages")
    is_free = r_min < cost_law.r_max
    law = Law(
        required=part.required,
        dormant=part.dormant,
        switch=part.switch,
        once=part.switch_model == "once",
        stages=part.erlang_stages or 1,
        common_cause=part.common_cause,
        rate_factor=mission.rate_factor if is_free else 1.0,  # a fixed unit's chances hold it already
        repaired=mission.measure == "availability",
        mixed=part.strategy == "mixed",
    )
    return Unit(*cost_law, fails, works, law)


def checked_keys(part: Subsystem, time_unit: str) -> tuple[Keys, str | None]:
    """A part's keys, seen to go together, and the one that gives its life. That needs no mission time."""
    keys = own_keys(part)
    life_key = _life_key(keys)
    if lives_disagree(keys, time_unit):
        from_fit = _mtbf_of_fit(keys["fit"], time_unit)
        clash = (
            f"mtbf = {shown(keys['mtbf'])}, but fit = {shown(keys['fit'])} gives an mtbf of {from_fit:.6g}"
        )
        raise ClashingKeys(f"{clash}; keep only the right one", "fit")
    if "fit" in keys:
        keys.setdefault("mtbf", _mtbf_of_fit(keys["fit"], time_unit))
    return keys, life_key


def _mtbf_of_fit(fit: float, time_unit: str) -> float:
    return FIT_HOURS / fit / HOURS[time_unit]


def lives_disagree(keys: Keys, time_unit: str) -> bool:
    """Whether a row gives an mtbf and a fit that rounding cannot reconcile."""
    if "fit" not in keys or "mtbf" not in keys:
        return False
    return abs(keys["mtbf"] / _mtbf_of_fit(keys["fit"], time_unit) - 1) > LIVES_AGREE


def _life_key(keys: Keys) -> str | None:
    """The key that says how good a quoted part is. None if it has only bounds on r."""
    quoted = [key for key in (*_QUOTES, *_SECOND_QUOTES) if key in keys]
    if not quoted:
        _check_unquoted(keys)
        return None
    given = next((key for key in _LIVES if key in keys), "mtbf").removesuffix("_2")
    life = _MAIN_LIFE_KEY.get(given, given)
    has_second = quoted[-1] in _SECOND_QUOTES
    needed = [life] if "cost" in keys else ["price", life]
    if life == "weibull_scale":
        needed.append("weibull_shape")
    elif has_second:
        needed += ["price_2", f"{life}_2"]

    allowed = set(needed)
    if life == "mtbf":
        allowed.add("fit")
    if life != "weibull_scale":
        allowed.add("erlang_stages")
    for key in ("alpha", "beta", *quoted, "erlang_stages"):
        if key in keys and key not in allowed:
            rival = quoted[0] if key in ("alpha", "beta") else given
            raise ClashingKeys(f"{key} = {shown(keys[key])} cannot go with {rival}; give only one", key)
    for key in needed:
        if key not in keys and not (key == "mtbf" and "fit" in keys):
            wanted = "reliability or mtbf" if key == "mtbf" and not has_second else key
            raise MissingKey(f"it gives {' and '.join(quoted)}, so it needs {wanted} too", key)
    return life


def _check_unquoted(keys: Keys) -> None:
    if "alpha" not in keys and "cost" not in keys:
        raise MissingKey("its cost is missing; give price with reliability or mtbf, or give alpha", "price")
    for key in ("r_min", "r_max"):
        if key not in keys:
            advice = "give r_min and r_max, or fix r with reliability or mtbf"
            raise MissingKey(f"{key} is missing; with a function for cost, {advice}", key)


def _cost_law(keys: Keys, life_key: str | None, mission: Mission) -> CostLaw:
    if "alpha" in keys:
        return CostLaw(keys["alpha"], keys["beta"], mission.time, keys["r_min"], keys["r_max"])
    if life_key is None:
        return CostLaw(alpha=1.0, beta=0.0, life=1.0, r_min=keys["r_min"], r_max=keys["r_max"])
    r = _quoted_reliability(keys, life_key, mission)
    if "price_2" in keys:
        return _through_two_quotes(keys, life_key, r, _quoted_reliability(keys, f"{life_key}_2", mission))
    is_too_low = r < keys.get("r_min", 0)
    if is_too_low or r > keys.get("r_max", 1):
        message = f"its one quote fixes r at {shown(r)}, outside r_min and r_max; leave them out"
        raise InputError(message, "r_min" if is_too_low else "r_max")
    return CostLaw(alpha=keys.get("price", 1.0), beta=0.0, life=-math.log(r), r_min=r, r_max=r)


def _through_two_quotes(keys: Keys, life_key: str, r: float, r_2: float) -> CostLaw:
    if keys["price"] == 0:
        raise InputError("price = 0 cannot go with price_2; list the two as alternatives, by part", "price")
    life = -math.log(r)  # measured from the first quote, the law keeps in range however steep it is
    better = math.log(life / -math.log(r_2))
    dearer = math.log(keys["price_2"]) - math.log(keys["price"])
    if better * dearer <= 0:
        first = f"price = {shown(keys['price'])} for {life_key} = {shown(keys[life_key])}"
        second = f"price_2 = {shown(keys['price_2'])} for {life_key}_2 = {shown(keys[life_key + '_2'])}"
        rule = "the better part must cost more" if better else "two quotes must differ in reliability"
        raise InputError(f"{first}, but {second}; {rule}, or give only the better buy", "price_2")
    r_min = keys.get("r_min", min(r, r_2))
    r_max = keys.get("r_max", max(r, r_2))
    return CostLaw(keys["price"], dearer / better, life, r_min, r_max)


def _check_range(cost_law: CostLaw, keys: Keys) -> None:
    alpha, beta, life, r_min, r_max = cost_law
    if r_min > r_max:
        message = f"r_min = {shown(r_min)} is above r_max = {shown(r_max)}"
        raise InputError(f"{message}; r_min must be the lower", "r_min")
    if alpha == 0:
        return
    for r in r_min, r_max:
        digits = beta * (math.log10(life) - math.log10(-math.log(r)))
        if not (abs(digits) < MOST_DIGITS and 1 / LARGEST <= alpha * 10**digits <= LARGEST):
            message = f"a unit's price at r = {shown(r)} is outside {1 / LARGEST:g} to {LARGEST:g}"
            cause = "alpha and beta" if "alpha" in keys else "the quotes"
            raise InputError(f"{message}; check {cause}, or narrow r_min and r_max")


def _quoted_reliability(keys: Keys, key: str, mission: Mission) -> float:
    fails, r = _chances(keys, key, mission, 1.0)
    wears = key == "weibull_scale" or "erlang_stages" in keys  # then a short mission is rightly near certain
    can_fail = fails > LEAST_CHANCE if wears else r < 1
    if r > LEAST_CHANCE and can_fail:
        return min(r, math.nextafter(1, 0))
    if mission.measure == "availability":
        outcome = f"an availability of {r:.0f} with mttr = {shown(keys['mttr'])}"
    else:
        outcome = f"a reliability of {r:.0f} over mission_time = {shown(mission.time)}"
    raise InputError(f"{key} = {shown(keys[key])} gives {outcome}; use one unit for both", key)


def _chances(keys: Keys, key: str, mission: Mission, factor: float) -> Chances:
    """A unit's own chances. The factor divides an MTBF, and raises any other r to its power."""
    value = keys[key]
    stages = keys.get("erlang_stages", 1)
    if key.startswith("reliability"):
        if factor == 1:
            return 1 - value, value
        x = -math.log(value) * factor
    elif key == "weibull_scale":
        log_hazard = keys["weibull_shape"] * math.log(mission.time / value)
        x = math.exp(min(log_hazard, MOST_LOG_HAZARD)) * factor
    elif mission.measure == "availability":
        up = value / factor
        down = keys["mttr"]
        return down / (up + down), up / (up + down)
    elif stages > 1:
        return erlang(min(stages * mission.time * factor / value, MOST_EVENTS), stages)
    else:
        x = mission.time * factor / value
    fails = 1 - math.exp(-x) if x > SMALL_HAZARD else -math.expm1(-x)
    return fails, math.exp(-x)
