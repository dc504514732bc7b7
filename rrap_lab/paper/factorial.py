"""A study's algorithms as a factorial design: the paper's gaps (Tables 8-10), and effects.

A table of `levels` has a row for each algorithm, and a column of 0 and 1 for each factor. MOSSO's three
factors go by their numbers, and any other option by its name.
"""

import dataclasses
from collections.abc import Iterable
from itertools import combinations, product
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from rrap_core._plumbing.arrays import Floats
from rrap_core.algorithms.heuristic import Heuristic
from rrap_core.algorithms.mosso import MOSSO, VERSIONS
from rrap_core.errors import InputError
from rrap_core.model.algorithm import Algorithm
from rrap_lab.experiment.measures import PAPER_MEASURES, resampled_measures
from rrap_lab.experiment.paper_study import FACTORS
from rrap_lab.experiment.results import Results
from rrap_lab.paper.printed_tables import PRINTED_MEASURES
from rrap_lab.paper.scope import MOSSO_NAMES

Factor = int | str
LEVELS = pd.DataFrame([[int(digit) for digit in version] for version in VERSIONS], MOSSO_NAMES, list(FACTORS))


class Factorial(NamedTuple):
    """A table of levels, and what each factor's levels 0 and 1 stand for."""

    levels: pd.DataFrame
    meanings: dict[Any, tuple[str, str]]


def at_level(factor: int, level: int) -> tuple[str, ...]:
    """The four versions that have this level of a factor."""
    return tuple(LEVELS.index[LEVELS[factor] == level])


def _settings(algorithm: Algorithm) -> dict[Factor, Any]:
    """Everything about it that could be a factor."""
    digits = algorithm.version if isinstance(algorithm, MOSSO) else ""
    settings: dict[Factor, Any] = dict(enumerate(digits, 1))
    for option in dataclasses.fields(algorithm):
        if option.kw_only:
            settings[option.name] = getattr(algorithm, option.name)
    return settings


def _between(one: Algorithm, other: Algorithm, names: dict[Any, str]) -> Factorial | None:
    """The factorial that has these two as opposite corners, if all its corners are in `names`."""
    first = _settings(one)
    last = _settings(other)
    usual = _settings(type(one)()) | dict.fromkeys(FACTORS, "0")
    pairs = {key: [first[key], last[key]] for key in first if first[key] != last[key]}
    for key, pair in pairs.items():
        if pair[1] == usual[key]:  # level 0 is the default
            pair.reverse()
    rows = {}
    for levels in product((0, 1), repeat=len(pairs)):
        corner = first | {key: pairs[key][level] for key, level in zip(pairs, levels, strict=True)}
        name = names.get((type(one), *corner.values()))
        if name is None:
            return None
        rows[name] = levels
    meanings: dict[Any, Any] = dict(FACTORS)
    for key in pairs.keys() - FACTORS.keys():
        meanings[key] = tuple(f"{key}={getattr(value, '__name__', value)}" for value in pairs[key])
    return Factorial(pd.DataFrame(list(rows.values()), list(rows), list(pairs)), meanings)


def largest(algorithms: Iterable[Algorithm]) -> Factorial | None:
    """The largest full factorial of two-level factors among some algorithms, or None.

    Its factors are options of one built-in search. If one of an option's two values is its default, that
    value is level 0. Where two factorials are equally large, the one with more of the paper's eight
    versions is chosen, or else the first.

    Examples
    --------
    >>> swarms = [rr.MOSSO(version, cw=cw) for version in ("001", "011") for cw in (0.9, 0.95)]
    >>> largest([*swarms, rr.MOPSO()]).levels
                        2  cw
    MOSSO-001           0   0
    MOSSO-001(cw=0.95)  0   1
    MOSSO-011           1   0
    MOSSO-011(cw=0.95)  1   1
    """
    searches = [algorithm for algorithm in algorithms if isinstance(algorithm, Heuristic)]
    names = {(type(search), *_settings(search).values()): search.name for search in searches}
    found = [_between(a, b, names) for a, b in combinations(searches, 2) if type(a) is type(b) and a != b]
    return max(
        filter(None, found),
        key=lambda design: (len(design.levels), design.levels.index.isin(MOSSO_NAMES).sum()),
        default=None,
    )


def _by_version(block: pd.DataFrame, levels: pd.DataFrame) -> Floats:
    """One problem's measures over (version, measure)."""
    if absent := list(levels.index.difference(block["algorithm"])):
        wanted = "eight versions of MOSSO" if levels is LEVELS else "its algorithms"
        raise InputError(f"the factorial analysis needs all {wanted}, and lacks {', '.join(absent)}")
    return block.set_index("algorithm").loc[levels.index, list(PRINTED_MEASURES)].to_numpy(float)


def level_gaps(summary: pd.DataFrame, *, levels: pd.DataFrame = LEVELS) -> pd.DataFrame:
    """Table 8: the mean of each level over its versions, and gap = |a - b| / max(a, b)."""
    rows = []
    for problem, block in summary.groupby("problem", sort=False):
        for measure, values in zip(PRINTED_MEASURES, _by_version(block, levels).T, strict=True):
            for factor in levels:
                a = values[levels[factor] == 0].mean()
                b = values[levels[factor] == 1].mean()
                gap = 0.0 if a == b else abs(a - b) / max(a, b)
                rows.append((problem, measure, factor, a, b, gap))
    return pd.DataFrame(rows, columns=["problem", "measure", "factor", "level_0", "level_1", "gap"])


def _terms(levels: pd.DataFrame) -> list[list[Factor]]:
    return [list(term) for size in range(1, levels.shape[1] + 1) for term in combinations(levels, size)]


def _effects(values: Floats, levels: pd.DataFrame) -> Floats:
    """From (..., version, measure) to (..., term, measure), as shares of the mean over the versions."""
    signs = np.array([(2 * levels[term] - 1).prod(axis="columns") for term in _terms(levels)])
    total = values.sum(axis=-2, keepdims=True)
    return 2 * signs @ values / np.where(total == 0, 1, total)


def _long(values: Floats, levels: pd.DataFrame, problem: str, column: str) -> pd.DataFrame:
    keys = product(_terms(levels), PRINTED_MEASURES)
    rows = [(problem, measure, "×".join(map(str, term))) for term, measure in keys]
    return pd.DataFrame(rows, columns=["problem", "measure", "term"]).assign(**{column: values.ravel()})


def effects(summary: pd.DataFrame, levels: pd.DataFrame = LEVELS) -> pd.DataFrame:
    """Each factor's effect (level 1 minus level 0) and each interaction, as a share of the measure's mean."""
    blocks = [
        _long(_effects(_by_version(block, levels), levels), levels, problem, "effect")
        for problem, block in summary.groupby("problem", sort=False)
    ]
    return pd.concat(blocks, ignore_index=True)


def standard_errors(
    results: Results, problem: str, levels: pd.DataFrame = LEVELS, draws: int = 400
) -> pd.DataFrame:
    """The `error` of each of one problem's `effects`, from resampling whole runs."""
    versions = [results.algorithms.index(name) for name in levels.index]
    measures = [PAPER_MEASURES.index(name) for name in PRINTED_MEASURES]
    samples = resampled_measures(results.members(problem), results.algorithms, results.runs, draws)
    errors = _effects(samples[:, versions][:, :, measures], levels).std(axis=0, ddof=1)
    if results.runs == 1:  # resampled, it is always itself: that is no knowledge of the noise
        errors[:] = np.nan
    return _long(errors, levels, problem, "error")
