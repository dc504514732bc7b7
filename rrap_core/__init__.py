"""Reliability-redundancy allocation: the most reliability at the least cost."""

from rrap_core.model.design import Design, Front
from rrap_core.model.errors import InfeasibleError, InputError
from rrap_core.model.problem import Problem
from rrap_core.model.problem_file import benchmark, load_problem
from rrap_core.solvers.mopso import MOPSO
from rrap_core.solvers.mosso import MOSSO
from rrap_core.solvers.nsga2 import NSGA2
from rrap_core.solvers.sso import SSO

__all__ = [
    "MOPSO",
    "MOSSO",
    "NSGA2",
    "SSO",
    "Design",
    "Front",
    "InfeasibleError",
    "InputError",
    "Problem",
    "benchmark",
    "load_problem",
]
