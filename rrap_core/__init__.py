"""Reliability-redundancy allocation: the most reliability at the least cost."""

from rrap_core.model.design import Design, Front
from rrap_core.model.errors import InfeasibleError, InputError
from rrap_core.model.problem import Problem
from rrap_core.model.problem_file import benchmark, load_problem
from rrap_core.solvers.api import best_design, cheapest_design, solve
from rrap_core.solvers.custom import Custom, pymoo_problem
from rrap_core.solvers.exact import Exact
from rrap_core.solvers.hybrid import Hybrid
from rrap_core.solvers.mopso import MOPSO
from rrap_core.solvers.mosso import MOSSO
from rrap_core.solvers.nsga2 import NSGA2
from rrap_core.solvers.sso import SSO
from rrap_core.study.experiment import run_experiment
from rrap_core.study.results import Results, load_results

__all__ = [
    "MOPSO",
    "MOSSO",
    "NSGA2",
    "SSO",
    "Custom",
    "Design",
    "Exact",
    "Front",
    "Hybrid",
    "InfeasibleError",
    "InputError",
    "Problem",
    "Results",
    "benchmark",
    "best_design",
    "cheapest_design",
    "load_problem",
    "load_results",
    "pymoo_problem",
    "run_experiment",
    "solve",
]
