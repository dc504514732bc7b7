"""What is asked of a problem: its front, the best design for a budget, or the cheapest for a target."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np

from rrap_core._plumbing.arrays import Floats
from rrap_core._plumbing.checks import shown
from rrap_core.errors import InputError, unknown
from rrap_core.model.options import Offer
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


def unbounded(problem: Problem, budget: float = math.inf) -> list[str]:
    """The subsystems that could take more units for ever. With any, no design is the most reliable."""
    limited = np.isfinite(problem.limit_vector())
    limited[0] |= budget < math.inf
    return [
        offer.subsystem.name
        for offer in problem.offers
        if not offer.subsystem.capped and not use_of_more(offer)[:, limited].any(axis=1).all()
    ]


def use_of_more(offer: Offer) -> Floats:
    """What one unit takes of each resource, for each part of which more can be bought."""
    return offer.unit_use[[bool(unit.price) for unit in offer.kinds]]


def has_free_r(problem: Problem) -> bool:
    return any(subsystem.has_free_r for subsystem in problem.subsystems)


def need_fixed_r(problem: Problem, what: str) -> None:
    for subsystem in problem.subsystems:
        if subsystem.has_free_r:
            raise InputError(f"{what} needs every r fixed, but {subsystem.name!r} leaves it to be chosen")


def read_minimise(minimise: Any) -> tuple[str, ...]:
    is_list = isinstance(minimise, Iterable) and not isinstance(minimise, str)
    names = tuple(minimise) if is_list else (minimise,)
    if not names or not all(isinstance(name, str) for name in names) or len(set(names)) < len(names):
        wanted = "a resource's name, or a list of different ones"
        raise InputError(f"minimise must be {wanted}, not {shown(minimise)}")
    return names


def with_resources(problem: Problem, names: tuple[str, ...]) -> Problem:
    """The problem with each of these as a resource, which an ignored column of its parts list can become."""
    for name in names:
        if name not in problem.resources:
            try:
                problem = problem.vary(limits={name: None})
            except InputError as error:
                if error.key == name:  # there is such a column, and something is wrong in it
                    raise
                known = [
                    *problem.resources,
                    *(column for part in problem.all_parts for column in part.unused),
                ]
                raise InputError(f"minimise: {unknown('resource', name, known)}") from None
        is_given = (getattr(part, name, None) or name in part.functions for part in problem.all_parts)
        if name in ("volume", "weight") and not any(is_given):
            raise InputError(f"minimise names {name}, but no subsystem gives a {name}")
    problem.refuse_blanks(names)
    return problem
