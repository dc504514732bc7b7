"""The problems that offer less than a given one, so that each of their designs is one of its own."""

from collections.abc import Iterator
from typing import Any

from rrap_core.errors import InputError
from rrap_core.model.problem import Problem
from rrap_core.model.subsystem import own_keys

SECOND_QUOTE = dict.fromkeys(("price_2", "reliability_2", "mtbf_2", "r_min", "r_max"))


def narrower(problem: Problem) -> Iterator[Problem]:
    """With no mixes, with one strategy in place of a choice, and with the first quotes alone."""
    if plainer := unmixed(problem):
        yield plainer
    if choosing := {s.name for s in problem.subsystems if s.strategy in ("choose", "mixed")}:
        yield from filter(None, (_with(problem, choosing, strategy=way) for way in ("active", "standby")))
    if quoted := {s.name for s in problem.subsystems if s.price_2}:
        yield from filter(None, [_with(problem, quoted, **SECOND_QUOTE)])


def unmixed(problem: Problem) -> Problem | None:
    mixing = {s.name for s in problem.subsystems if s.mixes}
    return _with(problem, mixing, mix=False) if mixing else None


def _with(problem: Problem, names: set[str], **keys: Any) -> Problem | None:
    """With these keys in the named subsystems. None if it cannot be, as when only a mix has enough units."""
    parts = [part for subsystem in problem.subsystems for part in subsystem.parts]
    try:
        return problem.vary(subsystems=[own_keys(p) | (keys if p.name in names else {}) for p in parts])
    except InputError:
        return None
