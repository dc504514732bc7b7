"""Where to look on a front, and what the limits do to a chosen design."""

import math

import numpy as np
import pandas as pd

from rrap_core._plumbing.checks import amount
from rrap_core.errors import InfeasibleError
from rrap_core.model.algorithm import Algorithm
from rrap_core.model.arrays import reliable_enough
from rrap_core.model.design import Design
from rrap_core.model.front import Front
from rrap_core.solving import best_design, cheapest_design
from rrap_lab.exact.points import plotted

__all__ = ["knee", "nines", "relaxations", "slack"]

MOST_NINES = 12  # a target of more has too few digits left in a float


def knee(front: Front) -> Design:
    """The design farthest on the good side of the line between the front's ends, on the axes we plot.

    Parameters
    ----------
    front : Front

    Returns
    -------
    Design
        Where the front has no such bend, the one nearest the middle. It is no optimum.

    Examples
    --------
    >>> lab.knee(rr.solve(rr.Problem("plant", [{"name": "pump", "price": 400, "reliability": 0.3}]))).n
    (4,)
    """
    x, y = plotted(front.use[front.minimise[0]], front.reliability, front.unreliability)
    bend = np.round(y - x, 9)
    if bend.max() > 0:
        return front[int(bend.argmax())]
    return front[int(np.round(abs(x - 0.5), 9).argmin())]


def first_to_reach(front: Front, target: float) -> Design | None:
    """The cheapest of a front's designs that reaches the target, if any does."""
    pairs = enumerate(zip(front.reliability.tolist(), front.unreliability.tolist(), strict=True))
    return next((front[row] for row, pair in pairs if reliable_enough(target, *pair)), None)


def nines(front: Front) -> dict[float, Design]:
    """Each of 0.9, 0.99, ... that a front's first design misses, with the first of them to reach it."""
    targets = (float(f"0.{'9' * count}") for count in range(1, MOST_NINES + 1))
    found = {target: first_to_reach(front, target) for target in targets}
    return {target: design for target, design in found.items() if design and design != front[0]}


def _limits(design: Design, budget: float | None, target: float | None) -> dict[str, float]:
    """The problem's limits, tightened by the question's."""
    limits = dict(design.problem.upper_limits)
    if budget is not None and budget < limits.get("cost", math.inf):
        limits.pop("cost", None)
        limits = {"cost": budget, **limits}
    if goal := max(design.problem.min_reliability or 0, target or 0):
        limits["reliability"] = goal
    return limits


def slack(design: Design, *, budget: float | None = None, target: float | None = None) -> pd.DataFrame:
    """A row for each limit: its `bound`, the design's `value`, and the `slack`, negative past the limit.

    The `budget` or `target` that chose the design counts where it is tighter than the problem's own limit.

    >>> problem = rr.Problem("plant", [{"name": "pump", "price": 400, "mtbf": 9000}])
    >>> slack(problem.evaluate([2]), budget=1000)["slack"].to_dict()
    {'cost': 200.0}
    """
    rows = {}
    for key, bound in _limits(design, budget, target).items():
        if key == "reliability":
            rows[key] = bound, design.reliability, design.reliability - bound
        else:
            rows[key] = bound, design.use[key], bound - design.use[key]
    return _by_limit(rows, ["bound", "value", "slack"], design)


def relaxations(
    design: Design,
    *,
    budget: float | None = None,
    target: float | None = None,
    share: float = 0.1,
    algorithm: str | Algorithm = "auto",
    seed: int = 0,
    minimise: str = "cost",
) -> pd.DataFrame:
    """A row for each limit: the design found when it alone is loosened by `share`, from `bound` to `relaxed`.

    The first row is the most reliable design for more than the budget or, without one, than the design costs.
    With a target, the other rows are the cheapest way to reach it, and the reliability row accepts more
    failures. Without, they are the most reliable design for the same money. A resource to `minimise` takes
    the place of cost.

    >>> problem = rr.Problem("plant", [{"name": "pump", "price": 400, "mtbf": 9000}])
    >>> relaxations(rr.best_design(problem, 1100), budget=1100)["cost"].to_dict()
    {'cost': 1200.0}
    """
    more, limits = 1 + amount("share", share), _limits(design, budget, target)
    allowed = limits["cost"] if budget is not None and minimise == "cost" else design.use[minimise]

    def resolved(key: str, relaxed: float) -> Design:
        problem = design.problem.vary(limits={key: relaxed})
        if target and key != minimise:
            goal = relaxed if key == "reliability" else limits["reliability"]
            found = cheapest_design(problem, goal, algorithm, seed=seed, minimise=minimise)
            return found if found.use[minimise] < design.use[minimise] * (1 - 1e-6) else design
        money = allowed if minimise == "cost" and key != "cost" else None
        found = best_design(problem, money, algorithm, seed=seed)
        return found if found.unreliability < design.unreliability * (1 - 1e-6) else design

    bounds = {minimise: allowed}
    bounds.update((key, bound) for key, bound in limits.items() if key != minimise)
    rows = {}
    for key, bound in bounds.items():
        relaxed = 1 - (1 - bound) * more if key == "reliability" else bound * more
        if key == "reliability" and (not target or relaxed <= 0):
            continue
        try:
            found = resolved(key, relaxed) if relaxed > 0 else design
        except InfeasibleError:  # a search may miss even the design we have
            found = design
        rows[key] = {
            "bound": bound,
            "relaxed": relaxed,
            "reliability": found.reliability,
            "unreliability": found.unreliability,
            "cost": found.cost,
            "failures_avoided": 1 - found.unreliability / design.unreliability if design.unreliability else 0,
            "cost_saved": design.cost - found.cost,
        }
        if minimise != "cost":
            rows[key][minimise] = found.use[minimise]
            rows[key][f"{minimise}_saved"] = design.use[minimise] - found.use[minimise]
    return _by_limit(rows, list(rows[minimise]), design)


def _by_limit(rows: dict, columns: list[str], design: Design) -> pd.DataFrame:
    frame = pd.DataFrame(list(rows.values()), pd.Index(list(rows), name="limit"), columns, dtype=float)
    frame.attrs["measure"] = design.problem.measure  # so that a report of it can use the right word
    return frame
