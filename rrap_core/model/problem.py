"""A problem: subsystems, how they are connected, and the limits."""

from __future__ import annotations

import dataclasses
import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property, partial
from typing import TYPE_CHECKING, Any

import numpy as np

from rrap_core import _lab
from rrap_core._plumbing.arrays import Floats, Ints
from rrap_core._plumbing.checks import shown
from rrap_core._plumbing.messages import notice
from rrap_core.errors import InputError, MisplacedKey, unknown
from rrap_core.model.arrays import Arrays, tabulate
from rrap_core.model.design import Design
from rrap_core.model.limits import ADMISSION, LIMITS, refuse_idle_limits, with_limits
from rrap_core.model.listing import list_options
from rrap_core.model.options import Offer, Options
from rrap_core.model.proposals import described
from rrap_core.model.settings import OPTIONAL_KEYS, TOP_KEYS, read_settings
from rrap_core.model.subsystem import KEYS, Subsystem, blaming, own_keys, read_subsystems
from rrap_core.model.unit import Mission, read_time, refuse_lawless, unit_of
from rrap_core.structure.forms import FORMS, Lists, compile_structure

if TYPE_CHECKING:
    import pandas as pd

MAX_SUBSYSTEMS = 2000


@dataclass(frozen=True, repr=False)
class Problem:
    """A system to design. Get one from `benchmark`, `load_problem`, `from_frame` or `from_dict`.

    Its attributes are the keys of a problem file. At most one of `structure`, `paths` and `edges` is given;
    with none, the subsystems are in series. An absent limit is None, and `limits` holds those on named
    resources. The keys from `n_max` to `common_cause` are defaults for the subsystems that lack them, and
    so is `error_factor`.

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
    mission_time: float = None  # type: ignore[assignment]  # 1,000 hours, in the `time_unit`
    growth: str = ""  # by default it follows from how the subsystems give their cost
    max_cost: float | None = None
    max_volume: float | None = None
    max_weight: float | None = None
    min_reliability: float | None = None
    admit_reliability: float | None = None
    admit_cost: float | None = None
    limits: dict[str, float] = field(default_factory=dict, hash=False)
    n_max: int | None = None
    mix: bool = False
    strategy: str = "active"
    dormant: float = 0.0
    switch: float = 1.0
    switch_model: str = "each"
    common_cause: float = 0.0
    measure: str = "reliability"
    rate_factor: float = 1.0
    time_unit: str = "h"
    error_factor: float = 1.0
    currency: str = field(default="", compare=False)  # only a label, as a parts list gave it

    if TYPE_CHECKING:
        offers: list[Offer] = field(init=False)
        diagram: Ints = field(init=False)
        _growth_given: str = field(init=False)

    def __post_init__(self) -> None:
        assign = partial(object.__setattr__, self)  # as a frozen dataclass's own __init__ does
        for key, value in read_settings(self._fields(), dict(vars(Problem))).items():
            assign(key, value)
        grouped = read_subsystems(_rows(self.subsystems), self._fields(), tuple(self.limits))
        assign("subsystems", tuple(subsystem for subsystem, _ in grouped))
        assign("_growth_given", self.growth)
        assign("growth", self.growth or _usual_growth(self.subsystems))
        assign("offers", [self._offer(subsystem, places) for subsystem, places in grouped])
        refuse_idle_limits(self.upper_limits | self.limits, self.subsystems)
        form = next((form for form in FORMS if getattr(self, form) is not None), None)
        try:
            assign("diagram", compile_structure(self.names, form, form and getattr(self, form)).copy())
        except InputError as error:  # it counts subsystems, and a table counts rows
            error.index = None if error.index is None else grouped[error.index][1][0]
            raise

    def _fields(self) -> dict[str, Any]:
        return {item.name: getattr(self, item.name) for item in dataclasses.fields(self)}

    def _offer(self, subsystem: Subsystem, places: list[int]) -> Offer:
        units, mission = [], Mission(self.mission_time, self.time_unit, self.measure, self.rate_factor)
        for part, place in zip(subsystem.parts, places, strict=True):
            with blaming(vars(part), place):
                refuse_lawless(part, subsystem, self.measure, self.growth)
                units.append(unit_of(part, mission))
        return Offer(subsystem, units, self.growth, tuple(self.limits))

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
        return _build(self._fields() | {"growth": self._growth_given}, changes)

    def to_dict(self) -> dict[str, Any]:
        """The problem's whole content, in the form of a problem file. `from_dict` reads it back."""
        usual = {key: getattr(Problem, key) for key in OPTIONAL_KEYS}
        content = {key: getattr(self, key) for key in TOP_KEYS if getattr(self, key) != usual.get(key)}
        content |= {form: [list(names) for names in content[form]] for form in FORMS[1:] if form in content}
        for section, fields in ("limits", LIMITS), ("admission", ADMISSION):
            content[section] = {
                k: getattr(self, f) for k, f in fields.items() if getattr(self, f) is not None
            }
        parts = [part for subsystem in self.subsystems for part in subsystem.parts]
        rows = [own_keys(part) | ({} if self.n_max else {"n_max": part.n_max}) for part in parts]
        rows = [{key: row[key] for key in (*KEYS, *self.limits) if key in row} for row in rows]
        return content | {"limits": content["limits"] | self.limits, "subsystems": rows}

    @staticmethod
    def from_dict(content: Mapping[str, Any], **changes: Any) -> Problem:
        """A problem from the keys of a problem file. `changes` are as for `vary`.

        Examples
        --------
        >>> Problem.from_dict({"subsystems": [{"name": "pump", "price": 4, "mtbf": 9000}]}, max_cost=20)
        <Problem 'system': 1 subsystem, max_cost=20>
        """
        _check_keys("", content, (*TOP_KEYS, "limits", "admission"))
        _check_keys(" in [admission]", content.get("admission", {}), tuple(ADMISSION))
        values = {key: content[key] for key in TOP_KEYS if key in content}
        values |= {ADMISSION[key]: value for key, value in content.get("admission", {}).items()}
        values = with_limits(values, content.get("limits", {}))
        _refuse_misplaced(values["limits"])
        return _build({"name": "system", "subsystems": ()} | values, changes)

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

        One past a limit has `feasible` False. One outside the bounds on n or r is an error.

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
        minimised = np.array([name in ("cost", *minimise) for name in self.resources])
        return self.arrays_of(*list_options(self.offers, self.limit_vector(), minimised))

    def limit_vector(self) -> Floats:
        return np.array([self.upper_limits.get(name, math.inf) for name in self.resources])

    def arrays_of(self, lists: Sequence[Options], complete: bool = True) -> Arrays:
        bars = self.min_reliability or 0.0, self.admit_reliability or 0.0, self.admit_cost or math.inf
        return tabulate(self.offers, lists, self.diagram, self.limit_vector(), bars, complete)

    def __repr__(self) -> str:
        limits = "".join(f", {f}={shown(getattr(self, f))}" for f in LIMITS.values() if getattr(self, f))
        if self.limits:
            limits += f", limits={self.limits!r}"
        if self.measure == "availability":
            limits += ", measure='availability'"
        size = f"{len(self.names)} subsystems" if len(self.names) > 1 else "1 subsystem"
        return f"<Problem {self.name!r}: {size}{limits}>"

    def _repr_html_(self) -> str:
        return _lab.problem_html(self)


def _build(values: dict[str, Any], changes: dict[str, Any]) -> Problem:
    fields = [item.name for item in dataclasses.fields(Problem)]
    for key in changes:
        if key not in fields:
            raise InputError(unknown("setting", key, fields))
    if any(changes.get(form) is not None for form in FORMS):
        values = values | dict.fromkeys(FORMS)
    changed = with_limits(values, {} if changes.get("limits") is None else changes["limits"])
    problem = Problem(**changed | {key: value for key, value in changes.items() if key != "limits"})
    quoted = [part.name for subsystem in problem.subsystems for part in subsystem.parts if part.reliability]
    time_before = values.get("mission_time", problem.mission_time)
    if quoted and read_time(time_before, problem.time_unit) != problem.mission_time:
        notice(f"a quoted reliability, as of {quoted[0]!r}, does not follow the mission time; an mtbf does")
    return problem


def _check_keys(place: str, content: object, known: tuple[str, ...]) -> None:
    if not isinstance(content, Mapping):
        raise InputError(f"expected keys with values{place}, not {shown(content)}")
    for key in content:
        if key not in known:
            _refuse_misplaced([key])
            limit = [name for name, field in LIMITS.items() if key in (name, field)]
            hint = f"unknown key{place} {key!r}; write it as {limit[0]!r} under [limits]" if limit else ""
            raise InputError(hint or unknown(f"key{place}", key, known))


def _refuse_misplaced(keys: Iterable[str]) -> None:
    for key in keys:
        if key in TOP_KEYS:
            raise MisplacedKey(f"{key} belongs to the whole problem", key)


def _rows(subsystems: Any) -> list[dict[str, Any]]:
    if not isinstance(subsystems, list | tuple) or not subsystems:
        raise InputError("no subsystems: give the keys of each in a list, under subsystems", "subsystems")
    rows: list[dict[str, Any]] = []
    for row in subsystems:
        if not isinstance(row, Subsystem | Mapping):
            raise InputError(f"subsystem {len(rows) + 1} must be keys with values, not {shown(row)}")
        rows += map(own_keys, row.parts if isinstance(row, Subsystem) else [row])
        with blaming(rows[-1], len(rows) - 1):
            _refuse_misplaced(rows[-1].keys() - KEYS)
    if (count := len({str(row.get("name")) for row in rows})) > MAX_SUBSYSTEMS:
        raise InputError(f"there are {count:,} subsystems and the limit is {MAX_SUBSYSTEMS:,}")
    return rows


def _usual_growth(subsystems: Sequence[Subsystem]) -> str:
    kinds = {"standard" if subsystem.alpha else "linear" for subsystem in subsystems}
    if len(kinds) > 1:
        raise InputError("some subsystems give alpha and some a price, so set growth: standard or linear")
    return kinds.pop()
