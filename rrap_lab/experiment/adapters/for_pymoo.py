"""Our problems in pymoo's terms."""

from importlib.util import find_spec
from os import PathLike
from typing import Any

from rrap_core._plumbing.checks import one_of
from rrap_core.errors import InputError
from rrap_core.model.problem import Problem
from rrap_core.problem_file import as_problem


def pymoo_problem(
    problem: Problem | str | int | PathLike[str], constrained: bool = True, *, goal: str = "front"
) -> Any:
    """The problem as a pymoo `Problem`. It needs the `pymoo` extra.

    Parameters
    ----------
    problem : Problem, name or path
    constrained : bool
        True gives a constraint for each limit. With False there are none, and a design that breaks a limit
        scores worse than any that meets them.
    goal : {"front", "reliability"}
        Minimise (unreliability, cost), or unreliability alone.

    Returns
    -------
    pymoo.core.problem.Problem
        Its variables are every n, as a real that is rounded, and then every r. `decode(x)` gives n and r.

    Examples
    --------
    >>> lab.pymoo_problem("series", goal="reliability").n_obj
    1
    """
    goal = one_of("goal", goal, ("front", "reliability"))
    if find_spec("pymoo") is None:
        raise InputError("pymoo_problem needs pymoo: pip install pymoo")
    from rrap_lab.experiment.adapters.pymoo_problem import PymooProblem

    return PymooProblem(as_problem(problem), constrained, goal)
