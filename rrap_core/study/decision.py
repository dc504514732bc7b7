"""What an engineer asks of a front and of a chosen design."""

import decimal
from decimal import Decimal

import numpy as np
import pandas as pd

from rrap_core._plumbing.checks import amount
from rrap_core._plumbing.errors import InfeasibleError
from rrap_core._plumbing.spacing import plotted
from rrap_core.model.algorithm import Algorithm
from rrap_core.model.design import Design
from rrap_core.model.front import Front
from rrap_core.model.laws import active, unit_cost
from rrap_core.model.problem import LIMITS
from rrap_core.solving.api import best_design, cheapest_design


def knee(front: Front) -> Design:
    """The design farthest on the good side of the line between the front's ends, on the axes we plot.

    Where the front has no such bend, it is the one nearest the middle.
    """
    x, y = plotted(front.cost, front.reliability, front.unreliability)
    bend = np.round(y - x, 9)
    return front[int(bend.argmax() if bend.max() > 0 else np.round(abs(x - 0.5), 9).argmin())]


def bill_of_materials(design: Design) -> pd.DataFrame:
    """A row per subsystem: the units to buy, each unit's reliability, MTBF and price, and their totals.

    `importance` is Birnbaum's: the chance that the system works if the subsystem does, and fails if it fails.
    """
    a, n, r = design.problem._arrays, np.array(design.n), np.array(design.r)
    use = a.use[a.first + n]
    price = np.array([unit_cost(*unit) for unit in zip(r, a.alpha, a.beta, a.life, strict=True)])
    columns = {
        "units": n,
        "required": a.required,
        "reliability": r,
        "mtbf": design.problem.mission_time / -np.log(r),
        "unit_price": price,
        "cost": np.where(a.free, price, 1.0) * use[:, 0],
        "volume": use[:, 1],
        "weight": use[:, 2],
        "importance": _birnbaum(design),
    }
    return pd.DataFrame(columns, index=pd.Index(design.problem.names, name="subsystem"))


def _birnbaum(design: Design) -> list[float]:
    """The derivatives of the unreliability, by one pass up the decision diagram and one down."""
    a = design.problem._arrays
    nodes = list(enumerate(a.nodes.tolist()))[2:]
    with decimal.localcontext(decimal.Context(prec=350)):  # a difference of two chances, maybe of 1e-300
        fails = []
        for r, n, required in zip(design.r, design.n, a.required.tolist(), strict=True):
            q, p = active(r, 1 - r, n, required)
            fails.append(Decimal(q) if q < 0.5 else 1 - Decimal(p))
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


def relaxations(
    design: Design,
    *,
    budget: float | None = None,
    target: float | None = None,
    share: float = 0.1,
    algorithm: str | Algorithm = "auto",
    seed: int = 0,
) -> pd.DataFrame:
    """A row per limit: the design found when that limit alone goes from `bound` to `relaxed`.

    Pass the budget or the target that chose the design. The cost row is always the most reliable design for
    `share` more money: than the budget or, without one, than the design costs. With a target, the other rows
    are the cheapest way to reach it, and the reliability row accepts `share` more failures. Without, they are
    the most reliable design for the same money.
    """
    more, limits = 1 + amount("share", share), _limits(design, budget, target)
    money = limits["cost"] if budget else design.cost
    rows = {}
    for key, bound in (limits | {"cost": money}).items():
        relaxed = 1 - (1 - bound) * more if key == "reliability" else bound * more
        if key == "reliability" and (not target or relaxed <= 0):
            continue
        problem, saving = design.problem.vary(**{LIMITS[key]: relaxed}), target and key != "cost"
        try:
            if saving:
                goal = relaxed if key == "reliability" else limits["reliability"]
                found = cheapest_design(problem, reliability=goal, algorithm=algorithm, seed=seed)
            else:
                spend = relaxed if key == "cost" else money
                found = best_design(problem, budget=spend, algorithm=algorithm, seed=seed)
        except InfeasibleError:  # a search may miss even the design we have
            found = design
        measure = "cost" if saving else "unreliability"
        if getattr(found, measure) >= getattr(design, measure) * (1 - 1e-6):
            found = design
        avoided = 1 - found.unreliability / design.unreliability if design.unreliability else 0.0
        rows[key] = (
            bound,
            relaxed,
            found.reliability,
            found.unreliability,
            found.cost,
            avoided,
            design.cost - found.cost,
        )
    columns = ["bound", "relaxed", "reliability", "unreliability", "cost", "failures_avoided", "cost_saved"]
    return _by_limit({"cost": rows["cost"]} | rows, columns)


def _by_limit(rows: dict, columns: list[str]) -> pd.DataFrame:
    return pd.DataFrame(list(rows.values()), pd.Index(list(rows), name="limit"), columns, dtype=float)
