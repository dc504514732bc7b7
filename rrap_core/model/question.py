"""What is asked of a problem: its front, the best design for a budget, or the cheapest for a target."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from rrap_core._plumbing.checks import shown
from rrap_core.errors import InputError, unknown
from rrap_core.model.problem import Problem

COST_ALONE = ("cost",)


@dataclass(frozen=True)
class Question:
    """The best design for a `budget`, the cheapest for a `target`, or with neither the front.

    An infinite budget, or a target of 0, leaves it to the problem's own limits.
    """

    minimise: tuple[str, ...] = COST_ALONE  # the resources that are traded against reliability
    budget: float | None = None
    target: float | None = None

    @property
    def is_front(self) -> bool:
        return self.budget is None and self.target is None

    @property
    def money(self) -> float:
        return math.inf if self.budget is None else self.budget

    def goal(self, problem: Problem) -> float:
        """The reliability that an answer must reach: the target or the problem's limit, or else 0."""
        return max(self.target or 0.0, problem.min_reliability or 0.0)


def has_free_r(problem: Problem) -> bool:
    return any(offer.free for offer in problem.offers)


def need_fixed_r(problem: Problem, what: str) -> None:
    for offer in problem.offers:
        if offer.free:
            raise InputError(
                f"{what} needs every r fixed, but {offer.subsystem.name!r} leaves it to be chosen"
            )


def read_minimise(minimise: Any) -> tuple[str, ...]:
    is_list = isinstance(minimise, Iterable) and not isinstance(minimise, str)
    names = tuple(minimise) if is_list else (minimise,)
    if not names or not all(isinstance(name, str) for name in names) or len(set(names)) < len(names):
        wanted = "a resource's name, or a list of different ones"
        raise InputError(f"minimise must be {wanted}, not {shown(minimise)}")
    return names


def with_resources(problem: Problem, names: Iterable[str]) -> Problem:
    """The problem with each of these as a resource, which an ignored column of its parts list can become."""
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
    return problem
