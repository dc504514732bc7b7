"""The caps on units that the user never set, which must not decide an answer in silence."""

from rrap_core.model.problem import Problem
from rrap_core.model.subsystem import MAX_UNITS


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


def inheriting(problem: Problem) -> list[int]:
    """The places of the subsystems that a top-level n_max would apply to."""
    return [j for j, subsystem in enumerate(problem.subsystems) if "n_max" in subsystem.inherited]


def lifted(problem: Problem, times: int = 3) -> Problem | None:
    """The problem with an n_max of so many times its highest default. None if no default is a cap."""
    if not default_caps(problem):
        return None
    highest = max(problem.subsystems[j].n_max for j in inheriting(problem))
    return problem.vary(n_max=min(times * highest, MAX_UNITS))
