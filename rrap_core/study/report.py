"""What an engineer asks of a front and of a chosen design."""

import decimal
from decimal import Decimal

import numpy as np
import pandas as pd

from rrap_core.model.design import Design, Front
from rrap_core.model.laws import subsystem_reliability, subsystem_unreliability
from rrap_core.model.problem import LIMITS


def knee(front: Front) -> Design:
    """The design farthest on the good side of the line between the front's ends, on the axes we plot.

    Where the front has no such bend, it is the one nearest the middle.
    """
    q = np.maximum(front.unreliability, np.finfo(float).tiny)
    x = np.log(front.cost) if front.cost[-1] > 100 * front.cost[0] else front.cost
    y = -np.log(q) if q[-1] < 0.01 else front.reliability
    x, y = ((axis - axis[0]) / (np.ptp(axis) or 1) for axis in (x, y))
    bend = np.round(y - x, 9)
    return front[int(bend.argmax() if bend.max() > 0 else np.round(abs(x - 0.5), 9).argmin())]


def bill_of_materials(design: Design) -> pd.DataFrame:
    """A row per subsystem: the units to buy, each unit's reliability, MTBF and price, and their totals.

    `importance` is Birnbaum's: the chance that the system works if the subsystem does, and fails if it fails.
    """
    a, n, r = design.problem._arrays, np.array(design.n), np.array(design.r)
    hazard, cells = -np.log(r), (np.arange(len(n)), n)
    price = a.alpha * (a.life / hazard) ** a.beta
    columns = {
        "units": n,
        "required": a.required,
        "reliability": r,
        "mtbf": design.problem.mission_time / hazard,
        "unit_price": price,
        "cost": price * a.cost_factor[cells],
        "volume": a.volume[cells],
        "weight": a.weight[cells],
        "importance": _birnbaum(design),
    }
    return pd.DataFrame(columns, index=pd.Index(design.problem.names, name="subsystem"))


def _birnbaum(design: Design) -> list[float]:
    """The derivatives of the unreliability, by one pass up the decision diagram and one down."""
    a = design.problem._arrays
    nodes = list(enumerate(a.nodes.tolist()))[2:]
    with decimal.localcontext(decimal.Context(prec=350)):  # a difference of two chances, maybe of 1e-300
        fails = []
        for unit in zip(design.r, design.n, a.required.tolist(), strict=True):
            q = subsystem_unreliability(*unit)
            fails.append(Decimal(q) if q < 0.5 else 1 - Decimal(subsystem_reliability(*unit)))
        failure = [Decimal(1), Decimal(0)]
        for _, (j, low, high) in nodes:
            failure.append(fails[j] * failure[low] + (1 - fails[j]) * failure[high])
        reached, importance = [Decimal(0)] * (len(failure) - 1) + [Decimal(1)], [Decimal(0)] * len(fails)
        for row, (j, low, high) in reversed(nodes):
            importance[j] += reached[row] * (failure[low] - failure[high])
            reached[low] += reached[row] * fails[j]
            reached[high] += reached[row] * (1 - fails[j])
    return list(map(float, importance))


def _limits(design: Design, budget: float | None, target: float | None) -> dict[str, float]:
    """The problem's limits, tightened by the question's."""
    limits = {key: getattr(design.problem, field) for key, field in LIMITS.items()}
    limits["cost"] = min(filter(None, (limits["cost"], budget)), default=None)
    limits["reliability"] = max(filter(None, (limits["reliability"], target)), default=None)
    return {key: value for key, value in limits.items() if value}


def slack(design: Design, *, budget: float | None = None, target: float | None = None) -> pd.DataFrame:
    """A row per limit: its `bound`, the design's `value`, and the `slack`, negative past the limit."""
    rows = {}
    for key, bound in _limits(design, budget, target).items():
        value = getattr(design, key)
        rows[key] = bound, value, value - bound if key == "reliability" else bound - value
    return _by_limit(rows, ["bound", "value", "slack"])


def _by_limit(rows: dict, columns: list[str]) -> pd.DataFrame:
    return pd.DataFrame(list(rows.values()), pd.Index(list(rows), name="limit"), columns, dtype=float)
