"""The combinations of keys that no law covers. Each is refused by name."""

from typing import NoReturn

from rrap_core.errors import InputError
from rrap_core.model.subsystem import Subsystem


def refuse_lawless(part: Subsystem, subsystem: Subsystem, measure: str, growth: str, factor: float) -> None:
    """Check one part of a subsystem. `factor` is the problem's rate_factor."""
    if part.functions:
        _check_functions(part, subsystem, factor)
    if subsystem.catalogue and _cost_curve_key(part):
        _refuse(_cost_curve_key(part), "a catalogue, whose parts each have a fixed r")
    if part.owned:
        _check_owned(part, growth)
    if part.mix and not subsystem.mix_assumed:
        _check_mix(part, subsystem, growth)
    if part.strategy != "active":
        _check_waiting(part)
    if measure == "availability":
        _check_repair(part)


def _refuse(key: str, other: str) -> NoReturn:
    raise InputError(f"{key} cannot go with {other}", key)


def _cost_curve_key(part: Subsystem) -> str:
    """The key by which its price depends on r, if there is one."""
    if part.price_2 is not None:
        return "price_2"
    if part.alpha:
        return "alpha"
    if part.has_free_r and part.r_min:
        return "r_min"
    return ""


def _is_asked_to_mix(part: Subsystem, subsystem: Subsystem) -> bool:
    """The problem's `mix` passes over a subsystem of one part."""
    return part.mix and (bool(subsystem.catalogue) or "mix" not in part.inherited)


def _check_owned(part: Subsystem, growth: str) -> None:
    if _cost_curve_key(part):
        _refuse("owned", "a free r; give the owned part a row of its own")
    if growth != "linear":
        _refuse("owned", f"growth = {growth!r}; it needs linear growth")


def _check_mix(part: Subsystem, subsystem: Subsystem, growth: str) -> None:
    if growth != "linear":
        _refuse("mix", f"growth = {growth!r}; it needs linear growth")
    if part.common_cause and _is_asked_to_mix(part, subsystem):
        _refuse("mix", "common_cause")


def _check_waiting(part: Subsystem) -> None:
    strategy = f"strategy = {part.strategy!r}"
    if part.weibull_scale:
        _refuse("weibull_scale", f"{strategy}; a part that wears out is active only")
    if (part.erlang_stages or 1) > 1:
        if part.required > 1:
            _refuse("erlang_stages", f"{strategy} and required above 1")
        if part.dormant:
            _refuse("erlang_stages", f"{strategy} and dormant")
        if part.common_cause:
            _refuse("erlang_stages", f"{strategy} and common_cause")


def _check_repair(part: Subsystem) -> None:
    measure = "measure = 'availability'"
    if part.strategy == "mixed":
        raise InputError(f"strategy = 'mixed' cannot go with {measure}; use active or standby", "strategy")
    if part.strategy != "active" and part.switch < 1:
        _refuse("switch", f"strategy = {part.strategy!r} and {measure}, unless it is 1")
    if (part.erlang_stages or 1) > 1:
        _refuse("erlang_stages", f"{measure}, which needs a constant failure rate")
    for key in (_cost_curve_key(part), "reliability", "weibull_scale"):
        if key and getattr(part, key):
            _refuse(key, f"{measure}, which needs one mtbf or fit, and an mttr")
    if not part.mttr:
        raise InputError(f"mttr is missing; {measure} needs one for every part", "mttr")


def _check_functions(part: Subsystem, subsystem: Subsystem, factor: float) -> None:
    some = f"a function for {next(iter(part.functions))}"
    if _is_asked_to_mix(part, subsystem):
        _refuse("mix", f"{some}, which is for units of one part; give this subsystem mix = False")
    if "cost" in part.functions:
        _check_cost_function(part)
    if "unreliability" in part.functions:
        _check_law_function(part, factor)
    if not subsystem.capped:
        raise InputError(f"n_max is missing; with {some}, nothing else bounds the number of units", "n_max")


def _check_cost_function(part: Subsystem) -> None:
    function = "a function for cost"
    if part.owned:
        _refuse("owned", f"{function}; count the owned units in the function")
    for key in ("price", "price_2", "reliability_2", "mtbf_2", "alpha", "beta"):
        if getattr(part, key) is not None:
            _refuse(key, f"{function}; give only one")
    if part.error_factor != 1:
        _refuse("error_factor", f"{function}, which depends on r")


def _check_law_function(part: Subsystem, factor: float) -> None:
    function = "a function for unreliability, which is the whole law"
    if part.strategy != "active":
        message = f"strategy = {part.strategy!r} cannot go with {function}"
        raise InputError(f"{message}; give this subsystem strategy = 'active'", "strategy")
    if part.required > 1:
        _refuse("required", f"{function}; put it in the function, and give n_min")
    if part.common_cause:
        _refuse("common_cause", f"{function}; put it in the function")
    for key, usual in ("switch", 1), ("dormant", 0):
        if getattr(part, key) != usual and key not in part.inherited:
            _refuse(key, f"{function}; put it in the function")
    if part.error_factor != 1:
        _refuse("error_factor", function)
    if factor != 1:
        _refuse("rate_factor", function)
