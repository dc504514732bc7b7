"""`exact` where it is quick, and otherwise `hybrid`."""

import random
from dataclasses import dataclass

from rrap_core.model.problem import Problem
from rrap_core.solvers.exact import Exact
from rrap_core.solvers.hybrid import Hybrid
from rrap_core.solvers.optimiser import Improve, Optimiser
from rrap_core.solvers.space import MOST_IN_SERIES, in_series

QUICK_NETWORK = 12  # subsystems


@dataclass(frozen=True)
class Auto(Optimiser):
    """The result's `algorithm` says which of the two it used."""

    @property
    def name(self) -> str:
        return "auto"

    def _method(self, problem: Problem, generator: random.Random) -> tuple[str, Improve]:
        most = MOST_IN_SERIES if in_series(problem._arrays.nodes) else QUICK_NETWORK
        return (Exact() if len(problem.names) <= most else Hybrid())._method(problem, generator)
