"""Algorithms by the names that a user types. Each of ours is imported only when it is asked for."""

import dataclasses
import inspect
from collections.abc import Callable
from functools import partial
from os import PathLike
from pathlib import Path
from typing import Any

import rrap_core
from rrap_core import _lab
from rrap_core.errors import InputError, unknown
from rrap_core.model.algorithm import Algorithm
from rrap_core.names import imported_one, is_import, parse

_VERSIONS = [f"{number:03b}" for number in range(8)]


def _mosso(version: str) -> Algorithm:
    return rrap_core.MOSSO(version)


_BUILT_IN: dict[str, Callable[[], Algorithm]] = {
    **{f"MOSSO-{version}": partial(_mosso, version) for version in _VERSIONS},
    "MOPSO": lambda: rrap_core.MOPSO(),
    "NSGA-II": lambda: rrap_core.NSGA2(),
    "NSGA-II-table5": lambda: rrap_core.NSGA2(copies_last=True, reliable_cut=True),
    "SSO": lambda: rrap_core.SSO(),
    "MOSSO+": lambda: rrap_core.MOSSOPlus(),
    "exact": lambda: _lab.Exact(),
    "hybrid": lambda: _lab.Hybrid(),
    "auto": lambda: _lab.Auto(),
}
_RECORDED_SUFFIXES = (".csv", ".tsv", ".txt", ".xlsx", ".xlsm", ".xls")
_YOUR_OWN = "Name your own as module:name, or give a CSV file of its runs"

PAPER_ALGORITHMS = (*(f"MOSSO-{version}" for version in _VERSIONS), "MOPSO", "NSGA-II")  # as in Table 6


def as_algorithm(algorithm: object) -> Algorithm:
    """An algorithm from what a user gives: a name, a function, a pymoo object, a file of runs, or itself.

    A name may import a module or read a file. For a name from a saved result, use `built_in`.
    """
    if isinstance(algorithm, Algorithm):
        return algorithm
    if isinstance(algorithm, PathLike):
        return _lab.Recorded(algorithm)
    if not isinstance(algorithm, str):
        if _lab.is_custom(algorithm):
            return _lab.Custom(algorithm)
        raise InputError(unknown("algorithm", algorithm, _BUILT_IN))
    name, options = parse(algorithm)
    if Path(name).suffix.lower() in _RECORDED_SUFFIXES:
        _refuse_unknown(name, options, ["name"])
        return _lab.Recorded(name, **options)
    for key, value in options.items():
        if key.lower() == "update" and isinstance(value, str):
            options[key] = _rule(value)
    if is_import(name):
        return _from_module(name, options)
    return _with_options(_usual(name), options)


def built_in(text: str) -> Algorithm:
    """One of our algorithms, from its printed name in any letter case. It imports nothing of the user's."""
    name, options = parse(text)
    return _with_options(_usual(name), options)


def _usual(name: str) -> Algorithm:
    for known, make in _BUILT_IN.items():
        if known.lower() == name.lower():
            return make()
    if name.lower() == "mosso":
        raise InputError(
            f"unknown algorithm {name!r}; did you mean 'MOSSO-001'? That is the best of the paper's eight "
            "versions, in its own judgement, and 'MOSSO+' is our improvement on it"
        )
    raise InputError(f"{unknown('algorithm', name, _BUILT_IN)} ({_YOUR_OWN}.)")


def _refuse_unknown(name: str, options: dict[str, Any], known: list[str]) -> None:
    for key in options:
        if not known:
            raise InputError(f"{name} has no options")
        if key not in known:
            raise InputError(unknown(f"option of {name}", key, known))


def _with_options(usual: Algorithm, options: dict[str, Any]) -> Algorithm:
    if not options:
        return usual
    options = {key.lower(): value for key, value in options.items()}
    _refuse_unknown(usual.name, options, [field.name for field in dataclasses.fields(usual) if field.kw_only])
    return dataclasses.replace(usual, **options)


def _rule(text: str) -> object:
    """The function that `module:name(key=value, ...)` names. MOSSO refuses any other text."""
    name, keywords = parse(text)
    if not is_import(name):
        return text
    rule = imported_one(name, "rule")
    return partial(rule, **keywords) if keywords and callable(rule) else rule


def _from_module(name: str, options: dict[str, Any]) -> Algorithm:
    named = imported_one(name, "algorithm")
    if not (isinstance(named, Algorithm | str | PathLike) or _lab.is_custom(named)):
        raise InputError(f"{name} must be a function or an algorithm object, not {named!r:.80}")
    algorithm = as_algorithm(named)
    if options and (inspect.isfunction(named) or isinstance(named, partial)):
        keywords = list(inspect.signature(named).parameters.values())[1:]  # the first is the task
        if all(keyword.kind != keyword.VAR_KEYWORD for keyword in keywords):
            _refuse_unknown(name, options, [keyword.name for keyword in keywords])
        changes = ", ".join(f"{key}={value}" for key, value in options.items())
        return _lab.Custom(partial(named, **options), f"{algorithm.name}({changes})")
    return _with_options(algorithm, options)
