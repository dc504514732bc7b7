"""What narrows an answer without being asked to, and must not do so in silence: default caps, and standby."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from rrap_core.model.design import Design
from rrap_core.model.problem import Problem
from rrap_core.model.subsystem import MAX_UNITS


class CapNotice(UserWarning):
    """A solver's word on either."""


solvers_warn = ContextVar("solvers_warn", default=True)


@contextmanager
def without_cap_notices() -> Iterator[None]:
    """For a whole answer, which says these things itself. That spares the solver its second solve."""
    token = solvers_warn.set(False)
    try:
        yield
    finally:
        solvers_warn.reset(token)


def default_caps(problem: Problem) -> dict[str, int]:
    """The n_max of each subsystem that takes the default, and could have more units but for that."""
    if problem.n_max is not None:
        return {}
    return {
        subsystem.name: subsystem.n_max
        for subsystem in problem.subsystems
        if "n_max" in subsystem.inherited
        and subsystem.n_max < min(sum(part.available for part in subsystem.parts), MAX_UNITS)
    }


def at_default_cap(design: Design) -> list[str]:
    """The subsystems that have as many units as a cap allows that the user never set."""
    caps = default_caps(design.problem)
    return [name for name, n in zip(design.problem.names, design.n, strict=True) if n == caps.get(name)]


def either_cap(caps: Iterable[int]) -> str:
    return " or ".join(map(str, sorted(set(caps))))


def inheriting(problem: Problem) -> list[int]:
    """The places of the subsystems that a top-level n_max would apply to."""
    return [j for j, subsystem in enumerate(problem.subsystems) if "n_max" in subsystem.inherited]


def lifted(problem: Problem, times: int = 3) -> Problem | None:
    """The problem with an n_max of so many times its highest default. None if no default is a cap."""
    if not default_caps(problem):
        return None
    highest = max(problem.subsystems[j].n_max for j in inheriting(problem))
    return problem.vary(n_max=min(times * highest, MAX_UNITS))


def idle_mix(problem: Problem) -> list[str]:
    """A notice, if `mix` is set where it changes nothing."""
    names = [s.name for s in problem.subsystems if s.mix and s.catalogue and not s.mixes]
    where = ", ".join(names) if len(names) <= 6 else f"{len(names)} subsystems, such as {names[0]}"
    reason = "standby units are all of one part; with strategy choose, running units may mix"
    return [f"mix changes nothing in {where}: {reason}"] if names else []
