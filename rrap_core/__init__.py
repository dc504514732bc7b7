"""Reliability-redundancy allocation: the most reliability at the least cost.

>>> import rrap_core as rr
>>> rr.best_design(rr.benchmark("bridge")).n
(3, 3, 2, 4, 1)
"""

import sys
from importlib import import_module
from typing import TYPE_CHECKING, Any

from rrap_core._plumbing.lazy import lazy_names

if TYPE_CHECKING:  # for editors, which do not run `__getattr__`
    from rrap_core._plumbing.errors import InfeasibleError, InputError
    from rrap_core.adapters.custom import Custom
    from rrap_core.algorithms.mopso import MOPSO
    from rrap_core.algorithms.mosso import MOSSO
    from rrap_core.algorithms.nsga2 import NSGA2
    from rrap_core.algorithms.sso import SSO
    from rrap_core.files.problem_file import benchmark, load_problem
    from rrap_core.model.design import Design
    from rrap_core.model.front import Front
    from rrap_core.model.problem import Problem
    from rrap_core.optimum.solvers import Exact, Hybrid
    from rrap_core.solving.api import best_design, cheapest_design, solve
    from rrap_core.solving.check import check
    from rrap_core.solving.for_pymoo import pymoo_problem
    from rrap_core.study.experiment import run_experiment
    from rrap_core.study.results import Results, load_results

__version__ = "0.2.0"

__all__ = [
    "MOPSO", "MOSSO", "NSGA2", "SSO", "Custom", "Design", "Exact", "Front", "Hybrid", "InfeasibleError",
    "InputError", "Problem", "Results", "benchmark", "best_design", "cheapest_design", "check",
    "load_problem", "load_results", "pymoo_problem", "run_experiment", "solve",
]  # fmt: skip

__getattr__, __dir__ = lazy_names(
    __name__,
    {
        "._plumbing.errors": "InfeasibleError InputError",
        ".adapters.custom": "Custom",
        ".algorithms.mopso": "MOPSO",
        ".algorithms.mosso": "MOSSO",
        ".algorithms.nsga2": "NSGA2",
        ".algorithms.sso": "SSO",
        ".files.problem_file": "benchmark load_problem",
        ".model.design": "Design",
        ".model.front": "Front",
        ".model.problem": "Problem",
        ".optimum.solvers": "Exact Hybrid",
        ".solving.api": "best_design cheapest_design solve",
        ".solving.check": "check",
        ".solving.for_pymoo": "pymoo_problem",
        ".study.experiment": "run_experiment",
        ".study.results": "Results load_results",
    },
)


class _OldPaths:
    """Python asks this last, so `_compat` is loaded only by an import of a module that is gone."""

    @staticmethod
    def find_spec(name: str, *_: Any) -> Any:
        is_ours = name.startswith("rrap_core.") and name != "rrap_core._compat"
        return import_module("rrap_core._compat").find_spec(name) if is_ours else None


sys.meta_path.append(_OldPaths)
