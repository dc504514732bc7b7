"""One design."""

from __future__ import annotations

import math
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING

from rrap_core import _lab
from rrap_core.model.arrays import reliable_enough
from rrap_core.model.laws import TOLERANCE

if TYPE_CHECKING:
    from rrap_core.model.problem import Problem


@dataclass(frozen=True, repr=False, eq=False)
class Design:
    """A choice for each subsystem, and what follows from it. `evaluate` and the solvers make them.

    Attributes
    ----------
    n, r : tuple
        Each subsystem's units, and one unit's reliability by its data sheet. r is NaN where parts are mixed
        or none is bought.
    parts, strategy : tuple
        For each subsystem: {part: count}, and "active", "standby" or "mixed".
    running : tuple
        How many of each subsystem's units run from the start. The others wait.
    reliability, unreliability : float
        The system's, or its availability and unavailability if that is the problem's measure.
    cost, volume, weight : float
        The totals. `use` has them by name, with any other resources.
    feasible : bool
        Whether it meets the limits. `slack` says by how much.
    algorithm : str or None
        What found it.
    lower_bound : float or None
        Where a solver proved one: no design that meets the limits and costs no more fails less often.
    """

    problem: Problem
    n: tuple[int, ...]
    r: tuple[float, ...]
    reliability: float
    unreliability: float
    cost: float
    volume: float
    weight: float
    feasible: bool
    algorithm: str | None = None
    lower_bound: float | None = None
    parts: tuple[dict[str, int], ...] = ()
    strategy: tuple[str, ...] = ()
    use: dict[str, float] = field(default_factory=dict)

    @cached_property
    def running(self) -> tuple[int, ...]:
        """How many of each subsystem's units run from the start."""
        running = list(self.n)
        for j, offer in enumerate(self.problem.offers):
            if self.n[j] and self.strategy[j] != "active":
                labels = [part.label for part in offer.subsystem.parts]
                (label,) = self.parts[j]
                running[j] = offer.running(labels.index(label), self.n[j], self.r[j])
        return tuple(running)

    @property
    def gap(self) -> float | None:
        """How far the unreliability may lie above the optimum, as a share of it. None without a bound."""
        if self.lower_bound is None:
            return None
        if self.unreliability == 0:
            return 0.0
        return max(0.0, 1.0 - self.lower_bound / self.unreliability)

    @property
    def slack(self) -> dict[str, float]:
        """How far inside each limit it is: negative where it breaks one, and 0 if only by rounding."""
        slack = {}
        for name, limit in self.problem.upper_limits.items():
            value = self.use[name] if self.use else getattr(self, name)
            met = value <= limit * (1 + TOLERANCE)
            slack[name] = max(limit - value, 0.0) if met else limit - value
        if least := self.problem.min_reliability:
            spare = (1 - least) - self.unreliability if least > 0.5 else self.reliability - least
            met = reliable_enough(least, self.reliability, self.unreliability)
            slack["reliability"] = max(spare, 0.0) if met else spare
        return slack

    def broken_limits(self) -> list[str]:
        """Why it is not feasible."""
        reasons = []
        for name, spare in self.slack.items():
            if spare < 0 and name == "reliability":
                reasons.append(f"{self.problem.measure} is {-spare:.3g} under its limit")
            elif spare < 0:
                reasons.append(f"{name} is {-spare:.3g} over its limit")
        return reasons

    def _key(self) -> tuple[object, ...]:
        r = tuple(None if math.isnan(value) else value for value in self.r)
        measures = self.reliability, self.unreliability, self.cost, self.volume, self.weight, self.feasible
        choices = []
        for subsystem, parts, strategy in zip(
            self.problem.subsystems, self.parts, self.strategy, strict=False
        ):
            if subsystem.has_choice:
                choices.append((*parts.items(), strategy))
        return self.n, r, measures, *choices

    def __eq__(self, other: object) -> bool:
        return self._key() == other._key() if isinstance(other, Design) else NotImplemented

    def __hash__(self) -> int:
        return hash(self._key())

    def __repr__(self) -> str:
        if any(subsystem.catalogue for subsystem in self.problem.subsystems):
            what = f"parts={self.parts}"
        else:
            what = f"n={self.n}, r=({', '.join(f'{value:.6g}' for value in self.r)})"
        if "standby" in self.strategy:
            what += f", strategy={self.strategy}"
        if "mixed" in self.strategy:
            what += f", running={self.running}"
        measures = f"un{self.problem.measure}={self.unreliability:.4g}, cost={self.cost:.6g}"
        reasons = "" if self.feasible else f": {', '.join(self.broken_limits())}"
        return f"<Design {what}, {measures}, feasible={self.feasible}{reasons}>"

    def _repr_html_(self) -> str:
        return _lab.design_html(self)
