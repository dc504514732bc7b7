"""A problem: subsystems, how they are connected, and the limits."""

from __future__ import annotations

import copy
import dataclasses
import math
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property, partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from rrap_core import _lab
from rrap_core._plumbing.arrays import Floats, Ints
from rrap_core._plumbing.checks import shown
from rrap_core.errors import InputError, unknown
from rrap_core.model.arrays import Arrays, tabulate
from rrap_core.model.design import Design
from rrap_core.model.functions import CURVES
from rrap_core.model.lawless import refuse_lawless
from rrap_core.model.limits import ADMISSION, LIMITS, refuse_idle_limits, with_limits
from rrap_core.model.listing import list_options
from rrap_core.model.options import Offer, Options
from rrap_core.model.proposals import described
from rrap_core.model.rows import as_rows, blaming, blank_cell, read_subsystems
from rrap_core.model.settings import OPTIONAL_KEYS, TOP_KEYS, fields_of, read_settings
from rrap_core.model.subsystem import KEYS, Subsystem, own_keys
from rrap_core.model.times import COST_LAW_HOURS, HOURS, Mission, read_time
from rrap_core.model.unanswerable import (
    refuse_another_mission,
    refuse_free_units,
    refuse_idle_mix,
    refuse_no_mission,
)
from rrap_core.model.unit import checked_keys, unit_of
from rrap_core.structure.forms import FORMS, Lists, compile_structure

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, repr=False)
class Problem:
    """A system to design. Get one from `benchmark`, `load_problem`, `from_frame` or `from_dict`.

    Its attributes are the keys of a problem file. At most one of `structure`, `paths` and `edges` is given;
    with none, the subsystems are in series. A limit, a mission time, an `n_max` or a `mix` that is not given
    is None, and `limits` holds the limits on named resources. The keys from `n_max` to `common_cause` are
    defaults for the subsystems that lack them, and so is `error_factor`.

    Solvers work from more: `offers` (what each subsystem can be filled with), `diagram` (its decision
    diagram), `upper_limits`, `arrays` (all of these as tables), and the methods that make such tables.
    Unlike the keys, they may change from one release to the next.
    """

    name: str
    subsystems: tuple[Subsystem, ...]
    _: dataclasses.KW_ONLY
    structure: str | None = None
    paths: Lists | None = None
    edges: Lists | None = None
    mission_time: float | None = None  # in the `time_unit`
    growth: str = ""  # by default it follows from how the subsystems give their cost
    max_cost: float | None = None
    max_volume: float | None = None
    max_weight: float | None = None
    min_reliability: float | None = None
    admit_reliability: float | None = None
    admit_cost: float | None = None
    limits: dict[str, float] = field(default_factory=dict, hash=False)
    n_max: int | None = None
    mix: bool | None = None
    strategy: str = "active"
    dormant: float = 0.0
    switch: float = 1.0
    switch_model: str = "each"
    common_cause: float = 0.0
    measure: str = "reliability"
    rate_factor: float = 1.0
    time_unit: str = "h"
    error_factor: float = 1.0
    # The rest tell where it came from, and change no result.
    currency: str = field(default="", compare=False)  # only a label, as a parts list gave it
    sources: tuple[Path, ...] = field(default=(), compare=False)  # the files that it was read from
    notices: tuple[str, ...] = field(default=(), compare=False)  # what reading them gave
    floor_is_the_papers: bool = field(default=False, compare=False)  # min_reliability is a benchmark's own

    if TYPE_CHECKING:
        diagram: Ints = field(init=False)
        _given: dict[str, Any] = field(init=False)  # the keys whose defaults follow from the subsystems
        _places: list[list[int]] = field(init=False)  # the rows that each subsystem came from

    def __init_subclass__(cls) -> None:
        if cls.evaluate is not Problem.evaluate:
            raise InputError(
                f"{cls.__name__} overrides evaluate, which no solver or search calls. For a model of your "
                "own, give Problem.from_dict functions for unreliability and cost: see docs/your-model.md"
            )

    def __post_init__(self) -> None:
        assign = partial(object.__setattr__, self)  # as a frozen dataclass's own __init__ does
        for key, value in read_settings(self._fields(), dict(vars(Problem))).items():
            assign(key, value)
        grouped = read_subsystems(as_rows(self.subsystems), self._fields(), tuple(self.limits))
        assign("subsystems", tuple(subsystem for subsystem, _ in grouped))
        assign("_places", [places for _, places in grouped])
        assign("_given", {"growth": self.growth, "mission_time": self.mission_time})
        assign("growth", self.growth or _usual_growth(self.subsystems))
        if self.mission_time is None and not self.lacks_mission_time and any(p.alpha for p in self.all_parts):
            assign("mission_time", COST_LAW_HOURS / HOURS[self.time_unit])
        self._check_parts()
        self.refuse_blanks(self.upper_limits)
        refuse_idle_limits(self.upper_limits | self.limits, self.subsystems)
        assign("diagram", self._compiled_structure())

    def _fields(self) -> dict[str, Any]:
        return {item.name: getattr(self, item.name) for item in dataclasses.fields(self)}

    def _check_parts(self) -> None:
        """Refuse all that can be refused without calling a function, or knowing a missing mission time."""
        for subsystem, places in zip(self.subsystems, self._places, strict=True):
            for part, place in zip(subsystem.parts, places, strict=True):
                with blaming(vars(part), place):
                    refuse_lawless(part, subsystem, self.measure, self.growth, self.rate_factor)
                    if self.lacks_mission_time:
                        checked_keys(part, self.time_unit)
        if self.mix and self.has_functions and not any(subsystem.catalogue for subsystem in self.subsystems):
            raise InputError("mix cannot go with functions, which are for units of one part", "mix")
        if not self.lacks_mission_time:
            self.offers  # noqa: B018 (making them checks the figures)

    def refuse_blanks(self, resources: Collection[str]) -> None:
        """Refuse to limit or minimise a volume or a weight that a table left blank for some part."""
        for subsystem, places in zip(self.subsystems, self._places, strict=True):
            for part, place in zip(subsystem.parts, places, strict=True):
                for name in resources:
                    if math.isnan(part.unused.get(name, 0.0)):
                        with blaming(vars(part), place):
                            raise InputError(blank_cell(name), name)

    def _compiled_structure(self) -> Ints:
        form = next((form for form in FORMS if getattr(self, form) is not None), None)
        try:
            return compile_structure(self.names, form, getattr(self, form) if form else None).copy()
        except InputError as error:
            if error.index is not None:  # it counts subsystems, and a table counts rows
                error.index = self._places[error.index][0]
            raise

    @cached_property
    def lacks_mission_time(self) -> bool:
        """Whether a life is given as a time and the mission is not. Then nothing can be evaluated."""
        if self.mission_time is not None or self.measure == "availability":
            return False
        return any(subsystem.has_timed_life for subsystem in self.subsystems)

    @property
    def mission(self) -> Mission:
        if self.lacks_mission_time:
            refuse_no_mission(self.subsystems)
        return Mission(self.mission_time or math.nan, self.time_unit, self.measure, self.rate_factor)

    @cached_property
    def offers(self) -> list[Offer]:
        mission = self.mission
        offers = []
        for subsystem, places in zip(self.subsystems, self._places, strict=True):
            units = []
            for part, place in zip(subsystem.parts, places, strict=True):
                with blaming(vars(part), place):
                    units.append(unit_of(part, mission))
            offers.append(Offer(subsystem, units, self.growth, tuple(self.limits)))
        return offers

    @cached_property
    def all_parts(self) -> tuple[Subsystem, ...]:
        """Every part of every subsystem."""
        return tuple(part for subsystem in self.subsystems for part in subsystem.parts)

    @cached_property
    def has_functions(self) -> bool:
        return any(part.functions for part in self.all_parts)

    @cached_property
    def functions_absent(self) -> bool:
        """Whether it had functions, and was loaded from saved results, which do not hold them."""
        return any(function.is_unsaved for part in self.all_parts for function in part.functions.values())

    def refuse_absent_functions(self) -> None:
        if self.functions_absent:
            raise InputError(
                f"{self.name!r} was loaded from saved results, which do not hold its functions; to evaluate "
                "a design, use the problem that you made with Problem.from_dict"
            )

    def prepare(self) -> None:
        """Refuse a problem on which no question has a sure answer. Call it as each question begins."""
        self.refuse_absent_functions()
        if self.has_functions:  # they may read a variable that has changed since the tables were made
            vars(self).pop("offers", None)
            vars(self).pop("arrays", None)
        refuse_free_units(self.all_parts)
        refuse_idle_mix(self.subsystems)
        self.offers  # noqa: B018 (making them needs the mission time)

    @cached_property
    def names(self) -> tuple[str, ...]:
        """The subsystems' names, in the order of every design's n and r."""
        return tuple(subsystem.name for subsystem in self.subsystems)

    @cached_property
    def has_choice(self) -> bool:
        """Whether some subsystem has more to choose than n and r."""
        return any(subsystem.has_choice for subsystem in self.subsystems)

    @property
    def resources(self) -> tuple[str, ...]:
        """What a design uses: cost, volume, weight, and whatever else the limits name."""
        return "cost", "volume", "weight", *self.limits

    @cached_property
    def upper_limits(self) -> dict[str, float]:
        limits = {name: getattr(self, LIMITS[name]) for name in self.resources[:3]} | self.limits
        return {name: limit for name, limit in limits.items() if limit not in (None, math.inf)}

    def vary(self, **changes: Any) -> Problem:
        """A copy with some keys changed.

        They are any top-level key of a problem file, or `max_cost`, `max_volume`, `max_weight` or
        `min_reliability`. `limits` changes those that it names. None removes a limit. A default for the
        subsystems, such as `strategy`, leaves those that give their own.

        Examples
        --------
        >>> rr.benchmark("bridge").vary(max_cost=200, strategy="standby", mission_time="90d").mission_time
        2160.0
        """
        return _build(self._fields() | self._given, changes)

    def with_caps(self, caps: Mapping[str, int] | None = None) -> Problem:
        """A copy in which the subsystems of these names have these for n_max, which is not checked.

        By default, each is capped at the end of the searches' range.
        """
        if caps is None:
            caps = {subsystem.name: subsystem.n_max for subsystem in self.subsystems}
        subsystems = []
        offers = []
        for offer in self.offers:
            subsystem = offer.subsystem
            if subsystem.name in caps:
                subsystem = subsystem.with_cap(int(caps[subsystem.name]))
            subsystems.append(subsystem)
            offers.append(Offer(subsystem, offer.kinds, self.growth, tuple(self.limits)))
        capped = copy.copy(self)  # far quicker than `vary`, which reads every row again
        vars(capped).update(subsystems=tuple(subsystems), offers=offers)
        vars(capped).pop("all_parts", None)
        vars(capped).pop("arrays", None)
        return capped

    def to_dict(self) -> dict[str, Any]:
        """The problem's whole content, in the form of a problem file. `from_dict` reads it back."""
        usual = {key: getattr(Problem, key) for key in OPTIONAL_KEYS}
        content = {key: getattr(self, key) for key in TOP_KEYS if getattr(self, key) != usual.get(key)}
        for form in "paths", "edges":
            if form in content:
                content[form] = [list(names) for names in content[form]]
        content["limits"] = self._given_limits(LIMITS) | self.limits
        content["admission"] = self._given_limits(ADMISSION)
        order = (*KEYS, *CURVES, *self.limits)
        rows = [own_keys(part) for part in self.all_parts]
        content["subsystems"] = [{key: row[key] for key in order if key in row} for row in rows]
        return content

    def _given_limits(self, fields: Mapping[str, str]) -> dict[str, float]:
        limits = {key: getattr(self, name) for key, name in fields.items()}
        return {key: limit for key, limit in limits.items() if limit is not None}

    @staticmethod
    def from_dict(content: Mapping[str, Any], **changes: Any) -> Problem:
        """A problem from the keys of a problem file. `changes` are as for `vary`.

        A subsystem's `unreliability` and `cost` may be functions of n and r, and its `volume`, `weight` or a
        named resource a function of n. Each gives the figure for all n units: see docs/your-model.md.

        Examples
        --------
        >>> Problem.from_dict({"subsystems": [{"name": "pump", "price": 4, "mtbf": 9000}]}, max_cost=20)
        <Problem 'system': 1 subsystem, max_cost=20>
        """
        return _build(fields_of(content), changes)

    @staticmethod
    def from_frame(frame: pd.DataFrame, **settings: Any) -> Problem:
        """A problem from a table with a row per subsystem or part. `settings` are as for `load_problem`."""
        return _lab.frame_problem(frame, settings)

    def evaluate(
        self,
        n: Iterable[int] | None = None,
        r: Iterable[float] | None = None,
        *,
        parts: Iterable[Mapping[str, int]] | None = None,
        strategy: Iterable[str] | None = None,
    ) -> Design:
        """The design with these units. Each argument has a value for each subsystem, in order or by name.

        One past a limit has `feasible` False. One outside the bounds on n or r is an error. Where no n_max
        is given, n may be up to 500.

        Parameters
        ----------
        n : sequence of int
            How many units.
        r : sequence of float, optional
            One unit's reliability. Leave it out if every r is fixed.
        parts : sequence of dict, optional
            {part: count}, in place of n. A catalogue needs it.
        strategy : sequence of str, optional
            "active" or "standby", where the problem leaves the choice.
        """
        return described(self, n, r, parts, strategy)

    @cached_property
    def arrays(self) -> Arrays:
        return self.arrays_for(())

    def arrays_for(self, minimise: Sequence[str]) -> Arrays:
        """The options that a best design could need, with cost and these resources to minimise."""
        if minimise and set(minimise) <= {"cost", *self.upper_limits}:
            return self.arrays
        self.refuse_absent_functions()
        for offer in self.offers:
            offer.check_curves()
        minimised = np.array([name in ("cost", *minimise) for name in self.resources])
        return self.arrays_of(*list_options(self.offers, self.limit_vector(), minimised))

    def limit_vector(self) -> Floats:
        return np.array([self.upper_limits.get(name, math.inf) for name in self.resources])

    def arrays_of(self, lists: Sequence[Options], complete: bool = True) -> Arrays:
        return tabulate(
            self.offers,
            lists,
            self.diagram,
            self.limit_vector(),
            min_reliability=self.min_reliability or 0.0,
            admit_reliability=self.admit_reliability or 0.0,
            admit_cost=self.admit_cost or math.inf,
            complete=complete,
        )

    def __repr__(self) -> str:
        facts = [f"{len(self.names)} subsystems" if len(self.names) > 1 else "1 subsystem"]
        facts += [f"{name}={shown(getattr(self, name))}" for name in LIMITS.values() if getattr(self, name)]
        if self.limits:
            facts.append(f"limits={self.limits!r}")
        if self.measure == "availability":
            facts.append("measure='availability'")
        return f"<Problem {self.name!r}: {', '.join(facts)}>"

    def _repr_html_(self) -> str:
        return _lab.problem_html(self)


def _build(values: dict[str, Any], changes: dict[str, Any]) -> Problem:
    """The problem with these fields, changed."""
    fields = [item.name for item in dataclasses.fields(Problem)]
    for key in changes:
        if key not in fields:
            raise InputError(unknown("setting", key, fields))
    if any(changes.get(form) is not None for form in FORMS):
        values = values | dict.fromkeys(FORMS)
    limits = {} if changes.get("limits") is None else changes["limits"]
    changed = with_limits(values, limits) | {key: value for key, value in changes.items() if key != "limits"}
    if "min_reliability" in changes or "reliability" in limits:
        changed["floor_is_the_papers"] = False
    problem = Problem(**changed)
    if "subsystems" not in changes and changes.get("mission_time") is not None:
        before = read_time(values.get("mission_time"), problem.time_unit)
        refuse_another_mission(problem.all_parts, before, problem.mission_time)
    return problem


def _usual_growth(subsystems: Sequence[Subsystem]) -> str:
    """The growth that goes with the way the subsystems give their cost. A function for cost suits either."""
    priced = [subsystem for subsystem in subsystems if "cost" not in subsystem.functions]
    kinds = {"standard" if subsystem.alpha else "linear" for subsystem in priced}
    if len(kinds) > 1:
        raise InputError("some subsystems give alpha and some a price, so set growth: standard or linear")
    return kinds.pop() if kinds else "linear"
