"""The optimum that others' designs are measured against."""

from functools import lru_cache

from rrap_core.errors import InputError
from rrap_core.model.design import Design
from rrap_core.model.problem import Problem
from rrap_core.solving import best_design
from rrap_lab.exact.sampled.curves import has_free_function
from rrap_lab.exact.targets import WIDEST_GAP

FINEST_GAP = 1e-8


def proved_optimum(problem: Problem) -> Design | None:
    """The most reliable design within the limits, with its `gap`. None if there is none, or no proof."""
    if problem.has_functions:  # they may read a global that has changed, and the problem is still equal
        return _prove(problem)
    return _prove_once(problem)


def _prove(problem: Problem) -> Design | None:
    from rrap_lab.exact.sampled.solver import needs_samples
    from rrap_lab.exact.solvers import Exact

    try:
        design = best_design(problem)
    except InputError:  # it has no feasible design or no most reliable one, or is beyond the solvers
        return None
    can_be_finer = design.algorithm == "exact" and not needs_samples(
        problem
    )  # that takes a hundredfold calls
    if can_be_finer and FINEST_GAP < (design.gap or 0.0) <= WIDEST_GAP:
        finer = best_design(problem, algorithm=Exact(gap=FINEST_GAP))  # papers compare tenth decimals
        design = min(design, finer, key=lambda found: found.gap or 0.0)
    return design if design.gap is not None and design.gap <= WIDEST_GAP else None


_prove_once = lru_cache(maxsize=64)(_prove)


def assumption(problem: Problem) -> str | None:
    """What a bound on this problem rests on that could only be checked on samples, as a sentence."""
    if not has_free_function(problem):
        return None
    return (
        "The proof assumes that, as r rises, your functions' unreliability never rises and their cost never "
        "falls. That held wherever they were called."
    )
