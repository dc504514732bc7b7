"""pymoo's algorithms on our budget. Importing this needs the `pymoo` extra."""

import copy
from collections.abc import Callable
from contextlib import suppress
from typing import Any

from pymoo.algorithms.soo.nonconvex.ga import FitnessSurvival
from pymoo.core.evaluator import Evaluator
from pymoo.operators.survival.rank_and_crowding import RankAndCrowding
from pymoo.termination.max_eval import MaximumFunctionCallTermination

from rrap_core._plumbing.arrays import Floats, Ints
from rrap_core.errors import InputError
from rrap_lab.experiment.adapters.pymoo_problem import PymooProblem
from rrap_lab.experiment.adapters.task import Scores, Task

# The modules of those that accept constraints, but ignore them or weigh them too lightly to end feasible.
# They go by name because some cannot be imported without further packages.
_NEED_A_PENALTY = {
    "pymoo.algorithms.moo.ctaea",
    "pymoo.algorithms.moo.mopso_cd",
    "pymoo.algorithms.soo.nonconvex.cmaes",
    "pymoo.algorithms.soo.nonconvex.direct",
    "pymoo.algorithms.soo.nonconvex.optuna",
}


class _BudgetSpent(Exception):
    pass


class _Counted(PymooProblem):
    def __init__(self, task: Task, constrained: bool, goal: str) -> None:
        super().__init__(task.problem, constrained, goal)

        def evaluate(n: Ints, r: Floats) -> Scores:
            if len(n) > task.remaining:
                raise _BudgetSpent
            return task.evaluate(n, r)

        self._counted: Callable[[Ints, Floats], Scores] = evaluate  # a copy of this problem shares the count

    def _scores(self, n: Ints, r: Floats) -> Scores:
        return self._counted(n, r)


def _homes(algorithm: Any) -> list[str]:
    return [kind.__module__ for kind in type(algorithm).__mro__]


def _goal_for(algorithm: Any, asked: str) -> str:
    """An algorithm gets the objectives that it was made for, as ours do, or else those that were asked."""
    homes, survival = _homes(algorithm), getattr(algorithm, "survival", None)
    if isinstance(survival, RankAndCrowding) or any(".algorithms.moo." in home for home in homes):
        return "front"
    has_one = any(".algorithms.soo." in home and not home.endswith("random_search") for home in homes)
    return "reliability" if has_one or isinstance(survival, FitnessSurvival) else asked


def run_pymoo(template: Any, task: Task) -> tuple[Ints, Floats]:
    """The optimum that a copy of the algorithm holds after the last generation that fits the budget."""
    if template.is_initialized:
        raise InputError("this pymoo algorithm has already run: pass a new one")
    seed, goal = int(task.rng.integers(2**32)), _goal_for(template, task.goal)

    def set_up(constrained: bool) -> Any:
        stop = MaximumFunctionCallTermination(task.budget)
        algorithm = copy.deepcopy(template)
        algorithm.setup(_Counted(task, constrained, goal), termination=stop, seed=seed, evaluator=Evaluator())
        return algorithm

    try:
        algorithm = set_up(constrained=_NEED_A_PENALTY.isdisjoint(_homes(template)))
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
