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
from rrap_lab.exact.targets import GAP, HYBRID_GAP, MARGIN, WIDEST_GAP

MOST_IN_SERIES = 100  # subsystems, for `exact`
MOST_IN_NETWORK = 20
QUICK_NETWORK = 12  # subsystems
MOST_ROWS = 2000  # of the decision diagram
NODES = 20_000  # for one design; halved each time that it is not enough
FEWEST_NODES = NODES // 20
ENDLESS = 10**12  # nodes, where the time is limited instead
MOST_FINELY_PROVED = 20  # subsystems: more get WIDEST_GAP
PIECE_BRANCHINGS = 5
HOPELESS_LOSS = 5  # past it R is near 0, and Q tells designs apart poorly
RESCUE_KICKS = 20  # after a search that did not finish
HYBRID_BRANCHINGS = 20
HYBRID_PIECE_BRANCHINGS = 2
MOST_KICKED = 30  # subsystems: more get fewer kicks, in proportion
WARM_KICKS = 50  # a start from a neighbour on the front is worth so many


def is_quick(problem: Problem) -> bool:
    """Whether `auto` should take `exact` to it."""
    return len(problem.names) <= (MOST_IN_SERIES if in_series(problem.diagram) else QUICK_NETWORK)


def check_size(problem: Problem) -> None:
    size = len(problem.names)
    nodes = problem.diagram
    kind = "a series system" if in_series(nodes) else "a network"
    most = MOST_IN_SERIES if in_series(nodes) else MOST_IN_NETWORK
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
    usual_gap = GAP if len(problem.names) <= MOST_FINELY_PROVED else WIDEST_GAP
    wanted = (gap or usual_gap) - 2 * MARGIN
    allowed = nodes or (NODES if deadline == math.inf else ENDLESS)
    generator = random.Random(0)  # exact ignores the seed
    inst = new_instance(arrays)
    pieces = in_pieces(inst) if inst.series else None

    def late() -> bool:
        return time.monotonic() > deadline

    def improve(incumbent: Incumbent) -> float:
        nonlocal allowed
        known = 0.0
        if pieces:
            known = solve_in_pieces(
                incumbent, pieces, wanted, min(allowed // VECTORS, PIECE_BRANCHINGS), late
            )
            if known >= incumbent.best.loss * (1 - wanted) or len(problem.names) > QUICK_NETWORK:
                return known
        elif inst.series:
            return solve_series(incumbent, wanted, allowed // VECTORS, late)
        elif not incumbent.warm or incumbent.best.loss > HOPELESS_LOSS:
            descend(incumbent, incumbent.best, generator, set())
        bound, finished = branch_and_bound(incumbent, wanted, allowed, late)
        if not finished:
            explore(incumbent, generator, 0 if late() else RESCUE_KICKS)
            allowed = nodes or max(allowed // 2, FEWEST_NODES)
        return max(bound, known)

    return FreeRSolver("exact", problem, arrays, inst, effort, improve)


def hybrid(problem: Problem, effort: Effort, arrays: Arrays, stream: int, kicks: int) -> FreeRSolver:
    generator = random.Random(stream)
    inst = new_instance(arrays)
    pieces = in_pieces(inst) if inst.series else None

    def improve(incumbent: Incumbent) -> float | None:
        if pieces:
            return solve_in_pieces(incumbent, pieces, HYBRID_GAP, HYBRID_PIECE_BRANCHINGS, late=lambda: False)
        if inst.series:
            return solve_series(incumbent, HYBRID_GAP, HYBRID_BRANCHINGS, late=lambda: False)
        restarts = kicks * min(1.0, MOST_KICKED / len(problem.names)) / (WARM_KICKS if incumbent.warm else 1)
        explore(incumbent, generator, round(restarts))
        return None

    return FreeRSolver("hybrid", problem, arrays, inst, effort, improve)
