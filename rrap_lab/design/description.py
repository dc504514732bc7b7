"""A problem as it was read, in words and in a table."""

import math
from collections.abc import Callable, Iterator
from typing import Any

from rrap_core.model.functions import CURVES
from rrap_core.model.problem import Problem
from rrap_core.model.subsystem import KEYS, Subsystem
from rrap_lab.show.numbers import counted, figure, with_currency
from rrap_lab.show.rendering import Report, Rows

MOST_PATHS = 40  # or edges, that are spelt out
_BLANK = Subsystem("")
_NAMING_KEYS = ("name", "part", "part_number")


def full_name(part: Subsystem) -> str:
    """Its subsystem's name, and its own if it has one."""
    return f"{part.name} {part.part}" if part.part else part.name


def can_have_spares(part: Subsystem) -> bool:
    return part.most_units > part.required


def spares_can_wait(part: Subsystem) -> bool:
    return part.strategy != "active" and can_have_spares(part)


def uses_mission_time(problem: Problem) -> bool:
    """Whether any figure follows from it. A quoted reliability holds for the mission, however long."""
    if problem.measure == "availability":
        return False
    return any(part.alpha or part.has_timed_life for part in problem.all_parts)


def uses_growth(problem: Problem) -> bool:
    """Whether any part gives a figure for one unit, and not a function for all n."""
    return any(
        "cost" not in part.functions or part.volume or part.weight or part.resources
        for part in problem.all_parts
    )


# The keys that a summary lists, each with a test of whether it has any effect on a part.
_HAS_EFFECT: dict[str, Callable[[Subsystem], bool]] = {
    "strategy": can_have_spares,
    "dormant": spares_can_wait,
    "switch": spares_can_wait,
    "switch_model": lambda part: spares_can_wait(part) and part.switch < 1,
    "common_cause": lambda part: part.most_units > 1,
    "erlang_stages": lambda _: True,
    "weibull_shape": lambda _: True,
    "error_factor": lambda _: True,
}


def problem_summary(problem: Problem) -> str:
    """The problem in one line, with each setting that bears on the answer."""
    size = counted(len(problem.names), "subsystem")
    if len(problem.names) > 1 and not (problem.structure or problem.paths or problem.edges):
        size += " in series"
    settings = [size, *_span(problem), *_choices(problem), *_laws(problem), *_named_limits(problem)]
    return f"{problem.name}: {', '.join(settings)}"


def _span(problem: Problem) -> Iterator[str]:
    if problem.measure == "availability":
        yield "long-run availability with repair (mttr)"
    elif uses_mission_time(problem):
        time = problem.mission_time
        yield "no mission time yet" if time is None else f"mission time {figure(time)} {problem.time_unit}"


def _choices(problem: Problem) -> Iterator[str]:
    parts = problem.all_parts
    if uses_growth(problem):
        yield f"{problem.growth} growth"
    if keys := dict.fromkeys(key for part in parts for key in part.functions):
        yield f"functions for {' and '.join(keys)}"
    if len(parts) > len(problem.names):
        yield f"{len(parts)} parts to choose from"
    if any(subsystem.mixes and subsystem.most_units > 1 for subsystem in problem.subsystems):
        yield "which may mix"
    if optional := sum(subsystem.n_min == 0 for subsystem in problem.subsystems):
        yield f"{optional} optional (n_min 0)"
    if owned := sum(part.owned for part in parts):
        yield f"{counted(owned, 'unit')} owned"
    if free := sum(part.price == 0 and not part.owned for part in parts):
        yield f"{counted(free, 'part')} at price 0"


def _laws(problem: Problem) -> Iterator[str]:
    parts = problem.all_parts
    for key, has_effect in _HAS_EFFECT.items():
        having = [part for part in parts if _is_set(part, key) and has_effect(part)]
        if having:
            yield _setting(problem, key, having)
    if any(part.fit and not part.mtbf for part in parts):
        yield "failure rates in FIT"
    if problem.rate_factor != 1:
        yield f"rate_factor {_cell(problem.rate_factor)}"


def _is_set(part: Subsystem, key: str) -> bool:
    return bool(getattr(part, key) != getattr(_BLANK, key))


def _setting(problem: Problem, key: str, having: list[Subsystem]) -> str:
    values = sorted({getattr(part, key) for part in having})
    if isinstance(values[0], str):
        text = f"{key} {' or '.join(values)}"
    elif len(values) == 1:
        text = f"{key} {_cell(values[0])}"
    else:
        text = f"{key} {_cell(values[0])} to {_cell(values[-1])}"
    count = len({part.name for part in having})
    return f"{text} in {counted(count, 'subsystem')}" if count < len(problem.names) else text


def _named_limits(problem: Problem) -> Iterator[str]:
    for name, limit in problem.limits.items():
        yield f"{name} at most {_cell(limit)}" if limit < math.inf else f"{name} counted"


def structure_lines(problem: Problem) -> list[str]:
    """Nothing, if the subsystems are simply in series."""
    if problem.structure:
        return [f"Structure: {problem.structure}"]
    for title, lists, link in ("Paths", problem.paths, ", "), ("Edges", problem.edges, " → "):
        if lists:
            texts = [link.join(names) for names in lists[:MOST_PATHS]]
            if len(lists) > MOST_PATHS:
                texts.append(f"and {len(lists) - MOST_PATHS} more")
            return [f"{title}: {'; '.join(texts)}"]
    return []


def as_given(problem: Problem, resource: str, limit: float) -> str:
    """A budget or a limit, with all the digits that it was given with."""
    return with_currency(f"{limit:,.15g}", problem.currency) if resource == "cost" else _cell(limit)


def limits_line(problem: Problem) -> str:
    limits = [f"{name} ≤ {as_given(problem, name, limit)}" for name, limit in problem.upper_limits.items()]
    if problem.min_reliability:
        limits.append(f"{problem.measure} ≥ {_cell(problem.min_reliability)}")
    return f"Limits: {', '.join(limits) or 'none'}"


def parts_list(problem: Problem) -> Rows:
    """A row for each part on offer, under the keys that any of them uses."""
    parts = problem.all_parts
    others = [key for key in KEYS if key not in _NAMING_KEYS]
    candidates = [*_NAMING_KEYS[1:], *CURVES, *others, *problem.limits]
    keys = [key for key in candidates if any(_is_listed(problem, part, key) for part in parts)]
    rows = [[part.name, *(_cell(_value(part, key)) for key in keys)] for part in parts]
    return [["subsystem", *keys], *rows]


def _is_listed(problem: Problem, part: Subsystem, key: str) -> bool:
    if key in ("required", "n_min", *problem.limits, *part.functions):
        return True
    if key in CURVES:
        return False
    if key == "n_max":
        return part.capped
    if key == "mttr" and problem.measure != "availability":
        return False
    return _is_set(part, key)


def _value(part: Subsystem, key: str) -> Any:
    if function := part.functions.get(key):
        return f"{function.name}(n, r)" if key in CURVES else f"{function.name}(n)"
    if key == "n_max" and not part.capped:
        return None
    return getattr(part, key) if key in KEYS else part.resources.get(key)


def _cell(value: Any) -> str:
    if value is None:
        return ""
    if isinstance(value, bool):
        return "yes" if value else "no"
    return value if isinstance(value, str) else f"{value:.15g}"


def problem_report(problem: Problem) -> Report:
    """The structure, the limits and the parts as they were given."""
    return [problem_summary(problem), *structure_lines(problem), limits_line(problem), parts_list(problem)]
