"""Our problems in pymoo's terms. Importing this needs the `pymoo` extra."""

from typing import Any

import numpy as np
from pymoo.core.problem import Problem as PymooBase
from pymoo.core.variable import Integer, Real

from rrap_core._plumbing.arrays import Floats, Ints
from rrap_core.errors import InputError
from rrap_core.model.arrays import COST
from rrap_core.model.problem import Problem
from rrap_lab.experiment.adapters.task import Scores

_HALF = 0.5 - 1e-9  # so that every n owns an equal stretch of the real line, the two ends included
_ROUNDING = 1e-8  # how far past a bound an operator's own arithmetic may land


class PymooProblem(PymooBase):
    """Minimise unreliability, and cost too for a front, over x = (n..., r...). See `pymoo_problem`."""

    def __init__(self, problem: Problem, constrained: bool = True, goal: str = "front") -> None:
        a = problem.arrays
        self._problem, self._constrained = problem, constrained
        self._dearest = min(a.max_cost, problem.arrays.measure(a.n_max[None], a.r_max[None])[0][0, COST])
        # PSO divides by each variable's range, so an ignored r gets one, unless a seeded front would change.
        padded = ~a.free & (goal == "reliability" or a.listed.any())
        limits = len(problem.upper_limits) + (1 if problem.min_reliability else 0)
        super().__init__(
            n_var=2 * len(problem.names),
            n_obj=2 if goal == "front" else 1,
            n_ieq_constr=limits if constrained else 0,
            xl=np.concatenate([a.n_min - _HALF, np.where(padded, 0.0, a.r_min)]),
            xu=np.concatenate([a.n_max + _HALF, np.where(padded, 1.0, a.r_max)]),
        )
        self.vars = {  # the same variables, for MixedVariableGA and its operators
            f"{letter}_{name}": kind(bounds=(low, high))
            for letter, kind, lows, highs in (("n", Integer, a.n_min, a.n_max), ("r", Real, a.r_min, a.r_max))
            for name, low, high in zip(problem.names, lows, highs, strict=True)
        }

    def decode(self, x: Any) -> tuple[Ints, Floats]:
        """The designs that pymoo's variables stand for.

        Parameters
        ----------
        x : array_like or dict
            One of pymoo's solutions, or a row for each of many. A value outside its bounds is an error.

        Returns
        -------
        n, r : ndarray
            As `Front` takes them: where a subsystem has a choice, n is the number of an option.
        """
        if x is None:
            raise InputError("there is nothing to decode: pymoo gives X = None if it found nothing feasible")
        if isinstance(x, dict):
            x = [x[name] for name in self.vars]
        elif len(x) and isinstance(x[0], dict):
            x = [[row[name] for name in self.vars] for row in x]
        x, a = np.asarray(x, float), self._problem.arrays
        if x.shape[-1] != self.n_var:
            raise InputError(
                f"a solution has {self.n_var} variables, every n and then every r, not {x.shape[-1]}"
            )
        x = np.where(np.concatenate([np.ones_like(a.free), a.free]), x, self.xl)  # a fixed r is ignored
        outside = ~((self.xl - _ROUNDING <= x) & (x <= self.xu + _ROUNDING))
        if outside.any():
            place = tuple(np.argwhere(outside)[0])
            name, variable = list(self.vars.items())[place[-1]]
            low, high = variable.bounds
            raise InputError(
                f"pymoo proposed {name} = {x[place]:.12g}, which is not a number from {low} to {high}. "
                "Its operators must keep to the bounds, and must not round r as they would an integer"
            )
        n, r = np.split(np.clip(x, self.xl, self.xu), 2, axis=-1)
        return np.rint(n).astype(np.int64), np.where(a.free, r, a.r_min)

    def _scores(self, n: Ints, r: Floats) -> Scores:
        return Scores._of(self._problem, *self._problem.arrays.measure(n, r))

    def _evaluate(self, x: Floats, out: dict[str, Any], *args: Any, **kwargs: Any) -> None:
        scores = self._scores(*self.decode(x))
        objectives = np.column_stack([scores.unreliability, scores.cost])
        if self.n_ieq_constr:
            out["G"] = scores._excess()
        if not self._constrained:
            worse = 1.0 + np.log1p(scores.violation[:, None])
            objectives = np.where(scores.feasible[:, None], objectives, worse * [1.0, self._dearest])
        out["F"] = objectives[:, : self.n_obj]
