"""Reliability-redundancy allocation: the most reliability at the least cost."""

from rrap_core.model.design import Design, Front
from rrap_core.model.errors import InfeasibleError, InputError
from rrap_core.model.problem import Problem
from rrap_core.model.problem_file import benchmark, load_problem

__all__ = ["Design", "Front", "InfeasibleError", "InputError", "Problem", "benchmark", "load_problem"]
