"""Minimising other resources than cost, which only the solvers can do, and only where every r is fixed."""

from collections.abc import Iterable
from typing import Any

from rrap_core._plumbing.checks import shown
from rrap_core.errors import InputError, unknown
from rrap_core.model.algorithm import Algorithm, Optimiser
from rrap_core.model.problem import Problem


def has_free_r(problem: Problem) -> bool:
    return any(offer.free for offer in problem.offers)


def need_fixed_r(problem: Problem, what: str) -> None:
    if free := [offer.subsystem.name for offer in problem.offers if offer.free]:
        raise InputError(f"{what} needs every r fixed, but {free[0]!r} leaves it to be chosen")


def with_resources(problem: Problem, minimise: Any, algorithm: Algorithm) -> tuple[Problem, tuple[str, ...]]:
    """What is to be minimised, and the problem with any ignored column that it names made a resource."""
    is_list = isinstance(minimise, Iterable) and not isinstance(minimise, str)
    names = tuple(minimise) if is_list else (minimise,)
    if not names or not all(isinstance(name, str) for name in names) or len(set(names)) < len(names):
        raise InputError(
            f"minimise must be a resource's name, or a list of different ones, not {shown(minimise)}"
        )
    if names == ("cost",):
        return problem, names
    need_fixed_r(problem, "minimise")
    if not isinstance(algorithm, Optimiser):
        raise InputError(f"{algorithm.name} minimises only cost; for minimise, use auto")
    parts = [part for subsystem in problem.subsystems for part in subsystem.parts]
    for name in names:
        if name in ("volume", "weight") and not any(getattr(part, name) for part in parts):
            raise InputError(f"minimise names {name}, but no subsystem gives a {name}")
        if name not in problem.resources:
            try:
                problem = problem.vary(limits={name: None})
            except InputError:
                known = [*problem.resources, *(column for part in parts for column in part.unused)]
                raise InputError(f"minimise: {unknown('resource', name, known)}") from None
    return problem, names
