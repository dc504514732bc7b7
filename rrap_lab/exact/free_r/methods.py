"""What `exact` and `hybrid` do for one budget, and the sizes of problem that `exact` takes."""

import math
import random
import time

from rrap_core.errors import InputError
from rrap_core.model.algorithm import Effort
from rrap_core.model.arrays import Arrays
from rrap_core.model.problem import Problem
from rrap_lab.exact.flows import in_series
from rrap_lab.exact.free_r.branch_and_bound import branch_and_bound
from rrap_lab.exact.free_r.convexity import in_pieces
from rrap_lab.exact.free_r.incumbent import Incumbent
from rrap_lab.exact.free_r.instance import new_instance
from rrap_lab.exact.free_r.local_search import descend, explore
from rrap_lab.exact.free_r.series import VECTORS, solve_in_pieces, solve_series
from rrap_lab.exact.free_r.solver import FreeRSolver
from rrap_lab.exact.targets import MARGIN

MOST_IN_SERIES, MOST_IN_NETWORK = 100, 20  # subsystems, for `exact`
QUICK_NETWORK = 12  # subsystems
MOST_ROWS = 2000  # of the decision diagram
NODES = 20_000  # for one design; halved each time that it is not enough, down to a twentieth


def is_quick(problem: Problem) -> bool:
    """Whether `auto` should take `exact` to it."""
    return len(problem.names) <= (MOST_IN_SERIES if in_series(problem.diagram) else QUICK_NETWORK)


def check_size(problem: Problem) -> None:
    size, nodes = len(problem.names), problem.diagram
    kind, most = ("a series system", MOST_IN_SERIES) if in_series(nodes) else ("a network", MOST_IN_NETWORK)
    if size > most:
        excess = f"{kind} of at most {most} subsystems, and {problem.name!r} has {size}"
    elif len(nodes) > MOST_ROWS:
        excess = f"a decision diagram of at most {MOST_ROWS:,} rows, and {problem.name!r} has {len(nodes):,}"
    else:
        return
    raise InputError(f"exact takes {excess}; use hybrid, or auto")


def exact(
    problem: Problem, effort: Effort, arrays: Arrays, gap: float | None, nodes: int | None, deadline: float
) -> FreeRSolver:
    wanted = (gap or (1e-6 if len(problem.names) <= 20 else 1e-4)) - 2 * MARGIN
    allowed = nodes or (NODES if deadline == math.inf else 10**12)
    generator = random.Random(0)  # exact ignores the seed
    inst = new_instance(arrays)
    pieces = in_pieces(inst) if inst.series else None

    def late() -> bool:
        return time.monotonic() > deadline

    def improve(incumbent: Incumbent) -> float:
        nonlocal allowed
        known = 0.0
        if pieces:
            known = solve_in_pieces(incumbent, pieces, wanted, min(allowed // VECTORS, 5), late)
            if known >= incumbent.best.loss * (1 - wanted) or len(problem.names) > QUICK_NETWORK:
                return known
        elif inst.series:
            return solve_series(incumbent, wanted, allowed // VECTORS, late)
        elif not incumbent.warm or incumbent.best.loss > 5:  # near R = 0, Q tells designs apart poorly
            descend(incumbent, incumbent.best, generator, set())
        bound, finished = branch_and_bound(incumbent, wanted, allowed, late)
        if not finished:
            explore(incumbent, generator, 0 if late() else 20)
            allowed = nodes or max(allowed // 2, NODES // 20)
        return max(bound, known)

    return FreeRSolver("exact", problem, arrays, inst, effort, improve)


def hybrid(problem: Problem, effort: Effort, arrays: Arrays, stream: int, kicks: int) -> FreeRSolver:
    generator, inst = random.Random(stream), new_instance(arrays)
    pieces = in_pieces(inst) if inst.series else None

    def improve(incumbent: Incumbent) -> float | None:
        if pieces:
            return solve_in_pieces(incumbent, pieces, gap=1e-3, branchings=2, late=lambda: False)
        if inst.series:
            return solve_series(incumbent, gap=1e-3, branchings=20, late=lambda: False)
        restarts = kicks * min(1.0, 30 / len(problem.names)) / (50 if incumbent.warm else 1)
        explore(incumbent, generator, round(restarts))
        return None

    return FreeRSolver("hybrid", problem, arrays, inst, effort, improve)
