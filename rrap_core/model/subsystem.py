"""A subsystem as its owner describes it: a row of keys, or a row for each part on offer."""

from __future__ import annotations

import copy
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import partial
from typing import Any

from rrap_core._plumbing.checks import (
    LARGEST,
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
from rrap_core.errors import InputError
from rrap_core.model.functions import Function

MAX_UNITS = 500
USUAL_N_MAX = 10  # the searches' range, where no n_max is given
MAX_STAGES = 100
MAX_ERROR_FACTOR = 1000


@dataclass(frozen=True, repr=False)
class Subsystem:
    """The keys of a problem file's subsystem, with the defaults filled in. Those that do not apply are None.

    One with a catalogue keeps the keys of each part in `parts`. A key that holds a function is in
    `functions`, and its attribute keeps the default.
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
    n_max: int = USUAL_N_MAX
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
    functions: dict[str, Function] = field(default_factory=dict, hash=False)
    catalogue: tuple[Subsystem, ...] = ()
    assumed: tuple[str, ...] = ()  # "n_max" if nobody gave one, and "mix" if it is on though nobody asked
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
    def capped(self) -> bool:
        """Whether the user set its n_max. If not, that is only the range of the searches."""
        return "n_max" not in self.assumed

    @property
    def most_units(self) -> int:
        """The most units that a design may have here."""
        return self.n_max if self.capped else MAX_UNITS

    @property
    def available(self) -> int:
        """The most units of this part that can be had: those that are owned, if no more are for sale."""
        return self.owned if self.owned and not self.price else MAX_UNITS

    @property
    def spares_wait(self) -> bool:
        """Whether some spares may wait, with no choice to make about it."""
        return self.strategy in WAITING

    @property
    def mixes(self) -> bool:
        """Whether a design may run units of different parts here."""
        return self.mix and bool(self.catalogue) and not self.spares_wait

    @property
    def mix_assumed(self) -> bool:
        """Whether it mixes only because it has an owned part."""
        return "mix" in self.assumed

    @property
    def has_choice(self) -> bool:
        """Whether there is more to choose than n and r."""
        return bool(self.catalogue) or self.strategy == "choose"

    @property
    def has_functions(self) -> bool:
        return any(part.functions for part in self.parts)

    @property
    def has_timed_life(self) -> bool:
        """Whether some part gives its life as a time, from which only a mission makes a reliability."""
        return any(part.mtbf or part.fit or part.weibull_scale for part in self.parts)

    @property
    def has_free_r(self) -> bool:
        """Whether r is to be chosen."""
        if self.r_min is not None and self.r_min == self.r_max:
            return False
        if "cost" in self.functions:
            return not (self.reliability or self.has_timed_life)
        return bool(self.alpha or self.price_2)

    def with_cap(self, n_max: int) -> Subsystem:
        """A copy that gives this n_max itself."""
        capped = copy.copy(self)
        vars(capped).update(
            n_max=n_max,
            assumed=tuple(key for key in self.assumed if key != "n_max"),
            inherited={key: value for key, value in self.inherited.items() if key != "n_max"},
            catalogue=tuple(part.with_cap(n_max) for part in self.catalogue),
        )
        return capped

    def __repr__(self) -> str:
        if self.catalogue:
            return f"Subsystem(name={self.name!r}, parts={self.catalogue!r})"
        keys = own_keys(self) | self.functions
        del keys["unused"]
        return f"Subsystem({', '.join(f'{key}={value!r}' for key, value in keys.items())})"


def size(key: str, value: object, zero: bool = False) -> float:
    """An amount that is small enough to compute with."""
    number = amount(key, value, zero=zero)
    if number > LARGEST:
        raise InputError(f"{key} must be at most {LARGEST:g}, not {shown(value)}", key)
    return number


def _name(key: str, value: object) -> str:
    return clean_name(value, key)


def _error_factor(key: str, value: object) -> float:
    if not 1 <= as_float(value) <= MAX_ERROR_FACTOR:
        wanted = f"a number from 1, for no doubt, to {MAX_ERROR_FACTOR}"
        raise InputError(f"{key} must be {wanted}, not {shown(value)}", key)
    return as_float(value)


WAITING = ("standby", "mixed")
CHANCES = ("reliability", "reliability_2", "r_min", "r_max")
CHECKS: dict[str, Callable[[str, Any], Any]] = {
    **dict.fromkeys(("name", "part", "part_number"), _name),
    **dict.fromkeys(("alpha", "beta", "mtbf", "price_2", "mtbf_2", "fit", "mttr"), size),
    **dict.fromkeys(("weibull_scale", "weibull_shape"), size),
    **dict.fromkeys(("price", "volume", "weight"), partial(size, zero=True)),
    **dict.fromkeys(CHANCES, chance),
    **dict.fromkeys(("required", "n_max"), partial(whole_number, least=1, most=MAX_UNITS)),
    **dict.fromkeys(("dormant", "switch", "common_cause"), partial(within, most=1)),
    "n_min": partial(whole_number, least=0, most=MAX_UNITS),
    "owned": partial(whole_number, least=0),
    "error_factor": _error_factor,
    "erlang_stages": partial(whole_number, least=1, most=MAX_STAGES),
    "mix": flag,
    "strategy": partial(one_of, words=("active", *WAITING, "choose")),
    "switch_model": partial(one_of, words=("each", "once")),
}
KEYS = tuple(key for key in Subsystem.__dataclass_fields__ if key in CHECKS)
INHERITED = ("n_max", "mix", "strategy", "dormant", "switch", "switch_model", "common_cause")  # from the top
SHARED = ("required", "n_min", *INHERITED)  # by all the parts of a subsystem


def own_keys(row: Subsystem | Mapping[str, Any]) -> dict[str, Any]:
    """The keys that a row gives itself, and does not take from the problem."""
    keys = dict(vars(row) if isinstance(row, Subsystem) else row)

    def take(name: str, kind: type) -> Any:
        return keys.pop(name) if isinstance(keys.get(name), kind) else kind()

    inherited = take("inherited", dict)
    resources = take("resources", dict)
    functions = {key: given.function for key, given in take("functions", dict).items()}
    take("assumed", tuple)
    if not keys.get("catalogue"):
        keys.pop("catalogue", None)
    given = {key: value for key, value in keys.items() if value is not None}
    own = {key: value for key, value in given.items() if (key, value) not in inherited.items()}
    return own | resources | functions
