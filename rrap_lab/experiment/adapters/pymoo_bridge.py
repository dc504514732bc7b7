"""Our problems in pymoo's terms, and pymoo's algorithms on our budget. Importing this needs pymoo."""

import copy
import inspect
from contextlib import suppress
from functools import partial
from typing import Any

import numpy as np
from pymoo.algorithms.soo.nonconvex.ga import FitnessSurvival
from pymoo.core.algorithm import Algorithm
from pymoo.core.evaluator import Evaluator
from pymoo.core.problem import Problem as PymooBase
from pymoo.core.variable import Integer, Real
from pymoo.operators.survival.rank_and_crowding import RankAndCrowding
from pymoo.termination.max_eval import MaximumFunctionCallTermination

from rrap_core._plumbing.arrays import Floats, Ints
from rrap_core._plumbing.fingerprint import fingerprint
from rrap_core.errors import InputError
from rrap_core.model.arrays import Arrays, option_cost
from rrap_core.model.problem import Problem
from rrap_lab.experiment.adapters.task import Scores, Task

_HALF = 0.5 - 1e-9  # so that every n owns an equal stretch of the real line, the two ends included
_ROUNDING = 1e-8  # how far past a bound an operator's own arithmetic may land

# The modules of those that accept constraints, but ignore them or weigh them too lightly to end feasible.
# They go by name because some cannot be imported without further packages.
_NEED_A_PENALTY = {
    "pymoo.algorithms.moo.ctaea",
    "pymoo.algorithms.moo.mopso_cd",
    "pymoo.algorithms.soo.nonconvex.cmaes",
    "pymoo.algorithms.soo.nonconvex.direct",
    "pymoo.algorithms.soo.nonconvex.optuna",
}


def _dearest(a: Arrays) -> float:
    """What a feasible design costs at most."""
    cost = 0.0
    for j, r in enumerate(a.r_max):
        options = a.first[j] + np.arange(a.n_min[j], a.n_max[j] + 1)
        cost += max(option_cost(a, j, option, r) for option in options)
    return min(a.max_cost, cost)


class PymooProblem(PymooBase):
    """Minimise unreliability, and cost too for a front, over x = (n..., r...). See `pymoo_problem`."""

    def __init__(self, problem: Problem, constrained: bool = True, goal: str = "front") -> None:
        a = problem.arrays
        self._problem = problem
        self._dearest = None if constrained else _dearest(a)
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
        self.vars = {}  # the same variables, for MixedVariableGA and its operators
        for j, name in enumerate(problem.names):
            self.vars[f"n_{name}"] = Integer(bounds=(a.n_min[j], a.n_max[j]))
        for j, name in enumerate(problem.names):
            self.vars[f"r_{name}"] = Real(bounds=(a.r_min[j], a.r_max[j]))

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
        x = np.asarray(x, float)
        a = self._problem.arrays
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
        if self._dearest is not None:
            worse = 1.0 + np.log1p(scores.violation[:, None])
            objectives = np.where(scores.feasible[:, None], objectives, worse * [1.0, self._dearest])
        out["F"] = objectives[:, : self.n_obj]


class _GenerationTooLarge(Exception):
    """The budget has no room for another whole generation."""


class _BudgetedProblem(PymooProblem):
    def __init__(self, task: Task, constrained: bool, goal: str) -> None:
        super().__init__(task.problem, constrained, goal)
        self._task = lambda: task  # a deep copy leaves a function as it is, and so shares the budget

    def _scores(self, n: Ints, r: Floats) -> Scores:
        if len(n) > self._task().remaining:
            raise _GenerationTooLarge
        return self._task().evaluate(n, r)


def _modules(algorithm: Algorithm) -> list[str]:
    return [kind.__module__ for kind in type(algorithm).__mro__]


def _goal_for(algorithm: Algorithm, asked: str) -> str:
    """An algorithm gets the objectives that it was made for, as ours do, or else those that were asked."""
    modules = _modules(algorithm)
    survival = getattr(algorithm, "survival", None)
    if isinstance(survival, RankAndCrowding) or any(".algorithms.moo." in name for name in modules):
        return "front"
    has_one = any(".algorithms.soo." in name and not name.endswith("random_search") for name in modules)
    return "reliability" if has_one or isinstance(survival, FitnessSurvival) else asked


def run_pymoo(method: Any, task: Task) -> tuple[Ints, Floats]:
    """The optimum that a copy of the algorithm holds after the last generation that fits the budget."""
    template = method if isinstance(method, Algorithm) else method()
    if template.is_initialized:
        raise InputError("this pymoo algorithm has already run: pass a new one")
    seed = int(task.rng.integers(2**32))
    goal = _goal_for(template, task.goal)

    def set_up(constrained: bool) -> Algorithm:
        problem = _BudgetedProblem(task, constrained, goal)
        stop = MaximumFunctionCallTermination(task.budget)
        algorithm = copy.deepcopy(template)
        algorithm.setup(problem, termination=stop, seed=seed, evaluator=Evaluator())
        return algorithm

    try:
        algorithm = set_up(constrained=_NEED_A_PENALTY.isdisjoint(_modules(template)))
    except AssertionError:  # how MOEA/D and a few others say that they take no constraints
        algorithm = set_up(constrained=False)
    with suppress(_GenerationTooLarge):
        while algorithm.has_next():
            algorithm.next()
    if algorithm.opt is None:
        raise InputError(
            f"the first population of {type(template).__name__} exceeds the budget of {task.budget} "
            "evaluations: lower its pop_size, or raise population or generations"
        )
    return algorithm.problem.decode(algorithm.opt.get("X"))


def maker_of(method: Any) -> partial[Any]:
    """A call that makes this algorithm, so that its arguments can be changed.

    An object does not keep its arguments. We take them from its attributes, and check that they make it.
    """
    if not isinstance(method, Algorithm):
        return partial(method)
    kind: Any = type(method)
    parameters = inspect.signature(kind).parameters
    kept = [name for name in parameters if hasattr(method, name)]
    required = [name for name in kept if parameters[name].default is inspect.Parameter.empty]
    maker = partial(kind, **{name: getattr(method, name) for name in required})
    with suppress(TypeError):
        for name in kept:
            if fingerprint(getattr(maker(), name)) != fingerprint(getattr(method, name)):
                maker = partial(maker, **{name: getattr(method, name)})
        if fingerprint(method) is not None and fingerprint(maker()) == fingerprint(method):
            return maker
    raise InputError(
        f"this {kind.__name__} does not keep the arguments that made it. To sweep one of them, give "
        f"functools.partial({kind.__name__}, ...) with the others"
    )


def has_effect(maker: partial[Any], argument: str, levels: list[Any]) -> bool:
    """Whether an argument changes the algorithm. pymoo accepts any name, even one that it ignores."""
    made = {fingerprint(maker(**{argument: level})) for level in levels}
    return argument in inspect.signature(maker.func).parameters or made != {fingerprint(maker())}
