"""Designs that someone proposes, checked against the bounds. The kernels trust their input."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any, NoReturn

import numpy as np

from rrap_core._plumbing.arrays import Bools, Floats, Ints
from rrap_core._plumbing.checks import as_float, clean_name, one_of, shown, whole_number
from rrap_core.errors import InputError, unknown
from rrap_core.model.design import Design
from rrap_core.model.designs import STRATEGIES, Designs
from rrap_core.model.laws import TOLERANCE
from rrap_core.model.options import Offer
from rrap_core.model.subsystem import Subsystem

if TYPE_CHECKING:
    from rrap_core.model.problem import Problem


def checked_numbers(problem: Problem, n: Any, r: Any, source: str) -> tuple[Ints, Floats]:
    """Rows of option numbers and of r, as the kernels take them."""
    a = problem.arrays
    size = len(problem.names)
    try:
        numbers = np.array(n, float, ndmin=2)
        quality = np.array(r, float, ndmin=2)
    except (TypeError, ValueError, OverflowError) as error:
        raise InputError(f"{source}: n and r must be arrays of numbers ({error})") from error
    if numbers.size == quality.size == 0:
        numbers = quality = np.empty((0, size))
    if numbers.shape != quality.shape or numbers.shape[1:] != (size,):
        wanted = f"a row of {size} values for each design"
        raise InputError(f"{source}: n and r need {wanted}, not shapes {np.shape(n)} and {np.shape(r)}")

    def refuse(key: str, kind: str, values: Floats, good: Bools, low: Any, high: Any) -> NoReturn:
        row, j = np.argwhere(~good)[0]
        wanted = f"{kind} from {low[j]} to {high[j]}"
        found = f"{values[row, j]} (row {row})"
        raise InputError(f"{source}: {key} of {problem.names[j]!r} must be {wanted}, not {found}")

    good = (numbers == np.rint(numbers)) & (a.n_min <= numbers) & (numbers <= a.n_max)
    if not good.all():
        refuse("n", "a whole number", numbers, good, a.n_min, a.n_max)
    is_ignored = (a.listed & ~a.free) | (numbers == 0)
    quality = np.where(is_ignored, a.r_min, quality)
    good = (a.r_min <= quality * (1 + TOLERANCE)) & (quality <= a.r_max * (1 + TOLERANCE))
    if not good.all():
        refuse("r", "a number", quality, good, a.r_min, a.r_max)
    return numbers.astype(np.int64), np.clip(quality, a.r_min, a.r_max)


def described(problem: Problem, n: Any, r: Any, parts: Any, strategy: Any) -> Design:
    """The design that the arguments of `Problem.evaluate` describe."""
    if parts is None and strategy is None and _are_plain(problem, n, r):
        return _plain_design(problem, n, r)
    if n is None and parts is None:
        raise InputError("give n, the units in each subsystem, or parts")
    if isinstance(strategy, str):
        strategy = [strategy] * len(problem.names)
    given = zip(
        problem.offers,
        _each(problem, "n", n),
        _each(problem, "r", r),
        _each(problem, "parts", parts),
        _each(problem, "strategy", strategy),
        strict=True,
    )
    columns = []
    standby = []
    quality = []
    for offer, units, value, bought, way in given:
        counts = _counts(offer, units, bought)
        columns.append(np.array([counts]))
        standby.append(_waits(offer.subsystem, way, counts))
        quality.append(_quality(offer, value) if any(counts) else np.nan)
    return Designs.built(problem, columns, np.array([standby]), np.array([quality]))[0]


def _plain_design(problem: Problem, n: Any, r: Any) -> Design:
    """The same design as `Designs` would give, several times as fast."""
    values, feasible = problem.arrays.measure(np.array([n]), np.array([r]))
    reliability, unreliability, *use = values[0].tolist()
    subsystems = problem.subsystems
    return Design(
        problem,
        tuple(n),
        tuple(r),
        reliability,
        unreliability,
        cost=use[0],
        volume=use[1],
        weight=use[2],
        feasible=bool(feasible[0]),
        parts=tuple([{subsystem.label: units} for subsystem, units in zip(subsystems, n, strict=True)]),
        strategy=tuple([subsystem.strategy for subsystem in subsystems]),
        use=dict(zip(problem.resources, use, strict=True)),
    )


def _are_plain(problem: Problem, n: Any, r: Any) -> bool:
    """Whether n and r are whole numbers and floats within their bounds: what a search in Python passes."""
    if problem.has_choice or problem.has_functions:  # a function is asked afresh, and not through tables
        return False
    if not (isinstance(n, list | tuple) and isinstance(r, list | tuple)):
        return False
    return len(n) == len(r) == len(problem.offers) and all(
        type(units) is int
        and type(value) is float
        and offer.free
        and offer.least <= units <= offer.subsystem.n_max
        and offer.kinds[0].r_min <= value <= offer.kinds[0].r_max
        for offer, units, value in zip(problem.offers, n, r, strict=True)
    )


def _each(problem: Problem, key: str, values: Any) -> list[Any]:
    if values is None:
        return [None] * len(problem.names)
    try:
        listed = [values[name] for name in problem.names] if isinstance(values, Mapping) else list(values)
    except (TypeError, KeyError):
        listed = []
    if len(listed) != len(problem.names):
        wanted = f"one value for each of the {len(problem.names)} subsystems"
        raise InputError(f"{key} must have {wanted}, not {shown(values)}")
    return listed


def _counts(offer: Offer, n: Any, bought: Any) -> list[int]:
    """How many units of each part."""
    subsystem = offer.subsystem
    name = repr(subsystem.name)
    if bought is None and subsystem.catalogue:
        example = {subsystem.parts[0].label: offer.least}
        raise InputError(f"parts is needed, because subsystem {name} has a catalogue; give it as {example}")
    if bought is None:
        units = whole_number(f"n of {name}", n, subsystem.n_min, subsystem.most_units)
        counts = [units]
    else:
        counts = _counts_of_parts(subsystem, bought)
        if n is not None and n != sum(counts):
            raise InputError(f"n of {name} is {shown(n)}, but its parts add up to {sum(counts)}")
        units = whole_number(f"n of {name}", sum(counts), subsystem.n_min, subsystem.most_units)
    if 0 < units < subsystem.required:
        raise InputError(f"n of {name} must be 0, or at least required = {subsystem.required}, not {units}")
    if not subsystem.mix and max(counts) < units:
        raise InputError(f"parts of {name} are of several kinds, which needs mix = true")
    for part, count in zip(subsystem.parts, counts, strict=True):
        if count > part.available:
            raise InputError(f"{name} takes {count} of {part.label!r}, but only {part.owned} can be had")
    return counts


def _counts_of_parts(subsystem: Subsystem, bought: Any) -> list[int]:
    name = repr(subsystem.name)
    if not isinstance(bought, Mapping):
        raise InputError(f"parts of {name} must be {{part: count}}, not {shown(bought)}")
    by_label = dict.fromkeys((part.label for part in subsystem.parts), 0)
    for given, count in bought.items():
        label = clean_name(given, "part")
        if label not in by_label:
            raise InputError(f"parts of {name}: {unknown('part', label, by_label)}")
        by_label[label] += whole_number(f"the count of {label!r} in {name}", count, 0)
    return list(by_label.values())


def _waits(subsystem: Subsystem, way: Any, counts: list[int]) -> bool:
    name = repr(subsystem.name)
    if way is None and subsystem.strategy == "choose":
        raise InputError(f"strategy is needed, because subsystem {name} leaves it to be chosen")
    way = subsystem.strategy if way is None else one_of("strategy", way, (*STRATEGIES, "mixed"))
    allowed = STRATEGIES if subsystem.strategy == "choose" else (subsystem.strategy,)
    if way not in allowed:
        clash = f"strategy of {name} is {subsystem.strategy!r}, not {way!r}"
        raise InputError(f"{clash}; vary the problem to change it")
    if way != "active" and max(counts) < sum(counts):
        raise InputError(f"parts of {name} are of several kinds, but standby units are of one")
    return way != "active"


def _quality(offer: Offer, value: Any) -> float:
    name = repr(offer.subsystem.name)
    low = offer.kinds[0].r_min
    high = offer.kinds[0].r_max
    if value is None and offer.free:
        raise InputError(f"r is needed, because subsystem {name} leaves it to be chosen")
    if value is None or offer.subsystem.catalogue:
        return low
    if not low * (1 - TOLERANCE) <= as_float(value) <= high * (1 + TOLERANCE):
        bounds = f"from r_min = {low} to r_max = {high}" if low < high else f"its fixed value {low}"
        raise InputError(f"r of {name} must be {bounds}, not {shown(value)}")
    return min(max(float(value), low), high)
