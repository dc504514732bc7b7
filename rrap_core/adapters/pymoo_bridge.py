"""Our problems for pymoo, and pymoo's algorithms on our budget. Importing this needs the `pymoo` extra."""

import copy
from collections.abc import Callable
from contextlib import suppress
from typing import Any

import numpy as np
from pymoo.core.evaluator import Evaluator
from pymoo.core.problem import Problem as PymooBase
from pymoo.core.variable import Integer, Real
from pymoo.termination.max_eval import MaximumFunctionCallTermination

from rrap_core._plumbing.arrays import Floats, Ints
from rrap_core._plumbing.errors import InputError
from rrap_core.adapters.task import Scores, Task
from rrap_core.model.laws import COST
from rrap_core.model.problem import Problem

_HALF = 0.5 - 1e-9  # so that every n owns an equal stretch of the real line, the two ends included


class PymooProblem(PymooBase):
    """Minimise (unreliability, cost) over x = (n..., r...), with n rounded and a constraint for each limit.

    With `constrained=False` there are no constraints, and a design that breaks a limit scores worse on both
    objectives than any design that meets them.
    """

    def __init__(self, problem: Problem, constrained: bool = True) -> None:
        a = problem._arrays
        limits = {"cost": a.max_cost, "volume": a.max_volume, "weight": a.max_weight}
        self._upper = {measure: limit for measure, limit in limits.items() if np.isfinite(limit)}
        self._problem, self._constrained = problem, constrained
        self._dearest = min(a.max_cost, problem._measure(a.n_max[None], a.r_max[None])[0][0, COST])
        super().__init__(
            n_var=2 * len(problem.names),
            n_obj=2,
            n_ieq_constr=constrained * (len(self._upper) + int(a.min_reliability > 0)),
            xl=np.concatenate([a.n_min - _HALF, a.r_min]),
            xu=np.concatenate([a.n_max + _HALF, a.r_max]),
        )
        self.vars = {  # the same variables, for MixedVariableGA and its operators
            f"{letter}_{name}": kind(bounds=(low, high))
            for letter, kind, lows, highs in (("n", Integer, a.n_min, a.n_max), ("r", Real, a.r_min, a.r_max))
            for name, low, high in zip(problem.names, lows, highs, strict=True)
        }

    def decode(self, x: Any) -> tuple[Ints, Floats]:
        """n and r of one of pymoo's vectors, or of a row for each of many."""
        if isinstance(x, dict):
            x = [x[name] for name in self.vars]
        elif len(x) and isinstance(x[0], dict):
            x = [[row[name] for name in self.vars] for row in x]
        n, r = np.split(np.clip(np.asarray(x, float), self.xl, self.xu), 2, axis=-1)
        if np.isnan(n).any() or np.isnan(r).any():
            raise InputError("pymoo proposed a design with a variable that is not a number")
        return np.rint(n).astype(np.int64), r

    def _scores(self, n: Ints, r: Floats) -> Scores:
        values, feasible = self._problem._measure(n, r)
        return Scores._make([*values.T, feasible])

    def _evaluate(self, x: Floats, out: dict[str, Any], *args: Any, **kwargs: Any) -> None:
        scores, least = self._scores(*self.decode(x)), self._problem._arrays.min_reliability
        out["F"] = np.column_stack([scores.unreliability, scores.cost])
        excess = [
            getattr(scores, measure) / (limit or 1.0) - (limit > 0) for measure, limit in self._upper.items()
        ]
        excess += [(scores.unreliability - (1.0 - least)) / least] if least > 0 else []
        if not excess:
            return
        feasible, g = scores.feasible[:, None], np.column_stack(excess)
        g = np.where(feasible, np.minimum(g, 0.0), g)  # our tolerance at a limit holds for pymoo too
        if self._constrained:
            out["G"] = g
        else:
            worse = 1.0 + np.log1p(np.maximum(g, 0.0).sum(axis=1, keepdims=True))
            out["F"] = np.where(feasible, out["F"], worse * [1.0, self._dearest])


class _BudgetSpent(Exception):
    pass


class _Counted(PymooProblem):
    def __init__(self, task: Task, constrained: bool) -> None:
        super().__init__(task.problem, constrained)

        def evaluate(n: Ints, r: Floats) -> Scores:
            if len(n) > task.remaining:
                raise _BudgetSpent
            return task.evaluate(n, r)

        self._counted: Callable[[Ints, Floats], Scores] = evaluate  # a copy of this problem shares the count

    def _scores(self, n: Ints, r: Floats) -> Scores:
        return self._counted(n, r)


def run_pymoo(template: Any, task: Task) -> tuple[Ints, Floats]:
    """The optimum that a copy of the algorithm holds after the last generation that fits the budget."""
    if template.is_initialized:
        raise InputError("this pymoo algorithm has already run: pass a new one")
    seed = int(task.rng.integers(2**32))

    def set_up(constrained: bool) -> Any:
        stop = MaximumFunctionCallTermination(task.budget)
        algorithm = copy.deepcopy(template)
        algorithm.setup(_Counted(task, constrained), termination=stop, seed=seed, evaluator=Evaluator())
        return algorithm

    try:
        algorithm = set_up(constrained=True)
    except AssertionError:  # how MOEA/D and a few others say that they take no constraints
        algorithm = set_up(constrained=False)
    with suppress(_BudgetSpent):
        while algorithm.has_next():
            algorithm.next()
    if algorithm.opt is None:
        raise InputError(
            f"the first population of {type(template).__name__} exceeds the budget of {task.budget} "
            "evaluations: lower its pop_size, or raise population or generations"
        )
    return algorithm.problem.decode(algorithm.opt.get("X"))
