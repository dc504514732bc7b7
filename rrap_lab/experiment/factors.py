"""What a sweep can vary, and an algorithm at one combination of the levels."""

import dataclasses
import inspect
from collections.abc import Callable, Collection, Iterable, Mapping
from functools import partial
from typing import Any

import pandas as pd

from rrap_core._plumbing.checks import shown
from rrap_core.errors import InputError, unknown
from rrap_core.model.algorithm import Algorithm
from rrap_core.model.problem import Problem
from rrap_lab.experiment.adapters.custom import Custom, is_pymoo
from rrap_lab.experiment.copies import COPY_OF
from rrap_lab.experiment.jobs import ExternalAlgorithm
from rrap_lab.experiment.scores import WORST

PROBLEM_KEYS = [
    key.name for key in dataclasses.fields(Problem) if key.compare and key.name not in ("name", "subsystems")
]
# A run's random stream depends on the names of its problem and algorithm, which these factors leave alone.
SHARING_A_STREAM = ("population", "generations", *PROBLEM_KEYS)
_OTHER_COLUMNS = ("problem", "run", COPY_OF, *WORST)
_TASK = 1  # the arguments that a function is always given
_VARIABLE_AND_RNG = 2  # and a rule


def _keywords(function: Callable[..., Any], given: int) -> list[str]:
    """The parameters that follow the first so many."""
    parameters = list(inspect.signature(function).parameters.values())[given:]
    named = [p.name for p in parameters if p.kind in (p.POSITIONAL_OR_KEYWORD, p.KEYWORD_ONLY)]
    return list(dict.fromkeys([*named, *getattr(function, "keywords", ())]))


def _options(algorithm: Algorithm) -> list[str]:
    if isinstance(algorithm, ExternalAlgorithm):
        return []
    return [option.name for option in dataclasses.fields(algorithm)]


def _users_constants(algorithm: Algorithm, factors: Mapping[str, Collection[Any]]) -> list[str]:
    """The keywords of a function or a rule, or the arguments of a pymoo algorithm."""
    if rule := getattr(algorithm, "update", None):
        return [] if "update" in factors else _keywords(rule, _VARIABLE_AND_RNG)
    if not isinstance(algorithm, Custom):
        return []
    if not is_pymoo(algorithm.method):
        return _keywords(algorithm.method, _TASK)
    asked = [name for name in factors if name not in SHARING_A_STREAM]
    if not asked:
        return []
    from rrap_lab.experiment.adapters.pymoo_bridge import has_effect, maker_of

    maker = maker_of(algorithm.method)
    return _keywords(maker, 0) + [name for name in asked if has_effect(maker, name, list(factors[name]))]


def read_factors(factors: Any, algorithm: Algorithm) -> dict[str, Collection[Any]]:
    """Each factor's levels, checked."""
    if not isinstance(factors, Mapping) or not factors:
        example = {"population": [20, 100]}
        raise InputError(f"factors must give each factor its levels, as in {example}, not {shown(factors)}")
    found = {}
    for name, levels in factors.items():
        if isinstance(levels, str | Mapping | set) or not isinstance(levels, Iterable):
            raise InputError(f"the levels of {name} go in a list, not {shown(levels)}")
        found[name] = levels if isinstance(levels, Collection) else list(levels)
        if len(found[name]) == 0:
            raise InputError(f"the factor {name} has no levels: give at least one")
    ours = [*_options(algorithm), *SHARING_A_STREAM]
    theirs = _users_constants(algorithm, found)
    for name in found:
        if name in theirs and name in (*ours, *_OTHER_COLUMNS):
            raise InputError(
                f"cannot sweep {name}: it is a keyword of {algorithm.name}, but has a meaning of its own in "
                "a sweep. Give the keyword another name"
            )
        if name not in (*ours, *theirs):
            raise InputError(f"cannot sweep {algorithm.name}: {unknown('factor', name, [*theirs, *ours])}")
    return found


def _label(level: Any, place: int) -> Any:
    label = getattr(level, "__name__", level)
    if pd.api.types.is_scalar(label):
        return label
    if isinstance(level, partial):
        keywords = ", ".join(f"{key}={_label(value, place)}" for key, value in level.keywords.items())
        return f"{_label(level.func, place)}({keywords})"
    if type(level).__repr__ is object.__repr__:  # which would show its address
        return f"{type(level).__name__} {place}"
    return str(level)


def labels_of(name: str, levels: Collection[Any]) -> pd.Series:
    """The levels as a column holds them: a function by its name, and a list or a dict as text."""
    labels = [_label(level, place) for place, level in enumerate(levels, 1)]
    column = pd.Series(labels, dtype=object if None in labels else None)
    if column.duplicated().any():
        repeated = column[column.duplicated()].iloc[0]
        raise InputError(f"the factor {name} has the level {shown(repeated)} twice")
    return column


def varied(algorithm: Algorithm, levels: Mapping[str, Any], labels: Mapping[str, Any]) -> Algorithm:
    """The algorithm with these values for its constants. Its name shows them, so each has its own stream."""
    if not levels:
        return algorithm
    if isinstance(algorithm, Custom):
        method = algorithm.method
        if is_pymoo(method):
            from rrap_lab.experiment.adapters.pymoo_bridge import maker_of

            method = maker_of(method)
        changes = []
        for name, level in levels.items():
            changes.append(f"{name}={level if pd.api.types.is_scalar(level) else labels[name]}")
        return Custom(partial(method, **levels), f"{algorithm.name}({', '.join(changes)})", algorithm.key)
    options = {name: level for name, level in levels.items() if name in _options(algorithm)}
    keywords = {name: level for name, level in levels.items() if name not in options}
    if keywords:
        options["update"] = partial(algorithm.update, **keywords)  # type: ignore[attr-defined]
    return dataclasses.replace(algorithm, **options)
