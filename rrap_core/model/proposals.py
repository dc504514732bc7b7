"""Designs that someone proposes, checked against the bounds. The kernels trust their input."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

from rrap_core._plumbing.arrays import Floats, Ints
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
    a, size = problem.arrays, len(problem.names)
    try:
        numbers, quality = np.array(n, float, ndmin=2), np.array(r, float, ndmin=2)
    except (TypeError, ValueError, OverflowError) as error:
        raise InputError(f"{source}: n and r must be arrays of numbers ({error})") from error
    if numbers.size == quality.size == 0:
        numbers = quality = np.empty((0, size))
    if numbers.shape != quality.shape or numbers.shape[1:] != (size,):
        shapes = f"{np.shape(n)} and {np.shape(r)}"
        raise InputError(
            f"{source}: n and r need a row of {size} values for each design, not shapes {shapes}"
        )
    quality = np.where((a.listed & ~a.free) | (numbers == 0), a.r_min, quality)
    for what, values, low, high, slack in (
        ("n", numbers, a.n_min, a.n_max, np.where(numbers == np.rint(numbers), 1.0, np.nan)),
        ("r", quality, a.r_min, a.r_max, 1 + TOLERANCE),
    ):
        good = (low <= values * slack) & (values <= high * slack)
        if not good.all():
            row, j = np.argwhere(~good)[0]
            wanted = f"{'a whole number' if what == 'n' else 'a number'} from {low[j]} to {high[j]}"
            found = f"{values[row, j]} (row {row})"
            raise InputError(f"{source}: {what} of {problem.names[j]!r} must be {wanted}, not {found}")
    return numbers.astype(np.int64), np.clip(quality, a.r_min, a.r_max)


def described(problem: Problem, n: Any, r: Any, parts: Any, strategy: Any) -> Design:
    """The design that the arguments of `Problem.evaluate` describe."""
    if parts is None and strategy is None and _are_plain(problem, n, r):
        values, feasible = problem.arrays.measure(np.array([n]), np.array([r]))
        reliability, q, cost, volume, weight, *named = values[0].tolist()
        bought = tuple([{s.label: units} for s, units in zip(problem.subsystems, n, strict=True)])
        ways = tuple([subsystem.strategy for subsystem in problem.subsystems])
        use = dict(zip(problem.resources, (cost, volume, weight, *named), strict=True))
        measures = reliability, q, cost, volume, weight, bool(feasible[0])
        return Design(problem, tuple(n), tuple(r), *measures, parts=bought, strategy=ways, use=use)
    if n is None and parts is None:
        raise InputError("give n, the units in each subsystem, or parts")
    strategy = [strategy] * len(problem.names) if isinstance(strategy, str) else strategy
    given = [_each(problem, *pair) for pair in (("n", n), ("r", r), ("parts", parts), ("strategy", strategy))]
    counts, standby, quality = [], [], []
    for offer, units, value, bought, way in zip(problem.offers, *given, strict=True):
        counts.append(_counts(offer, units, bought))
        standby.append(_waits(offer.subsystem, way, counts[-1]))
        quality.append(_quality(offer, value) if any(counts[-1]) else np.nan)
    columns = [np.array([row]) for row in counts]
    return Designs.built(problem, columns, np.array([standby]), np.array([quality]))[0]


def _are_plain(problem: Problem, n: Any, r: Any) -> bool:
    """Whether n and r are whole numbers and floats within their bounds: what a search in Python passes."""
    if problem.has_choice or not (isinstance(n, list | tuple) and isinstance(r, list | tuple)):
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
    subsystem, name, counts = offer.subsystem, repr(offer.subsystem.name), [n]
    if bought is None and subsystem.catalogue:
        example = {subsystem.parts[0].label: offer.least}
        raise InputError(f"parts is needed, because subsystem {name} has a catalogue; give it as {example}")
    if bought is not None:
        if not isinstance(bought, Mapping):
            raise InputError(f"parts of {name} must be {{part: count}}, not {shown(bought)}")
        by_label = dict.fromkeys((part.label for part in subsystem.parts), 0)
        for label, count in bought.items():
            if (label := clean_name(label, "part")) not in by_label:
                raise InputError(f"parts of {name}: {unknown('part', label, by_label)}")
            by_label[label] += whole_number(f"the count of {label!r} in {name}", count, 0)
        counts = list(by_label.values())
        if n is not None and n != sum(counts):
            raise InputError(f"n of {name} is {shown(n)}, but its parts add up to {sum(counts)}")
    units = whole_number(
        f"n of {name}", sum(counts) if counts[1:] else counts[0], subsystem.n_min, subsystem.n_max
    )
    if 0 < units < subsystem.required:
        raise InputError(f"n of {name} must be 0, or at least required = {subsystem.required}, not {units}")
    if not subsystem.mix and max(counts) < units:
        raise InputError(f"parts of {name} are of several kinds, which needs mix = true")
    counts = counts if counts[1:] else [units]
    for part, count in zip(subsystem.parts, counts, strict=True):
        if count > part.available:
            raise InputError(f"{name} takes {count} of {part.label!r}, but only {part.owned} can be had")
    return counts


def _waits(subsystem: Subsystem, way: Any, counts: list[int]) -> bool:
    name = repr(subsystem.name)
    if way is None and subsystem.strategy == "choose":
        raise InputError(f"strategy is needed, because subsystem {name} leaves it to be chosen")
    way = subsystem.strategy if way is None else one_of("strategy", way, STRATEGIES)
    if subsystem.strategy not in (way, "choose"):
        raise InputError(
            f"strategy of {name} is {subsystem.strategy!r}, not {way!r}; vary the problem to change it"
        )
    if way == "standby" and max(counts) < sum(counts):
        raise InputError(f"parts of {name} are of several kinds, but standby units are of one")
    return way == "standby"


def _quality(offer: Offer, value: Any) -> float:
    name, low, high = repr(offer.subsystem.name), offer.kinds[0].r_min, offer.kinds[0].r_max
    if value is None and offer.free:
        raise InputError(f"r is needed, because subsystem {name} leaves it to be chosen")
    if value is None or offer.subsystem.catalogue:
        return low
    if not low * (1 - TOLERANCE) <= as_float(value) <= high * (1 + TOLERANCE):
        bounds = f"from r_min = {low} to r_max = {high}" if low < high else f"its fixed value {low}"
        raise InputError(f"r of {name} must be {bounds}, not {shown(value)}")
    return min(max(float(value), low), high)
