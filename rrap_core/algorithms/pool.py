"""The solutions of a search, their penalised objectives (Eqs. 14 and 15), and dominance.

A variable is the pair (n, r) of one subsystem, where n numbers its option. It carries its own share of every
objective and constraint, so copying it, which is most of what these algorithms do, costs no logarithm.
"""

import math
from typing import NamedTuple

import numpy as np

from rrap_core._plumbing.arrays import Floats, Ints
from rrap_core._plumbing.compiled import inline
from rrap_core.algorithms.generator import Generator, below, uniform
from rrap_core.model.arrays import Arrays, option_chances, option_cost
from rrap_core.model.laws import TOLERANCE
from rrap_core.structure.evaluation import FAILED, WORKING, chance_of

VARIABLE = np.dtype([(part, np.float64) for part in ("n", "r", "q", "cost", "volume", "weight")], align=True)
FRESH = -1  # in place of a row to copy from: draw the variable anew
LEAST_FACTOR = 1e-60  # keeps Eq. 15 finite
NEAR_FAILURE = 0.999  # above this unreliability, 1 - q has lost digits, and R is summed by itself


class Pool(NamedTuple):
    """Rows of solutions. Both objectives are minimised."""

    variables: np.ndarray  # of VARIABLE, over (row, subsystem)
    risk: Floats  # 1 - F_R, which keeps its digits where F_R would round to 1
    cost: Floats  # F_C
    factor_cap: float  # 1, or infinite to read Eq. 14 literally
    fails: Floats  # this and the next two: room for the evaluator to work in
    works: Floats
    scratch: Floats


def new_pool(a: Arrays, rows: int, capped_penalty: bool) -> Pool:
    size = len(a.n_min)
    return Pool(
        variables=np.zeros((rows, size), VARIABLE),
        risk=np.zeros(rows),
        cost=np.zeros(rows),
        factor_cap=1.0 if capped_penalty else math.inf,
        fails=np.zeros(size),
        works=np.zeros(size),
        scratch=np.zeros(len(a.nodes)),
    )


def designs_in(pool: Pool, rows: Ints) -> tuple[Ints, Floats]:
    n = (pool.variables["n"][rows] + 0.5).astype(np.int64)  # MOPSO's are not whole
    return n, pool.variables["r"][rows]


@inline
def set_variable(a: Arrays, pool: Pool, row: int, j: int, n: int, r: float) -> None:
    option = a.first[j] + n
    variable = pool.variables[row, j]
    variable.n = n
    variable.r = r
    variable.q = option_chances(a, j, option, r)[0]
    variable.cost = option_cost(a, j, option, r)
    variable.volume = a.use[option, 1]
    variable.weight = a.use[option, 2]


@inline
def take_variable(a: Arrays, pool: Pool, generator: Generator, row: int, j: int, source: int) -> None:
    """Copy variable j from the row `source`, or draw it within its bounds if that is FRESH."""
    if source == FRESH:
        n = a.n_min[j] + below(generator, a.n_max[j] - a.n_min[j] + 1)
        r = a.r_min[j] + uniform(generator) * (a.r_max[j] - a.r_min[j])
        set_variable(a, pool, row, j, n, r)
    else:
        # Here and elsewhere, an unsigned index spares Numba its test for a negative one.
        pool.variables[np.uint64(row), j] = pool.variables[np.uint64(source), j]


@inline
def copy_solution(pool: Pool, row: int, source: int) -> None:
    for j in range(pool.variables.shape[1]):
        pool.variables[row, j] = pool.variables[source, j]
    pool.risk[row] = pool.risk[source]
    pool.cost[row] = pool.cost[source]


@inline
def penalise(
    a: Arrays, cap: float, reliability: float, q: float, cost: float, volume: float, weight: float
) -> tuple[float, float]:
    """1 - F_R and F_C. A limit that is absent is infinite or 0, and so drops out of the minimum."""
    p = min(a.max_volume / volume, a.max_weight / weight, a.max_cost / cost, cap)
    if a.min_reliability > 0:
        p = min(p, reliability / a.min_reliability)
    if abs(p - 1.0) <= TOLERANCE or p == math.inf:
        p = 1.0
    p = max(p, LEAST_FACTOR)
    cube = p * p * p
    return q + reliability * (1.0 - cube), cost / cube  # Eqs. 14 and 15


@inline
def evaluate(a: Arrays, pool: Pool, row: int) -> tuple[float, float, float, float, float, float]:
    """One evaluation: the cap on Eq. 14's factor, and R, 1 - R, cost, volume and weight."""
    cost = volume = weight = 0.0
    for j in range(pool.variables.shape[1]):
        variable = pool.variables[np.uint64(row), j]
        pool.fails[j] = variable.q
        pool.works[j] = 1.0 - variable.q
        cost += variable.cost
        volume += variable.volume
        weight += variable.weight
    q = chance_of(FAILED, a.nodes, pool.fails, pool.works, pool.scratch)
    if q < NEAR_FAILURE:
        reliability = 1.0 - q
    else:
        reliability = chance_of(WORKING, a.nodes, pool.fails, pool.works, pool.scratch)
    cap = pool.factor_cap
    for resource in range(3, len(a.limits)):  # the named ones, which the paper lacks, count as its three do
        use = 0.0
        for j in range(pool.variables.shape[1]):
            use += a.use[a.first[j] + int(pool.variables[row, j].n + 0.5), resource]
        cap = min(cap, a.limits[resource] / use)
    return cap, reliability, q, cost, volume, weight


@inline
def score(a: Arrays, pool: Pool, row: int) -> None:
    """Work out the two objectives of a row from its variables."""
    cap, reliability, q, cost, volume, weight = evaluate(a, pool, row)
    pool.risk[row], pool.cost[row] = penalise(a, cap, reliability, q, cost, volume, weight)


@inline
def draw_solution(a: Arrays, pool: Pool, generator: Generator, row: int) -> None:
    for j in range(pool.variables.shape[1]):
        take_variable(a, pool, generator, row, j, FRESH)
    score(a, pool, row)


@inline
def dominates(pool: Pool, one: int, other: int) -> bool:
    """No worse in either objective, and better in one."""
    risk = pool.risk
    cost = pool.cost
    no_worse = (risk[one] <= risk[other]) & (cost[one] <= cost[other])
    better = (risk[one] < risk[other]) | (cost[one] < cost[other])
    return no_worse & better
