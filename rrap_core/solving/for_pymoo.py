"""Our problems in pymoo's terms."""

from importlib.util import find_spec
from os import PathLike
from typing import Any

from rrap_core._plumbing.errors import InputError
from rrap_core.files.problem_file import as_problem
from rrap_core.model.problem import Problem


def pymoo_problem(problem: Problem | str | int | PathLike[str], constrained: bool = True) -> Any:
    """The problem as a pymoo `Problem`, whose `decode(x)` gives n and r. It needs the `pymoo` extra."""
    if find_spec("pymoo") is None:
        raise InputError("pymoo_problem needs pymoo: pip install pymoo")
    from rrap_core.adapters.pymoo_bridge import PymooProblem

    return PymooProblem(as_problem(problem), constrained)
