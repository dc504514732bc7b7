"""A problem: subsystems, how they are connected, and the limits."""

from __future__ import annotations

import dataclasses
import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from rrap_core.model.design import Design
from rrap_core.model.diagram import from_paths
from rrap_core.model.laws import Arrays, Floats, Ints, evaluate_designs


@dataclass(frozen=True)
class Subsystem:
    name: str
    alpha: float
    beta: float = 1.5
    volume: float = 0.0
    weight: float = 0.0
    required: int = 1
    n_min: int = 1
    n_max: int = 10
    r_min: float = 0.5
    r_max: float = 0.999999


@dataclass(frozen=True)
class Problem:
    name: str
    subsystems: tuple[Subsystem, ...]
    paths: tuple[tuple[str, ...], ...] | None = None
    mission_time: float = 1000.0
    growth: str = "standard"
    max_cost: float | None = None
    max_volume: float | None = None
    max_weight: float | None = None
    min_reliability: float | None = None
    admit_reliability: float | None = None
    admit_cost: float | None = None

    @property
    def names(self) -> tuple[str, ...]:
        return tuple(subsystem.name for subsystem in self.subsystems)

    def vary(self, **changes: Any) -> Problem:
        """A copy with other limits, another mission time or another name. None removes a limit."""
        return dataclasses.replace(self, **changes)

    def to_dict(self) -> dict[str, Any]:
        """The problem's whole content, in the form of a problem file. `from_dict` reads it back."""
        limits = {
            "cost": self.max_cost,
            "volume": self.max_volume,
            "weight": self.max_weight,
            "reliability": self.min_reliability,
        }
        admission = {"reliability": self.admit_reliability, "cost": self.admit_cost}
        return {
            "name": self.name,
            "mission_time": self.mission_time,
            "growth": self.growth,
            **({"paths": [list(path) for path in self.paths]} if self.paths else {}),
            "limits": {key: value for key, value in limits.items() if value is not None},
            "admission": {key: value for key, value in admission.items() if value is not None},
            "subsystems": [dataclasses.asdict(subsystem) for subsystem in self.subsystems],
        }

    @classmethod
    def from_dict(cls, content: dict[str, Any]) -> Problem:
        limits, admission = content.get("limits", {}), content.get("admission", {})
        return cls(
            content["name"],
            tuple(Subsystem(**row) for row in content["subsystems"]),
            tuple(map(tuple, content["paths"])) if "paths" in content else None,
            content.get("mission_time", 1000.0),
            content.get("growth", "standard"),
            *(limits.get(key) for key in ("cost", "volume", "weight", "reliability")),
            *(admission.get(key) for key in ("reliability", "cost")),
        )

    @cached_property
    def _arrays(self) -> Arrays:
        def column(key: str, kind: type = np.float64) -> Any:
            return np.array([getattr(subsystem, key) for subsystem in self.subsystems], dtype=kind)

        n = np.arange(column("n_max", np.int64).max() + 1.0)
        wiring = np.array([math.exp(units / 4) for units in n])  # NumPy's exp differs between processors
        cost, volume, weight = (n + wiring, n * n, n * wiring) if self.growth == "standard" else (n, n, n)
        size = len(self.subsystems)
        return Arrays(
            column("alpha"),
            column("beta"),
            np.full(size, float(self.mission_time)),
            column("r_min"),
            column("r_max"),
            column("required", np.int64),
            column("n_min", np.int64),
            column("n_max", np.int64),
            np.outer(np.ones(size), cost),
            np.outer(column("volume"), volume),
            np.outer(column("weight"), weight),
            from_paths([[self.names.index(name) for name in path] for path in self.paths or [self.names]]),
            float(self.max_cost or math.inf),
            float(self.max_volume or math.inf),
            float(self.max_weight or math.inf),
            float(self.min_reliability or 0),
            float(self.admit_reliability or 0),
            float(self.admit_cost or math.inf),
        )

    def _measure(self, n: Ints, r: Floats) -> tuple[Floats, NDArray[np.bool_]]:
        """The five measures and the feasibility of many designs, which must lie within their bounds."""
        return evaluate_designs(
            self._arrays, np.ascontiguousarray(n, np.int64), np.ascontiguousarray(r, float)
        )

    def evaluate(self, n: Sequence[int], r: Sequence[float]) -> Design:
        values, feasible = self._measure(np.array([n]), np.array([r]))
        reliability, q, cost, volume, weight = values[0].tolist()
        units, quality = tuple(map(int, n)), tuple(map(float, r))
        return Design(self, units, quality, reliability, q, cost, volume, weight, bool(feasible[0]))
