"""One design."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from rrap_core.model.problem import Problem


@dataclass(frozen=True, repr=False)
class Design:
    """n units of reliability r in each subsystem, and what follows from that.

    `lower_bound`, where a solver proved one, is a floor under the unreliability of every design that meets
    the limits and costs no more than this one.
    """

    problem: Problem = field(compare=False)
    n: tuple[int, ...]
    r: tuple[float, ...]
    reliability: float
    unreliability: float
    cost: float
    volume: float
    weight: float
    feasible: bool
    algorithm: str | None = field(default=None, compare=False)
    lower_bound: float | None = field(default=None, compare=False)

    @property
    def gap(self) -> float | None:
        """How far the unreliability may lie above the optimum, as a share of it. None without a bound."""
        if self.lower_bound is None:
            return None
        return max(0.0, 1.0 - self.lower_bound / self.unreliability) if self.unreliability > 0 else 0.0

    def __repr__(self) -> str:
        r = ", ".join(f"{value:.6g}" for value in self.r)
        measures = f"unreliability={self.unreliability:.4g}, cost={self.cost:.6g}, feasible={self.feasible}"
        return f"<Design n={self.n}, r=({r}), {measures}>"

    def _repr_html_(self) -> str:
        from rrap_core.views.display import design_html

        return design_html(self)
