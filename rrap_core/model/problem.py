"""A problem: subsystems, how they are connected, and the limits."""

from __future__ import annotations

import dataclasses
import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from rrap_core._plumbing.arrays import Floats, Ints
from rrap_core._plumbing.checks import amount, as_float, chance, clean_name, shown, whole_number
from rrap_core._plumbing.errors import InputError, unknown
from rrap_core._plumbing.messages import notice
from rrap_core.model.design import Design
from rrap_core.model.laws import TOLERANCE, Arrays, evaluate_designs
from rrap_core.model.subsystem import KEYS, CostLaw, Subsystem, cost_law, given_keys, read_subsystem
from rrap_core.structure.forms import FORMS, Lists, compile_structure, read_form

if TYPE_CHECKING:
    import pandas as pd

MAX_SUBSYSTEMS = 2000
GROWTHS = ("standard", "linear")
LIMITS = {
    "cost": "max_cost",
    "volume": "max_volume",
    "weight": "max_weight",
    "reliability": "min_reliability",
}

_SECTIONS = {"limits": LIMITS, "admission": {"reliability": "admit_reliability", "cost": "admit_cost"}}
_TOP_KEYS = ("name", "mission_time", "growth", *FORMS, "subsystems")


@dataclass(frozen=True, repr=False)
class Problem:
    """A system to design. Get one from `benchmark`, `load_problem`, `from_frame` or `from_dict`.

    At most one of `structure`, `paths` and `edges` is given; with none, the subsystems are in series.
    An absent limit is None.
    """

    name: str
    subsystems: tuple[Subsystem, ...]
    _: dataclasses.KW_ONLY
    structure: str | None = None
    paths: Lists | None = None
    edges: Lists | None = None
    mission_time: float = 1000.0
    growth: str = ""  # by default it follows from how the subsystems give their cost
    max_cost: float | None = None
    max_volume: float | None = None
    max_weight: float | None = None
    min_reliability: float | None = None
    admit_reliability: float | None = None
    admit_cost: float | None = None

    def __post_init__(self) -> None:
        values = vars(self)  # frozen to everyone else
        values["name"] = clean_name(self.name)
        values["mission_time"] = amount("mission_time", self.mission_time)
        values["subsystems"], laws = _read_subsystems(self.subsystems, self.mission_time)
        values["growth"] = _read_growth(self.growth, self.subsystems)
        for section, fields in _SECTIONS.items():
            for key, field in fields.items():
                values[field] = _read_limit(section, key, values[field], self.subsystems)
        forms = [form for form in FORMS if values[form] is not None]
        if len(forms) > 1:
            raise InputError(f"give only one of structure, paths and edges, not {' and '.join(forms)}")
        for form in forms:
            values[form] = read_form(form, values[form])
        nodes = compile_structure(self.names, *((forms[0], values[forms[0]]) if forms else (None, None)))
        values["_arrays"] = _arrays_of(self, laws, nodes.copy())

    if TYPE_CHECKING:

        @property
        def _arrays(self) -> Arrays: ...

    @cached_property
    def names(self) -> tuple[str, ...]:
        """The subsystems' names, in the order of every design's n and r."""
        return tuple(subsystem.name for subsystem in self.subsystems)

    def vary(self, **changes: Any) -> Problem:
        """A copy with other limits, mission time, growth, structure or name. None removes a limit."""
        return _build({item.name: getattr(self, item.name) for item in dataclasses.fields(self)}, changes)

    def to_dict(self) -> dict[str, Any]:
        """The problem's whole content, in the form of a problem file. `from_dict` reads it back."""
        content = given_keys({key: getattr(self, key) for key in _TOP_KEYS})
        content |= {form: [list(names) for names in content[form]] for form in FORMS[1:] if form in content}
        for section, fields in _SECTIONS.items():
            content[section] = given_keys({key: getattr(self, field) for key, field in fields.items()})
        return content | {"subsystems": [given_keys(subsystem) for subsystem in self.subsystems]}

    @staticmethod
    def from_dict(content: Mapping[str, Any], **changes: Any) -> Problem:
        """A problem from the keys of a problem file, with `changes` as for `vary`."""
        _check_keys("", content, (*_TOP_KEYS, *_SECTIONS))
        values = {key: content[key] for key in _TOP_KEYS if key in content}
        for section, fields in _SECTIONS.items():
            _check_keys(f" in [{section}]", content.get(section, {}), tuple(fields))
            values |= {fields[key]: value for key, value in content.get(section, {}).items()}
        return _build({"name": "system", "subsystems": ()} | values, changes)

    @staticmethod
    def from_frame(frame: pd.DataFrame, **settings: Any) -> Problem:
        """A problem from a table with a row per subsystem. `settings` are as for `vary`."""
        from rrap_core.files.table import frame_table

        table = frame_table(frame)
        try:
            return Problem.from_dict({"subsystems": table.rows}, **settings)
        except InputError as error:
            raise table.locate(error) or error from None

    def _measure(self, n: Ints, r: Floats) -> tuple[Floats, NDArray[np.bool_]]:
        """The five measures and the feasibility of many designs, which must lie within their bounds."""
        return evaluate_designs.suited_to(len(n) * (10 * len(self.names) + len(self._arrays.nodes)))(
            self._arrays, np.ascontiguousarray(n, np.int64), np.ascontiguousarray(r, float)
        )

    def evaluate(self, n: Iterable[int], r: Iterable[float] | None = None) -> Design:
        """The design with n units of reliability r in each subsystem. Leave r out if every r is fixed.

        A design past a limit comes back with `feasible` False. One outside the bounds is an error.
        """
        a = self._arrays
        free = np.flatnonzero(a.r_min < a.r_max)
        if r is None and len(free):
            raise InputError(f"r is needed, because subsystem {self.names[free[0]]!r} leaves it to be chosen")
        units, quality = [], []
        given = zip(self._each("n", n), self._each("r", a.r_min if r is None else r), strict=True)
        for j, (number, value) in enumerate(given):
            units.append(whole_number(f"n of {self.names[j]!r}", number, a.n_min[j], a.n_max[j]))
            low, high = float(a.r_min[j]), float(a.r_max[j])
            if not low * (1 - TOLERANCE) <= as_float(value) <= high * (1 + TOLERANCE):
                bounds = f"from r_min = {low} to r_max = {high}" if low < high else f"its fixed value {low}"
                raise InputError(f"r of {self.names[j]!r} must be {bounds}, not {shown(value)}")
            quality.append(min(max(float(value), low), high))
        values, feasible = self._measure(np.array([units]), np.array([quality]))
        reliability, q, cost, volume, weight = values[0].tolist()
        return Design(
            self, tuple(units), tuple(quality), reliability, q, cost, volume, weight, bool(feasible[0])
        )

    def _each(self, key: str, values: Any) -> list[Any]:
        try:
            listed = [values[name] for name in self.names] if isinstance(values, Mapping) else list(values)
        except (TypeError, KeyError):
            listed = []
        if len(listed) != len(self.names):
            wanted = f"one value for each of the {len(self.names)} subsystems"
            raise InputError(f"{key} must have {wanted}, not {shown(values)}")
        return listed

    def __repr__(self) -> str:
        limits = "".join(f", {f}={shown(getattr(self, f))}" for f in LIMITS.values() if getattr(self, f))
        return f"<Problem {self.name!r}: {len(self.names)} subsystem{'s' * (len(self.names) > 1)}{limits}>"

    def _repr_html_(self) -> str:
        from rrap_core.views.display import problem_html

        return problem_html(self)


def _build(values: dict[str, Any], changes: dict[str, Any]) -> Problem:
    fields = [item.name for item in dataclasses.fields(Problem)]
    for key in changes:
        if key not in fields:
            raise InputError(unknown("setting", key, fields))
    if any(changes.get(form) is not None for form in FORMS):
        values = values | dict.fromkeys(FORMS)
    problem = Problem(**values | changes)
    quoted = [subsystem.name for subsystem in problem.subsystems if subsystem.reliability]
    if quoted and values.get("mission_time", problem.mission_time) != problem.mission_time:
        message = f"a quoted reliability, as of {quoted[0]!r}, does not follow the mission time; an mtbf does"
        notice(message)
    return problem


def _check_keys(place: str, content: object, known: tuple[str, ...]) -> None:
    if not isinstance(content, Mapping):
        raise InputError(f"expected keys with values{place}, not {shown(content)}")
    for key in content:
        if key not in known:
            _refuse_misplaced(key)
            limit = [name for name, field in LIMITS.items() if key in (name, field)]
            hint = f"unknown key{place} {key!r}; write it as {limit[0]!r} under [limits]" if limit else ""
            raise InputError(hint or unknown(f"key{place}", key, known))


def _refuse_misplaced(key: str) -> None:
    if key in _TOP_KEYS and key not in KEYS:  # TOML gives a key to the last [heading] above it
        raise InputError(f"{key} belongs to the whole problem; move it above the file's first [heading]")


def _read_subsystems(rows: Any, mission_time: float) -> tuple[tuple[Subsystem, ...], list[CostLaw]]:
    if not isinstance(rows, list | tuple) or not rows:
        raise InputError("no subsystems: give a [[subsystems]] table for each, or a CSV or xlsx file of them")
    if len(rows) > MAX_SUBSYSTEMS:
        raise InputError(f"there are {len(rows):,} subsystems and the limit is {MAX_SUBSYSTEMS:,}")
    subsystems: dict[str, Subsystem] = {}
    laws = []
    for index, row in enumerate(rows):
        if not isinstance(row, Subsystem | Mapping):
            raise InputError(f"subsystem {index + 1} must be keys with values, not {shown(row)}")
        keys = given_keys(row)
        try:
            for key in keys:
                _refuse_misplaced(key)
            subsystem = read_subsystem(keys)
            if subsystem.name in subsystems:
                raise InputError("this name is repeated; each subsystem needs its own", "name")
            subsystems[subsystem.name] = subsystem
            laws.append(cost_law(subsystem, mission_time))
        except InputError as error:
            raise InputError(
                f"subsystem {shown(keys.get('name', index + 1))}: {error}", error.key, index
            ) from None
    return tuple(subsystems.values()), laws


def _read_growth(growth: object, subsystems: tuple[Subsystem, ...]) -> str:
    if growth in ("", None):
        defaults = {"standard" if subsystem.alpha else "linear" for subsystem in subsystems}
        if len(defaults) > 1:
            raise InputError("some subsystems give alpha and some a price, so set growth: standard or linear")
        return defaults.pop()
    if str(growth).strip().lower() not in GROWTHS:
        raise InputError(unknown("growth", growth, GROWTHS))
    return str(growth).strip().lower()


def _read_limit(section: str, key: str, value: object, subsystems: tuple[Subsystem, ...]) -> float | None:
    label = f"the {key} limit" if section == "limits" else f"{key} in [{section}]"
    if value is None or (key != "reliability" and as_float(value) == math.inf):
        return None
    limit = chance(label, value, zero=True) if key == "reliability" else amount(label, value)
    if key in ("volume", "weight") and not any(getattr(subsystem, key) for subsystem in subsystems):
        raise InputError(
            f"{label} is {shown(value)}, but no subsystem gives a {key}; add them or drop the limit"
        )
    return limit


def _arrays_of(problem: Problem, laws: list[CostLaw], nodes: Ints) -> Arrays:
    def column(key: str) -> Any:
        return np.array([getattr(subsystem, key) for subsystem in problem.subsystems])

    n = np.arange(column("n_max").max() + 1.0)
    wiring = np.array([math.exp(units / 4) for units in n])  # NumPy's exp differs between processors
    cost, volume, weight = (n + wiring, n * n, n * wiring) if problem.growth == "standard" else (n, n, n)
    alpha, beta, life, r_min, r_max = np.array(laws).T.copy()
    return Arrays(
        alpha,
        beta,
        life,
        r_min,
        r_max,
        column("required").astype(np.int64),
        column("n_min").astype(np.int64),
        column("n_max").astype(np.int64),
        np.outer(np.ones(len(laws)), cost),
        np.outer(column("volume"), volume),
        np.outer(column("weight"), weight),
        nodes,
        problem.max_cost or math.inf,
        problem.max_volume or math.inf,
        problem.max_weight or math.inf,
        problem.min_reliability or 0.0,
        problem.admit_reliability or 0.0,
        problem.admit_cost or math.inf,
    )
